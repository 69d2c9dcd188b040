//! Whole files in; the list, or the words of the error, checked.

mod numbers;
mod properties;
mod tables;
mod times;

use super::{Choice, Column, Request, read_column};

/// `column` is a header, a number, or empty for none.
fn column(column: &str) -> Request {
    let column = match column.parse() {
        Ok(number) => Some(Choice::Number(number)),
        Err(_) => (!column.is_empty()).then(|| Choice::Header(column.to_owned())),
    };
    Request { column, ..Request::default() }
}

impl Request {
    fn format(self, format: &str) -> Self {
        Self { format: Some(format.to_owned()), ..self }
    }

    fn since(self, since: &str) -> Self {
        Self { since: Some(since.to_owned()), ..self }
    }

    fn read(&self, file: impl AsRef<[u8]>) -> Result<Column, String> {
        read_column("f.csv", file.as_ref(), self).map_err(|error| error.sentence())
    }

    #[track_caller]
    fn gives(&self, file: impl AsRef<[u8]>, values: &[f64]) {
        let shown = String::from_utf8_lossy(file.as_ref());
        assert_eq!(
            self.read(&file),
            Ok(Column { values: values.to_vec(), is_time: false }),
            "{shown}"
        );
    }

    #[track_caller]
    fn gives_times(&self, file: &str, seconds: &[f64]) {
        assert_eq!(
            self.read(file),
            Ok(Column { values: seconds.to_vec(), is_time: true }),
            "{file}"
        );
    }

    /// The error holds each of `parts`, which `…` separates.
    #[track_caller]
    fn refuses(&self, file: &str, parts: &str) {
        let said = self.read(file).expect_err(file);
        assert!(parts.split('…').all(|part| said.contains(part)), "{file:?} gave: {said}");
    }
}
