//! `:help` covers everything, and its examples work.

use super::*;

fn help(topics: &[&str]) -> String {
    qsim(&[], topics.iter().map(|topic| format!(":help {topic}\n")).collect::<String>()).succeeds()
}

/// The example of each name in one of the lists.
fn examples(names: &[&str]) -> Vec<String> {
    let text = help(names);
    let examples: Vec<String> = text
        .lines()
        .filter_map(|line| line.strip_prefix("  Example: "))
        .map(str::to_owned)
        .collect();
    assert!(
        examples.len() >= names.len() && text.lines().all(|line| line.chars().count() <= 100),
        "{text}"
    );
    examples
}

fn names(list: &str) -> Vec<&str> {
    let lines = list.lines().filter(|line| line.starts_with("  "));
    lines.flat_map(|line| line.split([' ', ','])).filter(|name| !name.is_empty()).collect()
}

/// In the order of the table.
pub fn command_examples() -> Vec<String> {
    let overview = help(&[""]);
    assert!(overview.lines().all(|line| line.chars().count() <= 100), "{overview}");
    let commands: Vec<&str> = overview
        .lines()
        .filter(|line| line.starts_with(':'))
        .filter_map(|line| line.split(' ').next())
        .collect();
    assert!(commands.len() >= 25);
    examples(&commands)
}

#[test]
fn every_command_example_works() {
    let folder = folder(&[("examples/clinic.qsim", &example("clinic"))]);
    qsim_in(folder.path(), &[], command_examples().join("\n")).succeeds();
    for made in ["busier.qsim", "visits.csv", "clinic.html"] {
        assert!(folder.path().join(made).is_file());
    }
}

#[test]
fn every_declaration_example_is_taken() {
    let examples = examples(&names(&help(&["declarations"])));
    let folder = folder(&[("common.qsim", "let shared = 1"), ("busier.qsim", "")]);
    let declarations = examples.iter().filter(|line| {
        !line.starts_with("route =") && !line.starts_with("class =") && !line.starts_with(':')
    });
    for declaration in declarations {
        script_in(&folder, &[":load bank.qsim", declaration]).succeeds();
    }
}

#[test]
fn every_function_example_has_a_value() {
    let model = "network n { node left { service = 1 }, node right { service = 1 } }";
    let folder = folder(&[("m.qsim", model), ("demand.csv", "rate\n3\n")]);
    let inputs = examples(&names(&help(&["functions"]))).into_iter().map(|call| {
        match call.split('(').next() {
            Some("fork") => format!(":set left.next = {call}"),
            Some("any_order") => format!("route r {{ [{call}] }}"),
            Some("ratio") => format!("measure m = {call}"),
            _ => call,
        }
    });
    let out = qsim_in(folder.path(), &["repl", "m.qsim"], inputs.collect::<Vec<_>>().join("\n"))
        .succeeds();
    assert!(out.lines().count() > 30 && !out.contains("absent"), "{out}");
}

#[test]
fn every_setting_field_and_column_has_help() {
    assert!(examples(&names(&help(&["settings"]))).len() > 50);
    assert!(help(&["waiting_time"]).contains("waiting_time.p95"));
    assert!(help(&["columns"]).contains("queue_size_at_arrival"));
}
