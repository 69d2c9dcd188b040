//! Whether a run can end, as far as that is plain without running it.

use super::features::specs;
use super::reach::sources;
use super::{Checker, Gap};
use crate::diagnostic::Diagnostic;
use crate::model::{Binary, Expr, Field, Model, Read, Sampler, Timing, lists};
use std::collections::HashMap;

impl Checker<'_> {
    pub(super) fn check_end(&mut self, can_complete: bool) {
        let (model, plan) = (&self.model, &self.model.plan);
        let features = model.features;
        let tables = &mut HashMap::new();
        let endless = specs(model)
            .flat_map(|spec| &spec.arrivals)
            .find(|arrival| is_endless(arrival.timing, &arrival.setting.expr, model, tables));
        let is_closed = !can_complete
            && !features.can_lose
            && !features.can_deadlock
            && specs(model).any(|spec| !spec.arrivals.is_empty());
        let awaits_deadlock = plan.stop_when.as_ref().is_some_and(|stop| {
            matches!(*stop.expr, Expr::Read(Read::State { field: Field::Deadlocked, .. }))
        });
        let is_open = plan.until.is_infinite()
            && (plan.stop_when.is_none() || awaits_deadlock && !features.can_deadlock);
        let error = |message: &str, help: &str| {
            Diagnostic::error(format!("the run would never end: {message}"))
                .at(plan.span)
                .help(help)
        };
        let error = match endless {
            _ if plan.auto_warmup && features.follows_clock => {
                let error = Diagnostic::error("`warmup = auto` looks for a steady state, and this model varies with the clock").at(plan.span);
                error.help("warm up for whole cycles instead, as in `warmup = 1 week`")
            }
            Some(_) if is_open && awaits_deadlock && plan.customers.is_none() => {
                error("this network cannot deadlock", "add `until`, or a `waiting_room` on a loop")
            }
            Some(arrival) if is_open && plan.customers.is_none() => error(
                "`until` is `inf`, and arrivals go on",
                "give `until` a time, or add `customers` or `stop_when`",
            )
            .label(arrival.setting.span, "these go on"),
            _ if is_open && (is_closed || !can_complete && endless.is_some()) => {
                error("no customer can reach `exit`", "give `until` a time, or add `stop_when`")
            }
            _ if plan.cooldown.is_infinite() && plan.until.is_finite() && is_closed => {
                error("`cooldown` is `inf`, and no customer can leave", "give `cooldown` a length")
            }
            _ => return,
        };
        self.lack(error, Gap::End);
    }
}

/// Whether a constant `inf` may become the value of `expr`. `tables` remembers the lists it has read.
fn may_be_infinite(expr: &Expr, model: &Model, tables: &mut HashMap<usize, bool>) -> bool {
    let mut found = false;
    sources(expr, 0, &mut HashMap::new(), &mut |value, depth| {
        let holds_inf = |table: usize| {
            let elements = model.tables.get(table);
            *tables
                .entry(table)
                .or_insert_with(|| elements.is_some_and(|all| all.contains(&f64::INFINITY)))
        };
        found |= match depth {
            0 => value.is_infinite(),
            1 => lists::table_index(value).is_some_and(holds_inf),
            _ => true,
        };
    });
    found
}

fn is_endless(
    timing: Timing,
    expr: &Expr,
    model: &Model,
    tables: &mut HashMap<usize, bool>,
) -> bool {
    match (timing, expr) {
        (Timing::Rate, Expr::Const(rate)) => *rate > 0.0,
        (Timing::Rate, Expr::Read(Read::Schedule(schedule))) => {
            model.schedules[*schedule as usize].most_from(f64::MAX) > 0.0
        }
        (Timing::Rate, _) => expr.reads_time(),
        (Timing::Gaps, _) => {
            let mut is_open = |expr: &Expr| may_be_infinite(expr, model, tables);
            let mut may_end = is_open(expr);
            expr.walk(&mut |inner| {
                may_end |= match inner {
                    Expr::Time | Expr::Read(_) | Expr::OfNode(..) => true,
                    Expr::Draw(draw) => {
                        matches!(draw.sampler, None | Some(Sampler::Fixed(f64::INFINITY)))
                    }
                    Expr::Binary(Binary::Divide, pair)
                        if pair[1].constant().is_none_or(|by| by == 0.0) =>
                    {
                        true
                    }
                    Expr::Binary(_, pair) => pair.iter().any(&mut is_open),
                    Expr::Unary(_, operand) => is_open(operand),
                    Expr::Let(_, pair) => is_open(&pair[0]),
                    _ => false,
                }
            });
            !may_end
        }
        (Timing::Initial | Timing::Dates, _) => false,
    }
}
