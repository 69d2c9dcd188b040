//! Lines in, whole inputs out.
//!
//! An input goes on as it would in a file. So a declaration is held until the next line has been
//! seen, since that may start with `where`, `then` or `else`; and the comments above it stay with it.

use super::commands::{self, Takes};
use crate::syntax::{self, KEYWORDS, Kind, Tokens};

#[derive(Default)]
pub(super) struct Inputs {
    pending: String,
    /// The brackets that are open. While there are any, the pending text need not be read again.
    depth: isize,
}

fn first_word(text: &str) -> Option<&str> {
    Tokens::code(text).find(|token| token.kind != Kind::LineEnd).map(|token| token.text)
}

fn is_unfinished(text: &str) -> bool {
    let Some((name, argument)) = commands::split(text) else {
        let count = |word| Tokens::code(text).filter(|token| token.sign() == word).count();
        return syntax::is_unfinished(text) || count("if") > count("else") && is_declaration(text);
    };
    commands::find(name).is_ok_and(|command| command.takes == Takes::Code)
        && syntax::is_unfinished(argument)
}

fn is_declaration(text: &str) -> bool {
    first_word(text).is_some_and(|word| KEYWORDS.contains(&word) || word == "time_unit")
}

impl Inputs {
    /// Takes one or more lines, and returns the inputs that are now known to be whole.
    pub fn add(&mut self, text: &str) -> Vec<String> {
        let mut whole = Vec::new();
        for line in text.lines() {
            let (first, is_command) = (first_word(line), commands::split(line).is_some());
            let begins = first.is_some_and(|word| !matches!(word, "where" | "then" | "else"));
            if begins && self.depth <= 0 && !is_unfinished(&self.pending) {
                let comments = self.cut_comments();
                whole.extend(self.take());
                self.pending = if is_declaration(line) { comments } else { String::new() };
            } else if is_command && line.trim_start()[1..].starts_with(char::is_alphabetic) {
                // A command cannot go on with anything, so what is open gets its error now.
                whole.extend(self.take());
            }
            self.pending.extend([line, "\n"]);
            let closes = |token: &syntax::Token| token.kind == Kind::Close;
            let brackets = Tokens::code(line).filter(|t| t.kind == Kind::Open || closes(t));
            self.depth += brackets.map(|token| if closes(&token) { -1 } else { 1 }).sum::<isize>();
            let may_be_whole = first.is_some() && (self.depth <= 0 || is_command);
            if may_be_whole && !is_declaration(&self.pending) && !is_unfinished(&self.pending) {
                whole.extend(self.take());
            }
        }
        whole
    }

    /// Takes off the lines at the end that hold no code.
    fn cut_comments(&mut self) -> String {
        let lines = self.pending.split_inclusive('\n').rev();
        let length: usize = lines.take_while(|line| first_word(line).is_none()).map(str::len).sum();
        self.pending.split_off(self.pending.len() - length)
    }

    /// Whether more must be typed.
    pub fn is_open(&self) -> bool {
        is_unfinished(&self.pending)
    }

    pub fn len(&self) -> usize {
        self.pending.len()
    }

    /// What is pending, whole or not, unless it is only comments.
    pub fn take(&mut self) -> Option<String> {
        let Self { pending, .. } = std::mem::take(self);
        first_word(&pending).map(|_| pending.trim().to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::Inputs;

    fn cut(text: &str) -> Vec<String> {
        let mut inputs = Inputs::default();
        let mut whole = inputs.add(text);
        whole.extend(inputs.take());
        whole
    }

    #[test]
    fn inputs_go_on_as_in_a_file() {
        let inputs = [
            "# why\nnode a {\n  service = 1\n}",
            "1 +\n2",
            "measure m = mean of waiting_time\n  where node == a",
            "let x = if true\nthen 1\nelse 2",
            ":load folder(/",
            ":until max(\n1, 2)",
            "node b {",
            ":run",
        ];
        assert_eq!(cut(&inputs.join("\n")), inputs);
        assert_eq!(cut("# a remark\n\n:run\n# another\nt\n# the end"), [":run", "t"]);
    }
}
