//! Numbers in, summaries out: moments, quantiles, time averages and confidence intervals.
//!
//! Nothing here knows of queues, and no accumulator grows with the number of values it has seen.

mod buckets;
mod levels;
mod paired;
mod sample;
mod spread;

pub(crate) use levels::{Levels, Occupancy, Plateaus};
pub(crate) use paired::Paired;
pub(crate) use sample::Sample;
pub use spread::Estimate;
pub(crate) use spread::{Confidence, Spread};
