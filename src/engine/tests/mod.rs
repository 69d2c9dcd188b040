//! The engine against sequences worked out step by step, and against generated networks.

mod audit;
mod beyond;
pub(crate) mod generate;
mod networks;
mod sequences;

use crate::compile::{Overrides, Program, compile};
use crate::diagnostic::Failure;
use crate::model::Model;
use std::path::Path;
use std::sync::Arc;

pub(crate) fn model(text: &str) -> Result<Model, Failure> {
    let program = Program::from_text(Path::new("test"), text, Arc::new(crate::cli::files::Disk))?;
    compile(&program, &Overrides::default())
}
