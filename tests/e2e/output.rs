//! What `qsim run` prints and writes.

use crate::harness::*;

#[test]
fn output_is_the_same_on_one_thread_and_on_two() {
    for format in ["table", "json", "csv"] {
        let on = |threads| {
            qsim(&["run", "examples/clinic.qsim", "--format", format, "--threads", threads], "")
                .succeeds()
        };
        assert_eq!(on("1"), on("2"));
    }
}
