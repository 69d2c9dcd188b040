//! What is needed to repeat a report: the command, the version, the seed and every file.
//!
//! The command is made afresh from what was asked for. It leaves out whatever changes no result,
//! so that the page is the same however many threads or machines made it.

use super::blocks::{Section, clipped, left_out};
use crate::compile::{Overrides, Program};
use crate::diagnostic::{Source, Sources};
use crate::experiment::{Axis, Study};
use crate::model::{Model, Scratch, short};
use maud::html;
use sha2::{Digest, Sha256};

const MOST_PARAMS: usize = 200;

pub(crate) struct Recipe {
    /// What follows `qsim`.
    words: Vec<String>,
    /// The name and the SHA-256 of each data file.
    data: Vec<(String, String)>,
}

fn texts(sources: &Sources) -> impl Iterator<Item = &Source> {
    (0..).map_while(|file| sources.get(file)).filter(|source| !source.is_argument)
}

/// As a range, if one gives the very same values.
fn vary(axis: &Axis) -> String {
    let range = || {
        let [first, second, .., last] = &axis.values[..] else { return None };
        let number = |text: &str| text.split(' ').next()?.parse::<f64>().ok();
        let step = short((number(second)? - number(first)?).abs());
        let step = if step == "1" { String::new() } else { format!(":{step}") };
        let text = format!("{}={first}..{last}{step}", axis.name);
        (text.parse().as_ref() == Ok(axis)).then_some(text)
    };
    range().unwrap_or_else(|| format!("{}={}", axis.name, axis.values.join(",")))
}

impl Recipe {
    /// `words` are such as `compare old.qsim new.qsim`. The programs must have been compiled, so
    /// that they have read their data.
    pub fn new(mut words: Vec<String>, programs: &[&Program], overrides: &Overrides) -> Self {
        let sets = overrides.params.iter().map(|(name, text)| ("set", format!("{name}={text}")));
        let settings = overrides.run.iter().map(|(name, text)| (name.as_str(), text.clone()));
        words.extend(sets.chain(settings).flat_map(|(flag, text)| [format!("--{flag}"), text]));
        let mut data = Vec::new();
        for program in programs {
            for (path, bytes) in program.files() {
                let name = path.display().to_string();
                if texts(&program.sources).all(|source| source.name != name) {
                    let sum = Sha256::digest(&bytes);
                    let file = (name, sum.iter().map(|byte| format!("{byte:02x}")).collect());
                    data.extend((!data.contains(&file)).then_some(file));
                }
            }
        }
        Self { words, data }
    }

    /// For a run or a sweep.
    pub fn of_study(program: &Program, study: &Study) -> Self {
        let command = if study.axes.is_empty() { "run" } else { "sweep" };
        let file = program.path().display().to_string();
        let mut recipe = Self::new(vec![command.to_owned(), file], &[program], &study.overrides);
        let flags = (study.axes.iter().map(|axis| ("--vary", vary(axis))))
            .chain(study.show.iter().map(|name| ("--show", name.clone())))
            .chain(study.goal().map(|(flag, name)| (flag, name.clone())));
        recipe.words.extend(flags.flat_map(|(flag, text)| [flag.to_owned(), text]));
        recipe
    }

    /// As a POSIX shell would take it.
    fn command(&self) -> String {
        let quoted = self.words.iter().map(|word| match word.as_str() {
            "<stdin>" => "-".into(),
            word if !word.is_empty()
                && word.chars().all(|own| own.is_alphanumeric() || "=.,:/_-".contains(own)) =>
            {
                word.into()
            }
            word => shlex::try_quote(word).unwrap_or_default(),
        });
        quoted.fold("qsim".to_owned(), |command, word| command + " " + &word)
    }

    /// Each side's texts come with its name, if there are two. `model` is the first that was run.
    pub(super) fn section(&self, sides: &[(&str, &Sources)], model: Option<&Model>) -> Section {
        let mut files: Vec<(&str, &Source)> = Vec::new();
        for &(side, sources) in sides {
            for source in texts(sources) {
                let is_same = |own: &Source| own.name == source.name && own.text == source.text;
                match files.iter_mut().find(|file| is_same(file.1)) {
                    Some(shared) => shared.0 = "",
                    None => files.push((side, source)),
                }
            }
        }
        // Only a plain run has one set of parameters.
        let params = model.filter(|model| self.words[0] == "run" && !model.params.is_empty());
        let body = html! {
            p.note { "With these files and this version, this command gives the same numbers." }
            pre { (self.command()) }
            dl {
                dt { "Version" } dd { "qsim " (env!("CARGO_PKG_VERSION")) }
                @if let Some(model) = model { dt { "Seed" } dd { (model.plan.seed) } }
                @if let Some(model) = params {
                    dt { "Parameters" }
                    dd {
                        @for param in model.params.iter().take(MOST_PARAMS) {
                            @let value = model.show(param.value, &param.ty, &Scratch::default());
                            code { (param.name) " = " (clipped(&value, 200)) } " "
                        }
                        (left_out(MOST_PARAMS, model.params.len(), "parameters"))
                    }
                }
                @for (name, sum) in &self.data {
                    dt { "Data file" } dd { (name) span.note { "SHA-256 " (sum) } }
                }
            }
            @for (side, source) in files {
                h3 { (source.name) @if !side.is_empty() { " (" (side) ")" } }
                // A browser drops the first line end after this tag.
                pre.model { "\n" (source.text) }
            }
        };
        Section { id: "repeat", title: "To repeat this", body }
    }
}
