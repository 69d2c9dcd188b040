//! The head of a run's page: verdicts, measures, the bottleneck and the warnings.

use super::axis::{Axis, ends, extent};
use super::blocks::{Section, amount, left_out, notices};
use super::chart::along;
use super::strain::Strain;
use super::targets::{Target, targets};
use crate::experiment::{Results, Verdict};
use crate::model::{Dimension, Level, Metric, Scope, Stat};
use crate::report::columns::MEAN_SOJOURN;
use crate::report::{figures, run};
use crate::stats::Estimate;
use maud::{Markup, html};

const MOST_VERDICTS: usize = 100;
const MOST_MEASURES: usize = 100;

/// An interval, against the values that were allowed.
fn gauge(estimate: &Estimate, allowed: [f64; 2]) -> Markup {
    let Some((low, high)) = extent(ends(estimate).chain(allowed)) else { return html! {} };
    let margin = 0.3 * (high - low);
    let axis = Axis { title: String::new(), low: low - margin, high: high + margin, ticks: vec![] };
    let at = |value: f64| along(axis.share(value));
    let is_drawn = margin > 1e-9 * high.abs() && !allowed.iter().any(|limit| limit.is_nan());
    let Some(value) = estimate.value.filter(|_| is_drawn) else {
        return html! {};
    };
    let limits = allowed.into_iter().filter(|limit| limit.is_finite());
    let mut words: Vec<String> = limits.clone().map(figures::plain).collect();
    words.dedup();
    let middle = extent(allowed).map_or(value, |(low, high)| low.midpoint(high));
    html! {
        svg.gauge height="36" role="img" aria-label="the interval, against what was expected" {
            rect.track y="4" width="100%" height="14" {}
            rect.allowed x=(at(allowed[0])) y="4" height="14"
                width=(along(axis.share(allowed[1]) - axis.share(allowed[0]))) {}
            @for limit in limits { line.limit x1=(at(limit)) x2=(at(limit)) y2="22" {} }
            text x=(at(middle)) y="34" text-anchor="middle" { (words.join(" to ")) }
            g.dot.s1 {
                @if let Some((low, high)) = estimate.interval {
                    line x1=(at(low)) x2=(at(high)) y1="11" y2="11" {}
                }
                circle cx=(at(value)) cy="11" r="4" {}
            }
        }
    }
}

fn claim(target: &Target, results: &Results) -> Markup {
    let (judged, [left, right, _]) = (target.judged(results), target.found(results));
    let dimension = target.claim(results).dimension;
    html! {
        div.claim {
            p {
                (amount(&figures::estimate(&judged), dimension, &results.model))
                @if !target.is_fixed {
                    span.note { (figures::value(&left)) " less " (figures::value(&right)) }
                }
            }
            (gauge(&judged, target.limits(results)))
        }
    }
}

pub(super) fn verdicts(results: &Results) -> Markup {
    let (expectations, targets) = (&results.model.outputs.expectations, targets(&results.model));
    let mut order: Vec<usize> = (0..expectations.len()).collect();
    if order.len() > MOST_VERDICTS {
        order.sort_by_key(|&index| std::cmp::Reverse(results.judgements[index].verdict));
    }
    html! {
        @for &index in order.iter().take(MOST_VERDICTS) {
            @let verdict = results.judgements[index].verdict;
            div class={ "expect " (verdict.to_string()) } {
                p { (verdict) " " code { (expectations[index].text) } }
                div {
                    @for target in targets.iter().filter(|target| target.expectation == index) {
                        (claim(target, results))
                    }
                }
            }
        }
        (left_out(MOST_VERDICTS, order.len(), "expectations, the worst first"))
    }
}

/// `Of 3 expectations, 2 pass and 1 fails.`
fn tally(results: &Results) -> String {
    let count = |verdict| results.judgements.iter().filter(|own| own.verdict == verdict).count();
    let words = [
        (Verdict::Pass, "is met", "are met"),
        (Verdict::Fail, "is not met", "are not met"),
        (Verdict::Undecided, "is undecided", "are undecided"),
    ];
    let seen: Vec<_> = words.into_iter().filter(|word| count(word.0) > 0).collect();
    match (results.judgements.len(), &seen[..]) {
        (_, []) => String::new(),
        (1, [(_, one, _)]) => format!("The expectation {one}. "),
        (2, [(_, _, many)]) => format!("Both expectations {many}. "),
        (all, [(_, _, many)]) => format!("All {all} expectations {many}. "),
        (all, _) => {
            let part = |&(verdict, one, many): &(Verdict, &str, &str)| match count(verdict) {
                1 => format!("1 {one}"),
                count => format!("{count} {many}"),
            };
            let parts: Vec<String> = seen.iter().map(part).collect();
            let (last, rest) = (&parts[parts.len() - 1], parts[..parts.len() - 1].join(", "));
            format!("Of {all} expectations, {rest} and {last}. ")
        }
    }
}

fn tile(name: &str, note: &str, value: &Estimate, dimension: Dimension, of: &Results) -> Markup {
    html! {
        div.tile {
            p { (name) }
            (amount(&figures::estimate(value), dimension, &of.model))
            @if !note.is_empty() {
                // A narrow tile breaks the result's name after a dot, rather than anywhere.
                p.note { @for part in note.split_inclusive('.') { (part) wbr; } }
            }
            @if value.n < of.replications {
                p.note { "found in " (value.n) " of " (of.replications) " replications" }
            }
        }
    }
}

/// The model's own measures, and then what every network has.
fn tiles(results: &Results) -> Markup {
    let (model, system) = (&results.model, results.model.system());
    let measures = model.outputs.measures.iter().zip(&results.whole.measures);
    let standard = [
        ("Mean time inside", MEAN_SOJOURN),
        ("Mean number inside", Metric::Level(Level::Count, Stat::Mean)),
        ("Completed", Metric::Completed),
        ("Lost", Metric::Lost),
    ];
    html! {
        div.tiles {
            @for (measure, value) in measures.take(MOST_MEASURES) {
                (tile(&measure.name, "", value, measure.dimension, results))
            }
            @for (name, metric) in standard {
                @let value = results.get(system, metric);
                @if value.value > Some(0.0) {
                    @let result = model.result_name(Scope { place: system, class: None }, metric);
                    (tile(name, &result, &value, metric.dimension(), results))
                }
            }
        }
        (left_out(MOST_MEASURES, model.outputs.measures.len(), "measures"))
    }
}

/// How to read the numbers.
pub(super) fn key(results: &Results) -> Markup {
    html! {
        p.note {
            (run::key(results))
            @if !results.judgements.is_empty() {
                " An expectation passes when its whole interval is on the right side, fails when it \
                 is wholly on the wrong side, and is otherwise undecided."
            }
        }
    }
}

pub(super) fn section(results: &Results, strain: &Strain) -> Section {
    let body = html! {
        p.lead { b { (tally(results)) } (strain.in_words()) }
        (verdicts(results))
        (tiles(results))
        (notices(results.warnings().map(|warning| (None, warning, &results.model.sources))))
        (key(results))
    };
    Section { id: "answer", title: "The answer", body }
}
