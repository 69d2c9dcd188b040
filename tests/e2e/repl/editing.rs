//! Changing the model at the prompt, and saving it.

use super::*;

#[test]
fn a_model_is_built_in_any_order() {
    let lines = [
        "measure done = second.served",
        "distribution quick { 1 + 0 * here.count }",
        "source door { interarrival = gap, next = first }",
        "node first { service = quick, uses = staff, next = second }",
        "every 4 { rounds = rounds + 1 }",
        "pool staff { servers = 1 }",
        "node second {\n  service = 1\n}",
        "var rounds = 0",
        "param gap = 2",
        ":until 9",
        "[done, rounds]",
    ];
    assert_eq!(qsim(&[], lines.join("\n")).succeeds(), "[3, 2]\n");
    qsim(&[], lines.join("\n") + "\n:run").fails(1, &["nothing ends the run"]);
    qsim(&[], lines[..8].join("\n") + "\n:step").fails(1, &["error: unknown name `gap`"]);
}

#[test]
fn a_model_typed_line_by_line_is_the_model_of_its_file() {
    for name in ["clinic", "ward", "web_service", "skills", "state_dependent"] {
        let steps = "\n:step 40\n:state";
        assert_eq!(
            qsim(&[], example(name) + steps).succeeds(),
            with(&example(name), &[steps]).succeeds()
        );
    }
}

#[test]
fn a_change_goes_back_to_time_0_and_says_so() {
    let ran = with(
        BANK,
        &[":until 10", "node desk { interarrival = 3, service = 1 }", "t", ":run", "desk.served"],
    );
    assert!(ran.err.contains("Replaced node desk; the live simulation is back at time 0."));
    let out = ran.succeeds();
    assert!(out.starts_with("0\n") && out.ends_with("\n9\n"), "{out}");
}

#[test]
fn edits_leave_the_rest_of_the_text_alone() {
    let lines = [
        ":set tellers = 2",
        ":set seed = 7",
        ":set until = 40",
        ":set desk.patience = 4",
        "# Afterwards.\nnode safe {service=1} # new",
        "param limit = 3",
        "expect desk.served > limit",
        ":show",
    ];
    let edited = "# A bank.
param tellers = 2 # on duty
param limit = 3

network bank {
  # The only queue.
  node desk {
    interarrival = 3
    service      = 5
    servers      = tellers
    patience = 4
  }
  # Afterwards.
  node safe { service = 1 } # new
}

run { until = 40, seed = 7 }

expect desk.served > limit
";
    assert_eq!(with(BANK, &lines).succeeds(), edited);
    assert_eq!(with(BANK, &[&lines[..7], &[":undo"; 7], &[":show"]].concat()).succeeds(), BANK);
    let dropped = [
        ":set seed = 7",
        ":set desk.patience = 4",
        "node safe { service = 1 }",
        ":drop seed",
        ":drop desk.patience",
        ":drop safe",
        ":show",
    ];
    assert_eq!(with(BANK, &dropped).succeeds(), BANK);
}

#[test]
fn edits_work_in_a_model_of_one_line() {
    let model = "param a = 1, class c, network n { node x { service = a }, node y { service = 2 } }, run { until = 9 }";
    let lines = [
        "param a = 2 # two",
        "node x { service = 3 } # three",
        ":set c.priority = 1",
        ":drop y",
        "node z { service = a }",
        ":show",
    ];
    shows(
        model,
        &lines,
        &[
            "param a = 2 # two class c { priority = 1 }, network n { node x { service = 3 } # three node z { service = a } }, run",
        ],
    );
}

#[test]
fn set_takes_a_string_without_quotes_and_refuses_an_unknown_name() {
    let model = BANK.replace("run {", "param rule = \"slow\"\nrun {");
    assert_eq!(words(&model, &[":set rule = fast lane", "rule"]), "\"fast lane\"");
    with(BANK, &[":set tellers = tow"]).fails(1, &["unknown name `tow`"]);
    with(BANK, &[":set tellers = 1, param more = 2"]).fails(1, &["error"]);
}

#[test]
fn expectations_and_routines_add_up_unless_they_are_the_same() {
    let lines = [
        "var a = 0",
        "var b = 0",
        "every 2 { a = a + 1 }",
        "every 2 { b = b + 1 }",
        "every 2 { a = a + 5 }",
        "expect a > 1",
        "expect a>1",
        "expect b > 1",
        ":until 3",
        "[a, b]",
        ":show expect",
    ];
    assert_eq!(words(BANK, &lines), "[5, 1] expect a > 1 expect b > 1");
}

fn study() -> TempDir {
    let main = "time_unit = minutes\nuse \"lib/common.qsim\" # shared\nparam log = \"gaps.csv\"\nnetwork n { node a { interarrival = cycle(csv(log) * 1 min), service = work } }\nrun { until = 20 }\n";
    let common = "time_unit = minutes\nparam scale = 1\n# Measured.\ndistribution work { scale * cycle(csv(\"work.csv\") * 1 min) }\n";
    folder(&[
        ("study/m.qsim", main),
        ("study/gaps.csv", "2\n4\n"),
        ("study/lib/common.qsim", common),
        ("study/lib/work.csv", "1\n"),
        ("else where/keep", ""),
    ])
}

#[test]
fn what_is_saved_in_another_folder_runs() {
    for (change, service) in [(":set seed = 1", 1.0), (":set scale = 2", 2.0)] {
        let folder = study();
        script_in(&folder, &[":load study/m.qsim", change, ":save else where/s.qsim", ":reload"])
            .succeeds();
        let json =
            qsim_in(&folder.path().join("else where"), &["run", "s.qsim", "--format", "json"], "");
        let json = serde_json::from_str(&json.succeeds()).unwrap();
        assert_eq!(estimate(&json, "a.service_time.mean")[0], service);
        assert_eq!(estimate(&json, "a.arrived")[0], 6.0);
        let text = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
        assert!(text("else where/s.qsim").contains("# shared"));
        assert!(text("study/lib/common.qsim").contains("scale = 1"));
    }
}

#[test]
fn no_output_replaces_an_input() {
    let folder = study();
    for line in [
        ":save study/lib/common.qsim",
        ":save study/gaps.csv",
        ":export study/gaps.csv",
        ":export study/m.qsim",
        ":report study/m.qsim",
    ] {
        script_in(&folder, &[":load study/m.qsim", ":set seed = 2", line])
            .fails(1, &["will not be overwritten"]);
    }
    script_in(&folder, &[":load bank.qsim", ":save nowhere/b.qsim"]).fails(1, &["cannot write"]);
    script_in(&folder, &[":save bank.qsim"]).fails(1, &["there is no model yet"]);
    script_in(&folder, &[":load bank.qsim", ":set tellers = 3", ":save bank.qsim"]).succeeds();
    let saved = fs::read_to_string(folder.path().join("bank.qsim")).unwrap();
    assert_eq!(saved, BANK.replace("tellers = 1", "tellers = 3"));
}

#[test]
fn a_file_with_a_slip_is_not_loaded() {
    with(&BANK.replace("= tellers", "= telers"), &[]).fails(1, &["did you mean `tellers`?"]);
}
