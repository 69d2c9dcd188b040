//! Valid text in, the same model out in the one canonical layout.
//!
//! The layout depends only on the tree, the spelling of its literals, the comments and the blank
//! lines between items. Formatting twice changes nothing, and every comment is kept, in order.

mod breaks;
mod expression;

use std::iter::Peekable;

use pretty::{Arena, DocAllocator, DocBuilder};

use super::token::{Kind, Token, Tokens};
use super::tree::{Block, BlockKind, Definition, Entry, EntryKind, Expr, Function, Item, ItemKind};
use super::{parse_items, with_stack};
use crate::diagnostic::{Diagnostic, Span};

const WIDTH: usize = 100;
const INDENT: isize = 2;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// The text of a file, laid out. Text with a syntax error gives its errors instead.
pub(crate) fn format(text: &str, file: u32) -> Result<String, Vec<Diagnostic>> {
    let items = parse_items(text, file)?;
    let comments: Vec<_> = Tokens::new(text).filter(|token| token.kind == Kind::Comment).collect();
    let laid_out = with_stack(|| {
        let arena = Arena::new();
        let comments = comments.into_iter().peekable();
        let mut printer = Printer { arena: &arena, text, comments, blocks: 0 };
        printer.file(&items).pretty(WIDTH).to_string()
    });
    let mut tidy = String::new();
    for line in laid_out.trim().lines() {
        tidy += line.trim_end();
        tidy.push('\n');
    }
    // Indentation can take a file past the limit on size, and it must not be saved like that.
    match parse_items(&tidy, file) {
        Ok(_) => Ok(tidy),
        Err(errors) => {
            let reason = errors.first().map_or("", |error| &error.message);
            let message = format!("once formatted, this file could not be read: {reason}");
            let error = Diagnostic::error(message).at(Span { file, start: 0, end: 0 });
            Err(vec![error.help("keep long lists in a data file, and read them with `csv(…)`")])
        }
    }
}

/// Walks the tree in the order of the text, picking up each comment as it passes.
struct Printer<'a> {
    arena: &'a Arena<'a>,
    text: &'a str,
    /// Those not yet placed.
    comments: Peekable<std::vec::IntoIter<Token<'a>>>,
    /// How many pairs of braces have been laid out so far.
    blocks: usize,
}

/// A line of a `distribution` or a `route`.
enum FunctionLine<'a> {
    Let(&'a Definition),
    Value(&'a Expr),
}

impl<'a> Printer<'a> {
    fn words(&self, text: &'a str) -> Doc<'a> {
        self.arena.text(text)
    }

    fn source(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    fn file(&mut self, items: &'a [Item]) -> Doc<'a> {
        let mut doc = self.arena.nil();
        for (index, item) in items.iter().enumerate() {
            doc += self.line_before(item.span.start, index > 0, self.arena.hardline());
            doc += self.item(item);
        }
        let last = self.comments_before(self.text.len() as u32, !items.is_empty(), true);
        doc + last.map(|(comments, _)| comments)
    }

    fn item(&mut self, item: &'a Item) -> Doc<'a> {
        match &item.kind {
            ItemKind::Setting(setting) => {
                let owner = setting.owner.as_ref().map(|owner| self.words(&owner.text) + ".");
                let class = setting.class.as_ref().map(|class| self.words(" for ") + &class.text);
                let name = self.arena.nil() + owner + &setting.name.text + class;
                name + " =" + self.then_value(&setting.value)
            }
            ItemKind::Definition(definition) => self.definition(definition),
            ItemKind::Function(function) => self.function(function, item.span),
            ItemKind::Schedule(schedule) => {
                let entries = schedule.entries.iter().map(|entry| (entry.span.start, entry));
                self.words("schedule ")
                    + &schedule.name.text
                    + self.braces(entries, item.span, Self::entry)
            }
            ItemKind::Block(block) => self.block(block, item.span),
            ItemKind::Expect { condition, within } => {
                let claim = self.words("expect ") + self.expr(condition);
                claim + within.as_ref().map(|band| self.words(" within ") + self.expr(band))
            }
            ItemKind::Use { path } => self.words("use ") + self.source(path.span),
        }
    }

    fn definition(&mut self, definition: &'a Definition) -> Doc<'a> {
        let head = self.words(definition.kind.keyword()) + " " + &definition.name.text;
        head + " =" + self.then_value(&definition.value)
    }

    fn function(&mut self, function: &'a Function, span: Span) -> Doc<'a> {
        let keyword = if function.is_route { "route " } else { "distribution " };
        let mut head = self.words(keyword) + &function.name.text;
        if !function.parameters.is_empty() {
            let names = function.parameters.iter().map(|name| name.text.as_str());
            head += self.arena.intersperse(names, ", ").parens();
        }
        let lets = function.lets.iter().map(|local| {
            // Only spaces stand between `let` and the name.
            let keyword_end = self.text[..local.name.span.start as usize].trim_end().len();
            ((keyword_end - "let".len()) as u32, FunctionLine::Let(local))
        });
        let value = (function.body.span.start, FunctionLine::Value(&function.body));
        let lines: Vec<_> = lets.chain([value]).collect();
        head + self.braces(lines.into_iter(), span, |printer, line| match line {
            FunctionLine::Let(local) => printer.definition(local),
            FunctionLine::Value(value) => printer.whole_line(value),
        })
    }

    fn entry(&mut self, entry: &'a Entry) -> Doc<'a> {
        let head = match &entry.kind {
            EntryKind::Until(end) => self.words("until ") + self.expr(end) + " =>",
            EntryKind::At(time) => self.words("at ") + self.expr(time) + " =>",
            EntryKind::Else => self.words("else =>"),
            EntryKind::Setting(name) => self.words(&name.text) + " =",
        };
        head + self.then_value(&entry.value)
    }

    fn block(&mut self, block: &'a Block, span: Span) -> Doc<'a> {
        let keyword = self.words(block.kind.keyword());
        let argument = block.argument.as_ref().map(|argument| self.expr(argument));
        let head = match block.kind {
            BlockKind::Run => keyword,
            BlockKind::Every => keyword + " " + argument,
            _ => keyword + " " + &block.name.text + argument.map(Doc::brackets),
        };
        if block.kind == BlockKind::Class && block.items.is_empty() && !self.has_comment(span.end) {
            return head;
        }
        head + self.braces(block.items.iter().map(|item| (item.span.start, item)), span, Self::item)
    }
}
