//! Random choices that are the same on every run and every machine.

use crate::base::int::Int;
use crate::domain::interval::{Bound, Interval};

/// A linear congruential generator.
pub struct Dice(u64);

impl Dice {
    pub fn new(seed: &str) -> Self {
        Self(seed.bytes().fold(1, |sum, byte| sum.wrapping_mul(31).wrapping_add(u64::from(byte))))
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
        let (mut left, mut wanted) = (items.len(), most);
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
        let (number, offset) = (self.number(), Int::from(self.below(3) as i64));
        let number = match (self.below(3), &range.low, &range.high) {
            (0, Bound::At(low), _) => low + &offset,
            (1, _, Bound::At(high)) => high - &offset,
            _ => number,
        };
        match (&range.low, &range.high) {
            (Bound::At(low), _) if number < *low => low.clone(),
            (_, Bound::At(high)) if number > *high => high.clone(),
            _ => number,
        }
    }
}
