//! What the engine keeps for those who look inside a run: records, and with
//! [`Options::observe`](super::Options::observe) all that happens.

use super::{Engine, NONE};
use crate::model::{Ending, Fate};

/// One thing that happened. An event may be several.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Happening {
    pub time: f64,
    pub act: Act,
    pub place: u32,
    /// The id and class of the customer, if one was involved.
    pub customer: Option<(u64, u16)>,
    pub server: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Act {
    /// From a source. Other outside arrivals begin with their node's own act.
    Entered,
    Admitted,
    Started,
    Interrupted(Cause),
    Resumed,
    Blocked {
        by: u32,
    },
    /// `to` is a value of type node.
    Left {
        ending: Ending,
        to: f64,
    },
    Became {
        from: u16,
    },
    Forked {
        copies: u32,
    },
    Joined,
    Departed(Fate),
    Staffed {
        servers: f64,
    },
    Slot {
        size: f64,
    },
    Failed,
    Repaired,
    CleanedUp,
    Routine(u32),
    Assigned {
        variable: u32,
        value: f64,
    },
    Deadlock,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    Shift,
    Displaced { by: u64 },
    Breakdown,
    Slice,
}

/// One server's time at a place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stint {
    pub place: u32,
    pub id: u64,
    pub from: f64,
    /// `None` while it is still there.
    pub to: Option<f64>,
    pub busy_time: f64,
    pub overtime: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Log {
    /// Rows, end to end, of the visits and of the customers that have ended.
    pub records: Vec<f64>,
    pub journeys: Vec<f64>,
    happenings: Vec<Happening>,
    pub stints: Vec<Stint>,
}

impl Engine<'_> {
    #[inline(always)]
    pub(super) fn note(&mut self, act: Act, place: u32, c: u32) {
        if self.options.observe {
            self.write_note(act, place, c);
        }
    }

    #[cold]
    fn write_note(&mut self, act: Act, place: u32, c: u32) {
        let customer = (c != NONE).then(|| (self.customers[c].id, self.customers[c].class));
        let has_server = match act {
            Act::Left { ending, .. } => !matches!(ending, Ending::Baulk | Ending::Rejection),
            _ => matches!(
                act,
                Act::Started | Act::Resumed | Act::Interrupted(_) | Act::Blocked { .. }
            ),
        };
        let server = has_server.then(|| self.details[c].server_id).filter(|&id| id > 0);
        self.log.happenings.push(Happening { time: self.now, act, place, customer, server });
    }

    pub(super) fn note_server(&mut self, act: Act, s: u32) {
        if self.options.observe {
            let (place, server) =
                (self.servers[s].place, Some(self.servers[s].id).filter(|&id| id > 0));
            self.log.happenings.push(Happening {
                time: self.now,
                act,
                place,
                customer: None,
                server,
            });
        }
    }

    fn stint(&self, s: u32, to: Option<f64>) -> Stint {
        let server = &self.servers[s];
        let overtime = server.overtime + server.late.map_or(0.0, |(_, since)| self.now - since);
        let busy_time = server.busy_time(self.now) - server.joined.1;
        Stint { place: server.place, id: server.id, from: server.joined.0, to, busy_time, overtime }
    }

    pub(super) fn note_stint(&mut self, s: u32) {
        if self.options.observe {
            self.log.stints.push(self.stint(s, Some(self.now)));
        }
    }

    /// What has happened since this was last asked.
    pub fn take_happenings(&mut self) -> std::vec::Drain<'_, Happening> {
        self.log.happenings.drain(..)
    }

    /// Each server that a node or pool has had, in the order in which they came.
    pub fn stints(&self, place: u32) -> Vec<Stint> {
        let crew = &self.stations[place].crew;
        let on_duty = crew
            .roster
            .iter()
            .filter(|&&s| !self.servers[s].is_away && self.servers[s].late.is_none());
        let present = on_duty.chain(&crew.late).map(|&s| self.stint(s, None));
        let mut all: Vec<Stint> = self
            .log
            .stints
            .iter()
            .filter(|stint| stint.place == place)
            .copied()
            .chain(present)
            .collect();
        all.sort_by(|a, b| a.from.total_cmp(&b.from).then(a.id.cmp(&b.id)));
        all
    }

    /// The rows of the visits that have ended, end to end, in the order in which they did.
    pub fn records(&self) -> &[f64] {
        &self.log.records
    }

    /// Forgets the visits, journeys and stints that have ended.
    pub fn forget_records(&mut self) {
        self.log.records.clear();
        self.log.journeys.clear();
        self.log.stints.clear();
    }

    /// The rows of the visits that are under way, by customer. Without `observe`, only the window's.
    pub fn incomplete_records(&self) -> Vec<f64> {
        let is_wanted = |c: &u32| {
            let customer = &self.customers[*c];
            customer.is_at_node() && (self.options.observe || self.ledger.holds(customer.arrival))
        };
        let mut present: Vec<u32> = self.everyone().filter(is_wanted).collect();
        present.sort_by_key(|&c| (self.customers[c].id, self.customers[c].node));
        let mut rows = Vec::new();
        for c in present {
            rows.extend(self.visit_row(c, &self.incomplete_visit(c)));
        }
        rows
    }

    /// Whether a record of this arrival date belongs to the window.
    pub fn is_in_window(&self, date: f64) -> bool {
        self.ledger.holds(date)
    }
}
