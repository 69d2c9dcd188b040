//! The REPL on a terminal: line editing, history, completion and colour.

use super::commands;
use super::completion::{Completion, Vocabulary};
use super::lines::Inputs;
use super::session::{Session, say};
use crate::cli::{Done, console, interrupt};
use crate::compile::functions;
use crate::diagnostic::Diagnostic;
use crate::report::grid::Style;
use crate::syntax::{KEYWORDS, Kind, RESERVED, Tokens};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Editor};
use std::borrow::Cow;
use std::path::PathBuf;

const PROMPTS: [&str; 2] = ["qsim> ", "  ... "];

/// Text of the language, in colour.
pub(super) fn coloured(text: &str, style: Style) -> String {
    let (mut painted, mut done, mut previous) = (String::new(), 0, Kind::LineEnd);
    for token in Tokens::new(text) {
        let after = text[token.end()..].trim_start_matches(' ');
        let code = match token.kind {
            Kind::Comment => "2",
            Kind::Text | Kind::UnclosedText => "32",
            Kind::Number => "33",
            Kind::Word if RESERVED.contains(&token.text) => "35",
            Kind::Word
                if previous == Kind::Number && !matches!(token.text, "at" | "from" | "to") =>
            {
                "33"
            }
            Kind::Word if KEYWORDS.contains(&token.text) && !after.starts_with('=') => "35",
            Kind::Word if after.starts_with('(') && functions::find(token.text).is_some() => "36",
            _ => "",
        };
        previous = token.kind;
        if !code.is_empty() {
            painted.extend([&text[done..token.start], &style.paint(token.text, code)]);
            done = token.end();
        }
    }
    painted + &text[done..]
}

#[derive(Default)]
struct Assistant {
    vocabulary: Vocabulary,
    /// The earlier lines of an input that goes on.
    begun: String,
    style: Style,
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        match self.vocabulary.complete(&format!("{}{}", self.begun, &line[..cursor])) {
            Completion::Path => FilenameCompleter::new().complete_path(line, cursor),
            Completion::Words(start, words) => {
                let pair = |word: String| Pair { display: word.clone(), replacement: word };
                Ok((start.saturating_sub(self.begun.len()), words.into_iter().map(pair).collect()))
            }
        }
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let Some((name, _)) = commands::split(line) else {
            return coloured(line, self.style).into();
        };
        let (head, rest) = line.split_at(line.len() - line.trim_start().len() + 1 + name.len());
        let is_code =
            commands::find(name).is_ok_and(|command| command.takes == commands::Takes::Code);
        let may_be_known = commands::COMMANDS.iter().any(|command| command.name.starts_with(name));
        let head = self.style.paint(head, if may_be_known { "1;34" } else { "31" });
        (head + &if is_code { coloured(rest, self.style) } else { rest.to_owned() }).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.style.colour && kind != CmdKind::MoveCursor
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::validate::Validator for Assistant {}

impl rustyline::Helper for Assistant {}

/// In the user's folder for state, which is made if need be.
fn history_file() -> Option<PathBuf> {
    let named =
        std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = named.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("qsim");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

/// Does what was typed, up to the first input that fails: the rest of a paste may rest on it.
fn obey_all(session: &mut Session, inputs: &[String]) {
    for (index, input) in inputs.iter().enumerate() {
        let (done, was_stopped) =
            interrupt::softly(|| (commands::obey(session, input), interrupt::is_asked()));
        match &done {
            Err(_) if was_stopped => say("Interrupted. Nothing has changed."),
            Err(failure) => console::report(failure),
            Ok(_) => {}
        }
        if (done.is_err() || was_stopped) && index + 1 < inputs.len() {
            return say("The rest of what was pasted has been left out.");
        } else if session.has_quit {
            return;
        }
    }
}

pub(super) fn converse(session: &mut Session) -> Done {
    let unusable =
        |error: ReadlineError| Diagnostic::error(format!("cannot use the terminal: {error}"));
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .max_history_size(1000)
        .map_err(unusable)?;
    let mut editor =
        Editor::<Assistant, FileHistory>::with_config(config.build()).map_err(unusable)?;
    // The REPL works as well without a history, so a file that cannot be used is no error.
    let history = history_file();
    history.iter().for_each(|file| _ = editor.load_history(file));
    let (mut inputs, mut begun, style) = (Inputs::default(), String::new(), console::style());
    while !session.has_quit {
        editor.set_helper(Some(Assistant {
            vocabulary: Vocabulary::of(&session.built),
            begun: begun.clone(),
            style,
        }));
        let prompt = PROMPTS[usize::from(!begun.is_empty())];
        let line = match editor.readline(&(prompt, style.bold(prompt))) {
            Ok(line) => line,
            Err(ReadlineError::Eof) if begun.is_empty() => break,
            Err(ReadlineError::Eof | ReadlineError::Interrupted) => {
                (inputs, begun) = Default::default();
                continue;
            }
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                say("That was not UTF-8 text, and has been left out.");
                continue;
            }
            Err(error) => return Err(unusable(error).into()),
        };
        let line = crate::input::decode(line.as_bytes()).unwrap_or(line) + "\n";
        let mut ready = inputs.add(&line);
        begun += &line;
        if !inputs.is_open() {
            ready.extend(inputs.take());
            let _ = editor.add_history_entry(std::mem::take(&mut begun).trim());
            history.iter().for_each(|file| _ = editor.append_history(file));
        }
        obey_all(session, &ready);
    }
    Ok(true)
}
