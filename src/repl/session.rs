//! All that the REPL holds: the model, its earlier versions, and its live simulation.
//!
//! The model is always one that has no error but for parts yet to be typed. The live simulation, if
//! there is one, is of that model.

use super::draft::Draft;
use super::live::Live;
use crate::cli::files::Disk;
use crate::cli::{console, interrupt};
use crate::compile::units::UNITS;
use crate::compile::{Checked, Gap, Overrides, Program, check};
use crate::diagnostic::{Diagnostic, Failure, Sources, Span};
use crate::experiment::{self, Control};
use crate::model::Model;
use crate::report::figures::harmless;
use crate::report::grid::wrap;
use std::path::PathBuf;
use std::sync::Arc;

/// A draft, compiled as far as it goes.
pub(super) struct Built {
    pub draft: Draft,
    pub program: Program,
    pub model: Arc<Model>,
    /// What it lacks.
    pub gaps: Vec<(Diagnostic, Gap)>,
}

/// Whether an error is about a word that will mean something else once a node has been typed: a
/// unit, as in `next = second`, or `here` in a distribution.
fn awaits_node(error: &Diagnostic, model: &Model) -> bool {
    let Some(&(span, _)) = error.labels.first() else { return false };
    let (word, before) =
        (model.sources.text(span), model.sources.text(Span { start: 0, end: span.start, ..span }));
    let owner = before
        .strip_suffix('.')
        .and_then(|text| text.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next());
    let is_unit = |word: &str| UNITS.iter().any(|unit| unit.0.name == word);
    word == "here" && model.nodes == 0
        || is_unit(word) && error.message.contains("node")
        || owner.is_some_and(is_unit)
}

impl Built {
    /// It fails if something that is written is wrong.
    pub fn of(draft: Draft) -> Result<Self, Failure> {
        let program = Program::from_text(&draft.shown_path(), &draft.text, Arc::new(Disk))?;
        let Checked { model, mut errors, .. } = check(&program, &Overrides::default(), None);
        for (error, gap) in errors.iter_mut().filter(|error| awaits_node(&error.0, &model)) {
            (*gap, error.help) = (Gap::Part, Some("declare the node that is meant".to_owned()));
        }
        let built = Self { draft, program, model: Arc::new(model), gaps: errors };
        built.refuse(|_, gap| gap == Gap::None)?;
        Ok(built)
    }

    /// Fails with the gaps that `matters` picks, if there are any.
    pub fn refuse(&self, matters: impl Fn(&Diagnostic, Gap) -> bool) -> Result<(), Failure> {
        let gaps = self.gaps.iter().filter(|gap| matters(&gap.0, gap.1));
        let diagnostics: Vec<Diagnostic> = gaps.map(|gap| gap.0.clone()).collect();
        let sources = self.model.sources.clone();
        if diagnostics.is_empty() { Ok(()) } else { Err(Failure { diagnostics, sources }) }
    }

    /// Whether it can be stepped through, for which its run need not end.
    pub fn can_start(&self) -> bool {
        self.gaps.iter().all(|gap| gap.1 == Gap::End)
    }

    /// The files that it uses or takes data from.
    pub fn files(&self) -> Vec<PathBuf> {
        self.program.files().into_keys().collect()
    }
}

pub(super) struct Session {
    pub built: Built,
    /// For `:undo`, the latest last.
    pub earlier: Vec<Draft>,
    /// The file last loaded or saved, with the bytes that it then had.
    pub file: Option<(PathBuf, Vec<u8>)>,
    /// It is made when first needed; `None` stands for time 0.
    pub live: Option<Live>,
    /// How many questions have drawn. Each has a stream of its own.
    pub draws: u64,
    pub is_terminal: bool,
    pub has_quit: bool,
}

/// Errors that point into what was typed, as its file 0.
pub(super) fn in_input(text: &str, diagnostics: Vec<Diagnostic>) -> Failure {
    let mut sources = Sources::default();
    sources.add("input", text);
    Failure { diagnostics, sources }
}

/// A remark on what has been done, which is no answer.
pub(super) fn say(text: &str) {
    console::remark(&(wrap(&harmless(text), 0) + "\n"));
}

pub(super) fn print(text: &str) {
    console::print(&format!("{}\n", text.trim_end()));
}

impl Session {
    pub fn new(is_terminal: bool) -> Result<Self, Failure> {
        Ok(Self {
            built: Built::of(Draft::default())?,
            earlier: Vec::new(),
            file: None,
            live: None,
            draws: 0,
            is_terminal,
            has_quit: false,
        })
    }

    /// Fails unless the model has all that is needed for `gap` not to matter.
    pub fn require(&self, least: Gap) -> Result<(), Failure> {
        if self.built.program.items.is_empty() {
            let help = "`:load FILE`, or type a node, as in `node desk { arrival_rate = 1, service = 0.5 }`";
            return Err(Diagnostic::error("there is no model yet").help(help).into());
        }
        self.built.refuse(|_, gap| gap >= least)
    }

    pub fn live(&mut self) -> Result<&mut Live, Failure> {
        let live = match self.live.take() {
            Some(live) => live,
            None => Live::new(self.settled_model()?),
        };
        Ok(self.live.insert(live))
    }

    /// The model, with the warm-up that `qsim run` would choose for it.
    fn settled_model(&self) -> Result<Arc<Model>, Failure> {
        self.require(Gap::Part)?;
        if !self.built.model.plan.auto_warmup {
            return Ok(self.built.model.clone());
        }
        self.require(Gap::End)?;
        let (mut model, control) = (Model::clone(&self.built.model), Control::default());
        console::attend(&control, || experiment::settle_warmup([&mut model].into_iter(), &control));
        if interrupt::is_asked() { Err(super::live::interrupted()) } else { Ok(Arc::new(model)) }
    }

    /// The files that no output of a run may replace.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let own = self.file.iter().map(|file| &file.0).chain(&self.built.draft.path);
        own.cloned().chain(self.built.files()).collect()
    }
}
