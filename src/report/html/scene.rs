//! Results and flows in; out, the boxes and arrows of the diagram, with their words but no places.

use super::blocks::{clipped, percent};

use super::rates::Rates;
use super::strain::{Strain, down, hot_member, work};
use crate::experiment::{Flow, OTHERS, Results, Stop, Survey};
use crate::model::{Ending, Level, Metric, Model, PlaceKind, Staffing, Stat, rounded};
use crate::report::columns::MEAN_WAIT;
use crate::report::figures;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// With more nodes than this, the ways in and out are written in the boxes, and not drawn.
const MOST_WITH_ENDS: usize = 10;
const MOST_LETTERS: usize = 28;

#[derive(Default)]
pub(super) struct Item {
    /// Its class in the style sheet.
    pub kind: &'static str,
    /// `bottleneck`
    pub flag: Option<&'static str>,
    pub name: String,
    pub lines: Vec<String>,
    /// The shares of its servers' time that they are busy, and that they are at work.
    pub meter: Option<[f64; 2]>,
}

pub(super) struct Arrow {
    pub kind: &'static str,
    pub ends: [usize; 2],
    pub label: Option<String>,
    /// Its flow, as a share of the greatest.
    pub weight: f64,
}

pub(super) struct Scene {
    pub items: Vec<Item>,
    pub arrows: Vec<Arrow>,
    pub rates: Rates,
    pub arrows_left_out: usize,
}

fn station(place: u32, results: &Results, strain: &Strain) -> Item {
    let model = &results.model;
    let (own, spec) = (model.place(place), model.spec_of(place));
    let mean = |level| results.get(place, Metric::Level(level, Stat::Mean)).value;
    let most = results.get(place, Metric::Level(Level::Servers, Stat::Max)).value;
    let servers = match (mean(Level::Servers), &spec.staffing) {
        (_, Staffing::Slots { .. }) => "slots".to_owned(),
        (Some(f64::INFINITY), _) if spec.is_pooled() => "pooled servers".to_owned(),
        (Some(f64::INFINITY), _) => "unlimited servers".to_owned(),
        (Some(mean), _) if most.is_some_and(|most| most > mean * (1.0 + 1e-9)) => {
            format!("{} servers on average", rounded(mean, 3))
        }
        (Some(mean), _) if mean.round() == 1.0 => "1 server".to_owned(),
        (Some(mean), _) if place >= model.nodes + model.pools => {
            format!("{} servers in all", mean.round())
        }
        (Some(mean), _) => format!("{} servers", mean.round()),
        (None, _) => String::new(),
    };
    let utilisation = results.get(place, Metric::Utilisation).value;
    let mut lines = vec![servers];
    let wait = results.get(place, MEAN_WAIT);
    if wait.value > Some(0.0) {
        let unit = figures::unit(MEAN_WAIT.dimension(), model);
        lines.push(format!("mean wait {} {unit}", figures::value(&wait)).trim_end().to_owned());
    }
    let meter = utilisation.zip(work(results, place)).map(<[f64; 2]>::from);
    lines.extend(match meter {
        Some([busy, work]) if work < busy => {
            Some(format!("{} at work, {} blocked", percent(work), percent(busy - work)))
        }
        Some([busy, _]) => Some(format!("{} busy", percent(busy))),
        None => mean(Level::Busy).map(|busy| format!("{} in service", rounded(busy, 3))),
    });
    let down = down(results, place);
    lines.extend((down >= 0.005).then(|| format!("{} broken", percent(down))));
    let meter = meter.map(|[busy, work]| [(busy + down).min(1.0), work]);
    let member = hot_member(results, place);
    if member != place {
        let share = results.get(member, Metric::Utilisation).value.unwrap_or(0.0);
        lines.push(format!(
            "{}: {}",
            clipped(&model.place(member).name, MOST_LETTERS),
            percent(share)
        ));
    }
    lines.retain(|line| !line.is_empty());
    let name = clipped(&own.name, MOST_LETTERS);
    let (kind, name) = match &own.kind {
        PlaceKind::Array(members) => ("node array", format!("{name} × {}", members.len())),
        PlaceKind::Pool => ("node pool", format!("pool {name}")),
        _ => ("node", name),
    };
    let flag = strain.worst().filter(|worst| worst.0 == place).map(|worst| worst.1);
    Item { kind, flag, name, lines, meter }
}

/// The pools that any member of a station takes servers from.
fn pools(place: u32, model: &Model) -> BTreeSet<u32> {
    let members = match &model.place(place).kind {
        PlaceKind::Array(members) => members.clone(),
        _ => place..place + 1,
    };
    let rules = members.flat_map(|member| &model.place(member).spec.rules);
    rules.flat_map(|rules| rules.pools()).collect()
}

fn is_open(stop: Stop) -> bool {
    matches!(stop, Stop::Outside | Stop::Exit | Stop::Lost)
}

/// `reneged`
fn cause(flow: &Flow) -> Option<String> {
    (flow.ending != Ending::Service).then(|| Metric::Ended(flow.ending).to_string())
}

/// What those do who come from outside or go there.
fn verb(stop: Stop, flow: &Flow) -> String {
    match stop {
        Stop::Outside => "arrive".to_owned(),
        Stop::Exit => "leave".to_owned(),
        _ => cause(flow).unwrap_or("lost".to_owned()),
    }
}

