//! The end of a visit or of a journey: its account, its record, and the aggregates that read it.

use super::customers::Customer;
use super::ledger::{Account, Ledger};
use super::routing::Destination;
use super::{Engine, NONE};
use crate::diagnostic::Diagnostic;
use crate::model::{
    Aggregate, Column, Ending, Expr, Fate, Model, Read, Rng, Scratch, Stat, World, eval, seeded,
};
use crate::stats::Sample;
use std::sync::Arc;

/// How a visit ended, beyond what its customer says.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    pub ending: Ending,
    pub to: Destination,
    /// Served, interrupted and blocked.
    pub times: [f64; 3],
    pub interruptions: u32,
}

impl Visit {
    #[inline(always)]
    pub fn unserved(ending: Ending, to: Destination) -> Self {
        Self { ending, to, times: [0.0; 3], interruptions: 0 }
    }

    #[inline(always)]
    fn enter(&self, customer: &Customer, now: f64, account: &mut Account) {
        account.endings[self.ending as usize] += 1;
        account.interruptions += u64::from(self.interruptions);
        if self.ending == Ending::Service {
            account.waiting.add(customer.start - customer.arrival);
            account.sojourn.add(now - customer.arrival);
            (0..3).for_each(|time| account.times[time].add(self.times[time]));
        }
    }
}

#[inline(always)]
fn enter_journey(fate: Fate, sojourn: f64, account: &mut Account) {
    let ending = match fate {
        Fate::Completed => Ending::Service,
        Fate::Lost => Ending::Rejection,
        Fate::Unfinished => Ending::Incomplete,
    };
    account.endings[ending as usize] += 1;
    if fate == Fate::Completed {
        account.sojourn.add(sojourn);
    }
}

/// Works out aggregates, one row at a time.
#[derive(Clone, Debug)]
pub(super) struct Reckoner {
    pub row: Vec<f64>,
    pub scratch: Scratch,
    rng: Rng,
}

impl Default for Reckoner {
    fn default() -> Self {
        Self { row: Vec::new(), scratch: Scratch::default(), rng: seeded([0; 4]) }
    }
}

struct Row<'a> {
    reckoner: &'a mut Reckoner,
    tables: &'a [Arc<[f64]>],
    met_absent: bool,
}

impl World for Row<'_> {
    fn memory(&mut self) -> (&[Arc<[f64]>], &mut Scratch) {
        (self.tables, &mut self.reckoner.scratch)
    }

    fn rng(&mut self) -> &mut Rng {
        &mut self.reckoner.rng
    }

    fn next_turn(&mut self, _: u32) -> u64 {
        0
    }

    #[inline(always)]
    fn read(&mut self, read: Read) -> f64 {
        let Read::Column(place) = read else { return f64::NAN };
        let cell = self.reckoner.row[place as usize];
        self.met_absent |= cell.is_nan();
        cell
    }
}

impl Reckoner {
    pub fn sample_for(aggregate: &Aggregate) -> Sample {
        if matches!(aggregate.stat, Stat::Quantile(_)) {
            Sample::default()
        } else {
            Sample::without_quantiles()
        }
    }

    /// The value of an expression for the row in hand, and whether it read an absent cell.
    #[inline]
    pub fn value(&mut self, expr: &Expr, model: &Model) -> (f64, bool) {
        self.scratch.lists.clear();
        let mut row = Row { reckoner: self, tables: &model.tables, met_absent: false };
        (eval(expr, &mut row), row.met_absent)
    }

    /// Adds the row in hand to the aggregates that are over its kind of row.
    #[inline]
    pub fn add_row(&mut self, of_customer: bool, model: &Model, samples: &mut [Sample]) {
        for (aggregate, sample) in model.outputs.aggregates.iter().zip(samples) {
            if aggregate.over_customers != of_customer
                || !aggregate.filter.as_ref().is_none_or(|filter| self.value(filter, model).0 > 0.0)
            {
                continue;
            }
            match self.value(&aggregate.value, model) {
                (value, _) if aggregate.is_share => sample.add(f64::from(value > 0.0)),
                (_, true) => {}
                (value, _) if value.is_nan() => self.refuse(aggregate),
                (value, _) => sample.add(value),
            }
        }
    }

    #[cold]
    fn refuse(&mut self, aggregate: &Aggregate) {
        let id = self.row[Column::Id as usize];
        let fault =
            Diagnostic::error(format!("this aggregate gave no number (NaN) for customer {id}"));
        let help = "look for 0 / 0, and leave such records out with `where`";
        self.scratch.fault.get_or_insert_with(|| Box::new(fault.at(aggregate.span).help(help)));
    }
}

