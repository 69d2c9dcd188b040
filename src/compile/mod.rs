//! Trees in, a model out: names, types, units, constants and lints.
//!
//! `program` gathers the files. `names` declares everything, so that any name may be used before
//! its declaration; a declaration is then resolved when it is first mentioned. `expression` and its
//! neighbours check an expression against the `context` of its setting, and fold what is constant.
//! `network` and `experiment` put the model together, and `lints`, `reach` and `loads` look over
//! the whole. Checking goes on after a mistake, with a value that fits anywhere, so that all
//! mistakes are reported in one go and none of them twice.

mod aggregates;
mod arguments;
mod arrivals;
mod assignments;
mod averages;
mod branches;
mod budget;
mod calls;
mod constants;
mod context;
mod data;
mod disciplines;
mod draws;
#[cfg(test)]
mod editor_words;
mod ending;
mod experiment;
mod expression;
mod features;
mod fields;
pub(crate) mod functions;
mod lints;
mod lists;
mod loads;
mod measures;
mod names;
mod network;
mod nodes;
mod operators;
mod overrides;
pub(crate) mod pairs;
mod program;
mod query;
mod reach;
#[cfg(test)]
mod reformatted;
mod resolve;
mod results;
mod routes;
mod schedules;
pub(crate) mod settings;
mod sheet;
mod slips;
mod staffing;
mod traffic;
mod types;
pub(crate) mod units;
mod unknown;
mod values;
mod words;

use crate::diagnostic::{Diagnostic, Failure, Span};
use crate::model::{Model, WORDS};
use std::collections::{HashMap, HashSet};

pub(crate) use program::Program;
pub(crate) use query::{Query, QueryKind};

/// What the command line changes in a model, as the text that was typed.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Overrides {
    /// The last for a name counts.
    pub params: Vec<(String, String)>,
    /// Settings of the `run` block.
    pub run: Vec<(String, String)>,
}

/// How an error could go away without anything that is written having to change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Gap {
    /// Only the end of the run is missing or unsound: the model can still be stepped through.
    End,
    /// Something is yet to be declared or set.
    Part,
    /// It could not: something written is wrong.
    None,
}

/// A model as far as it could be compiled. It may be run only if there are no errors.
pub(crate) struct Checked {
    pub model: Model,
    /// In the order of the text.
    pub errors: Vec<(Diagnostic, Gap)>,
    /// If one was asked: the compiled query, or the errors that are its own.
    pub query: Option<Result<Query, Vec<Diagnostic>>>,
}

const MOST_DIAGNOSTICS: usize = 100;
/// With repeats, as when many nodes mention one faulty distribution.
const MOST_FAULTS: usize = 2_000;

