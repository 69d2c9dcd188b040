//! Four quantities that change in steps, with their areas and peaks over time.

/// What four levels came to over some period.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Occupancy {
    pub area: [f64; 4],
    /// A level that lasted no time is no peak.
    pub peak: [f64; 4],
}

impl Occupancy {
    pub fn merge(&mut self, other: &Occupancy) {
        for i in 0..4 {
            self.area[i] += other.area[i];
            self.peak[i] = self.peak[i].max(other.peak[i]);
        }
    }
}

/// Finite levels that change at nearly every event.
///
/// The area under a level is the level times the time, less each change times its date, so a change
/// costs one subtraction. Its rounding is of the size of the clock's own, times the level.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Levels {
    /// When the level last changed. It is kept only while the level is above its peak.
    since: [f64; 4],
    pub level: [f64; 4],
    /// The area so far, less the level times the time.
    balance: [f64; 4],
    peak: [f64; 4],
}

impl Levels {
    #[inline(always)]
    pub fn add(&mut self, now: f64, change: [f64; 4]) {
        for (i, change) in change.into_iter().enumerate() {
            if change != 0.0 {
                let (old, new) = (self.level[i], self.level[i] + change);
                self.level[i] = new;
                self.balance[i] -= change * now;
                if if change > 0.0 { new } else { old } > self.peak[i] {
                    std::hint::cold_path();
                    self.note_peak(i, old, now);
                }
            }
        }
    }

    #[inline(always)]
    fn note_peak(&mut self, i: usize, level: f64, now: f64) {
        if std::mem::replace(&mut self.since[i], now) < now && level > self.peak[i] {
            self.peak[i] = level;
        }
    }

    /// What has passed since the last harvest.
    pub fn peek(mut self, now: f64) -> Occupancy {
        (0..4).for_each(|i| self.note_peak(i, self.level[i], now));
        // Changes that undo each other at one instant must not leave their rounding behind.
        let area = |i: usize| match self.peak[i] > 0.0 {
            true => (self.balance[i] + self.level[i] * now).max(0.0),
            false => 0.0,
        };
        Occupancy { area: std::array::from_fn(area), peak: self.peak }
    }

    /// What has passed since the last harvest, after which the count starts afresh.
    pub fn harvest(&mut self, now: f64) -> Occupancy {
        let (past, level) = (self.peek(now), self.level);
        *self = Self {
            level,
            balance: level.map(|level| -level * now),
            peak: [0.0; 4],
            since: [now; 4],
        };
        past
    }
}

/// Levels that seldom change, and that may be infinite.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Plateaus {
    pub level: [f64; 4],
    past: Occupancy,
    since: f64,
}

impl Plateaus {
    pub fn set(&mut self, now: f64, level: [f64; 4]) {
        *self = Self { level, past: self.peek(now), since: now };
    }

    /// What has passed since the last restart.
    pub fn peek(mut self, now: f64) -> Occupancy {
        if now > self.since {
            let area = self.level.map(|level| level * (now - self.since));
            self.past.merge(&Occupancy { area, peak: self.level });
        }
        self.past
    }

    pub fn restart(&mut self, now: f64) {
        (self.past, self.since) = (Occupancy::default(), now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_that_lasts_no_time_is_no_peak() {
        let mut levels = Levels::default();
        levels.add(1.0, [2.0, 0.0, 0.0, 0.0]);
        levels.add(3.0, [5.0, 0.0, 0.0, 0.0]);
        levels.add(3.0, [-6.0, 0.0, 0.0, 0.0]);
        let first = levels.harvest(4.0);
        assert_eq!((first.area[0], first.peak[0]), (5.0, 2.0));
        let second = levels.harvest(6.0);
        assert_eq!((second.area[0], second.peak[0]), (2.0, 1.0));
    }
}
