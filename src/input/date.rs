//! A date or a timestamp in, its day out: once for each order of day, month and year that fits.
//!
//! The day and the seconds within it stay apart, so that fractions of a second keep their digits.

use jiff::civil::{Date, date};

use super::{
    clock::{self, Cursor},
    format::Format,
    place::quoted,
};
use crate::diagnostic::Diagnostic;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const DAY: f64 = 86_400.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stamp {
    /// The date under each order of day, month and year; at least one is there.
    pub dates: [Option<Date>; 3],
    /// Written as 02.03.2026, which those who put the month first do not do.
    pub is_dotted: bool,
    pub seconds: f64,
    /// Minutes ahead of UTC, if the cell says.
    pub offset: Option<i16>,
}

/// A timestamp whose date is settled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Moment {
    /// Counted from 1970.
    pub day: i64,
    pub seconds: f64,
    pub offset: Option<i16>,
}

impl Stamp {
    pub fn moment(&self, order: usize) -> Option<Moment> {
        let day = self.dates[order]?.duration_since(date(1970, 1, 1)).as_hours() / 24;
        Some(Moment { day, seconds: self.seconds, offset: self.offset })
    }
}

impl Moment {
    /// The seconds from `origin` to this.
    pub fn since(self, origin: Moment) -> f64 {
        let ahead = i64::from(self.offset.unwrap_or(0) - origin.offset.unwrap_or(0));
        ((self.day - origin.day) * 86_400 - ahead * 60) as f64 - origin.seconds + self.seconds
    }
}

/// The `since:` argument.
pub(super) fn since(text: &str, format: Format) -> Result<Moment, Diagnostic> {
    let error = |cause| {
        Diagnostic::error(format!("`since: {}` {cause}", quoted(text))).help(
            "put the year first, as in `since: \"2026-03-02\"` or `since: \"2026-03-02 08:00\"`",
        )
    };
    let stamp = parse(text.trim()).ok_or_else(|| error("is not a date"))?;
    let mut moments = (0..3)
        .filter(|&way| !matches!(format, Format::Date(order) if order as usize != way))
        .filter_map(|way| stamp.moment(way));
    let first = moments.next().ok_or_else(|| error("is not a date in the order of `format`"))?;
    if moments.all(|other| other == first) { Ok(first) } else { Err(error("could be two dates")) }
}

pub(super) fn parse(cell: &str) -> Option<Stamp> {
    let mut cursor = Cursor(cell);
    let mut ahead = cursor;
    if position(&WEEKDAYS, ahead.word()).is_some() {
        cursor = ahead;
        skip_punctuation(&mut cursor);
    }
    let start = cursor;
    let (dates, is_dotted) = in_digits(&mut cursor).or_else(|| {
        cursor = start;
        Some(([Some(with_month_name(&mut cursor)?); 3], false))
    })?;
    let (mut seconds, mut offset) = (0.0, None);
    if !cursor.0.is_empty() {
        cursor.eat_any(&["T", ",", ":", " at "]);
        cursor.skip_spaces();
        seconds = clock::read(&mut cursor)?.as_hours.filter(|&seconds| seconds <= DAY)?;
        cursor.skip_spaces();
        if !cursor.0.is_empty() {
            offset = Some(zone(cursor)?);
        }
    }
    dates.iter().any(Option::is_some).then_some(Stamp { dates, is_dotted, seconds, offset })
}

fn in_digits(cursor: &mut Cursor) -> Option<([Option<Date>; 3], bool)> {
    let a = cursor.digits()?;
    let separator = ['-', '/', '.'].into_iter().find(|&separator| cursor.eat(separator))?;
    let b = cursor.digits()?;
    let c = cursor.eat(separator).then(|| cursor.digits())??;
    let dates = if a.1 == 4 {
        [civil(a, b.0, c.0); 3]
    } else {
        // Those who put a short year first pad the month and the day.
        let year_first = civil(a, b.0, c.0).filter(|_| b.1 == 2 && c.1 == 2);
        [civil(c, b.0, a.0), civil(c, a.0, b.0), year_first]
    };
    Some((dates, separator == '.' && a.1 != 4))
}

