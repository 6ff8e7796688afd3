//! A: a row for each label, with what the current step changed.

use std::borrow::Cow;

use ratatui::layout::Rect;

use super::{Pane, Scroll, fitting};
use crate::base::text::{elide, grouped, join};
use crate::base::weight::Weight;
use crate::debugger::Status;
use crate::domain::shown::{Shown, is_top, pretty, squeezed};
use crate::engine::data::{Cell, Side};
use crate::engine::{Table, When};
use crate::flow::NodeId;
use crate::report::graph::caption;
use crate::tui::app::{App, Target};
use crate::tui::paint::{Line, Look, Painter, row};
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

/// The widest that one variable's value is drawn; Enter shows it whole.
const CELL: usize = 24;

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
        let mop =
            (self.debugger.options().mop && self.debugger.status() == Status::Fixpoint).then(|| engine.mop()).flatten();
        let side =
            if self.panes.array.both_sides { "entry and exit" } else { Side::context(engine.direction()).name() };
        let context =
            self.context.map_or("joined".to_string(), |context| format!("in ⟨{}⟩", engine.context_name(context)));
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
        let bars = (usize::from(inside.height) / if self.zoomed { 2 } else { 4 }).max(2);
        let entries_of = |index: usize| {
            self.entries(
                rows[index],
                [now.as_ref(), before.as_ref()],
                mop.as_ref().map(|(table, _)| table.as_ref()),
                bars,
            )
        };
        let has_columns = matches!(engine.read(rows[0], "top"), Ok(Shown::State(_)));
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
        let (mut y, mut targets) = (usize::from(has_columns), Vec::new());
        for (index, (entry, lead)) in entries.iter().zip(margins).enumerate() {
            let lines = match &entry.value {
                Shown::Weights(weights) => self.bars(entry, weights, room),
                Shown::Set(facts) => vec![set_line(look, facts, entry.change.as_ref(), room)],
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

    /// States as a table with a column for each variable: its header and its rows.
    fn columns(&self, entries: &[Entry], room: usize) -> (Line, Vec<Line>) {
        let (look, mut seen) = (&self.look, rustc_hash::FxHashSet::default());
        let values =
            entries.iter().flat_map(|entry| [Some(&entry.value), entry.change.as_ref().map(|(old, _)| old)]).flatten();
        let names: Vec<&str> = values.flat_map(Shown::keys).filter(|name| seen.insert(*name)).collect();
        let text = |value: &Shown, name: &str| {
            if *value == Shown::Unreachable { Some("bot".to_string()) } else { value.get(name).map(str::to_string) }
        };
        let cell = |entry: &Entry, name: &str| {
            let (new, shown) = (text(&entry.value, name), |value: &str| elide(&pretty(value), CELL));
            let role = if new.as_deref().is_none_or(|value| is_top(value) || value == "bot") {
                Role::Dim
            } else {
                Role::Value
            };
            match entry.change.as_ref().map(|(old, role)| (text(old, name), *role)).filter(|(old, _)| *old != new) {
                Some((old, role)) => Line::new(Role::Dim, format!("{}→", shown(old.as_deref().unwrap_or("top"))))
                    .and(role, shown(new.as_deref().unwrap_or("top"))),
                None => Line::new(role, new.as_deref().map_or(String::new(), shown)),
            }
        };
        let size = |name: &str| {
            entries.iter().map(|entry| look.line_width(&cell(entry, name))).chain([look.width(name)]).max().unwrap_or(0)
                + 2
        };

        // The columns in view start at the first, unless that hides the changed variable or the chosen one.
        let changed =
            entries.iter().find_map(|entry| entry.change.as_ref()?.0.differences(&entry.value).into_iter().next());
        let key = changed.or(self.part.clone()).and_then(|key| names.iter().position(|name| *name == key)).unwrap_or(0);
        let start =
            (key + 1).saturating_sub(fitting(names.iter().take(key + 1).rev().map(|name| size(name)), room + 2));
        let count = fitting(names.iter().skip(start).map(|name| size(name)), room + 2);
        let shown: Vec<(&str, usize)> = names.iter().skip(start).take(count).map(|name| (*name, size(name))).collect();

        let charted = self.variable();
        let title = |line: Line, &(name, size): &(&str, usize)| {
            line.then(
                Line::new(if charted.as_deref() == Some(name) { Role::Key } else { Role::Title }, name)
                    .padded(look, size),
            )
        };
        let mut header = shown.iter().fold(Line::default(), title);
        if shown.len() < names.len() {
            header.0.pop();
            header = header.and(Role::Dim, format!("  +{}", names.len() - shown.len()));
        }
        let line = |entry: &Entry| match entry.value {
            Shown::Unreachable if entry.change.is_none() => Line::new(Role::Dim, "⊥"),
            _ if shown.is_empty() => {
                Line::new(Role::Dim, if entry.value == Shown::Unreachable { "⊥" } else { "reached" })
            }
            _ => shown
                .iter()
                .fold(Line::default(), |line, &(name, size)| line.then(cell(entry, name).padded(look, size))),
        };
        (header, entries.iter().map(line).collect())
    }

    /// A distribution as bars. For live sets, each variable's marginal stands beside the first.
    fn bars(&self, entry: &Entry, weights: &[(String, Weight)], room: usize) -> Vec<Line> {
        let is_liveness = self.debugger.engine().probabilities().is_some_and(|weights| weights.is_liveness());
        let listed = if weights.len() > entry.height { entry.height - 1 } else { entry.height };
        let old = |key: &String| match &entry.change {
            Some((Shown::Weights(old), _)) => {
                Some(old.iter().find(|(name, _)| name == key).map_or(Weight::ZERO, |(_, weight)| weight.clone()))
            }
            _ => None,
        };
        let first_changed =
            weights.iter().take(5000).position(|(key, weight)| old(key).is_some_and(|old| old != *weight));
        let shown = &weights[first_changed.map_or(0, |index| (index + 1).saturating_sub(listed))..];
        let scale =
            weights.iter().map(|(_, weight)| weight.to_f64()).filter(|weight| weight.is_finite()).fold(1.0, f64::max);
        let (names, length) = ((room / 3).clamp(4, 24), (room / 5).clamp(4, 16));
        let bar = |(key, weight): &(String, Weight)| {
            let eighths = ((weight.to_f64() / scale).min(1.0) * 8.0 * length as f64).ceil() as usize;
            let bar = "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
            let name = if is_liveness {
                format!("{{{key}}}")
            } else if key.is_empty() {
                "·".to_string()
            } else {
                key.clone()
            };
            let line = Line::new(Role::Text, elide(&name, names - 1)).padded(&self.look, names);
            match old(key).filter(|old| old != weight) {
                Some(old) => line
                    .and(Role::Added, bar)
                    .and(Role::Dim, format!(" {}→", old.brief(6)))
                    .and(Role::Added, weight.brief(7)),
                None => line.and(Role::Ascending, bar).and(Role::Value, format!(" {}", weight.brief(7))),
            }
        };
        let mut lines: Vec<Line> = shown.iter().take(listed).map(bar).collect();
        if weights.len() > listed {
            let total: Weight = weights.iter().map(|(_, weight)| weight).sum();
            lines.push(Line::new(
                Role::Dim,
                format!("… {} more, {} in all", grouped(weights.len() - listed), total.brief(7)),
            ));
        }
        if let (true, [first, _, ..], Shown::Weights(live)) =
            (is_liveness, lines.as_mut_slice(), entry.value.marginals())
        {
            let marginals = join(live.iter().map(|(name, weight)| format!("{name}:{}", weight.brief(5))), " ");
            *first =
                std::mem::take(first).padded(&self.look, names + length + 5).and(Role::Label, format!(" {marginals}"));
        }
        if lines.is_empty() { vec![Line::new(Role::Dim, "0")] } else { lines }
    }
}

/// A set with its added and removed facts marked. If it is too long, those come first and the rest is counted.
fn set_line(look: &Look, facts: &[String], change: Option<&(Shown, Role)>, room: usize) -> Line {
    let old = change.map(|(old, _)| old.keys());
    let (had, has): (rustc_hash::FxHashSet<&str>, rustc_hash::FxHashSet<&str>) =
        (old.iter().flatten().copied().collect(), facts.iter().filter(|_| old.is_some()).map(String::as_str).collect());
    let kept = facts.iter().map(|fact| {
        if old.is_none() || had.contains(fact.as_str()) {
            (Role::Value, "", fact.as_str())
        } else {
            (Role::Added, "+", fact.as_str())
        }
    });
    let removed = old.iter().flatten().filter(|fact| !has.contains(*fact)).map(|fact| (Role::Removed, "−", *fact));
    let mut items: Vec<(Role, &str, &str)> = kept.chain(removed).collect();
    if items.is_empty() {
        return Line::new(Role::Dim, "∅");
    }
    let size = |(_, sign, fact): &(Role, &str, &str)| look.width(sign) + look.width(&squeezed(fact)) + 2;
    if items.iter().take(room).map(size).sum::<usize>() > room {
        items.sort_by_key(|(role, ..)| *role == Role::Value);
    }
    let (mut line, mut used) = (Line::new(Role::Dim, "{"), 0);
    for (index, item @ (role, sign, fact)) in items.iter().enumerate() {
        used += size(item);
        line = line.and(Role::Dim, if index > 0 { ", " } else { "" });
        if index > 0 && used + if index + 1 < items.len() { 7 } else { 0 } > room {
            return line.and(Role::Dim, format!("… {}}}", items.len() - index));
        }
        line = line.and(*role, format!("{sign}{}", squeezed(fact)));
    }
    line.and(Role::Dim, "}")
}
