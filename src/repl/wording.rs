//! Times, customers and happenings in; words out.

use super::live::Live;
use crate::engine::{Act, Cause, Coming, Due, Happening};
use crate::model::{Ending, Fate, Model, Staffing, rounded, short};
use crate::report::grid::{Style, WIDTH, wrap};

/// How many customers one event's line speaks of.
const MOST_SUBJECTS: usize = 6;

/// A customer with its class, the place last named for it, and what it does.
type Clause = (Option<(u64, u16)>, Option<u32>, Vec<String>);

#[derive(Clone, Copy)]
pub(super) struct Wording<'m> {
    pub model: &'m Model,
    /// Enough to tell most events apart.
    decimals: usize,
}

pub(super) fn plural(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `a, b and c`
pub(super) fn listed(parts: &[String]) -> String {
    match parts.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => parts.concat(),
    }
}

impl<'m> Wording<'m> {
    pub fn of(live: &'m Live) -> Self {
        let gap = live.now() / live.steps as f64;
        let decimals =
            if gap > 0.0 { (1.0 - gap.log10()).ceil().clamp(2.0, 12.0) as usize } else { 2 };
        Self { model: live.model(), decimals }
    }

    /// A time or a length of time, without its unit.
    pub fn number(self, time: f64) -> String {
        let (exact, fixed) = (short(time), format!("{time:.*}", self.decimals));
        if exact.len() <= fixed.len() { exact } else { fixed }
    }

    /// `12.5 min`
    pub fn length(self, time: f64) -> String {
        let unit = self.model.time_unit.map_or("", |unit| unit.symbol);
        format!("{} {unit}", self.number(time)).trim_end().to_owned()
    }

    /// `day 2 08:30`, in a model whose days differ from hour to hour.
    pub fn clock(self, time: f64) -> Option<String> {
        let has_hours = |milliseconds: f64| (1e3..=3600e3).contains(&milliseconds);
        let unit = self.model.time_unit.filter(|unit| has_hours(unit.milliseconds))?;
        let minute = (time * unit.milliseconds / 60e3 + 1e-6) as u64;
        (self.model.features.follows_clock && time >= 0.0 && time.is_finite()).then(|| {
            format!("day {} {:02}:{:02}", minute / 1440 + 1, minute / 60 % 24, minute % 60)
        })
    }

    /// `1950 min (day 2 08:30)`
    pub fn moment(self, time: f64) -> String {
        match (self.clock(time), self.model.time_unit) {
            (Some(clock), _) => format!("{} ({clock})", self.length(time)),
            (None, Some(_)) => self.length(time),
            (None, None) => format!("time {}", self.number(time)),
        }
    }

    /// The margin of a line about something that happens at `time`.
    pub fn stamp(self, time: f64, style: Style) -> String {
        let clock = self.clock(time).map_or(String::new(), |clock| format!("  {clock}"));
        style.dim(&format!("{:>9}{clock}", self.number(time))) + "  "
    }

    /// Text after its stamp, going on below itself if it is too long for one line.
    pub fn stamped(self, time: f64, text: &str, style: Style) -> String {
        let margin = self.stamp(time, Style::default()).len();
        let text = if margin + text.len() > WIDTH { &text.replace("; ", ";\n") } else { text };
        // A server stays on the line of its number.
        let text =
            wrap(&format!("{:margin$}{text}", "").replace("server ", "server\u{a0}"), margin + 2);
        self.stamp(time, style) + &text.trim_start().replace('\u{a0}', " ")
    }

