//! What a setting comes to on average, where that can be seen without running.

use super::budget::steps_of;
use super::draws::constant_limits;
use super::features::specs;
use crate::model::{
    Assignment, Binary, Detached, Expr, ListOp, Model, Random, Read, Sampler, Schedule, Spec,
    Target, lists,
};
use statrs::distribution::{Continuous, Normal};
use std::cell::{Cell, OnceCell};
use std::collections::HashMap;

/// What has been worked out so far, and how much more may be. Past that, everything is unknown.
pub(super) struct Ledger<'m> {
    pub model: &'m Model,
    steps_left: Cell<usize>,
    table_means: Vec<OnceCell<f64>>,
    /// The first value of each attribute that keeps it, whatever the class.
    attributes: HashMap<u32, &'m Expr>,
}

impl<'m> Ledger<'m> {
    pub fn of(model: &'m Model) -> Self {
        let slot = |assignment: &Assignment| match assignment.target {
            Target::Attribute(slot) => Some(slot),
            Target::Variable(_) => None,
        };
        let firsts = specs(model)
            .find(|spec| !spec.attributes.is_empty())
            .into_iter()
            .flat_map(|spec| &spec.attributes);
        let mut attributes: HashMap<u32, &Expr> = firsts
            .filter(|first| !first.value.expr.any(|e| matches!(e, Expr::Read(_))))
            .filter_map(|first| Some((slot(first)?, &*first.value.expr)))
            .collect();
        for assigned in specs(model).flat_map(Spec::hooks).filter_map(slot) {
            attributes.remove(&assigned);
        }
        let table_means = vec![OnceCell::new(); model.tables.len()];
        Self { model, steps_left: Cell::new(40_000_000), table_means, attributes }
    }

    pub fn spend(&self, steps: usize) -> Option<()> {
        self.steps_left.set(self.steps_left.get().saturating_sub(steps));
        (!self.is_spent()).then_some(())
    }

    pub fn is_spent(&self) -> bool {
        self.steps_left.get() == 0
    }

    pub fn view(&self, class: usize) -> Viewpoint<'_> {
        Viewpoint { model: self.model, ledger: self, class }
    }
}

/// A setting as customers of one class meet it.
pub(super) struct Viewpoint<'m> {
    model: &'m Model,
    ledger: &'m Ledger<'m>,
    class: usize,
}

/// A value that a setting may have: a constant, or any element of a constant list, all alike.
#[derive(Clone, Copy, Debug)]
pub(super) enum Outcome {
    Value(f64),
    AnyOf(usize),
}

/// The average of a schedule over a run: over whole cycles, if the run has one.
fn schedule_average(schedule: &Schedule, until: f64) -> Option<f64> {
    match schedule.period {
        Some(period) if until >= period => Some(schedule.average()),
        _ if schedule.is_slots || until.is_infinite() => None,
        _ => {
            let edge = |end: &f64| (schedule.offset + end).min(until);
            let starts = std::iter::once(&0.0).chain(&schedule.ends);
            let lengths =
                schedule.ends.iter().zip(starts).map(|(end, start)| edge(end) - edge(start));
            Some(
                lengths
                    .zip(&schedule.values)
                    .filter(|step| step.0 > 0.0)
                    .map(|(length, value)| length * value)
                    .sum::<f64>()
                    / until,
            )
        }
    }
}

fn may_be_linked(expr: &Expr) -> bool {
    expr.any(|e| {
        matches!(
            e,
            Expr::Time
                | Expr::Read(Read::Schedule(_) | Read::Attribute(_))
                | Expr::List(ListOp::Cycle(_), ..)
        )
    })
}

fn chances(random: &Random) -> Option<impl Iterator<Item = (f64, &Expr)>> {
    let totals = random.totals.as_ref()?;
    let each = totals
        .iter()
        .chain([&1.0])
        .zip([&0.0].into_iter().chain(totals))
        .map(|(total, before)| total - before);
    Some(each.zip(&random.arms).filter(|arm| arm.0 > 0.0))
}

