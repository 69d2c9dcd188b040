//! The one namespace: every declaration found, and put where it belongs.

use super::types::Typed;
use super::{Checker, settings, units};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Column, Metric, PlaceKind};
use crate::syntax::RESERVED;
use crate::syntax::tree::{self, Block, BlockKind, DefinitionKind, ExprKind, Item, ItemKind, Name};
use std::collections::HashMap;
use std::ops::Range;

#[derive(Clone, Debug)]
pub(super) enum Kind<'p> {
    /// With its index among those of its kind.
    Definition(&'p tree::Definition, u32),
    Function(&'p tree::Function),
    Schedule(&'p tree::Schedule, u32),
    Class(u16),
    /// A node, array, pool or source. Its places are known once they are laid out.
    Place {
        block: &'p Block,
        members: Option<Range<u32>>,
        place: u32,
    },
}

#[derive(Clone, Debug, Default)]
pub(super) enum State {
    #[default]
    Fresh,
    Resolving,
    Done(Typed),
}

#[derive(Clone, Debug)]
pub(super) struct Symbol<'p> {
    pub name: &'p Name,
    pub kind: Kind<'p>,
    pub state: State,
    pub is_used: bool,
}

#[derive(Default)]
pub(super) struct Symbols<'p> {
    pub all: Vec<Symbol<'p>>,
    index: HashMap<&'p str, usize>,
    /// The first value of each attribute, in an order in which they can be drawn.
    pub attributes: Vec<(u32, std::sync::Arc<crate::model::Expr>, Span)>,
    pub class_priorities: Vec<f64>,
    /// The keys of the streams that belong to no node.
    pub streams: Vec<u64>,
    /// Names given a value in the wrong place or way. That is an error, and using them is no other.
    pub strays: std::collections::HashSet<&'p str>,
    /// The chain of declarations being resolved.
    pub resolving: Vec<usize>,
}

impl Symbols<'_> {
    pub fn find(&self, name: &str) -> Option<usize> {
        self.index.get(name).copied()
    }
}

impl Symbol<'_> {
    pub fn keyword(&self) -> &'static str {
        match &self.kind {
            Kind::Definition(definition, _) => definition.kind.keyword(),
            Kind::Function(function) if function.is_route => "route",
            Kind::Function(_) => "distribution",
            Kind::Schedule(..) => "schedule",
            Kind::Class(_) => "class",
            Kind::Place { block, .. } => block.kind.keyword(),
        }
    }
}

/// The parts of a model that have no name of their own.
#[derive(Default)]
pub(super) struct Outline<'p> {
    pub network: Option<&'p Block>,
    pub run: Option<&'p Block>,
    pub classes: Vec<&'p Block>,
    pub routines: Vec<&'p Block>,
    pub expectations: Vec<&'p Item>,
}

