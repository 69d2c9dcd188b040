//! `qsim sweep`, `compare` and `test`.

use crate::harness::*;
use serde_json::{Value, json};
use std::fs;
use std::path::Path;

const SHOP: &str = "param tills = 1
param rule = \"fifo\"
network shop {
  node till {
    arrival_rate = 2.5
    servers = tills
    discipline = if rule == \"lifo\" then lifo else fifo
    service = exponential(mean: 1)
  }
}
run { until = 400, warmup = 20 }
measure wait = till.waiting_time.mean
expect wait < 0.5
";

fn each(sweep: &Value, pointer: &str) -> Vec<Value> {
    let points = sweep["points"].as_array().unwrap();
    points.iter().map(|point| point.pointer(pointer).cloned().unwrap_or_default()).collect()
}

#[test]
fn a_point_is_the_run_of_its_parameters_on_common_random_numbers() {
    let sweep = json_of("sweep", SHOP, &["--vary", "tills=3..4", "--vary", "rule=fifo,lifo"]);
    assert_eq!(each(&sweep, "/params/tills"), [3, 3, 4, 4]);
    assert_eq!(each(&sweep, "/params/rule"), ["fifo", "lifo", "fifo", "lifo"]);
    assert_eq!(
        sweep["points"][3],
        json_of("run", SHOP, &["--set", "tills=4", "--set", "rule=lifo"])
    );
    let arrived = each(&sweep, "/results/till.arrived");
    assert!(arrived.iter().all(|other| *other == arrived[0]));
    assert_eq!(sweep["best"], Value::Null);
}

#[test]
fn the_best_point_passes_and_a_better_undecided_one_is_named() {
    let flags = ["--vary", "tills=3..6", "--minimise", "tills"];
    assert_eq!(json_of("sweep", SHOP, &flags)["best"], 1);
    let at_four = estimate(&json_of("run", SHOP, &["--set", "tills=4"]), "wait")[0];
    let close = SHOP.replace("wait < 0.5", &format!("wait < {at_four}"));
    assert_eq!(json_of("sweep", &close, &flags)["best"], 2);
    let table = qsim(&[&["sweep", "-"], &flags[..]].concat(), &close).succeeds();
    let ending = table.split_once("Best:").unwrap().1;
    assert!(ending.contains("tills=4") && ending.contains("undecided"), "{table}");
    assert_eq!(
        json_of("sweep", SHOP, &["--vary", "tills=3..6", "--maximise", "till.utilisation"])["best"],
        1
    );
    let hopeless = SHOP.replace("wait < 0.5", "wait < 0");
    assert_eq!(json_of("sweep", &hopeless, &flags)["best"], Value::Null);
}

#[test]
fn a_point_that_fails_is_reported_and_the_others_are_kept() {
    let model = "param less = 0
        network m { node a { interarrival = 2, service = uniform(0, 1) - less * (t > 5) } }
        run { until = 20 }";
    let ran = qsim(&["sweep", "-", "--vary", "less=0,2,-1", "--format", "json"], model);
    let sweep: Value = serde_json::from_str(&ran.out).unwrap();
    let served = each(&sweep, "/results/a.served/value");
    assert_eq!((&served[0], &served[1], &served[2]), (&json!(9), &Value::Null, &json!(9)));
    ran.fails(1, &["with less=2", "`service` gave -"]);
}

#[test]
fn a_sweep_as_csv_is_tidy() {
    let flags =
        ["sweep", "-", "--vary", "tills=3,4", "--show", "till.servers.mean", "--format", "csv"];
    let csv = qsim(&flags, SHOP).succeeds();
    assert!(csv.starts_with("tills,result,value,low,high\n"), "{csv}");
    assert!(csv.contains("\n4,till.servers.mean,4,4,4\n"), "{csv}");
}

#[test]
fn a_wrong_name_in_a_sweep_is_refused_with_the_nearest() {
    qsim(&["sweep", "-", "--vary", "tils=1..2"], SHOP).fails(2, &["tils", "tills"]);
    qsim(&["sweep", "-", "--vary", "tills=3", "--show", "wiat"], SHOP).fails(2, &["wiat", "wait"]);
    qsim(&["sweep", "-", "--vary", "tills=3", "--minimise", "wiat"], SHOP).fails(2, &["wiat"]);
    qsim(&["sweep", "-", "--vary", "tills=3", "--vary", "tills=4"], SHOP).fails(2, &["tills"]);
}

#[test]
fn a_comparison_is_other_less_base() {
    let base = SHOP.replace("tills = 1", "tills = 3");
    let json = json_of("compare", &base, &["--set", "tills=4"]);
    let [before, after] = ["tills=3", "tills=4"]
        .map(|change| estimate(&json_of("run", SHOP, &["--set", change]), "wait")[0]);
    let wait = &json["results"]["wait"];
    assert_eq!((wait["base"].as_f64(), wait["other"].as_f64()), (Some(before), Some(after)));
    assert!((estimate(&json, "wait")[0] - (after - before)).abs() < 1e-12);
    assert_eq!(estimate(&json, "till.arrived"), [0.0; 3]);
}

