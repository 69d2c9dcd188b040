//! The results of an experiment, by name.

use crate::diagnostic::Diagnostic;
use crate::experiment::{self, Findings, Verdict};
use crate::report::{self, Format};
use crate::stats::Estimate;
use std::fmt;

/// What the replications of a model came to. It displays as the table of `qsim run`.
#[derive(Clone)]
pub struct Results(experiment::Results);

impl Results {
    pub(super) fn of(results: experiment::Results) -> Self {
        Self(results)
    }

    /// A result or a measure, such as `desk.waiting_time.mean`, in the model's time unit. It is
    /// `None` if the model has nothing of that name.
    pub fn get(&self, name: &str) -> Option<Estimate> {
        self.0.whole.find(name, &self.0.model).map(|row| row.value)
    }

    /// Every result and measure, with its name.
    pub fn iter(&self) -> impl Iterator<Item = (String, Estimate)> + '_ {
        self.0.whole.rows(&self.0.model).map(|row| (row.name, row.value))
    }

    /// The text of each `expect`, with its verdict.
    pub fn expectations(&self) -> impl Iterator<Item = (&str, Verdict)> {
        let each = self.0.model.outputs.expectations.iter().zip(&self.0.judgements);
        each.map(|(expectation, judgement)| (expectation.text.as_str(), judgement.verdict))
    }

    /// What the checker and the run found amiss, a sentence each. Show these with any result.
    pub fn warnings(&self) -> impl Iterator<Item = String> + '_ {
        self.0.warnings().map(Diagnostic::sentence)
    }

    /// All of it, tracks and profile too, as `qsim run --format json` prints it.
    pub fn to_json(&self) -> String {
        self.render(Format::Json)
    }

    fn render(&self, format: Format) -> String {
        report::render(&Findings::Run(self.0.clone()), format, false)
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.render(Format::Table).trim_end())
    }
}

impl fmt::Debug for Results {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
