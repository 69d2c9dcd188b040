//! The results of a replication as it stands: the ledger closed, on a copy, so that the run can go on.

use super::Engine;
use super::account::Account;
use super::ledger::{Ledger, Period};
use super::run::Stage;
use super::tracks::Shares;
use crate::diagnostic::Diagnostic;
use crate::model::{Ending, Input, Level, Metric, Model, Quantity, Scope, Staffing, Stat};
use crate::stats::Sample;

/// Why a replication ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Finish {
    Until,
    Customers,
    Condition,
    /// No customer could move or arrive any more.
    Standstill,
}

/// Every result is NaN where it is absent.
pub(crate) struct Books<'m> {
    model: &'m Model,
    ledger: Ledger,
    variables: Vec<f64>,
    pub end_time: f64,
    /// When a deadlock formed, and the places of its cycle.
    pub deadlock: Option<(f64, Vec<u32>)>,
    /// For each track, its states in order, each with its share of the window.
    pub tracks: Vec<Shares>,
    /// Each node's queue at the start of the window and at its end.
    pub queues: Vec<[f64; 2]>,
}

impl<'m> Engine<'m> {
    pub fn books(&self) -> Result<Books<'m>, Diagnostic> {
        let model = self.model;
        let mut ledger = self.ledger.clone();
        ledger.catch_up();
        if self.progress.stage == Stage::Window {
            self.reap(&mut ledger);
        }
        self.everyone().for_each(|c| self.enter_unfinished(c, &mut ledger));
        if let Some(fault) = ledger.reckoner.scratch.fault.take() {
            return Err(*fault);
        }
        [&mut ledger.whole]
            .into_iter()
            .chain(&mut ledger.slices)
            .for_each(|period| close(period, model, self.ledger.is_single_stage));
        let (queues, variables) = self
            .progress
            .at_until
            .clone()
            .unwrap_or_else(|| (self.queues(), self.variables.clone()));
        let first_queue = |node: usize| ledger.first_queues.get(node).copied().unwrap_or(0.0);
        Ok(Books {
            model,
            variables,
            end_time: self.now,
            deadlock: self.deadlock.found.clone(),
            tracks: self.track_shares(),
            queues: queues
                .into_iter()
                .enumerate()
                .map(|(node, last)| [first_queue(node), last])
                .collect(),
            ledger,
        })
    }

    pub(super) fn queues(&self) -> Vec<f64> {
        (0..self.model.nodes)
            .map(|node| self.tallies.whole(node).levels.level[Level::Queue as usize])
            .collect()
    }
}

/// Merges each class into its place, and each member into its array.
fn close(period: &mut Period, model: &Model, is_single_stage: bool) {
    let lanes = 1 + model.classes.len();
    let accounts = period.accounts.as_mut_slice();
    let merge = |accounts: &mut [Account], into: usize, from: usize| {
        if let Ok([into, from]) = accounts.get_disjoint_mut([into, from]) {
            into.merge(from);
        }
    };
    let system = model.system() as usize * lanes;
    for visits in (0..model.nodes as usize * lanes).filter(|_| is_single_stage) {
        if let Ok([journeys, visits]) = accounts.get_disjoint_mut([system + visits % lanes, visits])
        {
            journeys.sojourn.merge(&visits.sojourn);
        }
    }
    for (index, place) in model.places.iter().enumerate() {
        if let Some(array) = place.array {
            (0..lanes).for_each(|lane| {
                merge(accounts, array as usize * lanes + lane, index * lanes + lane)
            });
        }
        // An array comes after its members, so by now it has them all.
        (1..lanes).for_each(|lane| merge(accounts, index * lanes, index * lanes + lane));
    }
    let samples =
        accounts.iter_mut().flat_map(|account| [&mut account.waiting, &mut account.sojourn]);
    samples.chain(&mut period.aggregates).for_each(Sample::close);
}

pub(super) fn statistic(sample: &Sample, stat: Stat) -> f64 {
    match stat {
        Stat::Mean => sample.mean(),
        Stat::Sd => sample.sd(),
        Stat::Min => sample.min(),
        Stat::Max => sample.max(),
        Stat::Sum => sample.sum(),
        Stat::Count => sample.count() as f64,
        Stat::Quantile(percent) => sample.quantile(percent / 100.0),
    }
}

