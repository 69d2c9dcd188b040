//! The traffic equations: how many of each class come to each node in a unit of time.
//!
//! A vertex is a node and a class, or a list of nodes and a class. A flow that cannot be known is
//! NaN, which spreads to all that lies downstream of it. Customers with a route flow apart from the
//! others, since they ignore `next`.

use super::averages::{Ledger, Outcome, Viewpoint};
use super::reach::sources;
use crate::model::{Model, Place, PlaceKind, Recovery, Rules, Setting, Spec, Timing, lists};
use std::collections::HashMap;

/// How many steps of arithmetic the sweeps may take before a flow counts as unknown.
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
    is_entrance: Vec<bool>,
    ledger: &'m Ledger<'m>,
}

/// The flow at each node, class by class, and whether each node can meet a newcomer who holds no
/// server. A full node rejects such a one, and blocks any other.
pub(super) struct Traffic {
    pub flows: Vec<f64>,
    pub is_entrance: Vec<bool>,
}

/// Whether some who come to a node do not go on from it as the served do.
pub(super) fn leaks(spec: &Spec, rules: &Rules, is_entrance: bool) -> bool {
    [&rules.baulk, &rules.patience, &rules.timeout, &rules.change_after]
        .iter()
        .any(|setting| setting.is_some())
        || spec.waiting_room.is_some() && (is_entrance || rules.overflow_to.is_some())
        || [spec.preempt, spec.shift_end].contains(&Some(Recovery::Reroute))
}

impl Flows<'_> {
    fn view(&self, class: usize) -> Viewpoint<'_> {
        self.ledger.view(class)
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
        for &node in nodes.iter().take_while(|_| !self.ledger.is_spent()) {
            self.feed(Some(vertex), Outcome::Value(node), class, 1.0 / nodes.len() as f64);
        }
        Some(vertex)
    }

    /// Sends a share of a vertex's flow, or with `None` a flow from outside.
    fn feed(&mut self, from: Option<u32>, to: Outcome, class: usize, amount: f64) {
        self.ledger.spend(4);
        match (self.vertex(to, class), from) {
            (Some(to), Some(from)) => self.feeders[to as usize].push((from, amount)),
            (Some(to), None) => self.outside[to as usize] += amount,
            (None, _) => {}
        }
    }

    /// Everywhere that a setting may send a customer.
    fn possible(&self, way: &Setting) -> Vec<Outcome> {
        let (mut found, mut deeper) = (Vec::new(), Vec::new());
        if self.view(0).walked(&way.expr).is_none() {
            return found;
        }
        sources(
            &way.expr,
            u32::from(way.name == "route"),
            &mut HashMap::new(),
            &mut |value, depth| deeper.push((value, depth)),
        );
        while let Some((value, depth)) = deeper.pop()
            && self.ledger.spend(1).is_some()
        {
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
            Some(None) if self.ledger.spend(self.classes).is_none() => Vec::new(),
            Some(None) => (0..self.classes).map(|class| (class, f64::NAN)).collect(),
        }
    }

    /// Those who are sent aside hold no server either, but where they go the flow is unknown anyway.
    fn find_entrances(&mut self) {
        let model = self.model;
        let is_entrance = |place: &Place| model.features.forks || !place.spec.arrivals.is_empty();
        let (nodes, others) = model.places.split_at(model.nodes as usize);
        self.is_entrance = nodes.iter().map(is_entrance).collect();
        if !model.features.waiting_rooms {
            return;
        }
        let sources = others.iter().filter(|place| place.kind == PlaceKind::Source);
        let rules = sources.flat_map(|source| &source.spec.rules);
        for way in rules.filter_map(|rules| rules.route.as_ref().or(rules.next.as_ref())) {
            for outcome in self.possible(way) {
                let nodes = match &outcome {
                    Outcome::Value(node) => std::slice::from_ref(node),
                    Outcome::AnyOf(table) => &model.tables[*table][..],
                };
                if self.ledger.spend(nodes.len()).is_none() {
                    return;
                }
                for &node in nodes.iter().filter(|&&node| node >= 0.0) {
                    self.is_entrance.get_mut(node as usize).into_iter().for_each(|is| *is = true);
                }
            }
        }
    }

    fn connect(&mut self, node: usize, class: usize) {
        let spec = &self.model.places[node].spec;
        let (rules, from) = (&spec.rules[class], Some((node * self.classes + class) as u32));
        let kept = if leaks(spec, rules, self.is_entrance[node]) { f64::NAN } else { 1.0 };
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
            if self.ledger.spend(steps.len() * self.classes).is_none() {
                return;
            }
            for node in steps.iter().take_while(|&&node| node >= 0.0).map(|&node| node as usize) {
                let spec = &model.places[node].spec;
                let classes = class.map_or(0..self.classes, |class| class..class + 1);
                classes.clone().for_each(|class| self.routed[node * self.classes + class] += flow);
                let leaks = |class: usize| leaks(spec, &spec.rules[class], self.is_entrance[node]);
                if classes.clone().any(leaks) || share.is_nan() {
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

pub(super) fn traffic(ledger: &Ledger) -> Traffic {
    let model = ledger.model;
    let classes = model.classes.len().max(1);
    let size = model.nodes as usize * classes;
    let mut flows = Flows {
        model,
        classes,
        outside: vec![0.0; size],
        feeders: vec![Vec::new(); size],
        lists: HashMap::new(),
        routed: vec![0.0; size],
        is_entrance: Vec::new(),
        ledger,
    };
    flows.find_entrances();
    (0..size).for_each(|vertex| flows.connect(vertex / classes, vertex % classes));
    (0..model.places.len()).for_each(|place| flows.enter(place));
    let totals = match ledger.is_spent() {
        true => vec![f64::NAN; size],
        false => flows.solve().iter().zip(&flows.routed).map(|(a, b)| a + b).collect(),
    };
    Traffic { flows: totals, is_entrance: flows.is_entrance }
}
