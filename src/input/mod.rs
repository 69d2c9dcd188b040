//! Bytes in, text and numbers out.
//!
//! [`decode`] turns a file of any common encoding into text. [`read_column`] takes one column of a
//! table from it, in stages: `delimiter` finds what separates cells, `rows` splits the text,
//! `layout` finds the header and the column, `body` walks down it, `cell` reads each cell in every
//! way that it could be meant, `values` gathers them, and `settle` chooses one way for all.
//!
//! Nothing here touches the file system, and nothing is skipped or guessed in silence: what could
//! be read two ways is an error whose help says how to choose.

mod body;
mod cell;
mod clock;
mod date;
mod decode;
mod delimiter;
mod format;
mod header;
mod layout;
mod number;
mod place;
mod rows;
mod settle;
#[cfg(test)]
mod tests;
mod totals;
mod values;

use std::{io, path::Path};

pub(crate) use decode::decode;

use crate::diagnostic::Diagnostic;
use format::Format;

/// Supplies the files that a model names, with `use` or `csv(…)`.
///
/// It is the only way in which a model reaches a file. So an implementation decides where files
/// come from (a folder, a git revision, memory) and which of them a model may see.
pub trait Loader {
    /// The whole content of the file at `path`, as it is stored: qsim works out the encoding.
    ///
    /// `path` is the name that the model gives, joined to the folder of the file that gives it.
    ///
    /// # Errors
    ///
    /// Any reason why the file cannot be supplied. It is shown to the user, at the place in the
    /// model that names the file.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
}

/// The named arguments of `csv(…)`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Request {
    pub column: Option<Choice>,
    pub since: Option<String>,
    pub format: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Choice {
    Header(String),
    /// Counted from 1.
    Number(usize),
}

/// At least one finite value, in the order of the file's rows.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Column {
    pub values: Vec<f64>,
    /// If so, the values are in seconds.
    pub is_time: bool,
}

/// One column of the table in `bytes`. An error names `file_name`, and has no labels.
pub(crate) fn read_column(
    file_name: &str,
    bytes: &[u8],
    request: &Request,
) -> Result<Column, Diagnostic> {
    let format = Format::parse(request.format.as_deref())?;
    let since = request.since.as_deref().map(|text| date::since(text, format)).transpose()?;
    let choice = request.column.as_ref();
    let text = decode::text(bytes).map_err(|error| Diagnostic {
        message: format!("{file_name}: {}", error.message),
        ..error
    })?;
    let (text, delimiter) = delimiter::detect(file_name, &text, choice, format)?;
    let text = rows::check_quotes(file_name, text, delimiter)?;
    let layout = layout::Layout::find(file_name, &text, delimiter, choice)?;
    body::read(&text, &layout, format)?.settle(since)
}

/// What the system said, in lower case and without its number.
pub(crate) fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    let mut letters = text.split(" (os error").next().unwrap_or_default().chars();
    letters.next().map(|first| first.to_lowercase().chain(letters).collect()).unwrap_or_default()
}
