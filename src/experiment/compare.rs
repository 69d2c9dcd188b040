//! Two models on common random numbers, and the paired difference of every result.

use super::batch::{fold_in, run_jobs};
use super::fold::Fold;
use super::replication::{Outcome, interrupted};
use super::results::{Row, Slice, Table};
use super::{Control, Results, formulas, precision, warmup};
use crate::diagnostic::{Diagnostic, Failure};
use crate::model::Model;
use crate::stats::{Confidence, Estimate, Paired, Spread};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// A result that only one side has is absent on the other, and so is its change.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Difference {
    pub base: Estimate,
    pub other: Estimate,
    /// Other less base, replication by replication.
    pub change: Estimate,
}

impl Difference {
    /// Whether the interval leaves out 0, by more than rounding.
    pub fn is_clear(&self) -> bool {
        let dust = 1e-12 * self.base.value.map_or(0.0, f64::abs).min(1e300);
        self.change.interval.is_some_and(|(low, high)| low > dust || high < -dust)
    }
}

pub(crate) struct Comparison {
    /// What each side is called: a file, a revision or a setting.
    pub labels: [String; 2],
    pub base: Results,
    pub other: Results,
    pub rows: Vec<Row<Difference>>,
    /// Empty unless both have the same profile.
    pub profile: Vec<Slice<Vec<Row<Difference>>>>,
}

/// The changes in the standard results, for each period, as the replications come in pairs.
struct Pairs {
    /// For each of the other's standard results, its place among the base's.
    partners: Vec<Option<usize>>,
    changes: Vec<Vec<Paired>>,
    waiting: Option<Outcome>,
}

impl Pairs {
    fn new([base, other]: &[Arc<Model>; 2]) -> Self {
        let names = |model: &Model| {
            model
                .standard_results()
                .map(|(scope, metric)| model.result_name(scope, metric))
                .collect::<Vec<_>>()
        };
        let places: HashMap<String, usize> = names(base).into_iter().zip(0..).collect();
        Self {
            partners: names(other).iter().map(|name| places.get(name).copied()).collect(),
            changes: Vec::new(),
            waiting: None,
        }
    }

    fn add(&mut self, side: usize, outcome: Outcome) {
        let Some(base) = self.waiting.take().filter(|_| side == 1) else {
            return self.waiting = Some(outcome).filter(|_| side == 0);
        };
        // One of the two may have ended before a slice that the other reached.
        for period in 0..base.figures.len().max(outcome.figures.len()) {
            let value = |side: &Outcome, place: usize| {
                side.figures.get(period).map_or(f64::NAN, |figures| figures.standard[place])
            };
            self.changes.resize_with(self.changes.len().max(period + 1), || {
                vec![Paired::default(); self.partners.len()]
            });
            for (place, change) in self.changes[period].iter_mut().enumerate() {
                let Some(partner) = self.partners[place] else { continue };
                change.add([value(&base, partner), value(&outcome, place)]);
            }
        }
    }

    fn estimates(
        &self,
        period: usize,
        folds: [&Fold; 2],
        confidence: &mut Confidence,
    ) -> Vec<Estimate> {
        let change = |(place, partner): (usize, &Option<usize>)| {
            let side = |side: usize, place: usize| folds[side].sheets[period].standard[place];
            let sides = [side(0, (*partner)?), side(1, place)];
            Some(self.changes.get(period)?[place].estimate(sides, confidence))
        };
        let changes = self.partners.iter().enumerate().map(change);
        changes.map(|change| change.unwrap_or(Estimate::ABSENT)).collect()
    }
}

