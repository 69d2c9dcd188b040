//! An expression's tree in, its layout out.
//!
//! The user's brackets are kept and none are added. Lines break only where the language lets them
//! go on: inside brackets, after an operator or `then`, and before `else` or `where`.

use pretty::DocAllocator;

use super::{Doc, INDENT, Printer};
use crate::diagnostic::Span;
use crate::syntax::tree::{Aggregate, Argument, Arm, Expr, ExprKind, Operator};

impl<'a> Printer<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr) -> Doc<'a> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Number { unit: Some(unit), .. } => {
                let digits = self.source(Span { end: unit.span.start, ..span });
                self.words(digits.trim_end()) + " " + &unit.text
            }
            ExprKind::Number { .. }
            | ExprKind::Clock(_)
            | ExprKind::Text(_)
            | ExprKind::Name(_) => self.words(self.source(span)),
            ExprKind::List(elements) => {
                let parts = elements.iter().map(|element| (element.span.start, element));
                let inside = self.commas(parts, elements.iter().all(is_short), Self::expr);
                self.brackets("[]", inside, span)
            }
            ExprKind::Group(inner) => self.enclosed("()", inner, span),
            ExprKind::Negate(inner) => self.words("-") + self.expr(inner),
            ExprKind::Not(inner) => self.words("not ") + self.expr(inner),
            ExprKind::Binary(Operator::Power, base, power) => {
                self.expr(base) + "^" + self.expr(power)
            }
            ExprKind::Binary(operator, left, right) => {
                self.expr(left) + self.link(operator.symbol(), right)
            }
            ExprKind::Compare(first, rest) => {
                rest.iter().fold(self.expr(first), |chain, (sign, next)| {
                    chain + self.link(sign.symbol(), next)
                })
            }
            ExprKind::If(..) => self.ladder(expr, INDENT),
            ExprKind::When(arms) => self.words("when") + self.arms(arms, span),
            ExprKind::Random(arms) => self.words("random") + self.arms(arms, span),
            ExprKind::Call(name, arguments) => {
                let start = |argument: &Argument| {
                    argument.name.as_ref().map_or(argument.value.span, |name| name.span).start
                };
                let parts = arguments.iter().map(|argument| (start(argument), argument));
                let inside = self.commas(parts, false, Self::argument);
                self.words(&name.text) + self.brackets("()", inside, span)
            }
            ExprKind::Index(whole, index) => self.expr(whole) + self.enclosed("[]", index, span),
            ExprKind::Field(whole, name) => self.expr(whole) + "." + &name.text,
            ExprKind::Aggregate(aggregate) => self.aggregate(aggregate),
        }
    }

    /// An expression that has its line to itself, so that an `else` can stand under its `if`.
    pub(super) fn whole_line(&mut self, expr: &'a Expr) -> Doc<'a> {
        match expr.kind {
            ExprKind::If(..) => self.ladder(expr, 0),
            _ => self.expr(expr),
        }
    }

    fn enclosed(&mut self, pair: &'a str, inner: &'a Expr, span: Span) -> Doc<'a> {
        let inside =
            self.break_before(inner.span.start, self.arena.line_()) + self.whole_line(inner);
        self.brackets(pair, inside, span)
    }

    /// An operator and the operand after it, which moves to the next line if it does not fit whole.
    fn link(&mut self, sign: &'a str, operand: &'a Expr) -> Doc<'a> {
        let rest = self.break_before(operand.span.start, self.arena.line()) + self.expr(operand);
        self.words(" ") + sign + rest.nest(INDENT).group()
    }

    /// `if … else if … else …`: on one line, or with a line for each rung.
    fn ladder(&mut self, mut rung: &'a Expr, indent: isize) -> Doc<'a> {
        let mut doc = self.arena.nil();
        while let ExprKind::If(condition, value, otherwise) = &rung.kind {
            doc += self.words("if ") + self.expr(condition) + " then";
            let start = self.break_before(value.span.start, self.arena.line());
            doc += (start + self.expr(value)).nest(INDENT).group();
            doc += self.break_before(otherwise.span.start, self.arena.line()) + "else ";
            rung = otherwise;
        }
        (doc + self.expr(rung)).nest(indent).group()
    }

    fn arms(&mut self, arms: &'a [Arm], span: Span) -> Doc<'a> {
        self.braces(arms.iter().map(|arm| (arm.span.start, arm)), span, |printer, arm| {
            let guard = match &arm.guard {
                Some(guard) => printer.expr(guard),
                None => printer.words("else"),
            };
            guard + " =>" + printer.then_value(&arm.value)
        })
    }

    fn argument(&mut self, argument: &'a Argument) -> Doc<'a> {
        match &argument.name {
            Some(name) => self.words(&name.text) + ":" + self.then_value(&argument.value),
            None => self.expr(&argument.value),
        }
    }

    fn aggregate(&mut self, aggregate: &'a Aggregate) -> Doc<'a> {
        let rows = aggregate.over.as_ref().map(|rows| self.words(" over ") + &rows.text);
        let head = self.words(&aggregate.stat.text) + " of " + self.expr(&aggregate.value) + rows;
        let filter = aggregate.filter.as_ref().map(|filter| {
            let start = self.break_before(filter.span.start, self.arena.line());
            (start + "where " + self.expr(filter)).nest(INDENT).group()
        });
        head + filter
    }
}

/// Whether a list of such elements reads best with several to a line.
fn is_short(element: &Expr) -> bool {
    match &element.kind {
        ExprKind::Number { .. } | ExprKind::Clock(_) | ExprKind::Name(_) => true,
        ExprKind::Negate(inner) => is_short(inner),
        _ => false,
    }
}
