//! The tree of a model's text.
//!
//! It is as loose as the grammar: any item may stand in any block, under any name. The checker
//! refuses what makes no sense, so that it can report many mistakes in one go.

use crate::diagnostic::Span;

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ItemKind {
    /// `time_unit = …`, a block's setting, or an assignment in `on …` or `every`.
    Setting(Setting),
    /// `param NAME = EXPR` and its like.
    Definition(Definition),
    Function(Function),
    Schedule(Schedule),
    Block(Block),
    Expect {
        condition: Expr,
        within: Option<Expr>,
    },
    Use {
        path: Name,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Setting {
    /// `customer` in `customer.size = …`.
    pub owner: Option<Name>,
    pub name: Name,
    /// `urgent` in `service for urgent = …`.
    pub class: Option<Name>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub kind: DefinitionKind,
    pub name: Name,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DefinitionKind {
    Param,
    Let,
    Attribute,
    Var,
    Track,
    Measure,
}

impl DefinitionKind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Param => "param",
            Self::Let => "let",
            Self::Attribute => "attribute",
            Self::Var => "var",
            Self::Track => "track",
            Self::Measure => "measure",
        }
    }
}

/// A `distribution` or a `route`.
#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub is_route: bool,
    pub name: Name,
    pub parameters: Vec<Name>,
    pub lets: Vec<Definition>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    pub name: Name,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub kind: EntryKind,
    pub value: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum EntryKind {
    /// `until END => VALUE`
    Until(Expr),
    /// `at TIME => VALUE`
    At(Expr),
    /// `else => VALUE`
    Else,
    /// `period = VALUE` and its like.
    Setting(Name),
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub kind: BlockKind,
    /// The word after the keyword (`arrival` in `on arrival`); for `run` and `every`, the keyword.
    pub name: Name,
    /// The `n` of `node lane[n]`, or the gap of `every`.
    pub argument: Option<Expr>,
    pub items: Vec<Item>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockKind {
    Network,
    Node,
    Source,
    Pool,
    Class,
    Run,
    On,
    Every,
}

impl BlockKind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Network => "network",
            Self::Node => "node",
            Self::Source => "source",
            Self::Pool => "pool",
            Self::Class => "class",
            Self::Run => "run",
            Self::On => "on",
            Self::Every => "every",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// The unit is any unreserved word that follows the digits; the checker knows the real ones.
    Number {
        value: f64,
        unit: Option<Name>,
    },
    /// `08:30`, in seconds since midnight.
    Clock(f64),
    Text(String),
    /// Also `true`, `false`, `inf`, `t`, `exit`, `here`, `customer` and `system`.
    Name(String),
    List(Vec<Expr>),
    /// `( … )`
    Group(Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// `a < b <= c`
    Compare(Box<Expr>, Vec<(Comparison, Expr)>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    When(Vec<Arm>),
    Random(Vec<Arm>),
    /// The name may hold dots: that of `customer.visits(desk)` is `customer.visits`.
    Call(Name, Vec<Argument>),
    Index(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Name),
    Aggregate(Box<Aggregate>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Or,
    And,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl Operator {
    pub const ALL: [Self; 8] = [
        Self::Or,
        Self::And,
        Self::Add,
        Self::Subtract,
        Self::Multiply,
        Self::Divide,
        Self::Remainder,
        Self::Power,
    ];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Or => "or",
            Self::And => "and",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Power => "^",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub const ALL: [Self; 6] =
        [Self::Equal, Self::NotEqual, Self::Less, Self::AtMost, Self::Greater, Self::AtLeast];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Arm {
    /// `None` for `else`, wherever it stands.
    pub guard: Option<Expr>,
    pub value: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub name: Option<Name>,
    pub value: Expr,
}

/// `STAT of VALUE over ROWS where FILTER`. In `count of records`, the value is the name `records`.
#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub stat: Name,
    pub value: Expr,
    pub over: Option<Name>,
    pub filter: Option<Expr>,
}
