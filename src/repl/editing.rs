//! The commands that read, change and write the model.
//!
//! A change is made to a copy of the draft, which takes its place only once it has compiled.

use super::draft::{self, Draft, block_of, declarations, gist, identity, is_block, label, name_of};
use super::session::{Built, Session, in_input, print, say};
use super::{commands, paths, terminal};
use crate::cli::output::Output;
use crate::cli::{Done, console};
use crate::compile::{Gap, settings};
use crate::diagnostic::{Diagnostic, Failure, nearest};
use crate::model::Type;
use crate::syntax::tree::{BlockKind, Item, ItemKind};
use crate::syntax::{self, Kind, Tokens};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

const MOST_UNDONE: usize = 100;

/// Makes `built` the model, and says what was done, what it lacks and what is newly doubtful.
fn adopt(session: &mut Session, built: Built, deed: Option<String>) {
    let old = std::mem::replace(&mut session.built, built);
    let new = &session.built;
    session.live = None;
    let restart = if old.can_start() { "; the live simulation is back at time 0" } else { "" };
    deed.iter().for_each(|deed| say(&format!("{deed}{restart}.")));
    // While a model is being typed, most of its parts are yet to be used or reached.
    if new.gaps.is_empty() {
        let was_said = |warning: &Diagnostic| {
            old.gaps.is_empty()
                && old.model.warnings.iter().any(|old| old.message == warning.message)
        };
        // What has just been declared is usually about to be used. `:run` will say if it is not.
        let can_wait = |warning: &Diagnostic| {
            new.draft.is_edited && warning.message.starts_with("nothing uses")
        };
        let warnings =
            new.model.warnings.iter().filter(|warning| !was_said(warning) && !can_wait(warning));
        console::warn(warnings, &new.model.sources);
    }
    let is_new =
        |gap: &&(Diagnostic, Gap)| old.gaps.iter().all(|old| old.0.message != gap.0.message);
    let mut gaps: Vec<_> = new.gaps.iter().filter(is_new).collect();
    gaps.sort_by_key(|gap| gap.1 == Gap::End);
    for (gap, _) in gaps.into_iter().take(3) {
        say(&format!("Not complete yet: {}", gap.sentence()));
    }
    session.earlier.push(old.draft);
    session.earlier.drain(..session.earlier.len().saturating_sub(MOST_UNDONE));
}

/// A copy of the draft to change. What a used file declares can be changed only in a copy of that.
fn copy(
    session: &Session,
    is_changed: impl Fn(&Item, &str) -> bool,
) -> Result<(Draft, &'static str), Failure> {
    let Built { draft, program, .. } = &session.built;
    let mut draft = Draft { is_edited: true, ..draft.clone() };
    let is_foreign =
        |item: &Item| item.span.file > 0 && is_changed(item, text_of(&session.built, item));
    if !declarations(&program.items).any(is_foreign) {
        return Ok((draft, ""));
    }
    paths::take_in_used(&mut draft)?;
    Ok((draft, ", in a copy of the used files' text that now stands in place of `use`"))
}

/// The whole text of the file that an item stands in.
fn text_of<'b>(built: &'b Built, item: &Item) -> &'b str {
    built.program.sources.get(item.span.file).map_or("", |source| &source.text)
}

