//! The `qsim` program, end to end.

mod docs;
mod examples;
mod experiments;
mod files;
mod harness;
mod language;
mod limits;
mod mistakes;
mod output;
mod repl;
mod report;
mod shards;
mod statistics;
mod theory;
