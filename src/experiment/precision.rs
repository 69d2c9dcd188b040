//! `precision`: how many replications the intervals call for.

use super::fold::{Fold, Sheet};
use super::{Results, formulas};
use crate::diagnostic::Diagnostic;
use crate::model::{Expr, Metric, Model, Quantity, Read, Stat, rounded};
use crate::stats::{Confidence, Estimate, Spread};

/// With fewer, a run would too often stop on a spread that was small by luck.
const LEAST: u64 = 10;

pub(super) fn first_round(model: &Model) -> u64 {
    let plan = &model.plan;
    if plan.precision.is_some() {
        plan.replications.max(LEAST.min(plan.max_replications))
    } else {
        plan.replications
    }
}

/// The estimates that must be precise.
fn targets(results: &Results, sheet: &Sheet) -> Result<Vec<Estimate>, Diagnostic> {
    let (model, outputs) = (&results.model, &results.model.outputs);
    let (columns, confidence) =
        (formulas::evaluate(model, sheet)?, &mut Confidence::new(model.plan.confidence));
    let mut targets = results.whole.measures.clone();
    for expr in outputs.expected() {
        expr.walk(&mut |inner| match *inner {
            Expr::Read(Read::Input(input)) => {
                let values = sheet.inputs.iter().skip(input as usize).step_by(outputs.inputs.len());
                targets.push(Spread::of(values.copied()).estimate(confidence));
            }
            Expr::Read(Read::Formula(formula)) => targets
                .push(Spread::of(columns[formula as usize].iter().copied()).estimate(confidence)),
            _ => {}
        });
    }
    if targets.is_empty() {
        targets.extend(
            (0..model.nodes)
                .map(|node| results.get(node, Metric::Time(Quantity::Sojourn, Stat::Mean))),
        );
    }
    Ok(targets)
}

/// The replications to have after the next round, if there is to be one. Giving up adds a warning.
pub(super) fn next_round(results: &mut Results, fold: &Fold) -> Result<Option<u64>, Diagnostic> {
    let plan = &results.model.plan;
    let Some(precision) = plan.precision else { return Ok(None) };
    let share = |estimate: &Estimate| match (estimate.value, estimate.half_width()) {
        (None, _) | (_, Some(0.0)) => 0.0,
        (Some(value), Some(half)) if half.is_finite() => half / value.abs(),
        _ => f64::INFINITY,
    };
    let (worst, done) = (
        targets(results, &fold.sheets[0])?.iter().map(share).fold(0.0, f64::max),
        fold.replications,
    );
    if worst <= precision {
        return Ok(None);
    }
    if done < plan.max_replications {
        // An early spread is itself uncertain, so no round more than quadruples the count.
        let wanted = (done as f64 * (1.1 * (worst / precision).powi(2)).min(4.0)).ceil() as u64;
        return Ok(Some(wanted.min(plan.max_replications)));
    }
    let message = format!(
        "`precision` gave up after {done} replications: a half-width is still {} of its value, not {precision}",
        rounded(worst, 2)
    );
    let warning = Diagnostic::warning(message).at(plan.span).help(
        "raise `max_replications` or lengthen the run; a value near 0 has no relative precision",
    );
    results.run_warnings.push(warning);
    Ok(None)
}
