//! The values that A lists for one label, and the lines that they are written in.

use std::ops::Range;

use super::seen;
use crate::domain::shown::Shown;
use crate::engine::Table;
use crate::engine::data::Side;
use crate::flow::NodeId;
use crate::tui::paint::{Line, Look};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// One value of one label.
pub struct ValueRow {
    pub node: NodeId,
    pub caption: Caption,
    pub value: Shown,
    /// If the current step changed it: the value before, and the role of the change.
    pub change: Option<(Shown, Role)>,
    /// The parts that the step or the scene is about. They are shown even if that takes more lines.
    pub stressed: Vec<String>,
    /// The least number of lines that it takes.
    pub height: usize,
}

/// Which of its label's values a row shows.
pub enum Caption {
    /// The label has only this row.
    None,
    Side(Side),
    /// The join over all paths, where that differs from the row above.
    Mop,
    /// The value when the program has ended. This row belongs to no node.
    End,
}

/// Where the rows come from.
pub struct Tables<'a> {
    pub now: &'a dyn Table,
    pub before: &'a dyn Table,
    pub mop: Option<&'a dyn Table>,
    pub both_sides: bool,
    /// The most lines of a distribution.
    pub bars: usize,
}

fn spotted(subject: &Subject, cell: Option<(NodeId, Side)>) -> Option<Vec<String>> {
    subject.selection.spots.iter().find(|spot| spot.cell == cell).map(|spot| spot.keys.clone())
}

impl Tables<'_> {
    pub fn rows(&self, subject: &Subject, node: NodeId) -> Vec<ValueRow> {
        let cell = subject.cell_at(node);
        let held = Side::context(subject.debugger.engine().direction());
        let role = subject.change_of(cell).map(Role::from);
        let paths = |side: Side| {
            let joined = crate::engine::data::Cell::joined(node);
            self.mop.map(|paths| paths.value(joined, side)).filter(|path| *path != self.now.value(joined, side))
        };
        let both = self.both_sides
            || paths(held.other()).is_some()
            || (!subject.in_quiz && spotted(subject, Some((node, held.other()))).is_some());
        let mut rows = Vec::new();
        for side in Side::BOTH.into_iter().filter(|&side| both || side == held) {
            let value = self.now.value(cell, side);
            let change = role.map(|role| (self.before.value(cell, side), role)).filter(|(old, _)| *old != value);
            let mut stressed = spotted(subject, Some((node, side))).unwrap_or_default();
            if side == held
                && subject.step_blocks()[1] == Some(node)
                && let Some((old, _)) = &change
            {
                stressed.extend(old.differences(&value));
            }
            let height = match &value {
                Shown::Weights(weights) => weights.len().clamp(1, self.bars),
                Shown::Unreachable | Shown::Set(_) | Shown::State(_) => 1 + seen::height(subject, cell, side),
            };
            let caption = if both { Caption::Side(side) } else { Caption::None };
            rows.push(ValueRow { node, caption, value, change, stressed, height });
            rows.extend(paths(side).map(|value| ValueRow::plain(node, Caption::Mop, value)));
        }
        rows
    }

    pub fn end(&self, subject: &Subject) -> Option<ValueRow> {
        let row = ValueRow::plain(subject.debugger.program().init, Caption::End, self.now.end(false)?);
        Some(ValueRow { stressed: spotted(subject, None).unwrap_or_default(), ..row })
    }
}

impl ValueRow {
    fn plain(node: NodeId, caption: Caption, value: Shown) -> Self {
        Self { node, caption, value, change: None, stressed: Vec::new(), height: 1 }
    }
}

/// A line that knows which variable or fact stands in which of its columns.
#[derive(Default)]
pub struct Written {
    pub line: Line,
    pub width: usize,
    pub parts: Vec<(Range<usize>, String)>,
}

impl Written {
    pub fn new(look: &Look, line: Line) -> Self {
        Self { width: look.line_width(&line), line, parts: Vec::new() }
    }

    pub fn push(&mut self, look: &Look, line: Line, part: Option<&str>) {
        let start = self.width;
        self.width += look.line_width(&line);
        self.line.append(line);
        self.parts.extend(part.map(|part| (start..self.width, part.to_string())));
    }
}

/// What found no room in its row, on lines of its own under it.
pub fn overflow(look: &Look, items: Vec<(Line, String)>, room: usize) -> Vec<Written> {
    let mut lines: Vec<Written> = Vec::new();
    for (item, part) in items {
        if lines.last().is_none_or(|last| last.width + 2 + look.line_width(&item) > room) {
            lines.push(Written::default());
        }
        if let Some(last) = lines.last_mut() {
            last.push(look, Line::new(Role::Dim, if last.width == 0 { "╰ " } else { "  " }), None);
            last.push(look, item, Some(&part));
        }
    }
    lines
}
