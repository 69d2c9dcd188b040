//! Settings and arguments that take a word, which a constant `if` or `when` may choose.
//!
//! The arms that are not chosen are checked too, so that a mistake does not wait for a sweep.

use super::context::Reads;
use super::names::Kind;
use super::sheet::{Line, Site};
use super::types::Typed;
use super::unknown::did_you_mean;
use super::{Checker, either};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Expr, Recovery, Type};
use crate::syntax::tree::{self, Argument, DefinitionKind, ExprKind};

impl Checker<'_> {
    /// Gives `read` each arm of any `if` and `when`, and returns what it makes of the chosen one.
    pub(super) fn chosen<T>(
        &mut self,
        tree: &tree::Expr,
        read: &mut dyn FnMut(&mut Self, &tree::Expr) -> Option<T>,
    ) -> Option<T> {
        match &tree.kind {
            ExprKind::Group(inner) => return self.chosen(inner, read),
            ExprKind::If(..) | ExprKind::When(_) => {}
            _ => return read(self, tree),
        }
        let (cases, otherwise) = self.cases(tree)?;
        let (mut chosen, mut is_sound) = (None, true);
        let cases = cases.into_iter().map(|(condition, value)| (Some(condition), value));
        for (condition, value) in cases.chain([(None, otherwise)]) {
            let reads = std::mem::replace(&mut self.context.reads, Reads::NOTHING);
            let holds = condition.map_or(Some(1.0), |tree| {
                self.perhaps_dead(chosen.is_some(), |checker| checker.condition(tree))
                    .expr
                    .constant()
            });
            self.context.reads = reads;
            is_sound &= holds.is_some() || chosen.is_some();
            let is_chosen = chosen.is_none() && holds == Some(1.0);
            let value = self.perhaps_dead(!is_chosen, |checker| checker.chosen(value, read));
            if is_chosen {
                chosen = Some(value);
            }
        }
        chosen.flatten().filter(|_| is_sound)
    }

    /// Whether a name is the model's own, for a string. Any other meaning of it is no rival to a word.
    fn names_string(&mut self, name: &str, span: Span) -> bool {
        if let Some(local) = self.local(name) {
            return matches!(local.ty, Type::Text | Type::Unknown);
        }
        self.symbols.find(name).is_some_and(|symbol| {
            let Kind::Definition(definition, _) = self.symbols.all[symbol].kind else {
                return false;
            };
            matches!(definition.kind, DefinitionKind::Param | DefinitionKind::Let)
                && self.resolve(symbol, span).ty == Type::Text
        })
    }

    /// One of `words`, as itself or as a string, with its arguments.
    pub(super) fn word<'t>(
        &mut self,
        tree: &'t tree::Expr,
        what: &str,
        words: &[&'static str],
    ) -> Option<(&'static str, &'t [Argument])> {
        let (text, arguments) = match &tree.kind {
            ExprKind::Call(name, arguments) => (name.text.clone(), &arguments[..]),
            ExprKind::Name(name)
                if !self.names_string(name, tree.span)
                    && (words.contains(&name.as_str()) || self.symbols.find(name).is_none()) =>
            {
                (name.clone(), &[][..])
            }
            _ => match self.expr(tree) {
                Typed { ty: Type::Unknown, .. } => return None,
                Typed { ty: Type::Text, expr: Expr::Const(text), .. } => {
                    (self.model.strings[text as usize].clone(), &[][..])
                }
                _ => (self.quote(tree.span), &[][..]),
            },
        };
        let found = words.iter().find(|word| **word == text);
        if found.is_none() {
            let habit = match text.to_lowercase().as_str() {
                "fcfs" => "fifo",
                "lcfs" => "lifo",
                "random" => "siro",
                "ps" | "processor_sharing" => "sharing",
                "rr" => "round_robin",
                "true" => "resume",
                "false" => words[0],
                _ => &text,
            };
            let all = format!("it takes {}", either(words));
            let help = match did_you_mean(habit, words.iter().copied()) {
                Some(near) => format!("{near} {all}"),
                None if text == "priority" => {
                    "priorities always count: set `priority` in a class or a node".to_owned()
                }
                None => all,
            };
            let error = Diagnostic::error(format!("{what} cannot be `{text}`"));
            self.error(error.at(tree.span).help(help));
        }
        Some((*found?, arguments))
    }

    /// The one of `words` that is chosen, where none of them takes arguments.
    pub(super) fn bare_word(
        &mut self,
        tree: &tree::Expr,
        what: &str,
        words: &[&'static str],
    ) -> Option<&'static str> {
        self.chosen(tree, &mut |checker, tree| {
            let (word, arguments) = checker.word(tree, what, words)?;
            if let Some(first) = arguments.first() {
                let error = Diagnostic::error(format!("`{word}` takes no arguments"));
                checker.error(error.at(first.value.span).help(format!("write `{word}` alone")));
            }
            Some(word)
        })
    }

    pub(super) fn word_of(&mut self, line: Line, site: &mut Site) -> Option<&'static str> {
        let what = format!("`{}`", line.info.name);
        self.at_site(line, Reads::NOTHING, site, |checker| {
            checker.bare_word(line.value, &what, line.info.words)
        })
    }

    pub(super) fn recovery(&mut self, line: Line, site: &mut Site) -> Option<Recovery> {
        match self.word_of(line, site)? {
            "resume" => Some(Recovery::Resume),
            "restart" => Some(Recovery::Restart),
            "resample" => Some(Recovery::Resample),
            "reroute" => Some(Recovery::Reroute),
            _ => None,
        }
    }
}
