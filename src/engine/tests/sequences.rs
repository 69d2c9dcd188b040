//! Event sequences worked out step by step, mostly where two features meet at a tie.

use super::model;
use crate::engine::{Engine, Options};
use crate::model::{Cell, Column, short};

/// Runs a network and holds its records, by customer and then by time, to `column: value value …`
/// lines; `-` is an absent cell. A line that starts with a result's name holds that.
#[track_caller]
pub(super) fn check(declarations: &str, network: &str, until: &str, claims: &[&str]) {
    let text = format!("{declarations}\nnetwork test {{\n{network}\n}}\nrun {{ until = {until} }}");
    let model = model(&text).unwrap_or_else(|failure| panic!("{}", failure.render(false)));
    let mut engine = Engine::new(&model, 1, Options { keep_records: true, ..Options::default() });
    engine.advance(f64::INFINITY, 100_000).unwrap();
    assert!(engine.finish().is_some());
    let (incomplete, books) = (engine.incomplete_records(), engine.books().unwrap());
    let mut rows: Vec<&[f64]> = engine
        .records()
        .chunks(model.row_width())
        .chain(incomplete.chunks(model.row_width()))
        .collect();
    rows.sort_by_key(|row| {
        (row[Column::Id as usize] as u64, (row[Column::ArrivalDate as usize] * 1e6) as i64)
    });
    for claim in claims {
        let (name, want) = claim.split_once(": ").unwrap();
        let show = |cell: Cell| match cell {
            Cell::Number(value) if !value.is_nan() => short(value),
            Cell::Name(name) => name.to_owned(),
            _ => "-".to_owned(),
        };
        let got = match model
            .standard_results()
            .find(|&(scope, metric)| model.result_name(scope, metric) == name)
        {
            Some((scope, metric)) => show(Cell::Number(books.result(scope, metric, None))),
            None => {
                let (place, _) = model.record_columns().find(|column| column.1 == name).unwrap();
                rows.iter().map(|row| show(model.cell(row, place))).collect::<Vec<_>>().join(" ")
            }
        };
        assert_eq!(got, want, "{name}");
    }
}

const CLASSES: &str = "class urgent { priority = 1 }\nclass routine { priority = 2 }";
pub(super) const BREAK: &str = "schedule rota { until 5 => 1, until 10 => 0, else => 1 }";
const SHRINKING: &str = "schedule rota { until 5 => 2, else => 1 }";

#[test]
fn a_record_has_every_cell_that_applies_and_no_other() {
    let network = "node a { arrival_times = [0, 1, 2, 3, 8], service = 4, waiting_room = 2, patience = 5, baulk = t == 8 }";
    check(
        "",
        network,
        "9",
        &[
            "record_type: service service renege rejection baulk",
            "waiting_time: 0 3 5 - -",
            "service_start_date: 0 4 - - -",
            "service_end_date: 4 8 - - -",
            "exit_date: 4 8 7 3 8",
            "sojourn_time: 4 7 5 0 0",
            "queue_size_at_arrival: 0 1 2 3 0",
            "queue_size_at_departure: 2 0 1 - -",
            "server_id: 1 1 - - -",
            "destination: exit exit exit exit exit",
            "system.accepted: 3",
            "system.lost: 3",
            "a.utilisation: 0.888888888889",
            "a.count.max: 3",
        ],
    );
}

#[test]
fn a_start_goes_before_a_renege_at_the_same_instant() {
    check(
        "",
        "node a { arrival_times = [0, 1], service = 3, patience = 2 }",
        "inf",
        &["record_type: service service"],
    );
    check(
        BREAK,
        "node a { arrival_times = [6], service = 1, patience = 4, servers = rota }",
        "inf",
        &["exit_date: 11"],
    );
    check(
        "",
        "node a { arrival_times = [0], service = 3, timeout = 3 }",
        "inf",
        &["record_type: service"],
    );
}

#[test]
fn the_interrupted_never_renege() {
    let network = "node a { arrival_times = [1], service = 6, patience = 1, servers = rota, shift_end = resume }";
    check(
        BREAK,
        network,
        "inf",
        &[
            "exit_date: 12",
            "time_interrupted: 5",
            "interruptions: 1",
            "server_id: 2",
            "a.queue.mean: 0.416666666667",
        ],
    );
}

#[test]
fn the_latest_started_of_the_least_urgent_is_displaced() {
    let node = |recovery: &str| {
        format!(
            "node a {{ arrival_times for routine = [0, 1, 2], arrival_times for urgent = [3], servers = 2, service = cycle([9, 8, 2, 1, 5]), preempt = {recovery} }}"
        )
    };
    check(CLASSES, &node("resume"), "inf", &["exit_date: 9 11 10 5", "service_time: 9 8 1 2"]);
    check(CLASSES, &node("restart"), "inf", &["exit_date: 9 13 10 5", "service_time: 9 10 1 2"]);
    check(CLASSES, &node("resample"), "inf", &["exit_date: 9 6 11 5", "service_time: 9 3 5 2"]);
    check(
        CLASSES,
        &node("reroute"),
        "inf",
        &["exit_date: 9 3 6 5", "system.lost: 1", "a.interruptions: 1"],
    );
}

