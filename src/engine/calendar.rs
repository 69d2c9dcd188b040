//! The events to come, in a total order: by time, then by kind, then as scheduled.
//!
//! It is a tournament tree. Each event is a leaf, and each inner node holds the earlier of its two
//! children. Setting, moving or cancelling an event replays one path to the root, in a fixed number
//! of steps and without a branch to mispredict. The leaf of the event that is happening is kept for
//! the first one that it schedules, which saves one replay in two.

use super::NONE;
use std::hint::select_unpredictable;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    #[default]
    Arrival,
    PlainEnd,
    PlainSharedEnd,
    PlainRenege,
    End,
    SharedEnd,
    CleanedUp,
    ClassChange,
    Renege,
    Timeout,
    Backlog,
    FormBatch,
    // From here on, events go on whether or not any customer can move.
    Shift,
    Slot,
    Failure,
    Repair,
    /// A schedule that `servers` follows is about to step.
    Foresight,
    /// A schedule that something follows steps.
    Tick,
    /// The search for the next arrival of a varying rate goes on.
    Recheck,
    Routine,
}

impl Kind {
    /// The order of events at one instant.
    #[inline(always)]
    fn rank(self) -> u64 {
        match self {
            Kind::Foresight => 0,
            Kind::PlainEnd | Kind::PlainSharedEnd => 1,
            Kind::End | Kind::SharedEnd | Kind::CleanedUp => 1,
            Kind::Shift | Kind::Failure | Kind::Repair | Kind::Tick => 2,
            Kind::ClassChange => 3,
            Kind::PlainRenege | Kind::Renege | Kind::Timeout => 4,
            Kind::Backlog => 5,
            Kind::Arrival | Kind::Recheck => 6,
            Kind::Slot | Kind::FormBatch => 7,
            Kind::Routine => 8,
        }
    }

