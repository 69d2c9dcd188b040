//! The pieces that sections are made of: figures, tables, verdicts, notices and prose.

use crate::diagnostic::{Diagnostic, Sources};
use crate::experiment::Verdict;
use crate::model::{Dimension, Model};
use crate::report::figures;
use crate::report::grid::Grid;
use crate::report::several;
use crate::stats::Estimate;
use maud::{Markup, Render, html};
use std::collections::HashSet;

const MOST_ROWS: usize = 300;
const MOST_NOTICES: usize = 20;

pub(super) struct Section {
    pub id: &'static str,
    pub title: &'static str,
    pub body: Markup,
}

impl Render for Section {
    fn render(&self) -> Markup {
        html! { section id=(self.id) { h2 { (self.title) } (self.body) } }
    }
}

impl Render for Verdict {
    fn render(&self) -> Markup {
        let sign = ["✓", "?", "✕"][*self as usize];
        html! { span class={ "verdict " (self.to_string()) } { (sign) " " (self.to_string()) } }
    }
}

pub(super) fn clipped(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        return text.to_owned();
    }
    text.chars().take(most - 1).chain(['…']).collect()
}

/// Text with `code` in it, as messages are written.
pub(super) fn prose(text: &str) -> Markup {
    html! {
        @for (place, part) in text.split('`').enumerate() {
            @if place % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

/// `mean wait (min)`
pub(super) fn with_unit(name: &str, dimension: Dimension, model: &Model) -> String {
    match figures::unit(dimension, model) {
        unit if unit.is_empty() => name.to_owned(),
        unit => format!("{name} ({unit})"),
    }
}

/// A share, and its interval, as so many in a hundred.
pub(super) fn in_percent(share: Estimate) -> Estimate {
    Estimate {
        value: share.value.map(|value| 100.0 * value),
        interval: share.interval.map(|(low, high)| (100.0 * low, 100.0 * high)),
        n: share.n,
    }
}

/// `87%`. Only none is 0%, and only all is 100%.
pub(super) fn percent(share: f64) -> String {
    match share {
        _ if share > 0.0 && share < 0.005 => "<1%".to_owned(),
        _ if (0.995..1.0 - 1e-9).contains(&share) => ">99%".to_owned(),
        _ => format!("{:.0}%", 100.0 * share),
    }
}

/// A value in large type, with its interval and unit after it in small.
pub(super) fn amount(text: &str, dimension: Dimension, model: &Model) -> Markup {
    let (value, half) = text.split_once(' ').unwrap_or((text, ""));
    html! {
        span.amount {
            b { (value) } " "
            span { (half) @if value != figures::ABSENT { " " (figures::unit(dimension, model)) } }
        }
    }
}

pub(super) fn figure(title: &str, note: &str, body: Markup) -> Markup {
    html! {
        figure {
            figcaption { b { (title) } @if !note.is_empty() { span.note { (note) } } }
            (body)
        }
    }
}

/// Says so if only `shown` of `all` things are on the page.
pub(super) fn left_out(shown: usize, all: usize, things: &str) -> Markup {
    html! { @if shown < all { p.note { "Shown: " (shown) " of " (all) " " (prose(things)) "." } } }
}

/// The terminal's tables mark a class by indenting it, and a verdict or the best point by a word.
pub(super) fn table(grid: &Grid) -> Markup {
    let verdict = |cell: &str| {
        let mut all = [Verdict::Pass, Verdict::Undecided, Verdict::Fail].into_iter();
        all.find(|verdict| verdict.to_string() == cell)
    };
    let is_best = |row: &[String]| row.last().is_some_and(|cell| cell.starts_with('←'));
    let rows =
        grid.rows.iter().enumerate().filter(|(place, row)| *place < MOST_ROWS || is_best(row));
    html! {
        div.scroll { table {
            thead { tr {
                @for (column, title) in grid.header.iter().enumerate() {
                    th.name[column < grid.keys] scope="col" { (title) }
                }
            } }
            tbody { @for (_, row) in rows.clone() {
                tr.best[is_best(row)].part[row[0].starts_with(' ')] {
                    @for cell in &row[..grid.keys] { th.name scope="row" { (cell.trim()) } }
                    @for cell in &row[grid.keys..] {
                        td {
                            @if let Some(verdict) = verdict(cell) {
                                (verdict)
                            } @else if let Some((value, half)) = cell.split_once(" ± ") {
                                (value) small { " ± " (half) }
                            } @else {
                                (cell)
                            }
                        }
                    }
                }
            } }
        } }
        (left_out(rows.count(), grid.rows.len(), "rows; `--format csv` gives them all"))
    }
}

/// A warning or an error, the point or side that it is about, and the texts that it points into.
pub(super) type Notice<'a> = (Option<String>, &'a Diagnostic, &'a Sources);

/// One that several points share is given once.
pub(super) fn notices<'a>(all: impl IntoIterator<Item = Notice<'a>>) -> Markup {
    let all: Vec<Notice> = all.into_iter().collect();
    let mut seen = HashSet::new();
    let distinct: Vec<&Notice> = all.iter().filter(|notice| seen.insert(notice.1)).collect();
    let about = |diagnostic: &Diagnostic| {
        let labels: Vec<&str> = (all.iter().filter(|notice| notice.1 == diagnostic))
            .filter_map(|notice| notice.0.as_deref())
            .collect();
        if labels.is_empty() { String::new() } else { format!(" with {}", several(&labels)) }
    };
    let place = |diagnostic: &Diagnostic, sources: &Sources| {
        let span = diagnostic.labels.first()?.0;
        let source = sources.get(span.file).filter(|source| !source.is_argument)?;
        let line = 1 + source.text.get(..span.start as usize)?.matches('\n').count();
        Some(format!("{}, line {line}", source.name))
    };
    html! {
        @for (_, diagnostic, sources) in distinct.iter().take(MOST_NOTICES) {
            div.notice.error[diagnostic.is_error()] {
                p {
                    @let kind = if diagnostic.is_error() { "Error" } else { "Warning" };
                    b { (kind) (about(diagnostic)) ": " }
                    (prose(&diagnostic.message))
                }
                p.note {
                    @if let Some(help) = &diagnostic.help { (prose(help)) " " }
                    @if let Some(place) = place(diagnostic, sources) { "(" (place) ")" }
                }
            }
        }
        (left_out(MOST_NOTICES, distinct.len(), "warnings and errors"))
    }
}
