//! The settings that cannot go together. The manual lists them from this table.

use super::Checker;
use super::sheet::Sheet;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Discipline, Expr, Place, Read, Spec, Staffing};
use crate::syntax::tree::Block;

pub(crate) const HELD_AT_SHIFT_END: &str = "what is held is no service that could be interrupted: it stays, in overtime, until it is released";

const NO_CREW: &str = "slots start services at set times, with no crew of servers";
const NO_OWN_SERVER: &str = "sharers have no server of their own";
const ONE_DRAW: &str = "a batch has one draw, and is served as one from its start to its end";
const WHOLE_SLICES: &str = "rounding every slice would lose or invent work: make `quantum` and `overhead` multiples of `resolution`";
const UNLIMITED: &str = "give `servers` a finite number";

/// Two features, and why not, or what to do instead.
pub(crate) const REFUSED: &[(&str, &str, &str)] = &[
    ("slots", "servers", "`slots` stands in place of `servers`"),
    ("slots", "handover", NO_CREW),
    ("slots", "server_choice", NO_CREW),
    ("slots", "uptime", NO_CREW),
    ("slots", "server.*", NO_CREW),
    ("slots", "preempt", "nobody can start between slots, so nobody can displace"),
    (
        "slots",
        "srpt",
        "nobody can start between slots, so nobody can displace; `sjf` orders by size",
    ),
    ("slots", "round_robin", "nobody can start between slots, so no slice could follow another"),
    ("slots", "sharing", NO_CREW),
    ("slots", "service_batch", "a slot already starts several together"),
    (
        "sharing",
        "servers = inf",
        "`servers` is the number of processors (Ciw's `ps_threshold`), and `sharing(limit: k)` how many may share (Ciw's `number_of_servers`); for no limit, leave `servers` out",
    ),
    ("sharing", "server_choice", NO_OWN_SERVER),
    ("sharing", "server.*", NO_OWN_SERVER),
    ("sharing", "cleanup", NO_OWN_SERVER),
    ("sharing", "service_batch", ONE_DRAW),
    (
        "sharing",
        "handover = replace",
        "processors are one crew that grows and shrinks; leave `handover` out",
    ),
    (
        "sharing",
        "shift_end = finish",
        "processors work no overtime: without `shift_end`, the work goes on at the new rate",
    ),
    ("sharing(weight:)", "servers > 1", "weighted sharing is defined for one processor"),
    ("service_batch", "preempt", ONE_DRAW),
    ("service_batch", "sjf", ONE_DRAW),
    ("service_batch", "srpt", ONE_DRAW),
    ("service_batch", "round_robin", ONE_DRAW),
    (
        "service_batch",
        "holds",
        "a batch takes its servers as one, and holding is for each customer: hold it at a node before, with `service = 0`",
    ),
    ("service_batch", "uses for CLASS", "a batch mixes classes, and takes one set of servers"),
    ("servers = inf", "uptime", UNLIMITED),
    ("servers = inf", "server_choice", UNLIMITED),
    ("servers = inf", "server.*", UNLIMITED),
    ("sjf", "server.* in service", "`service` is drawn on arrival, before there is a server"),
    ("srpt", "server.* in service", "`service` is drawn on arrival, before there is a server"),
    (
        "servers = FORMULA",
        "handover = replace",
        "a formula has no shifts to replace: its crew grows and shrinks",
    ),
    ("holds", "shift_end of the pool", HELD_AT_SHIFT_END),
    ("round_robin", "a resolution that does not divide its times", WHOLE_SLICES),
];

/// A setting, and another that it means nothing without.
const NEEDED: &[(&str, &str)] = &[
    ("change_after", "change_to"),
    ("uptime", "repair"),
    ("repair", "uptime"),
    ("service_batch_min", "service_batch"),
    ("service_batch_timeout", "service_batch"),
];

