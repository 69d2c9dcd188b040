//! The model as a whole: which features it has, who can get where, and whether its run can end.

use super::{Checker, Gap};
use crate::diagnostic::Diagnostic;
use crate::model::{
    EXIT, Expr, Field, LOST, ListOp, Model, NodeFact, PlaceKind, Read, Recovery, Setting, Spec,
    Staffing, Timing, lists,
};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// Gives `found` every constant that may become the value of `expr`, or with `depth` an element so
/// many lists inside it; and with each, how many lists deep in that constant the values lie.
pub(super) fn sources<'e>(
    expr: &'e Expr,
    depth: u32,
    locals: &mut HashMap<u32, Option<&'e Expr>>,
    found: &mut dyn FnMut(f64, u32),
) {
    let mut from = |inner: &'e Expr, depth: u32| sources(inner, depth, locals, found);
    match expr {
        Expr::Const(value) => found(*value, depth),
        Expr::When(arms, otherwise) => {
            arms.iter().map(|arm| &arm[1]).chain([&**otherwise]).for_each(|arm| from(arm, depth))
        }
        Expr::Random(random) => random.arms.iter().for_each(|arm| from(arm, depth)),
        Expr::Let(slot, pair) => {
            locals.insert(*slot, Some(&pair[0]));
            sources(&pair[1], depth, locals, found);
        }
        // Once is enough, and more would double the work at each level of `let`.
        Expr::Local(slot) => {
            if let Some(value) = locals.get_mut(slot).and_then(Option::take) {
                sources(value, depth, locals, found);
            }
        }
        Expr::List(op, operands, _) => match op {
            ListOp::Make => {
                operands.iter().for_each(|element| from(element, depth.saturating_sub(1)))
            }
            ListOp::Splice => operands.iter().for_each(|list| from(list, depth)),
            ListOp::Repeat => from(&operands[0], depth.saturating_sub(1)),
            ListOp::RepeatAll | ListOp::Step(_) | ListOp::Each { .. } => from(&operands[0], depth),
            ListOp::Fork => [(0, 1), (1, 0)]
                .into_iter()
                .for_each(|(operand, depth)| from(&operands[operand], depth)),
            ListOp::Length => {}
            _ => from(&operands[0], depth + 1),
        },
        _ => {}
    }
}

/// Places, and then a vertex for each list, so that a list which many nodes use is followed once.
struct Graph {
    edges: Vec<Vec<u32>>,
    lists: HashMap<(usize, u32), u32>,
    exit: u32,
    lost: u32,
}

impl Graph {
    fn vertex(&mut self, value: f64, depth: u32, model: &Model) -> u32 {
        let table = match lists::table_index(value) {
            Some(table) if depth > 0 && table < model.tables.len() => table,
            _ if value == LOST => return self.lost,
            _ if value == EXIT || depth > 0 => return self.exit,
            _ => return value as u32,
        };
        if let Some(&vertex) = self.lists.get(&(table, depth)) {
            return vertex;
        }
        let mut edges: Vec<u32> = model.tables[table]
            .iter()
            .map(|&element| self.vertex(element, depth - 1, model))
            .collect();
        edges.dedup();
        self.edges.push(edges);
        self.lists.insert((table, depth), self.edges.len() as u32 - 1);
        self.edges.len() as u32 - 1
    }

    fn targets(&mut self, setting: &Setting, model: &Model) -> Vec<u32> {
        let mut targets = Vec::new();
        sources(
            &setting.expr,
            u32::from(setting.name == "route"),
            &mut HashMap::new(),
            &mut |value, depth| targets.push(self.vertex(value, depth, model)),
        );
        targets
    }

    fn of(model: &Model) -> Self {
        let places = model.places.len() as u32;
        let mut graph = Self {
            edges: vec![Vec::new(); places as usize + 2],
            lists: HashMap::new(),
            exit: places,
            lost: places + 1,
        };
        for (index, place) in model.places.iter().enumerate() {
            let mut edges = Vec::new();
            for rules in &place.spec.rules {
                let ways = [
                    &rules.next,
                    &rules.route,
                    &rules.overflow_to,
                    &rules.baulk_to,
                    &rules.renege_to,
                    &rules.reroute_to,
                ];
                edges.extend(ways.into_iter().flatten().flat_map(|way| graph.targets(way, model)));
                edges.extend((rules.next.is_none() || rules.route.is_some()).then_some(graph.exit));
            }
            graph.edges[index] = edges;
        }
        graph
    }

