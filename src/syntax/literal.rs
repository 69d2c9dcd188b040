//! The text of a number, clock time or string in; its value, or what is wrong with it, out.

use super::tree::{ExprKind, Name};
use super::{Builder, Pair};
use crate::diagnostic::{Diagnostic, Span};

impl Builder {
    fn refuse<T>(&mut self, span: Span, message: String, help: String) -> Option<T> {
        self.errors.push(Diagnostic::error(message).at(span).help(help));
        None
    }

    pub(super) fn number(&mut self, pair: Pair) -> Option<ExprKind> {
        let (text, span) = (pair.as_str(), self.span(&pair));
        let unit = pair.into_inner().next().map(|unit| self.name(&unit));
        let digits =
            text[..text.len() - unit.as_ref().map_or(0, |unit| unit.text.len())].trim_end();
        let value: f64 = digits.replace('_', "").parse().ok()?;
        if value.is_infinite() {
            let help = "the largest is about 1.8e308; write `inf` for no limit";
            return self.refuse(span, "this number is too large".into(), help.into());
        }
        let mantissa = digits.split(['e', 'E']).next()?;
        if value == 0.0 && mantissa.contains(|c| matches!(c, '1'..='9')) {
            let help = "the smallest is about 5e-324; write `0` if that is what you mean";
            return self.refuse(span, "this number is too small".into(), help.into());
        }
        Some(ExprKind::Number { value, unit })
    }

    pub(super) fn clock(&mut self, pair: &Pair) -> Option<ExprKind> {
        let span = self.span(pair);
        let mut parts = pair.as_str().split(':');
        let mut seconds = parts.next()?.parse::<f64>().ok()? * 3600.0;
        if seconds.is_infinite() {
            let help = "a clock time is written `08:30` or `08:30:15`";
            return self.refuse(span, "this clock time has too many hours".into(), help.into());
        }
        for (part, (what, size)) in parts.zip([("minutes", 60.0), ("seconds", 1.0)]) {
            let count: f64 = part.parse().ok()?;
            if part.len() != 2 || count >= 60.0 {
                let message = format!("the {what} of a clock time are two digits, from 00 to 59");
                let help = "write it like `08:05` or `08:05:30`; a length of time is `90 min`";
                return self.refuse(span, message, help.into());
            }
            seconds += count * size;
        }
        Some(ExprKind::Clock(seconds))
    }

    /// The only escapes are `\"` and `\\`. With `\n` or `\t`, `"data\new.csv"` would silently name
    /// another file.
    pub(super) fn string(&mut self, pair: &Pair) -> Option<Name> {
        let span = self.span(pair);
        let inside = pair.as_str().strip_prefix('"')?.strip_suffix('"')?;
        let mut text = String::new();
        let mut characters = inside.chars();
        while let Some(character) = characters.next() {
            if character != '\\' {
                text.push(character);
            } else if let Some(escaped @ ('\\' | '"')) = characters.next() {
                text.push(escaped);
            } else {
                let message = "a backslash in a string must be doubled".into();
                let path = if inside.len() <= 200 { inside } else { "folder\\file.csv" };
                let help = format!(
                    "in a path, `/` works on every system: write `\"{}\"`",
                    path.replace('\\', "/")
                );
                return self.refuse(span, message, help);
            }
        }
        Some(Name { text, span })
    }
}
