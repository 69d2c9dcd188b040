//! Wrong models, and what is said of them.
//!
//! Each model in `tests/mistakes` has its message beside it, as a snapshot. `INSTA_UPDATE=always`
//! rewrites those; read each change as a newcomer would.

use crate::harness::*;
use std::fs;

fn hold(folder: &str, command: &str, code: i32) {
    let folder = root().join("tests/mistakes").join(folder);
    let files = fs::read_dir(&folder).unwrap().map(|file| file.unwrap().file_name());
    let files: Vec<String> = files.map(|name| name.into_string().unwrap()).collect();
    let names: Vec<&str> = files.iter().filter_map(|file| file.strip_suffix(".qsim")).collect();
    let snapshots = files.iter().filter_map(|file| file.strip_suffix(".snap"));
    snapshots.for_each(|name| assert!(names.contains(&name), "{name}.snap has no model"));
    for name in names {
        let ran = qsim_in(&folder, &[command, &format!("{name}.qsim")], "");
        assert_eq!(ran.code, code, "{name}: {}", ran.err);
        assert!(ran.err.contains("help:"), "{name} is not told what to do: {}", ran.err);
        insta::with_settings!({
            snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true,
        }, { insta::assert_snapshot!(name, ran.err) });
    }
}

#[test]
fn habits_from_python_ciw_and_spreadsheets() {
    hold("habits", "check", 1);
}

#[test]
fn errors() {
    hold("errors", "check", 1);
}

#[test]
fn warnings() {
    hold("warnings", "check", 0);
}

#[test]
fn faults_that_only_a_run_can_find() {
    hold("runs", "run", 1);
}
