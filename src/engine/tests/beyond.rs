//! Event sequences worked out step by step, for pools, forks, batches, waiting lists and the like.

use super::sequences::{BREAK, check};

#[test]
fn a_formula_for_servers_takes_nobody_as_its_schedule_steps() {
    let network = "node a { arrival_times = [0, 0], service = 5, servers = rota * 1 }";
    check(BREAK, network, "inf", &["service_start_date: 0 10", "a.overtime.n: 0"]);
}

#[test]
fn weights_split_one_processor() {
    check(
        "",
        "node a { arrival_times = [0, 0], service = 3, discipline = sharing(weight: [3, 1][customer.id]) }",
        "inf",
        &["exit_date: 4 6"],
    );
}

#[test]
fn srpt_displaces_only_for_a_strictly_shorter_job() {
    let network =
        "node a { arrival_times = [0, 1, 2], service = cycle([4, 3, 1]), discipline = srpt }";
    check("", network, "inf", &["exit_date: 5 8 3", "time_interrupted: 1 0 0"]);
}

#[test]
fn slices_leave_no_dust() {
    check(
        "",
        "node a { arrival_times = [0], service = 0.3, discipline = round_robin(quantum: 0.1, overhead: 1) }",
        "inf",
        &["exit_date: 3.3"],
    );
}

#[test]
fn a_batch_stays_together_through_a_breakdown_and_a_break() {
    let node = |extra: &str| {
        format!("node a {{ arrival_times = [1, 1, 2], service = 6, service_batch = 3, {extra} }}")
    };
    check(
        "",
        &node("uptime = cycle([5, inf]), repair = 5"),
        "inf",
        &["exit_date: 12 12 18", "time_interrupted: 5 5 0", "a.down.mean: 0.277777777778"],
    );
    check(BREAK, &node("servers = rota, shift_end = resume"), "inf", &["exit_date: 12 12 18"]);
}

#[test]
fn a_member_of_a_batch_times_out_alone() {
    let network = "node a { arrival_times = [0, 0, 1], service = 4, service_batch = 2, timeout = [2, inf, inf][customer.id] }";
    check(
        "",
        network,
        "inf",
        &["exit_date: 2 4 8", "record_type: renege service service", "service_time: 2 4 4"],
    );
}

#[test]
fn a_pool_s_shift_interrupts_and_frees_the_other_servers() {
    let network = "pool nurse { servers = rota, shift_end = resume }\npool room { servers = 1 }
        node a { arrival_times = [1], service = 6, uses = [nurse, room] }
        node b { arrival_times = [2], service = 6, uses = room }";
    check(BREAK, network, "inf", &["exit_date: 13 11", "time_interrupted: 6 0", "pool: - room"]);
}

#[test]
fn a_renege_gives_back_the_bed() {
    let network = "pool bed { servers = 1 }
        node a { arrival_times = [0, 1], service = 1, holds = bed, next = b }
        node b { service = 1, servers = 0, patience = 3 }";
    check("", network, "inf", &["service_start_date: 0 - 4 -", "bed.utilisation: 1"]);
}

#[test]
fn one_who_holds_the_bed_passes_those_who_wait_for_it() {
    let network = "pool bed { servers = 1 }
        node a { arrival_times = [0, 0], service = 1, holds = bed, next = if customer.visits(a) < 1 then a else exit }";
    check("", network, "inf", &["exit_date: 1 2 3 4", "system.deadlocked: 0"]);
}

#[test]
fn cleanup_keeps_the_pool_busy_too() {
    let network = "pool nurse { servers = 1 }
        node a { arrival_times = [0], service = 1, cleanup = 2, uses = nurse }
        node b { arrival_times = [0], service = 1, uses = nurse }";
    check("", network, "inf", &["service_start_date: 0 3"]);
}

#[test]
fn holding_each_other_s_pools_is_a_deadlock() {
    let network = "pool x { servers = 1 }\npool y { servers = 1 }
        node a { arrival_times = [0], service = 1, holds = x, next = b }
        node b { arrival_times = [0], service = 2, holds = y, next = a }";
    check("", network, "inf", &["system.deadlock_time: 2", "system.unfinished: 2"]);
}

#[test]
fn needing_more_servers_than_there_are_is_no_deadlock() {
    let schedules = "schedule closing { until 1 => 2, else => 1 }
        schedule seats { until 10 => 1, else => 2 }";
    let network = "pool nurse { servers = closing }
        node a { arrival_times = [2], service = 1, uses = nurse, next = b }
        node b { arrival_times = [2.5], service = 1, uses = nurse, waiting_room = seats }
        node c { arrival_times = [4], service = 1, uses = [nurse, nurse] }";
    check(schedules, network, "20", &["system.deadlocked: 0", "exit_date: 10 12 11 -"]);
}

#[test]
fn forks_nest_and_cancel() {
    let network = "source s { arrival_times = [0], next = fork([a, b], join: z, need: 1, cancel: true) }
        node a { service = 1, next = fork([c, d], join: exit) }
        node b { service = 9 }\nnode c { service = 2 }\nnode d { service = 3 }\nnode z { service = 1 }";
    check(
        "",
        network,
        "inf",
        &[
            "node: a b c d z",
            "exit_date: 1 4 3 4 5",
            "b.cancelled: 1",
            "system.completed: 1",
            "system.count.max: 1",
        ],
    );
}