    pub fn place(self, place: u32) -> &'m str {
        &self.model.place(place).name
    }

    /// `customer 4`, or `customer 4 (urgent)`
    pub fn customer(self, id: u64, class: u16) -> String {
        match self.model.classes.get(usize::from(class)) {
            Some(class) => format!("customer {id} ({class})"),
            None => format!("customer {id}"),
        }
    }

    fn server(self, id: Option<u64>, place: u32) -> String {
        let place = self.place(place);
        id.map_or(format!("a server of {place}"), |id| format!("server {id} of {place}"))
    }

    fn routine(self, index: u32) -> String {
        format!("`every {}`", self.length(self.model.routines[index as usize].gap))
    }

    /// What one happening says of its customer, or a whole clause if it has none. `here` is the
    /// place that was last named, which need not be named again.
    pub fn phrase(self, happening: &Happening, here: Option<u32>) -> String {
        let &Happening { act, place, server, .. } = happening;
        let name = self.place(place);
        let at = if here == Some(place) { String::new() } else { format!(" at {name}") };
        let with = server.map_or(String::new(), |id| format!(" with server {id}"));
        match act {
            Act::Entered => format!("comes from {name}"),
            Act::Admitted => format!("arrives at {name}"),
            Act::Started => format!("starts{at}{with}"),
            Act::Resumed => format!("goes on{at}{with}"),
            Act::Interrupted(Cause::Shift) => format!("is interrupted{at} by the end of a shift"),
            Act::Interrupted(Cause::Breakdown) => format!("is interrupted{at} by a breakdown"),
            Act::Interrupted(Cause::Displaced { by }) => {
                format!("is displaced{at} by customer {by}")
            }
            Act::Interrupted(Cause::Slice) => format!("ends a slice{at}"),
            Act::Blocked { by } => {
                format!("is blocked{at} because {} is full", self.place(by))
            }
            Act::Left { ending, .. } => match ending {
                Ending::Service | Ending::Incomplete => format!("finishes{at}"),
                Ending::Reroute => format!("is rerouted from {name}"),
                Ending::Renege if server.is_some() => format!("times out{at}"),
                Ending::Renege => format!("gives up waiting{at}"),
                Ending::Baulk => format!("baulks at {name}"),
                Ending::Rejection => format!("is rejected at {name}"),
                Ending::Cancelled => format!("has its copy{at} cancelled"),
            },
            Act::Became { from } => {
                let class = happening.customer.map_or(from, |customer| customer.1);
                format!(
                    "changes{at} from {} to {}",
                    self.model.class_name(from),
                    self.model.class_name(class)
                )
            }
            Act::Forked { copies } => format!("forks into {copies}"),
            Act::Joined => "joins up again".to_owned(),
            Act::Departed(Fate::Completed) => "leaves".to_owned(),
            Act::Departed(_) => "is lost".to_owned(),
            Act::Staffed { servers } => {
                let is_shift = matches!(self.model.spec_of(place).staffing, Staffing::Shifts(_));
                let crew =
                    format!("{} server{}", short(servers), if servers == 1.0 { "" } else { "s" });
                if is_shift {
                    format!("a shift of {crew} begins at {name}")
                } else {
                    format!("{name} now has {crew}")
                }
            }
            Act::Slot { size } => format!("a slot for {} opens at {name}", short(size)),
            Act::Failed => format!("{} breaks down", self.server(server, place)),
            Act::Repaired => format!("{} is repaired", self.server(server, place)),
            Act::CleanedUp => format!("{} has cleaned up", self.server(server, place)),
            Act::Routine(index) => format!("{} runs", self.routine(index)),
            Act::Assigned { variable, value } => {
                let variable = self.model.variables.iter().find(|found| found.slot == variable);
                let (name, value) = (variable.map_or("", |found| &found.name), rounded(value, 6));
                if happening.customer.is_some() {
                    format!("sets {name} to {value}")
                } else {
                    format!("{name} becomes {value}")
                }
            }
            Act::Deadlock => "a deadlock forms".to_owned(),
        }
    }

    /// Whether an admission is not followed, in the same event, by a start or an end.
    pub fn must_wait(admission: &Happening, later: &[Happening]) -> bool {
        let id = |happening: &Happening| happening.customer.map(|customer| customer.0);
        admission.act == Act::Admitted
            && !later.iter().any(|next| {
                (id(next), next.place) == (id(admission), admission.place)
                    && matches!(next.act, Act::Started | Act::Left { .. })
            })
    }

    /// All that one event did, with each customer's part in one clause.
    pub fn event(self, happenings: &[Happening]) -> String {
        let mut clauses: Vec<Clause> = Vec::new();
        let mut unsaid = 0;
        for (index, happening) in happenings.iter().enumerate() {
            let id = happening.customer.map(|customer| customer.0);
            let known =
                clauses.iter().position(|clause| id.is_some() && clause.0.map(|c| c.0) == id);
            if known.map_or(clauses.len() >= MOST_SUBJECTS, |known| clauses[known].2.len() >= 12) {
                unsaid += 1;
                continue;
            }
            let known = known.unwrap_or_else(|| {
                let before = |(id, class)| {
                    (id, if let Act::Became { from } = happening.act { from } else { class })
                };
                clauses.push((happening.customer.map(before), None, Vec::new()));
                clauses.len() - 1
            });
            let (_, here, phrases) = &mut clauses[known];
            phrases.push(self.phrase(happening, *here));
            if !matches!(happening.act, Act::Assigned { .. }) {
                *here = Some(happening.place);
            }
            phrases.extend(
                Self::must_wait(happening, &happenings[index + 1..]).then(|| "waits".to_owned()),
            );
        }
        let clause = |(customer, _, phrases): &Clause| match customer {
            Some((id, class)) => format!("{} {}", self.customer(*id, *class), listed(phrases)),
            None => listed(phrases),
        };
        let more = (unsaid > 0).then(|| format!("and {} more", plural(unsaid, "move")));
        clauses.iter().map(clause).chain(more).collect::<Vec<_>>().join("; ")
    }

    pub fn coming(self, Coming { place, due, .. }: Coming) -> String {
        let (name, server) =
            (self.place(place), |id: u64| self.server(Some(id).filter(|&id| id > 0), place));
        match due {
            Due::Arrival => format!("an arrival at {name}"),
            Due::End(id) => format!("customer {id} finishes at {name}"),
            Due::SliceEnd(id) => format!("customer {id} ends a slice at {name}"),
            Due::Renege(id) => format!("customer {id} gives up waiting at {name}"),
            Due::Timeout(id) => format!("customer {id} times out at {name}"),
            Due::ClassChange(id) => format!("customer {id} changes class at {name}"),
            Due::CleanedUp(id) => format!("{} has cleaned up", server(id)),
            Due::Failure(id) => format!("{} breaks down", server(id)),
            Due::Repair(id) => format!("{} is repaired", server(id)),
            Due::WaitingList => "the waiting list joins".to_owned(),
            Due::Batch => format!("a batch may start at {name}"),
            Due::Shift => format!("the shift changes at {name}"),
            Due::Slot => format!("a slot opens at {name}"),
            Due::Step => "a schedule steps".to_owned(),
            Due::Routine(index) => format!("{} runs", self.routine(index)),
        }
    }
}
