//! A setting's value: compiled in its context, held to what the setting wants, and given its stream.

use super::Checker;
use super::context::{Context, Reads};
use super::settings::Wants;
use super::sheet::{Line, Site};
use super::types::{PLAIN, Typed, common, describe, is_numeric};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Dimension, Expr, Form, Read, Setting, Type, key_of, short};
use crate::syntax::tree::{self, ExprKind};
use std::sync::Arc;

pub(super) fn make_setting(
    name: &'static str,
    key: &str,
    expr: Arc<Expr>,
    span: Span,
    streams: &mut Vec<u64>,
) -> Setting {
    let form = Form::of(&expr);
    let mut stream = 0;
    // The engine draws for these two itself.
    if matches!(name, "arrival_rate" | "baulk") || expr.any(Expr::is_chance) {
        stream = streams.len() as u32;
        streams.push(key_of(&format!("{name}/{key}")));
    }
    Setting { form, stream, name, span, expr }
}

/// Arithmetic such as `0.07 * 100` misses a whole number, or an end of a range, by a rounding error.
pub(super) fn rounded_to_fit(wants: Wants, value: f64) -> f64 {
    let is_near = (value - value.round()).abs() <= 1e-12 * value.abs().clamp(1.0, 1e6);
    let is_for_whole = matches!(wants, Wants::Count | Wants::Several | Wants::Probability);
    if is_for_whole && is_near && out_of_range(wants, value).is_some() {
        value.round() + 0.0
    } else {
        value
    }
}

/// Why a constant is not what is wanted.
pub(super) fn out_of_range(wants: Wants, value: f64) -> Option<&'static str> {
    let is_whole = value.floor() == value;
    let (holds, rule) = match wants {
        Wants::Duration | Wants::Length => (value >= 0.0, "0 or more"),
        Wants::Span => (value > 0.0, "more than 0"),
        Wants::Rate => (value >= 0.0 && value.is_finite(), "finite and 0 or more"),
        Wants::Count => (value >= 0.0 && is_whole, "a whole number, 0 or more"),
        Wants::Several => ((1.0..=9e15).contains(&value) && is_whole, "a whole number, 1 or more"),
        Wants::Probability => ((0.0..=1.0).contains(&value), "a probability, from 0 to 1"),
        Wants::Fraction => (value > 0.0 && value < 1.0, "a share between 0 and 1"),
        _ => (true, ""),
    };
    (!holds).then_some(rule)
}

