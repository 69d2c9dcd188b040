//! The arguments of a call, matched to the parameters of one of a function's forms.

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
        let found =
            forms.iter().enumerate().find_map(|(index, form)| Some((index, fit(form, arguments)?)));
        if found.is_none() {
            let error = self.mismatch(&name.text, forms, arguments, span);
            self.error(error);
        }
        found
    }

    fn mismatch(
        &self,
        function: &str,
        forms: &[Vec<Parameter>],
        arguments: &[Argument],
        span: Span,
    ) -> Diagnostic {
        let known = || forms.iter().flatten().map(|parameter| parameter.name);
        let named: Vec<&Name> =
            arguments.iter().filter_map(|argument| argument.name.as_ref()).collect();
        // Each form, filled in with the user's own values where they have no names.
        let ways = either(forms.iter().map(|form| {
            let required = form.iter().filter(|parameter| !parameter.is_optional);
            let is_filled = named.is_empty() && arguments.len() == required.clone().count();
            let each = required.enumerate().map(|(place, parameter)| {
                match (parameter.must_be_named, is_filled) {
                    (true, true) => {
                        format!("{}: {}", parameter.name, self.quote(arguments[place].value.span))
                    }
                    (true, false) => format!("{}: …", parameter.name),
                    (false, _) => parameter.name.to_owned(),
                }
            });
            format!("{function}({})", each.collect::<Vec<_>>().join(", "))
        }));
        if let Some(stranger) = named.iter().find(|name| !known().any(|known| known == name.text)) {
            let habit = match stranger.text.as_str() {
                "std" | "stdev" | "stddev" | "sigma" | "standard_deviation" | "variance" => "sd",
                "lambda" | "lambd" | "lam" => "rate",
                "mu" | "loc" | "average" | "scale" => "mean",
                "min" | "lower" | "low" => "above",
                "max" | "upper" | "high" => "below",
                other => other,
            };
            let help = did_you_mean(habit, known())
                .map_or(format!("write {ways}"), |near| format!("{near} write {ways}"));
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
                && forms[0]
                    .get(place)
                    .is_some_and(|parameter| parameter.must_be_named && !parameter.is_optional)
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
