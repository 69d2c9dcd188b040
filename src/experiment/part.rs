//! Shards: part of a study's replications written to a file, and the parts merged.
//!
//! A part is lines of JSON: a header, a line for each replication, and a trailer with the SHA-256
//! of all before it. The header holds the model, its data and the flags, so merging needs nothing
//! else. Each number is the bits of its `f64`, and replications are folded in the order of the
//! unsharded run, so the merged output is the same byte for byte.
//!
//! Shard K of N runs every Nth job from the Kth, which gives each a fair share of every point.

use super::batch::{Job, fold_in, run_jobs};
use super::fold::Fold;
use super::replication::{Figures, Outcome, interrupted};
use super::study::{Points, of_flag};
use super::{Control, Findings, Results, Study, warmup};
use crate::compile::Program;
use crate::diagnostic::{Diagnostic, Failure};
use crate::engine::Finish;
use crate::input::{Loader, cause};
use crate::model::Model;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const FORMAT: u32 = 1;

/// What every shard of one study is told to do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Order {
    pub study: Study,
    /// The word of `--format`.
    pub output: String,
    pub max_population: u64,
}

#[derive(Serialize, Deserialize)]
struct Header {
    qsim_part: u32,
    version: String,
    fingerprint: String,
    shard: u64,
    shards: u64,
    order: Order,
    /// The bits of each model's, since pilot runs may have chosen it.
    warmups: Vec<u64>,
    /// What the pilot runs had to say.
    warnings: Vec<Vec<Diagnostic>>,
    path: PathBuf,
    text: String,
    /// The other files, with a character for each byte.
    files: BTreeMap<PathBuf, String>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    /// The standard results and the inputs, for each period.
    figures: Vec<[Vec<u64>; 2]>,
    /// Each state, with its share last.
    tracks: Vec<Vec<Vec<u64>>>,
    finish: Option<Finish>,
    duration: u64,
    deadlock: Option<Vec<u32>>,
    queues: Vec<[u64; 2]>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Line {
    Done(Job, Stored),
    Failed(Job, Diagnostic),
    Sha256(String),
}

impl Stored {
    fn of(outcome: Outcome) -> Self {
        let bits = |values: &[f64]| values.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
        Self {
            figures: outcome
                .figures
                .iter()
                .map(|figures| [bits(&figures.standard), bits(&figures.inputs)])
                .collect(),
            tracks: outcome
                .tracks
                .iter()
                .map(|shares| {
                    shares
                        .iter()
                        .map(|(state, share)| bits(&[&state[..], &[*share]].concat()))
                        .collect()
                })
                .collect(),
            finish: outcome.finish,
            duration: outcome.duration.to_bits(),
            deadlock: outcome.deadlock,
            queues: outcome.queues.iter().map(|ends| ends.map(f64::to_bits)).collect(),
        }
    }