struct Checker<'p> {
    program: &'p Program,
    overrides: &'p Overrides,
    model: Model,
    symbols: names::Symbols<'p>,
    context: context::Context,
    budget: budget::Budget,
    /// The places of `cycle`s in the node in hand, and in the network as a whole.
    cycles: [HashMap<(&'static str, Span, u64), u32>; 2],
    strings: HashMap<String, u32>,
    inputs: HashMap<String, u32>,
    /// Nodes named in a branch that a parameter has turned off.
    excused: HashSet<u32>,
    /// Aggregates that read `waiting_time` without asking how the visit ended.
    blind_aggregates: Vec<(Span, bool)>,
    /// The first place that reads `customer.row`.
    row_read: Option<Span>,
    errors: Vec<(Diagnostic, Gap)>,
    /// Repeats and errors beyond the limit too.
    error_count: usize,
    reported: HashSet<(String, Option<Span>)>,
}

pub(crate) fn compile(program: &Program, overrides: &Overrides) -> Result<Model, Failure> {
    let Checked { model, errors, .. } = check(program, overrides, None);
    if errors.is_empty() {
        return Ok(model);
    }
    Err(Failure {
        diagnostics: errors.into_iter().map(|error| error.0).collect(),
        sources: model.sources,
    })
}

/// A query is compiled last, so every index in the model is the same with it as without.
pub(crate) fn check(
    program: &Program,
    overrides: &Overrides,
    query: Option<(QueryKind, &str)>,
) -> Checked {
    // Compiled expressions are walked and dropped by recursion, as deep as the limits allow.
    stacker::maybe_grow(8 << 20, 32 << 20, || {
        let mut checker = Checker {
            program,
            overrides,
            model: Model { sources: program.sources.clone(), ..Model::default() },
            symbols: Default::default(),
            context: Default::default(),
            budget: Default::default(),
            cycles: Default::default(),
            strings: HashMap::new(),
            inputs: HashMap::new(),
            excused: HashSet::new(),
            blind_aggregates: Vec::new(),
            row_read: None,
            errors: Vec::new(),
            error_count: 0,
            reported: HashSet::new(),
        };
        WORDS.iter().for_each(|word| _ = checker.string(word));
        checker.check_model();
        let place = |diagnostic: &Diagnostic| {
            diagnostic.labels.first().map_or((u32::MAX, 0), |(span, _)| (span.file, span.start))
        };
        let mut errors = std::mem::take(&mut checker.errors);
        errors.sort_by_key(|error| place(&error.0));
        checker.model.warnings.sort_by_key(place);
        let query = query.map(|(kind, text)| checker.query(kind, text));
        Checked { model: checker.model, errors, query }
    })
}

impl Checker<'_> {
    fn check_model(&mut self) {
        let outline = self.declare();
        self.lay_out_places(&outline);
        self.resolve_declarations();
        self.build_network(&outline);
        let has_end = self.build_plan(&outline);
        self.check_slices();
        self.build_expectations(&outline);
        self.check_unused();
        if self.budget.is_spent {
            return;
        }
        self.survey_features();
        if self.errors.iter().all(|error| error.1 == Gap::End) {
            self.look_over(has_end);
        }
    }

    fn is_news(&mut self, diagnostic: &Diagnostic) -> bool {
        self.reported
            .insert((diagnostic.message.clone(), diagnostic.labels.first().map(|label| label.0)))
    }

    fn error(&mut self, error: Diagnostic) {
        self.lack(error, Gap::None);
    }

    fn lack(&mut self, error: Diagnostic, gap: Gap) {
        self.error_count += 1;
        if !self.budget.is_spent && self.is_news(&error) {
            self.errors.push((error, gap));
        }
        // Nobody reads on after so many, and looking for the nearest name of each is slow.
        self.budget.is_spent |=
            self.errors.len() >= MOST_DIAGNOSTICS || self.error_count >= MOST_FAULTS;
    }

    fn warn(&mut self, warning: Diagnostic) {
        if self.model.warnings.len() < MOST_DIAGNOSTICS && self.is_news(&warning) {
            self.model.warnings.push(warning);
        }
    }

    /// The value of a string.
    fn string(&mut self, text: &str) -> f64 {
        let strings = &mut self.model.strings;
        f64::from(*self.strings.entry(text.to_owned()).or_insert_with(|| {
            strings.push(text.to_owned());
            strings.len() as u32 - 1
        }))
    }

    /// What the user wrote at `span`, on one line and cut short, to quote in a message.
    fn quote(&self, span: Span) -> String {
        let text = self.model.sources.text(span);
        let words: Vec<&str> = text.split_whitespace().take(20).collect();
        let line = words.join(" ");
        if text.len() <= 60 { line } else { "…".to_owned() }
    }
}

/// `a`, `b` and `c`.
fn all_of<S: AsRef<str>>(words: impl IntoIterator<Item = S>) -> String {
    either(words).replace("` or `", "` and `")
}

/// `a`, `b` or `c`.
fn either<S: AsRef<str>>(words: impl IntoIterator<Item = S>) -> String {
    let words: Vec<String> = words.into_iter().map(|word| format!("`{}`", word.as_ref())).collect();
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => words.concat(),
    }
}
