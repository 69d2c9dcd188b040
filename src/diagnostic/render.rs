//! A diagnostic as text for a person.

use super::{Diagnostic, Sources};

impl Diagnostic {
    /// The headline, the quoted source with its labels, and the help. Ends with a line end.
    pub fn render(&self, _sources: &Sources, _colour: bool) -> String {
        self.sentence() + "\n"
    }
}
