//! Calls: of the built-in functions that do not draw, and of a model's own distributions and routes.

use super::Checker;
use super::arguments::{Parameter, parameters};
use super::context::Reads;
use super::functions::{self, Does, Function};
use super::names::Kind;
use super::types::{PLAIN, Typed};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Binary, Certainty, Dimension, Expr, Formula, ListOp, Type, Unary};
use crate::syntax::tree::{self, Argument, Name};

/// The argument for each parameter of a form. Only optional ones are missing.
pub(super) struct Call<'t> {
    pub function: &'static Function,
    pub does: Does,
    pub parameters: Vec<Parameter<'static>>,
    pub given: Vec<Option<&'t tree::Expr>>,
    pub span: Span,
}

impl<'t> Call<'t> {
    pub fn get(&self, name: &str) -> Option<&'t tree::Expr> {
        self.given[self.parameters.iter().position(|parameter| parameter.name == name)?]
    }

    pub fn user(&self) -> String {
        format!("`{}`", self.function.name)
    }
}

impl Checker<'_> {
    /// The model's own distribution or route of this name.
    pub(super) fn own_function(&self, name: &str) -> Option<usize> {
        self.symbols.find(name).filter(|&symbol| {
            self.local(name).is_none() && matches!(self.symbols.all[symbol].kind, Kind::Function(_))
        })
    }

    pub(super) fn call(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Typed {
        if let Some(symbol) = self.own_function(&name.text) {
            return self.expand(symbol, arguments, span, false);
        }
        if name.text == "customer.visits" {
            return self.visits(arguments, span);
        }
        let Some(function) = functions::find(&name.text) else {
            return self.unknown_function(name, arguments);
        };
        if let Does::Extreme(op) = function.forms[0].1 {
            return self.extreme(op, name, arguments, span);
        }
        let typed =
            self.matched(function, name, arguments, span).and_then(|call| self.builtin(&call));
        typed.unwrap_or_else(Typed::poison)
    }

    pub(super) fn matched<'t>(
        &mut self,
        function: &'static Function,
        name: &Name,
        arguments: &'t [Argument],
        span: Span,
    ) -> Option<Call<'t>> {
        let limits =
            if function.is_continuous() { parameters("above:?, below:?") } else { Vec::new() };
        let mut forms: Vec<_> = function
            .forms
            .iter()
            .map(|form| [parameters(form.0), limits.clone()].concat())
            .collect();
        let (form, given) = self.match_arguments(name, &forms, arguments, span)?;
        Some(Call {
            function,
            does: function.forms[form].1,
            parameters: forms.swap_remove(form),
            given,
            span,
        })
    }

    fn builtin(&mut self, call: &Call) -> Option<Typed> {
        let (span, user, first) = (call.span, call.user(), call.given[0]?);
        if call.function.draws() && !self.may_read(Reads::DRAWS, span) {
            return None;
        }
        Some(match call.does {
            Does::Draw(law) => self.draw(law, call)?,
            Does::Phases { is_coxian } => self.phases(is_coxian, call)?,
            Does::Pick | Does::Cycle => self.pick(call)?,
            Does::Choose(_) | Does::AnyOrder => self.choice(call, false)?,
            Does::Fork => self.fork(call)?,
            Does::Csv => self.csv(call)?,
            Does::Maths(op) => {
                let x = Some(self.number(first, &user)).filter(|x| !x.is_poison())?;
                let dimension = match op {
                    Unary::Abs | Unary::Floor | Unary::Ceil | Unary::Round => x.dimension(),
                    Unary::Sqrt if x.dimension().power % 2 == 0 => {
                        Dimension { power: x.dimension().power / 2, certainty: Certainty::Guessed }
                    }
                    _ => Dimension::PLAIN,
                };
                self.fold(Expr::Unary(op, Box::new(x.expr)), Type::Number(dimension), span)
                    .bare_if(x.is_bare)
            }
            Does::Clamp => {
                let trees = [first, call.given[1]?, call.given[2]?];
                let [x, low, high] = trees.map(|tree| (self.number(tree, &user), tree.span));
                if let (Some(least), Some(most)) = (low.0.expr.constant(), high.0.expr.constant())
                    && least > most
                {
                    return Some(
                        self.impossible(
                            Diagnostic::error("the low end of `clamp` is above its high end")
                                .at(span)
                                .help("write `clamp(x, low, high)`"),
                        ),
                    );
                }
                let raised = self.arithmetic(Binary::Max, x, low, span);
                self.arithmetic(Binary::Min, (raised, span), high, span)
            }
            Does::Length => {
                let list = self.any_list(first, &user)?.0;
                self.fold(Expr::List(ListOp::Length, vec![list.expr], span), PLAIN, span)
            }
            Does::Sum | Does::Extreme(_) => self.fold_list(Binary::Add, first, &user, span)?,
            Does::Repeat => {
                let (x, count) = (self.expr(first), self.number(call.given[1]?, &user));
                let ty = Some(x.ty.clone()).filter(|_| !x.is_poison() && !count.is_poison())?;
                self.make_list(ListOp::Repeat, vec![x.expr, count.expr], ty, span)
                    .bare_if(x.is_bare)
            }
            Does::Ratio => {
                self.may_read(Reads::RESULTS, span).then_some(())?;
                let (a, b) =
                    (self.self_contained(first, &user), self.self_contained(call.given[1]?, &user));
                let ty = Type::Number(super::types::product(a.dimension(), b.dimension(), -1));
                Typed::new(self.formula(Formula::Ratio(a.expr, b.expr)).1, ty)
            }
        })
    }

    /// A number that is worked out apart from the expression around it, so without its locals.
    fn self_contained(&mut self, tree: &tree::Expr, user: &str) -> Typed {
        let locals = std::mem::take(&mut self.context.locals);
        self.context.locals = locals
            .iter()
            .filter(|local| !matches!(local.1.expr, Expr::Local(_)))
            .cloned()
            .collect();
        let typed = self.number(tree, user);
        self.context.locals = locals;
        typed
    }

    fn extreme(&mut self, op: Binary, name: &Name, arguments: &[Argument], span: Span) -> Typed {
        let user = format!("`{}`", name.text);
        match arguments {
            _ if arguments.is_empty()
                || arguments.iter().any(|argument| argument.name.is_some()) =>
            {
                let error = Diagnostic::error(format!(
                    "{user} takes several numbers or one list, without names"
                ));
                self.error(
                    error.at(span).help(format!("write `{0}(a, b)` or `{0}(list)`", name.text)),
                );
                Typed::poison()
            }
            [list] => self.fold_list(op, &list.value, &user, span).unwrap_or_else(Typed::poison),
            _ => self.extreme_of(op, arguments, &user, span).0,
        }
    }

    /// By halves, so that many arguments make no deep tree.
    fn extreme_of(
        &mut self,
        op: Binary,
        arguments: &[Argument],
        user: &str,
        span: Span,
    ) -> (Typed, Span) {
        if let [only] = arguments {
            return (self.number(&only.value, user), only.value.span);
        }
        let (left, right) = arguments.split_at(arguments.len() / 2);
        let (left, right) =
            (self.extreme_of(op, left, user, span), self.extreme_of(op, right, user, span));
        let whole = left.1.to(right.1);
        (self.arithmetic(op, left, right, span), whole)
    }

    /// Writes out a distribution or a route where it is mentioned.
    pub(super) fn expand(
        &mut self,
        symbol: usize,
        arguments: &[Argument],
        span: Span,
        as_route: bool,
    ) -> Typed {
        self.symbols.all[symbol].is_used = true;
        let Kind::Function(function) = self.symbols.all[symbol].kind else {
            return Typed::poison();
        };
        if let Some(first) = self.context.expanding.iter().position(|&outer| outer == symbol) {
            let chain = self.context.expanding[first..].to_vec();
            return self.circular(&chain, span);
        }
        let form = function.parameters.iter().map(|name| Parameter {
            name: &name.text,
            must_be_named: false,
            is_optional: false,
        });
        let Some((_, given)) =
            self.match_arguments(&function.name, &[form.collect()], arguments, span)
        else {
            return Typed::poison();
        };
        let values: Vec<Typed> = given.into_iter().flatten().map(|tree| self.expr(tree)).collect();
        self.body(symbol, values, as_route)
    }

    pub(super) fn body(&mut self, symbol: usize, values: Vec<Typed>, as_route: bool) -> Typed {
        let Kind::Function(function) = self.symbols.all[symbol].kind else {
            return Typed::poison();
        };
        let outer = std::mem::take(&mut self.context.locals);
        self.context.expanding.push(symbol);
        let mut bindings = Vec::new();
        for (name, value) in function.parameters.iter().zip(values) {
            self.add_local(name, value, &mut bindings);
        }
        for definition in &function.lets {
            let value = self.expr(&definition.value);
            self.add_local(&definition.name, value, &mut bindings);
        }
        let body = if as_route || function.is_route {
            self.route(&function.body)
        } else {
            self.expr(&function.body)
        };
        self.context.expanding.pop();
        self.context.locals = outer;
        self.wrap(bindings, body)
    }

    fn add_local(&mut self, name: &Name, value: Typed, bindings: &mut Vec<(u32, Expr)>) {
        if self.check_unreserved(name) && self.local(&name.text).is_some() {
            self.error(
                Diagnostic::error(format!("`{}` is declared twice", name.text))
                    .at(name.span)
                    .help("rename one"),
            );
        }
        if self.context.locals.len() < 2_000 {
            let value = self.bind(value, bindings);
            self.context.locals.push((name.text.clone(), value));
        } else {
            self.error(
                Diagnostic::error("there are more than 2,000 names in this block")
                    .at(self.context.span)
                    .help("put constants at the top"),
            );
        }
    }
}
