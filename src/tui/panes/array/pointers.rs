//! A for an analysis that ignores the flow: it has one set for each pointer, and none for each label.

use super::margin::counters_note;
use super::sets::Set;
use crate::engine::When;
use crate::tui::paint::{Line, Painter, row};
use crate::tui::panes::Slot;
use crate::tui::scroll::Scroll;
use crate::tui::subject::{Subject, pair_name};
use crate::tui::theme::Role;

/// `follows` asks to scroll to the pointer that has changed, or else to that of the selected pair.
pub fn draw(subject: &Subject, painter: &mut Painter, slot: Slot, scroll: &mut Scroll, follows: bool) {
    let (look, inside) = (subject.look, painter.frame(slot.area, "Solution", "", slot.focused));
    let [before, now] = [When::Before, When::Now].map(|when| subject.arrows(when));
    let pointers: Vec<&[[String; 2]]> = now.chunk_by(|a, b| a[0] == b[0]).collect();
    let targets = |arrows: &[[String; 2]], pointer: &str| -> Vec<String> {
        arrows.iter().filter(|[from, _]| from == pointer).map(|[_, to]| to.clone()).collect()
    };
    let is_chosen = |arrow: &[String; 2]| subject.selection.part.as_ref().is_some_and(|part| *part == pair_name(arrow));
    let chosen = pointers.iter().position(|arrows| arrows.iter().any(is_chosen));
    // Pairs are only added, and both lists are in one order, so they first differ at a new pair.
    let added = now.iter().enumerate().find(|&(index, arrow)| before.get(index) != Some(arrow));
    let changed = added.and_then(|(_, [from, _])| pointers.iter().position(|arrows| arrows[0][0] == *from));

    let height = usize::from(inside.height);
    let offset = scroll.window(if follows { changed.or(chosen) } else { None }, pointers.len(), height);
    let visible = &pointers[offset..pointers.len().min(offset + height)];
    let lead = |arrows: &[[String; 2]]| Line::new(Role::Label, format!(" ⟦{}⟧", arrows[0][0]));
    let margin = visible.iter().map(|arrows| look.line_width(&lead(arrows))).max().unwrap_or(0);
    for (index, arrows) in visible.iter().enumerate() {
        let pointer = &arrows[0][0];
        let (old, facts) = (targets(&before, pointer), targets(arrows, pointer));
        let room = usize::from(inside.width).saturating_sub(margin + 3);
        let mut set = Set { facts: &facts, old: Some(&old), ..Set::default() }.lines(look, room).swap_remove(0).line;
        if let Some([_, target]) = arrows.iter().find(|arrow| is_chosen(arrow)) {
            for (role, _) in set.0.iter_mut().filter(|(_, text)| text == target) {
                *role = Role::Active;
            }
        }
        painter.line(row(inside, index), &lead(arrows).padded(look, margin).and(Role::Dim, " = ").then(set));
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
