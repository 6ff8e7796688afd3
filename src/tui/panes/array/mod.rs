//! A: a row for each label, with what the current step changed.

mod pointers;
mod relations;
mod seen;
mod values;

use super::pane::{Gesture, Pane, Slot};
use crate::base::text::{elide, grouped, join};
use crate::tui::effect::Effect;
use crate::tui::scroll::{Scroll, fitting};

use crate::debugger::Status;
use crate::domain::shown::Shown;
use crate::engine::data::{Cell, Side, shortened};
use crate::engine::{Table, When};
use crate::flow::{Book, NodeId};
use crate::report::graph::caption;
use crate::tui::paint::{Line, Painter, Target, row};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;
use values::{Caption, ValueRow};

#[derive(Default)]
pub struct ArrayPane {
    scroll: Scroll,
    wanted: Option<NodeId>,
    /// Whether the user has chosen the form that the book does not start with.
    toggled: bool,
}

/// The rows of one label. A distribution gets at most `bars` lines.
fn value_rows(
    subject: &Subject,
    both_sides: bool,
    node: NodeId,
    [now, before]: [&dyn Table; 2],
    mop: Option<&dyn Table>,
    bars: usize,
) -> Vec<ValueRow> {
    let (cell, context) =
        (Cell { node, context: subject.selection.context }, Side::context(subject.debugger.engine().direction()));
    let tone = subject
        .moment
        .account
        .changes
        .iter()
        .find(|(changed, _)| cell.covers(*changed))
        .map(|(_, tone)| Role::from(*tone));
    let paths = |side: Side| {
        mop.map(|paths| paths.value(cell, side)).filter(|path| *path != now.value(Cell::joined(node), side))
    };
    let both = both_sides || paths(context.other()).is_some();
    let mut entries = Vec::new();
    for side in Side::BOTH.into_iter().filter(|&side| both || side == context) {
        let value = now.value(cell, side);
        let change = tone.map(|role| (before.value(cell, side), role)).filter(|(old, _)| *old != value);
        let height = if let Shown::Weights(weights) = &value {
            weights.len().clamp(1, bars)
        } else {
            1 + seen::height(subject, cell, side)
        };
        entries.push(ValueRow {
            node,
            caption: if both { Caption::Side(side) } else { Caption::None },
            value,
            change,
            height,
        });
        entries.extend(paths(side).map(|value| ValueRow {
            node,
            caption: Caption::Mop,
            value,
            change: None,
            height: 1,
        }));
    }
    entries
}

impl Pane for ArrayPane {
    fn takes_focus(&self, _subject: &Subject) -> bool {
        true
    }

    fn handle(&mut self, gesture: Gesture, subject: &Subject) -> Option<Effect> {
        match gesture {
            Gesture::Move(by) if !subject.follows_flow() => {
                self.follow(subject.selection.followed);
                return Some(Effect::SelectPart(subject.neighbouring_pair(by)));
            }
            Gesture::Move(by) => return Some(Effect::Select(subject.listed_neighbour(by))),
            Gesture::Wheel(by) => self.scroll.shift(by),
            Gesture::Enter => return Some(Effect::OpenWhy),
            Gesture::Toggle => {
                self.toggled = !self.toggled;
                self.follow(subject.selection.followed);
            }
            Gesture::Pan(_) | Gesture::Click { .. } => {}
        }
        None
    }

    fn follow(&mut self, node: NodeId) {
        self.wanted = Some(node);
    }

    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        if !subject.follows_flow() {
            return pointers::draw(subject, painter, slot, &mut self.scroll, self.wanted.take().is_some());
        }
        let program = subject.debugger.program();
        let (wanted, both_sides) = (self.wanted.take(), self.toggled != (program.book == Book::Dragon));
        let (engine, look, rows) = (subject.debugger.engine(), painter.look, subject.listed_blocks());
        let mop = if subject.debugger.status() == Status::Fixpoint { subject.debugger.mop() } else { None };
        let both = join(Side::BOTH.map(|side| side.heading(program)), " and ");
        let side = if both_sides { both.as_str() } else { subject.held_side() };
        let context = subject
            .selection
            .context
            .map_or("joined".to_string(), |context| shortened(&format!("in ⟨{}⟩", engine.context_name(context)), 4));
        let paths =
            mop.as_ref().map_or("MOP at the end", |(_, exact)| if *exact { "MOP" } else { "MOP of some paths" });
        let details = [
            Some(side),
            subject.debugger.program().has_procedures().then_some(&context),
            subject.debugger.options().mop.then_some(paths),
        ];
        let inside = painter.frame(slot.area, "Array A", &join(details.into_iter().flatten(), " · "), slot.focused);

