//! Mistakes in words: the statements of other languages, misspelt keywords, names that are not one
//! word.

use super::scene::{Scene, clip, quote};
use crate::diagnostic::{Diagnostic, nearest};
use crate::syntax::token::{Kind, Token};
use crate::syntax::{KEYWORDS, Rule};

/// Statements that go on in another language's layout, so that what follows cannot be trusted.
pub(super) fn foreign_statement(scene: &Scene) -> Option<Diagnostic> {
    let (head, found) = (scene.head(), scene.found());
    let say =
        |token, message: &str, help: &str| Some(scene.error(token, token, message).help(help));
    if scene.before(1).text == "lambda" && (found.text == ":" || found.kind == Kind::Word) {
        let colon = scene.tokens[scene.at..].iter().take(8).position(|token| token.text == ":")?;
        let value = scene.text[scene.after(colon + 1).start..].lines().next().unwrap_or("…");
        let setting = &scene.text[head.start..scene.before(1).start];
        let help = format!("write `{}{}`", clip(setting, 60), clip(value, 60));
        let message =
            "there is no `lambda`: a setting is evaluated afresh each time, and can read `t`";
        return say(scene.before(1), message, &help);
    }
    if found.text == ":" && scene.wants(Rule::open_brace) && KEYWORDS.contains(&head.text) {
        let header = clip(scene.text[head.start..found.start].trim(), 60);
        return say(found, "a block goes in braces", &format!("write `{header} {{ … }}`"));
    }
    if head.text == "\"\"" && scene.text[head.end()..].starts_with('"') {
        return say(
            head,
            "a comment starts with `#`, not `\"\"\"`",
            "begin each line of it with `#`",
        );
    }
    if scene.progress() != 1 {
        return None;
    }
    match head.text {
        "def" | "function" | "fn" | "func" if found.kind == Kind::Word => {
            let signature = scene.rest().iter().take_while(|t| !matches!(t.text, ":" | "{" | "="));
            let signature = clip(&scene.text[found.start..signature.last()?.end()], 60);
            let help = format!("write `distribution {signature} {{ … }}`, with its value inside");
            say(head, &format!("there is no `{}`", head.text), &help)
        }
        "if" if !scene.wants_value() => say(
            head,
            "`if` chooses between values, not between settings",
            "put it after the `=`, as in `servers = if busy then 3 else 2`",
        ),
        "for" | "while" if !scene.wants(Rule::comparison) => say(
            head,
            "there are no loops",
            "for nodes alike write `node lane[3] { … }`; to repeat a run, set `replications`",
        ),
        _ => None,
    }
}

pub(super) fn foreign_phrase(scene: &Scene) -> Option<Diagnostic> {
    let (head, previous, found) = (scene.head(), scene.before(1), scene.found());
    let is_elif = |token: &Token| matches!(token.sign(), "elif" | "elsif" | "elseif");
    if let Some(word) = [previous, found].into_iter().find(is_elif) {
        let error = scene.error(word, word, format!("{} is written `else if`", quote(word)));
        return Some(error.help(scene.replace(word, "else if")));
    }
    if scene.wants(Rule::else_word) && found.text == "\n" && is_elif(&scene.after(1)) {
        let word = scene.after(1);
        let error = scene.error(word, word, format!("{} is written `else if`", quote(word)));
        return Some(error.help("write `else if … then …`"));
    }
    if let Some(word) = [previous, found].into_iter().find(|token| token.sign() == "in")
        && scene.wants(Rule::comparison)
    {
        let error = scene.error(word, word, "there is no `in`");
        return Some(
            error.help("write `x == a or x == b`; for a member of an array, `node == lane`"),
        );
    }
    if scene.before(2).kind == Kind::Number && previous.sign() == "to" {
        let error = scene.error(previous, previous, "there are no ranges in a model");
        return Some(error.help("a draw is `uniform(1, 3)`, and a step of a schedule gives only its end: `until 17:00 => 2`"));
    }
    if head.text == "from" && scene.in_arms() {
        let error = scene.error(
            head,
            head,
            "a step gives its end, and begins where the one before it ends",
        );
        return Some(error.help("for 2 from 08:00 to 17:00, write `until 08:00 => 0, until 17:00 => 2, until 24:00 => 0`"));
    }
    if scene.progress() == 1 && matches!(head.text, "import" | "from" | "include") {
        let help =
            "everything in qsim is built in; to read another model, write `use \"file.qsim\"`";
        return Some(scene.error(head, head, "there is nothing to import").help(help));
    }
    if scene.open.last().is_some_and(|&open| scene.token(open.wrapping_sub(1)).sign() == "if")
        && found.text == ","
    {
        return Some(scene.error_here("`if` is no function").help("write `if c then a else b`"));
    }
    if scene.progress() == 1
        && scene.rest().is_empty()
        && scene.before(2).text == ","
        && scene.before(4).text == "class"
    {
        let error = scene.error(head, head, "each class is declared by itself");
        return Some(error.help(scene.replace(head, &format!("class {}", head.text))));
    }
    if previous.sign() == "return" {
        let error = scene.error(previous, previous, "there is no `return`: the value stands alone");
        return Some(error.help(scene.rewrite(previous.start..found.start, "")));
    }
    if found.sign() == "if" && scene.wants(Rule::comparison) && !scene.wants(Rule::else_word) {
        return Some(trailing_if(scene));
    }
    if matches!(previous.sign(), "random" | "when") && scene.wants(Rule::open_brace) {
        let help = match previous.text {
            "random" => {
                "write `random { 0.3 => a, else => b }`; a draw is `uniform(0, 1)` or the like"
            }
            _ => "write `when { x < 3 => a, else => b }`",
        };
        let message = format!("{} is a reserved word, and takes arms in braces", quote(previous));
        return Some(scene.error(previous, previous, message).help(help));
    }
    if scene.wants(Rule::comparison) { None } else { declaration(scene) }
}

