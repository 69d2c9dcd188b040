//! The waits of one place's served visits in, exact counts in a few equal bins out.

use crate::experiment::Results;
use crate::model::{Metric, Quantity, Stat};

const MOST_BINS: usize = 30;
/// While counting there are this many, since some replications wait far longer than a typical one.
const SPARE_BINS: usize = 20 * MOST_BINS;
/// The share of waits that the bins must hold. The rest would be a long, thin tail.
const COVER: f64 = 0.99;

pub(crate) struct Waits {
    pub served: u64,
    pub at_once: u64,
    pub width: f64,
    /// A bin holds its upper end, and not its lower.
    pub bins: Vec<u64>,
    /// Those that the last bin is too short for.
    pub beyond: u64,
    pub longest: f64,
}

/// The least of 1, 2 and 5 times a power of ten that is no less than `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|step| step * power);
    steps.find(|&step| step >= least * (1.0 - 1e-9)).unwrap_or(10.0 * power)
}

impl Waits {
    /// The results say beforehand about how long waits get, which settles the narrowest bins.
    pub(super) fn new(results: &Results, place: u32) -> Self {
        let top = [Stat::Quantile(99.0), Stat::Max]
            .into_iter()
            .filter_map(|stat| results.get(place, Metric::Time(Quantity::Waiting, stat)).value)
            .find(|top| (1e-300..1e300).contains(top))
            .unwrap_or(1.0);
        let (width, bins) = (round_step(top / MOST_BINS as f64), vec![0; SPARE_BINS]);
        Self { served: 0, at_once: 0, width, bins, beyond: 0, longest: 0.0 }
    }

    pub(super) fn add(&mut self, wait: f64) {
        // Rounding must not push a wait of exactly 0.3 into the bin above it.
        let bin = (wait / self.width - 1e-9) as usize;
        let count = match self.bins.get_mut(bin) {
            _ if wait == 0.0 => &mut self.at_once,
            Some(count) => count,
            None => &mut self.beyond,
        };
        *count += 1;
        self.served += 1;
        self.longest = self.longest.max(wait);
    }

    /// Cuts the tail off, and joins bins until they are few.
    pub(super) fn close(&mut self) {
        let (wanted, mut held) = (COVER * (self.served - self.at_once) as f64, 0);
        let is_short = |&&count: &&u64| {
            held += count;
            ((held - count) as f64) < wanted
        };
        let needed = self.bins.iter().take_while(is_short).count();
        let joined = round_step(needed.div_ceil(MOST_BINS).max(1) as f64) as usize;
        let mut bins: Vec<u64> = self.bins.chunks(joined).map(|own| own.iter().sum()).collect();
        self.beyond += bins.drain(needed.div_ceil(joined)..).sum::<u64>();
        (self.bins, self.width) = (bins, self.width * joined as f64);
    }
}
