//! Settings evaluated against the running engine, and the faults that they can raise.
//!
//! After a fault each function returns a harmless value, so that the event in hand can end.

use super::stream::Stream;
use super::{Act, Engine, NONE};
use crate::diagnostic::Diagnostic;
use crate::model::{
    Assignment, Choice, Expr, Form, NodeFact, PlaceKind, Read, Rng, Rules, Scratch, Setting,
    Target, World, eval, lists, short,
};
use rand::RngExt;
use std::sync::Arc;

/// Whom a setting is being evaluated for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Context {
    pub time: f64,
    pub place: u32,
    pub customer: u32,
    pub server: u32,
    pub stream: u32,
    pub first_cycle: u32,
    /// While looking ahead, a fault is only noted in the scratch space: that time may never come.
    pub is_speculating: bool,
}

impl Default for Context {
    fn default() -> Self {
        Self {
            time: 0.0,
            place: 0,
            customer: NONE,
            server: NONE,
            stream: 0,
            first_cycle: 0,
            is_speculating: false,
        }
    }
}

impl Context {
    /// A search ahead starts again when a schedule steps, so it reads each as it is now.
    pub fn schedule_time(&self, now: f64) -> f64 {
        if self.is_speculating { now } else { self.time }
    }
}

impl World for Engine<'_> {
    #[inline(always)]
    fn memory(&mut self) -> (&[Arc<[f64]>], &mut Scratch) {
        (&self.model.tables, &mut self.scratch)
    }

    #[inline(always)]
    fn rng(&mut self) -> &mut Rng {
        &mut self.streams[self.context.stream].rng
    }

    fn next_turn(&mut self, cycle: u32) -> u64 {
        let turns = &mut self.cycles[(self.context.first_cycle + cycle) as usize];
        std::mem::replace(turns, *turns + 1)
    }

    #[inline(never)]
    fn read(&mut self, read: Read) -> f64 {
        self.state(read, &self.context)
    }

    fn time(&self) -> f64 {
        self.context.time
    }

    fn node_fact(&mut self, node: u32, fact: NodeFact) -> f64 {
        self.fact(node, fact, &self.context)
    }

    fn choose(&mut self, choice: Choice, nodes: f64) -> f64 {
        let chance = if choice.first_of_ties { 0.0 } else { self.rng().random() };
        let nodes = lists::get(nodes, &self.model.tables, &self.scratch);
        nodes[self.best_of(choice.rule, nodes, chance)]
    }

    fn fail(&mut self, fault: Diagnostic) {
        if self.context.is_speculating {
            self.scratch.fault = Some(Box::new(fault));
        } else {
            self.raise_at(self.context.place, fault);
        }
    }
}

