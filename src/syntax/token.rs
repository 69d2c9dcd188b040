//! Text in, rough tokens out, whether or not the text is valid.
//!
//! The grammar alone decides what is valid. Tokens serve the jobs that it cannot do: measuring
//! nesting before it recurses, explaining its failures, and finding comments. So they also cover
//! what other languages allow, such as `&&` and `// comments`.

use pest::unicode::{XID_CONTINUE, XID_START};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    /// A word straight after a `.`, which is never a reserved word.
    Field,
    /// Digits or a clock time, without any unit.
    Number,
    Text,
    UnclosedText,
    /// Text in single or curly quotes.
    ForeignText,
    Comment,
    /// `// …` or `/* … */`
    ForeignComment,
    Open,
    Close,
    Symbol,
    /// A line end after which the line does not go on.
    LineEnd,
    /// Stands for what is before the first token and after the last.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

const LONG_SYMBOLS: &[&str] = &[
    "===", "!==", "==", "!=", "<=", ">=", "=>", "&&", "||", "<>", "=<", "**", "->", ":=", "+=",
    "-=", "*=", "/=", "..",
];
const OPERATORS: &[&str] =
    &["+", "-", "*", "/", "%", "^", "==", "!=", "<", "<=", ">", ">=", "and", "or", "not"];
const FOREIGN_QUOTES: &[char] = &['\'', '`', '‘', '’', '“', '”', '„', '«', '»'];

impl<'a> Token<'a> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    /// The text, for comparing with reserved words and symbols. That of a field is empty.
    pub fn sign(self) -> &'a str {
        if self.kind == Kind::Field { "" } else { self.text }
    }

    /// Whether a line that ends in this token goes on.
    pub fn carries_on(self) -> bool {
        OPERATORS.contains(&self.sign())
            || matches!(self.sign(), "=" | "=>" | "then" | "else" | "of" | "where")
    }

    /// Whether a value can end in this token.
    pub fn ends_value(self) -> bool {
        match self.kind {
            Kind::Word => !self.is_structure(),
            kind => matches!(kind, Kind::Field | Kind::Number | Kind::Text | Kind::Close),
        }
    }

    /// Whether this is a reserved word that is no value.
    pub fn is_structure(self) -> bool {
        super::RESERVED.iter().take_while(|&&word| word != "true").any(|&word| word == self.sign())
    }

    /// The bracket that closes this one.
    pub fn closer(self) -> &'static str {
        match self.text {
            "(" => ")",
            "[" => "]",
            _ => "}",
        }
    }
}

pub(crate) struct Tokens<'a> {
    text: &'a str,
    position: usize,
    /// For each open bracket, whether it is a `{`.
    braces: Vec<bool>,
    /// The last token other than a comment.
    previous: Token<'a>,
    /// Line ends before this place are white space. It spares looking ahead from each blank line.
    joined_until: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let previous = Token { kind: Kind::End, text: "", start: 0 };
        Self { text, position: 0, braces: Vec::new(), previous, joined_until: 0 }
    }

    /// All but the comments.
    pub fn code(text: &'a str) -> impl Iterator<Item = Token<'a>> {
        Self::new(text).filter(|token| token.kind != Kind::Comment)
    }

    fn line_goes_on(&mut self) -> bool {
        if self.position < self.joined_until || self.braces.last() == Some(&false) {
            return true;
        }
        let next = skip_blanks(&self.text[self.position..]);
        self.joined_until = self.text.len() - next.len();
        let (word, rest) = next.split_at(word_length(next));
        self.previous.carries_on()
            || matches!(word, "then" | "where")
            || word == "else" && !skip_blanks(rest).starts_with("=>")
    }

    fn measure(&self, rest: &str, first: char) -> (Kind, usize) {
        let line = || rest.find('\n').unwrap_or(rest.len());
        match first {
            '\n' => (Kind::LineEnd, 1),
            '#' => (Kind::Comment, line()),
            '(' | '[' | '{' => (Kind::Open, 1),
            ')' | ']' | '}' => (Kind::Close, 1),
            ',' => (Kind::Symbol, 1),
            '"' => {
                text_length(rest).map_or_else(|| (Kind::UnclosedText, line()), |n| (Kind::Text, n))
            }
            '/' if rest.starts_with("//") => (Kind::ForeignComment, line()),
            '/' if rest.starts_with("/*") => {
                (Kind::ForeignComment, rest[2..].find("*/").map_or(rest.len(), |end| end + 4))
            }
            _ if starts_with_digit(rest.strip_prefix('.').unwrap_or(rest)) => {
                (Kind::Number, number_length(rest))
            }
            _ if first == '_' || XID_START(first) => {
                let is_field = self.previous.text == "." && self.previous.end() == self.position;
                (if is_field { Kind::Field } else { Kind::Word }, word_length(rest))
            }
            _ if FOREIGN_QUOTES.contains(&first) => {
                let mut inside = rest.char_indices().skip(1);
                match inside.find(|(_, c)| FOREIGN_QUOTES.contains(c) || matches!(c, '"' | '\n')) {
                    Some((end, c)) if c != '\n' => (Kind::ForeignText, end + c.len_utf8()),
                    _ => (Kind::Symbol, first.len_utf8()),
                }
            }
            _ => {
                let long = LONG_SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol));
                (Kind::Symbol, long.map_or(first.len_utf8(), |symbol| symbol.len()))
            }
        }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        loop {
            let rest = &self.text[self.position..];
            let first = rest.chars().next()?;
            if first.is_whitespace() && (first != '\n' || self.line_goes_on()) {
                self.position += first.len_utf8();
                continue;
            }
            let (kind, length) = self.measure(rest, first);
            let token = Token { kind, text: &rest[..length], start: self.position };
            self.position += length;
            match kind {
                Kind::Open => self.braces.push(first == '{'),
                Kind::Close => drop(self.braces.pop()),
                _ => {}
            }
            if kind != Kind::Comment {
                self.previous = token;
            }
            return Some(token);
        }
    }
}

/// The text after any white space, line ends and comments.
fn skip_blanks(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with('#') {
        rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
    }
    rest
}

fn word_length(text: &str) -> usize {
    text.find(|c| !XID_CONTINUE(c)).unwrap_or(text.len())
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

fn number_length(text: &str) -> usize {
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let joints = ["_", ".", ":", "e", "E", "e-", "E-", "e+", "E+"];
        let mut after = joints.iter().filter_map(|joint| rest.strip_prefix(joint));
        match after.find(|after| starts_with_digit(after)) {
            Some(after) => rest = after,
            None => return text.len() - rest.len(),
        }
    }
}

/// The length of the string that opens `text`, if it is closed on its line.
fn text_length(text: &str) -> Option<usize> {
    let mut escaped = false;
    for (index, byte) in text.bytes().enumerate().skip(1) {
        match byte {
            b'\n' => break,
            b'"' if !escaped => return Some(index + 1),
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    None
}
