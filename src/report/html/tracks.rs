//! Tracks in; out, for each, the share of the time that it spent at each value.

use super::axis::{Axis, extent};
use super::blocks::{Section, clipped, figure, left_out, with_unit};
use super::chart::{Chart, along};
use crate::experiment::{Results, TrackResult, round_step};
use crate::model::{Dimension, Model, Track, Type, rounded, short};
use crate::report::figures;
use maud::{Markup, html};
use std::collections::BTreeMap;

const MOST_TRACKS: usize = 24;
const MOST_BARS: f64 = 60.0;
const MOST_STATES: usize = 12;

fn percentage(share: f64) -> String {
    if share < 5e-5 { "<0.01%".to_owned() } else { rounded(100.0 * share, 3) + "%" }
}

/// A bar for each whole number, or else for each of some equal ranges.
fn bars(
    track: &Track,
    states: &TrackResult,
    dimension: Dimension,
    model: &Model,
) -> Option<Markup> {
    let values = states.iter().map(|state| state.0[0]);
    let (low, high) = extent(values.clone())?;
    let can_plot = |value: f64| value.abs() < 1e15;
    (values.clone().all(can_plot) && high - low > 1e-9 * high.abs().max(1e-9)).then_some(())?;
    let least = if values.clone().all(|value| value.fract() == 0.0) { 1.0 } else { 0.0 };
    let width = round_step(((high - low) / MOST_BARS).max(least));
    let mut bins = BTreeMap::new();
    for (state, share) in states {
        *bins.entry((state[0] / width + 1e-9).floor() as i64).or_insert(0.0) += share;
    }
    let span =
        |bin: i64| (bin as f64 * width - least / 2.0, (bin + 1) as f64 * width - least / 2.0);
    let (from, to) = (span(*bins.keys().next()?).0, span(*bins.keys().last()?).1);
    let mut chart = Chart::new(
        Axis::between(&with_unit(&track.name, dimension, model), from, to, least),
        Axis::of_shares("share of the time", bins.values().copied()),
    );
    for (bin, share) in bins {
        let start = short(bin as f64 * width);
        let from = if width == least { "" } else { "from " };
        chart.bar("s1", span(bin), share, &format!("{from}{start}: {}", percentage(share)));
    }
    Some(chart.draw(150))
}

/// The commonest states, each with a bar beside it.
fn ranking(track: &Track, states: &TrackResult, model: &Model) -> Markup {
    let mut ranked: Vec<_> = states.iter().collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    let rest = ranked.split_off(ranked.len().min(MOST_STATES));
    let name = |state: &[f64]| clipped(&figures::state(state, &track.ty, model), 40);
    let mut rows: Vec<_> = ranked.iter().map(|state| (name(&state.0), state.1)).collect();
    if !rest.is_empty() {
        rows.push((format!("{} others", rest.len()), rest.iter().map(|state| state.1).sum()));
    }
    let most = rows.iter().map(|row| row.1).fold(f64::MIN_POSITIVE, f64::max);
    html! {
        table.ranking {
            thead { tr { th.name { "value" } th.name colspan="2" { "share of the time" } } }
            tbody { @for (name, share) in rows {
                tr {
                    th.name { (name) }
                    td { (percentage(share)) }
                    td { svg width="100%" height="12" aria-hidden="true" {
                        rect.bar.s1 width=(along(share / most)) height="12" {}
                    } }
                }
            } }
        }
    }
}

pub(super) fn section(results: &Results) -> Option<Section> {
    let model = &results.model;
    let picture = |(track, states): (&Track, &TrackResult)| {
        let extras = model.outputs.extras.iter().zip(&results.whole.extras);
        let facts = extras.filter_map(|(extra, value)| {
            let stat = extra.name.strip_prefix(&track.name)?.strip_prefix('.')?;
            Some(format!("{stat} {}", figures::quantity(value, extra.dimension, model)))
        });
        let plot = match track.ty {
            Type::Number(dimension) => bars(track, states, dimension, model),
            _ => None,
        };
        let body = plot.unwrap_or_else(|| ranking(track, states, model));
        figure(&track.name, &facts.collect::<Vec<_>>().join(", "), body)
    };
    let tracks = model.outputs.tracks.iter().zip(&results.tracks);
    let body = html! {
        p.note { "From all replications. A max is that of a typical replication." }
        div.figures { @for track in tracks.take(MOST_TRACKS) { (picture(track)) } }
        (left_out(MOST_TRACKS, results.tracks.len(), "tracks"))
    };
    (!results.tracks.is_empty()).then_some(Section { id: "tracks", title: "Tracks", body })
}
