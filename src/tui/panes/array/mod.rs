//! A: a row for each label, with what the current step changed.

mod values;

use std::borrow::Cow;

use ratatui::layout::Rect;

use super::{Pane, Scroll, fitting};
use crate::base::text::{elide, grouped, join};

use crate::debugger::Status;
use crate::domain::shown::Shown;
use crate::engine::data::{Cell, Side, shortened};
use crate::engine::{Table, When};
use crate::flow::NodeId;
use crate::report::graph::caption;
use crate::tui::app::{App, Target};
use crate::tui::paint::{Line, Painter, row};
use crate::tui::theme::Role;

#[derive(Default)]
pub struct Array {
    pub scroll: Scroll,
    pub wanted: Option<NodeId>,
    pub both_sides: bool,
}

/// One value of one label.
struct Entry {
    node: NodeId,
    /// "entry", "exit" or "MOP"; empty when A is shown alone.
    name: &'static str,
    value: Shown,
    /// If the current step changed it: the value before, and the role of the change.
    change: Option<(Shown, Role)>,
    /// The number of rows that it takes.
    height: usize,
}

impl App {
    /// The labels in A: all, or those of the selected context's procedure.
    pub(in crate::tui) fn array_rows(&self) -> Cow<'_, [NodeId]> {
        let program = self.debugger.program();
        let Some(procedure) = self.context.map(|context| self.debugger.engine().context(context).procedure) else {
            return Cow::Borrowed(&program.by_label);
        };
        program.by_label.iter().copied().filter(|&node| program.nodes[node].scope == procedure).collect()
    }

    fn entries(
        &self,
        node: NodeId,
        [now, before]: [&dyn Table; 2],
        mop: Option<&dyn Table>,
        bars: usize,
    ) -> Vec<Entry> {
        let (cell, context) = (Cell { node, context: self.context }, Side::context(self.debugger.engine().direction()));
        let tone = self
            .moment
            .account
            .changes
            .iter()
            .find(|(changed, _)| cell.covers(*changed))
            .map(|(_, tone)| Role::from(*tone));
        let paths = |side: Side| {
            mop.map(|paths| paths.value(cell, side)).filter(|path| *path != now.value(Cell::joined(node), side))
        };
        let both = self.panes.array.both_sides || paths(context.other()).is_some();
        let mut entries = Vec::new();
        for side in Side::BOTH.into_iter().filter(|&side| both || side == context) {
            let value = now.value(cell, side);
            let change = tone.map(|role| (before.value(cell, side), role)).filter(|(old, _)| *old != value);
            let height = if let Shown::Weights(weights) = &value { weights.len().clamp(1, bars) } else { 1 };
            entries.push(Entry { node, name: if both { side.name() } else { "" }, value, change, height });
            entries.extend(paths(side).map(|value| Entry { node, name: "≠ MOP", value, change: None, height: 1 }));
        }
        entries
    }

    pub(super) fn draw_array(&mut self, painter: &mut Painter, area: Rect) {
        let (wanted, mut scroll) = (self.panes.array.wanted.take(), std::mem::take(&mut self.panes.array.scroll));
        let (engine, look, rows) = (self.debugger.engine(), painter.look, self.array_rows());
        let mop = if self.debugger.status() == Status::Fixpoint { self.debugger.mop() } else { None };
        let side =
            if self.panes.array.both_sides { "entry and exit" } else { Side::context(engine.direction()).name() };
        let context = self
            .context
            .map_or("joined".to_string(), |context| shortened(&format!("in ⟨{}⟩", engine.context_name(context)), 4));
        let paths =
            mop.as_ref().map_or("MOP at the end", |(_, exact)| if *exact { "MOP" } else { "MOP of some paths" });
        let details = [
            Some(side),
            self.debugger.program().has_procedures().then_some(&context),
            self.debugger.options().mop.then_some(paths),
        ];
        let inside =
            painter.frame(area, "Array A", &join(details.into_iter().flatten(), " · "), self.focus == Pane::Array);

        let (now, before) = (engine.table(When::Now), engine.table(When::Before));
        let bars = (usize::from(inside.height) / if self.zoomed { 2 } else { 4 }).max(3);
        let entries_of = |index: usize| {
            self.entries(
                rows[index],
                [now.as_ref(), before.as_ref()],
                mop.as_ref().map(|(table, _)| table.as_ref()),
                bars,
            )
        };
        let has_columns = engine.kind() == crate::domain::shown::ValueKind::States;
        let height = usize::from(inside.height).saturating_sub(has_columns.into());
        let wanted = wanted.and_then(|node| rows.iter().position(|&row| row == node));
        // Labels take different numbers of rows, so the window is measured backward from its last label.
        let fitting = |last: usize| {
            fitting((0..=last).rev().map(|index| entries_of(index).iter().map(|entry| entry.height).sum()), height)
        };
        let is_uniform = !self.panes.array.both_sides && mop.is_none() && engine.probabilities().is_none();
        let capacity = if is_uniform {
            height
        } else {
            fitting(wanted.map_or(rows.len() - 1, |index| (index + 1).min(rows.len() - 1)))
        };
        let offset = scroll.window(
            wanted,
            rows.len() + if is_uniform { 0 } else { capacity - fitting(rows.len() - 1).min(capacity) },
            capacity,
        );
        let (mut entries, mut used, mut next) = (Vec::new(), 0, offset);
        while used < height && next < rows.len() {
            entries.extend(entries_of(next).into_iter().inspect(|entry| used += entry.height));
            next += 1;
        }

        let margins = self.margins(&entries, inside.width.into());
        let margin = margins.iter().map(|line| look.line_width(line)).max().unwrap_or(0);
        let room = usize::from(inside.width).saturating_sub(margin);
        let (header, cells) = if has_columns { self.columns(&entries, room) } else { (Line::default(), Vec::new()) };
        painter
            .line(inside, &Line::new(Role::Dim, if has_columns { " ℓ" } else { "" }).padded(look, margin).then(header));
        let weights = entries
            .iter()
            .flat_map(|entry| if let Shown::Weights(weights) = &entry.value { &weights[..] } else { &[] });
        let longest = weights.clone().map(|(name, _)| name.to_string().len()).max().unwrap_or(0);
        let scale = weights.map(|(_, weight)| weight.to_f64()).filter(|weight| weight.is_finite()).fold(1.0, f64::max);
        let (mut y, mut targets) = (usize::from(has_columns), Vec::new());
        for (index, (entry, lead)) in entries.iter().zip(margins).enumerate() {
            let lines = match &entry.value {
                Shown::Weights(weights) => self.bars(entry, weights, room, (scale, longest)),
                Shown::Set(facts) => vec![values::set_line(look, facts, entry.change.as_ref(), room)],
                _ => vec![cells.get(index).cloned().unwrap_or_else(|| Line::new(Role::Dim, "⊥"))],
            };
            for (lead, line) in [lead].into_iter().chain(std::iter::repeat(Line::default())).zip(lines) {
                let place = row(inside, y);
                painter.line(place, &lead.padded(look, margin).then(line));
                painter.tint(place, if entry.node == self.selected { Role::Cursor } else { Role::Text });
                targets.push((place, Target::Block(entry.node)));
                y += 1;
            }
        }
        painter.more(inside, offset > 0, next < rows.len() || used > height);
        let counters = engine.counters().into_iter().map(|counter| match counter.bound {
            Some((_, bound)) if counter.value <= bound => {
                format!("{} {} ≤ {}", counter.name, grouped(counter.value), grouped(bound))
            }
            _ => format!("{} {}", counter.name, grouped(counter.value)),
        });
        let counters: Vec<String> = counters.collect();
        painter.footnote(
            inside,
            &(0..counters.len())
                .map(|skipped| join(&counters[skipped..], " · "))
                .find(|note| look.width(note) + 2 <= inside.width.into())
                .unwrap_or_default(),
        );
        drop((now, before, mop, rows));
        self.targets.extend(targets);
        self.panes.array.scroll = scroll;
    }

    /// What stands left of each value: marks, the label, the block if there is room, and the side.
    fn margins(&self, entries: &[Entry], columns: usize) -> Vec<Line> {
        let (program, [_, target]) = (self.debugger.program(), self.step_blocks());
        let digits = program.by_label.last().map_or(1, |&node| program.label(node).to_string().len());
        let block = |node: NodeId| {
            if columns >= 56 { format!("{}  ", elide(&caption(program, node), columns / 4)) } else { String::new() }
        };
        let widest = entries.iter().map(|entry| self.look.width(&block(entry.node))).max().unwrap_or(0);
        let margin = |(index, entry): (usize, &Entry)| {
            let (node, (mark, role)) = (entry.node, self.operator_mark(entry.node).unwrap_or((' ', Role::Text)));
            let lead = match () {
                () if target == Some(node) => Line::new(Role::Active, "▶"),
                () if self.has_breakpoint(node) => Line::new(Role::Error, "●"),
                () => Line::new(Role::Dim, if node == self.selected { "›" } else { " " }),
            };
            let head = lead
                .and(Role::Label, format!("{:>digits$}", program.label(node)))
                .and(role, format!("{mark} "))
                .and(Role::Dim, block(node));
            let head = if index > 0 && entries[index - 1].node == node { Line::default() } else { head };
            let name = if entry.name.is_empty() { String::new() } else { format!("{:<6}", entry.name) };
            head.padded(&self.look, digits + 3 + widest)
                .and(if entry.name.contains("MOP") { Role::Narrow } else { Role::Dim }, name)
        };
        entries.iter().enumerate().map(margin).collect()
    }
}
