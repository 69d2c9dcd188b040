//! What `qsim run` prints and writes.

use crate::harness::*;
use serde_json::{Value, json};
use std::fs;
use std::io::Read;
use std::process::{Command, Stdio};

const DESK: &str = "param label = \"plain\"
network m { node desk { arrival_times = [0, 1, 9], service = 3 } }
run { until = 10, replications = 2 }";
const ENDLESS: &str = "network m { node desk { arrival_rate = 1, service = 0.5 } }
run { until = 1e10 }";

#[test]
fn output_is_the_same_on_one_thread_and_on_two() {
    for format in ["table", "json", "csv"] {
        let on = |threads| {
            qsim(&["run", "examples/clinic.qsim", "--format", format, "--threads", threads], "")
                .succeeds()
        };
        assert_eq!(on("1"), on("2"));
    }
}

#[test]
fn an_unrelated_node_or_server_changes_no_arrival() {
    let arrived = |nodes: &str| {
        let model = format!("network m {{ {nodes} }}\nrun {{ until = 100 }}");
        estimate(&json_of("run", &model, &[]), "a.arrived")
    };
    let alone = arrived("node a { arrival_rate = 1, service = uniform(0, 1) }");
    let beside = "node b { arrival_rate = 2, service = uniform(0, 0.1) }
        node a { servers = 2, service = exponential(mean: 1), arrival_rate = 1 }";
    assert_eq!(alone, arrived(beside));
}

#[test]
fn json_has_its_keys_with_null_for_absent_and_a_word_for_infinity() {
    let model = "network m { node a { arrival_times = [1], servers = inf, service = 2 } }
        run { until = 10, replications = 1 }";
    let json = json_of("run", model, &[]);
    let keys = "format version network time_unit seed replications confidence warmup params results tracks expectations warnings";
    keys.split(' ').for_each(|key| assert!(json.get(key).is_some(), "{key}"));
    let results = &json["results"];
    assert_eq!(results["a.served"], json!({ "value": 1, "low": null, "high": null, "n": 1 }));
    assert_eq!(results["a.utilisation"]["value"], Value::Null);
    assert_eq!(results["a.servers.mean"]["value"], "inf");
}

#[test]
fn records_come_replication_by_replication() {
    let folder = tempfile::tempdir().unwrap();
    qsim_in(folder.path(), &["run", "-", "--records", "visits.csv"], DESK).succeeds();
    let mut reader = csv::Reader::from_path(folder.path().join("visits.csv")).unwrap();
    let headers = reader.headers().unwrap().clone();
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    let column = |name: &str| {
        let place = headers.iter().position(|header| header == name).unwrap();
        rows.iter().map(|row| &row[place]).collect::<Vec<_>>().join("|")
    };
    assert_eq!(column("replication"), "1|1|1|2|2|2");
    assert_eq!(column("waiting_time"), "0|2|0|0|2|0");
    assert_eq!(column("exit_date"), "3|6||3|6|");
    assert!(column("record_type").starts_with("service|service|incomplete|"));
    assert!(column("customer_class").starts_with("customer|"));
}

#[test]
fn a_string_cannot_become_a_formula() {
    let flags = ["sweep", "-", "--vary", "label==1+1,@sum,-x,+y", "--format", "csv"];
    let text = qsim(&flags, DESK).succeeds();
    let mut labels: Vec<String> = csv::Reader::from_reader(text.as_bytes())
        .records()
        .map(|row| row.unwrap()[0].to_owned())
        .collect();
    labels.dedup();
    assert_eq!(labels, ["'=1+1", "'@sum", "'-x", "'+y"]);
}

#[test]
fn the_table_fits_100_columns_and_shows_only_what_can_happen() {
    let table = qsim(&["run", "-"], DESK).succeeds();
    assert!(!table.contains("reneged") && !table.contains("blocked"), "{table}");
    let name = "a_node_with_quite_a_long_name_indeed";
    let busy = format!(
        "time_unit = hours
         network m {{
           node {name}[3] {{ arrival_rate = 3, service = uniform(0, 1), patience = 1, baulk = 0.1, next = b }}
           node b {{ service = 0.2, waiting_room = 1 }}
         }}
         run {{ until = 100 }}"
    );
    let table = qsim(&["run", "-"], busy).succeeds();
    assert!(table.lines().all(|line| line.chars().count() <= 100), "{table}");
    assert!(table.contains("reneged") && table.contains("baulked") && !table.contains("[2]"));
}

#[test]
fn a_fault_or_a_full_disk_leaves_the_old_file_and_an_input_is_never_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    fs::write(path.join("visits.csv"), "old").unwrap();
    fs::write(path.join("m.qsim"), ENDLESS.replace("0.5", "if t < 9 then 0.5 else 9 - t")).unwrap();
    qsim_in(path, &["run", "m.qsim", "--records", "visits.csv"], "")
        .fails(1, &["`service` gave -"]);
    qsim_in(path, &["run", "m.qsim", "--records", "./m.qsim"], "")
        .fails(1, &["not be overwritten"]);
    if cfg!(unix) {
        fs::write(path.join("m.qsim"), ENDLESS).unwrap();
        let script = "trap '' XFSZ; ulimit -f 8; exec \"$0\" run m.qsim --records visits.csv";
        let mut shell = Command::new("sh");
        shell.current_dir(path).args(["-c", script, env!("CARGO_BIN_EXE_qsim")]);
        let output = shell.output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write `visits.csv`"));
    }
    assert_eq!(fs::read_to_string(path.join("visits.csv")).unwrap(), "old");
    assert_eq!(path.read_dir().unwrap().count(), 2);
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_a_run_and_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    fs::write(path.join("visits.csv"), "old").unwrap();
    fs::write(path.join("m.qsim"), ENDLESS).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_qsim"));
    command.current_dir(path).args(["run", "m.qsim", "--records", "visits.csv"]);
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    while path.read_dir().unwrap().count() < 3 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(fs::read_to_string(path.join("visits.csv")).unwrap(), "old");
    assert_eq!(path.read_dir().unwrap().count(), 2);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_qsim"));
    command.current_dir(root()).args(["sweep", "examples/clinic.qsim", "--vary", "nurses=2,3"]);
    command.args(["--until", "3 days", "--format", "json"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let mut said = String::new();
    child.stderr.take().unwrap().read_to_string(&mut said).unwrap();
    assert_eq!((child.wait().unwrap().code(), said.contains("pipe")), (Some(0), false), "{said}");
}

#[test]
fn a_wrong_command_line_exits_2_and_a_wrong_model_1() {
    qsim(&["run", "-", "--untill", "5"], DESK).fails(2, &["--until"]);
    qsim(&["run", "-", "--set", "lable=x"], DESK).fails(2, &["lable", "label"]);
    qsim(&["run", "-", "--replications", "0"], DESK).fails(2, &["replications"]);
    qsim(&["run", "absent.qsim"], "").fails(1, &["cannot read `absent.qsim`"]);
}

#[test]
fn every_command_has_an_example_in_its_help_and_its_completions() {
    let completions = qsim(&["completions", "bash"], "").succeeds();
    for command in "run check test sweep compare merge fmt repl example completions".split(' ') {
        let help = qsim(&[command, "--help"], "").succeeds();
        let example = help.split_once("\nExample").unwrap().1;
        assert!(example.contains(&format!("qsim {command}")) && completions.contains(command));
    }
}
