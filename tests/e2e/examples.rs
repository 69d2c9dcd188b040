//! The models of `examples/`, and `qsim example`.

use crate::harness::*;
use std::fs;

/// Each model's name and text.
fn models() -> Vec<(String, String)> {
    let files = fs::read_dir(root().join("examples")).unwrap().map(|file| file.unwrap().path());
    files
        .filter(|file| file.extension().is_some_and(|kind| kind == "qsim"))
        .map(|file| {
            let name = file.file_stem().unwrap().to_str().unwrap().to_owned();
            (name, fs::read_to_string(file).unwrap())
        })
        .collect()
}

#[test]
fn each_holds_its_known_answers_without_a_warning() {
    let ran = qsim(&["test", "examples"], "");
    assert_eq!((ran.code, ran.err.as_str()), (0, ""), "{}", ran.out);
    for (name, _) in models() {
        assert!(ran.out.contains(&format!("examples/{name}.qsim\npass")), "{name} expects nothing");
    }
}

#[test]
fn each_is_formatted() {
    qsim(&["fmt", "--check", "examples"], "").succeeds();
}

#[test]
fn each_is_built_in_and_listed_with_its_summary() {
    let list = qsim(&["example"], "").succeeds().split_whitespace().collect::<Vec<_>>().join(" ");
    for (name, text) in models() {
        let summary = text.lines().next().and_then(|line| line.strip_prefix("# ")).unwrap();
        assert!(list.contains(&format!("{name} {summary}")), "{name} is not in {list}");
        assert_eq!(qsim(&["example", &name], "").succeeds(), text);
    }
}

#[test]
fn the_clinic_runs_from_an_empty_folder() {
    let folder = tempfile::tempdir().unwrap();
    let model = qsim_in(folder.path(), &["example", "clinic"], "").succeeds();
    let results = qsim_in(folder.path(), &["run", "-"], model).succeeds();
    assert!(results.contains("pass  seen_in_time > 0.9"), "{results}");
}

#[test]
fn one_that_reads_a_file_says_how_to_get_it() {
    let folder = tempfile::tempdir().unwrap();
    let model = qsim_in(folder.path(), &["example", "roster"], "");
    assert!(model.err.contains("qsim example roster.csv > roster.csv"), "{}", model.err);
    let data = qsim_in(folder.path(), &["example", "roster.csv"], "").succeeds();
    fs::write(folder.path().join("roster.csv"), data).unwrap();
    qsim_in(folder.path(), &["test", "-"], model.out).succeeds();
}

#[test]
fn a_route_that_starts_elsewhere_gets_the_error_that_the_example_shows() {
    let text = fs::read_to_string(root().join("examples/routes.qsim")).unwrap();
    let error = text.lines().find_map(|line| line.strip_prefix("#   error: ")).unwrap();
    let astray = text.replace("route = three_coats", "route = [dry, paint]");
    qsim(&["run", "-"], astray).fails(1, &[error]);
}

/// The share of M/M/c customers who wait less than `limit`, given in mean service times.
fn erlang_c_service_level(servers: u32, load: f64, limit: f64) -> f64 {
    let blocking = (1..=servers).fold(1.0, |b, n| load * b / (f64::from(n) + load * b));
    let spare = f64::from(servers) - load;
    let waits = f64::from(servers) * blocking / (spare + load * blocking);
    1.0 - waits * (-spare * limit).exp()
}

#[test]
fn the_staffing_sweep_finds_the_answer_of_erlang_c() {
    let model = fs::read_to_string(root().join("examples/staffing.qsim")).unwrap();
    let sweep = json_of("sweep", &model, &["--vary", "agents=12..16", "--minimise", "agents"]);
    let exact = |agents| erlang_c_service_level(agents, 210.0 * 3.0 / 60.0, 20.0 / 180.0);
    for (point, agents) in sweep["points"].as_array().unwrap().iter().zip(12..) {
        let [value, low, high] = estimate(point, "service_level");
        assert!((value - exact(agents)).abs() < high - low, "{agents}: {value}");
    }
    let best = &sweep["points"][sweep["best"].as_u64().unwrap() as usize];
    let fewest = (12..).find(|&agents| exact(agents) > 0.8).unwrap();
    assert_eq!(best["params"]["agents"].as_f64(), Some(f64::from(fewest)));
}
