//! Moving the live simulation.

use super::*;

#[test]
fn it_steps_and_goes_to_times_and_conditions() {
    for (lines, answer) in [
        (&[":step 2", "t"][..], "6"),
        (&[":until 12.5", "desk.queue"], "2"),
        (&[":until 12", "desk.count"], "2"),
        (&[":until desk.count >= 4", "t"], "21"),
        (&[":until desk.count >= 4", ":until desk.count >= 4", "t"], "21"),
        (&[":until desk.waiting_time.max > 3", "t"], "18"),
        (&[":until (count of records where queue_size_at_arrival == 2) > 0", "t"], "12"),
        (&[":step 5", ":back 2", "t"], "8"),
        (&[":step 5", ":back 99", "t"], "0"),
        (&[":until 20", ":until t - 7.5", "[t, desk.queue]"], "[12.5, 2]"),
        (&[":until 20", ":reset", "system.arrived"], "0"),
        (&[":until 99", "t"], "30"),
        (&[":step 99", ":back", "t"], "27"),
        (&[":run", "max of waiting_time where record_type == \"service\""], "8"),
    ] {
        assert_eq!(with(BANK, lines).succeeds().lines().last(), Some(answer), "{lines:?}");
    }
}

#[test]
fn each_event_is_a_line() {
    let expected = "        3  customer 1 arrives at desk and starts with server 1
        6  customer 2 arrives at desk and waits
        8  customer 1 finishes at desk and leaves; customer 2 starts at desk with server 1
";
    assert_eq!(with(BANK, &[":step 3"]).succeeds(), expected);
}

#[test]
fn looking_and_going_back_change_nothing_and_the_run_is_replication_1() {
    let auto = "network n { node a { arrival_rate = 1, service = exponential(mean: 0.9) } }\nrun { until = 400, warmup = auto }";
    let short = |name: &str| example(name).replace("4 weeks", "3 days");
    for model in [short("clinic"), auto.to_owned()] {
        let folder = folder(&[("m.qsim", &model)]);
        let looks = [
            ":load m.qsim",
            ":step 30",
            "uniform(0, 1)",
            ":state",
            ":sample exponential(mean: 2)",
            ":until 200",
            ":back 9",
            ":customer 2",
            ":plot system.count",
            ":results",
            "mean of waiting_time",
            ":journeys",
            ":until system.arrived > 150",
            ":until 100",
            ":run",
            ":export live.csv",
        ];
        script_in(&folder, &looks).succeeds();
        qsim_in(
            folder.path(),
            &["run", "m.qsim", "--replications", "1", "--records", "run.csv"],
            "",
        )
        .succeeds();
        let text = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
        assert!(text("live.csv").lines().count() > 150 && text("live.csv") == text("run.csv"));
    }
}

#[test]
fn draws_at_the_prompt_differ_and_can_be_repeated() {
    let drawn = || words(BANK, &["uniform(0, 1)", "uniform(0, 1)"]);
    let both = drawn();
    assert!(both.split_once(' ').is_some_and(|(first, second)| first != second));
    assert_eq!(both, drawn());
}

#[test]
fn a_condition_that_never_holds_is_reported() {
    let ran = with(BANK, &[":until desk.count > 99", "t"]);
    assert!(ran.err.contains("`desk.count > 99` never held"), "{}", ran.err);
    assert_eq!(ran.succeeds(), "30\n");
    with(BANK, &[":until tellers > 1"]).fails(1, &["can never hold"]);
    let endless = "network n { node a { interarrival = 2, service = 1 } }";
    with(endless, &[":until (max of waiting_time) > 0"])
        .fails(1, &["has not held", "may never end"]);
}

#[test]
fn a_huge_run_gives_up_its_records_and_says_so() {
    // Wide records reach the limit sooner.
    let attributes: String = (0..300).map(|n| format!("attribute a{n} = 1\n")).collect();
    let model = attributes
        + "network n { node a { interarrival = 1, service = 0.5 } }\nmeasure m = sum of service_time where exit_date > 0\nrun { until = 72001 }";
    let ran =
        with(&model, &[":until inf", "[a.served, m, max of id_number]", ":until 100", ":journeys"]);
    assert!(ran.err.contains("too many records to keep"));
    let out = ran.succeeds();
    assert!(out.starts_with("[72000, 36000, 72000]\n") && out.contains(" 99 "), "{out}");
    with(&model, &[":until inf", ":export all.csv"]).fails(1, &["this needs the records"]);
}

#[test]
fn a_single_server_is_judged_over_the_window() {
    let model = BANK.replace("until = 30", "until = 30, warmup = 10");
    assert_eq!(words(&model, &[":until 20", "desk.server[1].utilisation"]), "1");
}