/// Python's `a if c else b`.
fn trailing_if(scene: &Scene) -> Diagnostic {
    let mut depth = 0;
    let value = scene.tokens[scene.statement.start..scene.at].iter().rev().take_while(|token| {
        depth += i64::from(token.kind == Kind::Close) - i64::from(token.kind == Kind::Open);
        depth > 0 || depth == 0 && !matches!(token.sign(), "=" | "=>" | "," | ":" | "of" | "else")
    });
    let otherwise = scene.rest().iter().find(|token| token.sign() == "else");
    let help = match (value.last(), otherwise) {
        (Some(value), Some(otherwise)) => {
            let condition = scene.text[scene.found().start..otherwise.start].trim();
            let new =
                format!("{condition} then {} ", &scene.text[value.start..scene.before(1).end()]);
            scene.rewrite(value.start..otherwise.start, &new)
        }
        _ => "write `if c then a else b`; to choose records, write `where`".into(),
    };
    scene.error_here("`if` comes before the values that it chooses between").help(help)
}

/// A fault in the words that come before a declaration's `=` or `{`.
fn declaration(scene: &Scene) -> Option<Diagnostic> {
    let (head, previous, found) = (scene.head(), scene.before(1), scene.found());
    if previous.kind != Kind::Word || !(scene.wants(Rule::equals) || scene.wants(Rule::open_brace))
    {
        return None;
    }
    let is_first = scene.progress() == 1;
    if is_first && KEYWORDS.contains(&head.text) && found.text != ":" {
        return after_keyword(scene);
    }
    let opens = scene.rest().iter().take(8).find(|token| matches!(token.text, "{" | "="));
    let opens = opens.map(|token| token.text);
    let keyword = nearest(head.text, KEYWORDS.iter().copied());
    if is_first && (matches!(found.kind, Kind::Word | Kind::Text) || found.text == "{") {
        let error = scene.error(head, head, format!("no declaration begins with {}", quote(head)));
        match (keyword, opens, head.text) {
            (Some(keyword), ..) => return Some(error.help(scene.replace(head, keyword))),
            (_, Some("="), "const" | "constant" | "parameter" | "int" | "float" | "set") => {
                return Some(error.help(scene.replace(head, "param")));
            }
            (_, Some("{"), name) if found.text == "{" => {
                let help = scene.replace(head, &format!("node {name}"));
                return Some(error.help(format!("if it is a node, {help}")));
            }
            (_, Some("{"), _) => {
                return Some(error.help(
                    "a block begins with `network`, `node`, `source`, `pool`, `class`, `schedule`, \
                     `distribution`, `route`, `run`, `on` or `every`",
                ));
            }
            _ => {}
        }
    }
    let second = match found.kind {
        Kind::Word | Kind::Number => found,
        _ if found.text == "-" && found.start == previous.end() => scene.after(1),
        _ => return None,
    };
    let ends_name = scene.rest().iter().find(|token| token.start > second.start)?;
    matches!(ends_name.text, "=" | "{" | "for").then(|| {
        let error = scene.error(previous, second, "a name is one word, of letters, digits and `_`");
        error.help(scene.rewrite(previous.end()..second.start, "_"))
    })
}

fn after_keyword(scene: &Scene) -> Option<Diagnostic> {
    let (keyword, found) = (scene.head(), scene.found());
    let (message, help): (String, String) = match (keyword.text, found.kind) {
        ("run", Kind::Word) => ("`run` takes no name".into(), scene.respace(" ")),
        ("run" | "expect" | "every", _) => return None,
        ("use", _) => {
            let help = scene.rest().last().map_or("write `use \"common.qsim\"`".into(), |last| {
                let path = found.start..last.end();
                scene.rewrite(path.clone(), &format!("\"{}\"", &scene.text[path]))
            });
            ("`use` takes the name of a file, in double quotes".into(), help)
        }
        (_, Kind::Text) => {
            let name = found.text.trim_matches('"').replace(|c: char| !c.is_alphanumeric(), "_");
            ("a name takes no quotes".into(), scene.replace(found, &name))
        }
        (word, Kind::Number) => {
            let help = scene.rewrite(found.start..found.start, &format!("{word}_"));
            ("a name cannot begin with a digit".into(), help)
        }
        ("on", _) => ("`on` needs an event".into(), scene.append(keyword, " arrival")),
        (word, _) => (format!("this `{word}` has no name"), scene.append(keyword, " NAME")),
    };
    Some(scene.error_here(message).help(help))
}
