//! An expression put to a simulation as it stands.

use super::fold::Sheet;
use super::formulas;
use crate::compile::{Overrides, Program, Query, QueryKind, check};
use crate::diagnostic::{Diagnostic, Failure};
use crate::engine::{Engine, Onlooker};
use crate::model::{Expr, Model, Read, Type};

pub(crate) struct Answer {
    /// NaN if it is absent. It is a number only if the type says so.
    pub value: f64,
    pub ty: Type,
    /// As it would be written in a model.
    pub text: String,
}

/// The engine must be observed, and be running what `program` and `overrides` compile to. Different
/// values of `stream` give different draws.
pub(crate) fn ask(
    program: &Program,
    overrides: &Overrides,
    engine: &Engine,
    text: &str,
    stream: u64,
) -> Result<Answer, Failure> {
    let mut checked = check(program, overrides, Some((QueryKind::Prompt, text)));
    // It may have been chosen by pilot runs.
    checked.model.plan.warmup = engine.model().plan.warmup;
    let query = checked.query.unwrap_or(Err(Vec::new()));
    let fail = |diagnostics| Failure { diagnostics, sources: checked.model.sources.clone() };
    answer(&checked.model, &query.map_err(fail)?, engine, stream).map_err(|fault| fail(vec![fault]))
}

/// `model` is the engine's own, compiled with the query in it.
pub(crate) fn answer(
    model: &Model,
    query: &Query,
    engine: &Engine,
    stream: u64,
) -> Result<Answer, Diagnostic> {
    let mut onlooker = Onlooker::new(model, engine.now(), stream);
    if query.expr.any(|expr| matches!(expr, Expr::Read(Read::Input(_) | Read::Formula(_)))) {
        onlooker.read_inputs(engine)?;
        let sheet =
            Sheet { standard: Vec::new(), inputs: onlooker.inputs.clone(), is_present: vec![true] };
        onlooker.formulas = formulas::evaluate(model, &sheet)?.concat();
    }
    let value = onlooker.value(&query.expr, engine)?;
    Ok(Answer {
        value,
        ty: query.ty.clone(),
        text: model.show(value, &query.ty, &onlooker.scratch),
    })
}
