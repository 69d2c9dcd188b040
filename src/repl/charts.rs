//! The commands that draw: `:sample`, `:hist` and `:plot`. They gather numbers for `report::plot`.

use super::live::{Halt, Live, interrupted};
use super::moving::patience;
use super::question::{self, Question};
use super::records::{each_passing, is_in_window, split_at_word};
use super::session::{Session, print, say};
use super::wording::Wording;
use crate::cli::{Done, console, interrupt};
use crate::compile::QueryKind;
use crate::diagnostic::{Diagnostic, Failure};
use crate::model::{Expr, ListOp, Scratch, Type, short};
use crate::report::figures::{self, harmless};
use crate::report::plot::{self, Stretch};

const DRAWS: usize = 100_000;
/// How often a formula in `t` is read in each column of a plot, besides after each event.
const READINGS: usize = 8;

fn refuse_lists(question: &Question) -> Result<(), Failure> {
    match question.query.ty {
        Type::List(_) | Type::Route | Type::Fork => {
            let help = "take one element, as in `list[1]`, or draw one with `pick(list)`";
            Err(question.refusal("a histogram needs one value at a time", help))
        }
        _ => Ok(()),
    }
}

/// A histogram of numbers, or the counts of anything else. Absent values are counted apart.
fn print_spread(title: &str, noun: &str, mut values: Vec<f64>, question: &Question) {
    let (model, style, all) = (&question.model, console::style(), values.len());
    values.retain(|value| !value.is_nan());
    let absent = if values.len() < all {
        format!(", and {} with no value", all - values.len())
    } else {
        String::new()
    };
    let (unit, chart) = match &question.query.ty {
        Type::Number(dimension) => {
            (figures::unit(*dimension, model), plot::histogram(&mut values, style))
        }
        ty => (
            String::new(),
            plot::shares(
                &mut values,
                |value| harmless(&model.show(value, ty, &Scratch::default())),
                style,
            ),
        ),
    };
    let unit = if unit.is_empty() { unit } else { format!(" ({unit})") };
    let heading = format!(
        "{}{unit}: {}{absent}",
        harmless(title),
        super::wording::plural(values.len() as u64, noun)
    );
    print(&format!("{}\n{chart}", style.bold(&heading)));
}

pub(super) fn sample(session: &mut Session, argument: &str) -> Done {
    let (text, time) = split_at_word(argument, "at");
    let time = time.map(|time| question::time(session, time)).transpose()?;
    let question = Question::new(session, QueryKind::State, text)?;
    refuse_lists(&question)?;
    let mut ask = question.asker(question.stream(session));
    let values = question.with_live(session, |live| {
        let draw = |_| {
            if interrupt::is_asked() {
                Err(interrupted())
            } else {
                ask(live, time.unwrap_or(live.now()))
            }
        };
        (0..DRAWS).map(draw).collect::<Result<Vec<f64>, Failure>>()
    })?;
    print_spread(argument, "draw", values, &question);
    if !question
        .query
        .expr
        .any(|expr| expr.is_chance() || matches!(expr, Expr::List(ListOp::Cycle(_), ..)))
    {
        say(
            "This draws nothing, so it is the same each time. `:plot` shows how it changes in the run.",
        );
    }
    Ok(true)
}

pub(super) fn hist(session: &mut Session, argument: &str) -> Done {
    session.live()?;
    let (text, filter) = split_at_word(argument, "where");
    let question = Question::of_record(session, text)?;
    refuse_lists(&question)?;
    let filter = filter.map(|text| Question::filter(session, text)).transpose()?;
    let (live, mut read, mut values) = (&*session.live()?, question.reader(), Vec::new());
    each_passing(live, filter.as_ref(), |row| {
        if is_in_window(live, row) {
            values.push(read(row)?);
        }
        Ok(())
    })?;
    let (is_empty, warmup) = (values.is_empty(), live.model().plan.warmup);
    print_spread(argument, "record", values, &question);
    if is_empty && live.now() <= warmup {
        let warmup = if warmup > 0.0 {
            format!(" The warm-up, until {}, is left out.", short(warmup))
        } else {
            String::new()
        };
        say(&format!("Go on first, with `:until` or `:run`.{warmup}"));
    }
    Ok(true)
}

