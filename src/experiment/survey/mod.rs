//! Results in; out, what only a report needs: flows, the spread of waits, and levels over time.
//!
//! They come from running replication 1 again and watching it, so collecting them changes no
//! result. Short replications would give ragged flows and waits, so for those more are watched.
//! Memory follows the number of places asked about, and never the length of the run.

mod flows;
#[cfg(test)]
mod tests;
mod timeline;
mod waits;

use super::replication::drive;
use super::{Control, Results};
use crate::diagnostic::Diagnostic;
use crate::engine::{Engine, Options};
use crate::model::{Column, Ending, Model};
use std::sync::atomic::Ordering::Relaxed;

pub(crate) use flows::{Flow, OTHERS, Stop};
pub(crate) use timeline::{Levels, READINGS, Timeline};
pub(crate) use waits::{Waits, round_step};

/// Another replication is watched if the work would stay within about this many events.
const BUDGET: u64 = 400_000;

/// `waits`, and the levels of each timeline, run beside `places`.
pub(crate) struct Survey {
    pub places: Vec<u32>,
    /// How many the flows and the waits come from. The timelines are of the first.
    pub replications: u64,
    /// The total length of their windows, over which flows are counted.
    pub window: f64,
    pub flows: Vec<Flow>,
    pub waits: Vec<Waits>,
    pub whole_run: Option<Timeline>,
    /// Two cycles, where the whole run has too many to be told apart.
    pub close_up: Option<Timeline>,
}

/// When the first replication's window ends.
fn end(model: &Model, options: Options, control: &Control) -> Result<f64, Diagnostic> {
    let plan = &model.plan;
    if plan.until.is_finite() && plan.customers.is_none() && plan.stop_when.is_none() {
        return Ok(plan.until);
    }
    let mut engine = Engine::new(model, 1, options);
    drive(&mut engine, f64::INFINITY, control, |_| Ok(()))?;
    Ok(engine.now().min(plan.until))
}

struct Watcher<'m> {
    /// For each of the model's places, its position among those asked about.
    slots: Vec<Option<usize>>,
    traffic: flows::Traffic<'m>,
    waits: Vec<Waits>,
}

impl Watcher<'_> {
    /// Takes in all that the engine has kept, which it then forgets.
    fn catch_up(&mut self, engine: &mut Engine) {
        engine.take_happenings().for_each(|happening| self.traffic.follow(&happening));
        for row in engine.records().chunks_exact(engine.model().row_width()) {
            let cell = |column: Column| row[column as usize];
            if cell(Column::RecordType) == f64::from(Ending::Service as u8)
                && engine.is_in_window(cell(Column::ArrivalDate))
                && let Some(slot) = self.slots[cell(Column::Node) as usize]
            {
                self.waits[slot].add(cell(Column::WaitingTime));
            }
        }
        engine.forget_records();
    }

    fn watch(
        &mut self,
        engine: &mut Engine,
        time: f64,
        control: &Control,
    ) -> Result<(), Diagnostic> {
        drive(engine, time, control, |engine| {
            self.catch_up(engine);
            Ok(())
        })
    }
}

/// `places` are lone nodes, arrays and pools. In the flows, all other nodes are one, [`OTHERS`].
pub(crate) fn survey(
    results: &Results,
    places: Vec<u32>,
    control: &Control,
) -> Result<Survey, Diagnostic> {
    let model = &*results.model;
    let options = Options { max_population: control.max_population, ..Options::default() };
    let end = end(model, options, control)?;
    let slots: Vec<Option<usize>> = (model.places.iter().zip(0..))
        .map(|(place, index)| {
            places.iter().position(|&asked| asked == place.array.unwrap_or(index))
        })
        .collect();
    let mut watcher = Watcher {
        traffic: flows::Traffic::new(model, |node| slots[node as usize].is_some()),
        waits: places.iter().map(|&place| Waits::new(results, place)).collect(),
        slots,
    };
    let mut timelines = [Timeline::of_run(end, &places), Timeline::of_cycles(model, end, &places)];
    let start = |number: u64| Engine::new(model, number, Options { observe: true, ..options });
    let (mut engine, mut shown) = (start(1), 0);
    control.planned.fetch_add(1000, Relaxed);
    while engine.finish().is_none() {
        let due = timelines.iter().flatten().map(Timeline::due).fold(f64::INFINITY, f64::min);
        watcher.watch(&mut engine, due, control)?;
        timelines.iter_mut().flatten().for_each(|timeline| timeline.read_if_due(&engine, &places));
        let now = ((1000.0 * engine.now() / end) as u64).clamp(shown, 1000);
        control.done.fetch_add(now - std::mem::replace(&mut shown, now), Relaxed);
    }
    control.done.fetch_add(1000 - shown, Relaxed);
    // Setting an engine up is work too, however little then happens.
    let cost = engine.events() + 10 * model.places.len() as u64 + 100;
    let (replications, mut window) = ((BUDGET / cost).clamp(1, results.replications), 0.0);
    for number in 1..=replications {
        if number > 1 {
            engine = start(number);
            watcher.watch(&mut engine, f64::INFINITY, control)?;
        }
        watcher.traffic.end_replication();
        window += (engine.now().min(model.plan.until) - model.plan.warmup).max(0.0);
    }
    let ([whole_run, close_up], Watcher { traffic, mut waits, .. }) = (timelines, watcher);
    waits.iter_mut().for_each(Waits::close);
    Ok(Survey { places, replications, window, flows: traffic.flows(), waits, whole_run, close_up })
}
