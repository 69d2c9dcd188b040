//! A compiled expression with its type, and the rules by which types and units combine.

use crate::model::{Certainty, Dimension, Expr, Type};

#[derive(Clone, Debug)]
pub(super) struct Typed {
    pub expr: Expr,
    pub ty: Type,
    /// Made of plain numbers from a file, to which nobody has given a unit.
    pub is_bare: bool,
}

pub(super) const PLAIN: Type = Type::Number(Dimension::PLAIN);

impl Typed {
    pub fn new(expr: Expr, ty: Type) -> Self {
        Self { expr, ty, is_bare: false }
    }

    pub fn value(value: f64, ty: Type) -> Self {
        Self::new(Expr::Const(value), ty)
    }

    /// What stands for a mistake. It is no constant, so nothing is folded from it.
    pub fn poison() -> Self {
        Self::new(Expr::Local(u32::MAX), Type::Unknown)
    }

    pub fn is_poison(&self) -> bool {
        self.ty == Type::Unknown
    }

    pub fn dimension(&self) -> Dimension {
        dimension(&self.ty)
    }

    pub fn bare_if(mut self, is_bare: bool) -> Self {
        self.is_bare = is_bare && self.dimension().power == 0;
        self
    }
}

/// Of a number, or of a list's numbers.
pub(super) fn dimension(ty: &Type) -> Dimension {
    match ty {
        Type::Number(dimension) => *dimension,
        Type::List(element) => dimension(element),
        _ => Dimension::PLAIN,
    }
}

pub(super) fn list_of(element: Type) -> Type {
    Type::List(Box::new(element))
}

pub(super) fn is_numeric(ty: &Type) -> bool {
    matches!(ty, Type::Number(_) | Type::Truth | Type::Unknown)
}

/// The dimension of a sum, or `None` if a time meets a rate.
pub(super) fn common(a: Dimension, b: Dimension) -> Option<Dimension> {
    match (a.power, b.power) {
        (0, _) => Some(b),
        (_, 0) => Some(a),
        _ if a.power == b.power => Some(Dimension { certainty: a.certainty.max(b.certainty), ..a }),
        _ if a.certainty == Certainty::Guessed => Some(b),
        _ if b.certainty == Certainty::Guessed => Some(a),
        _ => None,
    }
}

/// The dimension of `a` times `b` to the power `sign`.
pub(super) fn product(a: Dimension, b: Dimension, sign: i8) -> Dimension {
    let power = a.power.saturating_add(b.power.saturating_mul(sign));
    let is_written = |d: Dimension| d.power == 0 || d.certainty == Certainty::Written;
    let certainty =
        if is_written(a) && is_written(b) { Certainty::Written } else { Certainty::Guessed };
    if power == 0 { Dimension::PLAIN } else { Dimension { power, certainty } }
}

/// The type of a value that may be either.
pub(super) fn unify(a: &Type, b: &Type) -> Option<Type> {
    Some(match (a, b) {
        (Type::Unknown, other) | (other, Type::Unknown) => other.clone(),
        (Type::Number(a), Type::Number(b)) => Type::Number(common(*a, *b)?),
        (number @ Type::Number(_), Type::Truth) | (Type::Truth, number @ Type::Number(_)) => {
            number.clone()
        }
        (Type::Node, Type::Fork) | (Type::Fork, Type::Node) => Type::Fork,
        (Type::List(a), Type::List(b)) => list_of(unify(a, b)?),
        (Type::Route, Type::List(element)) | (Type::List(element), Type::Route) => {
            unify(element, &Type::Node).filter(|ty| *ty == Type::Node).map(|_| Type::Route)?
        }
        _ => Some(a.clone()).filter(|_| a == b)?,
    })
}

fn noun(ty: &Type) -> [&'static str; 2] {
    match ty {
        Type::Number(Dimension { power: 1, .. }) => ["a time", "times"],
        Type::Number(Dimension { power: -1, .. }) => ["a rate", "rates"],
        Type::Number(Dimension { power: 2.., .. }) => {
            ["a time multiplied by a time", "times multiplied by times"]
        }
        Type::Number(Dimension { power: ..-1, .. }) => {
            ["a rate divided by a time", "rates divided by times"]
        }
        Type::Number(_) => ["a number", "numbers"],
        Type::Truth => ["true or false", "truth values"],
        Type::Text => ["a string", "strings"],
        Type::Node => ["a node", "nodes"],
        Type::Class => ["a class", "classes"],
        Type::Pool => ["a pool", "pools"],
        Type::List(_) => ["a list", "lists"],
        Type::Fork => ["a fork", "forks"],
        Type::Route => ["a route", "routes"],
        Type::Unknown => ["nothing", "nothing"],
    }
}

/// As it follows "this is".
pub(super) fn describe(ty: &Type) -> String {
    match ty {
        Type::List(element) if **element != Type::Unknown => {
            format!("a list of {}", noun(element)[1])
        }
        _ => noun(ty)[0].to_owned(),
    }
}
