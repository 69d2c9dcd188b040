//! Replication 1 of a model, observed, to move forwards and back.
//!
//! It goes one event at a time, and counts as a step each in which something can be seen to happen.
//! Going back is going forwards again from the start. Its memory is bounded: past [`MOST_RECORDS`]
//! it keeps no history, and whatever needs the history is refused.

use super::wording::Wording;
use crate::cli::interrupt;
use crate::diagnostic::{Diagnostic, Failure};
use crate::engine::{Engine, Happening, Options};
use crate::model::{Model, short};
use indicatif::ProgressBar;
use std::sync::Arc;
use std::time::Instant;

/// Of a model with no attributes. They take some 350 MiB, with the rows of their customers.
const MOST_RECORDS: usize = 1_000_000;
/// How many may gather before they are thrown away, where none are wanted.
const FEW_RECORDS: usize = 1000;
/// Fewer than in a run, since each who is observed takes more room, and a replay doubles that.
const MOST_INSIDE: u64 = 5_000_000;

self_cell::self_cell! {
    struct Running {
        owner: Arc<Model>,
        #[covariant]
        dependent: Engine,
    }
}

pub(super) struct Live {
    running: Running,
    pub steps: u64,
    /// Those of the latest event.
    pub happenings: Vec<Happening>,
    /// How long a history it keeps.
    room: usize,
    /// When it gave up its history.
    pub forgot_at: Option<f64>,
}

/// Where a simulation stands, for another to be brought there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Position {
    events: u64,
    time: f64,
    has_ended: bool,
}

/// Why it stopped going.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    Enough,
    Time,
    End,
    Interrupted,
}

pub(super) fn interrupted() -> Failure {
    Diagnostic::error("interrupted").into()
}

impl Halt {
    /// For work that is of no use half done.
    pub fn uninterrupted(self) -> Result<Self, Failure> {
        if self == Halt::Interrupted { Err(interrupted()) } else { Ok(self) }
    }
}

impl Live {
    pub fn new(model: Arc<Model>) -> Self {
        let room = MOST_RECORDS * crate::model::Column::COUNT / model.row_width();
        let running = Running::new(model, |model| {
            let mut engine = Engine::new(
                model,
                1,
                Options { observe: true, max_population: MOST_INSIDE, ..Options::default() },
            );
            // Setting up is no step.
            engine.take_happenings();
            engine
        });
        Self { running, steps: 0, happenings: Vec::new(), room, forgot_at: None }
    }

    /// The same run at time 0.
    pub fn afresh(&self) -> Self {
        Self::new(self.model().clone())
    }

    /// For one that is only to be watched as it goes.
    pub fn forgetful(self) -> Self {
        Self { room: FEW_RECORDS, ..self }
    }

    pub fn engine(&self) -> &Engine<'_> {
        self.running.borrow_dependent()
    }

    pub fn model(&self) -> &Arc<Model> {
        self.running.borrow_owner()
    }

    pub fn now(&self) -> f64 {
        self.engine().now()
    }

    pub fn position(&self) -> Position {
        let engine = self.engine();
        Position {
            events: engine.events(),
            time: engine.now(),
            has_ended: engine.finish().is_some(),
        }
    }

    /// Whether nothing is sure to end the run.
    pub fn is_open_ended(&self) -> bool {
        self.model().plan.until.is_infinite() && self.model().plan.customers.is_none()
    }

    pub fn fault(&self, mut fault: Diagnostic) -> Failure {
        fault.help = fault.help.map(|help| {
            help.replace("`--max-population` raises the limit", "`qsim run` can hold more")
        });
        Failure::new(fault, &self.model().sources)
    }

    /// Lets one event happen, if there is one before `time`, and says whether there was.
    fn tick(&mut self, time: f64) -> Result<bool, Failure> {
        let (happenings, room, forgot_at) = (&mut self.happenings, self.room, &mut self.forgot_at);
        let has_moved = self.running.with_dependent_mut(|_, engine| {
            let before = engine.events();
            let outcome = engine.advance(time, 1);
            happenings.clear();
            happenings.extend(engine.take_happenings());
            if engine.history_length() > if forgot_at.is_some() { FEW_RECORDS } else { room } {
                forgot_at.get_or_insert(engine.now());
                engine.forget_records();
            }
            outcome.map(|()| engine.events() > before)
        });
        self.steps += u64::from(!self.happenings.is_empty() && has_moved.is_ok());
        has_moved.map_err(|fault| self.fault(fault))
    }

    /// Goes on to `time`, asking after each event whether that is enough.
    pub fn go(
        &mut self,
        time: f64,
        mut is_enough: impl FnMut(&Live) -> Result<bool, Failure>,
    ) -> Result<Halt, Failure> {
        let (start, mut spinner) = (Instant::now(), None);
        loop {
            // It shows only on a terminal, and is cleared when it is dropped.
            if self.engine().events() % (1 << 16) == 1 << 15 && start.elapsed().as_millis() > 400 {
                let now = Wording::of(self).moment(self.now());
                spinner
                    .get_or_insert_with(ProgressBar::new_spinner)
                    .set_message(format!("at {now}"));
            }
            if interrupt::is_asked() {
                return Ok(Halt::Interrupted);
            } else if !self.tick(time)? {
                return Ok(if self.engine().finish().is_some() { Halt::End } else { Halt::Time });
            } else if is_enough(self)? {
                return Ok(Halt::Enough);
            }
        }
    }

    /// Goes on to where another has been, showing each event to `watch`.
    pub fn follow(&mut self, to: Position, mut watch: impl FnMut(&Live)) -> Result<(), Failure> {
        if to.events > self.engine().events() {
            let is_there = |live: &Live| {
                watch(live);
                Ok(live.engine().events() >= to.events)
            };
            self.go(f64::INFINITY, is_there)?.uninterrupted()?;
        }
        if to != self.position() {
            self.tick(if to.has_ended { f64::INFINITY } else { to.time })?;
        }
        Ok(())
    }

    /// As [`Self::follow`], where it has been before and must be again whatever keys are pressed.
    pub fn retrace(&mut self, to: Position) {
        while self.engine().events() < to.events
            && self.tick(f64::INFINITY).is_ok_and(|moved| moved)
        {}
        let _ = self.follow(to, |_| {});
    }

    /// The engine, for work that reads its records, departures or stints.
    pub fn with_history(&self) -> Result<&Engine<'_>, Failure> {
        let Some(time) = self.forgot_at else { return Ok(self.engine()) };
        let error = Diagnostic::error(format!(
            "this needs the records, and the live simulation keeps none beyond {}",
            self.room
        ));
        let help = format!(
            "go back to `:until {}` or earlier; ask for an aggregate, such as `max of waiting_time`; or write them all with `qsim run FILE --records FILE.csv`",
            short(if time > 100.0 { time.floor() } else { time * 0.99 })
        );
        Err(error.help(help).into())
    }

    /// Every visit so far: those that have ended, in that order, and then those under way.
    pub fn each_record(
        &self,
        mut visit: impl FnMut(&[f64]) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let (engine, width) = (self.with_history()?, self.model().row_width());
        let incomplete = engine.incomplete_records();
        engine
            .records()
            .chunks_exact(width)
            .chain(incomplete.chunks_exact(width))
            .try_for_each(&mut visit)
    }
}
