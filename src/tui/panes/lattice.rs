//! The Hasse diagram, with the selected cell's path up it.

use ratatui::layout::Rect;

use crate::report::hasse;
use crate::tui::app::App;
use crate::tui::paint::{Line, Painter, after, row};
use crate::tui::theme::Role;

impl App {
    pub(super) fn draw_lattice(&self, painter: &mut Painter, area: Rect) {
        let (cell, look) = (self.cell(), painter.look);
        let inside = painter.frame(
            area,
            "Lattice",
            &format!("the path of A[{}]", self.debugger.program().label(cell.node)),
            false,
        );
        let Some(poset) = self
            .debugger
            .engine()
            .ordered()
            .map(|lattice| lattice.poset(cell, self.part.clone().or_else(|| self.variable()).as_deref()))
        else {
            return painter
                .line(inside, &Line::new(Role::Dim, " Probabilities live in a vector space; F shows the operators."));
        };
        let caption = look.wrap(&Line::new(Role::Dim, &poset.caption), usize::from(inside.width).saturating_sub(2), 0);
        let (columns, rows) = (usize::from(inside.width), usize::from(inside.height).saturating_sub(caption.len()));
        let lines: Vec<Line> =
            hasse::draw(&poset, columns, rows, &|text| look.spell(text).into_owned()).iter().map(Into::into).collect();
        let margin = columns.saturating_sub(lines.iter().map(|line| look.line_width(line)).max().unwrap_or(0)) / 2;
        let top = caption.len() + rows.saturating_sub(lines.len()) / 2;
        painter.lines(after(inside, 1), &caption);
        lines.iter().enumerate().for_each(|(index, line)| painter.line(after(row(inside, top + index), margin), line));
    }
}
