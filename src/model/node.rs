//! What a node, a pool or a source is told to do.

use super::{Detached, Expr, Read, Sampler, Schedule};
use crate::diagnostic::Span;
use std::sync::Arc;

/// An expression, with what the engine needs to evaluate it and to blame it.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub form: Form,
    /// Which of its place's random streams it draws from.
    pub stream: u32,
    pub name: &'static str,
    pub span: Span,
    pub expr: Arc<Expr>,
}

/// The common shapes, which need no evaluator.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(crate) enum Form {
    Const(f64),
    Exponential {
        mean: f64,
    },
    /// It reads nothing but random numbers.
    Blind,
    General,
}

impl Form {
    pub fn of(expr: &Expr) -> Self {
        match expr {
            Expr::Const(value) => Form::Const(*value),
            Expr::Draw(draw) if expr.is_blind() => match draw.sampler {
                Some(Sampler::Exponential { mean }) => Form::Exponential { mean },
                _ => Form::Blind,
            },
            _ if expr.is_blind() => Form::Blind,
            _ => Form::General,
        }
    }

    /// For a choice among constants that `customer.class` alone settles.
    pub fn for_class(expr: &Expr, class: usize) -> Option<Self> {
        let is_other = |expr: &Expr| match expr {
            Expr::Const(_) | Expr::Read(Read::CustomerClass) => false,
            _ => !matches!(expr, Expr::When(..) | Expr::Binary(..) | Expr::And(_) | Expr::Or(_)),
        };
        let mut world = (!expr.any(is_other)).then(|| Detached::new(&[], |_| class as f64))?;
        world.value(expr).ok().map(Form::Const)
    }
}

impl Setting {
    /// Whether it draws, and reads nothing but its random numbers.
    #[inline(always)]
    pub fn is_blind(&self) -> bool {
        matches!(self.form, Form::Exponential { .. } | Form::Blind)
    }

    pub fn constant(&self) -> Option<f64> {
        self.expr.constant()
    }
}

/// The members of an array share one, unless it depends on `here.index`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spec {
    /// One for each class, and at least one. A pool has none.
    pub rules: Vec<Rules>,
    pub arrivals: Vec<Arrival>,
    pub staffing: Staffing,
    /// `None` is `finish`.
    pub shift_end: Option<Recovery>,
    pub keeps_crew: bool,
    pub discipline: Discipline,
    pub preempt: Option<Recovery>,
    pub waiting_room: Option<Setting>,
    pub batch: Option<Batch>,
    /// `uptime` and `repair`.
    pub breakdowns: Option<[Setting; 2]>,
    pub on_arrival: Vec<Assignment>,
    pub on_start: Vec<Assignment>,
    pub on_finish: Vec<Assignment>,
    pub on_renege: Vec<Assignment>,
    /// The first value of each attribute, in an order in which they can be drawn.
    pub attributes: Vec<Assignment>,
    /// The key of each random stream. Streams 0 and 1 are [`ORDER_STREAM`] and [`ROUTE_STREAM`].
    pub streams: Vec<u64>,
    pub cycles: u32,
}

/// The stream that `siro` draws from.
pub(crate) const ORDER_STREAM: u32 = 0;
/// The stream that the steps of a route draw from, when they are chosen on leaving this place.
pub(crate) const ROUTE_STREAM: u32 = 1;

