//! Numbers as spreadsheets and textbooks write them: `5%`, `0,5`, `8am`, `2x`.
//!
//! The grammar would take some of these with another meaning, as it would read `100% - p` as a
//! remainder. Those are found here and treated like its failures.

use super::scene::{Scene, clip, quote};
use crate::diagnostic::Diagnostic;
use crate::syntax::Rule;
use crate::syntax::token::{Kind, Token, Tokens};

/// The place of the first number that is valid but surely means something else.
pub(in crate::syntax) fn first_slip(text: &str) -> Option<usize> {
    let mut recent = [Token { kind: Kind::End, text: "", start: 0 }; 3];
    for token in Tokens::code(text) {
        let [third, second, last] = recent;
        let touches = last.end() == token.start;
        let is_slip = if last.kind == Kind::Number {
            is_half_day(token)
                || touches && is_factor(token)
                || touches
                    && token.text == "%"
                    && text[token.end()..].starts_with(char::is_whitespace)
        } else {
            // After a named argument, as in `mean: 0,5`, a second number is no further argument.
            (third.text, second.kind, last.text, token.kind)
                == (":", Kind::Number, ",", Kind::Number)
                && second.end() + 1 == token.start
                && !second.text.contains(['.', ':'])
        };
        if is_slip || token.kind == Kind::Number && is_date(&text[token.start..]) {
            return Some(token.start);
        }
        recent = [second, last, token];
    }
    None
}

/// Whether the text opens with a date such as `2026-03-02`, which would be read as a subtraction.
fn is_date(text: &str) -> bool {
    let shape = text.bytes().map(|byte| if byte.is_ascii_digit() { b'0' } else { byte });
    shape.take(10).eq(*b"0000-00-00")
        && !text[10..].starts_with(|c: char| c.is_ascii_digit() || c == '.')
}

fn date(scene: &Scene) -> Option<Diagnostic> {
    let found = scene.found();
    (found.kind == Kind::Number && is_date(&scene.text[found.start..])).then(|| {
        let error = scene.error(found, scene.after(4), "a date is no value: the clock starts at 0");
        error.help("write a length of time, such as `30 days`; in `csv`, a date goes in quotes")
    })
}

/// `12 per hour`, `n min` and `p99.9`.
fn unit(scene: &Scene) -> Option<Diagnostic> {
    let (previous, found) = (scene.before(1), scene.found());
    let singular = found.text.strip_suffix('s').unwrap_or(found.text);
    let is_unit = matches!(found.text, "ms" | "s" | "min" | "h")
        || matches!(singular, "second" | "minute" | "hour" | "day" | "week" | "year");
    if let Some(per) = [previous, found].into_iter().find(|token| token.text == "per")
        && scene.wants(Rule::comparison)
        && found.kind == Kind::Word
    {
        return Some(scene.error(per, per, "`per` is written `/`").help(scene.replace(per, "/")));
    }
    if scene.after(1).text == "of" && found.kind == Kind::Number && previous.text.starts_with('p') {
        let help = scene.rewrite(found.start..found.start + 1, "");
        return Some(scene.error(previous, found, "a quantile's name has no point").help(help));
    }
    let follows_value =
        matches!(previous.kind, Kind::Word | Kind::Field | Kind::Close) && !scene.after_unit();
    (is_unit && follows_value && scene.wants(Rule::comparison) && scene.after(1).text != "=").then(
        || {
            let error = scene.error(found, found, "a unit follows only a number");
            error.help(scene.replace(
                found,
                &format!("* 1 {}", if found.text.len() > 3 { singular } else { found.text }),
            ))
        },
    )
}

fn is_half_day(token: Token) -> bool {
    token.text.eq_ignore_ascii_case("am") || token.text.eq_ignore_ascii_case("pm")
}

/// Whether a word is a letter of algebra, and cannot be an attempt at a unit.
fn is_factor(token: Token) -> bool {
    token.text == "pi" || token.text.len() == 1 && "abcfijnpqruvxz".contains(token.text)
}

pub(super) fn misspelt(scene: &Scene) -> Option<Diagnostic> {
    percentage(scene)
        .or_else(|| decimal_comma(scene))
        .or_else(|| time_of_day(scene))
        .or_else(|| date(scene))
        .or_else(|| unit(scene))
        .or_else(|| bare_point(scene))
        .or_else(|| product(scene))
}

