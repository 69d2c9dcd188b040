//! A line for each `expect`: its verdict, its text, and what was found.

use super::figures::{harmless, quantity};
use super::grid::{Style, WIDTH, wrap};
use crate::experiment::{Judgement, Results};
use crate::model::{Expectation, Model};
use crate::stats::Estimate;
use unicode_width::UnicodeWidthStr;

/// The sides that are not constant; and where both vary, the difference that was judged.
fn found(expectation: &Expectation, judgement: &Judgement, model: &Model) -> Option<String> {
    let varies = |side: u32| !model.outputs.is_constant(side);
    let mut found = Vec::new();
    for (claim, [left, right, gap]) in expectation.claims.iter().zip(&judgement.claims) {
        let show = |side: &Estimate| match side.value {
            Some(_) => quantity(side, claim.dimension, model),
            None => "absent".to_owned(),
        };
        found.extend(match claim.sides.map(varies) {
            [true, true] if gap.value.is_some() => {
                Some(format!("{} and {}, a difference of {}", show(left), show(right), show(gap)))
            }
            [true, true] => Some(format!("{} and {}", show(left), show(right))),
            [true, false] => Some(show(left)),
            [false, true] => Some(show(right)),
            [false, false] => None,
        });
    }
    found.dedup();
    (!found.is_empty()).then(|| format!("(found {})", found.join(" and ")))
}

pub(crate) fn verdicts(results: &Results, style: Style) -> String {
    let model = &results.model;
    let words = results.judgements.iter().map(|judgement| judgement.verdict.to_string());
    let width = words.map(|word| word.len()).max().unwrap_or(0);
    let line = |(expectation, judgement): (&Expectation, &Judgement)| {
        let claim = format!("{:width$}  {}", judgement.verdict, harmless(&expectation.text));
        let line = match found(expectation, judgement, model) {
            None => wrap(&claim, width + 2),
            Some(found) if claim.width() + 2 + found.width() <= WIDTH => {
                format!("{claim}  {found}")
            }
            Some(found) => [claim, format!("{:width$}  {found}", "")]
                .map(|text| wrap(&text, width + 2))
                .join("\n"),
        };
        let (verdict, rest) = line.split_at(judgement.verdict.to_string().len());
        style.verdict(verdict, judgement.verdict) + rest
    };
    model
        .outputs
        .expectations
        .iter()
        .zip(&results.judgements)
        .map(line)
        .collect::<Vec<_>>()
        .join("\n")
}
