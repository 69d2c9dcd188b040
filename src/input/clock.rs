//! A time of day or a duration in, seconds out.

use super::number::MINUSES;

/// The part of a cell that is still to be read.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a>(pub &'a str);

impl<'a> Cursor<'a> {
    fn take_while(&mut self, wanted: fn(&u8) -> bool) -> &'a str {
        let (taken, rest) = self.0.split_at(self.0.bytes().take_while(wanted).count());
        self.0 = rest;
        taken
    }

    /// A run of up to nine digits: its value and its length.
    pub fn digits(&mut self) -> Option<(i32, usize)> {
        let digits = self.take_while(u8::is_ascii_digit);
        let value = || digits.bytes().fold(0, |sum, digit| sum * 10 + i32::from(digit - b'0'));
        (1..=9).contains(&digits.len()).then(|| (value(), digits.len()))
    }

    pub fn word(&mut self) -> &'a str {
        self.take_while(u8::is_ascii_alphabetic)
    }

    pub fn eat(&mut self, wanted: char) -> bool {
        self.0.strip_prefix(wanted).map(|rest| self.0 = rest).is_some()
    }

    /// Takes the first of `words` that stands here, in any letter case.
    pub fn eat_any(&mut self, words: &[&str]) -> bool {
        let here =
            |word: &&&str| self.0.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word));
        words.iter().find(here).map(|word| self.0 = &self.0[word.len()..]).is_some()
    }

    pub fn skip_spaces(&mut self) {
        self.0 = self.0.trim_start();
    }

    /// Minutes or seconds: two digits, below 60.
    pub fn sixtieths(&mut self) -> Option<i32> {
        self.digits().filter(|&(value, length)| length == 2 && value < 60).map(|(value, _)| value)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Clock {
    /// With the first part as hours. `4:30.5` has no such reading.
    pub as_hours: Option<f64>,
    /// Under `format: "m:s"`. `4:30 PM` has no such reading.
    pub as_minutes: Option<f64>,
}

/// A whole cell, such as `8:30`, `8am`, `36:00:00` or `-0:15`.
pub(super) fn parse(cell: &str) -> Option<Clock> {
    let unsigned = cell.strip_prefix(MINUSES);
    let mut cursor = Cursor(unsigned.unwrap_or(cell));
    let clock = read(&mut cursor).filter(|_| cursor.0.is_empty())?;
    if unsigned.is_none() {
        return Some(clock);
    }
    let as_minutes = Some(0.0 - clock.as_minutes?);
    Some(Clock { as_hours: clock.as_hours.map(|seconds| 0.0 - seconds), as_minutes })
}

/// The time that stands at the cursor.
pub(super) fn read(cursor: &mut Cursor) -> Option<Clock> {
    let first = f64::from(cursor.digits()?.0);
    // A point stands for the colon only before am or pm: alone, 8.30 is a number.
    let has_colon = cursor.eat(':');
    let second = if has_colon || cursor.eat('.') { f64::from(cursor.sixtieths()?) } else { 0.0 };
    let third =
        if has_colon && cursor.eat(':') { Some(f64::from(cursor.sixtieths()?)) } else { None };
    let has_fraction = has_colon && (cursor.eat('.') || cursor.eat(','));
    let fraction = if has_fraction { fraction(cursor)? } else { 0.0 };
    let from_hours = |hours: f64| {
        let seconds = hours * 3600.0 + second * 60.0 + third.unwrap_or(0.0) + fraction;
        (third.is_some() || !has_fraction).then_some(seconds)
    };

    let mut ahead = *cursor;
    ahead.skip_spaces();
    let is_pm = ahead.eat_any(&["pm", "p.m.", "p.m", "p. m."]);
    if is_pm || ahead.eat_any(&["am", "a.m.", "a.m", "a. m."]) {
        *cursor = ahead;
        let hours = first % 12.0 + if is_pm { 12.0 } else { 0.0 };
        let seconds = from_hours(hours).filter(|_| first <= 12.0)?;
        return Some(Clock { as_hours: Some(seconds), as_minutes: None });
    }
    let as_minutes = match third {
        Some(_) => from_hours(first),
        None => Some(first * 60.0 + second + fraction),
    };
    has_colon.then_some(Clock { as_hours: from_hours(first), as_minutes })
}

fn fraction(cursor: &mut Cursor) -> Option<f64> {
    let digits = cursor.take_while(u8::is_ascii_digit);
    // Fifteen digits and their power of ten are both exact, so the division rounds once.
    let digits = &digits[..digits.len().min(15)];
    Some(digits.parse::<u64>().ok()? as f64 / 10u64.pow(digits.len() as u32) as f64)
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn reads_times_of_day_and_durations() {
        let cases = [
            ("8:30", 30_600.0),
            ("08:30:15", 30_615.0),
            ("0:00:01.25", 1.25),
            ("0:00:01,25", 1.25),
            ("8am", 28_800.0),
            ("8.30 a.m.", 30_600.0),
            ("1:30\u{202F}PM", 48_600.0),
            ("12 AM", 0.0),
            ("12:15pm", 44_100.0),
            ("24:00", 86_400.0),
            ("100:00:00", 360_000.0),
            ("-0:15", -900.0),
        ];
        for (cell, seconds) in cases {
            assert_eq!(parse(cell).and_then(|clock| clock.as_hours), Some(seconds), "{cell}");
        }
    }

    #[test]
    fn refuses_impossible_times() {
        for cell in "8|8.30|8:5|8:60|8:30:60|8:|13pm|-8am|8:30:15.|1:02:03:04|8:30Z".split('|') {
            assert_eq!(parse(cell), None, "{cell}");
        }
    }
}
