//! Hostile input meets a quick, clear refusal.
