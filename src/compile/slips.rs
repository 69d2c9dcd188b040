//! Warnings about text that is valid, but reads as something that it does not mean.

use super::{Checker, units};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::Expr;
use crate::syntax::tree::{self, ExprKind};

impl Checker<'_> {
    /// `[1,000, 2,500]` and `[0,5, 1,5]` have four elements each.
    pub(super) fn lint_commas(&mut self, elements: &[tree::Expr]) {
        let text = |span: Span| self.model.sources.text(span);
        let is_digits =
            |tree: &tree::Expr| text(tree.span).bytes().all(|byte| byte.is_ascii_digit());
        let gap = |pair: &[tree::Expr]| {
            text(Span { start: pair[0].span.end, end: pair[1].span.start, ..pair[0].span })
        };
        let is_tight = |pair: &&[tree::Expr]| {
            gap(pair) == ","
                && is_digits(&pair[0])
                && matches!(pair[1].kind, ExprKind::Number { .. })
        };
        let is_padded =
            |tree: &tree::Expr| matches!(text(tree.span).as_bytes(), [b'0', b'0'..=b'9', ..]);
        // Whoever writes no spaces at all, or groups of three or more, is only saving room.
        let is_mixed = elements.windows(2).any(|pair| gap(pair) == ", ")
            && !elements.windows(3).any(|three| three.windows(2).all(|pair| is_tight(&pair)));
        let slip = elements
            .windows(2)
            .filter(is_tight)
            .find(|pair| is_mixed || is_padded(&pair[1]) && !is_padded(&pair[0]));
        if let Some([left, right]) = slip {
            let (a, b) = (self.quote(left.span), self.quote(right.span));
            let warning = Diagnostic::warning(format!("`{a},{b}` is read as two numbers"));
            let thousands =
                if b.len() == 3 && a != "0" { format!("`{a}_{b}` or ") } else { String::new() };
            let help = format!("for one number, write {thousands}`{a}.{b}`; for two, `{a}, {b}`");
            self.warn(warning.at(left.span.to(right.span)).help(help));
        }
    }

    /// In `uniform(1, 2 h)`, the 1 is in the model's time unit, whatever that is.
    pub(super) fn lint_units(&mut self, alike: &[&tree::Expr]) {
        let Some(own) = self.model.time_unit else { return };
        let other = alike.iter().find_map(|tree| match &tree.kind {
            ExprKind::Number { unit: Some(word), .. } => {
                units::unit(&word.text).filter(|unit| *unit != own).map(|_| &word.text)
            }
            _ => None,
        });
        let plain = alike.iter().find(
            |tree| matches!(tree.kind, ExprKind::Number { value, unit: None } if value != 0.0),
        );
        if let (Some(other), Some(plain)) = (other, plain) {
            let number = self.quote(plain.span);
            let message = format!(
                "`{number}` is in {}s, the model's unit, and not in `{other}` like its neighbour",
                own.name
            );
            let help = format!("write `{number} {other}` or `{number} {}`", own.symbol);
            self.warn(Diagnostic::warning(message).at(plain.span).help(help));
        }
    }

    /// Textbooks write `Exp(4)` for a distribution, and speak of Poisson arrivals.
    pub(super) fn lint_call(&mut self, duration: &tree::Expr, expr: &Expr) {
        let ExprKind::Call(name, arguments) = &duration.kind else { return };
        let ([argument], None) = (&arguments[..], self.own_function(&name.text)) else { return };
        let x = self.quote(argument.value.span);
        let (message, help) = match name.text.as_str() {
            "exp" if expr.constant().is_some() => (
                format!("`exp({x})` is e to the power {x}, a fixed time"),
                format!("for random times, write `exponential(rate: {x})` or `exponential(mean: {x})`; for the fixed time, `1 * exp({x})`"),
            ),
            "poisson" if self.context.setting == "interarrival" => (
                "`poisson` draws a whole number, so these are no Poisson arrivals".to_owned(),
                "for those, write `arrival_rate = …`; for gaps that are whole numbers, `1 * poisson(…)`".to_owned(),
            ),
            _ => return,
        };
        self.warn(Diagnostic::warning(message).at(duration.span).help(help));
    }
}
