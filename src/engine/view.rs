//! An observed engine in, plain descriptions out: who is where, what each server does, and what
//! comes next. It is all that the REPL knows of the engine's insides, and it moves nobody.

use super::Engine;
use super::customers::Phase;
use super::event::{Event, Kind};
use super::line::Key;
use crate::model::Discipline;

/// A customer, or a fork's copy of one.
#[derive(Clone, Debug)]
pub(crate) struct Person {
    pub id: u64,
    pub class: u16,
    /// `None` while it waits for its copies.
    pub node: Option<u32>,
    pub arrival: f64,
    pub doing: Doing,
    pub server: Option<u64>,
    pub priority: f64,
    pub is_copy: bool,
    /// The pools whose servers work for it now, and those of which it holds one.
    pub uses: Vec<u32>,
    pub holds: Vec<u32>,
    pub attributes: Vec<f64>,
}

/// A time that never comes is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Doing {
    /// `until` ends the stretch under way, if nothing changes.
    Served {
        since: f64,
        until: f64,
    },
    /// `by` is a value of type node.
    Blocked {
        since: f64,
        by: f64,
    },
    /// With a server that is down.
    Halted {
        since: f64,
    },
    Interrupted {
        since: f64,
    },
    Waiting {
        gives_up: f64,
    },
    Forked {
        needs: u32,
        copies: usize,
    },
}

/// A server that is there now.
#[derive(Clone, Debug)]
pub(crate) struct Post {
    pub id: u64,
    /// With no customers, it is cleaning up.
    pub is_engaged: bool,
    pub is_late: bool,
    /// When it will be repaired, if it is down.
    pub down_until: Option<f64>,
    pub customers: Vec<u64>,
}

/// An event on the calendar.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coming {
    pub time: f64,
    pub place: u32,
    pub due: Due,
}

/// The numbers are the ids of customers, or of servers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Due {
    Arrival,
    End(u64),
    SliceEnd(u64),
    Renege(u64),
    Timeout(u64),
    ClassChange(u64),
    CleanedUp(u64),
    Failure(u64),
    Repair(u64),
    WaitingList,
    Batch,
    Shift,
    Slot,
    /// Of a schedule that something follows.
    Step,
    Routine(u32),
}

