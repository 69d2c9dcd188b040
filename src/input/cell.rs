//! The text of one cell in, what it holds out; or why it holds no value, and what to do.

use super::{
    clock::{self, Clock},
    date::{self, Stamp},
    format::Ways,
    number::{self, Number},
};

/// What spreadsheets, databases and people write where they have no value.
const MISSING: &str =
    "n/a|na|n.a.|nan|null|\\n|none|nil|<na>|nat|missing|unknown|tbd|tbc|-|--|–|—|?|.";
const ERRORS: &str =
    "#n/a|#nv|#div/0!|#value!|#wert!|#ref!|#name?|#num!|#null!|#spill!|#error!|####";
const INFINITIES: &str = "inf|+inf|-inf|infinity|+infinity|-infinity|∞|-∞";
const UNITS: &str =
    "ms|s|sec|secs|second|seconds|m|min|mins|minute|minutes|h|hr|hrs|hour|hours|d|day|days";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Value {
    Number(Number),
    Clock(Clock),
    Stamp(Stamp),
}

impl Value {
    pub fn parse(cell: &str) -> Option<Self> {
        if !cell.is_ascii() && cell.contains(|c| narrow(c).is_some()) {
            return Self::parse(&cell.chars().map(|c| narrow(c).unwrap_or(c)).collect::<String>());
        }
        if !cell.bytes().any(|byte| byte.is_ascii_digit()) {
            return None;
        }
        (number::parse(cell).map(Self::Number))
            .or_else(|| clock::parse(cell).map(Self::Clock))
            .or_else(|| date::parse(cell).map(Self::Stamp))
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::Clock(_) => "a time without a date",
            Self::Stamp(_) => "a date",
        }
    }

    /// The decimal marks, or the orders of a date, under which the cell can be read.
    pub fn ways(&self) -> Ways {
        match self {
            Self::Number(number) => Ways::of(&number.readings),
            Self::Clock(_) => Ways::ALL,
            Self::Stamp(stamp) => Ways::of(&stamp.dates),
        }
    }
}

/// The ASCII for a full-width character, as East Asian keyboards type digits.
fn narrow(wide: char) -> Option<char> {
    ('！'..='～').contains(&wide).then(|| char::from_u32(u32::from(wide) - 0xFEE0))?
}

/// Without outer spaces of any kind, invisible ones included.
pub(super) fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{200E}' | '\u{200F}')
    })
}

/// Whether a cell is the header `name`, apart from letter case and the kind and amount of space.
pub(super) fn is_named(cell: &str, name: &str) -> bool {
    fn words(text: &str) -> impl Iterator<Item = String> {
        trim(text).split_whitespace().map(str::to_lowercase)
    }
    !cell.is_empty() && words(cell).eq(words(name))
}

pub(super) fn is_one_of(cell: &str, list: &str) -> bool {
    list.split('|').any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether a cell belongs among the data: it is a value, or stands in for one.
pub(super) fn is_data(cell: &str) -> bool {
    !cell.is_empty() && (Value::parse(cell).is_some() || stand_in(cell).is_some())
}

/// The cause and the help for a cell that is no value.
pub(super) fn fault(cell: &str) -> (&'static str, &'static str) {
    let starts_with_digit = cell.starts_with(|c: char| c.is_ascii_digit());
    let parts = cell.split(['-', '/']).count();
    stand_in(cell).unwrap_or(if starts_with_digit && parts > 2 {
        (
            "is not a date that exists, with a time and zone that qsim can read",
            "write it as 2026-03-02 or 2026-03-02 08:30, and any zone as an offset such as +01:00",
        )
    } else if starts_with_digit && cell.contains(':') {
        (
            "is not a time",
            "write it as 8:30, 08:30:15 or 1:30 PM, with minutes and seconds below 60",
        )
    } else if cell.split_whitespace().nth(1).is_some()
        && cell.split_whitespace().all(|word| number::parse(word).is_some())
    {
        (
            "holds more than one number",
            "separate columns with commas, semicolons or tabs, not spaces",
        )
    } else {
        ("is not a number or a time", "correct the cell, or delete its row")
    })
}

fn stand_in(cell: &str) -> Option<(&'static str, &'static str)> {
    let is_number = |text: &str| number::parse(text.trim()).is_some();
    let before_unit = cell.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let in_brackets = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    Some(if is_one_of(cell, MISSING) {
        ("marks a missing value", "fill in the value, or delete the row")
    } else if is_one_of(cell, ERRORS) || cell.starts_with("#####") {
        (
            "is a spreadsheet's error, not a number",
            "mend the cell in the spreadsheet, and save it again",
        )
    } else if is_one_of(cell, INFINITIES) || cell.parse().is_ok_and(f64::is_infinite) {
        ("is not a finite number", "put a finite number in the cell, or delete the row")
    } else if in_brackets.or(cell.strip_suffix('-')).is_some_and(is_number) {
        ("may or may not be a negative number", "write a negative number with its sign first: -5")
    } else if is_one_of(&cell[before_unit.len()..], UNITS) && is_number(before_unit) {
        (
            "has a unit in the cell",
            "keep only the number in the file, and give the unit in the model: `csv(…) * 1 min`",
        )
    } else {
        return None;
    })
}
