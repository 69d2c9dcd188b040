//! Expressions evaluated against an engine from outside. Looking changes nothing in it.

use super::Engine;
use super::books::statistic;
use super::reckoner::Reckoner;
use super::settings::Context;
use crate::diagnostic::Diagnostic;
use crate::model::{
    Choice, Column, Expr, Fate, Input, Model, NodeFact, Read, Rng, Scratch, World, eval, lists,
    seeded,
};
use rand::RngExt;
use std::collections::HashMap;
use std::sync::Arc;

/// It has random numbers and `cycle`s of its own.
pub(crate) struct Onlooker<'a> {
    /// The engine's model, compiled again with the expression in it.
    model: &'a Model,
    pub scratch: Scratch,
    /// The time that `t` and the schedules are read at.
    pub time: f64,
    /// The values of the model's formulas, for an expression that reads results.
    pub formulas: Vec<f64>,
    pub inputs: Vec<f64>,
    rng: Rng,
    turns: HashMap<u32, u64>,
    reckoner: Reckoner,
}

struct Looking<'a, 'b> {
    onlooker: &'a mut Onlooker<'b>,
    engine: &'a Engine<'a>,
}

impl Looking<'_, '_> {
    fn context(&self) -> Context {
        Context { time: self.onlooker.time, ..Context::default() }
    }
}

impl World for Looking<'_, '_> {
    fn memory(&mut self) -> (&[Arc<[f64]>], &mut Scratch) {
        (&self.onlooker.model.tables, &mut self.onlooker.scratch)
    }

    fn rng(&mut self) -> &mut Rng {
        &mut self.onlooker.rng
    }

    fn next_turn(&mut self, cycle: u32) -> u64 {
        let turns = self.onlooker.turns.entry(cycle).or_default();
        std::mem::replace(turns, *turns + 1)
    }

    fn read(&mut self, read: Read) -> f64 {
        match read {
            Read::Input(i) => self.onlooker.inputs.get(i as usize).copied().unwrap_or(f64::NAN),
            Read::Formula(i) => self.onlooker.formulas.get(i as usize).copied().unwrap_or(f64::NAN),
            _ => self.engine.state(read, &self.context()),
        }
    }

    fn time(&self) -> f64 {
        self.onlooker.time
    }

    fn node_fact(&mut self, node: u32, fact: NodeFact) -> f64 {
        self.engine.fact(node, fact, &self.context())
    }

    fn choose(&mut self, choice: Choice, nodes: f64) -> f64 {
        let chance = if choice.first_of_ties { 0.0 } else { self.rng().random() };
        let nodes = lists::get(nodes, &self.onlooker.model.tables, &self.onlooker.scratch);
        nodes[self.engine.best_of(choice.rule, nodes, chance)]
    }
}

impl<'a> Onlooker<'a> {
    /// Different values of `stream` give different draws.
    pub fn new(model: &'a Model, time: f64, stream: u64) -> Self {
        Self {
            model,
            scratch: Scratch::default(),
            time,
            formulas: Vec::new(),
            inputs: Vec::new(),
            rng: seeded([model.plan.seed, 0, 0, stream]),
            turns: HashMap::new(),
            reckoner: Reckoner::default(),
        }
    }

    /// A list in the value is good until the next evaluation.
    pub fn value(&mut self, expr: &Expr, engine: &Engine) -> Result<f64, Diagnostic> {
        self.scratch.lists.clear();
        let value = eval(expr, &mut Looking { onlooker: self, engine });
        self.scratch.fault.take().map_or(Ok(value), |fault| Err(*fault))
    }

    /// The value of an expression over the columns of one record.
    pub fn value_for_row(&mut self, expr: &Expr, row: &[f64]) -> Result<f64, Diagnostic> {
        row.clone_into(&mut self.reckoner.row);
        let value = self.reckoner.value(expr, self.model).0;
        self.reckoner.scratch.fault.take().map_or(Ok(value), |fault| Err(*fault))
    }

    /// Works out `inputs` for an observed engine as it stands. Aggregates that are new to it are
    /// taken over its records.
    pub fn read_inputs(&mut self, engine: &Engine) -> Result<(), Diagnostic> {
        let (model, width) = (self.model, self.model.row_width());
        let outputs = &model.outputs;
        let mut samples: Vec<_> = outputs.aggregates.iter().map(Reckoner::sample_for).collect();
        let followed = engine.model.outputs.aggregates.len();
        if samples.len() > followed {
            let mut unfinished = Vec::new();
            for c in engine.everyone().filter(|&c| engine.customers[c].is_inside) {
                engine.write_journey(c, Fate::Unfinished, &mut self.reckoner.row);
                unfinished.extend_from_slice(&self.reckoner.row);
            }
            let incomplete = engine.incomplete_records();
            let visits =
                [&engine.log.records, &incomplete].map(|rows| (rows, false, Column::ArrivalDate));
            let journeys =
                [&engine.log.journeys, &unfinished].map(|rows| (rows, true, Column::EntryDate));
            for (rows, of_customer, date) in visits.into_iter().chain(journeys) {
                for row in
                    rows.chunks_exact(width).filter(|row| engine.is_in_window(row[date as usize]))
                {
                    row.clone_into(&mut self.reckoner.row);
                    self.reckoner.add_row(of_customer, model, &mut samples);
                }
            }
            samples.iter_mut().for_each(|sample| sample.close());
        }
        let is_from_the_start = model.plan.warmup == 0.0 && engine.now <= model.plan.until;
        if outputs.servers.len() > engine.model.outputs.servers.len() && !is_from_the_start {
            let fault =
                Diagnostic::error("this server's utilisation has not been kept for the window");
            return Err(fault.help("name it in a `measure` of the model"));
        }
        let books = engine.books()?;
        let value = |input: &Input| match *input {
            Input::Aggregate(i) if i as usize >= followed => {
                statistic(&samples[i as usize], outputs.aggregates[i as usize].stat)
            }
            // The engine was not told to follow this one, but the window is all of the run.
            Input::Server(i) if i as usize >= engine.model.outputs.servers.len() => {
                let (node, id) = outputs.servers[i as usize];
                let stints = engine.stints(node);
                stints
                    .iter()
                    .filter(|stint| stint.id == u64::from(id))
                    .map(|stint| stint.busy_time)
                    .sum::<f64>()
                    / engine.now
            }
            input => books.input(input, None),
        };
        self.inputs = outputs.inputs.iter().map(value).collect();
        self.reckoner.scratch.fault.take().map_or(Ok(()), |fault| Err(*fault))
    }
}
