//! What the REPL shows of a run, for each feature of the language. The times are worked out by hand.

use super::*;

fn network(top: &str, nodes: &str) -> String {
    format!("{top}\nnetwork n {{\n{nodes}\n}}\nrun {{ until = 100 }}")
}

#[test]
fn the_state_says_who_is_where_and_what_comes_next() {
    let expected = "At time 12.5, after 5 events. Inside: 3 customers.
desk: 1 of 1 server busy, 2 waiting
  customer 2  served by server 1 since 8, until 13
  customer 3  waiting for 3.5 so far
  customer 4  waiting for 0.5 so far
next:
       13  customer 2 finishes at desk
       15  an arrival at desk
";
    assert_eq!(with(BANK, &[":until 12.5", ":state"]).succeeds(), expected);
}

#[test]
fn those_who_wait_are_listed_in_the_order_of_their_turns() {
    for (setting, order) in [
        ("discipline = fifo", "234"),
        ("discipline = lifo", "432"),
        ("discipline = sjf", "342"),
        ("priority = customer.id % 2", "243"),
    ] {
        let model = network(
            "",
            &format!(
                "node a {{ arrival_times = [1, 2, 3, 4], service = cycle([9, 7, 5, 6]), {setting} }}"
            ),
        );
        let ids = |text: String, mark: &str| -> String {
            let parts = text.split("customer ").skip(1).filter(|part| part[1..].starts_with(mark));
            parts.map(|part| &part[..1]).collect()
        };
        assert_eq!(ids(words(&model, &[":until 5", ":state a"]), " waiting"), order);
        assert_eq!(ids(words(&model, &[":until 5", ":step 9"]), " starts"), order);
    }
}

#[test]
fn preemption_patience_and_class_changes() {
    let model = network(
        "class vip { priority = 0 }\nclass plain { priority = 1 }",
        "node a { arrival_times for plain = [1, 2], arrival_times for vip = [3], service = 4, preempt = resume, patience for plain = 8, change_after for plain = 6, change_to for plain = vip }",
    );
    shows(
        &model,
        &[":until 4", ":state"],
        &[
            "customer 3 (vip) served by server 1 since 3, until 7 customer 1 (plain) interrupted since 3 customer 2 (plain) waiting for 2 so far, gives up at 10",
            "8 customer 2 changes class at a",
        ],
    );
    shows(
        &model,
        &[":step 9"],
        &[
            "customer 1 (plain) is displaced at a by customer 3",
            "customer 2 (plain) changes at a from plain to vip",
        ],
    );
    shows(
        &model,
        &[":until 50", ":customer 1"],
        &["inside for 12: 4 in service and 8 interrupted", "goes on with server 1 after waiting 4"],
    );
}

#[test]
fn blocking_rejection_baulking_and_deadlock() {
    let model = network(
        "",
        "node a { arrival_times = [1, 2, 2, 4], service = 1, waiting_room = 0, baulk = customer.id == 4, next = b }\nnode b { service = 5, waiting_room = 0, next = a }",
    );
    shows(
        &model,
        &[":step 9"],
        &[
            "customer 3 is rejected at a and is lost",
            "customer 2 is blocked at a because b is full",
            "a deadlock forms",
        ],
    );
    shows(
        &model,
        &[":until 9", ":state"],
        &[
            "a: 1 of 1 server busy, 1 blocked",
            "customer 2 blocked since 3 by b, and keeps server 1",
            "deadlock: since time 7",
        ],
    );
    shows(
        &model.replace("[1, 2, 2, 4]", "[1, 20, 40, 60]").replace(", next = a", ""),
        &[":until 99", ":journeys"],
        &["a → b 3 0.750 6 a (baulk) → lost 1 0.250 0"],
    );
}

#[test]
fn shifts_overtime_and_each_server() {
    let model = network(
        "schedule rota { until 10 => 2, until 20 => 1 }",
        "node a { arrival_times = [2, 8], service = 5, servers = rota, handover = replace }",
    );
    shows(
        &model,
        &[":until 11", ":state"],
        &[
            "1 server on duty, 1 busy in all, 1 in overtime",
            "server 1 in overtime",
            "20 the shift changes at a",
        ],
    );
    shows(
        &model,
        &[":until 15", ":servers a"],
        &["1 0 13 10 0.769 3 2 0 10 0 0.000 0 3 10 now 0 0.000 0 all 10 0.357 3"],
    );
    shows(&model, &[":until 12", ":servers a"], &["1 0 now 9 0.750 2 2 0 10"]);
    assert_eq!(words(&model, &[":until 15", "a.utilisation == 10 / 28"]), "true");
}

