//! The traffic equations, and each node's load from them.
//!
//! A vertex is a node and a class, or a list of nodes and a class. A flow that cannot be known is
//! NaN, which spreads to all that lies downstream of it. Customers with a route flow apart from the
//! others, since they ignore `next`.

use super::Checker;
use super::averages::{Outcome, Viewpoint, schedule_average};
use super::reach::sources;
use crate::diagnostic::Diagnostic;
use crate::model::{
    Discipline, Load, Model, Recovery, Rules, Setting, Spec, Staffing, Timing, lists, rounded,
};
use std::collections::HashMap;

/// How many steps of arithmetic the equations may take before the loads count as unknown.
const BUDGET: usize = 30_000_000;

struct Flows<'m> {
    model: &'m Model,
    classes: usize,
    /// For each vertex: from outside, and from each other vertex that feeds it, with its share.
    outside: Vec<f64>,
    feeders: Vec<Vec<(u32, f64)>>,
    lists: HashMap<(usize, usize), u32>,
    /// The flow of those with a route, at each node and class.
    routed: Vec<f64>,
    budget: usize,
}

/// Whether some who come to a node do not go on from it as the served do.
fn leaks(spec: &Spec, rules: &Rules) -> bool {
    [&rules.baulk, &rules.patience, &rules.timeout, &rules.change_after]
        .iter()
        .any(|setting| setting.is_some())
        || spec.waiting_room.is_some()
        || [spec.preempt, spec.shift_end].contains(&Some(Recovery::Reroute))
}

