//! One value from each replication in, their mean and its Student-t interval out.

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};
use std::collections::HashMap;

/// A result's mean over the replications, with its confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean, or `None` if no replication had the result.
    pub value: Option<f64>,
    /// The low and high ends, or `None` with fewer than two replications.
    pub interval: Option<(f64, f64)>,
    /// The number of replications that had the result.
    pub n: u64,
}

impl Estimate {
    pub(crate) const ABSENT: Self = Self { value: None, interval: None, n: 0 };

    pub(crate) fn half_width(&self) -> Option<f64> {
        self.interval.map(|(low, high)| if low == high { 0.0 } else { (high - low) / 2.0 })
    }
}

/// Welford's running mean and variance. NaN stands for an absent value, and is left out.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spread {
    n: u64,
    finite: u64,
    mean: f64,
    squares: f64,
    /// While every value is a whole number, their sum is exact, and gives a mean without drift.
    whole_sum: f64,
    /// The sum of the infinite values, which would turn the running mean into NaN.
    infinite: f64,
}

impl Spread {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut spread = Self::default();
        values.into_iter().for_each(|value| spread.add(value));
        spread
    }

    #[inline]
    pub fn add(&mut self, value: f64) {
        if value.is_finite() {
            self.n += 1;
            self.finite += 1;
            self.whole_sum += if f64::from(value as i32) == value { value } else { f64::NAN };
            let gap = value - self.mean;
            self.mean += gap / self.finite as f64;
            self.squares += gap * (value - self.mean);
        } else if !value.is_nan() {
            self.n += 1;
            self.infinite += value;
        }
    }

    /// NaN if there were no values.
    pub fn mean(&self) -> f64 {
        let is_exact = self.finite > 0 && !self.whole_sum.is_nan();
        let mean = if is_exact { self.whole_sum / self.finite as f64 } else { self.mean };
        if self.n == 0 { f64::NAN } else { mean + self.infinite }
    }

    pub(super) fn count(&self) -> u64 {
        self.n
    }

    /// The sum of the finite values' squared distances from a point.
    pub(super) fn squares_about(&self, point: f64) -> f64 {
        self.squares + self.finite as f64 * (self.mean - point).powi(2)
    }

    pub fn estimate(&self, confidence: &mut Confidence) -> Estimate {
        let mean = self.mean();
        let value = (!mean.is_nan()).then_some(mean);
        let interval = value.filter(|_| self.n > 1).map(|mean| {
            let n = self.n as f64;
            match self.finite {
                0 => (mean, mean),
                finite if finite < self.n => (f64::NEG_INFINITY, f64::INFINITY),
                _ => {
                    let half = confidence.factor(self.n) * (self.squares / (n - 1.0) / n).sqrt();
                    (mean - half, mean + half)
                }
            }
        });
        Estimate { value, interval, n: self.n }
    }
}

/// Student's factors for one confidence level. Each is found by a search, so they are kept.
#[derive(Clone, Debug)]
pub(crate) struct Confidence {
    level: f64,
    factors: HashMap<u64, f64>,
}

impl Confidence {
    pub fn new(level: f64) -> Self {
        Self { level, factors: HashMap::new() }
    }

    pub(super) fn factor(&mut self, n: u64) -> f64 {
        let share = 0.5 + self.level / 2.0;
        let freedom = (n - 1) as f64;
        *self.factors.entry(n).or_insert_with(|| {
            if freedom > 1000.0 {
                // The search loses digits out here, where Fisher's expansion is as good as exact.
                let z = Normal::standard().inverse_cdf(share);
                let second = (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / 96.0;
                return z + (z.powi(3) + z) / 4.0 / freedom + second / (freedom * freedom);
            }
            StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |t| t.inverse_cdf(share))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factors_match_the_tables() {
        for (level, n, want) in [
            (0.95, 2, 12.7062),
            (0.95, 10, 2.2622),
            (0.99, 21, 2.8453),
            (0.95, 1001, 1.9623),
            (0.95, 1002, 1.9623),
            (0.9, 1_000_000, 1.6449),
        ] {
            assert!((Confidence::new(level).factor(n) - want).abs() < 1e-4, "{level} {n}");
        }
    }

    #[test]
    fn the_expansion_keeps_eight_digits_where_it_takes_over() {
        assert!((Confidence::new(0.95).factor(1002) - 1.962_336_705).abs() < 1e-8);
    }

    #[test]
    fn absent_values_are_left_out() {
        let estimate = Spread::of([1.0, f64::NAN, 2.0, 6.0]).estimate(&mut Confidence::new(0.95));
        let (low, high) = estimate.interval.unwrap();
        assert_eq!((estimate.value, estimate.n), (Some(3.0), 3));
        assert!((low + 3.5724).abs() < 1e-3 && (high - 9.5724).abs() < 1e-3);
    }

    #[test]
    fn a_mean_of_whole_numbers_does_not_drift() {
        assert_eq!(Spread::of((0..700).map(|i| f64::from(i * 3 % 7))).mean(), 3.0);
    }

    #[test]
    fn infinity_stays_infinite() {
        let confidence = &mut Confidence::new(0.95);
        let inf = f64::INFINITY;
        assert_eq!(Spread::of([inf, inf]).estimate(confidence).interval, Some((inf, inf)));
        assert_eq!(Spread::of([1.0, inf]).estimate(confidence).value, Some(inf));
        assert_eq!(Spread::of([1.0]).estimate(confidence).interval, None);
    }
}
