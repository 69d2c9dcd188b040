//! The page of a sweep: the best point, each result against a parameter, and every point's numbers.

use super::blocks::{Notice, Section, notices, table};
use super::strain::Strain;
use super::{Contents, Recipe, answer, curves, network, watch};
use crate::diagnostic::Failure;
use crate::experiment::{Control, Sweep, Verdict};
use crate::report::sweep::{self, conclusion, sound};
use maud::html;

const MOST_NAMED: usize = 8;

/// The errors and then the warnings, of the points that `is_wanted`.
fn remarks(found: &Sweep, is_wanted: impl Fn(usize) -> bool) -> Vec<Notice<'_>> {
    let mut all: Vec<Notice> = Vec::new();
    for (index, point) in found.points.iter().enumerate().filter(|point| is_wanted(point.0)) {
        let (diagnostics, sources): (Vec<_>, _) = match &point.results {
            Ok(results) => (results.warnings().collect(), &results.model.sources),
            Err(failure) => (failure.diagnostics.iter().collect(), &failure.sources),
        };
        all.extend(diagnostics.into_iter().map(|own| (Some(found.label(index)), own, sources)));
    }
    all.sort_by_key(|notice| !notice.1.is_error());
    all
}

fn answer(found: &Sweep) -> Section {
    let (sound, points) = (sound(found), found.points.len());
    let passes = |&index: &usize| {
        found.points[index].results.as_ref().is_ok_and(|own| own.verdict() == Verdict::Pass)
    };
    let passing: Vec<usize> = (0..points).filter(passes).collect();
    let best = found.best.and_then(|best| found.points[best].results.as_ref().ok());
    let warned = sound.iter().filter(|results| results.warnings().next().is_some()).count();
    let conclusion = conclusion(found).unwrap_or_default();
    let (first, rest) =
        conclusion.split_at(conclusion.find(". ").map_or(conclusion.len(), |at| at + 1));
    let body = html! {
        p.lead {
            b { (first) } (rest) " "
            @if sound.iter().all(|results| results.judgements.is_empty()) {
                @if conclusion.is_empty() {
                    "The model has no " code { "expect" } ", so no point passes or fails."
                }
            } @else if !passing.is_empty() {
                "Every expectation is met at " (passing.len()) " of the " (points) " points"
                @if passing.len() <= MOST_NAMED && passing.len() < points {
                    ": " (passing.iter().map(|&at| found.label(at)).collect::<Vec<_>>().join("; "))
                }
                "."
            } @else if conclusion.is_empty() {
                b { "No point passes every expectation." }
                @if sound.iter().any(|results| results.verdict() == Verdict::Undecided) {
                    " Some are undecided, and more replications may settle them."
                }
            }
        }
        @if let Some(best) = best { (answer::verdicts(best)) }
        (notices(remarks(found, |point| found.best == Some(point))))
        @let is_best_warned = best.is_some_and(|best| best.warnings().next().is_some());
        @if sound.len() < points || warned > usize::from(is_best_warned) {
            div.notice.error[sound.len() < points] { p {
                @if sound.len() < points {
                    b { (points - sound.len()) " of the " (points) " points could not be run. " }
                }
                @if warned > 0 { "There are warnings at " (warned) " of the " (points) " points. " }
                "See " a href="#points" { "Every point" } "."
            } }
        }
        (curves::plots(found))
        @if let Some(results) = sound.first() { (answer::key(results)) }
    };
    Section { id: "answer", title: "The answer", body }
}

pub(super) fn contents<'a>(
    found: &'a Sweep,
    recipe: &Recipe,
    control: &Control,
) -> Result<Contents<'a>, Failure> {
    let others = notices(remarks(found, |point| found.best != Some(point)));
    let body = html! { (table(&sweep::grid(found))) (others) };
    let points = Section { id: "points", title: "Every point", body };
    let mut sections = vec![Some(answer(found)), Some(points)];
    if let Some(best) = found.best
        && let Ok(results) = &found.points[best].results
    {
        let strain = Strain::of(results);
        let survey = watch(results, &strain, control)?;
        let body = html! {
            p { "With " (found.label(best)) ". " (strain.in_words()) }
            (network::diagram(results, &strain, &survey))
        };
        sections.push(Some(Section { id: "network", title: "The best point", body }));
    }
    let model = sound(found).first().map(|results| &*results.model);
    let texts = found.points.first().map(|point| match &point.results {
        Ok(results) => ("", &results.model.sources),
        Err(failure) => ("", &failure.sources),
    });
    sections.push(Some(recipe.section(texts.as_slice(), model)));
    let heading = sweep::heading(found).unwrap_or("No results".to_owned());
    Ok(Contents { kind: "Sweep", heading, model, sections })
}
