//! qsim: a language for queueing networks, and its simulator.

mod compile;
mod diagnostic;
mod engine;
mod input;
mod model;
mod stats;
mod syntax;
