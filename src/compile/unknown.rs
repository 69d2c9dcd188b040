//! What to say of a name, a function or a setting that does not exist.

use super::context::Reads;
use super::names::Kind;
use super::types::Typed;
use super::{Checker, Gap, functions, settings, units};
use crate::diagnostic::{Diagnostic, Span, nearest};
use crate::model::Column;
use crate::syntax::tree::{Argument, BlockKind, Name};

/// What people bring from Python, Ciw, SimPy and spreadsheets, in lower case.
const VALUES: &[(&[&str], &str)] = &[
    (&["true", "yes"], "write `true`"),
    (&["false", "no"], "write `false`"),
    (&["inf", "infinity", "infinite", "unlimited", "forever"], "write `inf`"),
    (
        &["none", "null", "nil", "nan"],
        "leave the setting out; `exit` is the way out, and `inf` is no limit",
    ),
    (&["time", "now", "clock", "env"], "the clock is `t`"),
    (&["self", "this", "node"], "the node whose setting this is, is `here`"),
    (&["ind", "individual", "patient", "job", "entity"], "the one being served is `customer`"),
    (&["leave", "out", "sink", "end", "done"], "the way out is `exit`"),
    (
        &["ciw", "np", "numpy", "math", "simpy"],
        "functions need no prefix: write `exponential(rate: 4)` or `sqrt(2)`",
    ),
    (&["e"], "write `exp(1)`"),
    (&["hr", "hrs"], "write `hour`"),
    (&["sec", "secs"], "write `second`"),
    (&["mins"], "write `minute`"),
    (&["month", "months"], "months differ in length: write `30 days`"),
];

const FUNCTIONS: &[(&[&str], &str)] = &[
    (
        &["expovariate", "expon", "expo", "negexp"],
        "write `exponential(rate: …)` or `exponential(mean: …)`",
    ),
    (
        &["deterministic", "constant", "fixed"],
        "a plain number is a fixed time: write the number alone",
    ),
    (&["sequential"], "write `cycle([…])`"),
    (&["empirical", "choice", "sample"], "write `pick([…])`"),
    (&["pmf", "choices", "discrete"], "write `pick(values, weights: chances)`"),
    (&["gauss", "normalvariate", "norm"], "write `normal(mean: …, sd: …)`"),
    (
        &["hyperexponential", "mixture", "mixturedistribution"],
        "write `random { 0.3 => exponential(…), else => exponential(…) }`",
    ),
    (&["bernoulli"], "write `chance(p)`"),
    (
        &["rand", "randint", "randbetween"],
        "write `uniform(a, b)`, or `pick([…])` for whole numbers",
    ),
    (&["if", "iif", "ifelse"], "write `if c then a else b`"),
    (&["range"], "write the list out, `[1, 2, 3]`, or make it with `repeat(x, n)`"),
    (&["log"], "the natural logarithm is `ln`"),
    (&["pow", "power"], "write `x ^ y`"),
    (&["mod"], "write `x % y`"),
    (&["int"], "write `floor(x)` or `round(x)`"),
    (&["float"], "numbers need no conversion; `float('inf')` is `inf`"),
    (
        &["mean", "average", "avg"],
        "over the records, write `mean of waiting_time`; of a list, `sum(xs) / len(xs)`",
    ),
    (
        &["schedule"],
        "declare it at the top, `schedule rota { until 8 => 2, until 24 => 1 }`, and use its name",
    ),
];

