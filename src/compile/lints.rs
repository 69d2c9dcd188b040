//! Warnings about what is legal and seldom meant. Each says what to type to settle it.

use super::Checker;
use super::context::{Context, Here, Reads};
use super::names::Kind;
use super::sheet::Sheet;
use super::types::Typed;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{
    Binary, Discipline, Expr, Law, Recovery, Rules, Sampler, Schedule, Spec, Staffing, Timing,
    short,
};
use crate::syntax::tree::{Block, BlockKind};

impl Checker<'_> {
    /// Looks for a `normal` that the value of a duration may come from, raised by `shift`.
    pub(super) fn lint_duration(&mut self, expr: &Expr, shift: f64) {
        match expr {
            Expr::When(arms, otherwise) => arms
                .iter()
                .map(|arm| &arm[1])
                .chain([&**otherwise])
                .for_each(|arm| self.lint_duration(arm, shift)),
            Expr::Random(random) => {
                random.arms.iter().for_each(|arm| self.lint_duration(arm, shift))
            }
            Expr::Let(_, pair) => self.lint_duration(&pair[1], shift),
            Expr::Binary(op, pair) => match (op, pair[0].constant(), pair[1].constant()) {
                (Binary::Add, Some(more), _) => self.lint_duration(&pair[1], shift + more),
                (Binary::Add, _, Some(more)) => self.lint_duration(&pair[0], shift + more),
                (Binary::Subtract, _, Some(less)) => self.lint_duration(&pair[0], shift - less),
                (Binary::Multiply, Some(by), _) if by > 0.0 => {
                    self.lint_duration(&pair[1], shift / by)
                }
                (Binary::Multiply, _, Some(by)) if by > 0.0 => {
                    self.lint_duration(&pair[0], shift / by)
                }
                (Binary::Divide, _, Some(by)) if by > 0.0 => {
                    self.lint_duration(&pair[0], shift * by)
                }
                _ => {}
            },
            Expr::Draw(draw)
                if draw
                    .limits
                    .as_ref()
                    .is_none_or(|limits| limits[0].constant() == Some(f64::NEG_INFINITY)) =>
            {
                let Some(sampler @ Sampler::Normal { .. }) = draw.sampler else { return };
                let chance = sampler.tails(-shift).0;
                if chance > 1e-9 {
                    let chance = if chance < 1e-4 {
                        format!("{chance:.1e}")
                    } else {
                        format!("{chance:.4}")
                    };
                    let warning = Diagnostic::warning(format!(
                        "this `normal` gives a negative duration with a chance of {chance}, which would stop the run"
                    ));
                    self.warn(warning.at(draw.span).help("add `above: 0`, which raises the mean a little; or use `lognormal` or `gamma` with the same `mean` and `sd`"));
                }
            }
            _ => {}
        }
    }

    pub(super) fn lint_gaps(&mut self, expr: &Expr, span: Span) {
        let (mut fixed, mut varying) = (0, 0);
        expr.walk(&mut |inner| match inner {
            Expr::Draw(draw) if matches!(draw.law, Law::ExponentialRate | Law::ExponentialMean) => {
                let may_vary = |argument: &Expr| {
                    argument.follows_clock() || argument.any(|e| matches!(e, Expr::Local(_)))
                };
                if draw.arguments.iter().any(may_vary) { varying += 1 } else { fixed += 1 }
            }
            _ => {}
        });
        if expr.follows_clock() && (varying > 0 || fixed > 1) {
            let warning = Diagnostic::warning(
                "this gap is drawn at the rate of the last arrival, so it can jump over a peak",
            );
            self.warn(
                warning.at(span).help(
                    "write `arrival_rate = …` with the rate itself, which is followed exactly",
                ),
            );
        }
    }

    /// For a schedule that repeats at its last end.
    pub(super) fn lint_cycle(&mut self, schedule: &Schedule) {
        let (Some(unit), Some(period)) = (self.model.time_unit, schedule.period) else { return };
        let days = period * unit.milliseconds / 86_400e3;
        let is_whole = |x: f64| (x - x.round()).abs() < 1e-9 * x;
        if !is_whole(days) && !is_whole(1.0 / days) {
            let hours = if unit.name == "hour" {
                String::new()
            } else {
                format!(" ({} h)", short(days * 24.0))
            };
            let message = format!(
                "`{}` repeats every {} {}{hours}, so it slides against the day",
                schedule.name,
                short(period),
                unit.symbol
            );
            let help = format!(
                "add `period = {} day`, or `period = {}` if that cycle is meant",
                days.ceil(),
                short(period)
            );
            self.warn(Diagnostic::warning(message).at(schedule.span).help(help));
        }
    }

    pub(super) fn lint_settings(&mut self, block: &Block, sheet: &Sheet, spec: &Spec) {
        if let (Staffing::Shifts(index), Some(line), false) =
            (&spec.staffing, sheet.any("servers"), sheet.has("handover") || spec.is_sharing())
        {
            let Schedule { name, values, period, .. } = &self.model.schedules[*index as usize];
            let following = values.iter().skip(1).chain(period.and(values.first()));
            if values.iter().zip(following).any(|(a, b)| *a > 0.0 && *b > 0.0) {
                let warning = Diagnostic::warning(format!(
                    "two staffed shifts of `{name}` adjoin at `{}`, and `handover` is not set",
                    block.name.text
                ));
                let help = "write `handover = keep` for one crew that grows and shrinks, or `handover = replace` for a fresh crew that works beside the old one's overtime";
                self.warn(warning.at(line.value.span).help(help));
            }
        }
        for line in &sheet.lines {
            if let Some(reason) = idle_reason(line.info.name, block.kind, sheet, spec) {
                let warning = Diagnostic::warning(format!(
                    "`{}` has no effect at `{}`: {reason}",
                    line.info.name, block.name.text
                ));
                self.warn(warning.at(line.span).help("leave it out, or add what it needs"));
            }
        }
        let mut services = sheet.lines.iter().filter(|line| line.info.name == "service");
        if let (Some(_), Some(second)) = (&spec.batch, services.nth(1)) {
            let warning = Diagnostic::warning(
                "a batch mixes classes, and takes the `service` of its first customer",
            );
            let help = "to serve each class in batches of its own, give each a node; if this is meant, write one `service = if customer.class == …`";
            self.warn(warning.at(second.span).help(help));
        }
        if let Some(hook) =
            sheet.hooks[3].filter(|_| !sheet.has("patience") && !sheet.has("timeout"))
        {
            self.warn(
                Diagnostic::warning("`on renege` has no effect: nobody reneges here")
                    .at(hook.name.span)
                    .help("add `patience` or `timeout`, or leave it out"),
            );
        }
    }

    pub(super) fn check_unused(&mut self) {
        let unused: Vec<usize> = (0..self.symbols.all.len())
            .filter(|&symbol| !self.symbols.all[symbol].is_used)
            .collect();
        let (outputs, inputs) = (self.model.outputs.clone(), self.inputs.clone());
        // What only an unused function mentions is left alone: one warning is enough.
        for &symbol in &unused {
            if let Kind::Function(function) = self.symbols.all[symbol].kind {
                let reads = Reads::VISIT.and(Reads::SERVER).and(Reads::RESULTS);
                let here = (self.model.nodes > 0).then_some(Here { place: 0, index: Some(1) });
                let context = Context {
                    here,
                    is_dead: true,
                    setting: "unused",
                    ..Context::new("a distribution", function.name.span, reads)
                };
                self.within(context, |checker| {
                    checker.body(symbol, vec![Typed::poison(); function.parameters.len()], false)
                });
            }
        }
        (self.model.outputs, self.inputs) = (outputs, inputs);
        for symbol in unused.into_iter().filter(|_| self.errors.is_empty()).collect::<Vec<_>>() {
            let symbol = &self.symbols.all[symbol];
            let keyword = symbol.keyword();
            // A used file is a library, and need not be used in full.
            if !symbol.is_used
                && symbol.name.span.file == 0
                && !matches!(keyword, "node" | "source" | "track" | "measure")
            {
                let name = &symbol.name.text;
                let (message, help) = match keyword {
                    "class" => (
                        format!("no customer is ever of the class `{name}`"),
                        format!(
                            "give it arrivals, as in `arrival_rate for {name} = …`, or remove it"
                        ),
                    ),
                    "pool" => (
                        format!("nothing uses the pool `{name}`"),
                        format!("write `uses = {name}` in a node, or remove it"),
                    ),
                    _ => (
                        format!("nothing uses the {keyword} `{name}`"),
                        "use it, or remove it".to_owned(),
                    ),
                };
                self.warn(Diagnostic::warning(message).at(symbol.name.span).help(help));
            }
        }
    }

    pub(super) fn lint_aggregates(&mut self) {
        for (span, over_customers) in std::mem::take(&mut self.blind_aggregates)
            .into_iter()
            .filter(|_| self.model.features.can_lose)
            .collect::<Vec<_>>()
        {
            let (who, condition) = match over_customers {
                true => (
                    "lost customers too, with the time they had waited",
                    "outcome == \"completed\"",
                ),
                false => {
                    ("those who gave up or were turned away too", "record_type == \"service\"")
                }
            };
            let warning =
                Diagnostic::warning(format!("this reads `waiting_time` and counts {who}")).at(span);
            self.warn(warning.help(format!("their short waits look like good service, so add `{condition}`: after `where` to leave them out, or with `and` in a `share` to count them as failures")));
        }
    }
}

