//! An expression's tree in, its compiled form and type out. What is constant is folded.

use super::context::Reads;
use super::names::Kind;
use super::types::{PLAIN, Typed, describe, is_numeric};
use super::{Checker, units};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Certainty, Dimension, EXIT, Expr, FORK, Input, LOST, Read, TimeUnit, Type};
use crate::syntax::tree::{self, DefinitionKind, ExprKind};

impl Checker<'_> {
    pub(super) fn expr(&mut self, tree: &tree::Expr) -> Typed {
        self.descend(tree.span, |checker| checker.expr_itself(tree))
    }

    fn expr_itself(&mut self, tree: &tree::Expr) -> Typed {
        let span = tree.span;
        match &tree.kind {
            ExprKind::Number { value, unit: None } => Typed::value(*value, PLAIN),
            ExprKind::Number { value, unit: Some(word) } => match units::unit(&word.text) {
                Some(unit) => self.time(value * unit.milliseconds, span),
                None => {
                    let error = Diagnostic::error(format!("`{}` is no unit of time", word.text))
                        .at(word.span);
                    let is_name = self.symbols.find(&word.text).is_some()
                        || self.local(&word.text).is_some()
                        || word.text == "pi";
                    self.error(error.help(if is_name {
                        format!("to multiply, write `{value} * {}`", word.text)
                    } else {
                        units::suggestion(&word.text)
                    }));
                    Typed::poison()
                }
            },
            ExprKind::Clock(seconds) => self.time(seconds * 1e3, span),
            ExprKind::Text(text) => Typed::value(self.string(text), Type::Text),
            ExprKind::Name(word) => self.name(word, span),
            ExprKind::Group(inner) => self.expr(inner),
            ExprKind::List(elements) => self.list(elements, span),
            ExprKind::Index(list, place) => self.index(list, place, span),
            ExprKind::Negate(operand) => self.negate(operand, span),
            ExprKind::Not(operand) => self.not(operand, span),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, span),
            ExprKind::Compare(first, rest) => self.compare(first, rest, span),
            ExprKind::If(..) | ExprKind::When(_) | ExprKind::Random(_) => {
                self.branch(tree, &mut Self::expr)
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ExprKind::Field(..) => self.field(tree),
            ExprKind::Aggregate(aggregate) => self.aggregate(aggregate, span),
        }
    }

    pub(super) fn time_unit(&mut self, span: Span) -> Option<TimeUnit> {
        if self.model.time_unit.is_none() {
            let error = Diagnostic::error(format!(
                "`{}` has a unit, but the model does not say what a plain 1 means",
                self.quote(span)
            ));
            self.lack(
                error.at(span).help("add a line such as `time_unit = minutes` at the top"),
                super::Gap::Part,
            );
            // One such error says it all.
            self.model.time_unit = Some(units::UNITS[2].0);
        }
        self.model.time_unit
    }

    fn time(&mut self, milliseconds: f64, span: Span) -> Typed {
        let ty = Type::Number(Dimension { power: 1, certainty: Certainty::Written });
        self.time_unit(span)
            .map_or_else(Typed::poison, |unit| Typed::value(milliseconds / unit.milliseconds, ty))
    }

    /// The type of the clock, a column or a result. Without a `time_unit` it is never an error.
    pub(super) fn natural(&self, dimension: Dimension) -> Type {
        let certainty =
            if self.model.time_unit.is_some() { dimension.certainty } else { Certainty::Guessed };
        Type::Number(Dimension { certainty, ..dimension })
    }

    /// A read, if the context allows it.
    pub(super) fn reading(&mut self, needed: Reads, expr: Expr, ty: Type, span: Span) -> Typed {
        if self.may_read(needed, span) { Typed::new(expr, ty) } else { Typed::poison() }
    }

    pub(super) fn local(&self, word: &str) -> Option<&Typed> {
        self.context.locals.iter().rfind(|local| local.0 == word).map(|local| &local.1)
    }

    fn name(&mut self, word: &str, span: Span) -> Typed {
        if let Some(local) = self.local(word) {
            return local.clone();
        }
        if let Some(column) = self.column(word, span) {
            return column;
        }
        if let Some(symbol) = self.symbols.find(word) {
            return self.mention(symbol, span);
        }
        match word {
            "true" | "false" => Typed::value(f64::from(word == "true"), Type::Truth),
            "inf" => Typed::value(f64::INFINITY, PLAIN),
            "pi" => Typed::value(std::f64::consts::PI, PLAIN),
            "exit" => Typed::value(EXIT, Type::Node),
            "lost" => Typed::value(LOST, Type::Node),
            "t" => self.reading(Reads::TIME, Expr::Time, self.natural(Dimension::TIME), span),
            "here" => self.here(span).map_or_else(Typed::poison, |here| {
                self.context.is_personal = true;
                Typed::value(
                    f64::from(here.place),
                    if here.place < self.model.nodes { Type::Node } else { Type::Pool },
                )
            }),
            // As the records name the one class of a model without any, and the way into a fork.
            "customer" if self.context.rows.is_some() && self.model.classes.is_empty() => {
                Typed::value(0.0, Type::Class)
            }
            "fork" if self.context.rows == Some(false) => Typed::value(FORK, Type::Node),
            "customer" | "system" | "server" => {
                let field = if word == "system" { "count" } else { "id" };
                let error = Diagnostic::error(format!("`{word}` is no value by itself")).at(span);
                self.error(error.help(format!("read one of its fields, such as `{word}.{field}`")));
                Typed::poison()
            }
            _ => match units::constant(word) {
                Some(unit) => self.time(unit.milliseconds, span),
                None => self.unknown_name(word, span),
            },
        }
    }

    pub(super) fn mention(&mut self, symbol: usize, span: Span) -> Typed {
        self.symbols.all[symbol].is_used = true;
        let (name, kind) =
            (&self.symbols.all[symbol].name.text, self.symbols.all[symbol].kind.clone());
        let (in_rows, in_results) =
            (self.context.rows.is_some(), self.context.reads.has(Reads::RESULTS));
        let (needed, advice) = match &kind {
            Kind::Function(_) => return self.expand(symbol, &[], span, false),
            Kind::Schedule(..) => (Reads::SCHEDULES, None),
            Kind::Definition(definition, _) => match definition.kind {
                DefinitionKind::Attribute if !in_rows && in_results => {
                    (Reads::NOTHING, Some(format!("`mean of {name}`")))
                }
                DefinitionKind::Attribute if !in_rows => {
                    (Reads::NOTHING, Some(format!("`customer.{name}`")))
                }
                DefinitionKind::Track => {
                    (Reads::NOTHING, Some(format!("`{name}.mean` or `{name}.max`, in a measure")))
                }
                DefinitionKind::Var if !in_results => (Reads::VARIABLES, None),
                DefinitionKind::Measure => (Reads::RESULTS, None),
                _ => (Reads::NOTHING, None),
            },
            Kind::Place { members, .. } => {
                self.excused.extend(
                    members
                        .clone()
                        .filter(|members| {
                            self.context.is_dead && !self.excused.contains(&members.start)
                        })
                        .into_iter()
                        .flatten(),
                );
                (Reads::NOTHING, None)
            }
            Kind::Class(_) => (Reads::NOTHING, None),
        };
        if let Some(advice) = advice {
            let error = Diagnostic::error(format!(
                "the {} `{name}` is no value by itself",
                self.symbols.all[symbol].keyword()
            ));
            self.error(error.at(span).help(format!("write {advice}")));
            return Typed::poison();
        }
        if !self.may_read(needed, span) {
            return Typed::poison();
        }
        let mut typed = self.resolve(symbol, span);
        match typed.expr {
            Expr::Read(Read::Attribute(index)) => {
                typed.expr = Expr::Read(Read::Column(crate::model::Column::COUNT as u32 + index))
            }
            Expr::Read(Read::Variable(index)) if !self.context.reads.has(Reads::VARIABLES) => {
                typed.expr = self.input(Input::Variable(index))
            }
            Expr::Read(Read::Schedule(index))
                if self.model.schedules[index as usize].is_slots
                    && self.context.setting != "slots" =>
            {
                let error = Diagnostic::error(format!(
                    "`{}` is a schedule of slots, which has no value between them",
                    self.quote(span)
                ));
                self.error(error.at(span).help(
                    "use it as `slots = …`, or write its steps with `until` in place of `at`",
                ));
                return Typed::poison();
            }
            _ => {}
        }
        typed
    }

    /// A number or a truth value. `user` names what wants it.
    pub(super) fn number(&mut self, tree: &tree::Expr, user: &str) -> Typed {
        let typed = self.expr(tree);
        self.as_number(typed, user, tree.span)
    }

    pub(super) fn as_number(&mut self, typed: Typed, user: &str, span: Span) -> Typed {
        if is_numeric(&typed.ty) {
            return typed;
        }
        let text = self.quote(span);
        let help = match typed.ty {
            Type::Node | Type::Class if self.context.setting == "schedule" => {
                "number the choices from 1, and index a list where one is wanted: `[a, b][NAME]`"
                    .to_owned()
            }
            Type::List(_) if matches!(self.context.setting, "servers" | "arrival_rate") => {
                format!(
                    "for values that follow the clock, declare `schedule NAME {{ values = {text}, each = … }}`"
                )
            }
            Type::Node | Type::Pool => {
                format!("to count those at it, write `{text}.count` or `{text}.busy`")
            }
            Type::List(_) => {
                let is_whole = !text.contains(['+', '-', '*', '/', '%', '^', ' ']);
                let list = if is_whole { text.clone() } else { format!("({text})") };
                format!("take one element with `pick({text})`, `cycle({text})` or `{list}[1]`")
            }
            Type::Text => "leave out the quotes".to_owned(),
            _ => "compare it with `==`, or choose a number with `if`".to_owned(),
        };
        self.error(
            Diagnostic::error(format!(
                "{user} needs a number, but this is {}",
                describe(&typed.ty)
            ))
            .at(span)
            .help(help),
        );
        Typed::poison()
    }
}
