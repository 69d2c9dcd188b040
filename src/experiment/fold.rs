//! Replications folded, in order, into a few numbers for each result.

use super::replication::{Figures, Outcome};
use crate::diagnostic::Diagnostic;
use crate::engine::{Finish, MOST_STATES};
use crate::model::Model;
use crate::stats::Spread;
use std::collections::HashMap;

/// One period over the replications. Inputs are kept for each, because `ratio` needs two passes.
#[derive(Clone, Debug, Default)]
pub(super) struct Sheet {
    pub standard: Vec<Spread>,
    /// A row for each replication.
    pub inputs: Vec<f64>,
    /// Whether each replication had this period at all.
    pub is_present: Vec<bool>,
}

impl Sheet {
    fn add(&mut self, figures: &Figures, replication: usize) {
        self.standard.resize(figures.standard.len(), Spread::default());
        self.standard
            .iter_mut()
            .zip(&figures.standard)
            .for_each(|(spread, &value)| spread.add(value));
        self.inputs.resize(replication * figures.inputs.len(), f64::NAN);
        self.inputs.extend(&figures.inputs);
        self.is_present.resize(replication, false);
        // A slice that a folded profile passed over has nothing but absent results.
        self.is_present.push(figures.standard.iter().any(|value| !value.is_nan()));
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Fold {
    pub replications: u64,
    /// The window, and then each slice of a profile.
    pub sheets: Vec<Sheet>,
    /// For each track, the total share of each state, by its bits.
    pub tracks: Vec<HashMap<Vec<u64>, f64>>,
    /// How many replications had a window of any length.
    pub with_window: u64,
    pub standstills: u64,
    pub deadlocks: u64,
    pub first_cycle: Vec<u32>,
    /// The totals of each node's queue at the start of the window and at its end.
    pub queues: Vec<[f64; 2]>,
}

impl Fold {
    pub fn add(&mut self, outcome: &Outcome, model: &Model) -> Result<(), Diagnostic> {
        self.sheets.resize_with(self.sheets.len().max(outcome.figures.len()), Sheet::default);
        self.sheets
            .iter_mut()
            .zip(&outcome.figures)
            .for_each(|(sheet, figures)| sheet.add(figures, self.replications as usize));
        self.replications += 1;
        self.with_window += u64::from(outcome.duration > 0.0);
        self.standstills += u64::from(outcome.finish == Some(Finish::Standstill));
        if let Some(cycle) = &outcome.deadlock {
            self.deadlocks += 1;
            if self.first_cycle.is_empty() {
                self.first_cycle.clone_from(cycle);
            }
        }
        self.queues.resize(outcome.queues.len(), [0.0; 2]);
        self.queues
            .iter_mut()
            .zip(&outcome.queues)
            .for_each(|(total, ends)| *total = [total[0] + ends[0], total[1] + ends[1]]);
        self.tracks.resize_with(outcome.tracks.len(), HashMap::new);
        for ((totals, shares), track) in
            self.tracks.iter_mut().zip(&outcome.tracks).zip(&model.outputs.tracks)
        {
            for (state, share) in shares {
                *totals.entry(state.iter().map(|value| value.to_bits()).collect()).or_default() +=
                    share;
            }
            if totals.len() > MOST_STATES {
                return Err(crate::engine::too_many_states(track));
            }
        }
        Ok(())
    }
}
