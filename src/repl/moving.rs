//! The commands that move the live simulation.

use super::live::{Halt, Live};
use super::question::{self, Question};
use super::session::{Session, print, say};
use super::wording::{Wording, plural};
use crate::cli::{Done, console};
use crate::diagnostic::{Diagnostic, Failure};
use crate::engine::Finish;
use crate::model::{Expr, Type};

/// How many events to wait through for something, in a run that nothing is sure to end.
const PATIENCE: u64 = 10_000_000;

/// Counts work in a run that may never end, in events, and fails when there has been too much.
pub(super) fn patience(
    live: &Live,
    what: String,
) -> impl FnMut(&Live, u64) -> Result<(), Failure> + use<> {
    let (is_open_ended, first, mut work) = (live.is_open_ended(), live.engine().events(), 0);
    move |live, more| {
        work += more;
        if work < PATIENCE || !is_open_ended {
            return Ok(());
        }
        let (events, now) = (live.engine().events() - first, Wording::of(live).moment(live.now()));
        let error = Diagnostic::error(format!(
            "{what} after {events} events, at {now}, and the run may never end"
        ));
        Err(error.help("to look further, give the run an end with `:set until = TIME`").into())
    }
}

/// Moves the live simulation by `work`, or leaves it as it was if that fails.
pub(super) fn travel(
    session: &mut Session,
    work: impl FnOnce(&mut Live) -> Result<Halt, Failure>,
) -> Result<Halt, Failure> {
    let live = session.live()?;
    let (start, had_history) = (live.position(), live.forgot_at.is_none());
    let outcome = work(live);
    if outcome.is_err() && live.position() != start {
        *live = live.afresh();

        live.retrace(start);
    } else if let Some(time) = live.forgot_at.filter(|_| had_history) {
        let warning = Diagnostic::warning(format!(
            "from {} on, the live simulation has too many records to keep",
            Wording::of(live).moment(time)
        ));
        let help = "the state, results, aggregates, `:plot` and `:customer` still work; for the records, go back to an earlier time";
        console::warn([&warning.help(help)], &live.model().sources);
    }
    outcome
}

/// Why the run has ended, as the end of a sentence.
pub(super) fn ending(finish: Finish) -> &'static str {
    match finish {
        Finish::Until => "the end of the run",
        Finish::Customers => "the end of the run, as enough customers are completed",
        Finish::Condition => "the end of the run, as `stop_when` holds",
        Finish::Standstill => "the end of the run, as nobody can move or arrive any more",
    }
}

/// `12.5, after 7 events`
pub(super) fn whereabouts(live: &Live) -> String {
    let end = live.engine().finish().map(|finish| format!(": {}", ending(finish)));
    let now = Wording::of(live).moment(live.now());
    format!("{now}, after {}{}", plural(live.steps, "event"), end.unwrap_or_default())
}

/// A program gets one line for each event, however long.
fn print_event(live: &Live, is_terminal: bool) {
    let (words, style) = (Wording::of(live), console::style());
    match words.event(&live.happenings) {
        text if text.is_empty() => {}
        text if is_terminal => print(&words.stamped(live.now(), &text, style)),
        text => print(&(words.stamp(live.now(), style) + &text)),
    }
}

fn say_where(live: &Live, halt: Halt) {
    let lead = if halt == Halt::Interrupted { "Interrupted at" } else { "At" };
    say(&format!("{lead} {}.", whereabouts(live)));
}

pub(super) fn step(session: &mut Session, argument: &str) -> Done {
    let (count, is_terminal) = (question::count(session, argument)?, session.is_terminal);
    let halt = travel(session, |live| {
        let (goal, mut wait) =
            (live.steps.saturating_add(count), patience(live, "nothing has happened".into()));
        live.go(f64::INFINITY, |live| {
            print_event(live, is_terminal);
            wait(live, u64::from(live.happenings.is_empty())).map(|()| live.steps >= goal)
        })
    })?;
    if halt != Halt::Enough || session.live()?.engine().finish().is_some() {
        say_where(session.live()?, halt);
    }
    Ok(true)
}

pub(super) fn until(session: &mut Session, argument: &str) -> Done {
    session.live()?;
    let question = Question::of_state(session, argument)?;
    if question.query.ty == Type::Truth {
        return until_it_holds(session, &question, argument);
    }
    let time = question.time(session)?;
    let live = session.live()?;
    if time < live.now() {
        let mut earlier = live.afresh();
        earlier.go(time, |_| Ok(false))?.uninterrupted()?;
        say(&format!("Back at {}.", whereabouts(&earlier)));
        *live = earlier;
        return Ok(true);
    }
    let halt = travel(session, |live| {
        let mut wait = patience(live, "there is no end".into());
        live.go(time, |live| wait(live, u64::from(time.is_infinite())).map(|()| false))
    })?;
    say_where(session.live()?, halt);
    Ok(true)
}

fn until_it_holds(session: &mut Session, question: &Question, text: &str) -> Done {
    if question.query.expr.constant() == Some(0.0) {
        return Err(question.refusal(
            "this can never hold",
            "a condition reads the state, as in `system.count > 10`",
        ));
    }
    let mut ask = question.asker(question.stream(session));
    let live = session.live()?;
    let mut scout = question.stand_in(live)?;
    if ask(scout.as_ref().unwrap_or(live), live.now())? == 1.0 {
        say(&format!("That holds already, at {}.", whereabouts(live)));
        return Ok(true);
    }
    let start = Wording::of(live).moment(live.now());
    // Results take far longer to work out than an event does.
    let cost = if question.reads_results() { 200 } else { 1 };
    let mut wait = patience(live, format!("`{text}` has not held"));
    let mut holds = |live: &Live| wait(live, cost).and_then(|()| Ok(ask(live, live.now())? == 1.0));
    let halt = travel(session, |live| match &mut scout {
        Some(scout) => {
            let halt = scout.go(f64::INFINITY, &mut holds)?.uninterrupted()?;
            live.follow(scout.position(), |_| {}).map(|()| halt)
        }
        None => live.go(f64::INFINITY, &mut holds),
    })?;
    let (is_terminal, live) = (session.is_terminal, session.live()?);
    if halt == Halt::Enough && is_terminal {
        print_event(live, is_terminal);
    }
    say_where(live, halt);
    if halt == Halt::End && ask(scout.as_ref().unwrap_or(live), live.now())? != 1.0 {
        let help = match question.query.expr.any(|expr| matches!(expr, Expr::Time)) {
            true => "it is tested only after events; to stop at a time, write `:until TIME`",
            false => "`:reset` goes back to time 0, and `:set until = TIME` changes the end",
        };
        let warning =
            Diagnostic::warning(format!("`{text}` never held from {start} to the end of the run"));
        console::warn([&warning.help(help)], &live.model().sources);
    }
    Ok(true)
}

pub(super) fn back(session: &mut Session, argument: &str) -> Done {
    let count = question::count(session, argument)?;
    let (is_terminal, live) = (session.is_terminal, session.live()?);
    let (goal, mut earlier) = (live.steps.saturating_sub(count), live.afresh());
    if goal > 0 {
        earlier.go(f64::INFINITY, |earlier| Ok(earlier.steps >= goal))?.uninterrupted()?;
    }
    if is_terminal {
        print_event(&earlier, is_terminal);
    }
    say(&format!("Back at {}.", whereabouts(&earlier)));
    *live = earlier;
    Ok(true)
}

pub(super) fn reset(session: &mut Session, _: &str) -> Done {
    let live = session.live()?;
    *live = live.afresh();
    say("Back at time 0.");
    Ok(true)
}