impl Engine<'_> {
    /// Call it when the customer has been taken out of the node's count.
    #[inline(always)]
    pub(super) fn close_visit(&mut self, c: u32, visit: Visit) {
        let customer = &self.customers[c];
        if self.ledger.is_itemised {
            self.itemise_visit(c, &visit);
        } else if self.ledger.holds(customer.arrival) {
            let account =
                &mut self.ledger.whole.accounts[self.tallies.leaf(customer.node, customer.booked)];
            visit.enter(customer, self.now, account);
        }
    }

    #[inline(always)]
    pub(super) fn close_journey(&mut self, c: u32, fate: Fate) {
        let customer = &self.customers[c];
        if self.ledger.is_itemised {
            self.itemise_journey(c, fate);
        } else if self.ledger.holds(customer.entry) {
            let account = &mut self.ledger.whole.accounts
                [self.tallies.leaf(self.tallies.system, customer.class)];
            enter_journey(fate, self.now - customer.entry, account);
        }
    }

    #[inline(never)]
    fn itemise_visit(&mut self, c: u32, visit: &Visit) {
        let is_counted = self.ledger.holds(self.customers[c].arrival);
        let is_kept = self.options.observe || self.options.keep_records && is_counted;
        if is_kept || !self.model.outputs.aggregates.is_empty() {
            let mut row = std::mem::take(&mut self.ledger.reckoner.row);
            self.write_visit(c, visit, &mut row);
            if is_kept {
                self.log.records.extend_from_slice(&row);
            }
            self.ledger.reckoner.row = row;
        }
        if is_counted {
            let leaf = self.tallies.leaf(self.customers[c].node, self.customers[c].booked);
            self.ledger.add_visit(&self.customers[c], leaf, visit, self.now, self.model);
            self.after_entry();
        }
        if self.ledger.follows_journeys {
            self.add_to_journey(c, visit);
        }
    }

    #[inline(never)]
    fn itemise_journey(&mut self, c: u32, fate: Fate) {
        if self.ledger.follows_journeys {
            let mut row = std::mem::take(&mut self.ledger.reckoner.row);
            self.write_journey(c, fate, &mut row);
            if self.options.observe {
                self.log.journeys.extend_from_slice(&row);
            }
            self.ledger.reckoner.row = row;
        }
        let customer = &self.customers[c];
        if self.ledger.holds(customer.entry) {
            let leaf = self.tallies.leaf(self.tallies.system, customer.class);
            self.ledger.add_journey(customer, leaf, fate, self.now, self.model);
            self.after_entry();
        }
    }

    #[inline(always)]
    fn after_entry(&mut self) {
        if let Some(fault) = self.ledger.reckoner.scratch.fault.take() {
            self.raise(*fault);
        }
        self.count_down_cooling();
    }

    /// A copy's visits are its parent's too.
    fn add_to_journey(&mut self, c: u32, visit: &Visit) {
        let Customer { node, arrival, start, .. } = self.customers[c];
        let places = [node, self.stations[node].array].into_iter().filter(|&place| place != NONE);
        let mut next = Some(c);
        while let Some(c) = next {
            let journey = &mut self.journeys[c];
            journey.waited += start.min(self.now) - arrival;
            journey.served += visit.times[0];
            for place in places.clone().filter(|_| self.model.features.counts_visits) {
                match journey.visits.binary_search_by_key(&place, |visits| visits.0) {
                    Ok(found) => journey.visits[found].1 += 1,
                    Err(gap) => journey.visits.insert(gap, (place, 1)),
                }
            }
            next = self.parent_of(c);
        }
    }

    /// A row with the cells that visits and journeys share, and the others absent.
    #[inline(always)]
    fn start_row<'r>(&self, c: u32, row: &'r mut Vec<f64>) -> impl FnMut(Column, f64) + use<'r> {
        row.clear();
        row.extend_from_slice(&[f64::NAN; Column::COUNT]);
        if self.needs.attributes > 0 {
            row.extend_from_slice(&self.attributes[self.attributes_of(c)]);
        }
        let cells = &mut row[..Column::COUNT];
        let mut set = move |column: Column, value: f64| cells[column as usize] = value;
        set(Column::Id, self.customers[c].id as f64);
        set(Column::EntryDate, self.customers[c].entry);
        set
    }

    #[inline]
    pub(super) fn write_visit(&self, c: u32, visit: &Visit, row: &mut Vec<f64>) {
        let customer = &self.customers[c];
        let traits = self.stations[customer.node].traits;
        let was_let_in = !matches!(visit.ending, Ending::Baulk | Ending::Rejection);
        let detail = (was_let_in && !traits.is_plain).then(|| &self.details[c]);
        let has_begun = !customer.start.is_nan();
        let mut set = self.start_row(c, row);
        set(Column::Class, f64::from(customer.booked));
        set(
            Column::OriginalClass,
            f64::from(detail.map_or(customer.booked, |detail| detail.original)),
        );
        set(Column::Node, f64::from(customer.node));
        set(Column::ArrivalDate, customer.arrival);
        set(Column::SizeAtArrival, f64::from(customer.found));
        set(Column::RecordType, f64::from(visit.ending as u8));
        set(Column::Replication, self.replication as f64);
        if has_begun {
            set(Column::WaitingTime, customer.start - customer.arrival);
            set(Column::StartDate, customer.start);
            set(Column::Interruptions, f64::from(visit.interruptions));
            match detail {
                Some(detail) if detail.server_id > 0 => {
                    set(Column::ServerId, detail.server_id as f64)
                }
                None if traits.names_servers => {
                    set(Column::ServerId, f64::from(customer.server) + 1.0)
                }
                _ => {}
            }
            if let Some(detail) = detail.filter(|detail| detail.pool != NONE) {
                set(Column::Pool, f64::from(detail.pool));
            }
        }
        if visit.ending == Ending::Incomplete {
            return;
        }
        set(Column::ExitDate, self.now);
        set(Column::SojournTime, self.now - customer.arrival);
        set(Column::Destination, visit.to.value());
        if was_let_in {
            set(Column::SizeAtDeparture, self.tallies.whole(customer.node).levels.level[0]);
            set(Column::WaitingTime, customer.start.min(self.now) - customer.arrival);
        }
        if has_begun {
            set(Column::EndDate, detail.map_or(self.now, |detail| detail.ended.min(self.now)));
            set(Column::ServiceTime, visit.times[0]);
            set(Column::TimeInterrupted, visit.times[1]);
            set(Column::TimeBlocked, visit.times[2]);
        }
    }

    pub(super) fn write_journey(&self, c: u32, fate: Fate, row: &mut Vec<f64>) {
        let mut set = self.start_row(c, row);
        set(Column::Class, f64::from(self.customers[c].class));
        set(Column::Outcome, f64::from(fate as u8));
        if fate != Fate::Unfinished {
            set(Column::ExitDate, self.now);
            set(Column::SojournTime, self.now - self.customers[c].entry);
            set(Column::WaitingTime, self.journeys[c].waited);
            set(Column::ServiceTime, self.journeys[c].served);
        }
    }

    /// The visit of a customer who is still at its node.
    pub(super) fn incomplete_visit(&self, c: u32) -> Visit {
        let is_plain = self.stations[self.customers[c].node].traits.is_plain;
        let interruptions = if is_plain { 0 } else { self.details[c].interruptions };
        Visit { interruptions, ..Visit::unserved(Ending::Incomplete, Destination::Exit) }
    }
}

/// If there are aggregates, the reckoner must hold the row.
impl Ledger {
    #[inline(always)]
    pub(super) fn add_visit(
        &mut self,
        customer: &Customer,
        leaf: u32,
        visit: &Visit,
        now: f64,
        model: &Model,
    ) {
        self.enter(customer.arrival, model, |period| {
            visit.enter(customer, now, &mut period.accounts[leaf])
        });
        self.add_row(customer.arrival, false, model);
    }

    #[inline(always)]
    pub(super) fn add_journey(
        &mut self,
        customer: &Customer,
        leaf: u32,
        fate: Fate,
        now: f64,
        model: &Model,
    ) {
        self.enter(customer.entry, model, |period| {
            enter_journey(fate, now - customer.entry, &mut period.accounts[leaf])
        });
        if self.follows_journeys {
            self.add_row(customer.entry, true, model);
        }
    }

    #[inline(always)]
    fn add_row(&mut self, date: f64, of_customer: bool, model: &Model) {
        self.reckoner.add_row(of_customer, model, &mut self.whole.aggregates);
        if let Some(slice) = self.slice(date, model) {
            self.reckoner.add_row(of_customer, model, &mut self.slices[slice].aggregates);
        }
    }
}
