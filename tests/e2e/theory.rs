//! Networks whose answers queueing theory knows. Each formula is worked out here.

use qsim::{Model, Results};

/// The network's results, with 99.99% intervals so that no test hangs on its seed.
fn run(declarations: &str, network: &str, until: u32) -> Results {
    let text = format!(
        "{declarations}\nnetwork theory {{\n{network}\n}}
        run {{ until = {until}, warmup = {}, replications = 20, confidence = 0.9999 }}",
        until / 20
    );
    Model::parse(&text).unwrap().run().unwrap()
}

/// The interval holds the truth, and is narrow enough for that to mean something.
#[track_caller]
fn agrees(results: &Results, name: &str, truth: f64) {
    let (low, high) = results.get(name).and_then(|found| found.interval).expect(name);
    assert!(low <= truth && truth <= high, "{name} is {low} to {high}, not {truth}");
    assert!(high - low < 0.2 * truth, "{name} is too vague: {low} to {high}");
}

/// The stationary chances of a birth-and-death chain on `0..=last`.
fn chain(last: u32, up: impl Fn(f64) -> f64, down: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut weights = vec![1.0];
    for n in (0..last).map(f64::from) {
        weights.push(weights[n as usize] * up(n) / down(n + 1.0));
    }
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

fn mean(chances: &[f64], of: impl Fn(f64) -> f64) -> f64 {
    chances.iter().zip(0..).map(|(chance, n)| chance * of(f64::from(n))).sum()
}

/// By the midpoint rule.
fn integral(to: f64, f: impl Fn(f64) -> f64) -> f64 {
    (0..2000).map(|i| f((f64::from(i) + 0.5) * to / 2000.0) * to / 2000.0).sum()
}

#[test]
fn m_m_c_follows_erlang_c() {
    let results = run(
        "measure waits = share of waiting_time > 0",
        "node a { arrival_rate = 2, servers = 3, service = exponential(mean: 1) }",
        10_000,
    );
    let chances = chain(300, |_| 2.0, |n| n.min(3.0));
    let waits: f64 = chances[3..].iter().sum();
    agrees(&results, "waits", waits);
    agrees(&results, "a.waiting_time.mean", waits);
    agrees(&results, "a.waiting_time.p95", (waits / 0.05).ln());
    agrees(&results, "a.count.mean", mean(&chances, |n| n));
    agrees(&results, "a.utilisation", 2.0 / 3.0);
    agrees(&results, "a.throughput", 2.0);
}

#[test]
fn m_g_1_follows_pollaczek_and_khinchine() {
    for (service, variance) in
        [("1", 0.0), ("uniform(0, 2)", 1.0 / 3.0), ("lognormal(mean: 1, sd: 0.8)", 0.64)]
    {
        let results =
            run("", &format!("node a {{ arrival_rate = 0.6, service = {service} }}"), 30_000);
        agrees(&results, "a.waiting_time.mean", 0.6 * (1.0 + variance) / 2.0 / 0.4);
    }
}

#[test]
fn impatience_and_a_waiting_room_follow_their_chain() {
    let results = run(
        "measure gave_up = a.reneged / a.arrived\nmeasure shut_out = a.rejected / a.arrived",
        "node a { arrival_rate = 3, servers = 2, service = exponential(mean: 1)
                  patience = exponential(mean: 2), waiting_room = 4 }",
        5000,
    );
    let chances = chain(6, |_| 3.0, |n| n.min(2.0) + (n - 2.0).max(0.0) / 2.0);
    agrees(&results, "shut_out", chances[6]);
    agrees(&results, "gave_up", mean(&chances, |n| (n - 2.0).max(0.0) / 2.0) / 3.0);
}

#[test]
fn a_jackson_network_is_its_nodes_apart() {
    let results = run(
        "",
        "node a { arrival_rate = 1, service = exponential(rate: 2.5), next = b }
         node b { service = exponential(rate: 2), next = random { 0.25 => a, else => exit } }",
        10_000,
    );
    let counts = [2.5, 2.0].map(|rate| (4.0 / 3.0) / (rate - 4.0 / 3.0));
    agrees(&results, "a.count.mean", counts[0]);
    agrees(&results, "b.count.mean", counts[1]);
    agrees(&results, "system.sojourn_time.mean", counts[0] + counts[1]);
}

