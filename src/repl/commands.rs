//! The commands. This table feeds dispatch, completion, `:help` and the manual.

use super::session::Session;
use super::{
    charts, editing, experiments, help, journeys, moving, question, records, scene, servers, story,
};
use crate::cli::Done;
use crate::diagnostic::{Diagnostic, Failure, nearest};
use crate::syntax::{self, Input, Kind, Tokens};

/// What follows a command's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Takes {
    Nothing,
    Path,
    /// Expressions and names of the model. An open bracket goes on to the next line.
    Code,
    Flags,
    Topic,
}

pub(crate) struct Command {
    pub name: &'static str,
    /// What may be left out stands in square brackets.
    pub arguments: &'static str,
    /// Its first sentence stands alone in lists.
    pub help: &'static str,
    /// A whole input. In the table's order, they all work on `examples/clinic.qsim`.
    pub example: &'static str,
    pub(super) takes: Takes,
    work: fn(&mut Session, &str) -> Done,
}

macro_rules! commands {
    ($($name:literal $arguments:literal $takes:ident $work:path, $example:literal $help:literal;)*) => {
        &[$(Command {
            name: $name,
            arguments: $arguments,
            help: $help,
            example: $example,
            takes: Takes::$takes,
            work: $work,
        }),*]
    };
}

pub(crate) const COMMANDS: &[Command] = commands! {
    "load" "FILE" Path editing::load, ":load examples/clinic.qsim"
        "Replace the model by that of a file.";
    "reload" "" Nothing editing::reload, ":reload"
        "Read the file that was last loaded or saved again.";
    "save" "FILE" Path editing::save, ":save busier.qsim"
        "Write the model to a file, comments and all. Paths in `use` and `csv` are changed to suit its folder.";
    "show" "[NAME]" Code editing::show, ":show nurse"
        "Print the model, or one declaration. A keyword, such as `param` or `expect`, prints all of that kind.";
    "set" "NAME = EXPR" Code editing::set, ":set nurses = 4"
        "Change a parameter or a run setting. `NODE.SETTING` changes one setting of a node, a source or a pool.";
    "drop" "NAME" Code editing::drop, ":drop expect seen_in_time > 0.9"
        "Take a declaration out of the model. `NODE.SETTING` and `run.SETTING` take out one setting.";
    "undo" "" Nothing editing::undo, ":undo"
        "Take back the last change to the model.";
    "run" "" Nothing experiments::run, ":run"
        "Run the whole experiment, as `qsim run` does. It leaves the live simulation, which is replication 1, at its end.";
    "reset" "" Nothing moving::reset, ":reset"
        "Put the live simulation back at time 0.";
    "step" "[N]" Code moving::step, ":step 5"
        "Let the next N events happen, and print a line for each.";
    "until" "TIME|CONDITION" Code moving::until, ":until nurse.queue >= 2 and t > 2 days"
        "Go to a time, or go on until a condition holds. Events at exactly that time are left to come, and an earlier time is reached by replay. A condition is tested after each event, and its counts run from time 0, as in `stop_when`.";
    "back" "[N]" Code moving::back, ":back 2"
        "Take back the last N events. The run is replayed, so they will happen again just as they did.";
    "state" "[NODE]" Code scene::state, ":state nurse"
        "Show who waits, is served or is blocked, and what comes next. It also takes a pool or an array.";
    "servers" "NODE" Code servers::servers, ":servers nurse"
        "List each server so far: shift, busy time, utilisation, overtime. It counts from time 0, and also takes a pool.";
    "customer" "ID" Code story::customer, ":customer 12"
        "Tell one customer's story so far.";
    "journeys" "" Nothing journeys::journeys, ":journeys"
        "Count the distinct journeys of those who have left. The warm-up is left out.";
    "records" "[where CONDITION]" Code records::records, ":records where waiting_time > 5 min"
        "List the latest visits so far. Those of the warm-up, and those under way, are among them. `:help columns` lists what a condition can read.";
    "results" "" Nothing records::results, ":results"
        "Print the results of the live simulation so far.";
    "export" "FILE" Path records::export, ":export visits.csv"
        "Write the live simulation's records as CSV. They are those of the window, as with `--records`. A name that ends in `.json` gets its results instead.";
    "sample" "EXPR [at TIME]" Code charts::sample, ":sample consultation"
        "Draw many times: mean, deviation, quantiles and a histogram. `at` sets the clock that `t` and schedules read.";
    "plot" "EXPR [from TIME] [to TIME]" Code charts::plot, ":plot nurse.queue from 1 day to 2 days"
        "Plot the state over time. It covers the live simulation so far, or at time 0 the whole of its run.";
    "hist" "COLUMN [where CONDITION]" Code charts::hist, ":hist waiting_time where node == nurse"
        "Draw a histogram of the window's records. Any expression over their columns will do.";
    "sweep" "NAME=VALUES… [FLAGS]" Flags experiments::sweep, ":sweep nurses=3..4 --minimise nurses"
        "Run every combination of some parameters, as `qsim sweep` does. It takes that command's flags, and `--vary` may be left out at the start.";
    "test" "" Nothing experiments::test, ":test"
        "Run the experiment and judge each `expect`, as `qsim test` does.";
    "report" "FILE" Path experiments::report, ":report clinic.html"
        "Run the experiment and write its report, one HTML file.";
    "help" "[TOPIC]" Topic help::help, ":help patience"
        "Explain a command, a declaration, a setting or a function.";
    "quit" "" Nothing quit, ":quit"
        "Leave, as Ctrl-D does.";
};

