//! The door of a node: who is kept out, and what is settled about those let in.

use super::customers::{Detail, Phase};
use super::records::Visit;
use super::routing::{Destination, Passage};
use super::tally::NO_CHANGE;
use super::{Act, Engine};
use crate::model::{Counter, Ending, Level, Rules};
use rand::RngExt;

impl Engine<'_> {
    /// Whether a newcomer would find no server free, and no room to wait.
    pub(super) fn is_full_for(&self, node: u32, c: u32) -> bool {
        let station = &self.stations[node];
        if station.room == f64::INFINITY {
            return false;
        }
        let queue = self.tallies.whole(node).levels.level[Level::Queue as usize];
        let mut spare = self.spare_servers(node);
        if station.traits.is_pooled {
            spare = spare.min(self.spare_in_pools(node, c));
        }
        // Those who wait stand between a newcomer and a free server only while a batch gathers, or
        // at the instant of a change of shift.
        let places = spare * station.spec.batch.map_or(1.0, |batch| batch.most as f64);
        let is_free = spare > 0.0 && station.spec.batch.is_none() && self.can_start(node, c);
        !is_free && queue - places >= station.room
    }

    /// Where a customer goes instead, if it is rejected or baulks.
    pub(super) fn keep_out(&mut self, c: u32, node: u32, passage: Passage) -> Option<Destination> {
        let rules = self.rules(node, self.customers[c].class);
        let is_full = match passage {
            Passage::Served => false,
            Passage::ServedInVain => true,
            _ => {
                self.refresh_room(node);
                self.is_full_for(node, c)
            }
        };
        let (ending, way) = match () {
            () if is_full => (Ending::Rejection, &rules.overflow_to),
            () if self.baulks(c, node, rules) => (Ending::Baulk, &rules.baulk_to),
            () => return None,
        };
        if way.is_some() {
            self.count_move(way.as_ref(), node);
        }
        Some(self.turn_back(c, node, ending, |engine| engine.destination(way, node, c)))
    }

    fn baulks(&mut self, c: u32, node: u32, rules: &Rules) -> bool {
        let Some(setting) = &rules.baulk else { return false };
        // `baulk` may read when the customer came to this node.
        if self.customers[c].has_visited {
            self.customers[c].arrival = self.now;
        }
        let chance = self.value(setting, node, c);
        if !(0.0..=1.0).contains(&chance) {
            self.refuse(
                setting,
                node,
                chance,
                "it is a probability, from 0 to 1: try `clamp(…, 0, 1)`",
            );
        }
        self.stream_of(setting, node).rng.random::<f64>() < chance
    }

    /// The whole visit of a customer who does not get in.
    pub(super) fn turn_back(
        &mut self,
        c: u32,
        node: u32,
        ending: Ending,
        way: impl FnOnce(&mut Self) -> Destination,
    ) -> Destination {
        // An entry of a waiting list is turned back now, and keeps its date for wherever it gets in.
        let has_visited = std::mem::replace(&mut self.customers[c].has_visited, true);
        self.open_visit::<false>(c, node);
        (self.customers[c].phase, self.customers[c].has_visited) = (Phase::Moving, has_visited);
        let class = self.customers[c].class;
        self.post(node, class, NO_CHANGE, Some(Counter::Arrived));
        let to = way(self);
        self.post(node, class, NO_CHANGE, ending.counter());
        self.note(Act::Left { ending, to: to.value() }, node, c);
        self.close_visit::<false>(c, Visit::unserved(ending, to));
        if self.model.features.holds {
            self.release_held(c, Some(&self.rules(node, class).releases));
            self.dispatch_stirred();
        }
        to
    }

    #[inline(always)]
    pub(super) fn admit(&mut self, c: u32, node: u32) {
        let class = self.open_visit::<false>(c, node);
        self.details[c] = Detail::fresh(class);
        self.post(node, class, [1.0, 1.0, 0.0, 0.0], Some(Counter::Arrived));
        self.note(Act::Admitted, node, c);
        let (spec, traits) = (self.stations[node].spec, self.stations[node].traits);
        self.assign_all(&spec.on_arrival, node, c);
        self.details[c].first_ticket = self.rank_newcomer(c, node);
        let starts =
            self.stations[node].waiting == 0 && spec.batch.is_none() && self.can_start(node, c);
        if traits.has_formalities {
            self.start_timers(c, node, starts);
            if spec.is_by_size() {
                self.draw_work(c, node);
            }
        }
        if starts {
            self.start(c, node);
        } else {
            self.join_line(c, node, false);
            self.dispatch(node);
        }
    }

    /// Gives a customer its priority, and a place behind all who have it so far: its ticket.
    #[inline(always)]
    pub(super) fn rank_newcomer(&mut self, c: u32, node: u32) -> u64 {
        let rules = self.rules(node, self.customers[c].class);
        let priority = rules
            .priority
            .as_ref()
            .map_or(rules.class_priority, |setting| self.number(setting, node, c));
        let ticket = self.next_ticket();
        let detail = &mut self.details[c];
        (detail.priority, detail.ticket) = (priority, ticket);
        ticket
    }
}
