//! Results in; out, what only a report needs: flows, the spread of waits, and levels over time.
//!
//! They come from running replication 1 again and watching it, so collecting them changes no
//! result. Memory follows the number of places asked about, and never the length of the run.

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

/// `waits`, and the levels of each timeline, run beside the places that were asked about.
pub(crate) struct Survey {
    /// The length of the window, over which flows are counted.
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

/// `places` are lone nodes, arrays and pools. In the flows, all other nodes are one, [`OTHERS`].
pub(crate) fn survey(
    results: &Results,
    places: &[u32],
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
    let mut traffic = flows::Traffic::new(model, |node| slots[node as usize].is_some());
    let mut waits: Vec<Waits> = places.iter().map(|&place| Waits::new(results, place)).collect();
    let mut timelines = [Timeline::of_run(end, places), Timeline::of_cycles(model, end, places)];
    let mut engine = Engine::new(model, 1, Options { observe: true, ..options });
    let mut shown = 0;
    control.planned.fetch_add(1000, Relaxed);
    while engine.finish().is_none() {
        let due = timelines.iter().flatten().map(Timeline::due).fold(f64::INFINITY, f64::min);
        drive(&mut engine, due, control, |engine| {
            engine.take_happenings().for_each(|happening| traffic.follow(&happening));
            for row in engine.records().chunks_exact(model.row_width()) {
                let cell = |column: Column| row[column as usize];
                if cell(Column::RecordType) == f64::from(Ending::Service as u8)
                    && engine.is_in_window(cell(Column::ArrivalDate))
                    && let Some(slot) = slots[cell(Column::Node) as usize]
                {
                    waits[slot].add(cell(Column::WaitingTime));
                }
            }
            engine.forget_records();
            Ok(())
        })?;
        timelines.iter_mut().flatten().for_each(|timeline| timeline.read_if_due(&engine, places));
        let now = ((1000.0 * engine.now() / end) as u64).clamp(shown, 1000);
        control.done.fetch_add(now - std::mem::replace(&mut shown, now), Relaxed);
    }
    control.done.fetch_add(1000 - shown, Relaxed);
    let [whole_run, close_up] = timelines;
    Ok(Survey {
        window: (engine.now().min(end) - model.plan.warmup).max(0.0),
        flows: traffic.finish(),
        waits,
        whole_run,
        close_up,
    })
}
