//! `--vary NAME=1..6`, `x=0.5..0.9:0.1` or `rule=a,b` in, the text of each value out.

use serde::{Deserialize, Serialize};

pub(super) const MOST_POINTS: usize = 100_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub name: String,
    /// As they would follow `--set NAME=`.
    pub values: Vec<String>,
}

/// A number, how many decimals it was written with, and its unit.
fn quantity(text: &str) -> Option<(f64, usize, &str)> {
    let text = text.trim();
    let (number, unit) = (1..=text.len())
        .rev()
        .filter_map(|end| text.split_at_checked(end))
        .find(|split| split.0.parse::<f64>().is_ok_and(f64::is_finite))?;
    let (digits, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let decimals = digits.split_once('.').map_or(0, |split| split.1.len() as i64)
        - exponent.parse::<i64>().ok()?;
    let is_unit = unit.chars().all(|letter| letter.is_alphabetic() || " /".contains(letter));
    is_unit.then_some((number.parse().ok()?, decimals.clamp(0, 300) as usize, unit.trim()))
}

/// `None` if the text does not start as a range does, as the path `../a.csv` does not.
fn range(text: &str) -> Option<Result<Vec<String>, String>> {
    let (first, rest) = text.split_once("..")?;
    let (last, step) = rest.split_once(':').map_or((rest, None), |(last, step)| (last, Some(step)));
    let first = quantity(first)?;
    let (Some(last), Some(step)) = (quantity(last), step.map_or(Some((1.0, 0, "")), quantity))
    else {
        return Some(Err(format!(
            "`{text}` is no range; write `FIRST..LAST` or `FIRST..LAST:STEP`, with numbers"
        )));
    };
    let mut units = [first.2, last.2, step.2].into_iter().filter(|unit| !unit.is_empty());
    let unit = units.next().unwrap_or_default();
    let steps = ((last.0 - first.0) / step.0).abs();
    Some(match () {
        () if units.any(|other| other != unit) => Err(format!(
            "`{text}` mixes units; write all its numbers in one, as in `30..120:15 min`"
        )),
        () if step.0 == 0.0 || step.0 < 0.0 && last.0 > first.0 => {
            Err(format!("the step of `{text}` never gets to its end"))
        }
        () if steps >= MOST_POINTS as f64 => {
            Err(format!("`{text}` has more than 100,000 values; take larger steps"))
        }
        () if (steps - steps.round()).abs() > 1e-9 * steps.max(1.0) && !rest.contains(':') => {
            Err(format!(
                "steps of 1 do not get to the end of `{text}`; give a step, as in `{text}:0.1`"
            ))
        }
        () => {
            let stride = step.0.abs().copysign(last.0 - first.0);
            let value = |i: usize| {
                format!("{:.*}", first.1.max(step.1), first.0 + i as f64 * stride)
                    .parse::<f64>()
                    .unwrap_or(first.0)
                    + 0.0
            };
            Ok((0..=(steps + 1e-9) as usize)
                .map(|i| {
                    format!(
                        "{}{}{unit}",
                        value(i),
                        if unit.starts_with(char::is_alphabetic) { " " } else { "" }
                    )
                })
                .collect())
        }
    })
}

/// The ends of `1-3`.
fn dashed(text: &str) -> Option<(&str, &str)> {
    let is_number = |text: &str| text.trim().parse::<f64>().is_ok();
    text.split_once('-').filter(|(first, last)| is_number(first) && is_number(last))
}

/// Splits at the commas that are in no brackets and no quotes.
fn items(text: &str) -> Vec<&str> {
    let (mut depth, mut is_quoted) = (0i32, false);
    let is_separator = |letter: char| {
        is_quoted ^= letter == '"';
        depth += i32::from(!is_quoted)
            * (i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter)));
        letter == ',' && depth == 0 && !is_quoted
    };
    text.split(is_separator).map(str::trim).collect()
}

impl std::str::FromStr for Axis {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, list) =
            text.split_once('=').ok_or("write `NAME=1..6`, `NAME=0.5..0.9:0.1` or `NAME=a,b`")?;
        let mut values = Vec::new();
        for item in items(list) {
            match range(item) {
                _ if item.is_empty() => return Err(format!("a value of `{name}` is missing")),
                Some(range) => values.extend(range?),
                None if let Some((first, last)) = dashed(item) => {
                    return Err(format!(
                        "`{item}` would be a subtraction; for a range, write `{first}..{last}`"
                    ));
                }
                None => values.push(item.to_owned()),
            }
        }
        Ok(Self { name: name.trim().to_owned(), values })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> Result<String, String> {
        text.parse::<Axis>().map(|axis| axis.values.join("|"))
    }

    #[test]
    fn ranges_include_their_ends_and_do_not_drift() {
        for (text, want) in [
            ("n=1..4", "1|2|3|4"),
            ("n=3..1", "3|2|1"),
            ("x=0.1..0.4:0.1", "0.1|0.2|0.3|0.4"),
            ("x=-0.2..0.1:0.1", "-0.2|-0.1|0|0.1"),
            ("x=1e-3..3e-3:1e-3", "0.001|0.002|0.003"),
            ("n=1..8:3,20", "1|4|7|20"),
            ("rate=10/hour..20/hour:10/hour", "10/hour|20/hour"),
            ("gap=5..15:5 min", "5 min|10 min|15 min"),
            ("rule=a,\"b,c\",max(1, 2),../d.csv", "a|\"b,c\"|max(1, 2)|../d.csv"),
        ] {
            assert_eq!(values(text).as_deref(), Ok(want));
        }
    }

    #[test]
    fn unclear_ranges_are_refused() {
        for text in [
            "n",
            "n=",
            "n=1,,2",
            "n=1..x",
            "n=1-3",
            "n=1..5:0",
            "n=1..5:-1",
            "x=0.5..0.9",
            "n=1..1e9",
            "g=30 min..2 h",
        ] {
            assert!(values(text).is_err(), "{text}");
        }
    }
}
