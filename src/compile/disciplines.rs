//! The value of `discipline` in, the order of a node's queue out.

use super::Checker;
use super::arguments::parameters;
use super::context::Reads;
use super::settings::Wants;
use crate::diagnostic::Diagnostic;
use crate::model::{Discipline, Expr, short};
use crate::syntax::tree::{self, Name};

impl Checker<'_> {
    /// With the expression of `lowest(…)` or `sharing(weight: …)`.
    pub(super) fn discipline(
        &mut self,
        tree: &tree::Expr,
        words: &[&'static str],
    ) -> Option<(Discipline, Option<Expr>)> {
        let (word, arguments) = self.word(tree, "`discipline`", words)?;
        let form = match word {
            "lowest" => parameters("value"),
            "round_robin" => parameters("quantum:, overhead:?"),
            "sharing" => parameters("limit:?, weight:?"),
            _ => Vec::new(),
        };
        let name = Name { text: word.to_owned(), span: tree.span };
        let given = self.match_arguments(&name, &[form], arguments, tree.span)?.1;
        let mut argument = |place: usize, name: &str, wants: Wants, reads: Reads| {
            let tree = given[place]?;
            let what = std::mem::replace(&mut self.context.what, format!("`{name}`"));
            let outer = std::mem::replace(&mut self.context.reads, reads);
            let expr = self.wanted(tree, wants, "").expr;
            (self.context.what, self.context.reads) = (what, outer);
            Some(expr)
        };
        let constant = |expr: Option<Expr>| expr?.constant();
        Some(match word {
            "lifo" => (Discipline::Lifo, None),
            "siro" => (Discipline::Siro, None),
            "sjf" => (Discipline::Sjf, None),
            "srpt" => (Discipline::Srpt, None),
            "lowest" => (Discipline::Lowest, argument(0, "lowest", Wants::Number, Reads::VISIT)),
            "round_robin" => {
                let quantum = constant(argument(0, "quantum", Wants::Span, Reads::NOTHING));
                let overhead = constant(argument(1, "overhead", Wants::Duration, Reads::NOTHING));
                (
                    Discipline::RoundRobin { quantum: quantum?, overhead: overhead.unwrap_or(0.0) },
                    None,
                )
            }
            "sharing" => {
                let limit = constant(argument(0, "limit", Wants::Count, Reads::NOTHING));
                let weight = argument(1, "weight", Wants::Number, Reads::VISIT);
                if limit == Some(0.0) {
                    let error = Diagnostic::error("with a `limit` of 0, nobody could share");
                    self.impossible(error.at(tree.span).help("make it 1 or more"));
                }
                if let Some(weight) =
                    constant(weight.clone()).filter(|w| *w <= 0.0 || w.is_infinite())
                {
                    let error = Diagnostic::error(format!("`weight` is {}", short(weight)));
                    self.impossible(error.at(tree.span).help("a weight is finite and more than 0"));
                }
                let limit = limit.unwrap_or(f64::INFINITY);
                (Discipline::Sharing { limit, is_weighted: weight.is_some() }, weight)
            }
            _ => (Discipline::Fifo, None),
        })
    }
}
