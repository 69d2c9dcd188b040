//! The built-in functions. This table feeds the checker, suggestions, completion, help and the manual.

use crate::model::{Binary, ChoiceRule, Law, Unary};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Does {
    Draw(Law),
    Phases { is_coxian: bool },
    Pick,
    Cycle,
    Maths(Unary),
    Extreme(Binary),
    Clamp,
    Length,
    Sum,
    Repeat,
    Choose(ChoiceRule),
    AnyOrder,
    Fork,
    Csv,
    Ratio,
}

pub(crate) struct Function {
    pub name: &'static str,
    /// Each way of calling it. In a signature, `name:` must be named and `?` may be left out.
    pub forms: &'static [(&'static str, Does)],
    pub help: &'static str,
    pub example: &'static str,
}

impl Function {
    /// Whether it takes `above:` and `below:`.
    pub fn is_continuous(&self) -> bool {
        match self.forms[0].1 {
            Does::Draw(law) => {
                !matches!(law, Law::Poisson | Law::Binomial | Law::Geometric | Law::Chance)
            }
            does => matches!(does, Does::Phases { .. }),
        }
    }

    pub fn draws(&self) -> bool {
        matches!(self.forms[0].1, Does::Draw(_) | Does::Phases { .. } | Does::Pick | Does::Cycle)
    }

    /// Each form as it is written in the manual.
    pub fn signatures(&self) -> impl Iterator<Item = String> {
        self.forms.iter().map(|form| format!("{}({})", self.name, form.0))
    }
}

pub(crate) fn find(name: &str) -> Option<&'static Function> {
    FUNCTIONS.iter().find(|function| function.name == name)
}

macro_rules! functions {
    ($($name:literal [$($signature:literal => $does:expr),+] $help:literal $example:literal;)*) => {
        &[$(Function { name: $name, forms: &[$(($signature, $does)),+], help: $help, example: $example }),*]
    };
}

use {Does::*, Law as L};

