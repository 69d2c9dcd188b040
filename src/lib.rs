//! qsim: a language for queueing networks, and its simulator.

mod diagnostic;
mod input;
mod syntax;
