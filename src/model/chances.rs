//! Choices by chance: `random { … }`, and the checks of probabilities and weights.

use super::{Expr, Rng, World, eval, short};
use crate::diagnostic::{Diagnostic, Span};
use rand::RngExt;

pub(super) const SLACK: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(crate) struct Random {
    /// One for each arm but an `else`, which is the last.
    pub chances: Vec<Expr>,
    pub arms: Vec<Expr>,
    /// If the chances are constant: their running totals, for every arm but the last.
    pub totals: Option<Vec<f64>>,
    pub span: Span,
}

impl Random {
    #[inline]
    pub(crate) fn choose<W: World>(&self, world: &mut W) -> &Expr {
        match &self.totals {
            Some(totals) => self.arm(totals, world.rng()),
            None => self.choose_afresh(world),
        }
    }

    #[inline(always)]
    pub(super) fn arm(&self, totals: &[f64], rng: &mut Rng) -> &Expr {
        let point: f64 = rng.random();
        &self.arms[totals.partition_point(|&total| total <= point)]
    }

    #[inline(never)]
    fn choose_afresh<W: World>(&self, world: &mut W) -> &Expr {
        let base = world.memory().1.stack.len();
        for chance in &self.chances {
            let chance = eval(chance, world);
            world.memory().1.stack.push(chance);
        }
        let point: f64 = world.rng().random();
        let has_else = self.arms.len() > self.chances.len();
        let stack = &mut world.memory().1.stack;
        let checked = check_chances(&stack[base..], has_else, self.span);
        if let (true, Ok(total)) = (has_else, &checked) {
            stack.push(1.0 - total);
        }
        let arm = locate(&stack[base..], point);
        stack.truncate(base);
        if let Err(fault) = checked {
            world.fail(fault);
        }
        &self.arms[arm]
    }
}

/// The weight that `point` falls in. Rounding never makes it one of weight 0.
pub(super) fn locate(weights: &[f64], mut point: f64) -> usize {
    let found = weights.iter().position(|weight| {
        point -= weight;
        point < 0.0
    });
    found.or_else(|| weights.iter().rposition(|&weight| weight > 0.0)).unwrap_or(0)
}

/// The total of the chances of a `random`, if they are sound.
pub(crate) fn check_chances(
    chances: &[f64],
    has_else: bool,
    span: Span,
) -> Result<f64, Diagnostic> {
    let total: f64 = chances.iter().sum();
    let (message, help) = match chances.iter().find(|p| !(-SLACK..=1.0 + SLACK).contains(*p)) {
        Some(&wrong) => (
            format!("this `random` has a probability of {}", short(wrong)),
            "a probability is from 0 to 1: write 30% as 0.3".to_owned(),
        ),
        None if total > 1.0 + SLACK => (
            format!("these probabilities add up to {}, which is more than 1", short(total)),
            "lower them, or let the last arm be `else => …` to take what is left".to_owned(),
        ),
        None if total < 1.0 - SLACK && !has_else => (
            format!("these probabilities add up to {}, not 1", short(total)),
            format!("add an arm `else => …` for the other {}", short(1.0 - total)),
        ),
        None => return Ok(total),
    };
    Err(Diagnostic::error(message).at(span).help(help))
}

/// The total of the weights of a `pick` from a list of `length`, if they are sound.
pub(crate) fn check_weights(
    weights: &[f64],
    length: Option<usize>,
    span: Span,
) -> Result<f64, Diagnostic> {
    let total: f64 = weights.iter().sum();
    let message = match (length, weights.iter().find(|w| !(0.0..f64::INFINITY).contains(*w))) {
        (Some(length), _) if length != weights.len() => {
            format!("`pick` has {length} elements and {} weights", weights.len())
        }
        (_, Some(&wrong)) => format!("`pick` has a weight of {}", short(wrong)),
        _ if total <= 0.0 || total.is_infinite() => {
            format!("the weights of `pick` add up to {}", short(total))
        }
        _ => return Ok(total),
    };
    Err(Diagnostic::error(message)
        .at(span)
        .help("give each element a weight of 0 or more, and not all 0"))
}
