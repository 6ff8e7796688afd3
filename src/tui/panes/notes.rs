//! The tables that a pass keeps while it works, such as that of value numbers.

use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};

use super::pane::{Gesture, Pane, Slot};
use crate::pass::Table;
use crate::report::grid::Grid;
use crate::tui::effect::Effect;
use crate::tui::paint::{Line, Painter, inset, row};
use crate::tui::scroll::Scroll;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

#[derive(Default)]
pub struct NotesPane {
    scrolls: Vec<Scroll>,
    /// Whether the user has scrolled since the step.
    has_moved: bool,
}

impl Pane for NotesPane {
    fn handle(&mut self, gesture: Gesture, _subject: &Subject) -> Option<Effect> {
        if let Gesture::Move(by) | Gesture::Wheel(by) = gesture {
            for scroll in &mut self.scrolls {
                scroll.shift(by);
            }
            self.has_moved = true;
        }
        None
    }

    fn step_changed(&mut self) {
        self.has_moved = false;
    }

    /// The tables stand side by side, and share the width by what they have to show.
    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let tables = &subject.moment.board.tables;
        let look = painter.look;
        let spelt = |table: &Table, letters: usize| -> Vec<String> {
            let cut = |(column, name): (usize, &String)| {
                name.chars().take(if column == 0 { usize::MAX } else { letters }).collect()
            };
            let header: Vec<String> = table.header.iter().enumerate().map(cut).collect();
            Grid::new("", &header, table.rows.iter().cloned()).lines(|cell| look.spell(cell).into_owned()).collect()
        };
        let texts: Vec<Vec<String>> = tables.iter().map(|table| spelt(table, usize::MAX)).collect();
        // In steps of eight columns, so that the frames hold still while cells come and go.
        let share = |(table, lines): (&Table, &Vec<String>)| {
            Fill((look.width(&lines[1]).max(look.width(&table.title)) + 4).div_ceil(8).min(8) as u16)
        };
        let areas = Layout::horizontal(tables.iter().zip(&texts).map(share)).split(slot.area);
        self.scrolls.resize_with(tables.len(), Scroll::default);
        for (index, table) in tables.iter().enumerate() {
            let inside = painter.frame(areas[index], &table.title, "", slot.focused);
            let wanted = table.current.filter(|_| !self.has_moved);
            // If only its headings make a table too wide, they are shortened.
            let fits = |lines: &Vec<String>| look.width(&lines[1]) <= usize::from(inset(inside).width);
            let shortened = if fits(&texts[index]) {
                None
            } else {
                [5, 4, 3].into_iter().map(|letters| spelt(table, letters)).find(fits)
            };
            draw_rows(
                painter,
                inside,
                table,
                shortened.as_ref().unwrap_or(&texts[index]),
                &mut self.scrolls[index],
                wanted,
            );
        }
    }
}

/// `lines` are the header, a rule and the rows. A header of blanks takes no row.
fn draw_rows(
    painter: &mut Painter,
    inside: Rect,
    table: &Table,
    lines: &[String],
    scroll: &mut Scroll,
    wanted: Option<usize>,
) {
    let top = usize::from(!lines[0].is_empty());
    painter.line(inset(inside), &Line::new(Role::Dim, &lines[0]));
    let height = usize::from(inside.height).saturating_sub(top);
    let offset = scroll.window(wanted, table.rows.len(), height);
    for (index, text) in lines[2..].iter().enumerate().skip(offset).take(height) {
        let area = row(inside, index + top - offset);
        painter.line(inset(area), &Line::new(Role::Value, text));
        if table.current == Some(index) {
            painter.tint(area, Role::Target);
        }
    }
    painter.more(inside, offset > 0, offset + height < table.rows.len());
}