/// When the run ends, found by a rehearsal unless only the clock can end it.
fn end_of_run(live: &Live) -> Result<f64, Failure> {
    let plan = &live.model().plan;
    if plan.until.is_finite() && plan.customers.is_none() && plan.stop_when.is_none() {
        return Ok(plan.until);
    }
    let mut rehearsal = live.afresh().forgetful();
    let mut wait = patience(live, "there is no end to plot up to".into());
    rehearsal.go(f64::INFINITY, |live| wait(live, 1).map(|()| false))?.uninterrupted()?;
    Ok(rehearsal.now())
}

/// What a question's value does in each column from `from` to `to`, as far as the run goes.
fn trace(question: &Question, live: &Live, from: f64, to: f64) -> Result<Vec<Stretch>, Failure> {
    let mut replay = question.rehearsal(live);
    let (mut ask, mut columns) = (question.asker(0), vec![Stretch::default(); plot::COLUMNS]);
    // A result is a figure for all the time so far, and is slow to work out: once a column will do.
    let is_slow = question.reads_results();
    let readings = if is_slow { 1 } else { READINGS };
    let mut halt = replay.go(from, |_| Ok(false))?.uninterrupted()?;
    for reading in 0..plot::COLUMNS * readings {
        if halt == Halt::End {
            break;
        }
        let end = from + (to - from) * (reading + 1) as f64 / (plot::COLUMNS * readings) as f64;
        let column = &mut columns[reading / readings];
        let (mut since, mut value) = (replay.now(), ask(&replay, replay.now())?);
        halt = replay
            .go(end, |replay| {
                if !is_slow {
                    column.add(value, replay.now() - since);
                    (since, value) = (replay.now(), ask(replay, replay.now())?);
                }
                Ok(false)
            })?
            .uninterrupted()?;
        column.add(if is_slow { ask(&replay, replay.now())? } else { value }, replay.now() - since);
    }
    Ok(columns)
}

pub(super) fn plot(session: &mut Session, argument: &str) -> Done {
    session.live()?;
    let (rest, to) = split_at_word(argument, "to");
    let (text, from) = split_at_word(rest, "from");
    let question = Question::of_state(session, text)?;
    let unit = match question.query.ty {
        Type::Number(dimension) => figures::unit(dimension, &question.model),
        Type::Truth => String::new(),
        _ => {
            return Err(question.refusal(
                "only a number or a condition can be plotted",
                "try one such as `system.count`, or `NODE.queue`",
            ));
        }
    };
    let from = from.map_or(Ok(0.0), |from| question::time(session, from))?;
    let to = to.map(|to| question::time(session, to)).transpose()?;
    let (live, style) = (&*session.live()?, console::style());
    let (words, plan) = (Wording::of(live), &live.model().plan);
    let to = match to.filter(|to| to.is_finite()) {
        Some(to) => to.min(plan.until + plan.cooldown),
        None if to.is_none() && live.now() > from => live.now(),
        None => end_of_run(live)?,
    };
    if from >= to {
        let error = Diagnostic::error(format!(
            "there is no time to plot from {} to {}",
            short(from),
            short(to)
        ));
        return Err(error.help("`from` must be before `to`, and before the end of the run").into());
    }
    let columns = trace(&question, live, from, to)?;
    let unit = if unit.is_empty() { unit } else { format!(" ({unit})") };
    let heading =
        format!("{}{unit}, from {} to {}", harmless(text), words.number(from), words.length(to));
    let label =
        |time: f64| [Some(words.number(time)), words.clock(time)].into_iter().flatten().collect();
    print(&format!(
        "{}\n{}",
        style.bold(&heading),
        plot::over_time(&columns, (from, to), label, style)
    ));
    Ok(true)
}
