//! Results in; out, which nodes and pools are under most strain, and so worth a picture.

use super::blocks::{in_percent, percent};
use crate::experiment::Results;
use crate::model::{Level, Metric, PlaceKind, Stat};
use crate::report::columns::{MEAN_QUEUE, MEAN_WAIT};
use crate::report::figures::{self, quantity};
use maud::{Markup, html};

/// Below this share of time at work, the busiest place holds nobody up much.
const LEAST_FOR_BOTTLENECK: f64 = 0.5;

pub(super) struct Strain<'a> {
    results: &'a Results,
    /// Lone nodes, arrays and pools, from the hardest worked, each with its [`strain`].
    ranked: Vec<(u32, Option<f64>)>,
}

/// The share of its servers' time spent working. A blocked server counts as busy in the results,
/// but is held up by some other node, which is the one to blame.
pub(super) fn work(results: &Results, place: u32) -> Option<f64> {
    let utilisation = results.get(place, Metric::Utilisation).value?;
    let [busy, blocked] = [Level::Busy, Level::Blocked]
        .map(|level| results.get(place, Metric::Level(level, Stat::Mean)).value.unwrap_or(0.0));
    Some(if blocked > 0.0 { utilisation * (1.0 - blocked / busy).max(0.0) } else { utilisation })
}

/// The share of its servers' time spent broken.
pub(super) fn down(results: &Results, place: u32) -> f64 {
    let [down, servers] = [Level::Down, Level::Servers]
        .map(|level| results.get(place, Metric::Level(level, Stat::Mean)).value.unwrap_or(0.0));
    if down > 0.0 && servers > 0.0 { (down / servers).min(1.0) } else { 0.0 }
}

/// The share spent working, of the time that its servers were not broken.
fn strain(results: &Results, place: u32) -> Option<f64> {
    work(results, place).map(|work| (work / (1.0 - down(results, place)).max(1e-9)).min(1.0))
}

/// The place itself or, if it is an array with a member that plainly works harder, that member.
pub(super) fn hot_member(results: &Results, place: u32) -> u32 {
    let PlaceKind::Array(members) = &results.model.place(place).kind else { return place };
    let key = |&member: &u32| strain(results, member).unwrap_or(0.0);
    let worst = members.clone().rev().max_by(|a, b| key(a).total_cmp(&key(b)));
    // Among many like members one is the busiest by chance, so it must lead by a wide margin.
    worst.filter(|&member| is_above(results, member, place, 3.0)).unwrap_or(place)
}

/// Whether two utilisations differ by more than so many times their intervals.
fn is_above(results: &Results, higher: u32, lower: u32, margin: f64) -> bool {
    let [higher, lower] = [higher, lower].map(|place| {
        let half = results.get(place, Metric::Utilisation).half_width().unwrap_or(0.0);
        (strain(results, place).unwrap_or(0.0), half)
    });
    higher.0 - lower.0 > margin * higher.1.hypot(lower.1) + 1e-9
}

impl<'a> Strain<'a> {
    pub fn of(results: &'a Results) -> Self {
        let model = &results.model;
        let places = model.stations().into_iter().chain(model.nodes..model.nodes + model.pools);
        let judged = |place: u32| (place, strain(results, hot_member(results, place)));
        let mut ranked: Vec<_> = places.map(judged).collect();
        let key = |&(place, work): &(u32, Option<f64>)| {
            // A node that takes its servers from pools has no utilisation, and may yet have a queue.
            work.or(results.get(place, MEAN_QUEUE).value.map(|queue| queue / (1.0 + queue)))
        };
        ranked.sort_by(|a, b| key(b).unwrap_or(0.0).total_cmp(&key(a).unwrap_or(0.0)));
        Self { results, ranked }
    }

    pub fn places(&self) -> usize {
        self.ranked.len()
    }

    /// No more than `most` of the hardest worked, in the order in which they are written.
    pub fn top(&self, most: usize) -> Vec<u32> {
        let mut places: Vec<u32> = self.ranked.iter().take(most).map(|entry| entry.0).collect();
        places.sort_by_key(|&place| match &self.results.model.place(place).kind {
            PlaceKind::Array(members) => members.start,
            _ => place,
        });
        places
    }

    fn staffed(&self) -> impl Iterator<Item = (u32, f64)> {
        self.ranked.iter().filter_map(|&(place, work)| Some((place, work.filter(|&w| w > 0.0)?)))
    }

    /// The hardest-worked place, and what to call it.
    pub fn worst(&self) -> Option<(u32, &'static str)> {
        let (place, work) = self.staffed().next()?;
        Some((place, if work >= LEAST_FOR_BOTTLENECK { "bottleneck" } else { "busiest" }))
    }

    /// Where the bottleneck is, and where people wait longest.
    pub fn in_words(&self) -> Markup {
        let (results, model) = (self.results, &*self.results.model);
        let unbroken = |text: String| text.replace(' ', "\u{a0}");
        let name = |place: u32| html! { b { (model.place(place).name) } };
        let busy = |place: u32| {
            unbroken(figures::estimate(&in_percent(results.get(place, Metric::Utilisation))) + "%")
        };
        let wait = |place: &u32| results.get(*place, MEAN_WAIT).value.unwrap_or(0.0);
        let stations = model.stations().into_iter().filter(|place| wait(place) > 0.0);
        let slowest = stations.rev().max_by(|a, b| wait(a).total_cmp(&wait(b)));
        html! {
            @if let Some((place, title)) = self.worst() {
                @let place = hot_member(results, place);
                @if title == "bottleneck" { "The bottleneck is " } @else { "The busiest place is " }
                (name(place)) ", whose servers are busy " (busy(place)) " of the time"
                @let utilisation = results.get(place, Metric::Utilisation).value;
                @if let Some(work) = work(results, place).filter(|own| Some(own + 0.005) < utilisation) {
                    " (" (percent(work)) " at work, and otherwise blocked)"
                }
                @if down(results, place) >= 0.005 {
                    " and broken for another " (percent(down(results, place)))
                }
                @if let Some((rival, _)) = self.staffed().nth(1)
                    .filter(|rival| !is_above(results, place, hot_member(results, rival.0), 1.0)) {
                    "; " (name(rival)) " is too close to tell from it"
                }
                ". "
            }
            @if let Some(place) = slowest {
                @let wait = results.get(place, MEAN_WAIT);
                @let wait = unbroken(quantity(&wait, MEAN_WAIT.dimension(), model));
                @if self.places() == 1 {
                    "The mean wait is " (wait) "."
                } @else {
                    "The longest mean wait is at " (name(place)) ": " (wait) "."
                }
            } @else if model.stations().iter().any(|&place| results.get(place, MEAN_WAIT).n > 0) {
                "Nobody who was served had to wait."
            } @else {
                "Nobody was served."
            }
        }
    }
}
