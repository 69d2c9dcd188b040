//! An expression's tree in, its compiled form and type out. What is constant is folded.

use super::context::Reads;
use super::names::Kind;
use super::types::{PLAIN, Typed, describe, is_numeric, list_of, unify};
use super::{Checker, units};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{
    Certainty, Detached, Dimension, EXIT, Expr, Input, LOST, ListOp, Read, Scratch, TimeUnit, Type,
    lists,
};
use crate::syntax::tree::{self, DefinitionKind, ExprKind};
use std::sync::Arc;

const MOST_DEPTH: u32 = 2_500;
const MOST_EXPANDED: u64 = 10_000_000;
const MOST_STORED: usize = 60_000_000;

/// What a short text could otherwise make without end.
#[derive(Default)]
pub(super) struct Budget {
    /// Steps of distributions and routes written out.
    expanded: u64,
    /// Elements of constant lists.
    stored: usize,
    is_spent: bool,
}

impl Checker<'_> {
    pub(super) fn expr(&mut self, tree: &tree::Expr) -> Typed {
        self.descend(tree.span, |checker| checker.expr_itself(tree))
    }

    /// Goes one level deeper, within the limits.
    pub(super) fn descend(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Typed) -> Typed {
        self.budget.expanded += u64::from(!self.context.expanding.is_empty());
        if self.context.depth > MOST_DEPTH
            || self.budget.expanded > MOST_EXPANDED
            || self.context.expanding.len() > 64
        {
            let error = Diagnostic::error(
                "this is too large once its distributions are written out in full",
            );
            self.exceed(error.at(span).help(
                "each mention is a copy: name a value once with `let`, and nest fewer of them",
            ));
        }
        if self.budget.is_spent {
            return Typed::poison();
        }
        self.context.depth += 1;
        let typed = stacker::maybe_grow(256 << 10, 8 << 20, || work(self));
        self.context.depth -= 1;
        typed
    }

    fn exceed(&mut self, error: Diagnostic) {
        if !std::mem::replace(&mut self.budget.is_spent, true) {
            self.error(error);
        }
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
                    let is_name =
                        self.symbols.find(&word.text).is_some() || self.local(&word.text).is_some();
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

    /// The type that all of these share. `what` names them, in the plural.
    pub(super) fn shared_type<'t>(
        &mut self,
        what: &str,
        each: impl IntoIterator<Item = (&'t Type, Span)>,
    ) -> Option<Type> {
        let (mut shared, mut first) = (Type::Unknown, Span::default());
        for (ty, span) in each {
            let Some(next) = unify(&shared, ty) else {
                let error = Diagnostic::error(format!("{what} must be of one kind"))
                    .label(span, format!("this is {}", describe(ty)));
                self.error(
                    error
                        .label(first, format!("this is {}", describe(&shared)))
                        .help("change one to match the other"),
                );
                return None;
            };
            if next != shared {
                (shared, first) = (next, span);
            }
        }
        Some(shared)
    }

    fn list(&mut self, trees: &[tree::Expr], span: Span) -> Typed {
        let elements: Vec<Typed> = trees.iter().map(|element| self.expr(element)).collect();
        let ty = self.shared_type(
            "the elements of a list",
            elements.iter().zip(trees).map(|(typed, tree)| (&typed.ty, tree.span)),
        );
        let Some(ty) = ty.filter(|_| !elements.iter().any(Typed::is_poison)) else {
            return Typed::poison();
        };
        let is_bare = elements.iter().any(|element| element.is_bare);
        let elements = elements.into_iter().map(|element| element.expr).collect();
        self.fold(Expr::List(ListOp::Make, elements, span), list_of(ty), span).bare_if(is_bare)
    }

    /// A list and the type of its elements. `user` names what wants it.
    pub(super) fn any_list(&mut self, tree: &tree::Expr, user: &str) -> Option<(Typed, Type)> {
        let list = self.expr(tree);
        match &list.ty {
            Type::List(element) => return Some((list.clone(), (**element).clone())),
            Type::Unknown => {}
            other => {
                let error = Diagnostic::error(format!(
                    "{user} needs a list, but this is {}",
                    describe(other)
                ));
                self.error(
                    error.at(tree.span).help("a list is written in square brackets: `[a, b, c]`"),
                );
            }
        }
        None
    }

    fn index(&mut self, list: &tree::Expr, place: &tree::Expr, span: Span) -> Typed {
        let (list, place) = (self.any_list(list, "`[…]`"), self.number(place, "an index"));
        let Some((list, element)) = list.filter(|_| !place.is_poison()) else {
            return Typed::poison();
        };
        self.fold(Expr::List(ListOp::Index, vec![list.expr, place.expr], span), element, span)
            .bare_if(list.is_bare)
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
            Type::Node | Type::Pool => {
                format!("to count those at it, write `{text}.count` or `{text}.busy`")
            }
            Type::List(_) => {
                format!("take one element with `pick({text})`, `cycle({text})` or `{text}[1]`")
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

    /// A value that could never be right, unless a constant condition keeps it from being used.
    pub(super) fn impossible(&mut self, error: Diagnostic) -> Typed {
        if !self.context.is_dead {
            self.error(error);
        }
        Typed::poison()
    }

    /// Evaluates a step that neither draws nor reads, if its operands are constant.
    pub(super) fn fold(&mut self, expr: Expr, ty: Type, span: Span) -> Typed {
        let mut is_constant = true;
        expr.each_child(&mut |child| is_constant &= child.constant().is_some());
        if !is_constant {
            return Typed::new(expr, ty);
        }
        let mut world = Detached::new(&self.model.tables, |_| f64::NAN);
        let (value, scratch) = (world.value(&expr), world.scratch);
        match value.map(|value| self.keep(value, &ty, &scratch, span)) {
            Ok(Some(value)) => Typed::value(value, ty),
            Ok(None) if self.budget.is_spent => Typed::poison(),
            Ok(None) => {
                let error =
                    Diagnostic::error(format!("`{}` is no number", self.quote(span))).at(span);
                self.impossible(error.help(
                    "look for 0 / 0, `inf - inf`, or a root or logarithm of a negative number",
                ))
            }
            Err(error) => self.impossible(error),
        }
    }

    /// Moves a new list from the scratch space to the tables. Its elements are there already.
    fn keep(&mut self, value: f64, ty: &Type, scratch: &Scratch, span: Span) -> Option<f64> {
        if !matches!(ty, Type::List(_)) || lists::table_index(value).is_some() {
            return Some(value).filter(|value| !value.is_nan());
        }
        let elements = lists::get(value, &[], scratch);
        self.budget.stored += elements.len();
        if self.budget.stored > MOST_STORED {
            let error =
                Diagnostic::error("the model's lists come to more than 60 million elements");
            self.exceed(error.at(span).help("make fewer or shorter lists"));
        }
        (!self.budget.is_spent && !elements.iter().any(|element| element.is_nan()))
            .then(|| self.table(elements.into()))
    }

    pub(super) fn table(&mut self, elements: Arc<[f64]>) -> f64 {
        self.model.tables.push(elements);
        lists::table_handle(self.model.tables.len() - 1)
    }

    /// The elements of a constant list.
    pub(super) fn elements(&self, list: &Expr) -> Option<Arc<[f64]>> {
        self.model.tables.get(lists::table_index(list.constant()?)?).cloned()
    }
}
