//! The first rows of a table in; out, which column is wanted and where its data starts.
//!
//! Only titles and one header are passed over.

use std::collections::BTreeMap;

use super::{
    Choice,
    cell::{Value, is_data, is_named},
    header::{looks_mistyped, preamble, unnamed_header},
    place::{Place, listed, quoted},
    rows::{Row, sample},
};
use crate::diagnostic::{Diagnostic, nearest};

pub(super) struct Layout<'a> {
    pub place: Place<'a>,
    pub delimiter: u8,
    pub header: Option<Row<'a>>,
    /// Whether the user named the header, which leaves no doubt about where it is.
    pub is_named: bool,
    /// The first rows of data; at least one.
    pub sample: Vec<Row<'a>>,
    /// For each column, whether it holds numbers or times.
    pub holds_data: Vec<bool>,
    /// The number of cells that most rows of data have.
    pub usual_width: usize,
}

impl<'a> Layout<'a> {
    pub fn find(
        file: &'a str,
        text: &'a str,
        delimiter: u8,
        choice: Option<&Choice>,
    ) -> Result<Self, Diagnostic> {
        let mut rows = sample(text, delimiter);
        if rows.is_empty() {
            return Err(
                Diagnostic::error(format!("{file} is empty")).help("save or export it again")
            );
        }
        let (above, below) = rows.split_at(preamble(&rows));
        let (header, index) = match choice {
            Some(Choice::Header(name)) => {
                let (header, index) = named(file, &rows, above, name)?;
                (Some(header), index)
            }
            _ if below.is_empty() => {
                return Err(Diagnostic::error(format!("{file} holds no numbers or times"))
                    .help("check that it is the right file, and was saved with its data"));
            }
            Some(Choice::Number(number)) => {
                let index = numbered(file, &rows, *number)?;
                (unnamed_header(above, below, index), index)
            }
            None => {
                let index = only_column(file, above, below)?;
                (unnamed_header(above, below, index), index)
            }
        };
        let start = header.map_or(above.len(), |header| header + 1);
        let sample = rows.split_off(start);
        let header = header.map(|header| rows.swap_remove(header));
        let name = header.as_ref().map(|row| row.cell(index)).filter(|name| !name.is_empty());
        let place = Place { file, index, header: name.map(str::to_owned) };
        if sample.is_empty() {
            return Err(nothing_in(&place));
        }
        let is_named = matches!(choice, Some(Choice::Header(_)));
        let (holds_data, usual_width) = (holds_data(&sample), usual_width(&sample));
        let layout = Self { place, delimiter, header, is_named, sample, holds_data, usual_width };
        if !is_named {
            layout.check_first_row()?;
        }
        Ok(layout)
    }

    /// Refuses a first row that could be either a header or data.
    fn check_first_row(&self) -> Result<(), Diagnostic> {
        let row = self.header.as_ref().unwrap_or(&self.sample[0]);
        let cell = row.cell(self.place.index);
        let heads_other_data = row.cells().enumerate().any(|(index, other)| {
            index != self.place.index
                && self.holds_data.get(index) == Some(&true)
                && !other.is_empty()
                && !is_data(other)
                && self.sample.get(1).is_some_and(|next| is_data(next.cell(index)))
        });
        let is_unclear = match self.header {
            Some(_) => !heads_other_data && looks_mistyped(cell),
            None => heads_other_data && Value::parse(cell).is_some(),
        };
        if !is_unclear {
            return Ok(());
        }
        let help = format!(
            "if the row is the header, write `column: {}`; if it is data, correct its cells",
            quoted(cell)
        );
        let place = Place { header: None, ..self.place };
        Err(place.cell_error(row.number, cell, "could be a header or a value").help(help))
    }
}

pub(super) fn nothing_in(place: &Place) -> Diagnostic {
    Diagnostic::error(format!("{}: {} holds no values", place.file, place.column()))
        .help("choose another column, or save the file again with its data")
}

