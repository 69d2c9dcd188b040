//! The places of the network, laid out and built.

use super::budget::Cost;
use super::context::{Here, Reads};
use super::names::{Kind, Outline};
use super::settings::Wants;
use super::sheet::Site;

use super::{Checker, Gap};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Place, PlaceKind, Routine, Spec, key_of, short};
use crate::syntax::tree::{Block, BlockKind, Item, ItemKind};
use std::sync::Arc;

const MOST_NODES: usize = 100_000;
/// Each place keeps statistics for each class.
const MOST_SCOPES: usize = 2_000_000;

impl<'p> Checker<'p> {
    fn blocks(&self, kind: BlockKind) -> Vec<(usize, &'p Block)> {
        let symbols = self.symbols.all.iter().enumerate();
        symbols
            .filter_map(|(symbol, found)| match found.kind {
                Kind::Place { block, .. } if block.kind == kind => Some((symbol, block)),
                _ => None,
            })
            .collect()
    }

    pub(super) fn lay_out_places(&mut self, outline: &Outline) {
        let blank = Arc::new(Spec::default());
        let place = |name: String, kind: PlaceKind, span: Span| Place {
            name,
            kind,
            span,
            array: None,
            spec: blank.clone(),
        };
        let mut arrays = Vec::new();
        for (kind, place_kind) in [
            (BlockKind::Node, PlaceKind::Node),
            (BlockKind::Pool, PlaceKind::Pool),
            (BlockKind::Source, PlaceKind::Source),
        ] {
            for (symbol, block) in self.blocks(kind) {
                let (first, name) = (self.model.places.len() as u32, &block.name);
                match self.size_of(block) {
                    Some(size) => {
                        self.model.places.extend((1..=size).map(|i| {
                            place(format!("{}[{i}]", name.text), PlaceKind::Node, name.span)
                        }))
                    }
                    None => self.model.places.push(place(
                        name.text.clone(),
                        place_kind.clone(),
                        name.span,
                    )),
                }
                let members = first..self.model.places.len() as u32;
                if kind == BlockKind::Node {
                    self.model.nodes = members.end;
                    arrays
                        .extend(block.argument.as_ref().map(|_| (symbol, block, members.clone())));
                }
                self.model.pools += u32::from(kind == BlockKind::Pool);
                self.symbols.all[symbol].kind =
                    Kind::Place { block, members: Some(members), place: first };
            }
        }
        for (symbol, block, members) in arrays {
            let index = self.model.places.len() as u32;
            members
                .clone()
                .for_each(|member| self.model.places[member as usize].array = Some(index));
            self.model.places.push(place(
                block.name.text.clone(),
                PlaceKind::Array(members.clone()),
                block.name.span,
            ));
            self.symbols.all[symbol].kind =
                Kind::Place { block, members: Some(members), place: index };
        }
        let span = outline.network.map_or(Span::default(), |network| network.name.span);
        self.model.places.push(place("system".to_owned(), PlaceKind::System, span));
        self.model.network =
            outline.network.map_or(String::new(), |network| network.name.text.clone());
        self.symbols.streams = vec![key_of("order"), key_of("route")];
    }

    /// The size of an array, or `None` for anything else. A faulty size counts as 1.
    fn size_of(&mut self, block: &Block) -> Option<usize> {
        let size = block
            .argument
            .as_ref()
            .map(|tree| self.constant(tree, "the size of an array", Wants::Several).unwrap_or(1.0));
        if let Some(tree) = block.argument.as_ref().filter(|_| block.kind != BlockKind::Node) {
            let error = Diagnostic::error(format!("a {} cannot be an array", block.kind.keyword()))
                .at(tree.span);
            self.error(
                error.help("only nodes come in arrays, and each member has arrivals of its own"),
            );
            return None;
        }
        let nodes = self.model.places.len() as f64 + size.unwrap_or(1.0);
        let most = MOST_NODES.min(MOST_SCOPES / (1 + self.model.classes.len()));
        if block.kind == BlockKind::Node && nodes > most as f64 {
            let limit = if most == MOST_NODES {
                "100,000".to_owned()
            } else {
                format!("{most} with this many classes")
            };
            let error = Diagnostic::error(format!(
                "this makes {} nodes, and the limit is {limit}",
                short(nodes)
            ))
            .at(block.name.span);
            if self.model.places.len() <= most {
                self.error(error.help("model like stations as the `servers` of one node"));
            }
            return size.map(|_| 1);
        }
        size.map(|size| size as usize)
    }

