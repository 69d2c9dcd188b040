//! The settings of one node, pool or source in, its `Spec` out.

use super::arguments::parameters;
use super::context::Reads;
use super::settings::Wants;
use super::sheet::{Line, Sheet, Site};
use super::values::make_setting;
use super::{Checker, Gap};
use crate::diagnostic::Diagnostic;
use crate::model::{Batch, Discipline, Expr, Recovery, Rules, Setting, Spec, short};
use crate::syntax::tree::{self, Block, BlockKind, ExprKind, Name};
use std::sync::Arc;

fn slot<'r>(rules: &'r mut Rules, name: &str) -> Option<&'r mut Option<Setting>> {
    Some(match name {
        "service" => &mut rules.service,
        "next" => &mut rules.next,
        "route" => &mut rules.route,
        "priority" => &mut rules.priority,
        "overflow_to" => &mut rules.overflow_to,
        "baulk" => &mut rules.baulk,
        "baulk_to" => &mut rules.baulk_to,
        "patience" => &mut rules.patience,
        "timeout" => &mut rules.timeout,
        "renege_to" => &mut rules.renege_to,
        "reroute_to" => &mut rules.reroute_to,
        "become" => &mut rules.becomes,
        "change_after" => &mut rules.change_after,
        "change_to" => &mut rules.change_to,
        "server_choice" => &mut rules.server_choice,
        "cleanup" => &mut rules.cleanup,
        "discipline" => &mut rules.rank,
        _ => return None,
    })
}

/// Whether a constant says what leaving the setting out would.
pub(super) fn is_default(name: &str, expr: &Expr) -> bool {
    match name {
        "patience" | "timeout" | "change_after" | "waiting_room" | "uptime" => {
            expr.constant() == Some(f64::INFINITY)
        }
        "baulk" | "cleanup" => expr.constant() == Some(0.0),
        _ => false,
    }
}

/// The classes that a line applies to: its own, or all that have no line of their own.
pub(super) fn classes_of<'s>(
    line: Line<'s>,
    sheet: &'s Sheet,
    classes: usize,
) -> impl Iterator<Item = usize> + 's {
    let has_own = move |class: usize| {
        sheet
            .lines
            .iter()
            .any(|other| other.info.name == line.info.name && other.class == Some(class as u16))
    };
    (0..classes).filter(move |&class| {
        line.class.map_or_else(|| !has_own(class), |own| usize::from(own) == class)
    })
}

