//! Errors and warnings, and the places in users' text that they point at.
//!
//! Every stage reports trouble as a [`Diagnostic`]: a lower-case headline that names the user's own
//! thing, labels on the places involved, and help that shows what to type.

mod excerpt;
mod nearest;
mod render;

use serde::{Deserialize, Serialize};
use std::sync::Arc;

pub(crate) use excerpt::is_invisible;
pub(crate) use nearest::nearest;

/// A range of bytes in one of the [`Sources`].
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(crate) struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

/// One text, under the name that messages give it.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: Arc<str>,
    /// Whether it was typed on the command line.
    pub is_argument: bool,
}

/// All the texts that a model was made from. A span's `file` is an index into them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Vec<Source>);

impl Sources {
    pub fn add(&mut self, name: &str, text: &str) -> u32 {
        self.0.push(Source { name: name.to_owned(), text: text.into(), is_argument: false });
        self.0.len() as u32 - 1
    }

    pub fn add_argument(&mut self, flag: &str, text: &str) -> u32 {
        self.0.push(Source { name: flag.to_owned(), text: text.into(), is_argument: true });
        self.0.len() as u32 - 1
    }

    pub fn get(&self, file: u32) -> Option<&Source> {
        self.0.get(file as usize)
    }

    pub fn text(&self, span: Span) -> &str {
        let range = span.start as usize..span.end as usize;
        self.get(span.file).and_then(|source| source.text.get(range)).unwrap_or("")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The first is the main place.
    pub labels: Vec<(Span, String)>,
    pub help: Option<String>,
}

/// A message quotes names, which may be megabytes long. The middle goes, since the end says what is wrong.
fn clipped(text: String) -> String {
    const KEPT: usize = 1000;
    if text.len() <= 2 * KEPT {
        return text;
    }
    let (head, tail) = (text.floor_char_boundary(KEPT), text.ceil_char_boundary(text.len() - KEPT));
    format!("{}…{}", &text[..head], &text[tail..])
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: clipped(message.into()),
            labels: Vec::new(),
            help: None,
        }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    pub fn at(self, span: Span) -> Self {
        self.label(span, "")
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(clipped(help.into()));
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The headline and the help on one line, for output that cannot quote the source.
    pub fn sentence(&self) -> String {
        match &self.help {
            Some(help) => format!("{}; {}", self.message, help.replace('\n', " ")),
            None => self.message.clone(),
        }
    }
}

/// Errors, with the texts that they point into.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
}

impl Failure {
    pub fn new(diagnostic: Diagnostic, sources: &Sources) -> Self {
        Self { diagnostics: vec![diagnostic], sources: sources.clone() }
    }

    /// Whether the command line is to blame for all of it.
    pub fn is_of_arguments(&self) -> bool {
        let is_argument =
            |span: &Span| self.sources.get(span.file).is_some_and(|source| source.is_argument);
        self.diagnostics
            .iter()
            .all(|diagnostic| diagnostic.labels.first().is_some_and(|label| is_argument(&label.0)))
    }

    pub fn sentence(&self) -> String {
        self.diagnostics.iter().map(Diagnostic::sentence).collect::<Vec<_>>().join("; ")
    }

    pub fn render(&self, colour: bool) -> String {
        let each: Vec<_> =
            self.diagnostics.iter().map(|d| d.render(&self.sources, colour)).collect();
        each.join("\n")
    }
}

/// For an error that points at no text.
impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(diagnostic, &Sources::default())
    }
}
