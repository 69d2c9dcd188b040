//! The commands that run the whole experiment, as those of the command line do.

use super::live::Live;
use super::moving::{travel, whereabouts};
use super::paths;
use super::session::{Session, print, say};
use crate::cli::arguments::Sweeping;
use crate::cli::page::Page;
use crate::cli::{Done, console, present};
use crate::compile::Gap;
use crate::diagnostic::{Diagnostic, Failure};
use crate::experiment::{self, Control, Findings, Results, Verdict};
use crate::model::Model;
use crate::report::html::Recipe;
use crate::report::{self, Format};
use clap::Parser;

fn results(session: &Session, control: &Control) -> Result<Results, Failure> {
    session.require(Gap::End)?;
    console::attend(control, || experiment::run(Model::clone(&session.built.model), control, None))
}

pub(super) fn run(session: &mut Session, _: &str) -> Done {
    let results = results(session, &Control::default())?;
    let model = results.model.clone();
    present::present(&Findings::Run(results), Format::Table);
    session.live.get_or_insert_with(|| Live::new(model));
    let halt = travel(session, |live| live.go(f64::INFINITY, |_| Ok(false)))?;
    if session.is_terminal {
        let lead = if halt.uninterrupted().is_ok() { "" } else { "Interrupted. " };
        say(&format!(
            "{lead}The live simulation is replication 1, at {}.",
            whereabouts(session.live()?)
        ));
    }
    Ok(true)
}

pub(super) fn test(session: &mut Session, _: &str) -> Done {
    session.require(Gap::End)?;
    if session.built.model.outputs.expectations.is_empty() {
        let error = Diagnostic::error("the model has no `expect`");
        return Err(error.help("add one, such as `expect system.sojourn_time.mean < 5`").into());
    }
    let results = results(session, &Control::default())?;
    console::warn(results.warnings(), &results.model.sources);
    let [passed, failed, undecided] =
        [Verdict::Pass, Verdict::Fail, Verdict::Undecided].map(|verdict| {
            results.judgements.iter().filter(|judged| judged.verdict == verdict).count()
        });
    let verdicts = report::verdicts(&results, console::style());
    print(&format!("{verdicts}\n{passed} passed, {failed} failed, {undecided} undecided"));
    Ok(results.verdict() == Verdict::Pass)
}

/// Run the model for every combination of some parameters, on common random numbers
#[derive(Parser)]
#[command(name = ":sweep", no_binary_name = true, max_term_width = 100)]
pub(super) struct SweepFlags {
    #[command(flatten)]
    sweeping: Sweeping,
}

pub(super) fn sweep(session: &mut Session, argument: &str) -> Done {
    let words =
        shlex::split(argument).ok_or(Diagnostic::error("a quotation mark is not closed"))?;
    let axes = words.iter().take_while(|word| !word.starts_with('-')).count();
    let varied = words[..axes].iter().flat_map(|axis| ["--vary", axis]);
    let sweeping =
        match SweepFlags::try_parse_from(varied.chain(words[axes..].iter().map(String::as_str))) {
            Ok(flags) => flags.sweeping,
            Err(error) if !error.use_stderr() => {
                print(&error.to_string());
                return Ok(true);
            }
            Err(error) => {
                let text = error.to_string();
                let message =
                    text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
                let message = message.split_whitespace().collect::<Vec<_>>().join(" ");
                return Err(super::commands::find("sweep")?.misuse(message).into());
            }
        };
    // A flag may give the run its end.
    session.require(Gap::Part)?;
    let (study, control) = (sweeping.study(), sweeping.running.control());
    let findings = console::attend(&control, || study.run(&session.built.program, &control))?;
    Ok(present::present(&findings, sweeping.running.format))
}

pub(super) fn report(session: &mut Session, argument: &str) -> Done {
    session.require(Gap::End)?;
    let (path, control) = (paths::typed(argument), Control::default());
    let page = Page::open(&path, &session.inputs())?;
    let results = results(session, &control)?;
    console::warn(results.warnings(), &results.model.sources);
    let recipe = Recipe::of_study(&session.built.program, &Default::default());
    console::attend(&control, || page.write(&Findings::Run(results), &recipe, &control))?;
    say(&format!("Wrote {}.", path.display()));
    Ok(true)
}
