//! Arithmetic, logic and comparisons.

use super::Checker;
use super::names::Kind;
use super::types::{PLAIN, Typed, common, describe, is_numeric, list_of, product, unify};
use super::unknown::did_you_mean;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{
    Binary, Certainty, Column, Dimension, Expr, Fate, ListOp, Read, Type, Unary, WORDS,
};
use crate::syntax::tree::{self, Comparison, ExprKind, Operator};

pub(super) fn comparison(op: Comparison) -> Binary {
    [
        Binary::Equal,
        Binary::NotEqual,
        Binary::Less,
        Binary::AtMost,
        Binary::Greater,
        Binary::AtLeast,
    ][op as usize]
}

pub(super) fn pair(op: Binary, left: Expr, right: Expr) -> Expr {
    Expr::Binary(op, Box::new([left, right]))
}

impl Checker<'_> {
    pub(super) fn condition(&mut self, tree: &tree::Expr) -> Typed {
        let typed = self.expr(tree);
        if matches!(typed.ty, Type::Truth | Type::Unknown) {
            return typed;
        }
        let text = self.quote(tree.span);
        let help = match typed.ty {
            Type::Number(_) if typed.expr.constant().is_some_and(|p| p > 0.0 && p < 1.0) => {
                format!("for a probability, write `chance({text})`")
            }
            Type::Number(_) => {
                format!("compare it, as in `{text} > 0`; for a probability, write `chance({text})`")
            }
            _ => format!("compare it, as in `{text} == …`"),
        };
        let error = Diagnostic::error(format!(
            "a condition is true or false, but this is {}",
            describe(&typed.ty)
        ));
        self.error(error.at(tree.span).help(help));
        Typed::poison()
    }

    pub(super) fn negate(&mut self, operand: &tree::Expr, span: Span) -> Typed {
        let typed = self.expr(operand);
        self.arithmetic(
            Binary::Subtract,
            (Typed::value(0.0, PLAIN), span),
            (typed, operand.span),
            span,
        )
    }

    pub(super) fn not(&mut self, operand: &tree::Expr, span: Span) -> Typed {
        let operand = self.condition(operand);
        self.fold(Expr::Unary(Unary::Not, Box::new(operand.expr)), Type::Truth, span)
    }

    /// Checks what a constant condition keeps from ever being evaluated, if `is_dead`.
    pub(super) fn perhaps_dead<T>(
        &mut self,
        is_dead: bool,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.context.is_dead;
        self.context.is_dead |= is_dead;
        let result = work(self);
        self.context.is_dead = outer;
        result
    }

    pub(super) fn binary(
        &mut self,
        op: Operator,
        left: &tree::Expr,
        right: &tree::Expr,
        span: Span,
    ) -> Typed {
        let op = match op {
            Operator::And | Operator::Or => {
                let first = self.condition(left);
                let settles =
                    first.expr.constant().map(|value| (value > 0.0) == (op == Operator::Or));
                let second =
                    self.perhaps_dead(settles == Some(true), |checker| checker.condition(right));
                let both = if op == Operator::And { Expr::And } else { Expr::Or };
                let expr = match settles {
                    Some(true) => first.expr,
                    Some(false) => second.expr,
                    None => both(Box::new([first.expr, second.expr])),
                };
                return Typed::new(expr, Type::Truth);
            }
            Operator::Add => Binary::Add,
            Operator::Subtract => Binary::Subtract,
            Operator::Multiply => Binary::Multiply,
            Operator::Divide => Binary::Divide,
            Operator::Remainder => Binary::Remainder,
            Operator::Power => Binary::Power,
        };
        let (first, second) = (self.expr(left), self.expr(right));
        self.arithmetic(op, (first, left.span), (second, right.span), span)
    }

    /// Between two numbers, or between a list and a number.
    pub(super) fn arithmetic(
        &mut self,
        op: Binary,
        left: (Typed, Span),
        right: (Typed, Span),
        span: Span,
    ) -> Typed {
        let is_list =
            |typed: &Typed| matches!(&typed.ty, Type::List(element) if is_numeric(element));
        let (lists, is_bare) =
            ([is_list(&left.0), is_list(&right.0)], left.0.is_bare || right.0.is_bare);
        if lists == [true; 2] {
            let error = Diagnostic::error("arithmetic cannot join two lists").at(span);
            self.error(error.help("one side must be a number, which then goes with each element"));
            return Typed::poison();
        }
        let [a, b] = [(left.0, left.1, lists[0]), (right.0, right.1, lists[1])].map(
            |(typed, span, is_list)| {
                if is_list { typed } else { self.as_number(typed, "arithmetic", span) }
            },
        );
        if a.is_poison() || b.is_poison() {
            return Typed::poison();
        }
        let dimension = match op {
            Binary::Multiply => product(a.dimension(), b.dimension(), 1),
            Binary::Divide => product(a.dimension(), b.dimension(), -1),
            Binary::Power => {
                match b.expr.constant().map(|exponent| exponent * f64::from(a.dimension().power)) {
                    Some(power) if power.fract() == 0.0 && !lists[1] => {
                        Dimension { power: power as i8, certainty: Certainty::Guessed }
                    }
                    _ => Dimension::PLAIN,
                }
            }
            _ => match self.common_dimension((a.dimension(), left.1), (b.dimension(), right.1)) {
                Some(dimension) => dimension,
                None => return Typed::poison(),
            },
        };
        let (ty, flipped) = (Type::Number(dimension), lists[1]);
        let (expr, ty) = match lists {
            [false, false] => (pair(op, a.expr, b.expr), ty),
            _ => (
                Expr::List(
                    ListOp::Each { op, flipped },
                    if flipped { vec![b.expr, a.expr] } else { vec![a.expr, b.expr] },
                    span,
                ),
                list_of(ty),
            ),
        };
        self.fold(expr, ty, span).bare_if(is_bare)
    }

    pub(super) fn common_dimension(
        &mut self,
        a: (Dimension, Span),
        b: (Dimension, Span),
    ) -> Option<Dimension> {
        let found = common(a.0, b.0);
        if found.is_none() {
            let [first, second] = [a.0, b.0].map(|dimension| describe(&Type::Number(dimension)));
            let error =
                Diagnostic::error(format!("{first} and {second} cannot be added or compared"))
                    .label(a.1, first)
                    .label(b.1, second);
            self.error(error.help("a rate is a count divided by a time, such as `12 / hour`; `1 / x` turns one into the other"));
        }
        found
    }

    /// A value that is read twice is evaluated once. Returns the read, and adds its binding.
    pub(super) fn bind(&mut self, typed: Typed, bindings: &mut Vec<(u32, Expr)>) -> Typed {
        if matches!(typed.expr, Expr::Const(_) | Expr::Local(_) | Expr::Time | Expr::Read(_)) {
            return typed;
        }
        let slot = self.context.slots;
        self.context.slots += 1;
        // Each binding wraps all that follows it.
        self.context.depth += 1;
        bindings.push((slot, typed.expr));
        Typed { expr: Expr::Local(slot), ..typed }
    }

    pub(super) fn wrap(&mut self, bindings: Vec<(u32, Expr)>, body: Typed) -> Typed {
        self.context.depth -= bindings.len() as u32;
        if body.is_poison() || body.expr.constant().is_some() {
            return body;
        }
        let expr = bindings
            .into_iter()
            .rfold(body.expr, |body, (slot, value)| Expr::Let(slot, Box::new([value, body])));
        Typed { expr, ..body }
    }

    pub(super) fn compare(
        &mut self,
        first: &tree::Expr,
        rest: &[(Comparison, tree::Expr)],
        span: Span,
    ) -> Typed {
        let typed = self.expr(first);
        self.compare_from((typed, first), rest, span)
    }

    fn compare_from(
        &mut self,
        left: (Typed, &tree::Expr),
        rest: &[(Comparison, tree::Expr)],
        span: Span,
    ) -> Typed {
        let Some(((op, tree), rest)) = rest.split_first() else {
            return Typed::value(1.0, Type::Truth);
        };
        let right = self.expr(tree);
        if rest.is_empty() {
            return self.compare_two(*op, left, (right, tree), span);
        }
        let mut bindings = Vec::new();
        let left = (self.bind(left.0, &mut bindings), left.1);
        let right = self.bind(right, &mut bindings);
        let first = self.compare_two(*op, left, (right.clone(), tree), span);
        let others = self.descend(span, |checker| checker.compare_from((right, tree), rest, span));
        let both = self.fold(Expr::And(Box::new([first.expr, others.expr])), Type::Truth, span);
        self.wrap(bindings, both)
    }

    fn compare_two(
        &mut self,
        op: Comparison,
        left: (Typed, &tree::Expr),
        right: (Typed, &tree::Expr),
        span: Span,
    ) -> Typed {
        let (a, b) = (&left.0, &right.0);
        let is_equality = matches!(op, Comparison::Equal | Comparison::NotEqual);
        if a.is_poison() || b.is_poison() {
            return Typed::poison();
        }
        if is_equality && b.ty == Type::Node && self.array_named(left.1).is_some() {
            return self.compare_two(op, right, left, span);
        }
        if let (true, Type::Node, Some(members)) = (is_equality, &a.ty, self.array_named(right.1)) {
            // A node equals an array that it is a member of: it lies within half its length of its middle.
            let (first, last) = (f64::from(members.start), f64::from(members.end) - 1.0);
            let apart = self.fold(
                pair(Binary::Subtract, left.0.expr, Expr::Const(first.midpoint(last))),
                PLAIN,
                span,
            );
            let distance =
                self.fold(Expr::Unary(Unary::Abs, Box::new(apart.expr)), PLAIN, span).expr;
            let op = if op == Comparison::Equal { Binary::AtMost } else { Binary::Greater };
            return self.fold(
                pair(op, distance, Expr::Const((last - first) / 2.0)),
                Type::Truth,
                span,
            );
        }
        if is_numeric(&a.ty) && is_numeric(&b.ty) {
            if self
                .common_dimension((a.dimension(), left.1.span), (b.dimension(), right.1.span))
                .is_none()
            {
                return Typed::poison();
            }
        } else if !is_equality
            || !matches!(
                unify(&a.ty, &b.ty),
                Some(Type::Text | Type::Node | Type::Class | Type::Pool)
            )
        {
            let (first, second) = (describe(&a.ty), describe(&b.ty));
            let help = match (&a.ty, &b.ty) {
                (Type::Node | Type::Class | Type::Pool, Type::Text) => {
                    format!("leave out the quotes: `{}`", self.quote(right.1.span).replace('"', ""))
                }
                (Type::Node | Type::Class, Type::Number(_)) if is_equality => {
                    "nodes and classes go by name, not by number".to_owned()
                }
                (Type::Node, Type::Number(_)) => {
                    format!("to count those at it, write `{}.count`", self.quote(left.1.span))
                }
                (_, Type::List(_)) if is_equality => {
                    "compare with each element, and join those with `or`".to_owned()
                }
                (Type::Text, _) => "put the word in quotes".to_owned(),
                _ => "only numbers have an order, and `==` needs two single values of one kind"
                    .to_owned(),
            };
            let error = Diagnostic::error(format!(
                "`{}` cannot compare {first} with {second}",
                op.symbol()
            ));
            self.error(error.label(left.1.span, first).label(right.1.span, second).help(help));
            return Typed::poison();
        }
        self.check_word(a, b, right.1.span);
        self.check_word(b, a, left.1.span);
        self.fold(pair(comparison(op), left.0.expr, right.0.expr), Type::Truth, span)
    }

    pub(super) fn array_named(&self, tree: &tree::Expr) -> Option<std::ops::Range<u32>> {
        let ExprKind::Name(word) = &tree.kind else { return None };
        match &self.symbols.all[self.symbols.find(word).filter(|_| self.local(word).is_none())?]
            .kind
        {
            Kind::Place { block, members, .. } if block.argument.is_some() => members.clone(),
            _ => None,
        }
    }

    /// A misspelt `record_type` would silently match nothing.
    fn check_word(&mut self, column: &Typed, word: &Typed, span: Span) {
        let (Expr::Read(read), Some(word), Type::Text) =
            (&column.expr, word.expr.constant(), &word.ty)
        else {
            return;
        };
        let (types, outcomes) = WORDS.split_at(Fate::Completed as usize);
        let columns = [(Column::RecordType, types), (Column::Outcome, outcomes)];
        let Some((column, words)) =
            columns.into_iter().find(|(column, _)| *read == Read::column(*column))
        else {
            return;
        };
        let word = self.model.strings[word as usize].as_str();
        if !words.contains(&word) {
            let quoted: Vec<String> = words.iter().map(|word| format!("\"{word}\"")).collect();
            let all = format!("it is one of {}", super::either(&quoted));
            let help = did_you_mean(&format!("\"{word}\""), quoted.iter().map(String::as_str))
                .map_or(all.clone(), |near| format!("{near} {all}"));
            self.error(
                Diagnostic::error(format!("`{}` is never \"{word}\"", column.name()))
                    .at(span)
                    .help(help),
            );
        }
    }
}
