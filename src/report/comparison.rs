//! The table of a comparison: what changed, and by how much.

use super::columns::{self, MEAN_SOJOURN};
use super::figures::{self, harmless};
use super::grid::{Grid, Style, wrap};
use crate::experiment::{Comparison, Difference, Results, Row, headline_names};
use crate::model::{Metric, Scope, short};
use std::collections::{HashMap, HashSet};

/// The names worth showing for one side: what the model asks about, and then its nodes.
fn names(results: &Results) -> Vec<String> {
    let model = &results.model;
    let (stations, system) = (model.stations(), model.system());
    let mut names = if model.outputs.measures.is_empty() && model.outputs.expectations.is_empty() {
        Vec::new()
    } else {
        headline_names(model)
    };
    names.extend(model.outputs.extras.iter().map(|extra| extra.name.clone()));
    let mut add = |place: u32, metrics: &[Metric]| {
        let seen = metrics.iter().filter(|&&metric| columns::is_seen(results, &[place], metric));
        names.extend(seen.map(|&metric| model.result_name(Scope { place, class: None }, metric)));
    };
    add(system, &[MEAN_SOJOURN, Metric::Throughput, Metric::Lost]);
    for &station in &stations {
        let losses = columns::counts(results, &[station]).into_iter().filter(
            |metric| matches!(metric, Metric::Ended(ending) if (1..6).contains(&(*ending as u8))),
        );
        add(
            station,
            &columns::times_and_levels(results, &[station])
                .into_iter()
                .chain(losses)
                .collect::<Vec<_>>(),
        );
    }
    (model.nodes..model.nodes + model.pools).for_each(|pool| add(pool, &[Metric::Utilisation]));
    names
}

/// The rows worth showing, the model's own measures first.
pub(crate) fn chosen_rows(comparison: &Comparison) -> Vec<&Row<Difference>> {
    let rows: HashMap<&str, &Row<Difference>> =
        comparison.rows.iter().map(|row| (row.name.as_str(), row)).collect();
    let mut seen = HashSet::new();
    let names = [&comparison.other, &comparison.base]
        .into_iter()
        .flat_map(names)
        .filter(|name| seen.insert(name.clone()));
    names.filter_map(|name| rows.get(name.as_str()).copied()).collect()
}

/// `nurses: 3 → 4` for each parameter that differs.
pub(crate) fn changed_params(comparison: &Comparison) -> Vec<String> {
    let show = |results: &Results, name: &str| {
        let param = results.model.params.iter().find(|param| param.name == name)?;
        Some(figures::param(param, &results.model))
    };
    let change = |name: &String| {
        Some((show(&comparison.base, name)?, show(&comparison.other, name)?))
            .filter(|(a, b)| a != b)
            .map(|(a, b)| format!("{name}: {a} → {b}"))
    };
    comparison.other.model.params.iter().filter_map(|param| change(&param.name)).collect()
}

pub(super) fn heading(comparison: &Comparison) -> String {
    let model = &comparison.other.model;
    format!(
        "{}: {} paired replications on common random numbers, seed {}",
        model.network, comparison.other.replications, model.plan.seed
    )
}

/// Whether a result is the same on both sides in every replication.
pub(super) fn is_same(row: &Row<Difference>) -> bool {
    row.value.change.value == Some(0.0)
        && row.value.change.half_width().is_none_or(|half| half == 0.0)
}

pub(super) fn render(comparison: &Comparison, style: Style) -> String {
    let (model, [base, other]) =
        (&comparison.other.model, comparison.labels.each_ref().map(|label| harmless(label)));
    let mut lines = vec![
        style.bold(&wrap(&heading(comparison), 2)),
        wrap(&format!("base:  {base}"), 7),
        wrap(&format!("other: {other}"), 7),
    ];
    lines.extend(changed_params(comparison).iter().map(|change| wrap(change, 2)));
    if model.plan.auto_warmup {
        lines.push(format!(
            "warm-up {} (chosen by MSER-5)",
            figures::duration(model.plan.warmup, model)
        ));
    }
    let rows = chosen_rows(comparison);
    let same = rows.iter().filter(|row| is_same(row)).count();
    let mut grid = Grid::new(["result", "base", "other", "other − base", ""]);
    for Row { name, value, dimension } in rows.iter().filter(|row| !is_same(row)) {
        let unit = Some(figures::unit(*dimension, model))
            .filter(|unit| !unit.is_empty())
            .map_or(String::new(), |unit| format!(" ({unit})"));
        let mark = if value.is_clear() { "*" } else { "" };
        grid.rows.push(vec![
            format!("{name}{unit}"),
            figures::value(&value.base),
            figures::value(&value.other),
            figures::change(&value.change),
            mark.to_owned(),
        ]);
    }
    let key = format!(
        "* marks a change whose {}% interval leaves out 0. Among many results, a few will by chance.",
        short(100.0 * model.plan.confidence)
    );
    let table = match (grid.rows.is_empty(), same) {
        (true, _) => "Nothing changed: these results are the same in every replication.".to_owned(),
        (false, 0) => format!("{}\n{}", grid.render(style), style.dim(&wrap(&key, 0))),
        (false, _) => format!(
            "{}\n{}",
            grid.render(style),
            style.dim(&wrap(&format!("{key} Left out: {same} that did not change at all."), 0))
        ),
    };
    let verdicts = verdicts(comparison).map_or(String::new(), |grid| grid.render(style));
    let sections =
        [lines.join("\n"), table, super::profile::of_comparison(comparison, style), verdicts];
    sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n\n")
        + "\n"
}

pub(super) fn verdicts(comparison: &Comparison) -> Option<Grid> {
    let of = |results: &Results| -> Vec<(String, String)> {
        let each = results.model.outputs.expectations.iter().zip(&results.judgements);
        each.map(|(expectation, judgement)| {
            (harmless(&expectation.text), judgement.verdict.to_string())
        })
        .collect()
    };
    let sides = [of(&comparison.base), of(&comparison.other)];
    let mut grid = Grid::new(["expect", "base", "other"]);
    for (text, _) in sides.iter().rev().flatten() {
        let verdict = |side: &Vec<(String, String)>| {
            side.iter()
                .find(|own| own.0 == *text)
                .map_or(figures::ABSENT.to_owned(), |own| own.1.clone())
        };
        if !grid.rows.iter().any(|row| row[0] == *text) {
            grid.rows.push([text.clone()].into_iter().chain(sides.iter().map(verdict)).collect());
        }
    }
    (!grid.rows.is_empty()).then_some(grid)
}
