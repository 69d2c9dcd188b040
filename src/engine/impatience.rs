//! What happens to those who wait long: they renege, time out or change class.

use super::event::Kind;
use super::routing::Passage;
use super::{Act, Engine, NONE};
use crate::model::{Ending, Setting};

impl Engine<'_> {
    /// When a duration drawn on arrival runs out. A waiting list's may have run out already.
    #[inline(always)]
    pub(super) fn deadline(&mut self, setting: &Setting, c: u32) -> f64 {
        let (node, arrival) = (self.customers[c].node, self.customers[c].arrival);
        let time = arrival + self.duration(setting, node, c);
        if time > self.now { self.on_grid(time) } else { self.now }
    }

    /// Those who start at once draw too, so that a customer's draw does not depend on who waits.
    #[inline(never)]
    pub(super) fn start_timers(&mut self, c: u32, node: u32, starts_at_once: bool) {
        let rules = self.rules(node, self.customers[c].class);
        if let Some(due) = rules
            .patience
            .as_ref()
            .map(|setting| self.deadline(setting, c))
            .filter(|_| !starts_at_once)
        {
            self.customers[c].timer = self.calendar.set(due, Kind::Renege, c);
        }
        if let Some(due) = rules.timeout.as_ref().map(|setting| self.deadline(setting, c)) {
            self.details[c].timeout = self.calendar.set(due, Kind::Timeout, c);
        }
        if let Some(due) = rules
            .change_after
            .as_ref()
            .map(|setting| self.deadline(setting, c))
            .filter(|_| !starts_at_once)
        {
            self.details[c].class_change = self.calendar.set(due, Kind::ClassChange, c);
        }
    }

    pub(super) fn renege(&mut self, c: u32, kind: Kind) {
        *if kind == Kind::Timeout {
            &mut self.details[c].timeout
        } else {
            &mut self.customers[c].timer
        } = NONE;
        let node = self.customers[c].node;
        self.assign_all(&self.stations[node].spec.on_renege, node, c);
        let to = self.destination(&self.rules(node, self.customers[c].class).renege_to, node, c);
        self.leave(c, Ending::Renege, to, Passage::Unserved);
    }

    /// Gives a customer another class in the network. Its visit stays under the one it had.
    pub(super) fn reclassify(&mut self, c: u32, class: u16) {
        let customer = &mut self.customers[c];
        let (old, node) = (std::mem::replace(&mut customer.class, class), customer.node);
        if old != class {
            if customer.is_inside {
                self.post_apart(self.tallies.system, Some(old), [-1.0, 0.0, 0.0, 0.0]);
                self.post_apart(self.tallies.system, Some(class), [1.0, 0.0, 0.0, 0.0]);
            }
            self.note(Act::Became { from: old }, node, c);
        }
    }

    pub(super) fn change_class(&mut self, c: u32) {
        self.details[c].class_change = NONE;
        let (node, old) = (self.customers[c].node, self.customers[c].class);
        let Some(setting) = &self.rules(node, old).change_to else { return };
        let class = self.value(setting, node, c) as u16;
        self.leave_line(c, node);
        self.reclassify(c, class);
        self.customers[c].booked = class;
        self.post_apart(node, Some(old), [-1.0, -1.0, 0.0, 0.0]);
        self.post_apart(node, Some(class), [1.0, 1.0, 0.0, 0.0]);
        self.rank_newcomer(c, node);
        if let Some(setting) = &self.rules(node, class).change_after {
            let duration = self.duration(setting, node, c);
            self.details[c].class_change =
                self.calendar.set(self.after(duration), Kind::ClassChange, c);
        }
        let service =
            |class: u16| self.rules(node, class).service.as_ref().map(|service| service.span);
        if self.stations[node].spec.is_by_size() && service(old) != service(class) {
            self.draw_work(c, node);
        }
        self.join_line(c, node, false);
        self.dispatch(node);
    }
}