impl Checker<'_> {
    pub(super) fn spec(&mut self, block: &Block, sheet: &Sheet, site: &mut Site) -> Spec {
        let (mut spec, errors) = (Spec::default(), self.error_count);
        if block.kind != BlockKind::Pool {
            let priority =
                |class: usize| self.symbols.class_priorities.get(class).copied().unwrap_or(0.0);
            spec.rules = (0..self.model.classes.len().max(1))
                .map(|class| Rules { class_priority: priority(class), ..Rules::default() })
                .collect();
        }
        for &line in &sheet.lines {
            match line.info.name {
                "discipline" => self.discipline(line, sheet, &mut spec, site),
                "preempt" => spec.preempt = self.recovery(line, site),
                "uses" | "holds" | "releases" => self.pools(line, sheet, &mut spec, site),
                "waiting_room" => {
                    spec.waiting_room = Some(self.setting_of(line, site))
                        .filter(|room| !is_default(room.name, &room.expr))
                }
                name if slot(&mut Rules::default(), name).is_some() => {
                    let expr = self.value_of(line, site).expr;
                    self.set_for_classes(line, expr, sheet, &mut spec, site);
                }
                _ => {}
            }
        }
        let hooks = [
            (&mut spec.on_arrival, "on arrival"),
            (&mut spec.on_start, "on start"),
            (&mut spec.on_finish, "on finish"),
            (&mut spec.on_renege, "on renege"),
        ];
        for ((assignments, name), hook) in hooks.into_iter().zip(sheet.hooks) {
            *assignments = hook
                .map(|hook| self.assignments(hook, name, Reads::VISIT, site))
                .unwrap_or_default();
        }
        self.arrivals(block, sheet, &mut spec, site);
        if block.kind != BlockKind::Source {
            self.staffing(block, sheet, &mut spec, site);
        }
        if block.kind == BlockKind::Node {
            self.batch(sheet, &mut spec, site);
            let [uptime, repair] = ["uptime", "repair"]
                .map(|name| sheet.any(name).map(|line| self.setting_of(line, site)));
            spec.breakdowns = uptime
                .filter(|uptime| !is_default("uptime", &uptime.expr))
                .zip(repair)
                .map(<[Setting; 2]>::from);
            if !sheet.has("service") && !sheet.has_strays {
                let error =
                    Diagnostic::error(format!("the node `{}` has no `service`", block.name.text))
                        .at(block.name.span);
                self.lack(error.help("say how long it takes, as in `service = exponential(mean: 3)`; `service = 0` takes no time"), Gap::Part);
            }
        }
        if self.error_count == errors && !sheet.has_strays {
            self.check_pairs(block, sheet, &spec);
            self.lint_settings(block, sheet, &spec);
        }
        spec
    }

    /// Each class draws from a stream of its own.
    fn set_for_classes(
        &mut self,
        line: Line,
        expr: Expr,
        sheet: &Sheet,
        spec: &mut Spec,
        site: &mut Site,
    ) {
        let (name, expr) = (line.info.name, Arc::new(expr));
        for class in classes_of(line, sheet, spec.rules.len()).filter(|_| !is_default(name, &expr))
        {
            let setting = make_setting(
                name,
                self.model.class_name(class as u16),
                expr.clone(),
                line.value.span,
                &mut site.streams,
            );
            if let Some(slot) = slot(&mut spec.rules[class], name) {
                *slot = Some(setting);
            }
        }
    }

    /// The word of a setting that takes no arguments.
    pub(super) fn plain_word(&mut self, line: Line, site: &mut Site) -> Option<&'static str> {
        let what = format!("`{}`", line.info.name);
        let (word, arguments) = self.at_site(line, Reads::NOTHING, site, |checker| {
            checker.word(line.value, &what, line.info.words)
        })?;
        if let Some(first) = arguments.first() {
            self.error(
                Diagnostic::error(format!("`{word}` takes no arguments"))
                    .at(first.value.span)
                    .help(format!("write `{word}` alone")),
            );
        }
        Some(word)
    }

    pub(super) fn recovery(&mut self, line: Line, site: &mut Site) -> Option<Recovery> {
        match self.plain_word(line, site)? {
            "resume" => Some(Recovery::Resume),
            "restart" => Some(Recovery::Restart),
            "resample" => Some(Recovery::Resample),
            "reroute" => Some(Recovery::Reroute),
            _ => None,
        }
    }

    fn discipline(&mut self, line: Line, sheet: &Sheet, spec: &mut Spec, site: &mut Site) {
        let Some((word, arguments)) = self.at_site(line, Reads::NOTHING, site, |checker| {
            checker.word(line.value, "`discipline`", line.info.words)
        }) else {
            return;
        };
        let form = match word {
            "lowest" => parameters("value"),
            "round_robin" => parameters("quantum:, overhead:?"),
            "sharing" => parameters("limit:?, weight:?"),
            _ => Vec::new(),
        };
        let name = Name { text: word.to_owned(), span: line.value.span };
        let Some((_, given)) = self.match_arguments(&name, &[form], arguments, line.value.span)
        else {
            return;
        };
        let mut argument = |place: usize, what: &str, wants: Wants, reads: Reads| {
            let tree = (*given.get(place)?)?;
            Some(self.at_site(line, reads, site, |checker| {
                checker.context.what = format!("`{what}`");
                checker.wanted(tree, wants, "").expr
            }))
        };
        let or = |expr: Option<Expr>, default: f64| {
            expr.and_then(|expr| expr.constant()).unwrap_or(default)
        };
        let (discipline, rank) = match word {
            "lifo" => (Discipline::Lifo, None),
            "siro" => (Discipline::Siro, None),
            "sjf" => (Discipline::Sjf, None),
            "srpt" => (Discipline::Srpt, None),
            "lowest" => (Discipline::Lowest, argument(0, "lowest", Wants::Number, Reads::VISIT)),
            "round_robin" => {
                let quantum = or(argument(0, "quantum", Wants::Span, Reads::NOTHING), 1.0);
                (
                    Discipline::RoundRobin {
                        quantum,
                        overhead: or(argument(1, "overhead", Wants::Duration, Reads::NOTHING), 0.0),
                    },
                    None,
                )
            }
            "sharing" => {
                let limit = argument(0, "limit", Wants::Count, Reads::NOTHING);
                let weight = argument(1, "weight", Wants::Number, Reads::VISIT);
                (
                    Discipline::Sharing {
                        limit: or(limit, f64::INFINITY),
                        is_weighted: weight.is_some(),
                    },
                    weight,
                )
            }
            _ => (Discipline::Fifo, None),
        };
        if matches!(discipline, Discipline::Sharing { limit: 0.0, .. }) {
            self.error(
                Diagnostic::error("with a `limit` of 0, nobody could share")
                    .at(line.value.span)
                    .help("make it 1 or more"),
            );
        }
        spec.discipline = discipline;
        if let Some(rank) = rank {
            self.set_for_classes(line, rank, sheet, spec, site);
        }
    }

    fn pools(&mut self, line: Line, sheet: &Sheet, spec: &mut Spec, site: &mut Site) {
        let (pools, is_first_free) = self
            .at_site(line, Reads::NOTHING, site, |checker| checker.pool_list(line.value, line))
            .unwrap_or_default();
        for class in classes_of(line, sheet, spec.rules.len()) {
            let rules = &mut spec.rules[class];
            match line.info.name {
                "uses" => (rules.uses, rules.uses_first_free) = (pools.clone(), is_first_free),
                "holds" => rules.holds.clone_from(&pools),
                _ => rules.releases.clone_from(&pools),
            }
        }
    }

    /// The pools, and whether the first that is free will do.
    fn pool_list(&mut self, tree: &tree::Expr, line: Line) -> Option<(Vec<u32>, bool)> {
        let (list, is_first_free) = match &tree.kind {
            ExprKind::Group(inner) => return self.pool_list(inner, line),
            ExprKind::If(..) | ExprKind::When(_) => {
                let tree =
                    self.chosen(tree, |checker, other| _ = checker.pool_list(other, line))?;
                return self.pool_list(tree, line);
            }
            ExprKind::Call(name, arguments)
                if name.text == "first_free" && self.own_function("first_free").is_none() =>
            {
                if line.info.name != "uses" {
                    let error = Diagnostic::error(format!(
                        "`first_free` cannot go with `{}`",
                        line.info.name
                    ))
                    .at(name.span);
                    self.error(error.help("it stands in `uses`; to hold one of several pools, choose a node for each with `next`"));
                    return None;
                }
                (
                    self.match_arguments(name, &[parameters("pools")], arguments, tree.span)?.1[0]?,
                    true,
                )
            }
            _ => (tree, false),
        };
        let typed =
            self.wanted(list, Wants::Pools, &format!("{} = {}", line.info.name, line.info.example));
        let pools: Vec<u32> = match typed.ty {
            crate::model::Type::Pool => vec![typed.expr.constant()? as u32],
            _ => self.elements(&typed.expr)?.iter().map(|&pool| pool as u32).collect(),
        };
        Some((pools.clone(), is_first_free && !pools.is_empty()))
    }

    fn batch(&mut self, sheet: &Sheet, spec: &mut Spec, site: &mut Site) {
        let [most, least, timeout] =
            ["service_batch", "service_batch_min", "service_batch_timeout"].map(|name| {
                sheet.any(name).and_then(|line| {
                    Some((self.value_of(line, site).expr.constant()?, line.value.span))
                })
            });
        let Some((most, span)) = most else { return };
        let least = least.map_or(1.0, |least| least.0);
        if least > most {
            let error = Diagnostic::error(format!(
                "`service_batch` is {}, but a batch needs at least {}",
                short(most),
                short(least)
            ));
            self.error(error.at(span).help("raise it, or lower `service_batch_min`"));
        }
        let timeout = timeout.map_or(f64::INFINITY, |timeout| timeout.0);
        spec.batch =
            (most > 1.0).then_some(Batch { most: most as u64, least: least as u64, timeout });
    }
}
