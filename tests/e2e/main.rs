//! The `qsim` program, end to end.

mod docs;
mod examples;
mod harness;
mod language;
mod limits;
mod mistakes;
mod output;
mod repl;
mod report;
