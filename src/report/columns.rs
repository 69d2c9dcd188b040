//! Which results are worth a person's attention: only those that the model can produce.

use super::figures;
use crate::experiment::Results;
use crate::model::{Dimension, Ending, Level, Metric, Model, Quantity, Scope, Stat};

pub(crate) const MEAN_WAIT: Metric = Metric::Time(Quantity::Waiting, Stat::Mean);
pub(crate) const MEAN_SOJOURN: Metric = Metric::Time(Quantity::Sojourn, Stat::Mean);
pub(crate) const MEAN_QUEUE: Metric = Metric::Level(Level::Queue, Stat::Mean);

/// A result's name over two lines, with its unit: `waiting_time` and `.mean (min)`.
pub(crate) fn title(name: &str, dimension: Dimension, model: &Model) -> String {
    let unit = Some(figures::unit(dimension, model))
        .filter(|unit| !unit.is_empty())
        .map_or(String::new(), |unit| format!("({unit})"));
    let (first, second) = name.rfind('.').map_or((name, ""), |dot| name.split_at(dot));
    format!("{first}\n{}", format!("{second} {unit}").trim()).trim_end().to_owned()
}

/// Whether a result came to anything at any of these places.
pub(crate) fn is_seen(results: &Results, places: &[u32], metric: Metric) -> bool {
    places.iter().any(|&place| results.get(place, metric).value.is_some_and(|value| value != 0.0))
}

/// The ways in which visits end, and their interruptions.
pub(crate) fn counts(results: &Results, stations: &[u32]) -> Vec<Metric> {
    let specs = || stations.iter().map(|&station| results.model.spec_of(station));
    let is_set = |ending: Ending| match ending {
        Ending::Service | Ending::Incomplete => true,
        Ending::Baulk => specs().any(|spec| spec.any_class(|rules| rules.baulk.is_some())),
        Ending::Renege => specs().any(|spec| {
            spec.any_class(|rules| rules.patience.is_some() || rules.timeout.is_some())
        }),
        Ending::Rejection => {
            results.model.capacity.is_some()
                || specs().any(|spec| spec.waiting_room.is_some() && !spec.arrivals.is_empty())
        }
        Ending::Reroute | Ending::Cancelled => false,
    };
    let endings = [
        Ending::Service,
        Ending::Baulk,
        Ending::Rejection,
        Ending::Renege,
        Ending::Reroute,
        Ending::Cancelled,
        Ending::Incomplete,
    ];
    let endings = endings
        .into_iter()
        .filter(|&ending| is_set(ending) || is_seen(results, stations, Metric::Ended(ending)));
    let interruptions =
        Some(Metric::Interruptions).filter(|&metric| is_seen(results, stations, metric));
    [Metric::Arrived].into_iter().chain(endings.map(Metric::Ended)).chain(interruptions).collect()
}

pub(crate) fn times_and_levels(results: &Results, stations: &[u32]) -> Vec<Metric> {
    let is_unlimited = |&station: &u32| results.get(station, Metric::Utilisation).value.is_none();
    let unlimited = stations.iter().any(is_unlimited);
    let can_wait = !stations.iter().all(is_unlimited) || is_seen(results, stations, MEAN_QUEUE);
    let always = [
        MEAN_WAIT,
        Metric::Time(Quantity::Waiting, Stat::Quantile(95.0)),
        MEAN_SOJOURN,
        MEAN_QUEUE,
    ];
    let always = always.into_iter().filter(|&metric| can_wait || metric == MEAN_SOJOURN);
    let sometimes = [
        Metric::Utilisation,
        Metric::Time(Quantity::Interrupted, Stat::Mean),
        Metric::Time(Quantity::Blocked, Stat::Mean),
        Metric::Level(Level::Down, Stat::Mean),
        Metric::Overtime(Stat::Sum),
    ];
    let sometimes = sometimes.into_iter().filter(|&metric| is_seen(results, stations, metric));
    always
        .chain(sometimes)
        .chain(unlimited.then_some(Metric::Level(Level::Busy, Stat::Mean)))
        .collect()
}

/// Each station, followed by its classes if more than one came there.
pub(crate) fn scopes(results: &Results, stations: &[u32]) -> Vec<Scope> {
    let mut scopes = Vec::new();
    for &place in stations {
        let classes = (0..results.model.classes.len() as u16)
            .map(|class| Scope { place, class: Some(class) });
        let classes: Vec<Scope> = classes
            .filter(|&scope| results.pick(&results.whole, scope, Metric::Arrived).value > Some(0.0))
            .collect();
        scopes.push(Scope { place, class: None });
        scopes.extend(classes.iter().filter(|_| classes.len() > 1));
    }
    scopes
}
