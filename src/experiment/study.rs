//! A model at every point of a sweep. A plain run is a study with no axes, and so one point.

use super::sweep::{Sweep, check_names};
use super::vary::MOST_POINTS;
use super::{Axis, Control, Findings, Results, batch, warmup};
use crate::compile::{Overrides, Program, compile};
use crate::diagnostic::{Diagnostic, Failure, Sources};
use crate::model::Model;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Study {
    pub overrides: Overrides,
    pub axes: Vec<Axis>,
    /// The results to show for each point.
    pub show: Vec<String>,
    pub minimise: Option<String>,
    /// Whether the best point has the most of `minimise`, and not the least.
    #[serde(default)]
    pub maximises: bool,
}

/// The points of a study, compiled.
pub(super) struct Points {
    /// For each point, its value on each axis, and its place in `models` or why it has none.
    pub each: Vec<(Vec<String>, Result<usize, Failure>)>,
    pub models: Vec<Model>,
}

/// An error that points at what was typed for a flag.
pub(crate) fn of_flag(flag: &str, text: &str, error: Diagnostic) -> Failure {
    let mut sources = Sources::default();
    let span = crate::diagnostic::Span {
        file: sources.add_argument(flag, text),
        start: 0,
        end: text.len() as u32,
    };
    Failure::new(error.at(span), &sources)
}

impl Study {
    /// The flag that asked for a best point, and what it named.
    pub fn goal(&self) -> Option<(&'static str, &String)> {
        Some((if self.maximises { "--maximise" } else { "--minimise" }, self.minimise.as_ref()?))
    }

    /// The last axis changes fastest. It fails only if no point compiles.
    pub(super) fn compile(&self, program: &Program) -> Result<Points, Failure> {
        let mut combinations: Vec<Vec<String>> = vec![Vec::new()];
        for (place, axis) in self.axes.iter().enumerate() {
            let is_repeated = self.axes[..place]
                .iter()
                .map(|axis| &axis.name)
                .chain(self.overrides.params.iter().map(|param| &param.0))
                .any(|name| *name == axis.name);
            let error = match () {
                () if is_repeated => Diagnostic::error(format!("`{}` is given twice", axis.name))
                    .help("give all its values in one `--vary`"),
                () if combinations.len() * axis.values.len() > MOST_POINTS => {
                    Diagnostic::error("the sweep has more than 100,000 points")
                        .help("take larger steps")
                }
                () => {
                    combinations = combinations
                        .iter()
                        .flat_map(|start| {
                            axis.values
                                .iter()
                                .map(|value| [&start[..], std::slice::from_ref(value)].concat())
                        })
                        .collect();
                    continue;
                }
            };
            return Err(of_flag("--vary", &axis.name, error));
        }
        let mut points = Points { each: Vec::new(), models: Vec::new() };
        for values in combinations {
            let mut overrides = self.overrides.clone();
            overrides
                .params
                .extend(self.axes.iter().map(|axis| axis.name.clone()).zip(values.iter().cloned()));
            let place = compile(program, &overrides)
                .map(|model| points.models.push(model))
                .map(|()| points.models.len() - 1);
            points.each.push((values, place));
        }
        if let (true, Some((_, Err(failure)))) = (points.models.is_empty(), points.each.first()) {
            return Err(failure.clone());
        }
        check_names(self, &points.models)?;
        Ok(points)
    }

    /// Compiles every point, which also reads every file that the study needs.
    pub fn check(&self, program: &Program) -> Result<(), Failure> {
        self.compile(program).map(drop)
    }

    pub fn run(&self, program: &Program, control: &Control) -> Result<Findings, Failure> {
        let Points { each, mut models } = self.compile(program)?;
        warmup::settle(models.iter_mut(), control);
        let models: Vec<Arc<Model>> = models.into_iter().map(Arc::new).collect();
        let results = batch::run_all(&models, control, None);
        if control.is_cancelled.load(std::sync::atomic::Ordering::Relaxed) {
            return Err(super::replication::interrupted().into());
        }
        self.conclude(each, &models, results)
    }

    pub(super) fn conclude(
        &self,
        points: Vec<(Vec<String>, Result<usize, Failure>)>,
        models: &[Arc<Model>],
        results: Vec<Result<Results, Diagnostic>>,
    ) -> Result<Findings, Failure> {
        // The models are in the order of their points.
        let mut results = results
            .into_iter()
            .zip(models)
            .map(|(results, model)| results.map_err(|fault| Failure::new(fault, &model.sources)));
        let lost = || Err(super::replication::interrupted().into());
        let mut points = points.into_iter().map(|(values, place)| {
            (values, place.and_then(|_| results.next().unwrap_or_else(lost)))
        });
        if self.axes.is_empty() {
            return points.next().map_or_else(lost, |point| point.1).map(Findings::Run);
        }
        Ok(Findings::Sweep(Sweep::of(self, points.collect())))
    }
}
