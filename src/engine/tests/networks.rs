//! Generated networks, with every feature meeting every other.
//!
//! `QSIM_SEEDS=FIRST..LAST cargo test --lib generated` tries other networks, for a longer hunt.

use super::{generate, model};
use crate::engine::customers::Phase;
use crate::engine::{Engine, Options};
use crate::model::{Column, Ending, Fate, Level, Metric, Model, Quantity, Scope, Stat};
use std::collections::BTreeSet;

const OBSERVED: Options =
    Options { keep_records: true, observe: true, max_population: 400, large_from: u32::MAX };

fn bits(values: &[f64]) -> Vec<u64> {
    values
        .iter()
        .map(|value| if value.is_nan() { 0 } else { (value + 0.0).to_bits() + 1 })
        .collect()
}

/// The window's records, and every result.
fn everything(engine: &Engine) -> [Vec<f64>; 2] {
    let (model, books, incomplete) =
        (engine.model, engine.books().unwrap(), engine.incomplete_records());
    let rows =
        engine.records().chunks(model.row_width()).chain(incomplete.chunks(model.row_width()));
    let records = rows
        .filter(|row| engine.is_in_window(row[Column::ArrivalDate as usize]))
        .flatten()
        .copied();
    let mut results = Vec::new();
    for slice in [None].into_iter().chain((0..books.slices()).map(Some)) {
        results.extend(
            model.standard_results().map(|(scope, metric)| books.result(scope, metric, slice)),
        );
        results.extend(model.outputs.inputs.iter().map(|&input| books.input(input, slice)));
    }
    [records.collect(), results]
}

fn check_records(engine: &Engine) -> Result<(), String> {
    let (model, incomplete) = (engine.model, engine.incomplete_records());
    let (from, to) = (model.plan.warmup, model.plan.until);
    let mut time_at = vec![0.0; model.nodes as usize];
    for row in
        engine.records().chunks(model.row_width()).chain(incomplete.chunks(model.row_width()))
    {
        let cell = |column: Column| row[column as usize];
        let parts = [
            Column::WaitingTime,
            Column::ServiceTime,
            Column::TimeInterrupted,
            Column::TimeBlocked,
        ]
        .map(cell);
        let (sum, sojourn) =
            (parts.iter().filter(|part| !part.is_nan()).sum::<f64>(), cell(Column::SojournTime));
        let is_complete = cell(Column::RecordType) != f64::from(Ending::Incomplete as u8);
        let adds_up = (sum - sojourn).abs() < 1e-9
            && sojourn == cell(Column::ExitDate) - cell(Column::ArrivalDate);
        if parts.iter().any(|&part| part < 0.0) || is_complete && !adds_up {
            return Err(format!("the times of {row:?} do not add up"));
        }
        time_at[cell(Column::Node) as usize] +=
            (cell(Column::ExitDate).min(to) - cell(Column::ArrivalDate).max(from)).max(0.0);
    }
    let books = engine.books().unwrap();
    for (node, time) in (0..).zip(time_at) {
        let result = |metric| books.result(Scope { place: node, class: None }, metric, None);
        let area = result(Metric::Level(Level::Count, Stat::Mean)) * (to - from);
        let sliced: f64 = (0..books.slices())
            .map(|slice| {
                books.result(Scope { place: node, class: None }, Metric::Arrived, Some(slice))
            })
            .sum();
        if (area - time).abs() > 1e-7 || books.slices() > 0 && sliced != result(Metric::Arrived) {
            return Err(format!(
                "node {node} has an area of {area} for {time} in records, or slices that miss visits"
            ));
        }
    }
    Ok(())
}

/// The network's results against the rows of its customers.
fn check_journeys(engine: &Engine) -> Result<(), String> {
    let (model, books) = (engine.model, engine.books().unwrap());
    for class in [None].into_iter().chain((0..model.classes.len() as u16).map(Some)) {
        let is_counted = |row: &&[f64]| {
            engine.is_in_window(row[Column::EntryDate as usize])
                && row[Column::Outcome as usize] == f64::from(Fate::Completed as u8)
                && class.is_none_or(|class| row[Column::Class as usize] == f64::from(class))
        };
        let rows = engine.log.journeys.chunks(model.row_width()).filter(is_counted);
        let (count, total) = rows.fold((0.0, 0.0), |(count, total), row| {
            (count + 1.0, total + row[Column::SojournTime as usize])
        });
        let result = |metric| books.result(Scope { place: model.system(), class }, metric, None);
        let mean = result(Metric::Time(Quantity::Sojourn, Stat::Mean));
        if result(Metric::Completed) != count || count > 0.0 && (mean - total / count).abs() > 1e-9
        {
            return Err(format!(
                "{count} of {class:?} took {total}, and the results say otherwise"
            ));
        }
    }
    Ok(())
}

