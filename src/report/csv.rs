//! Findings as tidy CSV: a column for each varied parameter, then `result,value,low,high`.
//!
//! A comparison adds `base,other`. A profile adds `from,to`, which are empty for the whole window.

use crate::experiment::{Comparison, Findings, Results, Sweep};
use crate::model::{Model, Param, Type};
use crate::stats::Estimate;

/// A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
fn text(cell: &str) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || cell.starts_with(['\t', '\r', '\n']);
    if is_formula { format!("'{cell}") } else { cell.to_owned() }
}

fn number(value: impl Into<Option<f64>>) -> String {
    let mut cell = Vec::new();
    super::records::push_number(value.into().unwrap_or(f64::NAN), &mut cell);
    String::from_utf8_lossy(&cell).into_owned()
}

fn figures(name: String, estimate: &Estimate) -> Vec<String> {
    let (low, high) = estimate.interval.unzip();
    vec![name, number(estimate.value), number(low), number(high)]
}

fn param(param: &Param, model: &Model) -> String {
    match param.ty {
        Type::Text => text(&model.strings[param.value as usize]),
        Type::Truth => (param.value != 0.0).to_string(),
        _ => number(param.value),
    }
}

struct Sheet {
    writer: csv::Writer<Vec<u8>>,
    has_profile: bool,
}

impl Sheet {
    fn new(first: Vec<String>, last: &[&str], has_profile: bool) -> Self {
        let mut sheet = Self { writer: csv::Writer::from_writer(Vec::new()), has_profile };
        let rest = ["result", "value", "low", "high"]
            .iter()
            .chain(last)
            .chain(["from", "to"].iter().filter(|_| has_profile));
        sheet.write(first.into_iter().chain(rest.map(|name| (*name).to_owned())).collect());
        sheet
    }

    fn write(&mut self, cells: Vec<String>) {
        // Rows of one length, written to memory, cannot fail.
        let _ = self.writer.write_record(cells);
    }

    fn into_text(self) -> String {
        String::from_utf8_lossy(&self.writer.into_inner().unwrap_or_default()).into_owned()
    }

    fn row(&mut self, mut cells: Vec<String>, bounds: Option<(f64, f64)>) {
        let (from, to) = bounds.unzip();
        cells.extend([from, to].into_iter().filter(|_| self.has_profile).map(number));
        self.write(cells);
    }

    fn results(&mut self, first: &[String], results: &Results, shown: &[String]) {
        let slices =
            results.profile.iter().map(|slice| (&slice.table, Some((slice.from, slice.to))));
        for (table, bounds) in [(&results.whole, None)].into_iter().chain(slices) {
            for row in table
                .rows(&results.model)
                .filter(|row| shown.is_empty() || shown.contains(&row.name))
            {
                self.row([first.to_vec(), figures(row.name, &row.value)].concat(), bounds);
            }
        }
    }
}

pub(super) fn render(findings: &Findings) -> String {
    let sheet = match findings {
        Findings::Run(results) => {
            let mut sheet = Sheet::new(Vec::new(), &[], !results.profile.is_empty());
            sheet.results(&[], results, &[]);
            sheet
        }
        Findings::Sweep(found) => sweep(found),
        Findings::Comparison(found) => comparison(found),
    };
    sheet.into_text()
}

pub(super) fn tests(rows: &[[String; 3]]) -> String {
    let mut sheet = Sheet { writer: csv::Writer::from_writer(Vec::new()), has_profile: false };
    sheet.write(["file", "text", "verdict"].map(String::from).to_vec());
    rows.iter().for_each(|row| sheet.write(row.iter().map(|cell| text(cell)).collect()));
    sheet.into_text()
}

fn sweep(sweep: &Sweep) -> Sheet {
    let (axes, sound) =
        (&sweep.study.axes, || sweep.points.iter().flat_map(|point| &point.results));
    // A parameter may have the name of one of our own columns.
    let heading = |name: &String| {
        if ["result", "value", "low", "high", "from", "to"].contains(&name.as_str()) {
            format!("param.{name}")
        } else {
            name.clone()
        }
    };
    let mut sheet = Sheet::new(
        axes.iter().map(|axis| heading(&axis.name)).collect(),
        &[],
        sound().any(|results| !results.profile.is_empty()),
    );
    for results in sound() {
        let model = &results.model;
        let value = |name: &String| {
            model
                .params
                .iter()
                .find(|known| known.name == *name)
                .map_or(String::new(), |found| param(found, model))
        };
        sheet.results(
            &axes.iter().map(|axis| value(&axis.name)).collect::<Vec<_>>(),
            results,
            &sweep.study.show,
        );
    }
    sheet
}

fn comparison(comparison: &Comparison) -> Sheet {
    let mut sheet = Sheet::new(Vec::new(), &["base", "other"], !comparison.profile.is_empty());
    let slices =
        comparison.profile.iter().map(|slice| (&slice.table, Some((slice.from, slice.to))));
    for (rows, bounds) in [(&comparison.rows, None)].into_iter().chain(slices) {
        for row in rows {
            let sides = [row.value.base.value, row.value.other.value].map(number);
            sheet.row(
                [figures(row.name.clone(), &row.value.change), sides.to_vec()].concat(),
                bounds,
            );
        }
    }
    sheet
}
