//! Measures and the sides of expectations, worked out for each replication from its inputs.
//!
//! A `ratio` has one value for the whole experiment, and each replication only a pull on it. A formula
//! over a ratio is worked out at that one value, and takes on the pulls by its slope there: the delta
//! method. Worked out at each replication's own value, `1 / r` would be far from the truth.

use super::fold::Sheet;
use crate::diagnostic::Diagnostic;
use crate::model::{Detached, Expr, Formula, Model, Read};

/// A formula in each replication. NaN is absent.
struct Column {
    /// With every ratio at its pooled value.
    centres: Vec<f64>,
    /// How far the replication pulls it through those ratios, if it reads any.
    pulls: Option<Vec<f64>>,
}

impl Column {
    fn values(&self) -> Vec<f64> {
        let pull = |row: usize| self.pulls.as_ref().map_or(0.0, |pulls| pulls[row]);
        self.centres.iter().enumerate().map(|(row, centre)| centre + pull(row)).collect()
    }
}

struct Book<'a> {
    model: &'a Model,
    sheet: &'a Sheet,
    columns: Vec<Column>,
}

impl Book<'_> {
    /// With `shift`, one earlier formula is moved by so much.
    fn centres(&self, expr: &Expr, shift: Option<(u32, f64)>) -> Result<Vec<f64>, Diagnostic> {
        let (width, row) = (self.model.outputs.inputs.len(), std::cell::Cell::new(0));
        let mut world = Detached::new(&self.model.tables, |read| match read {
            Read::Input(input) => self.sheet.inputs[row.get() * width + input as usize],
            Read::Formula(earlier) => {
                let moved = shift.filter(|shift| shift.0 == earlier).map_or(0.0, |shift| shift.1);
                self.columns[earlier as usize].centres[row.get()] + moved
            }
            _ => f64::NAN,
        });
        let value = |(index, &is_present): (usize, &bool)| {
            row.set(index);
            if is_present { world.value(expr) } else { Ok(f64::NAN) }
        };
        self.sheet.is_present.iter().enumerate().map(value).collect()
    }

    /// How fast an expression changes with an earlier formula, on average over the replications.
    fn slope(&self, expr: &Expr, earlier: u32) -> f64 {
        let Column { centres, pulls } = &self.columns[earlier as usize];
        let largest = |values: &[f64]| values.iter().fold(0.0, |most, x| x.abs().max(most));
        let size = Some(largest(centres)).filter(|&size| size > 0.0);
        let step = 1e-5 * size.unwrap_or_else(|| largest(pulls.as_deref().unwrap_or_default()));
        let [Ok(above), Ok(below)] =
            [step, -step].map(|by| self.centres(expr, Some((earlier, by))))
        else {
            return f64::NAN;
        };
        let slopes = above.iter().zip(below).zip(centres).map(|((&above, below), centre)| {
            if above == below { 0.0 } else { (above - below) / ((centre + step) - (centre - step)) }
        });
        let slopes: Vec<f64> = slopes.filter(|slope| !slope.is_nan()).collect();
        slopes.iter().sum::<f64>() / slopes.len() as f64
    }

    fn column(&self, expr: &Expr) -> Result<Column, Diagnostic> {
        let mut read = Vec::new();
        expr.walk(&mut |inner| {
            if let Expr::Read(Read::Formula(earlier)) = *inner {
                read.push(earlier);
            }
        });
        read.sort_unstable();
        read.dedup();
        let mut column = Column { centres: self.centres(expr, None)?, pulls: None };
        for earlier in read {
            let Some(theirs) = &self.columns[earlier as usize].pulls else { continue };
            let slope = self.slope(expr, earlier);
            let pulls = column.pulls.get_or_insert_with(|| vec![0.0; theirs.len()]);
            let moved = pulls.iter_mut().zip(theirs).filter(|pair| slope != 0.0 && *pair.1 != 0.0);
            moved.for_each(|(pull, theirs)| *pull += slope * theirs);
        }
        Ok(column)
    }
}

/// For each formula, its value in each replication. NaN is absent.
pub(super) fn evaluate(model: &Model, sheet: &Sheet) -> Result<Vec<Vec<f64>>, Diagnostic> {
    let mut book = Book { model, sheet, columns: Vec::new() };
    for formula in &model.outputs.formulas {
        let column = match formula {
            Formula::Value(expr) => book.column(expr)?,
            Formula::Ratio(a, b) => ratio(&book.column(a)?.values(), &book.column(b)?.values()),
        };
        book.columns.push(column);
    }
    Ok(book.columns.iter().map(Column::values).collect())
}

/// The ratio of the totals, and pulls whose spread is that of its estimate.
fn ratio(a: &[f64], b: &[f64]) -> Column {
    let pairs = || a.iter().zip(b).filter(|(a, b)| !a.is_nan() && !b.is_nan());
    let (total_a, total_b) =
        pairs().fold((0.0, 0.0), |totals, (a, b)| (totals.0 + a, totals.1 + b));
    let (ratio, mean_b) = (total_a / total_b, total_b / pairs().count() as f64);
    let pulls: Vec<f64> = a.iter().zip(b).map(|(a, b)| (a - ratio * b) / mean_b).collect();
    let centres = pulls.iter().map(|pull| if pull.is_nan() { f64::NAN } else { ratio }).collect();
    Column { centres, pulls: Some(pulls) }
}