/// Steps through a run with an audit after each event. Returns `None` if its crowd grew too large.
fn stepped(model: &Model) -> Result<Option<Engine<'_>>, String> {
    let mut engine = Engine::new(model, 1, OBSERVED);
    let mut stuck: Vec<(u32, u64, u32)> = Vec::new();
    while engine.finish().is_none() {
        // Stopping between events, and looking, must change nothing.
        let pause =
            if engine.events().is_multiple_of(3) { engine.now() + 0.25 } else { f64::INFINITY };
        match engine.advance(pause, 1) {
            Err(fault) if fault.message.contains("would be inside at once") => return Ok(None),
            other => other.map_err(|fault| fault.sentence())?,
        }
        let context = |engine: &Engine, why: String| {
            format!("{why}, after event {} at {}", engine.events(), engine.now())
        };
        engine.audit().map_err(|why| context(&engine, why))?;
        if engine.events().is_multiple_of(50) {
            engine.books().map_err(|fault| fault.sentence())?;
        }
        // A deadlock that a change of shift makes is found by that change, which may be yet to come.
        let is_settled =
            engine.stations.iter().all(|station| station.crew.next_change != engine.now());
        if stuck.is_empty() && is_settled && model.features.waiting_rooms | model.features.holds {
            let deadlocked: Vec<u32> = engine
                .everyone()
                .collect::<Vec<_>>()
                .into_iter()
                .filter(|&c| engine.is_deadlocked(c))
                .collect();
            if deadlocked.is_empty() == engine.deadlock.found.is_some() {
                let ids: Vec<u64> = deadlocked.iter().map(|&c| engine.customers[c].id).collect();
                let found = &engine.deadlock.found;
                return Err(context(
                    &engine,
                    format!("{ids:?} are deadlocked, and {found:?} was found"),
                ));
            }
            stuck.extend(
                deadlocked.iter().map(|&c| (c, engine.customers[c].id, engine.customers[c].node)),
            );
        }
        let has_moved = |&(c, id, node): &(u32, u64, u32)| {
            let customer = engine.customers[c];
            (customer.id, customer.node) != (id, node)
                || matches!(customer.phase, Phase::Gone | Phase::Serving)
        };
        if stuck.iter().any(has_moved) {
            return Err(context(&engine, "a deadlocked customer moved".into()));
        }
    }
    Ok(Some(engine))
}

/// Runs to the end. If it stops after every so many events, it also runs as a large network does.
fn run(model: &Model, keep_records: bool, stride: u64) -> Result<Engine<'_>, String> {
    let large_from = if stride < u64::MAX { 0 } else { u32::MAX };
    let options = Options { keep_records, observe: false, large_from, ..OBSERVED };
    let mut engine = Engine::new(model, 1, options);
    while engine.finish().is_none() {
        let pause = if stride < u64::MAX { engine.now() + 0.75 } else { f64::INFINITY };
        engine.advance(pause, stride).map_err(|fault| fault.sentence())?;
    }
    Ok(engine)
}

