//! The place of a syntax error: its tokens, the brackets open there and the statement it is in.
//!
//! It also words the corrections, which show the user's own statement with the change made.

use std::ops::Range;

use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::token::{Kind, Token};
use crate::syntax::{Failure, KEYWORDS, Rule};

/// How many bytes a correction shows on each side of the change.
const CONTEXT: usize = 60;

pub(super) struct Scene<'a> {
    /// As the user wrote it, with nothing blanked out.
    pub text: &'a str,
    file: u32,
    pub tokens: &'a [Token<'a>],
    /// The index of the token that the grammar could not take.
    pub at: usize,
    wanted: &'a [Rule],
    /// The indices of the brackets open here, outermost first.
    pub open: Vec<usize>,
    /// The tokens of the item, arm or step, without its separator.
    pub statement: Range<usize>,
}

impl<'a> Scene<'a> {
    pub fn new(text: &'a str, file: u32, tokens: &'a [Token<'a>], failure: &'a Failure) -> Self {
        let at = tokens.partition_point(|token| token.end() <= failure.position);
        let wanted = &failure.wanted[..];
        let mut scene = Self { text, file, tokens, at, wanted, open: Vec::new(), statement: 0..0 };
        // The grammar looks on later lines for these words, but the fault is where the line ended.
        let looks_ahead =
            |rule: &Rule| matches!(rule, Rule::then_word | Rule::else_word | Rule::where_word);
        while wanted.iter().all(looks_ahead) && !wanted.is_empty() && scene.before(1).text == "\n" {
            scene.at -= 1;
        }
        for (index, token) in tokens[..scene.at].iter().enumerate() {
            match token.kind {
                Kind::Open => scene.open.push(index),
                Kind::Close => drop(scene.open.pop()),
                _ => {}
            }
        }
        let brace = scene.braces().next();
        scene.statement = scene.statement_in(brace);
        scene
    }

    pub fn token(&self, index: usize) -> Token<'a> {
        let end = Token { kind: Kind::End, text: "", start: self.text.len() };
        self.tokens.get(index).copied().unwrap_or(end)
    }

