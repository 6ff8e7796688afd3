//! The Hasse diagram, with the path up it of the cell that was last stepped to or selected.

use super::pane::{Pane, Slot};
use crate::drawing::hasse;
use crate::tui::paint::{Line, Painter, after, row};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

#[derive(Default)]
pub struct LatticePane;

impl Pane for LatticePane {
    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let cell = subject.cell_at(subject.selection.followed);
        let look = painter.look;
        let inside = painter.frame(
            slot.area,
            "Lattice",
            &format!("the path of {}", subject.debugger.cell_name(cell.node)),
            false,
        );
        let Some(ordered) = subject.debugger.engine().ordered() else {
            let note = if subject.has_weights() {
                " Probabilities live in a vector space, not in a lattice."
            } else {
                " The solution is one set of pairs that only grows."
            };
            return painter.line(inside, &Line::new(Role::Dim, note));
        };
        let poset = ordered.poset(cell, subject.part().as_deref());
        let caption = look.wrap(&Line::new(Role::Dim, &poset.caption), usize::from(inside.width).saturating_sub(2), 0);
        let columns = usize::from(inside.width);
        let rows = usize::from(inside.height).saturating_sub(caption.len());
        let diagram = hasse::draw(&poset, columns, rows, &|text| look.spell(text).into_owned());
        let lines: Vec<Line> = diagram.lines.iter().map(Into::into).collect();
        // Of a diagram that is too tall, the part round the cell's value is shown.
        let hidden =
            diagram.current.unwrap_or(lines.len()).saturating_sub(rows / 2).min(lines.len().saturating_sub(rows));
        let margin = columns.saturating_sub(lines.iter().map(|line| look.line_width(line)).max().unwrap_or(0)) / 2;
        let top = caption.len() + rows.saturating_sub(lines.len()) / 2;
        painter.lines(after(inside, 1), &caption);
        for (index, line) in lines.iter().skip(hidden).enumerate() {
            painter.line(after(row(inside, top + index), margin), line);
        }
        painter.more(inside, hidden > 0, hidden + rows < lines.len());
    }
}
