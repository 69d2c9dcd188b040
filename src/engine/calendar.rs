//! The events to come, in a total order: by time, then by kind, then as scheduled.
//!
//! It is a tournament tree. Each event is a leaf, and each inner node holds the earlier of its two
//! children. Setting, moving or cancelling an event replays one path to the root, in a fixed number
//! of steps and without a branch to mispredict. The leaf of the event that is happening is kept for
//! the first one that it schedules, which saves one replay in two. One stream of arrivals, which in
//! most models is the only one, stands beside the tree and needs no replay at all.

use super::NONE;
use super::event::{Event, Kind};
use std::hint::select_unpredictable;

/// The bits of a time, which are in its order as it is not negative, with a leaf in place of the
/// last few. Where two differ only there, their events are asked.
type Key = u64;

/// The timer of the arrival beside the tree.
const ASIDE: u32 = NONE - 1;

#[derive(Clone, Debug)]
pub(super) struct Calendar {
    /// The leaves, then their parents, and so on up to the root's children.
    tree: Vec<Key>,
    root: Key,
    /// One for each leaf, of which there are a power of two.
    events: Vec<Event>,
    /// The bits of a key that hold its leaf.
    mask: u64,
    vacant: Vec<u32>,
    /// The next arrival of the inflow that stands beside the tree.
    aside: Event,
    /// The leaf of the event that is happening.
    held: u32,
    scheduled: u64,
    /// How many of the events move no customer.
    background: usize,
}

impl Calendar {
    pub fn new() -> Self {
        Self {
            tree: Vec::new(),
            root: f64::INFINITY.to_bits(),
            events: vec![Event::NEVER],
            mask: 0,
            vacant: vec![0],
            aside: Event::NEVER,
            held: NONE,
            scheduled: 0,
            background: 0,
        }
    }

    /// Chooses the inflow that stands beside the tree.
    pub fn set_aside(&mut self, inflow: u32) {
        self.aside = Event::new(f64::INFINITY, Kind::Arrival, inflow, 0);
    }

    /// Whether the next event comes before `time`.
    pub fn has_event_before(&self, time: f64) -> bool {
        self.events[(self.root & self.mask) as usize].time.min(self.aside.time) < time
    }

    /// Whether no event moves a customer.
    #[inline(always)]
    pub fn is_still(&self) -> bool {
        self.aside.time >= f64::INFINITY && self.vacant.len() + self.background == self.events.len()
    }

    /// Whether the next event is that of the inflow beside the tree.
    #[inline(always)]
    pub fn is_aside_next(&self) -> bool {
        let (key, leaf) = (self.aside.time.to_bits(), self.root & self.mask);
        // The keys settle nearly every case, and sooner than the events could.
        key < self.root ^ leaf
            || key <= self.root | self.mask && self.aside.is_before(&self.events[leaf as usize])
    }

    /// Takes the arrival beside the tree, if it comes before `time`.
    #[inline(always)]
    pub fn take_aside_before(&mut self, time: f64) -> Option<Event> {
        let event = self.aside;
        (event.time < time).then(|| {
            self.aside.time = f64::INFINITY;
            event
        })
    }

    /// Takes the first event of the tree, if it comes before `time`. Its timer is spent, and
    /// [`Self::settle`] must follow.
    #[inline(always)]
    pub fn take_before(&mut self, time: f64) -> Option<Event> {
        let leaf = self.root & self.mask;
        let first = &self.events[leaf as usize];
        (first.time < time).then(|| {
            self.held = leaf as u32;
            if !first.kind.is_live() {
                std::hint::cold_path();
                self.background -= 1;
            }
            *first
        })
    }

    #[inline(always)]
    pub fn settle(&mut self) {
        if self.held != NONE {
            let leaf = std::mem::replace(&mut self.held, NONE);
            self.vacate(leaf);
        }
    }

    /// Schedules an inflow's next arrival, which cannot be cancelled.
    #[inline(always)]
    pub fn set_arrival(&mut self, time: f64, inflow: u32) {
        if inflow == self.aside.subject {
            self.aside.time = time;
        } else {
            self.set(time, Kind::Arrival, inflow);
        }
    }

    /// As [`Self::reset`], for the arrival of an inflow whose rate may change before it comes.
    #[inline(always)]
    pub fn reset_arrival(&mut self, timer: &mut u32, time: f64, inflow: u32) {
        if inflow == self.aside.subject {
            self.aside.time = time;
            *timer = if time < f64::INFINITY { ASIDE } else { NONE };
        } else {
            self.reset(timer, time, Kind::Arrival, inflow);
        }
    }

    /// Cancels an inflow's arrival, or its search for one.
    pub fn cancel_arrival(&mut self, timer: &mut u32) {
        if *timer == ASIDE {
            (self.aside.time, *timer) = (f64::INFINITY, NONE);
        }
        self.cancel(timer);
    }

    /// Schedules an event and returns its timer. What is due at infinity has none.
    #[inline(always)]
    pub fn set(&mut self, time: f64, kind: Kind, subject: u32) -> u32 {
        if time >= f64::INFINITY {
            return NONE;
        }
        let leaf = self.claim(kind);
        self.place(leaf, time, kind, subject);
        leaf
    }

    #[inline(always)]
    fn claim(&mut self, kind: Kind) -> u32 {
        self.background += usize::from(!kind.is_live());
        match std::mem::replace(&mut self.held, NONE) {
            NONE => self.vacant.pop().unwrap_or_else(|| self.grow()),
            held => held,
        }
    }