/// The settings that are evaluated for one customer, for one class.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    pub service: Option<Setting>,
    pub next: Option<Setting>,
    pub route: Option<Setting>,
    pub priority: Option<Setting>,
    /// The priority without that setting.
    pub class_priority: f64,
    pub overflow_to: Option<Setting>,
    pub baulk: Option<Setting>,
    pub baulk_to: Option<Setting>,
    pub patience: Option<Setting>,
    pub timeout: Option<Setting>,
    pub renege_to: Option<Setting>,
    pub reroute_to: Option<Setting>,
    pub becomes: Option<Setting>,
    pub change_after: Option<Setting>,
    pub change_to: Option<Setting>,
    pub server_choice: Option<Setting>,
    pub cleanup: Option<Setting>,
    /// The expression of `lowest(…)` or `sharing(weight: …)`.
    pub rank: Option<Setting>,
    /// Places of pools.
    pub uses: Vec<u32>,
    pub uses_first_free: bool,
    pub holds: Vec<u32>,
    pub releases: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Arrival {
    pub timing: Timing,
    pub setting: Setting,
    /// Set for a stream that is `for` a class.
    pub class: Option<u16>,
    pub class_setting: Option<Setting>,
    pub batch: Option<Setting>,
    /// The rank of its setting in the text, which orders arrivals at one instant.
    pub written: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    Initial,
    Gaps,
    Rate,
    Dates,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Staffing {
    #[default]
    Nobody,
    Fixed(f64),
    Shifts(u32),
    Slots {
        schedule: u32,
        count_busy: bool,
    },
    Followed(Setting),
}

impl Staffing {
    /// The most servers that there can be at or after `time`.
    pub fn most_from(&self, time: f64, schedules: &[Schedule]) -> f64 {
        match self {
            Staffing::Nobody => 0.0,
            Staffing::Fixed(servers) => *servers,
            Staffing::Shifts(schedule) => schedules[*schedule as usize].most_from(time),
            Staffing::Slots { .. } | Staffing::Followed(_) => f64::INFINITY,
        }
    }
}

/// What becomes of an interrupted service.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recovery {
    Resume,
    Restart,
    Resample,
    Reroute,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Discipline {
    #[default]
    Fifo,
    Lifo,
    Siro,
    Lowest,
    Sjf,
    Srpt,
    RoundRobin {
        quantum: f64,
        overhead: f64,
    },
    Sharing {
        limit: f64,
        is_weighted: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Batch {
    pub most: u64,
    pub least: u64,
    pub timeout: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub target: Target,
    pub value: Setting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Variable(u32),
    Attribute(u32),
}

impl Rules {
    pub fn pools(&self) -> impl Iterator<Item = u32> + '_ {
        self.uses.iter().chain(&self.holds).copied()
    }

    /// The priority, if every customer of the class has the same.
    pub fn fixed_priority(&self) -> Option<f64> {
        self.priority.as_ref().map_or(Some(self.class_priority), Setting::constant)
    }

    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        let ways = [
            &self.next,
            &self.route,
            &self.overflow_to,
            &self.baulk_to,
            &self.renege_to,
            &self.reroute_to,
        ];
        let times =
            [&self.service, &self.patience, &self.timeout, &self.change_after, &self.cleanup];
        let rest = [
            &self.priority,
            &self.baulk,
            &self.becomes,
            &self.change_to,
            &self.server_choice,
            &self.rank,
        ];
        ways.into_iter().chain(times).chain(rest).flatten()
    }
}

impl Spec {
    pub fn any_class(&self, test: impl Fn(&Rules) -> bool) -> bool {
        self.rules.iter().any(test)
    }

    pub fn is_sharing(&self) -> bool {
        matches!(self.discipline, Discipline::Sharing { .. })
    }

    pub fn is_pooled(&self) -> bool {
        self.any_class(|rules| rules.pools().next().is_some())
    }

    /// Whether `service` is drawn on arrival.
    pub fn is_by_size(&self) -> bool {
        matches!(self.discipline, Discipline::Sjf | Discipline::Srpt)
    }

    /// Whether its servers are told apart in the records.
    pub fn has_server_ids(&self) -> bool {
        let is_unlimited =
            matches!(self.staffing, Staffing::Fixed(f64::INFINITY) | Staffing::Slots { .. });
        !is_unlimited && !self.is_sharing()
    }

    pub fn hooks(&self) -> impl Iterator<Item = &Assignment> {
        [&self.on_arrival, &self.on_start, &self.on_finish, &self.on_renege].into_iter().flatten()
    }

    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        let arrivals = self.arrivals.iter().flat_map(|arrival| {
            [&arrival.setting].into_iter().chain(&arrival.class_setting).chain(&arrival.batch)
        });
        let followed =
            if let Staffing::Followed(setting) = &self.staffing { Some(setting) } else { None };
        (self.rules.iter().flat_map(Rules::settings))
            .chain(arrivals)
            .chain(followed)
            .chain(&self.waiting_room)
            .chain(self.breakdowns.iter().flatten())
            .chain(self.hooks().chain(&self.attributes).map(|assignment| &assignment.value))
    }
}
