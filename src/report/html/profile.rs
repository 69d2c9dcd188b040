//! Results for each slice of the clock in, a curve with its band for each out.

use super::axis::Axis;
use super::blocks::{Section, figure, left_out, with_unit};
use super::chart::{Chart, SERIES};
use super::strain::Strain;
use super::targets::targets;
use crate::experiment::{Results, Table};
use crate::model::{Level, Metric, Scope, Stat, short};
use crate::report::columns::{MEAN_QUEUE, MEAN_WAIT};
use crate::report::figures;
use crate::stats::Estimate;
use maud::{Markup, html};

const MOST_MEASURES: usize = 12;
const MOST_PLACES: usize = 8;
const MOST_DOTS: usize = 30;

/// A run, under the name that the key gives it. A lone run needs none.
pub(super) type Side<'a> = (&'a str, &'a Results);
type Curve = Vec<(f64, Estimate)>;

fn curve(results: &Results, read: impl Fn(&Table) -> Estimate) -> Curve {
    let slices = results.profile.iter();
    slices.map(|slice| (slice.from.midpoint(slice.to), read(&slice.table))).collect()
}

/// `curves` run beside `sides`. There is no plot of a result that is always 0 or absent.
fn plot(name: &str, title: &str, sides: &[Side], curves: &[Curve]) -> Option<Markup> {
    let (_, results) = *sides.last()?;
    let estimates = curves.iter().flatten().map(|point| point.1);
    estimates.clone().find(|estimate| estimate.value.is_some_and(|value| value != 0.0))?;
    let limits: Vec<f64> = (targets(&results.model).iter())
        .filter(|target| target.name.as_deref() == Some(name))
        .flat_map(|target| target.limits(results))
        .filter(|limit| limit.is_finite())
        .collect();
    let slices = sides.iter().flat_map(|side| &side.1.profile);
    let (from, to) = super::axis::extent(slices.flat_map(|slice| [slice.from, slice.to]))?;
    let y = Axis::for_estimates(title, estimates, &limits);
    let mut chart = Chart::new(Axis::of_time(from, to, &results.model), y);
    for ((&(label, results), curve), class) in sides.iter().zip(curves).zip(SERIES) {
        chart.curve(class, curve);
        for (slice, (x, value)) in results.profile.iter().zip(curve) {
            if curve.len() <= MOST_DOTS {
                let slice = figures::slice(slice.from, slice.to, &results.model);
                let tip = format!("{slice}: {}", figures::estimate(value));
                chart.dot(class, *x, &Estimate { interval: None, ..*value }, &tip);
            }
        }
        if !label.is_empty() {
            chart.name(&format!("line {class}"), label);
        }
    }
    for limit in limits {
        chart.rule(limit);
        chart.name("line target", "expected overall");
    }
    Some(figure(name, "", chart.draw(150)))
}

/// The last side says what is plotted, and `strain` is its own.
pub(super) fn section(sides: &[Side], strain: &Strain) -> Option<Section> {
    let (_, last) = *sides.last()?;
    let (model, profile) = (&last.model, last.model.plan.profile?);
    let mut plots = Vec::new();
    for measure in model.outputs.measures.iter().take(MOST_MEASURES) {
        let of_side = |(_, results): &Side| {
            let mut measures = results.model.outputs.measures.iter();
            let found = measures.position(|own| own.name == measure.name);
            found.map_or(Vec::new(), |index| curve(results, |table| table.measures[index]))
        };
        let curves: Vec<Curve> = sides.iter().map(of_side).collect();
        let title = with_unit("value", measure.dimension, model);
        plots.extend(plot(&measure.name, &title, sides, &curves));
    }
    let standard = |place: u32, metric: Metric, title: &str| {
        let of_side = |(_, results): &Side| {
            let mut places = results.model.places.iter();
            let found = places.position(|own| own.name == model.place(place).name);
            found.map_or(Vec::new(), |place| {
                let scope = Scope { place: place as u32, class: None };
                curve(results, |table| results.pick(table, scope, metric))
            })
        };
        let curves: Vec<Curve> = sides.iter().map(of_side).collect();
        let name = model.result_name(Scope { place, class: None }, metric);
        plot(&name, &with_unit(title, metric.dimension(), model), sides, &curves)
    };
    let arrivals =
        if profile.fold.is_some() { "arrivals, all cycles together" } else { "arrivals" };
    plots.extend(standard(model.system(), Metric::Arrived, arrivals));
    let of_place = |place: u32| {
        let load = match last.get(place, Metric::Utilisation).value {
            Some(_) => (Metric::Utilisation, "share of server time spent busy"),
            None => (Metric::Level(Level::Count, Stat::Mean), "mean number present"),
        };
        let each = [(MEAN_WAIT, "mean wait"), (MEAN_QUEUE, "mean number waiting"), load];
        each.into_iter().filter_map(move |(metric, title)| standard(place, metric, title))
    };
    let body = html! {
        p.note {
            "From all replications, in slices of " (figures::duration(profile.length, model))
            @if let Some(fold) = profile.fold {
                ", folded onto a cycle of " (figures::duration(fold as f64 * profile.length, model))
            }
            ". A wait belongs to the slice in which it began."
            @if last.replications > 1 {
                " Bands are " (short(100.0 * model.plan.confidence)) "% intervals of the mean."
            }
        }
        div.figures { @for plot in &plots { (plot) } }
        @for place in strain.top(MOST_PLACES) {
            div.figures.small { @for plot in of_place(place) { (plot) } }
        }
        (left_out(MOST_MEASURES, model.outputs.measures.len(), "measures"))
        (left_out(MOST_PLACES, strain.places(), "nodes and pools, the hardest worked"))
    };
    (!last.profile.is_empty()).then_some(Section { id: "profile", title: "By the clock", body })
}
