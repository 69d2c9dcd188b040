//! The REPL, from a pipe and on a pseudo-terminal.

mod editing;
mod help;
mod looking;
mod moving;
mod terminal;

use crate::harness::*;
use std::fs;
use tempfile::TempDir;

pub use terminal::Terminal;

/// Arrivals at 3, 6, 9, …; services from 3 to 8, from 8 to 13, …
const BANK: &str = "# A bank.
param tellers = 1 # on duty

network bank {
  # The only queue.
  node desk {
    interarrival = 3
    service      = 5
    servers      = tellers
  }
}

run { until = 30 }
";

/// A scratch folder that holds `bank.qsim` and these files.
fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("bank.qsim", BANK)].iter().chain(files) {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn script_in(folder: &TempDir, lines: &[&str]) -> Ran {
    qsim_in(folder.path(), &[], lines.join("\n"))
}

/// What these lines do after the model has been loaded.
fn with(model: &str, lines: &[&str]) -> Ran {
    qsim_in(folder(&[("m.qsim", model)]).path(), &["repl", "m.qsim"], lines.join("\n"))
}

/// Standard output, without its layout.
#[track_caller]
fn words(model: &str, lines: &[&str]) -> String {
    with(model, lines).succeeds().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn shows(model: &str, lines: &[&str], parts: &[&str]) {
    let text = words(model, lines);
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in {text}"));
}

fn example(name: &str) -> String {
    fs::read_to_string(root().join("examples").join(name).with_extension("qsim")).unwrap()
}

#[test]
fn a_pipe_gets_bare_answers_and_nothing_else() {
    let lines = ["1 + 2 * 3", "# a remark", "", "0.1 + 0.2 # another", "max(1,", " 2)", "1 < 2"];
    let ran = qsim(&[], lines.join("\r\n"));
    assert_eq!((ran.out.as_str(), ran.err.as_str(), ran.code), ("7\n0.3\n2\ntrue\n", "", 0));
    assert_eq!(qsim(&["repl"], "time_unit = minutes\n2 h\n:quit\n1 +").succeeds(), "120\n");
}

#[test]
fn the_first_error_ends_a_script() {
    let ran = qsim(&[], "1\nnonsense\n2\n");
    assert_eq!(ran.out, "1\n");
    ran.fails(1, &["unknown name `nonsense`"]);
    qsim(&[], "node a {\n service = 1\n").fails(1, &["`{`"]);
    qsim(&[], "node a {\n:quit\n").fails(1, &["`{`"]);
    qsim(&["repl", "missing.qsim"], "1").fails(1, &["missing.qsim"]);
}

#[test]
fn mistyped_commands_say_what_to_type() {
    for (line, advice) in [
        (":stpe", "did you mean `:step`?"),
        (":exit", "did you mean `:quit`?"),
        (":sa", "`:save` or `:sample`"),
        (":", "`:help` lists"),
        ("step 3", "`:step 3`"),
        (":run 5", "write `:run` alone"),
        (":customer", "write `:customer ID`"),
        (":step 0.5", "a whole number of 1 or more"),
        (":until -1", "no time on the clock"),
        (":until desk", "no time on the clock"),
        (":state dsek", "did you mean `desk`?"),
        (":records waiting_time > 1", "needs `where`"),
        (":records where waiting_time", "needs a condition"),
        (":plot desk", "only a number or a condition"),
        (":plot t from 9 to 3", "no time to plot"),
        (":sample [1, 2]", "one value at a time"),
        (":sweep tellers=1..2 --nope", "--nope"),
        (":help paitence", "`:help patience`"),
        (":test", "no `expect`"),
        ("tellers = 2", "`:set tellers = 2`"),
        (":set telers = 2", "did you mean `tellers`?"),
        (":set servers = 2", "`desk.servers`"),
        (":show dsek", "did you mean `desk`?"),
    ] {
        with(BANK, &[line]).fails(1, &[advice]);
    }
}

#[test]
fn experiments_print_what_the_commands_do() {
    let folder = folder(&[("m.qsim", &example("clinic").replace("4 weeks", "3 days"))]);
    let command =
        |line: &str| qsim_in(folder.path(), &Vec::from_iter(line.split(' ')), "").succeeds();
    let typed = |line: &str| script_in(&folder, &[":load m.qsim", line]).succeeds();
    assert_eq!(typed(":run"), command("run m.qsim"));
    let sweep = command("sweep m.qsim --vary nurses=2..3 --format csv");
    assert_eq!(typed(":sweep --vary nurses=2..3 --format csv"), sweep);
    assert_eq!(typed(":sweep nurses=2..3 --format csv"), sweep);
    assert!(typed(":test").ends_with("1 passed, 0 failed, 0 undecided\n"));
    assert_eq!(script_in(&folder, &[":load m.qsim", ":set nurses = 1", ":test"]).code, 1);
    typed(":report typed.html");
    command("run m.qsim --report command.html");
    let page = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(page("typed.html") == page("command.html"));
}
