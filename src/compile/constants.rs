//! Steps whose operands are constant in, their values out; and the tables that hold constant lists.

use super::Checker;
use super::budget::Cost;
use super::types::Typed;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Detached, Expr, ListOp, Scratch, Type, lists};
use std::sync::Arc;

impl Checker<'_> {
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
        if let Expr::List(ListOp::Fold(_) | ListOp::Fork, operands, _) = &expr
            && self.every_element(&operands[0], span).is_none()
        {
            return Typed::poison();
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
        self.pay(Cost::Elements, elements.len(), span)?;
        if matches!(ty, Type::List(element) if matches!(**element, Type::List(_))) {
            // Lists share those inside them, so a few lines could stand for more than can be walked.
            let length = |&list: &f64| {
                let table = lists::table_index(list)?;
                self.budget.deep_lengths.get(&table).copied().or(self
                    .model
                    .tables
                    .get(table)
                    .map(|table| table.len()))
            };
            let length = elements.iter().map(|list| length(list).unwrap_or(0).max(1)).sum();
            if length > lists::MOST_ELEMENTS {
                self.exceed(lists::too_long(length as f64, span));
                return None;
            }
            self.budget.deep_lengths.insert(self.model.tables.len(), length);
        }
        (!elements.iter().any(|element| element.is_nan())).then(|| self.table(elements.into()))
    }

    pub(super) fn table(&mut self, elements: Arc<[f64]>) -> f64 {
        self.model.tables.push(elements);
        lists::table_handle(self.model.tables.len() - 1)
    }

    /// The elements of a constant list.
    pub(super) fn elements(&self, list: &Expr) -> Option<Arc<[f64]>> {
        self.model.tables.get(lists::table_index(list.constant()?)?).cloned()
    }

    /// As [`Self::elements`], for those who will read through them all.
    pub(super) fn every_element(&mut self, list: &Expr, span: Span) -> Option<Arc<[f64]>> {
        let elements = self.elements(list)?;
        self.pay(Cost::Effort, elements.len(), span).map(|()| elements)
    }
}
