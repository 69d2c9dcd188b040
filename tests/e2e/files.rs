//! Models as people save them: read, used by others, and rewritten by `qsim fmt`.

use crate::harness::*;
use std::fs;

const UNTIDY: &str =
    "# Café €5\nnetwork n{node entrée{interarrival=2,service=1}}\nrun{until=9} # fin\n";
const TIDY: &str = "# Café €5\nnetwork n {\n  node entrée { interarrival = 2, service = 1 }\n}\nrun { until = 9 } # fin\n";

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        marked.into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace("network ", "network\u{a0}").replace("node ", "node\t").into_bytes(),
    ]
}

#[test]
fn any_encoding_runs_alike_and_is_formatted_without_loss() {
    let folder = tempfile::tempdir().unwrap();
    let (path, results) = (folder.path().join("m.qsim"), qsim(&["run", "-"], TIDY).succeeds());
    for bytes in saved_forms(UNTIDY) {
        fs::write(&path, &bytes).unwrap();
        assert_eq!(qsim_in(folder.path(), &["run", "m.qsim"], "").succeeds(), results);
        qsim_in(folder.path(), &["fmt", "--check", "m.qsim"], "").fails(1, &["m.qsim is not"]);
        assert_eq!(fs::read(&path).unwrap(), bytes);
        qsim_in(folder.path(), &["fmt", "m.qsim"], "").succeeds();
        assert_eq!(fs::read_to_string(&path).unwrap(), TIDY);
        qsim_in(folder.path(), &["fmt", "--check", "m.qsim"], "").succeeds();
    }
}

#[test]
fn a_file_that_cannot_be_read_is_left_untouched_and_the_others_are_formatted() {
    let folder = tempfile::tempdir().unwrap();
    let faulty: [(&str, &[u8]); 3] = [
        ("syntax.qsim", b"run{until=(9}\r\n"),
        ("binary.qsim", b"# one \x00 in the text\nrun{until=9}\n"),
        ("cut.qsim", b"\xff\xfe#\x00 \x00\x00\xd8\n\x00"),
    ];
    for (name, bytes) in faulty.into_iter().chain([("z.qsim", UNTIDY.as_bytes())]) {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    qsim_in(folder.path(), &["fmt", "."], "").fails(1, &faulty.map(|file| file.0));
    for (name, bytes) in faulty.into_iter().chain([("z.qsim", TIDY.as_bytes())]) {
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), bytes, "{name}");
    }
}

#[test]
fn a_used_file_finds_its_own_files_and_need_not_be_used_in_full() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("parts")).unwrap();
    for (name, text) in [
        ("parts/log.csv", "arrived;seconds\r\n0:01;30,5\r\n0:03;29,5\r\n"),
        ("parts/units.qsim", "time_unit = minutes\nparam spare = 1"),
        (
            "parts/log.qsim",
            r#"use "units.qsim", let dates = csv("log.csv", column: "arrived")
                              let lengths = csv("log.csv", column: 2) * 1 s"#,
        ),
        (
            "m.qsim",
            r#"use "parts/log.qsim", use "parts/units.qsim", time_unit = min
                      network n { node a { arrival_times = dates, service = lengths[customer.row] } }
                      run { until = inf }, expect a.service_time.mean == 30 s"#,
        ),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let ran = qsim_in(folder.path(), &["test", "m.qsim"], "");
    assert_eq!((ran.code, ran.err.as_str()), (0, ""), "{}", ran.out);
}
