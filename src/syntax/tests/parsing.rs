//! What valid text means, and where the limits lie.

use super::shape;
use crate::syntax::tree::{ExprKind, ItemKind};
use crate::syntax::*;

fn assert_shapes(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let expr = parse_expression(text, 0).unwrap_or_else(|errors| panic!("{text}: {errors:?}"));
        assert_eq!(shape(&expr), *expected, "{text}");
        assert_eq!(&text[expr.span.start as usize..expr.span.end as usize], *text);
    }
}

#[test]
fn operators_bind_as_documented() {
    assert_shapes(&[
        ("1 + 2 * 3 - 4", "(- (+ 1 (* 2 3)) 4)"),
        ("8 / 4 % 3 * 2", "(* (% (/ 8 4) 3) 2)"),
        ("-2^2", "(- (^ 2 2))"),
        ("2^3^2", "(^ 2 (^ 3 2))"),
        ("2^-1 * 3", "(* (^ 2 (- 1)) 3)"),
        ("-a.b[1]^2", "(- (^ (at a.b 1) 2))"),
        ("not a < b and c or d", "(or (and (not (a < b)) c) d)"),
        ("10 < x <= 30", "(10 < x <= 30)"),
        ("(a < b) == c", "((a < b) == c)"),
        ("a == not b and c", "(and (a == (not b)) c)"),
        ("1 + if a then b else c + 2", "(+ 1 (if a b (+ c 2)))"),
        ("if a then 1 else if b then 2 else 3", "(if a 1 (if b 2 3))"),
        ("if a then if b then 1 else 2 else 3", "(if a (if b 1 2) 3)"),
        ("mean of x where c < 5", "(mean x where (c < 5))"),
        ("2 * p95 of x + 1 over customers where c", "(* 2 (p95 (+ x 1) over customers where c))"),
        ("sum of if a then 1 else 0 where node == a", "(sum (if a 1 0) where (node == a))"),
    ]);
}

