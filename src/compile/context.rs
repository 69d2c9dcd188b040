//! What an expression may read, which depends on the setting that it stands in.

use super::Checker;
use super::types::Typed;
use crate::diagnostic::{Diagnostic, Span};

/// A set of the things that can be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reads(u16);

impl Reads {
    pub const NOTHING: Self = Self(0);
    pub const DRAWS: Self = Self(1);
    pub const TIME: Self = Self(1 << 1);
    pub const SCHEDULES: Self = Self(1 << 2);
    pub const COUNTS: Self = Self(1 << 3);
    pub const VARIABLES: Self = Self(1 << 4);
    pub const BUSY_TIME: Self = Self(1 << 5);
    pub const CUSTOMER: Self = Self(1 << 6);
    /// The customer's class and attributes, which it lacks while `class` is drawn.
    pub const TRAITS: Self = Self(1 << 7);
    pub const SERVER: Self = Self(1 << 8);
    pub const RESULTS: Self = Self(1 << 9);

    /// What only changes at an event.
    pub const STATE: Self = Self::SCHEDULES.and(Self::COUNTS).and(Self::VARIABLES);
    pub const NETWORK: Self = Self::STATE.and(Self::DRAWS).and(Self::TIME).and(Self::BUSY_TIME);
    pub const VISIT: Self = Self::NETWORK.and(Self::CUSTOMER).and(Self::TRAITS);

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// For the manual.
    pub fn describe(self) -> String {
        let parts = [
            (Self::DRAWS, "draws"),
            (Self::TIME, "`t`"),
            (Self::STATE, "the state"),
            (Self::CUSTOMER, "`customer`"),
            (Self::SERVER, "`server`"),
        ];
        let parts: Vec<_> =
            parts.iter().filter(|part| self.has(part.0)).map(|part| part.1).collect();
        if parts.is_empty() { "constants".to_owned() } else { parts.join(", ") }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Here {
    pub place: u32,
    /// Its number in its array.
    pub index: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Context {
    /// How a message names what is being checked: "`service`", or "a track".
    pub what: String,
    pub span: Span,
    /// The name of the setting, which a `cycle` keeps its place for.
    pub setting: &'static str,
    pub reads: Reads,
    pub here: Option<Here>,
    /// Whether the expression depends on which member of an array `here` is.
    pub is_personal: bool,
    /// Inside an aggregate: whether its rows are customers.
    pub rows: Option<bool>,
    pub locals: Vec<(String, Typed)>,
    pub slots: u32,
    /// The distributions and routes being written out, outermost first.
    pub expanding: Vec<usize>,
    /// In a branch that a constant condition has turned off, where a bad value does no harm.
    pub is_dead: bool,
    pub depth: u32,
}

impl Context {
    pub fn new(what: impl Into<String>, span: Span, reads: Reads) -> Self {
        Self { what: what.into(), span, reads, ..Self::default() }
    }
}

impl Checker<'_> {
    /// Does `work` in another context, and gives that back as it was left.
    pub(super) fn within<T>(
        &mut self,
        context: Context,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (T, Context) {
        let outer = std::mem::replace(&mut self.context, context);
        let result = work(self);
        (result, std::mem::replace(&mut self.context, outer))
    }

    /// The locals that a part which is worked out at another time can still read.
    pub(super) fn constant_locals(&self) -> Vec<(String, Typed)> {
        let locals = self.context.locals.iter();
        locals
            .filter(|local| local.1.expr.constant().is_some() || local.1.is_poison())
            .cloned()
            .collect()
    }

    /// Whether the context may read this. If not, says so.
    pub(super) fn may_read(&mut self, needed: Reads, span: Span) -> bool {
        let context = &self.context;
        if context.reads.has(needed) {
            return true;
        }
        let (what, thing) = (&context.what, self.quote(span));
        let message = match needed {
            Reads::DRAWS => format!("{what} may not draw"),
            Reads::CUSTOMER => format!("there is no customer for {what} to read"),
            Reads::TRAITS if context.reads.has(Reads::CUSTOMER) => {
                "the customer has no class or attributes yet".to_owned()
            }
            Reads::TRAITS => format!("there is no customer for {what} to read"),
            Reads::SERVER => format!("there is no server for {what} to read"),
            Reads::RESULTS => format!("`{thing}` is a result, which {what} cannot read"),
            _ => format!("{what} cannot read `{thing}`, which changes during the run"),
        };
        let help = match (needed, context.setting) {
            (Reads::RESULTS | Reads::COUNTS, _) if context.rows.is_some() => {
                "an aggregate takes in all that follows it: end it with brackets, as in `(sum of service_time) / desk.served`"
            }
            (Reads::CUSTOMER | Reads::TRAITS, _) if context.rows.is_some() => {
                "inside an aggregate, use the columns `id_number`, `customer_class` and so on"
            }
            _ if context.rows.is_some() => {
                "inside an aggregate, use the record's columns and constants"
            }
            (Reads::DRAWS, "arrival_rate") => {
                "give the mean rate itself; for random gaps use `interarrival`, and for a rate drawn once a run, a `var`"
            }
            (Reads::DRAWS, "let" | "param") => {
                "to draw afresh at each mention, write `distribution NAME { … }`; to draw once a run, `var NAME = …`"
            }
            (Reads::DRAWS, "servers") => "draw into a `var`, and let `servers` follow that",
            (Reads::DRAWS, _) => "use a fixed value here, or draw into a `var` or an `attribute`",
            (Reads::TRAITS, "class") => "`class` is drawn first, then attributes, then the route",
            (Reads::CUSTOMER | Reads::TRAITS, _) if context.reads.has(Reads::RESULTS) => {
                "ask the records, as in `mean of waiting_time where customer_class == …`"
            }
            (Reads::CUSTOMER | Reads::TRAITS, _) => {
                "`customer` is for settings such as `service` and `next`; here, try `system.arrived`"
            }
            (Reads::SERVER, _) => "`server` can be read in `service` and `server_choice`",
            (Reads::RESULTS, _) => {
                "results are known after the run: use them in a `measure` or an `expect`"
            }
            (_, "let" | "param") => {
                "it is a constant; for a formula that is worked out at each mention, write `distribution NAME { … }`"
            }
            _ if context.reads.has(Reads::RESULTS) => {
                "a measure is made from results, such as `system.end_time` or the `.mean` of a `track`"
            }
            (Reads::TIME | Reads::BUSY_TIME, _) if context.reads.has(Reads::SCHEDULES) => {
                "follow the clock through a `schedule`, or through a `var` that an `every` block sets"
            }
            _ => "use numbers, parameters and `let` constants here",
        };
        let mut error = Diagnostic::error(message).at(span).help(help);
        if !context.expanding.is_empty() {
            error = error.label(context.span, "it is evaluated for this");
        }
        self.error(error);
        false
    }
}
