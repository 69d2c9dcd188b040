//! Holds the word lists of the highlighters in `editors/` to the tables that the checker uses.
//!
//! In either file, a rule's words are its longest bracketed choice: `(one|two|three)`.

use super::{functions::FUNCTIONS, settings::SETTINGS, units::UNITS};
use crate::syntax::{KEYWORDS, RESERVED};
use std::collections::BTreeSet;

fn read(file: &str) -> String {
    std::fs::read_to_string(format!("{}/editors/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn choices(pattern: &str) -> Vec<String> {
    let is_choice = |part: &&str| part.chars().all(|c| c.is_ascii_lowercase() || "_|".contains(c));
    let longest = pattern.split(['(', ')']).filter(is_choice).max_by_key(|part| part.len());
    longest.unwrap().split('|').map(str::to_owned).collect()
}

/// `pattern_of` finds a rule by its name. The rule that lists the units is called `units`.
fn hold(pattern_of: impl Fn(&str) -> String, units: &str) {
    let same = |rules: &[&str], table: Vec<&str>| {
        let listed: Vec<String> =
            rules.iter().flat_map(|rule| choices(&pattern_of(rule))).collect();
        let listed: BTreeSet<&str> = listed.iter().map(String::as_str).collect();
        let table = BTreeSet::from_iter(table);
        let (missing, stale) = (&table - &listed, &listed - &table);
        assert!(listed == table, "in {rules:?}, add {missing:?} and remove {stale:?}");
    };
    same(&["control", "constant"], RESERVED.to_vec());
    same(&["declaration"], KEYWORDS.to_vec());
    same(&["setting"], SETTINGS.iter().map(|setting| setting.name).collect());
    same(&["word"], SETTINGS.iter().flat_map(|setting| setting.words).copied().collect());
    same(&["function"], FUNCTIONS.iter().map(|function| function.name).collect());
    let plurals = UNITS.map(|(unit, _)| format!("{}s", unit.name));
    let others = UNITS.iter().flat_map(|(unit, short)| [Some(unit.name), *short]).flatten();
    same(&[units], plurals.iter().map(String::as_str).chain(others).collect());
}

#[test]
fn the_textmate_grammar_has_every_word() {
    let grammar: serde_json::Value =
        serde_json::from_str(&read("vscode/syntaxes/qsim.tmLanguage.json")).unwrap();
    hold(|rule| grammar["repository"][rule]["match"].as_str().unwrap().to_owned(), "number");
}

#[test]
fn the_vim_syntax_has_every_word() {
    let syntax = read("vim/syntax/qsim.vim").to_lowercase();
    let pattern_of = |rule: &str| {
        let start = format!("syntax match qsim{rule} ");
        syntax.lines().find_map(|line| line.strip_prefix(&start)).unwrap().to_owned()
    };
    hold(pattern_of, "unit");
}
