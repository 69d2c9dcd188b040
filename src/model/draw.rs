//! Draws from a named distribution, and which expressions can be drawn ahead.
//!
//! Constant arguments are checked once, by the checker, with the same functions that check the
//! others at each draw.

use super::{Detached, Expr, Law, ListOp, Read, Rng, Sampler, World, eval, lists, short};
use crate::diagnostic::{Diagnostic, Span};
use rand::RngExt;
use std::sync::{Arc, OnceLock};

#[derive(Clone, Debug)]
pub(crate) struct Draw {
    pub name: &'static str,
    pub law: Law,
    pub arguments: Vec<Expr>,
    /// Set if the arguments are constant.
    pub sampler: Option<Sampler>,
    /// `above:` and `below:`.
    pub limits: Option<[Expr; 2]>,
    pub span: Span,
    /// Worked out at the first draw.
    pub by_state: OnceLock<Option<ByState>>,
}

/// For a draw whose arguments follow one count, such as a queue: its sampler at each small value.
#[derive(Clone, Debug)]
pub(crate) struct ByState {
    count: Read,
    samplers: Box<[Option<Sampler>]>,
}

impl ByState {
    const VALUES: u8 = 32;

    fn of(draw: &Draw) -> Option<Self> {
        let (mut count, mut is_plain) = (None, true);
        for argument in &draw.arguments {
            argument.walk(&mut |expr| match expr {
                Expr::Read(Read::EntryDate | Read::ArrivalDate | Read::Attribute(_)) => {
                    is_plain = false;
                }
                Expr::Read(read) => is_plain &= count.get_or_insert(*read) == read,
                Expr::Const(_) | Expr::Unary(..) | Expr::Binary(..) => {}
                Expr::And(_) | Expr::Or(_) | Expr::When(..) => {}
                _ => is_plain = false,
            });
        }
        let count = count.filter(|_| is_plain)?;
        let sampler = |value: u8| {
            let mut world = Detached::new(&[], |_| f64::from(value));
            draw.law.sampler(draw.values(&mut world)).ok()
        };
        Some(Self { count, samplers: (0..Self::VALUES).map(sampler).collect() })
    }

    #[inline(always)]
    fn sampler<W: World>(&self, world: &mut W) -> Option<&Sampler> {
        let count = world.read(self.count);
        let place = count as u8;
        let sampler = self.samplers.get(usize::from(place))?.as_ref();
        sampler.filter(|_| f64::from(place).to_bits() == count.to_bits())
    }
}

impl Draw {
    pub fn bad_argument(&self, complaint: &str) -> Diagnostic {
        let help = format!("`:help {}` in the REPL shows its arguments", self.name);
        Diagnostic::error(format!("`{}` {complaint}", self.name)).at(self.span).help(help)
    }

    pub fn unmet(name: &str, [low, high]: [f64; 2], span: Span) -> Diagnostic {
        let (low, high) = (short(low), short(high));
        Diagnostic::error(format!("this `{name}` never gives a value above {low} and below {high}"))
            .at(span)
            .help("widen `above:` and `below:`, or move the distribution between them")
    }

    #[inline(never)]
    pub(super) fn sample<W: World>(&self, world: &mut W) -> f64 {
        let by_state = || self.by_state.get_or_init(|| ByState::of(self)).as_ref()?.sampler(world);
        match self.limits.is_none().then(|| self.sampler.as_ref().or_else(by_state)).flatten() {
            Some(sampler) => sampler.sample(world.rng()),
            None => self.sample_afresh(world),
        }
    }

    #[inline(always)]
    fn values<W: World>(&self, world: &mut W) -> [f64; 3] {
        let mut values = [0.0; 3];
        values.iter_mut().zip(&self.arguments).for_each(|(value, expr)| *value = eval(expr, world));
        values
    }

    #[inline(never)]
    fn sample_afresh<W: World>(&self, world: &mut W) -> f64 {
        let values = self.values(world);
        if self.limits.is_none()
            && let Some(value) = self.law.draw(values, world.rng())
        {
            return value;
        }
        let sampler = match self.sampler.map_or_else(|| self.law.sampler(values), Ok) {
            Ok(sampler) => sampler,
            Err(complaint) => {
                world.fail(self.bad_argument(&complaint));
                return 0.0;
            }
        };
        let Some(limits) = &self.limits else { return sampler.sample(world.rng()) };
        let limits = [eval(&limits[0], world), eval(&limits[1], world)];
        let mut tries = (0..64).map(|_| sampler.sample(world.rng()));
        if let Some(value) = tries.find(|value| (limits[0]..=limits[1]).contains(value)) {
            return value;
        }
        if !sampler.can_fall_within(limits) {
            world.fail(Self::unmet(self.name, limits, self.span));
            return 0.0;
        }
        sampler.sample_within(limits, world.rng())
    }
}

impl Expr {
    /// Whether it needs only random numbers: it is a draw with constant arguments, a `pick` from a
    /// constant list, or a `random` of those with constant chances.
    pub(super) fn is_blind(&self) -> bool {
        match self {
            Expr::Const(_) => true,
            Expr::Random(random) => {
                random.totals.is_some() && random.arms.iter().all(Expr::is_blind)
            }
            Expr::Draw(draw) => draw.sampler.is_some() && draw.limits.is_none(),
            Expr::List(ListOp::Pick, operands, _) => matches!(operands[..], [Expr::Const(_)]),
            _ => false,
        }
    }

    /// What [`eval`] would draw for a blind expression. The checker lets no empty list get here.
    #[inline(always)]
    pub fn draw_blindly(mut self: &Self, tables: &[Arc<[f64]>], rng: &mut Rng) -> Option<f64> {
        loop {
            if let Expr::Draw(draw) = self {
                return Some(draw.sampler.as_ref()?.sample(rng));
            } else if let Expr::Random(random) = self {
                self = random.arm(random.totals.as_ref()?, rng);
            } else if let Expr::List(_, operands, _) = self {
                let list = tables.get(lists::table_index(operands.first()?.constant()?)?)?;
                return (!list.is_empty())
                    .then(|| list[rng.random_range(0..list.len() as u32) as usize]);
            } else {
                return self.constant();
            }
        }
    }
}
