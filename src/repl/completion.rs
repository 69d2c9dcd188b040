//! A line and a place in it in; the words that could stand there out.

use super::commands::{self, COMMANDS, Takes};
use super::draft::{declarations, name_of};
use super::session::Built;
use crate::compile::functions::FUNCTIONS;
use crate::compile::settings::{CUSTOMER_FIELDS, SERVER_FIELDS, SETTINGS, state_fields};
use crate::model::{Column, Metric, Model, PlaceKind};
use crate::syntax::tree::BlockKind;
use crate::syntax::{KEYWORDS, Kind, RESERVED, Tokens};
use clap::CommandFactory;
use std::sync::Arc;

/// What the model has to offer.
#[derive(Default)]
pub(super) struct Vocabulary {
    model: Arc<Model>,
    names: Vec<String>,
}

pub(super) enum Completion {
    Path,
    /// Where the word starts, and what it could be, in order.
    Words(usize, Vec<String>),
}

fn strings<'s>(words: impl IntoIterator<Item = &'s str>) -> Vec<String> {
    words.into_iter().map(str::to_owned).collect()
}

fn settings_of(block: BlockKind) -> impl Iterator<Item = &'static str> {
    SETTINGS
        .iter()
        .filter(move |setting| setting.blocks.contains(&block))
        .map(|setting| setting.name)
}

/// The block in which a setting's name would come next, if that is where `before` ends.
fn open_block(before: &str) -> Option<BlockKind> {
    use BlockKind::{Class, Network, Node, Pool, Run, Source};
    let (mut open, mut first, mut is_fresh) = (Vec::new(), "", true);
    for token in Tokens::code(before) {
        first = if is_fresh { token.text } else { first };
        is_fresh = matches!(token.text, "{" | "," | "\n");
        match token.kind {
            Kind::Open => open.push(if token.text == "{" { first } else { "" }),
            Kind::Close => _ = open.pop(),
            _ => {}
        }
    }
    let keyword = *open.last().filter(|_| is_fresh)?;
    [Node, Source, Pool, Class, Network, Run].into_iter().find(|block| block.keyword() == keyword)
}

impl Vocabulary {
    pub fn of(built: &Built) -> Self {
        let names = strings(declarations(&built.program.items).filter_map(name_of));
        Self { model: built.model.clone(), names }
    }

    fn places(&self, is_wanted: impl Fn(&PlaceKind) -> bool) -> Vec<String> {
        let places = self
            .model
            .places
            .iter()
            .filter(|place| place.array.is_none() && is_wanted(&place.kind));
        strings(places.map(|place| place.name.as_str()))
    }

    /// All that can follow `owner` and a dot.
    fn fields(&self, owner: &str, is_setting: bool) -> Vec<String> {
        let model = &self.model;
        let kind = model.places.iter().find(|place| place.name == owner).map(|place| &place.kind);
        let kind = match (owner, kind) {
            ("run", None) => return strings(settings_of(BlockKind::Run)),
            (_, Some(PlaceKind::Pool)) if is_setting => {
                return strings(settings_of(BlockKind::Pool));
            }
            (_, Some(PlaceKind::Source)) if is_setting => {
                return strings(settings_of(BlockKind::Source));
            }
            (_, Some(_)) if is_setting => return strings(settings_of(BlockKind::Node)),
            ("customer", _) => {
                return [strings(CUSTOMER_FIELDS), model.attributes.clone()].concat();
            }
            ("server", None) => return strings(SERVER_FIELDS),
            ("here", _) => {
                return strings(state_fields(&PlaceKind::Node, false).iter().map(|field| field.0));
            }
            (_, Some(kind)) => kind,
            _ if model.outputs.tracks.iter().any(|track| track.name == owner) => {
                return strings(["mean", "max"]);
            }
            _ => return Vec::new(),
        };
        let own = |for_class: bool| {
            let results =
                Metric::known(kind, for_class).into_iter().map(|metric| metric.to_string());
            results.chain(strings(state_fields(kind, for_class).iter().map(|field| field.0)))
        };
        let of_classes = model
            .classes
            .iter()
            .flat_map(|class| own(true).map(move |field| format!("{class}.{field}")));
        own(false).chain(of_classes).collect()
    }

    /// What can stand in an expression, or begin a declaration.
    fn code(&self, before: &str, command: &str) -> Vec<String> {
        if let Some(block) = open_block(before) {
            let inner: &[&str] = if block == BlockKind::Network {
                &["node", "source", "pool", "every"]
            } else {
                &[]
            };
            return strings(settings_of(block).chain(inner.iter().copied()));
        }
        let mut words = self.names.clone();
        words.extend(strings(
            FUNCTIONS.iter().map(|function| function.name).chain(RESERVED.iter().copied()),
        ));
        if before.trim().is_empty() {
            words.extend(strings(KEYWORDS.iter().copied().chain([
                "time_unit",
                "mean",
                "share",
                "count",
            ])));
        }
        if matches!(command, "records" | "hist")
            || Tokens::code(before).any(|token| token.text == "of")
        {
            words.extend(strings(
                Column::ALL.iter().map(|column| column.name()).chain(["records", "customers"]),
            ));
        }
        let setting =
            before.trim_end().strip_suffix('=').and_then(|head| Tokens::code(head).last());
        let setting =
            SETTINGS.iter().filter(|known| setting.is_some_and(|token| token.text == known.name));
        words.extend(strings(setting.flat_map(|setting| setting.words).copied()));
        words
    }

