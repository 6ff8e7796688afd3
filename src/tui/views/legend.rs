//! What the marks and the colours on the screen mean.

use crate::tui::paint::{Line, Look};
use crate::tui::theme::Role;

const MARKS: [(Role, &str, &str); 12] = [
    (Role::Active, "▷", "the block that the step read"),
    (Role::Active, "▶", "the one it worked on; in W, next"),
    (Role::Active, "✓", "in W, just taken; else, it holds"),
    (Role::Added, "+", "just added, to W or to a set"),
    (Role::Error, "✗", "just removed; dead; it fails"),
    (Role::Narrow, "=", "a redundant expression"),
    (Role::Key, "›", "your selection"),
    (Role::Error, "●", "a breakpoint; on the timeline, now"),
    (Role::Call, "◆", "a new context"),
    (Role::Widen, "∇", "a widening, or a widening point"),
    (Role::Narrow, "Δ", "a narrowing"),
    (Role::Value, "⊥", "the least value; ⊤ is the greatest"),
];

const COLOURS: [(Role, &str); 8] = [
    (Role::Source, "read"),
    (Role::Target, "worked on"),
    (Role::Waiting, "waiting in W"),
    (Role::Added, "new"),
    (Role::Removed, "gone"),
    (Role::Widen, "widened"),
    (Role::Narrow, "narrowed"),
    (Role::Call, "call"),
];

/// The marks in stacks of `stack_width` columns, and under them the colours.
pub fn lines(look: &Look, columns: usize, stack_width: usize) -> Vec<Line> {
    let height = MARKS.len().div_ceil((columns / stack_width).max(1));
    let mut lines = vec![Line::default(); height];
    for (index, (role, mark, meaning)) in MARKS.into_iter().enumerate() {
        let line = &mut lines[index % height];
        let entry = Line::new(role, mark).and(Role::Text, format!(" {meaning}"));
        *line = std::mem::take(line).padded(look, index / height * stack_width).then(entry);
    }
    let colours = COLOURS.into_iter().map(|(role, meaning)| Line::new(role, meaning).and(Role::Text, "  "));
    lines.extend(look.wrap(&Line::new(Role::Dim, "Colours  ").then(Line::joined(colours)), columns, 2));
    lines
}
