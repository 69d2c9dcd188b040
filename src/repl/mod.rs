//! The REPL: a model to edit, and a live simulation of it to look inside.
//!
//! `lines` cuts what is typed into inputs, and `commands` sends each to its work. A `session` holds
//! the model as a `draft` of text, what that compiles to, and the `live` simulation. Answers go to
//! standard output, and remarks on what has changed go to standard error.
//!
//! What stays true: input that fails changes nothing, and looking never changes what happens next.

mod charts;
mod commands;
mod completion;
mod draft;
mod editing;
mod experiments;
mod help;
mod journeys;
mod lines;
mod live;
mod moving;
mod paths;
mod question;
mod records;
mod scene;
mod servers;
mod session;
mod story;
mod terminal;
mod wording;

use crate::cli::{Done, console};
use crate::diagnostic::Diagnostic;
use lines::Inputs;
use session::Session;
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::Path;

pub(crate) use commands::COMMANDS;

/// More than a whole model may have.
const LONGEST_LINE: u64 = 17 << 20;

pub(crate) fn repl(file: Option<&Path>) -> Done {
    let is_terminal = io::stdin().is_terminal();
    let mut session = Session::new(is_terminal)?;
    if is_terminal {
        let version = env!("CARGO_PKG_VERSION");
        console::remark(&format!(
            "qsim {version}. Type a declaration, an expression or a command; :help lists them.\n"
        ));
    }
    file.map(|file| editing::open(&mut session, file)).transpose()?;
    if is_terminal { terminal::converse(&mut session) } else { follow_script(&mut session) }
}

/// Takes input from a pipe or a file, up to the first that fails.
fn follow_script(session: &mut Session) -> Done {
    let (mut source, mut inputs) = (io::stdin().lock(), Inputs::default());
    loop {
        let mut line = Vec::new();
        let length = (&mut source).take(LONGEST_LINE).read_until(b'\n', &mut line);
        let length = length.map_err(|error| {
            Diagnostic::error(format!("cannot read the input: {}", crate::input::cause(&error)))
        })?;
        let mut ready = inputs.add(&crate::input::decode(&line)?);
        if length == 0 || inputs.len() as u64 >= LONGEST_LINE {
            ready.extend(inputs.take());
        }
        for input in ready {
            if !commands::obey(session, &input)? {
                return Ok(false);
            } else if session.has_quit {
                return Ok(true);
            }
        }
        if length == 0 {
            return Ok(true);
        }
    }
}