        let (now, before) = (engine.table(When::Now), engine.table(When::Before));
        let bars = (usize::from(inside.height) / if slot.zoomed { 2 } else { 4 }).max(3);
        let entries_of = |index: usize| {
            value_rows(
                subject,
                both_sides,
                rows[index],
                [now.as_ref(), before.as_ref()],
                mop.as_ref().map(|(table, _)| table.as_ref()),
                bars,
            )
        };
        let has_columns = subject.has_states();
        let height = usize::from(inside.height).saturating_sub(has_columns.into());
        let wanted = wanted.and_then(|node| rows.iter().position(|&row| row == node));
        // Labels take different numbers of rows, so the window is measured backward from its last label.
        let fitting = |last: usize| {
            fitting((0..=last).rev().map(|index| entries_of(index).iter().map(|entry| entry.height).sum()), height)
        };
        let is_uniform = !both_sides && mop.is_none() && !subject.has_weights() && !subject.selection.shows_samples;
        let capacity = if is_uniform {
            height
        } else {
            fitting(wanted.map_or(rows.len() - 1, |index| (index + 1).min(rows.len() - 1)))
        };
        let offset = self.scroll.window(
            wanted,
            rows.len() + if is_uniform { 0 } else { capacity - fitting(rows.len() - 1).min(capacity) },
            capacity,
        );
        let (mut entries, mut used, mut next) = (Vec::new(), 0, offset);
        while used < height && next < rows.len() {
            for entry in entries_of(next) {
                used += entry.height;
                entries.push(entry);
            }
            next += 1;
        }

        if used < height && subject.moment.verdict.is_some() && subject.selection.context.is_none() {
            let row = |value| ValueRow { node: program.init, caption: Caption::End, value, change: None, height: 1 };
            entries.extend(now.end(false).map(row));
        }

        let margins = margins(subject, &entries, inside.width.into());
        let margin = margins.iter().map(|line| look.line_width(line)).max().unwrap_or(0);
        let room = usize::from(inside.width).saturating_sub(margin);
        let (header, cells) =
            if has_columns { values::columns(subject, &entries, room) } else { (Line::default(), Vec::new()) };
        painter
            .line(inside, &Line::new(Role::Dim, if has_columns { " ℓ" } else { "" }).padded(look, margin).then(header));
        let weights = entries
            .iter()
            .flat_map(|entry| if let Shown::Weights(weights) = &entry.value { &weights[..] } else { &[] });
        let longest = weights.clone().map(|(name, _)| name.to_string().len()).max().unwrap_or(0);
        let scale = weights.map(|(_, weight)| weight.to_f64()).filter(|weight| weight.is_finite()).fold(1.0, f64::max);
        let mut y = usize::from(has_columns);
        for (index, (entry, lead)) in entries.iter().zip(margins).enumerate() {
            let lines = match &entry.value {
                Shown::Weights(weights) => values::bars(subject, entry, weights, room, (scale, longest)),
                Shown::Set(facts) => vec![values::set_line(look, facts, entry.change.as_ref(), room)],
                Shown::State(_) | Shown::Unreachable => {
                    vec![cells.get(index).cloned().unwrap_or_else(|| Line::new(Role::Dim, "⊥"))]
                }
            };
            for (lead, line) in [lead].into_iter().chain(std::iter::repeat(Line::default())).zip(lines) {
                let place = row(inside, y);
                painter.line(place, &lead.padded(look, margin).then(line));
                if !matches!(entry.caption, Caption::End) {
                    painter.tint(place, if entry.node == subject.selection.node { Role::Cursor } else { Role::Text });
                    painter.target(place, Target::Block(entry.node));
                }
                y += 1;
            }
            let side = match entry.caption {
                Caption::None => Some(Side::context(engine.direction())),
                Caption::Side(side) => Some(side),
                Caption::Mop | Caption::End => None,
            };
            if let Some(side) = side.filter(|_| entry.node == subject.selection.node) {
                for line in seen::lines(subject, subject.cell(), side, margin, inside.width.into()) {
                    painter.line(row(inside, y), &line);
                    y += 1;
                }
            }
        }
        painter.more(inside, offset > 0, next < rows.len() || used > height);
        painter.footnote(inside, &counters_note(subject, inside.width.into()));
    }
}

/// The solver's counters with their bounds. If they do not fit, the first ones are left out.
fn counters_note(subject: &Subject, columns: usize) -> String {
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
fn margins(subject: &Subject, entries: &[ValueRow], columns: usize) -> Vec<Line> {
    let (program, [_, target]) = (subject.debugger.program(), subject.step_blocks());
    let digits = subject.label_width().min((columns / 3).max(7));
    let block = |node: NodeId| {
        if columns >= 56 { format!("{}  ", elide(&caption(program, node), columns / 4)) } else { String::new() }
    };
    let widest = entries.iter().map(|entry| subject.look.width(&block(entry.node))).max().unwrap_or(0);
    let longest_side = Side::BOTH.map(|side| side.heading(program).len()).into_iter().max().unwrap_or(0);
    let margin = |(index, entry): (usize, &ValueRow)| {
        let (node, (mark, role)) = (entry.node, subject.operator_mark(entry.node).unwrap_or((' ', Role::Text)));
        let lead = if target == Some(node) {
            Line::new(Role::Active, "▶")
        } else if subject.has_breakpoint(node) {
            Line::new(Role::Error, "●")
        } else {
            Line::new(Role::Dim, if node == subject.selection.node { "›" } else { " " })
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