const SETTINGS: &[(&[&str], &str)] = &[
    (
        &["number_of_servers", "num_servers", "n_servers", "c", "resources", "staff"],
        "write `servers = …`",
    ),
    (
        &["capacity"],
        "write `servers = …` for how many are served at once, or `waiting_room = …` for how many may wait",
    ),
    (
        &[
            "arrival_distributions",
            "arrival_distribution",
            "arrivals",
            "arrival",
            "inter_arrival_time",
        ],
        "write `arrival_rate = …` for a rate, or `interarrival = …` for the gap",
    ),
    (
        &["service_distributions", "service_distribution", "service_time", "duration", "delay"],
        "write `service = …`",
    ),
    (&["service_rate", "mu"], "write `service = exponential(rate: …)`"),
    (&["lambda", "rate"], "write `arrival_rate = …`"),
    (
        &["queue_capacities", "queue_capacity", "queue_size", "buffer", "max_queue", "queue"],
        "write `waiting_room = …`",
    ),
    (&["system_capacity"], "write `capacity = …` in the `network`"),
    (
        &["routing", "goto", "to", "destination"],
        "write `next = …`, as in `next = random { 0.3 => a, else => exit }`",
    ),
    (&["service_disciplines", "service_discipline", "queue_discipline"], "write `discipline = …`"),
    (&["reneging_time_distributions", "reneging", "renege", "abandon"], "write `patience = …`"),
    (&["baulking_functions", "balk", "balking", "baulking"], "write `baulk = …`"),
    (
        &["batching_distributions", "batch", "batch_size"],
        "write `arrival_batch = …`, or `service_batch = …`",
    ),
    (&["priority_classes"], "write `class NAME { priority = 1 }`"),
    (&["class_change_matrices"], "write `become = …`"),
    (&["preemption"], "write `preempt = …`, or `shift_end = …` for the end of a shift"),
    (
        &["max_simulation_time", "max_time", "time", "end", "length", "horizon"],
        "write `until = …` in `run { }`",
    ),
    (&["trials", "runs", "reps", "iterations"], "write `replications = …` in `run { }`"),
    (&["timeunit", "time_units", "unit", "units"], "write `time_unit = …` at the top"),
];

