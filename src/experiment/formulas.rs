//! Measures and the sides of expectations, worked out for each replication from its inputs.

use super::fold::Sheet;
use crate::diagnostic::Diagnostic;
use crate::model::{Detached, Expr, Formula, Model, Read};

/// For each formula, its value in each replication. NaN is absent.
pub(super) fn evaluate(model: &Model, sheet: &Sheet) -> Result<Vec<Vec<f64>>, Diagnostic> {
    let width = model.outputs.inputs.len();
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for formula in &model.outputs.formulas {
        let column = |expr: &Expr| -> Result<Vec<f64>, Diagnostic> {
            let row = std::cell::Cell::new(0);
            let mut world = Detached::new(&model.tables, |read| match read {
                Read::Input(input) => sheet.inputs[row.get() * width + input as usize],
                Read::Formula(earlier) => columns[earlier as usize][row.get()],
                _ => f64::NAN,
            });
            let value = |(index, &is_present): (usize, &bool)| {
                row.set(index);
                if is_present { world.value(expr) } else { Ok(f64::NAN) }
            };
            sheet.is_present.iter().enumerate().map(value).collect()
        };
        let values = match formula {
            Formula::Value(expr) => column(expr)?,
            Formula::Ratio(a, b) => ratio(&column(a)?, &column(b)?),
        };
        columns.push(values);
    }
    Ok(columns)
}

/// Values whose mean is the ratio of the totals, and whose spread is that of the ratio's estimate.
fn ratio(a: &[f64], b: &[f64]) -> Vec<f64> {
    let pairs = || a.iter().zip(b).filter(|(a, b)| !a.is_nan() && !b.is_nan());
    let (total_a, total_b) =
        pairs().fold((0.0, 0.0), |totals, (a, b)| (totals.0 + a, totals.1 + b));
    let (ratio, mean_b) = (total_a / total_b, total_b / pairs().count() as f64);
    a.iter().zip(b).map(|(a, b)| ratio + (a - ratio * b) / mean_b).collect()
}
