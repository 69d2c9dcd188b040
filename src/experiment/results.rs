//! What the replications of one model come to.

use super::fold::{Fold, Sheet};
use super::replication::Outcome;
use super::{formulas, warnings};
use crate::diagnostic::Diagnostic;
use crate::engine::Engine;
use crate::model::{Binary, Claim, Dimension, Metric, Model, Scope};
use crate::stats::{Confidence, Estimate, Spread};
use std::sync::Arc;

/// What the intervals say of an `expect`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// The whole interval is on the expected side.
    Pass,
    /// The interval holds the bound, or there is no interval.
    Undecided,
    /// The whole interval is on the other side.
    Fail,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(["pass", "undecided", "fail"][*self as usize])
    }
}

/// The results of one period. Its lists run beside those of the model.
#[derive(Clone, Debug)]
pub(crate) struct Table<T = Estimate> {
    pub standard: Vec<T>,
    pub extras: Vec<T>,
    pub measures: Vec<T>,
}

#[derive(Clone, Debug)]
pub(crate) struct Row<T = Estimate> {
    pub name: String,
    pub value: T,
    pub dimension: Dimension,
}

impl<T: Copy> Table<T> {
    /// Every result, under its one name.
    pub fn rows<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = Row<T>> + 'a {
        let standard = model.standard_results().zip(&self.standard);
        let standard = standard.map(|((scope, metric), &value)| Row {
            name: model.result_name(scope, metric),
            value,
            dimension: metric.dimension(),
        });
        let own = model
            .outputs
            .extras
            .iter()
            .zip(&self.extras)
            .chain(model.outputs.measures.iter().zip(&self.measures));
        standard.chain(own.map(|(measure, &value)| Row {
            name: measure.name.clone(),
            value,
            dimension: measure.dimension,
        }))
    }

    pub fn find(&self, name: &str, model: &Model) -> Option<Row<T>> {
        self.rows(model).find(|row| row.name == name)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Slice<T = Table> {
    pub from: f64,
    pub to: f64,
    pub table: T,
}

/// States in order, each with the mean share of the window spent in it.
pub(crate) type TrackResult = crate::engine::Shares;

#[derive(Clone, Debug)]
pub(crate) struct Judgement {
    pub verdict: Verdict,
    /// The two sides of each claim, and their difference.
    pub claims: Vec<[Estimate; 3]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Results {
    pub model: Arc<Model>,
    pub replications: u64,
    pub whole: Table,
    pub profile: Vec<Slice>,
    pub tracks: Vec<TrackResult>,
    /// Beside the model's expectations.
    pub judgements: Vec<Judgement>,
    /// Those of the run alone.
    pub run_warnings: Vec<Diagnostic>,
    /// Where each place's results start in a table.
    starts: Vec<usize>,
}

pub(super) fn table(
    model: &Model,
    sheet: &Sheet,
    columns: &[Vec<f64>],
    confidence: &mut Confidence,
) -> Table {
    let standard = sheet.standard.iter().map(|spread| spread.estimate(confidence)).collect();
    let [extras, measures] = [&model.outputs.extras, &model.outputs.measures].map(|list| {
        list.iter()
            .map(|measure| {
                Spread::of(columns[measure.formula as usize].iter().copied()).estimate(confidence)
            })
            .collect()
    });
    Table { standard, extras, measures }
}

impl Results {
    pub(super) fn of(model: &Arc<Model>, fold: &Fold) -> Result<Self, Diagnostic> {
        let confidence = &mut Confidence::new(model.plan.confidence);
        let Some((window, slices)) = fold.sheets.split_first() else {
            return Err(super::replication::interrupted());
        };
        let columns = formulas::evaluate(model, window)?;
        let mut profile = Vec::new();
        for (row, sheet) in slices.iter().enumerate() {
            let (from, to) = model
                .plan
                .profile
                .map_or((0.0, 0.0), |profile| profile.row_bounds(row, &model.plan));
            profile.push(Slice {
                from,
                to,
                table: table(model, sheet, &formulas::evaluate(model, sheet)?, confidence),
            });
        }
        let tracks = fold.tracks.iter().map(|totals| {
            let mut states: TrackResult = totals
                .iter()
                .map(|(bits, total)| {
                    (
                        bits.iter().copied().map(f64::from_bits).collect(),
                        total / fold.with_window as f64,
                    )
                })
                .collect();
            states.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
            states
        });
        let sizes = model.places.iter().map(|place| {
            Metric::listed(&place.kind, false).len()
                + model.classes.len() * Metric::listed(&place.kind, true).len()
        });
        let mut results = Self {
            model: model.clone(),
            replications: fold.replications,
            whole: table(model, window, &columns, confidence),
            profile,
            tracks: tracks.collect(),
            judgements: model
                .outputs
                .expectations
                .iter()
                .map(|expectation| judge(&expectation.claims, &columns, confidence))
                .collect(),
            run_warnings: Vec::new(),
            starts: sizes
                .scan(0, |start, size| Some(std::mem::replace(start, *start + size)))
                .collect(),
        };
        results.run_warnings = warnings::of(&results, fold);
        Ok(results)
    }

    /// Of one engine as it stands, which must be running `model`.
    pub fn of_engine(model: &Arc<Model>, engine: &Engine) -> Result<Self, Diagnostic> {
        let mut fold = Fold::default();
        fold.add(&Outcome::of(engine)?, model)?;
        Self::of(model, &fold)
    }

    /// The place in a table of one of the results that are always reported.
    pub fn position(&self, scope: Scope, metric: Metric) -> Option<usize> {
        let kind = &self.model.place(scope.place).kind;
        let (whole, of_class) = (Metric::listed(kind, false), Metric::listed(kind, true));
        let (skipped, list) = scope.class.map_or((0, whole), |class| {
            (whole.len() + usize::from(class) * of_class.len(), of_class)
        });
        Some(
            self.starts[scope.place as usize]
                + skipped
                + list.iter().position(|&listed| listed == metric)?,
        )
    }

    /// A standard result from one of this run's tables. One that is not reported is absent.
    pub fn pick(&self, table: &Table, scope: Scope, metric: Metric) -> Estimate {
        self.position(scope, metric).map_or(Estimate::ABSENT, |position| table.standard[position])
    }

    /// A standard result of a whole place, over the whole window.
    pub fn get(&self, place: u32, metric: Metric) -> Estimate {
        self.pick(&self.whole, Scope { place, class: None }, metric)
    }

    /// The checker's and then the run's.
    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.model.warnings.iter().chain(&self.run_warnings)
    }

    /// The worst of the verdicts. With no expectations, it is a pass.
    pub fn verdict(&self) -> Verdict {
        self.judgements.iter().map(|judgement| judgement.verdict).max().unwrap_or(Verdict::Pass)
    }
}

fn judge(claims: &[Claim], columns: &[Vec<f64>], confidence: &mut Confidence) -> Judgement {
    let mut judgement = Judgement { verdict: Verdict::Pass, claims: Vec::new() };
    for claim in claims {
        let [left, right] = claim.sides.map(|side| &columns[side as usize]);
        let gaps = left.iter().zip(right).map(|(a, b)| if a == b { 0.0 } else { a - b });
        let estimates =
            [Spread::of(left.iter().copied()), Spread::of(right.iter().copied()), Spread::of(gaps)]
                .map(|spread| spread.estimate(confidence));
        let holds = |gap: f64| {
            claim.within.map_or(claim.comparison.apply(gap, 0.0) > 0.0, |band| gap.abs() <= band)
        };
        let verdict = match (estimates[2].interval, claim.within) {
            (_, None) if claim.comparison == Binary::Equal => {
                let is_same = |(a, b): (&f64, &f64)| {
                    a == b || (a - b).is_finite() && (a - b).abs() <= 1e-9 * a.abs().max(b.abs())
                };
                if left.iter().zip(right).all(is_same) { Verdict::Pass } else { Verdict::Fail }
            }
            (None, _) => Verdict::Undecided,
            (Some((low, high)), _) if holds(low) && holds(high) => Verdict::Pass,
            (Some((low, high)), Some(band)) if low > band || high < -band => Verdict::Fail,
            (Some((low, high)), None) if !holds(low) && !holds(high) => Verdict::Fail,
            _ => Verdict::Undecided,
        };
        judgement.verdict = judgement.verdict.max(verdict);
        judgement.claims.push(estimates);
    }
    judgement
}
