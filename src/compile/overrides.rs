//! The values that parameters are given from outside the model.

use super::context::{Context, Reads};
use super::types::{PLAIN, Typed, describe, unify};
use super::{Checker, units};
use crate::diagnostic::{Diagnostic, Span, nearest};
use crate::model::{TimeUnit, Type};
use crate::syntax::tree::{BlockKind, ExprKind};
use crate::syntax::{self, tree};

/// The first unit in a piece of arithmetic, and its word as it follows a number.
fn unit_in(tree: &tree::Expr) -> Option<(TimeUnit, &str)> {
    let word = match &tree.kind {
        ExprKind::Number { unit: Some(word), .. } => &word.text,
        ExprKind::Name(word) if units::constant(word).is_some() => word,
        ExprKind::Clock(_) => "h",
        ExprKind::Group(inner) => return unit_in(inner),
        ExprKind::Binary(_, left, right) => return unit_in(left).or_else(|| unit_in(right)),
        _ => return None,
    };
    Some((units::unit(word)?, word))
}

impl Checker<'_> {
    pub(super) fn refuse_unknown_params(&mut self) {
        for (name, text) in &self.overrides.params {
            let params = || self.model.params.iter().map(|param| param.name.as_str());
            if !params().any(|param| param == name) {
                let help = match nearest(name, params()) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None if super::settings::find(BlockKind::Run, name).is_some() => {
                        format!(
                            "`{name}` is a setting of the run; to change it from outside, write `{name} = NAME` with a `param NAME`"
                        )
                    }
                    None if self.model.params.is_empty() => {
                        format!("declare it with `param {name} = …`")
                    }
                    None => format!("it has {}", super::all_of(params().take(20))),
                };
                let file = self.model.sources.add_argument("parameter", &format!("{name}={text}"));
                let span = Span { file, start: 0, end: name.len() as u32 };
                self.error(
                    Diagnostic::error(format!("the model has no parameter `{name}`"))
                        .at(span)
                        .help(help),
                );
            }
        }
    }

    /// An expression from the command line.
    pub(super) fn argument(&mut self, flag: &str, text: &str) -> Option<tree::Expr> {
        let file = self.model.sources.add_argument(flag, text);
        syntax::parse_expression(text, file)
            .map_err(|errors| errors.into_iter().for_each(|error| self.error(error)))
            .ok()
    }

    pub(super) fn overridden(&mut self, definition: &tree::Definition, declared: Typed) -> Typed {
        let name = &definition.name;
        let Some((_, text)) = self.overrides.params.iter().rfind(|(param, _)| *param == name.text)
        else {
            return declared;
        };
        if declared.ty == Type::Text {
            let unquoted = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            return Typed::value(self.string(unquoted.unwrap_or(text)), Type::Text);
        }
        let Some(value) = self.argument(&format!("value of {}", name.text), text) else {
            return Typed::poison();
        };
        let context =
            Context { setting: "param", ..Context::new("a parameter", value.span, Reads::NOTHING) };
        let given = self.within(context, |checker| checker.expr(&value)).0;
        let has_size = given.expr.constant().is_some_and(|x| x != 0.0 && x.is_finite());
        if has_size && given.ty == PLAIN {
            self.lint_plain_value(definition, declared.dimension().power, &value);
        }
        let is_switch =
            declared.ty == Type::Truth && matches!(given.expr.constant(), Some(0.0 | 1.0));
        match unify(&declared.ty, &given.ty) {
            _ if given.is_poison() => given,
            _ if is_switch => Typed { ty: Type::Truth, ..given },
            Some(ty) if declared.ty != Type::Truth => {
                Typed { ty: if ty == Type::Truth { PLAIN } else { ty }, ..given }
            }
            _ => {
                let (was, is) = (describe(&declared.ty), describe(&given.ty));
                let error =
                    Diagnostic::error(format!("`{}` is {was}, but is set to {is}", name.text))
                        .at(value.span);
                self.error(
                    error
                        .label(name.span, "declared here")
                        .help("give it a value of the kind that the model does"),
                );
                Typed::poison()
            }
        }
    }

    /// Whoever changes `10 / hour` to `12` means 12 an hour, and gets 12 in the model's unit.
    fn lint_plain_value(&mut self, definition: &tree::Definition, power: i8, value: &tree::Expr) {
        let (Some((unit, word)), Some(own)) = (unit_in(&definition.value), self.model.time_unit)
        else {
            return;
        };
        let (name, x) = (&definition.name.text, self.quote(value.span));
        let [taken, meant] = match power {
            _ if unit == own => return,
            1 => [format!("{x} {}", own.symbol), format!("{x} {word}")],
            -1 => [own, unit].map(|unit| format!("{x} / {}", unit.name)),
            _ => return,
        };
        let warning =
            Diagnostic::warning(format!("`{name}` is set to a plain {x}, which means `{taken}`"));
        let warning =
            warning.at(value.span).label(definition.value.span, "declared in another unit");
        self.warn(warning.help(format!("write `{meant}` or `{taken}`")));
    }
}
