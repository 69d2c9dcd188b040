//! Calls of the functions that draw.

use super::Checker;
use super::branches::running_totals;
use super::budget::Cost;
use super::calls::Call;
use super::functions::Does;
use super::types::{Typed, describe, is_numeric, product};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{
    Certainty, Dimension, Draw, Expr, Law, ListOp, Phases, Scratch, Type, check_phases,
    check_weights,
};

/// How an argument's unit bears on that of the value drawn.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Same,
    Inverse,
    Plain,
}

fn role(law: Law, parameter: &str) -> Role {
    match parameter {
        "above" | "below" => Role::Same,
        _ if matches!(law, Law::Beta | Law::Poisson) => Role::Plain,
        "mean" | "sd" | "scale" | "a" | "b" | "mode" => Role::Same,
        "rate" => Role::Inverse,
        _ => Role::Plain,
    }
}

impl Checker<'_> {
    pub(super) fn draw(&mut self, law: Law, call: &Call) -> Option<Typed> {
        let (mut dimension, mut is_sound, mut is_bare) =
            ((Dimension::PLAIN, call.span), true, false);
        let alike = call
            .parameters
            .iter()
            .zip(&call.given)
            .filter(|(parameter, _)| role(law, parameter.name) == Role::Same);
        self.lint_units(&alike.filter_map(|(_, tree)| *tree).collect::<Vec<_>>());
        let (mut arguments, mut limits) =
            (Vec::new(), [f64::NEG_INFINITY, f64::INFINITY].map(Expr::Const));
        for (parameter, tree) in call.parameters.iter().zip(&call.given) {
            let Some(tree) = tree else { continue };
            let (typed, role) = (self.number(tree, &call.user()), role(law, parameter.name));
            let own = match role {
                _ if typed.is_poison()
                    || !self.check_role(call, parameter.name, role, &typed, tree.span) =>
                {
                    None
                }
                Role::Same => Some(typed.dimension()),
                Role::Inverse => Some(product(Dimension::PLAIN, typed.dimension(), -1)),
                Role::Plain => Some(Dimension::PLAIN),
            };
            match own.and_then(|own| self.common_dimension(dimension, (own, tree.span))) {
                Some(common) if common != dimension.0 => dimension = (common, tree.span),
                Some(_) => {}
                None => is_sound = false,
            }
            is_bare |= typed.is_bare && role != Role::Plain;
            match parameter.name {
                "above" => limits[0] = typed.expr,
                "below" => limits[1] = typed.expr,
                _ => arguments.push(typed.expr),
            }
        }
        let limits = (call.get("above").is_some() || call.get("below").is_some()).then_some(limits);
        let mut draw = Draw {
            name: call.function.name,
            law,
            arguments,
            sampler: None,
            limits,
            span: call.span,
            by_state: Default::default(),
        };
        if let Some(mut values) = draw
            .arguments
            .iter()
            .map(Expr::constant)
            .collect::<Option<Vec<f64>>>()
            .filter(|_| is_sound)
        {
            values.resize(3, 0.0);
            let sampler = match law.sampler([values[0], values[1], values[2]]) {
                Ok(sampler) => sampler,
                Err(complaint) => {
                    let help = format!("for example `{}`", call.function.example);
                    return Some(self.impossible(draw.bad_argument(&complaint).help(help)));
                }
            };
            if let Some(limits) =
                constant_limits(&draw.limits).filter(|&limits| !sampler.can_fall_within(limits))
            {
                return Some(self.impossible(Draw::unmet(draw.name, limits, call.span)));
            }
            draw.sampler = Some(sampler);
        }
        let ty = if law == Law::Chance { Type::Truth } else { Type::Number(dimension.0) };
        is_sound.then(|| Typed::new(Expr::Draw(Box::new(draw)), ty).bare_if(is_bare))
    }

    fn check_role(
        &mut self,
        call: &Call,
        name: &str,
        role: Role,
        typed: &Typed,
        span: Span,
    ) -> bool {
        let Dimension { power, certainty } = typed.dimension();
        let (text, function) = (self.quote(span), call.function.name);
        let is_exponential = matches!(function, "exponential" | "erlang");
        let (wanted, help) = match (role, power) {
            _ if certainty == Certainty::Guessed => return true,
            (Role::Inverse, 1..) if is_exponential => {
                ("a rate", format!("for an average time, write `mean: {text}`"))
            }
            (Role::Inverse, 1..) => {
                ("a rate", format!("write `scale: {text}`, or give `mean:` and `sd:`"))
            }
            (Role::Same, ..0) if is_exponential && name == "mean" => {
                ("a time", format!("for a rate, write `rate: {text}`"))
            }
            (Role::Plain, 1..) if matches!(name, "mu" | "sigma") => (
                "a logarithm",
                "for the value's own average and spread, write `mean:` and `sd:`".to_owned(),
            ),
            (Role::Plain, 1..) if name == "shape" => {
                ("a plain number", "leave out the unit; `scale` carries it".to_owned())
            }
            _ => return true,
        };
        let error = Diagnostic::error(format!(
            "`{name}` of `{function}` is {wanted}, but this is {}",
            describe(&typed.ty)
        ));
        self.error(error.at(span).help(help));
        false
    }

    pub(super) fn phases(&mut self, is_coxian: bool, call: &Call) -> Option<Typed> {
        let (user, second) = (call.user(), call.given[1]?);
        let first = self.number_list(call.given[0]?, &user);
        let second = match is_coxian {
            true => self.number_list(second, &user)?,
            false => match self.any_list(second, &user)? {
                (list, Type::List(element)) if is_numeric(&element) => list,
                (list, _) => {
                    let error = Diagnostic::error(format!(
                        "`generator` is a list of rows, but this is {}",
                        describe(&list.ty)
                    ));
                    self.error(
                        error
                            .at(second.span)
                            .help(format!("for example `{}`", call.function.example)),
                    );
                    return None;
                }
            },
        };
        let first = first?;
        let rates = if is_coxian { &first } else { &second };
        let ty = Type::Number(product(Dimension::PLAIN, rates.dimension(), -1));
        let limits = [("above", 0.0), ("below", f64::INFINITY)].map(|(name, default)| {
            call.get(name).map_or(Expr::Const(default), |tree| self.number(tree, &user).expr)
        });
        let limits = (call.get("above").is_some() || call.get("below").is_some()).then_some(limits);
        if let Some(limits) = constant_limits(&limits).filter(|[low, high]| *high <= low.max(0.0)) {
            return Some(self.impossible(Draw::unmet(call.function.name, limits, call.span)));
        }
        let count = self.elements(&first.expr).map_or(0, |first| first.len());
        self.pay(Cost::Effort, if is_coxian { count } else { count * count }, call.span)?;
        let phases =
            Phases { is_coxian, lists: [first.expr, second.expr], limits, span: call.span };
        if let [Some(first), Some(second)] = phases.lists.each_ref().map(Expr::constant)
            && let Err(error) =
                check_phases(&phases, [first, second], &self.model.tables, &Scratch::default())
        {
            return Some(self.impossible(error));
        }
        Some(Typed::new(Expr::Phases(Box::new(phases)), ty))
    }

    /// `pick` or `cycle`.
    pub(super) fn pick(&mut self, call: &Call) -> Option<Typed> {
        let (user, span) = (call.user(), call.span);
        let (list, element) = self.any_list(call.given[0]?, &user)?;
        let length = self.elements(&list.expr).map(|elements| elements.len());
        if length == Some(0) {
            return Some(
                self.impossible(
                    Diagnostic::error(format!("{user} has an empty list"))
                        .at(span)
                        .help("give it an element"),
                ),
            );
        }
        let handle =
            list.expr.constant().and_then(|_| self.elements(&list.expr)).map_or(0, |elements| {
                // The same list written once is the same cycle, however often its text is compiled.
                elements.iter().take(64).fold(elements.len() as u64, |hash, element| {
                    hash.rotate_left(7) ^ element.to_bits()
                })
            });
        let mut operands = vec![list.expr];
        let op = match call.get("weights") {
            _ if call.does == Does::Cycle => {
                let is_global = matches!(self.context.setting, "attribute" | "var" | "every" | "");
                let cycles = &mut self.cycles[usize::from(is_global)];
                let next = cycles.len() as u32;
                // Each declaration outside the nodes has a cycle of its own.
                let owner = if is_global || self.context.setting.starts_with("on ") {
                    u64::from(self.context.span.start) << 32
                } else {
                    0
                };
                ListOp::Cycle(
                    *cycles.entry((self.context.setting, span, handle ^ owner)).or_insert(next),
                )
            }
            None => ListOp::Pick,
            Some(tree) => {
                let weights = self.number_list(tree, "`weights`")?.expr;
                let known = self.elements(&weights);
                self.pay(Cost::Elements, known.as_ref().map_or(0, |known| known.len()), span)?;
                if let Some(Err(error)) =
                    known.as_ref().map(|known| check_weights(known, length, span))
                {
                    return Some(self.impossible(error));
                }
                let totals = known
                    .filter(|_| length.is_some())
                    .map(|known| Expr::Const(self.table(running_totals(&known).into())));
                let op = if totals.is_some() { ListOp::PickByTotals } else { ListOp::Pick };
                operands.push(totals.unwrap_or(weights));
                op
            }
        };
        Some(Typed::new(Expr::List(op, operands, span), element).bare_if(list.is_bare))
    }
}

pub(super) fn constant_limits(limits: &Option<[Expr; 2]>) -> Option<[f64; 2]> {
    let [low, high] = limits.as_ref()?;
    Some([low.constant()?, high.constant()?])
}
