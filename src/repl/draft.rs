//! A model's text, and changes to it that leave all the rest as its author wrote it.

use super::session::in_input;
use crate::diagnostic::Failure;
use crate::syntax::tree::{Block, BlockKind, Item, ItemKind};
use crate::syntax::{self, Kind, Tokens};
use std::ops::Range;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Default)]
pub(super) struct Draft {
    pub text: String,
    /// The file that it came from. The files that it names are found from that one's folder.
    pub path: Option<PathBuf>,
    pub is_edited: bool,
}

/// The name that a declaration gives, in the model's one namespace.
pub(super) fn name_of(item: &Item) -> Option<&str> {
    use BlockKind::{Class, Node, Pool, Source};
    match &item.kind {
        ItemKind::Definition(definition) => Some(&definition.name.text),
        ItemKind::Function(function) => Some(&function.name.text),
        ItemKind::Schedule(schedule) => Some(&schedule.name.text),
        ItemKind::Block(Block { kind: Node | Source | Pool | Class, name, .. }) => Some(&name.text),
        _ => None,
    }
}

pub(super) fn block_of(item: &Item) -> Option<&Block> {
    if let ItemKind::Block(block) = &item.kind { Some(block) } else { None }
}

pub(super) fn is_block(item: &Item, kind: BlockKind) -> bool {
    block_of(item).is_some_and(|block| block.kind == kind)
}

pub(super) fn belongs_in_network(item: &Item) -> bool {
    use BlockKind::{Every, Node, Pool, Source};
    block_of(item).is_some_and(|block| matches!(block.kind, Node | Source | Pool | Every))
}

/// The declarations at the top, each followed by those inside it if it is the network.
pub(super) fn declarations(items: &[Item]) -> impl Iterator<Item = &Item> {
    items.iter().flat_map(|item| {
        let network = block_of(item).filter(|block| block.kind == BlockKind::Network);
        [item].into_iter().chain(network.into_iter().flat_map(|network| &network.items))
    })
}

pub(super) fn range(item: &Item) -> Range<usize> {
    item.span.start as usize..item.span.end as usize
}

/// How to speak of an item of `text`: `node desk`, `run`, `service for urgent`, `expect a < b`.
pub(super) fn label(item: &Item, text: &str) -> String {
    let own = &text[range(item)];
    let head = match (&item.kind, name_of(item)) {
        (_, Some(name)) => return format!("{} {name}", keyword(own)),
        (ItemKind::Block(_), _) => own.split('{').next(),
        (ItemKind::Setting(_), _) => own.split('=').next(),
        _ => Some(own),
    };
    head.unwrap_or(own).split_whitespace().collect::<Vec<_>>().join(" ")
}

pub(super) fn keyword(text: &str) -> &str {
    Tokens::code(text).next().map_or("", |token| token.text)
}

/// Text without its layout, for telling whether two pieces say the same.
pub(super) fn gist(text: &str) -> String {
    Tokens::code(text).filter(|token| token.kind != Kind::LineEnd).map(|token| token.text).collect()
}

/// Two items have the same identity if the later replaces the earlier.
pub(super) fn identity(item: &Item, text: &str) -> String {
    match (name_of(item), block_of(item)) {
        (Some(name), _) => format!("named {name}"),
        (_, Some(block)) if block.kind == BlockKind::Network => "network".to_owned(),
        (_, Some(block)) if block.kind == BlockKind::Every => {
            let assigned = block.items.iter().map(|assignment| label(assignment, text));
            assigned.fold(gist(&label(item, text)), |all, next| all + " " + &next)
        }
        _ => gist(&label(item, text)),
    }
}

/// The rest of the line from `place`, without its line end.
pub(super) fn rest_of_line(text: &str, place: usize) -> &str {
    text[place..].lines().next().unwrap_or_default()
}

fn line_start(text: &str, place: usize) -> usize {
    text[..place].rfind('\n').map_or(0, |end| end + 1)
}

/// The indentation of the line that holds `place`.
pub(super) fn indentation(text: &str, place: usize) -> &str {
    let line = rest_of_line(text, line_start(text, place));
    &line[..line.len() - line.trim_start().len()]
}

fn ends_in_comment(text: &str) -> bool {
    Tokens::new(text).last().is_some_and(|token| token.kind == Kind::Comment)
}

fn indented(piece: &str, indentation: &str) -> String {
    piece.replace('\n', &format!("\n{indentation}")).replace(&format!("\n{indentation}\n"), "\n\n")
}

