//! Where customers have been: `:customer` and `:journeys`.

use super::live::Live;
use super::question;
use super::scene;
use super::session::{Session, print, say};
use super::wording::{Wording, listed, plural};
use crate::cli::{Done, console};
use crate::diagnostic::Diagnostic;
use crate::engine::{Act, Happening};
use crate::model::{Column, Counter, Ending, Fate, Field, Level, WORDS, short};
use crate::report::grid::{Grid, wrap};
use std::collections::{HashMap, VecDeque};

/// How many lines to keep from each end of a long story.
const KEPT_LINES: usize = 40;
const MOST_JOURNEYS: usize = 20;
const MOST_STEPS: usize = 30;

/// A visit of the customer in question that is under way.
struct Visit {
    node: u32,
    /// When it last began to wait, to be served or to be blocked.
    since: f64,
    stage: Stage,
    /// While it waits: the others who start, and those of them who came after it.
    starts: u64,
    overtakers: u64,
    newcomers: std::collections::HashSet<u64>,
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
        for (index, happening) in live.happenings.iter().enumerate() {
            match happening.customer {
                Some((id, class)) if id == self.id => {
                    self.class = class;
                    self.entry.get_or_insert(happening.time);
                    let waits = Wording::must_wait(happening, &live.happenings[index + 1..]);
                    let detail = self.follow(happening, live);
                    let obstacle =
                        if waits { self.obstacle(live, happening.place) } else { String::new() };
                    let phrase = self.words.phrase(happening, None);
                    self.write(happening.time, format!("{phrase}{detail}{obstacle}"));
                }
                _ => self.watch_other(happening),
            }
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
        let mut parts =
            vec![format!("{} waiting", plural(others, "other")), scene::staffing(live, node)];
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
                self.visits.push(Visit {
                    node: place,
                    since,
                    stage: Stage::Waiting,
                    starts: 0,
                    overtakers: 0,
                    newcomers: Default::default(),
                });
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
        self.visits.extend(next.map(|stage| Visit {
            node: place,
            since: time,
            stage,
            starts: 0,
            overtakers: 0,
            newcomers: Default::default(),
        }));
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
            Stage::Waiting | Stage::Interrupted => format!(", after waiting {length}{others}"),
            Stage::Served => format!(", after {length} of service"),
            Stage::Blocked => format!(", after {length} blocked"),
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
        totals: [0.0; 4],
        longest_wait: (0.0, 0.0, 0),
    };
    live.rehearsal().follow(live.position(), |replay| story.watch(replay))?;
    if story.lines.is_empty() {
        let help = match engine.finish() {
            Some(_) => format!("the run has ended, with {} arrivals", short(arrived)),
            None => format!(
                "{} have so far; go on with `:until system.arrived >= {id}`, or `:run`",
                short(arrived)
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
        text.push(words.stamp(*time, style) + line);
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

pub(super) fn journeys(session: &mut Session, _: &str) -> Done {
    let live = &*session.live()?;
    let (engine, model, words) = (live.with_history()?, live.model(), Wording::of(live));
    let rows = |rows| <[f64]>::chunks_exact(rows, model.row_width());
    let left = || {
        rows(engine.departures()).filter(|row| engine.is_in_window(row[Column::EntryDate as usize]))
    };
    let mut visits: HashMap<u64, Vec<&[f64]>> = HashMap::new();
    rows(engine.records())
        .for_each(|row| visits.entry(row[Column::Id as usize] as u64).or_default().push(row));
    let mut kinds: HashMap<String, (u64, f64)> = HashMap::new();
    for departure in left() {
        let mut own = visits.remove(&(departure[Column::Id as usize] as u64)).unwrap_or_default();
        // A fork's copies end in any order, and are one journey all the same.
        if model.features.forks {
            let key = |row: &[f64]| {
                (
                    row[Column::ArrivalDate as usize],
                    row[Column::ExitDate as usize] > row[Column::ArrivalDate as usize],
                    row[Column::Node as usize],
                )
            };
            own.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        }
        let step = |row: &&[f64]| match (
            model.destination_name(row[Column::Node as usize]),
            row[Column::RecordType as usize] as usize,
        ) {
            (node, 0) => node.to_owned(),
            (node, ending) => format!("{node} ({})", WORDS[ending]),
        };
        let steps: Vec<String> = own.iter().map(step).collect();
        let runs = steps.chunk_by(|a, b| a == b).map(|run| {
            if run.len() > 2 { format!("{} ×{}", run[0], run.len()) } else { run.join(" → ") }
        });
        let is_lost = departure[Column::Outcome as usize] == f64::from(Fate::Lost as u8);
        let way: Vec<String> = runs.chain(is_lost.then(|| "lost".to_owned())).collect();
        let kind = kinds.entry(way.join(" → ")).or_default();
        *kind = (kind.0 + 1, kind.1 + departure[Column::SojournTime as usize]);
    }
    let (total, mut kinds) = (left().count(), Vec::from_iter(kinds));
    if total == 0 {
        print(if model.plan.warmup > 0.0 {
            "Nobody who entered after the warm-up has left yet."
        } else {
            "Nobody has left yet."
        });
        return Ok(true);
    }
    kinds.sort_by(|a, b| b.1.0.cmp(&a.1.0).then_with(|| a.0.cmp(&b.0)));
    let rest = kinds.split_off(kinds.len().min(MOST_JOURNEYS));
    let sums = rest.iter().fold((0, 0.0), |sum, kind| (sum.0 + kind.1.0, sum.1 + kind.1.1));
    kinds.extend((!rest.is_empty()).then(|| (plural(rest.len() as u64, "other"), sums)));
    let mut grid = Grid::new(["journey", "customers", "share", "mean time inside"]);
    for (way, (count, time)) in kinds {
        let steps: Vec<&str> = way.split(" → ").collect();
        let way = if steps.len() > MOST_STEPS {
            steps[..MOST_STEPS].join(" → ") + " → …"
        } else {
            way
        };
        grid.rows.push(vec![
            way,
            count.to_string(),
            format!("{:.3}", count as f64 / total as f64),
            words.length(time / count as f64),
        ]);
    }
    print(&grid.render(console::style()));
    Ok(true)
}