pub(super) fn declare(session: &mut Session, input: &str, items: &[Item]) -> Done {
    for item in items {
        if let ItemKind::Setting(setting) = &item.kind
            && setting.name.text != "time_unit"
        {
            let line = input[draft::range(item)].split_whitespace().collect::<Vec<_>>().join(" ");
            let help = match setting.owner.is_some() || home(session, &setting.name.text).is_ok() {
                true => format!("to change it, write `:set {line}`; to compare, write `==`"),
                false => format!(
                    "to declare it, write `param {line}`; a node's setting is changed with `:set NODE.{line}`"
                ),
            };
            let error = Diagnostic::error("a setting cannot stand alone").at(item.span).help(help);
            return Err(in_input(input, vec![error]));
        }
    }
    let text = syntax::format(input, 0).map_err(|errors| in_input(input, errors))?;
    let items = syntax::parse_items(&text, 0).map_err(|errors| in_input(&text, errors))?;
    let (mut draft, aside) = copy(session, |old, old_text| {
        items.iter().any(|new| {
            identity(old, old_text) == identity(new, &text)
                || draft::belongs_in_network(new) && is_block(old, BlockKind::Network)
        })
    })?;
    let (mut deeds, mut start) = (Vec::new(), 0);
    for (index, item) in items.iter().enumerate() {
        let end = draft::range(item).end;
        let end = if index + 1 == items.len() {
            text.len()
        } else {
            end + draft::rest_of_line(&text, end).len()
        };
        let piece = text[std::mem::replace(&mut start, end)..end].trim();
        let new = label(item, &text);
        deeds.push(match draft.declare(piece, item, &identity(item, &text))? {
            Some(old) if old == new => format!("replaced {old}"),
            Some(old) => format!("replaced {old} by {new}"),
            None => format!("added {new}"),
        });
    }
    let mut deed = deeds.join(", ") + aside;
    deed.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    adopt(session, Built::of(draft)?, Some(deed));
    Ok(true)
}

/// Where `:set` and `:drop` find a name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Home<'n> {
    Definition(&'n str),
    Top,
    Only(BlockKind),
    Named(&'n str),
}

impl Home<'_> {
    fn is(self, item: &Item) -> bool {
        match self {
            Home::Definition(name) => {
                name_of(item) == Some(name) && matches!(item.kind, ItemKind::Definition(_))
            }
            Home::Top => matches!(&item.kind, ItemKind::Setting(s) if s.name.text == "time_unit"),
            Home::Only(kind) => is_block(item, kind),
            Home::Named(name) => name_of(item) == Some(name) && block_of(item).is_some(),
        }
    }
}

/// The home of `nurses`, `until` or `desk.service for urgent`, and the name within it.
fn home<'n>(session: &Session, target: &'n str) -> Result<(Home<'n>, &'n str), Diagnostic> {
    let all = || declarations(&session.built.program.items);
    let exists = |home: Home| all().any(|item| home.is(item));
    let of_block = |kind| settings::find(kind, target).map(|_| Home::Only(kind));
    let (name, found) = match target.split_once('.') {
        Some((owner, name)) if exists(Home::Named(owner)) => return Ok((Home::Named(owner), name)),
        Some(("run", name)) => return Ok((Home::Only(BlockKind::Run), name)),
        Some((owner, _)) => (owner, None),
        None if exists(Home::Definition(target)) => (target, Some(Home::Definition(target))),
        None if target == "time_unit" => (target, Some(Home::Top)),
        None => (target, of_block(BlockKind::Run).or(of_block(BlockKind::Network))),
    };
    found.map(|home| (home, name)).ok_or_else(|| {
        let of_run = settings::SETTINGS.iter().filter(|s| s.blocks.contains(&BlockKind::Run));
        let known = all().filter_map(name_of).chain(of_run.map(|setting| setting.name));
        let first_node = all().find(|item| is_block(item, BlockKind::Node)).and_then(name_of);
        let help = match (nearest(name, known), first_node) {
            (_, Some(node)) if settings::find(BlockKind::Node, name).is_some() => {
                format!("name its node too, as in `{node}.{name}`")
            }
            (Some(near), _) if near == name => "type its whole declaration again".to_owned(),
            (Some(near), _) => format!("did you mean `{near}`?"),
            _ if name == target => format!("declare it first, as in `param {name} = 1`"),
            _ => "`:show` prints the model".to_owned(),
        };
        let kind =
            if name == target { "parameter or run setting" } else { "node, source, pool or class" };
        Diagnostic::error(format!("there is no {kind} `{name}`")).help(help)
    })
}

fn setting_in<'i>(block: &'i Item, name: &str, text: &str) -> Option<&'i Item> {
    block_of(block)?.items.iter().find(|item| gist(&label(item, text)) == gist(name))
}

