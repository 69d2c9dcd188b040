//! The lines of an `on …` or `every` block in, assignments to variables and attributes out.

use super::context::{Context, Reads};
use super::names::Kind;
use super::sheet::Site;
use super::types::{describe, unify};
use super::unknown::did_you_mean;
use super::values::make_setting;
use super::{Checker, Gap};
use crate::diagnostic::Diagnostic;
use crate::model::{Assignment, Expr, Read, Target, Type};
use crate::syntax::tree::{Block, DefinitionKind, ItemKind, Name};
use std::collections::HashMap;
use std::sync::Arc;

impl Checker<'_> {
    /// The lines of an `on …` or `every` block, which `name` names.
    pub(super) fn assignments(
        &mut self,
        block: &Block,
        name: &'static str,
        reads: Reads,
        site: &mut Site,
    ) -> Vec<Assignment> {
        let (mut assignments, mut counts) = (Vec::new(), HashMap::new());
        for item in &block.items {
            if self.budget.is_spent {
                break;
            }
            let ItemKind::Setting(line) = &item.kind else {
                self.misplaced(item, Some(block.kind));
                continue;
            };
            let context = Context {
                setting: name,
                here: site.here,
                ..Context::new(format!("`{name}`"), line.name.span, reads)
            };
            let ((target, value), context) = self.within(context, |checker| {
                (
                    checker.target(line.owner.as_ref(), &line.name, line.class.as_ref()),
                    checker.number(&line.value, "an assignment"),
                )
            });
            site.is_personal |= context.is_personal;
            let Some((target, ty)) = target else { continue };
            if unify(&ty, &value.ty).is_none_or(|both| ty == Type::Truth && both != Type::Truth) {
                let error = Diagnostic::error(format!(
                    "`{}` is {}, but this is {}",
                    line.name.text,
                    describe(&ty),
                    describe(&value.ty)
                ));
                self.error(
                    error
                        .at(line.value.span)
                        .help("assign a value of the kind that it was declared with"),
                );
            }
            // Streams go by names, so a second assignment to one name needs a number as well.
            let earlier =
                counts.entry(&line.name.text).and_modify(|count| *count += 1).or_insert(0);
            let key = format!("{}/{earlier}/{}", line.name.text, self.model.routines.len());
            let value =
                make_setting(name, &key, Arc::new(value.expr), line.value.span, &mut site.streams);
            assignments.push(Assignment { target, value });
        }
        assignments
    }

    fn target(
        &mut self,
        owner: Option<&Name>,
        name: &Name,
        class: Option<&Name>,
    ) -> Option<(Target, Type)> {
        if let Some(class) = class {
            self.error(
                Diagnostic::error("an assignment takes no `for`")
                    .at(class.span)
                    .help("choose with `if customer.class == … then … else …`"),
            );
        }
        let is_target = |symbol: &super::names::Symbol| matches!(symbol.kind, Kind::Definition(d, _) if matches!(d.kind, DefinitionKind::Var | DefinitionKind::Attribute));
        let symbol = self.symbols.find(&name.text);
        let typed = symbol
            .filter(|&symbol| is_target(&self.symbols.all[symbol]))
            .map(|symbol| self.resolve(symbol, name.span));
        match (typed.as_ref().map(|typed| &typed.expr), owner.map(|owner| owner.text.as_str())) {
            (Some(Expr::Read(Read::Variable(slot))), None) => {
                return Some((Target::Variable(*slot), typed?.ty));
            }
            (Some(Expr::Read(Read::Attribute(slot))), None | Some("customer")) => {
                return self
                    .may_read(Reads::TRAITS, name.span)
                    .then_some((Target::Attribute(*slot), typed?.ty));
            }
            // The declaration has an error of its own.
            (Some(_), None) => return None,
            _ => {}
        }
        let targets = self
            .symbols
            .all
            .iter()
            .filter(|symbol| is_target(symbol))
            .map(|symbol| symbol.name.text.as_str())
            .take(1000);
        let help = did_you_mean(&name.text, targets.filter(|target| *target != name.text))
            .unwrap_or_else(|| match (owner, name.text.as_str()) {
                (Some(_), "class") => "to change a class, set `become`".to_owned(),
                (Some(owner), text) if owner.text == "customer" => {
                    format!("declare it at the top: `attribute {text} = 0`")
                }
                (None, text) if symbol.is_some() => {
                    format!("declare it as `var {text} = …` if it is to change during the run")
                }
                (_, text) => {
                    format!("declare it at the top, `var {text} = 0`, and let settings read it")
                }
            });
        let error = Diagnostic::error(format!(
            "`{}` is no variable or attribute, and cannot be assigned",
            name.text
        ));
        self.lack(
            error.at(name.span).help(help),
            if symbol.is_some() { Gap::None } else { Gap::Part },
        );
        None
    }
}
