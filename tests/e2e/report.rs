//! The HTML report.

use crate::harness::*;
use serde_json::Value;
use std::fs;
use std::path::Path;
use std::process::Command;
use tempfile::{TempDir, tempdir};

const CAFE: &str = "# Are two baristas enough?
time_unit = minutes
param baristas = 2
param rule = \"fifo\"
schedule rush { until 07:00 => 5 / hour, until 10:00 => 40 / hour, until 24:00 => 25 / hour }
network cafe {
  source street { arrival_rate = rush, next = till }
  node till { service = exponential(mean: 30 s), patience = 2 min, next = coffee }
  node coffee {
    servers = baristas
    discipline = if rule == \"fifo\" then fifo else lifo
    service = exponential(mean: 3.5 min)
    next = random { 0.1 => coffee, else => pick(table) }
  }
  node table[3] { servers = inf, service = 10 min }
}
run { until = 8 days, warmup = 1 day, replications = 4, profile = 2 h, profile_period = 1 day }
track waiting = coffee.queue
measure wait = coffee.waiting_time.mean
expect wait < 3 min
";

fn folder() -> TempDir {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("cafe.qsim"), CAFE).unwrap();
    folder
}

fn words(command: &str) -> Vec<&str> {
    command.split(' ').collect()
}

/// What a command prints, and the page that it writes.
#[track_caller]
fn report(folder: &Path, command: &str, model: &str) -> (Ran, String) {
    let ran = qsim_in(folder, &words(&format!("{command} --report page.html")), model);
    let page =
        fs::read_to_string(folder.join("page.html")).unwrap_or_else(|_| panic!("{}", ran.err));
    fs::remove_file(folder.join("page.html")).unwrap();
    assert!(!page.contains("NaN"), "{command}: {model}");
    (ran, page)
}

fn page_of(model: &str) -> String {
    report(tempdir().unwrap().path(), "run -", model).1
}

/// What a reader sees, with a space for each tag.
fn text(page: &str) -> String {
    let body = page.split_once("<body>").map_or(page, |parts| parts.1);
    let pieces = body.split('<').map(|piece| piece.split_once('>').map_or(piece, |tag| tag.1));
    let text = pieces.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&amp;", "&")];
    entities.iter().fold(text, |text, (entity, sign)| text.replace(entity, sign))
}

#[track_caller]
fn says(page: &str, phrases: &[&str]) {
    let text = text(page);
    phrases.iter().for_each(|phrase| assert!(text.contains(phrase), "no {phrase:?} in {text}"));
}

#[test]
fn a_run_gives_the_answer_first_and_changes_no_result() {
    let folder = folder();
    let command = "run cafe.qsim --seed 3 --set baristas=2";
    let (ran, page) = report(folder.path(), command, "");
    assert_eq!(ran.out, qsim_in(folder.path(), &words(command), "").succeeds());
    let sections: Vec<&str> =
        page.split("<section id=\"").skip(1).flat_map(|own| own.split('"').next()).collect();
    assert_eq!(sections.join(" "), "answer network profile waits time tracks numbers repeat");
    let row = ran.out.lines().find(|line| line.starts_with("wait ")).unwrap();
    let row = row.split_whitespace().collect::<Vec<_>>().join(" ");
    says(
        &page,
        &[
            "Are two baristas enough?",
            "The expectation is not met. The bottleneck is coffee",
            "fail wait < 3 min",
            &row,
            "BOTTLENECK coffee 2 servers",
            "table × 3",
            "reneged",
            "A close-up of 2 days",
            "From replication 1 alone. Each step",
            "From all 4 replications. The bars",
            "is that of a typical replication",
            "qsim run cafe.qsim --set baristas=2 --seed 3",
            concat!("qsim ", env!("CARGO_PKG_VERSION"), " Seed 3"),
            "measure wait = coffee.waiting_time.mean",
        ],
    );
    for reference in ["<script", "src=", "url(", "@import", "http:", "https:", "<link"] {
        assert!(!page.contains(reference), "{reference}");
    }
}

