//! Paints in the layout's coordinates, and joins the wires that meet in a cell.

use ratatui::layout::Rect;

use crate::drawing::layout::{Layout, Outline, Point, Wire};
use crate::drawing::strokes::{DOWN, LEFT, RIGHT, UP, stroke};
use crate::tui::paint::Painter;
use crate::tui::theme::Role;

/// How much a wire stands out. Where wires share a cell, the greatest counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Prominence {
    #[default]
    Idle,
    /// Its edge is in W.
    Waiting,
    /// The current step went along it.
    Lit,
}

impl Prominence {
    pub fn role(self) -> Role {
        match self {
            Self::Idle => Role::Wire,
            Self::Waiting => Role::Waiting,
            Self::Lit => Role::Active,
        }
    }
}

/// The wires in one cell: the sides that they touch, and how the most prominent looks.
#[derive(Clone, Copy, Default)]
struct Junction {
    sides: u8,
    /// Whether some wire turns here; otherwise wires on all four sides only cross.
    turns: bool,
    prominence: Prominence,
    /// The sides that the lit wire touches.
    lit: u8,
    dotted: bool,
    /// Whether a box or a text has the cell.
    is_written: bool,
}

impl Junction {
    fn glyph(self) -> char {
        match stroke(if self.lit == 0 { self.sides } else { self.lit }, self.turns, self.lit != 0) {
            '│' | '┃' if self.dotted => '┊',
            glyph => glyph,
        }
    }
}

pub struct Canvas<'a, 'b> {
    pub painter: &'a mut Painter<'b>,
    area: Rect,
    origin: Point,
    junctions: Vec<Junction>,
}

impl<'a, 'b> Canvas<'a, 'b> {
    pub fn new(painter: &'a mut Painter<'b>, area: Rect, origin: Point) -> Self {
        Self { painter, area, origin, junctions: vec![Junction::default(); area.area() as usize] }
    }

    fn local(&self, (x, y): Point) -> Point {
        (x - self.origin.0, y - self.origin.1)
    }

    pub fn sees(&self, top: i64, bottom: i64) -> bool {
        bottom >= self.origin.1 && top < self.origin.1 + i64::from(self.area.height)
    }

    /// The place of a point among the junctions, if it is in view.
    fn index(&self, at: Point) -> Option<usize> {
        let (x, y) = self.local(at);
        let columns = i64::from(self.area.width);
        ((0..columns).contains(&x) && (0..self.area.height.into()).contains(&y)).then(|| (y * columns + x) as usize)
    }

    fn claim(&mut self, at: Point) {
        if let Some(index) = self.index(at) {
            self.junctions[index].is_written = true;
        }
    }

    /// How long a text from this point may be, so that it stays in view and has a blank cell at either end.
    pub fn free_columns(&self, (x, y): Point, leftward: bool) -> usize {
        let cells = (-1..).map(|along| self.index((if leftward { x - along } else { x + along }, y)));
        let mut free: usize = 0;
        for index in cells.map_while(|index| index) {
            if self.junctions[index].is_written || self.junctions[index].sides != 0 {
                return free.saturating_sub(2);
            }
            free += 1;
        }
        free.saturating_sub(1)
    }

    pub fn glyph(&mut self, at: Point, glyph: char, role: Role) {
        self.claim(at);
        self.painter.glyph(self.area, self.local(at), glyph, role);
    }

    pub fn text(&mut self, at: Point, text: &str, role: Role) -> i64 {
        let end = self.painter.text_at(self.area, self.local(at), text, role) + self.origin.0;
        for x in at.0..end {
            self.claim((x, at.1));
        }
        end
    }

    /// The visible part of a rectangle of the layout.
    pub fn clip(&self, from: Point, to: Point) -> Rect {
        let (left, top) = self.local(from);
        let (right, bottom) = self.local(to);
        let x = |x: i64| x.clamp(0, self.area.width.into()) as u16;
        let y = |y: i64| y.clamp(0, self.area.height.into()) as u16;
        Rect::new(
            self.area.x + x(left),
            self.area.y + y(top),
            x(right + 1).saturating_sub(x(left)),
            y(bottom + 1).saturating_sub(y(top)),
        )
    }

