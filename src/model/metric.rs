//! The standard results, and their names.

use super::{Dimension, Ending, PlaceKind};
use std::fmt;
use std::sync::LazyLock;

/// Whose result it is: a place's, for everyone or for one class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Scope {
    pub place: u32,
    pub class: Option<u16>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Metric {
    Arrived,
    Ended(Ending),
    Accepted,
    Completed,
    Lost,
    Interruptions,
    Time(Quantity, Stat),
    Level(Level, Stat),
    Throughput,
    Utilisation,
    BusyTime,
    Overtime(Stat),
    EndTime,
    Deadlocked,
    DeadlockTime,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Waiting,
    Sojourn,
    Service,
    Interrupted,
    Blocked,
}

/// The first four are about customers and the rest about staff.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Level {
    Count,
    Queue,
    Busy,
    Blocked,
    Servers,
    Down,
    /// Servers on duty or in overtime.
    Present,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stat {
    Mean,
    Sd,
    Min,
    Max,
    Sum,
    Count,
    /// In percent.
    Quantile(f64),
}

impl Level {
    pub fn name(self) -> &'static str {
        ["count", "queue", "busy", "blocked", "servers", "down", "present"][self as usize]
    }
}

impl fmt::Display for Stat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Stat::Mean => "mean",
            Stat::Sd => "sd",
            Stat::Min => "min",
            Stat::Max => "max",
            Stat::Sum => "sum",
            Stat::Count => "n",
            Stat::Quantile(percent) => return write!(f, "p{percent}"),
        })
    }
}

/// The part of a result's name that follows its scope: `waiting_time.mean`.
impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const TIMES: [&str; 5] =
            ["waiting_time", "sojourn_time", "service_time", "time_interrupted", "time_blocked"];
        const ENDINGS: [&str; 7] =
            ["served", "rerouted", "reneged", "baulked", "rejected", "cancelled", "unfinished"];
        f.write_str(match *self {
            Metric::Time(quantity, stat) => {
                return write!(f, "{}.{stat}", TIMES[quantity as usize]);
            }
            Metric::Level(level, stat) => return write!(f, "{}.{stat}", level.name()),
            Metric::Overtime(stat) => return write!(f, "overtime.{stat}"),
            Metric::Ended(ending) => ENDINGS[ending as usize],
            Metric::Arrived => "arrived",
            Metric::Accepted => "accepted",
            Metric::Completed => "completed",
            Metric::Lost => "lost",
            Metric::Interruptions => "interruptions",
            Metric::Throughput => "throughput",
            Metric::Utilisation => "utilisation",
            Metric::BusyTime => "busy_time",
            Metric::EndTime => "end_time",
            Metric::Deadlocked => "deadlocked",
            Metric::DeadlockTime => "deadlock_time",
        })
    }
}

fn times(quantity: Quantity) -> impl Iterator<Item = Metric> {
    let quantiles = [50.0, 90.0, 95.0, 99.0].map(Stat::Quantile);
    let stats = match quantity {
        Quantity::Waiting | Quantity::Sojourn => {
            [[Stat::Mean, Stat::Sd, Stat::Min, Stat::Max], quantiles].concat()
        }
        _ => vec![Stat::Mean, Stat::Max],
    };
    stats.into_iter().map(move |stat| Metric::Time(quantity, stat))
}

fn levels(levels: &[Level]) -> impl Iterator<Item = Metric> {
    levels.iter().flat_map(|&level| [Stat::Mean, Stat::Max].map(|stat| Metric::Level(level, stat)))
}

/// The results of a node's class, a node, a pool, the system's class and the system.
static LISTS: LazyLock<[Vec<Metric>; 5]> = LazyLock::new(|| {
    use {Ending as E, Level as L, Metric as M, Quantity as Q};
    let staff =
        [M::Utilisation, M::Overtime(Stat::Sum), M::Overtime(Stat::Max), M::Overtime(Stat::Count)];
    let endings =
        [E::Service, E::Baulk, E::Rejection, E::Renege, E::Reroute, E::Cancelled, E::Incomplete];
    let mut class = vec![M::Arrived];
    class.extend(endings.map(M::Ended).into_iter().chain([M::Interruptions]));
    class.extend(
        [Q::Waiting, Q::Sojourn, Q::Service, Q::Interrupted, Q::Blocked]
            .into_iter()
            .flat_map(times),
    );
    class.extend(levels(&[L::Count]));
    let mut node = class.clone();
    node.extend(
        levels(&[L::Queue, L::Busy, L::Blocked, L::Servers, L::Down])
            .chain([M::Throughput])
            .chain(staff),
    );
    let pool = levels(&[L::Busy, L::Servers]).chain(staff).collect();
    let mut system_class =
        vec![M::Arrived, M::Accepted, M::Completed, M::Lost, M::Ended(E::Incomplete)];
    system_class.extend(times(Q::Sojourn).chain(levels(&[L::Count])));
    let mut system = system_class.clone();
    system.extend([M::Throughput, M::EndTime, M::Deadlocked, M::DeadlockTime]);
    [class, node, pool, system_class, system]
});

impl Metric {
    /// The results that are always reported for a place, or for each class at it.
    pub fn listed(kind: &PlaceKind, for_class: bool) -> &'static [Metric] {
        match (kind, for_class) {
            (PlaceKind::Node | PlaceKind::Array(_), _) => &LISTS[usize::from(!for_class)],
            (PlaceKind::Pool, false) => &LISTS[2],
            (PlaceKind::System, _) => &LISTS[3 + usize::from(!for_class)],
            (PlaceKind::Pool | PlaceKind::Source, _) => &[],
        }
    }

    /// The results that a measure may name: those listed, and a few more.
    pub fn known(kind: &PlaceKind, for_class: bool) -> Vec<Metric> {
        let mut known = Self::listed(kind, for_class).to_vec();
        match (kind, for_class) {
            (PlaceKind::Node | PlaceKind::Array(_), true) => {
                known.extend(
                    levels(&[Level::Queue, Level::Busy, Level::Blocked])
                        .chain([Metric::Throughput]),
                );
            }
            (PlaceKind::Node | PlaceKind::Array(_) | PlaceKind::Pool, false) => {
                known.push(Metric::BusyTime)
            }
            (PlaceKind::System, true) => known.push(Metric::Throughput),
            _ => {}
        }
        known
    }

    pub fn dimension(self) -> Dimension {
        match self {
            Metric::Overtime(Stat::Count) => Dimension::PLAIN,
            Metric::Time(..)
            | Metric::Overtime(_)
            | Metric::BusyTime
            | Metric::EndTime
            | Metric::DeadlockTime => Dimension::TIME,
            Metric::Throughput => Dimension::RATE,
            _ => Dimension::PLAIN,
        }
    }
}