impl Draft {
    pub fn folder(&self) -> &Path {
        self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""))
    }

    /// What messages call it. Once it is edited, its lines are no longer those of its file.
    pub fn shown_path(&self) -> PathBuf {
        match &self.path {
            Some(path) if self.is_edited => {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                path.with_file_name(format!("{name} (edited)"))
            }
            path => path.clone().unwrap_or("model".into()),
        }
    }

    pub fn items(&self) -> Result<Vec<Item>, Failure> {
        syntax::parse_items(&self.text, 0).map_err(|errors| in_input(&self.text, errors))
    }

    /// Adds one declaration, given with its comments, or replaces the one of its name. Returns the
    /// label of what it replaced.
    pub fn declare(
        &mut self,
        piece: &str,
        item: &Item,
        wanted: &str,
    ) -> Result<Option<String>, Failure> {
        let items = self.items()?;
        let old = declarations(&items).find(|old| identity(old, &self.text) == wanted);
        let replaced = old.map(|old| label(old, &self.text));
        match old {
            Some(old) if belongs_in_network(old) == belongs_in_network(item) => {
                self.replace(old, piece)
            }
            Some(old) => {
                self.remove(old);
                self.declare(piece, item, wanted)?;
            }
            None if belongs_in_network(item) => self.put_in(BlockKind::Network, piece)?,
            None => self.append(piece, &items),
        }
        Ok(replaced)
    }

    /// Adds to the network or the run, which is made if there is none.
    pub fn put_in(&mut self, kind: BlockKind, piece: &str) -> Result<(), Failure> {
        let items = self.items()?;
        if let Some(block) = items.iter().find(|item| is_block(item, kind)) {
            self.insert(block, piece);
            return Ok(());
        }
        self.append(if kind == BlockKind::Run { "run {}" } else { "network model {}" }, &items);
        self.put_in(kind, piece)
    }

    pub fn replace(&mut self, old: &Item, piece: &str) {
        let Range { start, mut end } = range(old);
        let margin = indentation(&self.text, start).to_owned();
        let mut piece = indented(piece, &margin);
        // Comments that are pasted again stand above it already.
        let code = Tokens::code(&piece).find(|token| token.kind != Kind::LineEnd);
        let comments = &piece[..code.map_or(0, |token| token.start)];
        if self.text[..start].ends_with(comments) {
            piece = piece[comments.len()..].to_owned();
        }
        if ends_in_comment(&piece) {
            let rest = rest_of_line(&self.text, end);
            let code = rest.trim_start().trim_start_matches(',').trim_start();
            if code.is_empty() || code.starts_with('#') {
                end += rest.len();
            } else {
                end += rest.len() - code.len();
                piece.extend(["\n", &margin]);
            }
        }
        self.text.replace_range(start..end, &piece);
    }

    /// Its comma goes with it, and so does its line if nothing else is there.
    pub fn remove(&mut self, old: &Item) {
        let Range { mut start, mut end } = range(old);
        let (first, rest) = (line_start(&self.text, start), rest_of_line(&self.text, end));
        let before = &self.text[first..start];
        let after = rest.trim_start().strip_prefix(',').unwrap_or(rest).trim_start();
        if before.trim().is_empty() && (after.is_empty() || after.starts_with('#')) {
            (start, end) = (first, (end + rest.len() + 1).min(self.text.len()));
            let is_between_gaps =
                self.text[..start].ends_with("\n\n") && self.text[end..].starts_with('\n');
            end += usize::from(is_between_gaps);
        } else if rest.trim_start().starts_with(',') {
            end += rest.len() - after.len();
        } else {
            start = first + before.trim_end().trim_end_matches(',').len();
        }
        self.text.replace_range(start..end, "");
    }

    /// Makes it the last item of a block.
    pub fn insert(&mut self, block: &Item, piece: &str) {
        let Range { start, end } = range(block);
        let own = &self.text[start..end];
        let is_braced = own.ends_with('}');
        let inside = own.strip_suffix('}').unwrap_or(own).trim_end();
        let is_one_line = !(own.contains('\n') || piece.contains('\n') || ends_in_comment(piece));
        let opening = if is_braced { "" } else { " {" };
        let tail = if is_one_line && !is_block(block, BlockKind::Network) {
            let comma = if is_braced && !inside.ends_with(['{', ',']) { "," } else { "" };
            format!("{opening}{comma} {piece} }}")
        } else {
            let margin = indentation(&self.text, start);
            let last = block_of(block).and_then(|block| block.items.last());
            let inner = last.map(|last| indentation(&self.text, range(last).start));
            let inner =
                inner.filter(|&inner| inner != margin).map_or(format!("{margin}  "), str::to_owned);
            format!("{opening}\n{inner}{}\n{margin}}}", indented(piece, &inner))
        };
        self.text.replace_range(start + inside.len()..end, &tail);
    }

    /// After the last of its kind, or else at the end.
    fn append(&mut self, piece: &str, items: &[Item]) {
        let code = Tokens::code(piece).find(|token| token.kind != Kind::LineEnd);
        let is_kin =
            |item: &&Item| code.is_some_and(|code| keyword(&self.text[range(item)]) == code.text);
        let end_of_kin = items.iter().rfind(is_kin).and_then(|kin| {
            let rest = rest_of_line(&self.text, range(kin).end);
            (rest.trim().is_empty() || rest.trim().starts_with('#'))
                .then(|| range(kin).end + rest.len())
        });
        match end_of_kin {
            Some(end) => self.text.insert_str(end, &format!("\n{piece}")),
            None if self.text.trim().is_empty() => self.text = format!("{piece}\n"),
            None => self.text = format!("{}\n\n{piece}\n", self.text.trim_end()),
        }
    }
}
