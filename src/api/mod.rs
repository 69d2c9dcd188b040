//! What other programs may use. It is small, because every item in it must be kept.

mod results;
mod simulation;

use crate::compile::{Overrides, Program, compile};
use crate::diagnostic::{Diagnostic, Failure, Sources};
use crate::experiment::{self, Control};
use crate::input::{self, Loader};
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

pub use results::Results;
pub use simulation::{Record, Simulation};

/// The mistakes in a model, or a fault in its run.
///
/// It displays as the command line shows it, with the source quoted and without colour.
pub struct Error(Box<Failure>);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.0.render(false).trim_end())
    }
}

/// As [`fmt::Display`], so that a `main` which returns it prints something readable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl Error {
    fn of(failure: impl Into<Failure>) -> Self {
        Self(Box::new(failure.into()))
    }
}

/// A checked model, ready to run.
#[derive(Clone)]
pub struct Model {
    program: Arc<Program>,
    overrides: Overrides,
    compiled: Arc<crate::model::Model>,
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Model").field("network", &self.compiled.network).finish_non_exhaustive()
    }
}

struct NoFiles;

impl Loader for NoFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::Error::other("a model that is given as text has no files"))
    }
}

impl Model {
    /// Checks a model's text. It can reach no file, so `use` and `csv(…)` are errors in it.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::of(Program::from_text(Path::new("model"), text, Arc::new(NoFiles)))
    }

    /// Reads and checks a model's file, and the files that it names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, crate::cli::files::Disk)
    }

    /// As [`Self::load`], with every file coming from `loader`.
    ///
    /// ```
    /// use std::{io, path::Path};
    ///
    /// struct Memory;
    ///
    /// impl qsim::Loader for Memory {
    ///     fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
    ///         match path.to_str() {
    ///             Some("shop.qsim") => Ok(br#"
    ///                 network shop { node till { arrival_times = csv("log.csv"), service = 1 } }
    ///                 run { until = inf }"#.to_vec()),
    ///             Some("log.csv") => Ok(b"time\n1\n2\n5\n".to_vec()),
    ///             _ => Err(io::ErrorKind::NotFound.into()),
    ///         }
    ///     }
    /// }
    ///
    /// let results = qsim::Model::load_with("shop.qsim", Memory)?.run()?;
    /// assert_eq!(results.get("till.served").unwrap().value, Some(3.0));
    /// # Ok::<(), qsim::Error>(())
    /// ```
    pub fn load_with(
        path: impl AsRef<Path>,
        loader: impl Loader + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        Self::of(Program::load(path.as_ref(), Arc::new(loader)))
    }

    fn of(program: Result<Program, Failure>) -> Result<Self, Error> {
        let (program, overrides) = (Arc::new(program.map_err(Error::of)?), Overrides::default());
        let compiled = Arc::new(compile(&program, &overrides).map_err(Error::of)?);
        Ok(Self { program, overrides, compiled })
    }

    /// Changes a parameter, as `--set` does; or, if there is none of that name, a setting of the
    /// `run` block. The value is an expression, such as `4` or `"2 days"`. After an error the model
    /// is as it was.
    ///
    /// ```
    /// let mut model = qsim::Model::parse(
    ///     "param gap = 2
    ///      network m { node desk { interarrival = gap, service = 1 } }
    ///      run { until = 100 }",
    /// )?;
    /// model.set("gap", 10)?;
    /// model.set("until", 55)?;
    /// assert!(model.set("gap", -1).is_err());
    /// assert_eq!(model.run()?.get("desk.served").unwrap().value, Some(5.0));
    /// # Ok::<(), qsim::Error>(())
    /// ```
    pub fn set(&mut self, name: &str, value: impl fmt::Display) -> Result<(), Error> {
        let mut overrides = self.overrides.clone();
        let is_param = self.compiled.params.iter().any(|param| param.name == name);
        let is_of_run =
            crate::compile::settings::find(crate::syntax::tree::BlockKind::Run, name).is_some();
        let list = if is_of_run && !is_param { &mut overrides.run } else { &mut overrides.params };
        list.retain(|earlier| earlier.0 != name);
        list.push((name.to_owned(), value.to_string()));
        self.compiled = Arc::new(compile(&self.program, &overrides).map_err(Error::of)?);
        self.overrides = overrides;
        Ok(())
    }

    /// Runs the whole experiment, on all cores.
    pub fn run(&self) -> Result<Results, Error> {
        experiment::run((*self.compiled).clone(), &Control::default(), None)
            .map(Results::of)
            .map_err(Error::of)
    }

    /// One replication, counted from 1, at time 0. It is the same one that [`Self::run`] runs under
    /// that number, but `warmup = auto` counts as no warm-up in it.
    pub fn simulation(&self, replication: u64) -> Simulation<'_> {
        Simulation::new(self, replication)
    }

    fn fault(&self, fault: Diagnostic) -> Error {
        Error::of(Failure::new(fault, &self.compiled.sources))
    }
}

/// A model's text in the canonical layout, as `qsim fmt` writes it.
///
/// ```
/// assert_eq!(qsim::format("run{until=10}")?, "run { until = 10 }\n");
/// # Ok::<(), qsim::Error>(())
/// ```
pub fn format(text: &str) -> Result<String, Error> {
    let (text, mut sources) =
        (input::decode(text.as_bytes()).map_err(Error::of)?, Sources::default());
    crate::syntax::format(&text, sources.add("model", &text))
        .map_err(|diagnostics| Error::of(Failure { diagnostics, sources }))
}
