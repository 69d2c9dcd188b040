//! Step functions of time, and the grid that event times are rounded to.
//!
//! Every boundary is worked out from the number of its cycle, never by adding to the last one, so
//! a schedule does not drift however long the run.

use crate::diagnostic::Span;

/// The run's `resolution`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Grid(pub Option<f64>);

impl Grid {
    #[inline(always)]
    pub fn snap(self, time: f64) -> f64 {
        #[inline(never)]
        fn round(time: f64, step: f64) -> f64 {
            let (steps, per_unit) = ((time / step).round(), (1.0 / step).round());
            match () {
                () if steps >= 1e15 => time,
                // 3 / 10 is the float that reads 0.3, and 3 * 0.1 is not.
                () if (per_unit * step - 1.0).abs() < 1e-12 => steps / per_unit,
                () => steps * step,
            }
        }
        self.0.map_or(time, |step| round(time, step))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Schedule {
    pub name: String,
    pub span: Span,
    /// Where each step ends, from the start of the cycle; for slots, when each is.
    pub ends: Vec<f64>,
    pub values: Vec<f64>,
    /// Without one, the last step ends at infinity. For steps, it is the last end.
    pub period: Option<f64>,
    pub offset: f64,
    pub is_slots: bool,
}

impl Schedule {
    /// The end of a step, or the time of a slot, counted from 0 through all the cycles.
    pub fn boundary(&self, step: u64, grid: Grid) -> f64 {
        let steps = self.ends.len() as u64;
        let Some(period) = self.period else {
            return self
                .ends
                .get(step as usize)
                .map_or(f64::INFINITY, |end| grid.snap(self.offset + end));
        };
        let (cycle, end) = ((step / steps) as f64, self.ends[(step % steps) as usize]);
        grid.snap(
            self.offset + if end == period { (cycle + 1.0) * period } else { cycle * period + end },
        )
    }

    pub fn value(&self, step: u64) -> f64 {
        self.values[(step % self.values.len() as u64) as usize]
    }

    /// The value at `time`, and when it next changes.
    pub fn at(&self, time: f64, grid: Grid) -> (f64, f64) {
        let start = grid.snap(self.offset);
        if time < start {
            return (0.0, start);
        }
        let period = self.period.unwrap_or(f64::MAX);
        let cycle = ((time - self.offset) / period).floor().clamp(0.0, 1e12);
        let within = time - self.offset - cycle * period;
        let mut step = cycle as u64 * self.ends.len() as u64
            + self.ends.partition_point(|&end| end <= within) as u64;
        // The estimate is off by rounding at most, unless the steps are too short for the clock.
        for _ in 0..10_000 {
            let end = self.boundary(step, grid);
            if end <= time {
                step += 1;
            } else if step > 0 && self.boundary(step - 1, grid) > time {
                step -= 1;
            } else {
                return (self.value(step), end);
            }
        }
        (self.value(step), time)
    }

    /// The largest value at or after `time`.
    pub fn most_from(&self, time: f64) -> f64 {
        let is_ahead = |end: f64| self.period.is_some() || self.offset + end > time;
        let ahead = self.ends.iter().zip(&self.values).filter(|&(&end, _)| is_ahead(end));
        ahead.map(|(_, &value)| value).fold(0.0, f64::max)
    }

    /// The value in the long run; for slots, the starts per unit of time.
    pub fn average(&self) -> f64 {
        let Some(period) = self.period else { return self.values.last().copied().unwrap_or(0.0) };
        let starts = std::iter::once(&0.0).chain(&self.ends);
        let lengths = self
            .ends
            .iter()
            .zip(starts)
            .map(|(end, start)| if self.is_slots { 1.0 } else { end - start });
        lengths.zip(&self.values).map(|(length, value)| length * value).sum::<f64>() / period
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_schedule_does_not_drift() {
        let (ends, values) = (vec![0.1, 0.3], vec![2.0, 5.0]);
        let schedule =
            Schedule { ends, values, period: Some(0.3), offset: 7.0, ..Schedule::default() };
        assert_eq!(schedule.at(1.0, Grid(None)), (0.0, 7.0));
        let mut time = 7.0 + 3e9 + 0.05;
        for step in 0..100_000 {
            let (value, end) = schedule.at(time, Grid(None));
            assert_eq!(value, [2.0, 5.0][step % 2]);
            time = end;
        }
        assert!((time - (7.0 + 3e9 + 15_000.0)).abs() < 1e-6);
    }
}