#[test]
fn the_page_is_the_same_on_any_threads_and_from_shards() {
    let folder = folder();
    let sweep = "sweep cafe.qsim --vary baristas=2..4 --minimise baristas --until 3000";
    for command in ["run cafe.qsim", sweep] {
        let page = |flags: &str| report(folder.path(), &format!("{command} {flags}"), "").1;
        let alone = page("--threads 1");
        assert!(alone == page("--threads 3 --format json"), "{command}");
        for shard in 1..=2 {
            let command = format!("{command} --shard {shard}/2 --out {shard}.part");
            qsim_in(folder.path(), &words(&command), "").succeeds();
        }
        assert!(alone == report(folder.path(), "merge 2.part 1.part", "").1, "{command}");
    }
}

#[test]
fn flows_are_rates_in_a_unit_that_reads_well() {
    let page = page_of(
        "time_unit = minutes
         network n {
           node a { interarrival = 5, service = 1, next = cycle([b, b, exit]) }
           node b { service = 1 }
         }
         run { until = 31 h, warmup = 1 h }",
    );
    says(&page, &["12/h arrive", "8/h leave", "4/h leave", "customers per hour", "20% busy"]);
}

#[test]
fn the_bottleneck_is_who_blocks_and_not_who_is_blocked() {
    let page = page_of(
        "network line {
           node cut { initial = 500, service = 1, next = weld }
           node weld { service = 2, waiting_room = 0 }
         }
         run { until = 100 }",
    );
    says(&page, &["The bottleneck is weld", "BOTTLENECK weld"]);
}

#[test]
fn time_spent_broken_cannot_be_spent_working() {
    let page = page_of(
        "network line {
           node cut { interarrival = 10, service = 7, next = weld }
           node weld { service = 4.5, uptime = 5, repair = 5 }
         }
         run { until = 10000 }",
    );
    says(&page, &["The bottleneck is weld", "broken for another 50%", "50% broken"]);
}

#[test]
fn a_hot_member_is_not_hidden_by_its_array() {
    let page = page_of(
        "network n {
           node desk { interarrival = 1, service = 0.6, next = lane[2] }
           node lane[4] { service = 0.9 }
         }
         run { until = 1001, warmup = 1 }",
    );
    says(&page, &["The bottleneck is lane[2]", "BOTTLENECK lane × 4"]);
}

#[test]
fn a_sweep_marks_the_best_and_keeps_going_past_a_failed_point() {
    let command =
        "sweep cafe.qsim --vary rule=fifo,lifo --vary baristas=-1,2,4,5 --minimise baristas";
    let (ran, page) = report(folder().path(), &format!("{command} --until 3000"), "");
    assert_eq!(ran.code, 1);
    says(
        &page,
        &[
            "Best: rule=fifo, baristas=4",
            "2 of the 8 points could not be run",
            "Error with rule=fifo, baristas=-1, and with rule=lifo, baristas=-1",
            "wait expect wait < 3 min",
            "The best point",
            "--vary rule=fifo,lifo --vary baristas=-1,2,4,5 --minimise baristas",
        ],
    );
    let count = |class: &str| page.matches(&format!("class=\"{class}\"")).count();
    assert_eq!(["band s1", "band s2", "band s3", "ring", "cross"].map(count), [1, 1, 0, 1, 2]);
    // The bound and its entry in the key.
    assert_eq!(count("line target"), 2);
}

#[test]
fn a_sweep_with_no_results_still_shows_the_model_and_its_range() {
    let model =
        "param x = 1\nnetwork n { node a { initial = 1, service = t - x } }\nrun { until = 9 }";
    let (ran, page) = report(tempdir().unwrap().path(), "sweep - --vary x=0.1..0.5:0.1", model);
    assert_eq!(ran.code, 1);
    let command = "qsim sweep - --vary x=0.1..0.5:0.1";
    says(&page, &["5 of the 5 points could not be run", command, "service = t - x"]);
}

