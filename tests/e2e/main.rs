//! The `qsim` program, end to end.

mod harness;
mod output;