    #[inline(always)]
    fn is_live(self) -> bool {
        self < Kind::Shift
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Event {
    order: u64,
    pub kind: Kind,
    pub subject: u32,
}

/// Times are not negative, so their bits are in their order.
#[derive(Clone, Copy, Debug)]
struct Entry {
    time: u64,
    leaf: u32,
}

/// Later than any time, and tied with no other leaf.
fn vacant(leaf: u32) -> Entry {
    Entry { time: f64::INFINITY.to_bits() + u64::from(leaf), leaf }
}

#[derive(Clone, Debug)]
pub(super) struct Calendar {
    /// The root is at 1, and the second half are the leaves.
    tree: Vec<Entry>,
    events: Vec<Event>,
    vacant: Vec<u32>,
    /// The leaf of the event that is happening.
    held: u32,
    scheduled: u64,
    /// How many of the events move a customer.
    pub live: u64,
}

impl Calendar {
    pub fn new() -> Self {
        let (tree, events) = (vec![vacant(0); 2], vec![Event::default()]);
        Self { tree, events, vacant: vec![0], held: NONE, scheduled: 0, live: 0 }
    }

    /// Whether the next event comes before `time`.
    #[inline(always)]
    pub fn has_event_before(&self, time: f64) -> bool {
        self.tree[1].time < time.to_bits()
    }

    /// Takes the next event. Its timer is spent, and [`Self::settle`] must follow.
    #[inline(always)]
    pub fn take(&mut self) -> (f64, Event) {
        let Entry { time, leaf } = self.tree[1];
        let event = self.events[leaf as usize];
        self.held = leaf;
        self.live -= u64::from(event.kind.is_live());
        (f64::from_bits(time), event)
    }

    #[inline(always)]
    pub fn settle(&mut self) {
        if self.held != NONE {
            let leaf = std::mem::replace(&mut self.held, NONE);
            self.vacate(leaf);
        }
    }

    /// Schedules an event and returns its timer. What is due at infinity has none.
    #[inline(always)]
    pub fn set(&mut self, time: f64, kind: Kind, subject: u32) -> u32 {
        if time == f64::INFINITY {
            return NONE;
        }
        let leaf = self.claim(kind);
        self.place(leaf, time, kind, subject);
        leaf
    }

    #[inline(always)]
    fn claim(&mut self, kind: Kind) -> u32 {
        self.live += u64::from(kind.is_live());
        match std::mem::replace(&mut self.held, NONE) {
            NONE => self.vacant.pop().unwrap_or_else(|| self.grow()),
            held => held,
        }
    }

    /// As [`Self::cancel`] and then [`Self::set`], for an event of the same kind.
    #[inline(always)]
    pub fn reset(&mut self, timer: &mut u32, time: f64, kind: Kind, subject: u32) {
        if time == f64::INFINITY {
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
            self.live -= u64::from(self.events[leaf as usize].kind.is_live());
            self.vacate(leaf);
        }
    }

    /// When a timer is due.
    pub fn due(&self, timer: u32) -> f64 {
        if timer == NONE {
            f64::INFINITY
        } else {
            f64::from_bits(self.tree[self.events.len() + timer as usize].time)
        }
    }

    /// The events to come, in order.
    pub fn upcoming(&self) -> Vec<(f64, Event)> {
        let all = self.events.iter().zip(0..).map(|(&event, leaf)| (self.due(leaf), event));
        let mut all: Vec<_> = all.filter(|(time, _)| time.is_finite()).collect();
        all.sort_by_key(|(time, event)| (time.to_bits(), event.order));
        all
    }

    #[inline(always)]
    fn place(&mut self, leaf: u32, time: f64, kind: Kind, subject: u32) {
        self.scheduled += 1;
        // Arrivals at one instant go in the order of their inflows.
        let within = if matches!(kind, Kind::Arrival | Kind::Recheck) {
            u64::from(subject)
        } else {
            self.scheduled
        };
        self.events[leaf as usize] = Event { order: kind.rank() << 60 | within, kind, subject };
        self.replay(Entry { time: time.to_bits(), leaf });
    }

    #[inline(always)]
    fn vacate(&mut self, leaf: u32) {
        self.vacant.push(leaf);
        self.replay(vacant(leaf));
    }

    #[inline(always)]
    fn replay(&mut self, mut winner: Entry) {
        let tree = self.tree.as_mut_slice();
        let mut place = self.events.len() + winner.leaf as usize;
        while place > 1 {
            let rival = tree[place ^ 1];
            tree[place] = winner;
            if rival.time == winner.time {
                winner.leaf = first_of(&self.events, rival.leaf, winner.leaf);
            } else {
                let loses = rival.time < winner.time;
                winner.time = select_unpredictable(loses, rival.time, winner.time);
                winner.leaf = select_unpredictable(loses, rival.leaf, winner.leaf);
            }
            place /= 2;
        }
        tree[1] = winner;
    }

    /// Doubles the leaves, and returns one of the new.
    #[cold]
    fn grow(&mut self) -> u32 {
        let old = self.events.len();
        let mut tree = vec![vacant(0); 2 * old];
        tree.extend(
            self.tree[old..].iter().copied().chain((old as u32..2 * old as u32).map(vacant)),
        );
        self.events.resize(2 * old, Event::default());
        for place in (1..2 * old).rev() {
            let key = |entry: &Entry| (entry.time, self.events[entry.leaf as usize].order);
            tree[place] = std::cmp::min_by_key(tree[2 * place], tree[2 * place + 1], key);
        }
        self.tree = tree;
        self.vacant.extend((old as u32 + 1..2 * old as u32).rev());
        old as u32
    }
}

#[cold]
fn first_of(events: &[Event], a: u32, b: u32) -> u32 {
    if events[a as usize].order < events[b as usize].order { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    #[test]
    fn events_come_out_as_a_sorted_list_would_give_them() {
        let mut rng = crate::model::seeded([7; 4]);
        let mut calendar = Calendar::new();
        let mut expected: Vec<(u32, Kind, u32, u32)> = Vec::new();
        let mut now = 0;
        for subject in 0..20_000 {
            let (time, kind) =
                (now + rng.random_range(0..9), [Kind::End, Kind::Renege][rng.random_range(0..2)]);
            match rng.random_range(0..7) {
                0 if !expected.is_empty() => {
                    calendar
                        .cancel(&mut expected.swap_remove(rng.random_range(0..expected.len())).3);
                }
                1 | 2 if !expected.is_empty() => {
                    calendar.settle();
                    expected.sort();
                    let (want, got) = (expected.remove(0), calendar.take());
                    assert_eq!((got.0, got.1.subject), (f64::from(want.0), want.2));
                    now = want.0;
                }
                _ if expected.len() < 300 => {
                    expected.push((time, kind, subject, calendar.set(time.into(), kind, subject)))
                }
                _ => {}
            }
            assert_eq!(calendar.live, expected.len() as u64);
        }
    }
}
