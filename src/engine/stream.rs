//! A setting's random numbers, and the values that have been drawn from them ahead of need.
//!
//! A value that reads no state is the same whenever it is drawn. Drawing such values in blocks keeps
//! the generator in registers, and takes the slow arithmetic off the path from one event to the next.
//! The blocks of a large network would not fit in the processor's cache, so its streams draw only one
//! value ahead.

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
    /// Those after it, from the last, and how many of them are left.
    ahead: Box<[f64]>,
    left: u32,
    pub has_blocks: bool,
}

impl Stream {
    pub fn new(rng: Rng) -> Self {
        Self { rng, next: f64::NAN, ahead: Box::default(), left: 0, has_blocks: true }
    }

    /// The next value, unless more must be drawn first.
    #[inline(always)]
    pub fn take(&mut self) -> Option<f64> {
        let left = self.left.wrapping_sub(1);
        let after = *self.ahead.get(left as usize)?;
        self.left = left;
        Some(std::mem::replace(&mut self.next, after))
    }

    /// Draws ahead, and gives the next value.
    #[inline(always)]
    pub fn refill(&mut self, mut draw: impl FnMut(&mut Rng) -> f64) -> f64 {
        if self.has_blocks || self.next.is_nan() {
            return self.refill_block(draw);
        }
        std::mem::replace(&mut self.next, draw(&mut self.rng))
    }

    #[inline(never)]
    fn refill_block(&mut self, mut draw: impl FnMut(&mut Rng) -> f64) -> f64 {
        let (mut rng, is_first) = (self.rng.clone(), self.next.is_nan());
        let size = if self.has_blocks { BLOCKS[usize::from(!is_first)] } else { 2 };
        if self.ahead.len() != size {
            self.ahead = vec![0.0; size].into();
        }
        self.ahead.iter_mut().rev().for_each(|value| *value = draw(&mut rng));
        (self.rng, self.left) = (rng, size as u32);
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

    #[inline(never)]
    pub fn refill_with_exponentials(&mut self, mean: f64) -> f64 {
        self.refill(|rng| mean * Sampler::unit_exponential(rng))
    }
}
