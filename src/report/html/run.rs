//! The page of one run.

use super::blocks::{Section, left_out, table};
use super::strain::Strain;
use super::{Contents, Recipe, answer, history, network, profile, tracks, watch};
use crate::diagnostic::Failure;
use crate::experiment::{Control, Results};
use crate::model::PlaceKind;
use crate::report::run;
use maud::html;

const MOST_TABULATED: usize = 100;

fn tables(results: &Results, strain: &Strain) -> Section {
    let mut stations = strain.top(MOST_TABULATED);
    stations.retain(|&place| results.model.place(place).kind != PlaceKind::Pool);
    let body = html! {
        p.note { (run::key(results)) " Waits are those of the customers who were served." }
        @for grid in run::places(results, &stations) { (table(&grid)) }
        (left_out(stations.len(), results.model.stations().len(), "nodes, the hardest worked"))
        (table(&run::system(results)))
        p.note { "In a mean replication, " (run::balance(results)) "." }
    };
    Section { id: "numbers", title: "The numbers", body }
}

pub(super) fn contents<'a>(
    results: &'a Results,
    recipe: &Recipe,
    control: &Control,
) -> Result<Contents<'a>, Failure> {
    let strain = Strain::of(results);
    let survey = watch(results, &strain, control)?;
    let diagram = network::diagram(results, &strain, &survey);
    let sections = vec![
        Some(answer::section(results, &strain)),
        Some(Section { id: "network", title: "The network", body: diagram }),
        profile::section(&[("", results)], &strain),
        history::waits(results, &strain, &survey),
        history::levels(results, &strain, &survey),
        tracks::section(results),
        Some(tables(results, &strain)),
        Some(recipe.section(&[("", &results.model.sources)], Some(&results.model))),
    ];
    let (heading, model) = (run::heading(results), Some(&*results.model));
    Ok(Contents { kind: "Simulation report", heading, model, sections })
}
