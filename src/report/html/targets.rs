//! A model's expectations in; out, each claim as a subject and the bound that it is held to.

use crate::experiment::Results;
use crate::model::{Binary, Claim, Expr, Formula, Input, Model, Read};
use crate::stats::Estimate;

pub(super) struct Target {
    pub expectation: usize,
    claim: usize,
    /// Which side is the subject: the left, unless only that one is a constant.
    side: usize,
    /// Of the subject, if it is simply a result or a measure, and the bound is fixed.
    pub name: Option<String>,
    /// Whether the bound is a constant.
    pub is_fixed: bool,
}

fn name(formula: u32, model: &Model) -> Option<String> {
    let outputs = &model.outputs;
    let Formula::Value(Expr::Read(read)) = &outputs.formulas[formula as usize] else { return None };
    if let Read::Input(input) = read
        && let Input::Result(scope, metric) = outputs.inputs[*input as usize]
    {
        return Some(model.result_name(scope, metric));
    }
    let mut named = outputs.measures.iter().chain(&outputs.extras);
    named.find(|measure| *read == Read::Formula(measure.formula)).map(|found| found.name.clone())
}

pub(super) fn targets(model: &Model) -> Vec<Target> {
    let mut targets = Vec::new();
    for (expectation, own) in model.outputs.expectations.iter().enumerate() {
        for (claim, own) in own.claims.iter().enumerate() {
            let is_constant = own.sides.map(|side| {
                matches!(model.outputs.formulas[side as usize], Formula::Value(Expr::Const(_)))
            });
            let side = usize::from(is_constant == [true, false]);
            let is_fixed = is_constant[1 - side];
            let name = name(own.sides[side], model).filter(|_| is_fixed);
            targets.push(Target { expectation, claim, side, name, is_fixed });
        }
    }
    targets
}

/// `results` may be those of any point of a sweep, since all have the same claims.
impl Target {
    pub fn claim<'a>(&self, results: &'a Results) -> &'a Claim {
        &results.model.outputs.expectations[self.expectation].claims[self.claim]
    }

    /// The subject, the bound, and the left side less the right.
    pub fn found(&self, results: &Results) -> [Estimate; 3] {
        let sides = results.judgements[self.expectation].claims[self.claim];
        [sides[self.side], sides[1 - self.side], sides[2]]
    }

    /// What the verdict rests on: the subject or, if the bound varies too, their difference.
    pub fn judged(&self, results: &Results) -> Estimate {
        self.found(results)[if self.is_fixed { 0 } else { 2 }]
    }

    /// The least and the most that [`Self::judged`] may be.
    pub fn limits(&self, results: &Results) -> [f64; 2] {
        let bound = if self.is_fixed { self.found(results)[1].value } else { Some(0.0) };
        let (claim, bound) = (self.claim(results), bound.unwrap_or(f64::NAN));
        let band = claim.within.unwrap_or(0.0);
        match (claim.comparison, self.side) {
            (Binary::Equal, _) => [bound - band, bound + band],
            (Binary::Less | Binary::AtMost, 0) | (Binary::Greater | Binary::AtLeast, 1) => {
                [f64::NEG_INFINITY, bound]
            }
            _ => [bound, f64::INFINITY],
        }
    }
}
