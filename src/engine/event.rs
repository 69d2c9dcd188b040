//! The kinds of event, and their order within one instant.

use super::NONE;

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
    pub fn rank(self) -> u64 {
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
    pub fn is_live(self) -> bool {
        self < Kind::Shift
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    pub time: f64,
    pub order: u64,
    pub kind: Kind,
    pub subject: u32,
}

impl Event {
    pub const NEVER: Self =
        Self { time: f64::INFINITY, order: u64::MAX, kind: Kind::Arrival, subject: NONE };

    /// Arrivals at one instant go in the order of their inflows, and all else by `turn`.
    #[inline(always)]
    pub fn new(time: f64, kind: Kind, subject: u32, turn: u64) -> Self {
        let is_arrival = matches!(kind, Kind::Arrival | Kind::Recheck);
        let order = kind.rank() << 60 | if is_arrival { u64::from(subject) } else { turn };
        Self { time, order, kind, subject }
    }

    #[cold]
    pub fn is_before(&self, other: &Event) -> bool {
        (self.time, self.order) < (other.time, other.order)
    }
}
