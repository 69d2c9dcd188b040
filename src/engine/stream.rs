//! A setting's random numbers, and the values that have been drawn from them ahead of need.
//!
//! A value that reads no state is the same whenever it is drawn. Drawing such values in blocks keeps
//! the generator in registers, and takes the slow arithmetic off the path from one event to the next.

use crate::model::{Rng, Sampler};

/// The first block is short, so that a stream which is seldom used wastes little.
const BLOCKS: [usize; 2] = [8, 64];

/// One line of the processor's cache.
#[derive(Clone, Debug)]
#[repr(align(64))]
pub(super) struct Stream {
    pub rng: Rng,
    /// The next value, kept out of the block so that it is one step nearer. NaN before the first.
    pub next: f64,
    /// Those after it, from the last.
    ahead: Vec<f64>,
}

impl Stream {
    pub fn new(rng: Rng) -> Self {
        Self { rng, next: f64::NAN, ahead: Vec::new() }
    }

    /// The next value, unless a block must be drawn first.
    #[inline(always)]
    pub fn take(&mut self) -> Option<f64> {
        self.ahead.pop().map(|after| std::mem::replace(&mut self.next, after))
    }

    /// Draws a block, and gives the next value.
    #[inline(always)]
    pub fn refill(&mut self, mut draw: impl FnMut(&mut Rng) -> f64) -> f64 {
        let (mut rng, is_first) = (self.rng.clone(), self.next.is_nan());
        self.ahead.resize(BLOCKS[usize::from(!is_first)], 0.0);
        self.ahead.iter_mut().rev().for_each(|value| *value = draw(&mut rng));
        self.rng = rng;
        if is_first {
            self.take();
        }
        self.take().unwrap_or(f64::NAN)
    }

    /// For a stream whose values all have this mean.
    #[inline(always)]
    pub fn exponential(&mut self, mean: f64) -> f64 {
        self.take().unwrap_or_else(|| self.refill_with_exponentials(mean))
    }

    #[cold]
    #[inline(never)]
    pub fn refill_with_exponentials(&mut self, mean: f64) -> f64 {
        self.refill(|rng| mean * Sampler::unit_exponential(rng))
    }
}
