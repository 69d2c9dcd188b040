//! One replication, to step through and look inside.

use super::{Error, Model};
use crate::diagnostic::Diagnostic;
use crate::engine::{Engine, Options};
use crate::experiment;
use crate::model::{self, Cell, Type};
use std::borrow::Cow;
use std::fmt;

/// One replication under way. Looking never changes what happens next.
///
/// It keeps every record, so its memory grows with the run.
///
/// ```
/// let model = qsim::Model::parse(
///     "network bank { node desk { interarrival = 3, service = 5 } }
///      run { until = 30 }",
/// )?;
/// let mut simulation = model.simulation(1);
/// simulation.step()?;
/// assert_eq!(simulation.time(), 3.0);
/// simulation.run_until(14.0)?;
/// assert_eq!(simulation.value("desk.queue")?, Some(1.0));
/// let waits: Vec<_> = simulation.records().map(|record| record.number("waiting_time")).collect();
/// assert_eq!(waits, [Some(0.0), Some(2.0), Some(4.0), None]);
/// # Ok::<(), qsim::Error>(())
/// ```
pub struct Simulation<'m> {
    model: &'m Model,
    engine: Engine<'m>,
}

impl<'m> Simulation<'m> {
    pub(super) fn new(model: &'m Model, replication: u64) -> Self {
        Self {
            model,
            engine: Engine::new(
                &model.compiled,
                replication,
                Options { observe: true, ..Options::default() },
            ),
        }
    }

    /// The clock, in the model's time unit.
    pub fn time(&self) -> f64 {
        self.engine.now()
    }

    /// Lets the next event happen. Returns `false` if the run ended instead.
    pub fn step(&mut self) -> Result<bool, Error> {
        while self.engine.finish().is_none() {
            if self.advance(f64::INFINITY, 1)? {
                return Ok(true);
            }
        }
        self.advance(f64::INFINITY, 0)
    }

    /// Goes on until the clock reaches `time`, or the run ends. Events at exactly that time are
    /// left to come.
    pub fn run_until(&mut self, time: f64) -> Result<(), Error> {
        while self.engine.finish().is_none() && self.engine.now() < time {
            self.advance(time, 1 << 12)?;
        }
        self.advance(time, 0).map(drop)
    }

    /// Returns whether anything happened that a person would call an event.
    fn advance(&mut self, time: f64, events: u64) -> Result<bool, Error> {
        self.engine.advance(time, events).map_err(|fault| self.model.fault(fault))?;
        Ok(self.engine.take_happenings().len() > 0)
    }

    /// The number that an expression gives now, as at the REPL: `desk.queue`,
    /// `desk.waiting_time.mean` or `max of waiting_time`. True is 1, and `None` is absent.
    pub fn value(&self, expression: &str) -> Result<Option<f64>, Error> {
        let Model { program, overrides, .. } = self.model;
        let answer =
            experiment::ask(program, overrides, &self.engine, expression, self.engine.events())
                .map_err(Error::of)?;
        if !matches!(answer.ty, Type::Number(_) | Type::Truth) {
            let error = Diagnostic::error(format!(
                "`{expression}` gives {}, which is no number",
                answer.text
            ));
            return Err(Error::of(error.help("compare it with `==`, or take one element")));
        }
        Ok(Some(answer.value).filter(|value| !value.is_nan()))
    }

    /// A record for each visit so far, warm-up included: those that have ended, in that order, and
    /// then the incomplete.
    pub fn records(&self) -> impl Iterator<Item = Record<'_>> {
        let model = self.engine.model();
        let (width, incomplete) = (model.row_width(), self.engine.incomplete_records());
        let incomplete: Vec<Cow<[f64]>> =
            incomplete.chunks_exact(width).map(|row| row.to_vec().into()).collect();
        self.engine
            .records()
            .chunks_exact(width)
            .map(Cow::from)
            .chain(incomplete)
            .map(move |row| Record { model, row })
    }
}

impl fmt::Debug for Simulation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Simulation").field("time", &self.time()).finish_non_exhaustive()
    }
}

/// One visit, with the columns of `--records`.
#[derive(Clone)]
pub struct Record<'s> {
    model: &'s model::Model,
    row: Cow<'s, [f64]>,
}

impl<'s> Record<'s> {
    fn cell(&self, column: &str) -> Option<Cell<'s>> {
        let (place, _) = self.model.record_columns().find(|(_, name)| *name == column)?;
        Some(self.model.cell(&self.row, place))
    }

    /// A column of numbers, such as `waiting_time` or an attribute. It is `None` where the cell is
    /// absent, or there is no such column.
    pub fn number(&self, column: &str) -> Option<f64> {
        if let Cell::Number(value) = self.cell(column)? { Some(value) } else { None }
    }

    /// A column of names, such as `node` or `record_type`; otherwise as [`Self::number`].
    pub fn name(&self, column: &str) -> Option<&'s str> {
        if let Cell::Name(name) = self.cell(column)? { Some(name) } else { None }
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_map()
            .entries(
                self.model
                    .record_columns()
                    .map(|(place, name)| (name, self.model.cell(&self.row, place))),
            )
            .finish()
    }
}
