//! Interval arithmetic: the least and most that a formula in `t` can be over a span of time.
//!
//! The bounds may be too wide, never too narrow. Thinning against them is what makes
//! `arrival_rate` exact.

use super::{Binary, Expr, ListOp, Unary, World, eval, lists};
use std::f64::consts::{PI, TAU};

pub(crate) type Bounds = [f64; 2];
const ANYTHING: Bounds = [f64::NEG_INFINITY, f64::INFINITY];

fn varies(expr: &Expr) -> bool {
    expr.any(|inner| matches!(inner, Expr::Time | Expr::Local(_)))
}

/// Whether [`over`] can bound this. It cannot follow the time into a list, but as an index.
pub(crate) fn can_bound(expr: &Expr) -> bool {
    !expr.any(|inner| match inner {
        Expr::List(ListOp::Index, operands, _) => match &operands[0] {
            Expr::List(ListOp::Index | ListOp::Make, ..) => false,
            list => varies(list),
        },
        Expr::List(ListOp::Make, ..) => false,
        Expr::List(ListOp::Fold(_), operands, _)
            if matches!(operands[0], Expr::List(ListOp::Make, ..)) =>
        {
            false
        }
        Expr::List(..) | Expr::OfNode(..) => varies(inner),
        _ => false,
    })
}

/// The bounds of an expression that does not draw, for `t` in `times` and the state as it is.
pub(crate) fn over<W: World>(
    expr: &Expr,
    times: Bounds,
    locals: &mut Vec<Bounds>,
    world: &mut W,
) -> Bounds {
    let mut of = |expr: &Expr| over(expr, times, locals, world);
    let bounds = match expr {
        Expr::Time => times,
        Expr::Local(slot) => locals.get(*slot as usize).copied().unwrap_or(ANYTHING),
        Expr::Unary(op, operand) => unary(*op, of(operand)),
        Expr::Binary(op, pair) => binary(*op, of(&pair[0]), of(&pair[1])),
        Expr::And(pair) => match of(&pair[0]) {
            [_, 0.0] => [0.0; 2],
            left => binary(Binary::Min, left, of(&pair[1])),
        },
        Expr::Or(pair) => match of(&pair[0]) {
            [1.0, _] => [1.0; 2],
            left => binary(Binary::Max, left, of(&pair[1])),
        },
        Expr::When(arms, otherwise) => {
            let mut found = [f64::INFINITY, f64::NEG_INFINITY];
            for [condition, value] in arms {
                match of(condition) {
                    [_, 0.0] => {}
                    [1.0, _] => return hull(found, of(value)),
                    _ => found = hull(found, of(value)),
                }
            }
            hull(found, of(otherwise))
        }
        Expr::Let(slot, pair) => {
            let value = of(&pair[0]);
            locals.resize(locals.len().max(*slot as usize + 1), ANYTHING);
            locals[*slot as usize] = value;
            over(&pair[1], times, locals, world)
        }
        Expr::List(ListOp::Fold(op), operands, _) if varies(expr) => match &operands[0] {
            Expr::List(_, elements, _) => {
                elements.iter().map(of).reduce(|a, b| binary(*op, a, b)).unwrap_or(ANYTHING)
            }
            _ => ANYTHING,
        },
        Expr::List(ListOp::Index, operands, _) if varies(expr) => {
            element(operands, 0, times, locals, world)
        }
        _ => [eval(expr, world); 2],
    };
    if bounds[0].is_nan() || bounds[1].is_nan() { ANYTHING } else { bounds }
}

/// The bounds of an indexed element; or with `depth`, of all that lies so many lists inside it.
fn element<W: World>(
    operands: &[Expr],
    depth: u32,
    times: Bounds,
    locals: &mut Vec<Bounds>,
    world: &mut W,
) -> Bounds {
    fn inside<W: World>(value: f64, depth: u32, world: &mut W) -> Bounds {
        if depth == 0 {
            return [value; 2];
        }
        let each = (0..lists::view(value, world).len()).map(|i| {
            let inner = lists::view(value, world)[i];
            inside(inner, depth - 1, world)
        });
        each.reduce(hull).unwrap_or(ANYTHING)
    }
    let [first, last] = over(&operands[1], times, locals, world);
    let places = |length: usize| (first.max(1.0) as usize - 1)..(last as usize).min(length);
    // An index that is out of range for the whole span gives bounds of 0, so that the rate itself
    // is asked next and reports it.
    match &operands[0] {
        Expr::List(ListOp::Index, outer, _) if varies(&operands[0]) => {
            element(outer, depth + 1, times, locals, world)
        }
        Expr::List(ListOp::Make, _, _) if depth > 0 && varies(&operands[0]) => ANYTHING,
        Expr::List(ListOp::Make, elements, _) if depth == 0 => {
            let each = places(elements.len()).map(|i| over(&elements[i], times, locals, world));
            each.reduce(hull).unwrap_or([0.0; 2])
        }
        list => {
            let list = eval(list, world);
            let each = places(lists::view(list, world).len()).map(|i| {
                let value = lists::view(list, world)[i];
                inside(value, depth, world)
            });
            each.reduce(hull).unwrap_or([0.0; 2])
        }
    }
}

