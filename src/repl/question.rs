//! An expression typed at the prompt, compiled with the model and put to a simulation.

use super::live::Live;
use super::session::{Session, print, say};
use crate::cli::Done;
use crate::cli::files::Disk;
use crate::compile::{Gap, Overrides, Program, Query, QueryKind, check, compile};
use crate::diagnostic::{Diagnostic, Failure, Span};
use crate::engine::Onlooker;
use crate::experiment::{self, Answer};
use crate::model::{Expr, ListOp, Model, Read, Type, short};
use crate::report::figures::{self, harmless};
use crate::syntax::Tokens;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

pub(super) struct Question {
    /// The session's, compiled again with the question in it.
    pub model: Model,
    pub query: Query,
    span: Span,
}

/// The inside of the first `(STAT of …)`.
fn first_aggregate(text: &str) -> Option<Range<usize>> {
    let tokens: Vec<_> = Tokens::code(text).collect();
    let open = tokens.windows(3).position(|next| next[0].text == "(" && next[2].sign() == "of")?;
    let mut depth = 0;
    let close = tokens[open..].iter().find(|token| {
        depth += i32::from(token.text == "(") - i32::from(token.text == ")");
        depth == 0
    })?;
    Some(tokens[open].end()..close.start)
}

impl Question {
    pub fn new(session: &Session, kind: QueryKind, text: &str) -> Result<Self, Failure> {
        let checked = check(&session.built.program, &Overrides::default(), Some((kind, text)));
        let model = checked.model;
        let last = (0..).take_while(|&file| model.sources.get(file).is_some()).last();
        let span = Span { file: last.unwrap_or(0), start: 0, end: text.len() as u32 };
        match checked.query.unwrap_or(Err(Vec::new())) {
            Ok(query) => Ok(Self { model, query, span }),
            Err(diagnostics) => Err(Failure { diagnostics, sources: model.sources }),
        }
    }

    /// About the state as a setting sees it, or else about results.
    pub fn of_state(session: &Session, text: &str) -> Result<Self, Failure> {
        Self::new(session, QueryKind::State, text)
            .or_else(|_| Self::new(session, QueryKind::Prompt, text))
    }

    /// About one record. The run stands still meanwhile, so `t` is a constant, and so is an
    /// aggregate in brackets.
    pub fn of_record(session: &mut Session, text: &str) -> Result<Self, Failure> {
        let mut text = text.to_owned();
        while let Some(inside) = first_aggregate(&text) {
            let question = Self::new(session, QueryKind::Prompt, &text[inside.clone()])?;
            let value = question.answer(session)?.value;
            if value.is_nan() {
                return Err(
                    question.refusal("this has no value yet", "go on with `:run` or `:until`")
                );
            }
            text.replace_range(inside, &value.to_string());
        }
        let now = session.live.as_ref().map_or(0.0, Live::now).to_string();
        let clocks = Tokens::code(&text).filter(|token| token.sign() == "t");
        let clocks: Vec<_> = clocks.map(|token| token.start..token.end()).collect();
        clocks.into_iter().rev().for_each(|clock| text.replace_range(clock, &now));
        Self::new(session, QueryKind::Record, &text)
    }

    /// A condition on a record.
    pub fn filter(session: &mut Session, text: &str) -> Result<Self, Failure> {
        let question = Self::of_record(session, text)?;
        if question.query.ty != Type::Truth {
            let help = "compare it with something, as in `waiting_time > 5`";
            return Err(question.refusal("`where` needs a condition", help));
        }
        Ok(question)
    }

    pub fn fault(&self, fault: Diagnostic) -> Failure {
        Failure::new(fault, &self.model.sources)
    }

    /// An error that points at the whole question.
    pub fn refusal(&self, message: &str, help: &str) -> Failure {
        self.fault(Diagnostic::error(message).at(self.span).help(help))
    }

    pub fn reads_results(&self) -> bool {
        self.query.expr.any(|expr| matches!(expr, Expr::Read(Read::Input(_) | Read::Formula(_))))
    }

    /// Whether it has an aggregate, or a single server's result, that `live` does not follow.
    fn is_new_to(&self, live: &Live) -> bool {
        let (own, followed) = (&self.model.outputs, &live.model().outputs);
        own.aggregates.len() > followed.aggregates.len()
            || own.servers.len() > followed.servers.len()
    }

    /// The same run at time 0, of a model that follows all that the question reads. So an aggregate
    /// needs no records, and has the very value that it would as a measure.
    pub fn rehearsal(&self, live: &Live) -> Live {
        let mut model = self.model.clone();
        // It may have been chosen by pilot runs.
        model.plan.warmup = live.model().plan.warmup;
        Live::new(Arc::new(model)).forgetful()
    }

    /// A rehearsal that stands where `live` does, if the question needs one.
    pub fn stand_in(&self, live: &Live) -> Result<Option<Live>, Failure> {
        let mut stand_in = self.is_new_to(live).then(|| self.rehearsal(live));
        stand_in.iter_mut().try_for_each(|stand_in| stand_in.follow(live.position(), |_| {}))?;
        Ok(stand_in)
    }

    fn reads_network(&self) -> bool {
        self.query.expr.any(|expr| match expr {
            Expr::Read(read) => !matches!(read, Read::Schedule(_)),
            _ => matches!(expr, Expr::OfNode(..) | Expr::List(ListOp::Choose(_), ..)),
        })
    }

