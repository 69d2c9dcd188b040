//! A file's text in, the character between its cells out.
//!
//! Tabs, semicolons and bars seldom stand in data, so they win wherever they set values apart. A
//! comma may instead belong to a number, and is taken for either only on evidence.

use super::{
    Choice,
    cell::{Value, is_data, is_named, trim},
    format::Format,
    place::Place,
    rows::{NO_DELIMITER, Row, check_quotes, sample},
};
use crate::diagnostic::Diagnostic;

/// The text without any `sep=;` line, which spreadsheets do not count as a row, and its delimiter.
pub(super) fn detect<'a>(
    file: &str,
    text: &'a str,
    choice: Option<&Choice>,
    format: Format,
) -> Result<(&'a str, u8), Diagnostic> {
    if let Some(declared) = declared(text) {
        return Ok(declared);
    }
    // A stray quote is reported later, once the delimiter is known.
    let start = &text[..text.floor_char_boundary(1 << 18)];
    let tidied = |delimiter| check_quotes(file, start, delimiter).unwrap_or(start.into());
    let for_comma = tidied(b',');
    let by_comma = sample(&for_comma, b',');
    let is_wanted =
        |cell: &str| matches!(choice, Some(Choice::Header(name)) if is_named(cell, name));
    let has_header =
        |rows: &[Row]| rows.iter().any(|row| row.width() > 1 && row.cells().any(is_wanted));
    let comma_has_header = has_header(&by_comma);
    let comma_rows = by_comma.iter().filter(|row| row.cells().any(is_data)).count();

    let mut best = None;
    for delimiter in [b'\t', b';', b'|'] {
        let tidied = tidied(delimiter);
        let rows = sample(&tidied, delimiter);
        let split = rows.iter().filter(|row| sets_data_apart(row)).count();
        let is_wide = comma_rows == 0 && rows.iter().any(|row| row.filled() > 1);
        let fits = match (has_header(&rows), comma_has_header) {
            (true, false) => true,
            (false, true) => false,
            _ => split > 0 && split * 2 >= comma_rows || is_wide,
        };
        let merit = (has_header(&rows), split);
        if fits && best.is_none_or(|(most, _)| merit > most) {
            best = Some((merit, delimiter));
        }
    }
    let delimiter = match best {
        Some((_, delimiter)) => delimiter,
        None if comma_has_header || format == Format::NoCommas => b',',
        None => comma_or_none(file, &by_comma, choice, format)?,
    };
    Ok((text, delimiter))
}

fn declared(text: &str) -> Option<(&str, u8)> {
    let (first, rest) = text.split_once('\n')?;
    let (word, after) = first.trim_matches('"').split_at_checked(4)?;
    let (&delimiter, padding) = after.as_bytes().split_first()?;
    let is_declared = word.eq_ignore_ascii_case("sep=")
        && (delimiter == b'\t' || delimiter.is_ascii_punctuation() && delimiter != b'"')
        && padding.iter().all(|&byte| byte == delimiter || byte == b' ');
    is_declared.then_some((rest, delimiter))
}

fn sets_data_apart(row: &Row) -> bool {
    // Cells that end in commas show that tabs only line up a comma-separated file.
    row.width() > 1 && row.cells().any(is_data) && !row.cells().any(|cell| cell.ends_with(','))
}

/// Whether `2,5` is two cells or one number. `rows` are split at commas.
fn comma_or_none(
    file: &str,
    rows: &[Row],
    choice: Option<&Choice>,
    format: Format,
) -> Result<u8, Diagnostic> {
    let is_one_value = |row: &Row| {
        Value::parse(if row.width() == 1 { row.cell(0) } else { trim(row.text) }).is_some()
    };
    let Some(first) = rows.iter().position(is_one_value) else { return Ok(b',') };
    let (above, body) = (rows[..first].last(), &rows[first..]);
    let is_split = |row: &Row| row.width() > 1 && !is_one_value(row) && row.cells().any(is_data);
    if body.iter().any(is_split) || matches!(choice, Some(Choice::Number(2..))) {
        return Ok(b',');
    }
    let is_named_whole = matches!(choice, Some(Choice::Header(name))
        if rows[..first].iter().any(|row| is_named(row.text, name)));
    if is_named_whole || matches!(format, Format::Number(_)) && !above.is_some_and(is_split) {
        let has_two_headers = above.is_some_and(|row| row.filled() > 1 && !row.is_spaced());
        return Ok(if has_two_headers && !is_named_whole { b',' } else { NO_DELIMITER });
    }
    if above.is_some_and(|row| row.width() > 1) {
        return Ok(b',');
    }
    // Two columns would have a comma in every row, and a header with one too.
    let always_splits = body.iter().filter(|row| is_one_value(row)).all(|row| row.width() > 1);
    let has_one_header = above.is_some() && !matches!(choice, Some(Choice::Number(_)));
    let row = &body[0];
    if !always_splits || has_one_header || !is_data(row.cell(0)) {
        return Ok(NO_DELIMITER);
    }
    if !matches!(Value::parse(trim(row.text)), Some(Value::Number(_))) {
        return Ok(b',');
    }
    Err(Place { file, index: 0, header: None }
        .cell_error(row.number, row.text, "could be one number or separate columns")
        .help(
            "for one number, add `format: \"1.234,5\"` (a decimal comma) or `format: \"1,234.5\"` \
             (thousands); for the first of several columns, write `column: 1, format: \"1234.5\"`",
        ))
}
