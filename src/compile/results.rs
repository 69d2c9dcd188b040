//! Results by name, as a measure, an `expect` or the prompt reads them.

use super::budget::Cost;
use super::context::{Context, Reads};
use super::fields::state_fields;
use super::types::{PLAIN, Typed};
use super::unknown::did_you_mean;
use super::{Checker, either};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{
    Dimension, Expr, Formula, Input, Measure, Metric, PlaceKind, Read, Scope, Staffing, Stat, Type,
};
use crate::syntax::tree::{self, ExprKind, Name};

impl Checker<'_> {
    /// A read of a number that each replication supplies.
    pub(super) fn input(&mut self, input: Input) -> Expr {
        let inputs = &mut self.model.outputs.inputs;
        Expr::Read(Read::Input(*self.inputs.entry(format!("{input:?}")).or_insert_with(|| {
            inputs.push(input);
            inputs.len() as u32 - 1
        })))
    }

    /// The index of a new formula, and a read of it.
    pub(super) fn formula(&mut self, formula: Formula) -> (u32, Expr) {
        self.model.outputs.formulas.push(formula);
        let index = self.model.outputs.formulas.len() as u32 - 1;
        (index, Expr::Read(Read::Formula(index)))
    }

    /// Makes an input one of the reported results.
    pub(super) fn report(&mut self, name: String, input: Input, dimension: Dimension, span: Span) {
        // These inputs are reported as soon as they are made.
        if !self.inputs.contains_key(&format!("{input:?}")) {
            let value = self.input(input);
            let formula = self.formula(Formula::Value(value)).0;
            self.model.outputs.extras.push(Measure { name, formula, dimension, span });
        }
    }

    /// `None` if there is no such result.
    pub(super) fn result(
        &mut self,
        place: u32,
        class: Option<u16>,
        name: &str,
        span: Span,
    ) -> Option<Typed> {
        let metric = Metric::known(&self.model.place(place).kind, class.is_some())
            .into_iter()
            .find(|metric| metric.to_string() == name)?;
        if !self.may_read(Reads::RESULTS, span) {
            return Some(Typed::poison());
        }
        let ty = if metric == Metric::Deadlocked {
            Type::Truth
        } else {
            self.natural(metric.dimension())
        };
        Some(Typed::new(self.input(Input::Result(Scope { place, class }, metric)), ty))
    }

    pub(super) fn unknown_field(
        &mut self,
        kind: &PlaceKind,
        for_class: bool,
        name: &str,
        path: &[&Name],
        span: Span,
    ) -> Option<Typed> {
        let reads = self.context.reads;
        let mut known: Vec<String> = Vec::new();
        if reads.has(Reads::RESULTS) {
            known.extend(Metric::known(kind, for_class).iter().map(Metric::to_string));
        }
        if reads.has(Reads::COUNTS) || known.is_empty() {
            known.extend(state_fields(kind, for_class).iter().map(|field| field.0.to_owned()));
        }
        let whole = self.quote(span);
        let owner = whole.strip_suffix(name).unwrap_or(&whole).trim_end_matches('.').to_owned();
        let longer: Vec<&String> = known
            .iter()
            .filter(|known| known.strip_prefix(name).is_some_and(|rest| rest.starts_with('.')))
            .collect();
        let (head, stat) = name.rsplit_once('.').unwrap_or((name, ""));
        let habit = match head {
            "wait" | "waiting" | "wait_time" => "waiting_time",
            "queue_length" | "queue_size" | "length" => "queue",
            "number_of_individuals" | "population" | "size" => "count",
            "completed" => "served",
            "served" => "completed",
            other => other,
        };
        let habit = [
            habit,
            if matches!(stat, "avg" | "average") {
                "mean"
            } else if stat == "median" {
                "p50"
            } else {
                stat
            },
        ]
        .join(".");
        let habit = habit.trim_end_matches('.');
        let firsts = known.iter().filter_map(|known| known.split('.').next());
        let classes = self.model.classes.iter().map(|class| {
            format!("{class}.{}", name.split_once('.').map_or("count", |split| split.1))
        });
        let classes: Vec<String> = classes.filter(|_| !for_class).collect();
        let (message, help) = match () {
            () if name.is_empty() => (
                format!("`{whole}` is no value by itself"),
                format!("read one of its fields, such as `{whole}.arrived`"),
            ),
            () if !longer.is_empty() => (
                format!("`{whole}` needs a statistic"),
                format!(
                    "write {}",
                    either(longer.iter().take(4).map(|name| format!("{owner}.{name}")))
                ),
            ),
            () if reads.has(Reads::RESULTS)
                && head.ends_with("_time")
                && super::aggregates::statistic(stat).is_some()
                && known.iter().any(|k| k.starts_with(head)) =>
            {
                (
                    format!("`{whole}` is not among the standard results"),
                    format!(
                        "write `{stat} of {head} where node == {owner} and record_type == \"service\"`"
                    ),
                )
            }
            () => {
                let near = did_you_mean(
                    habit,
                    known.iter().chain(&classes).map(String::as_str).chain(firsts.clone()),
                );
                let mut seen = std::collections::HashSet::new();
                let all: Vec<&str> = firsts.filter(|first| seen.insert(*first)).collect();
                (
                    format!("`{owner}` has no `{name}`"),
                    near.unwrap_or_else(|| format!("here it has {}", super::all_of(all))),
                )
            }
        };
        let place =
            path.first().zip(path.last()).map_or(span, |(first, last)| first.span.to(last.span));
        self.error(Diagnostic::error(message).at(place).help(help));
        None
    }

    pub(super) fn track_result(
        &mut self,
        symbol: usize,
        path: &[&Name],
        span: Span,
    ) -> Option<Typed> {
        self.may_read(Reads::RESULTS, span).then_some(())?;
        let (name, track) = (self.symbols.all[symbol].name, self.resolve(symbol, span));
        let index = track.expr.constant()? as u32;
        let stat = match path {
            [stat] if !matches!(track.ty, Type::List(_)) => {
                [Stat::Mean, Stat::Max].into_iter().find(|known| known.to_string() == stat.text)
            }
            _ => None,
        };
        if stat.is_none() {
            let error =
                Diagnostic::error(format!("the track `{}` has no `{}`", name.text, path[0].text))
                    .at(span);
            self.error(error.help("a track of a number or a truth value has `.mean` and `.max`; one of a list has neither"));
        }
        Some(Typed::new(self.input(Input::Track(index, stat?)), Type::Number(track.dimension())))
    }

    /// `N.server[2].utilisation`, where `servers` is `N.server`.
    pub(super) fn server_result(
        &mut self,
        servers: &tree::Expr,
        id: &tree::Expr,
        path: &[&Name],
        span: Span,
    ) -> Option<Typed> {
        let ExprKind::Field(node, _) = &servers.kind else { return None };
        self.may_read(Reads::RESULTS, span).then_some(())?;
        let context = Context {
            locals: self.constant_locals(),
            is_dead: self.context.is_dead,
            ..Context::new("a server's number", id.span, Reads::NOTHING)
        };
        let (node, id) = self
            .within(context, |checker| {
                (checker.expr(node), checker.number(id, "a server's number"))
            })
            .0;
        let (place, id) = (node.expr.constant()?, id.expr.constant()?);
        if node.ty != Type::Node
            || place < 0.0
            || !matches!(path, [name] if name.text == "utilisation")
            || id < 1.0
            || id.fract() != 0.0
        {
            let error =
                Diagnostic::error("the one result of a single server is its utilisation").at(span);
            self.error(error.help("write `NODE.server[1].utilisation`, counting from 1"));
            return None;
        }
        self.pay(Cost::Effort, 10 * self.model.outputs.servers.len(), span)?;
        let (server, servers) = ((place as u32, id as u32), &mut self.model.outputs.servers);
        let index = servers.iter().position(|known| *known == server).unwrap_or_else(|| {
            servers.push(server);
            servers.len() - 1
        });
        let name = format!("{}.server[{id}].utilisation", self.model.destination_name(place));
        self.report(name, Input::Server(index as u32), Dimension::PLAIN, span);
        Some(Typed::new(self.input(Input::Server(index as u32)), PLAIN))
    }

    /// Once the nodes are built: each server that is named must be one of a fixed crew.
    pub(super) fn check_named_servers(&mut self) {
        for (node, id) in self.model.outputs.servers.clone() {
            let place = self.model.place(node);
            let complaint = match place.spec.staffing {
                Staffing::Fixed(servers)
                    if place.spec.has_server_ids() && f64::from(id) <= servers =>
                {
                    continue;
                }
                Staffing::Fixed(servers) if place.spec.has_server_ids() => {
                    format!("has {servers} servers, so no server {id}")
                }
                _ => "has no fixed crew of servers that can be told apart".to_owned(),
            };
            let name = format!("{}.server[{id}].utilisation", place.name);
            let span = self
                .model
                .outputs
                .extras
                .iter()
                .find(|extra| extra.name == name)
                .map_or(place.span, |extra| extra.span);
            let error = Diagnostic::error(format!("`{}` {complaint}", place.name)).at(span);
            self.error(error.help(format!(
                "use `{}.utilisation`; `:servers` in the REPL shows each server of any crew",
                place.name
            )));
        }
    }
}