impl Checker<'_> {
    pub(super) fn check_pairs(&mut self, block: &Block, sheet: &Sheet, spec: &Spec) {
        for (first, second, reason) in REFUSED {
            if let Some(a) = self.feature(first, block, sheet, spec)
                && let Some(b) = self.feature(second, block, sheet, spec)
            {
                let [first, second] = [first, second].map(|name| {
                    name.replace("server.* in service", "server").replace("server.*", "server")
                });
                self.error(
                    Diagnostic::error(format!("`{first}` cannot go with `{second}`"))
                        .at(a)
                        .at(b)
                        .help(*reason),
                );
            }
        }
        for (name, partner) in NEEDED {
            let lacks = |line: &&super::sheet::Line| match *name {
                "change_after" => super::nodes::classes_of(**line, sheet, spec.rules.len())
                    .into_iter()
                    .any(|class| {
                        spec.rules[class].change_after.is_some()
                            && spec.rules[class].change_to.is_none()
                    }),
                _ => !sheet.has(partner),
            };
            if let Some(line) =
                sheet.lines.iter().filter(|line| line.info.name == *name).find(lacks)
            {
                let example = super::settings::find(block.kind, partner)
                    .map_or("…", |setting| setting.example);
                let help = format!(
                    "add it, as in `{partner} = {example}`{}",
                    if line.info.takes_class {
                        ", for each class that this applies to"
                    } else {
                        ""
                    }
                );
                self.lack(
                    Diagnostic::error(format!("`{name}` needs `{partner}`"))
                        .at(line.span)
                        .help(help),
                    super::Gap::Part,
                );
            }
        }
    }

    /// The one pair that needs the run's settings.
    pub(super) fn check_slices(&mut self) {
        let (grid, run) = (self.model.plan.grid, self.model.plan.span);
        let is_off = |time: f64| (grid.snap(time) - time).abs() > 1e-9 * time;
        let is_refused = |place: &&Place| match place.spec.discipline {
            Discipline::RoundRobin { quantum, overhead } => is_off(quantum) || is_off(overhead),
            _ => false,
        };
        if let Some(span) = self.model.places.iter().find(is_refused).map(|place| place.span) {
            let error = Diagnostic::error("this `round_robin` cannot go with this `resolution`");
            self.error(error.at(span).at(run).help(WHOLE_SLICES));
        }
    }

    /// Where a node has a feature, if it does.
    fn feature(&self, name: &str, block: &Block, sheet: &Sheet, spec: &Spec) -> Option<Span> {
        let most = || spec.staffing.most_from(0.0, &self.model.schedules);
        let reads_server = || {
            spec.rules.iter().filter_map(|rules| rules.service.as_ref()).any(|service| {
                service.expr.any(|e| {
                    matches!(
                        e,
                        Expr::Read(Read::ServerId | Read::ServerBusyTime | Read::ServerLastClass)
                    )
                })
            })
        };
        let (has, setting) = match name {
            "slots" | "servers" | "handover" => (sheet.has(name), name),
            "server_choice" => (spec.any_class(|rules| rules.server_choice.is_some()), name),
            "cleanup" => (spec.any_class(|rules| rules.cleanup.is_some()), name),
            "holds" => (spec.any_class(|rules| !rules.holds.is_empty()), name),
            "uptime" => (spec.breakdowns.is_some(), name),
            "preempt" => (spec.preempt.is_some(), name),
            "service_batch" => (spec.batch.is_some(), name),
            "sharing" => (spec.is_sharing(), "discipline"),
            "sharing(weight:)" => (
                matches!(spec.discipline, Discipline::Sharing { is_weighted: true, .. }),
                "discipline",
            ),
            "sjf" => (spec.discipline == Discipline::Sjf, "discipline"),
            "srpt" => (spec.discipline == Discipline::Srpt, "discipline"),
            "round_robin" => {
                (matches!(spec.discipline, Discipline::RoundRobin { .. }), "discipline")
            }
            "servers = inf" => (matches!(spec.staffing, Staffing::Fixed(f64::INFINITY)), "servers"),
            "servers > 1" => (
                most() > 1.0 && most().is_finite()
                    || matches!(spec.staffing, Staffing::Followed(_) | Staffing::Shifts(_))
                        && most() > 1.0,
                "servers",
            ),
            "servers = FORMULA" => (matches!(spec.staffing, Staffing::Followed(_)), "servers"),
            "handover = replace" => (sheet.has("handover") && !spec.keeps_crew, "handover"),
            "shift_end = finish" => {
                (sheet.has("shift_end") && spec.shift_end.is_none(), "shift_end")
            }
            "server.*" | "server.* in service" => (reads_server(), "service"),
            "uses for CLASS" => (
                spec.any_class(|r| {
                    (&r.uses, r.uses_first_free)
                        != (&spec.rules[0].uses, spec.rules[0].uses_first_free)
                }),
                "uses",
            ),
            _ => (false, name),
        };
        has.then(|| sheet.any(setting).map_or(block.name.span, |line| line.span))
    }
}
