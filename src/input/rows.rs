//! Text and its delimiter in, rows of trimmed cells out.
//!
//! Rows carry the numbers that a spreadsheet gives them: an empty row counts, and a line break
//! within quotes does not. Empty rows are not handed out.

use std::borrow::Cow;

use csv::{Reader, ReaderBuilder, StringRecord};

use super::{cell::trim, place::Place};
use crate::diagnostic::Diagnostic;

/// The delimiter of a file with one column. Decoded text never holds it.
pub(super) const NO_DELIMITER: u8 = 0;
/// How many rows are looked at to learn the shape of a file.
const SAMPLE: usize = 1000;

#[derive(Clone, Debug, Default)]
pub(super) struct Row<'a> {
    pub number: usize,
    /// The row as it stands in the file.
    pub text: &'a str,
    record: StringRecord,
}

impl Row<'_> {
    /// Empty beyond the end of the row.
    pub fn cell(&self, index: usize) -> &str {
        self.record.get(index).map_or("", trim)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(trim)
    }

    pub fn width(&self) -> usize {
        self.record.len()
    }

    /// Whether a space follows the first delimiter, as it would in a sentence.
    pub fn is_spaced(&self) -> bool {
        self.record.get(1).is_some_and(|cell| cell.starts_with(' '))
    }

    pub fn filled(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }
}

pub(super) struct Rows<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    number: usize,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, delimiter: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(delimiter);
        Self { text, reader: builder.from_reader(text.as_bytes()), number: 0 }
    }

    /// Puts the next row into `row`, whose memory is used again. False at the end.
    pub fn read(&mut self, row: &mut Row<'a>) -> bool {
        loop {
            let start = self.reader.position().byte() as usize;
            // A flexible reader of valid text in memory has no way to fail.
            if !self.reader.read_record(&mut row.record).unwrap_or(false) {
                return false;
            }
            let end = self.reader.position().byte() as usize;
            let taken = self.text.get(start..end).unwrap_or("");
            // The reader passes over empty lines without a word.
            self.number += 1 + taken.bytes().take_while(|&byte| byte == b'\n').count();
            (row.number, row.text) = (self.number, taken.trim_matches('\n'));
            if row.cells().any(|cell| !cell.is_empty()) {
                return true;
            }
        }
    }
}

/// The first rows.
pub(super) fn sample(text: &str, delimiter: u8) -> Vec<Row<'_>> {
    let mut rows = Rows::new(text, delimiter);
    let next = || {
        let mut row = Row::default();
        rows.read(&mut row).then_some(row)
    };
    std::iter::from_fn(next).take(SAMPLE).collect()
}

/// Refuses a stray quote, which the reader would let swallow the rows after it, and takes out
/// spaces before an opening quote, which would make the reader miss it.
pub(super) fn check_quotes<'a>(
    file: &str,
    text: &'a str,
    delimiter: u8,
) -> Result<Cow<'a, str>, Diagnostic> {
    if !text.contains('"') {
        return Ok(text.into());
    }
    let bytes = text.as_bytes();
    let is_end = |byte: u8| byte == delimiter || byte == b'\n';
    let after_spaces = |at: usize| at + bytes[at..].iter().take_while(|&&b| b == b' ').count();
    let (mut tidied, mut copied) = (String::new(), 0);
    let (mut at, mut row, mut index) = (0, 1, 0);
    while at < bytes.len() {
        let open = after_spaces(at);
        if bytes.get(open) == Some(&b'"') {
            let stray = || {
                Place { file, index, header: None }
                    .cell_error(row, text[open + 1..].lines().next().unwrap_or(""), STRAY)
                    .help("close the quote at the end of its cell, or take it out")
            };
            let close = closing_quote(text, open).ok_or_else(stray)?;
            let inside = &text[open + 1..close];
            let ends_cell = bytes.get(after_spaces(close + 1)).is_none_or(|&byte| is_end(byte));
            // Ditto marks in two rows look like one cell that holds all that lies between them.
            let is_ditto = is_end(bytes[open + 1])
                && is_end(bytes[close - 1])
                && inside.contains(char::from(delimiter));
            if (!ends_cell || is_ditto) && inside.contains('\n') {
                return Err(stray());
            }
            if open > at {
                tidied.push_str(&text[copied..at]);
                copied = open;
            }
            at = close;
        }
        at += bytes[at..].iter().take_while(|&&byte| !is_end(byte)).count();
        (row, index) = if bytes.get(at) == Some(&b'\n') { (row + 1, 0) } else { (row, index + 1) };
        at += 1;
    }
    Ok(if copied == 0 { text.into() } else { (tidied + &text[copied..]).into() })
}

const STRAY: &str = "follows a quote that is not closed";

fn closing_quote(text: &str, open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at += text[at..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        at += 2;
    }
}