    pub fn trace(&mut self, wire: &Wire, prominence: Prominence, dotted: bool) {
        for pair in wire.points.windows(2) {
            let (low, high) = (pair[0].min(pair[1]), pair[0].max(pair[1]));
            let (back, forth) = if low.0 == high.0 { (UP, DOWN) } else { (LEFT, RIGHT) };
            for position in self.clip(low, high).positions() {
                let (column, row) = (position.x - self.area.x, position.y - self.area.y);
                let at = (self.origin.0 + i64::from(column), self.origin.1 + i64::from(row));
                let sides = if at == low { 0 } else { back } | if at == high { 0 } else { forth };
                let junction =
                    &mut self.junctions[usize::from(row) * usize::from(self.area.width) + usize::from(column)];
                junction.sides |= sides;
                junction.turns |= sides != back | forth;
                if prominence == Prominence::Lit {
                    junction.lit |= sides;
                }
                junction.prominence = junction.prominence.max(prominence);
                junction.dotted = dotted;
            }
        }
    }

    pub fn paint_wires(&mut self) {
        let columns = usize::from(self.area.width).max(1);
        for (index, junction) in self.junctions.iter().enumerate().filter(|(_, junction)| junction.sides != 0) {
            let at = ((index % columns) as i64, (index / columns) as i64);
            self.painter.glyph(self.area, at, junction.glyph(), junction.prominence.role());
        }
    }

    /// Tests have round corners.
    pub fn border(&mut self, frame @ Outline { left, right, top, .. }: Outline, is_test: bool, role: Role) {
        let corners = if is_test { ['╭', '╮', '╰', '╯'] } else { ['┌', '┐', '└', '┘'] };
        for y in top..=frame.bottom() {
            let [start, middle, end] = if y == top {
                [corners[0], '─', corners[1]]
            } else if y == frame.bottom() {
                [corners[2], '─', corners[3]]
            } else {
                ['│', ' ', '│']
            };
            for x in left + 1..right {
                self.glyph((x, y), middle, role);
            }
            self.glyph((left, y), start, role);
            self.glyph((right, y), end, role);
        }
    }

    /// The sides of a box in the compact form.
    pub fn brackets(&mut self, Outline { left, right, top, rows, .. }: Outline, is_test: bool, role: Role) {
        for row in 1..=rows {
            let [open, close] = match (row == 1, row == rows, is_test) {
                (true, true, false) => ['[', ']'],
                // In ASCII, angle brackets would read as comparisons.
                (true, true, true) if self.painter.look.ascii => ['(', ')'],
                (true, true, true) => ['⟨', '⟩'],
                (true, false, _) => ['┌', '┐'],
                (false, true, _) => ['└', '┘'],
                (false, false, _) => ['│', '│'],
            };
            self.glyph((left, top + row), open, role);
            self.glyph((right, top + row), close, role);
        }
    }

    /// Where a wire leaves its box, and its arrowhead.
    pub fn ends(&mut self, wire: &Wire, layout: &Layout, boxed: bool, role: Role, dotted: bool) {
        let (start, end) = (wire.points[0], wire.points[wire.points.len() - 1]);
        if boxed && let Some(from) = wire.from {
            let frame = layout.frames[from];
            let outlet = if start.0 == frame.left {
                '┤'
            } else if start.0 == frame.right {
                '├'
            } else {
                '┬'
            };
            self.glyph(start, outlet, role);
        }
        let head = match wire.to.map(|node| layout.frames[node]) {
            None => '◉',
            Some(frame) if end.1 == frame.top => '▼',
            Some(frame) if end.0 < frame.left => '▶',
            Some(_) => '◀',
        };
        self.glyph(end, if dotted { '┊' } else { head }, role);
    }
}
