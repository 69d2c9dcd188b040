//! Readings of queues and servers in, their means over a fixed number of steps out.

use crate::engine::Engine;
use crate::model::{Field, Level, Model};

/// It divides weeks into whole hours, and is about as many as a chart can show.
const STEPS: usize = 336;
/// In each step.
pub(crate) const READINGS: usize = 32;
const MOST_CYCLES: f64 = 7.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Levels {
    pub queue: f64,
    /// The highest reading of the queue.
    pub peak: f64,
    pub busy: f64,
    pub servers: f64,
}

pub(crate) struct Timeline {
    pub from: f64,
    pub to: f64,
    pub step: f64,
    /// For each place, each step that the run got to the end of.
    pub levels: Vec<Vec<Levels>>,
    totals: Vec<Levels>,
    taken: usize,
}

impl Timeline {
    fn new(from: f64, to: f64, places: &[u32]) -> Option<Self> {
        let step = (to - from) / STEPS as f64;
        let (levels, totals) =
            (vec![Vec::new(); places.len()], vec![Levels::default(); places.len()]);
        step.is_normal().then_some(Self { from, to, step, levels, totals, taken: 0 })
    }

    pub(super) fn of_run(end: f64, places: &[u32]) -> Option<Self> {
        Self::new(0.0, end, places)
    }

    /// The first two whole cycles of the window, if the run has many.
    pub(super) fn of_cycles(model: &Model, end: f64, places: &[u32]) -> Option<Self> {
        let folded = model.plan.profile.and_then(|own| Some(own.fold? as f64 * own.length));
        let periods = model.schedules.iter().filter_map(|schedule| schedule.period).chain(folded);
        let cycle = periods.filter(|cycle| end > MOST_CYCLES * cycle).reduce(f64::max)?;
        let from = (model.plan.warmup / cycle).ceil() * cycle;
        Self::new(from, from + 2.0 * cycle, places).filter(|close_up| close_up.to <= end)
    }

    /// When the next reading is to be taken.
    pub(super) fn due(&self) -> f64 {
        if self.taken == STEPS * READINGS {
            return f64::INFINITY;
        }
        // Evenly spaced readings could keep time with a schedule or with constant gaps, and always
        // catch the same phase. Multiples of the golden ratio keep time with nothing.
        let offset = ((self.taken + 1) as f64 * 0.618_033_988_749_895).fract();
        self.from + (self.taken as f64 + offset) * self.step / READINGS as f64
    }

    pub(super) fn read_if_due(&mut self, engine: &Engine, places: &[u32]) {
        if engine.now() < self.due() {
            return;
        }
        for (total, &place) in self.totals.iter_mut().zip(places) {
            let [queue, busy, servers] = [Level::Queue, Level::Busy, Level::Servers]
                .map(|level| engine.field(place, None, Field::Level(level)));
            total.queue += queue / READINGS as f64;
            total.peak = total.peak.max(queue);
            total.busy += busy / READINGS as f64;
            total.servers += servers / READINGS as f64;
        }
        self.taken += 1;
        if self.taken.is_multiple_of(READINGS) {
            let each = self.levels.iter_mut().zip(&mut self.totals);
            each.for_each(|(levels, total)| levels.push(std::mem::take(total)));
        }
    }
}