pub(crate) const FUNCTIONS: &[Function] = functions! {
    "exponential" ["rate:" => Draw(L::ExponentialRate), "mean:" => Draw(L::ExponentialMean)]
        "A time without memory. A rate of 0 gives `inf`."
        "exponential(mean: 3)";
    "uniform" ["a, b" => Draw(L::Uniform)]
        "Any value from `a` to `b`, all alike."
        "uniform(2, 5)";
    "triangular" ["a, mode, b" => Draw(L::Triangular)]
        "From `a` to `b`, most often near `mode`: the usual way to write down an estimate."
        "triangular(5, 7, 10)";
    "beta" ["a, b" => Draw(L::Beta)]
        "A value from 0 to 1, with mean a / (a + b)."
        "beta(2, 5)";
    "normal" ["mean:, sd:" => Draw(L::Normal)]
        "The bell curve. It can be negative, so as a duration give it `above: 0`."
        "normal(mean: 10, sd: 2, above: 0)";
    "lognormal" ["mean:, sd:" => Draw(L::LognormalMean), "mu:, sigma:" => Draw(L::LognormalMu)]
        "Positive, with a long tail. `mean` and `sd` are of the value itself; `mu` and `sigma` are of its logarithm."
        "lognormal(mean: 10, sd: 4)";
    "gamma" ["shape:, scale:" => Draw(L::GammaScale), "shape:, rate:" => Draw(L::GammaRate), "mean:, sd:" => Draw(L::GammaMean)]
        "Positive, with mean shape × scale."
        "gamma(mean: 8, sd: 4)";
    "erlang" ["phases:, rate:" => Draw(L::ErlangRate), "phases:, mean:" => Draw(L::ErlangMean)]
        "A sum of exponential phases. `rate` is that of one phase; `mean` is that of the whole."
        "erlang(phases: 3, mean: 6)";
    "weibull" ["shape:, scale:" => Draw(L::Weibull)]
        "A time to failure. With a shape over 1, failure grows likelier with age."
        "weibull(shape: 2, scale: 100)";
    "pareto" ["shape:, scale:" => Draw(L::Pareto)]
        "A heavy tail. `scale` is the least value."
        "pareto(shape: 3, scale: 2)";
    "coxian" ["rates:, exits:" => Phases { is_coxian: true }]
        "Exponential phases in a row, with the chance of ending after each. The last chance is 1."
        "coxian(rates: [1, 2], exits: [0.5, 1])";
    "phase_type" ["initial:, generator:" => Phases { is_coxian: false }]
        "The time until a Markov chain ends. The generator is over the transient phases only."
        "phase_type(initial: [1, 0], generator: [[-1, 0.5], [0, -2]])";
    "poisson" ["mean:" => Draw(L::Poisson)]
        "A count, from 0."
        "poisson(mean: 3)";
    "binomial" ["n:, p:" => Draw(L::Binomial)]
        "The successes in `n` trials."
        "binomial(n: 10, p: 0.8)";
    "geometric" ["p:" => Draw(L::Geometric)]
        "The trials up to the first success, from 1."
        "geometric(p: 0.25)";
    "chance" ["p" => Draw(L::Chance)]
        "True with probability `p`."
        "chance(0.3)";
    "pick" ["list, weights:?" => Pick]
        "One element by chance: the empirical distribution. Weights need not add up to 1."
        "pick([1, 9], weights: [1, 3])";
    "cycle" ["list" => Cycle]
        "The elements in turn, for ever. Each setting of each node keeps its own place, one for all classes."
        "cycle([2, 4, 6])";
    "min" ["values…" => Extreme(Binary::Min)]
        "The least of several numbers, or of one list."
        "min(3, 8)";
    "max" ["values…" => Extreme(Binary::Max)]
        "The greatest of several numbers, or of one list."
        "max([3, 8, 5])";
    "clamp" ["x, low, high" => Clamp]
        "`x`, but no less than `low` and no more than `high`."
        "clamp(12, 1, 10)";
    "abs" ["x" => Maths(Unary::Abs)] "Without its sign." "abs(-2)";
    "floor" ["x" => Maths(Unary::Floor)] "Rounded down." "floor(2.7)";
    "ceil" ["x" => Maths(Unary::Ceil)] "Rounded up." "ceil(2.1)";
    "round" ["x" => Maths(Unary::Round)] "To the nearest whole number; a half goes away from 0." "round(2.5)";
    "sqrt" ["x" => Maths(Unary::Sqrt)] "The square root." "sqrt(2)";
    "exp" ["x" => Maths(Unary::Exp)] "e to the power `x`. For the distribution, see `exponential`." "exp(1)";
    "ln" ["x" => Maths(Unary::Ln)] "The natural logarithm." "ln(10)";
    "sin" ["x" => Maths(Unary::Sin)] "The sine of an angle in radians." "sin(pi / 2)";
    "cos" ["x" => Maths(Unary::Cos)] "The cosine of an angle in radians." "cos(pi)";
    "len" ["list" => Length] "How many elements a list has." "len([4, 5, 6])";
    "sum" ["list" => Sum] "The total of a list." "sum([4, 5, 6])";
    "repeat" ["x, n" => Repeat]
        "A list of `n` copies of `x`, which is evaluated once. In a route it is spliced in."
        "repeat(0, 4)";
    "fewest_present" ["list, ties:?" => Choose(ChoiceRule::FewestPresent)]
        "The node with the lowest `count`, passing over those with no server on duty. Ties go by chance, or by order with `ties: first`."
        "fewest_present([left, right])";
    "shortest_queue" ["list, ties:?" => Choose(ChoiceRule::ShortestQueue)]
        "The node with the fewest waiting, and among those one with a free server. Otherwise as `fewest_present`."
        "shortest_queue([left, right], ties: first)";
    "any_order" ["list, by:?, ties:?" => AnyOrder]
        "A step of a route that visits every node in the list, choosing each next one `by` `pick`, `shortest_queue` or `fewest_present`."
        "any_order([left, right], by: shortest_queue)";
    "fork" ["list, join:, need:?, cancel:?" => Fork]
        "In `next`: sends a copy to each node. When `need` of them (or all) have joined, the customer enters `join`; `cancel: true` then removes the rest."
        "fork([left, right], join: exit)";
    "csv" ["file, column:?, format:?, since:?" => Csv]
        "A column of a data file, as a constant list. The file is found relative to the model."
        "csv(\"demand.csv\", column: \"rate\")";
    "ratio" ["a, b" => Ratio]
        "In a measure: the total of `a` over all replications, divided by that of `b`."
        "ratio(system.lost, system.arrived)";
};
