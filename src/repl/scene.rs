//! The live simulation as it stands: `:state`.

use super::live::Live;
use super::moving::whereabouts;
use super::session::{Session, print};
use super::wording::{Wording, listed, plural};
use crate::cli::{Done, console};
use crate::compile::QueryKind;
use crate::diagnostic::{Diagnostic, Failure, nearest};
use crate::engine::{Doing, Person, Post};
use crate::model::{Discipline, Field, Level, PlaceKind, Rules, Staffing, Type, rounded, short};
use crate::report::grid::{Style, wrap};

const MOST_PLACES: usize = 30;
const MOST_COMING: usize = 5;

/// The nodes or the pool that an argument stands for.
pub(super) fn places(session: &mut Session, text: &str) -> Result<Vec<u32>, Failure> {
    let model = session.live()?.model().clone();
    let named = model.places.iter().zip(0..).find(|(place, _)| place.name == text);
    let help = match named.map(|(place, index)| (&place.kind, index)) {
        Some((PlaceKind::Node | PlaceKind::Pool, index)) => return Ok(vec![index]),
        Some((PlaceKind::Array(members), _)) => return Ok(members.clone().collect()),
        Some(_) => "only nodes and pools have servers and queues".to_owned(),
        None => {
            let question = super::question::Question::new(session, QueryKind::State, text);
            if let Ok(answer) = question.and_then(|question| question.answer(session))
                && matches!(answer.ty, Type::Node | Type::Pool)
                && answer.value >= 0.0
            {
                return Ok(vec![answer.value as u32]);
            }
            let all = model.stations().into_iter().chain(model.nodes..model.nodes + model.pools);
            let names: Vec<&str> = all.map(|place| model.place(place).name.as_str()).collect();
            match nearest(text, names.iter().copied()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("name one such as `{}`", names[..names.len().min(5)].join("`, `")),
            }
        }
    };
    Err(Diagnostic::error(format!("`{text}` is no node or pool")).help(help).into())
}

pub(super) fn level(live: &Live, place: u32, level: Level) -> f64 {
    live.engine().field(place, None, Field::Level(level))
}

/// `3 of 3 servers busy`, with whatever else bears on who can start.
pub(super) fn staffing(live: &Live, place: u32) -> String {
    let spec = live.model().spec_of(place);
    let [busy, servers, down] =
        [Level::Busy, Level::Servers, Level::Down].map(|l| level(live, place, l));
    let late = level(live, place, Level::Present) - servers;
    let noun = if spec.is_sharing() { "processor" } else { "server" };
    let mut parts = vec![match () {
        () if matches!(spec.staffing, Staffing::Slots { .. }) => {
            format!("{} in service, by slots", short(busy))
        }
        () if servers.is_infinite() => format!("{} in service", short(busy)),
        () if servers == 0.0 => format!("no {noun} on duty"),
        () if late > 0.0 => {
            format!("{} on duty, {} busy in all", plural(servers as u64, noun), short(busy))
        }
        () => format!("{} of {} busy", short(busy), plural(servers as u64, noun)),
    }];
    for (count, state) in [(late, "in overtime"), (down, "down")] {
        parts.extend((count > 0.0).then(|| format!("{} {state}", short(count))));
    }
    parts.join(", ")
}

/// What a customer is doing, and all that it has with it.
pub(super) fn doing(person: &Person, now: f64, words: Wording) -> String {
    let (number, model) = (|time: f64| words.number(time), words.model);
    let server = person.server.map_or(String::new(), |id| format!(" by server {id}"));
    let own_server = person.server.map_or("its server".to_owned(), |id| format!("server {id}"));
    let is_sharing = person.node.is_some_and(|node| model.spec_of(node).is_sharing());
    let mut parts = vec![match person.doing {
        Doing::Served { since, until } if until.is_infinite() => {
            format!("served{server} since {}, with no end in sight", number(since))
        }
        Doing::Served { since, until } if is_sharing => {
            format!("sharing since {}, until {} at this pace", number(since), number(until))
        }
        Doing::Served { since, until } => {
            format!("served{server} since {}, until {}", number(since), number(until))
        }
        Doing::Blocked { since, by } => format!(
            "blocked since {} by {}, and keeps {own_server}",
            number(since),
            model.destination_name(by)
        ),
        Doing::Halted { since } => {
            format!("held up since {}, as {own_server} is down", number(since))
        }
        Doing::Interrupted { since } => format!("interrupted since {}", number(since)),
        Doing::Waiting { gives_up } if gives_up.is_finite() => {
            format!(
                "waiting for {} so far, gives up at {}",
                words.length(now - person.arrival),
                number(gives_up)
            )
        }
        Doing::Waiting { .. } => {
            format!("waiting for {} so far", words.length(now - person.arrival))
        }
        Doing::Forked { needs, copies } => {
            format!("waiting for {needs} of {copies} copies to join")
                .replace("1 of 1 copies", "its last copy")
        }
    }];
    for (verb, pools) in [("uses", &person.uses), ("holds", &person.holds)] {
        let names: Vec<String> =
            pools.iter().rev().map(|&pool| words.place(pool).to_owned()).collect();
        parts.extend((!names.is_empty()).then(|| format!("{verb} {}", listed(&names))));
    }
    let has_own_priority =
        |node: u32| model.spec_of(node).any_class(|rules| rules.priority.is_some());
    parts.extend(
        person
            .node
            .filter(|&node| has_own_priority(node))
            .map(|_| format!("priority {}", rounded(person.priority, 6))),
    );
    let attributes = model.attributes.iter().zip(&person.attributes).take(4);
    parts.extend(attributes.map(|(name, &value)| format!("{name} = {}", rounded(value, 4))));
    parts.join("; ")
}

