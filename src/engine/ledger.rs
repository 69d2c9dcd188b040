//! What the window has seen: an account for each place and class, for the whole window and for each
//! slice of a profile.
//!
//! Visits are entered as they end, in the narrowest account, by the date of their arrival. Levels
//! are harvested from the tallies whenever the window or a slice ends.

use super::account::{Account, Entry};
use super::reckoner::Reckoner;
use super::slab::Column;
use super::{Engine, Options};
use crate::diagnostic::Diagnostic;
use crate::model::{Counter, EXIT, Fate, Level, Model, Profile, Rules};
use crate::stats::Sample;

const MOST_DEFERRED: usize = 128;

#[derive(Clone, Debug, Default)]
pub(super) struct Period {
    pub accounts: Column<Account>,
    pub aggregates: Vec<Sample>,
    /// Of the servers that measures name.
    pub busy_times: Vec<f64>,
    pub duration: f64,
}

impl Period {
    fn new(model: &Model) -> Self {
        Self {
            accounts: Column(vec![
                Account::default();
                model.places.len() * (1 + model.classes.len())
            ]),
            aggregates: model.outputs.aggregates.iter().map(Reckoner::sample_for).collect(),
            busy_times: vec![0.0; model.outputs.servers.len()],
            duration: 0.0,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ledger {
    /// The dates that belong to the window. With no warm-up, a waiting list's do.
    pub from: f64,
    pub to: f64,
    pub whole: Period,
    pub slices: Vec<Period>,
    /// The last harvest, and what the named servers had worked by then.
    pub harvested: f64,
    earlier_busy_times: Vec<f64>,
    /// Whether every visit needs more than its account when it ends, and whether every journey does.
    pub itemises_visits: bool,
    pub itemises_journeys: bool,
    pub follows_journeys: bool,
    /// Whether every journey is one visit. The completed are then the served, and are entered once.
    pub is_single_stage: bool,
    /// A large network's visits are entered many at a time, so that their waits for memory overlap.
    pub is_large: bool,
    deferred: Vec<(u32, Entry)>,
    pub reckoner: Reckoner,
    /// Each node's queue when the window opened.
    pub first_queues: Vec<f64>,
}

fn is_single_stage(model: &Model) -> bool {
    let goes_on = |rules: &Rules| {
        let ways =
            [&rules.next, &rules.overflow_to, &rules.baulk_to, &rules.renege_to, &rules.reroute_to];
        rules.becomes.is_some()
            || ways.into_iter().flatten().any(|way| way.constant() != Some(EXIT))
    };
    let nodes = &model.places[..model.nodes as usize];
    !(model.features.routes
        || model.features.forks
        || nodes.iter().any(|node| node.spec.any_class(goes_on)))
}

impl Ledger {
    pub fn new(model: &Model, options: Options) -> Self {
        let (plan, aggregates) = (&model.plan, &model.outputs.aggregates);
        let follows_journeys = options.observe
            || model.features.counts_visits
            || aggregates.iter().any(|a| a.over_customers);
        Self {
            from: if plan.warmup > 0.0 { plan.warmup } else { f64::NEG_INFINITY },
            to: plan.until,
            whole: Period::new(model),
            slices: Vec::new(),
            harvested: 0.0,
            earlier_busy_times: vec![0.0; model.outputs.servers.len()],
            itemises_visits: follows_journeys || options.keep_records || plan.profile.is_some(),
            itemises_journeys: follows_journeys || plan.profile.is_some(),
            follows_journeys,
            is_single_stage: is_single_stage(model),
            is_large: model.nodes >= options.large_from,
            deferred: Vec::new(),
            reckoner: Reckoner::of(model),
            first_queues: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn holds(&self, date: f64) -> bool {
        self.from <= date && date < self.to
    }

    /// Enters a visit in the whole window's account.
    #[inline(always)]
    pub fn enter_visit(&mut self, leaf: u32, entry: Entry) {
        if !self.is_large {
            return entry.enter(&mut self.whole.accounts[leaf]);
        }
        if self.deferred.len() == MOST_DEFERRED {
            self.catch_up();
        }
        self.deferred.push((leaf, entry));
    }

    #[inline(never)]
    pub fn catch_up(&mut self) {
        let accounts = &mut self.whole.accounts;
        self.deferred.iter().for_each(|(leaf, entry)| entry.enter(&mut accounts[*leaf]));
        self.deferred.clear();
    }

    /// Whether a journey has been entered already, as its one visit.
    #[inline(always)]
    pub fn has_entered(&self, fate: Fate) -> bool {
        fate == Fate::Completed && self.is_single_stage
    }

    /// A bare model has no cooldown, and so no date after the window.
    #[inline(always)]
    pub fn holds_as<const BARE: bool>(&self, date: f64) -> bool {
        if BARE { self.from <= date } else { self.holds(date) }
    }

    #[inline(always)]
    pub fn itemises_visits_at(&self, node: u32) -> bool {
        self.itemises_visits || self.reckoner.nodes.get(node as usize) == Some(&true)
    }

    /// The place of the slice that holds `date`, if there is a profile.
    #[inline(always)]
    pub fn slice(&mut self, date: f64, model: &Model) -> Option<usize> {
        model.plan.profile.map(|profile| {
            self.open_slice(profile.row(profile.slice(date), model.plan.warmup), model)
        })
    }

    #[inline(never)]
    fn open_slice(&mut self, row: usize, model: &Model) -> usize {
        if row >= self.slices.len() {
            self.slices.resize_with(row + 1, || Period::new(model));
        }
        row
    }

    /// Makes an entry for the whole window, and for the slice that holds `date`.
    #[inline(always)]
    pub fn enter(&mut self, date: f64, model: &Model, mut entry: impl FnMut(&mut Period)) {
        entry(&mut self.whole);
        if let Some(slice) = self.slice(date, model) {
            entry(&mut self.slices[slice]);
        }
    }
}

impl Engine<'_> {
    /// Adds to `ledger` all that has passed since the last harvest, and changes nothing here.
    pub(super) fn reap(&self, ledger: &mut Ledger) {
        let since = ledger.harvested;
        ledger.enter(since, self.model, |period| {
            period.duration += self.now - since;
            for (account, tally) in period.accounts.iter_mut().zip(self.tallies.all.iter()) {
                account.customers.merge(&tally.levels.peek(self.now));
                let more = |counter: Counter| {
                    tally.counters[counter as usize] - tally.earlier_counters[counter as usize]
                };
                account.departures += more(Counter::Served);
                account.accepted += more(Counter::Accepted);
            }
            for (staff, place) in self.tallies.staff.iter().zip(0..) {
                period.accounts[self.tallies.index(place, None)]
                    .staff
                    .merge(&staff.levels.peek(self.now));
            }
        });
        for (i, busy_time) in self.named_busy_times().enumerate() {
            let worked = busy_time - ledger.earlier_busy_times[i];
            ledger.enter(since, self.model, |period| period.busy_times[i] += worked);
        }
    }

    fn named_busy_times(&self) -> impl Iterator<Item = f64> + '_ {
        self.model.outputs.servers.iter().map(|&(node, id)| {
            let server = self.stations[node].crew.roster.get(id as usize - 1);
            server.map_or(0.0, |&server| self.servers[server].busy_time(self.now))
        })
    }

    /// Starts the levels afresh. What has passed goes into the ledger if `is_kept`.
    pub(super) fn harvest(&mut self, is_kept: bool) {
        let mut ledger = std::mem::take(&mut self.ledger);
        if is_kept {
            self.reap(&mut ledger);
        }
        ledger.harvested = self.now;
        ledger.earlier_busy_times = self.named_busy_times().collect();
        self.ledger = ledger;
        for tally in self.tallies.all.iter_mut() {
            tally.earlier_busy_time += tally.levels.harvest(self.now).area[Level::Busy as usize];
            tally.earlier_counters = tally.counters;
        }
        for staff in self.tallies.staff.iter_mut() {
            staff.levels.restart(self.now);
        }
        if self.ledger.slices.len() >= Profile::MOST_SLICES
            && self.model.plan.profile.is_some_and(|p| p.fold.is_none())
            && self.now < self.ledger.to
        {
            let fault = Diagnostic::error(format!(
                "the profile has passed {} slices",
                Profile::MOST_SLICES
            ));
            self.raise(
                fault
                    .at(self.model.plan.span)
                    .help("lengthen `profile`, or fold it with `profile_period`"),
            );
        }
    }
}
