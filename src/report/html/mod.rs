//! Findings in, one page of HTML out, which needs no other file, no network and no script.
//!
//! The page gives the answer first, then pictures, and last what is needed to repeat it. Users'
//! text goes in only through maud, which escapes it. Every part has a limit on its size, and says
//! so when it leaves something out.
//!
//! `run`, `sweep` and `comparison` choose the sections, which are made of `blocks`. `chart` and
//! `axis` draw plots. `network` draws the `scene` of the diagram where `layout` puts it, and
//! `strain` says which places are worth a picture.

mod answer;
mod axis;
mod blocks;
mod chart;
mod comparison;
mod curves;
mod history;
mod layout;
mod network;
mod profile;
mod rates;
mod recipe;
mod run;
mod scene;
mod strain;
mod sweep;
mod targets;
mod tracks;

use crate::diagnostic::Failure;
use crate::experiment::{Control, Findings, Results, Survey, survey};
use crate::model::Model;
use blocks::Section;
use maud::{DOCTYPE, PreEscaped, html};
use strain::Strain;

pub(crate) use recipe::Recipe;

const MOST_QUESTION: usize = 600;

/// What a kind of findings puts on the page.
struct Contents<'a> {
    kind: &'static str,
    /// As the table begins: `clinic: 20 replications of 4 weeks, seed 0`.
    heading: String,
    model: Option<&'a Model>,
    sections: Vec<Option<Section>>,
}

/// Runs replications again, for the pictures that need it.
fn watch(results: &Results, strain: &Strain, control: &Control) -> Result<Survey, Failure> {
    let survey = survey(results, strain.top(network::MOST_PLACES), control);
    survey.map_err(|fault| Failure::new(fault, &results.model.sources))
}

/// Which replications the flows and the waits come from.
fn watched(survey: &Survey, results: &Results) -> String {
    match survey.replications {
        1 => "replication 1 alone".to_owned(),
        all if all == results.replications => format!("all {all} replications"),
        some => format!("the first {some} replications"),
    }
}

/// The first paragraph of the comment that a model opens with, which as a rule says what it is for.
fn question(model: &Model) -> Option<String> {
    let lines = model.sources.get(0)?.text.trim_start().lines();
    let words = lines.map_while(|line| line.strip_prefix("# ").filter(|rest| !rest.is_empty()));
    let text = words.collect::<Vec<_>>().join(" ");
    (!text.is_empty()).then(|| blocks::clipped(&text, MOST_QUESTION))
}

pub(crate) fn render(
    findings: &Findings,
    recipe: &Recipe,
    control: &Control,
) -> Result<String, Failure> {
    let Contents { kind, heading, model, sections } = match findings {
        Findings::Run(results) => run::contents(results, recipe, control)?,
        Findings::Sweep(found) => sweep::contents(found, recipe, control)?,
        Findings::Comparison(found) => comparison::contents(found, recipe, control)?,
    };
    let (name, facts) = heading.split_once(": ").unwrap_or((&heading, ""));
    let sections: Vec<Section> = sections.into_iter().flatten().collect();
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy"
                    content="default-src 'none'; style-src 'unsafe-inline'";
                title { (name) " – " (kind) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                header {
                    p.kind { (kind) }
                    h1 { (name) }
                    @if let Some(question) = model.and_then(question) {
                        p.question { (blocks::prose(&question)) }
                    }
                    p.note { (facts) }
                    nav {
                        @for section in &sections { a href={ "#" (section.id) } { (section.title) } }
                    }
                }
                main { @for section in &sections { (section) "\n" } }
            }
        }
    };
    // HTML has no way to write most control characters, so they are spelt out.
    let mut text = String::new();
    for letter in page.0.chars().chain(['\n']) {
        if letter.is_control() && !matches!(letter, '\n' | '\t' | '\r') {
            text.extend(letter.escape_default());
        } else {
            text.push(letter);
        }
    }
    Ok(text)
}
