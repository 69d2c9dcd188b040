//! Findings as JSON. Keys may be added; none may go or change its meaning.

use crate::diagnostic::{Diagnostic, Failure};
use crate::experiment::{Axis, Comparison, Difference, Findings, Results, Row, Sweep};
use crate::model::{Model, Type};
use crate::stats::Estimate;
use serde_json::{Map, Value, json};

const FORMAT: u32 = 1;

pub(super) fn render(findings: &Findings) -> String {
    let value = match findings {
        Findings::Run(results) => run(results),
        Findings::Sweep(found) => sweep(found),
        Findings::Comparison(found) => comparison(found),
    };
    format!("{value:#}\n")
}

/// JSON has no infinity, and serde would write it as the `null` that means absent.
fn number(value: impl Into<Option<f64>>) -> Value {
    match value.into() {
        Some(f64::INFINITY) => json!("inf"),
        Some(f64::NEG_INFINITY) => json!("-inf"),
        Some(value) if value.fract() == 0.0 && value.abs() < 9e15 => json!(value as i64),
        other => json!(other),
    }
}

fn scalar(value: f64, ty: &Type, model: &Model) -> Value {
    match ty {
        Type::Truth => json!(value != 0.0),
        Type::Text => json!(model.strings[value as usize]),
        _ => number(value),
    }
}

fn estimate(estimate: &Estimate) -> Value {
    let (low, high) = estimate.interval.unzip();
    json!({ "value": number(estimate.value), "low": number(low), "high": number(high), "n": estimate.n })
}

fn difference(difference: &Difference) -> Value {
    let mut value =
        json!({ "base": number(difference.base.value), "other": number(difference.other.value) });
    if let (Value::Object(sides), Value::Object(change)) =
        (&mut value, estimate(&difference.change))
    {
        sides.extend(change);
    }
    value
}

fn params(model: &Model) -> Value {
    model
        .params
        .iter()
        .map(|param| (param.name.clone(), scalar(param.value, &param.ty, model)))
        .collect::<Map<_, _>>()
        .into()
}

fn tracks(results: &Results) -> Value {
    let model = &results.model;
    let each = model.outputs.tracks.iter().zip(&results.tracks).map(|(track, states)| {
        let state = |state: &[f64]| match &track.ty {
            Type::List(element) => {
                state.iter().map(|&value| scalar(value, element, model)).collect()
            }
            ty => state.first().map_or(Value::Null, |&value| scalar(value, ty, model)),
        };
        (
            track.name.clone(),
            states
                .iter()
                .map(|(value, share)| json!({ "state": state(value), "probability": share }))
                .collect(),
        )
    });
    each.collect::<Map<_, _>>().into()
}

fn expectations(results: &Results) -> Value {
    let each = results.model.outputs.expectations.iter().zip(&results.judgements);
    let each =
        each.map(|(expectation, judgement)| (&expectation.text, judgement.verdict.to_string()));
    each.map(|(text, verdict)| json!({ "text": text, "verdict": verdict })).collect()
}

/// The object of a run, around tables that may be its own or those of a comparison.
fn frame(
    results: &Results,
    whole: Map<String, Value>,
    profile: Vec<(f64, f64, Map<String, Value>)>,
) -> Value {
    let (model, plan) = (&results.model, &results.model.plan);
    let mut value = json!({
        "format": FORMAT,
        "version": env!("CARGO_PKG_VERSION"),
        "network": model.network,
        "time_unit": model.time_unit.map(|unit| unit.name),
        "seed": plan.seed,
        "replications": results.replications,
        "confidence": plan.confidence,
        "warmup": number(plan.warmup),
        "params": params(model),
    });
    value["results"] = whole.into();
    if plan.profile.is_some() {
        let slice =
            |(from, to, table)| json!({ "from": number(from), "to": number(to), "results": table });
        value["profile"] = profile.into_iter().map(slice).collect();
    }
    value["tracks"] = tracks(results);
    value["expectations"] = expectations(results);
    value["warnings"] = results.warnings().map(Diagnostic::sentence).collect();
    value
}

fn run(results: &Results) -> Value {
    let table = |table: &crate::experiment::Table| {
        table.rows(&results.model).map(|row| (row.name, estimate(&row.value))).collect()
    };
    frame(
        results,
        table(&results.whole),
        results.profile.iter().map(|slice| (slice.from, slice.to, table(&slice.table))).collect(),
    )
}

/// A point that failed has no model to ask for its parameters, so they are as they were typed.
fn failed_point(axes: &[Axis], values: &[String], failure: &Failure) -> Value {
    let typed = |text: &String| match (text.parse::<f64>(), text.parse::<bool>()) {
        (Ok(value), _) => number(value),
        (_, Ok(truth)) => json!(truth),
        _ => json!(text),
    };
    let names = axes.iter().map(|axis| axis.name.clone());
    json!({
        "format": FORMAT,
        "params": names.zip(values.iter().map(typed)).collect::<Map<_, _>>(),
        "error": failure.sentence(),
        "results": {},
        "tracks": {},
        "expectations": [],
        "warnings": [],
    })
}

fn sweep(sweep: &Sweep) -> Value {
    let points = sweep.points.iter().map(|point| match &point.results {
        Ok(results) => run(results),
        Err(failure) => failed_point(&sweep.study.axes, &point.values, failure),
    });
    json!({
        "format": FORMAT,
        "points": points.collect::<Value>(),
        "best": sweep.best,
        "undecided": sweep.undecided,
    })
}

fn comparison(comparison: &Comparison) -> Value {
    let table = |rows: &[Row<Difference>]| {
        rows.iter().map(|row| (row.name.clone(), difference(&row.value))).collect()
    };
    let profile = comparison
        .profile
        .iter()
        .map(|slice| (slice.from, slice.to, table(&slice.table)))
        .collect();
    let (mut value, base) =
        (frame(&comparison.other, table(&comparison.rows), profile), &comparison.base);
    let warnings: Value = base.warnings().map(Diagnostic::sentence).collect();
    value["base"] = json!({
        "params": params(&base.model),
        "tracks": tracks(base),
        "expectations": expectations(base),
        "warnings": warnings,
    });
    value
}

pub(super) fn tests(rows: &[[String; 3]]) -> String {
    let each: Value = rows
        .iter()
        .map(|[file, text, verdict]| json!({ "file": file, "text": text, "verdict": verdict }))
        .collect();
    format!("{:#}\n", json!({ "format": FORMAT, "expectations": each }))
}
