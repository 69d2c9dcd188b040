//! Small networks made from all the features at random. Times are whole numbers, so ties are common.

use crate::model::{Rng, seeded};
use rand::RngExt;

struct Generator {
    rng: Rng,
    nodes: Vec<String>,
    classes: bool,
    pools: bool,
    is_single_stage: bool,
    /// How likely each feature is, from 0 to 1. Some networks are plain and some have everything.
    richness: f64,
}

const CLASS: &str = "pick([a, b, c])";
const RECOVERIES: [&str; 4] = ["resume", "restart", "resample", "reroute"];

impl Generator {
    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.rng.random_range(0..options.len())]
    }

    fn has(&mut self, weight: f64) -> bool {
        self.rng.random_bool(weight * self.richness)
    }

    fn time(&mut self) -> &'static str {
        self.pick(&[
            "1",
            "2",
            "3",
            "pick([1, 2, 5])",
            "pick([0, 1, 2])",
            "cycle([4, 0, 1])",
            "pick([1, 7])",
            "ceil(exponential(mean: 1 + here.queue / 4))",
        ])
    }

    fn node(&mut self) -> String {
        self.nodes[self.rng.random_range(0..self.nodes.len())].clone()
    }

    /// Always with a chance of leaving, so that no loop takes for ever.
    fn way(&mut self) -> String {
        let (a, b) = (self.node(), self.node());
        let out = self.pick(&["exit", "exit", "lost"]);
        match self.rng.random_range(0..8) {
            _ if self.is_single_stage => "exit".to_owned(),
            0 => out.to_owned(),
            1 => format!("random {{ 0.6 => shortest_queue([{a}, {b}]), else => {out} }}"),
            2 if self.richness > 0.0 => {
                format!("if customer.visits(here) < 2 and chance(0.8) then {a} else {out}")
            }
            _ => format!("random {{ 0.4 => {a}, 0.25 => {b}, else => {out} }}"),
        }
    }

    fn fork(&mut self) -> String {
        let (a, b, join) = (self.node(), self.node(), self.node());
        let join = if join == a || join == b { "exit" } else { &join };
        let options = self.pick(&["", ", need: 1", ", need: 1, cancel: true", ", cancel: true"]);
        format!("random {{ 0.35 => fork([{a}, {b}], join: {join}{options}), else => exit }}")
    }

    fn staffing(&mut self, lines: &mut Vec<String>, may_interrupt: bool) {
        let servers = match self.rng.random_bool(0.3 + 0.3 * self.richness) {
            true => self.pick(&["rota", "rota", "patchy", "closing", "level", "rota + level"]),
            false => self.pick(&["1", "1", "2", "3"]),
        };
        lines.push(format!("servers = {servers}"));
        if ["rota", "patchy", "closing"].contains(&servers) && self.rng.random_bool(0.5) {
            lines.push("handover = keep".into());
        }
        if servers.len() > 1 && may_interrupt && self.rng.random_bool(0.6) {
            lines.push(format!("shift_end = {}", self.pick(&RECOVERIES)));
        }
    }

    fn arrivals(&mut self, lines: &mut Vec<String>, is_source: bool) {
        lines.push(
            self.pick(&[
                "interarrival = pick([1, 2, 3])",
                "interarrival = 2",
                "interarrival = pick([0, 1, 6])",
                "arrival_times = [-3, -1, 0, 0, 4, 4, 9, 12, 20]",
                "arrival_rate = 0.5",
                "interarrival = exponential(mean: 2)",
                "arrival_rate = rota / 3",
                "arrival_rate = 0.4 + 0.3 * sin(t)",
            ])
            .into(),
        );
        if self.classes && self.rng.random_bool(0.25) {
            let stream = lines.pop().unwrap();
            lines.extend([" for c =", " for a ="].map(|class| stream.replacen(" =", class, 1)));
            return lines.extend(is_source.then(|| format!("next = {}", self.node())));
        }
        lines.extend(self.classes.then(|| format!("class = {CLASS}")));
        lines.extend(self.has(0.3).then(|| "arrival_batch = pick([0, 1, 3])".into()));
        lines.extend(self.has(0.2).then(|| "initial = 3".into()));
        let (a, b) = (self.node(), self.node());
        if self.has(0.3) {
            let first = if is_source { &a } else { "here" };
            lines.push(format!("route = [{first}, any_order([{a}, {b}], by: fewest_present), repeat({b}, pick([0, 1]))]"));
        } else if is_source {
            lines.push(format!("next = {}", if self.has(0.4) { self.fork() } else { a }));
        }
    }

    fn setting(
        &mut self,
        lines: &mut Vec<String>,
        weight: f64,
        name: &str,
        value: impl FnOnce(&mut Self) -> String,
    ) -> bool {
        let is_set = self.has(weight);
        if is_set {
            let class = if self.classes && self.rng.random_bool(0.2) { " for b" } else { "" };
            lines.push(format!("{name}{class} = {}", value(self)));
        }
        is_set
    }

    fn settings(&mut self, is_first: bool) -> Vec<String> {
        let mut lines = vec![format!("service = {}", self.time())];
        let time = |generator: &mut Self| generator.time().to_owned();
        lines.push(format!("next = {}", if self.has(0.25) { self.fork() } else { self.way() }));
        if is_first || self.rng.random_bool(0.3) {
            self.arrivals(&mut lines, false);
        }
        if self.has(0.12) {
            lines.push("slots = clinics".into());
            if self.rng.random_bool(0.6) {
                lines.push(format!(
                    "slots_count_busy = true, shift_end = {}",
                    self.pick(&["finish", "resume", "reroute"])
                ));
            }
        } else if self.rng.random_bool(0.1) {
            lines.push("servers = inf".into());
        } else {
            self.staffing(&mut lines, true);
        }
        if self.has(0.55) {
            let options = [
                "lifo",
                "siro",
                "lowest(customer.size)",
                "sjf",
                "srpt",
                "sharing",
                "sharing(limit: 2)",
                "sharing(limit: 3, weight: customer.size)",
                "round_robin(quantum: 1)",
                "round_robin(quantum: 2, overhead: 1)",
            ];
            lines.push(format!("discipline = {}", self.pick(&options)));
        } else if self.rng.random_bool(0.12) {
            lines.push("discipline = sharing".into());
        }
        for (weight, line) in [
            (0.45, "waiting_room"),
            (0.35, "preempt"),
            (0.15, "service_batch"),
            (0.2, "uptime"),
            (0.2, "on"),
        ] {
            let value = match line {
                _ if !self.has(weight) => continue,
                "waiting_room" => self
                    .pick(&["= 0", "= 1", "= 2", "= level", "= max(2 - here.blocked, 0)"])
                    .to_owned(),
                "preempt" => format!("= {}", self.pick(&RECOVERIES)),
                "service_batch" => self
                    .pick(&[
                        "= 2",
                        "= 3, service_batch_min = 2",
                        "= 3, service_batch_min = 3, service_batch_timeout = 2",
                    ])
                    .to_owned(),
                "uptime" => format!("= pick([2, 3, 8]), repair = {}", self.time()),
                _ => format!(
                    "{} {{ level = (level + 1) % 3, customer.size = 2 }}",
                    self.pick(&["arrival", "start", "finish", "renege"])
                ),
            };
            lines.push(format!("{line} {value}"));
        }
        self.setting(&mut lines, 0.2, "priority", |_| "customer.size".into());
        self.setting(&mut lines, 0.2, "overflow_to", Self::way);
        self.setting(&mut lines, 0.2, "reroute_to", Self::way);
        self.setting(&mut lines, 0.15, "cleanup", time);
        self.setting(&mut lines, 0.1, "server_choice", |_| "server.busy_time".into());
        if self.setting(&mut lines, 0.2, "baulk", |_| "min(here.count / 4, 1)".into()) {
            self.setting(&mut lines, 0.6, "baulk_to", Self::way);
        }
        if self.rng.random_bool(0.25) {
            lines.push(format!("patience = {}", self.time()));
        }
        self.setting(&mut lines, 0.2, "timeout", |_| "pick([0, 2, 3, 6])".into());
        self.setting(&mut lines, 0.5, "renege_to", Self::way);
        if self.classes {
            self.setting(&mut lines, 0.2, "become", |_| CLASS.into());
            lines.extend(
                self.has(0.25).then(|| format!("change_after = pick([1, 2]), change_to = {CLASS}")),
            );
        }
        if self.pools {
            self.setting(&mut lines, 0.7, "uses", |generator| {
                generator
                    .pick(&[
                        "nurse",
                        "[nurse, doctor]",
                        "first_free([doctor, nurse])",
                        "doctor",
                        "bed",
                        "[nurse, nurse]",
                    ])
                    .into()
            });
            self.setting(&mut lines, 0.4, "holds", |generator| {
                generator.pick(&["bed", "trolley", "[bed, trolley]"]).into()
            });
            self.setting(&mut lines, 0.4, "releases", |generator| {
                generator.pick(&["bed", "trolley"]).into()
            });
        }
        lines
    }
}