/// What there is to say of a server that its customers' lines do not.
fn post_line(post: &Post, is_pool: bool, words: Wording) -> Option<(String, String)> {
    let customers: Vec<String> = post.customers.iter().take(10).map(u64::to_string).collect();
    let with = format!(
        "with customer{} {}",
        if customers.len() == 1 { "" } else { "s" },
        listed(&customers)
    );
    let mut parts = Vec::new();
    parts.extend((is_pool && !customers.is_empty()).then_some(with));
    parts.extend((post.is_engaged && customers.is_empty()).then(|| "cleaning up".to_owned()));
    parts.extend(post.down_until.map(|time| format!("down until {}", words.number(time))));
    parts.extend(post.is_late.then(|| "in overtime".to_owned()));
    let name = if post.id > 0 { format!("server {}", post.id) } else { "a server".to_owned() };
    (!parts.is_empty()).then(|| (name, parts.join("; ")))
}

/// Lines of a subject and what it is doing, at most `most` of them.
fn rows(
    mut rows: impl Iterator<Item = (String, String)>,
    most: usize,
    into: &mut Vec<(String, String)>,
) {
    into.extend(rows.by_ref().take(most));
    into.extend(
        Some(rows.count())
            .filter(|&more| more > 0)
            .map(|more| (format!("and {more} more"), String::new())),
    );
}

fn section(heading: String, rows: &[(String, String)]) -> String {
    let width = rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0);
    let line = |(subject, text): &(String, String)| {
        format!("\n  {subject:width$}  {text}").trim_end().to_owned()
    };
    heading + &rows.iter().map(line).collect::<String>()
}

fn person_row(person: &Person, live: &Live) -> (String, String) {
    let words = Wording::of(live);
    let copy = if person.is_copy { ", a copy" } else { "" };
    (words.customer(person.id, person.class) + copy, doing(person, live.now(), words))
}

/// For each node at which some wait who need a pool, how many they are and who is first.
fn queues_for(live: &Live, pool: u32) -> impl Iterator<Item = (String, String)> {
    let (words, model) = (Wording::of(live), live.model());
    let needs = |rules: &Rules| rules.pools().any(|needed| needed == pool);
    let is_user = |node: Option<u32>| node.is_some_and(|node| model.spec_of(node).any_class(needs));
    let mut people = live.engine().people(|node, _| is_user(node));
    people.retain(|person| {
        let rules = person.node.map(|node| &model.spec_of(node).rules[usize::from(person.class)]);
        is_queued(&person) && rules.is_some_and(needs) && !person.holds.contains(&pool)
    });
    let lines = people.chunk_by(|a, b| a.node == b.node).filter_map(|queue| {
        let first = &queue[0];
        let text = format!(
            "{} waiting; the first is {}, since {}",
            queue.len(),
            words.customer(first.id, first.class),
            words.number(first.arrival)
        );
        Some((format!("at {}", words.place(first.node?)), text))
    });
    lines.collect::<Vec<_>>().into_iter()
}

fn is_queued(person: &&Person) -> bool {
    matches!(person.doing, Doing::Waiting { .. } | Doing::Interrupted { .. })
}

