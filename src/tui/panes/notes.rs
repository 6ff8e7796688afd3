//! The table that a pass keeps while it works, such as that of value numbers.

use super::pane::{Gesture, Pane, Slot};
use crate::report::grid::Grid;
use crate::tui::effect::Effect;
use crate::tui::paint::{Line, Painter, inset, row};
use crate::tui::scroll::Scroll;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

#[derive(Default)]
pub struct NotesPane {
    scroll: Scroll,
    has_moved: bool,
}

impl Pane for NotesPane {
    fn handle(&mut self, gesture: Gesture, _subject: &Subject) -> Option<Effect> {
        if let Gesture::Move(by) | Gesture::Wheel(by) = gesture {
            self.scroll.shift(by);
            self.has_moved = true;
        }
        None
    }

    fn step_changed(&mut self) {
        self.has_moved = false;
    }

    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let Some(table) = subject.debugger.editing().and_then(|editing| editing.table()) else { return };
        let inside = painter.frame(slot.area, &table.title, "", slot.focused);
        let look = painter.look;
        let grid = Grid::new("", &table.header, table.rows.iter().cloned());
        let lines: Vec<String> = grid.lines(|cell| look.spell(cell).into_owned()).collect();
        painter.line(inset(inside), &Line::new(Role::Dim, &lines[0]));
        let height = usize::from(inside.height).saturating_sub(1);
        let offset = self.scroll.window(table.current.filter(|_| !self.has_moved), table.rows.len(), height);
        for (index, text) in lines[2..].iter().enumerate().skip(offset).take(height) {
            let area = row(inside, index + 1 - offset);
            painter.line(inset(area), &Line::new(Role::Value, text));
            if table.current == Some(index) {
                painter.tint(area, Role::Target);
            }
        }
        painter.more(inside, offset > 0, offset + height < table.rows.len());
    }
}
