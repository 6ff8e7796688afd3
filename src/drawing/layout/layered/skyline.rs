//! Stacks intervals on one another, as lanes are stacked beside ranks and tracks within a channel.

use std::collections::BTreeMap;

/// A height for each position, stored only where it changes.
pub struct Skyline(BTreeMap<i64, i64>);

impl Skyline {
    pub fn flat(height: i64) -> Self {
        Self(BTreeMap::from([(i64::MIN, height)]))
    }

    fn at(&self, position: i64) -> i64 {
        self.0.range(..=position).next_back().map_or(0, |(_, &height)| height)
    }

    /// Levels `low..=high` at the height that `choose` makes of the greatest there, and returns it.
    /// Each step that is visited is removed, so a call takes logarithmic time on average.
    pub fn stack(&mut self, (low, high): (i64, i64), choose: impl FnOnce(i64) -> i64) -> i64 {
        let mut greatest = self.at(low);
        let after = self.at(high + 1);
        while let Some((&position, &height)) = self.0.range(low..=high).next() {
            greatest = greatest.max(height);
            self.0.remove(&position);
        }
        let height = choose(greatest);
        self.0.insert(low, height);
        self.0.insert(high + 1, after);
        height
    }
}
