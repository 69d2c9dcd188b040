//! Intervals against known truths, over many seeds.
//!
//! Of 400 true 95% intervals, fewer than 363 or more than 394 cover once in some thousands of tries.

use crate::harness::*;
use qsim::Model;
use serde_json::Value;

const NOMINAL: std::ops::RangeInclusive<usize> = 363..=394;

/// For each of 400 seeds, the interval of a result.
fn intervals(model: &str, name: &str) -> Vec<(f64, f64)> {
    let mut model = Model::parse(model).unwrap();
    let interval = |seed: u32| {
        model.set("seed", seed).unwrap();
        model.run().unwrap().get(name).unwrap().interval.unwrap()
    };
    (0..400).map(interval).collect()
}

#[track_caller]
fn covers(intervals: &[(f64, f64)], truth: f64) {
    let covering = intervals.iter().filter(|(low, high)| *low <= truth && truth <= *high).count();
    assert!(NOMINAL.contains(&covering), "{covering} of {} cover {truth}", intervals.len());
}

#[test]
fn intervals_cover_the_truth_95_times_in_100() {
    let model = "network m { node a { arrival_rate = 1, service = exponential(mean: 0.4) } }
        run { until = 300, warmup = 15 }";
    covers(&intervals(model, "a.count.mean"), 0.4 / 0.6);
}

#[test]
fn precision_is_met_and_keeps_its_coverage() {
    let model = "network m { node a { arrival_rate = 1, servers = inf, service = uniform(0, 2) } }
        run { until = 52, warmup = 2, precision = 0.06 }
        measure present = a.count.mean";
    let found = intervals(model, "present");
    covers(&found, 1.0);
    assert!(found.iter().all(|(low, high)| (high - low) / (high + low) <= 0.06));
    let on = |threads| json_of("run", model, &["--precision", "0.02", "--threads", threads]);
    assert!(on("1")["replications"].as_u64().unwrap() > 100);
    assert_eq!(on("1"), on("2"));
}

#[test]
fn precision_says_when_it_gives_up() {
    let model = "network m { node a { arrival_rate = 1, service = uniform(0, 1) } }
        run { until = 50, precision = 0.0001, max_replications = 30 }";
    let json = json_of("run", model, &[]);
    assert_eq!(json["replications"], 30);
    assert!(json["warnings"].to_string().contains("gave up after 30"));
}

/// A shift of `n` customers, each of whom takes `n` on average, makes long shifts count for more.
#[test]
fn ratio_covers_the_pooled_truth_where_a_mean_of_means_misses_it() {
    let model = "var n = pick([1, 2, 3, 4])
        network m { node a { initial = n, servers = inf, service = n * uniform(0.5, 1.5) } }
        run { until = inf, replications = 60 }
        measure pooled = ratio(sum of service_time, count of records)";
    covers(&intervals(model, "pooled"), 30.0 / 10.0);
    let json = json_of("run", model, &["--replications", "2000"]);
    assert!(estimate(&json, "a.service_time.mean")[2] < 2.7);
}

#[test]
fn paired_intervals_cover_the_difference_and_are_far_narrower() {
    let model = "param work = 0.4
        network m { node a { arrival_rate = 1, service = exponential(mean: work) } }
        run { until = 300, warmup = 15 }";
    let (mut paired, mut widths) = (Vec::new(), [0.0; 2]);
    for seed in 0..400 {
        let flags = ["--set", "work=0.42", "--seed", &seed.to_string(), "--threads", "1"];
        let [_, low, high] = estimate(&json_of("compare", model, &flags), "a.count.mean");
        paired.push((low, high));
        widths[0] += high - low;
    }
    widths[1] = intervals(model, "a.count.mean").iter().map(|(low, high)| high - low).sum();
    covers(&paired, 0.42 / 0.58 - 0.4 / 0.6);
    assert!(widths[0] < widths[1] * 2f64.sqrt() / 5.0, "{widths:?}");
}

#[test]
fn auto_warmup_removes_the_bias_of_a_slow_start() {
    let model = "network m {
          node a { arrival_rate = 4, servers = inf, service = exponential(mean: 25) }
        }
        run { until = 600, replications = 20 }";
    let mut errors = [0.0; 2];
    for seed in 0..10 {
        for (error, warmup) in errors.iter_mut().zip(["0", "auto"]) {
            let json = json_of("run", model, &["--warmup", warmup, "--seed", &seed.to_string()]);
            *error += (estimate(&json, "a.count.mean")[0] - 100.0) / 10.0;
            let chosen = json["warmup"].as_f64().unwrap();
            assert!(warmup == "0" || (50.0..=300.0).contains(&chosen), "{chosen}");
        }
    }
    assert!(errors[0] < -3.5 && errors[1].abs() < 0.8, "{errors:?}");
}

