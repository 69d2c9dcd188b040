//! Who can get where in the network, and the warnings that follow from that.

use super::features::specs;
use super::{Checker, Gap};
use crate::diagnostic::Diagnostic;
use crate::model::{EXIT, Expr, LOST, ListOp, Model, Setting, Spec, Timing, lists};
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

/// Places, and then a vertex for each list and each spec, so that what many share is followed once.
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
        let mut index = 0;
        for members in model.places.chunk_by(|a, b| Arc::ptr_eq(&a.spec, &b.spec)) {
            let mut edges = Vec::new();
            for rules in &members[0].spec.rules {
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
            edges.sort_unstable();
            edges.dedup();
            graph.edges.push(edges);
            let shared = graph.edges.len() as u32 - 1;
            graph.edges[index..index + members.len()].fill(vec![shared]);
            index += members.len();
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

fn has_unrouted_arrivals(spec: &Spec) -> bool {
    spec.arrivals.iter().any(|arrival| match arrival.class {
        Some(class) => spec.rules[usize::from(class)].route.is_none(),
        None => spec.any_class(|rules| rules.route.is_none()),
    })
}

impl Checker<'_> {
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
        let go_by_next = entries().filter(|&place| has_unrouted_arrivals(&model.place(place).spec));
        let by_next = graph.reached_from(go_by_next.chain(self.excused.iter().copied()));
        let is_routed = |&node: &u32| reached[node as usize] && !by_next[node as usize];
        for place in (0..model.nodes).filter(is_routed).map(|node| model.place(node)) {
            if let Some(next) = place.spec.rules.iter().find_map(|rules| rules.next.as_ref())
                && place.array.is_none()
            {
                let message = format!(
                    "`next` has no effect at `{}`: everyone who comes has a `route`",
                    place.name
                );
                warnings.push(
                    Diagnostic::warning(message)
                        .at(next.span)
                        .help("leave it out, and name every step in the route"),
                );
            }
        }
        let has_rows = specs(model)
            .flat_map(|spec| &spec.arrivals)
            .any(|arrival| arrival.timing == Timing::Dates);
        if let Some(span) = self.row_read.filter(|_| !has_rows) {
            let error = Diagnostic::error(
                "`customer.row` is a place in `arrival_times`, and the model has none",
            );
            self.lack(
                error.at(span).help("to take the values of a list in turn, write `cycle(list)`"),
                Gap::Part,
            );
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
}