    /// `None` if it does not have the shape of this model's outcomes.
    fn outcome(self, model: &Model, standard: usize) -> Option<Outcome> {
        let values = |bits: &[u64]| bits.iter().copied().map(f64::from_bits).collect::<Vec<_>>();
        let state = |bits: &Vec<u64>| {
            bits.split_last().map(|(share, state)| (values(state), f64::from_bits(*share)))
        };
        let fits = !self.figures.is_empty()
            && self.figures.iter().all(|[results, inputs]| {
                results.len() == standard && inputs.len() == model.outputs.inputs.len()
            })
            && (self.tracks.len(), self.queues.len())
                == (model.outputs.tracks.len(), model.nodes as usize)
            && self.deadlock.iter().flatten().all(|&place| place < model.system());
        fits.then_some(Outcome {
            figures: self
                .figures
                .iter()
                .map(|[standard, inputs]| Figures {
                    standard: values(standard),
                    inputs: values(inputs),
                })
                .collect(),
            tracks: self
                .tracks
                .iter()
                .map(|states| states.iter().map(state).collect())
                .collect::<Option<_>>()?,
            finish: self.finish,
            duration: f64::from_bits(self.duration),
            deadlock: self.deadlock,
            queues: self.queues.iter().map(|ends| ends.map(f64::from_bits)).collect(),
        })
    }
}

fn hex(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

fn jobs(models: &[Arc<Model>]) -> impl Iterator<Item = Job> + Send + '_ {
    models
        .iter()
        .enumerate()
        .flat_map(|(index, model)| (1..=model.plan.replications).map(move |number| (index, number)))
}

/// Runs shard `shard` of `shards`, from 1. An error in writing is the caller's to name.
pub(crate) fn write_part(
    program: &Program,
    order: &Order,
    (shard, shards): (u64, u64),
    control: &Control,
    out: &mut (dyn Write + Send),
) -> Result<io::Result<()>, Failure> {
    let Points { mut models, .. } = order.study.compile(program)?;
    if models.iter().any(|model| model.plan.precision.is_some()) {
        let error = Diagnostic::error(
            "`precision` cannot be sharded, since no shard knows when all have done enough",
        );
        return Err(of_flag(
            "--shard",
            &format!("{shard}/{shards}"),
            error.help("take it out, and choose `--replications`"),
        ));
    }
    let earlier: Vec<usize> = models.iter().map(|model| model.warnings.len()).collect();
    warmup::settle(models.iter_mut(), control);
    let text = program.sources.get(0).map_or(String::new(), |source| source.text.to_string());
    let files = program.files().into_iter().filter(|file| file.0 != program.path());
    let files: BTreeMap<PathBuf, String> = files
        .map(|(path, bytes)| (path, bytes.iter().copied().map(char::from).collect()))
        .collect();
    let version = env!("CARGO_PKG_VERSION").to_owned();
    // Paths are left out, since machines may mount one folder in different places.
    let mut contents: Vec<&String> = files.values().collect();
    contents.sort();
    let fingerprint = hex(Sha256::new_with_prefix(
        serde_json::to_vec(&(&version, order, shards, &text, contents)).unwrap_or_default(),
    ));
    let warmups = models.iter().map(|model| model.plan.warmup.to_bits()).collect();
    let warnings = models
        .iter()
        .zip(earlier)
        .map(|(model, earlier)| model.warnings[earlier..].to_vec())
        .collect();
    let path = program.path().to_owned();
    let header = Header {
        qsim_part: FORMAT,
        version,
        fingerprint,
        shard,
        shards,
        order: order.clone(),
        warmups,
        warnings,
        path,
        text,
        files,
    };

    let (mut hash, mut written) = (Sha256::new(), Ok(()));
    let mut write = |line: serde_json::Result<Vec<u8>>| {
        written = std::mem::replace(&mut written, Ok(())).and_then(|()| {
            let line = [line?, vec![b'\n']].concat();
            hash.update(&line);
            out.write_all(&line)
        });
        written.is_ok()
    };
    write(serde_json::to_vec(&header));
    let models: Vec<Arc<Model>> = models.into_iter().map(Arc::new).collect();
    let count =
        (models.iter().map(|model| model.plan.replications).sum::<u64>() + shards - shard) / shards;
    let own = jobs(&models).skip(shard as usize - 1).step_by(shards as usize);
    run_jobs(&models, (own, count), control, None, |job, outcome| {
        let is_sound = outcome.is_ok();
        write(serde_json::to_vec(&outcome.map_or_else(
            |fault| Line::Failed(job, fault),
            |outcome| Line::Done(job, Stored::of(outcome)),
        ))) && is_sound
    });
    if control.is_cancelled.load(std::sync::atomic::Ordering::Relaxed) {
        return Err(interrupted().into());
    }
    Ok(written.and_then(|()| writeln!(out, "{}", serde_json::to_string(&Line::Sha256(hex(hash)))?)))
}

struct Embedded(BTreeMap<PathBuf, String>);

impl Loader for Embedded {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0
            .get(path)
            .map(|text| text.chars().map(|letter| letter as u8).collect())
            .ok_or(io::ErrorKind::NotFound.into())
    }
}

fn damaged(name: &str) -> Diagnostic {
    Diagnostic::error(format!("the part `{name}` is truncated or damaged"))
        .help("run that shard again")
}

/// Reads a part through, and gives its header if it is whole.
fn verify(name: &str, mut reader: impl BufRead) -> Result<Header, Diagnostic> {
    let unreadable = |error: io::Error| {
        Diagnostic::error(format!("cannot read `{name}`: {}", cause(&error)))
            .help("name the files that `--out` wrote")
    };
    let start = reader.fill_buf().map_err(unreadable)?;
    let Some(rest) = start.strip_prefix(br#"{"qsim_part":"#) else {
        let is_cut = br#"{"qsim_part":"#.starts_with(start);
        return Err(if is_cut {
            damaged(name)
        } else {
            Diagnostic::error(format!("`{name}` is no part"))
                .help("name the files that `--shard K/N --out PART` wrote")
        });
    };
    let format = String::from_utf8_lossy(
        &rest[..rest.iter().take_while(|byte| byte.is_ascii_digit()).count()],
    )
    .into_owned();
    if format.parse().is_ok_and(|format: u64| format != u64::from(FORMAT)) {
        return Err(Diagnostic::error(format!(
            "the part `{name}` has format {format}, and this qsim reads format {FORMAT}"
        ))
        .help("merge it with the qsim that wrote it, or a later one"));
    }
    let (mut first, mut line, mut hash) = (Vec::new(), Vec::new(), Sha256::new());
    reader.read_until(b'\n', &mut first).map_err(unreadable)?;
    hash.update(&first);
    while reader.read_until(b'\n', &mut line).map_err(unreadable)? > 0
        && !reader.fill_buf().map_err(unreadable)?.is_empty()
    {
        hash.update(&line);
        line.clear();
    }
    match (serde_json::from_slice::<Header>(&first), serde_json::from_slice(&line)) {
        (Ok(header), Ok(Line::Sha256(sum)))
            if line.ends_with(b"\n")
                && sum == hex(hash)
                && (1..=header.shards).contains(&header.shard) =>
        {
            Ok(header)
        }
        _ => Err(damaged(name)),
    }
}

