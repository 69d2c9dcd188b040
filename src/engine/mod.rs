//! A model and a replication's number in; records, results and perhaps a fault out.
//!
//! [`Engine`] is the whole state of one replication, and each file here adds one concept to it.
//! `run` takes events from the `calendar`; `arrivals` brings customers in; `routing` and `admission`
//! take them to a node; `dispatch` gives them servers; `service` holds the one start, interruption
//! and release that every feature goes through. A node that uses few of the features takes a
//! short cut, in `plain` or `rostered`, which gives the same records.
//!
//! Functions with a `BARE` parameter are compiled twice. With it, they leave out the tests for all
//! that a bare model lacks: classes, routes, forks, pools that are held, a `resolution`, and records.
//!
//! What stays true between events: no server is idle while someone it could serve waits, `tasks` is
//! empty, and everything that follows the state is up to date. No event allocates once the slabs
//! have grown.

mod account;
mod admission;
mod arrivals;
mod batches;
mod blocking;
mod books;
mod breakdowns;
mod calendar;
mod crew;
mod customers;
mod deadlock;
mod dispatch;
mod event;
mod forks;
mod impatience;
mod ledger;
mod line;
mod onlooker;
mod plain;
mod pools;
mod preemption;
mod ranks;
mod rates;
mod reckoner;
mod records;
mod rostered;
mod routing;
mod rows;
mod run;
mod service;
mod settings;
mod setup;
mod sharing;
mod shifts;
mod slab;
mod stall;
mod state;
mod stream;
mod tally;
mod terse;
#[cfg(test)]
pub(crate) mod tests;
mod trace;
mod tracks;
mod traits;
mod view;
mod watch;

use crate::diagnostic::Diagnostic;
use crate::model::{Grid, Model, Rules, Scratch, Spec};
use slab::{Column, Slab};
use std::collections::VecDeque;

pub(crate) use books::{Books, Finish};
pub(crate) use onlooker::Onlooker;
pub(crate) use trace::{Act, Cause, Happening, Stint};
pub(crate) use tracks::{MOST_STATES, Shares, too_many_states};
pub(crate) use view::{Coming, Doing, Due, Person, Post};

/// Stands for no customer, server or timer.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    /// Keep the window's records until they are taken.
    pub keep_records: bool,
    /// Keep all that a person stepping through the run may ask for: every record, a row for each
    /// customer, and each [`Happening`] and [`Stint`]. It changes nothing that happens.
    pub observe: bool,
    pub max_population: u64,
    /// From this many nodes, accounts and blocks of draws outgrow the processor's cache, and are
    /// handled otherwise. It changes nothing that happens.
    pub large_from: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self { keep_records: false, observe: false, max_population: 20_000_000, large_from: 200 }
    }
}

#[derive(Clone)]
pub(crate) struct Engine<'m> {
    model: &'m Model,
    /// From 1.
    replication: u64,
    options: Options,
    now: f64,
    grid: Grid,
    calendar: calendar::Calendar,
    progress: run::Progress,
    /// Set whenever something is left for the end of the event: a task, a watcher, a stop or a fault.
    needs_attention: bool,
    fault: Option<Diagnostic>,
    tasks: VecDeque<routing::Task>,

    customers: Slab<customers::Customer>,
    /// These three run beside `customers`, and stay empty if the model has no use for them.
    details: Column<customers::Detail>,
    journeys: Column<customers::Journey>,
    attributes: Vec<f64>,
    needs: customers::Needs,
    last_id: u64,
    /// Numbers things in the order in which they happen.
    ticket: u64,

    /// One for each place.
    stations: Column<Station<'m>>,
    servers: Slab<crew::Server>,
    forks: Slab<forks::Fork>,
    inflows: Column<arrivals::Inflow<'m>>,
    backlog: Vec<arrivals::Backdated>,
    /// Nodes at which a service may now be able to start.
    stirred: Vec<u32>,
    /// Room to sort servers in.
    shortlist: Vec<(line::Key, u32)>,
    deadlock: deadlock::Detector,

    variables: Vec<f64>,
    rounds: Vec<u64>,
    streams: Column<stream::Stream>,
    cycles: Vec<u64>,
    context: settings::Context,
    scratch: Scratch,
    bounds_of_locals: Vec<crate::model::bounds::Bounds>,
    watch: watch::Watch,

    tallies: tally::Tallies,
    ledger: ledger::Ledger,
    tracks: Vec<tracks::Follower>,
    log: trace::Log,
}

/// A place during the run. Pools use only the crew, and sources only the streams.
///
/// What a plain node reads at each event comes first, in one line of the processor's cache.
#[derive(Clone)]
#[repr(C, align(64))]
struct Station<'m> {
    rules: &'m [Rules],
    traits: traits::Traits,
    first_stream: u32,
    /// The stream of the first class's service, if that is drawn ahead.
    service_stream: u32,
    /// The queue of a plain node at which all have one priority.
    fifo: line::Chain,
    crew: crew::Crew,
    spec: &'m Spec,
    /// The place of its array.
    array: u32,
    first_cycle: u32,
    /// The lines of the interrupted, and then the others from the most urgent.
    lines: Vec<line::Line>,
    line_of_class: Vec<u32>,
    /// How many stand in the lines.
    waiting: u64,
    /// How many of those already hold something that this node `holds`.
    holders: u64,
    room: f64,
    /// Those who are blocked elsewhere until there is room here, longest blocked first.
    blocked: line::Chain,
    /// Those in service who may be displaced, with the first to go on top.
    exposed: line::Heap,
    share: sharing::Share,
    /// The next end of a sharing node, or the next batch to form.
    timer: u32,
    next_slot: u64,
    /// The starts still to be given in the slot that is happening now.
    slot_left: u64,
    is_stirred: bool,
    /// For a pool, the nodes that take its servers.
    users: Vec<u32>,
}

impl<'m> Engine<'m> {
    pub fn model(&self) -> &'m Model {
        self.model
    }

    pub fn now(&self) -> f64 {
        self.now
    }

    fn next_ticket(&mut self) -> u64 {
        self.ticket += 1;
        self.ticket
    }
}