/// The row and the column of the header `name`.
fn named(
    file: &str,
    rows: &[Row],
    above: &[Row],
    name: &str,
) -> Result<(usize, usize), Diagnostic> {
    let mut found: Option<(usize, usize)> = None;
    for (at, row) in rows.iter().enumerate() {
        if let Some((earlier, index)) = found
            && (is_data(row.cell(index)) || row.text == rows[earlier].text)
        {
            break;
        }
        // A later match replaces an earlier one, which was then a title.
        if let Some(index) = row.cells().position(|cell| is_named(cell, name)) {
            let is_under_data = rows[..at].last().is_some_and(|row| is_data(row.cell(index)));
            if !(is_under_data && is_data(name)) {
                found = Some((at, index));
            }
        }
    }
    let (at, index) = found.ok_or_else(|| no_such_header(file, rows, above, name))?;
    let row = &rows[at];
    match row.cells().skip(index + 1).position(|cell| is_named(cell, name)) {
        None => Ok((at, index)),
        Some(further) => {
            let (one, other) = (index + 1, index + further + 2);
            let (number, name) = (row.number, quoted(name));
            Err(Diagnostic::error(format!(
                "{file}, row {number}: columns {one} and {other} are both headed {name}"
            ))
            .help(format!("choose by number: `column: {one}` or `column: {other}`")))
        }
    }
}

fn no_such_header(file: &str, rows: &[Row], above: &[Row], name: &str) -> Diagnostic {
    let text_rows =
        || rows.iter().take(above.len().max(20)).filter(|row| !row.cells().any(is_data));
    let header = above.iter().rev().min_by_key(|row| usize::MAX - row.filled());
    // With no data at all, every row is above it, and the first of the widest is the header.
    let header = if above.len() == rows.len() { rows.first() } else { header };
    let names = || header.into_iter().flat_map(Row::cells).filter(|cell| !cell.is_empty());
    let lower = name.trim().to_lowercase();
    let close =
        nearest(name.trim(), text_rows().flat_map(Row::cells).filter(|cell| !cell.is_empty()))
            .or_else(|| {
                names().find(|cell| !lower.is_empty() && cell.to_lowercase().contains(&lower))
            });
    let help = match (close, name.trim().parse::<usize>()) {
        (_, Ok(number @ 1..1000)) => {
            format!("a column's number takes no quotes: `column: {number}`")
        }
        (Some(close), _) => format!("did you mean `column: {}`?", quoted(close)),
        _ if header.is_some() => format!("its headers are {}", listed(names().map(quoted))),
        _ => "it has no header, so choose by number, as in `column: 1`".to_owned(),
    };
    Diagnostic::error(format!("{file} has no column {}", quoted(name))).help(help)
}

fn numbered(file: &str, rows: &[Row], number: usize) -> Result<usize, Diagnostic> {
    let width = rows.iter().map(Row::width).max().unwrap_or(1);
    if (1..=width).contains(&number) {
        return Ok(number - 1);
    }
    let help = match width {
        1 => "it has one column: write `column: 1`".to_owned(),
        _ => format!("its columns are numbered from 1 to {width}"),
    };
    Err(Diagnostic::error(format!("{file} has no column {number}")).help(help))
}

fn only_column(file: &str, above: &[Row], below: &[Row]) -> Result<usize, Diagnostic> {
    let holds_data = holds_data(below);
    let mut columns: Vec<usize> =
        (0..holds_data.len()).filter(|&index| holds_data[index]).collect();
    if columns.is_empty() {
        columns.extend(below[0].cells().position(is_data));
    }
    if let [index] = columns[..] {
        return Ok(index);
    }
    let choices =
        columns.iter().map(|&index| match above.last().map_or("", |row| row.cell(index)) {
            "" => format!("`column: {}`", index + 1),
            name => format!("`column: {}`", quoted(name)),
        });
    Err(Diagnostic::error(format!("{file} has {} columns of numbers or times", columns.len()))
        .help(format!("add one of {}", listed(choices))))
}

/// For each column, whether at least a third of its filled cells are data.
fn holds_data(rows: &[Row]) -> Vec<bool> {
    let mut counts = vec![(0u32, 0u32); rows.iter().map(Row::width).max().unwrap_or(0)];
    for row in rows {
        for (cell, (data, filled)) in row.cells().zip(&mut counts) {
            // A column of notes may be full of "-" or "n/a", so only a cell with a digit counts.
            *data += u32::from(cell.contains(char::is_numeric) && is_data(cell));
            *filled += u32::from(!cell.is_empty());
        }
    }
    counts.into_iter().map(|(data, filled)| data > 0 && data * 3 >= filled).collect()
}

fn usual_width(rows: &[Row]) -> usize {
    let mut counts = BTreeMap::new();
    for row in rows {
        *counts.entry(row.width()).or_insert(0) += 1;
    }
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map_or(1, |(width, _)| width)
}
