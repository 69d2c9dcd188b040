//! Any bytes, as a data file, are a list of finite numbers or get a message.
#![no_main]

const COLUMNS: [&str; 4] = ["", ", column: 1", ", column: 2", ", column: \"rate\""];
const OPTIONS: [&str; 8] = [
    "",
    "",
    ", format: \"m:s\"",
    ", format: \"d/m/y\"",
    ", format: \"m/d/y\"",
    ", format: \"1.234,5\"",
    ", format: \"1,234.5\"",
    ", since: \"2026-03-02\"",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length picks the arguments, so that an input is a plain data file.
    let (column, option) = (COLUMNS[bytes.len() % 4], OPTIONS[bytes.len() / 4 % 8]);
    let text = format!(
        "time_unit = s, let xs = csv(\"data.csv\"{column}{option})
         network n {{ node a {{ service = 1 }} }}, run {{ until = 1 }}"
    );
    if let Some(model) = qsim_fuzz::load(text.as_bytes(), bytes) {
        let is_finite = model.simulation(1).value("-inf < min(xs) <= max(xs) < inf");
        assert_eq!(is_finite.unwrap(), Some(1.0));
    }
});
