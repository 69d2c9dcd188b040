//! `:help`, from the tables of commands, settings and functions, and a few topics of its own.

use super::COMMANDS;
use super::session::{Session, print};
use crate::cli::{Done, console};
use crate::compile::functions::{FUNCTIONS, Function};
use crate::compile::settings::{SETTINGS, Setting, state_fields};
use crate::diagnostic::{Diagnostic, nearest};
use crate::model::{Column, Metric, PlaceKind};
use crate::report::grid::{Style, wrap};

/// Words of the language that stand in no other table: their names, an example, and what they mean.
const WORDS: &[(&[&str], &str, &str)] = &[
    (
        &["param"],
        "param nurses = 3",
        "A number, truth value or string that `:set` and `:sweep` can change.",
    ),
    (&["let"], "let rates = [2, 14, 5]", "A constant of any type."),
    (
        &["network"],
        "network shop { node till { arrival_rate = 1, service = 0.5 } }",
        "The nodes, sources and pools. At the prompt they may be typed without it, and typing it replaces them all.",
    ),
    (
        &["node"],
        "node desk { arrival_rate = 1, service = exponential(mean: 0.8) }",
        "A queue with its servers; `node lane[4]` is four alike. `:help settings` lists what it takes.",
    ),
    (
        &["source"],
        "source door { arrival_rate = 2, next = desk }",
        "Arrivals that are handed straight on, with no service and no records.",
    ),
    (
        &["pool"],
        "pool porters { servers = 3 }",
        "Servers that nodes share, through `uses` and `holds`.",
    ),
    (
        &["class"],
        "class urgent { priority = -1 }",
        "A kind of customer. `SETTING for CLASS = …` changes a setting for that kind.",
    ),
    (
        &["distribution"],
        "distribution visit { 2 + exponential(mean: 5) }",
        "An expression with a name, drawn afresh at each mention. It may take arguments, and begin with `let` lines.",
    ),
    (
        &["route"],
        "route twice { [desk, desk] }",
        "A list of nodes with a name, evaluated as a customer enters.",
    ),
    (
        &["schedule"],
        "schedule rota { until 8 => 1, until 18 => 3, until 24 => 2 }",
        "A value that steps with the clock, and repeats unless it ends in `else =>`. It may also have `values` with `each` or `ends`, `period` and `offset`.",
    ),
    (
        &["attribute"],
        "attribute size = uniform(1, 5)",
        "A number drawn as a customer enters. It is read as `customer.size`, and is a column of the records.",
    ),
    (&["var"], "var level = 0", "A number that the model changes, in `on` and `every` blocks."),
    (
        &["on"],
        "node till { service = 1, on finish { level = level + 1 } }",
        "Assignments that a node makes `on arrival`, `on start`, `on finish` or `on renege`.",
    ),
    (&["every"], "every 5 { level = 0 }", "Assignments to variables, made at even gaps."),
    (
        &["run"],
        "run { until = 1000, warmup = 50, replications = 20 }",
        "The experiment. Typing it replaces the whole block, and `:set` changes one setting.",
    ),
    (
        &["track"],
        "track present = system.count",
        "Follows the state, and reports the share of the time spent at each value.",
    ),
    (
        &["measure"],
        "measure prompt = share of waiting_time < 2",
        "A result of one's own, made from results, parameters and aggregates.",
    ),
    (
        &["expect"],
        "expect system.sojourn_time.mean < 10",
        "A claim that passes if its whole interval is on that side. Equality takes a band: `expect A == B within D`.",
    ),
    (
        &["use"],
        "use \"common.qsim\"",
        "The declarations of another file, found from the model's folder.",
    ),
    (&["if", "then", "else"], "if t < 10 then 1 else 2", "One of two values."),
    (
        &["when"],
        "when { t < 8 => 1, t < 18 => 3, else => 2 }",
        "The value of the first condition that holds. `else` is required.",
    ),
    (
        &["random"],
        "random { 0.3 => 1, 0.5 => 2, else => 3 }",
        "One arm by chance. Without `else`, the probabilities add up to 1.",
    ),
    (
        &["aggregates", "of", "where", "over", "mean", "sd", "share", "count"],
        "p95 of waiting_time where record_type == \"service\"",
        "`STAT of EXPR where CONDITION`, over the window's records, or `over customers`. STAT is `mean`, `sd`, `min`, `max`, `sum`, `share` or a quantile such as `p95`; `count of records` counts. `:help columns` lists what they can read.",
    ),
];

const LISTS: [&str; 6] = ["declarations", "settings", "functions", "fields", "columns", "keys"];

const KEYS: &str = "Tab completes commands, names, fields and paths. Up and Down go through the history, and Ctrl-R searches it. An open bracket goes on to the next line. Ctrl-C drops what is being typed, or stops a run and keeps the model. Ctrl-D leaves.";

/// All that can follow `:help`.
pub(super) fn topics() -> impl Iterator<Item = &'static str> {
    let words = WORDS.iter().flat_map(|word| word.0).copied();
    (COMMANDS.iter().map(|command| command.name))
        .chain(SETTINGS.iter().map(|setting| setting.name))
        .chain(FUNCTIONS.iter().map(|function| function.name))
        .chain(words)
        .chain(LISTS)
}

fn paragraph(text: &str) -> String {
    wrap(&format!("  {text}"), 2)
}

fn entry(heading: &str, text: &str, example: &str, style: Style) -> String {
    format!("{}\n{}\n  Example: {example}", style.bold(heading), paragraph(text))
}

