//! Text in, a refusal out if it is too long or too deeply nested to parse.
//!
//! The check is one pass that does not recurse. It counts everything that makes the grammar or the
//! operator parser call itself, so text that passes cannot overflow the stack.

use super::token::{Kind, Token, Tokens};
use crate::diagnostic::{Diagnostic, Span};

const MAX_BYTES: usize = 16 << 20;
const MAX_NESTING: usize = 64;
/// Of an expression's tree, which later stages walk by recursion.
pub(super) const MAX_DEPTH: usize = 2000;

/// Something that has begun and not yet ended.
#[derive(Clone, Copy, PartialEq)]
enum Level {
    Bracket,
    /// An `if` that waits for its `else`.
    If,
    Else,
    Aggregate,
    Not,
    /// A unary minus or a `^`, which any other operator ends.
    Tight,
}

pub(super) fn check(text: &str, file: u32) -> Result<(), Diagnostic> {
    if text.len() > MAX_BYTES {
        let message = format!("the text has {} bytes, and the limit is 16 MiB", text.len());
        return Err(Diagnostic::error(message)
            .at(Span { file, start: 0, end: 0 })
            .help("keep long lists in a data file, and read them with `csv(\"file.csv\")`"));
    }
    let mut levels = Vec::new();
    let mut previous = Token { kind: Kind::End, text: "", start: 0 };
    for token in Tokens::code(text) {
        follow(&mut levels, previous, token);
        if levels.len() > MAX_NESTING {
            let span = Span { file, start: token.start as u32, end: token.end() as u32 };
            let help = if token.text == "{" {
                "check that each `{` before this one has its `}`"
            } else {
                "check that each bracket before this is closed, or name the inner parts with `let`"
            };
            return Err(Diagnostic::error(format!("this is nested more than {MAX_NESTING} deep"))
                .label(span, format!("level {} begins here", MAX_NESTING + 1))
                .help(help));
        }
        previous = token;
    }
    Ok(())
}

fn follow(levels: &mut Vec<Level>, previous: Token, token: Token) {
    use Level::{Aggregate, Bracket, Else, If, Not, Tight};
    let mut end = |ended: &[Level]| while levels.pop_if(|level| ended.contains(level)).is_some() {};
    match token.sign() {
        "(" | "[" | "{" => levels.push(Bracket),
        ")" | "]" | "}" => {
            end(&[If, Else, Aggregate, Not, Tight]);
            levels.pop();
        }
        "," | "\n" | "=>" | "within" => end(&[If, Else, Aggregate, Not, Tight]),
        "if" => {
            // The rungs of an `else if` ladder stand side by side.
            levels.pop_if(|level| *level == Else && previous.sign() == "else");
            levels.push(If);
        }
        "then" => end(&[Else, Aggregate, Not, Tight]),
        "else" => {
            end(&[Else, Aggregate, Not, Tight]);
            if levels.pop_if(|level| *level == If).is_some() {
                levels.push(Else);
            }
        }
        "of" => levels.push(Aggregate),
        "over" | "where" => end(&[Else, Not, Tight]),
        "not" => levels.push(Not),
        "and" | "or" => end(&[Not, Tight]),
        "^" => levels.push(Tight),
        "-" if !previous.ends_value() => levels.push(Tight),
        "+" | "-" | "*" | "/" | "%" | "==" | "!=" | "<" | "<=" | ">" | ">=" => end(&[Tight]),
        _ => {}
    }
}
