//! Brackets that are never closed, closed by the wrong kind, or closed without being opened.

use super::scene::{Scene, quote};
use crate::diagnostic::Diagnostic;
use crate::syntax::KEYWORDS;
use crate::syntax::token::{Kind, Token};

pub(super) fn unmatched(scene: &Scene) -> Option<Diagnostic> {
    let found = scene.found();
    let innermost = scene.open.last().map(|&index| scene.token(index));
    let is_awaited = scene.open.iter().any(|&index| scene.token(index).closer() == found.text);
    if found.kind == Kind::Close && !is_awaited {
        return Some(match innermost.filter(|opener| opener.text != "{") {
            Some(opener) => {
                let (is, needs) = (quote(opener), opener.closer());
                scene
                    .error_here(format!("{is} is closed by `{needs}`, not by {}", quote(found)))
                    .label(scene.span(opener.start..opener.end()), "opened here")
                    .help(scene.replace(found, needs))
            }
            None => scene
                .error_here(format!("this {} closes nothing", quote(found)))
                .help("remove it, or add the bracket that it should close"),
        });
    }
    let opener = innermost?;
    if opener.text != "{" {
        return (!is_closed(scene)).then(|| unclosed_bracket(scene, opener));
    }
    // Blocks may hold any item, so a missing `}` shows only at the end, or where the lines of a
    // choice or a schedule give way to lines that are indented no further than its own.
    let has_left = scene.line_head(scene.at) > *scene.open.last()?
        && indent(scene, found).0 <= indent(scene, opener).0;
    if found.kind == Kind::End || has_left { unclosed_brace(scene) } else { None }
}

/// Whether the innermost bracket is closed later on, by its own kind.
fn is_closed(scene: &Scene) -> bool {
    let mut depth = 1;
    let closer = scene.tokens[scene.at..].iter().find(|token| {
        depth += i64::from(token.kind == Kind::Open) - i64::from(token.kind == Kind::Close);
        depth == 0
    });
    closer.map(|token| token.text) == scene.open.last().map(|&index| scene.token(index).closer())
}

fn never_closed(scene: &Scene, opener: Token) -> Diagnostic {
    let message = format!("this {} has no closing `{}`", quote(opener), opener.closer());
    Diagnostic::error(message).label(scene.span(opener.start..opener.end()), "opened here")
}

fn unclosed_bracket(scene: &Scene, opener: Token) -> Diagnostic {
    // The grammar may have read on into the next setting before it noticed.
    let line_head = scene.line_head(scene.at);
    let mut next = match scene.found().text {
        _ if scene.token(line_head).start > opener.start && scene.begins_item(line_head) => {
            line_head
        }
        "=" if scene.before(2).text == "," => scene.at - 1,
        _ => scene.at,
    };
    if scene.token(next - 1).text == "," {
        next -= 1;
    }
    let last = scene.token(next - 1);
    let start = scene.token(scene.line_head(next - 1).max(scene.statement.start)).start;
    let help = match scene.text.get(start..last.end()) {
        Some(line) if line.len() <= 120 && last.ends_value() => {
            format!("write `{line}{}`", opener.closer())
        }
        _ => format!("add `{}` where it ends", opener.closer()),
    };
    let label = format!("`{}` may belong here", opener.closer());
    never_closed(scene, opener).label(scene.span(last.end()..last.end()), label).help(help)
}

/// The width of the white space that begins a token's line, and whether the token comes next.
fn indent(scene: &Scene, token: Token) -> (usize, bool) {
    let line = scene.text[..token.start].rsplit('\n').next().unwrap_or("");
    (line.chars().take_while(|c| c.is_whitespace()).count(), line.trim().is_empty())
}

/// Blames the first `{` whose lines end, going by their indentation, before it is closed.
fn unclosed_brace(scene: &Scene) -> Option<Diagnostic> {
    let mut open: Vec<(Token, usize)> = Vec::new();
    let mut suspect = None;
    let mut width = indent(scene, scene.token(0)).0;
    for (index, &token) in scene.tokens.iter().enumerate() {
        if index > 0 && scene.token(index - 1).text == "\n" && token.text != "\n" {
            width = indent(scene, token).0;
            // A `}` lines up with its opener, and any other line is indented further.
            let least = |outer: usize| if token.text == "}" { outer } else { outer + 1 };
            if let Some(&(opener, _)) = open.last().filter(|&&(_, outer)| width < least(outer)) {
                // Where nothing is indented, a setting at the margin says nothing.
                let tells = width > 0 || token.text == "}" || KEYWORDS.contains(&token.text);
                suspect = suspect.or(tells.then_some((opener, token)));
            }
        }
        match token.text {
            "{" => open.push((token, width)),
            "}" => drop(open.pop()),
            _ => {}
        }
    }
    let &(innermost, _) = open.last()?;
    Some(match suspect {
        Some((opener, next)) => never_closed(scene, opener)
            .label(scene.span(next.start..next.end()), "by its indentation, this is outside it")
            .help("add `}` after the last line that belongs inside"),
        None => {
            never_closed(scene, innermost).help("add `}` after the last line that belongs inside")
        }
    })
}
