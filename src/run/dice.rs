//! Random choices that are the same on every run and every machine.

use super::choice::{Chooser, Offer, clamped};
use crate::base::int::Int;
use crate::domain::interval::{Bound, Interval};
use crate::flow::VarId;

/// A linear congruential generator.
pub struct Dice(u64);

impl Dice {
    pub fn new(seed: &str) -> Self {
        Self(seed.bytes().fold(1, |sum, byte| sum.wrapping_mul(31).wrapping_add(u64::from(byte))))
    }

    /// Neighbouring seeds are spread out first, or their runs would begin alike.
    pub fn seeded(seed: u64) -> Self {
        let spread = seed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Self(spread ^ (spread >> 29))
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        // The low bits have short periods.
        (self.0 >> 33) as usize % count.max(1)
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.below(items.len()))
    }

    /// Keeps at most `most` of the items, in their order.
    pub fn thin<T>(&mut self, items: &mut Vec<T>, most: usize) {
        let mut left = items.len();
        let mut wanted = most;
        items.retain(|_| {
            let is_kept = self.below(left) < wanted;
            left -= 1;
            wanted -= usize::from(is_kept);
            is_kept
        });
    }

    /// Mostly near 0, where comparisons and products have their special cases.
    pub fn number(&mut self) -> Int {
        let reach = [1, 2, 2, 3, 12, 300][self.below(6)];
        (self.below(2 * reach + 1) as i64 - reach as i64).into()
    }

    /// A number of the range, often one of its ends.
    pub fn within(&mut self, range: &Interval) -> Int {
        let number = self.number();
        let offset = Int::from(self.below(3) as i64);
        let number = match (self.below(3), &range.low, &range.high) {
            (0, Bound::At(low), _) => low + &offset,
            (1, _, Bound::At(high)) => high - &offset,
            _ => number,
        };
        clamped(&number, range)
    }

    /// A number from `low` to `high`, each as likely as any other.
    pub fn between(&mut self, low: &Int, high: &Int) -> Int {
        let count = &(high - low) + &Int::ONE;
        let digit = Int::from(1 << 30);
        // One digit more than the count has makes the remainder even enough.
        let mut drawn = Int::from(self.below(1 << 30) as i64);
        let mut left = count.clone();
        while left > Int::ZERO {
            drawn = &(&drawn * &digit) + &Int::from(self.below(1 << 30) as i64);
            left = left.floor_over(&digit);
        }
        low + &drawn.residue(&count)
    }

    /// One of the offer's ranges, by their weights.
    pub fn range<'a>(&mut self, offer: &'a Offer) -> &'a Interval {
        let total: f64 = offer.0.iter().map(|(_, weight)| weight).sum();
        let mut left = total * self.below(1 << 30) as f64 / f64::from(1 << 30);
        for (range, weight) in &offer.0 {
            left -= weight;
            if left < 0.0 {
                return range;
            }
        }
        &offer.0[0].0
    }
}

/// Chooses the special cases often, to test laws on them.
impl Chooser for Dice {
    fn input(&mut self, _: VarId, range: &Interval) -> Int {
        self.within(range)
    }

    fn choose(&mut self, offer: &Offer) -> Int {
        let (range, _) = &offer.0[self.below(offer.0.len())];
        self.within(range)
    }
}
