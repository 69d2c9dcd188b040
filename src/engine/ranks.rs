//! A set of small numbers that finds its least and greatest member in a few steps.

/// Each bit of a layer says whether a word of the layer below has any bit set.
#[derive(Clone, Debug, Default)]
pub(super) struct Ranks {
    /// The members below 64, which are all that most crews have.
    low: u64,
    /// The others. The last layer is one word.
    layers: Vec<Vec<u64>>,
}

impl Ranks {
    #[inline(always)]
    pub fn insert(&mut self, rank: u32) {
        if rank < 64 { self.low |= 1 << rank } else { self.insert_high(rank as usize) }
    }

    fn insert_high(&mut self, mut place: usize) {
        while self.layers.is_empty() || place >> (6 * self.layers.len()) > 0 {
            let is_taken = self.layers.last().is_some_and(|top| top[0] != 0);
            self.layers.push(vec![u64::from(is_taken)]);
        }
        for layer in &mut self.layers {
            if layer.len() <= place / 64 {
                layer.resize(place / 64 + 1, 0);
            }
            layer[place / 64] |= 1 << (place % 64);
            place /= 64;
        }
    }

    /// Removes a member.
    #[inline(always)]
    pub fn remove(&mut self, rank: u32) {
        if rank < 64 { self.low &= !(1 << rank) } else { self.remove_high(rank as usize) }
    }

    fn remove_high(&mut self, mut place: usize) {
        for layer in &mut self.layers {
            layer[place / 64] &= !(1 << (place % 64));
            if layer[place / 64] != 0 {
                break;
            }
            place /= 64;
        }
    }

    fn descend(&self, bit: fn(u64) -> u32) -> Option<u32> {
        self.layers.last().filter(|top| top[0] != 0)?;
        Some(
            self.layers
                .iter()
                .rev()
                .fold(0, |place, layer| place * 64 + bit(layer[place as usize])),
        )
    }

    #[inline(always)]
    pub fn first(&self) -> Option<u32> {
        if self.low != 0 {
            Some(self.low.trailing_zeros())
        } else {
            self.descend(u64::trailing_zeros)
        }
    }

    pub fn last(&self) -> Option<u32> {
        self.descend(u64::ilog2).or(self.low.checked_ilog2())
    }

    #[inline(always)]
    pub fn take_first(&mut self) -> Option<u32> {
        self.first().inspect(|&rank| self.remove(rank))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;
    use std::collections::BTreeSet;

    #[test]
    fn agrees_with_a_sorted_set() {
        let mut rng = crate::model::seeded([3; 4]);
        let (mut ranks, mut expected) = (Ranks::default(), BTreeSet::new());
        for step in 0..30_000 {
            if rng.random_bool(0.5) {
                let rank = rng.random_range(0..10 + step * step / 2000);
                ranks.insert(rank);
                expected.insert(rank);
            } else {
                assert_eq!(ranks.take_first(), expected.pop_first());
            }
            assert_eq!(ranks.last(), expected.last().copied());
        }
    }
}
