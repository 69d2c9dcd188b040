//! Any bytes, as a model file, are a model or get a message.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    qsim_fuzz::load(bytes, b"x\n1\n2\n");
});
