//! Properties that hold for any text, tried on models made from a seed.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::diagnostic::Sources;
use crate::syntax::{format, is_unfinished, parse_input, parse_items};

const CASES: u64 = 300;

/// In a pattern, `E` is an expression, `N` a name, `I` an item, `A` an arm and `S` a step. `~` is
/// where a line may go on, and `;` is a separator. A `*` before a word repeats it, as a list.
const ITEMS: &[&str] = &[
    "N = ~ E",
    "customer.N for N = ~ E",
    "param N = ~ E",
    "expect N == ~ E within E",
    "use \"a#b.qsim\"",
    "class N",
    "class N { ~ *I }",
    "node N [ E ] { ~ *I }",
    "every ( E ) { ~ *I }",
    "run { ~ *I }",
    "schedule N { ~ *S }",
    "distribution N ( N , N ) { ~ let N = ~ E ; E ~ }",
    "route N { ~ E ; }",
];
const STEPS: &[&str] = &["until E => ~ E", "at E => ~ E", "else ~ => ~ E", "N = ~ E"];
const ARMS: &[&str] = &["E => ~ E", "else => ~ E"];
const LEAVES: &[&str] = &["N", "N.if", "1_000", ".5e3", "10min", "08:30", "\"é#\\\"(\"", "t"];
const EXPRESSIONS: &[&str] = &[
    "E + ~ E",
    "E % ~ E",
    "E ^ ~ E",
    "E and ~ E",
    "E < ~ E >= ~ E",
    "- ~ E",
    "not ~ E",
    "( E )",
    "[ *E ]",
    "N [ E ] .N",
    "N ( *E )",
    "N ( E , N : E )",
    "if E ~ then ~ E ~ else ~ E",
    "when { ~ *A }",
    "mean of ~ E ~ where ~ E",
    "( count of N over customers )",
];
const NAMES: &[&str] =
    &["a", "node", "until", "窓口", "queue_size_at_arrival_of_the_last_customer"];

/// Writes a model. What it says comes from one stream of chance, and how it is laid out from another.
struct Writer {
    meaning: Random,
    layout: Random,
    with_comments: bool,
    comments: usize,
    open: Vec<char>,
    text: String,
}

impl Writer {
    fn model(meaning: u64, layout: u64, with_comments: bool) -> String {
        let (meaning, layout) = (Random::seed_from_u64(meaning), Random::seed_from_u64(!layout));
        let (open, text) = (Vec::new(), String::new());
        let mut writer = Self { meaning, layout, with_comments, comments: 0, open, text };
        writer.write("~ I ; *I", 5);
        writer.text
    }

