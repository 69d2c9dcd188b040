//! The canonical layout, by example.

use crate::syntax::format;

fn formatted(text: &str) -> String {
    let once = format(text, 0).unwrap();
    assert_eq!(format(&once, 0).unwrap(), once);
    once
}

#[test]
fn spacing_is_canonical_and_literals_keep_their_spelling() {
    for (text, expected) in [
        ("", ""),
        ("\n\nx=1,y=2,\n\n\n\nz=3", "x = 1\ny = 2\n\nz = 3\n"),
        (
            "x=[1_000,.5,1E6,8:30,10min,\"a\\\\b\",]",
            "x = [1_000, .5, 1E6, 8:30, 10 min, \"a\\\\b\"]\n",
        ),
        ("x\t=\u{a0}- 2 ^ ( a+b )*f ( k :1 ) [ 2 ]", "x = -2^(a + b) * f(k: 1)[2]\n"),
        ("run{a=1,b=2,c=3}", "run {\n  a = 1\n  b = 2\n  c = 3\n}\n"),
        ("class a {\n}\nclass b {\npriority=1\n}", "class a\nclass b { priority = 1 }\n"),
        (
            "network n{node a[2]{},every 5{x=1}}",
            "network n {\n  node a[2] { }\n  every 5 { x = 1 }\n}\n",
        ),
        ("run {\n\na = 1\n\n\nb = 2\n\n}", "run {\n  a = 1\n\n  b = 2\n}\n"),
    ] {
        assert_eq!(formatted(text), expected);
    }
}

#[test]
fn a_block_stays_on_one_line_up_to_100_columns() {
    let block = |width: usize| format!("run {{ a = 1, b = {} }}\n", "é".repeat(width - 19));
    assert_eq!(formatted(&block(100)), block(100));
    assert_eq!(formatted(&block(101)), format!("run {{\n  a = 1\n  b = {}\n}}\n", "é".repeat(82)));
}

#[test]
fn long_expressions_break_where_lines_go_on() {
    let numbers: Vec<_> = (1000..1040).map(|number| number.to_string()).collect();
    insta::assert_snapshot!(formatted(&format!(
        "let times = [{}]
        route visit {{ if customer.class == urgent then [triage, doctor, scan, doctor] else \
          if customer.class == child then [triage, paediatrician] else [triage, doctor] }}
        node a {{ service = phase_type(initial: [0.25, 0.25, 0.5], generator: [[-1.25, 0.5, 0.25], \
          [0, -2.125, 1], [0, 0, -3]]), next = random {{ 0.8 => nurse, else => exit }}, \
          servers = if reception.queue + consultation.queue > 2 * nurses_on_duty then \
          nurses_on_duty + 1 else nurses_on_duty }}
        measure cost = 40 * reception.servers.mean + 65 * consultation.servers.mean + \
          2.5 * system.sojourn_time.mean + 100 * system.lost
        measure seen = share of waiting_time < 15 min over customers where outcome == \"completed\" \
          and customer_class == urgent",
        numbers.join(",")
    )));
}

#[test]
fn comments_stay_where_they_stood() {
    let text = format!(
        "# Title

# About x.
x = f(1, 2) # {}
class a {{ # opening
  # alone

  b = 1 + # after an operator
    2
  c = # after the sign
    [
      1, # first
      # before the second
      2,
    ]
  d = if a then 1 # usually
    else 2

  # closing
}} # closed
# The end.
",
        "long ".repeat(30).trim()
    );
    assert_eq!(formatted(&text), text);
}

#[test]
fn the_longest_chains_and_faulty_text() {
    for link in ["a + ", "a.", "if a then 1 else "] {
        assert!(formatted(&format!("x = {}a", link.repeat(1990))).len() > 3000);
    }
    assert_eq!(format("x = (", 0).unwrap_err()[0].message, "this `(` has no closing `)`");
}