impl Flows<'_> {
    fn view(&self, class: usize) -> Viewpoint<'_> {
        Viewpoint { model: self.model, class }
    }

    /// `None` for a way out.
    fn vertex(&mut self, outcome: Outcome, class: usize) -> Option<u32> {
        let table = match outcome {
            Outcome::Value(node) => {
                return (node >= 0.0).then(|| (node as usize * self.classes + class) as u32);
            }
            Outcome::AnyOf(table) => table,
        };
        if let Some(&vertex) = self.lists.get(&(table, class)) {
            return Some(vertex);
        }
        let (vertex, nodes) = (self.outside.len() as u32, &self.model.tables[table]);
        self.outside.push(0.0);
        self.feeders.push(Vec::new());
        self.lists.insert((table, class), vertex);
        for &node in nodes.iter() {
            self.feed(Some(vertex), Outcome::Value(node), class, 1.0 / nodes.len() as f64);
        }
        Some(vertex)
    }

    /// Sends a share of a vertex's flow, or with `None` a flow from outside.
    fn feed(&mut self, from: Option<u32>, to: Outcome, class: usize, amount: f64) {
        match (self.vertex(to, class), from) {
            (Some(to), Some(from)) => self.feeders[to as usize].push((from, amount)),
            (Some(to), None) => self.outside[to as usize] += amount,
            (None, _) => {}
        }
    }

    /// Everywhere that a setting may send a customer.
    fn possible(&self, way: &Setting) -> Vec<Outcome> {
        let (mut found, mut deeper) = (Vec::new(), Vec::new());
        sources(
            &way.expr,
            u32::from(way.name == "route"),
            &mut HashMap::new(),
            &mut |value, depth| deeper.push((value, depth)),
        );
        while let Some((value, depth)) = deeper.pop() {
            match (
                depth,
                lists::table_index(value).filter(|&table| table < self.model.tables.len()),
            ) {
                (0, _) => found.push(Outcome::Value(value)),
                (1, table) => found.extend(table.map(Outcome::AnyOf)),
                (_, table) => deeper.extend(
                    table
                        .iter()
                        .flat_map(|&table| self.model.tables[table].iter())
                        .map(|&list| (list, depth - 1)),
                ),
            }
        }
        found
    }

    fn send(&mut self, from: Option<u32>, way: &Option<Setting>, class: usize, amount: f64) {
        let Some(way) = way else { return };
        let mut outcomes = Vec::new();
        if amount.is_nan() || self.view(class).outcomes(&way.expr, amount, &mut outcomes).is_none()
        {
            outcomes = self.possible(way).into_iter().map(|outcome| (outcome, f64::NAN)).collect();
        }
        outcomes
            .into_iter()
            .filter(|outcome| outcome.1 != 0.0)
            .for_each(|(to, amount)| self.feed(from, to, class, amount));
    }

    /// The classes that a setting gives, with their shares; without it, `class` itself.
    fn classes(&self, setting: &Option<Setting>, class: usize) -> Vec<(usize, f64)> {
        match setting.as_ref().map(|setting| self.view(class).values(&setting.expr)) {
            None => vec![(class, 1.0)],
            Some(Some(values)) => {
                values.into_iter().map(|(class, share)| (class as usize, share)).collect()
            }
            Some(None) => (0..self.classes).map(|class| (class, f64::NAN)).collect(),
        }
    }

    fn connect(&mut self, node: usize, class: usize) {
        let spec = &self.model.places[node].spec;
        let (rules, from) = (&spec.rules[class], Some((node * self.classes + class) as u32));
        let kept = if leaks(spec, rules) { f64::NAN } else { 1.0 };
        for (new, share) in self.classes(&rules.becomes, class) {
            self.send(from, &spec.rules[new].next, new, share * kept);
        }
        for way in [&rules.overflow_to, &rules.baulk_to, &rules.renege_to, &rules.reroute_to] {
            self.send(from, way, class, f64::NAN);
        }
        for (new, _) in
            self.classes(&rules.change_to, class).into_iter().filter(|new| new.0 != class)
        {
            self.feed(from, Outcome::Value(node as f64), new, f64::NAN);
        }
    }

    fn enter(&mut self, place: usize) {
        let model = self.model;
        let spec = &model.places[place].spec;
        for arrival in &spec.arrivals {
            let view = self.view(0);
            let rate = match arrival.timing {
                _ if model.capacity.is_some() => None,
                Timing::Rate => view.mean(&arrival.setting.expr),
                Timing::Gaps => view.mean_duration(&arrival.setting.expr).map(|gap| 1.0 / gap),
                Timing::Initial => Some(0.0),
                Timing::Dates => None,
            };
            let size =
                arrival.batch.as_ref().map_or(Some(1.0), |batch| view.mean_duration(&batch.expr));
            let rate = rate.zip(size).map_or(f64::NAN, |(rate, size)| rate * size);
            for (class, share) in
                self.classes(&arrival.class_setting, arrival.class.map_or(0, usize::from))
            {
                match &spec.rules[class].route {
                    Some(route) => self.follow(route, class, rate * share),
                    None if place < model.nodes as usize => {
                        self.feed(None, Outcome::Value(place as f64), class, rate * share)
                    }
                    None => self.send(None, &spec.rules[class].next, class, rate * share),
                }
            }
        }
    }

    fn follow(&mut self, route: &Setting, class: usize, rate: f64) {
        let model = self.model;
        let routes = self.view(class).values(&route.expr).map(|routes| {
            let steps = |(list, share): (f64, f64)| {
                Some((Outcome::AnyOf(lists::table_index(list)?), share))
            };
            routes.into_iter().filter_map(steps).collect()
        });
        let routes: Vec<(Outcome, f64)> = routes.unwrap_or_else(|| {
            self.possible(route).into_iter().map(|steps| (steps, f64::NAN)).collect()
        });
        for (steps, share) in routes {
            let steps = match &steps {
                Outcome::Value(node) => std::slice::from_ref(node),
                Outcome::AnyOf(table) => &model.tables[*table][..],
            };
            let (mut flow, mut class) = (rate * share, Some(class));
            self.budget = self.budget.saturating_sub(steps.len() * self.classes);
            for node in steps
                .iter()
                .take_while(|&&node| node >= 0.0 && self.budget > 0)
                .map(|&node| node as usize)
                .collect::<Vec<_>>()
            {
                let spec = &model.places[node].spec;
                let classes = class.map_or(0..self.classes, |class| class..class + 1);
                classes.clone().for_each(|class| self.routed[node * self.classes + class] += flow);
                if classes.clone().any(|class| leaks(spec, &spec.rules[class]) || share.is_nan()) {
                    // Those who are sent aside reach the vertices of the others.
                    classes.for_each(|class| self.spill(node, class));
                    flow = f64::NAN;
                }
                class = match class.map(|class| {
                    (
                        self.classes(&spec.rules[class].becomes, class),
                        spec.rules[class].change_to.is_none(),
                    )
                }) {
                    Some((new, true)) if new.len() == 1 && !share.is_nan() => Some(new[0].0),
                    _ => None,
                };
                flow = if class.is_some() { flow } else { f64::NAN };
            }
        }
    }

    fn spill(&mut self, node: usize, class: usize) {
        let rules = &self.model.places[node].spec.rules[class];
        for way in [&rules.overflow_to, &rules.baulk_to, &rules.renege_to, &rules.reroute_to] {
            self.send(None, way, class, f64::NAN);
        }
    }

    /// Feeders before those that they feed, as far as cycles allow, so that a line takes one sweep.
    fn order(&self) -> Vec<u32> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.outside.len()]);
        for root in 0..self.outside.len() as u32 {
            let mut stack = Vec::from_iter(
                (!std::mem::replace(&mut is_seen[root as usize], true)).then_some((root, 0)),
            );
            while let Some((vertex, next)) = stack.pop() {
                let Some(&(feeder, _)) = self.feeders[vertex as usize].get(next) else {
                    order.push(vertex);
                    continue;
                };
                stack.push((vertex, next + 1));
                stack.extend(
                    (!std::mem::replace(&mut is_seen[feeder as usize], true))
                        .then_some((feeder, 0)),
                );
            }
        }
        order
    }

    /// By Gauss and Seidel's sweeps. A flow that has not settled in time is unknown.
    fn solve(&self) -> Vec<f64> {
        let (order, size) = (self.order(), self.outside.len());
        let sweeps = (BUDGET / (size + self.feeders.iter().map(Vec::len).sum::<usize>()).max(1))
            .clamp(50, 200_000);
        let (mut flows, mut is_moving) = (vec![0.0f64; size], vec![true; size]);
        for _ in 0..sweeps {
            for &vertex in &order {
                let vertex = vertex as usize;
                let fed =
                    self.feeders[vertex].iter().filter(|feeder| flows[feeder.0 as usize] != 0.0);
                let flow = self.outside[vertex]
                    + fed.map(|&(from, share)| flows[from as usize] * share).sum::<f64>();
                is_moving[vertex] = (flow - flows[vertex]).abs() > 1e-14 * flow
                    || flow.is_nan() != flows[vertex].is_nan();
                flows[vertex] = flow;
            }
            if !is_moving.contains(&true) {
                break;
            }
        }
        flows
            .iter()
            .zip(is_moving)
            .map(|(&flow, is_moving)| if is_moving { f64::NAN } else { flow })
            .collect()
    }
}

