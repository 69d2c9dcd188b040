//! `:customer`: the run replayed, and all that bears on one customer put into words.

use super::live::Live;
use super::question;
use super::scene;
use super::session::{Session, print, say};
use super::wording::{Wording, listed, plural};
use crate::cli::{Done, console};
use crate::diagnostic::Diagnostic;
use crate::engine::{Act, Happening};
use crate::model::{Counter, Ending, Field, Level, short};
use crate::report::grid::wrap;
use std::collections::{HashSet, VecDeque};

/// How many lines to keep from each end of a long story.
const KEPT_LINES: usize = 40;

/// A visit of the customer in question that is under way.
struct Visit {
    node: u32,
    /// When it last began to wait, to be served or to be blocked.
    since: f64,
    stage: Stage,
    /// While it waits: the others who start, and those of them who came after it.
    starts: u64,
    overtakers: u64,
    newcomers: HashSet<u64>,
}

impl Visit {
    fn new(node: u32, since: f64, stage: Stage) -> Self {
        Self { node, since, stage, starts: 0, overtakers: 0, newcomers: HashSet::new() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Waiting,
    Served,
    Interrupted,
    Blocked,
}

/// One customer's story, gathered from a replay.
struct Story<'m> {
    id: u64,
    words: Wording<'m>,
    /// Several in a fork.
    visits: Vec<Visit>,
    lines: VecDeque<(f64, String)>,
    omitted: u64,
    class: u16,
    entry: Option<f64>,
    exit: Option<f64>,
    has_forked: bool,
    /// The node that it was last admitted to.
    here: Option<u32>,
    /// By [`Stage`].
    totals: [f64; 4],
    /// Its length, when it began, and where.
    longest_wait: (f64, f64, u32),
}

impl Story<'_> {
    fn write(&mut self, time: f64, line: String) {
        self.lines.push_back((time, line));
        if self.lines.len() > 2 * KEPT_LINES {
            self.lines.remove(KEPT_LINES);
            self.omitted += 1;
        }
    }

    fn watch(&mut self, live: &Live) {
        let mut phrases: Vec<String> = Vec::new();
        let mut last_place = None;
        for (index, happening) in live.happenings.iter().enumerate() {
            match happening.customer {
                Some((id, class)) if id == self.id => {
                    self.class = class;
                    self.entry.get_or_insert(happening.time);
                    let waits = Wording::must_wait(happening, &live.happenings[index + 1..]);
                    let detail = self.follow(happening, live);
                    let obstacle =
                        if waits { self.obstacle(live, happening.place) } else { String::new() };
                    // Each visit begins a line, and need not be named again while it is the only one.
                    let is_new_visit = matches!(happening.act, Act::Admitted | Act::Joined);
                    if is_new_visit && !phrases.is_empty() && self.here.is_some() {
                        self.write(happening.time, listed(&std::mem::take(&mut phrases)));
                    }
                    let before =
                        last_place.replace(happening.place).filter(|_| !phrases.is_empty());
                    let here = if self.has_forked { before } else { self.here };
                    phrases
                        .push(format!("{}{detail}{obstacle}", self.words.phrase(happening, here)));
                    if happening.act == Act::Admitted {
                        self.here = Some(happening.place);
                    }
                }
                _ => self.watch_other(happening),
            }
        }
        if !phrases.is_empty() {
            self.write(live.now(), listed(&phrases));
        }
    }

