//! Wrong models, and what is said of them.
