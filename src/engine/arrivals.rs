//! Outside arrivals: when they come, and what a customer is given as it enters.

use super::customers::{Customer, Phase};
use super::event::Kind;
use super::rates::Pace;
use super::routing::{Destination, Passage};
use super::{Act, Engine, NONE};
use crate::model::{Arrival, Counter, Ending, Form, Timing, lists};
use std::sync::Arc;

/// One arrival setting of one place.
#[derive(Clone)]
pub(super) struct Inflow<'m> {
    pub arrival: &'m Arrival,
    pub place: u32,
    pub pace: Pace,
    /// Dates to come, earliest first, each with its row.
    dates: Arc<[(f64, u32)]>,
    next_date: usize,
    /// The mean and the stream of its gaps, if they are exponential and each brings one customer,
    /// who needs nothing drawn, straight to a plain node.
    poisson: Option<(f64, u32)>,
    /// The latest instant at which it has arrived twice, and how many times more.
    pub last: f64,
    pub repeats: u64,
}

/// An entry of a waiting list.
#[derive(Clone, Copy, Debug)]
pub(super) struct Backdated {
    date: f64,
    inflow: u32,
    row: u32,
}

/// The moves that each of a finite number of arrivals may make at once, beyond the limit.
const ALLOWANCE: i64 = 16;

