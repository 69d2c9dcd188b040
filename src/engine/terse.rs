//! The usual shape of an aggregate, which needs no row and no evaluator: a count, a column or a test
//! of one, over the records that pass some tests.

use crate::model::{Aggregate, Binary, Column, Expr, Read};

/// A column compared with a constant.
#[derive(Clone, Copy, Debug)]
struct Test(u32, Binary, f64);

#[derive(Clone, Copy, Debug)]
enum Value {
    Count,
    Column(u32),
    Share(Test),
}

#[derive(Clone, Debug)]
pub(super) struct Terse {
    /// The node that it asks for, and its other tests.
    node: Option<f64>,
    tests: Vec<Test>,
    value: Value,
}

impl Test {
    fn of(expr: &Expr) -> Option<Self> {
        use Binary::*;
        let Expr::Binary(op @ (Equal | NotEqual | Less | AtMost | Greater | AtLeast), pair) = expr
        else {
            return None;
        };
        let [Expr::Read(Read::Column(place)), Expr::Const(other)] = **pair else { return None };
        Some(Self(place, *op, other))
    }

    fn all_of(expr: &Expr, tests: &mut Vec<Self>) -> Option<()> {
        match expr {
            Expr::And(pair) => pair.iter().try_for_each(|side| Self::all_of(side, tests)),
            _ => Self::of(expr).map(|test| tests.push(test)),
        }
    }
}

impl Terse {
    pub fn of(aggregate: &Aggregate) -> Option<Self> {
        let value = match aggregate.value {
            _ if aggregate.over_customers => return None,
            _ if aggregate.is_share => Value::Share(Test::of(&aggregate.value)?),
            Expr::Const(1.0) => Value::Count,
            Expr::Read(Read::Column(place)) => Value::Column(place),
            _ => return None,
        };
        let mut tests = Vec::new();
        aggregate.filter.iter().try_for_each(|filter| Test::all_of(filter, &mut tests))?;
        let is_node = |test: &Test| (test.0, test.1) == (Column::Node as u32, Binary::Equal);
        let node = tests.iter().position(is_node).map(|place| tests.remove(place).2);
        Some(Self { node, tests, value })
    }

    /// What a visit to `node` adds to the aggregate, if anything.
    #[inline(always)]
    pub fn value(&self, node: u32, cell: impl Fn(u32) -> f64) -> Option<f64> {
        let result = |&Test(place, op, other): &Test| op.apply(cell(place), other);
        if self.node.is_some_and(|wanted| wanted != f64::from(node))
            || self.tests.iter().any(|test| result(test) == 0.0)
        {
            return None;
        }
        match &self.value {
            Value::Count => Some(1.0),
            Value::Column(place) => Some(cell(*place)).filter(|cell| !cell.is_nan()),
            Value::Share(test) => Some(result(test)),
        }
    }
}
