//! Processor sharing, in virtual time.
//!
//! Virtual time is the work that one sharer of weight 1 has been given. Each sharer ends at a fixed
//! virtual time, so a newcomer changes one pace and moves one event. The node's crew are its
//! processors; a sharer's own server is only a seat.

use super::crew::Server;
use super::event::Kind;
use super::line::{Heap, Key};
use super::{Cause, Engine, NONE, Station};
use crate::model::{Discipline, Grid};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone, Debug, Default)]
pub(super) struct Share {
    pub ends: Heap<true>,
    /// At a plain node, in place of `ends`: the bits of each virtual end, a turn, and the customer.
    pub plain_ends: BinaryHeap<Reverse<u128>>,
    pub plain_turns: u32,
    /// The virtual time at `since`.
    clock: f64,
    since: f64,
    /// The time that one unit of virtual time takes.
    stretch: f64,
    sharers: u32,
    weight: f64,
    processors: f64,
    busy: f64,
    /// Those who share, and those who are blocked after it.
    pub seated: u64,
}

/// Kept out of line, or the compiler would divide whether or not it is asked to.
#[inline(never)]
fn divided(weight: f64, processors: f64) -> f64 {
    weight / processors
}

impl Share {
    #[inline(always)]
    fn advance(&mut self, now: f64) {
        self.clock =
            if self.sharers == 0 { 0.0 } else { self.clock + (now - self.since) / self.stretch };
        self.since = now;
    }

    /// Returns the virtual time at which the newcomer ends. `work` is for each unit of its weight.
    #[inline(always)]
    pub fn join(&mut self, now: f64, work: f64, weight: f64) -> f64 {
        self.advance(now);
        (self.sharers, self.weight) = (self.sharers + 1, self.weight + weight);
        self.clock + work
    }

    /// With `reached`, the leaver has got to that virtual end.
    #[inline(always)]
    pub fn leave(&mut self, now: f64, reached: Option<f64>, weight: f64, grid: Grid) {
        // Whoever ends at the same virtual time must end at this very instant, whatever the rounding.
        match reached {
            Some(end) if grid.0.is_none() => (self.clock, self.since) = (end, now),
            _ => {
                self.advance(now);
                self.clock = reached.map_or(self.clock, |end| self.clock.max(end));
            }
        }
        self.sharers -= 1;
        self.weight = if self.sharers == 0 { 0.0 } else { self.weight - weight };
    }

    /// Sets the pace for the sharers and processors that there now are, and returns the change in
    /// the number of processors that are busy.
    #[inline(always)]
    pub fn repace(&mut self, is_weighted: bool) -> f64 {
        // A division is slow, and the next event waits for this one.
        let stretch = if self.processors == 1.0 {
            self.weight
        } else {
            divided(self.weight, self.processors)
        };
        let sharers = f64::from(self.sharers);
        self.stretch = if !is_weighted && stretch < 1.0 { 1.0 } else { stretch };
        let busy = if sharers < self.processors { sharers } else { self.processors };
        busy - std::mem::replace(&mut self.busy, busy)
    }

    #[inline(always)]
    pub fn time_of(&self, end: f64) -> f64 {
        if end > self.clock { self.since + (end - self.clock) * self.stretch } else { self.since }
    }
}

impl Engine<'_> {
    /// Nobody starts to share while no processor is up, or as the last goes off duty.
    #[inline(always)]
    pub(super) fn has_free_seat(&self, node: u32) -> bool {
        let station = &self.stations[node];
        let Discipline::Sharing { limit, .. } = station.spec.discipline else { return false };
        let crew = &station.crew;
        (station.share.seated as f64) < limit
            && crew.on_duty > crew.down
            && (crew.next_change != self.now || crew.incoming > 0)
    }

    #[inline(always)]
    pub(super) fn take_seat(&mut self, node: u32) -> u32 {
        self.stations[node].share.seated += 1;
        let seat = self.servers.claim();
        self.servers[seat] = Server::new(node, NONE);
        seat
    }

    #[inline(always)]
    pub(super) fn free_seat(&mut self, seat: u32) {
        self.stations[self.servers[seat].place].share.seated -= 1;
        self.servers.free(seat);
    }

    #[inline]
    pub(super) fn join_share(&mut self, c: u32, node: u32) {
        let class = self.customers[c].class;
        let mut work = self.details[c].remaining;
        if let Some(setting) = &self.rules(node, class).rank {
            let weight = self.value(setting, node, c);
            if weight > 0.0 && weight.is_finite() {
                (self.details[c].weight, work) = (weight, work / weight);
            } else {
                self.refuse(setting, node, weight, "a weight is finite and more than 0");
            }
        }
        let (share, detail) = (&mut self.stations[node].share, &self.details[c]);
        let end = share.join(self.now, work, detail.weight);
        share.ends.push(Key(end, 0.0, detail.turn), c, &mut self.customers);
        self.post_apart(node, Some(class), [0.0, 0.0, 1.0, 0.0]);
        self.repace(node);
    }

    /// Returns the work that the customer has left.
    #[inline]
    pub(super) fn leave_share(&mut self, c: u32, node: u32, has_ended: bool) -> f64 {
        let (share, weight) = (&mut self.stations[node].share, self.details[c].weight);
        let end = share.ends.remove(c, &mut self.customers).0;
        share.leave(self.now, has_ended.then_some(end), weight, self.grid);
        let left = if has_ended { 0.0 } else { (end - share.clock).max(0.0) * weight };
        self.post_apart(node, Some(self.customers[c].booked), [0.0, 0.0, -1.0, 0.0]);
        self.repace(node);
        left
    }

    fn repace(&mut self, node: u32) {
        let Station { share, spec, .. } = &mut self.stations[node];
        let change =
            share.repace(matches!(spec.discipline, Discipline::Sharing { is_weighted: true, .. }));
        let time =
            share.ends.entries.first().map_or(f64::INFINITY, |first| share.time_of(first.0.0));
        let time = self.on_grid(time);
        self.calendar.reset(&mut self.stations[node].timer, time, Kind::SharedEnd, node);
        self.post_apart(node, None, [0.0, 0.0, change, 0.0]);
    }

    pub(super) fn shared_due(&self, c: u32, node: u32) -> f64 {
        let share = &self.stations[node].share;
        self.on_grid(share.time_of(share.ends.entries[self.customers[c].next as usize].0.0))
    }

    #[inline]
    pub(super) fn end_shared(&mut self, node: u32) {
        let station = &mut self.stations[node];
        station.timer = NONE;
        if let Some(&(_, c)) = station.share.ends.entries.first() {
            self.end_service(c);
        }
    }

    /// With none left on duty the sharers stand still, or are interrupted if `shift_end` says so.
    pub(super) fn change_processors(&mut self, node: u32) {
        let station = &mut self.stations[node];
        station.share.advance(self.now);
        station.share.processors = (station.crew.on_duty - station.crew.down) as f64;
        let recovery = station.spec.shift_end.filter(|_| station.crew.on_duty == 0);
        self.repace(node);
        let Some(recovery) = recovery else { return };
        let mut sharers = std::mem::take(&mut self.shortlist);
        sharers.extend(&self.stations[node].share.ends.entries);
        sharers.sort_unstable_by_key(|sharer| sharer.0.2);
        for (_, c) in sharers.drain(..) {
            if self.is_interruptible(c) {
                self.interrupt(c, recovery, Cause::Shift);
            }
        }
        self.shortlist = sharers;
    }
}
