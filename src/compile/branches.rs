//! `if`, `when` and `random`. The caller says how an arm is compiled, since in a route it is a route.

use super::Checker;
use super::context::Reads;
use super::types::Typed;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Expr, Random, Type, check_chances};
use crate::syntax::tree::{self, Arm, ExprKind};

pub(super) type ArmCompiler<'a, 'p> = &'a mut dyn FnMut(&mut Checker<'p>, &tree::Expr) -> Typed;

/// Each arm's condition or probability, and its value.
type Guarded<'t> = Vec<(&'t tree::Expr, &'t tree::Expr)>;
/// The arms of an `if` or a `when`, and the value otherwise.
pub(super) type Cases<'t> = (Guarded<'t>, &'t tree::Expr);

impl<'p> Checker<'p> {
    pub(super) fn branch(&mut self, tree: &tree::Expr, arm: ArmCompiler<'_, 'p>) -> Typed {
        match &tree.kind {
            ExprKind::Random(arms) => self.random(arms, tree.span, arm),
            _ => self.cases(tree).map_or_else(Typed::poison, |cases| self.when(cases, arm)),
        }
    }

    pub(super) fn cases<'t>(&mut self, tree: &'t tree::Expr) -> Option<Cases<'t>> {
        match &tree.kind {
            ExprKind::If(condition, then, otherwise) => {
                Some((vec![(&**condition, &**then)], otherwise))
            }
            ExprKind::When(arms) => match self.split_arms(arms)? {
                (cases, Some(otherwise)) => Some((cases, otherwise)),
                (_, None) => {
                    let error = Diagnostic::error("this `when` has no `else`")
                        .at(Span { end: tree.span.start + 4, ..tree.span });
                    self.error(
                        error.help("end it with `else => …`, the value when no condition is true"),
                    );
                    None
                }
            },
            _ => None,
        }
    }

    fn split_arms<'t>(&mut self, arms: &'t [Arm]) -> Option<(Guarded<'t>, Option<&'t tree::Expr>)> {
        let guarded: Vec<_> =
            arms.iter().map_while(|arm| Some((arm.guard.as_ref()?, &arm.value))).collect();
        if let Some(after) = arms.get(guarded.len() + 1) {
            let error = Diagnostic::error("this arm comes after `else`, and could never be taken")
                .at(after.span);
            self.error(error.help("move the `else` arm to the end"));
            return None;
        }
        let otherwise = arms.get(guarded.len()).map(|arm| &arm.value);
        Some((guarded, otherwise))
    }

    fn when(&mut self, (cases, otherwise): Cases, arm: ArmCompiler<'_, 'p>) -> Typed {
        let (mut live, mut types) = (Vec::new(), Vec::new());
        let (mut last, mut is_bare, mut is_poisoned) = (None, false, false);
        for (condition, value) in cases
            .into_iter()
            .map(|(condition, value)| (Some(condition), value))
            .chain([(None, otherwise)])
        {
            let test = condition.map_or(Expr::Const(1.0), |tree| {
                self.perhaps_dead(last.is_some(), |checker| checker.condition(tree)).expr
            });
            let is_dead = last.is_some() || test.constant() == Some(0.0);
            let typed = self.perhaps_dead(is_dead, |checker| arm(checker, value));
            types.push((typed.ty.clone(), value.span));
            if !is_dead {
                (is_bare, is_poisoned) =
                    (is_bare || typed.is_bare, is_poisoned || typed.is_poison());
                if test.constant().is_some() {
                    last = Some(typed.expr)
                } else {
                    live.push([test, typed.expr])
                }
            }
        }
        match (self.shared_type("the branches", types.iter().map(|(ty, span)| (ty, *span))), last) {
            (Some(ty), Some(last)) if !is_poisoned => Typed::new(
                if live.is_empty() { last } else { Expr::When(live, Box::new(last)) },
                ty,
            )
            .bare_if(is_bare),
            _ => Typed::poison(),
        }
    }

    fn random(&mut self, arms: &[Arm], span: Span, arm: ArmCompiler<'_, 'p>) -> Typed {
        let keyword = Span { end: span.start + 6, ..span };
        let (true, Some((cases, otherwise))) =
            (self.may_read(Reads::DRAWS, keyword), self.split_arms(arms))
        else {
            return Typed::poison();
        };
        if arms.is_empty() {
            self.error(
                Diagnostic::error("this `random` has no arms")
                    .at(span)
                    .help("for example `random { 0.3 => a, else => b }`"),
            );
            return Typed::poison();
        }
        let mut chances = Vec::new();
        for (chance, _) in &cases {
            let typed = self.expr(chance);
            if matches!(typed.ty, Type::Node | Type::Class) {
                let error = Diagnostic::error("an arm of `random` starts with its probability");
                let help = format!("turn it round, as in `0.3 => {}`", self.quote(chance.span));
                self.error(error.at(chance.span).help(help));
                return Typed::poison();
            }
            let typed = self.as_number(typed, "a probability", chance.span);
            if typed.ty == Type::Truth {
                let error = Diagnostic::error(
                    "an arm of `random` starts with a probability, but this is a condition",
                );
                self.error(
                    error
                        .at(chance.span)
                        .help("to choose by conditions, write `when` in place of `random`"),
                );
            }
            chances.push(typed.expr);
        }
        let trees: Vec<&tree::Expr> = cases.iter().map(|case| case.1).chain(otherwise).collect();
        let values: Vec<Typed> = trees.iter().map(|tree| arm(self, tree)).collect();
        let ty = self.shared_type(
            "the arms of `random`",
            values.iter().zip(&trees).map(|(typed, tree)| (&typed.ty, tree.span)),
        );
        let mut totals = None;
        if let Some(known) = chances.iter().map(Expr::constant).collect::<Option<Vec<f64>>>() {
            if let Err(error) = check_chances(&known, otherwise.is_some(), span) {
                return self.impossible(error);
            }
            let mut running = running_totals(&known);
            // What rounding leaves over must not go to an arm of probability 0.
            let whole = running.last().copied().unwrap_or(0.0);
            running
                .iter_mut()
                .filter(|total| **total == whole && (otherwise.is_none() || whole > 1.0 - 1e-15))
                .for_each(|total| *total = 1.0);
            running.truncate(values.len() - 1);
            totals = Some(running);
        }
        let Some(ty) = ty.filter(|_| !values.iter().any(Typed::is_poison)) else {
            return Typed::poison();
        };
        let is_bare = values.iter().any(|value| value.is_bare);
        let arms = values.into_iter().map(|value| value.expr).collect();
        Typed::new(Expr::Random(Box::new(Random { chances, arms, totals, span })), ty)
            .bare_if(is_bare)
    }
}

pub(super) fn running_totals(weights: &[f64]) -> Vec<f64> {
    let add = |total: &mut f64, weight: &f64| {
        *total += weight.max(0.0);
        Some(*total)
    };
    weights.iter().scan(0.0, add).collect()
}
