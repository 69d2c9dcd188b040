//! Running the program, and reading what it prints.

use assert_cmd::Command;
use serde_json::Value;
use std::path::Path;
use std::time::Duration;

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The time limit only keeps a hang from stopping the suite.
pub fn qsim_in(folder: &Path, arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
    let output = Command::new(env!("CARGO_BIN_EXE_qsim"))
        .current_dir(folder)
        .args(arguments)
        .write_stdin(input.as_ref())
        .timeout(Duration::from_secs(300))
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(!err.contains("panicked"), "{err}");
    Ran { code: output.status.code().expect("it was killed"), out, err }
}

pub fn qsim(arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
    qsim_in(root(), arguments, input)
}

impl Ran {
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.code, 0, "{}", self.err);
        self.out
    }

    #[track_caller]
    pub fn fails(self, code: i32, words: &[&str]) {
        assert_eq!(self.code, code, "{}{}", self.out, self.err);
        let message = self.err.split_whitespace().collect::<Vec<_>>().join(" ");
        words
            .iter()
            .for_each(|word| assert!(message.contains(word), "no {word:?} in {}", self.err));
    }
}

/// The JSON of a command on a model that comes through standard input.
#[track_caller]
pub fn json_of(command: &str, model: &str, flags: &[&str]) -> Value {
    let arguments = [&[command, "-", "--format", "json"], flags].concat();
    serde_json::from_str(&qsim(&arguments, model).succeeds()).unwrap()
}

/// A result's value, and the low and high ends of its interval.
#[track_caller]
pub fn estimate(json: &Value, name: &str) -> [f64; 3] {
    ["value", "low", "high"].map(|key| {
        json["results"][name][key].as_f64().unwrap_or_else(|| panic!("no {key} for {name}"))
    })
}
