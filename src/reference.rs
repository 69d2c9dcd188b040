//! Holds `docs/reference.md` to the tables that the checker and the REPL use.
//!
//! `QSIM_BLESS=1 cargo test --lib reference` writes the page.

use crate::compile::functions::FUNCTIONS;
use crate::compile::pairs::REFUSED;
use crate::compile::settings::SETTINGS;
use crate::model::{Column, Metric, PlaceKind};
use crate::repl::COMMANDS;
use crate::syntax::tree::BlockKind;
use clap::CommandFactory;

fn table<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let line = |cells: [String; N]| {
        format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "))
    };
    let head = [header.map(str::to_owned), header.map(|_| "---".to_owned())];
    head.into_iter().chain(rows).map(line).collect()
}

fn code(text: &str) -> String {
    if text.is_empty() || text.contains(['`', '\'']) {
        text.to_owned()
    } else {
        format!("`{text}`")
    }
}

fn list(names: impl IntoIterator<Item = impl ToString>) -> String {
    names.into_iter().map(|name| code(&name.to_string())).collect::<Vec<_>>().join(", ")
}

fn settings(block: BlockKind) -> String {
    let rows =
        SETTINGS.iter().filter(|setting| setting.blocks.first() == Some(&block)).map(|setting| {
            let marks = [
                (setting.takes_class, "class"),
                (setting.blocks.contains(&BlockKind::Source), "source"),
                (setting.blocks.contains(&BlockKind::Pool), "pool"),
            ];
            let marks: Vec<&str> = marks.iter().filter(|mark| mark.0).map(|mark| mark.1).collect();
            let example = code(&format!("{} = {}", setting.name, setting.example));
            [example, code(setting.default), setting.help.to_owned(), marks.join(", ")]
        });
    table(["setting", "default", "meaning", "also for"], rows)
}

fn functions(draws: bool) -> String {
    let rows = FUNCTIONS.iter().filter(|function| function.draws() == draws);
    let rows = rows.map(|function| {
        [list(function.signatures()), function.help.to_owned(), code(function.example)]
    });
    table(["function", "meaning", "example"], rows)
}

fn results() -> String {
    let scopes = [
        ("`NODE.`", PlaceKind::Node, false),
        ("`NODE.CLASS.`", PlaceKind::Node, true),
        ("`POOL.`", PlaceKind::Pool, false),
        ("`system.`", PlaceKind::System, false),
        ("`system.CLASS.`", PlaceKind::System, true),
    ];
    let rows = scopes.map(|(prefix, kind, for_class)| {
        let listed = Metric::listed(&kind, for_class);
        let others =
            Metric::known(&kind, for_class).into_iter().filter(|metric| !listed.contains(metric));
        [prefix.to_owned(), list(listed), list(others)]
    });
    table(["after", "always reported", "also open to a measure"], rows)
}

fn commands() -> String {
    let program = crate::cli::arguments::Arguments::command();
    let rows = program.get_subcommands().map(|command| {
        let flags =
            command.get_arguments().filter_map(|flag| Some(format!("--{}", flag.get_long()?)));
        let about = command.get_about().map_or(String::new(), |about| format!("{about}."));
        [code(&format!("qsim {}", command.get_name())), about, list(flags)]
    });
    table(["command", "does", "flags"], rows)
}

fn page() -> String {
    let columns = |customers: bool| {
        list(
            Column::ALL.iter().filter(|column| column.is_of(customers)).map(|column| column.name()),
        )
    };
    let prompts = COMMANDS.iter().map(|command| [code(&command.usage()), command.help.to_owned()]);
    let refused =
        REFUSED.iter().map(|(first, second, why)| [code(first), code(second), why.to_string()]);
    format!(
        "# Reference

<!-- Written by src/reference.rs from the tables that qsim itself uses. Edit those, not this page. -->

Every setting, function, result and command. [The language](language.md) gives the rules that join them.

## Settings of a node

The last column says whether a setting can be given `for` a class, and whether a source or a pool takes it.

{}
## Settings of the network

{}
## Settings of a class

{}
## Settings of the run

{}
## Draws

An argument that ends in `:` must be named, and one with `?` may be left out. Continuous draws also take
`above:` and `below:`, which truncate them.

{}
## Other functions

{}
## Results

[What the numbers mean](statistics.md) defines them.

{}
## Columns

Of a visit: {}. Attributes follow, and `pool` is there only in a model with pools.

Of a customer, in `… over customers`: {}, and the attributes.

## Settings that cannot go together

All other combinations work.

{}
## Commands

`qsim COMMAND --help` explains each flag, and [Output](output.md) the formats.

{}
## Commands of the REPL

{}",
        settings(BlockKind::Node),
        settings(BlockKind::Network),
        settings(BlockKind::Class),
        settings(BlockKind::Run),
        functions(true),
        functions(false),
        results(),
        columns(false),
        columns(true),
        table(["this", "with", "why not"], refused),
        commands(),
        table(["command", "does"], prompts),
    )
}

#[test]
fn the_page_is_what_the_tables_say() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference.md");
    if std::env::var_os("QSIM_BLESS").is_some() {
        std::fs::write(path, page()).unwrap();
    }
    let stored = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(stored == page(), "run `QSIM_BLESS=1 cargo test --lib reference`");
}
