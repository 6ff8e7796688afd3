//! Straight lines at any slope: in Braille dots, of which a cell has 2 by 4, or else in ASCII strokes.

use std::cmp::Ordering;

use ratatui::layout::Rect;

use crate::tui::paint::Painter;
use crate::tui::theme::Role;

/// The bit of each dot, by its column and its row.
const DOTS: [[u8; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

/// A cell has one colour, which is that of its heaviest line.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    /// A trace of an edge that has left the graph. Any other line hides it.
    Faint,
    Plain,
    Current,
    /// Twice as thick.
    Selected,
}

#[derive(Clone, Copy)]
struct Cell {
    weight: Weight,
    dots: u8,
    stroke: char,
}

pub struct Lines {
    area: Rect,
    cells: Vec<Option<Cell>>,
}

impl Lines {
    pub fn new(area: Rect) -> Self {
        Self { area, cells: vec![None; usize::from(area.width) * usize::from(area.height)] }
    }

    /// Between the middles of two cells.
    pub fn draw(&mut self, from: (i64, i64), to: (i64, i64), weight: Weight, is_dashed: bool, is_ascii: bool) {
        let (across, down) = (to.0 - from.0, to.1 - from.1);
        let stroke = match () {
            () if weight == Weight::Selected => '#',
            () if is_dashed => '.',
            () if weight == Weight::Current => '*',
            () if across.abs() > 5 * down.abs() => '-',
            () if 3 * across.abs() < 2 * down.abs() => '|',
            () if (across > 0) == (down > 0) => '\\',
            () => '/',
        };
        let is_flat = across.abs() > 2 * down.abs();
        let steps = if is_ascii { across.abs().max(down.abs()) } else { (2 * across.abs()).max(4 * down.abs()) }.max(1);
        let is_inked = |step: &i64| match weight {
            Weight::Faint => step % 3 == 0,
            _ => is_ascii || !is_dashed || step % 5 < 2,
        };
        for step in (0..=steps).filter(is_inked) {
            let along = |length: i64| (2 * length * step + steps).div_euclid(2 * steps);
            let (x, y) = if is_ascii {
                (2 * (from.0 + along(across)), 4 * (from.1 + along(down)))
            } else {
                (2 * from.0 + along(2 * across), 4 * from.1 + 1 + along(4 * down))
            };
            self.dot((x, y), weight, stroke);
            if weight == Weight::Selected {
                self.dot(if is_flat { (x, y + 1) } else { (x + 1, y) }, weight, stroke);
            }
        }
    }

    fn dot(&mut self, (x, y): (i64, i64), weight: Weight, stroke: char) {
        let width = i64::from(self.area.width);
        if !(0..2 * width).contains(&x) || !(0..4 * i64::from(self.area.height)).contains(&y) {
            return;
        }
        let dots = DOTS[x as usize % 2][y as usize % 4];
        match &mut self.cells[(y / 4 * width + x / 2) as usize] {
            Some(cell) if weight == Weight::Faint && cell.weight > weight => {}
            Some(cell) if weight == Weight::Faint || cell.weight > Weight::Faint => {
                cell.dots |= dots;
                cell.stroke = match cell.weight.cmp(&weight) {
                    Ordering::Greater => cell.stroke,
                    Ordering::Equal if cell.stroke != stroke => '+',
                    Ordering::Equal | Ordering::Less => stroke,
                };
                cell.weight = cell.weight.max(weight);
            }
            other => *other = Some(Cell { weight, dots, stroke }),
        }
    }

    pub fn paint(&self, painter: &mut Painter) {
        let width = usize::from(self.area.width);
        for (at, cell) in self.cells.iter().enumerate() {
            let Some(Cell { weight, dots, stroke }) = *cell else { continue };
            let braille = char::from_u32(0x2800 + u32::from(dots)).filter(|_| !painter.look.ascii);
            let role = match weight {
                Weight::Faint => Role::Border,
                Weight::Plain => Role::Dim,
                Weight::Current => Role::Active,
                Weight::Selected => Role::Focus,
            };
            painter.glyph(self.area, ((at % width) as i64, (at / width) as i64), braille.unwrap_or(stroke), role);
        }
    }
}