/// `slice` is a row of the profile, or `None` for the whole window.
impl Books<'_> {
    pub fn slices(&self) -> usize {
        // A run that stops on a boundary has opened a slice, and spent no time in it.
        self.ledger.slices.iter().rposition(|slice| slice.duration > 0.0).map_or(0, |last| last + 1)
    }

    /// The length of the window so far.
    pub fn duration(&self) -> f64 {
        self.ledger.whole.duration
    }

    fn period(&self, slice: Option<usize>) -> &Period {
        slice.map_or(&self.ledger.whole, |slice| &self.ledger.slices[slice])
    }

    pub fn result(&self, scope: Scope, metric: Metric, slice: Option<usize>) -> f64 {
        let period = self.period(slice);
        let lanes = 1 + self.model.classes.len() as u32;
        let account = &period.accounts
            [scope.place * lanes + scope.class.map_or(0, |class| u32::from(class) + 1)];
        let given = |holds: bool, value: f64| if holds { value } else { f64::NAN };
        let served = account.count(Ending::Service) as f64;
        match metric {
            // A slice that the window never reached has nothing to say, not even 0.
            _ if slice.is_some() && period.duration == 0.0 => f64::NAN,
            Metric::Arrived => served + account.endings.iter().sum::<u64>() as f64,
            Metric::Ended(ending) => account.count(ending) as f64,
            Metric::Accepted => account.accepted as f64,
            Metric::Completed => served,
            Metric::Lost => account.count(Ending::Rejection) as f64,
            Metric::Interruptions => account.interruptions as f64,
            Metric::Time(Quantity::Waiting, stat) => statistic(&account.waiting, stat),
            Metric::Time(Quantity::Sojourn, stat) => statistic(&account.sojourn, stat),
            Metric::Time(quantity, stat) => {
                let total = account.times[quantity as usize - Quantity::Service as usize];
                given(
                    served > 0.0,
                    if stat == Stat::Max { total.max } else { (total.sum / served).min(total.max) },
                )
            }
            Metric::Level(level, stat) => {
                let (levels, i) = match level as usize {
                    i if i < 4 => (&account.customers, i),
                    i => (&account.staff, i - 4),
                };
                let has_slots =
                    matches!(self.model.spec_of(scope.place).staffing, Staffing::Slots { .. });
                let mean = (levels.area[i] / period.duration).min(levels.peak[i]);
                let applies = period.duration > 0.0 && !(has_slots && level == Level::Servers);
                given(applies, if stat == Stat::Max { levels.peak[i] } else { mean })
            }
            Metric::Throughput => {
                given(period.duration > 0.0, account.departures as f64 / period.duration)
            }
            Metric::BusyTime => account.customers.area[Level::Busy as usize],
            Metric::Utilisation => {
                let present = account.staff.area[Level::Present as usize - 4];
                // The two areas are summed in different steps, and rounding must not pass 1.
                given(
                    present > 0.0 && present.is_finite(),
                    (account.customers.area[Level::Busy as usize] / present).min(1.0),
                )
            }
            Metric::Overtime(Stat::Sum) => account.overtime.sum,
            Metric::Overtime(Stat::Count) => account.left_late as f64,
            Metric::Overtime(_) => given(account.left_late > 0, account.overtime.max),
            Metric::EndTime => given(slice.is_none(), self.end_time),
            Metric::Deadlocked => given(slice.is_none(), f64::from(self.deadlock.is_some())),
            Metric::DeadlockTime => {
                self.deadlock.as_ref().filter(|_| slice.is_none()).map_or(f64::NAN, |found| found.0)
            }
        }
    }

    /// Tracks and variables are of the whole window only.
    pub fn input(&self, input: Input, slice: Option<usize>) -> f64 {
        let period = self.period(slice);
        match input {
            Input::Result(scope, metric) => self.result(scope, metric, slice),
            _ if slice.is_some() && period.duration == 0.0 => f64::NAN,
            Input::Aggregate(i) => statistic(
                &period.aggregates[i as usize],
                self.model.outputs.aggregates[i as usize].stat,
            ),
            Input::Server(i) => period.busy_times[i as usize] / period.duration,
            _ if slice.is_some() => f64::NAN,
            Input::Variable(i) => self.variables[i as usize],
            Input::Track(i, stat) => {
                let states = self.tracks[i as usize].iter();
                match stat {
                    Stat::Max => states.map(|(state, _)| state[0]).fold(f64::NAN, f64::max),
                    _ => states
                        .map(|(state, share)| state[0] * share)
                        .reduce(|a, b| a + b)
                        .unwrap_or(f64::NAN),
                }
            }
        }
    }
}