fn hull(a: Bounds, b: Bounds) -> Bounds {
    [a[0].min(b[0]), a[1].max(b[1])]
}

fn unary(op: Unary, [low, high]: Bounds) -> Bounds {
    match op {
        Unary::Not => [op.apply(high), op.apply(low)],
        Unary::Abs => [low.max(-high).max(0.0), high.max(-low)],
        Unary::Sqrt | Unary::Ln => [op.apply(low.max(0.0)), op.apply(high.max(0.0))],
        Unary::Floor | Unary::Ceil | Unary::Round | Unary::Exp => [op.apply(low), op.apply(high)],
        Unary::Sin | Unary::Cos if high - low < TAU => {
            let crest = if op == Unary::Sin { PI / 2.0 } else { 0.0 };
            let passes = |phase: f64| ((low - phase) / TAU).ceil() <= (high - phase) / TAU;
            let [least, most] = hull([op.apply(low); 2], [op.apply(high); 2]);
            [if passes(crest + PI) { -1.0 } else { least }, if passes(crest) { 1.0 } else { most }]
        }
        Unary::Sin | Unary::Cos => [-1.0, 1.0],
    }
}

fn binary(op: Binary, a: Bounds, b: Bounds) -> Bounds {
    // Zero times an unbounded value is zero, and `min` and `max` pass over the NaN that stands for it.
    let corners = |a: Bounds| {
        let values = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| [op.apply(a[i], b[j]); 2]);
        let zero =
            if op == Binary::Multiply && (a == [0.0; 2] || b == [0.0; 2]) { 0.0 } else { f64::NAN };
        values.into_iter().fold([zero; 2], hull)
    };
    let is_point = b[0] == b[1];
    match op {
        _ if is_point && a[0] == a[1] => [op.apply(a[0], b[0]); 2],
        Binary::Add | Binary::Min | Binary::Max => [op.apply(a[0], b[0]), op.apply(a[1], b[1])],
        Binary::Subtract | Binary::Greater | Binary::AtLeast => {
            [op.apply(a[0], b[1]), op.apply(a[1], b[0])]
        }
        Binary::Less | Binary::AtMost => [op.apply(a[1], b[0]), op.apply(a[0], b[1])],
        Binary::Equal | Binary::NotEqual if a[1] < b[0] || b[1] < a[0] => {
            [f64::from(op == Binary::NotEqual); 2]
        }
        Binary::Equal | Binary::NotEqual => [0.0, 1.0],
        Binary::Divide if b[0] <= 0.0 && 0.0 <= b[1] => ANYTHING,
        Binary::Multiply | Binary::Divide => corners(a),
        Binary::Remainder => {
            let ends = [op.apply(a[0], b[0]), op.apply(a[1], b[0])];
            let wraps = !is_point || a[1] - a[0] >= b[0].abs() || ends[0] > ends[1];
            if wraps { hull([0.0; 2], b) } else { ends }
        }
        Binary::Power if a[0] >= 0.0 => corners(a),
        Binary::Power if is_point && b[0] % 2.0 == 0.0 => corners(unary(Unary::Abs, a)),
        Binary::Power if is_point && b[0].fract() == 0.0 && (b[0] > 0.0 || a[1] < 0.0) => {
            corners(a)
        }
        Binary::Power if is_point && b[0].fract() != 0.0 => corners([0.0, a[1].max(0.0)]),
        Binary::Power => ANYTHING,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    #[test]
    fn every_operation_stays_inside_its_bounds() {
        use Binary::*;
        use Unary::*;
        let mut rng = crate::model::seeded([1, 2, 3, 4]);
        let mut operand = || {
            let low = f64::from(rng.random_range(-16..16)) / 2.0;
            let width = f64::from(rng.random_range(0..4i32).pow(2)) / 2.0;
            ([low, low + width], low + width * f64::from(rng.random_range(0..=16)) / 16.0)
        };
        // NaN, as a value or a bound, fails both comparisons, and is a fault or no bound at all.
        let escapes =
            |value: f64, [low, high]: Bounds| value.is_finite() && (value < low || value > high);
        for _ in 0..20_000 {
            let ((a, x), (b, y)) = (operand(), operand());
            for op in [Abs, Floor, Ceil, Round, Sqrt, Exp, Ln, Sin, Cos] {
                assert!(!escapes(op.apply(x), unary(op, a)), "{op:?} {x} {a:?}");
            }
            let compare = [Equal, NotEqual, Less, AtMost, Greater, AtLeast];
            for op in [Add, Subtract, Multiply, Divide, Remainder, Power, Min, Max]
                .into_iter()
                .chain(compare)
            {
                assert!(!escapes(op.apply(x, y), binary(op, a, b)), "{op:?} {x} {y} {a:?} {b:?}");
            }
        }
    }
}
