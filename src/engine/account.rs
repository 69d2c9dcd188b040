//! What one place and class has seen in one period, and what a visit adds to it.

use crate::model::Ending;
use crate::stats::{Occupancy, Sample};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Total {
    pub sum: f64,
    pub max: f64,
}

impl Total {
    #[inline(always)]
    pub fn add(&mut self, value: f64) {
        self.merge(Total { sum: value, max: value });
    }

    #[inline(always)]
    pub fn merge(&mut self, other: Total) {
        self.sum += other.sum;
        self.max = if self.max > other.max { self.max } else { other.max };
    }
}

/// The system's account has the completed as services, and the lost as rejections.
#[derive(Clone, Debug, Default)]
#[repr(C, align(64))]
pub(super) struct Account {
    pub waiting: Sample,
    pub sojourn: Sample,
    /// Service, interrupted and blocked.
    pub times: [Total; 3],
    /// All but the services, which are counted by their sojourns.
    pub endings: [u64; 7],
    pub interruptions: u64,
    pub overtime: Total,
    pub left_late: u64,
    // The rest is harvested for every scope, and so is never merged.
    pub customers: Occupancy,
    pub staff: Occupancy,
    pub departures: u64,
    pub accepted: u64,
}

impl Account {
    pub fn merge(&mut self, other: &Account) {
        (0..7).for_each(|ending| self.endings[ending] += other.endings[ending]);
        (0..3).for_each(|time| self.times[time].merge(other.times[time]));
        self.waiting.merge(&other.waiting);
        self.sojourn.merge(&other.sojourn);
        self.interruptions += other.interruptions;
        self.overtime.merge(other.overtime);
        self.left_late += other.left_late;
    }

    pub fn count(&self, ending: Ending) -> u64 {
        if ending == Ending::Service { self.sojourn.count() } else { self.endings[ending as usize] }
    }
}

/// What an account keeps of a visit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub ending: Ending,
    pub interruptions: u32,
    pub waiting: f64,
    pub sojourn: f64,
    pub times: [f64; 3],
}

impl Entry {
    #[inline(always)]
    pub fn enter(&self, account: &mut Account) {
        if self.interruptions > 0 {
            account.interruptions += u64::from(self.interruptions);
        }
        if self.ending != Ending::Service {
            account.endings[self.ending as usize] += 1;
        } else {
            account.waiting.add(self.waiting);
            account.sojourn.add(self.sojourn);
            account.times[0].add(self.times[0]);
            if self.times[1] != 0.0 || self.times[2] != 0.0 {
                (1..3).for_each(|time| account.times[time].add(self.times[time]));
            }
        }
    }
}
