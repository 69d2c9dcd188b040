//! `qsim test`: every model that has an `expect`, run and judged.

use super::{Done, arguments, console, files};
use crate::compile::{Program, compile};
use crate::diagnostic::{Diagnostic, Failure};
use crate::experiment::{self, Results, Verdict};
use crate::report::{self, Format};
use crate::syntax::tree::ItemKind;

/// `None` for a file with nothing to test.
fn results(program: Program, running: &arguments::Running) -> Result<Option<Results>, Failure> {
    if !program.items.iter().any(|item| matches!(item.kind, ItemKind::Expect { .. })) {
        return Ok(None);
    }
    let (model, control) = (compile(&program, &running.changes.overrides())?, running.control());
    console::attend(&control, || experiment::run(model, &control, None)).map(Some)
}

pub(super) fn test(test: &arguments::Test) -> Done {
    let (style, format) = (console::style(), test.running.format);
    let (mut counts, mut errors, mut rows) = ([0; 3], 0, Vec::new());
    for (path, program) in files::programs_in(&test.files)? {
        let name = files::shown(&path).display().to_string();
        match program.and_then(|program| results(program, &test.running)) {
            Ok(None) => {}
            Ok(Some(results)) => {
                console::warn(results.warnings(), &results.model.sources);
                results
                    .judgements
                    .iter()
                    .for_each(|judgement| counts[judgement.verdict as usize] += 1);
                if format == Format::Table {
                    console::print(&format!(
                        "{}\n{}\n\n",
                        style.bold(&report::figures::harmless(&name)),
                        report::verdicts(&results, style)
                    ));
                }
                let texts = results
                    .model
                    .outputs
                    .expectations
                    .iter()
                    .map(|expectation| expectation.text.clone());
                rows.extend(
                    texts.zip(&results.judgements).map(|(text, judgement)| {
                        [name.clone(), text, judgement.verdict.to_string()]
                    }),
                );
            }
            Err(failure) => {
                console::report(&failure);
                rows.push([name, failure.sentence(), "error".to_owned()]);
                errors += 1;
            }
        }
    }
    if rows.is_empty() {
        return Err(Diagnostic::error("no model here has an `expect`")
            .help("add one, such as `expect desk.waiting_time.mean < 5`")
            .into());
    }
    let [passed, undecided, failed] =
        [Verdict::Pass, Verdict::Undecided, Verdict::Fail].map(|verdict| counts[verdict as usize]);
    let broken = if errors > 0 { format!(", {errors} with errors") } else { String::new() };
    console::print(&report::tests(&rows, format).unwrap_or_else(|| {
        format!("{passed} passed, {failed} failed, {undecided} undecided{broken}\n")
    }));
    Ok(undecided + failed + errors == 0)
}