#[test]
fn sharing_cares_only_for_the_mean_of_the_work() {
    for service in ["1", "exponential(mean: 1)", "gamma(mean: 1, sd: 1.3)"] {
        let node = "node a { arrival_rate = 1.2, servers = 2, discipline = sharing";
        let results = run("", &format!("{node}, service = {service} }}"), 10_000);
        agrees(&results, "a.count.mean", mean(&chain(300, |_| 1.2, |n| n.min(2.0)), |n| n));
        assert_eq!(results.get("a.waiting_time.max").unwrap().value, Some(0.0));
    }
}

#[test]
fn priorities_follow_cobham() {
    let classes = "class high { priority = 1 }\nclass low { priority = 2 }";
    let node = "node a { arrival_rate for high = 0.3, arrival_rate for low = 0.3
                         service = exponential(mean: 1)";
    let results = run(classes, &format!("{node} }}"), 30_000);
    agrees(&results, "a.high.waiting_time.mean", 0.6 / 0.7);
    agrees(&results, "a.low.waiting_time.mean", 0.6 / 0.7 / 0.4);
    let results = run(classes, &format!("{node}, preempt = resume }}"), 30_000);
    agrees(&results, "a.high.sojourn_time.mean", 1.0 / 0.7);
    agrees(&results, "a.low.sojourn_time.mean", 1.0 / 0.7 + 0.6 / 0.7 / 0.4);
}

#[test]
fn a_closed_network_follows_mean_value_analysis() {
    let results = run(
        "",
        "node think { initial = 6, servers = inf, service = uniform(0, 8), next = cpu }
         node cpu { discipline = sharing, service = 0.4, next = random { 0.5 => disk, else => think } }
         node disk { service = exponential(mean: 0.7), next = cpu }",
        5000,
    );
    let (demands, mut counts, mut throughput) = ([0.8, 0.7], [0.0; 2], 0.0);
    for population in 1..=6 {
        let times = [0, 1].map(|node| demands[node] * (1.0 + counts[node]));
        throughput = f64::from(population) / (4.0 + times[0] + times[1]);
        counts = times.map(|time| throughput * time);
    }
    agrees(&results, "think.throughput", throughput);
    agrees(&results, "cpu.count.mean", counts[0]);
    agrees(&results, "disk.count.mean", counts[1]);
}

#[test]
fn machines_and_their_repairers_follow_their_chain() {
    let results = run(
        "",
        "pool fitters { servers = 2 }
         node running { initial = 7, servers = inf, service = exponential(mean: 4), next = broken }
         node broken { uses = fitters, service = exponential(mean: 1), next = running }",
        5000,
    );
    let chances = chain(7, |n| (7.0 - n) / 4.0, |n| n.min(2.0));
    agrees(&results, "broken.count.mean", mean(&chances, |n| n));
    agrees(&results, "fitters.utilisation", mean(&chances, |n| n.min(2.0)) / 2.0);
}

#[test]
fn a_server_that_fails_is_down_for_its_share() {
    let results = run(
        "",
        "node a { arrival_rate = 0.4, service = exponential(mean: 1)
                  uptime = exponential(mean: 4), repair = exponential(mean: 1) }",
        30_000,
    );
    agrees(&results, "a.down.mean", 0.2);
    agrees(&results, "a.time_interrupted.mean", 0.25);
    // A newcomer stays 1.25 for itself and for each one it finds, and 1 more if the server is down.
    agrees(&results, "a.sojourn_time.mean", (1.25 + 0.2) / (1.0 - 0.4 * 1.25));
}

#[test]
fn two_branches_follow_flatto_and_hahn() {
    let results = run(
        "",
        "source jobs { arrival_rate = 0.5, next = fork([a, b], join: exit) }
         node a { service = exponential(mean: 1) }
         node b { service = exponential(mean: 1) }",
        20_000,
    );
    agrees(&results, "system.sojourn_time.mean", (12.0 - 0.5) / 8.0 / (1.0 - 0.5));
}

