//! Text laid out for a terminal: tables and paragraphs that fit 100 columns.

use crate::experiment::Verdict;
use comfy_table::{CellAlignment, Table, presets};
use std::ops::Range;
use unicode_width::UnicodeWidthStr;

pub(crate) const WIDTH: usize = 100;
const GAP: usize = 2;
const WIDEST_CELL: usize = 46;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style {
    pub colour: bool,
}

impl Style {
    pub fn paint(self, text: &str, code: &str) -> String {
        if self.colour && !text.is_empty() {
            format!("\x1b[{code}m{text}\x1b[0m")
        } else {
            text.to_owned()
        }
    }

    pub fn bold(self, text: &str) -> String {
        self.paint(text, "1")
    }

    pub fn dim(self, text: &str) -> String {
        text.lines().map(|line| self.paint(line, "2")).collect::<Vec<_>>().join("\n")
    }

    pub fn verdict(self, text: &str, verdict: Verdict) -> String {
        self.paint(text, ["1;32", "1;33", "1;31"][verdict as usize])
    }
}

/// Breaks a paragraph into lines, those after the first indented.
pub(crate) fn wrap(text: &str, indent: usize) -> String {
    textwrap::fill(
        text,
        textwrap::Options::new(WIDTH)
            .subsequent_indent(&" ".repeat(indent))
            .word_separator(textwrap::WordSeparator::AsciiSpace)
            .word_splitter(textwrap::WordSplitter::NoHyphenation),
    )
}

/// A heading may have several lines.
#[derive(Debug, Default)]
pub(crate) struct Grid {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// How many columns name the row. They are set to the left, and repeated if the table is split.
    pub keys: usize,
}

fn width(cell: &str) -> usize {
    cell.lines().map(UnicodeWidthStr::width).max().unwrap_or(0)
}

impl Grid {
    pub fn new<S: Into<String>>(header: impl IntoIterator<Item = S>) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), rows: Vec::new(), keys: 1 }
    }

    /// Too wide a table becomes several. Nothing is cut: a long cell takes more lines.
    pub fn render(mut self, style: Style) -> String {
        for cell in self
            .rows
            .iter_mut()
            .flatten()
            .chain(&mut self.header)
            .filter(|cell| width(cell) > WIDEST_CELL)
        {
            *cell = textwrap::fill(cell, WIDEST_CELL);
        }
        (self.keys..self.header.len()).for_each(|column| self.align_signs(column));
        let widths: Vec<usize> = (0..self.header.len())
            .map(|column| {
                self.rows
                    .iter()
                    .chain([&self.header])
                    .map(|row| width(&row[column]))
                    .max()
                    .unwrap_or(0)
                    + GAP
            })
            .collect();
        let room = (WIDTH + GAP).saturating_sub(widths[..self.keys].iter().sum());
        let parts = self.split(&widths, room);
        let with_keys = |part: &Range<usize>| Vec::from_iter((0..self.keys).chain(part.clone()));
        parts.iter().map(|part| self.part(&with_keys(part), style)).collect::<Vec<_>>().join("\n\n")
    }

    /// Columns whose headings start alike stay together if they can, and none is left on its own.
    fn split(&self, widths: &[usize], room: usize) -> Vec<Range<usize>> {
        let fits = |columns: Range<usize>| widths[columns].iter().sum::<usize>() <= room;
        let first_line = |column: usize| self.header[column].lines().next();
        let (mut parts, mut start) = (Vec::new(), self.keys);
        while start + 1 < widths.len() && !fits(start..widths.len()) {
            let ends =
                (start + 1..widths.len().min(start + WIDTH)).rev().filter(|&end| fits(start..end));
            let is_neat =
                |&end: &usize| end + 1 < widths.len() && first_line(end - 1) != first_line(end);
            let end = ends.clone().find(is_neat).or(ends.max()).unwrap_or(start + 1);
            parts.push(std::mem::replace(&mut start, end)..end);
        }
        parts.push(start..widths.len());
        parts
    }

    /// Pads a column's cells on the right, so that their `±` stand under each other.
    fn align_signs(&mut self, column: usize) {
        let tail = |cell: &str| cell.find(" ± ").map_or(0, |sign| cell[sign..].width());
        let longest = self.rows.iter().map(|row| tail(&row[column])).max().unwrap_or(0);
        for cell in self.rows.iter_mut().map(|row| &mut row[column]) {
            *cell += &" ".repeat(longest - tail(cell));
        }
    }

    fn part(&self, columns: &[usize], style: Style) -> String {
        let height =
            columns.iter().map(|&column| self.header[column].lines().count()).max().unwrap_or(1);
        let mut table = Table::new();
        table
            .load_style(presets::NOTHING)
            .add_row(columns.iter().map(|&column| &self.header[column]));
        table.add_rows(self.rows.iter().map(|row| columns.iter().map(|&column| &row[column])));
        for (place, column) in table.column_iter_mut().enumerate() {
            column.set_padding((0, GAP as u16));
            column.set_cell_alignment(if place < self.keys {
                CellAlignment::Left
            } else {
                CellAlignment::Right
            });
        }
        let line = |(index, line): (usize, String)| {
            if index < height { style.bold(line.trim_end()) } else { line.trim_end().to_owned() }
        };
        table.lines().enumerate().map(line).collect::<Vec<_>>().join("\n")
    }
}
