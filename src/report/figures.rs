//! Numbers and times for people, with no more digits than their intervals support.

use crate::compile::units::UNITS;
use crate::model::{Dimension, Model, Param, Scratch, TimeUnit, Type, rounded, short};
use crate::stats::Estimate;

pub(crate) const ABSENT: &str = "–";

/// The decimals that leave a half-width one significant digit, or two if that is a 1 or a 2.
pub(crate) fn decimals(half: f64) -> i32 {
    -(half / 3.0).log10().floor() as i32
}

pub(crate) fn fixed(value: f64, decimals: i32) -> String {
    let scale = 10f64.powi(decimals);
    let value = (value * scale).round() / scale + 0.0;
    if (-9..=9).contains(&decimals) {
        format!("{value:.*}", decimals.max(0) as usize)
    } else {
        short(value)
    }
}

/// A value that has no interval to say how many digits it deserves.
pub(crate) fn plain(value: f64) -> String {
    if value.abs() >= 1e4 && value.is_finite() && value.abs() < 1e15 {
        fixed(value, 0)
    } else {
        rounded(value, 4)
    }
}

/// The half-width, unless it is absent or only rounding.
pub(crate) fn spread(estimate: &Estimate) -> Option<f64> {
    estimate
        .half_width()
        .filter(|half| half.is_finite() && *half > 1e-11 * estimate.value.map_or(0.0, f64::abs))
}

/// The value alone, rounded as its interval says.
pub(crate) fn value(estimate: &Estimate) -> String {
    match (estimate.value, spread(estimate)) {
        (None, _) => ABSENT.to_owned(),
        (Some(value), Some(half)) => fixed(value, decimals(half)),
        (Some(value), None) => plain(value),
    }
}

/// `1.50 ± 0.12`
pub(crate) fn estimate(estimate: &Estimate) -> String {
    spread(estimate).map_or_else(
        || value(estimate),
        |half| format!("{} ± {}", value(estimate), fixed(half, decimals(half))),
    )
}

/// `min`, `per min`, or nothing.
pub(crate) fn unit(dimension: Dimension, model: &Model) -> String {
    match (model.time_unit, dimension.power) {
        (Some(unit), 1) => unit.symbol.to_owned(),
        (Some(unit), -1) => {
            format!("per {}", if unit.symbol.len() > 3 { unit.name } else { unit.symbol })
        }
        _ => String::new(),
    }
}

/// `1.50 ± 0.12 min`
pub(crate) fn quantity(value: &Estimate, dimension: Dimension, model: &Model) -> String {
    let unit = if value.value.is_some() { unit(dimension, model) } else { String::new() };
    format!("{} {unit}", estimate(value)).trim_end().to_owned()
}

/// `+0.12 ± 0.03`
pub(crate) fn change(change: &Estimate) -> String {
    format!("{}{}", if change.value > Some(0.0) { "+" } else { "" }, estimate(change))
}

/// A parameter's value. A time or a rate is given in a unit that makes it a round number, if any does.
pub(crate) fn param(param: &Param, model: &Model) -> String {
    let (Type::Number(dimension), Some(own)) = (&param.ty, model.time_unit) else {
        return harmless(&model.show(param.value, &param.ty, &Scratch::default()));
    };
    let per = |unit: &TimeUnit| short(param.value * unit.milliseconds / own.milliseconds);
    match dimension.power {
        1 if param.value.is_finite() && param.value > 0.0 => duration(param.value, model),
        -1 if param.value.is_finite() => {
            let mut longer = UNITS
                .iter()
                .map(|unit| unit.0)
                .filter(|unit| unit.milliseconds >= own.milliseconds);
            let unit = longer.find(|unit| {
                !per(unit).contains('.') || per(unit).len() <= 4 && !per(unit).starts_with('0')
            });
            let unit = unit.filter(|unit| per(unit).len() <= 4).unwrap_or(own);
            format!("{} / {}", per(&unit), unit.name)
        }
        _ => short(param.value),
    }
}

/// A length of time, in the longest unit that makes it a whole number: `4 weeks`.
pub(crate) fn duration(time: f64, model: &Model) -> String {
    let Some(own) = model.time_unit.filter(|_| time.is_finite() && time > 0.0) else {
        return short(time);
    };
    let amount = |unit: &TimeUnit| time * own.milliseconds / unit.milliseconds;
    let whole = UNITS
        .iter()
        .rev()
        .map(|unit| unit.0)
        .take_while(|unit| unit.milliseconds > own.milliseconds)
        .find(|unit| amount(unit).fract() == 0.0);
    let unit = whole.unwrap_or(own);
    format!(
        "{} {}",
        short(amount(&unit)),
        if amount(&unit) == 1.0 && unit.symbol.len() > 3 { unit.name } else { unit.symbol }
    )
}

/// The bounds of a slice of a profile: on the clock, where slices are parts of days.
pub(crate) fn slice(from: f64, to: f64, model: &Model) -> String {
    let (Some(unit), Some(profile)) = (model.time_unit, model.plan.profile) else {
        return format!("{}–{}", short(from), short(to));
    };
    let [from_minute, to_minute, length] =
        [from, to, profile.length].map(|time| time * unit.milliseconds / 60e3);
    if length >= 1440.0
        || [from_minute, to_minute].iter().any(|minute| (minute - minute.round()).abs() > 1e-6)
    {
        return format!("{}–{} {}", short(from), short(to), unit.symbol);
    }
    let (start, end) = (from_minute.round() as u64, to_minute.round() as u64);
    let span = profile.fold.map_or(model.plan.until, |fold| fold as f64 * profile.length)
        * unit.milliseconds
        / 60e3;
    let day = if span > 1440.001 { format!("day {} ", start / 1440 + 1) } else { String::new() };
    let clock = |minute: u64| format!("{:02}:{:02}", minute / 60, minute % 60);
    format!("{day}{}–{}", clock(start % 1440), clock((end + 1439) % 1440 + 1))
}

/// One state of a track.
pub(crate) fn state(state: &[f64], ty: &Type, model: &Model) -> String {
    let show = |ty: &Type| {
        state
            .iter()
            .map(|&value| model.show(value, ty, &Scratch::default()))
            .collect::<Vec<_>>()
            .join(", ")
    };
    if let Type::List(element) = ty { format!("[{}]", show(element)) } else { show(ty) }
}

/// A user's text with its control characters spelt out, so that it cannot drive a terminal.
pub(crate) fn harmless(text: &str) -> String {
    text.chars()
        .map(|letter| {
            if letter.is_control() {
                letter.escape_default().to_string()
            } else {
                letter.to_string()
            }
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_follow_the_interval() {
        let shown = |value: f64, half: f64| {
            estimate(&Estimate {
                value: Some(value),
                interval: Some((value - half, value + half)),
                n: 9,
            })
        };
        assert_eq!(shown(1.50321, 0.1234), "1.50 ± 0.12");
        assert_eq!(shown(1.50321, 0.0567), "1.50 ± 0.06");
        assert_eq!(shown(12345.6, 420.0), "12300 ± 400");
        assert_eq!(shown(-0.0001, 0.05), "0.00 ± 0.05");
        assert_eq!(shown(2.0 / 3.0, 0.0), "0.6667");
        assert_eq!(shown(1234567.0, 0.0), "1234567");
        assert_eq!(estimate(&Estimate::ABSENT), ABSENT);
    }
}
