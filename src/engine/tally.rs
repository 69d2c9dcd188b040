//! The levels and counts of every place since time 0.
//!
//! A change at a node is posted to the node and to its array, each as a whole and for the
//! customer's class. Whatever follows a tally is alerted from here.

use super::crew::UNLIMITED;
use super::slab::Column;
use super::{Engine, NONE, Options};
use crate::model::{
    Counter, Expr, Field, Input, Level, Metric, Model, NodeFact, Place, Read, Scope,
};
use crate::stats::{Levels, Plateaus};

/// A change to the count, the queue, the busy servers and the blocked.
pub(super) type Change = [f64; 4];
pub(super) const NO_CHANGE: Change = [0.0; 4];

/// In this order, a post touches as few lines of the processor's cache as it can.
#[derive(Clone, Debug, Default)]
#[repr(C, align(64))]
pub(super) struct Tally {
    /// The place of its followers' list in the watch.
    pub followers: u32,
    /// Up to the last harvest.
    pub earlier_busy_time: f64,
    /// Puts the part of `levels` that every post changes at the start of a line.
    gap: [u64; 2],
    pub levels: Levels,
    /// The [`signal`]s of the fields that something follows.
    pub watched: u32,
    /// The place of the array that its node belongs to.
    array: u32,
    pub counters: [u64; 9],
    pub earlier_counters: [u64; 9],
}

/// Servers on duty, down and present. The whole numbers let an array add up unlimited crews.
#[derive(Clone, Debug, Default)]
pub(super) struct Staff {
    pub levels: Plateaus,
    counts: [u128; 3],
}

#[derive(Clone, Debug)]
pub(super) struct Tallies {
    /// For each place, one for everyone and then one for each class.
    pub all: Column<Tally>,
    pub staff: Column<Staff>,
    pub lanes: u32,
    pub system: u32,
    /// Whether anything reads more of a class than its count. If not, no more is kept.
    pub details_classes: bool,
}

#[inline(always)]
pub(super) fn signal(field: Field) -> u32 {
    match field {
        Field::Level(level) => 1 << level as u32,
        Field::Counter(counter) => 1 << (8 + counter as u32),
        Field::BusyTime | Field::Deadlocked => 0,
    }
}

/// Whether a setting or a measure reads the state or the levels of one class.
fn reads_classes(model: &Model) -> bool {
    let is_state = |expr: &Expr| {
        matches!(
            expr,
            Expr::Read(Read::State { class: Some(_), .. })
                | Expr::OfNode(_, NodeFact::State(Some(_), _), _)
        )
    };
    let is_level = |input: &Input| {
        matches!(
            input,
            Input::Result(
                Scope { class: Some(_), .. },
                Metric::Level(..) | Metric::Throughput | Metric::BusyTime
            )
        )
    };
    model.outputs.inputs.iter().any(is_level)
        || model.settings().any(|setting| setting.expr.any(is_state))
}

impl Tallies {
    pub fn new(model: &Model, options: Options) -> Self {
        let lanes = 1 + model.classes.len();
        let of_place = |place: &Place| {
            std::iter::repeat_n(
                Tally { array: place.array.unwrap_or(NONE), ..Tally::default() },
                lanes,
            )
        };
        let mut all = Vec::with_capacity(model.places.len() * lanes);
        all.extend(model.places.iter().flat_map(of_place));
        Self {
            all: Column(all),
            staff: Column(vec![Staff::default(); model.places.len()]),
            lanes: lanes as u32,
            system: model.system(),
            details_classes: lanes > 1 && (options.observe || reads_classes(model)),
        }
    }

    #[inline(always)]
    pub fn index(&self, place: u32, class: Option<u16>) -> u32 {
        place * self.lanes + class.map_or(0, |class| u32::from(class) + 1)
    }

    /// The narrowest scope that a customer of this class is counted in.
    #[inline(always)]
    pub fn leaf<const BARE: bool>(&self, place: u32, class: u16) -> u32 {
        if BARE { place } else { place * self.lanes + u32::from(class) + u32::from(self.lanes > 1) }
    }

    #[inline(always)]
    pub fn whole(&self, place: u32) -> &Tally {
        &self.all[place * self.lanes]
    }
}

