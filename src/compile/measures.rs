//! Tracks, measures and expectations.

use super::Checker;
use super::context::{Context, Reads};
use super::names::Outline;
use super::operators::comparison;
use super::settings::Wants;
use super::types::{Typed, describe, is_numeric};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Claim, Dimension, Expectation, Formula, Input, Measure, Stat, Track, Type};
use crate::syntax::tree::{self, Comparison, ExprKind, ItemKind, Name, Operator};

impl Checker<'_> {
    /// The value that it returns is the track's index.
    pub(super) fn track(&mut self, name: &Name, typed: Typed, span: Span) -> Typed {
        let element = if let Type::List(element) = &typed.ty { element } else { &typed.ty };
        if !is_numeric(element) {
            let error = Diagnostic::error(format!(
                "a track follows a number, a truth value or a list of them, but this is {}",
                describe(&typed.ty)
            ));
            self.error(error.at(span).help("for example `track present = desk.count`"));
            return Typed::poison();
        }
        let index = self.model.outputs.tracks.len() as u32;
        let stats: &[Stat] = match typed.ty {
            Type::Number(_) => &[Stat::Mean, Stat::Max],
            Type::Truth => &[Stat::Mean],
            _ => &[],
        };
        for &stat in stats {
            self.report(
                format!("{}.{stat}", name.text),
                Input::Track(index, stat),
                typed.dimension(),
                name.span,
            );
        }
        let value = self.global_setting("track", &name.text, typed.expr, span);
        self.model.outputs.tracks.push(Track {
            name: name.text.clone(),
            value,
            ty: typed.ty.clone(),
        });
        Typed::value(f64::from(index), typed.ty)
    }

    pub(super) fn measure(&mut self, name: &Name, typed: Typed) -> Typed {
        let dimension = typed.dimension();
        let (formula, read) = self.formula(Formula::Value(typed.expr));
        self.model.outputs.measures.push(Measure {
            name: name.text.clone(),
            formula,
            dimension,
            span: name.span,
        });
        Typed::new(read, typed.ty)
    }

    pub(super) fn build_expectations(&mut self, outline: &Outline) {
        for item in &outline.expectations {
            let ItemKind::Expect { condition, within } = &item.kind else { continue };
            let span = condition.span.to(within.as_ref().unwrap_or(condition).span);
            let band = within.as_ref().map(|tree| {
                let context = Context::new("`within`", tree.span, Reads::NOTHING);
                let band =
                    self.within(context, |checker| checker.wanted(tree, Wants::Length, "")).0;
                (band.expr.constant().unwrap_or(0.0), band.dimension(), tree.span)
            });
            let mut claims = Vec::new();
            self.within(Context::new("an `expect`", span, Reads::RESULTS), |checker| {
                checker.claims(condition, band, &mut claims)
            });
            let lines = self.model.sources.text(span).lines();
            // A comment cannot be told from a `#` in a string here, so only lines without quotes lose theirs.
            let code = lines.map(|line| {
                if line.contains('"') { line } else { line.split('#').next().unwrap_or_default() }
            });
            let text = code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
            self.model.outputs.expectations.push(Expectation { text, claims, span });
        }
        self.check_named_servers();
    }

    fn claims(
        &mut self,
        tree: &tree::Expr,
        band: Option<(f64, Dimension, Span)>,
        claims: &mut Vec<Claim>,
    ) {
        let (first, rest) = match &tree.kind {
            ExprKind::Group(inner) => return self.claims(inner, band, claims),
            ExprKind::Binary(Operator::And, left, right) => {
                self.claims(left, None, claims);
                return self.claims(right, band, claims);
            }
            ExprKind::Compare(first, rest)
                if rest.iter().all(|link| link.0 != Comparison::NotEqual) =>
            {
                (first, rest)
            }
            other => {
                let help = match other {
                    ExprKind::Aggregate(_) => {
                        "an aggregate takes in all that follows it, so put it in brackets: `expect (mean of waiting_time) < 5`"
                    }
                    ExprKind::Name(_) | ExprKind::Field(..) | ExprKind::Not(_) => {
                        "compare it: a truth value as in `expect system.deadlocked == false`"
                    }
                    ExprKind::Binary(Operator::Or, ..) | ExprKind::Compare(..) => {
                        "an interval cannot settle `or` or `!=`: say which side is expected, with `<` or `>`"
                    }
                    _ => {
                        "write `A < B`, with `<`, `<=`, `>` or `>=`; or `A == B within D`; or `A == B`"
                    }
                };
                return self.error(
                    Diagnostic::error("an `expect` compares two numbers").at(tree.span).help(help),
                );
            }
        };
        let mut left = self.side(first);
        for (op, tree) in rest {
            let right = self.side(tree);
            let dimension = self
                .common_dimension((left.1, left.2), (right.1, right.2))
                .unwrap_or(Dimension::PLAIN);
            if let Some((_, own, span)) = band {
                self.common_dimension((own, span), (dimension, left.2));
            }
            if let Some((.., span)) = band.filter(|_| *op != Comparison::Equal) {
                self.error(
                    Diagnostic::error("`within` goes only with `==`")
                        .at(span)
                        .help("leave it out, or move the margin into the bound"),
                );
            }
            let comparison = comparison(*op);
            claims.push(Claim {
                comparison,
                sides: [left.0, right.0],
                within: band.map(|band| band.0),
                dimension,
            });
            left = right;
        }
    }

    fn side(&mut self, tree: &tree::Expr) -> (u32, Dimension, Span) {
        let typed = self.number(tree, "an `expect`");
        let dimension = typed.dimension();
        (self.formula(Formula::Value(typed.expr)).0, dimension, tree.span)
    }
}
