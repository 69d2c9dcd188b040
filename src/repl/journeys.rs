//! `:journeys`: the records of those who have left in, the ways that they went out.

use super::session::{Session, print};
use super::wording::{Wording, plural};
use crate::cli::{Done, console};
use crate::model::{Column, Ending, Fate, Model, WORDS};
use crate::report::grid::Grid;
use std::collections::HashMap;

const MOST_JOURNEYS: usize = 20;
const MOST_STEPS: usize = 30;
const ARROW: &str = " → ";

/// The steps of one customer, from the records of its visits in the order in which they ended.
fn steps(mut visits: Vec<&[f64]>, model: &Model) -> Vec<String> {
    let [node, arrival, exit] = [Column::Node, Column::ArrivalDate, Column::ExitDate]
        .map(|column| move |row: &[f64]| row[column as usize]);
    let lasts = |row: &[f64]| exit(row) > arrival(row);
    // A fork's copies end in any order, and are one journey all the same.
    if model.features.forks {
        let key = |row: &[f64]| (lasts(row), if lasts(row) { node(row) as u32 } else { 0 });
        visits.sort_by(|a, b| arrival(a).total_cmp(&arrival(b)).then(key(a).cmp(&key(b))));
    }
    let visit = |row: &&[f64]| match row[Column::RecordType as usize] as usize {
        ending if ending == Ending::Service as usize => {
            model.destination_name(node(row)).to_owned()
        }
        ending => format!("{} ({})", model.destination_name(node(row)), WORDS[ending]),
    };
    let side_by_side = visits.chunk_by(|a, b| arrival(a) == arrival(b) && lasts(a));
    let steps: Vec<String> =
        side_by_side.map(|step| step.iter().map(visit).collect::<Vec<_>>().join(" + ")).collect();
    let once = |run: &[String]| {
        if run.len() > 2 { vec![format!("{} ×{}", run[0], run.len())] } else { run.to_vec() }
    };
    steps.chunk_by(|a, b| a == b).flat_map(once).collect()
}

pub(super) fn journeys(session: &mut Session, _: &str) -> Done {
    let live = &*session.live()?;
    let (engine, model, words) = (live.with_history()?, live.model(), Wording::of(live));
    let id = |row: &[f64]| row[Column::Id as usize] as u64;
    let mut visits: HashMap<u64, Vec<&[f64]>> = HashMap::new();
    for row in engine.records().chunks_exact(model.row_width()) {
        visits.entry(id(row)).or_default().push(row);
    }
    // How many went each way, and their total time.
    let mut ways: HashMap<Vec<String>, (u64, f64)> = HashMap::new();
    let departures = engine.departures().chunks_exact(model.row_width());
    for row in departures.filter(|row| engine.is_in_window(row[Column::EntryDate as usize])) {
        let mut way = steps(visits.remove(&id(row)).unwrap_or_default(), model);
        let is_lost = row[Column::Outcome as usize] == f64::from(Fate::Lost as u8);
        way.extend(is_lost.then(|| "lost".to_owned()));
        let (count, time) = ways.entry(way).or_default();
        (*count, *time) = (*count + 1, *time + row[Column::SojournTime as usize]);
    }
    let (total, mut ways) = (ways.values().map(|way| way.0).sum::<u64>(), Vec::from_iter(ways));
    if total == 0 {
        let who = if model.plan.warmup > 0.0 { " who entered after the warm-up" } else { "" };
        print(&format!("Nobody{who} has left yet."));
        return Ok(true);
    }
    ways.sort_by(|a, b| b.1.0.cmp(&a.1.0).then_with(|| a.0.cmp(&b.0)));
    let rest = ways.split_off(ways.len().min(MOST_JOURNEYS));
    let sums = rest.iter().fold((0, 0.0), |sum, way| (sum.0 + way.1.0, sum.1 + way.1.1));
    ways.extend((!rest.is_empty()).then(|| (vec![plural(rest.len() as u64, "other")], sums)));
    let mut grid = Grid::new(["journey", "customers", "share", "mean time inside"]);
    for (mut way, (count, time)) in ways {
        if way.len() > MOST_STEPS {
            way.splice(MOST_STEPS.., ["…".to_owned()]);
        }
        let share = format!("{:.3}", count as f64 / total as f64);
        grid.rows.push(vec![
            way.join(ARROW),
            count.to_string(),
            share,
            words.length(time / count as f64),
        ]);
    }
    print(&grid.render(console::style()));
    Ok(true)
}