pub(super) fn set(session: &mut Session, argument: &str) -> Done {
    let Some((target, value)) = argument.split_once('=') else {
        return Err(commands::find("set")?
            .misuse("`:set` needs a name, `=` and a value".into())
            .into());
    };
    let (target, mut value) = (target.trim(), value.trim().to_owned());
    let (home, name) = home(session, target)?;
    let is_text = |param: &crate::model::Param| param.name == target && param.ty == Type::Text;
    if session.built.model.params.iter().any(is_text) && !value.contains('"') {
        value = format!("\"{}\"", value.replace('\\', "\\\\"));
    }
    syntax::parse_expression(&value, 0).map_err(|errors| in_input(&value, errors))?;
    let line = format!("{name} = {value}");
    syntax::parse_items(&line, 0).map_err(|errors| in_input(&line, errors))?;
    let (mut draft, aside) = copy(session, |item, _| home.is(item))?;
    let items = draft.items()?;
    match (declarations(&items).find(|item| home.is(item)), home) {
        (Some(old), Home::Definition(_)) => {
            let keyword = draft::keyword(&draft.text[draft::range(old)]);
            draft.replace(old, &format!("{keyword} {line}"));
        }
        (Some(old), Home::Top) => draft.replace(old, &line),
        (Some(block), _) => match setting_in(block, name, &draft.text) {
            Some(old) => draft.replace(old, &line),
            None => draft.insert(block, &line),
        },
        (None, Home::Only(kind)) => draft.put_in(kind, &line)?,
        (None, _) => draft.text.insert_str(0, &format!("{line}\n")),
    }
    let built = Built::of(draft)?;
    // A node may name one that is yet to be typed, but a value has no reason to.
    let is_new =
        |gap: &Diagnostic| session.built.gaps.iter().all(|old| old.0.message != gap.message);
    built.refuse(|gap, kind| {
        kind == Gap::Part
            && is_new(gap)
            && !matches!(home, Home::Named(_) | Home::Only(BlockKind::Network))
    })?;
    let value = value.split_whitespace().collect::<Vec<_>>().join(" ");
    adopt(session, built, Some(format!("Set {target} to {value}{aside}")));
    Ok(true)
}

fn is_called(item: &Item, text: &str, name: &str) -> bool {
    name_of(item) == Some(name) || gist(&label(item, text)) == gist(name)
}

fn undeclared(session: &Session, name: &str) -> Failure {
    let names = declarations(&session.built.program.items).filter_map(name_of);
    let help = nearest(name, names).map(|near| format!("did you mean `{near}`?"));
    let error = Diagnostic::error(format!("the model has no `{name}`"));
    error.help(help.unwrap_or("`:show` prints the model".to_owned())).into()
}

pub(super) fn drop(session: &mut Session, name: &str) -> Done {
    let built = &session.built;
    let is_declared =
        declarations(&built.program.items).any(|item| is_called(item, text_of(built, item), name));
    let setting = home(session, name).ok().filter(|_| !is_declared);
    let (mut draft, aside) = copy(session, |item, text| match setting {
        Some((home, _)) => home.is(item),
        None => is_called(item, text, name),
    })?;
    let items = draft.items()?;
    let found = declarations(&items).find_map(|item| match setting {
        Some((home, name)) => setting_in(item, name, &draft.text).filter(|_| home.is(item)),
        None => Some(item).filter(|item| is_called(item, &draft.text, name)),
    });
    let found = found.ok_or_else(|| undeclared(session, name))?;
    let deed = format!(
        "Dropped {}{aside}",
        if setting.is_some() { name.to_owned() } else { label(found, &draft.text) }
    );
    draft.remove(found);
    adopt(session, Built::of(draft)?, Some(deed));
    Ok(true)
}

pub(super) fn undo(session: &mut Session, _: &str) -> Done {
    let draft =
        session.earlier.last().ok_or(Diagnostic::error("there is no change to take back"))?;
    let built = Built::of(draft.clone())?;
    session.earlier.pop();
    adopt(session, built, Some("Took back the last change".to_owned()));
    session.earlier.pop();
    Ok(true)
}

