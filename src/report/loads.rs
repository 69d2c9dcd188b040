//! What the traffic equations say of each node, for `qsim check`.

use super::columns::title;
use super::figures::plain;
use super::grid::{Grid, Style, wrap};
use crate::model::{Dimension, Model};
use std::collections::HashMap;

/// An array shows its most loaded member.
pub(crate) fn loads(model: &Model, style: Style) -> String {
    let whole = |node: u32| model.place(node).array.unwrap_or(node);
    let mut worst = HashMap::new();
    for load in &model.loads {
        let known = worst.entry(whole(load.node)).or_insert(load);
        *known = if load.load() > known.load() * (1.0 + 1e-9) { load } else { known };
    }
    let mut grid = Grid::new([
        "node".to_owned(),
        title("arrival rate", Dimension::RATE, model),
        title("mean service", Dimension::TIME, model),
        "servers".into(),
        "load".into(),
    ]);
    let mut unknown = Vec::new();
    for place in model.stations().into_iter().chain(model.nodes..model.nodes + model.pools) {
        match worst.get(&place) {
            Some(load) => {
                let figures =
                    [load.arrival_rate, load.mean_service, load.servers, load.load()].map(plain);
                grid.rows.push(
                    [model.place(load.node).name.clone()].into_iter().chain(figures).collect(),
                );
            }
            None => unknown.push(model.place(place).name.as_str()),
        }
    }
    let more = if unknown.len() > 10 {
        format!(" and {} more", unknown.len() - 10)
    } else {
        String::new()
    };
    unknown.truncate(10);
    let note = (!unknown.is_empty()).then(|| {
        style.dim(&wrap(
            &format!("Only a run can tell the load of {}{more}.", unknown.join(", ")),
            0,
        ))
    });
    (!grid.rows.is_empty())
        .then(|| grid.render(style))
        .into_iter()
        .chain(note)
        .map(|section| section + "\n")
        .collect()
}
