//! Counts in log-spaced buckets, indexed by a float's bits, from which quantiles are read.
//!
//! There are 64 buckets to each doubling, so a value is within 0.8% of its bucket's. A bucket is
//! centred on a float with a short mantissa, which makes whole numbers up to 128 exact.

const SHIFT: u32 = 46;

/// Counts of positive values, over the range of buckets seen so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Buckets {
    first: usize,
    counts: Vec<u32>,
    /// A bucket is listed once for each time that its count passed 2^32.
    carries: Vec<usize>,
}

impl Buckets {
    #[inline]
    pub fn add(&mut self, value: f64) {
        self.add_to(((value.to_bits() + (1 << (SHIFT - 1))) >> SHIFT) as usize, 1);
    }

    #[inline]
    fn add_to(&mut self, bucket: usize, n: u32) {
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
        buckets.add(3.0);
        buckets.add(3.0);
        let mut twice = buckets.clone();
        twice.merge(&buckets);
        assert_eq!(buckets.iter().collect::<Vec<_>>(), [(3.0, (1 << 32) + 1)]);
        assert_eq!(twice.iter().collect::<Vec<_>>(), [(3.0, (1 << 33) + 2)]);
    }
}
