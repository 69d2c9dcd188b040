//! The words for lengths of time.

use crate::model::TimeUnit;

/// Each unit, and its short word if it has one. The long word may be singular or plural.
pub(crate) const UNITS: [(TimeUnit, Option<&str>); 7] = [
    (TimeUnit { name: "millisecond", symbol: "ms", milliseconds: 1.0 }, Some("ms")),
    (TimeUnit { name: "second", symbol: "s", milliseconds: 1e3 }, Some("s")),
    (TimeUnit { name: "minute", symbol: "min", milliseconds: 60e3 }, Some("min")),
    (TimeUnit { name: "hour", symbol: "h", milliseconds: 3600e3 }, Some("h")),
    (TimeUnit { name: "day", symbol: "days", milliseconds: 86_400e3 }, None),
    (TimeUnit { name: "week", symbol: "weeks", milliseconds: 7.0 * 86_400e3 }, None),
    (TimeUnit { name: "year", symbol: "years", milliseconds: 365.0 * 86_400e3 }, None),
];

/// Any way of writing a unit after a number.
pub(super) fn unit(word: &str) -> Option<TimeUnit> {
    let singular = word.strip_suffix('s').unwrap_or(word);
    UNITS
        .iter()
        .find(|(unit, short)| *short == Some(word) || unit.name == singular)
        .map(|found| found.0)
}

/// A long singular word, which is also a constant.
pub(super) fn constant(word: &str) -> Option<TimeUnit> {
    unit(word).filter(|unit| unit.name == word)
}

pub(super) fn suggestion(word: &str) -> String {
    let habit = match word.to_lowercase().as_str() {
        "m" | "mins" | "mn" | "min" => Some("min"),
        "sec" | "secs" | "s" => Some("s"),
        "hr" | "hrs" | "h" => Some("h"),
        "d" => Some("days"),
        "w" | "wk" | "wks" => Some("weeks"),
        "y" | "yr" | "yrs" => Some("years"),
        "month" | "months" => return "months differ in length: write `30 days`".to_owned(),
        _ => None,
    };
    match habit.or_else(|| crate::diagnostic::nearest(word, UNITS.iter().map(|unit| unit.0.name))) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => "the units are `ms`, `s`, `min`, `h`, `days`, `weeks` and `years`; to multiply, write `*`".to_owned(),
    }
}
