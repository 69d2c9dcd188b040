//! An expression from outside the model, such as one typed at the prompt.

use super::Checker;
use super::context::{Context, Reads};
use crate::diagnostic::Diagnostic;
use crate::model::{Expr, Type};
use crate::syntax;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum QueryKind {
    /// Results, aggregates, state and draws. A name that is both is the result.
    Prompt,
    /// As a setting sees the network: the state, counts from time 0, and draws.
    State,
    /// The columns of one record.
    Record,
}

#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub expr: Expr,
    pub ty: Type,
}

impl Checker<'_> {
    pub(super) fn query(&mut self, kind: QueryKind, text: &str) -> Result<Query, Vec<Diagnostic>> {
        let file = self.model.sources.add("input", text);
        let tree = syntax::parse_expression(text, file)?;
        let context = match kind {
            QueryKind::Prompt => {
                Context::new("the prompt", tree.span, Reads::NETWORK.and(Reads::RESULTS))
            }
            QueryKind::State => Context::new("this command", tree.span, Reads::NETWORK),
            QueryKind::Record => self.row_context(false, tree.span),
        };
        self.reported.clear();
        (self.budget, self.error_count) = Default::default();
        let typed = self.within(context, |checker| checker.expr(&tree)).0;
        self.check_named_servers();
        if self.errors.is_empty()
            && (typed.is_poison() || typed.expr.any(|expr| matches!(expr, Expr::Local(u32::MAX))))
        {
            self.error(
                Diagnostic::error("this needs a part of the model that is not complete")
                    .at(tree.span)
                    .help("`:run` says what is missing"),
            );
        }
        if self.errors.is_empty() {
            Ok(Query { expr: typed.expr, ty: typed.ty })
        } else {
            Err(self.errors.drain(..).map(|error| error.0).collect())
        }
    }
}
