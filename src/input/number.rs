//! A cell in, its value out: once with a decimal point, and once with a decimal comma.
//!
//! Thousands separators count only where they stand in their proper places, so most cells have one
//! value. `1,250` and `1.250` have two.

use super::format::Mark;

const CURRENCIES: [char; 8] = ['$', '€', '£', '¥', '₹', '₩', '₽', '₺'];
pub(super) const MINUSES: [char; 3] = ['-', '\u{2212}', '\u{2013}'];
/// What separates thousands whichever mark the decimals have.
const GAPS: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Number {
    /// The value under each [`Mark`]; at least one is there.
    pub readings: [Option<f64>; 2],
    /// `%` or a currency.
    pub symbol: Option<char>,
}

pub(super) fn parse(cell: &str) -> Option<Number> {
    // The sign stands on either side of a currency: -$5 or $-5.
    let (outer_sign, rest) = sign(cell);
    let (symbol, rest) = if let Some(after) = rest.strip_prefix(CURRENCIES) {
        (rest.chars().next(), after.trim_start())
    } else if let Some(before) = rest.strip_suffix(|end| end == '%' || CURRENCIES.contains(&end)) {
        (rest.chars().next_back(), before.trim_end())
    } else {
        (None, rest)
    };
    let (sign, rest) = if outer_sign.is_some() { (outer_sign, rest) } else { sign(rest) };
    let is_part = |c: char| c.is_ascii_digit() || c == '.' || c == ',' || GAPS.contains(&c);
    let (digits, tail) = rest.split_at(rest.find(|c| !is_part(c)).unwrap_or(rest.len()));
    let exponent = match tail {
        "" => 0,
        _ => i32::from(tail.strip_prefix(['e', 'E'])?.parse::<i16>().ok()?),
    };
    // Shifting the exponent rounds once, so 0.7% is the very number that 0.007 is.
    let exponent = exponent - if symbol == Some('%') { 2 } else { 0 };
    let readings = [Mark::Point, Mark::Comma].map(|mark| {
        let size = value(digits, mark, exponent, tail.is_empty())?;
        Some(if sign == Some('-') { 0.0 - size } else { size })
    });
    readings.iter().any(Option::is_some).then_some(Number { readings, symbol })
}

fn sign(text: &str) -> (Option<char>, &str) {
    match (text.strip_prefix(MINUSES), text.strip_prefix('+')) {
        (Some(rest), _) => (Some('-'), rest),
        (_, Some(rest)) => (Some('+'), rest),
        _ => (None, text),
    }
}

fn value(digits: &str, mark: Mark, exponent: i32, may_group: bool) -> Option<f64> {
    let (decimal, thousands) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    // "3," is a row with an empty second cell, and no way to write three.
    if !all_digits(fraction) || digits.ends_with(',') {
        return None;
    }
    let is_plain = all_digits(whole);
    let value: f64 = if is_plain && exponent == 0 && (mark == Mark::Point || whole == digits) {
        digits.parse().ok()?
    } else if is_plain && !whole.is_empty() || may_group && is_grouped(whole, thousands) {
        let whole: String = whole.chars().filter(char::is_ascii_digit).collect();
        format!("{whole}.{fraction}e{exponent}").parse().ok()?
    } else if whole.is_empty() && mark == Mark::Point {
        format!(".{fraction}e{exponent}").parse().ok()?
    } else {
        return None;
    };
    value.is_finite().then_some(value)
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether one separator splits `whole` into threes, or into Indian groups as in 12,50,000.
fn is_grouped(whole: &str, thousands: char) -> bool {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else { return false };
    let Some((first, rest)) = whole.split_once(separator) else { return false };
    let all_of = |size, text: &str| {
        text.split(separator).all(|group| group.len() == size && all_digits(group))
    };
    let is_indian = separator == ','
        && first.len() <= 2
        && rest.rsplit_once(',').is_some_and(|(middle, last)| all_of(2, middle) && all_of(3, last));
    (separator == thousands || GAPS.contains(&separator))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && (all_of(3, rest) || is_indian)
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn reads_a_cell_under_each_mark() {
        let cases = [
            ("14", Some(14.0), Some(14.0)),
            ("+2.5", Some(2.5), None),
            (".5", Some(0.5), None),
            ("−2,5", None, Some(-2.5)),
            ("1,250", Some(1250.0), Some(1.25)),
            ("1.250", Some(1.25), Some(1250.0)),
            ("0.250", Some(0.25), None),
            ("1234,567", None, Some(1234.567)),
            ("1,250.5", Some(1250.5), None),
            ("1.250.000", None, Some(1_250_000.0)),
            ("12,50,000", Some(1_250_000.0), None),
            ("1\u{202F}250,5", None, Some(1250.5)),
            ("1'250.5", Some(1250.5), None),
            ("1.250E+03", Some(1250.0), None),
            ("2,5e-1", None, Some(0.25)),
            ("0.7%", Some(0.007), None),
            ("12\u{A0}%", Some(0.12), Some(0.12)),
            ("-$5", Some(-5.0), Some(-5.0)),
            ("$-5", Some(-5.0), Some(-5.0)),
            ("2,50 €", None, Some(2.5)),
        ];
        for (cell, point, comma) in cases {
            assert_eq!(parse(cell).map(|number| number.readings), Some([point, comma]), "{cell}");
        }
    }

    #[test]
    fn refuses_what_only_looks_like_a_number() {
        let cells =
            "|-|.|$|%|e5|1e|1e999|--1|inf|NaN|0x10|1_000|3,|,5|1,2,3|1 2|1,25.5|1 250,000.5|$5%";
        for cell in cells.split('|') {
            assert_eq!(parse(cell), None, "{cell}");
        }
    }
}