/// How many can be served at once, on average.
fn capacity(spec: &Spec, model: &Model) -> Option<f64> {
    let view = Viewpoint { model, class: 0 };
    let servers = match &spec.staffing {
        Staffing::Fixed(servers) => *servers,
        Staffing::Shifts(schedule) => {
            schedule_average(&model.schedules[*schedule as usize], model.plan.until)?
        }
        _ => return None,
    };
    let up = match &spec.breakdowns {
        Some([uptime, repair]) => {
            1.0 / (1.0 + view.mean_duration(&repair.expr)? / view.mean_duration(&uptime.expr)?)
        }
        None => 1.0,
    };
    Some(match spec.discipline {
        Discipline::Sharing { limit, .. } => servers.min(limit) * up,
        Discipline::RoundRobin { overhead, .. } if overhead > 0.0 => return None,
        _ => servers * up * spec.batch.map_or(1.0, |batch| batch.most as f64),
    })
}

impl Checker<'_> {
    pub(super) fn work_out_loads(&mut self) {
        let model = &self.model;
        let (nodes, classes) = (model.nodes as usize, model.classes.len().max(1));
        let size = nodes * classes;
        let mut flows = Flows {
            model,
            classes,
            outside: vec![0.0; size],
            feeders: vec![Vec::new(); size],
            lists: HashMap::new(),
            routed: vec![0.0; size],
            budget: BUDGET,
        };
        (0..size).for_each(|vertex| flows.connect(vertex / classes, vertex % classes));
        (0..model.places.len()).for_each(|place| flows.enter(place));
        let solved = if flows.budget > 0 { flows.solve() } else { vec![f64::NAN; size] };
        // For each node and pool: its rate of arrivals, its work, and whether anything limits its queue.
        let mut totals = vec![(0.0, 0.0, false); nodes + model.pools as usize];
        let mut unserved = Vec::new();
        for vertex in (0..size).filter(|&vertex| solved[vertex] + flows.routed[vertex] != 0.0) {
            let (node, class, rate) =
                (vertex / classes, vertex % classes, solved[vertex] + flows.routed[vertex]);
            let (spec, view) = (&model.places[node].spec, flows.view(class));
            let rules = &spec.rules[class];
            if rules.service.is_none() && rate > 0.0 && !leaks(spec, rules) {
                unserved.push((node, class));
            }
            let mean = |setting: &Option<Setting>| {
                setting
                    .as_ref()
                    .map_or(Some(0.0), |setting| view.mean_duration(&setting.expr))
                    .unwrap_or(f64::NAN)
            };
            let time = mean(&rules.service) + mean(&rules.cleanup);
            let pools = rules.pools().map(|pool| {
                (
                    pool as usize,
                    rules.uses_first_free
                        || rules.holds.contains(&pool)
                        || spec.batch.is_some()
                        || spec.is_sharing(),
                )
            });
            for (place, is_unknown) in [(node, false)].into_iter().chain(pools) {
                let total = &mut totals[place];
                *total = (
                    total.0 + rate,
                    total.1 + if is_unknown { f64::NAN } else { rate * time },
                    total.2 || leaks(spec, rules),
                );
            }
        }
        let mut overloads = Vec::new();
        let mut loads = Vec::new();
        for (&(rate, work, is_limited), node) in totals.iter().zip(0..) {
            let servers =
                capacity(&model.place(node).spec, model).filter(|_| rate > 0.0 && !work.is_nan());
            let Some(load) = servers
                .map(|servers| Load {
                    node,
                    arrival_rate: rate,
                    mean_service: work / rate,
                    servers,
                })
                .filter(|load| !load.load().is_nan())
            else {
                continue;
            };
            overloads.extend(Some(load).filter(|load| load.load() > 1.0 - 1e-9 && !is_limited));
            loads.push(load);
        }
        self.model.loads = loads;
        overloads.dedup_by_key(|load| self.model.place(load.node).array.unwrap_or(load.node));
        overloads.into_iter().for_each(|load| self.warn_of_load(load));
        for (node, class) in unserved {
            let (place, class) = (&self.model.places[node], self.model.class_name(class as u16));
            let error = Diagnostic::error(format!(
                "customers of class `{class}` come to `{}`, which has no `service` for them",
                place.name
            ));
            self.lack(
                error.at(place.span).help(format!(
                    "add `service for {class} = …`, or a plain `service = …` for all other classes"
                )),
                super::Gap::Part,
            );
        }
    }

    fn warn_of_load(&mut self, load: Load) {
        let place = self.model.place(load.node);
        let round = |x: f64| rounded(x, 4);
        let work = load.arrival_rate * load.mean_service;
        let message = format!(
            "`{}` has a load of {}, so its queue has no steady state",
            place.name,
            round(load.load())
        );
        let help = format!(
            "its work needs {} servers on average and it has {}: add `servers`, shorten `service`, or limit the queue with `waiting_room` or `patience`",
            round(work),
            round(load.servers)
        );
        self.warn(Diagnostic::warning(message).at(place.span).help(help));
    }
}
