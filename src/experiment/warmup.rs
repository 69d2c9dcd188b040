//! `warmup = auto`: White's MSER-5 on pilot runs.
//!
//! The pilots sample the network's count, and those of its first nodes, at even steps. Each series
//! is averaged over the pilots, and cut where the rest has the least standard error. The latest
//! cut is the warm-up. Pilots have streams of their own, so the choice biases no replication.

use super::replication::drive;
use super::{Control, workers};
use crate::diagnostic::Diagnostic;
use crate::engine::{Engine, Options};
use crate::model::{Field, Level, Model, rounded};
use std::sync::atomic::Ordering::Relaxed;

const PILOTS: u64 = 20;
const FIRST_PILOT: u64 = 1 << 40;
const SAMPLES: usize = 1000;
const BATCH: usize = 5;
const MOST_NODES: usize = 20;

/// The number of batches to cut, which is at most half of them.
fn mser(series: &[f64]) -> usize {
    let batches: Vec<f64> =
        series.chunks_exact(BATCH).map(|batch| batch.iter().sum::<f64>() / BATCH as f64).collect();
    let error = |cut: usize| {
        let rest = &batches[cut..];
        let mean = rest.iter().sum::<f64>() / rest.len() as f64;
        rest.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (rest.len() * rest.len()) as f64
    };
    (0..=batches.len() / 2).min_by(|&a, &b| error(a).total_cmp(&error(b))).unwrap_or(0)
}

/// The warm-up, and a warning if the run is too short to have settled.
pub(super) fn choose(
    model: &Model,
    control: &Control,
) -> Result<(f64, Option<Diagnostic>), Diagnostic> {
    let options = Options { max_population: control.max_population, ..Options::default() };
    let mut horizon = model.plan.until;
    if model.plan.customers.is_some() || model.plan.stop_when.is_some() || horizon.is_infinite() {
        let mut engine = Engine::new(model, FIRST_PILOT, options);
        drive(&mut engine, horizon, control, |_| Ok(()))?;
        horizon = engine.now();
    }
    let places: Vec<u32> =
        [model.system()].into_iter().chain(model.stations().into_iter().take(MOST_NODES)).collect();
    let pilot = |number: u64| {
        let mut engine = Engine::new(model, FIRST_PILOT + number, options);
        let mut counts = Vec::new();
        for sample in 0..SAMPLES {
            drive(&mut engine, horizon * sample as f64 / SAMPLES as f64, control, |_| Ok(()))?;
            counts.extend(
                places.iter().map(|&place| engine.field(place, None, Field::Level(Level::Count))),
            );
            control.done.fetch_add(1000 / SAMPLES as u64, Relaxed);
        }
        Ok(counts)
    };
    let mut totals: Result<Vec<f64>, Diagnostic> = Ok(vec![0.0; SAMPLES * places.len()]);
    workers::in_order(
        1..=PILOTS,
        (PILOTS, false),
        control,
        pilot,
        |_, counts: Result<Vec<f64>, Diagnostic>| match (&mut totals, counts) {
            (Ok(totals), Ok(counts)) => {
                totals.iter_mut().zip(counts).for_each(|(total, count)| *total += count)
            }
            (Ok(_), Err(fault)) => totals = Err(fault),
            (Err(_), _) => {}
        },
    );
    let totals = totals?;
    let series =
        |place: usize| totals.iter().skip(place).step_by(places.len()).copied().collect::<Vec<_>>();
    let cuts: Vec<usize> = (0..places.len()).map(|place| mser(&series(place))).collect();
    let cut = cuts.iter().copied().max().unwrap_or(0);
    let warmup = rounded(horizon * (cut * BATCH) as f64 / SAMPLES as f64, 3).parse().unwrap_or(0.0);
    let warning = Diagnostic::warning(format!(
        "`warmup = auto` found no steady state in the first half of the run, and stopped at {warmup}"
    ));
    Ok((
        warmup,
        (cut == SAMPLES / BATCH / 2).then(|| {
            warning.at(model.plan.span).help("run for longer, and see that no node is overloaded")
        }),
    ))
}

/// Gives every model that asks for it the longest of their warm-ups. A model whose pilots fail is
/// left for its own replications to report.
pub(crate) fn settle<'m>(models: impl Iterator<Item = &'m mut Model>, control: &Control) {
    let mut models: Vec<&mut Model> = models.filter(|model| model.plan.auto_warmup).collect();
    let mut longest: f64 = 0.0;
    for model in &mut models {
        if let Ok((warmup, warning)) = choose(model, control) {
            longest = longest.max(warmup);
            model.warnings.extend(warning);
        }
    }
    for model in models {
        // A point with a shorter run than the others must keep a window.
        model.plan.warmup = longest.min(model.plan.until / 2.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cut_is_where_the_rise_ends() {
        let series: Vec<f64> =
            (0..1000).map(|i| f64::from(i.min(200)) + f64::from(i % 10 / 5)).collect();
        assert_eq!(mser(&series), 40);
        assert_eq!(mser(&[3.0; 1000]), 0);
    }
}