    fn reached_from(&self, starts: impl Iterator<Item = u32>) -> Vec<bool> {
        let (mut reached, mut stack) = (vec![false; self.edges.len()], starts.collect::<Vec<_>>());
        while let Some(vertex) = stack.pop() {
            if !std::mem::replace(&mut reached[vertex as usize], true) {
                stack.extend(&self.edges[vertex as usize]);
            }
        }
        reached
    }

    fn has_cycle(&self) -> bool {
        let mut incoming = vec![0u32; self.edges.len()];
        self.edges.iter().flatten().for_each(|&to| incoming[to as usize] += 1);
        let mut free: Vec<usize> =
            (0..incoming.len()).filter(|&vertex| incoming[vertex] == 0).collect();
        while let Some(vertex) = free.pop() {
            for &to in &self.edges[vertex] {
                incoming[to as usize] -= 1;
                free.extend((incoming[to as usize] == 0).then_some(to as usize));
            }
        }
        incoming.iter().any(|&count| count > 0)
    }
}

/// Each spec once, however many members of an array share it.
fn specs(model: &Model) -> impl Iterator<Item = &Spec> {
    model.places.chunk_by(|a, b| Arc::ptr_eq(&a.spec, &b.spec)).map(|members| &*members[0].spec)
}

impl Checker<'_> {
    pub(super) fn survey_features(&mut self) {
        let model = &self.model;
        let mut features = model.features;
        let globals = model.variables.iter().map(|variable| &variable.first).chain(&model.capacity);
        let routines = model
            .routines
            .iter()
            .flat_map(|routine| &routine.assignments)
            .map(|assignment| &assignment.value);
        for setting in specs(model).flat_map(Spec::settings).chain(globals).chain(routines) {
            features.draws |= matches!(setting.name, "arrival_rate" | "baulk");
            features.routes |= setting.name == "route";
            features.follows_clock |= setting.name == "arrival_times";
            setting.expr.walk(&mut |expr| {
                features.draws |= expr.is_chance();
                match expr {
                    Expr::List(ListOp::Fork, ..) => features.forks = true,
                    Expr::Read(Read::Visits(_)) | Expr::OfNode(_, NodeFact::Visits, _) => {
                        features.counts_visits = true
                    }
                    Expr::Read(Read::Row) => features.reads_row = true,
                    Expr::Read(Read::Schedule(_)) => features.follows_clock = true,
                    // The time since a customer came is the same at any hour.
                    Expr::Time => {
                        features.follows_clock |= !setting
                            .expr
                            .any(|e| matches!(e, Expr::Read(Read::ArrivalDate | Read::EntryDate)))
                    }
                    _ => {}
                }
            });
        }
        let has_feeders =
            features.forks || model.places.iter().any(|place| place.kind == PlaceKind::Source);
        for spec in specs(model) {
            features.holds |= spec.any_class(|rules| !rules.holds.is_empty());
            features.waiting_rooms |= spec.waiting_room.is_some();
            features.draws |= spec.discipline == crate::model::Discipline::Siro;
            features.follows_clock |=
                matches!(spec.staffing, Staffing::Shifts(_) | Staffing::Slots { .. });
            features.can_lose |= spec.any_class(|rules| {
                rules.baulk.is_some() || rules.patience.is_some() || rules.timeout.is_some()
            }) || [spec.preempt, spec.shift_end]
                .contains(&Some(Recovery::Reroute))
                || spec.waiting_room.is_some()
                    && (has_feeders
                        || !spec.arrivals.is_empty()
                        || spec.any_class(|rules| rules.overflow_to.is_some()));
        }
        features.can_lose |= model.capacity.is_some();
        self.model.features = features;
    }

    /// For a model whose every part is sound.
    pub(super) fn look_over(&mut self, has_end: bool) {
        let model = &self.model;
        let graph = Graph::of(model);
        let entries = || {
            (0..model.places.len() as u32)
                .filter(|&place| !model.place(place).spec.arrivals.is_empty())
        };
        let reached = graph.reached_from(entries());
        let excused = graph.reached_from(entries().chain(self.excused.iter().copied()));
        let features = model.features;
        let can_deadlock = features.holds
            || features.waiting_rooms && (features.routes || model.pools > 0 || graph.has_cycle());
        let can_complete = reached[graph.exit as usize] || features.forks;
        let mut seen = HashSet::new();
        let mut warnings: Vec<Diagnostic> = Vec::new();
        // Members of an array may stand idle at one size and not at another, so it counts as one.
        let reached_arrays: HashSet<u32> = (0..model.nodes)
            .filter(|&node| excused[node as usize])
            .filter_map(|node| model.place(node).array)
            .collect();
        for place in
            (0..model.nodes).filter(|&node| !excused[node as usize]).map(|node| model.place(node))
        {
            let whole = place.array.map_or(place, |array| model.place(array));
            if seen.insert(&whole.name)
                && !place.array.is_some_and(|array| reached_arrays.contains(&array))
            {
                let warning = Diagnostic::warning(format!("nobody can reach `{}`", whole.name))
                    .at(whole.span);
                warnings.push(warning.help(format!(
                    "give it arrivals, or send customers to it with `next = {}`",
                    place.name
                )));
            }
        }
        let held: HashSet<u32> = specs(model)
            .flat_map(|spec| &spec.rules)
            .flat_map(|rules| rules.holds.iter().copied())
            .collect();
        for place in &model.places {
            if let Some(&pool) = place
                .spec
                .rules
                .iter()
                .flat_map(|rules| &rules.releases)
                .find(|pool| !held.contains(pool))
            {
                let pool = &model.place(pool).name;
                let warning =
                    Diagnostic::warning(format!("`releases` has no effect: nobody holds `{pool}`"))
                        .at(place.span);
                warnings.push(warning.help(format!("add `holds = {pool}` where it is taken; what `uses` takes is given back by itself")));
            }
        }
        self.model.features.can_deadlock = can_deadlock;
        self.model.features.can_lose |= reached[graph.lost as usize];
        warnings.into_iter().for_each(|warning| self.warn(warning));
        self.lint_aggregates();
        self.work_out_loads();
        if has_end {
            self.check_end(can_complete);
        }
    }

    fn check_end(&mut self, can_complete: bool) {
        let (model, plan) = (&self.model, &self.model.plan);
        let features = model.features;
        let endless = specs(model)
            .flat_map(|spec| &spec.arrivals)
            .find(|arrival| is_endless(arrival.timing, &arrival.setting.expr, model));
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

fn is_endless(timing: Timing, expr: &Expr, model: &Model) -> bool {
    match (timing, expr) {
        (Timing::Rate, Expr::Const(rate)) => *rate > 0.0,
        (Timing::Rate, Expr::Read(Read::Schedule(schedule))) => {
            model.schedules[*schedule as usize].most_from(f64::MAX) > 0.0
        }
        (Timing::Rate, _) => expr.reads_time(),
        (Timing::Gaps, _) => {
            let mut may_end =
                expr.any(|e| matches!(e, Expr::Time | Expr::Read(_) | Expr::OfNode(..)));
            expr.walk(&mut |inner| match inner {
                Expr::Draw(draw) => {
                    may_end |= draw.sampler.is_none_or(|sampler| {
                        matches!(sampler, crate::model::Sampler::Fixed(f64::INFINITY))
                    })
                }
                Expr::Binary(crate::model::Binary::Divide, pair) => {
                    may_end |= pair[1].constant().is_none()
                }
                _ => {}
            });
            sources(expr, 0, &mut HashMap::new(), &mut |value, depth| {
                let table = lists::table_index(value).and_then(|table| model.tables.get(table));
                may_end |= if depth == 0 {
                    value.is_infinite()
                } else {
                    depth > 1 || table.is_some_and(|table| table.contains(&f64::INFINITY))
                };
            });
            !may_end
        }
        (Timing::Initial | Timing::Dates, _) => false,
    }
}
