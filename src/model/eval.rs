//! An expression and a world in, a value out.
//!
//! The same evaluator folds constants, runs settings and works out measures. It does not allocate
//! once its scratch space has grown. A fault is noted in the scratch space and evaluation goes on
//! with a harmless value, so the caller looks for it once, afterwards.

use super::{Binary, Choice, Expr, NodeFact, Read, Unary, lists};
use crate::diagnostic::{Diagnostic, Span};
use rand::SeedableRng;
use std::sync::Arc;

pub(crate) type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// The FNV-1a hash of a name. Streams are seeded from it, so it must never change with the platform.
pub(crate) fn key_of(name: &str) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    name.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

/// A stream that depends on every one of `keys`, and on their order.
pub(crate) fn seeded(keys: [u64; 4]) -> Rng {
    use rand::Rng as _;
    let mix =
        |state: u64, key: u64| rand_xoshiro::SplitMix64::seed_from_u64(state ^ key).next_u64();
    Rng::seed_from_u64(keys.into_iter().fold(0, mix))
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    /// Lists made during this evaluation. Whoever starts one clears them.
    pub lists: Vec<f64>,
    /// Elements on their way into a list.
    pub stack: Vec<f64>,
    pub locals: Vec<f64>,
    pub fault: Option<Box<Diagnostic>>,
}

/// What an expression can ask of its surroundings. The checker sees to it that an expression asks
/// only what its world has, so the defaults are never an answer.
pub(crate) trait World {
    fn memory(&mut self) -> (&[Arc<[f64]>], &mut Scratch);
    fn rng(&mut self) -> &mut Rng;
    /// How often this `cycle` has been asked before.
    fn next_turn(&mut self, cycle: u32) -> u64;
    fn read(&mut self, read: Read) -> f64;

    fn time(&self) -> f64 {
        f64::NAN
    }

    fn node_fact(&mut self, _node: u32, _fact: NodeFact) -> f64 {
        f64::NAN
    }

    /// One of a list of nodes, which is not empty and holds only real ones.
    fn choose(&mut self, _choice: Choice, _nodes: f64) -> f64 {
        f64::NAN
    }

    /// Notes a fault, unless there is one already.
    #[cold]
    fn fail(&mut self, fault: Diagnostic) {
        self.memory().1.fault.get_or_insert_with(|| Box::new(fault));
    }
}

/// A world outside any simulation, whose reads are answered by a function.
pub(crate) struct Detached<'a, F> {
    pub tables: &'a [Arc<[f64]>],
    pub scratch: Scratch,
    pub reader: F,
    rng: Rng,
}

impl<'a, F: FnMut(Read) -> f64> Detached<'a, F> {
    pub fn new(tables: &'a [Arc<[f64]>], reader: F) -> Self {
        Self { tables, scratch: Scratch::default(), reader, rng: Rng::seed_from_u64(0) }
    }

    pub fn value(&mut self, expr: &Expr) -> Result<f64, Diagnostic> {
        self.scratch.lists.clear();
        let value = eval(expr, self);
        self.scratch.fault.take().map_or(Ok(value), |fault| Err(*fault))
    }
}

impl<F: FnMut(Read) -> f64> World for Detached<'_, F> {
    fn memory(&mut self) -> (&[Arc<[f64]>], &mut Scratch) {
        (self.tables, &mut self.scratch)
    }

    fn rng(&mut self) -> &mut Rng {
        &mut self.rng
    }

    fn next_turn(&mut self, _: u32) -> u64 {
        0
    }

    fn read(&mut self, read: Read) -> f64 {
        (self.reader)(read)
    }
}

/// The commonest shapes are answered here, without the large frame of [`branch`].
#[inline(always)]
pub(crate) fn eval<W: World>(expr: &Expr, world: &mut W) -> f64 {
    match expr {
        Expr::Const(value) => *value,
        Expr::Binary(op, pair) => binary(*op, pair, world),
        Expr::Time => world.time(),
        Expr::Draw(draw) => draw.sample(world),
        _ => branch(expr, world),
    }
}

