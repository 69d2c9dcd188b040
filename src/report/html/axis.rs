//! The values to be plotted in; a range with round ticks and a title out.

use super::blocks::clipped;
use crate::compile::units::UNITS;
use crate::experiment::round_step;
use crate::model::{Model, rounded, short};
use crate::stats::Estimate;

/// So that labels stay apart on a phone.
const MOST_GAPS: f64 = 6.0;
const HOUR: f64 = 3600e3;

#[derive(Clone)]
pub(super) struct Axis {
    pub title: String,
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<(f64, String)>,
}

/// The least and the greatest of those that can be plotted.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let values = values.into_iter().filter(|value| value.abs() < 1e300);
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// The value and the ends of its interval, for an axis to span.
pub(super) fn ends(estimate: &Estimate) -> impl Iterator<Item = f64> + use<> {
    estimate.value.into_iter().chain(estimate.interval.into_iter().flat_map(<[f64; 2]>::from))
}

fn label(value: f64) -> String {
    match value.abs() {
        size if size >= 1e7 || size > 0.0 && size < 1e-4 => {
            format!("{:e}", rounded(value, 10).parse().unwrap_or(value))
        }
        _ => short(value),
    }
}

impl Axis {
    fn stepped(
        title: String,
        (low, high): (f64, f64),
        step: f64,
        label: impl Fn(f64) -> String,
    ) -> Self {
        let first = (low / step - 1e-6).ceil();
        let ticks = (0..=2 * MOST_GAPS as u32).map(|tick| (first + f64::from(tick)) * step);
        let ticks = ticks.filter(|&tick| tick <= high + 1e-6 * step);
        Self { title, low, high, ticks: ticks.map(|tick| (tick, label(tick))).collect() }
    }

    /// From a round number below the values to about one above. It starts at 0 unless that
    /// would flatten them.
    pub fn around(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let (mut low, mut high) = extent(values).unwrap_or((0.0, 1.0));
        let is_flat = high - low <= 1e-9 * high.abs().max(low.abs()) + 1e-300;
        if is_flat || low < 0.5 * high {
            (low, high) = (low.min(0.0), high.max(0.0));
        }
        if high - low <= 1e-300 {
            high = 1.0;
        }
        let step = round_step((high - low) / 5.0);
        // A value just past a tick is given a little room, and not a whole step.
        let top = ((high / step - 0.3).ceil() * step).max(high);
        let ends = ((low / step + 1e-6).floor() * step, top);
        Self::stepped(title.to_owned(), ends, step, label)
    }

    /// For estimates and the limits that they are held to. An interval that spills below 0, where
    /// no value or limit is, is cut there.
    pub fn for_estimates(
        title: &str,
        estimates: impl Iterator<Item = Estimate> + Clone,
        limits: &[f64],
    ) -> Self {
        let values = estimates.clone().filter_map(|estimate| estimate.value);
        let (least, most) = extent(values.chain(limits.to_vec())).unwrap_or_default();
        let (low, high) = extent(estimates.flat_map(|own| ends(&own))).unwrap_or((least, most));
        let low = if least >= 0.0 && !limits.contains(&0.0) { low.max(0.0) } else { low };
        Self::around(title, [least, most, low, high])
    }

    /// For shares, from 0.
    pub fn of_shares(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let mut axis = Self::around(title, values.into_iter().chain([0.0]));
        axis.ticks.iter_mut().for_each(|tick| tick.1 = label(100.0 * tick.0) + "%");
        axis
    }

    /// Exactly from `low` to `high`, with ticks no closer than `least`.
    pub fn between(title: &str, low: f64, high: f64, least: f64) -> Self {
        let gaps = match high.abs().max(low.abs()) {
            1e5.. => 4.0,
            ..100.0 if least >= 1.0 => 2.0 * MOST_GAPS,
            _ => MOST_GAPS,
        };
        let step = round_step(((high - low) / gaps).max(least));
        Self::stepped(title.to_owned(), (low, high), step, label)
    }

    /// Names, which stand at 0, 1, 2 and so on.
    pub fn of_names(title: &str, names: &[String]) -> Self {
        let stride = names.len().div_ceil(8).max(1);
        let room = 48 / names.len().div_ceil(stride).max(1);
        let ticks = names.iter().enumerate().step_by(stride);
        let ticks = ticks.map(|(place, name)| (place as f64, clipped(name, room))).collect();
        Self { title: title.to_owned(), low: -0.5, high: names.len() as f64 - 0.5, ticks }
    }

    /// The model's clock: as times of day if it follows those, or else in a unit that suits.
    pub fn of_time(from: f64, to: f64, model: &Model) -> Self {
        let Some(own) = model.time_unit else { return Self::between("time", from, to, 0.0) };
        let span = (to - from) * own.milliseconds;
        if model.features.follows_clock && (12.0 * HOUR..=48.001 * HOUR).contains(&span) {
            let hour = HOUR / own.milliseconds;
            let mut steps = [3.0, 6.0].into_iter();
            let step = steps.find(|step| span / HOUR / step <= MOST_GAPS + 1e-6).unwrap_or(12.0);
            let title = match (from / hour / 24.0 + 1e-9).floor() {
                0.0 => "time of day".to_owned(),
                days => format!("time of day, from day {}", short(days + 1.0)),
            };
            return Self::stepped(title, (from, to), step * hour, |time| {
                match (time / hour).round() % 24.0 {
                    0.0 if time >= to - 1e-6 * hour => "24:00".to_owned(),
                    hours => format!("{hours:02}:00"),
                }
            });
        }
        let longer = UNITS.iter().rev().map(|unit| unit.0);
        let unit = longer.filter(|unit| unit.milliseconds > own.milliseconds).find(|unit| {
            // Nobody counts a month in weeks on an axis.
            span >= unit.milliseconds * if unit.name == "week" { 10.0 } else { 3.0 }
        });
        let unit = unit.unwrap_or(own);
        let size = unit.milliseconds / own.milliseconds;
        let mut axis =
            Self::between(&format!("time ({}s)", unit.name), from / size, to / size, 0.0);
        axis.ticks.iter_mut().for_each(|tick| tick.0 *= size);
        Self { low: from, high: to, ..axis }
    }

    /// How far along a value is, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let share = (value - self.low) / (self.high - self.low);
        if share.is_nan() { 0.5 } else { share.clamp(0.0, 1.0) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64]) -> Vec<String> {
        Axis::around("", values.iter().copied()).ticks.into_iter().map(|tick| tick.1).collect()
    }

    #[test]
    fn ticks_are_round_and_hold_the_values() {
        assert_eq!(labels(&[0.1, 0.93]), ["0", "0.2", "0.4", "0.6", "0.8", "1"]);
        assert_eq!(labels(&[0.91, 0.99]), ["0.9", "0.92", "0.94", "0.96", "0.98", "1"]);
        assert_eq!(labels(&[-3.0, 4.0]), ["-4", "-2", "0", "2", "4"]);
        assert_eq!(labels(&[3e9]), ["0", "1e9", "2e9", "3e9"]);
    }

    #[test]
    fn values_that_cannot_be_plotted_leave_an_axis_all_the_same() {
        for values in [&[][..], &[0.0], &[f64::NAN, f64::INFINITY], &[5e-324]] {
            assert_eq!(labels(values), labels(&[0.0, 1.0]));
        }
    }
}