/// The other side takes the base's seed, replications and confidence, since pairs need the same.
pub(crate) fn compare(
    mut models: [Model; 2],
    labels: [String; 2],
    control: &Control,
) -> Result<Comparison, Failure> {
    let [base, other] = &mut models;
    if base.time_unit != other.time_unit {
        let error = Diagnostic::error(
            "the two models have different time units, so their results cannot be subtracted",
        );
        return Err(error.help("give both the same `time_unit`").into());
    }
    let (wanted, own) =
        ((base.plan.seed, base.plan.replications, base.plan.confidence), &mut other.plan);
    if wanted != (own.seed, own.replications, own.confidence) {
        (own.seed, own.replications, own.confidence) = wanted;
        let warning = Diagnostic::warning(
            "this side is run with the `seed`, `replications` and `confidence` of the base, so that the runs pair up",
        );
        other.warnings.push(
            warning.at(own.span).help("choose them for both with `--seed` and `--replications`"),
        );
    }
    warmup::settle(models.iter_mut(), control);
    let models = models.map(Arc::new);
    let fail = |side: usize| {
        let sources = &models[side].sources;
        move |fault: Diagnostic| Failure::new(fault, sources)
    };
    let (mut folds, mut pairs) = ([Ok(Fold::default()), Ok(Fold::default())], Pairs::new(&models));
    let mut numbers =
        1..=models.iter().map(|model| precision::first_round(model)).max().unwrap_or(1);
    loop {
        let jobs = numbers.clone().flat_map(|number| [(0, number), (1, number)]);
        run_jobs(
            &models,
            (jobs, 2 * (numbers.end() + 1 - numbers.start())),
            control,
            None,
            |(side, _), outcome| {
                fold_in(&mut folds[side], &outcome, &models[side]);
                outcome.into_iter().for_each(|outcome| pairs.add(side, outcome));
                folds.iter().all(Result::is_ok)
            },
        );
        let folds = [
            folds[0].as_ref().map_err(|fault| fail(0)(fault.clone()))?,
            folds[1].as_ref().map_err(|fault| fail(1)(fault.clone()))?,
        ];
        if folds.iter().any(|fold| fold.replications < *numbers.end()) {
            return Err(interrupted().into());
        }
        let mut results = [
            Results::of(&models[0], folds[0]).map_err(fail(0))?,
            Results::of(&models[1], folds[1]).map_err(fail(1))?,
        ];
        let mut more = None;
        for side in 0..2 {
            more = more
                .max(precision::next_round(&mut results[side], folds[side]).map_err(fail(side))?);
        }
        match more {
            Some(more) => numbers = numbers.end() + 1..=more,
            None => return conclude(results, folds, &pairs, labels).map_err(fail(1)),
        }
    }
}

fn conclude(
    [base, other]: [Results; 2],
    folds: [&Fold; 2],
    pairs: &Pairs,
    labels: [String; 2],
) -> Result<Comparison, Diagnostic> {
    let confidence = &mut Confidence::new(base.model.plan.confidence);
    let mut rows =
        |period: usize, tables: [&Table; 2]| -> Result<Vec<Row<Difference>>, Diagnostic> {
            let columns = [
                formulas::evaluate(&base.model, &folds[0].sheets[period])?,
                formulas::evaluate(&other.model, &folds[1].sheets[period])?,
            ];
            let (outputs, base_outputs) = (&other.model.outputs, &base.model.outputs);
            let [extras, measures] = [
                (&outputs.extras, &base_outputs.extras),
                (&outputs.measures, &base_outputs.measures),
            ]
            .map(|(own, partners)| {
                let mut change = |measure: &crate::model::Measure| {
                    let partner = partners.iter().find(|partner| partner.name == measure.name)?;
                    let [base, other] = [(0, partner), (1, measure)]
                        .map(|(side, measure)| &columns[side][measure.formula as usize]);
                    let mut paired = Paired::default();
                    base.iter().zip(other).for_each(|(&base, &other)| paired.add([base, other]));
                    let sides = [base, other].map(|side| Spread::of(side.iter().copied()));
                    Some(paired.estimate(sides, confidence))
                };
                own.iter().map(|measure| change(measure).unwrap_or(Estimate::ABSENT)).collect()
            });
            let standard = pairs.estimates(period, folds, confidence);
            let changes = Table { standard, extras, measures };
            let bases: HashMap<String, Estimate> =
                tables[0].rows(&base.model).map(|row| (row.name, row.value)).collect();
            let paired = tables[1].rows(&other.model).zip(changes.rows(&other.model)).map(
                |(row, change)| {
                    let base = bases.get(&row.name).copied().unwrap_or(Estimate::ABSENT);
                    Row {
                        value: Difference { base, other: row.value, change: change.value },
                        name: row.name,
                        dimension: row.dimension,
                    }
                },
            );
            let mut rows: Vec<_> = paired.collect();
            let known: HashSet<String> = rows.iter().map(|row| row.name.clone()).collect();
            rows.extend(tables[0].rows(&base.model).filter(|row| !known.contains(&row.name)).map(
                |row| Row {
                    value: Difference {
                        base: row.value,
                        other: Estimate::ABSENT,
                        change: Estimate::ABSENT,
                    },
                    name: row.name,
                    dimension: row.dimension,
                },
            ));
            Ok(rows)
        };
    let whole = rows(0, [&base.whole, &other.whole])?;
    let mut profile = Vec::new();
    for (period, (a, b)) in base
        .profile
        .iter()
        .zip(&other.profile)
        .enumerate()
        .take_while(|(_, (a, b))| (a.from, a.to) == (b.from, b.to))
    {
        profile.push(Slice {
            from: a.from,
            to: a.to,
            table: rows(period + 1, [&a.table, &b.table])?,
        });
    }
    Ok(Comparison { labels, base, other, rows: whole, profile })
}