fn git(folder: &Path, arguments: &[&str]) {
    let mut command = std::process::Command::new("git");
    command.current_dir(folder).args(["-c", "user.name=test", "-c", "user.email=test@example.com"]);
    assert!(command.args(arguments).output().unwrap().status.success());
}

#[test]
fn a_revision_supplies_the_model_and_all_that_it_reads() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let write = |name: &str, text: &str| fs::write(folder.join(name), text).unwrap();
    fs::create_dir(folder.join("my models")).unwrap();
    write(
        "my models/-shop.qsim",
        "use \"../common.qsim\"
         network m { node a { arrival_times = csv(\"log.csv\"), service = work } }
         run { until = inf }",
    );
    write("common.qsim", "param work = 1");
    write("my models/log.csv", "time\n1\n5\n");
    git(folder, &["init", "-q"]);
    git(folder, &["add", "."]);
    git(folder, &["commit", "-qm", "first"]);
    write("common.qsim", "param work = 3");
    write("my models/log.csv", "time\n1\n5\n9\n");
    let compare = |revision: &str| {
        let revision = format!("--rev={revision}");
        qsim_in(folder, &["compare", "my models/-shop.qsim", &revision, "--format", "json"], "")
    };
    let json: Value = serde_json::from_str(&compare("HEAD").succeeds()).unwrap();
    assert_eq!(estimate(&json, "a.served"), [1.0; 3]);
    assert_eq!(estimate(&json, "a.service_time.mean"), [2.0; 3]);
    for revision in ["HEAD~5", "--output=made", "$(touch made)"] {
        compare(revision).fails(1, &["cannot find the revision"]);
    }
    assert!(!folder.join("made").exists() && !folder.join("my models/made").exists());
}

#[test]
fn test_succeeds_only_if_there_was_an_expectation_and_all_pass() {
    let folder = tempfile::tempdir().unwrap();
    let code = |name: &str, expectation: &str| {
        let model =
            "network m { node a { arrival_rate = 1, service = 0.5 } }\nrun { until = 99 }\n";
        fs::write(folder.path().join(name), format!("{model}{expectation}")).unwrap();
        qsim_in(folder.path(), &["test", "."], "").code
    };
    assert_eq!(code("a.qsim", ""), 1);
    assert_eq!(code("b.qsim", "expect a.utilisation == 0.5 within 0.2"), 0);
    assert_eq!(code("c.qsim", "expect a.utilisation > 0.9"), 1);
    assert_eq!(code("c.qsim", "expect a.utilisation == 0.5 within 0.001"), 1);
    assert_eq!(code("c.qsim", "expect a.utilisation >"), 1);
}

#[test]
fn a_file_that_only_others_use_is_no_model_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("common.qsim", "run { until = 9 }\nexpect a.served == 4");
    write(
        "one.qsim",
        "use \"common.qsim\"\nnetwork m { node a { interarrival = 2, service = 0.5 } }",
    );
    assert!(qsim_in(folder.path(), &["test", "."], "").succeeds().starts_with("one.qsim\n"));
    assert!(!qsim_in(folder.path(), &["check", "."], "").succeeds().contains("common"));
    write("stray.qsim", "run { until = 9 }");
    qsim_in(folder.path(), &["check", "."], "").fails(1, &["no `network`"]);
}

#[test]
fn a_comparison_shows_its_profile_and_its_parameters_with_their_units() {
    let model = "time_unit = minutes\nparam demand = 10 / hour\nparam work = 2 min
        network m { node a { arrival_rate = demand, service = work } }
        run { until = 2 h, profile = 1 h, cooldown = inf }
        measure seen = a.served";
    let table = qsim(&["compare", "-", "--set", "demand=20/hour"], model).succeeds();
    assert!(table.contains("demand: 10 / hour → 20 / hour"), "{table}");
    assert!(
        table.lines().any(|line| line.starts_with("01:00–02:00")
            && line.contains(" +")
            && line.ends_with('*')),
        "{table}"
    );
}

#[test]
fn a_warning_names_every_point_that_has_it() {
    let model = SHOP.replace("param rule", "param unused = 1\nparam rule");
    let ran = qsim(&["sweep", "-", "--vary", "tills=4,5"], &model);
    let message = ran.err.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(message.contains("with tills=4, and with tills=5:"), "{message}");
}

#[test]
fn a_profile_shows_the_waits_at_a_pooled_node_and_the_use_of_its_pool() {
    let model = "network n {
      pool staff { servers = 1 }
      node a { arrival_times = [0, 0], service = 2, uses = staff }
    }
    run { until = 10, profile = 5, replications = 1 }";
    let table = qsim(&["run", "-"], model).succeeds();
    let row = table.lines().rev().nth(1).unwrap().split_whitespace().collect::<Vec<_>>();
    assert_eq!(row[row.len() - 3..], ["1", "0.4", "0.8"], "{table}");
}
