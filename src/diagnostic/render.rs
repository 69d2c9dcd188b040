//! A diagnostic in, text for a person out.
//!
//! The result depends only on the arguments, never on the terminal or the environment. miette draws
//! the quoted source, but sees only short, cleaned excerpts: it drops a label at the very end of a
//! text, panics on one far along a line, and passes control characters through.

use miette::{GraphicalReportHandler, GraphicalTheme, ThemeCharacters, ThemeStyles};
use unicode_width::UnicodeWidthStr;

use super::excerpt::{excerpts, visible};
use super::{Diagnostic, Severity, Sources};

const WIDTH: usize = 100;
const HELP_INDENT: &str = "        ";

impl Diagnostic {
    /// The headline, the quoted source with its labels, and the help. Ends with a line end.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let styles = if colour { ThemeStyles::ansi() } else { ThemeStyles::none() };
        let (word, style) = match self.severity {
            Severity::Error => ("error:", styles.error),
            Severity::Warning => ("warning:", styles.warning),
        };
        let lines: Vec<_> = self.message.split('\n').map(visible).collect();
        let mut text = format!("{} {}\n", style.style(word), lines.join("\n  "));
        let help_word = styles.help.style("help:").to_string();

        let theme = GraphicalTheme { characters: ThemeCharacters::unicode(), styles };
        let handler = GraphicalReportHandler::new_themed(theme).without_syntax_highlighting();
        for excerpt in excerpts(&self.labels, sources) {
            let mut drawn = String::new();
            if handler.render_report(&mut drawn, &excerpt).is_ok() {
                // The first line is miette's own headline.
                for line in drawn.lines().skip(1) {
                    text += line.trim_end();
                    text.push('\n');
                }
            }
        }
        if let Some(help) = &self.help {
            let lines: Vec<_> = help.lines().flat_map(|line| wrap(&visible(line))).collect();
            text += &format!("  {help_word} {}\n", lines.join(&format!("\n{HELP_INDENT}")));
        }
        text
    }
}

/// Breaks a line at spaces, but never inside backticks: what is there is meant to be copied.
fn wrap(line: &str) -> Vec<String> {
    let mut in_code = false;
    let mut lines = Vec::new();
    let mut current = String::new();
    for piece in line.split_inclusive(|character| {
        in_code ^= character == '`';
        character == ' ' && !in_code
    }) {
        let width = HELP_INDENT.len() + current.width() + piece.trim_end().width();
        if width > WIDTH && !current.trim().is_empty() {
            lines.push(current.trim_end().to_owned());
            current.clear();
        }
        current += piece;
    }
    lines.push(current);
    lines
}

#[cfg(test)]
mod tests {
    use crate::diagnostic::{Diagnostic, Sources, Span};

    fn span(file: u32, start: usize, end: usize) -> Span {
        Span { file, start: start as u32, end: end as u32 }
    }

    fn render(text: &str, start: usize, end: usize) -> String {
        let mut sources = Sources::default();
        let file = sources.add("m.qsim", text);
        Diagnostic::error("wrong").label(span(file, start, end), "here").render(&sources, false)
    }

    #[test]
    fn labels_in_several_files_with_the_main_one_first() {
        let mut sources = Sources::default();
        let common = sources.add("common.qsim", "param n = 1\n");
        let main = sources.add("main.qsim", "# é\nlet é = 1, let n = 2\nrun {\n}\n\n\n\nn = 3\n");
        let diagnostic = Diagnostic::warning("`n` is declared twice")
            .label(span(main, 21, 22), "again here")
            .label(span(common, 6, 7), "first here")
            .label(span(main, 27, 34), "a block")
            .at(span(main, 38, 39))
            .help(format!("{}`param n = 2`\nor not", "rename one, ".repeat(7)));
        insta::assert_snapshot!(diagnostic.render(&sources, false));
        assert!(diagnostic.render(&sources, true).contains('\u{1b}'));
    }

    #[test]
    fn no_labels() {
        let text = Diagnostic::error("no file").help("name one").render(&Sources::default(), false);
        assert_eq!(text, "error: no file\n  help: name one\n");
    }

    #[test]
    fn a_label_at_the_very_end_is_drawn() {
        for (text, place) in [("a = ", "1:5"), ("a =\n", "1:4"), ("", "1:1")] {
            let drawn = render(text, text.len(), text.len());
            assert!(
                drawn.contains(&format!("m.qsim:{place}]")) && drawn.contains("here"),
                "{drawn}"
            );
        }
    }

    #[test]
    fn a_huge_line_is_quoted_in_part() {
        let text = format!("{}oops{}", "é, ".repeat(50_000), ", 2".repeat(50_000));
        let drawn = render(&text, 200_000, 200_004);
        assert!(drawn.contains("m.qsim:1:150001]") && drawn.contains("oops"), "{drawn}");
        assert!(drawn.len() < 1000 && render(&text, 0, text.len()).len() < 1000);
    }

    #[test]
    fn control_characters_cannot_reach_the_terminal() {
        let mut sources = Sources::default();
        let evil = "a\u{1b}[2J\u{202e}\r";
        let file = sources.add(evil, evil);
        let diagnostic = Diagnostic::error(evil).label(span(file, 0, 2), evil).help(evil);
        let drawn = diagnostic.render(&sources, false);
        assert!(!drawn.contains(['\u{1b}', '\u{202e}', '\r']));
        assert_eq!(drawn.matches("a<U+001B>[2J<U+202E>").count(), 5);
    }

    #[test]
    fn any_span_is_safe() {
        let text = "é\t窓\u{301}\n\n\u{200b}x\n";
        for start in 0..text.len() + 3 {
            for end in 0..text.len() + 3 {
                assert!(render(text, start, end).contains("here"), "{start}..{end}");
            }
        }
    }
}
