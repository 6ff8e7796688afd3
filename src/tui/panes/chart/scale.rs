//! Which row or column of the chart a number falls on. It is exact, however large the numbers.

use crate::base::int::Int;
use crate::tui::panes::plot::axis::round_numbers;

pub struct Scale {
    least: Int,
    /// `span` units take `cells` cells.
    span: Int,
    cells: Int,
}

impl Scale {
    /// Puts `least` on cell 0, and `most` on cell `last` or somewhat before it.
    pub fn new(least: &Int, most: &Int, last: usize) -> Self {
        let span = (most - least).max(Int::ONE);
        let last = last as i64;
        // With a whole number of cells to a unit, stairs are even. That is worth a third of the room.
        let even = span.small().map_or(0, |span| last / span * span);
        Self { least: least.clone(), span, cells: Int::from(if 3 * even >= 2 * last { even } else { last }) }
    }

    pub fn cell(&self, number: &Int) -> i64 {
        let two = Int::from(2);
        let doubled = &(&(number - &self.least) * &self.cells) * &two;
        (&doubled + &self.span).floor_over(&(&self.span * &two)).small().unwrap_or(0)
    }

    /// The greatest number on this cell or an earlier one.
    pub fn greatest(&self, cell: usize) -> Int {
        let edge = &(&Int::from(2 * cell as i64 + 1) * &self.span) - &Int::ONE;
        &self.least + &edge.floor_over(&(&self.cells * &Int::from(2)).max(Int::ONE))
    }

    /// Round numbers that are at least `apart` cells from one another.
    pub fn ticks(&self, apart: usize) -> Vec<Int> {
        if self.cells == Int::ZERO {
            return Vec::new();
        }
        let needed = &self.span * &Int::from(apart as i64);
        let is_enough = |step: &Int| step * &self.cells >= needed && !step.to_string().starts_with('4');
        let Some(step) = round_numbers(&self.span).find(is_enough) else { return Vec::new() };
        let first = &-&(-&self.least).floor_over(&step) * &step;
        let most = &self.least + &self.span;
        std::iter::successors(Some(first), |tick| Some(tick + &step)).take_while(|tick| *tick <= most).collect()
    }
}
