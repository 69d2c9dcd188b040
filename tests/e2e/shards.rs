//! `--shard` and `qsim merge`.

use crate::harness::*;
use std::fs;
use tempfile::TempDir;

const WARD: &str = "param beds = 3
class urgent { priority = 1 }
class routine { priority = 2 }
network ward {
  node bed {
    arrival_rate = 2
    class = pick([urgent, routine])
    servers = beds
    service = pick(csv(\"stays.csv\")) * (if beds == 9 then -1 else 1)
  }
}
run { until = 100, warmup = auto, replications = 7, profile = 25 }
track present = bed.count
measure pooled = ratio(sum of sojourn_time, bed.served)
expect pooled < 1.4
";

fn ward() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("ward.qsim"), WARD).unwrap();
    fs::write(folder.path().join("stays.csv"), "stay\n0.5\n1\n2\n").unwrap();
    folder
}

fn shard(folder: &TempDir, command: &[&str], share: &str, part: &str) {
    qsim_in(folder.path(), &[command, &["--shard", share, "--out", part]].concat(), "").succeeds();
}

#[test]
fn merged_parts_give_the_unsharded_output_byte_for_byte() {
    let folder = ward();
    let sweep = ["sweep", "ward.qsim", "--vary", "beds=3,9,4", "--minimise", "beds"];
    for (command, format) in [
        (&["run", "ward.qsim"][..], "table"),
        (&["run", "ward.qsim"], "json"),
        (&sweep, "csv"),
        (&sweep, "table"),
    ] {
        let command = [command, &["--format", format]].concat();
        let whole = qsim_in(folder.path(), &command, "");
        ["1/3", "2/3", "3/3"].iter().for_each(|share| shard(&folder, &command, share, &share[..1]));
        let merged = qsim_in(folder.path(), &["merge", "3", "1", "2"], "");
        assert_eq!((merged.code, &merged.out, &merged.err), (whole.code, &whole.out, &whole.err));
        assert!(merged.out.contains("pooled"));
    }
}

#[test]
fn a_missing_repeated_foreign_or_truncated_part_is_refused() {
    let folder = ward();
    let (path, run) = (folder.path(), ["run", "ward.qsim"]);
    shard(&folder, &run, "1/2", "first");
    shard(&folder, &run, "2/2", "second");
    let merge = |parts: &[&str]| qsim_in(path, &[&["merge"], parts].concat(), "");
    merge(&["first"]).fails(1, &["missing", "2/2"]);
    merge(&["first", "second", "first"]).fails(1, &["repeated"]);
    merge(&["first", "ward.qsim"]).fails(1, &["`ward.qsim` is no part"]);
    let whole = fs::read(path.join("second")).unwrap();
    let line_ends = whole.iter().enumerate().filter(|byte| *byte.1 == b'\n').map(|byte| byte.0);
    for length in
        line_ends.flat_map(|end| [end, end + 1]).chain([0, 5]).filter(|&n| n < whole.len())
    {
        fs::write(path.join("cut"), &whole[..length]).unwrap();
        merge(&["first", "cut"]).fails(1, &["`cut` is truncated"]);
    }
    shard(&folder, &["run", "ward.qsim", "--seed", "1"], "2/2", "other");
    merge(&["first", "other"]).fails(1, &["foreign", "flags"]);
    fs::write(path.join("stays.csv"), "stay\n0.5\n1\n3\n").unwrap();
    shard(&folder, &run, "2/2", "other");
    merge(&["first", "other"]).fails(1, &["foreign", "models or data"]);
}

#[test]
fn what_cannot_be_sharded_is_refused_by_name() {
    let folder = ward();
    for flag in [["--precision", "0.1"], ["--records", "visits.csv"]] {
        let command =
            [&["run", "ward.qsim", "--shard", "1/2", "--out", "part"][..], &flag].concat();
        qsim_in(folder.path(), &command, "").fails(2, &[&flag[0][2..], "shard"]);
    }
    qsim_in(folder.path(), &["run", "ward.qsim", "--shard", "1/2", "--out", "stays.csv"], "")
        .fails(1, &["will not be overwritten"]);
    assert!(!folder.path().join("part").exists());
}

/// These were written by the first release, and every later one must read them.
#[test]
fn parts_of_format_1_still_merge() {
    let parts = ["merge", "tests/parts/format-1-a.part", "tests/parts/format-1-b.part"];
    let merged: serde_json::Value = serde_json::from_str(&qsim(&parts, "").succeeds()).unwrap();
    let stored = fs::read_to_string(root().join("tests/parts/format-1.json")).unwrap();
    let stored: serde_json::Value = serde_json::from_str(&stored).unwrap();
    for (name, value) in stored["results"].as_object().unwrap() {
        assert_eq!(&merged["results"][name], value, "{name}");
    }
    for key in ["tracks", "expectations", "warmup", "replications"] {
        assert_eq!(merged[key], stored[key], "{key}");
    }
}
