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

/// Each level has a clock of its own, so a change costs nothing for those that it leaves alone.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Levels {
    pub level: [f64; 4],
    since: [f64; 4],
    past: Occupancy,
}

impl Levels {
    #[inline(always)]
    fn advance_one(&mut self, i: usize, now: f64) {
        let (level, span) = (self.level[i], now - self.since[i]);
        self.since[i] = now;
        self.past.area[i] += level * span;
        if level > self.past.peak[i] {
            std::hint::cold_path();
            if span > 0.0 {
                self.past.peak[i] = level;
            }
        }
    }

    /// Passes over a span of no length, which would make NaN of an infinite level.
    fn advance(&mut self, now: f64) {
        for i in 0..4 {
            if now > self.since[i] {
                self.advance_one(i, now);
            }
        }
    }

    /// For finite levels.
    #[inline(always)]
    pub fn add(&mut self, now: f64, change: [f64; 4]) {
        for (i, change) in change.into_iter().enumerate() {
            if change != 0.0 {
                self.advance_one(i, now);
                self.level[i] += change;
            }
        }
    }

    pub fn set(&mut self, now: f64, level: [f64; 4]) {
        self.advance(now);
        self.level = level;
    }

    /// What has passed since the last harvest.
    pub fn peek(mut self, now: f64) -> Occupancy {
        self.advance(now);
        self.past
    }

    /// What has passed since the last harvest, after which the count starts afresh.
    pub fn harvest(&mut self, now: f64) -> Occupancy {
        self.advance(now);
        std::mem::take(&mut self.past)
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
