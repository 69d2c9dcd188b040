//! The table of one run.

use super::columns::{self, MEAN_SOJOURN, title};
use super::figures::{self, duration};
use super::grid::{Grid, Style, wrap};
use crate::experiment::Results;
use crate::model::{Ending, Level, Metric, Quantity, Scope, Stat, short};

const MOST_STATES: usize = 20;

pub(super) fn render(results: &Results, style: Style) -> String {
    let stations = results.model.stations();
    let mut sections = vec![format!(
        "{}\n{}",
        style.bold(&wrap(&heading(results), 2)),
        style.dim(&wrap(&key(results), 0))
    )];
    sections.extend(places(results, &stations).map(|grid| grid.render(style)));
    sections.push(format!("{}\n{}", system(results).render(style), balance(results)));
    sections.extend((0..results.tracks.len()).map(|index| track(results, index).render(style)));
    sections.extend([
        super::profile::of_run(results, &stations, style),
        measures(results, style),
        super::verdicts(results, style),
    ]);
    sections.retain(|section| !section.is_empty());
    sections.join("\n\n") + "\n"
}

/// `clinic: 20 replications of 4 weeks, with a warm-up of 1 day; seed 0; nurses = 3`
pub(crate) fn heading(results: &Results) -> String {
    let (model, plan, count) = (&results.model, &results.model.plan, results.replications);
    let mut text =
        format!("{}: {count} replication{}", model.network, if count == 1 { "" } else { "s" });
    if plan.until.is_finite() {
        text += &format!(" of {}", duration(plan.until, model));
    } else if let Some(customers) = plan.customers {
        text += &format!(" of {customers} customers");
    }
    if plan.warmup > 0.0 || plan.auto_warmup {
        text += &format!(
            ", warm-up {}{}",
            duration(plan.warmup, model),
            if plan.auto_warmup { " (chosen by MSER-5)" } else { "" }
        );
    }
    text += &format!(", seed {}", plan.seed);
    let params = model
        .params
        .iter()
        .take(12)
        .map(|param| format!("{} = {}", param.name, figures::param(param, model)));
    params
        .enumerate()
        .fold(text, |text, (place, param)| text + if place == 0 { "; " } else { ", " } + &param)
}

pub(super) fn key(results: &Results) -> String {
    if results.replications == 1 {
        return "One replication gives no intervals.".to_owned();
    }
    let confidence = short(100.0 * results.model.plan.confidence);
    format!(
        "Means over replications ± {confidence}% intervals. A p95 or a max is that of a typical replication."
    )
}

/// The counts and the times of these stations, and the staff of the pools.
pub(super) fn places(results: &Results, stations: &[u32]) -> impl Iterator<Item = Grid> {
    let model = &results.model;
    let pools = Vec::from_iter(model.nodes..model.nodes + model.pools);
    let scopes = columns::scopes(results, stations);
    let staff = [
        Metric::Level(Level::Servers, Stat::Mean),
        Metric::Level(Level::Busy, Stat::Mean),
        Metric::Utilisation,
        Metric::Overtime(Stat::Sum),
    ];
    let staff: Vec<Metric> =
        staff.into_iter().filter(|&metric| columns::is_seen(results, &pools, metric)).collect();
    let pools: Vec<Scope> = pools.iter().map(|&place| Scope { place, class: None }).collect();
    let grids = [
        grid("node", &scopes, &columns::counts(results, stations), results),
        grid("node", &scopes, &columns::times_and_levels(results, stations), results),
        grid("pool", &pools, &staff, results),
    ];
    grids.into_iter().filter(|grid| !grid.rows.is_empty())
}

fn grid(kind: &str, scopes: &[Scope], metrics: &[Metric], results: &Results) -> Grid {
    let model = &results.model;
    let mut grid =
        Grid::new([kind.to_owned()].into_iter().chain(
            metrics.iter().map(|metric| title(&metric.to_string(), metric.dimension(), model)),
        ));
    for &scope in scopes {
        let name = scope.class.map_or(model.place(scope.place).name.clone(), |class| {
            format!("  {}", model.class_name(class))
        });
        let cell = |&metric: &Metric| {
            results
                .position(scope, metric)
                .map_or(String::new(), |place| figures::estimate(&results.whole.standard[place]))
        };
        grid.rows.push([name].into_iter().chain(metrics.iter().map(cell)).collect());
    }
    grid
}