#[test]
fn a_comparison_gives_differences_and_both_models() {
    let folder = folder();
    fs::write(folder.path().join("new.qsim"), CAFE.replace("baristas = 2", "baristas = 4"))
        .unwrap();
    let (ran, page) = report(folder.path(), "compare cafe.qsim new.qsim", "");
    let row = ran.out.lines().find(|line| line.starts_with("wait (min)")).unwrap();
    let row = row.trim_end_matches('*').split_whitespace().collect::<Vec<_>>().join(" ");
    let files = ["cafe.qsim (base)", "new.qsim (other)", "qsim compare cafe.qsim new.qsim"];
    says(&page, &[&row, "▼ lower", "baristas: 2 → 4", "wait < 3 min ✕ fail ✓ pass"]);
    says(&page, &files);
}

#[test]
fn every_file_is_shown_or_named_and_users_text_stays_text() {
    let folder = tempdir().unwrap();
    let tag = "</pre></title><script>alert(1)</script>";
    fs::write(folder.path().join("rates.csv"), "1\n").unwrap();
    fs::write(folder.path().join("common.qsim"), format!("param note = \"x\" # {tag}\u{1b}\n"))
        .unwrap();
    let model = format!(
        "# {tag}
         use \"common.qsim\"
         network n {{ node a {{ arrival_rate = sum(csv(\"rates.csv\")), service = 0.1 }} }}
         run {{ until = 50 }}
         expect a.served > (if note == \"{tag}\" then 1 else 2)"
    );
    for command in ["run - --set note=", "sweep - --vary note=a,", "compare - --set note="] {
        let (ran, page) = report(folder.path(), &format!("{command}{tag}"), &model);
        ran.succeeds();
        assert!(!page.contains("<script") && !page.contains('\u{1b}'), "{command}");
        let sum = "4355a46b19d348dc2f57c046f8ef63d4538ebb936000f3c9ee954a27460dd865";
        says(&page, &[&format!("# {tag}\\u{{1b}}"), &format!("rates.csv SHA-256 {sum}")]);
        let line = page.split("<pre>").nth(1).and_then(|rest| rest.split('<').next()).unwrap();
        let last = shlex::split(&text(line)).unwrap().pop().unwrap();
        assert!(last.starts_with("note=") && last.ends_with(tag), "{last}");
    }
}

#[test]
fn a_bad_path_fails_before_the_run_and_no_file_is_lost() {
    let folder = folder();
    let (run, read) = (
        |command: &str| qsim_in(folder.path(), &words(command), ""),
        |name: &str| fs::read_to_string(folder.path().join(name)).unwrap(),
    );
    // It would fail in its run, and say so, if it got that far.
    let faulty = "param n = 1
        network n { node a { interarrival = 1, service = pick(csv(\"times.csv\")) - t * n } }
        run { until = 50 }";
    for (name, text) in [("bad.qsim", faulty), ("times.csv", "2\n"), ("old.html", "old")] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    for command in ["run bad.qsim", "sweep bad.qsim --vary n=1,2", "compare cafe.qsim bad.qsim"] {
        run(&format!("{command} --report no/page.html")).fails(1, &["cannot write `no/page.html`"]);
        for input in ["./bad.qsim", "times.csv"] {
            run(&format!("{command} --report {input}")).fails(1, &["will not be overwritten"]);
        }
    }
    run("run cafe.qsim --records x --report ./x").fails(1, &["will not be overwritten"]);
    run("merge old.html --report old.html").fails(1, &["will not be overwritten"]);
    run("run cafe.qsim --shard 1/2 --out 1.part --report x").fails(2, &["--shard", "--report"]);
    run("run bad.qsim --report old.html").fails(1, &["service"]);
    assert_eq!(["bad.qsim", "times.csv", "old.html"].map(read), [faulty, "2\n", "old"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
}

#[test]
fn a_thousand_nodes_make_a_small_page_with_the_bottleneck_on_it() {
    let node = |i: usize| {
        let ways =
            [i, (i + 1) % 1000, (i * 7 + 3) % 1000].map(|to| format!("0.2 => n{to}")).join(", ");
        let service = if i == 777 { 9.0 } else { 0.5 };
        format!(
            "node n{i} {{ arrival_rate = 0.1, service = {service}, next = random {{ {ways}, else => exit }} }}\n"
        )
    };
    let nodes: String = (0..1000).map(node).collect();
    let page =
        page_of(&format!("network big {{\n{nodes}}}\nrun {{ until = 100, replications = 2 }}"));
    says(&page, &["BOTTLENECK n777", "976 more", "Shown: 24 of 1000 nodes"]);
    assert!(page.len() < 1_000_000, "{} bytes", page.len());
}

#[test]
fn runs_with_little_or_nothing_in_them_still_make_a_page() {
    for (node, run, phrase) in [
        ("arrival_rate = 0, service = 1", "until = 10", "Nobody was served"),
        ("initial = 3, service = 0", "until = inf", "3 leave"),
        ("initial = 3, service = 1, next = a", "until = 9", "100% busy"),
        ("initial = 3, service = 1, servers = 0", "until = 9", "0 servers"),
        ("initial = 1, service = inf", "until = 9, replications = 1", "no intervals"),
        ("interarrival = 1, service = 1", "customers = 2, warmup = 50", "The numbers"),
        ("interarrival = 1e-200, service = 2e-200", "until = 1e-198", "The bottleneck is a"),
    ] {
        let model = format!(
            "network n {{ node a {{ {node} }} }}\nrun {{ {run} }}\ntrack n_in = a.count
             measure m = 1 / a.served\nexpect a.waiting_time.mean < m\nexpect m < inf"
        );
        says(&page_of(&model), &[phrase]);
    }
}

/// Lays the page out at each width, and writes down what it measures.
const MEASURE: &str = r#"<script>
const pages = () => [...document.querySelectorAll("iframe")].map(frame => frame.contentDocument);
onload = () => document.body.textContent = JSON.stringify(pages().map(page => {
  const all = (selector, within = page) => [...within.querySelectorAll(selector)]
    .filter(element => element.getBoundingClientRect().width > 0);
  const spills = (inner, outer) => {
    const [a, b] = [inner, outer].map(element => element.getBoundingClientRect());
    return a.left < b.left || a.right > b.right || a.top < b.top || a.bottom > b.bottom;
  };
  const escaped = (frames, frameOf) => all(frames).flatMap(own =>
    all("text", own).filter(text => spills(text, frameOf(own))).map(text => text.textContent));
  const root = page.documentElement;
  return {
    sideways: root.scrollWidth - root.clientWidth,
    flagged: all(".bottleneck .name").map(text => text.textContent),
    outline: all(".bottleneck .box").map(box => getComputedStyle(box).stroke),
    escaped: [
      ...escaped(".node, .end", own => all(".box", own).pop()),
      ...escaped("figure", own => own),
    ],
    plots: all(".plot").filter(plot => all(".area, .bar, .line", plot).length > 0).length,
  };
}));
</script>"#;

#[test]
#[ignore = "needs chromium on PATH"]
fn opens_in_a_browser() {
    let folder = folder();
    let page = report(folder.path(), "run cafe.qsim", "").1;
    let quoted = page.replace('&', "&amp;").replace('"', "&quot;");
    let frames =
        [360, 1200].map(|width| format!("<iframe width={width} srcdoc=\"{quoted}\"></iframe>"));
    let path = folder.path().join("frames.html");
    fs::write(&path, format!("<meta charset=utf-8>{MEASURE}{}", frames.concat())).unwrap();
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
                 --disable-background-networking --disable-component-update --dump-dom";
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    let output = assert_cmd::Command::new("chromium")
        .args(flags.split_whitespace().chain(is_root.then_some("--no-sandbox")))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(&path)
        .timeout(std::time::Duration::from_secs(300))
        .output()
        .expect("chromium is not on PATH");
    let [dom, complaints] =
        [&output.stdout, &output.stderr].map(|own| String::from_utf8_lossy(own));
    let seen: Vec<Value> = serde_json::from_str(&text(&dom)).expect(&complaints);
    let wanted = serde_json::json!({
        "sideways": 0,
        "flagged": ["coffee"],
        "outline": ["rgb(196, 78, 0)"],
        "escaped": [],
        "plots": page.matches("class=\"plot\"").count(),
    });
    assert_eq!(seen, [wanted.clone(), wanted]);
}