    /// `text` is the whole input, up to the cursor.
    pub fn complete(&self, text: &str) -> Completion {
        let (name, argument) = commands::split(text).unwrap_or_default();
        let command = commands::find(name).ok().filter(|_| !name.is_empty());
        let takes = command.map_or(Takes::Code, |command| command.takes);
        let is_letter = |letter: char| {
            letter.is_alphanumeric()
                || "_.".contains(letter)
                || letter == '-' && takes == Takes::Flags
        };
        let mut start = text.trim_end_matches(is_letter).len();
        // The dot may follow a member of an array, whose fields are those of the array.
        let head = text[..start].strip_suffix(']').and_then(|head| head.rsplit_once('['));
        let array = head.map_or("", |(head, _)| &head[head.trim_end_matches(is_letter).len()..]);
        let (before, word) = text.split_at(start);
        let is_first = argument.trim_start() == word;
        let name = command.map_or("", |command| command.name);
        let words = match (takes, name, word.split_once('.')) {
            _ if before.trim_start() == ":" => strings(COMMANDS.iter().map(|command| command.name)),
            (Takes::Path, ..) => return Completion::Path,
            _ if Tokens::code(text)
                .last()
                .is_some_and(|token| token.kind == Kind::UnclosedText) =>
            {
                return Completion::Path;
            }
            (Takes::Nothing, ..) => Vec::new(),
            (Takes::Topic, ..) => strings(super::help::topics()),
            (Takes::Flags, ..) if word.starts_with('-') => {
                let flags = super::experiments::SweepFlags::command();
                flags
                    .get_arguments()
                    .filter_map(|flag| Some(format!("--{}", flag.get_long()?)))
                    .collect()
            }
            (.., Some((owner, _))) => {
                start += owner.len() + 1;
                self.fields(
                    if owner.is_empty() { array } else { owner },
                    is_first && matches!(name, "set" | "drop"),
                )
            }
            (_, "state" | "servers", _) => {
                self.places(|kind| !matches!(kind, PlaceKind::Source | PlaceKind::System))
            }
            (_, "set", _) if is_first => {
                let params = self.model.params.iter().map(|param| param.name.as_str());
                [
                    strings(params),
                    strings(settings_of(BlockKind::Run)),
                    self.places(|kind| *kind != PlaceKind::System),
                ]
                .concat()
            }
            (_, "records", _) if is_first => strings(["where"]),
            (Takes::Flags, ..) | (_, "show" | "drop", _) => self.names.clone(),
            _ => self.code(before, name),
        };
        // One part of a dotted name at a time keeps the list short.
        let typed = &text[start..];
        let part = |word: &String| {
            let rest = word.strip_prefix(typed)?;
            Some(format!("{typed}{}", rest.split_inclusive('.').next().unwrap_or_default()))
        };
        let mut words: Vec<String> = words.iter().filter_map(part).collect();
        words.sort();
        words.dedup();
        Completion::Words(start, words)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::repl::draft::Draft;

    #[test]
    fn words_suit_their_place() {
        let text = "param tills = 2\nclass vip\nnetwork n { node lane[2] { arrival_rate for vip = 1, service = 1, servers = tills } }";
        let built = Built::of(Draft { text: text.to_owned(), ..Draft::default() });
        let vocabulary = Vocabulary::of(&built.ok().unwrap());
        for (typed, expected) in [
            (":re", ":records :reload :report :reset :results"),
            (":state l", ":state lane"),
            ("1 + ti", "1 + tills"),
            ("lane.wa", "lane.waiting_time."),
            ("lane[1].waiting_time.me", "lane[1].waiting_time.mean"),
            ("system.vip.comp", "system.vip.completed"),
            (":set lane.pat", ":set lane.patience"),
            (":set warm", ":set warmup"),
            (":help logn", ":help lognormal"),
            (":sweep tills=1..2 --mini", ":sweep tills=1..2 --minimise"),
            ("node a {\n  service = 1, disc", "node a {\n  service = 1, discipline"),
            ("node a { discipline = li", "node a { discipline = lifo"),
            ("mean of soj", "mean of sojourn_time"),
            (":load ex", "a path"),
            ("use \"co", "a path"),
        ] {
            let found = match vocabulary.complete(typed) {
                Completion::Path => vec!["a path".to_owned()],
                Completion::Words(start, words) => {
                    words.iter().map(|word| format!("{}{word}", &typed[..start])).collect()
                }
            };
            assert_eq!(found.join(" "), expected);
        }
    }
}
