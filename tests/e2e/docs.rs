//! Every model and transcript of the README and the manual.
