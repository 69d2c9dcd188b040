//! The commands that run experiments: `run`, `sweep`, `compare` and `merge`.

use super::arguments::{self, Running, Sharding};
use super::files::{self, Sipped};
use super::git::Revision;
use super::output::Output;
use super::page::Page;
use super::present::present;
use super::{Done, console};
use crate::compile::{Overrides, Program, compile};
use crate::diagnostic::Failure;
use crate::experiment::{self, Control, Findings, Order, Study};
use crate::model::Model;
use crate::report::{Format, RecordWriter, html::Recipe};
use clap::ValueEnum;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The files that a model has read, and `named`, which may be `-`.
fn inputs(program: &Program, named: &Path) -> Vec<PathBuf> {
    program.files().into_keys().chain([named.to_owned()]).collect()
}

/// Writes the page, if one was asked for, and prints the findings. The page comes first, since a
/// closed pipe ends the program; and if it cannot be written, the findings are still printed.
fn conclude(
    findings: &Findings,
    format: Format,
    page: Option<(Page, Recipe)>,
    control: &Control,
) -> Done {
    let written = page.map_or(Ok(()), |(page, recipe)| {
        console::attend(control, || page.write(findings, &recipe, control))
    });
    let is_whole = present(findings, format);
    written.map(|()| is_whole)
}

pub(super) fn run(run: &arguments::Run) -> Done {
    let (program, running) = (files::load(&run.file)?, &run.running);
    let study = Study { overrides: running.changes.overrides(), ..Study::default() };
    if run.sharding.shard.is_some() {
        return shard(&program, &run.file, study, running, &run.sharding);
    }
    let model = compile(&program, &study.overrides)?;
    let (inputs, control) = (inputs(&program, &run.file), running.control());
    let mut records = run
        .records
        .as_ref()
        .map(|path| Output::create(path, inputs.iter().map(PathBuf::as_path)))
        .transpose()?;
    let others = [&inputs[..], run.records.as_slice()].concat();
    let page = run.report.as_ref().map(|path| Page::open(path, &others)).transpose()?;
    // A fault may be one that a warning foretold.
    let (warnings, sources) = (model.warnings.clone(), model.sources.clone());
    let results = console::attend(&control, || match &mut records {
        Some(output) => {
            let complaint = output.complaint();
            let mut writer = RecordWriter::new(output, &model).map_err(&complaint)?;
            experiment::run(
                model,
                &control,
                Some(&mut move |model: &Model, rows: &[f64]| {
                    writer.write(model, rows).map_err(&complaint)
                }),
            )
        }
        None => experiment::run(model, &control, None),
    });
    let results = results.inspect_err(|_| console::warn(&warnings, &sources))?;
    records.map(Output::finish).transpose()?;
    let page = page.map(|page| (page, Recipe::of_study(&program, &study)));
    conclude(&Findings::Run(results), running.format, page, &control)
}

pub(super) fn sweep(sweep: &arguments::Sweep) -> Done {
    let (program, study, running) =
        (files::load(&sweep.file)?, sweep.sweeping.study(), &sweep.sweeping.running);
    if sweep.sharding.shard.is_some() {
        return shard(&program, &sweep.file, study, running, &sweep.sharding);
    }
    let open = |path: &PathBuf| {
        // Compiling reads the data files, none of which may be overwritten.
        study.check(&program)?;
        let page = Page::open(path, &inputs(&program, &sweep.file))?;
        Ok::<_, Failure>((page, Recipe::of_study(&program, &study)))
    };
    let (page, control) = (sweep.report.as_ref().map(open).transpose()?, running.control());
    let findings = console::attend(&control, || study.run(&program, &control))?;
    conclude(&findings, running.format, page, &control)
}

fn shard(
    program: &Program,
    named: &Path,
    study: Study,
    running: &Running,
    sharding: &Sharding,
) -> Done {
    let (Some(shard), Some(path)) = (sharding.shard, &sharding.out) else { return Ok(false) };
    // Compiling reads the data files, none of which may be overwritten.
    study.check(program)?;
    let mut output = Output::create(path, inputs(program, named).iter().map(PathBuf::as_path))?;
    let output_word =
        running.format.to_possible_value().map_or(String::new(), |word| word.get_name().to_owned());
    let (order, control) = (
        Order { study, output: output_word, max_population: running.max_population },
        running.control(),
    );
    console::attend(&control, || {
        experiment::write_part(program, &order, shard, &control, &mut output)
    })?
    .map_err(output.complaint())?;
    output.finish()?;
    Ok(true)
}

pub(super) fn merge(merge: &arguments::Merge) -> Done {
    let parts: Vec<PathBuf> = merge.parts.iter().map(PathBuf::from).collect();
    let page = merge.report.as_ref().map(|path| Page::open(path, &parts)).transpose()?;
    let (findings, order, program) = experiment::merge(&merge.parts, Sipped::open)?;
    let format = merge.format.or(Format::from_str(&order.output, false).ok()).unwrap_or_default();
    let page = page.map(|page| (page, Recipe::of_study(&program, &order.study)));
    conclude(&findings, format, page, &Control::new(0, order.max_population))
}

pub(super) fn compare(compare: &arguments::Compare) -> Done {
    let (running, file) = (&compare.running, &compare.file);
    let (overrides, name) = (running.changes.overrides(), files::shown(file).display().to_string());
    let first = files::load(file)?;
    let both = |base: &Program, other: &Program| {
        Ok::<_, Failure>([compile(base, &overrides)?, compile(other, &overrides)?])
    };
    let mut second = None;
    let (models, labels) = match (&compare.other, &compare.rev) {
        (Some(other), _) => {
            let labels = [name, files::shown(other).display().to_string()];
            (both(&first, second.insert(files::load(other)?))?, labels)
        }
        (None, Some(revision)) => {
            let label = format!("{name} at {revision}");
            let then = |mut failure: Failure| {
                failure
                    .diagnostics
                    .iter_mut()
                    .for_each(|error| error.message = format!("at {revision}: {}", error.message));
                failure
            };
            let other = compile(&first, &overrides)?;
            let base = Program::load(file, Arc::new(Revision::find(revision, file)?))
                .and_then(|base| compile(second.insert(base), &overrides))
                .map_err(then)?;
            ([base, other], [label, name])
        }
        (None, None) => {
            let changes: Vec<String> =
                overrides.params.iter().map(|(name, value)| format!("{name}={value}")).collect();
            let as_written = Overrides { params: Vec::new(), ..overrides.clone() };
            (
                [compile(&first, &as_written)?, compile(&first, &overrides)?],
                [format!("{name} as written"), changes.join(", ")],
            )
        }
    };
    let open = |path: &PathBuf| {
        let programs: Vec<&Program> = [&first].into_iter().chain(&second).collect();
        let named = [file].into_iter().chain(&compare.other);
        let read = programs.iter().flat_map(|program| program.files().into_keys());
        let page = Page::open(path, &read.chain(named.clone().cloned()).collect::<Vec<_>>())?;
        let words =
            ["compare".into()].into_iter().chain(named.map(|path| path.display().to_string()));
        let words = words.chain(compare.rev.iter().map(|revision| format!("--rev={revision}")));
        Ok::<_, Failure>((page, Recipe::new(words.collect(), &programs, &overrides)))
    };
    let (page, control) = (compare.report.as_ref().map(open).transpose()?, running.control());
    let comparison = console::attend(&control, || experiment::compare(models, labels, &control))?;
    conclude(&Findings::Comparison(Box::new(comparison)), running.format, page, &control)
}
