//! `qsim fmt`: models rewritten in the canonical layout, as UTF-8 with LF line ends.

use super::output::Output;
use super::{Done, arguments, console, files};
use crate::diagnostic::{Diagnostic, Failure, Sources};
use crate::{input, syntax};
use std::path::Path;

/// Returns whether the file needs nothing more.
fn format(path: &Path, is_check: bool) -> Done {
    let (bytes, name) = (files::read(path)?, files::shown(path).display().to_string());
    let text = input::decode(&bytes)
        .map_err(|error| Diagnostic { message: format!("{name}: {}", error.message), ..error })?;
    let mut sources = Sources::default();
    let formatted = syntax::format(&text, sources.add(&name, &text))
        .map_err(|diagnostics| Failure { diagnostics, sources })?;
    // A checkout on Windows has CRLF, through no fault of the author's.
    let is_tidy =
        formatted.as_bytes() == bytes || formatted.replace('\n', "\r\n").as_bytes() == bytes;
    if is_check && !is_tidy {
        let line = formatted.lines().zip(text.lines()).take_while(|(a, b)| a == b).count() + 1;
        let line = if formatted == text {
            "its encoding or line ends".to_owned()
        } else {
            format!("from line {line}")
        };
        console::remark(&format!("{name} is not formatted ({line}); run `qsim fmt` on it\n"));
    } else if !is_check && files::is_standard_input(path) {
        console::print(&formatted);
    } else if !is_tidy {
        Output::create(path, [])?.finish_with(&formatted)?;
    }
    Ok(is_tidy || !is_check)
}

pub(super) fn fmt(fmt: &arguments::Fmt) -> Done {
    let each = files::models_in(&fmt.files)?
        .into_iter()
        .map(|path| format(&path, fmt.check).inspect_err(console::report).unwrap_or(false));
    Ok(each.filter(|is_tidy| !is_tidy).count() == 0)
}
