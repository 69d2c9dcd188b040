//! The table of a sweep: a row for each point.

use super::columns::title;
use super::figures::{self, harmless};
use super::grid::{Grid, Style, wrap};
use crate::experiment::{Results, Sweep, Verdict};

/// The results of the points that have any.
pub(super) fn sound(sweep: &Sweep) -> Vec<&Results> {
    sweep.points.iter().filter_map(|point| point.results.as_ref().ok()).collect()
}

fn is_uneven(sound: &[&Results]) -> bool {
    sound.windows(2).any(|pair| pair[0].replications != pair[1].replications)
}

pub(super) fn grid(sweep: &Sweep) -> Grid {
    let sound = sound(sweep);
    let has_expectations = sound.iter().any(|results| !results.judgements.is_empty());
    let has_errors = sound.len() < sweep.points.len();
    let mut grid = Grid::new(sweep.study.axes.iter().map(|axis| axis.name.clone()));
    grid.keys = grid.header.len();
    grid.header.extend(sweep.shown.iter().map(|name| {
        let found = sound.iter().find_map(|results| {
            Some(title(name, results.whole.find(name, &results.model)?.dimension, &results.model))
        });
        found.unwrap_or(name.clone())
    }));
    let notes = [
        (is_uneven(&sound), "replications"),
        (has_expectations || has_errors, "verdict"),
        (sweep.best.is_some(), ""),
    ];
    grid.header.extend(notes.iter().filter(|note| note.0).map(|note| note.1.to_owned()));
    for (index, point) in sweep.points.iter().enumerate() {
        let results = point.results.as_ref().ok();
        let value = |name: &String| {
            results
                .and_then(|results| results.whole.find(name, &results.model))
                .map_or(figures::ABSENT.to_owned(), |row| figures::estimate(&row.value))
        };
        let cells = [
            results.map_or(String::new(), |results| results.replications.to_string()),
            results.map_or("error".to_owned(), |results| {
                if has_expectations { results.verdict().to_string() } else { String::new() }
            }),
            if sweep.best == Some(index) { "← best" } else { "" }.to_owned(),
        ];
        let cells = cells.into_iter().zip(notes).filter(|cell| cell.1.0).map(|cell| cell.0);
        grid.rows.push(
            point
                .values
                .iter()
                .map(|value| harmless(value))
                .chain(sweep.shown.iter().map(value))
                .chain(cells)
                .collect(),
        );
    }
    grid
}

/// `clinic: 5 points of 20 replications on common random numbers, seed 0`
pub(super) fn heading(sweep: &Sweep) -> Option<String> {
    let sound = sound(sweep);
    sound.first().map(|first| {
        let each = if is_uneven(&sound) {
            String::new()
        } else {
            format!(" of {} replications", first.replications)
        };
        let plan = &first.model.plan;
        let warmup = if plan.auto_warmup {
            format!(", warm-up {} (chosen by MSER-5)", figures::duration(plan.warmup, &first.model))
        } else {
            String::new()
        };
        format!(
            "{}: {} points{each} on common random numbers{warmup}, seed {}",
            first.model.network,
            sweep.points.len(),
            plan.seed
        )
    })
}

pub(super) fn render(sweep: &Sweep, style: Style) -> String {
    let heading = heading(sweep).zip(sound(sweep).first()).map(|(heading, first)| {
        format!(
            "{}\n{}",
            style.bold(&wrap(&heading, 2)),
            style.dim(&wrap(&super::run::key(first), 0))
        )
    });
    let sections = [
        heading,
        Some(grid(sweep).render(style)),
        sound(sweep).iter().any(|results| !results.profile.is_empty()).then(|| {
            style.dim("These are of the whole window. `--format csv` or `json` has each slice of the profile.")
        }),
        conclusion(sweep).map(|text| wrap(&harmless(&text), 0)),
    ];
    sections.into_iter().flatten().collect::<Vec<_>>().join("\n\n") + "\n"
}

/// What `--minimise` found, in words.
pub(crate) fn conclusion(sweep: &Sweep) -> Option<String> {
    let name = sweep.study.minimise.as_ref()?;
    let has_expectations = sweep
        .points
        .iter()
        .flat_map(|point| &point.results)
        .any(|results| !results.judgements.is_empty());
    let least = if sweep.study.maximises { "most" } else { "least" };
    let is_varied = sweep.study.axes.iter().any(|axis| axis.name == *name);
    let mut text = match sweep.best.map(|best| sweep.label(best)) {
        Some(best) if has_expectations && is_varied && sweep.study.axes.len() == 1 => {
            format!("Best: {best}, the {least} with which every expectation passes.")
        }
        Some(best) if has_expectations => {
            format!(
                "Best: {best} has the {least} {name} of the points whose expectations all pass."
            )
        }
        Some(best) => format!("Best: {best} has the {least} {name}."),
        None if sound(sweep).iter().any(|results| results.verdict() == Verdict::Pass) => {
            format!("No point that passes has a value for {name}.")
        }
        None => "No point passes all its expectations.".to_owned(),
    };
    if !sweep.undecided.is_empty() {
        let labels: Vec<String> =
            sweep.undecided.iter().take(5).map(|&point| sweep.label(point)).collect();
        let more = if sweep.undecided.len() > labels.len() { "; and more" } else { "" };
        let better = if sweep.best.is_some() { "Better, but undecided" } else { "Undecided" };
        text +=
            &format!(" {better}: {}{more}. More replications may settle that.", labels.join("; "));
    }
    Some(text)
}
