//! Bytes in, text and numbers out.
