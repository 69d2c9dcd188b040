//! The models of `examples/`.
