//! What follows a dot: the state of a place, and the fields of the customer and the server.

use super::context::{Here, Reads};
use super::names::Kind;
use super::types::{PLAIN, Typed, describe};
use super::unknown::did_you_mean;
use super::{Checker, all_of};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Counter, Dimension, Expr, Field, HERE, Level, NodeFact, PlaceKind, Read, Type};
use crate::syntax::tree::{self, Argument, DefinitionKind, ExprKind, Name};

pub(crate) const CUSTOMER_FIELDS: [&str; 6] =
    ["id", "class", "entry_date", "arrival_date", "row", "visits"];
pub(crate) const SERVER_FIELDS: [&str; 3] = ["id", "busy_time", "last_class"];

/// The state that a place has, as a whole or for one class.
pub(crate) fn state_fields(kind: &PlaceKind, for_class: bool) -> Vec<(&'static str, Field)> {
    use {Counter as C, Field::Counter as Count, Level as L};
    let level = |level: L| (level.name(), Field::Level(level));
    let mut fields = match kind {
        PlaceKind::Source => return Vec::new(),
        PlaceKind::Pool => vec![level(L::Busy)],
        PlaceKind::System => vec![
            level(L::Count),
            ("arrived", Count(C::Arrived)),
            ("accepted", Count(C::Accepted)),
            ("completed", Count(C::Served)),
            ("lost", Count(C::Lost)),
        ],
        PlaceKind::Node | PlaceKind::Array(_) => vec![
            level(L::Count),
            level(L::Queue),
            level(L::Busy),
            level(L::Blocked),
            ("arrived", Count(C::Arrived)),
            ("served", Count(C::Served)),
            ("baulked", Count(C::Baulked)),
            ("rejected", Count(C::Rejected)),
            ("reneged", Count(C::Reneged)),
            ("rerouted", Count(C::Rerouted)),
            ("cancelled", Count(C::Cancelled)),
        ],
    };
    match kind {
        _ if for_class => {}
        PlaceKind::System => fields.push(("deadlocked", Field::Deadlocked)),
        PlaceKind::Pool => fields.extend([level(L::Servers), ("busy_time", Field::BusyTime)]),
        _ => fields.extend([level(L::Servers), level(L::Down), ("busy_time", Field::BusyTime)]),
    }
    fields
}

/// What stands before the first dot.
pub(super) enum Owner {
    Place(u32),
    /// The node in hand, whichever member of an array it is.
    Here(Here),
    /// A node that is only known during the run.
    Node(Expr),
}