/// The first header, and the parts' names in the order of their shards.
fn gather<'n, R: BufRead>(
    names: &'n [String],
    open: &impl Fn(&str) -> R,
) -> Result<(Header, Vec<&'n str>), Diagnostic> {
    let (mut first, mut by_shard) = (None::<(Header, &str)>, BTreeMap::new());
    for name in names {
        let header = verify(name, open(name))?;
        let shard = header.shard;
        if let Some((known, other)) =
            first.as_ref().filter(|known| known.0.fingerprint != header.fingerprint)
        {
            let what = match () {
                () if known.version != header.version => {
                    format!("versions of qsim, {} and {}", known.version, header.version)
                }
                () if known.shards != header.shards => {
                    format!("numbers of shards, {} and {}", known.shards, header.shards)
                }
                () if known.order != header.order => "flags".to_owned(),
                () => "models or data".to_owned(),
            };
            let error = Diagnostic::error(format!(
                "the part `{name}` is foreign: it and `{other}` come from different {what}"
            ));
            return Err(
                error.help("give every shard the same command but for `--shard` and `--out`")
            );
        }
        if let Some(other) = by_shard.insert(shard, name.as_str()) {
            return Err(Diagnostic::error(format!(
                "shard {shard} is repeated, in `{other}` and `{name}`"
            ))
            .help("name each part once"));
        }
        first.get_or_insert((header, name));
    }
    let (header, _) = first.ok_or_else(|| Diagnostic::error("there are no parts to merge"))?;
    let missing: Vec<String> = (1..=header.shards)
        .filter(|shard| !by_shard.contains_key(shard))
        .take(20)
        .map(|shard| format!("{shard}/{}", header.shards))
        .collect();
    if !missing.is_empty() {
        return Err(Diagnostic::error(format!("missing shards: {}", missing.join(", ")))
            .help("run those, and name every part"));
    }
    Ok((header, by_shard.into_values().collect()))
}

/// What the unsharded command would have found, what it was told, and the model's files.
pub(crate) fn merge<R: BufRead>(
    names: &[String],
    open: impl Fn(&str) -> R,
) -> Result<(Findings, Order, Program), Failure> {
    let (header, names) = gather(names, &open)?;
    let program = Program::from_text(&header.path, &header.text, Arc::new(Embedded(header.files)))?;
    let Points { each, mut models } = header.order.study.compile(&program)?;
    for ((model, warmup), warnings) in models.iter_mut().zip(header.warmups).zip(header.warnings) {
        model.plan.warmup = f64::from_bits(warmup);
        model.warnings.extend(warnings);
    }
    let models: Vec<Arc<Model>> = models.into_iter().map(Arc::new).collect();
    let sizes: Vec<usize> = models.iter().map(|model| model.standard_results().count()).collect();
    let mut folds: Vec<Result<Fold, Diagnostic>> =
        models.iter().map(|_| Ok(Fold::default())).collect();
    let mut readers: Vec<_> = names.iter().map(|name| open(name).lines().skip(1)).collect();
    for (job, shard) in jobs(&models).zip((0..names.len()).cycle()) {
        if folds[job.0].is_err() {
            continue;
        }
        // A shard has lines for a point that failed in another, which are passed over.
        let mut lines = readers[shard].by_ref().map(|line| serde_json::from_str(&line.ok()?).ok());
        let is_earlier = |line: &Option<Line>| matches!(line, Some(Line::Done(other, _) | Line::Failed(other, _)) if *other < job);
        let outcome = match lines.find(|line| !is_earlier(line)).flatten() {
            Some(Line::Done(found, stored)) if found == job => {
                stored.outcome(&models[job.0], sizes[job.0]).map(Ok)
            }
            Some(Line::Failed(found, fault)) if found == job => Some(Err(fault)),
            _ => None,
        };
        fold_in(&mut folds[job.0], &outcome.ok_or_else(|| damaged(names[shard]))?, &models[job.0]);
    }
    let results =
        folds.into_iter().zip(&models).map(|(fold, model)| Results::of(model, &fold?)).collect();
    Ok((header.order.study.conclude(each, &models, results)?, header.order, program))
}
