//! Counts in log-spaced buckets, indexed by a float's bits, from which quantiles are read.
//!
//! There are 64 buckets to each doubling, so a value is within 0.8% of its bucket's. A bucket is
//! centred on a float with a short mantissa, which makes whole numbers up to 128 exact.

const SHIFT: u32 = 46;

#[inline(always)]
fn bucket_of(value: f64) -> usize {
    (value.to_bits().wrapping_add(1 << (SHIFT - 1)) >> SHIFT) as usize
}

fn least_positive(values: &[f64]) -> f64 {
    let lesser = |least: f64, value: f64| {
        let value = if value > 0.0 { value } else { f64::INFINITY };
        if least < value { least } else { value }
    };
    let (lanes, rest) = values.as_chunks::<4>();
    let mut least = [f64::INFINITY; 4];
    lanes.iter().for_each(|lane| least = std::array::from_fn(|i| lesser(least[i], lane[i])));
    least.iter().chain(rest).copied().fold(f64::INFINITY, lesser)
}

/// Counts of positive values, over the range of buckets seen so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Buckets {
    first: usize,
    counts: Vec<u32>,
    /// No count is more than this.
    total: u64,
    /// A bucket is listed once for each time that its count passed 2^32.
    carries: Vec<usize>,
}

impl Buckets {
    pub fn add(&mut self, value: f64) {
        self.add_to(bucket_of(value), 1);
    }

    /// Adds the positive among values that lie between two bounds.
    #[inline]
    pub fn add_all(&mut self, values: &[f64], [least, most]: [f64; 2]) {
        if most <= 0.0 {
            return;
        }
        let least = if least > 0.0 { least } else { least_positive(values) };
        if self.total + values.len() as u64 > u64::from(u32::MAX) {
            return values.iter().filter(|&&value| value > 0.0).for_each(|&value| self.add(value));
        }
        self.total += values.len() as u64;
        self.add_to(bucket_of(least), 0);
        self.add_to(bucket_of(most) + 1, 0);
        // Zeros come at random among waits. They go, without a branch, to a last count that is put back.
        let (Some(&kept), last) = (self.counts.last(), self.counts.len().wrapping_sub(1)) else {
            return;
        };
        let (counts, first) = (&mut self.counts[..=last], self.first);
        for &value in values {
            counts[bucket_of(value).wrapping_sub(first).min(last)] += 1;
        }
        counts[last] = kept;
    }

    #[inline]
    fn add_to(&mut self, bucket: usize, n: u32) {
        self.total += u64::from(n);
        match self.counts.get_mut(bucket.wrapping_sub(self.first)) {
            Some(count) if *count <= u32::MAX - n => *count += n,
            _ => self.add_slowly(bucket, n),
        }
    }

    #[cold]
    fn add_slowly(&mut self, bucket: usize, n: u32) {
        if self.counts.is_empty() {
            self.first = bucket;
        }
        if bucket < self.first {
            let first = bucket.saturating_sub(64);
            self.counts.splice(..0, std::iter::repeat_n(0, self.first - first));
            self.first = first;
        }
        if bucket - self.first >= self.counts.len() {
            self.counts.resize(bucket - self.first + 64, 0);
        }
        let (count, carried) = self.counts[bucket - self.first].overflowing_add(n);
        self.counts[bucket - self.first] = count;
        if carried {
            self.carries.push(bucket);
        }
    }

    pub fn merge(&mut self, other: &Buckets) {
        for (i, &n) in other.counts.iter().enumerate().filter(|&(_, &n)| n > 0) {
            self.add_to(other.first + i, n);
        }
        self.carries.extend(&other.carries);
    }

    /// Each bucket that holds anything, as its value and count, from the least.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (f64, u64)> + '_ {
        let counts = self.counts.iter().enumerate().map(|(i, &count)| {
            let bucket = self.first + i;
            let carries = self.carries.iter().filter(|&&b| b == bucket).count() as u64;
            (f64::from_bits((bucket as u64) << SHIFT), u64::from(count) + (carries << 32))
        });
        counts.filter(|&(_, count)| count > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_goes_past_32_bits() {
        let mut buckets = Buckets::default();
        let bucket = (3f64.to_bits() >> SHIFT) as usize;
        buckets.add_to(bucket, u32::MAX);
        buckets.add_all(&[3.0, 0.0, -1.0, 3.0], [-1.0, 3.0]);
        let mut twice = buckets.clone();
        twice.merge(&buckets);
        assert_eq!(buckets.iter().collect::<Vec<_>>(), [(3.0, (1 << 32) + 1)]);
        assert_eq!(twice.iter().collect::<Vec<_>>(), [(3.0, (1 << 33) + 2)]);
    }
}