struct Builder<'a> {
    model: &'a Model,
    places: &'a [u32],
    flows: &'a [Flow],
    /// The item of each stop that has only one.
    known: BTreeMap<Stop, usize>,
    scene: Scene,
}

impl Builder<'_> {
    /// The rate that a source, a fork or a join shows.
    fn through(&self, stop: Stop) -> Option<String> {
        let end: fn(&Flow) -> Stop = match stop {
            Stop::Fork(_) => |flow| flow.to,
            Stop::Join(_) => |flow| flow.from,
            Stop::Place(place) if place != OTHERS && !self.places.contains(&place) => {
                |flow| flow.from
            }
            _ => return None,
        };
        let own = self.flows.iter().filter(|flow| end(flow) == stop);
        Some(self.scene.rates.read(own.map(|flow| flow.count).sum()))
    }

    fn item(&mut self, stop: Stop, flow: &Flow) -> usize {
        let (model, total) = (self.model, self.through(stop));
        let (kind, name, line) = match stop {
            _ if self.known.contains_key(&stop) => return self.known[&stop],
            Stop::Outside | Stop::Exit | Stop::Lost => {
                let kind = if stop == Stop::Lost { "end lost" } else { "end" };
                (kind, self.scene.rates.read(flow.count), Some(verb(stop, flow)))
            }
            Stop::Fork(_) => ("gate", "fork".to_owned(), total),
            Stop::Join(_) => ("gate", "join".to_owned(), total),
            Stop::Place(OTHERS) => {
                let others = model.stations().into_iter().filter(|own| !self.places.contains(own));
                ("node array", format!("{} more", others.count()), None)
            }
            Stop::Place(source) => ("end", clipped(&model.place(source).name, MOST_LETTERS), total),
        };
        let items = &mut self.scene.items;
        // Each way in and out has an end of its own, which keeps arrows short.
        self.known.extend((!is_open(stop)).then_some((stop, items.len())));
        items.push(Item { kind, name, lines: Vec::from_iter(line), ..Item::default() });
        items.len() - 1
    }

    fn add(&mut self, flow: &Flow, weight: f64) {
        let (Flow { from, to, .. }, rate) = (*flow, self.scene.rates.read(flow.count));
        let (open, inner) = if is_open(from) { (from, to) } else { (to, from) };
        if is_open(open) && !is_open(inner) && self.places.len() > MOST_WITH_ENDS {
            let item = self.item(inner, flow);
            let Item { lines, meter, .. } = &mut self.scene.items[item];
            // A meter keeps its own line next to it.
            let at = lines.len() - usize::from(meter.is_some());
            return lines.insert(at, format!("{rate} {}", verb(open, flow)));
        }
        let is_told = [from, to].iter().any(|&stop| self.through(stop).as_ref() == Some(&rate));
        let again = if from == to { "↻ " } else { "" };
        let label = match cause(flow) {
            _ if is_open(open) => None,
            Some(cause) => Some(format!("{again}{rate} {cause}")),
            None => (!is_told).then(|| format!("{again}{rate}")),
        };
        let kind = if cause(flow).is_some() || to == Stop::Lost { "flow loss" } else { "flow" };
        let ends = [from, to].map(|stop| self.item(stop, flow));
        self.scene.arrows.push(Arrow { kind, ends, label, weight });
    }
}

impl Scene {
    /// It has no more than `most` arrows between boxes, and half as many lines from pools.
    pub fn of(results: &Results, strain: &Strain, survey: &Survey, most: usize) -> Self {
        let (model, places, mut flows) = (&*results.model, &survey.places, survey.flows.clone());
        // The layout lets earlier arrows run forwards, and turns later ones back. Round a closed
        // loop the flows are all but equal, and the order of the text decides.
        flows.sort_by_key(|flow| Reverse(flow.count * (20 + u64::from(flow.from < flow.to))));
        let thickest = flows.iter().map(|flow| flow.count).max().unwrap_or(0);
        let scene = Self {
            items: places.iter().map(|&place| station(place, results, strain)).collect(),
            arrows: Vec::new(),
            rates: Rates::new(thickest, survey, model),
            arrows_left_out: 0,
        };
        let known = places.iter().map(|&place| Stop::Place(place)).zip(0..).collect();
        let mut builder = Builder { model, places, flows: &flows, known, scene };
        let mut between = 0;
        for flow in &flows {
            let is_inner = !is_open(flow.from) && !is_open(flow.to);
            between += usize::from(is_inner);
            if !is_inner || between <= most {
                builder.add(flow, flow.count as f64 / thickest as f64);
            }
        }
        let Builder { known, mut scene, .. } = builder;
        let mut uses = Vec::new();
        for (user, &place) in places.iter().enumerate() {
            let drawn =
                pools(place, model).into_iter().filter_map(|own| known.get(&Stop::Place(own)));
            uses.extend(drawn.map(|&pool| [pool, user]));
        }
        scene.arrows_left_out = between.saturating_sub(most) + uses.len().saturating_sub(most / 2);
        let line = |ends| Arrow { kind: "use", ends, label: None, weight: 0.0 };
        scene.arrows.extend(uses.into_iter().take(most / 2).map(line));
        scene
    }
}
