//! The arrival settings of a node or a source.

use super::budget::Cost;
use super::sheet::{Line, Sheet, Site};
use super::values::{make_setting, out_of_range, rounded_to_fit};
use super::{Checker, Gap};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Arrival, Assignment, Expr, ListOp, Read, Spec, Target, Timing, bounds, short};
use crate::syntax::tree::{Block, BlockKind};
use std::sync::Arc;

pub(super) fn timing(setting: &str) -> Option<Timing> {
    match setting {
        "initial" => Some(Timing::Initial),
        "interarrival" => Some(Timing::Gaps),
        "arrival_rate" => Some(Timing::Rate),
        "arrival_times" => Some(Timing::Dates),
        _ => None,
    }
}

impl Checker<'_> {
    pub(super) fn arrivals(
        &mut self,
        block: &Block,
        sheet: &Sheet,
        spec: &mut Spec,
        site: &mut Site,
    ) {
        let lines: Vec<(Line, Timing)> =
            sheet.lines.iter().filter_map(|line| Some((*line, timing(line.info.name)?))).collect();
        let class_setting = sheet.any("class").map(|line| self.setting_of(line, site));
        let batches = sheet.lines.iter().filter(|line| line.info.name == "arrival_batch");
        let batches: Vec<(Line, Arc<Expr>)> =
            batches.map(|&line| (line, Arc::new(self.value_of(line, site).expr))).collect();
        for (place, &(line, timing)) in lines.iter().enumerate() {
            let is_rival = |(other, its): &&(Line, Timing)| {
                (*its == Timing::Initial) == (timing == Timing::Initial)
                    && (other.class == line.class || other.class.is_none() || line.class.is_none())
            };
            if let Some((first, _)) = lines[..place].iter().find(is_rival) {
                self.refuse_rivals(line, *first);
            }
            if line.class.is_none()
                && class_setting.is_none()
                && !self.model.classes.is_empty()
                && !sheet.has_strays
            {
                let (name, class) = (line.info.name, &self.model.classes[0]);
                let error = Diagnostic::error(format!(
                    "the model has classes, but these arrivals at `{}` have none",
                    block.name.text
                ));
                self.lack(
                    error
                        .at(line.span)
                        .help(format!("add `class = {class}`, or write `{name} for {class} = …`")),
                    Gap::Part,
                );
            }
            let setting = self.setting_of(line, site);
            self.check_timing(timing, &setting.expr, setting.span);
            let own_batch = [line.class, None]
                .iter()
                .find_map(|class| batches.iter().find(|batch| batch.0.class == *class));
            let batch = own_batch.filter(|_| timing != Timing::Initial).map(|(batch, expr)| {
                let key = line.class.map_or("", |class| self.model.class_name(class));
                make_setting(
                    "arrival_batch",
                    key,
                    expr.clone(),
                    batch.value.span,
                    &mut site.streams,
                )
            });
            let class_setting = class_setting.clone().filter(|_| line.class.is_none());
            spec.arrivals.push(Arrival {
                timing,
                setting,
                class: line.class,
                class_setting,
                batch,
                written: line.span.start,
            });
        }
        for (batch, _) in
            batches.iter().filter(|batch| batch.0.class.is_some() && !lines.is_empty())
        {
            if !lines
                .iter()
                .any(|(line, timing)| line.class == batch.class && *timing != Timing::Initial)
            {
                let error = Diagnostic::error(
                    "this `arrival_batch` is for a class that has no arrivals of its own here",
                )
                .at(batch.span);
                self.error(error.help("give the class a stream, as in `arrival_rate for CLASS = …`, or leave out the `for`"));
            }
        }
        if !lines.is_empty() && !self.budget.is_spent {
            for (attribute, expr, span) in &self.symbols.attributes.clone() {
                if self
                    .pay(Cost::Steps, 1, *span)
                    .and(self.pay_for_copies(expr, 1, *span))
                    .is_none()
                {
                    break;
                }
                let value = make_setting(
                    "attribute",
                    &self.model.attributes[*attribute as usize],
                    expr.clone(),
                    *span,
                    &mut site.streams,
                );
                spec.attributes.push(Assignment { target: Target::Attribute(*attribute), value });
            }
        }
        match block.kind {
            BlockKind::Source if !sheet.has_strays => self.check_source(block, sheet, spec),
            _ => spec
                .rules
                .iter()
                .filter_map(|rules| rules.route.as_ref())
                .for_each(|route| self.check_start(&route.expr, route.span, site)),
        }
    }

    fn refuse_rivals(&mut self, line: Line, first: Line) {
        let (message, help) = match line.class == first.class {
            true => (
                format!("`{}` and `{}` cannot go together", first.info.name, line.info.name),
                "keep one; a further stream of arrivals can come from a `source`",
            ),
            false => (
                "a node's arrivals are all `for` a class, or one plain stream".to_owned(),
                "give each of them a `for`",
            ),
        };
        self.error(Diagnostic::error(message).at(line.span).at(first.span).help(help));
    }

    fn check_timing(&mut self, timing: Timing, expr: &Expr, span: Span) {
        match timing {
            Timing::Rate if expr.reads_time() && !bounds::can_bound(expr) => {
                let error = Diagnostic::error(
                    "`arrival_rate` cannot follow `t` through a list that is worked out from it",
                )
                .at(span);
                self.error(error.help(
                    "index a list with it, as in `rates[floor(t) % 24 + 1]`, or use a `schedule`",
                ));
            }
            Timing::Rate => {
                self.check_schedule_values(expr, super::settings::Wants::Rate, "arrival_rate", span)
            }
            Timing::Gaps => self.lint_gaps(expr, span),
            Timing::Initial | Timing::Dates => {}
        }
    }

    /// If a setting is a schedule's name, each of its values must suit the setting.
    pub(super) fn check_schedule_values(
        &mut self,
        expr: &Expr,
        wants: super::settings::Wants,
        name: &str,
        span: Span,
    ) {
        let Expr::Read(Read::Schedule(index)) = expr else { return };
        let steps = self.model.schedules[*index as usize].values.len();
        if self.pay(Cost::Effort, 4 * steps, span).is_none() {
            return;
        }
        let schedule = &mut self.model.schedules[*index as usize];
        schedule.values.iter_mut().for_each(|value| *value = rounded_to_fit(wants, *value));
        if let Some((value, rule)) =
            schedule.values.iter().find_map(|&value| Some((value, out_of_range(wants, value)?)))
        {
            let message = format!(
                "`{name}` must be {rule}, but `{}` has a value of {}",
                schedule.name,
                short(value)
            );
            let error = Diagnostic::error(message).at(span).label(schedule.span, "declared here");
            self.error(error.help("change that value"));
        }
    }

    fn check_source(&mut self, block: &Block, sheet: &Sheet, spec: &Spec) {
        let (name, span) = (&block.name.text, block.name.span);
        let classes = |arrival: &Arrival| match (
            arrival.class,
            arrival.class_setting.as_ref().and_then(|setting| setting.constant()),
        ) {
            (Some(class), _) => vec![usize::from(class)],
            (None, Some(class)) => vec![class as usize],
            (None, None)
                if self.model.classes.is_empty() || !(sheet.has("next") || sheet.has("route")) =>
            {
                vec![0]
            }
            (None, None) => Vec::new(),
        };
        let mut served = spec.arrivals.iter().flat_map(classes).map(|class| &spec.rules[class]);
        if spec.arrivals.is_empty() {
            let error = Diagnostic::error(format!("the source `{name}` has no arrivals")).at(span);
            self.lack(
                error.help("add `arrival_rate`, `interarrival` or `arrival_times`"),
                Gap::Part,
            );
        } else if served.any(|rules| rules.next.is_none() && rules.route.is_none()) {
            let error =
                Diagnostic::error(format!("the source `{name}` sends its customers nowhere"))
                    .at(span);
            self.lack(
                error.help("add `next = NODE` or `route = […]`, for every class that it has"),
                Gap::Part,
            );
        }
    }

    fn check_start(&mut self, route: &Expr, span: Span, site: &mut Site) {
        let Some(here) = site.here else { return };
        // What is right for one member of an array is wrong for the others.
        site.is_personal |= here.index.is_some();
        if let Some(start) = self.wrong_start(route, f64::from(here.place)) {
            let name = &self.model.place(here.place).name;
            let start = start.map_or("is empty".to_owned(), |first| {
                format!("starts at `{}`", self.model.destination_name(first))
            });
            let error =
                Diagnostic::error(format!("a route of customers who arrive at `{name}` {start}"))
                    .at(span);
            let first = if here.index.is_some() { "here" } else { name };
            self.error(error.help(format!("a node's route begins with that node: write `[{first}, …]`, or move the arrivals to a `source`, whose route begins anywhere")));
        }
    }

    /// The first step of a route that will plainly be taken and does not start at `node`.
    fn wrong_start(&self, route: &Expr, node: f64) -> Option<Option<f64>> {
        match route {
            Expr::Const(_) => {
                Some(self.elements(route)?.first().copied()).filter(|first| *first != Some(node))
            }
            Expr::Let(_, pair) => self.wrong_start(&pair[1], node),
            Expr::List(ListOp::Splice, steps, _) => {
                self.wrong_start(steps.first()?, node).filter(Option::is_some)
            }
            Expr::Random(random) => {
                let totals = random.totals.as_ref()?;
                let chance = |arm: usize| {
                    totals.get(arm).unwrap_or(&1.0)
                        - arm.checked_sub(1).map_or(0.0, |before| totals[before])
                };
                random
                    .arms
                    .iter()
                    .enumerate()
                    .filter(|(arm, _)| chance(*arm) > 0.0)
                    .find_map(|(_, arm)| self.wrong_start(arm, node))
            }
            // A condition may never hold for this node's arrivals, so every branch must be wrong.
            Expr::When(arms, otherwise) => self
                .wrong_start(otherwise, node)
                .filter(|_| arms.iter().all(|arm| self.wrong_start(&arm[1], node).is_some())),
            _ => None,
        }
    }
}