    /// Notes what bears on its waiting.
    fn watch_other(&mut self, happening: &Happening) {
        let model = self.words.model;
        let mut is_telling = false;
        for visit in self
            .visits
            .iter_mut()
            .filter(|visit| matches!(visit.stage, Stage::Waiting | Stage::Interrupted))
        {
            let is_here = visit.node == happening.place;
            match (happening.act, happening.customer) {
                (Act::Admitted, Some((id, _))) if is_here => _ = visit.newcomers.insert(id),
                (Act::Left { .. }, Some((id, _))) if is_here => _ = visit.newcomers.remove(&id),
                (Act::Started, Some((id, _))) if is_here => {
                    visit.starts += 1;
                    visit.overtakers += u64::from(visit.newcomers.remove(&id));
                }
                (Act::Staffed { .. } | Act::Failed | Act::Repaired | Act::Slot { .. }, _) => {
                    let needs = |rules: &crate::model::Rules| {
                        rules.pools().any(|pool| pool == happening.place)
                    };
                    is_telling |= is_here || model.spec_of(visit.node).any_class(needs);
                }
                _ => {}
            }
        }
        if is_telling {
            self.write(
                happening.time,
                format!("(meanwhile {})", self.words.phrase(happening, None)),
            );
        }
    }

    /// What stands in the way of a newcomer at a node.
    fn obstacle(&self, live: &Live, node: u32) -> String {
        let spec = live.model().spec_of(node);
        let others = live.engine().field(node, None, Field::Level(Level::Queue)) as u64 - 1;
        let mut pools: Vec<u32> = spec.rules[usize::from(self.class)].pools().collect();
        pools.dedup();
        let others = if others > 0 { plural(others, "other") } else { "nobody else".to_owned() };
        let mut parts = vec![scene::staffing(live, node), format!("{others} waiting")];
        parts.extend(pools.iter().map(|&pool| {
            format!("{} has {}", self.words.place(pool), scene::staffing(live, pool))
        }));
        let blocked = live.engine().field(node, None, Field::Level(Level::Blocked));
        parts.extend((blocked > 0.0).then(|| format!("{blocked} blocked")));
        parts.extend(
            spec.batch
                .filter(|batch| batch.least > 1)
                .map(|batch| format!("a batch needs {}", batch.least)),
        );
        format!(" and waits: {}", parts.join(", "))
    }

    /// Moves its visit on, and says how long the stage that has ended took.
    fn follow(&mut self, &Happening { time, act, place, .. }: &Happening, live: &Live) -> String {
        let (next, was): (Option<Stage>, &[Stage]) = match act {
            Act::Admitted => {
                // One from a waiting list has been waiting since before time 0.
                let waiting = (time == 0.0).then(|| live.engine().people(|_, id| id == self.id));
                let since =
                    waiting.iter().flatten().map(|person| person.arrival).fold(time, f64::min);
                self.entry = self.entry.map(|entry| entry.min(since));
                self.visits.push(Visit::new(place, since, Stage::Waiting));
                return if since < time {
                    format!(" from a waiting list, dated {}", self.words.number(since))
                } else {
                    String::new()
                };
            }
            Act::Started => (Some(Stage::Served), &[Stage::Waiting]),
            Act::Resumed => (Some(Stage::Served), &[Stage::Interrupted]),
            Act::Interrupted(_) => (Some(Stage::Interrupted), &[Stage::Served]),
            Act::Blocked { .. } => (Some(Stage::Blocked), &[Stage::Served]),
            Act::Left { ending: Ending::Service, .. } => (None, &[Stage::Served, Stage::Blocked]),
            Act::Left { ending: Ending::Baulk | Ending::Rejection, .. } => return String::new(),
            Act::Left { .. } => {
                (None, &[Stage::Waiting, Stage::Served, Stage::Interrupted, Stage::Blocked])
            }
            _ => {
                self.has_forked |= matches!(act, Act::Forked { .. });
                self.exit = self.exit.or(matches!(act, Act::Departed(_)).then_some(time));
                return String::new();
            }
        };
        let Some(index) =
            self.visits.iter().position(|visit| visit.node == place && was.contains(&visit.stage))
        else {
            return String::new();
        };
        let Visit { since, stage, starts, overtakers, .. } = self.visits.remove(index);
        self.visits.extend(next.map(|stage| Visit::new(place, time, stage)));
        self.totals[stage as usize] += time - since;
        if stage == Stage::Waiting && time - since > self.longest_wait.0 {
            self.longest_wait = (time - since, since, place);
        }
        let length = self.words.length(time - since);
        let others = match (starts, overtakers) {
            (0, _) => String::new(),
            (_, 0) => format!(" while {} started", plural(starts, "other")),
            _ => format!(
                " while {} started, {overtakers} of whom came later",
                plural(starts, "other")
            ),
        };
        match stage {
            _ if time == since => String::new(),
            Stage::Waiting if matches!(act, Act::Left { ending: Ending::Renege, .. }) => {
                format!(" after {length}{others}")
            }
            Stage::Waiting | Stage::Interrupted => format!(" after waiting {length}{others}"),
            Stage::Served if matches!(act, Act::Blocked { .. }) => {
                format!(", after {length} of service")
            }
            Stage::Served => format!(" after {length} of service"),
            Stage::Blocked => format!(" after being blocked for {length}"),
        }
    }