impl Checker<'_> {
    pub(super) fn global_setting(
        &mut self,
        name: &'static str,
        key: &str,
        expr: Expr,
        span: Span,
    ) -> Setting {
        make_setting(name, key, Arc::new(expr), span, &mut self.symbols.streams)
    }

    /// Does `work` in the context of a setting of `site`.
    pub(super) fn at_site<T>(
        &mut self,
        line: Line,
        reads: Reads,
        site: &mut Site,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let context = Context {
            setting: line.info.name,
            here: site.here,
            ..Context::new(format!("`{}`", line.info.name), line.span, reads)
        };
        let (result, context) = self.within(context, work);
        site.is_personal |= context.is_personal;
        result
    }

    pub(super) fn value_of(&mut self, line: Line, site: &mut Site) -> Typed {
        let example = format!("{} = {}", line.info.name, line.info.example);
        self.at_site(line, line.info.reads, site, |checker| {
            checker.wanted(line.value, line.info.wants, &example)
        })
    }

    /// A setting with one stream, for its line's class or for all.
    pub(super) fn setting_of(&mut self, line: Line, site: &mut Site) -> Setting {
        let expr = Arc::new(self.value_of(line, site).expr);
        make_setting(
            line.info.name,
            line.class.map_or("", |class| self.model.class_name(class)),
            expr,
            line.value.span,
            &mut site.streams,
        )
    }

    /// A constant that belongs to no node. `what` names it in messages.
    pub(super) fn constant(&mut self, tree: &tree::Expr, what: &str, wants: Wants) -> Option<f64> {
        self.within(Context::new(what, tree.span, Reads::NOTHING), |checker| {
            checker.wanted(tree, wants, "")
        })
        .0
        .expr
        .constant()
    }

    /// Compiles a value in the current context. `example` shows a right one, if it is not empty.
    pub(super) fn wanted(&mut self, tree: &tree::Expr, wants: Wants, example: &str) -> Typed {
        let typed = match wants {
            Wants::Route => return self.route(tree),
            Wants::Truth => return self.condition(tree),
            _ => self.expr(tree),
        };
        let (what, span) = (self.context.what.clone(), tree.span);
        let fallback = if example.is_empty() {
            "change the value".to_owned()
        } else {
            format!("for example `{example}`")
        };
        let element = if let Type::List(element) = &typed.ty { Some(&**element) } else { None };
        let (fits, noun) = match wants {
            Wants::Node => (typed.ty == Type::Node, "a node"),
            Wants::NodeOrFork => (matches!(typed.ty, Type::Node | Type::Fork), "a node"),
            Wants::Class => (typed.ty == Type::Class, "a class"),
            Wants::Pools => (
                matches!(element.unwrap_or(&typed.ty), Type::Pool | Type::Unknown),
                "a pool or a list of pools",
            ),
            Wants::Slots => (
                matches!(typed.expr, Expr::Read(Read::Schedule(i)) if self.model.schedules[i as usize].is_slots),
                "a schedule of `at` lines",
            ),
            Wants::Dates => (element.is_some_and(is_numeric), "a list of times"),
            _ => return self.wanted_number(typed, wants, tree, &fallback),
        };
        if typed.is_poison()
            || fits && (wants != Wants::Dates || self.check_unit(&typed, wants, tree))
        {
            return typed;
        }
        let text = self.quote(span);
        let help = match (wants, &typed.ty) {
            _ if fits => return Typed::poison(),
            (Wants::Node | Wants::NodeOrFork, Type::List(element)) if is_numeric(element) => {
                "name each node with its chance, as in `random { 0.3 => a, else => exit }`"
                    .to_owned()
            }
            (Wants::Node | Wants::NodeOrFork, Type::Number(_)) => {
                "nodes go by name, not by number, and the way out is `exit`".to_owned()
            }
            (Wants::Node | Wants::NodeOrFork, Type::List(_)) => format!(
                "choose one with `pick({text})` or `shortest_queue({text})`; to visit them in turn, set `route`"
            ),
            (Wants::Node | Wants::NodeOrFork | Wants::Class | Wants::Pools, Type::Text)
                if !text.starts_with('"') =>
            {
                format!("a string is no name: choose with `if {text} == \"…\" then … else …`")
            }
            (Wants::Node | Wants::NodeOrFork | Wants::Class | Wants::Pools, Type::Text) => {
                format!("leave out the quotes: `{}`", text.replace('"', ""))
            }
            (Wants::Node, Type::Fork) => "a fork stands only in `next`".to_owned(),
            (Wants::Dates, Type::Number(_)) => format!("put it in brackets: `[{text}]`"),
            _ => fallback,
        };
        self.error(
            Diagnostic::error(format!("{what} needs {noun}, but this is {}", describe(&typed.ty)))
                .at(span)
                .help(help),
        );
        Typed::poison()
    }

    fn wanted_number(
        &mut self,
        typed: Typed,
        wants: Wants,
        tree: &tree::Expr,
        help: &str,
    ) -> Typed {
        let what = self.context.what.clone();
        let mut typed = self.as_number(typed, &what, tree.span);
        if let Expr::Const(value) = &mut typed.expr {
            *value = rounded_to_fit(wants, *value);
        }
        if !self.check_unit(&typed, wants, tree) {
            return Typed::poison();
        }
        if let Some((value, rule)) =
            typed.expr.constant().and_then(|value| Some((value, out_of_range(wants, value)?)))
        {
            let help = match wants {
                Wants::Fraction | Wants::Probability if value > 1.0 && value < 100.0 => {
                    format!("for {}%, write `{}`", short(value), short(value / 100.0))
                }
                Wants::Count | Wants::Several
                    if value > 0.0 && value.is_finite() && value.fract() != 0.0 =>
                {
                    "round it with `ceil(…)`, `floor(…)` or `round(…)`".to_owned()
                }
                _ => help.to_owned(),
            };
            let error =
                Diagnostic::error(format!("{what} is {}, and must be {rule}", short(value)));
            return self.impossible(error.at(tree.span).help(help));
        }
        if wants == Wants::Duration {
            self.lint_duration(&typed.expr, 0.0);
            self.lint_call(tree, &typed.expr);
        }
        typed
    }

    fn check_unit(&mut self, typed: &Typed, wants: Wants, tree: &tree::Expr) -> bool {
        let (what, text, span) = (&self.context.what, self.quote(tree.span), tree.span);
        let is_literal =
            matches!(tree.kind, ExprKind::Number { unit: Some(_), .. } | ExprKind::Clock(_));
        let (wanted, help) = match (wants, self.context.setting) {
            (Wants::Rate, _) => (
                Type::Number(Dimension::RATE),
                format!(
                    "write a count for each time, such as `12 / hour`; for one arrival in that time on average, `1 / ({text})`"
                ),
            ),
            (Wants::Duration, "interarrival") => (
                Type::Number(Dimension::TIME),
                format!("for a rate, write `arrival_rate = {text}`"),
            ),
            (Wants::Duration, _) => (
                Type::Number(Dimension::TIME),
                format!("for random times at that rate, write `exponential(rate: {text})`"),
            ),
            (Wants::Span | Wants::Dates, _) => {
                (Type::Number(Dimension::TIME), "give a time, such as `8 h`".to_owned())
            }
            (Wants::Count | Wants::Several | Wants::Probability | Wants::Fraction, _)
                if is_literal =>
            {
                (PLAIN, "leave out the unit".to_owned())
            }
            _ => return true,
        };
        let Type::Number(dimension) = wanted else { return true };
        if dimension.power == 0 || common(dimension, typed.dimension()).is_none() {
            let error = Diagnostic::error(format!(
                "{what} needs {}, but this is {}",
                describe(&wanted),
                describe(&typed.ty)
            ));
            self.error(error.at(span).help(help));
            return false;
        }
        if let (true, Some(unit)) = (typed.is_bare, self.model.time_unit) {
            let (taken, fix) = if wants == Wants::Rate {
                ("counts for each", "/")
            } else {
                ("times in the unit of one", "* 1")
            };
            let warning = Diagnostic::warning(format!(
                "plain numbers from a file are taken as {taken} {}",
                unit.name
            ))
            .at(span);
            self.warn(
                warning.help(format!(
                    "say what they are: `csv(…) {fix} {}`, or another unit",
                    unit.name
                )),
            );
        }
        true
    }
}
