//! A failure of the grammar in, sentences out.

use super::token::Tokens;
use super::{Failure, Rule};
use crate::diagnostic::{Diagnostic, Span};

pub(super) fn explain_all(_: Rule, text: &str, file: u32, failure: Failure) -> Vec<Diagnostic> {
    let found = Tokens::code(text).find(|token| token.end() > failure.position);
    let (start, end) = found.map_or((text.len(), text.len()), |token| (token.start, token.end()));
    let message = if failure.wanted.contains(&Rule::expression) {
        "a value is missing here"
    } else {
        "this cannot stand here"
    };
    vec![Diagnostic::error(message).at(Span { file, start: start as u32, end: end as u32 })]
}