impl<'p> Checker<'p> {
    pub(super) fn declare(&mut self) -> Outline<'p> {
        let mut outline = Outline::default();
        let mut counts = [0; 6];
        let mut unit_span = None;
        for item in &self.program.items {
            match &item.kind {
                ItemKind::Definition(definition) => {
                    let count = &mut counts[definition.kind as usize];
                    *count += u32::from(
                        self.add_symbol(&definition.name, Kind::Definition(definition, *count)),
                    );
                }
                ItemKind::Function(function) => {
                    _ = self.add_symbol(&function.name, Kind::Function(function))
                }
                ItemKind::Schedule(schedule) => {
                    if self.add_symbol(
                        &schedule.name,
                        Kind::Schedule(schedule, self.model.schedules.len() as u32),
                    ) {
                        self.model.schedules.push(Default::default());
                    }
                }
                ItemKind::Setting(setting) if setting.name.text == "time_unit" => {
                    self.set_time_unit(setting, &mut unit_span)
                }
                ItemKind::Expect { .. } => outline.expectations.push(item),
                ItemKind::Block(block) => self.declare_block(item, block, &mut outline),
                ItemKind::Setting(_) | ItemKind::Use { .. } => {
                    if let ItemKind::Setting(setting) = &item.kind {
                        self.symbols.strays.insert(&setting.name.text);
                    }
                    self.misplaced(item, None)
                }
            }
        }
        self.model.attributes =
            vec![String::new(); counts[DefinitionKind::Attribute as usize] as usize];
        outline
    }

    fn declare_block(&mut self, item: &'p Item, block: &'p Block, outline: &mut Outline<'p>) {
        match block.kind {
            BlockKind::Network | BlockKind::Run => {
                let slot = if block.kind == BlockKind::Run {
                    &mut outline.run
                } else {
                    &mut outline.network
                };
                if let Some(first) = slot {
                    let keyword = block.kind.keyword();
                    let error = Diagnostic::error(format!("there are two `{keyword}` blocks"))
                        .at(block.name.span);
                    self.error(
                        error
                            .label(first.name.span, "the first")
                            .help("a model has one: move these lines into it"),
                    );
                }
                slot.get_or_insert(block);
                for inner in block.items.iter().filter(|_| block.kind == BlockKind::Network) {
                    self.declare_in_network(inner, outline);
                }
            }
            BlockKind::Class if self.model.classes.len() >= 1000 => {
                self.error(
                    Diagnostic::error("there are more than 1,000 classes")
                        .at(block.name.span)
                        .help("use an `attribute` to tell so many kinds apart"),
                );
            }
            BlockKind::Class => {
                if self.add_symbol(&block.name, Kind::Class(self.model.classes.len() as u16)) {
                    self.model.classes.push(block.name.text.clone());
                    outline.classes.push(block);
                }
            }
            _ => {
                self.misplaced(item, None);
                self.declare_in_network(item, outline);
            }
        }
    }

    fn declare_in_network(&mut self, item: &'p Item, outline: &mut Outline<'p>) {
        let stray = match &item.kind {
            ItemKind::Definition(tree::Definition { name, .. })
            | ItemKind::Function(tree::Function { name, .. })
            | ItemKind::Schedule(tree::Schedule { name, .. })
            | ItemKind::Block(Block { kind: BlockKind::Class, name, .. }) => {
                Some(name.text.as_str())
            }
            _ => None,
        };
        self.symbols.strays.extend(stray);
        let ItemKind::Block(block) = &item.kind else { return };
        match block.kind {
            BlockKind::Node | BlockKind::Source | BlockKind::Pool => {
                self.add_symbol(&block.name, Kind::Place { block, members: None, place: 0 });
            }
            BlockKind::Every => outline.routines.push(block),
            _ => {}
        }
    }

    fn add_symbol(&mut self, name: &'p Name, kind: Kind<'p>) -> bool {
        let text = name.text.as_str();
        if !self.check_unreserved(name) {
            return false;
        }
        if let Some(first) = self.symbols.find(text) {
            let first = &self.symbols.all[first];
            let error = Diagnostic::error(format!("`{text}` is declared twice"))
                .label(name.span, "again here");
            let error = error.label(
                first.name.span,
                format!("first as a {}", first.keyword()).replace("a attribute", "an attribute"),
            );
            self.error(error.help(
                "rename one: nodes, classes, parameters and the rest share one set of names",
            ));
            return false;
        }
        let is_field = |kind: PlaceKind| {
            Metric::known(&kind, false)
                .iter()
                .any(|m| m.to_string().split('.').next() == Some(text))
        };
        let hidden = match &kind {
            _ if units::constant(text).is_some() => {
                Some(format!("the unit of time, which is still there as `1 {text}`"))
            }
            Kind::Class(_) if is_field(PlaceKind::Node) || is_field(PlaceKind::System) => {
                Some(format!("the field in `NODE.{text}`"))
            }
            Kind::Definition(definition, _) if definition.kind == DefinitionKind::Attribute => {
                super::fields::CUSTOMER_FIELDS
                    .contains(&text)
                    .then(|| format!("the built-in `customer.{text}`"))
            }
            _ => None,
        };
        if let Some(hidden) = hidden {
            self.warn(
                Diagnostic::warning(format!("`{text}` hides {hidden}"))
                    .at(name.span)
                    .help("give it another name"),
            );
        }
        self.symbols.index.insert(text, self.symbols.all.len());
        self.symbols.all.push(Symbol { name, kind, state: State::Fresh, is_used: false });
        true
    }

    pub(super) fn check_unreserved(&mut self, name: &Name) -> bool {
        let is_reserved = RESERVED.contains(&name.text.as_str());
        if is_reserved {
            let error = Diagnostic::error(format!(
                "`{}` is a reserved word, and cannot be a name",
                name.text
            ));
            self.error(
                error.at(name.span).help(format!("choose another, such as `my_{}`", name.text)),
            );
        }
        !is_reserved
    }

    /// The heading of an attribute's column, which must not be that of a standard one.
    pub(super) fn attribute_heading(name: &str) -> String {
        let is_taken =
            Column::ALL.iter().any(|column| column.is_of(false) && column.name() == name);
        if is_taken { format!("customer.{name}") } else { name.to_owned() }
    }

    fn set_time_unit(&mut self, setting: &tree::Setting, earlier: &mut Option<Span>) {
        let word = match &setting.value.kind {
            ExprKind::Name(word) | ExprKind::Text(word) => word.as_str(),
            _ => "",
        };
        let span = setting.value.span;
        if let Some(extra) = setting.owner.as_ref().or(setting.class.as_ref()) {
            let error = Diagnostic::error("`time_unit` is the same for the whole model");
            self.error(
                error.at(extra.span).help(format!("write `time_unit = {}`", self.quote(span))),
            );
        }
        match (units::unit(word), self.model.time_unit, *earlier) {
            (None, ..) => {
                let help = if word.is_empty() {
                    "write one word, as in `time_unit = minutes`".to_owned()
                } else {
                    units::suggestion(word)
                };
                self.error(
                    Diagnostic::error(format!("`{}` is no unit of time", self.quote(span)))
                        .at(span)
                        .help(help),
                );
                self.model.time_unit.get_or_insert(units::UNITS[2].0);
            }
            (Some(new), Some(old), Some(first)) if new != old || first.file == span.file => {
                let error = Diagnostic::error("`time_unit` is set twice")
                    .at(span)
                    .label(first, "first here");
                self.error(
                    error.help("keep one; a number with its own unit, such as `2 h`, fits any"),
                );
            }
            (unit, ..) => (self.model.time_unit, *earlier) = (unit, Some(span)),
        }
    }

    /// Reports an item that may not stand in `outer`, or with `None` at the top.
    pub(super) fn misplaced(&mut self, item: &Item, outer: Option<BlockKind>) {
        let (word, span, home) = match &item.kind {
            ItemKind::Setting(setting) => return self.unknown_setting(&setting.name, outer),
            ItemKind::Definition(definition) => {
                (definition.kind.keyword(), definition.name.span, None)
            }
            ItemKind::Function(function) => {
                (if function.is_route { "route" } else { "distribution" }, function.name.span, None)
            }
            ItemKind::Schedule(schedule) => ("schedule", schedule.name.span, None),
            ItemKind::Expect { .. } => ("expect", item.span, None),
            ItemKind::Use { path } => ("use", path.span, None),
            ItemKind::Block(block) => {
                (block.kind.keyword(), block.name.span, settings::home_of(block.kind))
            }
        };
        if let (
            ItemKind::Block(Block { kind: BlockKind::Class, name, .. }),
            Some(BlockKind::Node | BlockKind::Source),
        ) = (&item.kind, outer)
        {
            let help =
                format!("write `class = {0}` here, and declare `class {0}` at the top", name.text);
            return self
                .error(Diagnostic::error("`=` is missing after `class`").at(span).help(help));
        }
        let place = outer.map_or("at the top of the file".to_owned(), |outer| {
            format!("inside `{}`", outer.keyword())
        });
        let help = match home {
            Some(BlockKind::Network) if outer.is_some() => {
                "put it straight inside `network NAME { … }`; is a `}` missing above?"
            }
            Some(BlockKind::Network) => "put it inside `network NAME { … }`",
            Some(_) => "put it inside a `node`",
            None => "move it to the top of the file, outside any `{ }`; is a `}` missing above?",
        };
        self.error(Diagnostic::error(format!("`{word}` cannot stand {place}")).at(span).help(help));
    }
}
