//! `qsim check`: errors, warnings and loads, without a run.

use super::{Done, arguments, console, files};
use crate::compile::compile;
use crate::report;

pub(super) fn check(check: &arguments::Check) -> Done {
    let (paths, overrides, style) =
        (files::programs_in(&check.files)?, check.changes.overrides(), console::style());
    let mut is_sound = true;
    for (place, (path, program)) in paths.into_iter().enumerate() {
        match program.and_then(|program| compile(&program, &overrides)) {
            Ok(model) => {
                console::warn(&model.warnings, &model.sources);
                let found = match model.warnings.len() {
                    0 => "no errors or warnings".to_owned(),
                    1 => "1 warning".to_owned(),
                    count => format!("{count} warnings"),
                };
                let gap = if place > 0 { "\n" } else { "" };
                console::print(&format!(
                    "{gap}{}: {found}\n{}",
                    files::shown(&path).display(),
                    report::loads(&model, style)
                ));
            }
            Err(failure) if failure.is_of_arguments() => return Err(failure),
            Err(failure) => {
                console::report(&failure);
                is_sound = false;
            }
        }
    }
    Ok(is_sound)
}
