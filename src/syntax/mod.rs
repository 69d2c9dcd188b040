//! Text in, a tree with spans out; and the formatter, which turns the tree back into text.
//!
//! `grammar/qsim.pest` decides what is valid. The text arrives decoded, with LF line ends. Parsing
//! takes time in proportion to the text, and no tree that comes out is more than 2,000 deep.

mod expression;
mod item;
mod layout;
mod limits;
mod literal;
mod mistake;
#[cfg(test)]
mod tests;
mod token;
pub(crate) mod tree;

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use crate::diagnostic::{Diagnostic, Span};
pub(crate) use layout::format;
pub(crate) use token::{Kind, Token, Tokens};
use tree::{Expr, Item};

/// The words that a model cannot redefine. They parse as declared names, for the checker to refuse.
pub(crate) const RESERVED: &[&str] = &[
    "if", "then", "else", "when", "random", "and", "or", "not", "of", "over", "where", "within",
    "for", "true", "false", "inf", "t", "exit", "here", "customer", "system",
];

/// The words that begin a declaration. Anywhere else they are ordinary names.
pub(crate) const KEYWORDS: &[&str] = &[
    "param",
    "let",
    "attribute",
    "var",
    "track",
    "measure",
    "distribution",
    "route",
    "schedule",
    "network",
    "node",
    "source",
    "pool",
    "class",
    "run",
    "on",
    "every",
    "expect",
    "use",
];

/// How many syntax errors are reported in one go.
const MAX_ERRORS: usize = 10;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/qsim.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Pairs<'a> = pest::iterators::Pairs<'a, Rule>;

/// What was typed at the prompt.
#[derive(Clone, Debug)]
pub(crate) enum Input {
    Items(Vec<Item>),
    /// The checker parses it again, as a query.
    Expression,
}

/// The declarations of a file.
pub(crate) fn parse_items(text: &str, file: u32) -> Result<Vec<Item>, Vec<Diagnostic>> {
    parse(Rule::model, text, file, |builder, pairs| builder.items(pairs))
}

/// One expression and nothing else.
pub(crate) fn parse_expression(text: &str, file: u32) -> Result<Expr, Vec<Diagnostic>> {
    parse(Rule::formula, text, file, |builder, mut pairs| builder.value(pairs.next()?))
}

/// Declarations if the text reads as such, and otherwise an expression. Blank text has no items.
pub(crate) fn parse_input(text: &str, file: u32) -> Result<Input, Vec<Diagnostic>> {
    limits::check(text, file).map_err(|error| vec![error])?;
    let reach = |rule| with_stack(|| recognise(rule, text).err().map(|failure| failure.position));
    // Faulty text is explained as whichever of the two it follows further, or else looks like.
    let looks_declared = || Tokens::code(text).take(3).any(|t| matches!(t.text, "{" | "=" | ":"));
    let is_items = match reach(Rule::model) {
        None => true,
        Some(items) => reach(Rule::formula).is_some_and(|expression| {
            items > expression || items == expression && items > 0 && looks_declared()
        }),
    };
    if is_items {
        parse_items(text, file).map(Input::Items)
    } else {
        parse_expression(text, file).map(|_| Input::Expression)
    }
}

/// Whether a bracket is still open, or the last line ends in something after which it goes on.
pub(crate) fn is_unfinished(text: &str) -> bool {
    let mut open = Vec::new();
    let mut goes_on = false;
    for token in Tokens::code(text) {
        match token.kind {
            Kind::Open => open.push(token.closer()),
            // No further line can mend these.
            Kind::Close if open.pop() != Some(token.text) => return false,
            Kind::UnclosedText => return false,
            _ => {}
        }
        goes_on = token.carries_on();
    }
    goes_on || !open.is_empty()
}

/// Where the grammar gave up, and what it would have taken there.
struct Failure {
    position: usize,
    wanted: Vec<Rule>,
}

fn recognise(rule: Rule, text: &str) -> Result<Pairs<'_>, Failure> {
    let outcome = Grammar::parse(rule, text).map_err(|error| {
        let (InputLocation::Pos(position) | InputLocation::Span((position, _))) = error.location;
        let wanted = match error.variant {
            // An `else` that was refused begins an arm, and the `if` before it still wants its own.
            ErrorVariant::ParsingError { mut positives, negatives } => {
                positives.extend(negatives.into_iter().filter(|&rule| rule == Rule::else_word));
                positives
            }
            ErrorVariant::CustomError { .. } => Vec::new(),
        };
        Failure { position, wanted }
    });
    let reach = outcome.as_ref().err().map_or(text.len(), |failure| failure.position);
    match mistake::first_slip(text).filter(|&position| position < reach) {
        Some(position) => Err(Failure { position, wanted: Vec::new() }),
        None => outcome,
    }
}

/// Turns what the grammar matched into the tree. A method gives `None` after it has noted an error.
struct Builder {
    file: u32,
    errors: Vec<Diagnostic>,
}

impl Builder {
    /// Exact only for pairs that end in a token: others may take in trailing white space.
    fn span(&self, pair: &Pair) -> Span {
        let span = pair.as_span();
        Span { file: self.file, start: span.start() as u32, end: span.end() as u32 }
    }

    fn name(&self, pair: &Pair) -> tree::Name {
        tree::Name { text: pair.as_str().to_owned(), span: self.span(pair) }
    }
}

fn parse<T>(
    rule: Rule,
    text: &str,
    file: u32,
    build: impl Fn(&mut Builder, Pairs) -> Option<T>,
) -> Result<T, Vec<Diagnostic>> {
    limits::check(text, file).map_err(|error| vec![error])?;
    with_stack(|| {
        let pairs = recognise(rule, text)
            .map_err(|failure| mistake::explain_all(rule, text, file, failure))?;
        let mut builder = Builder { file, errors: Vec::new() };
        match build(&mut builder, pairs) {
            Some(tree) if builder.errors.is_empty() => Ok(tree),
            _ => Err(builder.errors.into_iter().take(MAX_ERRORS).collect()),
        }
    })
}

/// Runs `work` with room for the deepest text that the limits let through, on any thread.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(6 << 20, 16 << 20, work)
}
