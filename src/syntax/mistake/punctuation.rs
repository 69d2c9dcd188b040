//! Signs that qsim has, in places where another belongs: `=`, `==`, `=>`, `:`, commas, line ends.

use super::scene::{Scene, quote};
use crate::diagnostic::Diagnostic;
use crate::syntax::Rule;
use crate::syntax::token::Kind;

pub(super) fn misplaced(scene: &Scene) -> Option<Diagnostic> {
    line_end(scene).or_else(|| run_together(scene)).or_else(|| sign(scene))
}

/// A line that went on where it was meant to end, or ended where it was meant to go on.
fn line_end(scene: &Scene) -> Option<Diagnostic> {
    let (head, found) = (scene.line_head(scene.at), scene.found());
    let dangling = scene.token(head.wrapping_sub(1));
    if dangling.carries_on() && scene.at == head + 1 && scene.begins_item(head) {
        let error = scene.error(
            dangling,
            dangling,
            format!("a value is missing after {}", quote(dangling)),
        );
        let next = scene.token(head);
        let error =
            error.label(scene.span(next.start..next.end()), "so this was read as the value");
        return Some(error.help(scene.append(dangling, " …")));
    }
    let next = scene.tokens[scene.at..].iter().find(|token| token.kind != Kind::LineEnd)?;
    let starts_line = found.kind == Kind::LineEnd || scene.before(1).kind == Kind::LineEnd;
    if !starts_line || scene.in_brackets() {
        return None;
    }
    let help = match next.sign() {
        "{" | "=" | "=>" | "," => "move it to the end of the line before",
        "not" => return None,
        "over" | "within" | "of" if found.text != "\n" => "join it to the line before",
        _ if next.carries_on() && !next.is_structure() || matches!(next.sign(), "and" | "or") => {
            "move it to the end of the line before, or put the whole expression in `( )`"
        }
        _ => return None,
    };
    Some(scene.error(*next, *next, format!("a line cannot begin with {}", quote(*next))).help(help))
}

/// Two settings, steps or arms with nothing between them.
fn run_together(scene: &Scene) -> Option<Diagnostic> {
    let is_step = |index| matches!(scene.token(index).text, "until" | "at");
    let begins = |index| {
        scene.begins_item(index)
            || is_step(index) && is_step(scene.statement.start)
            || scene.token(index + 1).text == "=>" && !scene.wants(Rule::arrow)
    };
    // In `a = 1 b = 2`, the grammar reads `b` as the unit of 1.
    let second = match scene.after_unit() && begins(scene.at - 1) {
        true => scene.at - 1,
        false => Some(scene.at).filter(|&index| begins(index))?,
    };
    let (last, next) = (scene.token(second.wrapping_sub(1)), scene.token(second));
    let could_end = scene.wants(Rule::closer_brace) || scene.wants(Rule::EOI);
    (could_end && second > scene.statement.start && last.ends_value()).then(|| {
        let message = format!("a comma or a line end is missing before {}", quote(next));
        scene.error(next, next, message).help(scene.append(last, ","))
    })
}

fn sign(scene: &Scene) -> Option<Diagnostic> {
    let (previous, found) = (scene.before(1), scene.found());
    let say = |message: &str, help: String| Some(scene.error_here(message).help(help));
    let has_arrow = scene.rest().iter().skip(1).any(|token| token.text == "=>");
    let opens_argument = previous.kind == Kind::Word && matches!(scene.before(2).text, "(" | ",");
    let caller = scene.token(scene.open.last().map_or(usize::MAX, |index| index.wrapping_sub(1)));
    let in_call = scene.wants(Rule::closer_paren) && caller.ends_value() && caller.text != "expect";
    match found.text {
        "=" if in_call && opens_argument => {
            say("an argument is named with `:`, not `=`", scene.respace(": "))
        }
        "=" if scene.in_function() && scene.progress() == 1 => {
            let help = scene.replace(previous, &format!("let {}", previous.text));
            say("here a name is given its value with `let`", help)
        }
        "=" | ":" | "then" if scene.wants(Rule::arrow) && !has_arrow => {
            let message = format!("an arm or a step takes `=>`, not {}", quote(found));
            say(&message, scene.respace(" => "))
        }
        "=" if scene.wants(Rule::comparison) && !scene.wants(Rule::open_brace) => {
            say("`=` gives a name its value; to compare, use `==`", scene.replace(found, "=="))
        }
        "=" if scene.wants(Rule::open_brace) => {
            let help = match scene.after(1).text {
                "{" => scene.respace(" "),
                _ => scene.rewrite(found.start..scene.rest().last()?.end(), "{ … }"),
            };
            say(&format!("a {} takes braces, and no `=`", quote(scene.head())), help)
        }
        ":" | "==" | "=>" if scene.wants(Rule::equals) => {
            say(&format!("a value is given with `=`, not {}", quote(found)), scene.respace(" = "))
        }
        ":" | "{" if scene.wants(Rule::then_word) => {
            let message = format!("the condition of an `if` ends in `then`, not {}", quote(found));
            let has_else = scene.rest().iter().any(|token| token.sign() == "else");
            let is_plain =
                found.text == ":" && has_else && scene.rest().iter().skip(1).all(|t| t.text != ":");
            say(
                &message,
                if is_plain {
                    scene.respace(" then ")
                } else {
                    "write `if c then a else b`".into()
                },
            )
        }
        ":" if matches!(previous.sign(), "else" | "then") => {
            say(&format!("{} takes no colon", quote(previous)), scene.respace(" "))
        }
        "=>" if scene.wants(Rule::comparison) => {
            say("`=>` stands in an arm or a step; \"at least\" is `>=`", scene.replace(found, ">="))
        }
        "," if scene.in_brackets() && scene.wants(Rule::then_word) => None,
        "," if scene.wants(Rule::closer_paren) && !scene.wants_value() && !in_call => {
            say("round brackets hold one value", "a list goes in square brackets: `[a, b]`".into())
        }
        "+" if scene.wants_value() => {
            say("a value cannot begin with `+`", scene.replace(found, ""))
        }
        "{" if scene.wants_value() && scene.head().text != "every" => say(
            "braces alone are not a value",
            "a list is `[a, b]`, and a choice is `random { 0.3 => a, else => b }` or `when { … }`"
                .into(),
        ),
        _ => None,
    }
}
