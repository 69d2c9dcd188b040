//! The `format:` argument in, a choice among the ways to read a cell out.

use super::place::quoted;
use crate::diagnostic::Diagnostic;

/// What marks the decimals of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

/// The order of the parts of a date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Dmy,
    Mdy,
    Ymd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Unstated,
    HoursMinutes,
    MinutesSeconds,
    Date(Order),
    Number(Mark),
    /// Decimal points and no thousands separators, so that a comma can only separate columns.
    NoCommas,
}

const NAMES: [(&str, Format); 9] = [
    ("h:m", Format::HoursMinutes),
    ("m:s", Format::MinutesSeconds),
    ("d/m/y", Format::Date(Order::Dmy)),
    ("m/d/y", Format::Date(Order::Mdy)),
    ("y/m/d", Format::Date(Order::Ymd)),
    ("1,234.5", Format::Number(Mark::Point)),
    ("1.234,5", Format::Number(Mark::Comma)),
    ("1234,5", Format::Number(Mark::Comma)),
    ("1234.5", Format::NoCommas),
];

impl Format {
    pub fn parse(text: Option<&str>) -> Result<Self, Diagnostic> {
        let Some(text) = text else { return Ok(Self::Unstated) };
        let named = |wanted: &str| NAMES.iter().find(|(name, _)| *name == wanted);
        let lower = text.trim().to_lowercase();
        if let Some(&(_, format)) = named(&lower) {
            return Ok(format);
        }
        // Other tools spell these "dd-mm-yyyy" or "%M:%S".
        let mut letters: Vec<char> =
            lower.replace('%', "").replace(['-', '.'], "/").chars().collect();
        letters.dedup();
        let help = match named(&String::from_iter(letters)) {
            Some((name, _)) => format!("write `format: \"{name}\"`"),
            None => format!("the formats are {}", NAMES.map(|(name, _)| quoted(name)).join(", ")),
        };
        Err(Diagnostic::error(format!("{} is not a format", quoted(text))).help(help))
    }

    /// As the user would type it.
    pub fn argument(self) -> String {
        let name = NAMES.iter().find(|(_, format)| *format == self).map_or("", |(name, _)| name);
        format!("`format: \"{name}\"`")
    }
}

/// A set of ways to read a column: of [`Mark`]s for numbers, or of [`Order`]s for dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ways(u8);

impl Ways {
    pub const ALL: Self = Self(0b111);

    pub fn only(way: usize) -> Self {
        Self(1 << way)
    }

    /// The ways that gave a reading.
    pub fn of<T>(readings: &[Option<T>]) -> Self {
        Self(readings.iter().rev().fold(0, |set, reading| set << 1 | u8::from(reading.is_some())))
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..3).filter(move |way| self.0 >> way & 1 == 1)
    }
}
