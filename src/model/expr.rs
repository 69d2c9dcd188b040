//! Compiled expressions, and their types.

use super::{Column, Draw, Level, Phases, Random};
use crate::diagnostic::Span;

/// Values of type node that are no node.
pub(crate) const EXIT: f64 = -1.0;
pub(crate) const LOST: f64 = -2.0;
/// A fork is this, less the place of `[join, need, cancel, length, nodes…]` in the scratch lists.
pub(crate) const FORK: f64 = -32.0;
/// The place that stands for the node whose setting is being evaluated.
pub(crate) const HERE: u32 = u32::MAX;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    Number(Dimension),
    Truth,
    Text,
    Node,
    Class,
    Pool,
    List(Box<Type>),
    /// A node or a fork.
    Fork,
    /// A list of nodes with a [`Step`] in it.
    Route,
    /// Of a mistake already reported, or of an empty list's elements. It fits anywhere.
    Unknown,
}

/// The power of time in a number: 1 for a time, -1 for a rate and 0 for a plain number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Dimension {
    pub power: i8,
    pub certainty: Certainty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Certainty {
    /// As in `0.1 * t`, where the 0.1 may stand for anything.
    Guessed,
    /// The clock, a column or a result.
    Natural,
    /// From a unit that the user wrote.
    Written,
}

impl Dimension {
    pub const PLAIN: Self = Self { power: 0, certainty: Certainty::Guessed };
    pub const TIME: Self = Self { power: 1, certainty: Certainty::Natural };
    pub const RATE: Self = Self { power: -1, certainty: Certainty::Natural };
}

/// The tag has a byte of its own, which is quicker to test than one folded into a field.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum Expr {
    Const(f64),
    Local(u32),
    Time,
    Read(Read),
    /// Something of a node that is only known during the run.
    OfNode(Box<Expr>, NodeFact, Span),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    And(Box<[Expr; 2]>),
    Or(Box<[Expr; 2]>),
    /// Conditions with their values, and the value otherwise.
    When(Vec<[Expr; 2]>, Box<Expr>),
    Let(u32, Box<[Expr; 2]>),
    Random(Box<Random>),
    Draw(Box<Draw>),
    Phases(Box<Phases>),
    List(ListOp, Vec<Expr>, Span),
}

/// Something that an expression asks of the world around it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(crate) enum Read {
    State {
        place: u32,
        class: Option<u16>,
        field: Field,
    },
    Schedule(u32),
    Variable(u32),
    CustomerId,
    CustomerClass,
    EntryDate,
    ArrivalDate,
    Row,
    Attribute(u32),
    Visits(u32),
    ServerId,
    ServerBusyTime,
    ServerLastClass,
    /// A cell of the record that an aggregate is looking at.
    Column(u32),
    /// One of the model's [`Input`](super::Input)s, in a measure.
    Input(u32),
    /// An earlier [`Formula`](super::Formula), in a measure.
    Formula(u32),
}

impl Read {
    pub fn column(column: Column) -> Self {
        Read::Column(column as u32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum NodeFact {
    State(Option<u16>, Field),
    Visits,
    Index,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Field {
    Level(Level),
    Counter(Counter),
    BusyTime,
    Deadlocked,
}

/// What is counted from time 0. The system counts the completed as `Served`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Counter {
    Arrived,
    Served,
    Rerouted,
    Reneged,
    Baulked,
    Rejected,
    Cancelled,
    Accepted,
    Lost,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unary {
    Not,
    Abs,
    Floor,
    Ceil,
    Round,
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Min,
    Max,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ListOp {
    Make,
    /// Joins lists.
    Splice,
    /// A list and a place in it.
    Index,
    /// A value and a count.
    Repeat,
    /// A list and a count: the whole list, so many times.
    RepeatAll,
    Length,
    Fold(Binary),
    /// A list and a number, element by element; `flipped` if the number was written first.
    Each {
        op: Binary,
        flipped: bool,
    },
    /// A list, and perhaps its weights.
    Pick,
    /// A list, and the running totals of its constant weights.
    PickByTotals,
    /// With the index of its place among those of its node.
    Cycle(u32),
    Choose(Choice),
    /// A list of nodes, as a step of a route.
    Step(Step),
    /// The branches, the join, the number needed, and whether to cancel the rest.
    Fork,
}

/// A rule that picks one node of a list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Choice {
    pub rule: ChoiceRule,
    pub first_of_ties: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ChoiceRule {
    Chance,
    FewestPresent,
    ShortestQueue,
}

/// A step that is chosen when the customer gets there. In a route it is its marker, the number of
/// its nodes, and then those nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Step {
    pub choice: Choice,
    pub visits_all: bool,
}

impl Step {
    pub fn marker(self) -> f64 {
        let flags = u8::from(self.visits_all) + 2 * u8::from(self.choice.first_of_ties);
        -4.0 - f64::from(flags + 4 * self.choice.rule as u8)
    }

    pub fn from_marker(value: f64) -> Option<Self> {
        let code = (value <= -4.0).then_some((-4.0 - value) as u8)?;
        let rules = [ChoiceRule::Chance, ChoiceRule::FewestPresent, ChoiceRule::ShortestQueue];
        let choice =
            Choice { rule: *rules.get(usize::from(code / 4))?, first_of_ties: code & 2 > 0 };
        Some(Step { choice, visits_all: code & 1 > 0 })
    }
}

impl Expr {
    pub fn constant(&self) -> Option<f64> {
        if let Expr::Const(value) = self { Some(*value) } else { None }
    }

    pub fn each_child<'e>(&'e self, visit: &mut dyn FnMut(&'e Expr)) {
        match self {
            Expr::Const(_) | Expr::Local(_) | Expr::Time | Expr::Read(_) => {}
            Expr::OfNode(inner, ..) | Expr::Unary(_, inner) => visit(inner),
            Expr::Binary(_, pair) | Expr::And(pair) | Expr::Or(pair) | Expr::Let(_, pair) => {
                pair.iter().for_each(visit);
            }
            Expr::When(arms, otherwise) => {
                arms.iter().flatten().chain([&**otherwise]).for_each(visit)
            }
            Expr::Random(random) => random.chances.iter().chain(&random.arms).for_each(visit),
            Expr::Draw(draw) => {
                draw.arguments.iter().chain(draw.limits.iter().flatten()).for_each(visit)
            }
            Expr::Phases(phases) => {
                phases.lists.iter().chain(phases.limits.iter().flatten()).for_each(visit)
            }
            Expr::List(_, operands, _) => operands.iter().for_each(visit),
        }
    }

    /// Visits this expression and all inside it.
    pub fn walk<'e>(&'e self, visit: &mut dyn FnMut(&'e Expr)) {
        visit(self);
        self.each_child(&mut |child| child.walk(visit));
    }

    pub fn any(&self, test: impl Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |expr| found |= test(expr));
        found
    }

    /// Whether this step, apart from its operands, takes random numbers.
    pub fn is_chance(&self) -> bool {
        match self {
            Expr::Random(_) | Expr::Draw(_) | Expr::Phases(_) => true,
            Expr::List(ListOp::Choose(choice) | ListOp::Step(Step { choice, .. }), ..) => {
                !choice.first_of_ties
            }
            Expr::List(op, ..) => matches!(op, ListOp::Pick | ListOp::PickByTotals),
            _ => false,
        }
    }

    pub fn reads_time(&self) -> bool {
        self.any(|expr| matches!(expr, Expr::Time))
    }

    pub fn follows_clock(&self) -> bool {
        self.any(|expr| matches!(expr, Expr::Time | Expr::Read(Read::Schedule(_))))
    }
}