fn setting_entry(setting: &Setting, style: Style) -> String {
    let blocks: Vec<&str> = setting.blocks.iter().map(|block| block.keyword()).collect();
    let home = if blocks.is_empty() {
        "at the top".to_owned()
    } else {
        format!("in a {}", blocks.join(" or a "))
    };
    let mut text = setting.help.to_owned();
    match setting.default {
        "" => {}
        "required" => text += " It is required.",
        default => text += &format!(" Default: {default}."),
    }
    text += &format!(" It may read {}.", setting.reads.describe());
    text += if setting.takes_class { " It takes `for CLASS`." } else { "" };
    entry(
        &format!("{}, a setting {home}", setting.name),
        &text,
        &format!("{} = {}", setting.name, setting.example),
        style,
    )
}

fn function_entry(function: &Function, style: Style) -> String {
    let limits = if function.is_continuous() { " `above:` and `below:` truncate it." } else { "" };
    let heading = function.signatures().collect::<Vec<_>>().join("\n");
    entry(&heading, &format!("{}{limits}", function.help), function.example, style)
}

fn overview(style: Style) -> String {
    let width = COMMANDS.iter().map(|command| command.usage().chars().count()).max().unwrap_or(0);
    let commands = COMMANDS.iter().map(|command| {
        let summary = command.help.split(". ").next().unwrap_or_default().trim_end_matches('.');
        format!("{}  {summary}", style.bold(&format!("{:width$}", command.usage())))
    });
    let opening = "Type a declaration to add it to the model, or to replace the one of its name. Type an expression, such as `desk.queue` or `max of waiting_time`, to put it to the live simulation, which is replication 1.";
    let closing = format!(
        "`:help NAME` explains any command, declaration, setting or function, with an example. There are also lists: {}.",
        LISTS.join(", ")
    );
    format!(
        "{}\n\n{}\n\n{}",
        wrap(opening, 0),
        commands.collect::<Vec<_>>().join("\n"),
        wrap(&closing, 0)
    )
}

/// The headings of one of [`LISTS`], each with its names.
fn list(topic: &str) -> Vec<(String, Vec<String>)> {
    fn group<S: ToString>(heading: &str, names: impl Iterator<Item = S>) -> (String, Vec<String>) {
        (heading.to_owned(), names.map(|name| name.to_string()).collect())
    }
    use crate::syntax::tree::BlockKind::{Class, Network, Node, Pool, Run, Source};
    let places =
        [("a node", PlaceKind::Node), ("a pool", PlaceKind::Pool), ("`system`", PlaceKind::System)];
    match topic {
        "declarations" => {
            vec![group("Declarations", crate::syntax::KEYWORDS.iter().chain(&["time_unit"]))]
        }
        "settings" => Vec::from([Node, Source, Pool, Class, Network, Run].map(|block| {
            let settings = SETTINGS.iter().filter(|setting| setting.blocks.contains(&block));
            group(&format!("In a {}", block.keyword()), settings.map(|setting| setting.name))
        })),
        "functions" => Vec::from([("Draws", true), ("Others", false)].map(|(heading, draws)| {
            group(
                heading,
                FUNCTIONS
                    .iter()
                    .filter(|function| function.draws() == draws)
                    .map(|function| function.name),
            )
        })),
        "fields" => places
            .iter()
            .flat_map(|(name, kind)| {
                [
                    group(
                        &format!("The state of {name}, after a dot"),
                        state_fields(kind, false).iter().map(|field| field.0),
                    ),
                    group(
                        &format!("The results of {name}, over the window"),
                        Metric::known(kind, false).iter(),
                    ),
                ]
            })
            .collect(),
        "columns" => Vec::from([("A visit's record", false), ("With `over customers`", true)].map(
            |(heading, of_customers)| {
                group(
                    heading,
                    Column::ALL
                        .iter()
                        .filter(|column| column.is_of(of_customers))
                        .map(|column| column.name()),
                )
            },
        )),
        "keys" => vec![group("Keys", [KEYS].iter())],
        _ => Vec::new(),
    }
}

pub(super) fn help(_: &mut Session, topic: &str) -> Done {
    let (style, name) = (console::style(), topic.trim_start_matches(':').trim_end_matches("()"));
    let commands = COMMANDS.iter().filter(|command| command.name == name);
    let mut entries: Vec<String> =
        commands.map(|c| entry(&c.usage(), c.help, c.example, style)).collect();
    if !topic.starts_with(':') {
        let words = WORDS.iter().filter(|word| word.0.contains(&name));
        entries.extend(words.map(|(names, example, text)| entry(names[0], text, example, style)));
        entries.extend(SETTINGS.iter().filter(|s| s.name == name).map(|s| setting_entry(s, style)));
        entries
            .extend(FUNCTIONS.iter().filter(|f| f.name == name).map(|f| function_entry(f, style)));
        let is_part = |known: &str| known.split('.').any(|part| part == name);
        let holds_name = |list_name: &&&str| {
            list(list_name).iter().flat_map(|group| &group.1).any(|known| is_part(known))
        };
        // A field or a column has no entry of its own, so it gets the lists that it stands in.
        let lists: Vec<&str> = if entries.is_empty() {
            ["fields", "columns"].iter().filter(holds_name).copied().collect()
        } else {
            Vec::new()
        };
        let groups = lists
            .into_iter()
            .flat_map(list)
            .filter(|group| group.1.iter().any(|known| is_part(known)));
        for (heading, names) in list(name).into_iter().chain(groups) {
            entries.push(format!("{}\n{}", style.bold(&heading), paragraph(&names.join(", "))));
        }
    }
    if matches!(topic, "" | "commands") {
        entries.push(overview(style));
    } else if entries.is_empty() {
        let help = nearest(name, topics()).map_or("`:help` lists the topics".to_owned(), |near| {
            format!("did you mean `:help {near}`?")
        });
        return Err(Diagnostic::error(format!("there is no help on `{topic}`")).help(help).into());
    }
    print(&entries.join("\n\n"));
    Ok(true)
}
