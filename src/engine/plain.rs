//! The short cut for a plain node: a fixed crew that serves in order of arrival.
//!
//! It keeps no servers, lines or details. It must give the same records, bit for bit, as the
//! general path does for the same node, and the generated networks hold it to that.

use super::calendar::Kind;
use super::customers::Phase;
use super::records::Visit;
use super::routing::Passage;
use super::{Engine, NONE};
use crate::model::{Counter, Ending, Form, Rules};

impl Engine<'_> {
    #[inline(always)]
    pub(super) fn admit_plainly(&mut self, c: u32, node: u32) {
        self.open_visit(c, node);
        let class = self.customers[c].class;
        let rules = self.rules(node, class);
        let is_free = self.stations[node].crew.idle > 0;
        // Only a patience that may read the state can tell that the customer never queued.
        if is_free && rules.patience.as_ref().is_none_or(|patience| patience.form != Form::General)
        {
            if let Some(patience) = &rules.patience {
                self.duration(patience, node, c);
            }
            self.post(node, class, [1.0, 0.0, 1.0, 0.0], Some(Counter::Arrived));
            self.stations[node].crew.idle -= 1;
            return self.start_plainly(c, node, rules);
        }
        self.post(node, class, [1.0, 1.0, 0.0, 0.0], Some(Counter::Arrived));
        if let Some(patience) = &rules.patience {
            let due = self.deadline(patience, c);
            if is_free {
                return self.start_after_patience(c, node, rules);
            }
            self.customers[c].timer = self.calendar.set(due, Kind::PlainRenege, c);
        }
        self.stations[node].fifo.push(c, &mut self.customers);
    }

    #[inline(never)]
    fn start_after_patience(&mut self, c: u32, node: u32, rules: &Rules) {
        self.post(node, self.customers[c].class, [0.0, -1.0, 1.0, 0.0], None);
        self.stations[node].crew.idle -= 1;
        self.start_plainly(c, node, rules);
    }

    #[inline(always)]
    fn start_plainly(&mut self, c: u32, node: u32, rules: &Rules) {
        let (station, customer) = (&mut self.stations[node], &mut self.customers[c]);
        (customer.start, customer.phase) = (self.now, Phase::Serving);
        if station.traits.names_servers {
            let crew = &mut station.crew;
            customer.server = crew.free.take_first().unwrap_or_else(|| {
                crew.named += 1;
                crew.named - 1
            });
        }
        let work = self.draw_service(rules, node, c);
        self.calendar.set(self.after(work), Kind::PlainEnd, c);
    }

    #[inline(always)]
    pub(super) fn finish_plainly(&mut self, c: u32) {
        let customer = self.customers[c];
        let (node, class) = (customer.node, customer.class);
        let to = self.next_destination(c, node, class);
        self.post(node, class, [-1.0, 0.0, -1.0, 0.0], Some(Counter::Served));
        let times = [self.now - customer.start, 0.0, 0.0];
        self.close_visit(c, Visit { ending: Ending::Service, to, times, interruptions: 0 });
        let station = &mut self.stations[node];
        if station.traits.names_servers {
            station.crew.free.insert(customer.server);
        }
        let next = station.fifo.first;
        if next == NONE {
            station.crew.idle += 1;
        } else {
            station.fifo.remove(next, &mut self.customers);
            let class = self.customers[next].class;
            self.post(node, class, [0.0, -1.0, 1.0, 0.0], None);
            self.start_plainly(next, node, self.rules(node, class));
            self.calendar.cancel(&mut self.customers[next].timer);
        }
        self.send(c, to, Passage::Served);
    }

    pub(super) fn renege_plainly(&mut self, c: u32) {
        self.customers[c].timer = NONE;
        let (node, class) = (self.customers[c].node, self.customers[c].class);
        let to = self.destination(&self.rules(node, class).renege_to, node, c);
        self.stations[node].fifo.remove(c, &mut self.customers);
        self.post(node, class, [-1.0, -1.0, 0.0, 0.0], Some(Counter::Reneged));
        self.close_visit(c, Visit::unserved(Ending::Renege, to));
        self.send(c, to, Passage::Unserved);
    }
}
