//! W: what was just taken, what is next, and what was just added.

use super::pane::{Gesture, Pane, Slot};
use crate::base::text::grouped;
use crate::debugger::command::Command;
use crate::engine::data::Item;
use crate::flow::NodeId;
use crate::solver::{Order, Strategy};
use crate::tui::effect::Effect;
use crate::tui::paint::{Line, Painter, Target, row};
use crate::tui::scroll::{Scroll, moved};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

#[derive(Default)]
pub struct WorklistPane {
    scroll: Scroll,
    cursor: usize,
    /// Whether the next drawing scrolls to the cursor.
    follows: bool,
}

impl WorklistPane {
    fn move_to(&mut self, index: usize) {
        self.cursor = index;
        self.follows = true;
    }

    /// Has the solver take the item under the cursor next.
    fn pick(&self, subject: &Subject) -> Effect {
        if !subject.follows_flow() {
            return Effect::Complain("constraints are applied in source order; no other can be picked".to_string());
        }
        let (items, _) = subject.debugger.engine().pending(self.cursor + 1);
        let Some(item) = items.into_iter().nth(self.cursor) else {
            return Effect::Complain("the worklist is empty".to_string());
        };
        let labels = item.from.iter().chain([&item.to]).map(|&node| subject.debugger.program().label(node)).collect();
        Effect::Run(Command::Pick(labels, item.context.map(|context| context.to_string())))
    }
}

fn item_line(subject: &Subject, item: &Item, role: Role, columns: u16) -> Line {
    let tag = |most: usize| item.context.as_ref().map_or(String::new(), |context| context.tag(most));
    let room = usize::from(columns).saturating_sub(2 + subject.look.width(&item.text));
    let mut lengths = (2..=6).rev().map(tag);
    let context = lengths.find(|text| subject.look.width(text) <= room).unwrap_or_else(|| tag(2));
    let line = Line::new(role, &item.text).and(Role::Call, context);
    let line = line.and(Role::Dim, item.weight.as_ref().map_or(String::new(), |weight| format!(" · {weight}")));
    let block = |node| crate::report::graph::caption(subject.debugger.program(), node);
    match item.from {
        _ if columns < 40 => line,
        Some(from) => line.padded(subject.look, 10).and(
            Role::Dim,
            format!("  {}  →  {}", subject.look.elide(&block(from), usize::from(columns) / 2 - 6), block(item.to)),
        ),
        None => line
            .padded(subject.look, if subject.follows_flow() { 10 } else { 18 })
            .and(Role::Dim, format!("  {}", block(item.to))),
    }
}

impl Pane for WorklistPane {
    fn takes_focus(&self, _subject: &Subject) -> bool {
        true
    }

    fn handle(&mut self, gesture: Gesture, subject: &Subject) -> Option<Effect> {
        match gesture {
            Gesture::Move(by) => self.move_to(moved(self.cursor, by, subject.debugger.engine().pending(0).1)),
            Gesture::Wheel(by) => self.scroll.shift(by),
            Gesture::Enter => return Some(self.pick(subject)),
            Gesture::Click { row, was_focused: true } if row == self.cursor => return Some(self.pick(subject)),
            Gesture::Click { row, .. } => self.move_to(row),
            Gesture::Pan(_) | Gesture::Toggle => {}
        }
        None
    }

    fn follow(&mut self, _node: NodeId) {
        self.follows = true;
    }

    fn step_changed(&mut self) {
        self.cursor = 0;
    }

    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let engine = subject.debugger.engine();
        let options = subject.debugger.options();
        let account = &subject.moment.account;
        let strategy = engine.steering().map(|steering| steering.strategy());
        let is_worklist = strategy == Some(Strategy::Worklist);
        let meaning = match strategy {
            None if !subject.follows_flow() => "the rest of this round",
            None => "mass under way",
            Some(Strategy::Worklist | Strategy::Nodes) => options.text("order"),
            Some(Strategy::RoundRobin) => "the rest of this round",
            Some(Strategy::Kleene) => "labels whose inputs changed",
            Some(Strategy::Wto) => "innermost loop first",
        };
        let title = if subject.follows_flow() { "Worklist W" } else { "Constraints" };
        let inside = painter.frame(slot.area, title, meaning, slot.focused);
        let taken = account.item.as_ref().map_or(Line::new(Role::Dim, "  ·"), |item| {
            Line::new(Role::Active, "✓ ").then(item_line(subject, item, Role::Active, inside.width))
        });
        painter.line(inside, &taken);
        let heading = if inside.height > 6 { 2 } else { 1 };
        if heading == 2 {
            for x in 0..inside.width {
                painter.glyph(inside, (x.into(), 1), '─', Role::Border);
            }
        }

        let height = usize::from(inside.height).saturating_sub(heading);
        let wanted = std::mem::take(&mut self.follows).then_some(self.cursor);
        let reach = self.scroll.window(wanted, engine.pending(self.cursor + 2 * height).1, height);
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
                &marks.then(item_line(subject, item, if is_new { Role::Added } else { Role::Waiting }, inside.width)),
            );
            if slot.focused && index == self.cursor {
                painter.tint(place, Role::Cursor);
            }
            painter.target(place, Target::Row(index));
        }
        if count == 0 {
            painter.line(row(inside, heading), &Line::new(Role::Dim, "  empty"));
        } else {
            painter.footnote(inside, &format!("{} left", grouped(count)));
        }
        painter.more(inside, reach > 0, reach + height < count);
    }
}
