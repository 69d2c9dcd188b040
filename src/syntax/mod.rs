//! Text in, a tree with spans out; and the formatter, which turns the tree back into text.

pub(crate) mod tree;
