//! A value from each side of each replication in, the difference of the two means out.

use super::{Confidence, Estimate, Spread};

/// NaN stands for an absent value, and either side may be absent alone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Paired {
    gaps: Spread,
    /// The values of each side that had no partner.
    lone: Option<Box<[Spread; 2]>>,
}

impl Paired {
    pub fn add(&mut self, [base, other]: [f64; 2]) {
        if base.is_nan() == other.is_nan() {
            self.gaps.add(if base == other { 0.0 } else { other - base });
        } else {
            let lone = self.lone.get_or_insert_default();
            lone.iter_mut().zip([base, other]).for_each(|(lone, value)| lone.add(value));
        }
    }

    /// The other's mean less the base's. `sides` hold all the values of each.
    pub fn estimate(&self, sides: [Spread; 2], confidence: &mut Confidence) -> Estimate {
        let Some(lone) = &self.lone else { return self.gaps.estimate(confidence) };
        // The pairs alone would leave out just the replications in which the sides differ most.
        let (means, counts) =
            (sides.map(|side| side.mean()), sides.map(|side| side.count() as f64));
        let (change, n) = (means[1] - means[0], sides[0].count().min(sides[1].count()));
        let squares = [0, 1].map(|side| sides[side].squares_about(means[side]));
        let paired = [0, 1].map(|side| squares[side] - lone[side].squares_about(means[side]));
        let products = (paired[0] + paired[1] - self.gaps.squares_about(change)) / 2.0;
        let scales = counts.map(|count| (count * (count - 1.0)).sqrt());
        let variance = squares[0] / scales[0].powi(2) + squares[1] / scales[1].powi(2)
            - 2.0 * products / (scales[0] * scales[1]);
        let value = Some(change).filter(|change| !change.is_nan());
        let interval = value.filter(|_| n > 1).map(|change| match change.is_finite() {
            true => {
                let half = confidence.factor(n) * variance.max(0.0).sqrt();
                (change - half, change + half)
            }
            false => (f64::NEG_INFINITY, f64::INFINITY),
        });
        Estimate { value, interval, n }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn difference(pairs: &[[f64; 2]]) -> Estimate {
        let mut paired = Paired::default();
        pairs.iter().for_each(|&pair| paired.add(pair));
        let sides = [0, 1].map(|side| Spread::of(pairs.iter().map(|pair| pair[side])));
        paired.estimate(sides, &mut Confidence::new(0.95))
    }

    /// The base is 1, 2, 6 about 3, and the other 2, 4, 9 about 5. Two are pairs.
    #[test]
    fn values_without_a_partner_still_count() {
        let found = difference(&[[1.0, 2.0], [2.0, 4.0], [6.0, f64::NAN], [f64::NAN, 9.0]]);
        let variance: f64 = (14.0 + 26.0 - 2.0 * (2.0 * 3.0 + 1.0)) / 6.0;
        assert_eq!((found.value, found.n), (Some(2.0), 3));
        assert!((found.half_width().unwrap() - 4.302653 * variance.sqrt()).abs() < 1e-5);
        assert_eq!(difference(&[[1.0, f64::NAN], [2.0, f64::NAN]]), Estimate::ABSENT);
    }
}
