//! The time that each `track` spends at each of its values.

use super::{Engine, NONE};
use crate::diagnostic::Diagnostic;
use crate::model::{Track, Type, lists};
use std::collections::HashMap;

pub(crate) const MOST_STATES: usize = 100_000;
const SMALL: usize = 1 << 12;

/// States in order, each with its share of the window. A state that is no list is a list of one.
pub(crate) type Shares = Vec<(Vec<f64>, f64)>;

#[derive(Clone, Debug, Default)]
pub(super) struct Follower {
    /// The bits of each state seen, and the window's time in it.
    states: Vec<(Box<[u64]>, f64)>,
    /// Where small whole numbers are in `states`, so that the usual track hashes nothing.
    small: Vec<Option<u32>>,
    others: HashMap<Box<[u64]>, u32>,
    current: Option<u32>,
    since: f64,
    key: Vec<u64>,
}

pub(crate) fn too_many_states(track: &Track) -> Diagnostic {
    Diagnostic::error(format!("the track `{}` has taken more than 100,000 values", track.name))
        .at(track.value.span)
        .help("group them, as in `floor(x / 10)` or `min(x, 50)`")
}

impl Follower {
    /// The place of the state in `key`.
    fn find(&mut self) -> u32 {
        let next = self.states.len() as u32;
        let found = match self.key[..] {
            [bits] if (f64::from_bits(bits) as usize % SMALL) as f64 == f64::from_bits(bits) => {
                let value = f64::from_bits(bits) as usize;
                self.small.resize(self.small.len().max(value + 1), None);
                *self.small[value].get_or_insert(next)
            }
            _ => self.others.get(&self.key[..]).copied().unwrap_or_else(|| {
                self.others.insert(self.key[..].into(), next);
                next
            }),
        };
        if found == next {
            self.states.push((self.key[..].into(), 0.0));
        }
        found
    }
}

impl Engine<'_> {
    fn window_time_since(&self, since: f64) -> f64 {
        (self.now.min(self.ledger.to) - since.max(self.ledger.from)).max(0.0)
    }

    pub(super) fn follow_track(&mut self, index: u32) {
        let track = &self.model.outputs.tracks[index as usize];
        let system = self.model.system();
        let value = [self.value(&track.value, system, NONE)];
        let spent = self.window_time_since(self.tracks[index as usize].since);
        let state = match track.ty {
            Type::List(_) => lists::get(value[0], &self.model.tables, &self.scratch),
            _ => &value,
        };
        let is_sound = !state.iter().any(|value| value.is_nan());
        let follower = &mut self.tracks[index as usize];
        follower.key.clear();
        follower.key.extend(state.iter().map(|value| (value + 0.0).to_bits()));
        if let Some(current) = follower.current {
            follower.states[current as usize].1 += spent;
        }
        (follower.current, follower.since) = (Some(follower.find()), self.now);
        if follower.states.len() > MOST_STATES {
            self.raise(too_many_states(track));
        } else if !is_sound {
            self.refuse(
                &track.value,
                system,
                f64::NAN,
                "look for 0 / 0, and give that case a value with `if`",
            );
        }
    }

    pub(super) fn track_shares(&self) -> Vec<Shares> {
        let window = self.window_time_since(0.0);
        let shares = |follower: &Follower| {
            let states = follower.states.iter().zip(0..).map(|((bits, time), place)| {
                let open = if follower.current == Some(place) {
                    self.window_time_since(follower.since)
                } else {
                    0.0
                };
                (
                    bits.iter().copied().map(f64::from_bits).collect(),
                    ((time + open) / window).min(1.0),
                    time + open,
                )
            });
            let mut shares: Shares =
                states.filter(|state| state.2 > 0.0).map(|state| (state.0, state.1)).collect();
            shares.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
            shares
        };
        self.tracks.iter().map(shares).collect()
    }
}
