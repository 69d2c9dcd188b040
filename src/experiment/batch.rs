//! The replications of several models, run together, in as many rounds as `precision` asks for.

use super::fold::Fold;
use super::replication::{Outcome, RecordSink, interrupted, replicate};
use super::{Control, Results, precision, warmup, workers};
use crate::diagnostic::{Diagnostic, Failure};
use crate::model::Model;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

/// A model's place in the batch, and the number of one of its replications.
pub(super) type Job = (usize, u64);

/// Runs jobs and hands over their outcomes in order. `take` says whether it wants any more of
/// that model.
pub(super) fn run_jobs(
    models: &[Arc<Model>],
    (jobs, count): (impl Iterator<Item = Job> + Send, u64),
    control: &Control,
    sink: Option<RecordSink>,
    mut take: impl FnMut(Job, Result<Outcome, Diagnostic>) -> bool + Send,
) {
    let is_dropped: Vec<AtomicBool> = models.iter().map(|_| false.into()).collect();
    let sink = sink.map(Mutex::new);
    let work = |(model, number): Job| {
        let mut sink =
            sink.as_ref().map(|sink| sink.lock().unwrap_or_else(PoisonError::into_inner));
        let sink = sink.as_mut().map(|sink| &mut ***sink as RecordSink);
        replicate(&models[model], number, control, sink, || !is_dropped[model].load(Relaxed))
    };
    let jobs = jobs.filter(|job| !is_dropped[job.0].load(Relaxed));
    let consume = |job: Job, outcome| {
        if !is_dropped[job.0].load(Relaxed) && !take(job, outcome) {
            is_dropped[job.0].store(true, Relaxed);
        }
    };
    // Records are written in order, as they are made.
    workers::in_order(jobs, (count, sink.is_some()), control, work, consume);
}

/// Adds an outcome to a fold, or puts its fault in the fold's place. Returns whether all is well.
pub(super) fn fold_in(
    fold: &mut Result<Fold, Diagnostic>,
    outcome: &Result<Outcome, Diagnostic>,
    model: &Model,
) -> bool {
    if let Ok(sound) = fold
        && let Err(fault) = outcome
            .as_ref()
            .map_err(Diagnostic::clone)
            .and_then(|outcome| sound.add(outcome, model))
    {
        *fold = Err(fault);
    }
    fold.is_ok()
}

/// The results of each model, or its first fault.
pub(super) fn run_all(
    models: &[Arc<Model>],
    control: &Control,
    mut sink: Option<RecordSink>,
) -> Vec<Result<Results, Diagnostic>> {
    let mut folds: Vec<Result<Fold, Diagnostic>> =
        models.iter().map(|_| Ok(Fold::default())).collect();
    let mut finished: Vec<Result<Results, Diagnostic>> =
        models.iter().map(|_| Err(interrupted())).collect();
    let mut rounds: Vec<(usize, std::ops::RangeInclusive<u64>)> =
        models.iter().map(|model| 1..=precision::first_round(model)).enumerate().collect();
    while !rounds.is_empty() && !control.is_cancelled.load(Relaxed) {
        let round = std::mem::take(&mut rounds);
        let count = round.iter().map(|(_, numbers)| numbers.end() + 1 - numbers.start()).sum();
        let jobs = round
            .iter()
            .flat_map(|(model, numbers)| numbers.clone().map(|number| (*model, number)));
        let last = |model: usize| {
            round
                .binary_search_by_key(&model, |entry| entry.0)
                .map_or(0, |found| *round[found].1.end())
        };
        run_jobs(
            models,
            (jobs, count),
            control,
            sink.as_mut().map(|sink| &mut **sink as RecordSink),
            |(model, number), outcome| {
                if fold_in(&mut folds[model], &outcome, &models[model]) && number < last(model) {
                    return true;
                }
                let judged = folds[model].as_ref().map_err(Diagnostic::clone).and_then(|fold| {
                    let mut results = Results::of(&models[model], fold)?;
                    Ok((precision::next_round(&mut results, fold)?, results))
                });
                match judged {
                    Ok((Some(more), _)) => rounds.push((model, number + 1..=more)),
                    done => {
                        (finished[model], folds[model]) =
                            (done.map(|done| done.1), Err(interrupted()))
                    }
                }
                false
            },
        );
    }
    finished
}

/// The whole experiment of one model.
pub(crate) fn run(
    mut model: Model,
    control: &Control,
    sink: Option<RecordSink>,
) -> Result<Results, Failure> {
    warmup::settle([&mut model].into_iter(), control);
    let model = Arc::new(model);
    let results = run_all(std::slice::from_ref(&model), control, sink)
        .pop()
        .unwrap_or_else(|| Err(interrupted()));
    results.map_err(|fault| Failure::new(fault, &model.sources))
}