fn habit(table: &[(&[&str], &'static str)], word: &str) -> Option<String> {
    let word = word.to_lowercase();
    table.iter().find(|(words, _)| words.contains(&word.as_str())).map(|found| found.1.to_owned())
}

pub(super) fn did_you_mean<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    nearest(word, candidates).map(|near| format!("did you mean `{near}`?"))
}

impl Checker<'_> {
    /// Comparing with every name is slow in a huge model, so it is done for the first errors only.
    fn declared_names(&self) -> impl Iterator<Item = &str> {
        let limit = if self.error_count < 30 { usize::MAX } else { 0 };
        self.symbols.all.iter().map(|symbol| symbol.name.text.as_str()).take(limit)
    }

    pub(super) fn unknown_name(&mut self, word: &str, span: Span) -> Typed {
        if self.symbols.strays.contains(word) {
            return Typed::poison();
        }
        let context = &self.context;
        let column = Column::ALL.iter().find(|column| column.name() == word);
        let columns = Column::ALL
            .iter()
            .filter(|column| context.rows.is_some_and(|rows| column.is_of(rows)))
            .map(|column| column.name());
        let builtin = ["true", "false", "inf", "exit", "lost", "here", "customer", "system", "pi"]
            .into_iter();
        let names = self
            .declared_names()
            .chain(context.locals.iter().map(|local| local.0.as_str()))
            .chain(columns)
            .chain(builtin);
        let is_word = settings::SETTINGS.iter().any(|setting| setting.words.contains(&word));
        let help = match (column, context.rows, units::unit(word)) {
            (Some(_), Some(true), _) => {
                Some("that is a column of visits: leave out `over customers`".to_owned())
            }
            (Some(_), Some(false), _) => Some(
                "that is a column of customers: add `over customers` before any `where`".to_owned(),
            ),
            (Some(_), None, _) if context.reads.has(Reads::RESULTS) => Some(format!(
                "it is a column of the records: write `mean of {word}`, or a result such as `NODE.waiting_time.mean`"
            )),
            (_, _, Some(unit)) => Some(format!(
                "`{word}` only follows a number; by itself the unit is `{}`",
                unit.name
            )),
            _ if functions::find(word).is_some() => functions::find(word)
                .map(|function| format!("it is a function: write `{}`", function.example)),
            _ if crate::model::WORDS.contains(&word) && context.rows.is_some() => {
                Some(format!("put it in quotes: `\"{word}\"`"))
            }
            _ if is_word => Some(format!(
                "`{word}` is a word for another setting; to choose by a parameter, make that a string: `\"{word}\"`"
            )),
            _ => None,
        };
        let help = help.or_else(|| did_you_mean(word, names)).or_else(|| habit(VALUES, word));
        let help = help.unwrap_or_else(|| match context.setting {
            "next" | "route" | "overflow_to" | "baulk_to" | "renege_to" | "reroute_to" => {
                format!("declare it in the network: `node {word} {{ service = … }}`")
            }
            "class" | "become" | "change_to" => format!("declare it at the top: `class {word}`"),
            "uses" | "holds" | "releases" => {
                format!("declare it in the network: `pool {word} {{ servers = 1 }}`")
            }
            _ => format!("declare it at the top, as in `param {word} = 1`"),
        });
        self.lack(
            Diagnostic::error(format!("unknown name `{word}`")).at(span).help(help),
            Gap::Part,
        );
        Typed::poison()
    }

    pub(super) fn unknown_function(&mut self, name: &Name, arguments: &[Argument]) -> Typed {
        let word = name.text.rsplit('.').next().unwrap_or_default();
        if let Some(symbol) = self.symbols.find(&name.text).map(|symbol| &self.symbols.all[symbol])
        {
            let error =
                Diagnostic::error(format!("the {} `{word}` takes no arguments", symbol.keyword()))
                    .at(name.span);
            self.error(
                error.help(format!("write `{word}` alone; an element of a list is `{word}[1]`")),
            );
            return Typed::poison();
        }
        if self.symbols.strays.contains(word) {
            return Typed::poison();
        }
        if word == "first_free" {
            let error =
                Diagnostic::error("`first_free` must be the whole of a `uses`").at(name.span);
            self.error(error.help("write `uses = first_free([a, b])`; to need another pool as well, take that with `holds` and `releases`"));
            return Typed::poison();
        }
        if let Some(function) =
            functions::find(&word.to_lowercase()).filter(|function| function.draws())
        {
            let forms: Vec<_> =
                function.forms.iter().map(|form| super::arguments::parameters(form.0)).collect();
            let ways = self.ways_to_call(function.name, &forms, arguments);
            let error = Diagnostic::error(format!("unknown function `{}`", name.text));
            self.error(error.at(name.span).help(format!("write {ways}")));
            return Typed::poison();
        }
        let own = self
            .symbols
            .all
            .iter()
            .filter(|symbol| matches!(symbol.kind, Kind::Function(_)))
            .map(|symbol| symbol.name.text.as_str())
            .take(1000);
        let near =
            nearest(word, functions::FUNCTIONS.iter().map(|function| function.name).chain(own));
        let help = habit(FUNCTIONS, word).or_else(|| {
            let near = near?;
            Some(functions::find(near).map_or(format!("did you mean `{near}`?"), |function| {
                format!("did you mean `{near}`, as in `{}`?", function.example)
            }))
        });
        let gap = if help.is_some() { Gap::None } else { Gap::Part };
        let help = help.unwrap_or_else(|| format!("`:help functions` in the REPL lists them; to make your own, write `distribution {word}(x) {{ … }}`"));
        self.lack(
            Diagnostic::error(format!("unknown function `{}`", name.text)).at(name.span).help(help),
            gap,
        );
        Typed::poison()
    }

    /// `block` is `None` at the top of the file.
    pub(super) fn unknown_setting(&mut self, name: &Name, block: Option<BlockKind>) {
        let word = name.text.as_str();
        let own = settings::SETTINGS.iter().filter(|setting| {
            block.map_or(setting.blocks.is_empty(), |block| setting.blocks.contains(&block))
        });
        let own: Vec<&str> = own.map(|setting| setting.name).collect();
        let elsewhere =
            settings::SETTINGS.iter().find(|setting| setting.name == word).map(|setting| {
                match setting.blocks.first() {
                    Some(home) => format!("`{word}` goes inside `{}`", home.keyword()),
                    None => format!("`{word}` goes at the top of the file"),
                }
            });
        let help =
            habit(SETTINGS, word).or(elsewhere).or_else(|| did_you_mean(word, own.iter().copied()));
        let help = help.unwrap_or_else(|| match block {
            None => format!("to name a value, write `param {word} = …` or `let {word} = …`"),
            Some(BlockKind::Node) => "`:help settings` in the REPL lists them".to_owned(),
            Some(_) => format!("it takes {}", super::either(&own)),
        });
        let message = match block {
            Some(block) => format!("`{}` has no setting `{word}`", block.keyword()),
            None => format!("there is no setting `{word}` at the top of a model"),
        };
        self.error(Diagnostic::error(message).at(name.span).help(help));
    }
}
