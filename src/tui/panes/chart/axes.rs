//! The chart's two axes: the steps across, and the numbers upward with a row for each infinity beyond them.

use std::collections::BTreeMap;

use ratatui::layout::Rect;

use super::quantity::{Quantity, integer};
use super::scale::Scale;
use crate::base::int::Int;
use crate::domain::interval::Bound;
use crate::tui::paint::Painter;
use crate::tui::theme::Role;

/// The scale of integers is at least this long, so that the first rises are small ones.
const LEAST_SPAN: i64 = 4;

/// Rows count from the top of the chart.
pub struct Upward {
    scale: Scale,
    pub rows: i64,
    /// The first and the last row of the finite scale.
    finite: (i64, i64),
    labels: BTreeMap<i64, String>,
}

impl Upward {
    /// For these bounds, the newest last. `None` if there are too few rows.
    pub fn new(quantity: &Quantity, bounds: &[&Bound], rows: i64, label_columns: usize) -> Option<Self> {
        let zero = Int::ZERO;
        let mut numbers = match quantity {
            Quantity::Bounds(_) => Vec::new(),
            Quantity::Size | Quantity::Mass => vec![&zero],
        };
        for bound in bounds {
            if let Bound::At(number) = bound {
                numbers.push(number);
            }
        }
        let least = *numbers.iter().min().unwrap_or(&&zero);
        let most = *numbers.iter().max().unwrap_or(&&zero);
        // Where there is room, an empty row sets an infinity apart.
        let beyond = |infinity: Bound| if bounds.contains(&&infinity) { 1 + i64::from(rows >= 7) } else { 0 };
        let finite = (beyond(Bound::Above), rows - 1 - beyond(Bound::Below));
        let last = usize::try_from(finite.1 - finite.0).ok()?;
        let top = most.clone().max(least + &Int::from(LEAST_SPAN.min(last as i64)));
        let mut axis = Self { scale: Scale::new(least, &top, last), rows, finite, labels: BTreeMap::new() };

        for infinity in [Bound::Above, Bound::Below].into_iter().filter(|infinity| bounds.contains(&infinity)) {
            axis.labels.insert(axis.row(&infinity), infinity.pretty());
        }
        // The extremes and the newest bounds come first, and round numbers fill the rows that have free neighbours.
        let reached = [most, least].into_iter().chain(numbers.iter().rev().take(2).copied());
        let wanted =
            reached.map(|number| (number.clone(), 0)).chain(axis.scale.ticks(2).into_iter().map(|tick| (tick, 1)));
        for (number, clearance) in wanted.collect::<Vec<_>>() {
            let row = axis.row(&Bound::At(number.clone()));
            if axis.labels.range(row - clearance..=row + clearance).next().is_none() {
                axis.labels.insert(row, quantity.number(&number, label_columns));
            }
        }
        Some(axis)
    }

    pub fn row(&self, bound: &Bound) -> i64 {
        match bound {
            Bound::Above => 0,
            Bound::At(number) => self.finite.1 - self.scale.cell(number),
            Bound::Below => self.rows - 1,
        }
    }

    /// The columns of the numbers and the axis.
    pub fn width(&self, painter: &Painter) -> usize {
        self.labels.values().map(|label| painter.look.width(label)).fold(2, usize::max) + 1
    }

    /// The axis is the last of the first `margin` columns.
    pub fn draw(&self, painter: &mut Painter, area: Rect, margin: usize) {
        let x = margin as i64 - 1;
        for y in 0..self.rows {
            let is_finite = (self.finite.0..=self.finite.1).contains(&y);
            painter.glyph(area, (x, y), if is_finite { '│' } else { '┊' }, Role::Wire);
        }
        for (&y, label) in &self.labels {
            painter.glyph(area, (x, y), '┤', Role::Wire);
            painter.text_at(area, (x - painter.look.width(label) as i64, y), label, Role::Dim);
        }
    }
}

/// Draws the axis of the steps in row `y`, with its numbers under it or, if that is the last row, in it.
pub fn draw_steps(painter: &mut Painter, area: Rect, (left, y): (i64, i64), scale: &Scale, last: usize) {
    let columns = i64::from(area.width);
    painter.glyph(area, (left - 1, y), '└', Role::Wire);
    for x in left..columns {
        painter.glyph(area, (x, y), '─', Role::Wire);
    }
    let under = (y + 1).min(i64::from(area.height) - 1);
    let name = "step";
    let name_at = columns - name.len() as i64;
    painter.text_at(area, (name_at, under), name, Role::Dim);
    for tick in scale.ticks(last.to_string().len() + 2) {
        let x = left + scale.cell(&tick);
        let number = integer(&tick, 0);
        let start = x - (number.len() as i64 - 1) / 2;
        if start + number.len() as i64 >= name_at {
            break;
        }
        painter.glyph(area, (x, y), '┬', Role::Wire);
        painter.text_at(area, (start, under), &number, Role::Dim);
    }
}