fn percentage(scene: &Scene) -> Option<Diagnostic> {
    let is_slip = scene.found().text == "%" && scene.before(1).end() == scene.found().start;
    let sign = if is_slip { scene.at } else { scene.at.checked_sub(1)? };
    let (number, sign) = (scene.token(sign.wrapping_sub(1)), scene.token(sign));
    if sign.text != "%" || number.kind != Kind::Number || !is_slip && !scene.wants_value() {
        return None;
    }
    // Moving the exponent keeps the digits, where dividing would give 0.07000000000000001.
    let share: f64 = format!("{}e-2", number.text).parse().ok()?;
    let error = scene.error(number, sign, "`%` gives a remainder, not a percentage");
    Some(error.help(scene.rewrite(number.start..sign.end(), &share.to_string())))
}

fn decimal_comma(scene: &Scene) -> Option<Diagnostic> {
    let comma = [scene.at, scene.at.wrapping_sub(1), scene.at.wrapping_sub(2)].into_iter();
    // Between brackets a comma is at home, unless the number after it is what was refused.
    let comma = comma
        .filter(|&index| index < scene.tokens.len() && scene.is_decimal_comma(index))
        .find(|&index| !scene.in_brackets() || index + 1 >= scene.at)?;
    let (left, right) = (scene.token(comma - 1), scene.token(comma + 1));
    let comma = scene.token(comma);
    let help = if right.text.len() == 3 && left.text != "0" {
        let fraction = scene.replace(comma, ".");
        format!("for thousands, {}; for a fraction, {fraction}", scene.replace(comma, "_"))
    } else {
        scene.replace(comma, ".")
    };
    Some(scene.error(left, right, "a number cannot hold a comma; decimals take a point").help(help))
}

fn time_of_day(scene: &Scene) -> Option<Diagnostic> {
    let (number, word) = (scene.before(1), scene.found());
    if number.kind != Kind::Number || word.kind != Kind::Word {
        return None;
    }
    if !is_half_day(word) {
        let is_unit = matches!(word.text, "h" | "hour" | "hours" | "min" | "s");
        return (is_unit && number.text.contains(':')).then(|| {
            let help = scene.rewrite(number.end()..word.end(), "");
            scene.error(number, word, "a clock time takes no unit").help(help)
        });
    }
    let (hours, minutes) = number.text.split_once([':', '.']).unwrap_or((number.text, "00"));
    let afternoon = if word.text.eq_ignore_ascii_case("pm") { 12 } else { 0 };
    let hours = hours.parse::<u32>().ok().filter(|&hours| hours < 24 && minutes.len() >= 2);
    let help = hours.map_or("write it like `08:30` or `17:00`".into(), |hours| {
        let time = format!("{:02}:{minutes}", hours % 12 + afternoon);
        scene.rewrite(number.start..word.end(), &time)
    });
    Some(scene.error(number, word, "times of day use the 24-hour clock").help(help))
}

fn bare_point(scene: &Scene) -> Option<Diagnostic> {
    let (number, point) = (scene.before(2), scene.before(1));
    (number.kind == Kind::Number && point.text == ".").then(|| {
        let error = scene.error(number, point, "a decimal point needs a digit after it");
        error.help(scene.replace(point, ""))
    })
}

fn product(scene: &Scene) -> Option<Diagnostic> {
    let (previous, found) = (scene.before(1), scene.found());
    let (left, right) = match found.text {
        "(" if scene.after_unit() => (scene.before(2), previous),
        "(" if previous.kind == Kind::Number || previous.text == ")" => (previous, found),
        _ if previous.kind != Kind::Number || scene.after(1).text == "=" => return None,
        "t" => (previous, found),
        _ if is_factor(found) => (previous, found),
        _ => return None,
    };
    if scene.text[left.end()..right.start].contains('\n') {
        return None;
    }
    let message =
        format!("a `*` is missing between `{}` and {}", clip(left.text, 40), quote(right));
    Some(scene.error(left, right, message).help(scene.rewrite(left.end()..right.start, " * ")))
}