    pub fn found(&self) -> Token<'a> {
        self.token(self.at)
    }

    pub fn before(&self, count: usize) -> Token<'a> {
        self.token(self.at.wrapping_sub(count))
    }

    pub fn after(&self, count: usize) -> Token<'a> {
        self.token(self.at + count)
    }

    /// The statement's first token.
    pub fn head(&self) -> Token<'a> {
        self.token(self.statement.start)
    }

    /// How many tokens of the statement come before the one found.
    pub fn progress(&self) -> usize {
        self.at - self.statement.start
    }

    /// The statement's tokens from the one found.
    pub fn rest(&self) -> &'a [Token<'a>] {
        &self.tokens[self.at..self.statement.end]
    }

    pub fn wants(&self, rule: Rule) -> bool {
        self.wanted.contains(&rule)
    }

    pub fn wants_value(&self) -> bool {
        [Rule::expression, Rule::number, Rule::argument, Rule::arm].iter().any(|&r| self.wants(r))
    }

    /// Whether the innermost bracket is `(` or `[`.
    pub fn in_brackets(&self) -> bool {
        self.open.last().is_some_and(|&index| self.token(index).text != "{")
    }

    /// Whether the innermost `{` is that of a `distribution` or a `route`.
    pub fn in_function(&self) -> bool {
        self.braces().next().is_some_and(|brace| self.opens_function(brace))
    }

    /// Whether the innermost `{` holds the arms of a choice or the steps of a schedule.
    pub fn in_arms(&self) -> bool {
        self.braces().next().is_some_and(|brace| {
            let before = |count| self.token(brace.wrapping_sub(count)).text;
            matches!(before(1), "when" | "random") || before(2) == "schedule"
        })
    }

    /// Whether the word before the token found was taken for a number's unit.
    pub fn after_unit(&self) -> bool {
        let (number, word) = (self.before(2), self.before(1));
        number.kind == Kind::Number && word.kind == Kind::Word && !word.is_structure()
    }

    /// Whether the tokens from this index look like the start of a setting or a declaration.
    pub fn begins_item(&self, index: usize) -> bool {
        let (first, second) = (self.token(index), self.token(index + 1));
        let declares = second.kind == Kind::Word && !second.is_structure() || second.text == "{";
        first.kind == Kind::Word
            && (matches!(second.text, "=" | "for") || KEYWORDS.contains(&first.text) && declares)
    }

    /// The index of the first token on the same line as this one.
    pub fn line_head(&self, index: usize) -> usize {
        let start = self.text[..self.token(index).start].rfind('\n').map_or(0, |end| end + 1);
        self.tokens.partition_point(|token| token.start < start)
    }

    /// Whether this token is a comma with a digit straight before and after it.
    pub fn is_decimal_comma(&self, index: usize) -> bool {
        let (left, right) = (self.token(index.wrapping_sub(1)), self.token(index + 1));
        let is_whole =
            |token: Token| token.kind == Kind::Number && !token.text.contains(['.', ':']);
        self.token(index).text == ","
            && is_whole(left)
            && right.kind == Kind::Number
            && left.end() + 1 == right.start
    }

    /// The open `{`s, innermost first.
    fn braces(&self) -> impl Iterator<Item = usize> {
        self.open.iter().rev().copied().filter(|&index| self.token(index).text == "{")
    }

    fn opens_function(&self, brace: usize) -> bool {
        let header = &self.tokens[..brace];
        let name_end = match header.last().map(|token| token.text) {
            Some(")") => header.iter().rposition(|token| token.text == "(").unwrap_or(0),
            Some("when" | "random") => return false,
            _ => brace,
        };
        matches!(self.token(name_end.wrapping_sub(2)).text, "distribution" | "route")
    }

    /// The statement that holds the error, among those directly inside this brace.
    fn statement_in(&self, brace: Option<usize>) -> Range<usize> {
        let mut start = brace.map_or(0, |brace| brace + 1);
        let mut depth = 0_usize;
        for (index, token) in self.tokens.iter().enumerate().skip(start) {
            let separates =
                token.text == "\n" || token.text == "," && !self.is_decimal_comma(index);
            if depth == 0 && (separates || token.kind == Kind::Close) {
                if index >= self.at {
                    return start..index;
                }
                start = index + 1;
            }
            match token.kind {
                Kind::Open => depth += 1,
                Kind::Close => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        start..self.tokens.len()
    }

    /// The text to blank out so that the rest stands without it, unless its brackets are in doubt.
    pub fn skippable(&self) -> Option<Range<usize>> {
        // A function cannot do without its value, so it goes whole.
        let statement = self.statement_in(self.braces().find(|&brace| !self.opens_function(brace)));
        let tokens = &self.tokens[statement.clone()];
        let mut closers = Vec::new();
        for token in tokens {
            match token.kind {
                Kind::Open => closers.push(token.closer()),
                Kind::Close if closers.pop() != Some(token.text) => return None,
                Kind::UnclosedText => return None,
                _ => {}
            }
        }
        let separator = self.token(statement.end);
        let end = if separator.text == "," { separator.end() } else { tokens.last()?.end() };
        let next = self.tokens[statement.end..].iter().find(|token| token.text != "\n");
        let last = tokens.last()?;
        // The next line was meant as part of this statement, and would make no sense alone.
        let owns_next = next.is_some_and(|token| matches!(token.text, "{" | "elif"))
            || separator.text == "\n" && (last.text == ":" || last.is_structure());
        (closers.is_empty() && !owns_next).then_some(tokens.first()?.start..end)
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span { file: self.file, start: range.start as u32, end: range.end as u32 }
    }

    /// An error that points at the tokens from `first` to `last`.
    pub fn error(&self, first: Token, last: Token, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.span(first.start..last.end()))
    }

    /// An error that points at the token found or, if the line ends there, just after the last one.
    pub fn error_here(&self, message: impl Into<String>) -> Diagnostic {
        let (found, end) = (self.found(), self.before(1).end());
        let is_end = matches!(found.kind, Kind::LineEnd | Kind::End);
        let place = if is_end { end..end } else { found.start..found.end() };
        Diagnostic::error(message).at(self.span(place))
    }

    pub fn replace(&self, token: Token, new: &str) -> String {
        self.rewrite(token.start..token.end(), new)
    }

    pub fn append(&self, token: Token, new: &str) -> String {
        self.rewrite(token.end()..token.end(), new)
    }

    /// Replaces the token found, and the white space around it.
    pub fn respace(&self, new: &str) -> String {
        let found = self.found();
        let start = self.text[..found.start].trim_end_matches([' ', '\t']).len();
        let end = self.text.len() - self.text[found.end()..].trim_start_matches([' ', '\t']).len();
        self.rewrite(start..end, new)
    }

    /// Help that shows the statement, as far as it is on this line, with `old` replaced by `new`.
    pub fn rewrite(&self, old: Range<usize>, new: &str) -> String {
        let tokens = &self.tokens[self.statement.clone()];
        let on_line = |from: usize, to: usize| from <= to && !self.text[from..to].contains('\n');
        let before = &tokens[..tokens.partition_point(|token| token.start < old.start)];
        let before = before.iter().rev().take(CONTEXT).take_while(|t| on_line(t.start, old.start));
        let start = before.last().map_or(old.start, |token| token.start);
        let after = &tokens[tokens.partition_point(|token| token.start < old.end)..];
        let after = after.iter().take(CONTEXT).take_while(|token| on_line(old.end, token.end()));
        let after = after.take_while(|token| token.kind != Kind::ForeignComment);
        let end = after.last().map_or(old.end, |token| token.end());

        let from = self.text.ceil_char_boundary(start.max(old.start.saturating_sub(CONTEXT)));
        let to = self.text.floor_char_boundary(end.min(old.end + CONTEXT));
        let cut = |is_cut| if is_cut { "…" } else { "" };
        let (left, right) = (&self.text[from..old.start], &self.text[old.end..to]);
        let new = clip(new, 2 * CONTEXT);
        let line = format!("{}{left}{new}{right}{}", cut(from > start), cut(to < end));
        format!("write `{}`", line.trim())
    }
}

/// A token as a message names it.
pub(super) fn quote(token: Token) -> String {
    match token.kind {
        Kind::LineEnd => "the end of the line".into(),
        Kind::End => "the end of the text".into(),
        _ => format!("`{}`", clip(token.text, CONTEXT)),
    }
}

/// The start of a text, on one line.
pub(super) fn clip(text: &str, bytes: usize) -> String {
    let end = text.floor_char_boundary(bytes);
    text[..end].replace('\n', " ") + if end < text.len() { "…" } else { "" }
}
