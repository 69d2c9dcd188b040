//! Hostile input meets a quick, clear refusal.
//!
//! Each model runs under a cap on memory and on processor time, far above what it needs and far
//! below what it asks for. Passing either cap kills the program, and fails the test.
#![cfg(unix)]

use crate::harness::*;
use std::fs;
use std::process::Command;

/// `files` are names and texts. The first is the model.
fn capped_among(command: &str, files: &[(&str, &str)]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    // Not every system can cap its memory.
    let script =
        format!("ulimit -v 3000000 2>/dev/null; ulimit -t 60; exec \"$0\" {command} \"$1\"");
    let output = Command::new("sh")
        .current_dir(folder.path())
        .args(["-c", &script, env!("CARGO_BIN_EXE_qsim"), files[0].0])
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(err.len() < 100_000, "{} bytes of messages", err.len());
    Ran { code: output.status.code().expect("it was killed"), out, err }
}

fn model(top: &str, settings: &str, network: &str) -> String {
    format!(
        "{top}\nnetwork n {{\nnode a {{ interarrival = 2, {settings} }}\n{network}\n}}\nrun {{ until = 5 }}"
    )
}

fn check(top: &str, settings: &str, network: &str) -> Ran {
    capped_among("check", &[("m.qsim", &model(top, settings, network))])
}

fn run(top: &str, settings: &str, network: &str) -> Ran {
    capped_among("run --threads 1 --replications 1", &[("m.qsim", &model(top, settings, network))])
}

/// `count` lines, with `#` as each number from 0 and `@` as the one after it.
fn lines(count: usize, pattern: &str) -> String {
    let line = |i: usize| pattern.replace('#', &i.to_string()).replace('@', &(i + 1).to_string());
    (0..count).map(|i| line(i) + "\n").collect()
}

const QUICK: &str = "service = 1";

#[test]
fn text() {
    let half = format!("#{}", "x".repeat(8 << 20));
    check(&half.repeat(2), QUICK, "").fails(1, &["16 MiB"]);
    let main = model(&format!("{half}\nuse \"more.qsim\""), QUICK, "");
    capped_among("check", &[("m.qsim", &main), ("more.qsim", &half)]).fails(1, &["16 MiB"]);
    check("use \"/dev/zero\"", QUICK, "").fails(1, &["too large"]);
    check("", &format!("service = {}", "x".repeat(500_000)), "").fails(1, &["unknown name `xxx"]);
    check(&lines(5_000, "let x# = y#"), QUICK, "").fails(1, &["unknown name `y0`"]);
}

#[test]
fn nesting() {
    let nested = |depth: usize| format!("service = {}1{}", "(".repeat(depth), ")".repeat(depth));
    check("", &nested(62), "").succeeds();
    check("", &nested(63), "").fails(1, &["nested more than 64 deep"]);
    for opening in ["(", "[", "-", "not ", "2^", "if true then ", "mean of ", "when { else => "] {
        let value = format!("service = {}1", opening.repeat(20_000));
        check("", &value, "").fails(1, &["nested more than 64 deep"]);
    }
    let chain = |link: &str, count| format!("service = {}1", link.repeat(count));
    run("", &chain("0 * t + ", 1_900), "").succeeds();
    check("", &chain("t + ", 10_000), "").fails(1, &["2,000 operations"]);
    check("", &chain("t < ", 10_000), "").fails(1, &["2,500 steps deep"]);
    let lists = format!("let x0 = 1\n{}", lines(100, "let x@ = [x#]"));
    check(&lists, QUICK, "").fails(1, &["lists are nested more than 64 deep"]);
}

#[test]
fn chains_of_declarations() {
    let backward = format!("let x0 = 1\n{}", lines(12_000, "let x@ = x#"));
    check(&backward, "service = x12000", "").succeeds();
    let forward = format!("{}let x12000 = 1", lines(12_000, "let x# = x@"));
    check(&forward, "service = x0", "").fails(1, &["10,000 declarations", "opposite order"]);
    let calls = format!("distribution d0 {{ 1 }}\n{}", lines(100, "distribution d@ { d# }"));
    check(&calls, "service = d100", "").fails(1, &["nested more than 64 deep"]);
}

#[test]
fn files_that_use_each_other() {
    let main = model("use \"other.qsim\"", QUICK, "");
    let uses = |text| capped_among("check", &[("m.qsim", &main), ("other.qsim", text)]);
    uses("use \"./m.qsim\"").fails(1, &["`m.qsim` uses itself"]);
    uses("use \"other.qsim\"").fails(1, &["`other.qsim` uses itself"]);
    let chain = |length: usize| {
        let file = |i: usize| (format!("{i}.qsim"), format!("use \"{}.qsim\"\n", i + 1).repeat(2));
        let mut files: Vec<_> = (0..length).map(file).collect();
        files.push((format!("{length}.qsim"), model("", QUICK, "")));
        let files: Vec<_> = files.iter().map(|(name, text)| (&**name, &**text)).collect();
        capped_among("check", &files)
    };
    chain(60).succeeds();
    chain(70).fails(1, &["more than 64 deep"]);
}