#[test]
fn a_server_in_overtime_is_not_displaced() {
    for handover in ["keep", "replace"] {
        let network = format!(
            "node a {{ arrival_times for routine = [4], arrival_times for urgent = [6], service = 3, servers = rota, handover = {handover}, preempt = resume }}"
        );
        check(
            &format!("{CLASSES}\n{BREAK}"),
            &network,
            "inf",
            &["exit_date: 7 13", "a.overtime.sum: 2"],
        );
    }
}

#[test]
fn a_kept_crew_loses_its_idle_first() {
    let network = "node a { arrival_times = [0, 1, 6], service = cycle([2, 7, 1]), servers = rota, handover = keep }";
    check(
        SHRINKING,
        network,
        "10",
        &[
            "server_id: 1 2 2",
            "service_start_date: 0 1 8",
            "a.overtime.n: 0",
            "a.utilisation: 0.666666666667",
        ],
    );
}

#[test]
fn nobody_is_displaced_until_a_shrinking_crew_has_shrunk() {
    let network = "node a { arrival_times for routine = [0, 1], service = 10, servers = rota, handover = keep, preempt = resume }
        node door { arrival_times for urgent = [2], service = 3, next = a }";
    // The second is in overtime from 5, so the first is displaced, with 5 left to do from 15.
    check(&format!("{CLASSES}\n{SHRINKING}"), network, "inf", &["exit_date: 20 11 5 15"]);
}

#[test]
fn a_shrinking_crew_interrupts_a_service_before_it_keeps_a_blocked_server_late() {
    for priority in [-1, 0, 1] {
        // The first at `a` is blocked from 2 to 9. The second has 2 left to do as the crew shrinks.
        let network = format!(
            "node a {{ arrival_times = [1, 2], service = cycle([1, 5]), priority = {priority}, servers = rota, handover = keep, shift_end = resume, next = if t == 2 then b else exit }}
            node b {{ arrival_times = [0], service = 9, waiting_room = 0 }}"
        );
        check(SHRINKING, &network, "inf", &["exit_date: 9 9 18 11", "a.overtime.n: 0"]);
    }
}

#[test]
fn fullness_at_a_change_of_shift_is_judged_by_the_incoming_crew() {
    let line = |time: u32| {
        format!(
            "node a {{ arrival_times = [0], service = {time}, next = b }}\nnode b {{ service = 1, servers = rota, waiting_room = 0 }}"
        )
    };
    check(BREAK, &line(5), "inf", &["time_blocked: 5 0", "waiting_time: 0 0"]);
    check(BREAK, &line(10), "inf", &["time_blocked: 0 0", "exit_date: 10 11"]);
}

#[test]
fn the_longest_blocked_moves_first_and_a_line_moves_up_together() {
    let network = "node a { arrival_times = [0, 2], service = 1, next = c }
        node b { arrival_times = [0.5], service = 1, next = c }
        node c { service = 5, waiting_room = 0 }";
    check(
        "",
        network,
        "inf",
        &["node: a c b c a c", "exit_date: 1 6 6 11 11 16", "time_blocked: 0 0 4.5 0 8 0"],
    );
}

#[test]
fn sharing_follows_its_processors() {
    let node = |extra: &str| {
        format!(
            "node a {{ arrival_times = [1, 1, 7], service = 3, discipline = sharing, servers = rota{extra} }}"
        )
    };
    check(
        BREAK,
        &node(""),
        "inf",
        &["exit_date: 13 13 15", "waiting_time: 0 0 3", "time_interrupted: 0 0 0"],
    );
    check(
        BREAK,
        &node(", shift_end = restart"),
        "inf",
        &["exit_date: 19 19 19", "time_interrupted: 5 5 0"],
    );
}

#[test]
fn sharers_start_at_once_as_one_shift_gives_way_to_another() {
    let rota = "schedule rota { until 5 => 1, else => 2 }";
    let network = "node door { arrival_times = [0, 0], servers = 2, service = 5, next = a }
        node a { service = 1, discipline = sharing, servers = rota, baulk = a.queue > 0 }";
    check(rota, network, "inf", &["a.baulked: 0", "exit_date: 5 6 5 6"]);
}

