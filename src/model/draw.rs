//! Expressions that draw: a named distribution, a walk through phases, and `random { … }`.
//!
//! Constant arguments are checked once, by the checker, with the same functions that check the
//! others at each draw.

use super::{Detached, Expr, Law, ListOp, Read, Rng, Sampler, Scratch, World, eval, lists, short};
use crate::diagnostic::{Diagnostic, Span};
use rand::RngExt;
use std::sync::{Arc, OnceLock};

const SLACK: f64 = 1e-9;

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

/// `coxian`, from rates and exits, or `phase_type`, from initial chances and a generator.
#[derive(Clone, Debug)]
pub(crate) struct Phases {
    pub is_coxian: bool,
    pub lists: [Expr; 2],
    pub limits: Option<[Expr; 2]>,
    pub span: Span,
}

impl Phases {
    #[inline(never)]
    pub(super) fn sample<W: World>(&self, world: &mut W) -> f64 {
        let handles = [eval(&self.lists[0], world), eval(&self.lists[1], world)];
        let limits = match &self.limits {
            Some([low, high]) => [eval(low, world), eval(high, world)],
            None => [0.0, f64::INFINITY],
        };
        let mut rng = world.rng().clone();
        let (tables, scratch) = world.memory();
        let is_checked = self.lists.iter().all(|list| list.constant().is_some());
        let checked =
            if is_checked { Ok(()) } else { check_phases(self, handles, tables, scratch) };
        let drawn = checked.and_then(|()| {
            let mut steps = 10_000_000;
            while let Some(time) = self.walk_once(handles, tables, scratch, &mut rng, &mut steps) {
                if (limits[0]..=limits[1]).contains(&time) {
                    return Ok(time);
                }
            }
            let fault = Diagnostic::error("this gave no value in ten million changes of phase");
            Err(fault
                .at(self.span)
                .help("see that every phase leads to an end, within `above:` and `below:`"))
        });
        *world.rng() = rng;
        drawn.unwrap_or_else(|fault| {
            world.fail(fault);
            0.0
        })
    }

    fn walk_once(
        &self,
        handles: [f64; 2],
        tables: &[Arc<[f64]>],
        scratch: &Scratch,
        rng: &mut Rng,
        steps: &mut u32,
    ) -> Option<f64> {
        let [first, second] = handles.map(|handle| lists::get(handle, tables, scratch));
        let mut phase = if self.is_coxian { 0 } else { locate(first, rng.random()) };
        let mut time = 0.0;
        loop {
            *steps = steps.checked_sub(1)?;
            let next = if self.is_coxian {
                time += Sampler::unit_exponential(rng) / first[phase];
                (rng.random::<f64>() >= second[phase]).then_some(phase + 1)
            } else {
                let row = lists::get(second[phase], tables, scratch);
                time += Sampler::unit_exponential(rng) / -row[phase];
                let mut point = rng.random::<f64>() * -row[phase];
                (0..row.len()).filter(|&to| to != phase).find(|&to| {
                    point -= row[to];
                    point < 0.0
                })
            };
            match next {
                Some(next) if next < first.len() => phase = next,
                _ => return Some(time),
            }
        }
    }
}

pub(crate) fn check_phases(
    phases: &Phases,
    handles: [f64; 2],
    tables: &[Arc<[f64]>],
    scratch: &Scratch,
) -> Result<(), Diagnostic> {
    let [first, second] = handles.map(|handle| lists::get(handle, tables, scratch));
    let is_chance = |p: &f64| (0.0..=1.0).contains(p);
    let is_rate = |rate: &f64| *rate > 0.0 && rate.is_finite();
    let is_row = |(i, &row): (usize, &f64)| {
        let row = lists::get(row, tables, scratch);
        row.len() == first.len()
            && row
                .iter()
                .enumerate()
                .all(|(j, rate)| if i == j { is_rate(&-rate) } else { *rate >= 0.0 })
            && row.iter().sum::<f64>() <= SLACK * -row[i]
    };
    let complaint = match phases.is_coxian {
        _ if first.is_empty() || first.len() != second.len() => {
            format!("its lists have {} and {} elements, and need one for each phase", first.len(), second.len())
        }
        true if !first.iter().all(is_rate) => "each of `rates` must be more than 0".into(),
        true if !second.iter().all(is_chance) => "each of `exits` must be from 0 to 1".into(),
        true if second.last() != Some(&1.0) => "the last of `exits` must be 1, as no phase follows".into(),
        false if !first.iter().all(is_chance) || (first.iter().sum::<f64>() - 1.0).abs() > SLACK => {
            format!("`initial` must be chances that add up to 1, not {}", short(first.iter().sum()))
        }
        false if !second.iter().enumerate().all(is_row) => {
            "`generator` must be square, negative only on its diagonal, with no row adding up to more than 0".into()
        }
        _ => return Ok(()),
    };
    let (name, example) = match phases.is_coxian {
        true => ("coxian", "rates: [1, 2], exits: [0.5, 1]"),
        false => ("phase_type", "initial: [1, 0], generator: [[-1, 0.5], [0, -2]]"),
    };
    let fault = Diagnostic::error(format!("this `{name}` is impossible: {complaint}"));
    Err(fault.at(phases.span).help(format!("for example `{name}({example})`")))
}