impl Engine<'_> {
    /// Everyone inside, by node: the served first, and then the rest in the order of their turns,
    /// where the discipline settles that in advance.
    pub fn people(&self, is_wanted: impl Fn(Option<u32>, u64) -> bool) -> Vec<Person> {
        let node = |c: u32| self.customers[c].is_at_node().then_some(self.customers[c].node);
        let wanted = self.everyone().filter(|&c| is_wanted(node(c), self.customers[c].id));
        let mut found: Vec<_> = wanted.map(|c| ((node(c), self.turn_of(c)), c)).collect();
        found.sort_by(|((a, (a_tier, a_key)), _), ((b, (b_tier, b_key)), _)| {
            (a, a_tier).cmp(&(b, b_tier)).then(a_key.order(b_key))
        });
        found.into_iter().map(|((node, _), c)| self.person(c, node)).collect()
    }

    fn turn_of(&self, c: u32) -> (u8, Key) {
        let (customer, detail) = (&self.customers[c], &self.details[c]);
        if !customer.is_at_node() {
            return (0, Key(0.0, 0.0, customer.id));
        } else if !matches!(customer.phase, Phase::Waiting | Phase::Paused) {
            return (0, Key(0.0, detail.server_id as f64, detail.turn));
        }
        let station = &self.stations[customer.node];
        if detail.line < station.traits.paused_lines {
            let tier = if station.traits.is_preemptive { 2 } else { 1 };
            return (tier, Key(detail.priority, f64::NEG_INFINITY, detail.ticket));
        }
        let key = match station.spec.discipline {
            Discipline::Sjf | Discipline::Srpt => {
                Key(detail.priority, detail.remaining, detail.ticket)
            }
            Discipline::Lifo => Key(detail.priority, 0.0, !detail.ticket),
            _ => Key(detail.priority, 0.0, detail.ticket),
        };
        (2, key)
    }

    fn person(&self, c: u32, node: Option<u32>) -> Person {
        let (customer, detail) = (&self.customers[c], &self.details[c]);
        let since = detail.since;
        let doing = match customer.phase {
            Phase::Serving => Doing::Served { since, until: self.due(c) },
            Phase::Blocked => Doing::Blocked { since: detail.ended, by: detail.bound_for.value() },
            Phase::Halted => Doing::Halted { since },
            Phase::Paused => Doing::Interrupted { since },
            Phase::Forked => {
                let fork = &self.forks[self.journeys[c].fork];
                Doing::Forked { needs: fork.need, copies: fork.copies.len() }
            }
            _ => Doing::Waiting {
                gives_up: self.calendar.due(customer.timer).min(self.calendar.due(detail.timeout)),
            },
        };
        let has_server = matches!(customer.phase, Phase::Serving | Phase::Blocked | Phase::Halted);
        let pool = |s: u32| self.servers[s].place;
        let linked = has_server.then(|| self.linked(customer.server)).into_iter().flatten();
        let held = self.needs.journeys.then(|| &self.journeys[c].held).into_iter().flatten();
        Person {
            id: customer.id,
            class: customer.class,
            node,
            arrival: customer.arrival,
            doing,
            server: Some(detail.server_id).filter(|&id| has_server && id > 0),
            priority: detail.priority,
            is_copy: self.is_copy(c),
            uses: linked.map(pool).collect(),
            holds: held.copied().map(pool).collect(),
            attributes: self.attributes[self.attributes_of(c)].to_vec(),
        }
    }

    /// The servers of a node or a pool that are on duty or in overtime, by id. Of a crew of many
    /// thousands, only those that have worked.
    pub fn posts(&self, place: u32) -> Vec<Post> {
        let crew = &self.stations[place].crew;
        let is_on_duty = |&&s: &&u32| !self.servers[s].is_away && self.servers[s].late.is_none();
        let post = |&s: &u32| {
            let server = &self.servers[s];
            let riders = self.riders(s).filter(|_| server.is_engaged);
            Post {
                id: server.id,
                is_engaged: server.is_engaged,
                is_late: server.late.is_some(),
                down_until: server.is_down.then(|| self.calendar.due(server.timer)),
                customers: riders.map(|c| self.customers[c].id).collect(),
            }
        };
        let mut posts: Vec<Post> =
            crew.roster.iter().filter(is_on_duty).chain(&crew.late).map(post).collect();
        posts.sort_by_key(|post| post.id);
        posts
    }

    /// The events that a person would call such, in order.
    pub fn coming(&self) -> impl Iterator<Item = Coming> {
        self.calendar.upcoming().into_iter().filter_map(|event| {
            let time = event.time;
            self.describe(event).map(|(place, due)| Coming { time, place, due })
        })
    }

    fn describe(&self, Event { kind, subject, .. }: Event) -> Option<(u32, Due)> {
        let customer =
            |c: u32, due: fn(u64) -> Due| (self.customers[c].node, due(self.customers[c].id));
        let server =
            |due: fn(u64) -> Due| (self.servers[subject].place, due(self.servers[subject].id));
        let system = self.model.system();
        Some(match kind {
            Kind::Arrival => (self.inflows[subject].place, Due::Arrival),
            Kind::End if self.has_more_slices(subject) => customer(subject, Due::SliceEnd),
            Kind::End | Kind::PlainEnd => customer(subject, Due::End),
            Kind::SharedEnd | Kind::PlainSharedEnd => {
                customer(self.stations[subject].share.ends.entries.first()?.1, Due::End)
            }
            Kind::Renege | Kind::PlainRenege => customer(subject, Due::Renege),
            Kind::Timeout => customer(subject, Due::Timeout),
            Kind::ClassChange => customer(subject, Due::ClassChange),
            Kind::CleanedUp => server(Due::CleanedUp),
            Kind::Failure => server(Due::Failure),
            Kind::Repair => server(Due::Repair),
            Kind::Backlog => (system, Due::WaitingList),
            Kind::FormBatch => (subject, Due::Batch),
            Kind::Shift => (subject, Due::Shift),
            Kind::Slot => (subject, Due::Slot),
            Kind::Tick => (system, Due::Step),
            Kind::Routine => (system, Due::Routine(subject)),
            Kind::Foresight | Kind::Recheck => return None,
        })
    }

    fn has_more_slices(&self, c: u32) -> bool {
        let discipline = self.stations[self.customers[c].node].spec.discipline;
        matches!(discipline, Discipline::RoundRobin { quantum, .. }
            if self.details[c].remaining > quantum * (1.0 + super::service::DUST))
    }

    /// By the slots of [`Variable`](crate::model::Variable).
    pub fn variables(&self) -> &[f64] {
        &self.variables
    }

    /// When a deadlock formed, and the places of its cycle.
    pub fn deadlock(&self) -> Option<&(f64, Vec<u32>)> {
        self.deadlock.found.as_ref()
    }

    /// A row for each customer who has left, end to end, in the order in which they did.
    pub fn departures(&self) -> &[f64] {
        &self.log.journeys
    }

    /// How many records or stints are kept, whichever is more.
    pub fn history_length(&self) -> usize {
        (self.log.records.len() / self.model.row_width()).max(self.log.stints.len())
    }
}
