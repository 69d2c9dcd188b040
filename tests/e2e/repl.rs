//! The REPL, from a pipe and on a terminal.
