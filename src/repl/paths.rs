//! The files that a model's text names, when that text moves to another folder or another file.

use super::draft::{Draft, range};
use crate::cli::files::{Disk, cannot_read};
use crate::diagnostic::{Diagnostic, Failure};
use crate::input::{Loader, decode};
use crate::syntax::tree::{Item, ItemKind};
use crate::syntax::{Kind, Token, Tokens};
use std::path::{Path, PathBuf};

/// A command's argument. It may be quoted or escaped as for a shell, but need not be.
pub(super) fn typed(argument: &str) -> PathBuf {
    let is_quoted = argument.starts_with(['"', '\'']) || argument.contains("\\ ");
    let words = shlex::split(argument).filter(|words| is_quoted && words.len() == 1);
    let name = words.map_or(argument.to_owned(), |words| words.concat());
    match (name.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => name.into(),
    }
}

/// The same for every way of naming a file or a folder that is there.
pub(super) fn real(path: &Path) -> PathBuf {
    let here = if path.as_os_str().is_empty() { Path::new(".") } else { path };
    here.canonicalize().unwrap_or(path.to_owned())
}

/// The way from `folder` to `file`. Where they share nothing but the root, it starts from there.
fn way(folder: &Path, file: &Path) -> PathBuf {
    let parent = real(file.parent().unwrap_or(Path::new("")));
    let (folder, file) = (real(folder), parent.join(file.file_name().unwrap_or_default()));
    let shared = folder.components().zip(parent.components()).take_while(|(a, b)| a == b).count();
    if shared <= 1 {
        return file;
    }
    let up = folder.components().skip(shared).map(|_| std::path::Component::ParentDir);
    up.chain(file.components().skip(shared)).collect()
}

/// Text that names files from the folder `from`, made to name the same ones from `to`.
pub(super) fn moved(text: &str, from: &Path, to: &Path) -> String {
    if real(from) == real(to) {
        return text.to_owned();
    }
    let tokens: Vec<Token> = Tokens::code(text).collect();
    let is_call = |three: &[Token]| three[0].text == "csv" && three[1].text == "(";
    // A parameter may hold the name, and then any string that is a file's name is taken for one.
    let is_indirect = tokens.windows(3).any(|three| is_call(three) && three[2].kind != Kind::Text);
    let mut moved = text.to_owned();
    for (index, token) in tokens.iter().enumerate().rev().filter(|(_, t)| t.kind == Kind::Text) {
        let name = token.text[1..token.text.len() - 1].replace("\\\"", "\"").replace("\\\\", "\\");
        let before = |back: usize| index.checked_sub(back).map_or("", |index| tokens[index].text);
        let is_named = before(1) == "use" || [before(2), before(1)] == ["csv", "("];
        let file = from.join(&name);
        if Path::new(&name).is_relative()
            && (is_named || is_indirect && before(1) != ":" && file.is_file())
        {
            let name = way(to, &file).to_string_lossy().replace('\\', "\\\\").replace('"', "\\\"");
            moved.replace_range(token.start..token.end(), &format!("\"{name}\""));
        }
    }
    moved
}

pub(super) fn read(path: &Path) -> Result<(Vec<u8>, String), Diagnostic> {
    let bytes = Disk.read(path).map_err(|error| cannot_read(path, &error))?;
    let text = decode(&bytes).map_err(|error| Diagnostic {
        message: format!("{}: {}", path.display(), error.message),
        ..error
    })?;
    Ok((bytes, text))
}

/// Puts the text of each used file in place of its `use`, so that it can be changed.
pub(super) fn take_in_used(draft: &mut Draft) -> Result<(), Failure> {
    let mut seen: Vec<PathBuf> = draft.path.iter().map(|path| real(path)).collect();
    let named = |item: &Item| {
        if let ItemKind::Use { path } = &item.kind { Some(path.text.clone()) } else { None }
    };
    while let Some((name, item)) =
        draft.items()?.into_iter().find_map(|item| Some((named(&item)?, item)))
    {
        let path = draft.folder().join(name);
        if seen.contains(&real(&path)) {
            draft.remove(&item);
            continue;
        }
        seen.push(real(&path));
        let text = moved(&read(&path)?.1, path.parent().unwrap_or(Path::new("")), draft.folder());
        if Tokens::code(&text).all(|token| token.kind == Kind::LineEnd) {
            draft.remove(&item);
        } else {
            draft.replace(&item, text.trim().trim_end_matches(','));
        }
    }
    // Each file may say what the unit is, but only once.
    let items = draft.items()?;
    let is_unit = |item: &&Item| super::draft::keyword(&draft.text[range(item)]) == "time_unit";
    let repeats: Vec<&Item> = items.iter().filter(is_unit).skip(1).collect();
    repeats.into_iter().rev().for_each(|item| draft.remove(item));
    Ok(())
}