    pub(super) fn build_network(&mut self, outline: &Outline) {
        for class in &outline.classes {
            let line = self.sheet(class).any("priority");
            let priority =
                line.and_then(|line| self.value_of(line, &mut Site::default()).expr.constant());
            self.symbols.class_priorities.push(priority.unwrap_or(0.0) + 0.0);
        }
        let sheet = outline.network.map(|network| self.sheet(network)).unwrap_or_default();
        if let Some(line) = sheet.any("capacity") {
            let expr = self.value_of(line, &mut Site::default()).expr;
            self.model.capacity = Some(self.global_setting("capacity", "", expr, line.value.span));
        }
        let is_node = |item: &Item| matches!(&item.kind, ItemKind::Block(block) if block.kind == BlockKind::Node);
        if self.model.nodes == 0
            && !outline.network.is_some_and(|network| network.items.iter().any(is_node))
        {
            let error = match outline.network {
                Some(network) => {
                    Diagnostic::error("the network has no nodes").at(network.name.span)
                }
                None => Diagnostic::error(format!(
                    "the model in `{}` has no `network`",
                    self.program.path().display()
                )),
            };
            self.lack(
                error.help(
                    "for example `network shop { node till { arrival_rate = 1, service = 0.5 } }`",
                ),
                Gap::Part,
            );
        }
        // Nodes check what they need of pools, so those come first.
        for (symbol, block) in [BlockKind::Pool, BlockKind::Node, BlockKind::Source]
            .map(|kind| self.blocks(kind))
            .concat()
        {
            self.build_places(symbol, block);
        }
        for block in &outline.routines {
            let gap = block
                .argument
                .as_ref()
                .and_then(|tree| self.constant(tree, "`every`", Wants::Span));
            let mut site =
                Site { streams: std::mem::take(&mut self.symbols.streams), ..Site::default() };
            let assignments = self.assignments(block, "every", Reads::NETWORK, &mut site);
            self.symbols.streams = site.streams;
            self.model.routines.push(Routine {
                gap: gap.unwrap_or(f64::INFINITY),
                assignments,
                span: block.name.span,
            });
        }
        let system = self.model.system() as usize;
        self.model.places[system].spec = Arc::new(Spec {
            streams: self.symbols.streams.clone(),
            cycles: self.cycles[1].len() as u32,
            ..Spec::default()
        });
    }

    fn build_places(&mut self, symbol: usize, block: &Block) {
        let Kind::Place { members: Some(members), .. } = self.symbols.all[symbol].kind.clone()
        else {
            return;
        };
        let (sheet, errors) = (self.sheet(block), self.error_count);
        let mut shared: Option<Arc<Spec>> = None;
        for (place, index) in members.zip(1..) {
            let rules = if shared.is_some() { 0 } else { self.model.classes.len().max(1) };
            if self.pay(Cost::Rules, rules, block.name.span).is_none() {
                break;
            }
            self.budget.is_copying = index > 1;
            let spec = shared.clone().unwrap_or_else(|| {
                let here = (block.kind != BlockKind::Source)
                    .then_some(Here { place, index: block.argument.as_ref().map(|_| index) });
                let mut site = Site {
                    here,
                    streams: vec![key_of("order"), key_of("route")],
                    is_personal: false,
                };
                self.cycles[0].clear();
                let spec = self.spec(block, &sheet, &mut site);
                let spec = Arc::new(Spec {
                    streams: site.streams,
                    cycles: self.cycles[0].len() as u32,
                    ..spec
                });
                // After a mistake, the other members would only repeat it.
                shared = (!site.is_personal || self.error_count > errors).then(|| spec.clone());
                spec
            });
            self.model.places[place as usize].spec = spec;
        }
        self.budget.is_copying = false;
    }
}
