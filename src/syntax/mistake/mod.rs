//! A failure of the grammar in, sentences out.
//!
//! The grammar says where it stopped and what it wanted there. The tokens around that place are
//! matched against known mistakes, the most specific first. To find further errors, the faulty
//! statement is blanked out and the text parsed again, so every place stays where it was.

mod brackets;
mod missing;
mod numbers;
mod phrases;
mod punctuation;
mod scene;
mod symbols;

use std::ops::Range;

pub(super) use numbers::first_slip;

use super::token::{Kind, Tokens};
use super::{Failure, MAX_ERRORS, Rule, limits, recognise};
use crate::diagnostic::Diagnostic;
use scene::Scene;

/// How many bytes may be parsed again in the search for further errors.
const BUDGET: usize = 4 << 20;

pub(super) fn explain_all(rule: Rule, text: &str, file: u32, first: Failure) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    let (mut rest, mut failure) = (text.to_owned(), first);
    loop {
        let tokens: Vec<_> = Tokens::code(&rest).collect();
        let scene = Scene::new(text, file, &tokens, &failure);
        let (error, skip) = explain(&scene);
        errors.push(error);
        let may_go_on = errors.len() < MAX_ERRORS && errors.len() * text.len() <= BUDGET;
        let Some(skip) = skip.filter(|skip| may_go_on && rule == Rule::model && !skip.is_empty())
        else {
            return errors;
        };
        rest.replace_range(skip.clone(), &" ".repeat(skip.len()));
        match limits::check(&rest, file).map(|()| recognise(rule, &rest)) {
            Ok(Err(next)) if next.position >= skip.end => failure = next,
            _ => return errors,
        }
    }
}

/// The error, and the text to pass over if what follows it can be trusted to stand alone.
fn explain(scene: &Scene) -> (Diagnostic, Option<Range<usize>>) {
    let found = scene.found();
    if let Some(error) = symbols::foreign(scene).or_else(|| numbers::misspelt(scene)) {
        let is_comment = found.kind == Kind::ForeignComment;
        return (
            error,
            if is_comment { Some(found.start..found.end()) } else { scene.skippable() },
        );
    }
    if let Some(error) = brackets::unmatched(scene).or_else(|| phrases::foreign_statement(scene)) {
        return (error, None);
    }
    let error = phrases::foreign_phrase(scene)
        .or_else(|| punctuation::misplaced(scene))
        .unwrap_or_else(|| missing::part(scene));
    (error, scene.skippable())
}
