//! Records as CSV, written as they come.
//!
//! Every cell is a number, a name from the model or a fixed word. None can hold a comma or a quote,
//! or start a spreadsheet's formula, so none needs escaping.

use crate::model::{Cell, Column, Model, Type};
use std::io::{self, Write};

/// The shortest digits that read back as the same number. Absent is empty.
pub(super) fn push_number(value: f64, out: &mut Vec<u8>) {
    if let digit @ 0..=9 = value as u8
        && f64::from(digit) == value
    {
        out.push(b'0' + digit);
    } else if value as i64 as f64 == value && value.abs() < 1e15 {
        out.extend_from_slice(itoa::Buffer::new().format(value as i64).as_bytes());
    } else if !value.is_nan() {
        out.extend_from_slice(zmij::Buffer::new().format(value).as_bytes());
    }
}

pub(crate) struct RecordWriter<W> {
    out: W,
    /// The place of each in a row, and whether it holds numbers.
    columns: Vec<(usize, bool)>,
    text: Vec<u8>,
}

impl<W: Write> RecordWriter<W> {
    /// Writes the header.
    pub fn new(mut out: W, model: &Model) -> io::Result<Self> {
        let is_number = |place: usize| {
            Column::ALL.get(place).is_none_or(|column| matches!(column.ty(), Type::Number(_)))
        };
        let (columns, names): (_, Vec<&str>) =
            model.record_columns().map(|(place, name)| ((place, is_number(place)), name)).unzip();
        writeln!(out, "{}", names.join(","))?;
        Ok(Self { out, columns, text: Vec::new() })
    }

    /// Writes rows that lie end to end.
    pub fn write(&mut self, model: &Model, rows: &[f64]) -> io::Result<()> {
        for chunk in rows.chunks(1024 * model.row_width()) {
            self.text.clear();
            for row in chunk.chunks_exact(model.row_width()) {
                for &(place, is_number) in &self.columns {
                    if is_number {
                        push_number(row[place], &mut self.text);
                    } else if let Cell::Name(name) = model.cell(row, place) {
                        self.text.extend_from_slice(name.as_bytes());
                    }
                    self.text.push(b',');
                }
                self.text.pop();
                self.text.push(b'\n');
            }
            self.out.write_all(&self.text)?;
        }
        Ok(())
    }
}
