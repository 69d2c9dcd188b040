//! qsim: a language for queueing networks, and its simulator.

mod cli;
mod compile;
mod diagnostic;
mod engine;
mod experiment;
mod input;
mod model;
mod report;
mod stats;
mod syntax;

#[doc(hidden)]
pub use cli::main;