#[inline(never)]
fn binary<W: World>(op: Binary, [left, right]: &[Expr; 2], world: &mut W) -> f64 {
    let left = if let Expr::Read(read) = left { world.read(*read) } else { eval(left, world) };
    let right = if let Expr::Read(read) = right { world.read(*read) } else { eval(right, world) };
    op.apply(left, right)
}

/// An absent truth value is false.
#[inline(always)]
fn holds<W: World>(expr: &Expr, world: &mut W) -> bool {
    eval(expr, world) > 0.0
}

fn branch<W: World>(expr: &Expr, world: &mut W) -> f64 {
    match expr {
        Expr::Const(value) => *value,
        Expr::Local(slot) => world.memory().1.locals.get(*slot as usize).map_or(f64::NAN, |&v| v),
        Expr::Time => world.time(),
        Expr::Read(read) => world.read(*read),
        Expr::OfNode(node, fact, span) => of_node(node, *fact, *span, world),
        Expr::Unary(op, operand) => op.apply(eval(operand, world)),
        Expr::Binary(op, pair) => binary(*op, pair, world),
        Expr::And(pair) => f64::from(holds(&pair[0], world) && holds(&pair[1], world)),
        Expr::Or(pair) => f64::from(holds(&pair[0], world) || holds(&pair[1], world)),
        Expr::When(arms, otherwise) => {
            let chosen = arms.iter().find(|arm| holds(&arm[0], world));
            eval(chosen.map_or(&**otherwise, |arm| &arm[1]), world)
        }
        Expr::Let(slot, pair) => {
            let value = eval(&pair[0], world);
            world.memory().1.set_local(*slot, value);
            eval(&pair[1], world)
        }
        Expr::Random(random) => eval(random.choose(world), world),
        Expr::Draw(draw) => draw.sample(world),
        Expr::Phases(phases) => phases.sample(world),
        Expr::List(op, operands, span) => lists::apply(*op, operands, *span, world),
    }
}

#[inline(never)]
fn of_node<W: World>(node: &Expr, fact: NodeFact, span: Span, world: &mut W) -> f64 {
    let node = eval(node, world);
    if node < 0.0 {
        let fault = Diagnostic::error("this reads the state of the way out, which has none");
        world.fail(fault.at(span).help("test for it first: `if x == exit then … else …`"));
    }
    if node >= 0.0 { world.node_fact(node as u32, fact) } else { f64::NAN }
}

impl Scratch {
    #[inline(never)]
    pub fn set_local(&mut self, slot: u32, value: f64) {
        if self.locals.len() <= slot as usize {
            self.locals.resize(slot as usize + 1, 0.0);
        }
        self.locals[slot as usize] = value;
    }
}

impl Unary {
    #[inline]
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Unary::Not => 1.0 - f64::from(x > 0.0),
            Unary::Abs => x.abs(),
            Unary::Floor => x.floor(),
            Unary::Ceil => x.ceil(),
            Unary::Round => x.round(),
            Unary::Sqrt => x.sqrt(),
            Unary::Exp => x.exp(),
            Unary::Ln => x.ln(),
            Unary::Sin => x.sin(),
            Unary::Cos => x.cos(),
        }
    }
}

impl Binary {
    /// Arithmetic on an absent value is absent, and any comparison with one is false.
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            Binary::Multiply => a * b,
            Binary::Divide => a / b,
            Binary::Remainder => match a % b {
                rest if rest != 0.0 && (rest < 0.0) != (b < 0.0) => rest + b,
                rest => rest + 0.0,
            },
            Binary::Power | Binary::Min | Binary::Max if a.is_nan() || b.is_nan() => f64::NAN,
            Binary::Power => a.powf(b),
            Binary::Min => a.min(b),
            Binary::Max => a.max(b),
            Binary::Equal => f64::from(a == b),
            Binary::NotEqual => f64::from(a.partial_cmp(&b).is_some_and(|order| order.is_ne())),
            Binary::Less => f64::from(a < b),
            Binary::AtMost => f64::from(a <= b),
            Binary::Greater => f64::from(a > b),
            Binary::AtLeast => f64::from(a >= b),
        }
    }
}