pub(crate) fn network(seed: u64) -> String {
    let mut rng = seeded([seed; 4]);
    let richness = [0.0, 0.0, 0.15, 0.4, 0.7, 1.0][rng.random_range(0..6)];
    let (count, is_array) = (rng.random_range(1..=3), rng.random_bool(0.2));
    let names: Vec<String> = (0..count).map(|node| format!("n{node}")).collect();
    let mut nodes = names.clone();
    if is_array {
        nodes.splice(..1, ["n0[1]".to_owned(), "n0[2]".to_owned()]);
    }
    let (classes, pools) = (rng.random_bool(0.6), rng.random_bool(0.5 * richness));
    let is_single_stage = rng.random_bool(0.15);
    let mut generator = Generator { rng, nodes, classes, pools, is_single_stage, richness };
    let mut text = "schedule rota { until 4 => 2, until 6 => 0, until 9 => 1, until 12 => 3 }
schedule patchy { until 2 => 1, until 3 => 1, period = 5, offset = 1 }
schedule closing { until 7 => 1, until 9 => 4, until 15 => 2, else => 1 }
schedule clinics { at 2 => 2, at 3 => 0, at 5 => 1 }
var level = 1
track present = system.count
"
    .to_owned();
    text += generator.pick(&["", "measure total = sum of sojourn_time\nmeasure waited = mean of waiting_time over customers\n"]);
    text += generator
        .pick(&["", "measure first = max of server_id where node == n0 and waiting_time > 0\n"]);
    text += generator.pick(&[
        "",
        "measure slow = share of waiting_time > 1 where record_type != \"baulk\"\n",
        "measure late = count of records where exit_date > 9\nmeasure p = p90 of service_time\n",
    ]);
    text += if richness > 0.0 { "attribute size = pick([1, 2, 3])\n" } else { "" };
    if classes {
        text += generator.pick(&[
            "",
            "",
            "track a_waits = n0.a.queue\n",
            "measure c_is_served = n0.c.busy.mean\n",
        ]);
        let priorities = [[0; 3], [1, 2, 2], [1, 2, 3]][generator.rng.random_range(0..3)];
        ["a", "b", "c"].iter().zip(priorities).for_each(|(class, priority)| {
            text += &format!("class {class} {{ priority = {priority} }}\n")
        });
    }
    let mut blocks = Vec::new();
    for (index, name) in names.iter().enumerate() {
        blocks.push((
            format!("node {name}{}", if is_array && index == 0 { "[2]" } else { "" }),
            generator.settings(index == 0),
        ));
    }
    for pool in ["nurse", "doctor", "bed", "trolley"].into_iter().filter(|_| pools) {
        let mut lines = Vec::new();
        generator.staffing(&mut lines, ["nurse", "doctor"].contains(&pool));
        blocks.push((format!("pool {pool}"), lines));
    }
    if generator.rng.random_bool(0.2) {
        let mut lines = Vec::new();
        generator.arrivals(&mut lines, true);
        blocks.push(("source door".to_owned(), lines));
    }
    text += "network generated {\n  every 5 { level = pick([0, 1, 2, 3]) }\n";
    text += if generator.has(0.15) { "  capacity = 6\n" } else { "" };
    blocks.iter().for_each(|(head, lines)| {
        text += &format!("  {head} {{\n    {}\n  }}\n", lines.join("\n    "))
    });
    let extra = generator.pick(&[
        "",
        "",
        ", resolution = 1",
        ", resolution = 0.5",
        ", profile = 7",
        ", warmup = 10",
        ", cooldown = 9",
    ]);
    text + &format!("}}\nrun {{ until = 60, seed = {seed}{extra} }}\n")
}