#[test]
fn literals_and_names() {
    assert_shapes(&[
        (
            "[1e6, .5, 1_000, 2.5E-1, 10min, 10\u{a0}min]",
            "(list 1000000 0.5 1000 0.25 10min 10min)",
        ),
        ("[8:30, 08:30:15, 24:00,]", "(list @30600 @30615 @86400)"),
        (r##""a\\b \"c\" # d""##, r##"<a\b "c" # d>"##),
        (
            "größe + 窓口.if + iffy + order + total",
            "(+ (+ (+ (+ größe 窓口.if) iffy) order) total)",
        ),
        ("customer.visits(desk)", "(customer.visits desk)"),
        ("pick([a], weights: w)[1]", "(at (pick (list a) weights:w) 1)"),
        ("if 1 then 2 else 3", "(if 1 2 3)"),
    ]);
}

#[test]
fn lines_go_on_only_where_documented() {
    assert_shapes(&[
        ("1 + # why\n\n 2", "(+ 1 2)"),
        ("(1\n+ 2)", "(+ 1 2)"),
        ("if a\nthen\nb\n# why\nelse\nc", "(if a b c)"),
        ("mean of x\nwhere c", "(mean x where c)"),
        (
            "f(when {\na => 1\n-b < 0 =>\n2\nelse => 3\n}\n+ 1)",
            "(f (+ (when a=>1 ((- b) < 0)=>2 else=>3) 1))",
        ),
        ("when { a => if b then 1\nelse 2\nelse => (3\n) }", "(when a=>(if b 1 2) else=>3)"),
    ]);
    for text in ["a = 1\n+ 2", "a = f\n(1)", "a\n= 1", "a = (1)\n[2]", "a = 1\nmin", "run\n{ }"] {
        assert!(parse_items(text, 0).is_err(), "{text}");
    }
}

#[test]
fn every_kind_of_item_has_an_exact_span() {
    let items = [
        "use \"a.qsim\"",
        "param node = 1",
        "class = urgent",
        "route for urgent = r",
        "until = 5",
        "customer.size = 2 * x",
        "class plain",
        "class urgent { priority = 1 }",
        "distribution d(a, b) { let c = a, c + b }",
        "route r { [a] }",
        "schedule s { until 8 h => 1, at 2 => 3, else => 0, until = 1, }",
        "network n { node server[3] { on start { } }, every 5 min { x = 1 } }",
        "expect a == b within 2",
        "measure m = count of records over customers",
    ];
    let text = items.join("  # comment\n");
    let parsed = parse_items(&text, 0).unwrap();
    let spans = parsed.iter().map(|item| &text[item.span.start as usize..item.span.end as usize]);
    assert_eq!(spans.collect::<Vec<_>>(), items);
    assert!(parsed[2..6].iter().all(|item| matches!(item.kind, ItemKind::Setting(_))));
}

#[test]
fn the_word_lists_agree_with_the_grammar() {
    for word in RESERVED {
        assert!(parse_expression(&format!("1 {word}"), 0).is_err(), "{word} is no unit");
        assert!(parse_items(&format!("param {word} = a.{word}"), 0).is_ok(), "{word}");
    }
    for word in KEYWORDS {
        assert!(parse_items(&format!("node {word} {{ {word} = {word} }}"), 0).is_ok(), "{word}");
        let tails = ["x = 1", "x { }", "x { 1 }", "{ }", "\"x\""];
        assert!(tails.iter().any(|tail| parse_items(&format!("{word} {tail}"), 0).is_ok()));
    }
}

#[test]
fn the_prompt_tells_items_from_expressions() {
    for (text, count) in [("", 0), (" # hm\n", 0), ("x = 1", 1), ("expect (a) < 1, class b", 2)] {
        assert!(matches!(parse_input(text, 0), Ok(Input::Items(items)) if items.len() == count));
    }
    for text in ["x == 1", "node", "desk.queue\n", "count of records"] {
        assert!(matches!(parse_input(text, 0), Ok(Input::Expression)), "{text}");
    }
    for text in ["node a {", "f(1,\n", "1 + # more\n", "x =", "if a then", "a and", "(when { a =>"]
    {
        assert!(is_unfinished(text), "{text}");
    }
    for text in ["", "1 # (", "\"(\"", "a.else", "(]", "f(\"a", "if a then b", "}{"] {
        assert!(!is_unfinished(text), "{text}");
    }
}

const NESTINGS: [(&str, &str); 11] = [
    ("(", ")"),
    ("[", "]"),
    ("f(x: ", ")"),
    ("a[", "]"),
    ("when { a => ", "}"),
    ("-", ""),
    ("not ", ""),
    ("2^", ""),
    ("if a then ", " else 1"),
    ("if a then b\nelse 1 + ", ""),
    ("sum of a where ", ""),
];

#[test]
fn nesting_stops_at_64() {
    for (before, after) in NESTINGS {
        let nest = |depth| format!("{}1{}", before.repeat(depth), after.repeat(depth));
        assert!(parse_expression(&nest(64), 0).is_ok(), "{before}");
        for depth in [65, 50_000] {
            let errors = parse_expression(&nest(depth), 0).unwrap_err();
            assert_eq!(errors[0].message, "this is nested more than 64 deep", "{before}");
        }
    }
}

/// A grammar that read a faulty tail twice at each level would never finish this.
#[test]
fn a_fault_deep_inside_is_found_once() {
    let doubled = [("sum of sum of sum of a where ", 21), ("if a then b else c[", 32)];
    for (before, depth) in NESTINGS.map(|(before, _)| (before, 64)).into_iter().chain(doubled) {
        let text = format!("{}1 + ?", before.repeat(depth));
        let errors = parse_expression(&text, 0).unwrap_err();
        assert_eq!(errors[0].labels[0].0.start as usize, text.len() - 1, "{before}");
    }
}

#[test]
fn chains_stop_at_2000() {
    for (link, advice) in [("-a^2 + ", "sum(["), ("if a then -1 else ", "when {"), ("a.", "let")] {
        assert!(parse_expression(&format!("{}a", link.repeat(1990)), 0).is_ok(), "{link}");
        let errors = parse_expression(&format!("{}a", link.repeat(20_000)), 0).unwrap_err();
        assert_eq!(errors.len(), 1);
        assert!(errors[0].sentence().contains(advice), "{link}");
    }
}

#[test]
fn width_is_limited_only_by_the_size_of_the_text() {
    let list = parse_expression(&format!("[{}]", "-1,\n".repeat(50_000)), 0).unwrap();
    assert!(matches!(list.kind, ExprKind::List(elements) if elements.len() == 50_000));
    let errors = parse_items(&" ".repeat((16 << 20) + 1), 0).unwrap_err();
    assert!(errors[0].message.contains("16 MiB"));
}
