//! The arguments of a call, matched to the parameters of one of a function's forms.

use super::budget::Cost;
use super::unknown::did_you_mean;
use super::{Checker, either};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::tree::{self, Argument, Name};

#[derive(Clone, Copy, Debug)]
pub(super) struct Parameter<'a> {
    pub name: &'a str,
    pub must_be_named: bool,
    pub is_optional: bool,
}

/// Reads a signature from the table of functions.
pub(super) fn parameters(signature: &str) -> Vec<Parameter<'_>> {
    let read = |text| Parameter {
        name: str::trim_end_matches(text, [':', '?']),
        must_be_named: text.contains(':'),
        is_optional: text.ends_with('?'),
    };
    signature.split(", ").map(read).collect()
}

/// The argument for each parameter, if they fit.
fn fit<'t>(form: &[Parameter], arguments: &'t [Argument]) -> Option<Vec<Option<&'t tree::Expr>>> {
    let mut given = vec![None; form.len()];
    for (position, argument) in arguments.iter().enumerate() {
        let place = match &argument.name {
            Some(name) => form.iter().position(|parameter| parameter.name == name.text)?,
            None => {
                form.get(position).filter(|parameter| !parameter.must_be_named).map(|_| position)?
            }
        };
        if given[place].replace(&argument.value).is_some() {
            return None;
        }
    }
    form.iter()
        .zip(&given)
        .all(|(parameter, given)| parameter.is_optional || given.is_some())
        .then_some(given)
}

impl Checker<'_> {
    /// The first form that the arguments fit, and the argument for each of its parameters.
    pub(super) fn match_arguments<'t>(
        &mut self,
        name: &Name,
        forms: &[Vec<Parameter>],
        arguments: &'t [Argument],
        span: Span,
    ) -> Option<(usize, Vec<Option<&'t tree::Expr>>)> {
        self.pay(Cost::Effort, forms[0].len() * arguments.len(), span)?;
        let found =
            forms.iter().enumerate().find_map(|(index, form)| Some((index, fit(form, arguments)?)));
        if found.is_none() {
            let error = self.mismatch(&name.text, forms, arguments, span);
            self.error(error);
        }
        found
    }

    /// Each form, filled in with the user's own values where they have no names.
    pub(super) fn ways_to_call(
        &mut self,
        function: &str,
        forms: &[Vec<Parameter>],
        arguments: &[Argument],
    ) -> String {
        let is_bare = arguments.iter().all(|argument| argument.name.is_none());
        // A time is no rate, so the forms that would be refused next are left out.
        let has_rate = forms.iter().flatten().any(|parameter| parameter.name == "rate");
        let last = arguments.last().filter(|_| is_bare && has_rate);
        let power = last.map_or(0, |last| self.expr(&last.value).dimension().power);
        let suits = |form: &&Vec<Parameter>| {
            power == 0 || form.iter().any(|p| p.name == "rate") == (power < 0)
        };
        either(forms.iter().filter(suits).map(|form| {
            let is_shown = |(place, parameter): &(usize, &Parameter)| {
                !parameter.is_optional
                    || *place < arguments.len() && !matches!(parameter.name, "above" | "below")
            };
            let shown = form.iter().enumerate().filter(is_shown).take(20);
            let is_filled = is_bare && arguments.len() == shown.clone().count();
            let each = shown.map(|(place, parameter)| match (parameter.must_be_named, is_filled) {
                (true, true) => {
                    format!("{}: {}", parameter.name, self.quote(arguments[place].value.span))
                }
                (true, false) => format!("{}: …", parameter.name),
                (false, _) => parameter.name.to_owned(),
            });
            format!("{function}({})", each.collect::<Vec<_>>().join(", "))
        }))
    }

    fn mismatch(
        &mut self,
        function: &str,
        forms: &[Vec<Parameter>],
        arguments: &[Argument],
        span: Span,
    ) -> Diagnostic {
        let known = || forms.iter().flatten().map(|parameter| parameter.name);
        let named: Vec<&Name> =
            arguments.iter().filter_map(|argument| argument.name.as_ref()).take(100).collect();
        let ways = self.ways_to_call(function, forms, arguments);
        if let Some(stranger) = named.iter().find(|name| !known().any(|known| known == name.text)) {
            let habit = match stranger.text.as_str() {
                "std" | "stdev" | "stddev" | "sigma" | "standard_deviation" => "sd",
                // To queueing theory μ is a rate, and to statistics a mean. A range is no truncation.
                "mu" if known().any(|known| known == "rate") => "",
                "min" | "lower" | "low" | "max" | "upper" | "high"
                    if known().any(|known| known == "b") =>
                {
                    ""
                }
                "lambda" | "lambd" | "lam" => "rate",
                "mu" | "loc" | "average" | "scale" => "mean",
                "min" | "lower" | "low" => "above",
                "max" | "upper" | "high" => "below",
                other => other,
            };
            let help = match did_you_mean(habit, known()) {
                Some(near) => format!("{near} write {ways}"),
                None if matches!(habit, "variance" | "var") => {
                    format!("`sd` is its square root: write {ways}")
                }
                None => format!("write {ways}"),
            };
            return Diagnostic::error(format!("`{function}` has no argument `{}`", stranger.text))
                .at(stranger.span)
                .help(help);
        }
        let repeated = named
            .iter()
            .enumerate()
            .find(|(place, name)| named[..*place].iter().any(|earlier| earlier.text == name.text));
        let needs_names = arguments.iter().enumerate().any(|(place, argument)| {
            argument.name.is_none()
                && forms[0].get(place).is_some_and(|parameter| {
                    parameter.must_be_named && !matches!(parameter.name, "above" | "below")
                })
        });
        let (message, span) = match repeated {
            Some((_, name)) => (format!("`{}` is given twice", name.text), name.span),
            None if needs_names => (
                format!(
                    "the arguments of `{function}` need their names, since tools differ on what they mean"
                ),
                span,
            ),
            None if arguments.is_empty() => (format!("`{function}` needs arguments"), span),
            None => (format!("these are not the arguments that `{function}` takes"), span),
        };
        Diagnostic::error(message).at(span).help(format!("write {ways}"))
    }
}
