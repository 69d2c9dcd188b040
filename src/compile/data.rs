//! `csv(…)`: a column of a data file, as a constant list.

use super::Checker;
use super::calls::Call;
use super::context::{Context, Reads};
use super::types::{PLAIN, Typed, describe, list_of};
use crate::diagnostic::Diagnostic;
use crate::input::{Choice, Request};
use crate::model::{Certainty, Dimension, Type, lists};
use crate::syntax::tree;

impl Checker<'_> {
    pub(super) fn csv(&mut self, call: &Call) -> Option<Typed> {
        let file = call.get("file")?;
        let Choice::Header(name) = self.csv_argument(file, false)? else { return None };
        let mut request = Request::default();
        if let Some(tree) = call.get("column") {
            request.column = Some(self.csv_argument(tree, true)?);
        }
        for (word, slot) in [("since", &mut request.since), ("format", &mut request.format)] {
            if let Some(Choice::Header(text)) = call
                .get(word)
                .map(|tree| self.csv_argument(tree, false).ok_or(()))
                .transpose()
                .ok()?
            {
                *slot = Some(text);
            }
        }
        let unit = self.model.time_unit.map_or(1.0, |unit| unit.milliseconds);
        let (values, is_time) = match self.program.column(call.span.file, &name, request, unit) {
            Ok(column) if column.0.len() <= lists::MOST_ELEMENTS => column,
            Ok(column) => {
                return Some(self.impossible(lists::too_long(column.0.len() as f64, call.span)));
            }
            Err(error) => return Some(self.impossible(error.at(call.span))),
        };
        if is_time {
            self.time_unit(call.span)?;
        }
        let element = if is_time {
            Type::Number(Dimension { power: 1, certainty: Certainty::Written })
        } else {
            PLAIN
        };
        Some(Typed::value(self.table(values), list_of(element)).bare_if(true))
    }

    /// A constant string, or a column's number.
    fn csv_argument(&mut self, tree: &tree::Expr, may_be_number: bool) -> Option<Choice> {
        let outer = &self.context;
        let context = Context {
            locals: outer.locals.clone(),
            here: outer.here,
            ..Context::new("`csv`", tree.span, Reads::NOTHING)
        };
        let (typed, context) = self.within(context, |checker| checker.expr(tree));
        self.context.is_personal |= context.is_personal;
        let complaint = match (&typed.ty, typed.expr.constant()) {
            (Type::Unknown, _) => return None,
            (Type::Text, Some(text)) => {
                return Some(Choice::Header(self.model.strings[text as usize].clone()));
            }
            (Type::Number(_), Some(n)) if may_be_number && n >= 1.0 && n.fract() == 0.0 => {
                return Some(Choice::Number(n as usize));
            }
            (Type::Number(_), Some(_)) if may_be_number => "columns are numbered from 1".to_owned(),
            (_, None) => "`csv` is read before the run, so its arguments are constants".to_owned(),
            (other, _) => format!("`csv` needs a string here, but this is {}", describe(other)),
        };
        self.error(
            Diagnostic::error(complaint)
                .at(tree.span)
                .help("for example `csv(\"demand.csv\", column: \"rate\")`"),
        );
        None
    }
}
