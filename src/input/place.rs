//! How messages name a place in a data file, and quote what stands there.

use crate::diagnostic::Diagnostic;

/// One column of one file.
#[derive(Clone, Debug)]
pub(super) struct Place<'a> {
    pub file: &'a str,
    /// Counted from 0.
    pub index: usize,
    pub header: Option<String>,
}

impl Place<'_> {
    pub fn column(&self) -> String {
        match &self.header {
            Some(header) => format!("column {} ({})", self.index + 1, quoted(header)),
            None => format!("column {}", self.index + 1),
        }
    }

    pub fn error(&self, row: usize, cause: impl AsRef<str>) -> Diagnostic {
        let (file, column, cause) = (self.file, self.column(), cause.as_ref());
        Diagnostic::error(format!("{file}, row {row}, {column}: {cause}"))
    }

    /// An error whose `cause` is said of the cell, such as "is not a number".
    pub fn cell_error(&self, row: usize, cell: &str, cause: impl AsRef<str>) -> Diagnostic {
        self.error(row, format!("{} {}", quoted(cell), cause.as_ref()))
    }
}

/// A user's text in quotes: short, on one line, and unable to command a terminal.
pub(super) fn quoted(text: &str) -> String {
    let mut result = String::from('"');
    for (count, letter) in text.chars().enumerate() {
        if count == 60 {
            result.push('…');
            break;
        } else if letter.is_control() {
            result.extend(letter.escape_default());
        } else {
            result.push(letter);
        }
    }
    result + "\""
}

/// The first few of `items`, with commas between.
pub(super) fn listed(mut items: impl Iterator<Item = String>) -> String {
    let mut shown: Vec<String> = items.by_ref().take(12).collect();
    shown.extend(items.next().map(|_| "…".to_owned()));
    shown.join(", ")
}
