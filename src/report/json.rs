//! Findings as JSON. Keys may be added; none may go or change its meaning.

use crate::diagnostic::{Diagnostic, Failure};
use crate::experiment::{Axis, Comparison, Difference, Findings, Results, Row, Sweep};
use crate::model::{Model, Type};
use crate::stats::Estimate;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

const FORMAT: u32 = 1;

/// The object of a run or of a comparison. Its tables may be long, and so are not made into values.
#[derive(Serialize)]
struct Frame {
    #[serde(flatten)]
    head: Value,
    results: Table,
    #[serde(skip_serializing_if = "Option::is_none")]
    profile: Option<Vec<Slice>>,
    #[serde(flatten)]
    tail: Value,
}

#[derive(Serialize)]
struct Slice {
    from: Value,
    to: Value,
    results: Table,
}

#[derive(Default)]
struct Table(Vec<(String, Figure)>);

struct Figure {
    /// The base and the other, in a comparison.
    sides: Option<[Option<f64>; 2]>,
    estimate: Estimate,
}

#[derive(Serialize)]
struct Points {
    format: u32,
    points: Vec<Frame>,
    best: Option<usize>,
    undecided: Value,
}

impl Serialize for Table {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, figure)| (name, figure)))
    }
}

impl Serialize for Figure {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let sides =
            self.sides.into_iter().flat_map(|sides| ["base", "other"].into_iter().zip(sides));
        let (low, high) = self.estimate.interval.unzip();
        let own = [("value", self.estimate.value), ("low", low), ("high", high)];
        let numbers = sides.chain(own).map(|(key, value)| (key, number(value)));
        serializer.collect_map(numbers.chain([("n", json!(self.estimate.n))]))
    }
}

pub(super) fn render(findings: &Findings) -> String {
    let text = match findings {
        Findings::Run(results) => serde_json::to_string_pretty(&run(results)),
        Findings::Sweep(found) => serde_json::to_string_pretty(&sweep(found)),
        Findings::Comparison(found) => serde_json::to_string_pretty(&comparison(found)),
    };
    text.expect("every key is a string") + "\n"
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
    whole: Table,
    profile: impl Iterator<Item = (f64, f64, Table)>,
) -> Frame {
    let (model, plan) = (&results.model, &results.model.plan);
    let slice = |(from, to, results)| Slice { from: number(from), to: number(to), results };
    Frame {
        head: json!({
            "format": FORMAT,
            "version": env!("CARGO_PKG_VERSION"),
            "network": model.network,
            "time_unit": model.time_unit.map(|unit| unit.name),
            "seed": plan.seed,
            "replications": results.replications,
            "confidence": plan.confidence,
            "warmup": number(plan.warmup),
            "params": params(model),
        }),
        results: whole,
        profile: plan.profile.map(|_| profile.map(slice).collect()),
        tail: json!({
            "tracks": tracks(results),
            "expectations": expectations(results),
            "warnings": warnings(results),
        }),
    }
}

fn warnings(results: &Results) -> Value {
    results.warnings().map(Diagnostic::sentence).collect()
}

fn run(results: &Results) -> Frame {
    let table = |table: &crate::experiment::Table| {
        let rows = table.rows(&results.model);
        Table(rows.map(|row| (row.name, Figure { sides: None, estimate: row.value })).collect())
    };
    let profile = results.profile.iter().map(|slice| (slice.from, slice.to, table(&slice.table)));
    frame(results, table(&results.whole), profile)
}

/// A point that failed has no model to ask for its parameters, so they are as they were typed.
fn failed_point(axes: &[Axis], values: &[String], failure: &Failure) -> Frame {
    let typed = |text: &String| match (text.parse::<f64>(), text.parse::<bool>()) {
        (Ok(value), _) => number(value),
        (_, Ok(truth)) => json!(truth),
        _ => json!(text),
    };
    let names = axes.iter().map(|axis| axis.name.clone());
    Frame {
        head: json!({
            "format": FORMAT,
            "params": names.zip(values.iter().map(typed)).collect::<Map<_, _>>(),
            "error": failure.sentence(),
        }),
        results: Table::default(),
        profile: None,
        tail: json!({ "tracks": {}, "expectations": [], "warnings": [] }),
    }
}

fn sweep(sweep: &Sweep) -> Points {
    let points = sweep.points.iter().map(|point| match &point.results {
        Ok(results) => run(results),
        Err(failure) => failed_point(&sweep.study.axes, &point.values, failure),
    });
    let (best, undecided) = (sweep.best, json!(sweep.undecided));
    Points { format: FORMAT, points: points.collect(), best, undecided }
}

fn comparison(comparison: &Comparison) -> Frame {
    let figure = |Difference { base, other, change, .. }: &Difference| Figure {
        sides: Some([base.value, other.value]),
        estimate: *change,
    };
    let table = |rows: &[Row<Difference>]| {
        Table(rows.iter().map(|row| (row.name.clone(), figure(&row.value))).collect())
    };
    let profile =
        comparison.profile.iter().map(|slice| (slice.from, slice.to, table(&slice.table)));
    let (mut frame, base) =
        (frame(&comparison.other, table(&comparison.rows), profile), &comparison.base);
    frame.tail["base"] = json!({
        "params": params(&base.model),
        "tracks": tracks(base),
        "expectations": expectations(base),
        "warnings": warnings(base),
    });
    frame
}

pub(super) fn tests(rows: &[[String; 3]]) -> String {
    let each: Value = rows
        .iter()
        .map(|[file, text, verdict]| json!({ "file": file, "text": text, "verdict": verdict }))
        .collect();
    format!("{:#}\n", json!({ "format": FORMAT, "expectations": each }))
}
