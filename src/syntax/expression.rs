//! The grammar's flat run of operands and operators in, an expression's tree out.
//!
//! Precedence is stated here. Depth is counted as the tree grows, so that one too deep to walk or
//! to drop is never built.

use std::cell::RefCell;
use std::sync::LazyLock;

use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::item::{all, take};
use super::limits::MAX_DEPTH;
use super::tree::{Aggregate, Argument, Arm, Comparison, Expr, ExprKind, Operator};
use super::{Builder, Pair, Pairs, Rule};
use crate::diagnostic::{Diagnostic, Span};

/// From loosest to tightest. The grammar itself puts aggregates and `if` below all of these.
static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    PrattParser::new()
        .op(Op::infix(Rule::or_word, Assoc::Left))
        .op(Op::infix(Rule::and_word, Assoc::Left))
        .op(Op::prefix(Rule::not_word))
        .op(Op::infix(Rule::comparison, Assoc::Left))
        .op(Op::infix(Rule::additive, Assoc::Left))
        .op(Op::infix(Rule::multiplicative, Assoc::Left))
        .op(Op::prefix(Rule::negate))
        .op(Op::infix(Rule::power, Assoc::Right))
        .op(Op::postfix(Rule::index) | Op::postfix(Rule::field))
});

/// An expression, and the depth of its tree.
type Measured = (Expr, usize);

impl Builder {
    pub(super) fn value(&mut self, pair: Pair) -> Option<Expr> {
        self.child(pair, &mut 0)
    }

    /// Builds an expression, and raises `deepest` to its depth.
    fn child(&mut self, pair: Pair, deepest: &mut usize) -> Option<Expr> {
        let builder = RefCell::new(self);
        let (expr, depth) = PRECEDENCE
            .map_primary(|operand| builder.borrow_mut().operand(operand))
            .map_prefix(|operator, right| builder.borrow_mut().prefix(&operator, right?))
            .map_postfix(|left, operator| builder.borrow_mut().postfix(left?, operator))
            .map_infix(|left, operator, right| builder.borrow_mut().infix(left?, &operator, right?))
            .parse(pair.into_inner())?;
        *deepest = depth.max(*deepest);
        Some(expr)
    }

    /// A node above children of which the deepest has depth `below`.
    fn node(&mut self, kind: ExprKind, span: Span, below: usize) -> Option<Measured> {
        if below < MAX_DEPTH {
            return Some((Expr { kind, span }, below + 1));
        }
        let help = match kind {
            ExprKind::If(..) => "write a long ladder as `when { a => x, b => y, else => z }`",
            _ => "write a long sum as `sum([a, b, c])`, or name parts of the chain with `let`",
        };
        let message = "this expression is a chain of more than 2,000 operations";
        self.errors.push(Diagnostic::error(message).at(span).help(help));
        None
    }

    fn prefix(&mut self, operator: &Pair, (right, depth): Measured) -> Option<Measured> {
        let span = self.span(operator).to(right.span);
        let kind =
            if operator.as_rule() == Rule::negate { ExprKind::Negate } else { ExprKind::Not };
        self.node(kind(Box::new(right)), span, depth)
    }

    fn postfix(&mut self, (left, mut depth): Measured, operator: Pair) -> Option<Measured> {
        let span = left.span.to(self.span(&operator));
        let inner = operator.into_inner().next()?;
        let kind = match inner.as_rule() {
            Rule::word => ExprKind::Field(Box::new(left), self.name(&inner)),
            _ => ExprKind::Index(Box::new(left), Box::new(self.child(inner, &mut depth)?)),
        };
        self.node(kind, span, depth)
    }

    fn infix(&mut self, left: Measured, operator: &Pair, right: Measured) -> Option<Measured> {
        let ((left, left_depth), (right, right_depth)) = (left, right);
        let (span, below) = (left.span.to(right.span), left_depth.max(right_depth));
        let sign = operator.as_str();
        if let Some(operator) = Operator::ALL.into_iter().find(|one| one.symbol() == sign) {
            let kind = ExprKind::Binary(operator, Box::new(left), Box::new(right));
            return self.node(kind, span, below);
        }
        let comparison = Comparison::ALL.into_iter().find(|one| one.symbol() == sign)?;
        match left.kind {
            // A comparison in brackets is a `Group`, so this one is the chain so far.
            ExprKind::Compare(first, mut rest) => {
                rest.push((comparison, right));
                self.node(ExprKind::Compare(first, rest), span, right_depth.max(left_depth - 1))
            }
            _ => {
                self.node(ExprKind::Compare(Box::new(left), vec![(comparison, right)]), span, below)
            }
        }
    }

