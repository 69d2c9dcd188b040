//! The tables of a profile: a row for each slice of time.

use super::columns::{MEAN_QUEUE, MEAN_WAIT, is_seen, title};
use super::figures;
use super::grid::{Grid, Style};
use crate::experiment::{Comparison, Results, headline_names};
use crate::model::{Level, Metric, PlaceKind, Scope, Stat};

const MOST_PROFILED_NODES: usize = 6;

pub(super) fn of_run(results: &Results, stations: &[u32], style: Style) -> String {
    let (model, slices) = (&results.model, &results.profile);
    let mut grid = Grid::new(["slice"]);
    grid.rows =
        slices.iter().map(|slice| vec![figures::slice(slice.from, slice.to, model)]).collect();
    let mut add = |title: String, column: Vec<crate::stats::Estimate>| {
        if column.iter().any(|estimate| estimate.value.is_some()) {
            grid.header.push(title);
            grid.rows
                .iter_mut()
                .zip(&column)
                .for_each(|(row, estimate)| row.push(figures::estimate(estimate)));
        }
    };
    for (index, measure) in model.outputs.measures.iter().enumerate() {
        add(
            title(&measure.name, measure.dimension, model),
            slices.iter().map(|slice| slice.table.measures[index]).collect(),
        );
    }
    let pools = (model.nodes..model.nodes + model.pools).take(MOST_PROFILED_NODES);
    for place in stations.iter().copied().take(MOST_PROFILED_NODES).chain(pools) {
        let metrics = match () {
            () if model.place(place).kind == PlaceKind::Pool => vec![Metric::Utilisation],
            () if results.get(place, Metric::Utilisation).value.is_some()
                || is_seen(results, &[place], MEAN_QUEUE) =>
            {
                vec![MEAN_WAIT, MEAN_QUEUE, Metric::Utilisation]
            }
            () => vec![Metric::Arrived, Metric::Level(Level::Count, Stat::Mean)],
        };
        for metric in metrics {
            let column = slices
                .iter()
                .map(|slice| results.pick(&slice.table, Scope { place, class: None }, metric))
                .collect();
            add(
                format!(
                    "{}\n{}",
                    model.place(place).name,
                    title(&metric.to_string(), metric.dimension(), model)
                ),
                column,
            );
        }
    }
    if slices.is_empty() { String::new() } else { grid.render(style) }
}

/// The change in each of the results that the model cares most about.
pub(super) fn of_comparison(comparison: &Comparison, style: Style) -> String {
    let (model, slices) = (&comparison.other.model, &comparison.profile);
    let Some(first) = slices.first() else { return String::new() };
    let mut grid = Grid::new(["slice"]);
    grid.rows =
        slices.iter().map(|slice| vec![figures::slice(slice.from, slice.to, model)]).collect();
    for name in headline_names(model) {
        let Some(place) = first.table.iter().position(|row| row.name == name) else { continue };
        grid.header.push(title(&name, first.table[place].dimension, model));
        for (row, slice) in grid.rows.iter_mut().zip(slices) {
            let difference = &slice.table[place].value;
            row.push(
                figures::change(&difference.change)
                    + if difference.is_clear() { " *" } else { "  " },
            );
        }
    }
    format!("other − base, slice by slice\n{}", grid.render(style))
}