#[test]
fn overtime_in_a_kept_crew_is_that_of_whoever_goes_home_late() {
    let model = network(
        "schedule rota { until 10 => 2, until 100 => 1 }",
        "node a { arrival_times = [2, 8], service = 11, servers = rota, handover = keep }",
    );
    shows(&model, &[":until 20", ":servers a"], &["1 0 13 11 0.846 3 2 0 now 11 0.550 0"]);
}

#[test]
fn a_server_that_comes_back_counts_each_shift_s_work_once() {
    let model = network(
        "schedule rota { until 10 => 1, until 20 => 0, else => 1 }",
        "node a { arrival_times = [2, 21], service = cycle([5, 2]), servers = rota, handover = keep }",
    );
    shows(&model, &[":until 30", ":servers a"], &["0 10 5 0.500", "20 now 2 0.200", "all 7 0.350"]);
}

#[test]
fn a_pool_says_who_waits_for_it_and_a_story_where_a_copy_starts() {
    let model = network(
        "",
        "pool staff { servers = 1 }
         node a { arrival_times = [1], service = 1, next = fork([b, c, d], join: exit) }
         node b { service = 3, uses = staff }\nnode c { service = 1, uses = staff }
         node d { service = 9 }",
    );
    shows(
        &model,
        &[":until 3", ":state staff"],
        &["at c 1 waiting; the first is customer 1, since 2"],
    );
    shows(&model, &[":until 50", ":customer 1"], &["starts at c after waiting 3"]);
}

#[test]
fn a_filter_may_compare_with_an_aggregate() {
    let ran = with(BANK, &[":until 14", ":records where waiting_time == (max of waiting_time)"]);
    assert!(ran.err.contains("1 record."), "{}", ran.err);
    assert!(ran.out.split_whitespace().collect::<Vec<_>>().join(" ").contains("3 desk 9 4"));
    with(BANK, &[":records where waiting_time == (max of waiting_time)"]).fails(1, &["no value"]);
}

#[test]
fn pools_forks_and_variables() {
    let model = network(
        "var seen = 0\nattribute size = 2",
        "pool beds { servers = 1 }\npool staff { servers = 1 }\nsource door { arrival_times = [1, 2], next = a }
         node a { service = 1, holds = beds, next = fork([b, c], join: exit), on finish { seen = seen + customer.size } }
         node b { service = 3, uses = staff }\nnode c { service = 1 }",
    );
    shows(
        &model,
        &[":until 4", ":state"],
        &[
            "customer 1, a copy served since 2, until 5; uses staff; size = 2",
            "pool beds: 1 of 1 server busy server 1 with customer 1",
            "customer 1 waiting for its last copy to join; holds beds",
            "variables: seen = 2",
        ],
    );
    shows(
        &model,
        &[":until 50", ":customer 2"],
        &[
            "comes from door",
            "beds has 1 of 1 server busy",
            "starts after waiting 3",
            "forks into 2",
            "joins up again",
        ],
    );
    shows(&model, &[":until 50", ":journeys"], &["a → b + c 2 1.000 5.5"]);
}

#[test]
fn breakdowns_cleanup_batches_slots_slices_and_sharing() {
    for (top, settings, time, parts) in [
        (
            "",
            "service = 9, uptime = 4, repair = 3",
            5,
            &["held up since 4, as server 1 is down", "server 1 down until 7"][..],
        ),
        (
            "",
            "service = 1, cleanup = 9",
            5,
            &["server 1 cleaning up", "11 server 1 of a has cleaned up"],
        ),
        (
            "",
            "service = 1, service_batch = 3, service_batch_min = 3, service_batch_timeout = 9",
            5,
            &["2 waiting", "10 a batch may start at a"],
        ),
        (
            "schedule s { at 7 => 1 }",
            "service = 1, slots = s",
            5,
            &["by slots, 2 waiting", "7 a slot opens at a"],
        ),
        (
            "",
            "service = 9, discipline = round_robin(quantum: 3)",
            5,
            &["customer 1 interrupted since 4", "7 customer 2 ends a slice at a"],
        ),
        (
            "",
            "service = 4, discipline = sharing",
            5,
            &["1 of 1 processor busy", "customer 1 sharing since 1, until 8 at this pace"],
        ),
        ("", "service = 9, timeout = 6", 5, &["gives up at 8", "7 customer 1 times out at a"]),
    ] {
        let model = network(top, &format!("node a {{ arrival_times = [1, 2], {settings} }}"));
        shows(&model, &[&format!(":until {time}"), ":state a"], parts);
    }
}

