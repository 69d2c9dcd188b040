//! Servers that fail and are repaired. A failed server's customers stay with it.

use super::customers::Phase;
use super::event::Kind;
use super::{Act, Cause, Engine, NONE};

impl Engine<'_> {
    pub(super) fn plan_failure(&mut self, s: u32) {
        let node = self.servers[s].place;
        if let Some([uptime, _]) = &self.stations[node].spec.breakdowns {
            let uptime = self.duration(uptime, node, NONE);
            self.servers[s].timer = self.calendar.set(self.after(uptime), Kind::Failure, s);
        }
    }

    pub(super) fn break_down(&mut self, s: u32) {
        let node = self.servers[s].place;
        let Some([_, repair]) = &self.stations[node].spec.breakdowns else { return };
        self.note_server(Act::Failed, s);
        self.set_down(s, true);
        let mut c = self.servers[s].rider;
        while c != NONE {
            if self.customers[c].phase == Phase::Serving {
                self.halt(c, node, Cause::Breakdown);
            }
            c = self.details[c].mate;
        }
        let repair = self.duration(repair, node, NONE);
        self.servers[s].timer = self.calendar.set(self.after(repair), Kind::Repair, s);
        self.dispatch(node);
    }

    pub(super) fn end_repair(&mut self, s: u32) {
        let node = self.servers[s].place;
        self.note_server(Act::Repaired, s);
        self.set_down(s, false);
        let mut c = self.servers[s].rider;
        while c != NONE {
            if self.customers[c].phase == Phase::Halted {
                let detail = &mut self.details[c];
                detail.interrupted += self.now - detail.since;
                self.post(node, self.customers[c].booked, [0.0, -1.0, 0.0, 0.0], None);
                self.note(Act::Resumed, node, c);
                self.begin_work(c, node);
            }
            c = self.details[c].mate;
        }
        self.plan_failure(s);
        self.dispatch(node);
    }

    fn set_down(&mut self, s: u32, is_down: bool) {
        let server = &mut self.servers[s];
        let (node, rank) = (server.place, server.rank);
        server.is_down = is_down;
        let crew = &mut self.stations[node].crew;
        crew.down = if is_down { crew.down + 1 } else { crew.down - 1 };
        if server.is_engaged {
            self.set_busy(s, !is_down);
        } else if is_down {
            crew.free.remove(rank);
            crew.idle -= 1;
        } else {
            crew.free.insert(rank);
            crew.idle += 1;
        }
        self.post_staff(node);
        if self.stations[node].traits.is_sharing {
            self.change_processors(node);
        }
    }
}
