//! Results and flows in; out, the boxes and arrows of the diagram, with their words but no places.

use super::blocks::{clipped, percent};
use super::network::MOST_PLACES;
use super::strain::Strain;
use crate::compile::units::UNITS;
use crate::experiment::{Flow, OTHERS, Results, Stop, Survey};
use crate::model::{Ending, Level, Metric, Model, PlaceKind, Staffing, Stat, rounded};
use crate::report::columns::MEAN_WAIT;
use crate::report::figures;
use std::collections::{BTreeMap, BTreeSet};

const MOST_ARROWS: usize = 60;
const MOST_POOL_LINKS: usize = 30;
const MOST_LETTERS: usize = 28;

#[derive(Default)]
pub(super) struct Item {
    /// Its class in the style sheet.
    pub kind: &'static str,
    /// `bottleneck`
    pub flag: Option<&'static str>,
    pub name: String,
    pub lines: Vec<String>,
    pub utilisation: Option<f64>,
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
    /// `customers per hour`
    pub unit: String,
    pub arrows_left_out: usize,
}

/// Turns a count into a rate that is easy to read.
struct Meter {
    per_count: f64,
    suffix: String,
    unit: String,
}

impl Meter {
    fn new(most: u64, window: f64, model: &Model) -> Self {
        let meter = |per_count, suffix: &str, unit: &str| Self {
            per_count,
            suffix: suffix.to_owned(),
            unit: format!("customers {unit}"),
        };
        let own = match model.time_unit {
            _ if window == 0.0 => return meter(1.0, "", "in all"),
            None => return meter(1.0 / window, "", "per unit of time"),
            Some(own) => own,
        };
        let per_count = |milliseconds: f64| milliseconds / own.milliseconds / window;
        let units = UNITS.iter().filter(|unit| unit.0.milliseconds >= own.milliseconds);
        // A rate by the week means nothing for a run of one morning.
        let units = units.filter(|unit| unit.0 == own || per_count(unit.0.milliseconds) <= 1.0);
        let found = units.clone().find(|unit| most as f64 * per_count(unit.0.milliseconds) >= 2.0);
        let found = found.or(units.clone().next_back());
        let (unit, word) = found.copied().unwrap_or((own, None));
        let suffix = format!("/{}", word.unwrap_or(unit.name));
        meter(per_count(unit.milliseconds), &suffix, &format!("per {}", unit.name))
    }