    fn summary(&self, now: f64) -> String {
        let mut totals = self.totals;
        self.visits.iter().for_each(|visit| totals[visit.stage as usize] += now - visit.since);
        let parts = totals.iter().zip(["waiting", "in service", "interrupted", "blocked"]);
        let parts = parts
            .filter(|part| *part.0 > 0.0)
            .map(|(&time, state)| format!("{} {state}", self.words.length(time)));
        // A fork's copies spend their time side by side, so it does not add up.
        let parts = Some(listed(&parts.collect::<Vec<_>>()))
            .filter(|parts| !parts.is_empty() && !self.has_forked);
        let length = self.words.length(self.exit.unwrap_or(now) - self.entry.unwrap_or(now));
        let verb = if self.exit.is_some() { "was" } else { "has been" };
        let customer = self.words.customer(self.id, self.class);
        format!(
            "{customer} {verb} inside for {length}{}",
            parts.map_or(String::new(), |parts| format!(": {parts}"))
        )
    }
}

pub(super) fn customer(session: &mut Session, argument: &str) -> Done {
    let id = question::count(session, argument)?;
    let (is_terminal, live, style) = (session.is_terminal, &*session.live()?, console::style());
    let (words, engine) = (Wording::of(live), live.engine());
    let arrived = engine.field(live.model().system(), None, Field::Counter(Counter::Arrived));
    let mut story = Story {
        id,
        words,
        visits: Vec::new(),
        lines: VecDeque::new(),
        omitted: 0,
        class: 0,
        entry: None,
        exit: None,
        has_forked: false,
        here: None,
        totals: [0.0; 4],
        longest_wait: (0.0, 0.0, 0),
    };
    live.afresh().forgetful().follow(live.position(), |replay| story.watch(replay))?;
    if story.lines.is_empty() {
        let help = match engine.finish() {
            Some(_) => format!("the run has ended, with {} arrivals", short(arrived)),
            None => format!(
                "go on to its arrival with `:until system.arrived >= {id}`, or to the end with `:run`"
            ),
        };
        return Err(Diagnostic::error(format!("customer {id} has not arrived")).help(help).into());
    }
    let mut text = vec![style.bold(&wrap(&story.summary(live.now()), 2))];
    for (index, (time, line)) in story.lines.iter().enumerate() {
        text.extend(
            (index == KEPT_LINES && story.omitted > 0)
                .then(|| format!("  … {} left out", plural(story.omitted, "line"))),
        );
        text.push(words.stamped(*time, line, style));
    }
    for person in engine.people(|_, other| other == id) {
        let place = person.node.map_or(String::new(), |node| format!(" at {}", words.place(node)));
        text.push(format!("now{place}: {}", scene::doing(&person, live.now(), words)));
    }
    print(&text.join("\n"));
    let (length, since, node) = story.longest_wait;
    if is_terminal && length > 0.0 && since >= 0.0 {
        // A round time just inside the wait.
        let scale = 10f64.powf((-(length / 10.0).log10()).ceil().max(0.0));
        let time = short(((since * scale).floor() + 1.0) / scale);
        say(&format!(
            "To see its longest wait begin: `:until {time}`, then `:state {}`.",
            words.place(node)
        ));
    }
    Ok(true)
}
