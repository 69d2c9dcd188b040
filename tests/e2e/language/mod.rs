//! The rules of the language, one by one.
//!
//! Each row of the tables beside this file is `PARTS --> CLAIMS`. The parts, with ` | ` between
//! them, are added to a small model; `\n` in one is a line end.
//!
//! | part | goes |
//! |---|---|
//! | `a: SETTINGS` | in node `a`, where `interarrival = 2` and `service = 1` unless it says otherwise |
//! | `node …`, `source …`, `pool …`, `every …`, `capacity …` | in the network |
//! | `run { … }` | in place of `run { until = 20 }` |
//! | `= EXPR` | in the measure `m` |
//! | any other | at the top |
//!
//! The claims have `; ` between them: `RESULT = VALUE`, `load NODE = VALUE`, `error WORDS` or
//! `warning WORDS`. A value may be `absent`. Every error and warning must be claimed.

use crate::harness::*;
use serde_json::Value;

fn model(parts: &str) -> String {
    let (mut top, mut a, mut network) = (String::new(), String::new(), String::new());
    let mut run = "run { until = 20 }".to_owned();
    for part in parts.replace("\\n", "\n").split(" | ") {
        match part.split_once(' ').unwrap_or_default() {
            ("a:", settings) => a += &format!("{settings}\n"),
            ("node" | "source" | "pool" | "every" | "capacity", _) => {
                network += &format!("{part}\n")
            }
            ("run", _) => run = part.to_owned(),
            ("=", _) => top += &format!("measure m {part}\n"),
            _ => top += &format!("{part}\n"),
        }
    }
    let arrivals = ["interarrival", "arrival_rate", "arrival_times", "initial"];
    if !arrivals.iter().any(|word| a.contains(word)) && !network.contains("source") {
        a += "interarrival = 2\n";
    }
    if !a.contains("service =") && !a.contains("service for") {
        a += "service = 1\n";
    }
    format!("{top}network n {{\nnode a {{\n{a}}}\n{network}}}\n{run}\n")
}

/// Each error or warning on one line, without the text that it quotes.
fn messages(err: &str) -> Vec<String> {
    let is_said = |line: &&str| !line.contains(['│', '·', '╭', '╰']);
    let said = err.lines().filter(is_said).flat_map(str::split_whitespace).collect::<Vec<_>>();
    let each = said.chunk_by(|_, word| !matches!(*word, "error:" | "warning:"));
    each.map(|words| words.join(" ")).collect()
}

fn is_value(found: Option<f64>, expected: &str, slack: f64) -> bool {
    match (found, expected.parse::<f64>()) {
        (Some(found), Ok(value)) => found == value || (found - value).abs() <= slack * value.abs(),
        (found, _) => found.is_none() && expected == "absent",
    }
}

fn try_row(row: &str) -> Result<(), String> {
    let (parts, claims) = row.split_once(" --> ").unwrap();
    let text = model(parts);
    let checked = qsim(&["check", "-"], &text);
    let (mut unclaimed, mut results) = (messages(&checked.err), None);
    for claim in claims.split("; ") {
        let (first, rest) = claim.split_once(' ').unwrap();
        if matches!(first, "error" | "warning") {
            let fits = |message: &String| message.starts_with(first) && message.contains(rest);
            let place = unclaimed.iter().position(fits);
            unclaimed.remove(place.ok_or(format!("no {claim} in {unclaimed:?}"))?);
        } else if checked.code != 0 {
            return Err(format!("{unclaimed:?}"));
        } else if first == "load" {
            let (node, expected) = rest.split_once(" = ").unwrap();
            let line = checked.out.lines().find(|line| line.starts_with(&format!("{node} ")));
            let found = line.and_then(|line| line.split(' ').next_back()?.parse().ok());
            is_value(found, expected, 1e-3).then_some(()).ok_or(checked.out.clone())?;
        } else {
            let results: &Value = results.get_or_insert_with(|| {
                let ran = qsim(&["run", "-", "--format", "json", "--replications", "1"], &text);
                serde_json::from_str(&ran.out).unwrap_or(Value::String(ran.err))
            });
            let result = results["results"].get(first).ok_or(format!("no {first} in {results}"))?;
            let value = &result["value"];
            let found = value.as_f64().or(value.as_str().and_then(|word| word.parse().ok()));
            let holds = is_value(found, rest.strip_prefix("= ").unwrap(), 1e-9);
            holds.then_some(()).ok_or(format!("{first} is {value}"))?;
        }
    }
    unclaimed.is_empty().then_some(()).ok_or(format!("also {unclaimed:?}"))
}

fn hold(table: &str) {
    let rows = table.lines().filter(|row| !row.is_empty() && !row.starts_with('#'));
    let faults: Vec<String> =
        rows.filter_map(|row| try_row(row).err().map(|why| format!("{row}\n    {why}"))).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

macro_rules! tables {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            hold(include_str!(concat!(stringify!($name), ".txt")));
        }
    )*};
}

tables!(expressions, names, settings, experiments, warnings, loads);

#[test]
fn a_flag_without_the_unit_of_its_parameter_is_warned_of() {
    let text = "time_unit = minutes, param rate = 10 / hour, param talk = 30 s, param gap = 2 min
        network n { node a { arrival_rate = rate, service = talk + gap, servers = inf } }
        run { until = 9 }";
    let said = |flag| qsim(&["check", "-", "--set", flag], text).err;
    assert!(said("rate=12").contains("write `12 / hour`"), "{}", said("rate=12"));
    assert!(said("talk=45").contains("write `45 s`"), "{}", said("talk=45"));
    for flag in ["rate=12/hour", "rate=0", "talk=45 s", "gap=3"] {
        assert_eq!(said(flag), "");
    }
}