#[test]
fn a_fork_into_a_full_node_is_lost_unless_it_can_do_without() {
    let network = |need: u32| {
        format!(
            "source s {{ arrival_times = [0], next = fork([a, b], join: exit, need: {need}) }}\nnode a {{ service = 2 }}\nnode b {{ service = 1, servers = 0, waiting_room = 0 }}"
        )
    };
    check("", &network(2), "inf", &["b.rejected: 1", "system.lost: 1", "system.end_time: 2"]);
    check("", &network(1), "inf", &["b.rejected: 1", "system.sojourn_time.mean: 2"]);
}

#[test]
fn a_waiting_list_goes_before_initial_and_both_before_arrivals() {
    let network = "node a { arrival_times = [0, -1], initial = 1, service = 1 }\nnode b { arrival_times = [-5], service = 1, next = a }";
    check(
        "",
        network,
        "inf",
        &[
            "node: b a a a a",
            "entry_date: -5 -5 -1 0 0",
            "arrival_date: -5 1 -1 0 0",
            "exit_date: 1 4 1 2 3",
        ],
    );
}

#[test]
fn a_pool_named_twice_gives_two_servers() {
    let network = "pool nurse { servers = 3 }\nnode a { arrival_times = [0, 0], service = 2, uses = [nurse, nurse] }";
    check("", network, "inf", &["exit_date: 2 4", "nurse.busy.mean: 2"]);
}

#[test]
fn an_entry_of_a_waiting_list_keeps_its_date_until_it_gets_in() {
    let network = "node a { arrival_times = [-4, -3], service = 1, waiting_room = 0, overflow_to = b }\nnode b { service = 1 }";
    check("", network, "inf", &["node: a b a", "arrival_date: -4 -3 0", "sojourn_time: 5 4 0"]);
}

#[test]
fn a_blocked_copy_is_not_deadlocked_while_another_may_have_it_cancelled() {
    let network = |way: &str| {
        format!(
            "source jobs {{ arrival_times = [0], next = fork([a, b], join: exit, need: 1, cancel: true) }}
             node a {{ service = 1, waiting_room = 0, next = a }}
             node b {{ service = 5, next = {way} }}"
        )
    };
    check("", &network("exit"), "9", &["system.deadlocked: 0", "a.cancelled: 1"]);
    check("", &network("lost"), "9", &["system.deadlock_time: 5"]);
}

#[test]
fn a_discipline_orders_the_classes_of_a_pooled_node() {
    let network = |discipline: &str| {
        format!(
            "pool staff {{ servers = 9 }}
             node a {{ arrival_times = [0, 1, 2, 3], class = cycle([x, x, y, x]), servers = 1, uses = staff
                       service = [4, 3, 1, 2][customer.id], discipline = {discipline} }}"
        )
    };
    let starts = |discipline: &str, dates: &str| {
        let claim = format!("service_start_date: {dates}");
        check("class x\nclass y", &network(discipline), "inf", &[&claim]);
    };
    starts("fifo", "0 4 7 8");
    starts("lifo", "0 7 6 4");
    starts("sjf", "0 7 4 5");
    starts("srpt", "0 7 2 5");
    starts("lowest([0, 3, 1, 2][customer.id])", "0 7 4 5");
}

#[test]
fn a_server_that_is_held_does_for_one_that_is_used() {
    let network = "pool nurse { servers = 1 }
        node a { arrival_times = [0], service = 2, holds = nurse, uses = nurse, next = b }
        node b { arrival_times = [1], service = 1, uses = nurse }";
    check(
        "",
        network,
        "inf",
        &["exit_date: 2 3 4", "pool: nurse nurse nurse", "nurse.busy.max: 1"],
    );
}

#[test]
fn what_a_copy_holds_goes_to_its_parent_and_so_to_the_other_copies() {
    let network = "pool bed { servers = 1 }
        source s { arrival_times = [0, 5], next = fork([a, b], join: z) }
        node a { service = 1, holds = bed, next = z }
        node b { service = 2, holds = bed }
        node z { service = 4, releases = bed }";
    check("", network, "inf", &["node: a b z a b z", "service_start_date: 0 1 3 7 8 10"]);
}

#[test]
fn overtime_finishes_all_the_slices_of_a_service() {
    let node = |work: &str| {
        format!("node a {{ arrival_times = [0], service = {work}, servers = rota }}")
            .replace("service", "discipline = round_robin(quantum: 2), service")
    };
    check(BREAK, &node("9"), "inf", &["exit_date: 9", "interruptions: 0", "a.overtime.sum: 4"]);
    let on_the_dot = node("9").replace("[0]", "[1]");
    check(BREAK, &on_the_dot, "inf", &["exit_date: 15", "interruptions: 1"]);
}

#[test]
fn a_parent_is_not_deadlocked_while_a_copy_may_yet_lose_it() {
    let network = |way: &str| {
        format!(
            "pool bed {{ servers = 1 }}
             node s {{ arrival_times = [0], service = 1, holds = bed, next = fork([a, b], join: exit) }}
             node a {{ service = 1, uses = bed }}
             node b {{ service = 3, next = {way} }}"
        )
    };
    check("", &network("lost"), "9", &["system.deadlocked: 0", "a.served: 1"]);
    check("", &network("exit"), "9", &["system.deadlock_time: 4"]);
}
