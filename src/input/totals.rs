//! Rows in; out, whether one sums up the others, and so would count them twice.

use super::{cell::is_one_of, rows::Row};

/// Labels that leave no doubt.
const TOTALS: [&str; 16] = [
    "total",
    "totals",
    "subtotal",
    "sub-total",
    "grand total",
    "sum",
    "summe",
    "gesamt",
    "insgesamt",
    "somme",
    "totaal",
    "totale",
    "totalt",
    "suma",
    "summa",
    "razem",
];
/// Words that may as well be part of a category's name.
const HINTS: &str = "total|totals|sum|all|overall|average|avg|mean|mittelwert|moyenne|media";

pub(super) const HELP: &str = "delete the row from the file; if it is data, give it another label";

/// The cell of `row` that calls it a total.
pub(super) fn label<'a>(row: &'a Row) -> Option<&'a str> {
    row.cells().find(|cell| {
        let word = cell.trim_end_matches([':', ' ']);
        TOTALS.iter().any(|total| total.eq_ignore_ascii_case(word))
    })
}

/// Whether the `last` row has the sum or mean of the values above it, and a label, or a lack of
/// one, that says this is no accident.
pub(super) fn sums_up(last: &Row, before: &Row, index: usize, values: &[f64]) -> bool {
    let [above @ .., value] = values else { return false };
    let sum: f64 = above.iter().sum();
    // The file shows rounded values, while the spreadsheet added exact ones.
    let is_near = |other: f64| (value - other).abs() <= 0.005 * other.abs() && other != 0.0;
    let mut words = last.cells().flat_map(|cell| cell.split(|c: char| !c.is_alphabetic()));
    let is_hinted = words.any(|word| is_one_of(word, HINTS));
    let is_unlabelled = index > 0 && last.cell(0).is_empty() && !before.cell(0).is_empty();
    above.len() >= 2
        && (is_near(sum) && (is_hinted || is_unlabelled)
            || is_near(sum / above.len() as f64) && is_hinted)
}
