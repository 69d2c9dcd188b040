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

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Levels {
    pub level: [f64; 4],
    past: Occupancy,
    since: f64,
}

impl Levels {
    #[inline(always)]
    fn advance(&mut self, now: f64) {
        if now > self.since {
            let span = now - self.since;
            self.since = now;
            for i in 0..4 {
                let (level, peak) = (self.level[i], self.past.peak[i]);
                self.past.area[i] += level * span;
                self.past.peak[i] = if peak > level { peak } else { level };
            }
        }
    }

    #[inline(always)]
    pub fn add(&mut self, now: f64, change: [f64; 4]) {
        self.advance(now);
        self.level = std::array::from_fn(|i| self.level[i] + change[i]);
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
