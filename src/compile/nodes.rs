//! The settings of one node, pool or source in, its `Spec` out.

use super::arguments::parameters;
use super::budget::Cost;
use super::context::Reads;
use super::settings::Wants;
use super::sheet::{Line, Sheet, Site};
use super::values::make_setting;
use super::{Checker, Gap};
use crate::diagnostic::Diagnostic;
use crate::model::{Batch, Expr, Form, Rules, Setting, Spec, short};
use crate::syntax::tree::{self, Block, BlockKind, ExprKind};
use std::collections::HashSet;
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
pub(super) fn classes_of(line: Line, sheet: &Sheet, classes: usize) -> Vec<usize> {
    if let Some(own) = line.class {
        return vec![usize::from(own)];
    }
    let rivals = sheet.lines.iter().filter(|other| other.info.name == line.info.name);
    let taken: HashSet<usize> = rivals.filter_map(|other| other.class.map(usize::from)).collect();
    (0..classes).filter(|class| !taken.contains(class)).collect()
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
        self.pay(Cost::Effort, sheet.lines.len().pow(2), block.name.span);
        for &line in &sheet.lines {
            match line.info.name {
                "discipline" => {
                    let chosen = self.at_site(line, Reads::NOTHING, site, |checker| {
                        checker.chosen(line.value, &mut |checker, tree| {
                            checker.discipline(tree, line.info.words)
                        })
                    });
                    let (discipline, rank) = chosen.unwrap_or_default();
                    spec.discipline = discipline;
                    if let Some(rank) = rank {
                        self.set_for_classes(line, rank, sheet, &mut spec, site);
                    }
                }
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
        let copies = if line.class.is_some() { 1 } else { spec.rules.len() };
        if self.pay_for_copies(&expr, copies, line.span).is_none() {
            return;
        }
        let (name, expr) = (line.info.name, Arc::new(expr));
        for class in classes_of(line, sheet, spec.rules.len())
            .into_iter()
            .filter(|_| !is_default(name, &expr))
        {
            let mut setting = make_setting(
                name,
                self.model.class_name(class as u16),
                expr.clone(),
                line.value.span,
                &mut site.streams,
            );
            if matches!(name, "route" | "next") {
                setting.form = Form::for_class(&expr, class).unwrap_or(setting.form);
            }
            if let Some(slot) = slot(&mut spec.rules[class], name) {
                *slot = Some(setting);
            }
        }
    }

    fn pools(&mut self, line: Line, sheet: &Sheet, spec: &mut Spec, site: &mut Site) {
        let (pools, is_first_free) = self
            .at_site(line, Reads::NOTHING, site, |checker| {
                checker.chosen(line.value, &mut |checker, tree| checker.pool_list(tree, line))
            })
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
            _ => self
                .every_element(&typed.expr, list.span)?
                .iter()
                .map(|&pool| pool as u32)
                .collect(),
        };
        // Each class has a copy, and each pool in it is compared with the others.
        let copies = if line.class.is_some() { 1 } else { self.model.classes.len().max(1) };
        self.pay(Cost::Effort, (pools.len() * pools.len()).saturating_mul(copies), list.span)?;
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
