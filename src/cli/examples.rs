//! `qsim example`: the models of `examples/`, built into the program.

use super::{Done, console};
use crate::diagnostic::{Diagnostic, nearest};
use crate::report::grid::wrap;

macro_rules! files {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../examples/", $name)))),*] };
}

/// In the order in which a newcomer might read them. A model's first line says what it shows.
const FILES: &[(&str, &str)] = files! {
    "clinic.qsim" "staffing.qsim" "call_centre.qsim" "emergency.qsim" "production_line.qsim"
    "roster.qsim" "roster.csv" "shifts.qsim" "overtime.qsim" "interruption.qsim"
    "routes.qsim" "time_dependent.qsim" "state_dependent.qsim"
    "sharing.qsim" "sharing_limited.qsim" "sharing_capacitated.qsim" "sharing_both.qsim"
    "sharing_mixed.qsim" "sharing_work.qsim"
    "stroke.qsim" "ward.qsim" "skills.qsim" "web_service.qsim" "computer.qsim"
};

fn short_name(file: &str) -> &str {
    file.strip_suffix(".qsim").unwrap_or(file)
}

pub(super) fn example(name: Option<&str>) -> Done {
    let Some(name) = name else {
        let models = FILES.iter().filter(|file| file.0.ends_with(".qsim"));
        let width = models.clone().map(|file| short_name(file.0).len()).max().unwrap_or(0) + 2;
        let summary =
            |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches("# ");
        console::print(
            &models
                .map(|(file, text)| {
                    wrap(&format!("{:width$}{}", short_name(file), summary(text)), width) + "\n"
                })
                .collect::<String>(),
        );
        return Ok(true);
    };
    let Some((_, text)) = FILES.iter().find(|file| short_name(file.0) == short_name(name)) else {
        let help = nearest(name, FILES.iter().map(|file| short_name(file.0)))
            .map_or("`qsim example` lists them".to_owned(), |near| {
                format!("did you mean `{near}`?")
            });
        return Err(crate::experiment::of_flag(
            "qsim example",
            name,
            Diagnostic::error(format!("there is no example `{name}`")).help(help),
        ));
    };
    for (data, _) in FILES.iter().filter(|file| text.contains(&format!("csv(\"{}\"", file.0))) {
        console::remark(&format!(
            "This model reads a data file. Put it beside the model with: qsim example {data} > {data}\n"
        ));
    }
    console::print(text);
    Ok(true)
}
