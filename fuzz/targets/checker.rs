//! A model in good syntax is refused with a message, or is fit to be simulated.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = qsim_fuzz::model_from(bytes);
    if std::env::var_os("QSIM_SHOW").is_some() {
        println!("{text}");
    }
    if let Some(model) = qsim_fuzz::load(text.as_bytes(), b"x\n1\n2\n") {
        let mut simulation = model.simulation(1);
        for _ in 0..40 {
            if !simulation.step().inspect_err(qsim_fuzz::show).unwrap_or(false) {
                break;
            }
        }
    }
});
