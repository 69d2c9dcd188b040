//! The mean, deviation, extremes and quantiles of a stream of values.
//!
//! Values are folded in batches. That keeps the loops tight, keeps long sums accurate, and leaves
//! a sample smaller than one batch with exact quantiles.

use super::buckets::Buckets;

const BATCH: usize = 128;

#[derive(Clone, Debug, Default)]
pub(crate) struct Sample {
    pending: Vec<f64>,
    folded: Option<Box<Folded>>,
    /// Saves the buckets' time and memory; quantiles then mean nothing.
    moments_only: bool,
}

#[derive(Clone, Debug, Default)]
struct Folded {
    moments: Moments,
    negative: Buckets,
    positive: Buckets,
}

#[derive(Clone, Copy, Debug, Default)]
struct Moments {
    n: u64,
    sum: f64,
    /// Squared distances from the mean.
    squares: f64,
    min: f64,
    max: f64,
}

impl Moments {
    /// Four lanes, so that the additions need not wait for each other.
    fn of(values: &[f64]) -> Self {
        let (lanes, rest) = values.as_chunks::<4>();
        let (mut sum, mut min, mut max) = ([0.0; 4], [f64::INFINITY; 4], [f64::NEG_INFINITY; 4]);
        let mut take = |i: usize, x: f64| {
            sum[i] += x;
            min[i] = if x < min[i] { x } else { min[i] };
            max[i] = if x > max[i] { x } else { max[i] };
        };
        lanes.iter().for_each(|lane| (0..4).for_each(|i| take(i, lane[i])));
        rest.iter().for_each(|&x| take(0, x));
        let sum: f64 = sum.iter().sum();
        let mean = sum / values.len() as f64;
        let mut squares = [0.0; 4];
        for lane in lanes {
            (0..4).for_each(|i| squares[i] += (lane[i] - mean) * (lane[i] - mean));
        }
        rest.iter().for_each(|x| squares[0] += (x - mean) * (x - mean));
        Self {
            n: values.len() as u64,
            sum,
            squares: squares.iter().sum(),
            min: min.into_iter().fold(f64::INFINITY, f64::min),
            max: max.into_iter().fold(f64::NEG_INFINITY, f64::max),
        }
    }

    /// The pairwise update of Chan, Golub and LeVeque.
    fn with(self, other: Self) -> Self {
        if self.n == 0 || other.n == 0 {
            return if self.n == 0 { other } else { self };
        }
        let (a, b) = (self.n as f64, other.n as f64);
        let gap = other.sum / b - self.sum / a;
        Self {
            n: self.n + other.n,
            sum: self.sum + other.sum,
            squares: self.squares + other.squares + gap * gap * a * b / (a + b),
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }
}

/// Every statistic of an empty sample is NaN, but for its size and sum.
impl Sample {
    pub fn without_quantiles() -> Self {
        Self { moments_only: true, ..Self::default() }
    }

    #[inline(always)]
    pub fn add(&mut self, value: f64) {
        if self.pending.len() < self.pending.capacity() {
            self.pending.push(value);
        } else {
            self.make_room_for(value);
        }
    }

    /// The capacity never passes a batch, so that `add` has one test to make.
    #[cold]
    #[inline(never)]
    fn make_room_for(&mut self, value: f64) {
        let size = self.pending.len();
        if size >= BATCH {
            self.fold();
        } else {
            self.pending.reserve_exact((4 * size).clamp(16, BATCH) - size);
        }
        self.pending.push(value);
    }

    #[inline(never)]
    fn fold(&mut self) {
        let folded = self.folded.get_or_insert_default();
        let batch = Moments::of(&self.pending);
        folded.moments = folded.moments.with(batch);
        if !self.moments_only {
            if batch.min < 0.0 {
                self.pending.iter().filter(|&&x| x < 0.0).for_each(|x| folded.negative.add(-x));
            }
            folded.positive.add_all(&self.pending, [batch.min, batch.max]);
        }
        self.pending.clear();
    }

    pub fn merge(&mut self, other: &Sample) {
        other.pending.iter().for_each(|&value| self.add(value));
        if let Some(other) = &other.folded {
            let folded = self.folded.get_or_insert_default();
            folded.moments = folded.moments.with(other.moments);
            folded.negative.merge(&other.negative);
            folded.positive.merge(&other.positive);
        }
    }

    /// Makes the statistics quick to read. Quantiles need it.
    pub fn close(&mut self) {
        let is_positive = || self.pending.iter().all(|value| value.is_sign_positive());
        match () {
            () if self.folded.is_some() => self.fold(),
            () if self.moments_only => {}
            () if is_positive() => self.pending.sort_unstable_by_key(|value| value.to_bits()),
            () => self.pending.sort_unstable_by(f64::total_cmp),
        }
    }