fn place_section(live: &Live, place: u32, people: &[Person], most: usize, style: Style) -> String {
    let (words, model) = (Wording::of(live), live.model());
    let is_pool = place >= model.nodes;
    let mut heading = format!(
        "{}{}: {}",
        if is_pool { "pool " } else { "" },
        style.bold(words.place(place)),
        staffing(live, place)
    );
    if !is_pool {
        let [queue, blocked] = [Level::Queue, Level::Blocked].map(|l| level(live, place, l));
        heading += &if blocked > 0.0 { format!(", {blocked} blocked") } else { String::new() };
        heading +=
            &if queue > 0.0 { format!(", {queue} waiting") } else { ", nobody waiting".to_owned() };
        let is_unsettled =
            matches!(model.spec_of(place).discipline, Discipline::Siro | Discipline::Lowest);
        heading += if is_unsettled && queue > 1.0 {
            " (the next is chosen when a server is free)"
        } else {
            ""
        };
    }
    let here = || people.iter().filter(|person| person.node == Some(place));
    let mut lines = Vec::new();
    rows(
        here().filter(|person| !is_queued(person)).map(|person| person_row(person, live)),
        most,
        &mut lines,
    );
    let posts = live.engine().posts(place);
    rows(posts.iter().filter_map(|post| post_line(post, is_pool, words)), most, &mut lines);
    rows(here().filter(is_queued).map(|person| person_row(person, live)), most, &mut lines);
    if is_pool {
        rows(queues_for(live, place), most, &mut lines);
    }
    section(heading, &lines)
}

/// Forks, variables and a deadlock, which belong to no one node.
fn network_sections(live: &Live, style: Style) -> Vec<String> {
    let (words, engine, mut sections) = (Wording::of(live), live.engine(), Vec::new());
    let mut forked = Vec::new();
    rows(
        engine.people(|node, _| node.is_none()).iter().map(|person| person_row(person, live)),
        5,
        &mut forked,
    );
    sections.extend((!forked.is_empty()).then(|| section(style.bold("forked") + ":", &forked)));
    let variables = live.model().variables.iter().map(|variable| {
        format!("{} = {}", variable.name, rounded(engine.variables()[variable.slot as usize], 6))
    });
    let variables = variables.collect::<Vec<_>>().join(", ");
    sections.extend(
        (!variables.is_empty())
            .then(|| wrap(&format!("{}: {variables}", style.bold("variables")), 2)),
    );
    sections.extend(engine.deadlock().map(|(time, cycle)| {
        let names: Vec<String> =
            cycle.iter().take(20).map(|&place| words.place(place).to_owned()).collect();
        wrap(
            &format!(
                "{}: since {}, at {}",
                style.bold("deadlock"),
                words.moment(*time),
                listed(&names)
            ),
            2,
        )
    }));
    sections
}

pub(super) fn state(session: &mut Session, argument: &str) -> Done {
    let chosen = (!argument.is_empty()).then(|| places(session, argument)).transpose()?;
    let (live, style) = (&*session.live()?, console::style());
    let (words, model, engine) = (Wording::of(live), live.model(), live.engine());
    let all = chosen.clone().unwrap_or_else(|| (0..model.nodes + model.pools).collect());
    let is_in_use =
        |&place: &u32| [Level::Count, Level::Busy].iter().any(|&l| level(live, place, l) > 0.0);
    let shown = all.iter().copied().filter(|place| all.len() <= MOST_PLACES || is_in_use(place));
    let shown: Vec<u32> = shown.take(MOST_PLACES).collect();
    let people = engine.people(|node, _| node.is_some_and(|node| shown.contains(&node)));
    let most = if all.len() == 1 && chosen.is_some() { 50 } else { 5 };
    let inside = level(live, model.system(), Level::Count) as u64;
    let mut sections = vec![wrap(
        &format!("At {}. Inside: {}.", whereabouts(live), plural(inside, "customer")),
        0,
    )];
    sections.extend(shown.iter().map(|&place| place_section(live, place, &people, most, style)));
    if shown.len() < all.len() {
        let in_use = all.iter().filter(|place| is_in_use(place)).count() - shown.len();
        sections.push(format!(
            "{} not shown, {in_use} of them in use",
            plural((all.len() - shown.len()) as u64, "other")
        ));
    }
    sections.extend(chosen.is_none().then(|| network_sections(live, style)).into_iter().flatten());
    if engine.finish().is_none() {
        let is_wanted = |place: u32| chosen.as_ref().is_none_or(|chosen| chosen.contains(&place));
        let end = model.plan.until + model.plan.cooldown;
        let coming = engine.coming().filter(|coming| is_wanted(coming.place) && coming.time < end);
        let lines = coming
            .take(MOST_COMING)
            .map(|coming| format!("\n{}{}", words.stamp(coming.time, style), words.coming(coming)));
        let lines = Some(lines.collect::<String>()).filter(|lines| !lines.is_empty());
        sections.push(style.bold("next") + ":" + &lines.unwrap_or(" nothing is due".to_owned()));
    }
    print(&sections.join("\n"));
    Ok(true)
}
