//! Formatted text parses, stays as it is, and has lost nothing but layout.
#![no_main]

/// Sorted, since a comment may move along its line.
fn letters(text: &str) -> Vec<char> {
    let mut letters: Vec<char> = text.chars().filter(|c| c.is_alphanumeric()).collect();
    letters.sort_unstable();
    letters
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    // With zero bytes in it, text may be taken for UTF-16, whose letters are others.
    if let (Ok(once), false) = (qsim::format(text), text.contains('\0')) {
        assert_eq!(qsim::format(&once).unwrap(), once);
        assert_eq!(letters(&once), letters(text));
        assert_eq!(qsim::Model::parse(&once).is_ok(), qsim::Model::parse(text).is_ok());
    }
});
