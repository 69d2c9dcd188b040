//! A compiled model: plain data, with indices for names. It is all that the engine sees.
//!
//! Every value is an `f64`. A truth value is 0 or 1; a node, pool, class or string is its index; a
//! list is a handle (see [`lists`]); and an absent value is NaN.

pub(crate) mod bounds;
mod chances;
mod draw;
mod eval;
mod expr;
mod law;
pub(crate) mod lists;
mod metric;
mod node;
mod phases;
mod plan;
mod record;
mod sampler;
mod schedule;

use crate::diagnostic::{Diagnostic, Sources, Span};
use std::ops::Range;
use std::sync::Arc;

pub(crate) use chances::{Random, check_chances, check_weights};
pub(crate) use draw::Draw;
pub(crate) use eval::{Detached, Rng, Scratch, World, eval, key_of, seeded};
pub(crate) use expr::*;
pub(crate) use law::Law;
pub(crate) use metric::{Level, Metric, Quantity, Scope, Stat};
pub(crate) use node::*;
pub(crate) use phases::{Phases, check_phases};
pub(crate) use plan::*;
pub(crate) use record::{Cell, Column, Ending, Fate, WORDS};
pub(crate) use sampler::Sampler;
pub(crate) use schedule::{Grid, Schedule};

#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    pub network: String,
    pub time_unit: Option<TimeUnit>,
    pub params: Vec<Param>,
    /// Nodes, then pools, sources, node arrays and last the system.
    pub places: Vec<Place>,
    pub nodes: u32,
    pub pools: u32,
    /// Empty if the model declares none. Every customer is then of class 0.
    pub classes: Vec<String>,
    pub attributes: Vec<String>,
    /// In an order in which first values can be worked out.
    pub variables: Vec<Variable>,
    pub routines: Vec<Routine>,
    pub schedules: Vec<Schedule>,
    pub capacity: Option<Setting>,
    /// Begins with [`WORDS`].
    pub strings: Vec<String>,
    pub tables: Vec<Arc<[f64]>>,
    pub features: Features,
    pub plan: Plan,
    pub outputs: Outputs,
    /// What the traffic equations give for each node whose load is known.
    pub loads: Vec<Load>,
    pub warnings: Vec<Diagnostic>,
    pub sources: Sources,
}

/// What a plain 1 means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TimeUnit {
    /// Long and singular: `minute`.
    pub name: &'static str,
    /// As it follows a number in a table: `min`.
    pub symbol: &'static str,
    /// Whole numbers, so that a conversion rounds once.
    pub milliseconds: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Param {
    pub name: String,
    pub value: f64,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub(crate) struct Place {
    /// `desk`, `lane[2]`, `lane` or `system`.
    pub name: String,
    pub kind: PlaceKind,
    pub span: Span,
    /// The place of the array that this node is a member of.
    pub array: Option<u32>,
    pub spec: Arc<Spec>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum PlaceKind {
    Node,
    Pool,
    Source,
    Array(Range<u32>),
    System,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    /// Its index in [`Read::Variable`].
    pub slot: u32,
    pub first: Setting,
}

/// An `every` block.
#[derive(Clone, Debug)]
pub(crate) struct Routine {
    pub gap: f64,
    pub assignments: Vec<Assignment>,
    pub span: Span,
}

/// What the model uses anywhere, so that it pays for nothing else.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Features {
    pub draws: bool,
    pub routes: bool,
    pub forks: bool,
    pub holds: bool,
    pub waiting_rooms: bool,
    pub counts_visits: bool,
    pub reads_row: bool,
    pub can_lose: bool,
    pub can_deadlock: bool,
    /// Some setting of the network reads the time, a schedule or a list of dates.
    pub follows_clock: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Load {
    pub node: u32,
    pub arrival_rate: f64,
    pub mean_service: f64,
    /// Averaged over a schedule's cycle.
    pub servers: f64,
}

impl Load {
    pub fn load(&self) -> f64 {
        let work = self.arrival_rate * self.mean_service;
        if work == 0.0 { 0.0 } else { work / self.servers }
    }
}

impl Model {
    pub fn system(&self) -> u32 {
        self.places.len() as u32 - 1
    }

    pub fn place(&self, place: u32) -> &Place {
        &self.places[place as usize]
    }

    /// A place's settings; for an array, those of its first member.
    pub fn spec_of(&self, place: u32) -> &Spec {
        match &self.place(place).kind {
            PlaceKind::Array(members) => &self.place(members.start).spec,
            _ => &self.place(place).spec,
        }
    }

    /// The nodes that stand alone and the arrays, in the order in which they are written.
    pub fn stations(&self) -> Vec<u32> {
        let mut stations: Vec<u32> =
            (0..self.nodes).map(|node| self.place(node).array.unwrap_or(node)).collect();
        stations.dedup();
        stations
    }

    /// Every setting that a run evaluates. Those that an array's members share come once.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        let specs = self.places.chunk_by(|a, b| Arc::ptr_eq(&a.spec, &b.spec));
        let routines = self.routines.iter().flat_map(|routine| &routine.assignments);
        (specs.flat_map(|alike| alike[0].spec.settings()))
            .chain(self.variables.iter().map(|variable| &variable.first))
            .chain(routines.map(|assignment| &assignment.value))
            .chain(self.outputs.tracks.iter().map(|track| &track.value))
            .chain(&self.capacity)
            .chain(&self.plan.stop_when)
    }

    pub fn class_name(&self, class: u16) -> &str {
        self.classes.get(usize::from(class)).map_or("customer", String::as_str)
    }

    /// The name of a value of type node: a node's own, `exit`, `lost` or `fork`.
    pub fn destination_name(&self, value: f64) -> &str {
        match value {
            EXIT => "exit",
            LOST => "lost",
            _ if value < 0.0 => "fork",
            _ => self.places.get(value as usize).map_or("", |place| &place.name),
        }
    }

    /// A value as it would be written in a model. `scratch` holds the lists that are not constant.
    pub fn show(&self, value: f64, ty: &Type, scratch: &Scratch) -> String {
        match ty {
            _ if value.is_nan() => "absent".to_owned(),
            Type::Truth => (value != 0.0).to_string(),
            Type::Text => format!("\"{}\"", self.strings[value as usize]),
            Type::Node | Type::Pool | Type::Fork => self.destination_name(value).to_owned(),
            Type::Class => self.class_name(value as u16).to_owned(),
            Type::List(element) => {
                let values = lists::get(value, &self.tables, scratch).iter();
                let values: Vec<_> = values.map(|&v| self.show(v, element, scratch)).collect();
                format!("[{}]", values.join(", "))
            }
            Type::Route => "a route with steps chosen on the way".to_owned(),
            Type::Number(_) | Type::Unknown => short(value),
        }
    }
}

/// A number to so many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    short(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// A number for a person: twelve significant digits at most, so that 0.1 + 0.2 reads 0.3.
pub(crate) fn short(value: f64) -> String {
    let rounded = format!("{value:.11e}").parse().unwrap_or(value) + 0.0;
    match f64::abs(rounded) {
        size if size.is_finite() && size != 0.0 && !(1e-7..1e15).contains(&size) => {
            format!("{rounded:e}")
        }
        size if size >= 1e11 => value.round().to_string(),
        _ => rounded.to_string(),
    }
}
