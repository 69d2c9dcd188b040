//! What the fuzz targets share: files held in memory, and a writer of models.

mod writer;

use std::{io, path::Path};

pub use writer::model_from;

/// Names and contents.
struct Files(Vec<(&'static str, Vec<u8>)>);

impl qsim::Loader for Files {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let file = self.0.iter().find(|file| Path::new(file.0) == path);
        file.map(|file| file.1.clone()).ok_or(io::ErrorKind::NotFound.into())
    }
}

/// Checks `model.qsim`, which may read `data.csv`. A refusal must be fit to show on a terminal.
pub fn load(model: &[u8], data: &[u8]) -> Option<qsim::Model> {
    let files = Files(vec![("model.qsim", model.to_vec()), ("data.csv", data.to_vec())]);
    qsim::Model::load_with("model.qsim", files).inspect_err(show).ok()
}

pub fn show(error: &qsim::Error) {
    let message = error.to_string();
    assert!(message.contains("help:"), "{message}");
    assert!(!message.contains(|c: char| c.is_control() && c != '\n'), "{message:?}");
}