    /// As [`Self::cancel`] and then [`Self::set`], for an event of the same kind.
    #[inline(always)]
    pub fn reset(&mut self, timer: &mut u32, time: f64, kind: Kind, subject: u32) {
        if time >= f64::INFINITY {
            return self.cancel(timer);
        }
        if *timer == NONE {
            *timer = self.claim(kind);
        }
        self.place(*timer, time, kind, subject);
    }

    #[inline(always)]
    pub fn cancel(&mut self, timer: &mut u32) {
        if *timer != NONE {
            let leaf = std::mem::replace(timer, NONE);
            self.background -= usize::from(!self.events[leaf as usize].kind.is_live());
            self.vacate(leaf);
        }
    }

    /// When a timer is due.
    pub fn due(&self, timer: u32) -> f64 {
        if timer == NONE { f64::INFINITY } else { self.events[timer as usize].time }
    }

    /// The events to come, in order.
    pub fn upcoming(&self) -> Vec<Event> {
        let all = self.events.iter().chain([&self.aside]).copied();
        let mut all: Vec<_> = all.filter(|event| event.time.is_finite()).collect();
        all.sort_by_key(|event| (event.time.to_bits(), event.order));
        all
    }

    #[inline(always)]
    fn place(&mut self, leaf: u32, time: f64, kind: Kind, subject: u32) {
        self.scheduled += 1;
        self.events[leaf as usize] = Event::new(time, kind, subject, self.scheduled);
        self.replay(leaf, time.to_bits() & !self.mask | u64::from(leaf));
    }

    #[inline(never)]
    fn vacate(&mut self, leaf: u32) {
        self.vacant.push(leaf);
        self.events[leaf as usize].time = f64::INFINITY;
        self.replay(leaf, self.vacant_key(leaf));
    }

    /// Later than any time, and close to no other key.
    #[inline(always)]
    fn vacant_key(&self, leaf: u32) -> Key {
        f64::INFINITY.to_bits() + u64::from(leaf) * (self.mask + 2)
    }

    #[inline(always)]
    fn replay(&mut self, leaf: u32, mut winner: Key) {
        let (tree, events, mask) = (self.tree.as_mut_slice(), self.events.as_slice(), self.mask);
        let mut place = leaf as usize;
        while place < tree.len() {
            tree[place] = winner;
            winner = earlier(tree[place ^ 1], winner, mask, events);
            place = events.len() + place / 2;
        }
        self.root = winner;
    }

    /// Doubles the leaves, and returns one of the new.
    #[cold]
    #[inline(never)]
    fn grow(&mut self) -> u32 {
        let (old, new) = (self.events.len() as u32, 2 * self.events.len() as u32);
        self.events.resize(new as usize, Event::NEVER);
        self.mask = u64::from(new - 1);
        self.tree.clear();
        for leaf in 0..new {
            let time = self.events[leaf as usize].time;
            let key = time.to_bits() & !self.mask | u64::from(leaf);
            self.tree.push(if time.is_finite() { key } else { self.vacant_key(leaf) });
        }
        for pair in 0..new as usize - 1 {
            self.tree.push(earlier(
                self.tree[2 * pair],
                self.tree[2 * pair + 1],
                self.mask,
                &self.events,
            ));
        }
        self.root = self.tree.pop().unwrap_or(self.root);
        self.vacant.extend((old + 1..new).rev());
        old
    }
}

#[inline(always)]
fn earlier(a: Key, b: Key, mask: u64, events: &[Event]) -> Key {
    #[cold]
    #[inline(never)]
    fn exactly(a: Key, b: Key, mask: u64, events: &[Event]) -> Key {
        if events[(a & mask) as usize].is_before(&events[(b & mask) as usize]) { a } else { b }
    }
    if a ^ b <= mask { exactly(a, b, mask, events) } else { select_unpredictable(a < b, a, b) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    /// Times are a few bits apart, so that many are equal and many more have the same key.
    #[test]
    fn events_come_out_as_a_sorted_list_would_give_them() {
        let date = |step: u32| f64::from_bits(1f64.to_bits() + 37 * u64::from(step));
        let mut rng = crate::model::seeded([7; 4]);
        let mut calendar = Calendar::new();
        calendar.set_aside(0);
        let mut expected: Vec<(u32, u64, u32, u32)> = Vec::new();
        let mut now = 0;
        for subject in 1..20_000 {
            let step = now + rng.random_range(0..30);
            let kind = [Kind::End, Kind::Renege, Kind::Slot][rng.random_range(0..3)];
            let some = rng.random_range(0..expected.len().max(1));
            match rng.random_range(0..7) {
                0 if expected.get(some).is_some_and(|event| event.2 > 0) => {
                    calendar.cancel(&mut expected.swap_remove(some).3);
                }
                1 | 2 if !expected.is_empty() => {
                    expected.sort();
                    let want = expected.remove(0);
                    let take = if calendar.is_aside_next() {
                        Calendar::take_aside_before
                    } else {
                        Calendar::take_before
                    };
                    assert!(take(&mut calendar, date(want.0)).is_none());
                    let got = take(&mut calendar, date(want.0).next_up()).unwrap();
                    assert_eq!((got.time, got.subject), (date(want.0), want.2));
                    calendar.settle();
                    now = want.0;
                }
                3 if expected.iter().all(|event| event.2 > 0) => {
                    calendar.set_arrival(date(step), 0);
                    expected.push((step, Kind::Arrival.rank(), 0, NONE));
                }
                _ if expected.len() < 300 => {
                    expected.push((
                        step,
                        kind.rank(),
                        subject,
                        calendar.set(date(step), kind, subject),
                    ));
                }
                _ => {}
            }
            assert_eq!(
                calendar.is_still(),
                expected.iter().all(|event| event.1 == Kind::Slot.rank())
            );
        }
    }
}
