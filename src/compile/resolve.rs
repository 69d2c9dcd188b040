//! The value of a declaration, worked out once, when it is first mentioned.

use super::Checker;
use super::context::{Context, Reads};
use super::names::{Kind, State};
use super::types::{Typed, describe, is_numeric, list_of};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Expr, Param, Read, Type, Variable};
use crate::syntax::tree::{self, BlockKind, DefinitionKind};

const MOST_PENDING: usize = 10_000;

impl Checker<'_> {
    /// In the order of the text, so that the indices in the model are the same from run to run.
    pub(super) fn resolve_declarations(&mut self) {
        for symbol in 0..self.symbols.all.len() {
            let (kind, span) =
                (self.symbols.all[symbol].kind.clone(), self.symbols.all[symbol].name.span);
            if matches!(kind, Kind::Definition(..) | Kind::Schedule(..)) {
                let typed = self.resolve(symbol, span);
                match kind {
                    Kind::Definition(definition, _) if definition.kind == DefinitionKind::Param => {
                        let value = typed.expr.constant().unwrap_or(f64::NAN);
                        self.model.params.push(Param {
                            name: definition.name.text.clone(),
                            value,
                            ty: typed.ty,
                        });
                    }
                    _ => {}
                }
            }
        }
        self.model.outputs.measures.sort_by_key(|measure| measure.span);
        self.refuse_unknown_params();
    }

    /// What a name stands for, whatever may read it. `mention` is where a circle is reported.
    pub(super) fn resolve(&mut self, symbol: usize, mention: Span) -> Typed {
        match &self.symbols.all[symbol].state {
            State::Done(typed) => return typed.clone(),
            State::Resolving => {
                let chain = self
                    .symbols
                    .resolving
                    .iter()
                    .skip_while(|&&other| other != symbol)
                    .copied()
                    .collect::<Vec<_>>();
                return self.circular(&chain, mention);
            }
            State::Fresh => {}
        }
        if self.symbols.resolving.len() >= MOST_PENDING {
            let error =
                Diagnostic::error("more than 10,000 declarations in a row each need a later one");
            return self.exceed(error.at(mention).help("declare them in the opposite order"));
        }
        self.symbols.all[symbol].state = State::Resolving;
        self.symbols.resolving.push(symbol);
        let (errors, kind) = (self.error_count, self.symbols.all[symbol].kind.clone());
        let typed = match kind {
            Kind::Definition(definition, index) => self.define(definition, index),
            Kind::Schedule(schedule, index) => self.schedule(schedule, index),
            Kind::Class(class) => Typed::value(f64::from(class), Type::Class),
            Kind::Place { block, members, .. } => self.place_value(block, members, mention),
            Kind::Function(_) => Typed::poison(),
        };
        let typed = if self.error_count > errors
            && typed.expr.constant().is_none()
            && !matches!(typed.expr, Expr::Read(_))
        {
            Typed::poison()
        } else {
            typed
        };
        self.symbols.resolving.pop();
        self.symbols.all[symbol].state = State::Done(typed.clone());
        typed
    }

    pub(super) fn circular(&mut self, chain: &[usize], mention: Span) -> Typed {
        let names: Vec<&str> =
            chain.iter().map(|&symbol| self.symbols.all[symbol].name.text.as_str()).collect();
        let first = names.first().copied().unwrap_or_default();
        let path = names
            .iter()
            .take(8)
            .copied()
            .chain((names.len() > 8).then_some("…"))
            .chain([first])
            .collect::<Vec<_>>()
            .join(" → ");
        let error = Diagnostic::error(format!("`{first}` is defined in terms of itself: {path}"));
        self.error(
            error.at(mention).help("give one of them a value that does not need the others"),
        );
        Typed::poison()
    }

    fn place_value(
        &mut self,
        block: &tree::Block,
        members: Option<std::ops::Range<u32>>,
        mention: Span,
    ) -> Typed {
        let name = &block.name.text;
        match (block.kind, members) {
            (BlockKind::Source, _) => {
                let error = Diagnostic::error(format!(
                    "`{name}` is a source, which nobody can be sent to and which has no state"
                ));
                self.error(
                    error
                        .at(mention)
                        .help("name a node; `system.arrived` counts all outside arrivals"),
                );
                Typed::poison()
            }
            (_, None) => {
                let error = Diagnostic::error(format!(
                    "the size of an array cannot depend on `{name}`, which is laid out after it"
                ));
                self.error(error.at(mention).help("put the size in a `param`"));
                Typed::poison()
            }
            (BlockKind::Pool, Some(members)) => Typed::value(f64::from(members.start), Type::Pool),
            (_, Some(members)) if block.argument.is_none() => {
                Typed::value(f64::from(members.start), Type::Node)
            }
            (_, Some(members)) => {
                Typed::value(self.table(members.map(f64::from).collect()), list_of(Type::Node))
            }
        }
    }

    fn define(&mut self, definition: &tree::Definition, index: u32) -> Typed {
        let (name, keyword) = (&definition.name, definition.kind.keyword());
        let (what, reads) = match definition.kind {
            DefinitionKind::Param => ("a parameter", Reads::NOTHING),
            DefinitionKind::Let => ("a `let`", Reads::NOTHING),
            DefinitionKind::Attribute => ("an attribute", Reads::VISIT),
            DefinitionKind::Var => {
                ("the first value of a `var`", Reads::DRAWS.and(Reads::VARIABLES))
            }
            DefinitionKind::Track => ("a track", Reads::STATE),
            DefinitionKind::Measure => ("a measure", Reads::RESULTS),
        };
        let context = Context { setting: keyword, ..Context::new(what, name.span, reads) };
        let typed = self.within(context, |checker| checker.expr(&definition.value)).0;
        let span = definition.value.span;
        let is_scalar = is_numeric(&typed.ty)
            || typed.ty == Type::Text && definition.kind == DefinitionKind::Param;
        let typed = match definition.kind {
            DefinitionKind::Let => return typed,
            DefinitionKind::Track => return self.track(name, typed, span),
            _ if is_scalar => typed,
            kind => {
                let (wanted, help) = match kind {
                    DefinitionKind::Param => (
                        "a number, a truth value or a string",
                        format!("for any other constant, write `let {} = …`", name.text),
                    ),
                    _ => ("a number", "turn it into one, as in `if … then 1 else 0`".to_owned()),
                };
                self.error(
                    Diagnostic::error(format!(
                        "{what} is {wanted}, but this is {}",
                        describe(&typed.ty)
                    ))
                    .at(span)
                    .help(help),
                );
                Typed::poison()
            }
        };
        match definition.kind {
            DefinitionKind::Attribute => {
                self.model.attributes[index as usize] = Self::attribute_heading(&name.text);
                self.symbols.attributes.push((index, std::sync::Arc::new(typed.expr), span));
                Typed { expr: Expr::Read(Read::Attribute(index)), ..typed }
            }
            DefinitionKind::Var => {
                let first = self.global_setting("var", &name.text, typed.expr, span);
                self.model.variables.push(Variable { name: name.text.clone(), slot: index, first });
                Typed { expr: Expr::Read(Read::Variable(index)), ..typed }
            }
            DefinitionKind::Measure => self.measure(name, typed),
            _ => self.overridden(definition, typed),
        }
    }
}