pub(super) fn show(session: &mut Session, name: &str) -> Done {
    let built = &session.built;
    let called = |by_keyword: bool| -> Vec<String> {
        let found = declarations(&built.program.items).filter_map(|item| {
            let (text, range) = (text_of(built, item), draft::range(item));
            let is_network = block_of(item).is_some_and(|block| block.name.text == name);
            let is_meant = is_called(item, text, name)
                || by_keyword && (is_network || draft::keyword(&text[range.clone()]) == name);
            let margin = format!("\n{}", draft::indentation(text, range.start));
            let rest = draft::rest_of_line(text, range.end);
            let is_comment =
                Tokens::new(rest).next().is_some_and(|token| token.kind == Kind::Comment);
            is_meant
                .then(|| text[range].replace(&margin, "\n") + if is_comment { rest } else { "" })
        });
        found.collect()
    };
    let text = match name {
        "" if built.draft.text.trim().is_empty() => {
            say("The model is empty.");
            return Ok(true);
        }
        "" => built.draft.text.clone(),
        _ => [called(false), called(true)]
            .into_iter()
            .find(|found| !found.is_empty())
            .ok_or_else(|| undeclared(session, name))?
            .join("\n"),
    };
    let is_safe = |letter: char| !letter.is_control() || matches!(letter, '\n' | '\t');
    print(&terminal::coloured(
        &text.replace(|letter| !is_safe(letter), "\u{fffd}"),
        console::style(),
    ));
    Ok(true)
}

pub(super) fn open(session: &mut Session, path: &Path) -> Done {
    let (bytes, text) = paths::read(path)?;
    let built = Built::of(Draft { text, path: Some(path.to_owned()), is_edited: false })?;
    // A file may be a model in the making, but a name that is nearly another is a slip.
    built
        .refuse(|gap, _| gap.help.as_ref().is_some_and(|help| help.starts_with("did you mean")))?;
    // A script's first model replaces nothing, so there is nothing to tell it.
    let is_news = session.is_terminal || !session.built.draft.text.is_empty();
    adopt(session, built, is_news.then(|| format!("Loaded {}", path.display())));
    session.file = Some((path.to_owned(), bytes));
    Ok(true)
}

pub(super) fn load(session: &mut Session, argument: &str) -> Done {
    open(session, &paths::typed(argument))
}

pub(super) fn reload(session: &mut Session, _: &str) -> Done {
    let error = Diagnostic::error("no file has been loaded or saved").help("use `:load FILE`");
    let path = session.file.as_ref().ok_or(error)?.0.clone();
    open(session, &path)
}

pub(super) fn save(session: &mut Session, argument: &str) -> Done {
    let (path, built) = (paths::typed(argument), &session.built);
    if built.draft.text.trim().is_empty() {
        session.require(Gap::End)?;
    }
    if let Some((file, bytes)) = &session.file
        && paths::real(file) == paths::real(&path)
        && std::fs::read(file).is_ok_and(|now| now != *bytes)
    {
        let error =
            Diagnostic::error(format!("`{}` has changed since it was read", path.display()));
        return Err(error.help("save under another name, or `:reload` it").into());
    }
    let output = Output::create(&path, built.files().iter().map(PathBuf::as_path))?;
    let mut saved = Draft { path: Some(path.clone()), ..Draft::default() };
    saved.text = paths::moved(&built.draft.text, built.draft.folder(), saved.folder());
    let files =
        |built: &Built| built.files().iter().map(|file| paths::real(file)).collect::<BTreeSet<_>>();
    let text = saved.text.clone();
    if text.contains("csv") && !Built::of(saved).is_ok_and(|saved| files(&saved) == files(built)) {
        let error =
            Diagnostic::error("from that folder, the model would not find the same data files");
        return Err(error
            .help("save it beside the original, or write each name out in its `csv(\"…\")`")
            .into());
    }
    output.finish_with(&text)?;
    let lack = built.gaps.first().map(|gap| format!(" It will not run yet: {}", gap.0.sentence()));
    say(&format!("Saved {}.{}", path.display(), lack.unwrap_or_default()));
    session.file = Some((path, text.into_bytes()));
    Ok(true)
}