#[test]
fn nodes_and_classes() {
    check("", "service = 1, next = pick(b)", "node b[99_999] { service = 1 }").succeeds();
    check("", QUICK, "node b[100_000] { service = 1 }").fails(1, &["100001 nodes", "100,000"]);
    check("", QUICK, "node b[1e15] { service = 1 }").fails(1, &["100,000"]);
    check(&lines(1_001, "class c#"), QUICK, "").fails(1, &["1,000 classes"]);
    let (classes, settings) = (lines(1_000, "class c#"), "class = c0, service = 1");
    check(&classes, settings, "node b[5_000] { service = 1 }").fails(1, &["this many classes"]);
    check(&classes, settings, "node b[600] { service = here.index }").fails(1, &["500,000 pairs"]);
}

#[test]
fn lists() {
    check("", "service = pick(repeat(1, 1e12))", "").fails(1, &["at most 20 million"]);
    let route = "service = 1, route = repeat(repeat(repeat(pick([a]), 1000), 1000), 1000)";
    run("", route, "").fails(1, &["at most 20 million"]);
    let doubling = format!("let x0 = 1\n{}", lines(60, "let x@ = [x#, x#]"));
    check(&doubling, QUICK, "").fails(1, &["at most 20 million"]);
    let long = |pattern| format!("let x = repeat(1, 1e6)\n{}", lines(2_000, pattern));
    for copy in ["let y# = 2 * x", "schedule s# { values = x, each = 1 }"] {
        check(&long(copy), QUICK, "").fails(1, &["60 million elements"]);
    }
    check(&long("let y# = sum(x)"), QUICK, "").fails(1, &["too long to check"]);
}

#[test]
fn text_that_multiplies() {
    let draws = format!("distribution d0 {{ t }}\n{}", lines(60, "distribution d@ { d# + d# }"));
    check(&draws, "service = d60", "").fails(1, &["too large"]);
    let routes = format!("route r0 {{ [a] }}\n{}", lines(60, "route r@ { [r#, r#] }"));
    check(&routes, "service = 1, route = r60", "").fails(1, &["too large"]);
    let wide = format!("sum([{}])", "t, ".repeat(30_000));
    let members = format!("node b[2_000] {{ service = here.index + {wide} }}");
    check("", QUICK, &members).fails(1, &["too large"]);
    let for_all = format!("class = c0, service = {wide}");
    check(&lines(1_000, "class c#"), &for_all, "").fails(1, &["too long to check"]);
}

#[test]
fn what_is_shared_does_not_multiply() {
    let halving = lines(60, "distribution d@(x) { d#((x + x) / 2) }");
    run(&format!("distribution d0(x) {{ x }}\n{halving}"), "service = d60(t)", "").succeeds();
    let replay = "node b[50_000] { arrival_rate = 0.5, service = pick(x) }";
    assert!(check("let x = repeat(1, 1e6)", QUICK, replay).succeeds().contains("0.5"));
    let arms = lines(10_000, "1e-5 => b[@]");
    let anywhere =
        format!("node b[90_000] {{ service = 1, next = random {{ {arms} else => exit }} }}");
    check("", "service = 1, next = pick(b)", &anywhere).succeeds();
}

#[test]
fn truncations_that_can_never_be_met() {
    check("", "service = exponential(mean: 1, above: 3, below: 2)", "").fails(1, &["never gives"]);
    run("", "service = normal(mean: 0, sd: 1, above: 100 + t)", "").fails(1, &["never gives"]);
    run("", "service = coxian(rates: [1], exits: [1], above: 1e6)", "").fails(1, &["`above:`"]);
    run("", "service = normal(mean: 0, sd: 1, above: 20)", "").succeeds();
}

#[test]
fn loops_that_take_no_time() {
    for (settings, blamed) in [
        ("service = 0, next = a", "`service`"),
        ("service = 1, baulk = 1, baulk_to = a", "`baulk_to`"),
        ("service = 1, uptime = 0, repair = 0", "`uptime`"),
    ] {
        run("", settings, "").fails(1, &["the clock stands still", blamed]);
    }
    let flood = "node b { interarrival = 0, service = 1, waiting_room = 0 }";
    run("", QUICK, flood).fails(1, &["the clock stands still", "`interarrival`"]);
}

#[test]
fn the_size_of_a_run() {
    run("", QUICK, "node b { initial = 3e7, service = 1 }").fails(1, &["--max-population"]);
    let stream = "node b { interarrival = 1e-5, service = 0 }";
    run("track k = b.arrived", QUICK, stream).fails(1, &["`k`", "100,000 values"]);
    run("", "service = 1, servers = 1e9, uptime = 5, repair = 1", "").fails(1, &["a million"]);
    run("", QUICK, "node b { arrival_rate = 1e300, service = 0 }").fails(1, &["months of work"]);
    let text = model("param p = 1", "service = p", "");
    let with = |command, text: &str| capped_among(command, &[("m.qsim", text)]);
    with("sweep --vary p=1..1e9", &text).fails(2, &["100,000"]);
    with("check", &text.replace("until = 5", "until = 5, profile = 1e-6")).fails(1, &["slices"]);
}