fn quit(session: &mut Session, _: &str) -> Done {
    session.has_quit = true;
    Ok(true)
}

/// The name and the rest, if the input is a command.
pub(super) fn split(input: &str) -> Option<(&str, &str)> {
    let command = input.trim_start().strip_prefix(':')?;
    Some(command.split_once(char::is_whitespace).unwrap_or((command, "")))
}

/// By its name, or by a beginning that no other has.
pub(super) fn find(name: &str) -> Result<&'static Command, Diagnostic> {
    let names = || COMMANDS.iter().map(|command| command.name);
    let begun: Vec<_> = COMMANDS.iter().filter(|command| command.name.starts_with(name)).collect();
    let habit = match name {
        "exit" | "bye" => Some("quit"),
        "?" => Some("help"),
        "next" => Some("step"),
        "open" => Some("load"),
        "write" => Some("save"),
        "list" | "print" | "model" => Some("show"),
        "delete" | "remove" | "unset" => Some("drop"),
        "restart" => Some("reset"),
        "continue" | "goto" => Some("until"),
        _ => None,
    };
    let help = match (&begun[..], habit.or_else(|| nearest(name, names()))) {
        ([only], _) => return Ok(only),
        ([_, ..], _) if !name.is_empty() => {
            let names: Vec<_> =
                begun.iter().map(|command| format!("`:{}`", command.name)).collect();
            format!("did you mean {}?", names.join(" or "))
        }
        (_, Some(near)) => format!("did you mean `:{near}`?"),
        _ => "`:help` lists the commands".to_owned(),
    };
    Err(Diagnostic::error(format!("unknown command `:{name}`")).help(help))
}

impl Command {
    pub fn usage(&self) -> String {
        format!(":{} {}", self.name, self.arguments).trim_end().to_owned()
    }

    /// An error in how the command was typed.
    pub(super) fn misuse(&self, message: String) -> Diagnostic {
        let help = match self.takes {
            Takes::Nothing => format!("write `{}` alone", self.usage()),
            _ => format!("write `{}`, as in `{}`", self.usage(), self.example),
        };
        Diagnostic::error(message).help(help)
    }

    fn obey(&self, session: &mut Session, argument: &str) -> Done {
        let comment = match self.takes {
            Takes::Path | Takes::Flags => argument.find(" # "),
            _ => Tokens::new(argument).last().filter(|t| t.kind == Kind::Comment).map(|t| t.start),
        };
        let (name, argument) = (self.name, argument[..comment.unwrap_or(argument.len())].trim());
        if self.takes == Takes::Nothing && !argument.is_empty() {
            return Err(self.misuse(format!("`:{name}` takes nothing after it")).into());
        } else if argument.is_empty() && self.arguments.starts_with(char::is_alphabetic) {
            return Err(self.misuse(format!("`:{name}` needs something after it")).into());
        }
        (self.work)(session, argument)
    }
}

/// Does what one input says.
pub(super) fn obey(session: &mut Session, input: &str) -> Done {
    if let Some((name, argument)) = split(input) {
        return find(name)?.obey(session, argument);
    }
    let done = match syntax::parse_input(input, 0) {
        Ok(Input::Items(items)) => return editing::declare(session, input, &items),
        Ok(Input::Expression) => question::answer(session, input),
        Err(errors) => Err(super::session::in_input(input, errors)),
    };
    done.map_err(|failure| with_colon_offered(failure, input))
}

fn with_colon_offered(mut failure: Failure, input: &str) -> Failure {
    let word = input.split_whitespace().next().unwrap_or_default();
    if COMMANDS.iter().any(|command| command.name == word) && !input.contains(['{', '\n']) {
        failure.diagnostics.truncate(1);
        for error in &mut failure.diagnostics {
            error.help = Some(format!("a command begins with a colon: `:{input}`"));
        }
    }
    failure
}
