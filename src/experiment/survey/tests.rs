//! The survey against the results of the replication that it watches.

use super::*;
use crate::engine::tests::{generate, model};
use crate::model::{Level, Metric, PlaceKind, Quantity, Stat};

fn surveyed(mut model: Model, replications: u64) -> Option<(Results, Survey)> {
    model.plan.replications = replications;
    let (control, places) = (Control::new(1, 400), model.stations());
    let results = crate::experiment::run(model, &control, None).ok()?;
    let survey = survey(&results, places, &control).unwrap();
    Some((results, survey))
}

fn total(survey: &Survey, is_counted: impl Fn(&Flow) -> bool) -> f64 {
    survey.flows.iter().filter(|flow| is_counted(flow)).map(|flow| flow.count as f64).sum()
}

/// Each flow as `from > to count`.
fn flows(text: &str) -> Vec<String> {
    let (results, survey) = surveyed(model(text).unwrap(), 1).unwrap();
    let place = |place: u32| &results.model.place(place).name;
    let name = |stop: Stop| match stop {
        Stop::Place(own) => place(own).clone(),
        Stop::Fork(own) => format!("fork {}", place(own)),
        Stop::Join(own) => format!("join {}", place(own)),
        open => format!("{open:?}"),
    };
    let show = |flow: &Flow| format!("{} > {} {}", name(flow.from), name(flow.to), flow.count);
    let mut flows: Vec<String> = survey.flows.iter().map(show).collect();
    flows.sort();
    flows
}

#[test]
fn flows_and_waits_add_up_to_the_results_in_generated_networks() {
    let mut checked = 0;
    for seed in 0..250 {
        let text = generate::network(seed);
        let Ok(mut model) = model(&text) else { continue };
        // Results go by a visit's arrival and flows by its end, so they agree only with no edges.
        (model.plan.warmup, model.plan.cooldown) = (0.0, 0.0);
        let Some((results, survey)) = surveyed(model, 1) else { continue };
        let (model, system) = (&results.model, results.model.system());
        let result = |place: u32, metric: Metric| results.get(place, metric).value.unwrap_or(0.0);
        let same = |found: f64, wanted: f64, what: &str| {
            assert_eq!(found, wanted, "{what} with seed {seed}: {text}\n{:?}", survey.flows)
        };
        for (&place, waits) in survey.places.iter().zip(&survey.waits) {
            let (here, arrived) = (Stop::Place(place), result(place, Metric::Arrived));
            let left = arrived - result(place, Metric::Ended(Ending::Incomplete));
            same(total(&survey, |flow| flow.to == here), arrived, "arrivals");
            same(total(&survey, |flow| flow.from == here), left, "departures");
            let binned = waits.at_once + waits.bins.iter().sum::<u64>() + waits.beyond;
            same(binned as f64, result(place, Metric::Ended(Ending::Service)), "the served");
            same(waits.longest, result(place, Metric::Time(Quantity::Waiting, Stat::Max)), "waits");
        }
        let is_entry = |flow: &Flow| match flow.from {
            Stop::Place(place) => model.place(place).kind == PlaceKind::Source,
            stop => stop == Stop::Outside,
        };
        same(total(&survey, is_entry), result(system, Metric::Arrived), "entries");
        let exits = total(&survey, |flow| flow.to == Stop::Exit);
        same(exits, result(system, Metric::Completed), "exits");
        checked += 1;
    }
    assert!(checked > 100, "only {checked} networks ran");
}

#[test]
fn copies_meet_at_their_join_whether_sent_there_or_to_the_exit() {
    let found = flows(
        "network n {
           source door { arrival_times = [0, 10, 20], next = fork([a, b], join: c) }
           node a { service = 1, next = c }
           node b { service = 2 }
           node c { arrival_times = [5], service = 1 }
         }
         run { until = inf }",
    );
    let wanted = "Outside > c 1, a > join door 3, b > join door 3, c > Exit 4, door > fork door 3, \
                  fork door > a 3, fork door > b 3, join door > c 3";
    assert_eq!(found.join(", "), wanted);
}

#[test]
fn only_the_window_is_counted_and_an_array_is_one_stop() {
    let found = flows(
        "network n {
           node a { interarrival = 1, service = 0.25, next = cycle([lane[1], lane[2], lost]) }
           node lane[2] { service = 0.25 }
         }
         run { until = 40, warmup = 10 }",
    );
    assert_eq!(found, ["Outside > a 30", "a > Lost 10", "a > lane 20", "lane > Exit 20"]);
}

#[test]
fn readings_do_not_keep_time_with_constant_gaps() {
    // Evenly spaced readings would all fall at one moment of the cycle here.
    let text = format!(
        "network n {{ node a {{ interarrival = 1, arrival_batch = 2, service = 0.25 }} }}
         run {{ until = {} }}",
        336 * READINGS
    );
    let (results, survey) = surveyed(model(&text).unwrap(), 1).unwrap();
    let steps = &survey.whole_run.unwrap().levels[0];
    let mean = |read: fn(&Levels) -> f64| steps.iter().map(read).sum::<f64>() / steps.len() as f64;
    for (level, found) in [(Level::Queue, mean(|l| l.queue)), (Level::Busy, mean(|l| l.busy))] {
        let wanted = results.get(0, Metric::Level(level, Stat::Mean)).value.unwrap();
        assert!((found - wanted).abs() < 0.002, "{found} for {wanted}");
    }
    assert_eq!((steps.len(), mean(|l| l.servers), mean(|l| l.peak)), (336, 1.0, 1.0));
}

#[test]
fn short_replications_are_pooled_and_long_ones_are_not() {
    let of = |until: u64, replications: u64| {
        let text = format!(
            "network n {{ node a {{ arrival_rate = 1, service = 0.5 }} }}\nrun {{ until = {until} }}"
        );
        surveyed(model(&text).unwrap(), replications).unwrap()
    };
    let (results, survey) = of(20, 50);
    let sum = |metric| (50.0 * results.get(0, metric).value.unwrap()).round();
    assert_eq!((survey.replications, survey.window), (50, 1000.0));
    assert_eq!(total(&survey, |flow| flow.from == Stop::Outside), sum(Metric::Arrived));
    assert_eq!(survey.waits[0].served as f64, sum(Metric::Ended(Ending::Service)));
    assert_eq!(of(BUDGET / 3, 2).1.replications, 1);
}

#[test]
fn a_bin_holds_its_upper_end() {
    // They wait 0, 0.1, 0.2 and so on, up to 2.9.
    let text = "network n { node a { initial = 30, service = 0.1 } }\nrun { until = inf }";
    let waits = &surveyed(model(text).unwrap(), 1).unwrap().1.waits[0];
    assert_eq!(
        (waits.at_once, waits.width, &waits.bins[..], waits.beyond),
        (1, 0.1, &[1; 29][..], 0)
    );
}
