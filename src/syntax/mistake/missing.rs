//! The last resort: a sentence made from what the grammar wanted, when no known habit fits.

use super::scene::{Scene, quote};
use crate::diagnostic::Diagnostic;
use crate::syntax::Rule;
use crate::syntax::token::Kind;

pub(super) fn part(scene: &Scene) -> Diagnostic {
    let (previous, found) = (scene.before(1), scene.found());
    let (last, this) = (quote(previous), quote(found));
    let say = |message: &str, help: &str| scene.error_here(message).help(help);
    let is_first = scene.progress() == 0;
    let begins_value = matches!(found.kind, Kind::Number | Kind::Text | Kind::Open)
        || found.kind == Kind::Word && !found.is_structure();

    if found.is_structure() && scene.after(1).text == "=" {
        say(&format!("{this} is a reserved word, so it cannot be a name"), "choose another name")
    } else if scene.wants(Rule::then_word) || scene.wants(Rule::else_word) && !scene.wants_value() {
        branch(scene)
    } else if scene.wants(Rule::entry) {
        let help = match found.kind {
            Kind::Number => scene.rewrite(found.start..found.start, "until "),
            _ => "write steps like `until 8 h => 2`, or settings like `period = 1 day`".into(),
        };
        say("a step of a schedule begins with `until`, `at` or `else`", &help)
    } else if scene.wants_value() || previous.sign() == "over" {
        value(scene)
    } else if scene.wants(Rule::arrow) {
        let message = format!("`=>` and a value are missing after {last}");
        match begins_value {
            // In `0.5 desk`, the grammar reads `desk` as a unit.
            false if scene.after_unit() && scene.progress() == 2 => say(
                &format!("`=>` is missing before {last}"),
                &scene.append(scene.before(2), " =>"),
            ),
            true => say(&format!("`=>` is missing before {this}"), &scene.append(previous, " =>")),
            false => say(&message, &scene.append(previous, " => …")),
        }
    } else if scene.wants(Rule::open_brace) {
        say(&format!("`{{` is missing after {last}"), &scene.append(previous, " { … }"))
    } else if scene.wants(Rule::equals) {
        equals(scene, begins_value)
    } else if is_first && scene.in_function() {
        say(
            "a `distribution` or a `route` ends with one value",
            "put `let` lines before it; several nodes make a list, `[a, b]`",
        )
    } else if is_first && !found.is_structure() {
        say(
            &format!("a declaration or a setting cannot begin with {this}"),
            "a setting is written `servers = 2`, and several values make a list, `[1, 2]`",
        )
    } else if scene.wants(Rule::word) {
        say(
            &format!("a name is missing after {last}"),
            "a name is one word, which begins with a letter",
        )
    } else if begins_value && scene.in_brackets() {
        let message = format!("a comma or an operator is missing before {this}");
        say(&message, &format!("if they are two things, {}", scene.append(previous, ",")))
    } else if begins_value && scene.wants(Rule::comparison) {
        say(
            &format!("an operator is missing between {last} and {this}"),
            &format!(
                "to add them, {}; a new setting needs a comma or a new line",
                scene.append(previous, " +")
            ),
        )
    } else {
        let place = if is_first { "begin a setting".into() } else { format!("follow {last}") };
        let error = scene.error_here(format!("{this} cannot {place}"));
        match found.sign() {
            "then" | "else" => error.help("it belongs to an `if`, as in `if c then a else b`"),
            "where" | "over" | "of" => {
                error.help("it belongs to an aggregate: `mean of x over customers where …`")
            }
            "within" => error.help("it belongs to an expectation: `expect a == b within 0.1`"),
            "for" => error.help("it comes before the `=`, as in `service for urgent = 2`"),
            _ => error.help("remove it, or put it on a line of its own"),
        }
    }
}

fn value(scene: &Scene) -> Diagnostic {
    let (previous, found) = (scene.before(1), scene.found());
    let error = match previous.kind {
        Kind::End if found.kind == Kind::End => scene.error_here("a value is missing"),
        Kind::End | Kind::LineEnd => {
            scene.error_here(format!("a value is missing before {}", quote(found)))
        }
        _ => scene.error_here(format!("a value is missing after {}", quote(previous))),
    };
    if found.is_structure() {
        error.help(format!("{} is a reserved word, so it cannot be a name", quote(found)))
    } else if found.kind == Kind::LineEnd && previous.is_structure() {
        error.help(format!(
            "a line does not go on after {}; in `( )` any line does",
            quote(previous)
        ))
    } else {
        error.help("write a number, a name or a formula there")
    }
}

fn branch(scene: &Scene) -> Diagnostic {
    let (previous, found) = (scene.before(1), scene.found());
    let is_bare = !matches!(found.kind, Kind::Word | Kind::Number | Kind::Text | Kind::Open);
    if !scene.wants(Rule::then_word) {
        let is_bare = is_bare || found.is_structure();
        let help = scene.append(previous, if is_bare { " else …" } else { " else" });
        return scene
            .error_here("this `if` has no `else`, so it would not always have a value")
            .help(help);
    }
    let help = match found.sign() {
        // In `if x > 1 a else b`, the grammar reads `a` as the unit of 1.
        "else" if scene.after_unit() => scene.append(scene.before(2), " then"),
        "else" => scene.append(previous, " then …"),
        _ if is_bare => "write `if c then a else b`".into(),
        _ => scene.append(previous, " then"),
    };
    scene.error_here("`then` is missing after the condition of this `if`").help(help)
}

fn equals(scene: &Scene, begins_value: bool) -> Diagnostic {
    let (head, previous) = (scene.head(), scene.before(1));
    if head.is_structure() && scene.progress() == 1 {
        let message = format!("a setting cannot begin with the reserved word {}", quote(head));
        return scene
            .error(head, head, message)
            .help("join it to the line before, or choose another name");
    }
    let opens_call =
        matches!(scene.found().text, "(" | "[") && previous.end() == scene.found().start;
    if begins_value && !opens_call {
        let error = scene.error_here(format!("`=` is missing after {}", quote(previous)));
        return error.help(scene.append(previous, " ="));
    }
    if scene.rest().is_empty() {
        let error = scene.error(head, previous, format!("{} is given no value", quote(previous)));
        let follows_value = scene.token(scene.statement.start.wrapping_sub(1)).text == ",";
        let advice = if follows_value { "; several values make a list, `[a, b]`" } else { "" };
        return error.help(scene.append(previous, " = …") + advice);
    }
    scene
        .error_here(format!("`=` must follow {}, not {}", quote(previous), quote(scene.found())))
        .help("write `name = value` or, with arguments, `distribution f(x) { … }`")
}
