//! What stands round the values in A.

use super::rows::{Caption, ValueRow};
use crate::base::text::{elide, grouped, join};
use crate::engine::data::Side;
use crate::flow::NodeId;
use crate::report::graph::caption;
use crate::tui::paint::Line;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// The solver's counters with their bounds. If they do not fit, the first ones are left out.
pub fn counters_note(subject: &Subject, columns: usize) -> String {
    let mut counters = Vec::new();
    for counter in subject.debugger.engine().counters() {
        let mut text = format!("{} {}", counter.name, grouped(counter.value));
        if let Some((_, bound)) = counter.bound
            && counter.value <= bound
        {
            text += &format!(" ≤ {}", grouped(bound));
        }
        counters.push(text);
    }
    let mut notes = (0..counters.len()).map(|skipped| join(&counters[skipped..], " · "));
    notes.find(|note| subject.look.width(note) + 2 <= columns).unwrap_or_default()
}

/// What stands left of each value: marks, the label, the block if there is room, and the side.
pub fn margins(subject: &Subject, entries: &[ValueRow], columns: usize) -> Vec<Line> {
    let program = subject.debugger.program();
    let [_, target] = subject.step_blocks();
    let digits = subject.label_width().min((columns / 3).max(7));
    // The blocks' text is in the Source pane too, so it gets only the room that the values leave.
    let spare = columns.saturating_sub(super::wanted_width(subject)).min(columns / 4);
    let block = |node: NodeId| {
        if columns >= 56 && spare >= 12 {
            format!("{}  ", elide(&caption(program, node), spare))
        } else {
            String::new()
        }
    };
    let widest = entries.iter().map(|entry| subject.look.width(&block(entry.node))).max().unwrap_or(0);
    let longest_side = Side::BOTH.map(|side| side.heading(program).len()).into_iter().max().unwrap_or(0);
    let listed = subject.listed_blocks();
    let follows_gap = |index: usize| {
        let pair = index.checked_sub(1).map(|above| [entries[above].node, entries[index].node]);
        !subject.selection.spots.is_empty() && pair.is_some_and(|pair| !listed.windows(2).any(|near| near == pair))
    };
    let margin = |(index, entry): (usize, &ValueRow)| {
        let node = entry.node;
        let (mark, role) = subject.operator_mark(node).unwrap_or((' ', Role::Text));
        let lead = if target == Some(node) {
            Line::new(Role::Active, "▶")
        } else if subject.has_breakpoint(node) {
            Line::new(Role::Error, "●")
        } else if node == subject.selection.node {
            Line::new(Role::Dim, "›")
        } else {
            Line::new(Role::Dim, if follows_gap(index) { "⋮" } else { " " })
        };
        let head = lead
            .and(Role::Label, subject.aligned_label(node, digits))
            .and(role, format!("{mark} "))
            .and(Role::Dim, block(node));
        let head = if index > 0 && entries[index - 1].node == node { Line::default() } else { head };
        let head = head.padded(subject.look, digits + 3 + widest);
        match entry.caption {
            Caption::None => head,
            Caption::Side(side) => head.and(Role::Dim, format!("{:<1$}", side.heading(program), longest_side + 1)),
            Caption::End => Line::new(Role::Label, format!("{:>1$} ", "end", digits + 1)),
            Caption::Mop => head.and(Role::Narrow, "≠ MOP "),
        }
    };
    entries.iter().enumerate().map(margin).collect()
}