/// `arrived 10 = completed 7 + lost 2 + unfinished 1`
pub(super) fn balance(results: &Results) -> String {
    let system = results.model.system();
    let counts =
        [Metric::Arrived, Metric::Completed, Metric::Lost, Metric::Ended(Ending::Incomplete)]
            .map(|metric| results.get(system, metric).value.unwrap_or(0.0));
    // The largest part takes up the rounding, so that the sum is true as it is printed.
    let decimals = i32::from(counts.iter().any(|count| count.fract().abs() > 1e-9));
    let mut shown = counts.map(|count| (count * 10f64.powi(decimals)).round());
    let largest = (1..4).max_by(|&a, &b| shown[a].total_cmp(&shown[b])).unwrap_or(1);
    shown[largest] += shown[0] - shown[1..].iter().sum::<f64>();
    let [arrived, completed, lost, unfinished] =
        shown.map(|count| figures::fixed(count / 10f64.powi(decimals), decimals));
    let is_peopled = columns::is_seen(results, &[system], Metric::Level(Level::Count, Stat::Mean));
    let note = if counts[0] == 0.0 && is_peopled {
        " (all who are inside came during the warm-up)"
    } else {
        ""
    };
    format!(
        "arrived {arrived} = completed {completed} + lost {lost} + unfinished {unfinished}{note}"
    )
}

pub(super) fn system(results: &Results) -> Grid {
    let (model, system) = (&results.model, results.model.system());
    let mut metrics = vec![
        MEAN_SOJOURN,
        Metric::Time(Quantity::Sojourn, Stat::Quantile(95.0)),
        Metric::Level(Level::Count, Stat::Mean),
        Metric::Throughput,
    ];
    // In a closed network nobody leaves.
    if !columns::is_seen(results, &[system], Metric::Throughput) {
        metrics = vec![Metric::Level(Level::Count, Stat::Mean)];
    }
    if results.get(system, Metric::EndTime).value != Some(model.plan.until) {
        metrics.push(Metric::EndTime);
    }
    metrics.extend(results.get(system, Metric::DeadlockTime).value.map(|_| Metric::DeadlockTime));
    grid("", &columns::scopes(results, &[system]), &metrics, results)
}

fn track(results: &Results, index: usize) -> Grid {
    let (model, states) = (&results.model, &results.tracks[index]);
    let track = &model.outputs.tracks[index];
    let mut shown: Vec<usize> = (0..states.len()).collect();
    shown.sort_by(|&a, &b| states[b].1.total_cmp(&states[a].1));
    let rest = shown.split_off(shown.len().min(MOST_STATES));
    shown.sort_unstable();
    let share =
        |share: f64| if share < 0.00005 { "<0.0001".to_owned() } else { format!("{share:.4}") };
    let mut grid = Grid::new([track.name.as_str(), "share of time"]);
    grid.rows.extend(shown.iter().map(|&state| {
        vec![figures::state(&states[state].0, &track.ty, model), share(states[state].1)]
    }));
    if !rest.is_empty() {
        grid.rows.push(vec![
            format!("{} others", rest.len()),
            share(rest.iter().map(|&state| states[state].1).sum()),
        ]);
    }
    grid
}

fn measures(results: &Results, style: Style) -> String {
    let (model, outputs) = (&results.model, &results.model.outputs);
    let mut grid = Grid::new(["measure", "value", ""]);
    for (measure, value) in outputs
        .extras
        .iter()
        .zip(&results.whole.extras)
        .chain(outputs.measures.iter().zip(&results.whole.measures))
    {
        let partial = (value.n > 0 && value.n < results.replications)
            .then(|| format!(" (in {} replications)", value.n));
        let note = figures::unit(measure.dimension, model) + &partial.unwrap_or_default();
        grid.rows.push(vec![
            measure.name.clone(),
            figures::estimate(value),
            note.trim().to_owned(),
        ]);
    }
    if grid.rows.is_empty() { String::new() } else { grid.render(style) }
}
