//! A for an analysis that ignores the flow: it has one set for each pointer, and none for each label.

use rustc_hash::FxHashMap;

use super::margin::counters_note;
use super::sets::Set;
use crate::domain::fact::Fact;
use crate::engine::{Pointer, When};
use crate::tui::paint::{Line, Painter, row};
use crate::tui::panes::Slot;
use crate::tui::scroll::Scroll;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// `follows` asks to scroll to the pointer that has changed, or else to that of the selected pair.
pub fn draw(subject: &Subject, painter: &mut Painter, slot: Slot, scroll: &mut Scroll, follows: bool) {
    let look = subject.look;
    let inside = painter.frame(slot.area, "Solution", "", slot.focused);
    let [before, pointers] = [When::Before, When::Now].map(|when| subject.pointers(when));
    let before: FxHashMap<&str, &[Fact]> = before.iter().map(|old| (old.name.as_str(), &*old.targets)).collect();
    let old_targets = |pointer: &Pointer| before.get(pointer.name.as_str()).copied().unwrap_or_default();
    let chosen_pair = subject.chosen_pair(&pointers);
    let chosen = chosen_pair.map(|(row, _)| row);
    // Pairs are only added, so a set has changed if it has grown.
    let changed = pointers.iter().position(|pointer| pointer.targets.len() > old_targets(pointer).len());

    let height = usize::from(inside.height);
    let offset = scroll.window(if follows { changed.or(chosen) } else { None }, pointers.len(), height);
    let visible = &pointers[offset..pointers.len().min(offset + height)];
    let lead = |pointer: &Pointer| Line::new(Role::Label, format!(" ⟦{}⟧", pointer.name));
    let margin = visible.iter().map(|pointer| look.line_width(&lead(pointer))).max().unwrap_or(0);
    for (index, pointer) in visible.iter().enumerate() {
        let room = usize::from(inside.width).saturating_sub(margin + 3);
        let set = Set { facts: &pointer.targets, old: Some(old_targets(pointer)), ..Set::default() };
        let mut set = set.lines(look, room).swap_remove(0).line;
        if let Some((_, at)) = chosen_pair.filter(|&(row, _)| row == offset + index) {
            let target = pointer.targets[at].name();
            for (role, _) in set.0.iter_mut().filter(|(_, text)| text == target) {
                *role = Role::Active;
            }
        }
        painter.line(row(inside, index), &lead(pointer).padded(look, margin).and(Role::Dim, " = ").then(set));
        if chosen == Some(offset + index) {
            painter.tint(row(inside, index), Role::Cursor);
        }
    }
    if pointers.is_empty() {
        painter.line(inside, &Line::new(Role::Dim, " every set is ∅"));
    }
    painter.more(inside, offset > 0, offset + height < pointers.len());
    painter.footnote(inside, &counters_note(subject, inside.width.into()));
}