    fn choose(&mut self, patterns: &[&'static str]) -> &'static str {
        patterns[self.meaning.random_range(0..patterns.len())]
    }

    fn end_line(&mut self) {
        loop {
            if self.with_comments && self.layout.random_bool(0.5) {
                self.comments += 1;
                self.text += &format!("#! {} \"( +", self.comments);
            }
            self.text.push('\n');
            if !self.with_comments || self.layout.random_bool(0.6) {
                return;
            }
        }
    }

    fn in_brackets(&self) -> bool {
        self.open.last().is_some_and(|&bracket| bracket != '{')
    }

    fn write(&mut self, pattern: &str, depth: usize) {
        for word in pattern.split(' ') {
            let patterns = match word {
                "E" if depth == 0 || self.meaning.random_bool(0.4) => LEAVES,
                "E" => EXPRESSIONS,
                "I" if depth == 0 => &ITEMS[..6],
                "I" => ITEMS,
                "A" => ARMS,
                "S" => STEPS,
                _ => {
                    self.word(word, depth);
                    continue;
                }
            };
            let pattern = self.choose(patterns);
            self.write(pattern, depth.saturating_sub(1));
        }
    }

    fn word(&mut self, word: &str, depth: usize) {
        match word {
            "~" if self.layout.random_bool(0.2) => self.end_line(),
            "~" => {}
            ";" if self.in_brackets() || self.layout.random_bool(0.4) => self.write(", ~", depth),
            ";" => self.end_line(),
            "*E" | "*I" | "*A" | "*S" => {
                for left in (0..self.meaning.random_range(0..4)).rev() {
                    self.write(&word[1..], depth);
                    if left > 0 || self.layout.random_bool(0.5) {
                        self.word(";", depth);
                    }
                }
            }
            _ => {
                match word {
                    "(" | "[" | "{" => self.open.extend(word.chars()),
                    ")" | "]" | "}" => drop(self.open.pop()),
                    _ => {}
                }
                let name = if word.contains('N') { self.choose(NAMES) } else { "" };
                self.text += &word.replace('N', name);
                self.text += [" ", " ", "\t", "\u{a0} "][self.layout.random_range(0..4)];
                if self.in_brackets() && self.layout.random_bool(0.1) {
                    self.end_line();
                }
            }
        }
    }
}

fn tree_without_spans(text: &str) -> String {
    let items = parse_items(text, 0).unwrap_or_else(|errors| panic!("{text}\n{errors:?}"));
    let tree = format!("{items:?}");
    let parts = tree.split("Span").map(|part| {
        part.strip_prefix(" {").and_then(|p| p.split_once('}')).map_or(part, |(_, rest)| rest)
    });
    parts.collect()
}

fn comments(text: &str) -> Vec<&str> {
    text.lines().filter_map(|line| Some(line.split_once("#!")?.1)).collect()
}

#[test]
fn formatting_keeps_the_tree_and_the_comments_and_then_changes_nothing() {
    for seed in 0..CASES {
        let text = Writer::model(seed, seed, true);
        let tree = tree_without_spans(&text);
        let once = format(&text, 0).unwrap_or_else(|errors| panic!("{text}\n{errors:?}"));
        assert_eq!(tree_without_spans(&once), tree, "{text}");
        assert_eq!(comments(&once), comments(&text), "{text}");
        assert_eq!(format(&once, 0).unwrap(), once, "{text}");
        assert!(!is_unfinished(&text), "{text}");
    }
}

#[test]
fn the_layout_that_came_in_leaves_no_trace() {
    for seed in 0..CASES {
        let [one, other] = [1, 2].map(|layout| Writer::model(seed, seed + layout, false));
        // Only a blank line is kept, and it can arise where two line ends meet.
        let tidy = |text: &str| format(&text.replace("\n\n", "\n"), 0).unwrap();
        assert_eq!(tidy(&one), tidy(&other), "{one}");
    }
}

#[test]
fn damaged_text_is_parsed_or_explained() {
    let damage: Vec<_> = "( ) [ ] { } , : ; = => \" ' \n . % - -> += // /* 0,5 8am é \u{200b} \\ \
                          if then else of where lambda def use node 2"
        .split(' ')
        .collect();
    let mut refused = 0;
    for seed in 0..10 * CASES {
        let mut text = Writer::model(seed, seed, seed % 2 == 0);
        let mut random = Random::seed_from_u64(seed);
        for _ in 0..random.random_range(1..4) {
            let start = text.floor_char_boundary(random.random_range(0..=text.len()));
            let end =
                text.floor_char_boundary(start + [0, 0, 1, 3, 500][random.random_range(0..5)]);
            text.replace_range(start..end, damage[random.random_range(0..damage.len())]);
        }
        let mut sources = Sources::default();
        sources.add("m", &text);
        let outcomes = [format(&text, 0).err(), parse_input(&text, 0).err()];
        assert_eq!(outcomes[0].is_some(), parse_items(&text, 0).is_err(), "{text}");
        for errors in outcomes.into_iter().flatten() {
            refused += 1;
            assert!(!errors.is_empty(), "{text}");
            for error in errors {
                assert!(error.help.is_some(), "{text}\n{error:?}");
                let span = error.labels[0].0;
                assert!(text.get(span.start as usize..span.end as usize).is_some(), "{text}");
                assert!(error.render(&sources, false).contains("[m:"), "{text}");
            }
        }
    }
    assert!(refused > 10 * CASES);
}
