//! What a short text could otherwise make the checker do without end.
//!
//! Distributions are written out at each mention, arrays for each member and settings for each
//! class, so all of these multiply. Such work is paid for before it is done. Once a limit is passed
//! there is one error, and every later expression is poison.

use super::Checker;
use super::types::Typed;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::Expr;
use std::collections::HashMap;

const MOST_DEPTH: u32 = 2_500;
pub(super) const MOST_NESTING: usize = 64;
/// Each node may copy so many steps for nothing, so that a large network is no hostile one.
const STEPS_OF_A_NODE: usize = 100;

#[derive(Clone, Copy)]
pub(super) enum Cost {
    /// Steps of expressions that are compiled more than once, beyond [`STEPS_OF_A_NODE`].
    Steps,
    /// Elements of constant lists and schedules.
    Elements,
    /// Sets of settings, one for each class at each node that is compiled.
    Rules,
    /// Elements and steps that are read through.
    Effort,
}

/// For each [`Cost`]: the limit, and the error and help for passing it.
const LIMITS: [(usize, &str, &str); 4] = [
    (
        2_000_000,
        "the model is too large once its distributions, routes and arrays are written out",
        "each mention is a copy: name a value once with `let`, and nest fewer of them",
    ),
    (
        60_000_000,
        "the model's lists come to more than 60 million elements",
        "make fewer or shorter lists",
    ),
    (
        500_000,
        "the model has more than 500,000 pairs of a class and a node",
        "tell kinds apart with an `attribute`, or write like nodes as an array, `node lane[n]`",
    ),
    (
        500_000_000,
        "the model would take too long to check",
        "work out what comes from a long list once, with `let`; with many classes, keep settings short",
    ),
];

#[derive(Default)]
pub(super) struct Budget {
    spent: [usize; 4],
    /// Whether the node in hand is a further member of an array.
    pub is_copying: bool,
    /// For each constant list of lists, how many values lie in it at any depth.
    pub deep_lengths: HashMap<usize, usize>,
    pub is_spent: bool,
}

pub(super) fn steps_of(expr: &Expr) -> usize {
    let mut steps = 0;
    expr.walk(&mut |_| steps += 1);
    steps
}

impl Checker<'_> {
    /// `None` if the work must not be done.
    pub(super) fn pay(&mut self, cost: Cost, amount: usize, span: Span) -> Option<()> {
        let (mut most, message, help) = LIMITS[cost as usize];
        if let Cost::Steps = cost {
            most += STEPS_OF_A_NODE * self.model.nodes as usize;
        }
        let spent = &mut self.budget.spent[cost as usize];
        *spent = spent.saturating_add(amount);
        if *spent > most {
            self.exceed(Diagnostic::error(message).at(span).help(help));
        }
        (!self.budget.is_spent).then_some(())
    }

    /// For an expression that stands in `copies` settings, each of which is looked over many times.
    pub(super) fn pay_for_copies(&mut self, expr: &Expr, copies: usize, span: Span) -> Option<()> {
        self.pay(Cost::Effort, 20 * steps_of(expr) * copies, span)
    }

    pub(super) fn exceed(&mut self, error: Diagnostic) -> Typed {
        self.error(error);
        self.budget.is_spent = true;
        Typed::poison()
    }

    /// Goes one level deeper, within the limits.
    pub(super) fn descend(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Typed) -> Typed {
        let is_copy = self.budget.is_copying || !self.context.expanding.is_empty();
        if self.pay(Cost::Steps, usize::from(is_copy), span).is_none() {
            return Typed::poison();
        }
        if self.context.depth > MOST_DEPTH || self.context.expanding.len() > MOST_NESTING {
            let message = match self.context.depth > MOST_DEPTH {
                true => "this expression is more than 2,500 steps deep".to_owned(),
                false => {
                    format!("distributions and routes are nested more than {MOST_NESTING} deep")
                }
            };
            let help = "name constant parts with `let`; add many values with `sum([…])`";
            return self.exceed(Diagnostic::error(message).at(span).help(help));
        }
        self.context.depth += 1;
        let typed = stacker::maybe_grow(256 << 10, 8 << 20, || work(self));
        self.context.depth -= 1;
        typed
    }
}
