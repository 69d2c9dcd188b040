//! The short cut for a node that would be plain but for a crew that changes.
//!
//! Most of its events come in calm spells, when nobody is in overtime or interrupted and no shift is
//! ending. Those are dealt with here in a straight line. It keeps the same servers, lines and details
//! as the general path, which can therefore take over at any event.

use super::customers::{Detail, Phase};
use super::event::Kind;
use super::records::Visit;
use super::routing::Passage;
use super::{Engine, NONE, Station};
use crate::model::{Counter, Ending};

impl Station<'_> {
    #[inline(always)]
    pub(super) fn is_calm(&self, now: f64) -> bool {
        self.traits.is_rostered
            && self.crew.next_change != now
            && self.crew.late.is_empty()
            && self.lines[0].is_empty()
    }
}

impl Engine<'_> {
    #[inline(never)]
    pub(super) fn admit_calmly(&mut self, c: u32, node: u32) {
        let (class, ticket) = (self.open_visit::<false>(c, node), self.next_ticket());
        let station = &mut self.stations[node];
        let (rules, line) =
            (&station.rules[usize::from(class)], station.line_of_class[usize::from(class)]);
        let queue = &mut station.lines[line as usize];
        let priority = queue.priority.unwrap_or(0.0) + 0.0;
        self.details[c] =
            Detail { priority, ticket, first_ticket: ticket, line, ..Detail::fresh(class) };
        let starts = station.crew.idle > 0;
        if starts {
            let server = self.engage_quietly(node, None, class);
            self.post_as::<false>(node, class, [1.0, 0.0, 1.0, 0.0], &[Counter::Arrived]);
            self.start_calmly(c, node, server);
        } else {
            queue.chain.push(c, &mut self.customers);
            station.waiting += 1;
            self.post_as::<false>(node, class, [1.0, 1.0, 0.0, 0.0], &[Counter::Arrived]);
        }
        if rules.patience.is_some() {
            self.start_timers(c, node, starts);
        }
    }

    /// For an engaged server, and a customer who is in no line.
    #[inline(always)]
    fn start_calmly(&mut self, c: u32, node: u32, s: u32) {
        let class = self.customers[c].class;
        let work = self.draw_service(self.rules(node, class), node, c);
        let (now, turn) = (self.now, self.next_ticket());
        let timer = self.calendar.set(self.after(work), Kind::End, c);
        let (customer, detail, server) =
            (&mut self.customers[c], &mut self.details[c], &mut self.servers[s]);
        (server.rider, server.class, server.busy_since) = (c, class, now);
        (detail.server_id, detail.turn, detail.since) = (server.id, turn, now);
        (detail.work, detail.remaining) = (work, work);
        (customer.server, customer.start, customer.phase) = (s, now, Phase::Serving);
        self.calendar.cancel(&mut std::mem::replace(&mut customer.timer, timer));
    }

    #[inline(never)]
    pub(super) fn finish_calmly(&mut self, c: u32, node: u32) {
        let (customer, detail) = (&mut self.customers[c], &mut self.details[c]);
        let (class, s) = (customer.class, customer.server);
        detail.ended = self.now;
        let times = [detail.served + (self.now - detail.since), detail.interrupted, 0.0];
        let interruptions = detail.interruptions;
        let to = self.next_destination::<false>(c, node, class);
        let (station, server) = (&mut self.stations[node], &mut self.servers[s]);
        server.worked += self.now - server.busy_since;
        server.last_class = Some(class);
        let line = station.lines.iter_mut().find(|line| !line.chain.is_empty());
        if let Some((next, successor)) = line.and_then(|line| line.chain.pop(&mut self.customers)) {
            station.waiting -= 1;
            let its_class = successor.class;
            self.post_handover::<false>(node, class, its_class);
            self.start_calmly(next, node, s);
        } else {
            (server.rider, server.is_engaged) = (NONE, false);
            let crew = &mut station.crew;
            crew.free.insert(server.rank);
            (crew.idle, crew.engaged) = (crew.idle + 1, crew.engaged - 1);
            self.post_as::<false>(node, class, [-1.0, 0.0, -1.0, 0.0], &[Counter::Served]);
        }
        self.close_visit::<false>(c, Visit { ending: Ending::Service, to, times, interruptions });
        self.send_as::<false>(c, to, Passage::Served);
    }
}
