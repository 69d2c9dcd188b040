//! The bytes of a model or data file in, its text out.
//!
//! The text has no byte-order mark and no NUL, and its only line end is LF.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::Diagnostic;

const SAVE_SHEET: &str = "open it in a spreadsheet program and save the sheet as \"CSV UTF-8\"";
const SAVE_TEXT: &str = "save it again as plain text in UTF-8; in a spreadsheet, as \"CSV UTF-8\"";

/// The first bytes of files that people take for text, what they are, and what to do.
const SIGNATURES: [(&[u8], &str, &str); 8] = [
    (b"PK\x03\x04", "a workbook (xlsx, ods) or a zip archive, not text", SAVE_SHEET),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook (xls) or another Office file, not text", SAVE_SHEET),
    (b"\x1F\x8B", "compressed with gzip", "unpack it first, with `gunzip`"),
    (b"%PDF-", "a PDF document, not text", SAVE_TEXT),
    (b"{\\rtf", "rich text (RTF), not plain text", SAVE_TEXT),
    (b"SQLite format 3\0", "an SQLite database, not text", "export the table as CSV"),
    (b"\xFF\xFE\0\0", "in UTF-32, which qsim does not read", SAVE_TEXT),
    (b"\0\0\xFE\xFF", "in UTF-32, which qsim does not read", SAVE_TEXT),
];

/// The text of a file in UTF-8, UTF-16 or Windows-1252. An error speaks of "the file".
pub(crate) fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    text(bytes).map(Cow::into_owned)
}

/// As [`decode`], without copying a file that needs no change.
pub(super) fn text(bytes: &[u8]) -> Result<Cow<'_, str>, Diagnostic> {
    if let Some((_, what, help)) = SIGNATURES.iter().find(|(start, ..)| bytes.starts_with(start)) {
        return Err(Diagnostic::error(format!("the file is {what}")).help(*help));
    }
    // DOS programs end a file with Ctrl-Z.
    let without_end = |bytes| <[u8]>::strip_suffix(bytes, b"\x1A").unwrap_or(bytes);
    let mut text = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) if encoding == UTF_8 => mostly_utf8(without_end(&bytes[mark..])),
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or_else(|| {
                Diagnostic::error("the file is in UTF-16, but cut short or damaged").help(SAVE_TEXT)
            })?,
        None => unmarked_utf16(bytes).unwrap_or_else(|| unmarked(without_end(bytes))),
    };
    if text.starts_with('\u{FEFF}') {
        text = text.trim_start_matches('\u{FEFF}').to_owned().into();
    }
    if text.contains('\r') {
        text = with_line_feeds(&text).into();
    }
    match text.find('\0') {
        None => Ok(text),
        Some(at) => {
            let line = text[..at].matches('\n').count() + 1;
            let message = format!("the file is not plain text: line {line} holds a NUL byte");
            Err(Diagnostic::error(message).help(SAVE_TEXT))
        }
    }
}

/// Digits, separators and line ends each have a zero byte in UTF-16, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let start = &bytes[..bytes.len().min(4096)];
    let zeros = |side| start.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let is_plain = even.max(odd) > 4 * even.min(odd) && even.max(odd) > start.len() / 8;
    let encoding = if odd > even { UTF_16LE } else { UTF_16BE };
    is_plain.then(|| encoding.decode_without_bom_handling_and_without_replacement(bytes))?
}

fn unmarked(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    // Windows-1252 forms a valid UTF-8 sequence only by rare accident.
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    if valid >= invalid {
        mostly_utf8(bytes)
    } else {
        WINDOWS_1252.decode_without_bom_handling(bytes).0
    }
}

/// UTF-8, into which an older editor may have put a few letters of Windows-1252.
fn mostly_utf8(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text.into()
}

fn with_line_feeds(text: &str) -> String {
    let mut pieces = text.split('\r');
    let mut result = String::with_capacity(text.len());
    result.extend(pieces.next());
    for piece in pieces {
        if !piece.starts_with('\n') {
            result.push('\n');
        }
        result.push_str(piece);
    }
    result
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let forms: [&[u8]; 9] = [
            b"\xC3\xA9=1\n",
            b"\xEF\xBB\xBF\xC3\xA9=1\r\n",
            b"\xEF\xBB\xBF\xEF\xBB\xBF\xC3\xA9=1\n",
            b"\xE9=1\r",
            b"\xE9=1\r\n\x1A",
            b"\xFF\xFE\xE9\0=\x001\0\r\0\n\0",
            b"\xFE\xFF\0\xE9\0=\x001\0\n",
            b"\xE9\0=\x001\0\n\0",
            b"\0\xE9\0=\x001\0\n",
        ];
        for bytes in forms {
            assert_eq!(decode(bytes).unwrap(), "é=1\n", "{bytes:?}");
        }
    }

    #[test]
    fn keeps_each_line_and_letter() {
        assert_eq!(decode(b"a\r\rb\r\n\r\nc\n\rd").unwrap(), "a\n\nb\n\nc\n\nd");
        assert_eq!(decode(b"\x80 \x93x\x94").unwrap(), "€ “x”");
        assert_eq!(decode(b"caf\xC3\xA9 th\xE9").unwrap(), "café thé");
        assert_eq!(decode(b"").unwrap(), "");
    }

    #[test]
    fn says_what_a_binary_file_is() {
        let cases: [(&[u8], &str); 6] = [
            (b"PK\x03\x04\x14\0", "xlsx"),
            (b"\xD0\xCF\x11\xE0\xA1\xB1", "(xls)"),
            (b"\x1F\x8B\x08", "gunzip"),
            (b"\xFF\xFE\0\0a\0\0\0", "UTF-32"),
            (b"\xFF\xFEa\0b", "cut short"),
            (b"rate\n12\0\n13\n14\n", "line 2 holds a NUL"),
        ];
        for (bytes, words) in cases {
            let said = decode(bytes).unwrap_err().sentence();
            assert!(said.contains(words), "{said}");
        }
    }
}
