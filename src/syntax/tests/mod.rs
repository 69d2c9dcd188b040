mod formatting;
mod generated;
mod mistakes;
mod parsing;

use super::tree::{Arm, Expr, ExprKind};

/// An expression with every operation in brackets, operator first.
fn shape(expr: &Expr) -> String {
    let list = |head: &str, parts: Vec<String>| format!("({head} {})", parts.join(" "));
    let arms = |arms: &[Arm]| {
        let guard = |arm: &Arm| arm.guard.as_ref().map_or("else".into(), shape);
        arms.iter().map(|arm| format!("{}=>{}", guard(arm), shape(&arm.value))).collect()
    };
    match &expr.kind {
        ExprKind::Number { value, unit } => {
            format!("{value}{}", unit.as_ref().map_or("", |unit| &unit.text))
        }
        ExprKind::Clock(seconds) => format!("@{seconds}"),
        ExprKind::Text(text) => format!("<{text}>"),
        ExprKind::Name(name) => name.clone(),
        ExprKind::List(elements) => list("list", elements.iter().map(shape).collect()),
        ExprKind::Group(inner) => shape(inner),
        ExprKind::Negate(inner) => list("-", vec![shape(inner)]),
        ExprKind::Not(inner) => list("not", vec![shape(inner)]),
        ExprKind::Binary(operator, a, b) => list(operator.symbol(), vec![shape(a), shape(b)]),
        ExprKind::Compare(first, rest) => {
            let links =
                rest.iter().map(|(sign, next)| format!("{} {}", sign.symbol(), shape(next)));
            list(&shape(first), links.collect())
        }
        ExprKind::If(a, b, c) => list("if", vec![shape(a), shape(b), shape(c)]),
        ExprKind::When(all) => list("when", arms(all)),
        ExprKind::Random(all) => list("random", arms(all)),
        ExprKind::Call(name, arguments) => {
            let arguments = arguments.iter().map(|argument| match &argument.name {
                Some(name) => format!("{}:{}", name.text, shape(&argument.value)),
                None => shape(&argument.value),
            });
            list(&name.text, arguments.collect())
        }
        ExprKind::Index(whole, index) => list("at", vec![shape(whole), shape(index)]),
        ExprKind::Field(whole, name) => format!("{}.{}", shape(whole), name.text),
        ExprKind::Aggregate(aggregate) => {
            let mut parts = vec![shape(&aggregate.value)];
            parts.extend(aggregate.over.iter().map(|rows| format!("over {}", rows.text)));
            parts.extend(aggregate.filter.iter().map(|filter| format!("where {}", shape(filter))));
            list(&aggregate.stat.text, parts)
        }
    }
}
