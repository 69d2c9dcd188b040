//! The places where a line may break, and the comments and blank lines that go there.
//!
//! A comment goes to the first such place at or after where it stood. It stays at the end of a
//! line or on a line of its own, as it was, and takes up none of the line's width.

use pretty::DocAllocator;

use super::{Doc, INDENT, Printer};
use crate::diagnostic::Span;
use crate::syntax::tree::Expr;

/// A block with more parts is easier to read, and to compare, with a line for each.
const MOST_ON_A_LINE: usize = 2;

impl<'a> Printer<'a> {
    pub(super) fn has_comment(&mut self, before: u32) -> bool {
        self.comments.peek().is_some_and(|comment| comment.start < before as usize)
    }

    /// How many line ends, up to two, are in the white space before this place.
    fn line_ends_before(&self, place: usize) -> usize {
        let blanks = self.text[..place].chars().rev().take_while(|c| c.is_whitespace());
        blanks.filter(|&character| character == '\n').take(2).count()
    }

    /// The comments before this place, if any, and whether their block now has a line of its own.
    /// `has_begun` says whether it had one before: a block never opens with a blank line.
    pub(super) fn comments_before(
        &mut self,
        place: u32,
        mut has_begun: bool,
        keeps_blanks: bool,
    ) -> Option<(Doc<'a>, bool)> {
        let mut doc = None;
        while let Some(comment) = self.comments.next_if(|comment| comment.start < place as usize) {
            let line_ends = self.line_ends_before(comment.start);
            let opens_file = line_ends == 0 && self.text[..comment.start].trim_end().is_empty();
            let lead = if line_ends == 0 && doc.is_none() && !opens_file {
                self.weightless(" ")
            } else {
                let is_apart = line_ends == 2 && has_begun && keeps_blanks;
                has_begun = true;
                self.arena.hardline() + is_apart.then(|| self.arena.hardline())
            };
            doc = Some(doc.unwrap_or(self.arena.nil()) + lead + self.weightless(comment.text));
        }
        doc.map(|doc| (doc, has_begun))
    }

    /// Text that does not count towards the width, so that a long comment breaks up no code.
    fn weightless(&self, text: &'a str) -> Doc<'a> {
        let text = self.arena.alloc(pretty::Doc::BorrowedText(text));
        pretty::DocBuilder(self.arena, pretty::Doc::RenderLen(0, text).into())
    }

    /// A break inside an expression: `plain`, unless comments stand there and end the line.
    pub(super) fn break_before(&mut self, place: u32, plain: Doc<'a>) -> Doc<'a> {
        match self.comments_before(place, false, false) {
            Some((comments, _)) => comments + self.arena.hardline(),
            None => plain,
        }
    }

    /// A break before an item, arm or step, which also keeps one blank line.
    pub(super) fn line_before(&mut self, place: u32, has_begun: bool, plain: Doc<'a>) -> Doc<'a> {
        let is_apart = self.line_ends_before(place as usize) == 2;
        let hardline = || self.arena.hardline();
        let (end, blank) = (hardline(), hardline());
        match self.comments_before(place, has_begun, true) {
            Some((comments, has_begun)) => {
                comments + end + (is_apart && has_begun).then_some(blank)
            }
            None if is_apart && has_begun => end + blank,
            None => plain,
        }
    }

    /// The value after `=`, `=>` or `:`. It starts on the same line unless a comment ends that.
    pub(super) fn then_value(&mut self, value: &'a Expr) -> Doc<'a> {
        let indent = if self.has_comment(value.span.start) { INDENT } else { 0 };
        (self.break_before(value.span.start, self.words(" ")) + self.expr(value)).nest(indent)
    }

    /// ` { … }` around parts that are given with their starts. `span` ends at the `}`.
    pub(super) fn braces<T>(
        &mut self,
        parts: impl Iterator<Item = (u32, T)>,
        span: Span,
        mut lay_out: impl FnMut(&mut Self, T) -> Doc<'a>,
    ) -> Doc<'a> {
        let blocks = self.blocks;
        let mut inside = self.arena.nil();
        let mut count = 0;
        for (start, part) in parts {
            let has_begun = count > 0;
            inside += has_begun.then(|| self.arena.nil().flat_alt(","));
            inside += self.line_before(start, has_begun, self.arena.line());
            inside += lay_out(self, part);
            count += 1;
        }
        let last = self.comments_before(span.end, count > 0, true).map(|(comments, _)| comments);
        // One hard line end in a group breaks all the others.
        let must_break = last.is_some() || self.blocks > blocks || count > MOST_ON_A_LINE;
        let end = if must_break { self.arena.hardline() } else { self.arena.line() };
        self.blocks += 1;
        (self.words(" {") + (inside + last).nest(INDENT) + end + "}").group()
    }

    /// `( … )` or `[ … ]` around what is `inside`, which begins with a break.
    pub(super) fn brackets(&mut self, pair: &'a str, inside: Doc<'a>, span: Span) -> Doc<'a> {
        let (open, close) = pair.split_at(1);
        let last = self.comments_before(span.end, false, false).map(|(comments, _)| comments);
        let end = if last.is_some() { self.arena.hardline() } else { self.arena.line_() };
        (self.words(open) + (inside + last).nest(INDENT) + end + close).group()
    }

    /// Parts with commas between them: all on one line, or else one to a line or, if they are to
    /// be `packed`, as many to a line as fit.
    pub(super) fn commas<T>(
        &mut self,
        parts: impl ExactSizeIterator<Item = (u32, T)>,
        packed: bool,
        mut lay_out: impl FnMut(&mut Self, T) -> Doc<'a>,
    ) -> Doc<'a> {
        let count = parts.len();
        let mut inside = self.arena.nil();
        for (index, (start, part)) in parts.enumerate() {
            let plain = if index == 0 { self.arena.line_() } else { self.arena.line() };
            let plain = if packed && index > 0 { plain.group() } else { plain };
            inside += self.break_before(start, plain);
            inside += lay_out(self, part);
            inside +=
                if index + 1 < count { self.words(",") } else { self.words(",").flat_alt("") };
        }
        inside
    }
}
