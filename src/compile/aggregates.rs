//! `STAT of EXPR over ROWS where CONDITION`, and the columns that it reads.

use super::Checker;
use super::context::{Context, Reads};
use super::types::{PLAIN, Typed};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Aggregate, Column, Expr, Input, Read, Stat, Type};
use crate::syntax::tree::{self, ExprKind};

/// `p5` is 5%, `p50` 50% and `p999` 99.9%.
pub(super) fn statistic(word: &str) -> Option<Stat> {
    Some(match word {
        "mean" | "share" => Stat::Mean,
        "sd" => Stat::Sd,
        "min" => Stat::Min,
        "max" => Stat::Max,
        "sum" => Stat::Sum,
        "count" => Stat::Count,
        "p100" => Stat::Quantile(100.0),
        // By the rule for the others, it would be 10%.
        "p1000" => return None,
        _ => {
            let digits = word
                .strip_prefix('p')
                .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))?;
            let (whole, fraction) = digits.split_at(digits.len().min(2));
            Stat::Quantile(format!("{whole}.{fraction}").parse().ok()?)
        }
    })
}

impl Checker<'_> {
    fn column_named(&self, word: &str) -> Option<Column> {
        let of_customers = self.context.rows?;
        Column::ALL
            .iter()
            .copied()
            .find(|column| column.name() == word && column.is_of(of_customers))
    }

    pub(super) fn is_column(&self, word: &str) -> bool {
        self.column_named(word).is_some()
    }

    pub(super) fn column(&mut self, word: &str, span: Span) -> Option<Typed> {
        let column = self.column_named(word)?;
        if let Some(symbol) = self.symbols.find(word).map(|symbol| &self.symbols.all[symbol]) {
            let warning = Diagnostic::warning(format!(
                "inside an aggregate, `{word}` is the column and not the {}",
                symbol.keyword()
            ));
            self.warn(
                warning
                    .at(span)
                    .label(symbol.name.span, "declared here")
                    .help("give the declaration another name"),
            );
        }
        let ty = if let Type::Number(dimension) = column.ty() {
            self.natural(dimension)
        } else {
            column.ty()
        };
        Some(Typed::new(Expr::Read(Read::column(column)), ty))
    }

    /// The context of an expression over one row.
    pub(super) fn row_context(&self, of_customers: bool, span: Span) -> Context {
        Context {
            rows: Some(of_customers),
            locals: self.constant_locals(),
            depth: self.context.depth,
            is_dead: self.context.is_dead,
            expanding: self.context.expanding.clone(),
            ..Context::new("an aggregate", span, Reads::NOTHING)
        }
    }

    pub(super) fn aggregate(&mut self, tree: &tree::Aggregate, span: Span) -> Typed {
        self.try_aggregate(tree, span).unwrap_or_else(Typed::poison)
    }

    fn try_aggregate(&mut self, tree: &tree::Aggregate, span: Span) -> Option<Typed> {
        let word = tree.stat.text.as_str();
        if self.context.rows.is_some() {
            let error = Diagnostic::error("one aggregate cannot stand inside another").at(span);
            self.error(
                error.help("to combine two, put each in brackets: `(sum of a) / (sum of b)`"),
            );
            return None;
        }
        self.may_read(Reads::RESULTS, span).then_some(())?;
        let Some(stat) = statistic(word) else {
            let meant = match word {
                "average" | "avg" => "write `mean`",
                "median" => "write `p50`",
                "total" => "write `sum`",
                "std" | "stdev" => "write `sd`",
                "number" => "write `count of records where …`",
                "fraction" | "proportion" | "percent" | "percentage" => "write `share`",
                _ => {
                    "the statistics are `mean`, `sd`, `min`, `max`, `sum`, `count`, `share` and quantiles such as `p95`"
                }
            };
            self.error(
                Diagnostic::error(format!("unknown statistic `{word}`"))
                    .at(tree.stat.span)
                    .help(meant),
            );
            return None;
        };
        let counted = match &tree.value.kind {
            ExprKind::Name(rows) if stat == Stat::Count => Some(rows.as_str()),
            _ => None,
        };
        let rows = tree
            .over
            .as_ref()
            .map(|over| (over.text.as_str(), over.span))
            .or(counted.map(|rows| (rows, tree.value.span)));
        if let Some((_, place)) = rows
            .filter(|rows| !matches!(rows.0, "records" | "customers"))
            .or((stat == Stat::Count && !matches!(counted, Some("records" | "customers")))
                .then_some(("", tree.value.span)))
        {
            let help = match stat {
                Stat::Count => {
                    "write `count of records where …` or `count of customers where …`, in brackets if more follows"
                }
                _ => {
                    "write `over customers`, or leave it out; for one node, write `where node == NAME`"
                }
            };
            self.error(
                Diagnostic::error("an aggregate is over `records` or `customers`")
                    .at(place)
                    .help(help),
            );
            return None;
        }
        if let Some(over) =
            tree.over.as_ref().filter(|over| counted.is_some_and(|rows| rows != over.text))
        {
            let error = Diagnostic::error("this counts both `records` and `customers`");
            self.error(error.at(over.span).help(format!("leave out `over {}`", over.text)));
            return None;
        }
        let over_customers = rows.is_some_and(|rows| rows.0 == "customers");
        let ((value, filter), _) = self.within(self.row_context(over_customers, span), |checker| {
            let value = match word {
                "count" => Typed::value(1.0, PLAIN),
                "share" => checker.condition(&tree.value),
                _ => checker.number(&tree.value, &format!("`{word}`")),
            };
            (value, tree.filter.as_ref().map(|filter| checker.condition(filter).expr))
        });
        let reads = |column: Column| {
            [&value.expr].into_iter().chain(&filter).any(|expr| {
                expr.any(|e| matches!(e, Expr::Read(read) if *read == Read::column(column)))
            })
        };
        if reads(Column::WaitingTime) && !reads(Column::RecordType) && !reads(Column::Outcome) {
            self.blind_aggregates.push((span, over_customers));
        }
        let ty = Some(Type::Number(value.dimension())).filter(|_| !value.is_poison())?;
        let aggregates = &mut self.model.outputs.aggregates;
        aggregates.push(Aggregate {
            stat,
            is_share: word == "share",
            value: value.expr,
            filter,
            over_customers,
            span,
        });
        let index = aggregates.len() as u32 - 1;
        Some(Typed::new(self.input(Input::Aggregate(index)), ty))
    }
}
