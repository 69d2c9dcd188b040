//! Counts over a window in, rates out, in a unit in which the greatest is easy to read.

use crate::compile::units::UNITS;
use crate::experiment::Survey;
use crate::model::{Model, rounded};

pub(super) struct Rates {
    per_count: f64,
    suffix: String,
    /// `customers per hour`
    pub unit: String,
}

impl Rates {
    pub fn new(most: u64, survey: &Survey, model: &Model) -> Self {
        let replications = survey.replications as f64;
        let window = survey.window;
        let rates = |per_count, suffix: &str, unit: &str| Self {
            per_count,
            suffix: suffix.to_owned(),
            unit: format!("customers {unit}"),
        };
        let own = match model.time_unit {
            _ if window == 0.0 => return rates(1.0 / replications, "", "in a replication"),
            None => return rates(1.0 / window, "", "per unit of time"),
            Some(own) => own,
        };
        let per_count = |milliseconds: f64| milliseconds / own.milliseconds / window;
        let units = UNITS.iter().filter(|unit| unit.0.milliseconds >= own.milliseconds);
        // A rate by the week means nothing for a run of one morning.
        let units = units
            .filter(|unit| unit.0 == own || per_count(unit.0.milliseconds) * replications <= 1.0);
        let found = units.clone().find(|unit| most as f64 * per_count(unit.0.milliseconds) >= 2.0);
        let found = found.or(units.clone().next_back());
        let (unit, word) = found.copied().unwrap_or((own, None));
        let suffix = format!("/{}", word.unwrap_or(unit.name));
        rates(per_count(unit.milliseconds), &suffix, &format!("per {}", unit.name))
    }

    pub fn read(&self, count: u64) -> String {
        let rate = count as f64 * self.per_count;
        rounded(rate, if rate < 1.0 { 2 } else { 3 }) + &self.suffix
    }
}