    /// The next of the session's streams, which no simulation draws from.
    pub fn stream(&self, session: &mut Session) -> u64 {
        session.draws += u64::from(self.query.expr.any(Expr::is_chance));
        session.draws
    }

    fn ask(&self, live: &Live, stream: u64) -> Result<Answer, Failure> {
        let stand_in = self.stand_in(live)?;
        let engine = stand_in.as_ref().unwrap_or(live).engine();
        experiment::answer(&self.model, &self.query, engine, stream).map_err(|f| self.fault(f))
    }

    /// For asking many times. It reads the state at any time that it is given.
    pub fn asker(&self, stream: u64) -> impl FnMut(&Live, f64) -> Result<f64, Failure> {
        let (mut onlooker, reads_results) =
            (Onlooker::new(&self.model, 0.0, stream), self.reads_results());
        move |live, time| {
            if reads_results {
                return self.ask(live, stream).map(|answer| answer.value);
            }
            onlooker.time = time;
            onlooker.value(&self.query.expr, live.engine()).map_err(|fault| self.fault(fault))
        }
    }

    /// For a question about one record.
    pub fn reader(&self) -> impl FnMut(&[f64]) -> Result<f64, Failure> {
        let mut onlooker = Onlooker::new(&self.model, 0.0, 0);
        move |row| onlooker.value_for_row(&self.query.expr, row).map_err(|fault| self.fault(fault))
    }

    /// Does `work` with the live simulation. Arithmetic and draws need none, so if the model is not
    /// complete they get an empty one, with the same schedules.
    pub fn with_live<T>(
        &self,
        session: &mut Session,
        work: impl FnOnce(&Live) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        if self.reads_network() || session.live.is_some() {
            return work(session.live()?);
        }
        let text = "network empty { node idle { service = 0 } }\nrun { until = 1 }";
        let program = Program::from_text(Path::new("empty"), text, Arc::new(Disk))?;
        let mut model = compile(&program, &Overrides::default())?;
        (model.schedules, model.plan.grid) = (self.model.schedules.clone(), self.model.plan.grid);
        work(&Live::new(Arc::new(model)))
    }

    /// Its value as the live simulation stands.
    pub fn answer(&self, session: &mut Session) -> Result<Answer, Failure> {
        let stream = self.stream(session);
        self.with_live(session, |live| self.ask(live, stream))
    }

    /// Its value, which must be a time of 0 or more.
    pub fn time(&self, session: &mut Session) -> Result<f64, Failure> {
        let help = match self.model.time_unit {
            Some(_) => "write one such as `90 min`, `2 days + 08:30` or `t + 1 h`",
            None => "write one such as `100` or `t + 10`",
        };
        let Answer { value, ty, text } = self.answer(session)?;
        match ty {
            Type::Number(dimension) if value >= 0.0 && matches!(dimension.power, 0 | 1) => {
                Ok(value)
            }
            Type::Number(_) if value >= 0.0 => Err(self.refusal("this is no time", help)),
            _ => Err(self.refusal(&format!("{text} is no time on the clock"), help)),
        }
    }
}

pub(super) fn time(session: &mut Session, text: &str) -> Result<f64, Failure> {
    Question::new(session, QueryKind::Prompt, text)?.time(session)
}

/// A whole number of 1 or more. No text is 1.
pub(super) fn count(session: &mut Session, text: &str) -> Result<u64, Failure> {
    if text.is_empty() {
        return Ok(1);
    }
    let question = Question::new(session, QueryKind::Prompt, text)?;
    let Answer { value, ty, text } = question.answer(session)?;
    match ty {
        Type::Number(dimension) if dimension.power != 0 => {
            Err(question.refusal("this must be a count", "to go by the clock, use `:until`"))
        }
        Type::Number(_) if value >= 1.0 && value.fract() == 0.0 => Ok(value as u64),
        _ => {
            Err(question
                .refusal(&format!("{text} is no count"), "write a whole number of 1 or more"))
        }
    }
}

/// Prints the value of an expression: bare for a program, and with its unit for a person.
pub(super) fn answer(session: &mut Session, text: &str) -> Done {
    let question = Question::new(session, QueryKind::Prompt, text).inspect_err(|_| {
        if let Some((gap, _)) = session.built.gaps.iter().find(|gap| gap.1 == Gap::Part)
            && session.built.model.nodes > 0
        {
            say(&format!("The model is not complete: {}.", gap.message));
        }
    })?;
    let answer = question.answer(session)?;
    let unit = match answer.ty {
        Type::Number(dimension) if session.is_terminal && answer.value.is_finite() => {
            figures::unit(dimension, &question.model)
        }
        _ => String::new(),
    };
    print(&format!("{} {unit}", harmless(&answer.text)));
    if let Some(live) = session.live.as_ref().filter(|_| question.reads_results())
        && live.now() < live.model().plan.warmup
    {
        let warmup = short(live.model().plan.warmup);
        say(&format!("Results leave out the warm-up, which lasts until {warmup}."));
    } else if text == "exit" && session.is_terminal {
        say("That is the way out of the network. To leave qsim, type :quit.");
    }
    Ok(true)
}