    fn read(&self, count: u64) -> String {
        let rate = count as f64 * self.per_count;
        rounded(rate, if rate < 1.0 { 2 } else { 3 }) + &self.suffix
    }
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
    if let Some(blocked) = mean(Level::Blocked).filter(|&blocked| blocked > 0.0) {
        lines.push(format!("{} blocked on average", rounded(blocked, 2)));
    }
    lines.extend(match (utilisation, mean(Level::Busy)) {
        (Some(share), _) => Some(format!("{} busy", percent(share))),
        (None, busy) => busy.map(|busy| format!("{} in service", rounded(busy, 3))),
    });
    lines.retain(|line| !line.is_empty());
    let name = clipped(&own.name, MOST_LETTERS);
    let (kind, name) = match &own.kind {
        PlaceKind::Array(members) => ("node array", format!("{name} × {}", members.len())),
        PlaceKind::Pool => ("node pool", format!("pool {name}")),
        _ => ("node", name),
    };
    let flag = strain.worst().filter(|worst| worst.0 == place).map(|worst| worst.1);
    Item { kind, flag, name, lines, utilisation }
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

impl Scene {
    pub fn of(results: &Results, strain: &Strain, survey: &Survey) -> Self {
        let (model, places) = (&*results.model, strain.top(MOST_PLACES));
        let mut flows: Vec<&Flow> = survey.flows.iter().collect();
        // The layout lets earlier arrows run forwards, and turns later ones back.
        flows.sort_by_key(|flow| std::cmp::Reverse(flow.count));
        let most = flows.first().map_or(0, |flow| flow.count);
        let meter = Meter::new(most, survey.window, model);
        let mut items: Vec<Item> = places.iter().map(|&at| station(at, results, strain)).collect();
        let mut known: BTreeMap<Stop, usize> =
            places.iter().map(|&place| Stop::Place(place)).zip(0..).collect();
        // A source, a fork or a join shows its own rate, so an arrow that carries it all needs no label.
        let through = |stop: Stop| -> Option<u64> {
            let is_source =
                matches!(stop, Stop::Place(at) if at != OTHERS && !places.contains(&at));
            let own = flows.iter().filter(|flow| match stop {
                Stop::Fork(_) => flow.to == stop,
                _ => flow.from == stop,
            });
            let has_rate = is_source || matches!(stop, Stop::Fork(_) | Stop::Join(_));
            has_rate.then(|| own.map(|flow| flow.count).sum())
        };
        let (mut arrows, mut between) = (Vec::new(), 0);
        for &&Flow { from, to, ending, count } in &flows {
            let is_open = |stop: Stop| matches!(stop, Stop::Outside | Stop::Exit | Stop::Lost);
            let is_inner = !is_open(from) && !is_open(to);
            between += usize::from(is_inner);
            if is_inner && between > MOST_ARROWS {
                continue;
            }
            let rate = meter.read(count);
            let cause = (ending != Ending::Service).then(|| Metric::Ended(ending).to_string());
            let mut item = |stop: Stop| {
                let total = through(stop).map(|count| meter.read(count));
                let (kind, name, line) = match stop {
                    _ if known.contains_key(&stop) => return known[&stop],
                    Stop::Outside => ("end", rate.clone(), Some("arrive".to_owned())),
                    Stop::Exit => ("end", rate.clone(), Some("leave".to_owned())),
                    Stop::Lost => ("end lost", rate.clone(), cause.clone().or(Some("lost".into()))),
                    Stop::Fork(_) => ("gate", "fork".to_owned(), total),
                    Stop::Join(_) => ("gate", "join".to_owned(), total),
                    Stop::Place(OTHERS) => {
                        let drawn =
                            places.iter().filter(|&&at| model.place(at).kind != PlaceKind::Pool);
                        let others = model.stations().len() - drawn.count();
                        (
                            "node array",
                            "all other nodes".to_owned(),
                            Some(format!("{others} in all")),
                        )
                    }
                    Stop::Place(source) => {
                        let name = clipped(&model.place(source).name, MOST_LETTERS);
                        ("end", name, total)
                    }
                };
                // Each way in and out has an end of its own, which keeps arrows short.
                if !is_open(stop) {
                    known.insert(stop, items.len());
                }
                items.push(Item { kind, name, lines: Vec::from_iter(line), ..Item::default() });
                items.len() - 1
            };
            let ends = [item(from), item(to)];
            let kind = if cause.is_some() || to == Stop::Lost { "flow loss" } else { "flow" };
            let is_told = cause.is_none() && [from, to].map(through).contains(&Some(count));
            let label = (is_inner && !is_told)
                .then(|| cause.map_or(rate.clone(), |why| format!("{rate} {why}")));
            arrows.push(Arrow { kind, ends, label, weight: count as f64 / most as f64 });
        }
        let uses = places.iter().enumerate().flat_map(|(user, &place)| {
            let drawn =
                pools(place, model).into_iter().filter_map(|pool| known.get(&Stop::Place(pool)));
            drawn.map(move |&pool| Arrow {
                kind: "use",
                ends: [pool, user],
                label: None,
                weight: 0.0,
            })
        });
        let uses: Vec<Arrow> = uses.collect();
        let arrows_left_out =
            between.saturating_sub(MOST_ARROWS) + uses.len().saturating_sub(MOST_POOL_LINKS);
        arrows.extend(uses.into_iter().take(MOST_POOL_LINKS));
        Self { items, arrows, unit: meter.unit, arrows_left_out }
    }
}
