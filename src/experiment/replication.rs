//! One replication, run to its end, and the few numbers that are kept of it.

use super::Control;
use crate::diagnostic::Diagnostic;
use crate::engine::{Books, Engine, Finish, Options, Shares};
use crate::model::{Counter, Field, Model};
use std::sync::atomic::Ordering::Relaxed;

/// How many events pass between looks at the world outside.
const STRIDE: u64 = 1 << 14;

/// Takes rows of records, end to end, as they are made.
pub(crate) type RecordSink<'a> =
    &'a mut (dyn FnMut(&Model, &[f64]) -> Result<(), Diagnostic> + Send);

/// The standard results and the inputs of formulas, for the window or for one slice of it.
#[derive(Clone, Debug, Default)]
pub(super) struct Figures {
    pub standard: Vec<f64>,
    pub inputs: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Outcome {
    /// The window, and then each slice of a profile.
    pub figures: Vec<Figures>,
    pub tracks: Vec<Shares>,
    pub finish: Option<Finish>,
    pub duration: f64,
    /// The places of a deadlock's cycle.
    pub deadlock: Option<Vec<u32>>,
    pub queues: Vec<[f64; 2]>,
}

impl Outcome {
    /// Of an engine as it stands.
    pub fn of(engine: &Engine) -> Result<Self, Diagnostic> {
        let (model, books) = (engine.model(), engine.books()?);
        let figures = |slice: Option<usize>| Figures {
            standard: model
                .standard_results()
                .map(|(scope, metric)| books.result(scope, metric, slice))
                .collect(),
            inputs: model.outputs.inputs.iter().map(|&input| books.input(input, slice)).collect(),
        };
        let figures =
            [None].into_iter().chain((0..books.slices()).map(Some)).map(figures).collect();
        let duration = books.duration();
        let Books { tracks, deadlock, queues, .. } = books;
        Ok(Self {
            figures,
            tracks,
            finish: engine.finish(),
            duration,
            deadlock: deadlock.map(|found| found.1),
            queues,
        })
    }
}

pub(super) fn interrupted() -> Diagnostic {
    Diagnostic::error("interrupted")
}

/// How far a run has got, in thousandths, as far as that can be told.
fn progress(engine: &Engine) -> u64 {
    let (model, plan) = (engine.model(), &engine.model().plan);
    let completed = engine.field(model.system(), None, Field::Counter(Counter::Served));
    let share =
        (engine.now() / plan.until).max(plan.customers.map_or(0.0, |goal| completed / goal as f64));
    (1000.0 * share).min(1000.0) as u64
}

/// Runs an engine up to `time`, or to its end, unless the work is called off first.
pub(super) fn drive(
    engine: &mut Engine,
    time: f64,
    control: &Control,
    mut between: impl FnMut(&mut Engine) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    loop {
        engine.advance(time, STRIDE)?;
        between(engine)?;
        if control.is_cancelled.load(Relaxed) {
            return Err(interrupted());
        } else if engine.finish().is_some() || engine.now() >= time {
            return Ok(());
        }
    }
}

/// `is_wanted` is asked now and then, so that work which nobody will look at can stop.
pub(super) fn replicate(
    model: &Model,
    number: u64,
    control: &Control,
    mut sink: Option<RecordSink>,
    is_wanted: impl Fn() -> bool,
) -> Result<Outcome, Diagnostic> {
    let mut shown = 0;
    let mut run = || {
        is_wanted().then_some(()).ok_or_else(interrupted)?;
        let options = Options {
            keep_records: sink.is_some(),

            max_population: control.max_population,
            ..Options::default()
        };
        let mut engine = Engine::new(model, number, options);
        drive(&mut engine, f64::INFINITY, control, |engine| {
            if let Some(sink) = &mut sink {
                sink(model, engine.records())?;
                engine.forget_records();
            }
            if engine.finish().is_none() {
                let now = progress(engine).max(shown);
                control.done.fetch_add(now - std::mem::replace(&mut shown, now), Relaxed);
            }
            is_wanted().then_some(()).ok_or_else(interrupted)
        })?;
        if let Some(sink) = &mut sink {
            sink(model, &engine.incomplete_records())?;
        }
        Outcome::of(&engine)
    };
    let outcome = run();
    control.done.fetch_add(1000 - shown, Relaxed);
    outcome
}
