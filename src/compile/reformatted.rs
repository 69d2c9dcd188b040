//! Formatting changes no compiled model, however the text was laid out before.

use super::{Overrides, Program, check};
use crate::diagnostic::Sources;
use crate::input::Loader;
use rand::{RngExt, SeedableRng};
use std::path::{Path, PathBuf};
use std::{fs, io, sync::Arc};

struct Files;

impl Loader for Files {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        fs::read(path)
    }
}

/// All of a model, sound or not, but what is about its text: places in it, and quotes from it.
fn compiled(path: &Path, text: &str) -> Option<String> {
    let program = Program::from_text(path, text, Arc::new(Files)).ok()?;
    let checked = check(&program, &Overrides::default(), None);
    let mut model = checked.model;
    (model.sources, model.warnings) = (Sources::default(), Vec::new());
    model.outputs.expectations.iter_mut().for_each(|expectation| expectation.text.clear());
    let arrivals = model.places.iter().flat_map(|place| &place.spec.arrivals);
    let written: Vec<u32> = arrivals.map(|arrival| arrival.written).collect();
    let order: Vec<_> = written.iter().map(|a| written.iter().filter(|b| *b < a).count()).collect();
    let mut shown = format!("{model:?} {order:?} {}", checked.errors.len());
    for offset in ["start: ", "end: ", "written: "] {
        shown = shown.split(offset).map(|rest| rest.trim_start_matches(char::is_numeric)).collect();
    }
    Some(shown)
}

/// The same model with other spaces, and with line ends and comments where a line goes on.
fn scrambled(text: &str, seed: u64) -> String {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut scrambled = String::new();
    for line in text.lines() {
        let (code, rest) = line.split_at(line.find(['#', '"']).unwrap_or(line.len()));
        for word in code.split_whitespace() {
            let goes_on =
                word.ends_with(',') || ["=", "=>", "+", "*", "then", "where"].contains(&word);
            let gaps = [" ", "\t", "  ", "\n", " # why\n\n"];
            scrambled += word;
            scrambled += gaps[random.random_range(0..if goes_on { 5 } else { 3 })];
        }
        scrambled += &format!("{rest}\n");
    }
    scrambled
}

#[test]
fn the_compiled_model_is_the_same() {
    let folders = ["examples", "tests/mistakes/warnings", "tests/mistakes/errors"];
    let files =
        folders.map(|folder| fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)));
    let paths = files.into_iter().flat_map(Result::unwrap).map(|file| file.unwrap().path());
    let paths: Vec<PathBuf> =
        paths.filter(|path| path.extension().is_some_and(|e| e == "qsim")).collect();
    let mut tried = 0;
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let Some(model) = compiled(&path, &text) else { continue };
        for text in (0..5).map(|seed| scrambled(&text, seed)) {
            let formatted = crate::syntax::format(&text, 0).unwrap();
            assert_eq!(compiled(&path, &formatted).unwrap(), model, "{formatted}");
            tried += 1;
        }
    }
    assert!(tried > 400, "{tried}");
}
