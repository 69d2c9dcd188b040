//! Lists as they are written, indexed and asked for.

use super::Checker;
use super::budget::MOST_NESTING;
use super::types::{Typed, describe, is_numeric, list_of, unify};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Binary, Expr, ListOp, Type};
use crate::syntax::tree;

fn nesting(ty: &Type) -> usize {
    if let Type::List(element) = ty { 1 + nesting(element) } else { 0 }
}

impl Checker<'_> {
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

    pub(super) fn list(&mut self, trees: &[tree::Expr], span: Span) -> Typed {
        self.lint_commas(trees);
        self.lint_units(&trees.iter().collect::<Vec<_>>());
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
        self.make_list(ListOp::Make, elements, ty, span).bare_if(is_bare)
    }

    /// A new list of elements of this type.
    pub(super) fn make_list(
        &mut self,
        op: ListOp,
        operands: Vec<Expr>,
        element: Type,
        span: Span,
    ) -> Typed {
        if nesting(&element) >= MOST_NESTING {
            let error =
                Diagnostic::error(format!("lists are nested more than {MOST_NESTING} deep"));
            return self.exceed(error.at(span).help("use one flat list, and work out the index"));
        }
        self.fold(Expr::List(op, operands, span), list_of(element), span)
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

    pub(super) fn number_list(&mut self, tree: &tree::Expr, user: &str) -> Option<Typed> {
        let (list, element) = self.any_list(tree, user)?;
        if !is_numeric(&element) {
            let error = Diagnostic::error(format!(
                "{user} needs a list of numbers, but this is {}",
                describe(&list.ty)
            ));
            let help = if element == Type::Node {
                "an array's own fields pool its members, as in `lane.count`"
            } else {
                "list numbers only"
            };
            self.error(error.at(tree.span).help(help));
            return None;
        }
        Some(list)
    }

    pub(super) fn index(&mut self, list: &tree::Expr, place: &tree::Expr, span: Span) -> Typed {
        let (list, place) = (self.any_list(list, "`[…]`"), self.number(place, "an index"));
        let Some((list, element)) = list.filter(|_| !place.is_poison()) else {
            return Typed::poison();
        };
        self.fold(Expr::List(ListOp::Index, vec![list.expr, place.expr], span), element, span)
            .bare_if(list.is_bare)
    }

    pub(super) fn fold_list(
        &mut self,
        op: Binary,
        tree: &tree::Expr,
        user: &str,
        span: Span,
    ) -> Option<Typed> {
        let list = self.number_list(tree, user)?;
        let (ty, is_bare) = (Type::Number(list.dimension()), list.is_bare);
        Some(
            self.fold(Expr::List(ListOp::Fold(op), vec![list.expr], span), ty, span)
                .bare_if(is_bare),
        )
    }
}
