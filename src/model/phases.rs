//! Draws that walk through phases, and the checks of their arguments.

use super::chances::{SLACK, locate};
use super::{Expr, Rng, Sampler, Scratch, World, eval, lists, short};
use crate::diagnostic::{Diagnostic, Span};
use rand::RngExt;
use std::sync::Arc;

/// `coxian`, from rates and exits, or `phase_type`, from initial chances and a generator.
#[derive(Clone, Debug)]
pub(crate) struct Phases {
    pub is_coxian: bool,
    pub lists: [Expr; 2],
    pub limits: Option<[Expr; 2]>,
    pub span: Span,
}

impl Phases {
    #[inline(never)]
    pub(super) fn sample<W: World>(&self, world: &mut W) -> f64 {
        let handles = [eval(&self.lists[0], world), eval(&self.lists[1], world)];
        let limits = match &self.limits {
            Some([low, high]) => [eval(low, world), eval(high, world)],
            None => [0.0, f64::INFINITY],
        };
        let mut rng = world.rng().clone();
        let (tables, scratch) = world.memory();
        let is_checked = self.lists.iter().all(|list| list.constant().is_some());
        let checked =
            if is_checked { Ok(()) } else { check_phases(self, handles, tables, scratch) };
        let drawn = checked.and_then(|()| {
            let mut steps = 10_000_000;
            while let Some(time) = self.walk_once(handles, tables, scratch, &mut rng, &mut steps) {
                if (limits[0]..=limits[1]).contains(&time) {
                    return Ok(time);
                }
            }
            let fault = Diagnostic::error("this gave no value in ten million changes of phase");
            Err(fault
                .at(self.span)
                .help("see that every phase leads to an end, within `above:` and `below:`"))
        });
        *world.rng() = rng;
        drawn.unwrap_or_else(|fault| {
            world.fail(fault);
            0.0
        })
    }

    fn walk_once(
        &self,
        handles: [f64; 2],
        tables: &[Arc<[f64]>],
        scratch: &Scratch,
        rng: &mut Rng,
        steps: &mut u32,
    ) -> Option<f64> {
        let [first, second] = handles.map(|handle| lists::get(handle, tables, scratch));
        let mut phase = if self.is_coxian { 0 } else { locate(first, rng.random()) };
        let mut time = 0.0;
        loop {
            *steps = steps.checked_sub(1)?;
            let next = if self.is_coxian {
                time += Sampler::unit_exponential(rng) / first[phase];
                (rng.random::<f64>() >= second[phase]).then_some(phase + 1)
            } else {
                let row = lists::get(second[phase], tables, scratch);
                time += Sampler::unit_exponential(rng) / -row[phase];
                let mut point = rng.random::<f64>() * -row[phase];
                (0..row.len()).filter(|&to| to != phase).find(|&to| {
                    point -= row[to];
                    point < 0.0
                })
            };
            match next {
                Some(next) if next < first.len() => phase = next,
                _ => return Some(time),
            }
        }
    }
}

pub(crate) fn check_phases(
    phases: &Phases,
    handles: [f64; 2],
    tables: &[Arc<[f64]>],
    scratch: &Scratch,
) -> Result<(), Diagnostic> {
    let [first, second] = handles.map(|handle| lists::get(handle, tables, scratch));
    let is_chance = |p: &f64| (0.0..=1.0).contains(p);
    let is_rate = |rate: &f64| *rate > 0.0 && rate.is_finite();
    let is_row = |(i, &row): (usize, &f64)| {
        let row = lists::get(row, tables, scratch);
        row.len() == first.len()
            && row
                .iter()
                .enumerate()
                .all(|(j, rate)| if i == j { is_rate(&-rate) } else { *rate >= 0.0 })
            && row.iter().sum::<f64>() <= SLACK * -row[i]
    };
    let complaint = match phases.is_coxian {
        _ if first.is_empty() || first.len() != second.len() => {
            format!("its lists have {} and {} elements, and need one for each phase", first.len(), second.len())
        }
        true if !first.iter().all(is_rate) => "each of `rates` must be more than 0".into(),
        true if !second.iter().all(is_chance) => "each of `exits` must be from 0 to 1".into(),
        true if second.last() != Some(&1.0) => "the last of `exits` must be 1, as no phase follows".into(),
        false if !first.iter().all(is_chance) || (first.iter().sum::<f64>() - 1.0).abs() > SLACK => {
            format!("`initial` must be chances that add up to 1, not {}", short(first.iter().sum()))
        }
        false if !second.iter().enumerate().all(is_row) => {
            "`generator` must be square, negative only on its diagonal, with no row adding up to more than 0".into()
        }
        _ => return Ok(()),
    };
    let (name, example) = match phases.is_coxian {
        true => ("coxian", "rates: [1, 2], exits: [0.5, 1]"),
        false => ("phase_type", "initial: [1, 0], generator: [[-1, 0.5], [0, -2]]"),
    };
    let fault = Diagnostic::error(format!("this `{name}` is impossible: {complaint}"));
    Err(fault.at(phases.span).help(format!("for example `{name}({example})`")))
}
