//! Findings in, text out: tables and a page of HTML for people, and JSON and CSV for programs.
//!
//! Nothing here depends on the wall clock, the terminal or the number of threads.

pub(crate) mod columns;
pub(crate) mod comparison;
mod csv;
pub(crate) mod figures;
pub(crate) mod grid;
pub(crate) mod html;
mod json;
mod loads;
pub(crate) mod plot;
mod profile;
mod records;
mod run;
pub(crate) mod sweep;
mod verdicts;

use crate::experiment::Findings;

pub(crate) use loads::loads;
pub(crate) use records::RecordWriter;
pub(crate) use verdicts::verdicts;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

/// Colour is for tables alone. The text ends with a line end.
pub(crate) fn render(findings: &Findings, format: Format, colour: bool) -> String {
    let style = grid::Style { colour };
    match (format, findings) {
        (Format::Json, _) => json::render(findings),
        (Format::Csv, _) => csv::render(findings),
        (Format::Table, Findings::Run(results)) => run::render(results, style),
        (Format::Table, Findings::Sweep(sweep)) => sweep::render(sweep, style),
        (Format::Table, Findings::Comparison(comparison)) => comparison::render(comparison, style),
    }
}

/// The file, text and verdict of each expectation of `qsim test`, unless the format is the table.
pub(crate) fn tests(rows: &[[String; 3]], format: Format) -> Option<String> {
    match format {
        Format::Table => None,
        Format::Json => Some(json::tests(rows)),
        Format::Csv => Some(csv::tests(rows)),
    }
}

/// The points of a sweep, or the sides of a comparison, to follow the word "with".
pub(crate) fn several<S: std::borrow::Borrow<str>>(labels: &[S]) -> String {
    match labels {
        [first, _, _, _, ..] => format!("{} and {} other points", first.borrow(), labels.len() - 1),
        _ => labels.join(", and with "),
    }
}
