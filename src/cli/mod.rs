//! The command line: arguments in, output and an exit code out.
//!
//! This and `repl` are the only code that touches files, the terminal, the clock or the environment.
//! Results go to standard output, and diagnostics and progress to standard error.

pub(crate) mod arguments;
mod check;
pub(crate) mod console;
mod examples;
pub(crate) mod files;
mod fmt;
mod git;
pub(crate) mod interrupt;
pub(crate) mod output;
pub(crate) mod page;
pub(crate) mod present;
mod runs;
pub(crate) mod test;

use crate::diagnostic::Failure;
use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use std::path::Path;
use std::process::ExitCode;

/// Whether all went well; if not, that has been reported already.
pub(crate) type Done = Result<bool, Failure>;

/// Opens the REPL, perhaps on a file. It is handed in, because it is built on this module.
type Repl = fn(Option<&Path>) -> Done;

pub(crate) fn main(repl: Repl) -> ExitCode {
    let command = Arguments::parse().command.unwrap_or(Command::Repl { file: None });
    interrupt::install();
    // Models are checked, run and dropped by recursion, as deep as the limits allow.
    match stacker::grow(32 << 20, || dispatch(command, repl)) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(failure) => {
            console::report(&failure);
            ExitCode::from(if failure.is_of_arguments() { 2 } else { 1 })
        }
    }
}

fn dispatch(command: Command, repl: Repl) -> Done {
    match command {
        Command::Run(run) => runs::run(&run),
        Command::Sweep(sweep) => runs::sweep(&sweep),
        Command::Compare(compare) => runs::compare(&compare),
        Command::Merge(merge) => runs::merge(&merge),
        Command::Check(check) => check::check(&check),
        Command::Test(test) => test::test(&test),
        Command::Fmt(fmt) => fmt::fmt(&fmt),
        Command::Repl { file } => repl(file.as_deref()),
        Command::Example { name } => examples::example(name.as_deref()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "qsim", &mut script);
            console::print(&String::from_utf8_lossy(&script));
            Ok(true)
        }
    }
}
