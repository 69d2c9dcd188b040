//! A model's files, read and parsed: the main one, those that it `use`s, and its data.

use crate::diagnostic::{Diagnostic, Failure, Sources, Span};
use crate::input::{self, Loader, Request};
use crate::syntax::{self, tree::Item, tree::ItemKind};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MOST_TEXT: usize = 16 << 20;
const MOST_DEPTH: usize = 64;

/// The values of a column in the model's time unit, and whether they are times.
type Column = (Arc<[f64]>, bool);

/// It can be compiled many times, with different parameters, and reads each file once.
pub(crate) struct Program {
    pub sources: Sources,
    /// Those of a used file stand in place of its `use`.
    pub items: Vec<Item>,
    /// Of each source, for finding the files that it names.
    paths: Vec<PathBuf>,
    /// The same paths, for telling whether a file is among them.
    tidied: HashSet<PathBuf>,
    /// Of all the sources together.
    bytes: usize,
    loader: Arc<dyn Loader + Send + Sync>,
    files: Mutex<BTreeMap<PathBuf, Arc<[u8]>>>,
    /// By the bits of the time unit too, so that the points of a sweep share one copy of each.
    columns: Mutex<HashMap<(PathBuf, Request, u64), Column>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The same for two ways of writing one path, as far as the text can tell.
fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => _ = tidy.pop(),
            _ => tidy.push(part),
        }
    }
    tidy
}

impl Program {
    pub fn load(path: &Path, loader: Arc<dyn Loader + Send + Sync>) -> Result<Self, Failure> {
        let program = Self::empty(loader);
        let text = program.read_text(path)?;
        program.with_main(path, &text)
    }

    /// `path` names the text in messages, and its folder is where other files are looked for.
    pub fn from_text(
        path: &Path,
        text: &str,
        loader: Arc<dyn Loader + Send + Sync>,
    ) -> Result<Self, Failure> {
        Self::empty(loader).with_main(path, &input::decode(text.as_bytes())?)
    }

    fn empty(loader: Arc<dyn Loader + Send + Sync>) -> Self {
        let (files, columns) = Default::default();
        Self {
            sources: Sources::default(),
            items: Vec::new(),
            paths: Vec::new(),
            tidied: HashSet::new(),
            bytes: 0,
            loader,
            files,
            columns,
        }
    }

    fn with_main(mut self, path: &Path, text: &str) -> Result<Self, Failure> {
        let mut diagnostics = Vec::new();
        self.add(path, text, &mut Vec::new(), &mut diagnostics);
        if diagnostics.is_empty() {
            Ok(self)
        } else {
            Err(Failure { diagnostics, sources: self.sources })
        }
    }

    /// Every file that has been read so far, as it is stored.
    pub fn files(&self) -> BTreeMap<PathBuf, Arc<[u8]>> {
        locked(&self.files).clone()
    }

    pub fn path(&self) -> &Path {
        &self.paths[0]
    }

    fn read(&self, path: &Path) -> Result<Arc<[u8]>, Diagnostic> {
        if let Some(bytes) = locked(&self.files).get(path) {
            return Ok(bytes.clone());
        }
        let bytes: Arc<[u8]> = self.loader.read(path).map(Arc::from).map_err(|error| {
            let (cause, help) = match error.kind() {
                std::io::ErrorKind::NotFound if self.paths.is_empty() => (
                    "there is no such file".to_owned(),
                    "check the name; `qsim example` lists models to start from",
                ),
                std::io::ErrorKind::NotFound => (
                    "there is no such file".to_owned(),
                    "a file is looked for from the folder of the model that names it",
                ),
                _ => (input::cause(&error), "name a file that can be read"),
            };
            Diagnostic::error(format!("cannot read `{}`: {cause}", path.display())).help(help)
        })?;
        locked(&self.files).insert(path.to_owned(), bytes.clone());
        Ok(bytes)
    }

    fn read_text(&self, path: &Path) -> Result<String, Diagnostic> {
        let bytes = self.read(path)?;
        // UTF-16 takes two bytes for each of ours.
        if bytes.len() > 2 * MOST_TEXT + 2 {
            return Err(too_much_text());
        }
        input::decode(&bytes).map_err(|error| Diagnostic {
            message: format!("{}: {}", path.display(), error.message),
            ..error
        })
    }

    fn beside(&self, file: u32, name: &str) -> PathBuf {
        // What is typed on the command line or at the prompt counts as part of the main file.
        let from = self.paths.get(file as usize).unwrap_or(&self.paths[0]);
        from.parent().unwrap_or(Path::new("")).join(name)
    }

    fn add(
        &mut self,
        path: &Path,
        text: &str,
        users: &mut Vec<PathBuf>,
        errors: &mut Vec<Diagnostic>,
    ) {
        self.bytes += text.len();
        if self.bytes > MOST_TEXT {
            self.paths.extend(self.paths.is_empty().then(|| path.to_owned()));
            return errors.push(too_much_text());
        }
        let file = self.sources.add(&path.display().to_string(), text);
        self.paths.push(path.to_owned());
        self.tidied.insert(tidy(path));
        users.push(tidy(path));
        for item in syntax::parse_items(text, file)
            .map_err(|found| errors.extend(found))
            .unwrap_or_default()
        {
            match &item.kind {
                ItemKind::Use { path } => {
                    self.add_used(self.beside(file, &path.text), path.span, users, errors)
                }
                _ => self.items.push(item),
            }
        }
        users.pop();
    }

    fn add_used(
        &mut self,
        path: PathBuf,
        span: Span,
        users: &mut Vec<PathBuf>,
        errors: &mut Vec<Diagnostic>,
    ) {
        if self.bytes > MOST_TEXT || errors.len() >= super::MOST_DIAGNOSTICS {
            return;
        }
        let tidied = tidy(&path);
        if users.contains(&tidied) {
            let error = Diagnostic::error(format!("`{}` uses itself", tidied.display())).at(span);
            errors.push(error.help("move what the files share into one that uses neither"));
        } else if users.len() >= MOST_DEPTH {
            let error =
                Diagnostic::error(format!("files use each other more than {MOST_DEPTH} deep"))
                    .at(span);
            errors.push(error.help("let the main file `use` each of them"));
        } else if !self.tidied.contains(&tidied) {
            match self.read_text(&path) {
                Ok(text) => self.add(&path, &text, users, errors),
                Err(error) => errors.push(error.at(span)),
            }
        }
    }

    /// A column of the data file that the source `file` calls `name`.
    pub(super) fn column(
        &self,
        file: u32,
        name: &str,
        request: Request,
        unit_milliseconds: f64,
    ) -> Result<Column, Diagnostic> {
        let key = (self.beside(file, name), request, unit_milliseconds.to_bits());
        if let Some(column) = locked(&self.columns).get(&key) {
            return Ok(column.clone());
        }
        let input::Column { values, is_time } =
            input::read_column(name, &self.read(&key.0)?, &key.1)?;
        let convert = |value: f64| if is_time { value * 1e3 / unit_milliseconds } else { value };
        let column: Column = (values.into_iter().map(convert).collect(), is_time);
        locked(&self.columns).insert(key, column.clone());
        Ok(column)
    }
}

fn too_much_text() -> Diagnostic {
    Diagnostic::error("the model has more than 16 MiB of text")
        .help("keep long lists in a data file and read them with `csv(…)`; write like nodes as an array, `node lane[n]`")
}
