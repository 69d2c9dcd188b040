//! The commands and their flags. They are a public interface: more may be added, and none may go.

use crate::compile::Overrides;
use crate::experiment::{Axis, Control, Study};
use crate::report::Format;
use clap::{Args, Parser, Subcommand};
use std::path::PathBuf;

/// Simulate queueing networks, and get answers with error bars.
#[derive(Parser)]
#[command(name = "qsim", version, max_term_width = 100)]
#[command(after_help = "Example:\n  qsim example clinic > clinic.qsim\n  qsim run clinic.qsim")]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Run a model, and print its results and the verdict on each `expect`
    #[command(
        after_help = "Example:\n  qsim run clinic.qsim --set nurses=4 --until \"2 days\" --records visits.csv"
    )]
    Run(Run),
    /// Report errors and warnings without running, and each node's load where it is known
    #[command(after_help = "Example:\n  qsim check clinic.qsim")]
    Check(Check),
    /// Run every model that has an `expect`; succeed only if there was one and all pass
    #[command(after_help = "Example:\n  qsim test models/")]
    Test(Test),
    /// Run a model for every combination of some parameters, on common random numbers
    #[command(
        after_help = "Example:\n  qsim sweep clinic.qsim --vary nurses=2..6 --minimise nurses"
    )]
    Sweep(Sweep),
    /// Show what a change does: paired differences, with intervals
    #[command(
        after_help = "Examples:\n  qsim compare old.qsim new.qsim\n  qsim compare clinic.qsim --set nurses=4\n  qsim compare clinic.qsim --rev HEAD~1"
    )]
    Compare(Compare),
    /// Join the parts that `--shard` wrote into the output of the unsharded command
    #[command(
        after_help = "Example:\n  qsim run clinic.qsim --shard 1/2 --out 1.part\n  qsim run clinic.qsim --shard 2/2 --out 2.part\n  qsim merge 1.part 2.part"
    )]
    Merge(Merge),
    /// Rewrite models in the one canonical layout, keeping comments
    #[command(after_help = "Example:\n  qsim fmt --check models/")]
    Fmt(Fmt),
    /// Build a model and look inside its run, a line at a time; `qsim` alone does the same
    #[command(after_help = "Example:\n  qsim repl clinic.qsim")]
    Repl {
        /// A model to start from
        file: Option<PathBuf>,
    },
    /// List the built-in examples, or print one
    #[command(after_help = "Example:\n  qsim example clinic | qsim run -")]
    Example {
        /// The example, or the data file of one
        name: Option<String>,
    },
    /// Print a script that completes qsim's commands in a shell
    #[command(
        after_help = "Example:\n  qsim completions bash > ~/.local/share/bash-completion/completions/qsim"
    )]
    Completions { shell: clap_complete::Shell },
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, as in `nurses=4`")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

fn shard(text: &str) -> Result<(u64, u64), String> {
    let numbers = text
        .split_once('/')
        .and_then(|(k, n)| Some((k.trim().parse().ok()?, n.trim().parse().ok()?)));
    numbers
        .filter(|&(k, n)| 1 <= k && k <= n && n <= 1_000_000)
        .ok_or("write K/N with K from 1 to N, as in `2/8`; N is a million at most".to_owned())
}

#[derive(Args, Clone, Debug, Default)]
pub(crate) struct Changes {
    /// Change a parameter; a string needs no quotes
    #[arg(long, value_name = "NAME=EXPR", value_parser = assignment)]
    pub set: Vec<(String, String)>,
    /// When the run ends, as in 1000 or "2 days"
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    pub until: Option<String>,
    /// Stop when this many customers are completed
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub customers: Option<String>,
    /// Where results begin, or `auto`
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    pub warmup: Option<String>,
    /// How long to go on after the end, for those who are still inside
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    pub cooldown: Option<String>,
    /// How many independent runs
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub replications: Option<String>,
    /// Which random numbers
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub seed: Option<String>,
    /// Add replications until half-widths are within this share of their values
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    pub precision: Option<String>,
}

impl Changes {
    pub fn overrides(&self) -> Overrides {
        let flags = [
            ("until", &self.until),
            ("customers", &self.customers),
            ("warmup", &self.warmup),
            ("cooldown", &self.cooldown),
            ("replications", &self.replications),
            ("seed", &self.seed),
            ("precision", &self.precision),
        ];
        let run = flags
            .into_iter()
            .filter_map(|(name, text)| Some((name.to_owned(), text.clone()?)))
            .collect();
        Overrides { params: self.set.clone(), run }
    }
}

