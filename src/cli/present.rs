//! Findings on standard output, after their warnings and faults on standard error.

use super::console;
use crate::diagnostic::Diagnostic;
use crate::experiment::{Findings, Results, Sweep};
use crate::report::{self, Format};

const MOST_WARNINGS: usize = 20;

fn labelled(diagnostic: &Diagnostic, label: &str) -> Diagnostic {
    Diagnostic { message: format!("with {label}: {}", diagnostic.message), ..diagnostic.clone() }
}

/// One trouble raises several warnings at each of several points, so each place in the text is
/// quoted once, and what else is said of it takes a line.
fn warn_of_each<'a>(runs: impl Iterator<Item = (String, &'a Results, &'a Diagnostic)>) {
    let mut distinct: Vec<(&Diagnostic, &Results, Vec<String>)> = Vec::new();
    let mut are_more = false;
    for (label, results, warning) in runs {
        match distinct.iter().position(|earlier| earlier.0 == warning) {
            Some(earlier) => distinct[earlier].2.push(label),
            None if distinct.len() == MOST_WARNINGS => are_more = true,
            None => distinct.push((warning, results, vec![label])),
        }
    }
    for (index, (warning, results, labels)) in distinct.iter().enumerate() {
        let earlier = || distinct[..index].iter().map(|earlier| earlier.0);
        let mut labelled = labelled(warning, &report::several(labels));
        if earlier().any(|earlier| earlier.labels == warning.labels) {
            labelled.labels.clear();
            labelled.help.take_if(|_| earlier().any(|earlier| earlier.help == warning.help));
        }
        console::warn([&labelled], &results.model.sources);
    }
    if are_more {
        console::remark("There are more warnings, which `--format json` lists.\n");
    }
}

/// Returns whether every point had results.
fn warn_of_sweep(sweep: &Sweep) -> bool {
    let points = || sweep.points.iter().enumerate();
    let sound = points().filter_map(|(index, point)| Some((index, point.results.as_ref().ok()?)));
    warn_of_each(sound.flat_map(|(index, results)| {
        // A point that is passed over has room to spare, and it is no news that it never fails.
        let is_moot = move |warning: &Diagnostic| {
            let mut expectations = results.model.outputs.expectations.iter();
            sweep.best.is_some_and(|best| best != index)
                && results.run_warnings.contains(warning)
                && expectations.any(|expectation| {
                    warning.labels.iter().any(|label| label.0 == expectation.span)
                })
        };
        let warnings = results.warnings().filter(move |warning| !is_moot(warning));
        warnings.map(move |warning| (sweep.label(index), results, warning))
    }));
    for (index, point) in points() {
        if let Err(failure) = &point.results {
            let mut failure = failure.clone();
            failure
                .diagnostics
                .iter_mut()
                .for_each(|error| *error = labelled(error, &sweep.label(index)));
            console::report(&failure);
        }
    }
    sweep.points.iter().all(|point| point.results.is_ok())
}

/// Returns whether every point had results.
pub(crate) fn present(findings: &Findings, format: Format) -> bool {
    let mut is_whole = true;
    match findings {
        Findings::Run(results) => console::warn(results.warnings(), &results.model.sources),
        Findings::Comparison(comparison) => {
            let sides = [&comparison.other, &comparison.base]
                .into_iter()
                .zip(comparison.labels.iter().rev());
            warn_of_each(sides.flat_map(|(side, label)| {
                side.warnings().map(move |warning| (label.clone(), side, warning))
            }));
        }
        Findings::Sweep(sweep) => is_whole = warn_of_sweep(sweep),
    }
    console::print(&report::render(findings, format, console::style().colour));
    is_whole
}