impl Checker<'_> {
    pub(super) fn here(&mut self, span: Span) -> Option<Here> {
        if self.context.here.is_none() {
            let error = Diagnostic::error(format!(
                "there is no `here` for {}, which belongs to no node",
                self.context.what
            ));
            self.error(error.at(span).help("name the node"));
        }
        self.context.here
    }

    pub(super) fn field(&mut self, tree: &tree::Expr) -> Typed {
        let (mut root, mut path) = (tree, Vec::new());
        while let ExprKind::Field(inner, name) = &root.kind {
            path.push(name);
            root = inner;
        }
        path.reverse();
        self.follow_path(root, &path, tree.span).unwrap_or_else(Typed::poison)
    }

    fn follow_path(&mut self, root: &tree::Expr, path: &[&Name], span: Span) -> Option<Typed> {
        let word = match &root.kind {
            ExprKind::Name(word) if self.local(word).is_none() && !self.is_column(word) => {
                word.as_str()
            }
            ExprKind::Index(list, id) if matches!(&list.kind, ExprKind::Field(_, name) if name.text == "server") =>
            {
                return self.server_result(list, id, path, span);
            }
            _ => "",
        };
        let symbol = self.symbols.find(word);
        let owner = match (word, symbol.map(|symbol| self.symbols.all[symbol].kind.clone())) {
            ("customer", _) => return self.customer_field(path, span),
            ("server", own)
                if own.is_none() || matches!(path[0].text.as_str(), "id" | "last_class") =>
            {
                return self.server_field(path, span);
            }
            // Before the places are laid out, only constants may be read.
            ("system", _) if self.context.reads == Reads::NOTHING => {
                return self.may_read(Reads::COUNTS, span).then(Typed::poison);
            }
            ("system", _) => Owner::Place(self.model.system()),
            ("here", _) => Owner::Here(self.here(root.span)?),
            (_, Some(Kind::Definition(definition, _)))
                if definition.kind == DefinitionKind::Track =>
            {
                return self.track_result(symbol?, path, span);
            }
            (_, Some(Kind::Place { block, members: Some(_), place }))
                if block.argument.is_some() =>
            {
                if self.context.reads == Reads::NOTHING {
                    return self.may_read(Reads::COUNTS, span).then(Typed::poison);
                }
                Owner::Place(place)
            }
            _ => self.owner(root, path[0])?,
        };
        self.place_field(owner, path, span)
    }

    fn owner(&mut self, root: &tree::Expr, field: &Name) -> Option<Owner> {
        let typed = self.expr(root);
        match (&typed.ty, typed.expr.constant()) {
            (Type::Unknown, _) => None,
            (Type::Node | Type::Pool, Some(place)) if place >= 0.0 => {
                Some(Owner::Place(place as u32))
            }
            (Type::Node, None) => Some(Owner::Node(typed.expr)),
            (ty, _) => {
                let what = if *ty == Type::Node { "the way out".to_owned() } else { describe(ty) };
                let error = Diagnostic::error(format!(
                    "`{}` is {what}, and has no field `{}`",
                    self.quote(root.span),
                    field.text
                ));
                let help = match ty {
                    Type::Class => "put the place first, as in `system.CLASS.count`",
                    Type::List(_) => {
                        "only an array's own name pools its members; otherwise take one element, or add them up"
                    }
                    _ => "nodes, pools, `system`, `customer` and `server` have fields",
                };
                self.error(error.at(field.span).help(help));
                None
            }
        }
    }

    fn place_field(&mut self, owner: Owner, path: &[&Name], span: Span) -> Option<Typed> {
        let place = match &owner {
            Owner::Place(place) | Owner::Here(Here { place, .. }) => Some(*place),
            Owner::Node(_) => None,
        };
        let kind = place.map_or(PlaceKind::Node, |place| self.model.place(place).kind.clone());
        let symbol = self.symbols.find(&path[0].text);
        let class = symbol.and_then(|symbol| {
            if let Kind::Class(class) = self.symbols.all[symbol].kind { Some(class) } else { None }
        });
        let rest = &path[usize::from(class.is_some())..];
        if let ([name], None, PlaceKind::Node) = (rest, class, &kind)
            && name.text == "index"
        {
            return self.index_of(owner, span);
        }
        let name = rest.iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join(".");
        let state = state_fields(&kind, class.is_some())
            .into_iter()
            .find(|field| field.0 == name)
            .map(|field| field.1);
        let reads = self.context.reads;
        let as_result = reads.has(Reads::RESULTS) || state.is_none();
        if let Some(result) =
            place.filter(|_| as_result).and_then(|place| self.result(place, class, &name, span))
        {
            return Some(result);
        }
        let Some(field) = state.filter(|_| reads.has(Reads::COUNTS) || !reads.has(Reads::RESULTS))
        else {
            return self.unknown_field(&kind, class.is_some(), &name, rest, span);
        };
        let expr = match owner {
            Owner::Place(place) => Expr::Read(Read::State { place, class, field }),
            Owner::Here(_) => Expr::Read(Read::State { place: HERE, class, field }),
            Owner::Node(node) => Expr::OfNode(Box::new(node), NodeFact::State(class, field), span),
        };
        Some(match field {
            Field::BusyTime => {
                self.reading(Reads::BUSY_TIME, expr, self.natural(Dimension::TIME), span)
            }
            Field::Deadlocked => self.reading(Reads::COUNTS, expr, Type::Truth, span),
            _ => self.reading(Reads::COUNTS, expr, PLAIN, span),
        })
    }

    fn index_of(&mut self, owner: Owner, span: Span) -> Option<Typed> {
        let index = match owner {
            Owner::Node(node) => {
                return Some(self.reading(
                    Reads::COUNTS,
                    Expr::OfNode(Box::new(node), NodeFact::Index, span),
                    PLAIN,
                    span,
                ));
            }
            Owner::Here(here) => {
                self.context.is_personal = true;
                here.index
            }
            Owner::Place(place) => self
                .model
                .place(place)
                .name
                .rsplit_once('[')
                .and_then(|(_, index)| index.trim_end_matches(']').parse().ok()),
        };
        if index.is_none() {
            let error = Diagnostic::error("this node is no member of an array, and has no `index`");
            self.error(error.at(span).help("declare an array with `node NAME[n] { … }`"));
        }
        Some(Typed::value(f64::from(index?), PLAIN))
    }

    fn no_field(
        &mut self,
        owner: &str,
        path: &[&Name],
        known: Vec<&str>,
        extra: &str,
    ) -> Option<Typed> {
        let name = path.iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join(".");
        let habit = match name.as_str() {
            "id_number" => "id",
            "customer_class" | "type" => "class",
            other => other,
        };
        let help = did_you_mean(habit, known.iter().copied())
            .unwrap_or_else(|| format!("it has {}{extra}", all_of(&known)));
        let gap = if owner == "customer" { super::Gap::Part } else { super::Gap::None };
        self.lack(
            Diagnostic::error(format!("`{owner}` has no field `{name}`"))
                .at(path[0].span.to(path[path.len() - 1].span))
                .help(help),
            gap,
        );
        None
    }

    pub(super) fn attribute_named(&self, name: &str) -> Option<usize> {
        let is_attribute = |symbol: &usize| matches!(self.symbols.all[*symbol].kind, Kind::Definition(d, _) if d.kind == DefinitionKind::Attribute);
        self.symbols.find(name).filter(is_attribute)
    }

    fn customer_field(&mut self, path: &[&Name], span: Span) -> Option<Typed> {
        let name = if let [name] = path { name.text.as_str() } else { "" };
        if let Some(symbol) = self.attribute_named(name) {
            if self.context.rows.is_some() {
                return Some(self.mention(symbol, span));
            }
            self.symbols.all[symbol].is_used = true;
            return self.may_read(Reads::TRAITS, span).then(|| self.resolve(symbol, span));
        }
        let time = self.natural(Dimension::TIME);
        let (needed, read, ty) = match name {
            "id" => (Reads::CUSTOMER, Read::CustomerId, PLAIN),
            "class" => (Reads::TRAITS, Read::CustomerClass, Type::Class),
            "entry_date" => (Reads::CUSTOMER, Read::EntryDate, time),
            "arrival_date" => (Reads::CUSTOMER, Read::ArrivalDate, time),
            "row" => {
                self.row_read = self.row_read.or((!self.context.is_dead).then_some(span));
                (Reads::CUSTOMER, Read::Row, PLAIN)
            }
            "visits" => return Some(self.visits(&[], span)),
            _ => {
                let own = self
                    .symbols
                    .all
                    .iter()
                    .map(|symbol| &symbol.name.text)
                    .filter(|name| self.attribute_named(name).is_some())
                    .take(30);
                let known = CUSTOMER_FIELDS.into_iter().chain(own.map(String::as_str)).collect();
                return self.no_field(
                    "customer",
                    path,
                    known,
                    "; declare another with `attribute NAME = …`",
                );
            }
        };
        Some(self.reading(needed, Expr::Read(read), ty, span))
    }

    fn server_field(&mut self, path: &[&Name], span: Span) -> Option<Typed> {
        let (read, ty) = match if let [name] = path { name.text.as_str() } else { "" } {
            "id" => (Read::ServerId, PLAIN),
            "busy_time" => (Read::ServerBusyTime, self.natural(Dimension::TIME)),
            "last_class" => (Read::ServerLastClass, Type::Class),
            _ => return self.no_field("server", path, SERVER_FIELDS.to_vec(), ""),
        };
        Some(self.reading(Reads::SERVER, Expr::Read(read), ty, span))
    }

    pub(super) fn visits(&mut self, arguments: &[Argument], span: Span) -> Typed {
        let expr = match arguments {
            [Argument { name: None, value }] => match (self.array_named(value), self.expr(value)) {
                (_, node) if node.is_poison() => return node,
                (Some(members), _) => self
                    .model
                    .place(members.start)
                    .array
                    .map(|array| Expr::Read(Read::Visits(array))),
                (_, Typed { ty: Type::Node, expr: Expr::Const(node), .. }) => {
                    (node >= 0.0).then_some(Expr::Read(Read::Visits(node as u32)))
                }
                (_, Typed { ty: Type::Node, expr, .. }) => {
                    Some(Expr::OfNode(Box::new(expr), NodeFact::Visits, span))
                }
                _ => None,
            },
            _ => None,
        };
        let Some(expr) = expr else {
            self.error(
                Diagnostic::error("`customer.visits` takes one node")
                    .at(span)
                    .help("write `customer.visits(here)`, or name the node"),
            );
            return Typed::poison();
        };
        self.reading(Reads::CUSTOMER, expr, PLAIN, span)
    }
}
