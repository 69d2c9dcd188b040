//! The results at every point of a sweep, and the best of them.

use super::study::of_flag;
use super::{Results, Study, Table, Verdict};
use crate::diagnostic::{Diagnostic, Failure, nearest};
use crate::model::{Expr, Input, Metric, Model, Quantity, Read, Scope, Stat, Type};

pub(crate) struct Point {
    /// As they were given, one for each axis.
    pub values: Vec<String>,
    pub results: Result<Results, Failure>,
}

pub(crate) struct Sweep {
    pub study: Study,
    pub points: Vec<Point>,
    /// The results to show: those asked for, or else those that the model cares about.
    pub shown: Vec<String>,
    /// The point with the least of `minimise`, among those whose expectations all pass.
    pub best: Option<usize>,
    /// Points that would be better, and whose expectations were undecided but not failed.
    pub undecided: Vec<usize>,
}

fn names(model: &Model) -> impl Iterator<Item = String> + '_ {
    let own = model
        .outputs
        .extras
        .iter()
        .chain(&model.outputs.measures)
        .map(|measure| measure.name.clone());
    own.chain(model.standard_results().map(|(scope, metric)| model.result_name(scope, metric)))
}

/// Before anything runs: `--show` and `--minimise` must name something that some point has.
pub(super) fn check_names(study: &Study, models: &[Model]) -> Result<(), Failure> {
    let asked = study.show.iter().map(|name| ("--show", name)).chain(study.goal());
    for (flag, name) in asked {
        let params = |model: &'_ Model| -> Vec<String> {
            let numbers =
                model.params.iter().filter(|param| flag != "--show" && param.ty != Type::Text);
            numbers.map(|param| param.name.clone()).collect()
        };
        if !models
            .iter()
            .any(|model| params(model).contains(name) || names(model).any(|known| known == *name))
        {
            let known: Vec<String> = models
                .iter()
                .take(1)
                .flat_map(|model| names(model).take(50_000).chain(params(model)))
                .collect();
            let longer = known.iter().map(String::as_str).find(|known| {
                known
                    .strip_prefix(name.as_str())
                    .is_some_and(|rest| rest.starts_with('.') || name.contains('.'))
            });
            let near = longer.or_else(|| nearest(name, known.iter().map(String::as_str)));
            let help = near.map_or(
                "`qsim run --format csv` lists the results; for a formula, add a `measure`"
                    .to_owned(),
                |near| format!("did you mean `{near}`?"),
            );
            return Err(of_flag(
                flag,
                name,
                Diagnostic::error(format!("the model has no result `{name}`")).help(help),
            ));
        }
    }
    Ok(())
}

/// The measures and the results that expectations name; with neither, the waits and utilisations.
pub(crate) fn headline_names(model: &Model) -> Vec<String> {
    let outputs = &model.outputs;
    let mut names: Vec<String> =
        outputs.measures.iter().map(|measure| measure.name.clone()).collect();
    for expr in outputs.expected() {
        expr.walk(&mut |inner| {
            if let Expr::Read(Read::Input(input)) = inner
                && let Input::Result(scope, metric) = outputs.inputs[*input as usize]
                && Metric::listed(&model.place(scope.place).kind, scope.class.is_some())
                    .contains(&metric)
            {
                let name = model.result_name(scope, metric);
                names.extend((!names.contains(&name)).then_some(name));
            }
        });
    }
    if names.is_empty() {
        let metrics = [Metric::Time(Quantity::Waiting, Stat::Mean), Metric::Utilisation];
        let scopes = model.stations().into_iter().take(4).map(|place| Scope { place, class: None });
        names.extend(
            scopes.flat_map(|scope| metrics.map(|metric| model.result_name(scope, metric))),
        );
        names.push("system.sojourn_time.mean".to_owned());
    }
    names
}

fn value_of(name: &str, model: &Model, table: &Table) -> Option<f64> {
    match model.params.iter().find(|param| param.name == name) {
        Some(param) => Some(param.value),
        None => table.find(name, model)?.value.value,
    }
}

impl Sweep {
    pub(super) fn of(study: &Study, points: Vec<(Vec<String>, Result<Results, Failure>)>) -> Self {
        let points: Vec<Point> =
            points.into_iter().map(|(values, results)| Point { values, results }).collect();
        let sound = || {
            points
                .iter()
                .enumerate()
                .filter_map(|(index, point)| Some((index, point.results.as_ref().ok()?)))
        };
        let mut shown = study.show.clone();
        if let (true, Some((_, first))) = (shown.is_empty(), sound().next()) {
            shown = headline_names(&first.model);
            let is_result = |name: &String| first.whole.find(name, &first.model).is_some();
            shown.extend(
                study.minimise.clone().filter(|name| !shown.contains(name) && is_result(name)),
            );
        }
        let scored = |verdict: Verdict| {
            let points = sound().filter(move |(_, results)| results.verdict() == verdict);
            points.filter_map(|(index, results)| {
                let value = value_of(study.minimise.as_ref()?, &results.model, &results.whole)?;
                Some((index, if study.maximises { -value } else { value }))
            })
        };
        let best = scored(Verdict::Pass).min_by(|a, b| a.1.total_cmp(&b.1));
        let undecided = scored(Verdict::Undecided)
            .filter(|point| best.is_none_or(|best| point.1 < best.1))
            .map(|point| point.0)
            .collect();
        Self { study: study.clone(), shown, best: best.map(|best| best.0), undecided, points }
    }

    /// `nurses=3, rule=a`
    pub fn label(&self, point: usize) -> String {
        let each = self
            .study
            .axes
            .iter()
            .zip(&self.points[point].values)
            .map(|(axis, value)| format!("{}={value}", axis.name));
        each.collect::<Vec<_>>().join(", ")
    }
}