/// Returns whether it had a plain node, one in a bare model, and a rostered one.
fn check(model: &Model) -> Result<[bool; 3], String> {
    let Some(general) = stepped(model)? else { return Ok([false; 3]) };
    check_records(&general)?;
    check_journeys(&general)?;
    let [records, results] = everything(&run(model, true, u64::MAX)?);
    // The short cuts leave out changes that undo each other, so an area may differ by rounding.
    let is_close = |(a, b): (&f64, &f64)| bits(&[*a]) == bits(&[*b]) || (a - b).abs() < 1e-11;
    let [general_records, general_results] = everything(&general);
    if bits(&records) != bits(&general_records)
        || results.len() != general_results.len()
        || !results.iter().zip(&general_results).all(is_close)
    {
        return Err("running with the short cuts differs from stepping without them".into());
    }
    let [stepped_records, stepped_results] = everything(&run(model, true, 2)?);
    if (bits(&records), bits(&results)) != (bits(&stepped_records), bits(&stepped_results)) {
        return Err(
            "stopping and going on, as a large network, differs from running straight through"
                .into(),
        );
    }
    if bits(&everything(&run(model, false, u64::MAX)?)[1]) != bits(&results) {
        return Err("keeping records changes the results".into());
    }
    let bare = Model { outputs: Default::default(), ..model.clone() };
    let (unmeasured, standard) = (run(&bare, false, u64::MAX)?, model.standard_results().count());
    if bits(&everything(&unmeasured)[1][..standard]) != bits(&results[..standard]) {
        return Err("measures and tracks change the other results".into());
    }
    let has_plain = unmeasured.stations.iter().any(|station| station.traits.is_plain);
    let has_rostered = unmeasured.stations.iter().any(|station| station.traits.is_rostered);
    Ok([has_plain, has_plain && unmeasured.is_bare(), has_rostered])
}

#[test]
fn generated_networks_keep_every_invariant() {
    let seeds = std::env::var("QSIM_SEEDS").unwrap_or("0..1500".into());
    let [first, last] =
        <[&str; 2]>::from(seeds.split_once("..").unwrap()).map(|end| end.parse::<u64>().unwrap());
    let (mut run, mut short_cuts, mut failures) = (0, [0; 3], Vec::new());
    let mut refusals = BTreeSet::new();
    for seed in first..last {
        let text = generate::network(seed);
        let checked = match model(&text) {
            Ok(model) => {
                std::panic::catch_unwind(|| check(&model)).unwrap_or(Err("a panic".into()))
            }
            Err(failure)
                if failure.diagnostics.iter().all(|error| {
                    ["cannot go with", "never has more than"]
                        .iter()
                        .any(|why| error.message.contains(why))
                }) =>
            {
                refusals.extend(failure.diagnostics.into_iter().map(|error| error.message));
                continue;
            }
            Err(failure) => Err(failure.sentence()),
        };
        run += 1;
        match checked {
            Ok(taken) => (0..3).for_each(|i| short_cuts[i] += u64::from(taken[i])),
            Err(why) => failures.push((text.len(), seed, why, text)),
        }
    }
    failures.sort();
    let count = failures.len();
    let mut kinds = BTreeSet::new();
    failures.retain(|failure| kinds.insert(failure.2.replace(char::is_numeric, "")));
    let shortest: Vec<String> = failures
        .iter()
        .take(4)
        .map(|(_, seed, why, text)| format!("seed {seed}: {why}\n{text}"))
        .collect();
    assert!(failures.is_empty(), "{count} of {run} failed, among them:\n{}", shortest.join("\n"));
    let counts = format!("{run} networks ran; plain, bare and rostered: {short_cuts:?}");
    println!("{counts}; {} pairs were refused by name", refusals.len());
    assert!(run * 2 > last - first && short_cuts.iter().all(|count| count * 20 > run), "{counts}");
}

/// Reading `t` keeps an expression from being worked out ahead.
#[test]
fn what_is_worked_out_ahead_is_what_the_evaluator_gives() {
    let records = |extra: &str| {
        let text = format!(
            "class a\nclass b
             network n {{
               node x {{
                 arrival_rate = 1.3, class = pick([a, b]), become = pick([a, b])
                 service = lognormal(mean: max(1 - 0.01 * here.queue, 0.5){extra}, sd: 0.4)
                 next = if (customer.class == a){extra} > 0 then y else exit
               }}
               node y {{ service = gamma(shape: 2 - (customer.class == b){extra}, scale: 0.3) }}
             }}
             run {{ until = 900 }}"
        );
        let model = model(&text).unwrap();
        let [records, _] = everything(&run(&model, true, u64::MAX).unwrap());
        let found =
            records.chunks(model.row_width()).map(|row| row[Column::SizeAtArrival as usize]);
        assert!(found.fold(0.0, f64::max) > 35.0, "the queue never outgrew the table");
        bits(&records)
    };
    assert_eq!(records(""), records(" + 0 * t"));
}
