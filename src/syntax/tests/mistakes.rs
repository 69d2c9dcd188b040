//! What faulty text is told.

use crate::diagnostic::{Diagnostic, Sources};
use crate::syntax::{parse_expression, parse_input, parse_items};

/// Each text, with the place, headline and help of each of its errors.
fn told<T>(parse: fn(&str, u32) -> Result<T, Vec<Diagnostic>>, texts: &[&str]) -> String {
    let mut report = String::new();
    for text in texts {
        report += &format!("{}\n", text.replace('\n', "⏎").replace('\u{200b}', "<ZWSP>"));
        for error in parse(text, 0).err().unwrap_or_else(|| panic!("{text} is valid")) {
            let span = error.labels[0].0;
            let marked = &text[span.start as usize..span.end as usize];
            report += &format!("    {} {marked:?}: {}\n", span.start, error.sentence());
        }
    }
    report
}

#[test]
fn signs_from_other_languages() {
    insta::assert_snapshot!(told(
        parse_items,
        &[
            "next = if here.count = 3 then a else b",
            "measure m = mean of x where node = desk",
            "x = when { a = 1 => 2, else => 3 }",
            "x = a&&b",
            "x = a || b",
            "x = !a",
            "x = a <> b",
            "x = a =< b",
            "x = if a => b then 1 else 2",
            "x = a ≤ b",
            "x = 2 ** 3",
            "x = 3 − 1",
            "x = 1 // the usual number",
            "x = a // b",
            "/* one\n two */\nx = 1",
            "\"\"\"A model.\"\"\"",
            "node a { servers: 2, service: 3 }",
            "servers == 2",
            "service = exponential(rate=4)",
            "servers = 2; service = 3",
            "servers = 2;",
            "use “common.qsim”",
            "x = csv('a.csv')",
            "x = \"open",
            "x = csv(\"data\\new.csv\")",
            "x = csv(\"C:\\data\\\")",
            "next = random { 0.5 -> a, else -> b }",
            "next = random { 0.5: a, else: b }",
            "a -> b",
            "spent += 1 + x",
            "x = a ? b : c",
            "x = 1..6",
            "x = $5",
            "x = +5",
            "x = (1, 2)",
            "x = {1, 2}",
            "x\u{200b} = 1",
            "x = 1 😀",
        ]
    ));
}

#[test]
fn numbers_as_people_write_them() {
    insta::assert_snapshot!(told(
        parse_items,
        &[
            "baulk = 7%\nservice = 3",
            "x = 100% - p",
            "next = random { 12.5%=> a }",
            "node a { service = 0,5 }",
            "next = random { 0,5 => a, 0,5 => b }",
            "x = when { a => 0,5, else => 1 }",
            "service = exponential(mean: 0,5)",
            "until = 10,000",
            "schedule s { until 8am => 1, until 5:30 PM => 2, until 12pm => 0 }",
            "x = 8:30 h",
            "x = [8:5, 8:60, 8:30:61]",
            "x = 2x + 1",
            "x = 2 (a + b)",
            "x = 3 sin(t)",
            "x = 2t",
            "x = 5.",
            "x = [1e999, 1e-999]",
        ]
    ));
}

#[test]
fn words_from_other_languages() {
    insta::assert_snapshot!(told(
        parse_items,
        &[
            "service = f(1) + 2 if t < 5 else 3",
            "service = if t < 5: 1 else 2",
            "service = if t < 5: 1 else: 2",
            "if t < 5:\n  service = 1\nelse:\n  service = 2",
            "x = if a then 1 elif b then 2 else 3",
            "x = if a then 1\n  elif b then 2\n  else 3",
            "service = lambda t, ind: 2 * t",
            "def rush(t):\n  return 2",
            "distribution d { return 2 }",
            "distribution d { x = 2, x }",
            "import ciw",
            "for i in range(3):\n  x = 1",
            "service = random.expovariate(4)",
            "node desk:\n  servers = 2",
            "nod desk { servers = 2 }",
            "Network n { }",
            "parm x = 1",
            "const x = 1",
            "queue desk { }",
            "desk { }",
            "arrival rate = 2",
            "arrival-rate = 2",
            "node front desk { }",
            "node 1 { }",
            "node \"front desk\" { }",
            "network { }",
            "run main { }",
            "use common.qsim",
            "schedule s = { }",
            "x = over + 1",
            "where = 1",
        ]
    ));
}

#[test]
fn missing_parts() {
    insta::assert_snapshot!(told(
        parse_items,
        &[
            "x = if a 1 else 2",
            "x = if a > 1 b else 2",
            "x = if a then 1\n\ny = 2",
            "x = when { a => if b then 1\n else => 2 }",
            "node a { servers = 2 service = 3 }",
            "node a { next = b service for c = 3 }",
            "node a { } node b { }",
            "schedule s { until 1 => 2 until 3 => 4 }",
            "x = random { 0.5 => a 0.5 => b }",
            "x = random { 0.5 a }",
            "x = random { 0.5 }",
            "schedule s { 8 => 2 }",
            "servers =\nservice = 3",
            "node a { servers = }",
            "x = 1 +",
            "x = 1\n  + 2",
            "x = mean of a over\n b",
            "x = [1 2]",
            "x = [1,, 2]",
            "x = a b",
            "x = a.",
            "x = a where b",
            "x = 1\nelse 2",
            "service = 2 for urgent",
            "servers 2",
            "param x",
            "param f(x) = 2",
            "next = a, b",
            "route r { a, b }",
            "distribution d { }",
            "node a",
            "node a\n{\n}",
            "expect",
            "= 2",
            "x = f(1]",
            "x = f(1))",
            "node a { service = f(rate: 4, next = b }",
            "x = [1, 2",
            "run { until = 1 } }",
        ]
    ));
}

#[test]
fn at_the_prompt() {
    let input =
        told(parse_input, &["1 +", "servers: 2", "nod a { }", "t = = 1", "desk.queue && 1"]);
    insta::assert_snapshot!(input + &told(parse_expression, &["", "t = 5", "2 days 3", "1, 2"]));
}

fn drawn(text: &str) -> String {
    let mut sources = Sources::default();
    let errors = parse_items(text, sources.add("model.qsim", text)).unwrap_err();
    errors.iter().map(|error| error.render(&sources, false)).collect()
}

#[test]
fn an_unclosed_bracket_is_blamed_where_it_opens() {
    let texts = [
        "network n {\n  node a {\n    service = 1\n\n  node b {\n    service = 2\n  }\n}\n",
        "network n {\n  node a { service = 1 }\n\nrun { until = 5 }\n",
        "node a {\n  next = random { 1 => b\n  service = 2\n}\n",
        "node a {\n  service = exponential(rate: 4\n  next = b\n}\n",
        "run {\nuntil = 5\n",
    ];
    insta::assert_snapshot!(texts.map(drawn).concat());
}

#[test]
fn independent_errors_come_together() {
    insta::assert_snapshot!(drawn(
        "// A bank.\nnetwork bank {\n  node desk {\n    servers: 2\n    service = f(rate=4)\n  }\n  \
         nod till { service = 1 }\n}\ndistribution d { 2 ** 3 }\nrun { until = 10; }\n"
    ));
    assert_eq!(parse_items(&"a: 1\n".repeat(1000), 0).unwrap_err().len(), 10);
}