impl Engine<'_> {
    /// Returns the place of the array that the tally belongs to, if any.
    #[inline(always)]
    fn post_to(&mut self, index: u32, change: Change, counters: &[Counter]) -> u32 {
        let tally = &mut self.tallies.all[index];
        let mut signals =
            (0..4).fold(0, |signals, level| signals | u32::from(change[level] != 0.0) << level);
        tally.levels.add(self.now, change);
        for &counter in counters {
            tally.counters[counter as usize] += 1;
            signals |= signal(Field::Counter(counter));
        }
        if tally.watched & signals != 0 {
            self.needs_attention |= self.watch.alert(tally, signals);
        }
        tally.array
    }

    #[inline(always)]
    fn post_to_class(&mut self, index: u32, change: Change, counters: &[Counter]) {
        if self.tallies.details_classes {
            self.post_in_detail(index, change, counters);
        } else if change[0] != 0.0 {
            let tally = &mut self.tallies.all[index];
            tally.levels.add(self.now, [change[0], 0.0, 0.0, 0.0]);
            tally.counters[Counter::Accepted as usize] +=
                u64::from(counters.contains(&Counter::Accepted));
        }
    }

    #[inline(never)]
    fn post_in_detail(&mut self, index: u32, change: Change, counters: &[Counter]) {
        self.post_to(index, change, counters);
    }

    /// Posts to a place as a whole and to a class at it, and returns the place of its array.
    #[inline(always)]
    fn post_once<const BARE: bool>(
        &mut self,
        place: u32,
        class: u16,
        change: Change,
        counters: &[Counter],
    ) -> u32 {
        let lanes = if BARE { 1 } else { self.tallies.lanes };
        if lanes > 1 {
            self.post_to_class(place * lanes + 1 + u32::from(class), change, counters);
        }
        self.post_to(place * lanes, change, counters)
    }

    #[inline(always)]
    pub(super) fn post_to_system<const BARE: bool>(
        &mut self,
        class: u16,
        more: f64,
        counters: &[Counter],
    ) {
        self.post_once::<BARE>(self.tallies.system, class, [more, 0.0, 0.0, 0.0], counters);
    }

    #[inline(always)]
    pub(super) fn post(
        &mut self,
        place: u32,
        class: u16,
        change: Change,
        counter: Option<Counter>,
    ) {
        match counter {
            Some(counter) => self.post_as::<false>(place, class, change, &[counter]),
            None => self.post_as::<false>(place, class, change, &[]),
        }
    }

    #[inline(always)]
    pub(super) fn post_as<const BARE: bool>(
        &mut self,
        place: u32,
        class: u16,
        change: Change,
        counters: &[Counter],
    ) {
        let array = self.post_once::<BARE>(place, class, change, counters);
        if array != NONE {
            self.post_once::<BARE>(array, class, change, counters);
        }
    }

    /// A server has finished with a customer of one class, and starts one of another who waited.
    #[inline(always)]
    pub(super) fn post_handover<const BARE: bool>(&mut self, node: u32, from: u16, to: u16) {
        self.post_as::<BARE>(node, from, [-1.0, -1.0, 0.0, 0.0], &[Counter::Served]);
        if !BARE && self.tallies.details_classes && from != to {
            self.post_apart(node, Some(from), [0.0, 1.0, -1.0, 0.0]);
            self.post_apart(node, Some(to), [0.0, -1.0, 1.0, 0.0]);
        }
    }

    /// Posts to one class alone, or with `None` to the whole alone.
    #[inline(always)]
    pub(super) fn post_apart(&mut self, mut place: u32, class: Option<u16>, change: Change) {
        while place != NONE && (class.is_none() || self.tallies.lanes > 1) {
            let index = self.tallies.index(place, class);
            match class {
                Some(_) => self.post_to_class(index, change, &[]),
                None => _ = self.post_to(index, change, &[]),
            }
            place = self.tallies.all[index].array;
        }
    }

    /// Brings the staff levels of a node or pool up to date with its crew.
    pub(super) fn post_staff(&mut self, place: u32) {
        let station = &self.stations[place];
        let crew = &station.crew;
        let on_duty = if station.traits.is_slotted { 0 } else { crew.on_duty };
        let new = [on_duty, crew.down, on_duty + crew.late.len() as u64].map(u128::from);
        let old = self.tallies.staff[place].counts;
        for place in [place, station.array].into_iter().filter(|&place| place != NONE) {
            let staff = &mut self.tallies.staff[place];
            staff.counts = std::array::from_fn(|i| staff.counts[i] + new[i] - old[i]);
            let [on_duty, down, present] = staff
                .counts
                .map(|n| if n >= u128::from(UNLIMITED) { f64::INFINITY } else { n as u64 as f64 });
            staff.levels.set(self.now, [on_duty, down, present, 0.0]);
            let signals = signal(Field::Level(Level::Servers)) | signal(Field::Level(Level::Down));
            let tally = self.tallies.whole(place);
            if tally.watched & signals != 0 && new[..2] != old[..2] {
                self.needs_attention |= self.watch.alert(tally, signals);
            }
        }
    }
}
