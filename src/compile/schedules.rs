//! A `schedule` declaration in, a step function out.

use super::budget::Cost;
use super::context::{Context, Reads};
use super::settings::Wants;
use super::types::{Typed, dimension};
use super::unknown::did_you_mean;
use super::{Checker, either};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Expr, Read, Schedule, Type, short};
use crate::syntax::tree::{self, EntryKind};
use std::collections::BTreeMap;

const SETTINGS: [&str; 5] = ["values", "each", "ends", "period", "offset"];

#[derive(Default)]
struct Steps {
    ends: Vec<(f64, Span)>,
    values: Vec<f64>,
    types: Vec<(Type, Span)>,
    is_bare: bool,
}

impl Checker<'_> {
    pub(super) fn schedule(&mut self, tree: &tree::Schedule, index: u32) -> Typed {
        let context = Context {
            setting: "schedule",
            ..Context::new("a schedule", tree.name.span, Reads::NOTHING)
        };
        let Some((schedule, typed)) =
            self.within(context, |checker| checker.build_schedule(tree)).0
        else {
            return Typed::poison();
        };
        self.model.schedules[index as usize] = schedule;
        Typed { expr: Expr::Read(Read::Schedule(index)), ..typed }
    }

    fn refuse<T>(&mut self, message: impl Into<String>, span: Span, help: &str) -> Option<T> {
        self.error(Diagnostic::error(message).at(span).help(help));
        None
    }

    fn build_schedule(&mut self, tree: &tree::Schedule) -> Option<(Schedule, Typed)> {
        let (name, span, errors) = (&tree.name.text, tree.name.span, self.error_count);
        let (mut steps, mut settings, mut otherwise) = (Steps::default(), BTreeMap::new(), None);
        let is_slots = tree.entries.iter().any(|entry| matches!(entry.kind, EntryKind::At(_)));
        for entry in &tree.entries {
            match &entry.kind {
                EntryKind::Until(_) | EntryKind::Else if is_slots => {
                    return self.refuse(
                        "a schedule of slots has only `at` lines",
                        entry.span,
                        "use `at` for slots or `until` for steps, in separate schedules",
                    );
                }
                EntryKind::Until(_) | EntryKind::Else if otherwise.is_some() => {
                    return self.refuse(
                        "this step comes after `else`, which lasts for ever",
                        entry.span,
                        "move the `else` to the end",
                    );
                }
                EntryKind::Until(end) | EntryKind::At(end) => {
                    let time = self.wanted(end, Wants::Duration, "until 8 => 2").expr.constant();
                    steps.ends.push((time.unwrap_or(f64::NAN), end.span));
                    self.add_value(&entry.value, &mut steps);
                }
                EntryKind::Else => otherwise = Some(&entry.value),
                EntryKind::Setting(word) if !SETTINGS.contains(&word.text.as_str()) => {
                    let help = did_you_mean(&word.text, SETTINGS).unwrap_or_else(|| {
                        format!("it takes {}, and steps such as `until 8 => 2`", either(SETTINGS))
                    });
                    self.refuse::<()>(
                        format!("a schedule has no setting `{}`", word.text),
                        word.span,
                        &help,
                    );
                }
                EntryKind::Setting(word) => {
                    if settings.insert(word.text.as_str(), &entry.value).is_some() {
                        self.refuse::<()>(
                            format!("`{}` is set twice", word.text),
                            word.span,
                            "keep one",
                        );
                    }
                }
            }
        }
        self.listed_steps(&settings, span, &mut steps)?;
        if let Some(value) = otherwise {
            steps.ends.push((f64::INFINITY, value.span));
            self.add_value(value, &mut steps);
        }
        let mut time = |word: &str, wants| {
            settings
                .get(word)
                .map(|tree| (self.wanted(tree, wants, "period = 24").expr.constant(), tree.span))
        };
        let (period, offset) = (time("period", Wants::Span), time("offset", Wants::Duration));
        let ty = self.shared_type(
            "the values of a schedule",
            steps.types.iter().map(|(ty, span)| (ty, *span)),
        )?;
        if self.error_count > errors
            || steps.values.iter().chain(steps.ends.iter().map(|end| &end.0)).any(|x| x.is_nan())
        {
            return None;
        }
        if let Some((Some(f64::INFINITY), span)) = offset {
            return self.refuse(
                "with an `offset` of `inf`, the schedule never begins",
                span,
                "give it a time",
            );
        }
        let offset = offset.map_or(Some(0.0), |offset| offset.0)?;
        let mut schedule = Schedule {
            name: name.clone(),
            span,
            ends: self.ends(&steps, is_slots, span)?,
            values: steps.values,
            period: None,
            offset,
            is_slots,
        };
        self.set_period(&mut schedule, period.and_then(|(period, span)| Some((period?, span))))?;
        Some((schedule, Typed::value(0.0, ty).bare_if(steps.is_bare)))
    }

    fn add_value(&mut self, tree: &tree::Expr, steps: &mut Steps) {
        let typed = self.number(tree, "a schedule");
        steps.values.push(typed.expr.constant().unwrap_or(f64::NAN));
        steps.is_bare |= typed.is_bare;
        steps.types.push((typed.ty, tree.span));
    }

    /// The steps of `values`, with `each` or `ends`.
    fn listed_steps(
        &mut self,
        settings: &BTreeMap<&str, &tree::Expr>,
        span: Span,
        steps: &mut Steps,
    ) -> Option<()> {
        let help = "write `values = […], each = LENGTH`, or `values = […], ends = […]`";
        let (values, lengths) =
            match (settings.get("values"), settings.get("each"), settings.get("ends")) {
                (None, None, None) => return Some(()),
                _ if !steps.ends.is_empty() => {
                    return self.refuse(
                        "this schedule has both a list of `values` and single steps",
                        span,
                        "use one form or the other",
                    );
                }
                (Some(values), Some(lengths), None) | (Some(values), None, Some(lengths)) => {
                    (*values, *lengths)
                }
                _ => return self.refuse("`values` goes with one of `each` and `ends`", span, help),
            };
        let list = self.number_list(values, "`values`")?;
        let elements = self.elements(&list.expr)?;
        // Each step has a value, an end and the place of that end.
        self.pay(Cost::Elements, 4 * elements.len(), values.span)?;
        steps.values = elements.to_vec();
        steps.is_bare = list.is_bare;
        let element = if list.ty == super::types::list_of(Type::Truth) {
            Type::Truth
        } else {
            Type::Number(dimension(&list.ty))
        };
        steps.types.push((element, values.span));
        let ends: Vec<f64> = if settings.contains_key("each") {
            let each = self.wanted(lengths, Wants::Span, "each = 8").expr.constant()?;
            (1..=steps.values.len()).map(|step| step as f64 * each).collect()
        } else {
            let ends = self.wanted(lengths, Wants::Dates, "ends = [8, 16, 24]");
            self.elements(&ends.expr)?.to_vec()
        };
        if ends.len() != steps.values.len() {
            return self.refuse(
                format!("there are {} values and {} ends", steps.values.len(), ends.len()),
                lengths.span,
                "give one end for each value",
            );
        }
        steps.ends = ends.into_iter().map(|end| (end, lengths.span)).collect();
        Some(())
    }

    fn ends(&mut self, steps: &Steps, is_slots: bool, span: Span) -> Option<Vec<f64>> {
        if steps.ends.is_empty() {
            return self.refuse(
                "this schedule has no steps",
                span,
                "add one, such as `until 8 => 2`",
            );
        }
        let mut last = if is_slots { f64::NEG_INFINITY } else { 0.0 };
        for (step, &(end, span)) in steps.ends.iter().enumerate() {
            if end <= last || is_slots && end.is_infinite() {
                // Single steps are quoted as written, so that a clock time stays one.
                let [this, before] = match step.checked_sub(1).map(|before| steps.ends[before].1) {
                    Some(before) if before != span && end.is_finite() => {
                        [span, before].map(|span| format!("`{}`", self.quote(span)))
                    }
                    _ => [end, last].map(short),
                };
                let message =
                    format!("the times of a schedule must rise, but {this} follows {before}");
                return self.refuse(message, span, "give each step's end on the clock, not its length; split a step across midnight in two, with `until 24:00`");
            }
            last = end;
        }
        Some(steps.ends.iter().map(|end| end.0).collect())
    }

    fn set_period(&mut self, schedule: &mut Schedule, period: Option<(f64, Span)>) -> Option<()> {
        let last = *schedule.ends.last()?;
        let Some((period, span)) = period else {
            if last == 0.0 {
                return self.refuse(
                    "a lone slot at 0 would repeat without end",
                    schedule.span,
                    "say how often with `period = …`",
                );
            }
            schedule.period = last.is_finite().then_some(last);
            self.lint_cycle(schedule);
            return Some(());
        };
        if last.is_infinite() {
            return self.refuse(
                "a schedule with `else` never repeats, so it has no `period`",
                span,
                "leave out one of them; with `period`, the value after the last step is 0",
            );
        } else if period < last * (1.0 - 1e-12) {
            return self.refuse(
                format!(
                    "`period` is {}, but the schedule goes on to {}",
                    short(period),
                    short(last)
                ),
                span,
                "make it at least that long",
            );
        }
        if period > last * (1.0 + 1e-12) && !schedule.is_slots {
            schedule.ends.push(period);
            schedule.values.push(0.0);
        } else if period <= last * (1.0 + 1e-12) {
            *schedule.ends.last_mut()? = period;
        }
        schedule.period = period.is_finite().then_some(period);
        Some(())
    }
}
