//! Customers, who live in a slab and are recycled.
//!
//! A [`Customer`] is one cache line, and is all that a plain node touches. What only some models
//! need stands beside it, in a [`Detail`] and a [`Journey`].

use super::routing::Destination;
use super::{Engine, NONE};
use crate::diagnostic::Diagnostic;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Phase {
    /// The place in the slab is vacant.
    #[default]
    Gone,
    /// Between nodes, within an event.
    Moving,
    /// In a line, and not yet begun.
    Waiting,
    /// In a line, and interrupted.
    Paused,
    Serving,
    /// Has a server but is not being served, within an event.
    Seated,
    /// With a server that is down.
    Halted,
    Blocked,
    /// Waiting for its copies to join.
    Forked,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Customer {
    pub id: u64,
    pub entry: f64,
    pub arrival: f64,
    /// The first start of service in this visit, or NaN.
    pub start: f64,
    pub next: u32,
    pub previous: u32,
    pub node: u32,
    /// Its place in the slab of servers; at a plain node, the server's rank.
    pub server: u32,
    /// Its patience before it starts, and the end of its service after.
    pub timer: u32,
    /// How many it found at the node.
    pub found: u32,
    pub class: u16,
    /// The class that this visit is counted under, which `become` does not change.
    pub booked: u16,
    pub phase: Phase,
    /// Whether it is counted in `system.count`.
    pub is_inside: bool,
    pub has_visited: bool,
}

impl Customer {
    /// An entry of a waiting list keeps its date.
    #[inline(always)]
    pub fn open_visit(&mut self, node: u32, found: u32, now: f64) {
        self.arrival =
            if std::mem::replace(&mut self.has_visited, true) { now } else { self.entry };
        (self.node, self.booked, self.found) = (node, self.class, found);
        (self.start, self.phase) = (f64::NAN, Phase::Waiting);
    }

    pub fn is_at_node(&self) -> bool {
        !matches!(self.phase, Phase::Gone | Phase::Moving | Phase::Forked)
    }
}

/// The rest of a visit to a node that is not plain.
#[derive(Clone, Copy, Debug)]
pub(super) struct Detail {
    pub priority: f64,
    /// Orders it in its line.
    pub ticket: u64,
    /// Its first ticket at this node, which orders it by arrival.
    pub first_ticket: u64,
    /// Orders its latest start.
    pub turn: u64,
    /// When it last began or ceased to be served.
    pub since: f64,
    pub served: f64,
    pub interrupted: f64,
    /// The whole of its service, or NaN if that is yet to be drawn.
    pub work: f64,
    pub remaining: f64,
    /// When its service ended, or NaN.
    pub ended: f64,
    pub weight: f64,
    /// 0 if it has none.
    pub server_id: u64,
    /// Shared by those who started together.
    pub batch: u64,
    /// Where it is blocked from going.
    pub bound_for: Destination,
    pub interruptions: u32,
    pub line: u32,
    pub timeout: u32,
    pub class_change: u32,
    /// The next customer with the same server.
    pub mate: u32,
    pub pool: u32,
    pub original: u16,
    pub is_exposed: bool,
    pub is_holder: bool,
}

impl Detail {
    pub fn fresh(original: u16) -> Self {
        Self {
            priority: 0.0,
            ticket: 0,
            first_ticket: 0,
            turn: 0,
            since: 0.0,
            served: 0.0,
            interrupted: 0.0,
            work: f64::NAN,
            remaining: 0.0,
            ended: f64::NAN,
            weight: 1.0,
            server_id: 0,
            batch: 0,
            bound_for: Destination::Exit,
            interruptions: 0,
            line: 0,
            timeout: NONE,
            class_change: NONE,
            mate: NONE,
            pool: NONE,
            original,
            is_exposed: false,
            is_holder: false,
        }
    }
}

/// What a customer carries from node to node.
#[derive(Clone, Debug, Default)]
pub(super) struct Journey {
    pub route: Vec<f64>,
    /// Its place in the route, if it has one.
    pub step: Option<u32>,
    /// Its place in its `arrival_times`, from 1; or 0.
    pub row: u32,
    pub waited: f64,
    pub served: f64,
    /// Places and how often it has left them.
    pub visits: Vec<(u32, u64)>,
    /// The pool servers that it holds.
    pub held: Vec<u32>,
    /// For a copy: its fork, and its place among the fork's copies.
    pub copy_of: Option<(u32, u32)>,
    /// The fork that it waits for, while it is forked.
    pub fork: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Needs {
    pub details: bool,
    pub journeys: bool,
    pub attributes: usize,
}

impl Engine<'_> {
    /// A place for a new customer, with a blank journey.
    #[inline(always)]
    pub(super) fn new_customer<const BARE: bool>(&mut self) -> u32 {
        let c = self.customers.vacant.pop().unwrap_or_else(|| self.grow_slab());
        if !BARE && self.needs.journeys {
            let journey = &mut self.journeys[c];
            (journey.step, journey.copy_of, journey.row) = (None, None, 0);
            (journey.waited, journey.served) = (0.0, 0.0);
            journey.visits.clear();
        }
        c
    }

    #[cold]
    #[inline(never)]
    fn grow_slab(&mut self) -> u32 {
        let size = self.customers.all.len();
        if size as u64 >= self.options.max_population {
            self.refuse_crowd(size as f64 + 1.0);
        } else if size == self.customers.all.capacity()
            && size >= 1 << 16
            && !self.reserve(size / 4)
        {
            let fault = Diagnostic::error(format!(
                "there is no memory for more than {size} customers at once"
            ));
            self.raise(fault.help(self.crowd_advice()));
        }
        if self.needs.details {
            self.details.push(Detail::fresh(0));
        }
        if self.needs.journeys {
            self.journeys.push(Journey::default());
        }
        self.attributes.resize((size + 1) * self.needs.attributes, 0.0);
        self.customers.claim()
    }

    /// Asks for memory ahead, with a little over so that the event in hand can end if it is refused.
    fn reserve(&mut self, more: usize) -> bool {
        fn room<T>(items: &mut Vec<T>, more: usize) -> bool {
            items.is_empty() || items.try_reserve_exact(more).is_ok()
        }
        let granted = room(&mut self.customers.all, more)
            && room(&mut self.details, more)
            && room(&mut self.journeys, more)
            && room(&mut self.attributes, more * self.needs.attributes);
        if !granted {
            room(&mut self.customers.all, 64);
            room(&mut self.details, 64);
            room(&mut self.journeys, 64);
            room(&mut self.attributes, 64 * self.needs.attributes);
        }
        granted
    }

    fn crowd_advice(&self) -> String {
        let count = |node: &u32| self.tallies.whole(*node).levels.level[0] as u64;
        match (0..self.model.nodes).max_by_key(count).filter(|node| count(node) > 0) {
            Some(node) => format!(
                "{} are at `{}`: give it more servers or a `waiting_room`, or shorten the run",
                count(&node),
                self.model.place(node).name
            ),
            None => "let fewer arrive at once".to_owned(),
        }
    }

    #[cold]
    pub(super) fn refuse_crowd(&mut self, crowd: f64) {
        let (crowd, most) = (crate::model::short(crowd), self.options.max_population);
        let fault = Diagnostic::error(format!(
            "{crowd} customers would be inside at once, and the limit is {most}"
        ));
        self.raise(fault.help(self.crowd_advice() + "; `--max-population` raises the limit"));
    }

    #[inline(always)]
    pub(super) fn recycle(&mut self, c: u32) {
        self.customers[c].phase = Phase::Gone;
        self.customers.free(c);
    }

    pub(super) fn attributes_of(&self, c: u32) -> std::ops::Range<usize> {
        let first = c as usize * self.needs.attributes;
        first..first + self.needs.attributes
    }

    /// Every customer and copy that is inside.
    pub(super) fn everyone(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.customers.all.len() as u32).filter(|&c| self.customers[c].phase != Phase::Gone)
    }
}
