//! All that happens in a run in; out, how many moved between each two stops during the window.
//!
//! A move takes no time, so whoever sets out gets somewhere within the instant, and nothing is
//! remembered of a customer for longer. One who gets nowhere was a fork's copy, at its end.

use crate::engine::{Act, Happening};
use crate::model::{EXIT, Ending, FORK, Fate, LOST, Model, PlaceKind};
use std::collections::BTreeMap;

/// The place that stands for all the nodes that were not asked about.
pub(crate) const OTHERS: u32 = u32::MAX;
/// Arrivals from further sources count as coming from outside.
const MOST_SOURCES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stop {
    Outside,
    /// A source, a lone node, an array or [`OTHERS`].
    Place(u32),
    /// The fork that follows a place, and its join.
    Fork(u32),
    Join(u32),
    Exit,
    Lost,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Flow {
    pub from: Stop,
    pub to: Stop,
    /// How the visit before it ended. With no such visit, it is `Service`.
    pub ending: Ending,
    pub count: u64,
}

/// Customers of one id who have set out.
#[derive(Clone, Copy)]
struct Move {
    from: Stop,
    /// A value of type node, if it is known where they are going.
    to: Option<f64>,
    ending: Ending,
    number: u32,
}

pub(super) struct Traffic<'m> {
    model: &'m Model,
    /// For each place.
    stops: Vec<Stop>,
    now: f64,
    /// By id, and then in the order in which they set out.
    moves: BTreeMap<(u64, u64), Move>,
    tickets: u64,
    /// For a place, the fork whose copies came to it last.
    forks: BTreeMap<u32, u32>,
    flows: BTreeMap<(Stop, Stop, u8), Flow>,
}

impl<'m> Traffic<'m> {
    pub fn new(model: &'m Model, is_asked: impl Fn(u32) -> bool) -> Self {
        let mut sources = 0;
        let stops = model.places.iter().zip(0..).map(|(place, index)| match place.kind {
            PlaceKind::Source if sources == MOST_SOURCES => Stop::Outside,
            PlaceKind::Source => {
                sources += 1;
                Stop::Place(index)
            }
            _ if is_asked(index) => Stop::Place(place.array.unwrap_or(index)),
            _ => Stop::Place(OTHERS),
        });
        let (moves, forks, flows) = Default::default();
        Self { model, stops: stops.collect(), now: 0.0, moves, tickets: 0, forks, flows }
    }

    pub fn follow(&mut self, happening: &Happening) {
        let Some((id, _)) = happening.customer else { return };
        if happening.time > self.now {
            self.close_instant();
            self.now = happening.time;
        }
        let (node, here) = (f64::from(happening.place), self.stops[happening.place as usize]);
        let anywhere = |from, number| Move { from, to: None, ending: Ending::Service, number };
        match happening.act {
            Act::Entered => self.set_out(id, anywhere(here, 1)),
            Act::Admitted => self.arrive(id, |to| to == node, here),
            Act::Left { ending, to } => {
                if matches!(ending, Ending::Baulk | Ending::Rejection) {
                    self.arrive(id, |to| to == node, here);
                }
                self.set_out(id, Move { from: here, to: Some(to), ending, number: 1 });
            }
            Act::Forked { copies } => {
                let (from, ending) = self.take(id, |to| to == FORK);
                let fork = Stop::Fork(if let Stop::Place(place) = from { place } else { OTHERS });
                self.count(from, fork, ending);
                self.set_out(id, anywhere(fork, copies));
            }
            Act::Joined => {
                let (from, ending) = self.take(id, |_| true);
                let join = Stop::Join(self.fork_around(from).unwrap_or(OTHERS));
                self.count(from, join, ending);
                self.set_out(id, anywhere(join, 1));
            }
            Act::Departed(fate) => {
                let end = if fate == Fate::Completed { Stop::Exit } else { Stop::Lost };
                self.arrive(id, |to| to == EXIT || to == LOST, end);
            }
            _ => {}
        }
    }

    fn set_out(&mut self, id: u64, way: Move) {
        self.tickets += 1;
        self.moves.insert((id, self.tickets), way);
    }

    /// Where the latest of this id to set out for somewhere that `fits` came from, and why.
    fn take(&mut self, id: u64, fits: impl Fn(f64) -> bool) -> (Stop, Ending) {
        let mut own = self.moves.range_mut((id, 0)..=(id, u64::MAX));
        let Some((&key, way)) = own.rfind(|(_, way)| way.to.is_none_or(&fits)) else {
            return (Stop::Outside, Ending::Service);
        };
        let found = (way.from, way.ending);
        way.number = way.number.saturating_sub(1);
        if way.number == 0 {
            self.moves.remove(&key);
        }
        found
    }

    fn arrive(&mut self, id: u64, fits: impl Fn(f64) -> bool, to: Stop) {
        let (from, ending) = self.take(id, fits);
        if let (Stop::Place(place), Some(fork)) = (to, self.fork_around(from)) {
            self.forks.insert(place, fork);
        }
        self.count(from, to, ending);
    }

    /// The fork that someone who leaves `stop` is a copy of, if it is a copy at all.
    fn fork_around(&self, stop: Stop) -> Option<u32> {
        match stop {
            Stop::Fork(place) => Some(place),
            Stop::Place(place) | Stop::Join(place) => self.forks.get(&place).copied(),
            _ => None,
        }
    }

    fn close_instant(&mut self) {
        while let Some((_, Move { from, to, ending, .. })) = self.moves.pop_first() {
            let has_joined =
                to.is_none_or(|to| to >= 0.0 || to == EXIT && ending == Ending::Service);
            match self.fork_around(from) {
                // These were cancelled before they got anywhere.
                _ if matches!(from, Stop::Fork(_)) => {}
                Some(fork) if has_joined => self.count(from, Stop::Join(fork), ending),
                Some(_) => self.count(from, Stop::Lost, ending),
                None => {}
            }
        }
    }

    fn count(&mut self, from: Stop, to: Stop, ending: Ending) {
        if (self.model.plan.warmup..self.model.plan.until).contains(&self.now) {
            let empty = Flow { from, to, ending, count: 0 };
            self.flows.entry((from, to, ending as u8)).or_insert(empty).count += 1;
        }
    }

    pub fn end_replication(&mut self) {
        self.close_instant();
        self.now = 0.0;
    }

    pub fn flows(self) -> Vec<Flow> {
        self.flows.into_values().collect()
    }
}