    fn operand(&mut self, pair: Pair) -> Option<Measured> {
        let span = self.span(&pair);
        let mut depth = 0;
        let kind = match pair.as_rule() {
            Rule::number => self.number(pair)?,
            Rule::clock => self.clock(&pair)?,
            Rule::string => ExprKind::Text(self.string(&pair)?.text),
            Rule::list => {
                let elements = only(Rule::expression, pair.into_inner());
                ExprKind::List(all(elements.map(|element| self.child(element, &mut depth)))?)
            }
            Rule::group => {
                ExprKind::Group(Box::new(self.child(pair.into_inner().next()?, &mut depth)?))
            }
            Rule::choice => {
                let mut parts = pair.into_inner();
                let is_when = parts.next()?.as_str() == "when";
                let arms = all(only(Rule::arm, parts).map(|arm| self.arm(arm, &mut depth)))?;
                if is_when { ExprKind::When(arms) } else { ExprKind::Random(arms) }
            }
            Rule::call => {
                let mut parts = pair.into_inner();
                let name = self.name(&parts.next()?);
                let arguments = only(Rule::argument, parts);
                ExprKind::Call(name, all(arguments.map(|pair| self.argument(pair, &mut depth)))?)
            }
            Rule::conditional => return self.conditional(pair.into_inner()),
            Rule::aggregate => return self.aggregate(pair.into_inner()),
            _ => ExprKind::Name(pair.as_str().to_owned()),
        };
        self.node(kind, span, depth)
    }

    fn arm(&mut self, pair: Pair, depth: &mut usize) -> Option<Arm> {
        let start = self.span(&pair);
        let mut parts = pair.into_inner();
        let guard = match take(&mut parts, Rule::expression) {
            Some(guard) => Some(self.child(guard, depth)?),
            None => None,
        };
        let value = self.child(parts.next_back()?, depth)?;
        Some(Arm { guard, span: start.to(value.span), value })
    }

    fn argument(&mut self, pair: Pair, depth: &mut usize) -> Option<Argument> {
        let mut parts = pair.into_inner();
        let name = take(&mut parts, Rule::label).map(|label| self.name(&label));
        Some(Argument { name, value: self.child(parts.next()?, depth)? })
    }

    /// Folds a ladder from its last rung, so that its length costs no stack.
    fn conditional(&mut self, mut parts: Pairs) -> Option<Measured> {
        let mut depth = 0;
        let mut ladder = self.child(parts.next_back()?, &mut depth)?;
        while let Some(value) = parts.nth_back(1) {
            let value = self.child(value, &mut depth)?;
            let condition = self.child(parts.nth_back(1)?, &mut depth)?;
            let span = self.span(&parts.next_back()?).to(ladder.span);
            let kind = ExprKind::If(Box::new(condition), Box::new(value), Box::new(ladder));
            (ladder, depth) = self.node(kind, span, depth)?;
        }
        Some((ladder, depth))
    }

    fn aggregate(&mut self, mut parts: Pairs) -> Option<Measured> {
        let mut depth = 0;
        let stat = self.name(&parts.next()?);
        let value = self.child(parts.nth(1)?, &mut depth)?;
        let over = take(&mut parts, Rule::over_word).and_then(|_| parts.next());
        let over = over.map(|rows| self.name(&rows));
        let filter = match parts.nth(1) {
            Some(filter) => Some(self.child(filter, &mut depth)?),
            None => None,
        };
        let end = filter.as_ref().map(|filter| filter.span);
        let span = stat.span.to(end.or(over.as_ref().map(|rows| rows.span)).unwrap_or(value.span));
        let aggregate = Aggregate { stat, value, over, filter };
        self.node(ExprKind::Aggregate(Box::new(aggregate)), span, depth)
    }
}

fn only(rule: Rule, pairs: Pairs<'_>) -> impl Iterator<Item = Pair<'_>> {
    pairs.filter(move |pair| pair.as_rule() == rule)
}
