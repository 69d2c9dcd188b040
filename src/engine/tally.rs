//! The levels and counts of every place since time 0.
//!
//! A change at a node is posted to the node and to its array, each as a whole and for the
//! customer's class. Whatever follows a tally is alerted from here.

use super::crew::UNLIMITED;
use super::slab::Column;
use super::{Engine, NONE};
use crate::model::{Counter, Field, Level, Model};
use crate::stats::Levels;

/// A change to the count, the queue, the busy servers and the blocked.
pub(super) type Change = [f64; 4];
pub(super) const NO_CHANGE: Change = [0.0; 4];

#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub levels: Levels,
    pub counters: [u64; 9],
    /// The [`signal`]s of the fields that something follows.
    pub watched: u32,
    /// The place of its followers' list in the watch.
    pub followers: u32,
    /// Up to the last harvest.
    pub earlier_busy_time: f64,
    pub earlier_served: u64,
}

/// Servers on duty, down and present. The whole numbers let an array add up unlimited crews.
#[derive(Clone, Debug, Default)]
pub(super) struct Staff {
    pub levels: Levels,
    counts: [u128; 3],
}

#[derive(Clone, Debug)]
pub(super) struct Tallies {
    /// For each place, one for everyone and then one for each class.
    pub all: Column<Tally>,
    pub staff: Column<Staff>,
    pub lanes: u32,
    pub system: u32,
    /// Whether the model has classes or arrays.
    is_layered: bool,
}

#[inline(always)]
pub(super) fn signal(field: Field) -> u32 {
    match field {
        Field::Level(level) => 1 << level as u32,
        Field::Counter(counter) => 1 << (8 + counter as u32),
        Field::BusyTime | Field::Deadlocked => 0,
    }
}

impl Tallies {
    pub fn new(model: &Model) -> Self {
        let lanes = 1 + model.classes.len();
        Self {
            all: Column(vec![Tally::default(); model.places.len() * lanes]),
            staff: Column(vec![Staff::default(); model.places.len()]),
            lanes: lanes as u32,
            system: model.system(),
            is_layered: lanes > 1 || model.places.iter().any(|place| place.array.is_some()),
        }
    }

    #[inline(always)]
    pub fn index(&self, place: u32, class: Option<u16>) -> u32 {
        place * self.lanes + class.map_or(0, |class| u32::from(class) + 1)
    }

    /// The narrowest scope that a customer of this class is counted in.
    #[inline(always)]
    pub fn leaf(&self, place: u32, class: u16) -> u32 {
        place * self.lanes + u32::from(class) + u32::from(self.lanes > 1)
    }

    #[inline(always)]
    pub fn whole(&self, place: u32) -> &Tally {
        &self.all[place * self.lanes]
    }
}

impl Engine<'_> {
    #[inline(always)]
    fn post_to(&mut self, index: u32, change: Change, counter: Option<Counter>) {
        let tally = &mut self.tallies.all[index];
        let mut signals =
            (0..4).fold(0, |signals, level| signals | u32::from(change[level] != 0.0) << level);
        if signals != 0 {
            tally.levels.add(self.now, change);
        }
        if let Some(counter) = counter {
            tally.counters[counter as usize] += 1;
            signals |= signal(Field::Counter(counter));
        }
        if tally.watched & signals != 0 {
            self.alert(index, signals);
        }
    }

    #[inline(always)]
    pub(super) fn post(
        &mut self,
        place: u32,
        class: u16,
        change: Change,
        counter: Option<Counter>,
    ) {
        if !self.tallies.is_layered {
            return self.post_to(place, change, counter);
        }
        let lanes = self.tallies.lanes;
        let mut place = place;
        loop {
            self.post_to(place * lanes, change, counter);
            if lanes > 1 {
                self.post_to(place * lanes + 1 + u32::from(class), change, counter);
            }
            place = self.stations[place].array;
            if place == NONE {
                break;
            }
        }
    }

    /// Posts to one class alone, or with `None` to the whole alone.
    #[inline]
    pub(super) fn post_apart(&mut self, place: u32, class: Option<u16>, change: Change) {
        if class.is_none() || self.tallies.lanes > 1 {
            for place in
                [place, self.stations[place].array].into_iter().filter(|&place| place != NONE)
            {
                self.post_to(self.tallies.index(place, class), change, None);
            }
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
            if self.tallies.whole(place).watched & signals != 0 && new[..2] != old[..2] {
                self.alert(self.tallies.index(place, None), signals);
            }
        }
    }
}