/// The flags of every command that runs a model.
#[derive(Args, Clone, Debug)]
pub(crate) struct Running {
    #[command(flatten)]
    pub changes: Changes,
    /// How many threads; it changes no result [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// The most customers that may be inside at once
    #[arg(long, value_name = "N", default_value_t = 20_000_000, value_parser = clap::value_parser!(u64).range(1..=2_000_000_000))]
    pub max_population: u64,
    /// How results are printed
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

impl Running {
    pub fn control(&self) -> Control {
        Control::new(self.threads.map_or(0, usize::from), self.max_population)
    }
}

#[derive(Args, Clone, Debug)]
pub(crate) struct Sharding {
    /// Do only share K of N of the work, for `qsim merge` to join
    #[arg(long, value_name = "K/N", value_parser = shard, requires = "out")]
    pub shard: Option<(u64, u64)>,
    /// Where a shard writes its part
    #[arg(long, value_name = "PART", requires = "shard")]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Run {
    /// The model, or `-` for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub running: Running,
    /// Write a row for each visit in the window
    #[arg(long, value_name = "FILE.csv", conflicts_with = "shard")]
    pub records: Option<PathBuf>,
    /// Also write a page of HTML with the answer and pictures, which opens offline
    #[arg(long, value_name = "FILE.html", conflicts_with = "shard")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub sharding: Sharding,
}

/// What `qsim sweep` and `:sweep` share.
#[derive(Args, Clone, Debug)]
pub(crate) struct Sweeping {
    /// A parameter and its values: n=1..6, x=0.5..0.9:0.1 or rule=a,b
    #[arg(long, value_name = "NAME=VALUES", required = true)]
    pub vary: Vec<Axis>,
    /// A result to show; several may be given [default: measures, and what `expect` names]
    #[arg(long, value_name = "RESULT", value_delimiter = ',')]
    pub show: Vec<String>,
    /// Mark the point with the least of this result, measure or parameter, among those that pass
    #[arg(long, value_name = "NAME", alias = "minimize")]
    pub minimise: Option<String>,
    /// Likewise, the point with the most
    #[arg(long, value_name = "NAME", alias = "maximize", conflicts_with = "minimise")]
    pub maximise: Option<String>,
    #[command(flatten)]
    pub running: Running,
}

impl Sweeping {
    pub fn study(&self) -> Study {
        Study {
            overrides: self.running.changes.overrides(),
            axes: self.vary.clone(),
            show: self.show.clone(),
            minimise: self.minimise.clone().or(self.maximise.clone()),
            maximises: self.maximise.is_some(),
        }
    }
}

#[derive(Args)]
pub(crate) struct Sweep {
    /// The model, or `-` for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub sweeping: Sweeping,
    /// Also write a page of HTML with the answer and pictures, which opens offline
    #[arg(long, value_name = "FILE.html", conflicts_with = "shard")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub sharding: Sharding,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("change").args(["other", "rev", "set"]).multiple(true).required(true))]
pub(crate) struct Compare {
    /// The model. Alone, it is compared with itself as `--set` changes it
    pub file: PathBuf,
    /// A second model; the first is then the base, and `--set` changes both
    pub other: Option<PathBuf>,
    /// Take the base, with the files that it reads, from this git revision; `--set` changes both
    #[arg(long, value_name = "REVISION", conflicts_with = "other")]
    pub rev: Option<String>,
    /// Also write a page of HTML with the answer and pictures, which opens offline
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Args)]
pub(crate) struct Merge {
    /// One from each shard, in any order
    #[arg(value_name = "PART", required = true)]
    pub parts: Vec<String>,
    /// How results are printed [default: as the shards were told]
    #[arg(long, value_enum)]
    pub format: Option<Format>,
    /// Also write a page of HTML with the answer and pictures, which opens offline
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Check {
    /// Models, folders of them, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub changes: Changes,
}

#[derive(Args)]
pub(crate) struct Test {
    /// Models, or folders to look for them in
    #[arg(value_name = "FILE-OR-FOLDER", required = true)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Args)]
pub(crate) struct Fmt {
    /// Models, folders of them, or `-` to format standard input to standard output
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Change nothing, and fail if anything would change
    #[arg(long)]
    pub check: bool,
}
