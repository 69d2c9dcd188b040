//! Reading from the file system and from standard input.

use crate::compile::Program;
use crate::diagnostic::{Diagnostic, Failure};
use crate::input::{self, Loader};
use crate::syntax::tree::{BlockKind, Item, ItemKind};
use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// More than any model, or any stream, may have. The checker then says which limit was passed.
const MOST_STREAMED: u64 = 64 << 20;
const MOST_DATA: u64 = 2 << 30;

/// The files of this machine.
pub(crate) struct Disk;

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

fn read_at_most(source: impl Read, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(most + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > most {
        return Err(io::Error::other(
            "it is too large: a model has 16 MiB of text at most, and a data file 2 GiB",
        ));
    }
    Ok(bytes)
}

impl Loader for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        let is_data = metadata.is_file()
            && metadata.len() <= MOST_DATA
            && path.extension().is_none_or(|ending| ending != "qsim");
        read_at_most(file, if is_data { MOST_DATA } else { MOST_STREAMED })
    }
}

pub(crate) fn cannot_read(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot read `{}`: {}", path.display(), input::cause(error)))
        .help("check the name")
}

/// The bytes of a file, or of standard input for `-`.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let bytes = if is_standard_input(path) {
        read_at_most(io::stdin(), MOST_STREAMED)
    } else {
        Disk.read(path)
    };
    bytes.map_err(|error| cannot_read(path, &error))
}

/// What a message calls a file.
pub(super) fn shown(path: &Path) -> &Path {
    if is_standard_input(path) { Path::new("<stdin>") } else { path }
}

type Loaded = Result<Program, Failure>;

pub(crate) fn load(path: &Path) -> Loaded {
    if is_standard_input(path) {
        return Program::from_text(shown(path), &input::decode(&read(path)?)?, Arc::new(Disk));
    }
    Program::load(path, Arc::new(Disk))
}

/// The paths themselves, but for each folder the `.qsim` files below it, in order. Hidden folders
/// and links to folders are passed over.
pub(super) fn models_in(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Diagnostic> {
    let (mut found, mut pending) = (Vec::new(), paths.iter().rev().cloned().collect::<Vec<_>>());
    while let Some(path) = pending.pop() {
        if !path.is_dir() {
            found.push(path);
            continue;
        }
        let entries = path
            .read_dir()
            .and_then(|entries| entries.collect::<io::Result<Vec<_>>>())
            .map_err(|error| cannot_read(&path, &error))?;
        let is_wanted =
            |entry: &std::fs::DirEntry| match entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                true => !entry.file_name().to_string_lossy().starts_with('.'),
                false => {
                    entry.path().extension().is_some_and(|ending| ending == "qsim")
                        && !entry.path().is_dir()
                }
            };
        let mut inside: Vec<PathBuf> =
            entries.into_iter().filter(is_wanted).map(|entry| entry.path()).collect();
        inside.sort();
        inside
            .iter_mut()
            .for_each(|path| *path = path.strip_prefix(".").unwrap_or(path).to_owned());
        pending.extend(inside.into_iter().rev());
    }
    Ok(found)
}

/// Each model among the paths, read. A file that has no network, and that another of them uses, is
/// no model but a part of one.
pub(super) fn programs_in(paths: &[PathBuf]) -> Result<Vec<(PathBuf, Loaded)>, Diagnostic> {
    let mut all: Vec<_> =
        models_in(paths)?.into_iter().map(|path| (path.clone(), load(&path))).collect();
    let programs = all.iter().filter_map(|(_, program)| program.as_ref().ok());
    let used = programs
        .flat_map(|program| program.files().into_keys().filter(|file| file != program.path()));
    let used: HashSet<PathBuf> = used.filter_map(|file| file.canonicalize().ok()).collect();
    let is_network = |item: &Item| matches!(&item.kind, ItemKind::Block(block) if block.kind == BlockKind::Network);
    all.retain(|(path, program)| {
        let is_partial =
            program.as_ref().is_ok_and(|program| !program.items.iter().any(is_network));
        !(is_partial && path.canonicalize().is_ok_and(|path| used.contains(&path)))
    });
    Ok(all)
}

/// A file that is open only while it is being read, since a merge may have more parts than a
/// process may have open files.
pub(super) struct Sipped {
    path: PathBuf,
    position: u64,
}

impl Sipped {
    pub fn open(path: &str) -> BufReader<Self> {
        BufReader::with_capacity(1 << 15, Self { path: path.into(), position: 0 })
    }
}

impl Read for Sipped {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(self.position))?;
        file.read(buffer).inspect(|&count| self.position += count as u64)
    }
}
