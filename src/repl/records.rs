//! What the live simulation has written down: `:records`, `:results` and `:export`.

use super::live::Live;
use super::question::Question;
use super::session::{Session, print, say};
use super::wording::{Wording, plural};
use super::{commands, paths};
use crate::cli::output::Output;
use crate::cli::{Done, console};
use crate::diagnostic::Failure;
use crate::experiment::{Findings, Results};
use crate::model::{Cell, Column, Dimension, Expr, Read, Type, rounded};
use crate::report::figures::ABSENT;
use crate::report::grid::Grid;
use crate::report::{self, Format, RecordWriter};
use crate::syntax::Tokens;
use std::collections::VecDeque;
use std::path::PathBuf;

/// How many rows a person gets, and how many a script does.
const MOST_ROWS: [usize; 2] = [20, 10_000];

/// The text before and after a word that stands outside all brackets.
pub(super) fn split_at_word<'t>(text: &'t str, word: &str) -> (&'t str, Option<&'t str>) {
    let mut depth = 0;
    let found = Tokens::code(text).find(|token| {
        depth += i32::from(matches!(token.text, "(" | "[" | "{"))
            - i32::from(matches!(token.text, ")" | "]" | "}"));
        depth == 0 && token.sign() == word
    });
    found.map_or((text, None), |token| {
        (text[..token.start].trim(), Some(text[token.end()..].trim()))
    })
}

/// Shows `visit` each record that passes the filter, if there is one.
pub(super) fn each_passing(
    live: &Live,
    filter: Option<&Question>,
    mut visit: impl FnMut(&[f64]) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut passes = filter.map(Question::reader);
    live.each_record(|row| match passes.as_mut().map_or(Ok(1.0), |passes| passes(row))? {
        1.0 => visit(row),
        _ => Ok(()),
    })
}

pub(super) fn is_in_window(live: &Live, row: &[f64]) -> bool {
    live.engine().is_in_window(row[Column::ArrivalDate as usize])
}

/// The columns that most questions need, those that the filter reads, and those that are in use.
fn columns<'m>(
    live: &'m Live,
    filter: Option<&Question>,
    rows: &VecDeque<Vec<f64>>,
) -> Vec<(usize, &'m str)> {
    use Column::*;
    let is_shown = |&(place, _): &(usize, &str)| {
        let is_read =
            |expr: &Expr| matches!(expr, Expr::Read(Read::Column(read)) if *read as usize == place);
        filter.is_some_and(|filter| filter.query.expr.any(is_read))
            || match Column::ALL.get(place) {
                Some(
                    Id | Node | ArrivalDate | WaitingTime | ServiceTime | ExitDate | Destination
                    | RecordType,
                )
                | None => true,
                Some(Class) => !live.model().classes.is_empty(),
                Some(ServerId | TimeBlocked | TimeInterrupted) => {
                    rows.iter().any(|row| row[place] > 0.0)
                }
                Some(Pool) => rows.iter().any(|row| !row[place].is_nan()),
                Some(_) => false,
            }
    };
    live.model().record_columns().filter(is_shown).collect()
}

