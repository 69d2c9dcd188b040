//! Aggregates, accumulated as the run goes, so that no records need be kept for them.

use super::terse::Terse;
use crate::diagnostic::Diagnostic;
use crate::model::{
    Aggregate, Binary, Column, Expr, Model, Read, Rng, Scratch, Stat, World, eval, seeded,
};
use crate::stats::Sample;
use std::sync::Arc;

/// Works out aggregates, one row at a time.
#[derive(Clone, Debug)]
pub(super) struct Reckoner {
    pub row: Vec<f64>,
    /// The cells of a visit's row that aggregates read. No other need be filled in.
    pub wanted: Vec<usize>,
    /// For each node, whether an aggregate may count its visits.
    pub nodes: Vec<bool>,
    /// One for each aggregate, if all can be put so.
    pub terse: Option<Vec<Terse>>,
    pub scratch: Scratch,
    rng: Rng,
}

impl Default for Reckoner {
    fn default() -> Self {
        Self {
            row: Vec::new(),
            wanted: Vec::new(),
            nodes: Vec::new(),
            terse: None,
            scratch: Scratch::default(),
            rng: seeded([0; 4]),
        }
    }
}

struct Row<'a> {
    reckoner: &'a mut Reckoner,
    tables: &'a [Arc<[f64]>],
    met_absent: bool,
}

impl World for Row<'_> {
    fn memory(&mut self) -> (&[Arc<[f64]>], &mut Scratch) {
        (self.tables, &mut self.reckoner.scratch)
    }

    fn rng(&mut self) -> &mut Rng {
        &mut self.reckoner.rng
    }

    fn next_turn(&mut self, _: u32) -> u64 {
        0
    }

    #[inline(always)]
    fn read(&mut self, read: Read) -> f64 {
        let Read::Column(place) = read else { return f64::NAN };
        let cell = self.reckoner.row[place as usize];
        self.met_absent |= cell.is_nan();
        cell
    }
}

/// The node that a condition starts by asking for, as in `node == desk and …`.
fn only_node(condition: &Expr) -> Option<usize> {
    match condition {
        Expr::And(pair) => only_node(&pair[0]),
        Expr::Binary(Binary::Equal, pair) => match **pair {
            [Expr::Read(read), Expr::Const(node)]
                if read == Read::column(Column::Node) && node >= 0.0 =>
            {
                Some(node as usize)
            }
            _ => None,
        },
        _ => None,
    }
}

impl Reckoner {
    pub fn of(model: &Model) -> Self {
        let (mut wanted, mut nodes) = (Vec::new(), vec![false; model.nodes as usize]);
        for aggregate in model.outputs.aggregates.iter().filter(|each| !each.over_customers) {
            match aggregate.filter.as_ref().and_then(only_node).and_then(|node| nodes.get_mut(node))
            {
                Some(is_counted) => *is_counted = true,
                None => nodes.fill(true),
            }
            for expr in aggregate.filter.iter().chain([&aggregate.value]) {
                expr.walk(&mut |inner| {
                    if let Expr::Read(Read::Column(place)) = *inner {
                        wanted.push(place as usize);
                    }
                });
            }
        }
        wanted.sort_unstable();
        wanted.dedup();
        let terse = model.outputs.aggregates.iter().map(Terse::of).collect();
        Self { row: vec![f64::NAN; model.row_width()], wanted, nodes, terse, ..Self::default() }
    }

    pub fn reads(&self, column: Column) -> bool {
        self.wanted.contains(&(column as usize))
    }

    pub fn sample_for(aggregate: &Aggregate) -> Sample {
        if matches!(aggregate.stat, Stat::Quantile(_)) {
            Sample::default()
        } else {
            Sample::without_quantiles()
        }
    }

    /// The value of an expression for the row in hand, and whether it read an absent cell.
    #[inline(always)]
    pub fn value(&mut self, expr: &Expr, model: &Model) -> (f64, bool) {
        if let Expr::Binary(op, pair) = expr
            && let [Expr::Read(Read::Column(place)), Expr::Const(other)] = **pair
        {
            let cell = self.row[place as usize];
            return (op.apply(cell, other), cell.is_nan());
        }
        self.scratch.lists.clear();
        let mut row = Row { reckoner: self, tables: &model.tables, met_absent: false };
        (eval(expr, &mut row), row.met_absent)
    }

    /// Adds the row in hand to the aggregates that are over its kind of row.
    #[inline]
    pub fn add_row(&mut self, of_customer: bool, model: &Model, samples: &mut [Sample]) {
        for (aggregate, sample) in model.outputs.aggregates.iter().zip(samples) {
            if aggregate.over_customers != of_customer
                || !aggregate.filter.as_ref().is_none_or(|filter| self.value(filter, model).0 > 0.0)
            {
                continue;
            }
            match self.value(&aggregate.value, model) {
                (value, _) if aggregate.is_share => sample.add(f64::from(value > 0.0)),
                (_, true) => {}
                (value, _) if value.is_nan() => self.refuse(aggregate),
                (value, _) => sample.add(value),
            }
        }
    }

    #[cold]
    fn refuse(&mut self, aggregate: &Aggregate) {
        let id = self.row[Column::Id as usize];
        let fault =
            Diagnostic::error(format!("this aggregate gave no number (NaN) for customer {id}"));
        let help = "look for 0 / 0, and leave such records out with `where`";
        self.scratch.fault.get_or_insert_with(|| Box::new(fault.at(aggregate.span).help(help)));
    }
}
