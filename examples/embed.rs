//! qsim inside another program: `cargo run --example embed`.

use qsim::{Error, Model, Verdict};

fn main() -> Result<(), Error> {
    let mut model = Model::parse(include_str!("clinic.qsim"))?;

    // The fewest nurses with whom every expectation passes.
    for nurses in 2..=6 {
        model.set("nurses", nurses)?;
        let results = model.run()?;
        if let Some((low, high)) = results.get("seen_in_time").and_then(|found| found.interval) {
            println!("{nurses} nurses see {low:.3} to {high:.3} of the patients in time");
        }
        if results.expectations().all(|(_, verdict)| verdict == Verdict::Pass) {
            break;
        }
    }

    // One replication, from the inside: go to noon, and then on to the first queue of three.
    let mut simulation = model.simulation(1);
    simulation.run_until(12.0 * 60.0)?;
    while simulation.value("reception.queue")? < Some(3.0) && simulation.step()? {}
    println!("three wait at reception at minute {:.1}", simulation.time());

    let at_nurse = simulation.records().filter(|record| record.name("node") == Some("nurse"));
    let longest = at_nurse.filter_map(|record| record.number("waiting_time")).fold(0.0, f64::max);
    println!("the longest wait for a nurse so far is {longest:.1} minutes");
    Ok(())
}
