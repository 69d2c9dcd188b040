//! qsim: a small language for queueing networks, and its simulator.
//!
//! ```
//! let mut model = qsim::Model::parse(
//!     "param tellers = 1
//!      network bank {
//!        node desk { arrival_rate = 4, service = exponential(rate: 9), servers = tellers }
//!      }
//!      run { until = 2000, warmup = 50 }",
//! )?;
//! model.set("tellers", 2)?;
//! let results = model.run()?;
//! let (low, high) = results.get("desk.utilisation").and_then(|found| found.interval).unwrap();
//! assert!(0.21 < low && high < 0.235);
//! # Ok::<(), qsim::Error>(())
//! ```
//!
//! [`Model`] is the way in. It gives [`Results`] for the whole experiment, or a [`Simulation`] of
//! one replication to step through and read [`Record`]s from.
//!
//! # The stages
//!
//! Each is a module, and imports only from those before it.
//!
//! `input` turns bytes into text, and a data file into a list of numbers. Files come only through
//! a [`Loader`].
//!
//! `syntax` turns text into a tree with spans, by `grammar/qsim.pest`, and a tree back into text.
//!
//! `compile` checks names, types and units, folds constants, and gives a `model`: plain data, with
//! indices for names. Mistakes become a `diagnostic` that points at the text.
//!
//! `engine` runs one replication of a model, event by event, and keeps its `stats`.
//!
//! `experiment` runs replications on all cores and folds them in order, into results, verdicts,
//! sweeps and comparisons.
//!
//! `report` turns those into tables, JSON, CSV and HTML.
//!
//! `cli` and `repl` are the only code that touches files, the terminal, the clock or the
//! environment. `api` is this library's public face.

#![warn(missing_docs)]

mod api;
mod cli;
mod compile;
mod diagnostic;
mod engine;
mod experiment;
mod input;
mod model;
#[cfg(test)]
mod reference;
mod repl;
mod report;
mod stats;
mod syntax;

pub use api::{Error, Model, Record, Results, Simulation, format};
pub use experiment::Verdict;
pub use input::Loader;
pub use stats::Estimate;

/// The `qsim` program.
#[doc(hidden)]
pub fn main() -> std::process::ExitCode {
    cli::main(repl::repl)
}
