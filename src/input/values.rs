//! The cells of a column in; out, their values under each way of reading that fits them all.
//!
//! A column holds one kind of value, in one unit, written in one way.

use super::{
    cell::Value,
    date::Stamp,
    format::{Format, Mark, Ways},
    layout::Layout,
    place::quoted,
    rows::{NO_DELIMITER, Row},
};
use crate::diagnostic::Diagnostic;

const SAME_WAY: &str = "write every cell of the column in the same way";

/// A cell that a later message may need to quote.
pub(super) struct Witness {
    pub row: usize,
    pub cell: String,
    pub value: Value,
}

pub(super) struct Values<'a> {
    pub layout: &'a Layout<'a>,
    pub format: Format,
    pub first: Witness,
    /// The ways that fit every cell so far.
    pub ways: Ways,
    /// The cell that last ruled out a way.
    narrowed_by: Option<Witness>,
    /// For each pair of ways, by the third, the first cell that they read differently.
    pub doubts: [Option<Witness>; 3],
    /// The first number other than zero, whose `%` or currency the others must share.
    symbol: Option<Witness>,
    /// Numbers under each [`Mark`], complete for those in `ways`. Times go in the first.
    pub numbers: [Vec<f64>; 2],
    pub stamps: Vec<Stamp>,
    /// The last two rows with a value, in case the last is a total.
    pub last_rows: [Row<'a>; 2],
}

impl<'a> Values<'a> {
    pub fn new(layout: &'a Layout<'a>, format: Format, row: &Row, value: Value) -> Self {
        let ways = match (format, value) {
            (Format::Number(mark), Value::Number(_)) => Ways::only(mark as usize),
            (Format::NoCommas, Value::Number(_)) => Ways::only(Mark::Point as usize),
            (Format::Date(order), Value::Stamp(_)) => Ways::only(order as usize),
            (_, Value::Clock(_)) => Ways::only(0),
            _ => Ways::ALL,
        };
        let cell = row.cell(layout.place.index).to_owned();
        Self {
            layout,
            format,
            first: Witness { row: row.number, cell, value },
            ways,
            narrowed_by: None,
            doubts: Default::default(),
            symbol: None,
            numbers: Default::default(),
            stamps: Vec::new(),
            last_rows: Default::default(),
        }
    }

    pub fn push(&mut self, row: usize, cell: &str, value: Value) -> Result<(), Diagnostic> {
        let (layout, format) = (self.layout, self.format);
        let witness = || Some(Witness { row, cell: cell.to_owned(), value });
        let error = |cause: &str| layout.place.cell_error(row, cell, cause);
        let unlike = |what: &str, other: &Witness| {
            error(&format!("{what} {} in row {}", quoted(&other.cell), other.row)).help(SAME_WAY)
        };
        match (value, self.first.value) {
            (Value::Number(number), Value::Number(_)) => {
                if layout.delimiter == NO_DELIMITER && format == Format::Unstated && is_spaced(cell)
                {
                    return Err(error("could be one number or separate columns").help(
                        "for one number, add `format: \"1,234.5\"` or `format: \"1.234,5\"`; \
                         separate columns with commas, semicolons or tabs",
                    ));
                }
                match &self.symbol {
                    _ if number.readings.contains(&Some(0.0)) => {}
                    Some(other @ Witness { value: Value::Number(first), .. })
                        if first.symbol != number.symbol =>
                    {
                        return Err(unlike("is not in the same unit as", other));
                    }
                    Some(_) => {}
                    None => self.symbol = witness(),
                }
                for (list, reading) in self.numbers.iter_mut().zip(number.readings) {
                    list.extend(reading);
                }
            }
            (Value::Clock(clock), Value::Clock(_)) if format == Format::MinutesSeconds => {
                let fault = || error("is a time of day").help("leave out `format: \"m:s\"`");
                self.numbers[0].push(clock.as_minutes.ok_or_else(fault)?);
            }
            (Value::Clock(clock), Value::Clock(_)) => {
                let fault =
                    || error("looks like minutes and seconds").help("add `format: \"m:s\"`");
                self.numbers[0].push(clock.as_hours.ok_or_else(fault)?);
            }
            (Value::Stamp(stamp), Value::Stamp(first)) => match (stamp.offset, first.offset) {
                (Some(_), None) => return Err(unlike("has a time zone, unlike", &self.first)),
                (None, Some(_)) => return Err(unlike("has no time zone, unlike", &self.first)),
                _ => self.stamps.push(stamp),
            },
            _ => return Err(unlike(&format!("is {}, unlike", value.kind()), &self.first)),
        }

        let ways = self.ways.and(value.ways());
        if ways.is_empty() {
            let what = match value {
                Value::Number(_) => "has a different decimal mark from",
                _ => "has its day and month in a different order from",
            };
            return Err(match &self.narrowed_by {
                Some(other) => unlike(what, other),
                None => error(&format!("does not fit {}", format.argument()))
                    .help("correct the cell, or change the format"),
            });
        }
        if ways != self.ways {
            (self.ways, self.narrowed_by) = (ways, witness());
        }
        for (doubt, pair) in self.doubts.iter_mut().zip([(1, 2), (0, 2), (0, 1)]) {
            if doubt.is_none() && differs(value, pair) {
                *doubt = witness();
            }
        }
        Ok(())
    }
}

/// Whether both ways read the cell, and differently.
fn differs(value: Value, (one, other): (usize, usize)) -> bool {
    fn both<T: PartialEq>(one: Option<&Option<T>>, other: Option<&Option<T>>) -> bool {
        matches!((one, other), (Some(Some(one)), Some(Some(other))) if one != other)
    }
    match value {
        Value::Number(number) => both(number.readings.get(one), number.readings.get(other)),
        Value::Stamp(stamp) => both(stamp.dates.get(one), stamp.dates.get(other)),
        Value::Clock(_) => false,
    }
}

/// Whether an ordinary space stands between digits, as it would between columns.
fn is_spaced(cell: &str) -> bool {
    cell.as_bytes()
        .windows(3)
        .any(|w| w[0].is_ascii_digit() && w[1] == b' ' && w[2].is_ascii_digit())
}
