//! W: what was just taken, what is next, and what was just added.

use ratatui::layout::Rect;

use super::{Pane, Scroll};
use crate::base::text::grouped;
use crate::engine::data::{Item, shortened, tagged};
use crate::solver::{Order, Strategy};
use crate::tui::app::{App, Target};
use crate::tui::paint::{Line, Painter, row};
use crate::tui::theme::Role;

#[derive(Default)]
pub struct Worklist {
    pub scroll: Scroll,
    pub cursor: usize,
    pub follows: bool,
}

impl Worklist {
    pub fn move_to(&mut self, index: usize) {
        (self.cursor, self.follows) = (index, true);
    }
}

impl App {
    fn item_line(&self, item: &Item, role: Role, columns: u16) -> Line {
        let context = item.context.as_deref().map_or(String::new(), tagged);
        let room = usize::from(columns).saturating_sub(2 + self.look.width(&item.text));
        let mut lengths = (2..=6).rev().map(|most| shortened(&context, most));
        let context = lengths.find(|text| self.look.width(text) <= room).unwrap_or_else(|| shortened(&context, 2));
        let line = Line::new(role, &item.text).and(Role::Call, context);
        let line = line.and(Role::Dim, item.weight.as_ref().map_or(String::new(), |weight| format!(" · {weight}")));
        let block = |node| crate::report::graph::caption(self.debugger.program(), node);
        match item.from {
            _ if columns < 40 => line,
            Some(from) => {
                line.padded(&self.look, 10).and(Role::Dim, format!("  {}  →  {}", block(from), block(item.to)))
            }
            None => line.padded(&self.look, 10).and(Role::Dim, format!("  {}", block(item.to))),
        }
    }

    pub(super) fn draw_worklist(&mut self, painter: &mut Painter, area: Rect) {
        let (engine, options, account) = (self.debugger.engine(), self.debugger.options(), &self.moment.account);
        let is_worklist = options.solver == Strategy::Worklist && engine.probabilities().is_none();
        let meaning = match options.solver {
            _ if engine.probabilities().is_some() => "mass under way",
            Strategy::Worklist => options.text("order"),
            Strategy::RoundRobin => "the rest of this round",
            Strategy::Kleene => "labels whose inputs changed",
            Strategy::Wto => "innermost loop first",
        };
        let inside = painter.frame(area, "Worklist W", meaning, self.focus == Pane::Worklist);
        let taken = account.item.as_ref().map_or(Line::new(Role::Dim, "  ·"), |item| {
            Line::new(Role::Active, "✓ ").then(self.item_line(item, Role::Active, inside.width))
        });
        painter.line(inside, &taken);
        let heading = if inside.height > 6 { 2 } else { 1 };
        (0..inside.width)
            .filter(|_| heading == 2)
            .for_each(|x| painter.glyph(inside, (x.into(), 1), '─', Role::Border));

        let (height, pane) = (usize::from(inside.height).saturating_sub(heading), &mut self.panes.worklist);
        let wanted = std::mem::take(&mut pane.follows).then_some(pane.cursor);
        let reach = pane.scroll.window(wanted, engine.pending(pane.cursor + 2 * height).1, height);
        let (items, count) = engine.pending(reach + height);
        for (index, item) in items.iter().enumerate().skip(reach) {
            // Under lifo an equal item further down is an older duplicate.
            let is_new = account.pushed.iter().any(|pushed| pushed.text == item.text && pushed.context == item.context)
                && !(is_worklist && options.order == Order::Lifo && index >= account.pushed.len());
            let marks = Line::new(Role::Key, if index == 0 { "▶" } else { " " })
                .and(Role::Added, if is_new { "+" } else { " " });
            let place = row(inside, heading + index - reach);
            painter.line(
                place,
                &marks.then(self.item_line(item, if is_new { Role::Added } else { Role::Waiting }, inside.width)),
            );
            if self.focus == Pane::Worklist && index == self.panes.worklist.cursor {
                painter.tint(place, Role::Cursor);
            }
            self.targets.push((place, Target::Item(index)));
        }
        if count == 0 {
            painter.line(row(inside, heading), &Line::new(Role::Dim, "  empty"));
        } else {
            painter.footnote(inside, &format!("{} left", grouped(count)));
        }
        painter.more(inside, reach > 0, reach + height < count);
    }
}
