//! The page of a comparison: what changed, by how much, and how sure that is.

use super::axis::{Axis, ends};
use super::blocks::{Section, amount, left_out, notices, table, with_unit};
use super::chart::along;
use super::strain::Strain;
use super::{Contents, Recipe, network, profile, watch};
use crate::diagnostic::Failure;
use crate::experiment::{Comparison, Control, Difference, Row, headline_names, round_step};
use crate::model::{Model, rounded, short};
use crate::report::comparison::{self, changed_params, chosen_rows, is_same};
use crate::report::{figures, run};
use maud::{Markup, html};

const MOST_TILES: usize = 8;
const MOST_ROWS: usize = 200;
/// One result that grows tenfold must not shrink all the other bars to nothing.
const MOST_CHANGE: f64 = 2.0;
const SIDES: [&str; 2] = ["base", "other"];

fn signed(difference: &Difference) -> String {
    let sign = if difference.change.value > Some(0.0) { "+" } else { "" };
    format!("{sign}{}", figures::estimate(&difference.change))
}

/// The change and the ends of its interval, as shares of the base.
fn relative(difference: &Difference) -> Vec<f64> {
    let base = difference.base.value.map(f64::abs).filter(|base| base.is_normal());
    base.into_iter().flat_map(|base| ends(&difference.change).map(move |end| end / base)).collect()
}

fn tile(row: &Row<Difference>, model: &Model) -> Markup {
    let Difference { base, other, change } = &row.value;
    let finding = match () {
        () if change.value.is_none() => "cannot be compared",
        () if is_same(row) => "no change",
        () if !row.value.is_clear() => "no clear change",
        () if change.value > Some(0.0) => "▲ higher",
        () => "▼ lower",
    };
    html! {
        div.tile {
            p { (row.name) }
            (amount(&signed(&row.value), row.dimension, model))
            p.note {
                b.clear[row.value.is_clear()] { (finding) } ": "
                (figures::value(base)) " → " (figures::value(other))
            }
        }
    }
}

fn answer(found: &Comparison, rows: &[&Row<Difference>]) -> Section {
    let model = &found.other.model;
    let headlines = headline_names(model);
    let headlines = rows.iter().filter(|row| headlines.contains(&row.name));
    let sides = [&found.base, &found.other].into_iter().zip(SIDES);
    let warnings = sides.flat_map(|(results, side)| {
        let about = move |warning| (Some(format!("the {side}")), warning, &results.model.sources);
        results.warnings().map(about)
    });
    let clear = rows.iter().filter(|row| row.value.is_clear()).count();
    let body = html! {
        p.lead {
            @if rows.iter().all(|row| is_same(row)) {
                b { "Nothing changed: " } "the results are the same in every replication."
            } @else {
                b { "Of " (rows.len()) " results, " (clear) " changed clearly." }
                " Each figure is the other less the base."
            }
        }
        dl {
            dt { "Base" } dd { (found.labels[0]) }
            dt { "Other" } dd { (found.labels[1]) }
            @let changed = changed_params(found);
            @if !changed.is_empty() { dt { "Parameters" } dd { (changed.join("; ")) } }
        }
        div.tiles { @for row in headlines.take(MOST_TILES) { (tile(row, model)) } }
        @if let Some(verdicts) = comparison::verdicts(found) { (table(&verdicts)) }
        (notices(warnings))
        p.note { (run::key(&found.other)) }
    };
    Section { id: "answer", title: "The answer", body }
}

/// A change on a scale that all rows share, with 0 in the middle.
fn bar(difference: &Difference, axis: &Axis) -> Markup {
    let at = |value: f64| along(axis.share(value));
    let shares = relative(difference);
    html! {
        svg.change height="20" role="img" aria-label="the change, as a share of the base" {
            line.base x1="50%" x2="50%" y1="-7" y2="27" {}
            @if let Some(&value) = shares.first() {
                g.dot.s1.hollow[!difference.is_clear()] {
                    @if let [_, low, high] = shares[..] {
                        line x1=(at(low)) x2=(at(high)) y1="10" y2="10" {}
                    }
                    @if value.abs() > axis.high {
                        text x=(at(value)) y="14.5" text-anchor="middle" {
                            (if value > 0.0 { "▶" } else { "◀" })
                        }
                    } @else {
                        circle cx=(at(value)) cy="10" r="4" {}
                    }
                }
            }
        }
    }
}