pub(super) fn records(session: &mut Session, argument: &str) -> Done {
    session.live()?;
    let filter = match split_at_word(argument, "where") {
        ("", None) => None,
        ("", Some(condition)) => Some(Question::filter(session, condition)?),
        _ => {
            return Err(commands::find("records")?
                .misuse("a condition needs `where` before it".into())
                .into());
        }
    };
    let (most, live) = (MOST_ROWS[usize::from(!session.is_terminal)], &*session.live()?);
    let (mut rows, mut count, mut outside) = (VecDeque::new(), 0, 0);
    each_passing(live, filter.as_ref(), |row| {
        (count, outside) = (count + 1, outside + u64::from(!is_in_window(live, row)));
        rows.push_back(row.to_vec());
        rows.drain(..rows.len().saturating_sub(most));
        Ok(())
    })?;
    if count == 0 {
        say(if filter.is_some() {
            "No record so far meets that."
        } else {
            "There are no records yet."
        });
        return Ok(true);
    }
    let (words, columns) = (Wording::of(live), columns(live, filter.as_ref(), &rows));
    // A heading takes two lines, so that a usual table fits one screen's width.
    let heading = |name: &str| {
        name.rsplit_once('_').map_or(name.to_owned(), |(head, tail)| format!("{head}_\n{tail}"))
    };
    let mut grid = Grid::new(columns.iter().map(|column| heading(column.1)));
    let cell =
        |row: &[f64], place: usize| match (live.model().cell(row, place), Column::ALL.get(place)) {
            (Cell::Absent, _) => ABSENT.to_owned(),
            (Cell::Name(name), _) => name.to_owned(),
            (Cell::Number(time), Some(column)) if column.ty() == Type::Number(Dimension::TIME) => {
                words.number(time)
            }
            (Cell::Number(value), _) => rounded(value, if value.fract() == 0.0 { 15 } else { 5 }),
        };
    grid.rows =
        rows.iter().map(|row| columns.iter().map(|column| cell(row, column.0)).collect()).collect();
    print(&grid.render(console::style()));
    let part = if count > most as u64 { format!("The last {most} of ") } else { String::new() };
    let outside = if outside > 0 {
        format!(", {outside} of them outside the window of the results")
    } else {
        String::new()
    };
    say(&format!("{part}{}{outside}.", plural(count, "record")));
    Ok(true)
}

fn results_of(live: &Live) -> Result<Results, Failure> {
    Results::of_engine(live.model(), live.engine()).map_err(|fault| live.fault(fault))
}

pub(super) fn results(session: &mut Session, _: &str) -> Done {
    let (live, style) = (&*session.live()?, console::style());
    let (words, plan) = (Wording::of(live), &live.model().plan);
    if plan.warmup > 0.0 && live.now() <= plan.warmup {
        say(&format!(
            "There are no results yet: the warm-up lasts until {}.",
            words.moment(plan.warmup)
        ));
        return Ok(true);
    }
    let table = report::render(&Findings::Run(results_of(live)?), Format::Table, style.colour);
    // The table's own heading speaks of the whole run.
    let body = table.split_once("\n\n").map_or(table.as_str(), |parts| parts.1);
    let (from, to) = (words.number(plan.warmup), words.length(live.now().min(plan.until)));
    let heading = format!("{}: replication 1 alone, from {from} to {to}", live.model().network);
    print(&format!("{}\n\n{body}", style.bold(&heading)));
    Ok(true)
}

pub(super) fn export(session: &mut Session, argument: &str) -> Done {
    let (path, inputs) = (paths::typed(argument), session.inputs());
    let live = &*session.live()?;
    let mut output = Output::create(&path, inputs.iter().map(PathBuf::as_path))?;
    if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json")) {
        output.finish_with(&report::render(
            &Findings::Run(results_of(live)?),
            Format::Json,
            false,
        ))?;
        say(&format!("Wrote the live simulation's results to {}.", path.display()));
        return Ok(true);
    }
    let (complaint, mut counts) = (output.complaint(), [0, 0]);
    let mut writer = RecordWriter::new(&mut output, live.model()).map_err(&complaint)?;
    live.each_record(|row| {
        let is_wanted = is_in_window(live, row);
        counts[usize::from(is_wanted)] += 1;
        Ok(writer.write(live.model(), if is_wanted { row } else { &[] }).map_err(&complaint)?)
    })?;
    output.finish()?;
    let outside = if counts[0] > 0 {
        format!(", leaving out {} from outside the window", counts[0])
    } else {
        String::new()
    };
    say(&format!("Wrote {} to {}{outside}.", plural(counts[1], "record"), path.display()));
    Ok(true)
}