/// `2 Mar 2026`, `02-Mar-26`, `March 2nd, 2026` or `2026-Mar-02`.
fn with_month_name(cursor: &mut Cursor) -> Option<Date> {
    let number = |cursor: &mut Cursor| {
        let number = cursor.digits()?;
        cursor.eat_any(&["st", "nd", "rd", "th"]);
        Some(number)
    };
    let before = number(cursor);
    skip_punctuation(cursor);
    let month = position(&MONTHS, cursor.word())? as i32 + 1;
    skip_punctuation(cursor);
    let first = before.or_else(|| number(cursor))?;
    skip_punctuation(cursor);
    let last = cursor.digits()?;
    // In "2 Mar 08:30:00" the 08 is no year.
    if last.1 == 2 && cursor.0.starts_with(':') {
        return None;
    }
    if first.1 == 4 { civil(first, month, last.0) } else { civil(last, month, first.0) }
}

fn skip_punctuation(cursor: &mut Cursor) {
    cursor.0 = cursor.0.trim_start_matches(|c: char| c.is_whitespace() || ",.-/".contains(c));
}

/// Which of `names` starts with `word`, of three letters or more.
fn position(names: &[&str], word: &str) -> Option<usize> {
    let fits = |name: &&str| name.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word));
    if word.len() < 3 { None } else { names.iter().position(fits) }
}

fn civil((year, digits): (i32, usize), month: i32, day: i32) -> Option<Date> {
    let year = match digits {
        4 => year,
        2 if year < 69 => year + 2000,
        2 => year + 1900,
        _ => return None,
    };
    Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// All that is left, as `Z`, `UTC`, `+01:00`, `GMT-5` or `+0100`. Names such as CST are not unique.
fn zone(mut cursor: Cursor) -> Option<i16> {
    if cursor.eat_any(&["Z", "UTC", "GMT"]) && cursor.0.is_empty() {
        return Some(0);
    }
    let sign = if cursor.eat('+') { 1 } else { cursor.eat_any(&["-", "−"]).then_some(-1)? };
    let (hours, minutes) = match cursor.digits()? {
        (both, 4) => (both / 100, both % 100),
        (hours, 1 | 2) if cursor.eat(':') => (hours, cursor.sixtieths()?),
        (hours, 1 | 2) => (hours, 0),
        _ => return None,
    };
    // A zone's name after the offset, as in +01:00[Europe/Paris], adds nothing.
    let is_end = cursor.0.is_empty() || cursor.0.starts_with('[') && cursor.0.ends_with(']');
    (is_end && hours <= 14 && minutes < 60).then_some((sign * (hours * 60 + minutes)) as i16)
}

#[cfg(test)]
mod tests {
    use super::{date, parse};

    #[test]
    fn reads_one_moment_in_many_spellings() {
        let cells = [
            ("2026-03-02T13:30", None),
            ("2026/3/2 1:30 PM", None),
            ("2 Mar 2026, 13:30:00", None),
            ("02-MAR-26 13:30", None),
            ("Monday, March 2nd, 2026 at 1:30pm", None),
            ("2026-03-02 13:30:00.000Z", Some(0)),
            ("Mon, 02 Mar 2026 13:30:00 GMT", Some(0)),
            ("02/Mar/2026:13:30:00 -0500", Some(-300)),
            ("2026-03-02T13:30+05:30[Asia/Kolkata]", Some(330)),
        ];
        for (cell, offset) in cells {
            let stamp = parse(cell).expect(cell);
            let expected = ([Some(date(2026, 3, 2)); 3], 48_600.0, offset);
            assert_eq!((stamp.dates, stamp.seconds, stamp.offset), expected, "{cell}");
        }
    }

    #[test]
    fn keeps_every_order_that_fits() {
        let dates = |cell| parse(cell).unwrap().dates;
        assert_eq!(dates("2/3/2026"), [Some(date(2026, 3, 2)), Some(date(2026, 2, 3)), None]);
        assert_eq!(dates("3/13/99"), [None, Some(date(1999, 3, 13)), None]);
        assert_eq!(dates("26-03-02"), [Some(date(2002, 3, 26)), None, Some(date(2026, 3, 2))]);
    }

    #[test]
    fn refuses_impossible_and_partial_dates() {
        let cells = "2026-02-29|13/13/2026|2/3|Mar 2026|2 Mar 08:30:00|1.2.3|2026-03-02 25:00|\
                     2026-03-02 8|2026-03-02 08:00 CST|2026-03-02 08:00-17:00";
        for cell in cells.split('|') {
            assert_eq!(parse(cell), None, "{cell}");
        }
    }
}