    fn moments(&self) -> Moments {
        let pending = Moments::of(&self.pending);
        self.folded.as_ref().map_or(pending, |folded| folded.moments.with(pending))
    }

    fn given(&self, least: u64, statistic: impl Fn(Moments) -> f64) -> f64 {
        let moments = self.moments();
        if moments.n < least { f64::NAN } else { statistic(moments) }
    }

    pub fn count(&self) -> u64 {
        self.pending.len() as u64 + self.folded.as_ref().map_or(0, |folded| folded.moments.n)
    }

    pub fn sum(&self) -> f64 {
        self.moments().sum
    }

    pub fn mean(&self) -> f64 {
        // Rounding must not take the mean of equal values away from them.
        self.given(1, |m| if m.min == m.max { m.min } else { m.sum / m.n as f64 })
    }

    pub fn sd(&self) -> f64 {
        self.given(2, |m| if m.min == m.max { 0.0 } else { (m.squares / (m.n - 1) as f64).sqrt() })
    }

    pub fn min(&self) -> f64 {
        self.given(1, |m| m.min)
    }

    pub fn max(&self) -> f64 {
        self.given(1, |m| m.max)
    }

    /// The nearest-rank quantile of a closed sample.
    pub fn quantile(&self, share: f64) -> f64 {
        let n = self.count();
        if n == 0 {
            return f64::NAN;
        }
        // 0.07 * 100 is a hair over 7 in floating point, and must not round up to 8.
        let rank = ((share * n as f64 * (1.0 - 4.0 * f64::EPSILON)).ceil() as u64).clamp(1, n);
        let Some(folded) = &self.folded else { return self.pending[rank as usize - 1] };
        let others: u64 = folded.negative.iter().chain(folded.positive.iter()).map(|b| b.1).sum();
        let negative = folded.negative.iter().rev().map(|(value, count)| (-value, count));
        let mut seen = 0;
        let mut buckets = negative.chain([(0.0, n - others)]).chain(folded.positive.iter());
        let found = buckets.find(|&(_, count)| {
            seen += count;
            seen >= rank
        });
        found.map_or(f64::NAN, |(value, _)| value.max(folded.moments.min).min(folded.moments.max))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn closed(values: impl IntoIterator<Item = f64>) -> Sample {
        let mut sample = Sample::default();
        values.into_iter().for_each(|value| sample.add(value));
        sample.close();
        sample
    }

    #[test]
    fn a_small_sample_is_exact() {
        let sample = closed([4.0, 1.3, 7.0, 0.0, 2.7]);
        assert_eq!((sample.mean(), sample.min(), sample.max()), (3.0, 0.0, 7.0));
        assert_eq!([0.2, 0.21, 0.5, 0.99].map(|p| sample.quantile(p)), [0.0, 1.3, 2.7, 7.0]);
        assert!((sample.sd() - (28.98f64 / 4.0).sqrt()).abs() < 1e-12);
        assert_eq!(closed((1..=100).map(f64::from)).quantile(0.07), 7.0);
    }

    #[test]
    fn an_empty_sample_has_only_a_size_and_a_sum() {
        let sample = closed([]);
        assert_eq!((sample.count(), sample.sum()), (0, 0.0));
        assert!(sample.mean().is_nan() && sample.max().is_nan() && sample.quantile(0.5).is_nan());
        assert!(closed([1.0]).sd().is_nan());
    }

    #[test]
    fn merged_quantiles_are_within_one_percent() {
        let value =
            |i: i32| if i % 5 == 0 { 0.0 } else { f64::from(i * 7919 % 5003 - 900).powi(3) };
        let mut sorted: Vec<f64> = (0..5000).map(value).collect();
        let mut sample = closed((0..1234).map(value));
        sample.merge(&closed((1234..5000).map(value)));
        sample.close();
        sorted.sort_by(f64::total_cmp);
        for rank in (1..=5000).step_by(7) {
            let (got, want) = (sample.quantile(rank as f64 / 5000.0), sorted[rank - 1]);
            assert!((got - want).abs() <= 0.01 * want.abs(), "{got} for {want}");
        }
        assert_eq!((sample.min(), sample.max()), (sorted[0], sorted[4999]));
    }

    #[test]
    fn the_deviation_survives_a_large_mean() {
        let sample = closed((0..1001).map(|i| 1e9 + f64::from(i)));
        assert_eq!((sample.mean(), sample.count()), (1e9 + 500.0, 1001));
        assert!((sample.sd() - (1001.0 * 1002.0 / 12.0f64).sqrt()).abs() < 1e-6);
    }
}