#[test]
fn a_story_says_what_a_customer_waited_for() {
    let expected = "customer 4 was inside for 11: 6 waiting and 5 in service
       12  arrives at desk and waits: 1 of 1 server busy, 1 other waiting
       18  starts with server 1 after waiting 6 while 1 other started
       23  finishes after 5 of service and leaves
";
    assert_eq!(with(BANK, &[":until 25", ":customer 4"]).succeeds(), expected);
    shows(
        BANK,
        &[":set desk.discipline = lifo", ":until 25", ":customer 3"],
        &["has been inside for 16: 16 waiting", "now at desk: waiting for 16 so far"],
    );
    with(BANK, &[":customer 4"]).fails(1, &["has not arrived", ":until system.arrived >= 4"]);
    let listed = network("", "node a { arrival_times = [-9, -5], service = 2 }");
    shows(
        &listed,
        &[":until 9", ":customer 2"],
        &["inside for 9: 7 waiting and 2 in service", "dated -5"],
    );
}

#[test]
fn arrays_are_shown_whole_or_by_member() {
    let model = network("", "node lane[2] { arrival_times = [here.index], service = 9 }");
    shows(&model, &[":until 5", ":state lane"], &["lane[1]: 1 of 1", "lane[2]: 1 of 1"]);
    assert!(!words(&model, &[":until 5", ":state lane[1 + 1]"]).contains("lane[1]"));
    shows(
        &model,
        &[":until 5", ":servers lane"],
        &["lane[1] 1 0 now 4 0.800 0 lane[2] 1 0 now 3 0.600 0"],
    );
}

#[test]
fn records_are_filtered_and_the_window_is_kept_apart() {
    let model = BANK.replace("until = 30", "until = 30, warmup = 7");
    let ran = with(&model, &[":until 14", ":records where waiting_time > 0"]);
    assert!(ran.err.contains("2 records, 1 of them outside the window"), "{}", ran.err);
    shows(
        &model,
        &[":until 14", ":records where waiting_time > 0"],
        &["2 desk 6 2 5 13 exit 1 service 3 desk 9 4 – – – 1 incomplete"],
    );
    shows(
        &model,
        &[":until 25", ":hist waiting_time"],
        &["3 records, and 3 with no value mean 6 sd 2 min 4"],
    );
    shows(
        &model,
        &[":until 25", ":results"],
        &["replication 1 alone, from 7 to 25", "arrived 6 = completed 2 + lost 0 + unfinished 4"],
    );
    shows(&model, &[":until 14", ":hist t - arrival_date"], &["2 records mean 3.5"]);
    let folder = folder(&[]);
    script_in(&folder, &[":load bank.qsim", ":until 20", ":export r.json"]).succeeds();
    let json: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.path().join("r.json")).unwrap()).unwrap();
    assert_eq!(json["results"]["desk.utilisation"]["value"], 0.85);
}

#[test]
fn samples_have_the_figures_of_their_distribution() {
    let text = qsim(&[], ":sample exponential(mean: 2)").succeeds();
    let figure = |name: &str| -> f64 {
        text.split_whitespace().skip_while(|word| *word != name).nth(1).unwrap().parse().unwrap()
    };
    for (name, truth) in
        [("mean", 2.0), ("sd", 2.0), ("p50", 2.0 * 2f64.ln()), ("p95", 2.0 * 20f64.ln())]
    {
        assert!((figure(name) / truth - 1.0).abs() < 0.02, "{name} in {text}");
    }
    shows("schedule s { until 5 => 1, until 10 => 7 }", &[":sample s + t at 6"], &["mean 13 sd 0"]);
    shows(
        BANK,
        &[":sample cycle([desk, desk, desk, exit])"],
        &["desk 75000 75.0%", "exit 25000 25.0%"],
    );
}

#[test]
fn a_plot_follows_the_state() {
    let model =
        network("", "node a { arrival_times = [25, 25, 25, 25], service = 25, servers = inf }");
    let text = with(&model, &[":plot a.count"]).succeeds();
    let bar = format!("┤{}{}\n", " ".repeat(18), "█".repeat(18));
    assert_eq!(text.matches(&bar).count(), 4, "{text}");
    shows(&model, &[":plot a.count"], &["from 0 to 100", "mean 1, peak 4"]);
    shows(&model, &[":until 50", ":plot a.count", "t"], &["from 0 to 50", "mean 2, peak 4. 50"]);
    shows(&model, &[":plot a.count.mean from 50 to 60"], &["from 50 to 60", "peak 1.99"]);
}
