//! The settings written in one block, sorted out: known, not repeated, and for a real class.

use super::context::Here;
use super::names::Kind;
use super::settings::{self, MOMENTS};
use super::unknown::did_you_mean;
use super::{Checker, Gap, either};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::tree::{self, Block, BlockKind, ItemKind, Name};

#[derive(Clone, Copy)]
pub(super) struct Line<'t> {
    pub info: &'static settings::Setting,
    pub class: Option<u16>,
    /// Of the setting's name.
    pub span: Span,
    pub value: &'t tree::Expr,
}

#[derive(Default)]
pub(super) struct Sheet<'t> {
    pub lines: Vec<Line<'t>>,
    /// The `on …` blocks, in the order of [`MOMENTS`].
    pub hooks: [Option<&'t Block>; 4],
    /// Whether a setting was refused, so that one that seems missing may only be misspelt.
    pub has_strays: bool,
}

impl<'t> Sheet<'t> {
    /// The first line of this name, for any class.
    pub fn any(&self, name: &str) -> Option<Line<'t>> {
        self.lines.iter().copied().find(|line| line.info.name == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.any(name).is_some()
    }
}

/// The place whose settings are being compiled.
#[derive(Default)]
pub(super) struct Site {
    pub here: Option<Here>,
    pub streams: Vec<u64>,
    /// Whether any setting depends on which member of an array this is.
    pub is_personal: bool,
}

impl Checker<'_> {
    pub(super) fn sheet<'t>(&mut self, block: &'t Block) -> Sheet<'t> {
        let mut sheet = Sheet::default();
        for item in &block.items {
            if self.budget.is_spent {
                break;
            }
            match &item.kind {
                ItemKind::Setting(setting) => match self.line(setting, block.kind) {
                    Some(line) => match sheet.lines.iter().find(|earlier| {
                        earlier.info.name == line.info.name && earlier.class == line.class
                    }) {
                        Some(first) => self.repeated(line.info.name, line.span, first.span),
                        None => sheet.lines.push(line),
                    },
                    None => sheet.has_strays = true,
                },
                ItemKind::Block(hook)
                    if hook.kind == BlockKind::On && block.kind == BlockKind::Node =>
                {
                    match MOMENTS
                        .iter()
                        .position(|moment| *moment == hook.name.text)
                        .map(|moment| sheet.hooks[moment].replace(hook))
                    {
                        Some(Some(first)) => self.repeated(
                            &format!("on {}", hook.name.text),
                            hook.name.span,
                            first.name.span,
                        ),
                        Some(None) => {}
                        None => {
                            let error = Diagnostic::error(format!(
                                "there is no moment `{}`",
                                hook.name.text
                            ))
                            .at(hook.name.span);
                            self.error(
                                error.help(format!("write `on` and one of {}", either(MOMENTS))),
                            );
                        }
                    }
                }
                ItemKind::Block(inner) if settings::home_of(inner.kind) == Some(block.kind) => {}
                _ => {
                    sheet.has_strays = true;
                    self.misplaced(item, Some(block.kind))
                }
            }
        }
        sheet
    }

    fn repeated(&mut self, name: &str, span: Span, first: Span) {
        let error = Diagnostic::error(format!("`{name}` is set twice")).label(span, "again here");
        self.error(error.label(first, "first here").help("keep one"));
    }

    fn line<'t>(&mut self, setting: &'t tree::Setting, block: BlockKind) -> Option<Line<'t>> {
        let name = &setting.name;
        if let Some(owner) = &setting.owner {
            let error = Diagnostic::error(format!("`{}.{}` is no setting", owner.text, name.text))
                .at(owner.span.to(name.span));
            self.error(error.help("an assignment stands in a block such as `on arrival { … }`"));
            return None;
        }
        let Some(info) = settings::find(block, &name.text) else {
            self.unknown_setting(name, Some(block));
            return None;
        };
        let class = match &setting.class {
            Some(class) if !info.takes_class => {
                let error = Diagnostic::error(format!(
                    "`{}` is the same for every class, and takes no `for`",
                    name.text
                ))
                .at(class.span);
                let help = match info.name {
                    "servers" => {
                        "to give a class servers of its own, make a `pool` and write `uses for CLASS = POOL`"
                    }
                    "waiting_room" => {
                        "to turn one class away sooner, write `baulk for CLASS = here.queue >= N`"
                    }
                    _ => "leave out the `for`",
                };
                self.error(error.help(help));
                return None;
            }
            Some(class) => {
                Some(self.class_named(class, super::arrivals::timing(info.name).is_some())?)
            }
            None => None,
        };
        Some(Line { info, class, span: name.span, value: &setting.value })
    }

    /// `is_made` says whether the setting makes customers of the class.
    fn class_named(&mut self, name: &Name, is_made: bool) -> Option<u16> {
        if let Some(symbol) =
            self.symbols.find(&name.text).map(|symbol| &mut self.symbols.all[symbol])
            && let Kind::Class(class) = symbol.kind
        {
            symbol.is_used |= is_made;
            return Some(class);
        }
        if self.symbols.strays.contains(name.text.as_str()) {
            return None;
        }
        let help = did_you_mean(&name.text, self.model.classes.iter().map(String::as_str));
        let help = help.unwrap_or_else(|| format!("declare it at the top: `class {}`", name.text));
        self.lack(
            Diagnostic::error(format!("unknown class `{}`", name.text)).at(name.span).help(help),
            Gap::Part,
        );
        None
    }
}