#[derive(Clone, Debug)]
pub(crate) struct Random {
    /// One for each arm but an `else`, which is the last.
    pub chances: Vec<Expr>,
    pub arms: Vec<Expr>,
    /// If the chances are constant: their running totals, for every arm but the last.
    pub totals: Option<Vec<f64>>,
    pub span: Span,
}

impl Random {
    #[inline]
    pub(crate) fn choose<W: World>(&self, world: &mut W) -> &Expr {
        match &self.totals {
            Some(totals) => self.arm(totals, world.rng()),
            None => self.choose_afresh(world),
        }
    }

    #[inline(always)]
    fn arm(&self, totals: &[f64], rng: &mut Rng) -> &Expr {
        let point: f64 = rng.random();
        &self.arms[totals.partition_point(|&total| total <= point)]
    }

    #[inline(never)]
    fn choose_afresh<W: World>(&self, world: &mut W) -> &Expr {
        let base = world.memory().1.stack.len();
        for chance in &self.chances {
            let chance = eval(chance, world);
            world.memory().1.stack.push(chance);
        }
        let point: f64 = world.rng().random();
        let has_else = self.arms.len() > self.chances.len();
        let stack = &mut world.memory().1.stack;
        let checked = check_chances(&stack[base..], has_else, self.span);
        if let (true, Ok(total)) = (has_else, &checked) {
            stack.push(1.0 - total);
        }
        let arm = locate(&stack[base..], point);
        stack.truncate(base);
        if let Err(fault) = checked {
            world.fail(fault);
        }
        &self.arms[arm]
    }
}

/// The weight that `point` falls in. Rounding never makes it one of weight 0.
pub(super) fn locate(weights: &[f64], mut point: f64) -> usize {
    let found = weights.iter().position(|weight| {
        point -= weight;
        point < 0.0
    });
    found.or_else(|| weights.iter().rposition(|&weight| weight > 0.0)).unwrap_or(0)
}

/// The total of the chances of a `random`, if they are sound.
pub(crate) fn check_chances(
    chances: &[f64],
    has_else: bool,
    span: Span,
) -> Result<f64, Diagnostic> {
    let total: f64 = chances.iter().sum();
    let (message, help) = match chances.iter().find(|p| !(-SLACK..=1.0 + SLACK).contains(*p)) {
        Some(&wrong) => (
            format!("this `random` has a probability of {}", short(wrong)),
            "a probability is from 0 to 1: write 30% as 0.3".to_owned(),
        ),
        None if total > 1.0 + SLACK => (
            format!("these probabilities add up to {}, which is more than 1", short(total)),
            "lower them, or let the last arm be `else => …` to take what is left".to_owned(),
        ),
        None if total < 1.0 - SLACK && !has_else => (
            format!("these probabilities add up to {}, not 1", short(total)),
            format!("add an arm `else => …` for the other {}", short(1.0 - total)),
        ),
        None => return Ok(total),
    };
    Err(Diagnostic::error(message).at(span).help(help))
}

/// The total of the weights of a `pick` from a list of `length`, if they are sound.
pub(crate) fn check_weights(
    weights: &[f64],
    length: Option<usize>,
    span: Span,
) -> Result<f64, Diagnostic> {
    let total: f64 = weights.iter().sum();
    let message = match (length, weights.iter().find(|w| !(0.0..f64::INFINITY).contains(*w))) {
        (Some(length), _) if length != weights.len() => {
            format!("`pick` has {length} elements and {} weights", weights.len())
        }
        (_, Some(&wrong)) => format!("`pick` has a weight of {}", short(wrong)),
        _ if total <= 0.0 || total.is_infinite() => {
            format!("the weights of `pick` add up to {}", short(total))
        }
        _ => return Ok(total),
    };
    Err(Diagnostic::error(message)
        .at(span)
        .help("give each element a weight of 0 or more, and not all 0"))
}
