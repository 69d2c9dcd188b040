//! The file of `--report` and `:report`.

use super::output::Output;
use crate::diagnostic::{Diagnostic, Failure};
use crate::experiment::{Control, Findings};
use crate::report::html::{self, Recipe};
use std::path::{Path, PathBuf};

/// It is opened before the run, so that a bad path wastes no time, and written whole or not at all.
pub(crate) struct Page(Output);

impl Page {
    /// `others` are the files that the command reads, or writes for another purpose.
    pub fn open(path: &Path, others: &[PathBuf]) -> Result<Self, Diagnostic> {
        Output::create(path, others.iter().map(PathBuf::as_path)).map(Self)
    }

    /// It runs some replications again, under `control`.
    pub fn write(
        self,
        findings: &Findings,
        recipe: &Recipe,
        control: &Control,
    ) -> Result<(), Failure> {
        Ok(self.0.finish_with(&html::render(findings, recipe, control)?)?)
    }
}
