//! Live ranges as bars beside a listing, with a column for each variable.

use ratatui::layout::Rect;

use super::picture::{draw_heading, heading_rows, role, selected_edge};
use crate::pass::interference::Point;
use crate::pass::{Colouring, Fate};
use crate::tui::paint::{Painter, after, first};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// What a row of the listing has to do with the statements.
#[derive(Clone, Copy)]
pub enum Beside<'a> {
    Statement(&'a Point),
    /// It lies between these two.
    Gap(Option<&'a Point>, Option<&'a Point>),
    /// A `goto` after this one. The next row says nothing of what is live at it.
    Jump(&'a Point),
}

impl<'a> Beside<'a> {
    /// For rows of which some are statements.
    pub fn rows(points: &[Option<&'a Point>]) -> Vec<Self> {
        let mut rows = Vec::new();
        let mut above = None;
        for &point in points {
            rows.push(point.map_or(Self::Gap(above, None), Self::Statement));
            above = point.or(above);
        }
        let mut below = None;
        for row in rows.iter_mut().rev() {
            match row {
                Self::Statement(point) => below = Some(*point),
                Self::Gap(_, next) => *next = below,
                Self::Jump(_) => {}
            }
        }
        rows
    }
}

pub struct Bars<'a> {
    colouring: &'a Colouring,
    /// Those that there is room for.
    vertices: Vec<usize>,
    /// Those that the step or the selected edge is about.
    stressed: Vec<usize>,
    /// The columns of one bar, and the rows of the names above them.
    each: usize,
    pub heading: usize,
}

impl<'a> Bars<'a> {
    pub fn new(colouring: &'a Colouring, subject: &Subject, area: Rect, room: usize) -> Self {
        let names = &colouring.graph.names;
        let edge = selected_edge(&colouring.graph, subject);
        let stressed = edge.map_or(Vec::from_iter(colouring.current), |(a, b)| vec![a, b]);
        let widest = names.iter().map(|name| subject.look.width(name)).max().unwrap_or(1);
        let each = (room / names.len().max(1)).clamp(2, widest.clamp(2, 6) + 1);
        let mut vertices: Vec<usize> = (0..names.len()).collect();
        if let Some(&first) = stressed.first() {
            vertices.sort_by_key(|own| (!stressed.contains(own), !colouring.graph.has_edge(first, *own)));
        }
        vertices.truncate(room / each);
        vertices.sort_unstable();
        Self { colouring, vertices, stressed, each, heading: heading_rows(widest, each, area.height) }
    }

    pub fn width(&self) -> usize {
        self.vertices.len() * self.each
    }

    fn role(&self, vertex: usize) -> Role {
        match self.colouring.fates[vertex] {
            fate @ (Fate::Coloured(_) | Fate::Spilled) => role(fate),
            _ if self.stressed.contains(&vertex) => Role::Active,
            Fate::Waiting => Role::Title,
            Fate::Stacked { .. } => Role::Wire,
        }
    }

    /// The names, at the right end of the first rows.
    pub fn draw_names(&self, painter: &mut Painter, inside: Rect) {
        let left = usize::from(inside.width).saturating_sub(self.width());
        let hidden = self.colouring.graph.names.len() - self.vertices.len();
        if hidden > 0 && !self.vertices.is_empty() {
            let note = format!("{hidden} more ");
            painter.text_at(inside, (left as i64 - note.len() as i64, self.heading as i64 - 1), &note, Role::Dim);
        }
        for (at, &vertex) in self.vertices.iter().enumerate() {
            let place = first(after(inside, left + at * self.each), self.each - 1);
            let place = Rect { height: inside.height.min(self.heading as u16), ..place };
            draw_heading(painter, place, &self.colouring.graph.names[vertex], self.role(vertex));
            if self.stressed.contains(&vertex) {
                painter.tint(place, Role::Cursor);
            }
        }
    }

    /// A range starts at `●`, and ends at `┴` with its last use.
    pub fn draw(&self, painter: &mut Painter, row: Rect, beside: Beside) {
        let area = after(row, usize::from(row.width).saturating_sub(self.width()));
        for (at, &vertex) in self.vertices.iter().enumerate() {
            let is_heavy = self.stressed.contains(&vertex);
            let [through, end] = if is_heavy { ['┃', '┻'] } else { ['│', '┴'] };
            let glyph = match beside {
                Beside::Jump(point) if point.exit.contains(vertex) => through,
                Beside::Jump(_) => continue,
                Beside::Statement(point) => match (point.entry.contains(vertex), point.exit.contains(vertex)) {
                    (_, true) if point.defines.contains(vertex) => '●',
                    (_, true) => through,
                    (true, false) => end,
                    (false, false) if point.defines.contains(vertex) => '○',
                    (false, false) => continue,
                },
                Beside::Gap(Some(above), Some(below))
                    if above.exit.contains(vertex) && below.entry.contains(vertex) =>
                {
                    through
                }
                Beside::Gap(..) => continue,
            };
            painter.glyph(area, ((at * self.each) as i64, 0), glyph, self.role(vertex));
        }
    }
}
