//! The end of a visit or of a journey: its account, and whatever else wants to know of it.

use super::account::{Account, Entry};
use super::customers::Customer;
use super::ledger::Ledger;
use super::routing::Destination;
use super::{Engine, NONE};
use crate::model::{Column, Ending, Fate, Model};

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
    fn entry(&self, customer: &Customer, now: f64) -> Entry {
        let Self { ending, interruptions, times, .. } = *self;
        let (waiting, sojourn) = (customer.start - customer.arrival, now - customer.arrival);
        Entry { ending, interruptions, waiting, sojourn, times }
    }
}

#[inline(always)]
fn enter_journey(fate: Fate, sojourn: f64, account: &mut Account) {
    match fate {
        Fate::Completed => account.sojourn.add(sojourn),
        Fate::Lost => account.endings[Ending::Rejection as usize] += 1,
        Fate::Unfinished => account.endings[Ending::Incomplete as usize] += 1,
    }
}

impl Engine<'_> {
    /// Call it when the customer has been taken out of the node's count.
    #[inline(always)]
    pub(super) fn close_visit<const BARE: bool>(&mut self, c: u32, visit: Visit) {
        let customer = &self.customers[c];
        if self.ledger.holds_as::<BARE>(customer.arrival) {
            let leaf = self.tallies.leaf::<BARE>(customer.node, customer.booked);
            self.ledger.enter_visit(leaf, visit.entry(customer, self.now));
        }
        if !BARE && self.ledger.itemises_visits_at(customer.node) {
            match self.ledger.itemises_visits || self.ledger.reckoner.terse.is_none() {
                true => self.itemise_visit(c, &visit),
                false => self.reckon_tersely(c, &visit),
            }
        }
    }

    /// As [`Self::itemise_visit`], when nothing but terse aggregates wants to know.
    #[inline(never)]
    fn reckon_tersely(&mut self, c: u32, visit: &Visit) {
        if !self.ledger.holds(self.customers[c].arrival) {
            return;
        }
        for index in 0..self.ledger.whole.aggregates.len() {
            let terse = self.ledger.reckoner.terse.as_ref().map(|all| &all[index]);
            let cell = |place: u32| self.visit_cell(c, visit, place as usize);
            if let Some(value) = terse.and_then(|terse| terse.value(self.customers[c].node, cell)) {
                self.ledger.whole.aggregates[index].add(value);
            }
        }
    }

    #[inline(always)]
    pub(super) fn close_journey<const BARE: bool>(
        &mut self,
        c: u32,
        (class, entry): (u16, f64),
        fate: Fate,
    ) {
        if !self.ledger.has_entered(fate) && self.ledger.holds_as::<BARE>(entry) {
            let leaf = self.tallies.leaf::<BARE>(self.tallies.system, class);
            enter_journey(fate, self.now - entry, &mut self.ledger.whole.accounts[leaf]);
        }
        if !BARE && self.ledger.itemises_journeys {
            self.itemise_journey(c, fate);
        }
    }

    #[inline(never)]
    fn itemise_visit(&mut self, c: u32, visit: &Visit) {
        let is_counted = self.ledger.holds(self.customers[c].arrival);
        if self.options.observe || self.options.keep_records && is_counted {
            let mut records = std::mem::take(&mut self.log.records);
            records.extend(self.visit_row(c, visit));
            self.log.records = records;
        }
        if is_counted {
            for i in 0..self.ledger.reckoner.wanted.len() {
                let place = self.ledger.reckoner.wanted[i];
                self.ledger.reckoner.row[place] = self.visit_cell(c, visit, place);
            }
            let customer = &self.customers[c];
            let leaf = self.tallies.leaf::<false>(customer.node, customer.booked);
            self.ledger.itemise_visit(customer, leaf, visit, self.now, self.model);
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
            let leaf = self.tallies.leaf::<false>(self.tallies.system, customer.class);
            self.ledger.itemise_journey(customer, leaf, fate, self.now, self.model);
            self.after_entry();
        }
    }

    #[inline(always)]
    fn after_entry(&mut self) {
        if self.ledger.reckoner.scratch.fault.is_some() {
            std::hint::cold_path();
            self.ledger
                .reckoner
                .scratch
                .fault
                .take()
                .into_iter()
                .for_each(|fault| self.raise(*fault));
        }
        self.count_down_cooling();
    }

    /// Enters in `ledger` the visit and the journey of a customer who is still inside.
    pub(super) fn enter_unfinished(&self, c: u32, ledger: &mut Ledger) {
        let (customer, model) = (&self.customers[c], self.model);
        if customer.is_at_node() && ledger.holds(customer.arrival) {
            let visit = self.incomplete_visit(c);
            let leaf = self.tallies.leaf::<false>(customer.node, customer.booked);
            for &place in &ledger.reckoner.wanted {
                ledger.reckoner.row[place] = self.visit_cell(c, &visit, place);
            }
            visit.entry(customer, self.now).enter(&mut ledger.whole.accounts[leaf]);
            ledger.itemise_visit(customer, leaf, &visit, self.now, model);
        }
        if customer.is_inside && ledger.holds(customer.entry) {
            let (leaf, fate) =
                (self.tallies.leaf::<false>(model.system(), customer.class), Fate::Unfinished);
            if ledger.follows_journeys {
                self.write_journey(c, fate, &mut ledger.reckoner.row);
            }
            enter_journey(fate, self.now - customer.entry, &mut ledger.whole.accounts[leaf]);
            ledger.itemise_journey(customer, leaf, fate, self.now, model);
        }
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

    /// The visit of a customer who is still at its node.
    pub(super) fn incomplete_visit(&self, c: u32) -> Visit {
        let is_plain = self.stations[self.customers[c].node].traits.is_plain;
        let interruptions = if is_plain { 0 } else { self.details[c].interruptions };
        Visit { interruptions, ..Visit::unserved(Ending::Incomplete, Destination::Exit) }
    }
}

/// The entries in a profile's slice and in the aggregates, for which the reckoner must hold the row.
impl Ledger {
    #[inline(always)]
    fn itemise_visit(
        &mut self,
        customer: &Customer,
        leaf: u32,
        visit: &Visit,
        now: f64,
        model: &Model,
    ) {
        // An aggregate's fault names the customer.
        self.reckoner.row[Column::Id as usize] = customer.id as i64 as f64;
        self.reckoner.add_row(false, model, &mut self.whole.aggregates);
        if let Some(slice) = self.slice(customer.arrival, model) {
            let slice = &mut self.slices[slice];
            visit.entry(customer, now).enter(&mut slice.accounts[leaf]);
            self.reckoner.add_row(false, model, &mut slice.aggregates);
        }
    }

    fn itemise_journey(
        &mut self,
        customer: &Customer,
        leaf: u32,
        fate: Fate,
        now: f64,
        model: &Model,
    ) {
        self.reckoner.add_row(true, model, &mut self.whole.aggregates);
        if let Some(slice) = self.slice(customer.entry, model) {
            if !self.has_entered(fate) {
                enter_journey(fate, now - customer.entry, &mut self.slices[slice].accounts[leaf]);
            }
            self.reckoner.add_row(true, model, &mut self.slices[slice].aggregates);
        }
    }
}
