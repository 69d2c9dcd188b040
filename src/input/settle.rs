//! The values of a column in, with every way of reading them that is left; one list out.
//!
//! The way is settled by `format:`, else by the column's own cells, else by the other columns and
//! the delimiter. If two ways remain that give different lists, that is an error.

use super::{
    Column,
    cell::Value,
    date::{Moment, Stamp},
    format::{Format, Mark, Order, Ways},
    layout::Layout,
    totals,
    values::{Values, Witness},
};
use crate::diagnostic::Diagnostic;

impl Values<'_> {
    pub fn settle(mut self, since: Option<Moment>) -> Result<Column, Diagnostic> {
        self.check_arguments(since)?;
        let values = match self.agreed(self.ways, since) {
            Ok(values) => values,
            Err(doubt) => match self.ways.and(self.ways_of_the_file()) {
                ways if ways.is_empty() => return Err(self.ambiguity(doubt)),
                ways => self.agreed(ways, since).map_err(|doubt| self.ambiguity(doubt))?,
            },
        };
        let ([before, last], place) = (std::mem::take(&mut self.last_rows), &self.layout.place);
        if self.stamps.is_empty() && totals::sums_up(&last, &before, place.index, &values) {
            let cause = "looks like the total or mean of the cells above it";
            return Err(place
                .cell_error(last.number, last.cell(place.index), cause)
                .help(totals::HELP));
        }
        Ok(Column { values, is_time: !matches!(self.first.value, Value::Number(_)) })
    }

    /// Refuses a `since:` or `format:` that is meant for another kind of value.
    fn check_arguments(&self, since: Option<Moment>) -> Result<(), Diagnostic> {
        let Witness { row, cell, value } = &self.first;
        let error = |cause: &str| self.layout.place.cell_error(*row, cell, cause);
        let argument = match (value, self.format, since) {
            (Value::Number(_) | Value::Clock(_), _, Some(_)) => "`since`".to_owned(),
            (Value::Number(_) | Value::Clock(_), Format::Date(_), _)
            | (
                Value::Number(_) | Value::Stamp(_),
                Format::HoursMinutes | Format::MinutesSeconds,
                _,
            ) => self.format.argument(),
            (Value::Stamp(Stamp { offset: None, .. }), _, Some(Moment { offset: Some(_), .. })) => {
                return Err(error("has no time zone, but `since` has one")
                    .help("take the zone out of `since`"));
            }
            _ => return Ok(()),
        };
        let wants_dates = since.is_some() || matches!(self.format, Format::Date(_));
        let otherwise = match value {
            // A spreadsheet saves a date as a count of days unless its cell has a date format.
            Value::Number(_) if wants_dates => "format the cells as dates and save the file again",
            _ => "choose another column",
        };
        Err(error(&format!("is {}, to which {argument} does not apply", value.kind()))
            .help(format!("leave out {argument}, or {otherwise}")))
    }

    /// The list that all of `ways` give, or two ways that disagree.
    fn agreed(&self, ways: Ways, since: Option<Moment>) -> Result<Vec<f64>, (usize, usize)> {
        let first = ways.iter().next().unwrap_or(0);
        let list = self.list(first, since);
        // Dates may differ and still give one list: a log of a single day, say.
        let disagrees =
            |&way: &usize| self.doubts[3 - first - way].is_some() && self.list(way, since) != list;
        match ways.iter().skip(1).find(disagrees) {
            Some(other) => Err((first, other)),
            None => Ok(list),
        }
    }

    fn list(&self, way: usize, since: Option<Moment>) -> Vec<f64> {
        let moments = || self.stamps.iter().filter_map(|stamp| stamp.moment(way));
        let Some(earliest) = moments().reduce(|a, b| if b.since(a) < 0.0 { b } else { a }) else {
            return self.numbers[way].clone();
        };
        let origin = match since {
            Some(since) => Moment { offset: since.offset.or(earliest.offset), ..since },
            None => Moment { seconds: 0.0, ..earliest },
        };
        moments().map(|moment| moment.since(origin)).collect()
    }

    /// The ways that fit the other columns and the file's conventions.
    fn ways_of_the_file(&self) -> Ways {
        let Layout { sample, holds_data, delimiter, .. } = self.layout;
        let cells = sample.iter().flat_map(|row| row.cells().zip(holds_data));
        let others = (cells.filter(|(_, holds_data)| **holds_data))
            .filter_map(|(cell, _)| Value::parse(cell))
            .filter(|value| value.kind() == self.first.value.kind())
            .fold(Ways::ALL, |ways, value| ways.and(value.ways()));
        let mark = |mark: Mark| Ways::only(mark as usize);
        let doubts_point = self.doubts[2].as_ref().is_some_and(|doubt| doubt.cell.contains('.'));
        let is_open = others.iter().count() > 1;
        match (self.first.value, delimiter) {
            (Value::Stamp(stamp), _) if stamp.is_dotted => {
                others.and(Ways::only(Order::Dmy as usize))
            }
            (Value::Stamp(_), _) => others,
            // A delimiter vouches for its own decimal mark, but never for a thousands separator:
            // being wrong about that is being wrong by a factor of a thousand.
            (_, b',') if doubts_point => others.and(mark(Mark::Point)),
            // Among semicolons, 8.30 in another column may well be a time, and 2.3 a date.
            (_, b';') if !(doubts_point && is_open) => others.and(mark(Mark::Comma)),
            _ => others,
        }
    }

    fn ambiguity(&self, (one, other): (usize, usize)) -> Diagnostic {
        let Witness { row, cell, value } =
            self.doubts[3 - one - other].as_ref().unwrap_or(&self.first);
        let [(a, for_a), (b, for_b)] = [one, other].map(|way| match value {
            Value::Stamp(stamp) => (
                stamp.dates[way].map(|date| date.strftime("%-d %B %Y").to_string()),
                Format::Date([Order::Dmy, Order::Mdy, Order::Ymd][way]),
            ),
            Value::Number(number) => (
                number.readings[way].map(|number| number.to_string()),
                Format::Number([Mark::Point, Mark::Comma][way]),
            ),
            Value::Clock(_) => (None, Format::Unstated),
        });
        let (a, b) = (a.unwrap_or_default(), b.unwrap_or_default());
        (self.layout.place.cell_error(*row, cell, format!("could be {a} or {b}"))).help(format!(
            "add {} for {a}, or {} for {b}",
            for_a.argument(),
            for_b.argument()
        ))
    }
}
