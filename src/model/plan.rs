//! The experiment: how long to run, and what to report.

use super::{Binary, Dimension, Expr, Grid, Metric, Model, Scope, Setting, Stat, Type};
use crate::diagnostic::Span;

/// The `run` block.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub until: f64,
    pub customers: Option<u64>,
    pub stop_when: Option<Setting>,
    /// 0 while `auto_warmup` is yet to be settled.
    pub warmup: f64,
    pub auto_warmup: bool,
    pub cooldown: f64,
    pub replications: u64,
    pub seed: u64,
    pub confidence: f64,
    pub grid: Grid,
    pub precision: Option<f64>,
    pub max_replications: u64,
    pub profile: Option<Profile>,
    /// The block, or the network if there is none.
    pub span: Span,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            until: f64::INFINITY,
            customers: None,
            stop_when: None,
            warmup: 0.0,
            auto_warmup: false,
            cooldown: 0.0,
            replications: 10,
            seed: 0,
            confidence: 0.95,
            grid: Grid(None),
            precision: None,
            max_replications: 10_000,
            profile: None,
            span: Span::default(),
        }
    }
}

/// Slices of the clock, counted from time 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Profile {
    pub length: f64,
    /// The number of slices in `profile_period`.
    pub fold: Option<u64>,
}

impl Profile {
    pub const MOST_SLICES: usize = 10_000;

    /// Where a slice starts, before folding.
    pub fn start(self, slice: u64) -> f64 {
        Grid(Some(self.length)).snap(slice as f64 * self.length)
    }

    /// The slice that holds `time`, before folding. Earlier dates belong to the first.
    pub fn slice(self, time: f64) -> u64 {
        let near = (time / self.length).round() as u64;
        if time < self.start(near) { near.saturating_sub(1) } else { near }
    }

    /// The row of the results that a slice is counted in.
    pub fn row(self, slice: u64, warmup: f64) -> usize {
        self.fold.map_or(slice.saturating_sub(self.slice(warmup)), |fold| slice % fold) as usize
    }

    /// The times that a row runs from and to.
    pub fn row_bounds(self, row: usize, plan: &Plan) -> (f64, f64) {
        if self.fold.is_some() {
            return (self.start(row as u64), self.start(row as u64 + 1));
        }
        let slice = self.slice(plan.warmup) + row as u64;
        (self.start(slice).max(plan.warmup), self.start(slice + 1).min(plan.until))
    }
}

/// What a replication works out beyond the standard results.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outputs {
    pub tracks: Vec<Track>,
    pub aggregates: Vec<Aggregate>,
    /// The node and id of each server that a measure names.
    pub servers: Vec<(u32, u32)>,
    /// The numbers that formulas read from a replication.
    pub inputs: Vec<Input>,
    /// Each reads only inputs and earlier formulas.
    pub formulas: Vec<Formula>,
    /// As written.
    pub measures: Vec<Measure>,
    /// Results that are reported because the model has them: of tracks and of single servers.
    pub extras: Vec<Measure>,
    pub expectations: Vec<Expectation>,
}

#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub name: String,
    pub value: Setting,
    /// A number, a truth value, or a list of either.
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub stat: Stat,
    /// `share` is the mean of a truth value, which an absent cell makes false instead of skipping.
    pub is_share: bool,
    pub value: Expr,
    pub filter: Option<Expr>,
    pub over_customers: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Input {
    Result(Scope, Metric),
    Aggregate(u32),
    Track(u32, Stat),
    Variable(u32),
    /// The utilisation of one of [`Outputs::servers`].
    Server(u32),
}

#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Value(Expr),
    Ratio(Expr, Expr),
}

#[derive(Clone, Debug)]
pub(crate) struct Measure {
    pub name: String,
    pub formula: u32,
    pub dimension: Dimension,
    pub span: Span,
}

/// An `expect`. All its claims must hold: a chain or an `and` makes several.
#[derive(Clone, Debug)]
pub(crate) struct Expectation {
    pub text: String,
    pub claims: Vec<Claim>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Claim {
    /// `Equal` or one of the four inequalities.
    pub comparison: Binary,
    /// The formulas of the two sides.
    pub sides: [u32; 2],
    pub within: Option<f64>,
    pub dimension: Dimension,
}

impl Outputs {
    /// The expressions on the sides of every `expect`.
    pub fn expected(&self) -> impl Iterator<Item = &Expr> {
        let claims = self.expectations.iter().flat_map(|expectation| &expectation.claims);
        claims.flat_map(|claim| claim.sides).filter_map(|side| {
            match &self.formulas[side as usize] {
                Formula::Value(expr) => Some(expr),
                Formula::Ratio(..) => None,
            }
        })
    }

    pub fn is_constant(&self, formula: u32) -> bool {
        matches!(self.formulas[formula as usize], Formula::Value(Expr::Const(_)))
    }
}

impl Model {
    /// The standard results, in the order in which a replication gives them.
    pub fn standard_results(&self) -> impl Iterator<Item = (Scope, Metric)> + '_ {
        self.places.iter().zip(0..).flat_map(|(place, index)| {
            let classes = (0..self.classes.len() as u16).map(Some);
            [None].into_iter().chain(classes).flat_map(move |class| {
                let metrics = Metric::listed(&place.kind, class.is_some()).iter();
                metrics.map(move |&metric| (Scope { place: index, class }, metric))
            })
        })
    }

    pub fn result_name(&self, scope: Scope, metric: Metric) -> String {
        let place = &self.place(scope.place).name;
        match scope.class {
            Some(class) => format!("{place}.{}.{metric}", self.class_name(class)),
            None => format!("{place}.{metric}"),
        }
    }
}
