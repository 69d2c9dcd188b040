//! The pictures of watched replications: how waits are spread, and queues and staffing over time.

use super::axis::Axis;
use super::blocks::{Section, figure, left_out, percent, with_unit};
use super::chart::Chart;
use super::strain::Strain;
use super::watched;
use crate::experiment::{Levels, READINGS, Results, Survey, Timeline, Waits};
use crate::model::{Dimension, Model, PlaceKind, Staffing, rounded, short};
use crate::report::figures;
use maud::{Markup, html};

fn time(value: f64, model: &Model) -> String {
    format!("{} {}", rounded(value, 3), figures::unit(Dimension::TIME, model)).trim_end().to_owned()
}

fn histogram(name: &str, waits: &Waits, model: &Model) -> Markup {
    let share = |count: u64| count as f64 / waits.served as f64;
    let mut counts = [&waits.bins[..], &[waits.beyond]].concat();
    counts.truncate(counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1));
    let title = with_unit("wait", Dimension::TIME, model);
    let mut chart = Chart::new(
        Axis::between(&title, 0.0, counts.len().max(4) as f64 * waits.width, 0.0),
        Axis::of_shares("share of those served", counts.iter().map(|&count| share(count))),
    );
    for (bin, &count) in counts.iter().enumerate().filter(|bin| *bin.1 > 0) {
        let (from, to) = (bin as f64 * waits.width, (bin + 1) as f64 * waits.width);
        let (class, range) = if bin == waits.bins.len() {
            chart.name("bar s2", &format!("over {}", time(from, model)));
            ("s2", format!("over {}", time(from, model)))
        } else {
            ("s1", format!("{} to {}", short(from), time(to, model)))
        };
        chart.bar(class, (from, to), share(count), &format!("{range}: {count}"));
    }
    let note = format!(
        "Of {} served, {} did not wait. The longest wait was {}.",
        waits.served,
        percent(share(waits.at_once)),
        time(waits.longest, model)
    );
    figure(name, &note, chart.draw(150))
}

pub(super) fn waits(results: &Results, strain: &Strain, survey: &Survey) -> Option<Section> {
    let model = &results.model;
    let names = survey.places.iter().map(|&place| model.place(place).name.as_str());
    let (slow, prompt): (Vec<_>, Vec<_>) = (names.zip(&survey.waits))
        .filter(|(_, waits)| waits.served > 0)
        .partition(|(_, waits)| waits.longest > 0.0);
    let prompt: Vec<&str> = prompt.into_iter().map(|entry| entry.0).collect();
    let body = html! {
        p.note {
            "From " (watched(survey, results))
            ". The bars are those who waited and were then served."
            @if !prompt.is_empty() { " None of the served waited at " (prompt.join(", ")) "." }
        }
        div.figures { @for (name, waits) in &slow { (histogram(name, waits, model)) } }
        (left_out(survey.places.len(), strain.places(), "nodes and pools, the hardest worked"))
    };
    (!slow.is_empty()).then_some(Section { id: "waits", title: "Waits", body })
}

/// A place's queue, above its servers.
fn panels(place: u32, levels: &[Levels], timeline: &Timeline, model: &Model) -> Markup {
    let column = |read: fn(&Levels) -> f64| levels.iter().map(read).collect::<Vec<f64>>();
    let (peak, busy, servers) = (column(|l| l.peak), column(|l| l.busy), column(|l| l.servers));
    let clock = (timeline.from, timeline.step);
    let plot = |title: &str, values: Vec<f64>| {
        let mut y = Axis::around(title, values.into_iter().chain([0.0, 1.0]));
        y.ticks.retain(|tick| tick.0.fract() == 0.0);
        Chart::new(Axis::of_time(timeline.from, timeline.to, model), y)
    };
    let draw = |mut chart: Chart| {
        if model.plan.warmup > timeline.from {
            chart.shade(model.plan.warmup);
            chart.name("shade", "warm-up");
        }
        chart.draw(96)
    };
    let queue = peak.iter().any(|&peak| peak > 0.0).then(|| {
        let mut chart = plot("customers waiting", peak.clone());
        chart.steps("area faint s2", clock, &peak);
        chart.steps("area s2", clock, &column(|levels| levels.queue));
        chart.name("area s2", "mean");
        chart.name("area faint s2", "highest");
        draw(chart)
    });
    let mut staff = plot("servers", [&busy[..], &servers].concat());
    staff.steps("area faint s1", clock, &busy);
    staff.name("area faint s1", "busy");
    let has_slots = matches!(model.spec_of(place).staffing, Staffing::Slots { .. });
    if !has_slots && servers.iter().any(|servers| servers.is_finite()) {
        staff.steps("line duty", clock, &servers);
        staff.name("line duty", "on duty");
    }
    let note = match (&model.place(place).kind, &queue) {
        (PlaceKind::Pool, _) => "A pool. Its customers wait at the nodes that use it.".to_owned(),
        (PlaceKind::Array(members), _) => format!("All {} together.", members.len()),
        (_, None) => "No queue at any reading.".to_owned(),
        _ => String::new(),
    };
    let body = html! { @if let Some(queue) = queue { (queue) } (draw(staff)) };
    figure(&model.place(place).name, &note, body)
}

pub(super) fn levels(results: &Results, strain: &Strain, survey: &Survey) -> Option<Section> {
    let (model, places) = (&results.model, &survey.places);
    let whole_run = survey.whole_run.as_ref()?;
    let figures = |timeline: &Timeline| {
        html! {
            p.note {
                "From replication 1 alone. Each step covers " (time(timeline.step, model))
                ", and is the mean or the highest of " (READINGS) " readings."
            }
            div.figures {
                @for (&place, levels) in places.iter().zip(&timeline.levels) {
                    (panels(place, levels, timeline, model))
                }
            }
        }
    };
    let body = html! {
        @if let Some(close_up) = &survey.close_up {
            h3 { "A close-up of " (figures::duration(close_up.to - close_up.from, model)) }
            (figures(close_up))
            h3 { "The whole run" }
        }
        (figures(whole_run))
        (left_out(survey.places.len(), strain.places(), "nodes and pools, the hardest worked"))
    };
    Some(Section { id: "time", title: "Queues and staffing", body })
}