impl<'m> Engine<'m> {
    #[inline(always)]
    pub(super) fn rules(&self, place: u32, class: u16) -> &'m Rules {
        &self.stations[place].rules[usize::from(class)]
    }

    #[inline(always)]
    pub(super) fn stream_of(&mut self, setting: &Setting, place: u32) -> &mut Stream {
        &mut self.streams[self.stations[place].first_stream + setting.stream]
    }

    /// Makes ready to evaluate a setting of a place, for a customer or for `NONE`.
    #[inline(always)]
    pub(super) fn focus(&mut self, setting: &Setting, place: u32, customer: u32) {
        let station = &self.stations[place];
        let context = &mut self.context;
        (context.time, context.place, context.customer) = (self.now, place, customer);
        (context.stream, context.first_cycle) =
            (station.first_stream + setting.stream, station.first_cycle);
        self.scratch.lists.clear();
    }

    #[inline(always)]
    pub(super) fn value(&mut self, setting: &Setting, place: u32, customer: u32) -> f64 {
        if setting.is_blind() {
            let ready = self.stream_of(setting, place).take();
            return ready.unwrap_or_else(|| self.draw_ahead(setting, place));
        }
        if let Form::Const(value) = setting.form {
            value
        } else {
            self.evaluate(setting, place, customer)
        }
    }

    #[inline(never)]
    fn draw_ahead(&mut self, setting: &Setting, place: u32) -> f64 {
        let (tables, stream) = (&self.model.tables, self.stream_of(setting, place));
        match (setting.form, &*setting.expr) {
            (Form::Exponential { mean }, _) => stream.refill_with_exponentials(mean),
            (_, Expr::Draw(draw)) if let Some(sampler) = draw.sampler => {
                stream.refill(|rng| sampler.sample(rng))
            }
            _ => stream.refill(|rng| setting.expr.draw_blindly(tables, rng).unwrap_or(f64::NAN)),
        }
    }

    #[inline(never)]
    fn evaluate(&mut self, setting: &Setting, place: u32, customer: u32) -> f64 {
        self.focus(setting, place, customer);
        eval(&setting.expr, self)
    }

    #[inline(always)]
    pub(super) fn duration(&mut self, setting: &Setting, place: u32, customer: u32) -> f64 {
        let value = self.value(setting, place, customer);
        if value >= 0.0 {
            return value;
        }
        let help = "a duration is 0 or more: truncate a draw with `above: 0`, or use `max(…, 0)`";
        self.refuse(setting, place, value, help);
        f64::INFINITY
    }

    /// Any number but NaN.
    #[inline]
    pub(super) fn number(&mut self, setting: &Setting, place: u32, customer: u32) -> f64 {
        let value = self.value(setting, place, customer);
        self.checked(setting, place, value)
    }

    fn checked(&mut self, setting: &Setting, place: u32, value: f64) -> f64 {
        if value.is_nan() {
            self.refuse(
                setting,
                place,
                value,
                "look for 0 / 0, `inf - inf`, or a root or logarithm of a negative number",
            );
            return 0.0;
        }
        value + 0.0
    }

    /// A whole number, 0 or more, or infinity.
    pub(super) fn count(&mut self, setting: &Setting, place: u32) -> f64 {
        let value = self.value(setting, place, NONE);
        if value >= 0.0 && value.floor() == value {
            return value;
        }
        self.refuse(
            setting,
            place,
            value,
            "it must be a whole number, 0 or more: try `ceil(…)` or `max(…, 0)`",
        );
        0.0
    }

    /// The time, on the grid, that is `duration` from now.
    #[inline(always)]
    pub(super) fn after(&self, duration: f64) -> f64 {
        self.on_grid(self.now + duration)
    }

    #[inline(always)]
    pub(super) fn after_as<const BARE: bool>(&self, duration: f64) -> f64 {
        if BARE { self.now + duration } else { self.after(duration) }
    }

    #[inline(always)]
    pub(super) fn on_grid(&self, time: f64) -> f64 {
        if self.grid.0.is_some() { self.grid.snap(time).max(self.now) } else { time }
    }

    #[inline(always)]
    pub(super) fn assign_all(&mut self, assignments: &[Assignment], place: u32, c: u32) {
        for assignment in assignments {
            let value = self.number(&assignment.value, place, c);
            self.assign(assignment.target, value, place, c);
        }
    }

    /// Each entry draws attributes from streams of its own, but a `cycle` in one is the network's.
    pub(super) fn draw_attributes(&mut self, place: u32, c: u32) {
        for Assignment { target, value: setting } in &self.stations[place].spec.attributes {
            self.focus(setting, place, c);
            self.context.first_cycle = self.stations[self.model.system()].first_cycle;
            let value = eval(&setting.expr, self);
            let value = self.checked(setting, place, value);
            self.assign(*target, value, place, c);
        }
    }

    fn assign(&mut self, target: Target, value: f64, place: u32, c: u32) {
        match target {
            Target::Attribute(attribute) => {
                let first = self.attributes_of(c).start;
                self.attributes[first + attribute as usize] = value;
            }
            Target::Variable(variable) if self.variables[variable as usize] != value => {
                self.variables[variable as usize] = value;
                self.alert_variable(variable);
                self.note(Act::Assigned { variable, value }, place, c);
            }
            Target::Variable(_) => {}
        }
    }

    #[cold]
    pub(super) fn refuse(&mut self, setting: &Setting, place: u32, value: f64, help: &str) {
        let value = if value.is_nan() { "no number (NaN)".to_owned() } else { short(value) };
        let fault = Diagnostic::error(format!("`{}` gave {value}", setting.name));
        self.raise_at(place, fault.at(setting.span).help(help));
    }

    #[cold]
    pub(super) fn raise(&mut self, fault: Diagnostic) {
        self.raise_at(self.model.system(), fault);
    }

    /// Stops the run after this event, saying how to find the moment again. The first fault stands.
    #[cold]
    pub(super) fn raise_at(&mut self, place: u32, mut fault: Diagnostic) {
        let place = self.model.place(place);
        let at = if place.kind == PlaceKind::System {
            String::new()
        } else {
            format!(" at `{}`", place.name)
        };
        let (time, seed) = (short(self.now), self.model.plan.seed);
        fault.message +=
            &format!("{at}, at time {time} of replication {} with seed {seed}", self.replication);
        self.fault.get_or_insert(fault);
        self.needs_attention = true;
    }
}
