//! A customer whose next node is full keeps its server until there is room.

use super::customers::Phase;
use super::routing::{Destination, Passage};
use super::{Act, Engine};
use crate::model::Ending;

impl Engine<'_> {
    /// How a customer whose service has ended goes on; or `None`, and it is blocked.
    #[inline(never)]
    pub(super) fn seek_room(&mut self, c: u32, to: Destination) -> Option<Passage> {
        let Destination::Node(next) = to else { return Some(Passage::Served) };
        self.refresh_room(next);
        let station = &self.stations[next];
        // At a change of shift there may be room that the longest blocked have yet to be given.
        let must_queue = !station.blocked.is_empty() && !station.traits.is_pooled;
        if !(must_queue || self.is_full_for(next, c)) || self.is_join_of(c, to) {
            return Some(Passage::Served);
        }
        if self.rules(next, self.customers[c].class).overflow_to.is_some() {
            return Some(Passage::ServedInVain);
        }
        let node = self.customers[c].node;
        (self.customers[c].phase, self.details[c].bound_for) = (Phase::Blocked, to);
        self.stations[next].blocked.push(c, &mut self.customers);
        self.post(node, self.customers[c].booked, [0.0, 0.0, 0.0, 1.0], None);
        self.note(Act::Blocked { by: next }, node, c);
        self.suspect(c);
        // Someone may have held back from displacing, because this service was about to end.
        if self.stations[node].traits.is_preemptive {
            self.dispatch(node);
        }
        None
    }

    pub(super) fn leave_blocked(&mut self, c: u32) {
        if let Destination::Node(next) = self.details[c].bound_for {
            self.stations[next].blocked.remove(c, &mut self.customers);
        }
    }

    /// The longest blocked for whom there is room. Only pools make room for one and not another.
    fn next_to_move_up(&mut self, node: u32) -> Option<u32> {
        self.refresh_room(node);
        let station = &self.stations[node];
        let candidates = station.blocked.iter(&self.customers).take(if station.traits.is_pooled {
            usize::MAX
        } else {
            1
        });
        candidates.into_iter().find(|&c| !self.is_full_for(node, c))
    }

    pub(super) fn unblock(&mut self, node: u32) {
        while let Some(c) = self.next_to_move_up(node).filter(|_| self.fault.is_none()) {
            self.leave(c, Ending::Service, Destination::Node(node), Passage::Served);
        }
    }
}
