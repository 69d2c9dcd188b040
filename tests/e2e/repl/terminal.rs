//! The REPL on a real pseudo-terminal.

use super::*;
use rexpect::session::{PtySession, spawn_command};
use std::path::Path;
use std::process::Command;

pub struct Terminal(PtySession);

/// rexpect makes a character of each byte.
fn decoded(text: &str) -> String {
    let bytes = text.chars().map(|byte| byte as u8).collect();
    String::from_utf8(bytes).unwrap().replace('\r', "")
}

impl Terminal {
    /// The history is kept in `folder`. The time limit only keeps a hang from stopping the suite.
    fn start(folder: &Path, variables: &[(&str, &str)]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qsim"));
        command.current_dir(folder).env_clear().env("XDG_STATE_HOME", folder).env("TERM", "xterm");
        command.envs(variables.iter().copied());
        let mut terminal = Self(spawn_command(command, Some(300_000)).unwrap());
        terminal.sees(":help lists them");
        terminal.sees("qsim> ");
        terminal
    }

    /// One with no line editing, whose output is just what a person reads.
    pub fn plain(folder: &Path) -> Self {
        Self::start(folder, &[("TERM", "dumb")])
    }

    /// On a plain terminal: all that is printed in answer to a line, and the prompt after it.
    pub fn answer(&mut self, line: &str) -> (String, String) {
        self.0.send_line(line).unwrap();
        let (answer, prompt) = self.0.exp_regex(r"(?m)^(qsim> |  \.\.\. )$").unwrap();
        (decoded(&answer), prompt)
    }

    fn types(&mut self, keys: &str) -> &mut Self {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self
    }

    /// Waits for `text`, and returns what came before it.
    #[track_caller]
    fn sees(&mut self, text: &str) -> String {
        decoded(&self.0.exp_string(text).unwrap())
    }

    /// Waits for `text`, and then for the prompt that follows it.
    #[track_caller]
    fn gets(&mut self, text: &str) {
        self.sees(text);
        self.sees("qsim> ");
    }

    #[track_caller]
    fn ends_well(mut self) {
        self.0.exp_eof().unwrap();
        let status = self.0.process().wait().unwrap();
        assert!(matches!(status, rexpect::process::WaitStatus::Exited(_, 0)), "{status:?}");
    }
}

#[test]
fn it_completes_commands_paths_names_and_fields() {
    let folder = folder(&[]);
    let mut terminal = Terminal::start(folder.path(), &[]);
    terminal.types(":lo\t ban\t\r").gets("Loaded bank.qsim.");
    terminal.types(":unt\t 20\r").gets("At time 20");
    terminal.types("de\t.util\t\r").gets("\n0.85\r");
    terminal.types("\x04");
    terminal.ends_well();
}

#[test]
fn history_lasts_from_one_sitting_to_the_next() {
    let folder = folder(&[]);
    let mut terminal = Terminal::start(folder.path(), &[]);
    terminal.types("max(6 * 7,\r").sees("  ... ");
    terminal.types("1)\r").gets("\n42\r");
    terminal.types("\x04");
    terminal.ends_well();
    Terminal::start(folder.path(), &[]).types("\x1b[A\r").gets("\n42\r");
}

#[test]
fn input_is_coloured_as_it_is_typed_unless_colour_is_refused() {
    let folder = folder(&[]);
    let screen = |variables| {
        Terminal::start(folder.path(), variables)
            .types("if true then 6 * 7 else 0\r")
            .sees("\n42\r")
    };
    assert!(screen(&[]).contains("\x1b[35mthen\x1b[0m"));
    let plain = screen(&[("NO_COLOR", "1")]);
    assert!(plain.contains("then") && !plain.contains("\x1b[0m"), "{plain:?}");
}

#[test]
fn lines_that_are_pasted_or_typed_ahead_are_all_taken() {
    let folder = folder(&[]);
    let mut terminal = Terminal::start(folder.path(), &[]);
    terminal.types("param a = 6\rparam b = 7\ra * b\r").gets("\n42\r");
    terminal
        .types(&format!("\x1b[200~{BANK}:until 20\ndesk.utilisation\x1b[201~\r"))
        .gets("\n0.85\r");
}

#[test]
fn ctrl_c_drops_a_line_or_a_run_and_keeps_the_model() {
    let folder = folder(&[(
        "long.qsim",
        "network n { node a { interarrival = 2, service = 1 } }\nrun { until = 1e13 }",
    )]);
    let mut terminal = Terminal::start(folder.path(), &[]);
    terminal.types(":load long.qsim\r").gets("Loaded");
    terminal.types("node a {\r").sees("  ... ");
    terminal.types("\x03").sees("qsim> ");
    terminal.types(":until 7\r").gets("At time 7");
    terminal.types(":run\r").sees("runs");
    terminal.types("\x03").gets("Interrupted. Nothing has changed.");
    terminal.types("t * 6\r").gets("\n42\r");
    terminal.types(":step 1e12\r").sees("customer 9 ");
    terminal.types("\x03").gets("Interrupted at");
    terminal.types(":quit\r");
    terminal.ends_well();
}

#[test]
fn input_that_fails_changes_nothing() {
    let folder = folder(&[("broken.qsim", "network {")]);
    let mut terminal = Terminal::plain(folder.path());
    terminal.answer(":load bank.qsim");
    terminal.answer(":set desk.service = if t < 15 then 5 else 15 - t");
    terminal.answer(":until 12.5");
    let look = |terminal: &mut Terminal| [":show", ":state"].map(|line| terminal.answer(line));
    let before = look(&mut terminal);
    for line in [
        "node desk { service = exponential(4) }",
        "param fine = 1, node desk { servers = -1, service = 1 }",
        ":set tellers = \"two\"",
        ":load broken.qsim",
        ":load missing.qsim",
        ":until 25",
        ":step 20",
        ":run",
    ] {
        assert!(terminal.answer(line).0.contains("error:"), "{line}");
        assert_eq!(look(&mut terminal), before, "{line}");
    }
}

#[test]
fn a_file_that_changed_meanwhile_is_reloaded_and_not_overwritten() {
    let folder = folder(&[]);
    let mut terminal = Terminal::plain(folder.path());
    terminal.answer(":load bank.qsim");
    fs::write(folder.path().join("bank.qsim"), BANK.replace("tellers = 1", "tellers = 5")).unwrap();
    assert!(terminal.answer(":save bank.qsim").0.contains("has changed since it was read"));
    terminal.answer(":reload");
    assert_eq!(terminal.answer("tellers").0, "5\n");
}

#[test]
fn every_command_example_works_on_a_terminal() {
    let folder = folder(&[("examples/clinic.qsim", &example("clinic"))]);
    let mut terminal = Terminal::plain(folder.path());
    for line in help::command_examples().iter().filter(|line| *line != ":quit") {
        let answer = terminal.answer(line).0;
        assert!(!answer.is_empty() && !answer.contains("error:"), "{line}: {answer}");
    }
    terminal.types(":quit\n");
    terminal.ends_well();
}
