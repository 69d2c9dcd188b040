//! Labels and sources in; short, printable pieces of source for miette to draw out.
//!
//! An excerpt is a few neighbouring lines of one file. It keeps their true line and column numbers
//! however much of a long line is left out.

use std::fmt;
use std::ops::Range;

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use super::{Source, Sources, Span};

/// A line of up to this many bytes is quoted whole.
const LONGEST_LINE: usize = 160;
/// Of a longer line, this many bytes before a label's start and twice as many after it.
const MARGIN: usize = 30;
/// Labels at most this many lines apart share an excerpt.
const NEAR: usize = 3;

/// The text with every control or invisible character spelt out, as `<U+200B>`.
pub(super) fn visible(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        if character == '\t' {
            shown += "  ";
        } else if is_invisible(character) {
            shown += &format!("<U+{:04X}>", character as u32);
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Whether a character shows nothing, or changes how a terminal shows others.
pub(crate) fn is_invisible(character: char) -> bool {
    character.is_control()
        || pest::unicode::FORMAT(character)
        || matches!(character, '\u{2028}' | '\u{2029}')
}

/// A label, cut down to the first line of its span.
struct Mark<'a> {
    /// Its place among the diagnostic's labels.
    rank: usize,
    file: u32,
    source: &'a Source,
    text: &'a str,
    range: Range<usize>,
    /// From 0.
    line: usize,
    whole_line: Range<usize>,
    quoted: Range<usize>,
}

impl<'a> Mark<'a> {
    fn new(rank: usize, (span, text): &'a (Span, String), sources: &'a Sources) -> Option<Self> {
        let source = sources.get(span.file)?;
        let all = &*source.text;
        // The end of the file is shown as the end of its last line.
        let last = all.strip_suffix('\n').unwrap_or(all).len();
        let start = all.floor_char_boundary(last.min(span.start as usize));
        let whole_line = all[..start].rfind('\n').map_or(0, |end| end + 1)..line_end(all, start);
        let quoted = window(all, &whole_line, start);
        let end = all.ceil_char_boundary((span.end as usize).clamp(start, quoted.end));
        let line = all[..start].bytes().filter(|&byte| byte == b'\n').count();
        let file = span.file;
        Some(Self { rank, file, source, text, range: start..end, line, whole_line, quoted })
    }

    fn shares_excerpt_with(&self, next: &Self) -> bool {
        let apart = next.line.abs_diff(self.line);
        self.file == next.file && apart <= NEAR && (apart > 0 || self.quoted == next.quoted)
    }
}

fn line_end(text: &str, from: usize) -> usize {
    text[from..].find('\n').map_or(text.len(), |length| from + length)
}

fn window(text: &str, line: &Range<usize>, around: usize) -> Range<usize> {
    if line.len() <= LONGEST_LINE {
        return line.clone();
    }
    let start = text.floor_char_boundary(around.saturating_sub(MARGIN).max(line.start));
    start..text.ceil_char_boundary(line.end.min(around + 2 * MARGIN))
}

#[derive(Debug)]
pub(super) struct Excerpt {
    name: String,
    text: String,
    lines: Range<usize>,
    /// The line and column, from 0, that the heading gives.
    place: (usize, usize),
    labels: Vec<LabeledSpan>,
}

/// The excerpts that show these labels. That of the first label comes first.
pub(super) fn excerpts(labels: &[(Span, String)], sources: &Sources) -> Vec<Excerpt> {
    let marks =
        labels.iter().enumerate().filter_map(|(rank, label)| Mark::new(rank, label, sources));
    let mut marks: Vec<_> = marks.collect();
    marks.sort_by_key(|mark| (mark.file, mark.range.start));
    let mut groups: Vec<_> = marks.chunk_by(Mark::shares_excerpt_with).collect();
    groups.sort_by_key(|group| group.iter().map(|mark| mark.rank).min());
    groups.into_iter().filter_map(Excerpt::new).collect()
}

impl Excerpt {
    fn new(marks: &[Mark]) -> Option<Self> {
        let main = marks.iter().min_by_key(|mark| mark.rank)?;
        let all = &*main.source.text;
        let lines = marks.first()?.line..marks.last()?.line + 1;
        let (mut text, mut labels) = (String::new(), Vec::new());
        let mut start = marks.first()?.whole_line.start;
        for number in lines.clone() {
            let line = start..line_end(all, start);
            let mut here = marks.iter().filter(|mark| mark.line == number).peekable();
            let quoted =
                here.peek().map_or_else(|| window(all, &line, start), |m| m.quoted.clone());
            if quoted.start > line.start {
                text.push('…');
            }
            for mark in here {
                let offset = text.len() + visible(&all[quoted.start..mark.range.start]).len();
                let length = visible(&all[mark.range.clone()]).len();
                let label = (!mark.text.is_empty()).then(|| visible(mark.text));
                labels.push(LabeledSpan::new(label, offset, length));
            }
            text += &visible(&all[quoted.clone()]);
            // The space gives a label at the end of the line something to point at.
            text += if quoted.end < line.end { "…\n" } else { " \n" };
            start = line.end + 1;
        }
        let place = (main.line, all[main.whole_line.start..main.range.start].chars().count());
        Some(Self { name: visible(&main.source.name), text, lines, place, labels })
    }
}

impl SourceCode for Excerpt {
    /// miette asks without context for the place in the heading, and with it for what to quote.
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        lines_before: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (line, column) = if lines_before == 0 { self.place } else { (self.lines.start, 0) };
        let (name, data) = (self.name.clone(), self.text.as_bytes());
        let whole = (0, data.len()).into();
        Ok(Box::new(MietteSpanContents::new_named(
            name,
            data,
            whole,
            line,
            column,
            self.lines.len(),
        )))
    }
}

impl miette::Diagnostic for Excerpt {
    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}

impl std::error::Error for Excerpt {}

impl fmt::Display for Excerpt {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("excerpt")
    }
}
