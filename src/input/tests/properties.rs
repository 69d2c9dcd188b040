//! Any mix of saved forms gives the same list, and no bytes cause a panic.

use proptest::{
    collection::vec,
    prelude::*,
    sample::select,
    test_runner::{Config, RngSeed},
};

use super::{column, read_column};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() }
}

/// One way to save a table.
#[derive(Clone, Debug)]
struct Form {
    delimiter: &'static str,
    line_end: &'static str,
    encoding: &'static str,
    title: &'static str,
    /// The decimal mark and the thousands separator.
    marks: (&'static str, &'static str),
    flags: [bool; 7],
}

fn form() -> impl Strategy<Value = Form> {
    (
        select(&[",", ";", "\t"][..]),
        select(&["\n", "\r\n", "\r"][..]),
        select(&["utf8", "marked utf8", "le", "marked le", "be", "marked be", "1252"][..]),
        select(&["", "Café log", "Calls, by shift", "Calls, north, 2026", "Calls; all sites"][..]),
        select(&[(".", ""), (",", ""), (".", ","), (",", "."), (",", "\u{A0}")][..]),
        any::<[bool; 7]>(),
    )
        .prop_map(|(delimiter, line_end, encoding, title, marks, flags)| Form {
            delimiter,
            line_end,
            encoding,
            title,
            marks,
            flags,
        })
}

impl Form {
    fn number(&self, cents: i32) -> String {
        let (sign, size) = (if cents < 0 { "-" } else { "" }, cents.abs());
        let ((mark, separator), whole, part) = (self.marks, size / 100, size % 100);
        match whole {
            ..1000 => format!("{sign}{whole}{mark}{part:02}"),
            _ => format!("{sign}{}{separator}{:03}{mark}{part:02}", whole / 1000, whole % 1000),
        }
    }

    /// The file, and the ways to ask for its column.
    fn save(&self, cells: &[String]) -> (Vec<u8>, Vec<&'static str>) {
        let [has_header, is_first, quotes_all, pads, has_empty_rows, trails, ends_line] =
            self.flags;
        let row = |label: &str, cell: &str| {
            let pair = if is_first { [cell, label] } else { [label, cell] };
            let quote = |text: &str| match quotes_all || text.contains(self.delimiter) {
                true => format!("\"{text}\""),
                false => text.to_owned(),
            };
            let between = format!("{}{}", self.delimiter, if pads { " " } else { "" });
            pair.map(quote).join(&between) + if trails { self.delimiter } else { "" }
        };
        let mut lines = Vec::new();
        let mut choices = vec!["", if is_first { "1" } else { "2" }];
        if has_header {
            lines.extend([self.title.to_owned(), String::new(), row("équipe", "Value")]);
            // A title that splits just as the header does could be the header, above a bad cell.
            if pads && self.title.contains(self.delimiter) {
                choices.clear();
            }
            choices.push("value");
        }
        for cell in cells {
            lines.push(row("tôt, ou tard", cell));
            lines.extend(has_empty_rows.then(|| self.delimiter.to_owned()));
        }
        let mark = if self.encoding.starts_with("marked") { "\u{FEFF}" } else { "" };
        let end = if ends_line { self.line_end } else { "" };
        let text = format!("{mark}{}{end}", lines.join(self.line_end));
        let bytes = match self.encoding.trim_start_matches("marked ") {
            "le" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "be" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            "1252" => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            _ => text.into_bytes(),
        };
        (bytes, choices)
    }
}

/// Scraps of real files, which reach further into the readers than random bytes do.
const SCRAPS: &str = "\n|\n|\n|\r|,|,|;|\t|\"| |\u{A0}|\u{FEFF}|a|a|é|1|12|250|2026|0|999999999|.|-|−|/|:|%|€|e|\
                      T|Z|+|pm|Mar|Total|n/a|sep=|2026-03-02|02/03/26|8:30|(|)|#";

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn numbers_survive_any_form(form in form(), cents in vec(-99_999_999..99_999_999, 1..6), small in 0..5u32) {
        let cents: Vec<i32> = cents.iter().map(|cents| cents / 10i32.pow(small)).collect();
        let cells: Vec<String> = cents.iter().map(|&cents| form.number(cents)).collect();
        let values: Vec<f64> = cents.iter().map(|&cents| f64::from(cents) / 100.0).collect();
        let (file, choices) = form.save(&cells);
        for choice in choices {
            column(choice).gives(&file, &values);
        }
    }

    #[test]
    fn timestamps_survive_any_form(
        form in form(),
        seconds in vec(0..15 * 86_400i64, 0..5),
        spelling in select(&["%FT%T", "%F %TZ", "%d/%m/%Y %T", "%-m/%-d/%y %-I:%M:%S %p", "%d.%m.%Y %T", "%b %-d, %Y %T"][..]),
    ) {
        let seconds = [&seconds[..], &[60]].concat();
        let origin = jiff::civil::date(2028, 2, 20).at(0, 0, 0, 0);
        let cells: Vec<String> = seconds
            .iter()
            .map(|&s| (origin + jiff::SignedDuration::from_secs(s)).strftime(spelling).to_string())
            .collect();
        let values: Vec<f64> = seconds.iter().map(|&s| s as f64).collect();
        let (file, choices) = form.save(&cells);
        for choice in choices {
            let read = column(choice).read(&file).map(|column| (column.values, column.is_time));
            prop_assert_eq!(read, Ok((values.clone(), true)), "column {:?}", choice);
        }
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_bytes_give_finite_values_or_an_error_with_help(
        file in prop_oneof![
            1 => vec(any::<u8>(), 0..40),
            5 => vec(select(SCRAPS.split('|').collect::<Vec<_>>()), 0..24).prop_map(|s| s.concat().into_bytes()),
        ],
        format in select(&["m:s", "d/m/y", "1.234,5", "1234.5"][..]),
    ) {
        for request in [column(""), column("a"), column("1"), column("2"), column("1").format(format)] {
            match read_column("f.csv", &file, &request) {
                Ok(column) => {
                    prop_assert!(!column.values.is_empty());
                    prop_assert!(column.values.iter().all(|value| value.is_finite()));
                }
                Err(error) => prop_assert!(error.message.starts_with("f.csv") && error.help.is_some()),
            }
        }
    }
}
