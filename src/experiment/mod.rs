//! Models in, findings out: replications, expectations, sweeps, comparisons and shards.
//!
//! `replication` runs the engine once and keeps a few numbers. `workers` spreads replications over
//! threads and hands them back in order, to a `fold`, from which `results` are made. So no result
//! depends on the number of threads, or on which machine ran which replication.

mod ask;
mod batch;
mod compare;
mod fold;
mod formulas;
mod part;
mod precision;
mod replication;
mod results;
mod study;
mod survey;
mod sweep;
mod vary;
mod warmup;
mod warnings;
mod workers;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

pub(crate) use ask::{Answer, answer, ask};
pub(crate) use batch::run;
pub(crate) use compare::{Comparison, Difference, compare};
pub(crate) use part::{Order, merge, write_part};
pub use results::Verdict;
pub(crate) use results::{Judgement, Results, Row, Table, TrackResult};
pub(crate) use study::{Study, of_flag};
pub(crate) use survey::{
    Flow, Levels, OTHERS, READINGS, Stop, Survey, Timeline, Waits, round_step, survey,
};
pub(crate) use sweep::{Sweep, headline_names};
pub(crate) use vary::Axis;
pub(crate) use warmup::settle as settle_warmup;

/// What a command found.
pub(crate) enum Findings {
    Run(Results),
    Sweep(Sweep),
    Comparison(Box<Comparison>),
}

/// How work is done. None of it changes a result.
#[derive(Debug)]
pub(crate) struct Control {
    /// 0 for as many as there are cores.
    pub threads: usize,
    pub max_population: u64,
    /// Set it to stop the work, which then fails.
    pub is_cancelled: AtomicBool,
    /// In thousandths of a replication.
    done: AtomicU64,
    planned: AtomicU64,
}

impl Default for Control {
    fn default() -> Self {
        Self::new(0, crate::engine::Options::default().max_population)
    }
}

impl Control {
    pub fn new(threads: usize, max_population: u64) -> Self {
        Self {
            threads,
            max_population,
            is_cancelled: false.into(),
            done: 0.into(),
            planned: 0.into(),
        }
    }

    /// How much is done, of how much is planned so far, in thousandths of a replication.
    pub fn progress(&self) -> (u64, u64) {
        (self.done.load(Ordering::Relaxed), self.planned.load(Ordering::Relaxed))
    }
}
