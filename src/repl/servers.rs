//! `:servers`: each server that a place has had so far.

use super::live::Live;
use super::scene::{level, places};
use super::session::{Session, print, say};
use super::wording::Wording;
use crate::cli::{Done, console};
use crate::engine::Stint;
use crate::model::{Field, Level, short};
use crate::report::grid::{Grid, wrap};

const MOST_STINTS: usize = 40;

fn stint_row(name: String, stints: &[Stint], live: &Live) -> Vec<String> {
    let words = Wording::of(live);
    let total = |part: &dyn Fn(&Stint) -> f64| stints.iter().map(part).sum::<f64>();
    let (busy, there) = (
        total(&|stint| stint.busy_time),
        total(&|stint| stint.to.unwrap_or(live.now()) - stint.from),
    );
    let (from, to) = match stints {
        [stint] => {
            (words.number(stint.from), stint.to.map_or("now".to_owned(), |to| words.number(to)))
        }
        _ => Default::default(),
    };
    let utilisation = if there > 0.0 {
        format!("{:.3}", busy / there)
    } else {
        crate::report::figures::ABSENT.to_owned()
    };
    vec![
        name,
        from,
        to,
        words.number(busy),
        utilisation,
        words.number(total(&|stint| stint.overtime)),
    ]
}

pub(super) fn servers(session: &mut Session, argument: &str) -> Done {
    let places = places(session, argument)?;
    let live = &*session.live()?;
    let (words, engine) = (Wording::of(live), live.with_history()?);
    if places.iter().any(|&place| !live.model().spec_of(place).has_server_ids()) {
        let busy: f64 =
            places.iter().map(|&place| engine.field(place, None, Field::BusyTime)).sum();
        let text = format!(
            "The servers of {argument} are not told apart, as with `inf`, `slots` and `sharing`. Together they have been busy for {}.",
            words.length(busy)
        );
        print(&wrap(&text, 0));
        return Ok(true);
    }
    let stints: Vec<Stint> = places.iter().flat_map(|&place| engine.stints(place)).collect();
    let mut grid = Grid::new(["server", "from", "to", "busy time", "utilisation", "overtime"]);
    for stint in &stints[stints.len().saturating_sub(MOST_STINTS)..] {
        let member = if places.len() > 1 { words.place(stint.place) } else { "" };
        grid.rows.push(stint_row(
            format!("{member} {}", stint.id).trim().to_owned(),
            &[*stint],
            live,
        ));
    }
    let on_duty: f64 = places.iter().map(|&place| level(live, place, Level::Present)).sum();
    let unlisted = on_duty - stints.iter().filter(|stint| stint.to.is_none()).count() as f64;
    grid.rows.extend(
        (stints.len() > 1 && unlisted <= 0.0).then(|| stint_row("all".to_owned(), &stints, live)),
    );
    print(&if stints.is_empty() {
        format!("No server has worked at {argument} yet.")
    } else {
        grid.render(console::style())
    });
    if stints.len() > MOST_STINTS {
        say(&format!("These are the last {MOST_STINTS} of {} shifts.", stints.len()));
    }
    if unlisted > 0.0 {
        say(&format!("Another {} are on duty, and have yet to work.", short(unlisted)));
    }
    Ok(true)
}