impl Engine<'_> {
    pub(super) fn lay_out_inflows(&mut self) {
        let model = self.model;
        for (place, index) in model.places.iter().zip(0..) {
            let is_direct = self.stations[index].traits.is_plain
                && self.grid.0.is_none()
                && model.capacity.is_none()
                && model.attributes.is_empty()
                && !model.features.reads_row
                && !place.spec.any_class(|rules| rules.route.is_some());
            for arrival in &place.spec.arrivals {
                let is_direct =
                    is_direct && arrival.class_setting.is_none() && arrival.batch.is_none();
                let mean_gap = match (arrival.timing, arrival.setting.form) {
                    (Timing::Rate, Form::Const(rate)) => Some(1.0 / (rate + 0.0)),
                    (Timing::Gaps, Form::Exponential { mean }) => Some(mean),
                    _ => None,
                };
                let stream = self.stations[index].first_stream + arrival.setting.stream;
                self.inflows.push(Inflow {
                    arrival,
                    place: index,
                    pace: Pace::of(arrival),
                    dates: Arc::default(),
                    next_date: 0,
                    poisson: mean_gap.filter(|_| is_direct).map(|mean| (mean, stream)),
                    last: f64::NAN,
                    repeats: 0,
                });
            }
        }
        self.inflows.sort_by_key(|inflow| {
            (inflow.arrival.timing != Timing::Initial, inflow.arrival.written)
        });
    }

    pub(super) fn start_arrivals(&mut self) {
        self.calendar.set_aside((self.inflows.len() as u32).saturating_sub(1));
        for inflow in 0..self.inflows.len() as u32 {
            let arrival = self.inflows[inflow].arrival;
            match arrival.timing {
                Timing::Initial => _ = self.calendar.set(0.0, Kind::Arrival, inflow),
                // Its follower starts it.
                Timing::Rate if arrival.setting.constant().is_none() => {}
                Timing::Dates => self.list_dates(inflow),
                Timing::Rate | Timing::Gaps => self.plan_arrival(inflow),
            }
        }
        self.backlog.sort_by(|a, b| a.date.total_cmp(&b.date));
        self.backlog.reverse();
        if !self.backlog.is_empty() {
            self.calendar.set(0.0, Kind::Backlog, 0);
        }
    }

    fn list_dates(&mut self, inflow: u32) {
        let (setting, place) = (&self.inflows[inflow].arrival.setting, self.inflows[inflow].place);
        let list = self.value(setting, place, NONE);
        let mut dates: Vec<_> =
            lists::view(list, self).iter().map(|date| date + 0.0).zip(1..).collect();
        if let Some(&(wrong, _)) =
            dates.iter().find(|(date, _)| date.is_nan() || *date == f64::NEG_INFINITY)
        {
            return self.refuse(setting, place, wrong, "every date must be a number");
        }
        dates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (early, rest) = dates.split_at(dates.partition_point(|(date, _)| *date < 0.0));
        self.backlog.extend(early.iter().map(|&(date, row)| Backdated { date, inflow, row }));
        self.inflows[inflow].dates = rest.into();
        self.plan_arrival(inflow);
    }

    #[inline(always)]
    fn plan_arrival(&mut self, index: u32) {
        let inflow = &mut self.inflows[index];
        let (arrival, place) = (inflow.arrival, inflow.place);
        let time = match arrival.timing {
            Timing::Rate => return self.plan_by_rate(index),
            Timing::Gaps => self.now + self.duration(&arrival.setting, place, NONE),
            Timing::Dates => {
                inflow.next_date += 1;
                self.progress.moves -= ALLOWANCE;
                inflow.dates.get(inflow.next_date - 1).map_or(f64::INFINITY, |date| date.0)
            }
            Timing::Initial => return,
        };
        let time = self.on_grid(time);
        if time == self.now && arrival.timing == Timing::Gaps {
            self.note_repeat(index);
        }
        self.calendar.set_arrival(time, index);
    }

    #[cold]
    fn note_repeat(&mut self, index: u32) {
        let inflow = &mut self.inflows[index];
        inflow.repeats = if inflow.last == self.now { inflow.repeats + 1 } else { 1 };
        inflow.last = self.now;
    }

    #[inline(always)]
    pub(super) fn arrive<const BARE: bool>(&mut self, index: u32) {
        let Inflow { poisson: Some((mean_gap, stream)), place, arrival, .. } = self.inflows[index]
        else {
            return self.arrive_with_care(index);
        };
        // Such a gap reads no state, and so may be drawn before the customer enters.
        let time = self.now + self.streams[stream].exponential(mean_gap);
        self.calendar.set_arrival(time, index);
        self.enter_plainly::<BARE>(place, if BARE { 0 } else { arrival.class.unwrap_or(0) });
    }

    #[inline(never)]
    fn arrive_with_care(&mut self, index: u32) {
        let inflow = &self.inflows[index];
        let (arrival, place) = (inflow.arrival, inflow.place);
        let row = inflow.dates.get(inflow.next_date.wrapping_sub(1)).map_or(0, |date| date.1);
        if arrival.batch.is_none() && arrival.timing != Timing::Initial {
            self.enter(arrival, place, self.now, row);
            self.do_tasks();
        } else {
            self.let_in(index, self.now, row);
        }
        self.plan_arrival(index);
    }

    pub(super) fn admit_backlog(&mut self) {
        if let Some(Backdated { date, inflow, row }) = self.backlog.pop() {
            self.progress.moves -= ALLOWANCE;
            self.let_in(inflow, date, row);
        }
        if !self.backlog.is_empty() {
            self.calendar.set(0.0, Kind::Backlog, 0);
        }
    }

    /// All the customers of one arrival.
    #[inline(never)]
    fn let_in(&mut self, index: u32, date: f64, row: u32) {
        let Inflow { arrival, place, last, .. } = self.inflows[index];
        let how_many = if arrival.timing == Timing::Initial {
            Some(&arrival.setting)
        } else {
            arrival.batch.as_ref()
        };
        let size = how_many.map_or(1.0, |setting| self.count(setting, place));
        if size > self.options.max_population as f64 {
            return self.refuse_crowd(size);
        }
        // Endless batches at one instant earn no allowance.
        self.progress.moves +=
            if last == self.now { size as i64 } else { -ALLOWANCE * size as i64 };
        for _ in 0..size as u64 {
            self.enter_one_of_many(arrival, place, date, row);
            if self.fault.is_some() {
                break;
            }
        }
    }

    #[inline(never)]
    fn enter_one_of_many(&mut self, arrival: &Arrival, place: u32, date: f64, row: u32) {
        self.enter(arrival, place, date, row);
        self.do_tasks();
    }

    /// The next customer to come, who is yet to be given a place in the slab.
    #[inline(always)]
    pub(super) fn newcomer(&mut self, class: u16, date: f64) -> Customer {
        self.last_id += 1;
        Customer {
            id: self.last_id,
            entry: date,
            arrival: date,
            timer: NONE,
            class,
            phase: Phase::Moving,
            ..Customer::default()
        }
    }

    #[inline(always)]
    fn enter(&mut self, arrival: &Arrival, place: u32, date: f64, row: u32) {
        let (system, c) = (self.tallies.system, self.new_customer::<false>());
        self.customers[c] = self.newcomer(arrival.class.unwrap_or(0), date);
        if self.needs.journeys {
            self.journeys[c].row = row;
        }
        if let Some(setting) = &arrival.class_setting {
            self.customers[c].class = self.value(setting, place, c) as u16;
        }
        let class = self.customers[c].class;
        self.post_to_system::<false>(class, 0.0, &[Counter::Arrived]);
        if place >= self.model.nodes {
            self.note(Act::Entered, place, c);
        }
        if self.needs.attributes > 0 {
            self.draw_attributes(place, c);
        }
        let to = self.first_destination(c, place);
        let is_full = self.model.capacity.as_ref().is_some_and(|capacity| {
            self.count(capacity, system) <= self.tallies.whole(system).levels.level[0]
        });
        match self.first_node(to).filter(|_| is_full) {
            Some(node) => {
                self.discard(to);
                self.turn_back(c, node, Ending::Rejection, |_| Destination::Exit);
                self.send(c, Destination::Exit, Passage::Unserved);
            }
            None => self.send_as::<false>(c, to, Passage::Outside),
        }
    }
}
