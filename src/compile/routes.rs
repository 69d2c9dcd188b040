//! Routes, and the functions that choose where a customer goes.

use super::Checker;
use super::calls::Call;
use super::context::Reads;
use super::functions::{self, Does};
use super::types::{Typed, describe, list_of};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Choice, ChoiceRule, Expr, ListOp, Step, Type};
use crate::syntax::tree::{self, ExprKind};

impl Checker<'_> {
    /// Compiles anything that can stand in a route as a list of steps.
    pub(super) fn route(&mut self, tree: &tree::Expr) -> Typed {
        self.descend(tree.span, |checker| checker.route_itself(tree).unwrap_or_else(Typed::poison))
    }

    fn route_itself(&mut self, tree: &tree::Expr) -> Option<Typed> {
        let span = tree.span;
        match &tree.kind {
            ExprKind::Group(inner) => return Some(self.route(inner)),
            ExprKind::If(..) | ExprKind::When(_) | ExprKind::Random(_) => {
                return Some(self.branch(tree, &mut Self::route));
            }
            ExprKind::List(steps) => return self.splice(steps, span),
            ExprKind::Name(name) => {
                if let Some(symbol) = self.own_function(name) {
                    return Some(self.expand(symbol, &[], span, true));
                }
            }
            ExprKind::Call(name, arguments) => {
                if let Some(symbol) = self.own_function(&name.text) {
                    return Some(self.expand(symbol, arguments, span, true));
                }
                let is_step =
                    |does| matches!(does, Does::Repeat | Does::Choose(_) | Does::AnyOrder);
                if let Some(function) =
                    functions::find(&name.text).filter(|function| is_step(function.forms[0].1))
                {
                    let call = self.matched(function, name, arguments, span)?;
                    if call.does != Does::Repeat {
                        return self.choice(&call, true);
                    }
                    let (steps, count) =
                        (self.route(call.given[0]?), self.number(call.given[1]?, "`repeat`"));
                    let ty = Some(steps.ty).filter(|ty| *ty != Type::Unknown)?;
                    return Some(self.fold_route(
                        Expr::List(ListOp::RepeatAll, vec![steps.expr, count.expr], span),
                        ty,
                        span,
                    ));
                }
            }
            _ => {}
        }
        let typed = self.expr(tree);
        let help = match &typed.ty {
            Type::Node => {
                return Some(self.fold(
                    Expr::List(ListOp::Make, vec![typed.expr], span),
                    list_of(Type::Node),
                    span,
                ));
            }
            Type::List(element) if matches!(**element, Type::Node | Type::Unknown) => {
                return Some(Typed { ty: list_of(Type::Node), ..typed });
            }
            Type::Route | Type::Unknown => return Some(typed),
            Type::Fork => "a fork stands in `next`, and its copies go on by `next`",
            _ => "list the nodes by name, as in `[desk, doctor, desk]`",
        };
        self.error(
            Diagnostic::error(format!(
                "a route is made of nodes, but this is {}",
                describe(&typed.ty)
            ))
            .at(span)
            .help(help),
        );
        None
    }

    /// A constant list holds only nodes, even where a branch that is turned off has a chosen step.
    fn fold_route(&mut self, expr: Expr, ty: Type, span: Span) -> Typed {
        let folded = self.fold(expr, list_of(Type::Node), span);
        if folded.is_poison() { folded } else { Typed { ty, ..folded } }
    }

    fn splice(&mut self, trees: &[tree::Expr], span: Span) -> Option<Typed> {
        let mut steps = Vec::new();
        for tree in trees {
            if matches!(tree.kind, ExprKind::List(_)) {
                let inner = self.quote(tree.span);
                let error = Diagnostic::error("a route has brackets inside brackets").at(tree.span);
                self.error(error.help(format!("to visit them in turn, leave out the inner brackets; in any order, write `any_order({inner})`; for one of them, `pick({inner})`")));
                steps.push(Typed::poison());
            } else {
                steps.push(self.route(tree));
            }
        }
        let ty = if steps.iter().any(|step| step.ty == Type::Route) {
            Type::Route
        } else {
            list_of(Type::Node)
        };
        let steps = steps
            .into_iter()
            .map(|step| (!step.is_poison()).then_some(step.expr))
            .collect::<Option<_>>()?;
        Some(self.fold_route(Expr::List(ListOp::Splice, steps, span), ty, span))
    }

    fn node_list(&mut self, call: &Call) -> Option<Expr> {
        let tree = call.given[0]?;
        let (list, element) = self.any_list(tree, &call.user())?;
        // Each member of a large array may choose among all of them.
        if self.array_named(tree).is_some() {
            return Some(list.expr);
        }
        let complaint = match self.every_element(&list.expr, tree.span) {
            Some(nodes) if nodes.is_empty() && call.does != Does::AnyOrder => {
                "this is empty".to_owned()
            }
            _ if !matches!(element, Type::Node | Type::Unknown) => {
                format!("this is {}", describe(&list.ty))
            }
            Some(nodes) if nodes.iter().any(|&node| node < 0.0) => {
                "this has a way out in it".to_owned()
            }
            _ => return Some(list.expr),
        };
        let error =
            Diagnostic::error(format!("{} needs a list of nodes, but {complaint}", call.user()))
                .at(tree.span);
        self.impossible(error.help(format!("for example `{}`", call.function.example)));
        None
    }

    fn option(&mut self, call: &Call, name: &str, words: &[&'static str]) -> Option<&'static str> {
        call.get(name)
            .map_or(Some(words[0]), |tree| self.bare_word(tree, &format!("`{name}`"), words))
    }

    /// `shortest_queue`, `fewest_present` or `any_order`. As a step, it chooses when the customer gets there.
    pub(super) fn choice(&mut self, call: &Call, is_step: bool) -> Option<Typed> {
        let (nodes, span) = (self.node_list(call), call.span);
        let first_of_ties = self.option(call, "ties", &["chance", "first"])? == "first";
        let rule = match call.does {
            Does::Choose(rule) => rule,
            _ if !is_step => {
                let error = Diagnostic::error(
                    "`any_order` is a step of a route, and can stand nowhere else",
                );
                self.error(error.at(span).help("write `route = [first, any_order([a, b])]`"));
                return None;
            }
            _ => match self.option(call, "by", &["pick", "shortest_queue", "fewest_present"])? {
                "pick" => ChoiceRule::Chance,
                "shortest_queue" => ChoiceRule::ShortestQueue,
                _ => ChoiceRule::FewestPresent,
            },
        };
        let choice = Choice { rule, first_of_ties: first_of_ties && rule != ChoiceRule::Chance };
        if !self.may_read(if choice.first_of_ties { Reads::COUNTS } else { Reads::DRAWS }, span)
            || !self.may_read(Reads::COUNTS, span)
        {
            return None;
        }
        let (op, ty) = match is_step {
            true => (
                ListOp::Step(Step { choice, visits_all: call.does == Does::AnyOrder }),
                Type::Route,
            ),
            false => (ListOp::Choose(choice), Type::Node),
        };
        Some(Typed::new(Expr::List(op, vec![nodes?], span), ty))
    }

    pub(super) fn fork(&mut self, call: &Call) -> Option<Typed> {
        let (branches, tree, span) = (self.node_list(call), call.get("join")?, call.span);
        let join = self.expr(tree);
        let need = call
            .get("need")
            .map_or(Expr::Const(f64::INFINITY), |tree| self.number(tree, "`need`").expr);
        let cancel = call.get("cancel").map_or(Expr::Const(0.0), |tree| self.condition(tree).expr);
        if !matches!(join.ty, Type::Node | Type::Unknown) {
            let error =
                Diagnostic::error(format!("`join` is a node, but this is {}", describe(&join.ty)));
            self.error(
                error.at(tree.span).help("name the node that the customer goes on to, or `exit`"),
            );
            return None;
        }
        if self.context.reads == Reads::NOTHING || self.context.rows.is_some() {
            let error =
                Diagnostic::error("a fork is made for each customer, and is no constant").at(span);
            self.error(error.help("write it in `next`, or in a `distribution`"));
            return None;
        }
        let operands = vec![branches?, join.expr, need, cancel];
        if let (Some(nodes), Some(join)) =
            (self.every_element(&operands[0], span), operands[1].constant())
            && nodes.contains(&join)
        {
            let error = Diagnostic::error(format!(
                "`{}` is both a branch of this fork and its join",
                self.model.destination_name(join)
            ));
            return Some(self.impossible(error.at(span).help("join at another node")));
        }
        let expr = Expr::List(ListOp::Fork, operands, span);
        // Folding reports a `need` that cannot be met; the fork itself is made during the run.
        (!self.fold(expr.clone(), Type::Fork, span).is_poison())
            .then(|| Typed::new(expr, Type::Fork))
    }
}