#[test]
fn size_based_orders_follow_phipps_and_schrage() {
    let rate = 0.7;
    let density = |x: f64| (-x).exp();
    let load_below = |x: f64| rate * (1.0 - (1.0 + x) * (-x).exp());
    let node = "node a { arrival_rate = 0.7, service = exponential(mean: 1), discipline =";
    let sjf = integral(30.0, |x| density(x) * rate / (1.0 - load_below(x)).powi(2));
    agrees(&run("", &format!("{node} sjf }}"), 20_000), "a.waiting_time.mean", sjf);
    let srpt = integral(30.0, |x| {
        let residence = density(x) / (1.0 - load_below(x));
        residence + density(x) * load_below(x) / (1.0 - load_below(x)).powi(2)
    });
    agrees(&run("", &format!("{node} srpt }}"), 20_000), "a.sojourn_time.mean", srpt);
}

#[test]
fn every_draw_has_its_mean_and_deviation() {
    let half_normal = (2.0 / std::f64::consts::PI).sqrt();
    let gamma_of_one_and_a_half = std::f64::consts::PI.sqrt() / 2.0;
    for (draw, mean, variance) in [
        ("exponential(rate: 4)", 0.25, 0.0625),
        ("exponential(mean: 4)", 4.0, 16.0),
        ("uniform(1, 4)", 2.5, 0.75),
        ("triangular(1, 2, 6)", 3.0, 21.0 / 18.0),
        ("beta(2, 6)", 0.25, 12.0 / 64.0 / 9.0),
        ("normal(mean: 5, sd: 2)", 5.0, 4.0),
        ("normal(mean: 0, sd: 1, above: 0)", half_normal, 1.0 - half_normal * half_normal),
        ("exponential(mean: 1, above: 30)", 31.0, 1.0),
        ("uniform(0, 10, above: 2, below: 5)", 3.5, 0.75),
        ("lognormal(mean: 3, sd: 1)", 3.0, 1.0),
        ("lognormal(mu: 1, sigma: 0.5)", 1.125f64.exp(), 2.25f64.exp() * 0.25f64.exp_m1()),
        ("gamma(shape: 3, scale: 2)", 6.0, 12.0),
        ("gamma(shape: 0.5, rate: 2)", 0.25, 0.125),
        ("gamma(mean: 3, sd: 2)", 3.0, 4.0),
        ("erlang(phases: 3, rate: 2)", 1.5, 0.75),
        ("erlang(phases: 4, mean: 2)", 2.0, 1.0),
        (
            "weibull(shape: 2, scale: 3)",
            3.0 * gamma_of_one_and_a_half,
            9.0 * (1.0 - gamma_of_one_and_a_half.powi(2)),
        ),
        ("pareto(shape: 9, scale: 2)", 2.25, 36.0 / 64.0 / 7.0),
        ("coxian(rates: [1, 2], exits: [0.5, 1])", 1.25, 1.1875),
        ("phase_type(initial: [1, 0], generator: [[-1, 0.5], [0, -2]])", 1.25, 1.1875),
        ("poisson(mean: 3)", 3.0, 3.0),
        ("binomial(n: 10, p: 0.3)", 3.0, 2.1),
        ("geometric(p: 0.25)", 4.0, 12.0),
        ("1 * chance(0.2)", 0.2, 0.16),
        ("pick([1, 2, 6])", 3.0, 14.0 / 3.0),
        ("pick([1, 5], weights: [3, 1])", 2.0, 3.0),
        ("random { 0.75 => 1, else => 5 }", 2.0, 3.0),
        ("exponential(mean: 1) + exponential(mean: 1)", 2.0, 2.0),
    ] {
        let until = if draw.contains("above: 30") { 800 } else { 3000 };
        let results = run(
            &format!("attribute x = {draw}\nmeasure m = mean of x\nmeasure s = sd of x"),
            "node a { interarrival = 1, service = 0 }",
            until,
        );
        println!("{draw}");
        agrees(&results, "m", mean);
        agrees(&results, "s", variance.sqrt());
    }
}
