//! A table and its layout in, every cell of the wanted column out.
//!
//! One pass, one row in memory at a time. The values stay in step with the rows: a column may end
//! before the others do, but it has no gaps, and no row has its cells shifted.

use super::{
    cell::{self, Value},
    format::Format,
    layout::{Layout, nothing_in},
    place::quoted,
    rows::{Row, Rows},
    totals,
    values::Values,
};
use crate::diagnostic::Diagnostic;

pub(super) fn read<'a>(
    text: &'a str,
    layout: &'a Layout<'a>,
    format: Format,
) -> Result<Values<'a>, Diagnostic> {
    let place = &layout.place;
    let mut values: Option<Values> = None;
    let mut rows = Rows::new(text, layout.delimiter);
    let (mut row, mut last, mut before) = (Row::default(), Row::default(), Row::default());
    let (mut gap, mut short) = (None, None);
    while rows.read(&mut row) {
        if row.number < layout.sample[0].number {
            continue;
        }
        let cell = row.cell(place.index);
        if cell.is_empty() {
            gap = gap.or(Some(row.number));
            continue;
        }
        let value = Value::parse(cell).ok_or_else(|| no_value(layout, &row, values.is_none()))?;
        if let Some(number) = gap {
            let cause = format!("the cell is empty, but the column goes on in row {}", row.number);
            return Err(place
                .error(number, cause)
                .help("fill it in (0 for none), or delete the row"));
        }
        check_width(layout, &row, &mut short)?;
        if let Some(label) = totals::label(&row) {
            let cause = format!("is in a row of totals, labelled {}", quoted(label));
            return Err(place.cell_error(row.number, cell, cause).help(totals::HELP));
        }
        let values = values.get_or_insert_with(|| Values::new(layout, format, &row, value));
        values.push(row.number, cell, value)?;
        std::mem::swap(&mut before, &mut last);
        std::mem::swap(&mut last, &mut row);
    }
    let mut values = values.ok_or_else(|| nothing_in(place))?;
    values.last_rows = [before, last];
    Ok(values)
}

fn no_value(layout: &Layout, row: &Row, is_first: bool) -> Diagnostic {
    let cell = row.cell(layout.place.index);
    let (mut cause, mut help) = cell::fault(cell);
    if layout
        .header
        .as_ref()
        .is_some_and(|header| cell::is_named(cell, header.cell(layout.place.index)))
    {
        cause = "repeats the header";
        help = "delete the row to join the two tables, or save each as a file of its own";
    } else if totals::label(row).is_some() {
        (cause, help) = ("is in a row of totals", "delete the row from the file");
    }
    let may_be_header = !layout.is_named && (is_first || row.number < 20) && !cell::is_data(cell);
    let help = if may_be_header && cause != "repeats the header" {
        format!("{help}; if this row is the header, write `column: {}`", quoted(cell))
    } else {
        help.to_owned()
    };
    layout.place.cell_error(row.number, cell, cause).help(help)
}

/// Refuses a row whose cells may have moved to other columns. `short` is the number and the width
/// of an earlier row that ended before a column of data did.
fn check_width(
    layout: &Layout,
    row: &Row,
    short: &mut Option<(usize, usize)>,
) -> Result<(), Diagnostic> {
    let (place, width) = (&layout.place, row.width());
    let (expected, model) = match &layout.header {
        Some(header) => (header.width(), "the header has"),
        None => (layout.usual_width, "others have"),
    };
    if let Some((number, cells)) = *short
        && !row.cell(cells).is_empty()
    {
        let cause = format!(
            "the row ends after cell {cells} where row {} has {width}, so a cell may be missing",
            row.number
        );
        return Err(place.error(number, cause).help("add a separator for each empty cell"));
    }
    if width < expected
        && layout.holds_data.get(width) == Some(&true)
        && short.is_none_or(|(_, cells)| width < cells)
    {
        *short = Some((row.number, width));
    }

    if width <= expected {
        return Ok(());
    }
    // Empty cells at the end do no harm, unless a number split at its comma has pushed them there.
    let is_digit = |c: char| c.is_ascii_digit();
    let may_be_split = layout.delimiter == b','
        && width > layout.usual_width
        && (row.cells().zip(row.cells().skip(1)))
            .any(|(left, right)| left.ends_with(is_digit) && right.starts_with(is_digit));
    if may_be_split || row.cells().skip(expected).any(|cell| !cell.is_empty()) {
        let cause =
            format!("the row {} has {width} cells where {model} {expected}", quoted(row.text));
        return Err(place.error(row.number, cause).help(
            "put quotes round a cell that holds the separator, as in \"1,250\", \
             and give every column a header",
        ));
    }
    Ok(())
}