fn differences(found: &Comparison, all: &[&Row<Difference>]) -> Option<Section> {
    let model = &found.other.model;
    let rows: Vec<_> = all.iter().filter(|row| !is_same(row)).collect();
    // The scale stretches to 100% for an interval, and further only for a value.
    let shares = rows
        .iter()
        .take(MOST_ROWS)
        .flat_map(|row| relative(&row.value).into_iter().zip([MOST_CHANGE, 1.0, 1.0]));
    let reach = round_step(shares.map(|(share, most)| share.abs().min(most)).fold(1e-3, f64::max));
    let axis = Axis { title: String::new(), low: -reach, high: reach, ticks: Vec::new() };
    let share = |share: f64| {
        format!("{}{}%", if share > 0.0 { "+" } else { "" }, rounded(100.0 * share, 2))
    };
    let body = html! {
        p.note {
            "Both sides met the same random numbers, which takes much of the noise out of a change. \
             A filled dot marks a change whose " (short(100.0 * model.plan.confidence))
            "% interval leaves out 0. Among many results, a few will by chance."
            @if rows.len() < all.len() {
                " Left out: " (all.len() - rows.len()) " that did not change at all."
            }
        }
        div.scroll { table.changes {
            thead { tr {
                th.name { "result" } th { "base" } th { "other" } th { "other − base" }
                th { "as a share\nof the base" }
                th { span.scale { span { (share(-reach)) } span { "0" } span { (share(reach)) } } }
            } }
            tbody { @for Row { name, value, dimension } in rows.iter().take(MOST_ROWS) {
                tr.clear[value.is_clear()] {
                    th.name scope="row" { (with_unit(name, *dimension, model)) }
                    td { (figures::value(&value.base)) }
                    td { (figures::value(&value.other)) }
                    td.change { (signed(value)) }
                    @let part = relative(value).first().map(|&own| share(own));
                    td { (part.as_deref().unwrap_or(figures::ABSENT)) }
                    td { (bar(value, &axis)) }
                }
            } }
        } }
        (left_out(MOST_ROWS, rows.len(), "results; `--format csv` gives them all"))
    };
    (!rows.is_empty()).then_some(Section { id: "differences", title: "Differences", body })
}

pub(super) fn contents<'a>(
    found: &'a Comparison,
    recipe: &Recipe,
    control: &Control,
) -> Result<Contents<'a>, Failure> {
    let (rows, sides) = (chosen_rows(found), [(SIDES[0], &found.base), (SIDES[1], &found.other)]);
    let mut diagrams = Vec::new();
    for ((side, results), label) in sides.into_iter().zip(&found.labels) {
        let strain = Strain::of(results);
        let survey = watch(results, &strain, control)?;
        diagrams.push(html! {
            h3 { "The " (side) ": " (label) }
            p { (strain.in_words()) }
            (network::diagram(results, &strain, &survey))
        });
    }
    let diagrams = html! { @for diagram in diagrams { (diagram) } };
    let texts = sides.map(|(side, results)| (side, &results.model.sources));
    let sections = vec![
        Some(answer(found, &rows)),
        differences(found, &rows),
        Some(Section { id: "network", title: "The networks", body: diagrams }),
        profile::section(&sides, &Strain::of(&found.other)),
        Some(recipe.section(&texts, Some(&found.base.model))),
    ];
    let (heading, model) = (comparison::heading(found), Some(&*found.other.model));
    Ok(Contents { kind: "Comparison", heading, model, sections })
}
