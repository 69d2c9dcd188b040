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
    let mut shown: Vec<&Diagnostic> = Vec::new();
    for (label, results, warning) in runs {
        if shown.len() == MOST_WARNINGS {
            return console::remark("There are more warnings, which `--format json` lists.\n");
        } else if !shown.contains(&warning) {
            let mut labelled = labelled(warning, &label);
            if shown.iter().any(|earlier| earlier.labels == warning.labels) {
                labelled.labels.clear();
                labelled.help.take_if(|_| shown.iter().any(|earlier| earlier.help == warning.help));
            }
            console::warn([&labelled], &results.model.sources);
            shown.push(warning);
        }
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
