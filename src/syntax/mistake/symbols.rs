//! Mistakes that one token shows: the operators, quotes and comments of other languages, and
//! characters that came in with pasted text.

use super::scene::{Scene, clip, quote};
use crate::diagnostic::{Diagnostic, is_invisible};
use crate::syntax::token::Kind;

/// What people write, and what qsim has for it.
const SPELLINGS: &[(&[&str], &str)] = &[
    (&["&&", "&", "∧"], "and"),
    (&["||", "|", "∨"], "or"),
    (&["!", "¬"], "not"),
    (&["<>", "≠", "!=="], "!="),
    (&["==="], "=="),
    (&["=<", "≤", "⩽"], "<="),
    (&["≥", "⩾"], ">="),
    (&["**"], "^"),
    (&["²"], "^2"),
    (&["³"], "^3"),
    (&["×", "∗", "⋅", "·"], "*"),
    (&["÷"], "/"),
    (&["−", "–", "—"], "-"),
    (&["∞"], "inf"),
    (&[":=", "＝"], "="),
    (&["，"], ","),
    (&["（"], "("),
    (&["）"], ")"),
];

pub(super) fn foreign(scene: &Scene) -> Option<Diagnostic> {
    let found = scene.found();
    match found.kind {
        Kind::UnclosedText => Some(unclosed_string(scene)),
        Kind::ForeignText => {
            let mut inside = found.text.chars();
            inside.next();
            inside.next_back();
            let error = scene.error_here("a string goes in straight double quotes");
            Some(error.help(scene.replace(found, &format!("\"{}\"", inside.as_str()))))
        }
        Kind::ForeignComment => Some(comment(scene)),
        Kind::Symbol => symbol(scene),
        _ => None,
    }
}

fn unclosed_string(scene: &Scene) -> Diagnostic {
    let help = if scene.found().text.contains("\\\"") {
        "`\\\"` is a quote inside a string; in a path, write `/` for each backslash"
    } else {
        "end it on the same line, with a straight `\"`"
    };
    scene.error_here("this string has no closing `\"`").help(help)
}

fn comment(scene: &Scene) -> Diagnostic {
    let (mark, words) = scene.found().text.split_at(2);
    let words = words.trim_end_matches("*/").trim();
    let mut help = if words.contains('\n') {
        "begin each line of the comment with `#`".to_owned()
    } else {
        format!("write `# {}`; it runs to the end of the line", clip(words, 60))
    };
    if mark == "//" && scene.before(1).ends_value() && !words.contains(' ') {
        help += "; to divide and round down, write `floor(a / b)`";
    }
    scene.error_here(format!("a comment starts with `#`, not `{mark}`")).help(help)
}

fn symbol(scene: &Scene) -> Option<Diagnostic> {
    let (found, name) = (scene.found(), quote(scene.found()));
    let say = |message: &str, help: &str| Some(scene.error_here(message).help(help));
    if let Some((_, ours)) = SPELLINGS.iter().find(|(theirs, _)| theirs.contains(&found.text)) {
        let help = match *ours {
            "and" | "or" => scene.respace(&format!(" {ours} ")),
            "not" => scene.replace(found, "not "),
            _ => scene.replace(found, ours),
        };
        return say(&format!("{name} is written `{ours}`"), &help);
    }
    let first = found.text.chars().next()?;
    match found.text {
        "->" | "→" | "⇒" if scene.in_arms() => {
            say(&format!("{name} is written `=>`"), &scene.replace(found, "=>"))
        }
        "->" | "→" | "⇒" => {
            let help =
                "an arm is written `0.5 => desk`; to link two nodes, give the first `next = desk`";
            say(&format!("{name} is written `=>`, and stands only in an arm or a step"), help)
        }
        ";" => {
            let is_last = scene.rest().len() <= 1 || scene.after(1).kind == Kind::ForeignComment;
            let help = scene.replace(found, if is_last { "" } else { "," });
            say("a comma or a line end separates things, not a semicolon", &help)
        }
        "+=" | "-=" | "*=" | "/=" => {
            let target = scene.text[scene.head().start..found.start].trim();
            let new = format!("= {target} {first}");
            let help = match scene.rest() {
                [_, from, .., to] => {
                    let value = &scene.text[from.start..to.end()];
                    scene.rewrite(found.start..to.end(), &format!("{new} ({value})"))
                }
                _ => scene.replace(found, &new),
            };
            say(&format!("there is no {name}"), &help)
        }
        "?" => say("`?` has no meaning here", "to choose a value, write `if c then a else b`"),
        ".." => say(
            "there are no ranges in a model",
            "write a list as `[1, 2, 3]` and a draw as `uniform(1, 3)`; `qsim sweep` tries a range",
        ),
        "\\" => say(
            "a backslash has no meaning outside a string",
            "a line goes on by itself after an operator, or inside `( )`; division is `/`",
        ),
        "$" | "£" | "€" | "¥" => say("a number has no currency", &scene.replace(found, "")),
        _ if is_invisible(first) => say(
            &format!("there is an invisible character here, U+{:04X}", first as u32),
            "delete it, or type the line afresh; such characters come in with pasted text",
        ),
        _ if !first.is_ascii() || "@~'`".contains(first) => say(
            &format!("the character {name} has no meaning here"),
            "a name has only letters, digits and `_`; other text goes in `\"…\"` or after `#`",
        ),
        _ => None,
    }
}
