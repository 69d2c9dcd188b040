//! The REPL: a model to edit, and a live simulation of it to look inside.

use crate::cli::{Done, files};
use std::path::Path;

pub(crate) fn repl(file: Option<&Path>) -> Done {
    file.map(files::load).transpose()?;
    Ok(false)
}