#[test]
fn a_blocked_sharer_keeps_its_place_and_uses_no_processor() {
    let network = "node a { arrival_times = [0, 0, 0], service = cycle([1, 3, 1]), discipline = sharing(limit: 2), next = b }
        node b { arrival_times = [0], service = cycle([5, 0, 0, 0]), waiting_room = 0 }";
    check("", network, "inf", &["service_end_date: 2 5 4 5 6 6 5", "waiting_time: 0 0 0 0 5 0 0"]);
}

#[test]
fn the_blocked_have_a_freed_place_before_one_who_is_rerouted_to_it() {
    let network = "node a { arrival_times = [0], class = urgent, service = 3, waiting_room = 0, next = b }
        node b { arrival_times = [1], class = routine, service = 5, preempt = reroute, reroute_to = a }
        node c { arrival_times = [1.5], class = routine, service = 0.5, next = a }";
    check(CLASSES, network, "5", &["node: a b b a c a", "exit_date: 3 - 3 3 3 -", "a.rejected: 1"]);
}

#[test]
fn a_cycle_that_a_fresh_crew_will_break_is_no_deadlock() {
    let node = |handover: &str| {
        format!(
            "node a {{ arrival_times = [0], service = 1, servers = rota, handover = {handover}, waiting_room = 0, route = [a, a] }}"
        )
    };
    check(BREAK, &node("replace"), "inf", &["exit_date: 10 11", "system.deadlocked: 0"]);
    check(BREAK, &node("keep"), "inf", &["system.deadlock_time: 1", "system.end_time: 1"]);
}

#[test]
fn a_route_is_taken_up_again_after_a_detour() {
    let network = "node a { arrival_times = [0], service = 1, route = [a, b, a] }
        node b { service = 1, servers = 0, patience = 2, renege_to = c }\nnode c { service = 1, next = b }";
    check("", network, "inf", &["node: a b c a", "system.completed: 1"]);
}

#[test]
fn an_open_ended_run_waits_for_what_can_still_happen() {
    let network =
        "every 7 { crew = t > 20 }\nnode a { arrival_times = [0], service = 1, servers = crew }";
    check("var crew = 0", network, "inf", &["system.end_time: 22"]);
    check(
        "schedule never { until 3 => 0 }",
        "node a { arrival_times = [2], service = 1, servers = never }",
        "inf",
        &["system.end_time: 2"],
    );
}

#[test]
fn a_cooldown_ends_with_the_last_of_the_window() {
    let network = "node a { interarrival = 2, service = 3, next = b }\nnode b { service = 1 }";
    check(
        "",
        network,
        "5, cooldown = 100",
        &[
            "system.end_time: 9",
            "a.arrived: 2",
            "b.arrived: 0",
            "system.completed: 2",
            "a.utilisation: 0.6",
        ],
    );
    check("", network, "5, cooldown = 2", &["system.end_time: 7", "system.unfinished: 1"]);
}

#[test]
fn the_grid_makes_ten_tenths_meet_a_shift_end() {
    let network = "node a { arrival_times = repeat(0, 11), service = 0.1, servers = rota }";
    check(
        "schedule rota { until 1 => 1, else => 0 }",
        network,
        "inf, resolution = 0.01",
        &["a.served: 10", "a.overtime.n: 0"],
    );
}

#[test]
fn each_of_a_batch_finds_the_room_that_the_last_one_left() {
    let network = "node a { arrival_times = [1], arrival_batch = 5, servers = 2, service = 10
                            waiting_room = 3 - here.busy }";
    check("", network, "8", &["a.rejected: 2"]);
}

#[test]
fn the_interrupted_resume_by_arrival_even_after_a_class_change() {
    check(
        "class a, class b\nschedule rota { until 4 => 0, until 5 => 2, else => 1 }",
        "node n { arrival_times for a = [1], arrival_times for b = [2], service = 10
                  servers = rota, shift_end = resume, handover = replace
                  change_after for a = 2, change_to for a = b }",
        "80",
        &["exit_date: 14 23"],
    );
}

#[test]
fn a_stop_on_a_count_comes_with_the_event_that_reaches_it() {
    let network = "node a { interarrival = 2, arrival_batch = 3, service = 0.5 }";
    for (condition, end) in
        [("system.arrived >= 6", 4.0), ("system.arrived > 6", 6.0), ("a.served == 4", 4.5)]
    {
        check(
            "",
            network,
            &format!("99, stop_when = {condition}"),
            &[&format!("system.end_time: {end}")],
        );
    }
}

#[test]
fn those_rerouted_by_one_shift_s_end_choose_one_after_another() {
    check(
        "schedule rota { until 5 => 2, else => 0 }",
        "node n { arrival_times = [1, 2], servers = rota, shift_end = reroute, service = 10
                  next = fewest_present([a, b], ties: first) }
         node a { service = 10 }, node b { service = 10 }",
        "40",
        &["node: n a n b", "exit_date: 5 15 5 15"],
    );
}