/// With a rate of 20 + 15 sin(wt) and services of mean 1, the count is 20 + 15 (sin wt − w cos wt) / (1 + w²).
#[test]
fn a_profile_follows_the_exact_curve() {
    let model = "network m {
          node a {
            arrival_rate = 20 + 15 * sin(2 * pi * t / 12)
            servers = inf
            service = exponential(mean: 1)
          }
        }
        run { until = 252, warmup = 12, profile = 1, profile_period = 12, confidence = 0.9999, replications = 20 }";
    let w = std::f64::consts::TAU / 12.0;
    let count_to = |t: f64| 20.0 * t - 15.0 * ((w * t).cos() / w + (w * t).sin()) / (1.0 + w * w);
    let arrivals_to = |t: f64| 20.0 * t - 15.0 * (w * t).cos() / w;
    let json = json_of("run", model, &[]);
    let slices: &Vec<Value> = json["profile"].as_array().unwrap();
    assert_eq!(slices.len(), 12);
    for slice in slices {
        let [from, to] = ["from", "to"].map(|end| slice[end].as_f64().unwrap());
        for (name, truth) in [
            ("a.count.mean", count_to(to) - count_to(from)),
            ("a.arrived", 20.0 * (arrivals_to(to) - arrivals_to(from))),
        ] {
            let [_, low, high] = estimate(slice, name);
            assert!(low < truth && truth < high, "{name} from {from}: {low} {truth} {high}");
            assert!(high - low < 0.35 * truth);
        }
    }
}

#[test]
fn a_whole_journey_counts_in_the_slice_where_it_began() {
    let model = "network m {
          node a { arrival_times = [1, 4, 6], service = 2, next = b }
          node b { service = 3 }
        }
        run { until = 10, profile = 5, cooldown = inf, replications = 2 }";
    let json = json_of("run", model, &[]);
    // They leave at 6, 9 and 12.
    let means =
        [0, 1].map(|slice| estimate(&json["profile"][slice], "system.sojourn_time.mean")[0]);
    assert_eq!(means, [5.0, 6.0]);
}

#[test]
fn a_formula_over_ratios_covers_its_truth() {
    let model = "var n = pick([1, 2, 3, 4])
        network m { node a { initial = n, servers = inf, service = n * uniform(0.5, 1.5) } }
        run { until = inf, replications = 60 }
        measure pooled = ratio(sum of service_time, count of records)
        measure inverse = 1 / pooled
        measure mixed = inverse * inverse * a.arrived";
    covers(&intervals(model, "inverse"), 1.0 / 3.0);
    covers(&intervals(model, "mixed"), 2.5 / 9.0);
    let json = json_of("run", model, &[]);
    assert!((estimate(&json, "pooled")[0] * estimate(&json, "inverse")[0] - 1.0).abs() < 1e-12);
}

/// A replication in which nobody comes has no mean.
#[test]
fn a_difference_covers_its_truth_where_one_side_is_often_absent() {
    let model = "param often = 0.4
        var luck = uniform(0, 1)
        network m { node a { initial = if luck < often then 1 else 0, service = luck } }
        run { until = 2, replications = 80 }";
    let interval = |seed: u32| {
        let flags = ["--set", "often=0.8", "--seed", &seed.to_string(), "--threads", "1"];
        let [_, low, high] = estimate(&json_of("compare", model, &flags), "a.service_time.mean");
        (low, high)
    };
    covers(&(0..400).map(interval).collect::<Vec<_>>(), 0.2);
}

#[test]
fn random_order_is_fair_to_the_classes_of_a_pooled_node() {
    let model = "class x\nclass y
        network m {
          pool staff { servers = 1 }
          node a {
            arrival_rate = 0.8, class = random { 0.8 => x, else => y }
            service = exponential(mean: 1), uses = staff, discipline = siro
          }
        }
        run { until = 10000, confidence = 0.999 }
        measure gap = a.x.waiting_time.mean - a.y.waiting_time.mean";
    let [_, low, high] = estimate(&json_of("run", model, &[]), "gap");
    assert!(low < 0.0 && 0.0 < high && high - low < 1.0, "{low} {high}");
}
