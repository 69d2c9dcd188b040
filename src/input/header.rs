//! The first rows of a table in; out, which of them are titles and which is the header.
//!
//! A row that might be data is left among the data, where a bad cell is an error.

use super::{cell::is_data, number, rows::Row};

/// How many rows stand above the first row of data.
pub(super) fn preamble(rows: &[Row]) -> usize {
    let has_data = |row: &Row| row.cells().any(is_data);
    let first = rows.iter().position(has_data).unwrap_or(rows.len());
    // "Calls, 2026" holds a number, yet is a title if a header follows, and then data unlike it.
    let may_be_title = |row: &Row| is_remark(row) || is_prose(row);
    let header = first + rows[first..].iter().take_while(|row| may_be_title(row)).count();
    let data = header + rows[header..].iter().take_while(|row| !has_data(row)).count();
    let is_table = data > header && rows.get(data).is_some_and(|row| !may_be_title(row));
    if is_table { data } else { first }
}

/// A comment, or a detail of the export such as `Printed on,2026-03-02`.
fn is_remark(row: &Row) -> bool {
    let first = row.cell(0).to_lowercase();
    let is_detail = ["export", "print", "generated", "created", "report"]
        .iter()
        .any(|word| first.starts_with(word));
    first.starts_with("# ") || row.filled() <= 2 && (is_detail || first.ends_with(':'))
}

/// Whether a row is punctuated as a sentence is.
fn is_prose(row: &Row) -> bool {
    let first = row.cell(0);
    let is_sentence = row.width() == 1 && first.contains(", ") && first.split(' ').count() > 2;
    (row.is_spaced() || is_sentence) && !is_data(first)
}

/// Such as `1O` or `about 3`, but not `Calls in March 2026`.
pub(super) fn looks_mistyped(cell: &str) -> bool {
    let words: Vec<&str> = cell.split_whitespace().take(3).collect();
    let is_year = |word: &str| word.parse().is_ok_and(|year: u32| (1900..2100).contains(&year));
    let letters = cell.chars().filter(|c| c.is_alphabetic()).count();
    cell.contains(char::is_numeric)
        && (letters <= 1
            || words.len() <= 2
                && !words.iter().any(|word| is_year(word))
                && (cell.starts_with(char::is_numeric)
                    || words.iter().any(|word| number::parse(word).is_some())))
}

/// Which of the rows `above` the first value is the header: the first that is no title. Any after
/// it may be data with a bad cell.
pub(super) fn unnamed_header(above: &[Row], below: &[Row], index: usize) -> Option<usize> {
    let last = above.last()?;
    let table_width = below[0].filled().max(last.filled());
    let is_title = |at: usize| {
        let row = &above[at];
        let is_last = at + 1 == above.len();
        let stands_apart = !is_last && last.number - row.number > above.len() - 1 - at;
        let is_lone = row.filled() == 1 && !row.cell(0).is_empty();
        !is_last && (is_remark(row) || row.cell(index).is_empty())
            || is_prose(row) && !last.is_spaced()
            || is_lone && (stands_apart || table_width > 1 && (index > 0 || !is_last))
            || stands_apart && row.filled() < last.filled()
    };
    (0..above.len()).find(|&at| !is_title(at))
}