/// Why a setting does nothing, if it does not. A parameter may have turned its partner off, so what
/// counts is whether that is written.
fn idle_reason(name: &str, block: BlockKind, sheet: &Sheet, spec: &Spec) -> Option<&'static str> {
    let has_any = |names: &[&str]| names.iter().any(|name| sheet.has(name));
    let is_unlimited = matches!(spec.staffing, Staffing::Fixed(f64::INFINITY))
        && !spec.is_pooled()
        && spec.batch.is_none();
    let never_waits = is_unlimited
        || matches!(
            (spec.discipline, &spec.staffing),
            (Discipline::Sharing { limit: f64::INFINITY, .. }, Staffing::Fixed(1.0..))
        ) && !spec.is_pooled()
            && spec.breakdowns.is_none();
    let has_priorities = spec.any_class(|rules: &Rules| {
        rules.fixed_priority().is_none() || rules.fixed_priority() != spec.rules[0].fixed_priority()
    });
    let is_fixed = matches!(spec.staffing, Staffing::Fixed(_));
    let reroutes = spec.preempt == Some(Recovery::Reroute)
        || spec.shift_end == Some(Recovery::Reroute)
        || sheet.has("uses");
    let (is_idle, reason) = match name {
        "shift_end" | "handover" if is_fixed && spec.is_pooled() => {
            (true, "its own `servers` never change, and a pool takes this setting itself")
        }
        "shift_end" | "handover" if is_fixed => (true, "its `servers` never change"),
        "shift_end" => (
            matches!(spec.staffing, Staffing::Slots { count_busy: false, .. }),
            "nobody is in excess without `slots_count_busy = true`",
        ),
        "discipline" => (
            is_unlimited
                && spec.discipline != Discipline::Fifo
                && !matches!(spec.discipline, Discipline::RoundRobin { .. }),
            "nobody ever waits there",
        ),
        "priority" | "preempt" | "patience" | "waiting_room" | "change_after" if never_waits => {
            (true, "nobody ever waits there")
        }
        "preempt" => (spec.preempt.is_some() && !has_priorities, "everyone has the same priority"),
        "priority" => (!has_priorities && !spec.is_pooled(), "everyone has the same priority"),
        "overflow_to" => (!sheet.has("waiting_room"), "it is never full without `waiting_room`"),
        "baulk_to" => (!sheet.has("baulk"), "nobody baulks without `baulk`"),
        "renege_to" => {
            (!has_any(&["patience", "timeout"]), "nobody reneges without `patience` or `timeout`")
        }
        "reroute_to" => (!reroutes, "neither `preempt` nor `shift_end` is `reroute`"),
        "change_to" => (!sheet.has("change_after"), "nobody changes class without `change_after`"),
        "slots_count_busy" => (!sheet.has("slots"), "it has no `slots`"),
        "service_batch_timeout" => {
            (!sheet.has("service_batch_min"), "no batch waits without `service_batch_min`")
        }
        "route" => (spec.arrivals.is_empty(), "a route is for outside arrivals, and it has none"),
        "arrival_batch" => (
            spec.arrivals.iter().all(|arrival| arrival.timing == Timing::Initial),
            "it has no stream of outside arrivals",
        ),
        "class" => (
            spec.arrivals.iter().all(|arrival| arrival.class.is_some()),
            "it has no outside arrivals without a class; `become` changes a class",
        ),
        "next" => (
            block == BlockKind::Source && spec.rules.iter().all(|rules| rules.route.is_some()),
            "every customer has a `route`",
        ),
        _ => return None,
    };
    is_idle.then_some(reason)
}