impl Viewpoint<'_> {
    pub fn schedule_average(&self, schedule: u32) -> Option<f64> {
        let schedule = &self.model.schedules[schedule as usize];
        self.ledger.spend(schedule.values.len())?;
        schedule_average(schedule, self.model.plan.until)
    }

    /// Pays for a walk through an expression.
    pub fn walked<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        self.ledger.spend(1)?;
        self.ledger.spend(steps_of(expr)).map(|()| expr)
    }

    /// The value of an expression that reads nothing but the class.
    fn fixed(&self, expr: &Expr) -> Option<f64> {
        let is_open = |inner: &Expr| {
            inner.is_chance()
                || matches!(inner, Expr::Time | Expr::Local(_) | Expr::OfNode(..) | Expr::List(..))
                || matches!(inner, Expr::Read(read) if *read != Read::CustomerClass)
        };
        (!self.walked(expr)?.any(is_open))
            .then(|| Detached::new(&self.model.tables, |_| self.class as f64).value(expr).ok())?
    }

    fn arm<'e>(&self, arms: &'e [[Expr; 2]], otherwise: &'e Expr) -> Option<&'e Expr> {
        for [condition, value] in arms {
            if self.fixed(condition)? > 0.0 {
                return Some(value);
            }
        }
        Some(otherwise)
    }

    /// Adds each outcome of a setting to `found`, with its share of `chance`.
    pub fn outcomes(
        &self,
        expr: &Expr,
        chance: f64,
        found: &mut Vec<(Outcome, f64)>,
    ) -> Option<()> {
        let table = |list: &Expr| lists::table_index(list.constant()?);
        self.ledger.spend(1)?;
        match expr {
            Expr::Const(value) => found.push((Outcome::Value(*value), chance)),
            Expr::Read(Read::CustomerClass) => {
                found.push((Outcome::Value(self.class as f64), chance))
            }
            Expr::When(arms, otherwise) => match (&arms[..], self.arm(arms, otherwise)) {
                (_, Some(arm)) => self.outcomes(arm, chance, found)?,
                ([[condition @ Expr::Draw(_), then]], None) => {
                    let p = self.mean(condition)?;
                    self.outcomes(then, chance * p, found)?;
                    self.outcomes(otherwise, chance * (1.0 - p), found)?;
                }
                _ => return None,
            },
            Expr::Random(random) => {
                chances(random)?.try_for_each(|(p, arm)| self.outcomes(arm, chance * p, found))?
            }
            Expr::List(ListOp::Pick | ListOp::Cycle(_), operands, _) if operands.len() == 1 => {
                found.push((Outcome::AnyOf(table(&operands[0])?), chance))
            }
            Expr::List(ListOp::PickByTotals, operands, _) => {
                let (values, totals) = (
                    &self.model.tables[table(&operands[0])?],
                    &self.model.tables[table(&operands[1])?],
                );
                self.ledger.spend(values.len())?;
                let weights = totals
                    .iter()
                    .zip([&0.0].into_iter().chain(totals.iter()))
                    .map(|(total, before)| total - before);
                let whole = totals.last()?;
                found.extend(
                    values
                        .iter()
                        .zip(weights)
                        .map(|(&value, weight)| (Outcome::Value(value), chance * weight / whole)),
                );
            }
            // The copies that go on to the join would be counted there, so its flow is left unknown.
            Expr::List(ListOp::Fork, operands, _) if operands[3].constant() == Some(0.0) => {
                let branches = table(&operands[0])?;
                found.push((
                    Outcome::AnyOf(branches),
                    chance * self.model.tables[branches].len() as f64,
                ));
                found.push((Outcome::Value(operands[1].constant()?), f64::NAN));
            }
            _ => return None,
        }
        Some(())
    }

    /// Every value of a setting, with its chance.
    pub fn values(&self, expr: &Expr) -> Option<Vec<(f64, f64)>> {
        let mut found = Vec::new();
        self.outcomes(expr, 1.0, &mut found)?;
        let length = |found: &(Outcome, f64)| {
            if let Outcome::AnyOf(table) = found.0 { self.model.tables[table].len() } else { 1 }
        };
        self.ledger.spend(found.iter().map(length).sum())?;
        let spread = |(outcome, chance): (Outcome, f64)| match outcome {
            Outcome::Value(value) => vec![(value, chance)],
            Outcome::AnyOf(table) => self.model.tables[table]
                .iter()
                .map(|&value| (value, chance / self.model.tables[table].len() as f64))
                .collect(),
        };
        Some(found.into_iter().flat_map(spread).filter(|value| value.1 > 0.0).collect())
    }

    pub fn mean(&self, expr: &Expr) -> Option<f64> {
        self.ledger.spend(1)?;
        let mean = match expr {
            Expr::Read(Read::Schedule(schedule)) => self.schedule_average(*schedule)?,
            Expr::Read(Read::Attribute(slot)) => {
                self.mean_duration(self.ledger.attributes.get(slot)?)?
            }
            Expr::List(ListOp::Pick | ListOp::Cycle(_), operands, _) if operands.len() == 1 => {
                let index = lists::table_index(operands[0].constant()?)?;
                let table = &self.model.tables[index];
                let mean = &self.ledger.table_means[index];
                self.ledger.spend(if mean.get().is_some() { 0 } else { table.len() / 8 })?;
                *mean.get_or_init(|| table.iter().sum::<f64>() / table.len() as f64)
            }
            Expr::Phases(phases) if phases.is_coxian && phases.limits.is_none() => {
                let [rates, exits] = phases
                    .lists
                    .each_ref()
                    .map(|list| self.model.tables.get(lists::table_index(list.constant()?)?));
                self.ledger.spend(rates?.len())?;
                rates?
                    .iter()
                    .zip(exits?.iter())
                    .rfold(0.0, |rest, (rate, exit)| 1.0 / rate + (1.0 - exit) * rest)
            }
            Expr::When(arms, otherwise) if matches!(arms[..], [[Expr::Draw(_), _]]) => {
                let p = self.mean(&arms[0][0])?;
                p * self.mean(&arms[0][1])? + (1.0 - p) * self.mean(otherwise)?
            }
            Expr::Draw(draw) if draw.limits.is_none() => draw.sampler?.mean(),
            Expr::Draw(draw) => {
                let (sampler @ Sampler::Normal { mean, sd }, [low, high]) =
                    (draw.sampler?, constant_limits(&draw.limits)?)
                else {
                    return None;
                };
                let density = |x: f64| Normal::standard().pdf((x - mean) / sd);
                mean + sd * (density(low) - density(high))
                    / (sampler.tails(low).1 - sampler.tails(high).1)
            }
            Expr::Binary(op @ (Binary::Add | Binary::Subtract), pair) => {
                op.apply(self.mean(&pair[0])?, self.mean(&pair[1])?)
            }
            // Two draws are independent, but two reads of the clock or of the customer are not.
            Expr::Binary(Binary::Multiply, pair)
                if !pair.iter().all(|side| self.walked(side).is_none_or(may_be_linked)) =>
            {
                self.mean(&pair[0])? * self.mean(&pair[1])?
            }
            Expr::Binary(Binary::Divide, pair) => self.mean(&pair[0])? / self.fixed(&pair[1])?,
            Expr::When(arms, otherwise) if self.arm(arms, otherwise).is_some() => {
                self.mean(self.arm(arms, otherwise)?)?
            }
            Expr::Random(random) => {
                chances(random)?.map(|(p, arm)| Some(p * self.mean(arm)?)).sum::<Option<f64>>()?
            }
            _ => self.fixed(expr).or_else(|| {
                Some(self.values(expr)?.iter().map(|(value, chance)| value * chance).sum())
            })?,
        };
        Some(mean).filter(|mean| !mean.is_nan())
    }

    /// The mean of a duration. Who meets a schedule at which of its values is not known.
    pub fn mean_duration(&self, expr: &Expr) -> Option<f64> {
        (!self.walked(expr)?.follows_clock()).then(|| self.mean(expr))?
    }
}
