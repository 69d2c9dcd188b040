//! The grammar's matches for declarations and settings in, their trees out.

use super::tree::{
    Block, BlockKind, Definition, DefinitionKind, Entry, EntryKind, Function, Item, ItemKind,
    Schedule, Setting,
};
use super::{Builder, Pair, Pairs, Rule};

/// The next pair, if it is of this rule.
pub(super) fn take<'a>(pairs: &mut Pairs<'a>, rule: Rule) -> Option<Pair<'a>> {
    pairs.peek().filter(|pair| pair.as_rule() == rule).and_then(|_| pairs.next())
}

/// Like collecting into an `Option`, but it goes on after a `None` so that every error is noted.
pub(super) fn all<T>(parts: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    let mut whole = true;
    let parts = parts.inspect(|part| whole &= part.is_some()).flatten().collect();
    whole.then_some(parts)
}

impl Builder {
    pub(super) fn items(&mut self, pairs: Pairs) -> Option<Vec<Item>> {
        let is_item = |pair: &Pair| {
            !matches!(pair.as_rule(), Rule::EOI | Rule::open_brace | Rule::closer_brace)
        };
        all(pairs.filter(is_item).map(|pair| self.item(pair)))
    }

    fn item(&mut self, pair: Pair) -> Option<Item> {
        let (rule, start) = (pair.as_rule(), self.span(&pair));
        let mut parts = pair.into_inner();
        let last = self.span(&parts.clone().next_back()?);
        let (kind, end) = match rule {
            Rule::setting => {
                let setting = self.setting(parts)?;
                let end = setting.value.span;
                (ItemKind::Setting(setting), end)
            }
            Rule::definition => {
                let definition = self.definition(parts)?;
                let end = definition.value.span;
                (ItemKind::Definition(definition), end)
            }
            Rule::expectation => {
                let condition = self.value(parts.nth(1)?)?;
                let within = match parts.nth(1) {
                    Some(band) => Some(self.value(band)?),
                    None => None,
                };
                let end = within.as_ref().unwrap_or(&condition).span;
                (ItemKind::Expect { condition, within }, end)
            }
            Rule::import => (ItemKind::Use { path: self.string(&parts.nth(1)?)? }, last),
            Rule::function => (ItemKind::Function(self.function(parts)?), last),
            Rule::schedule => (ItemKind::Schedule(self.schedule(parts)?), last),
            _ => (ItemKind::Block(self.block(parts)?), last),
        };
        Some(Item { kind, span: start.to(end) })
    }

    fn setting(&mut self, mut parts: Pairs) -> Option<Setting> {
        let owner = take(&mut parts, Rule::owner).map(|owner| self.name(&owner));
        let name = self.name(&parts.next()?);
        let class = take(&mut parts, Rule::for_word).and_then(|_| parts.next());
        let class = class.map(|class| self.name(&class));
        Some(Setting { owner, name, class, value: self.value(parts.next_back()?)? })
    }

    fn definition(&mut self, mut parts: Pairs) -> Option<Definition> {
        let kind = match parts.next()?.as_str() {
            "param" => DefinitionKind::Param,
            "attribute" => DefinitionKind::Attribute,
            "var" => DefinitionKind::Var,
            "track" => DefinitionKind::Track,
            "measure" => DefinitionKind::Measure,
            _ => DefinitionKind::Let,
        };
        let name = self.name(&parts.next()?);
        Some(Definition { kind, name, value: self.value(parts.next_back()?)? })
    }

    fn function(&mut self, mut parts: Pairs) -> Option<Function> {
        let is_route = parts.next()?.as_str() == "route";
        let name = self.name(&parts.next()?);
        let parameters = take(&mut parts, Rule::parameters).into_iter().flat_map(Pair::into_inner);
        let parameters = parameters.filter(|pair| pair.as_rule() == Rule::word);
        let parameters = parameters.map(|word| self.name(&word)).collect();
        let body = parts.nth_back(1)?;
        let lets = all(parts.skip(1).map(|local| self.definition(local.into_inner())));
        let body = self.value(body)?;
        Some(Function { is_route, name, parameters, lets: lets?, body })
    }

    fn schedule(&mut self, mut parts: Pairs) -> Option<Schedule> {
        let name = self.name(&parts.nth(1)?);
        let entries = parts.filter(|pair| pair.as_rule() == Rule::entry);
        Some(Schedule { name, entries: all(entries.map(|entry| self.entry(entry.into_inner())))? })
    }

    fn entry(&mut self, mut parts: Pairs) -> Option<Entry> {
        let first = parts.next()?;
        let kind = match (first.as_rule(), first.as_str()) {
            (Rule::key, _) => EntryKind::Setting(self.name(&first)),
            (_, "until") => EntryKind::Until(self.value(parts.next()?)?),
            (_, "at") => EntryKind::At(self.value(parts.next()?)?),
            _ => EntryKind::Else,
        };
        let value = self.value(parts.next_back()?)?;
        let span = self.span(&first).to(value.span);
        Some(Entry { kind, value, span })
    }

    fn block(&mut self, mut parts: Pairs) -> Option<Block> {
        let keyword = parts.next()?;
        let kind = match keyword.as_str() {
            "network" => BlockKind::Network,
            "node" => BlockKind::Node,
            "source" => BlockKind::Source,
            "pool" => BlockKind::Pool,
            "class" => BlockKind::Class,
            "run" => BlockKind::Run,
            "on" => BlockKind::On,
            _ => BlockKind::Every,
        };
        let name = self.name(&take(&mut parts, Rule::word).unwrap_or(keyword));
        let size = take(&mut parts, Rule::index).and_then(|index| index.into_inner().next());
        let argument = match size.or_else(|| take(&mut parts, Rule::expression)) {
            Some(argument) => Some(self.value(argument)?),
            None => None,
        };
        Some(Block { kind, name, argument, items: self.items(parts)? })
    }
}
