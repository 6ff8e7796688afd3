//! A: a row for each label. What the step changed, or the scene is about, is always in view.

mod bars;
mod columns;
mod margin;
mod pointers;
mod relations;
mod rows;
mod seen;
mod sets;

use ratatui::layout::Rect;

use super::pane::{Gesture, Pane, Slot};
use crate::base::text::join;
use crate::debugger::Status;
use crate::domain::shown::{Shown, ValueKind};
use crate::engine::When;
use crate::engine::data::Side;
use crate::flow::{Book, MAIN, NodeId};
use crate::tui::effect::Effect;
use crate::tui::paint::{Line, Painter, Target, after, first, row};
use crate::tui::scroll::{Scroll, fitting};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;
use columns::{Columns, Wish};
use rows::{Caption, Tables, ValueRow, Written};
use sets::Set;

#[derive(Default)]
pub struct ArrayPane {
    scroll: Scroll,
    wanted: Option<NodeId>,
    /// The block whose lines must all be in view, until the user scrolls away.
    held: Option<NodeId>,
    /// Whether the user has chosen the form that the book does not start with.
    toggled: bool,
    wish: Wish,
    /// From the last drawing: the columns, the index of the first, and the most that `>` may skip.
    columns: Vec<String>,
    first: usize,
    furthest: usize,
    /// The variable or fact at each place that the last drawing marked for clicks.
    parts: Vec<String>,
}

/// The columns that A's values would like. It depends only on the program, so that the panes keep their size.
pub fn wanted_width(subject: &Subject) -> usize {
    let engine = subject.debugger.engine();
    let program = subject.debugger.program();
    let values = match engine.kind() {
        ValueKind::States => {
            let locals = program.procedures.iter().map(|procedure| procedure.variables().count()).max().unwrap_or(0);
            let globals = program.variables.iter().take(200).filter(|variable| variable.scope == MAIN).count();
            let each = if engine.widening().is_some() { 9 } else { 5 };
            // One more for an old value.
            (globals + locals + 1) * each + if engine.has_relations() { 24 } else { 0 }
        }
        ValueKind::Facts => engine.kill_gen().map_or(36, |run| run.facts().min(100) * 5),
        ValueKind::Visits | ValueKind::LiveSets => 28 + 5 * program.variables.len().min(20),
    };
    subject.label_width() + 3 + values
}

/// One line of the pane's inside.
struct Placed {
    lead: Line,
    written: Written,
    /// `None` for the row `end`.
    node: Option<NodeId>,
    /// Whether it has values, and not samples.
    is_value: bool,
}

impl ArrayPane {
    fn title_detail(subject: &Subject, both_sides: bool, mop_is_exact: Option<bool>) -> String {
        let engine = subject.debugger.engine();
        let program = subject.debugger.program();
        let both = join(Side::BOTH.map(|side| side.heading(program)), " and ");
        let mut details = vec![if both_sides { both } else { subject.held_side().to_string() }];
        if program.has_procedures() {
            details.push(subject.context().map_or("all contexts joined".to_string(), |context| {
                let name = &program.procedures[engine.context(context).procedure].name;
                format!("{name} in {}", engine.context_name(context).bracketed(4)).trim_start().to_string()
            }));
        }
        if subject.debugger.options().mop {
            let paths = match mop_is_exact {
                Some(true) => "MOP",
                Some(false) => "MOP of some paths",
                None if subject.debugger.status() == Status::Fixpoint => "MOP unfinished",
                None => "MOP at the end",
            };
            details.push(paths.to_string());
        }
        join(details, " · ")
    }

    /// The rows in view, and whether there are more above and below.
    fn window(&mut self, subject: &Subject, tables: &Tables, height: usize) -> (Vec<ValueRow>, [bool; 2]) {
        let nodes = subject.listed_blocks();
        let spots = &subject.selection.spots;
        let rows_of = |index: usize| tables.rows(subject, nodes[index]);
        let lines_of = |index: usize| rows_of(index).iter().map(|row| row.height).sum::<usize>();
        let place = |node: NodeId| nodes.iter().position(|&listed| listed == node);
        let shows_end = subject.moment.verdict.is_some() && subject.selection.context.fixed().is_none();
        let wanted = self.wanted.take().and_then(place);

        let mut spotted: Vec<usize> = spots.iter().filter_map(|spot| place(spot.cell?.0)).collect();
        let spots_end = spots.iter().any(|spot| spot.cell.is_none());
        if self.held.is_some() && (spots_end || !spotted.is_empty()) {
            // The scene's rows, and then their neighbours as far as there is room. Rows between them may be left out.
            if !subject.moment.account.changes.is_empty() {
                spotted.extend(self.held.and_then(place));
            }
            spotted.sort_unstable();
            spotted.dedup();
            let anchors = if spots_end { [spotted.as_slice(), &[nodes.len()]].concat() } else { spotted.clone() };
            let mut used = usize::from(spots_end) + spotted.iter().map(|&index| lines_of(index)).sum::<usize>();
            'fill: for distance in 1..=height {
                let near = anchors.iter().flat_map(|&anchor| [anchor.checked_sub(distance), Some(anchor + distance)]);
                for index in near.flatten().filter(|&index| index < nodes.len()) {
                    if !spotted.contains(&index) {
                        used += lines_of(index);
                        if used > height {
                            break 'fill;
                        }
                        spotted.push(index);
                    }
                }
            }
            spotted.sort_unstable();
            let more = [spotted.first() != Some(&0), spotted.last() != Some(&(nodes.len() - 1))];
            let mut rows: Vec<ValueRow> = spotted.into_iter().flat_map(rows_of).collect();
            if spots_end || (shows_end && used < height) {
                rows.extend(tables.end(subject));
            }
            return (rows, more);
        }

        // Labels take different numbers of rows, so the window is measured backward from its last label.
        let fitting = |last: usize| fitting((0..=last).rev().map(lines_of), height);
        let is_uniform =
            !tables.both_sides && tables.mop.is_none() && !subject.has_weights() && !subject.selection.shows_samples;
        let last = nodes.len() - 1;
        let capacity = if is_uniform { height } else { fitting(wanted.map_or(last, |index| (index + 1).min(last))) };
        let slack = if is_uniform { 0 } else { capacity - fitting(last).min(capacity) };
        let offset = self.scroll.window(wanted, nodes.len() + slack, capacity);
        let mut rows = Vec::new();
        let mut used = 0;
        let mut next = offset;
        while used < height && next < nodes.len() {
            for row in rows_of(next) {
                used += row.height;
                rows.push(row);
            }
            next += 1;
        }
        if shows_end && used < height {
            rows.extend(tables.end(subject));
        }
        (rows, [offset > 0, next < nodes.len()])
    }

    /// The header, if there is one, the lines under it, and what is said of the variables that are left out.
    fn write(
        &mut self,
        subject: &Subject,
        rows: &[ValueRow],
        width: usize,
    ) -> (Option<Line>, Vec<Placed>, Vec<String>) {
        let look = subject.look;
        let leads = margin::margins(subject, rows, width);
        let margin = leads.iter().map(|line| look.line_width(line)).max().unwrap_or(0);
        let room = width.saturating_sub(margin);
        let indent = (subject.label_width() + 1).min(margin);
        let columns = subject.has_states().then(|| Columns::new(subject, rows, room, &self.wish));
        let common = sets::common(look, rows, room);
        let header = match &columns {
            Some(columns) => Some(Line::new(Role::Dim, " ℓ").padded(look, margin).then(columns.header(subject, rows))),
            None if common.is_empty() => None,
            None => Some(Line::new(Role::Text, " ").then(sets::common_line(look, &common, width - 1))),
        };
        let weights =
            rows.iter().flat_map(|row| if let Shown::Weights(weights) = &row.value { &weights[..] } else { &[] });
        let longest = weights.clone().map(|(name, _)| name.to_string().len()).max().unwrap_or(0);
        let scale = weights.map(|(_, weight)| weight.to_f64()).filter(|weight| weight.is_finite()).fold(1.0, f64::max);

        let mut placed = Vec::new();
        for (index, (row, lead)) in rows.iter().zip(leads).enumerate() {
            let (lines, indent) = match (&row.value, &columns) {
                (Shown::Weights(weights), _) => {
                    let lines = bars::bars(subject, row, weights, room, (scale, longest)).into_iter();
                    (lines.map(|line| Written::new(look, line)).collect(), margin)
                }
                (Shown::Set(_), _) => {
                    let chosen = subject.selection.part.as_ref();
                    let skipped = self.wish.first.unwrap_or(0);
                    let set = Set::of(row, index.checked_sub(1).map(|above| &rows[above]));
                    (Set { common: &common, chosen, skipped, ..set }.lines(look, room), margin)
                }
                (_, Some(columns)) => (columns.lines(look, row, width.saturating_sub(indent)), indent),
                (_, None) => (vec![Written::new(look, Line::new(Role::Dim, "⊥"))], margin),
            };
            let node = if matches!(row.caption, Caption::End) { None } else { Some(row.node) };
            let mut lead = Some(lead);
            for written in lines {
                let lead = lead.take().map_or(Line::default().padded(look, indent), |lead| lead.padded(look, margin));
                placed.push(Placed { lead, written, node, is_value: true });
            }
            let side = match row.caption {
                Caption::None => Some(Side::context(subject.debugger.engine().direction())),
                Caption::Side(side) => Some(side),
                Caption::Mop | Caption::End => None,
            };
            if row.node == subject.selection.node
                && let Some(side) = side
            {
                for lead in seen::lines(subject, subject.cell(), side, margin, width) {
                    placed.push(Placed { lead, written: Written::default(), node, is_value: false });
                }
            }
        }
        let Some(columns) = columns else {
            let is_cut = placed.iter().any(|line| line.written.line.0.iter().any(|(_, text)| text.contains('…')));
            let sizes = rows.iter().map(|row| if let Shown::Set(facts) = &row.value { facts.len() } else { 0 });
            self.first = self.wish.first.unwrap_or(0);
            self.furthest = if is_cut { sizes.max().unwrap_or(0).saturating_sub(common.len() + 1) } else { 0 };
            return (header, placed, Vec::new());
        };
        self.columns = columns.shown.iter().map(|(name, _)| name.clone()).collect();
        self.first =
            self.columns.first().and_then(|first| columns.names.iter().position(|name| name == first)).unwrap_or(0);
        self.furthest = if self.columns.len() < columns.names.len() { columns.names.len() - 1 } else { 0 };
        (header, placed, columns.left_out(rows))
    }

    /// Drops lines that nothing is about, the furthest first, until the others fit.
    fn make_room(&self, subject: &Subject, lines: &mut Vec<Placed>, height: usize) -> [bool; 2] {
        let spots = &subject.selection.spots;
        let matters = |line: &Placed| {
            self.held.is_some()
                && (line.node == self.held || spots.iter().any(|spot| spot.cell.map(|cell| cell.0) == line.node))
        };
        let mut more = [false, lines.len() > height];
        while let Some(last) = lines.iter().rposition(matters).filter(|&last| last >= height) {
            let Some(spare) = lines[..last].iter().position(|line| !matters(line)) else { break };
            let node = lines[spare].node;
            lines.retain(|line| line.node != node);
            more[0] = true;
        }
        more
    }

    fn paint(&mut self, subject: &Subject, painter: &mut Painter, area: Rect, lines: Vec<Placed>) {
        self.parts.clear();
        for (y, Placed { lead, written, node, is_value }) in lines.into_iter().take(area.height.into()).enumerate() {
            let place = row(area, y);
            let indent = painter.look.line_width(&lead);
            painter.line(place, &lead.then(written.line));
            if !is_value {
                continue;
            }
            let Some(node) = node else { continue };
            painter.tint(place, if node == subject.selection.node { Role::Cursor } else { Role::Text });
            painter.target(place, Target::Block(node));
            for (span, part) in written.parts {
                painter
                    .target(first(after(place, indent + span.start), span.len()), Target::Part(node, self.parts.len()));
                self.parts.push(part);
            }
        }
    }
}

impl Pane for ArrayPane {
    fn takes_focus(&self, _subject: &Subject) -> bool {
        true
    }

    fn can_pan(&self) -> bool {
        self.furthest > 0
    }

    fn handle(&mut self, gesture: Gesture, subject: &Subject) -> Option<Effect> {
        match gesture {
            Gesture::Move(by) if !subject.follows_flow() => {
                self.follow(subject.selection.followed);
                return Some(Effect::SelectPart(subject.neighbouring_pair(by)));
            }
            Gesture::Move(by) => return Some(Effect::Select(subject.listed_neighbour(by))),
            Gesture::Wheel(by) => {
                self.held = None;
                self.scroll.shift(by);
            }
            Gesture::Enter => return Some(Effect::OpenWhy),
            Gesture::Toggle => {
                self.toggled = !self.toggled;
                self.follow(subject.selection.followed);
            }
            Gesture::Pan(by) => {
                let first = self.first.saturating_add_signed(2 * by.signum() as isize).min(self.furthest);
                self.wish = Wish { first: Some(first), frozen: None };
            }
            Gesture::Click { row, .. } => {
                self.wish.frozen = Some(self.columns.clone());
                return Some(Effect::SelectPart(self.parts.get(row).cloned()));
            }
        }
        None
    }

    fn follow(&mut self, node: NodeId) {
        self.wanted = Some(node);
        self.held = Some(node);
        self.wish.frozen = None;
    }

    fn step_changed(&mut self) {
        self.wish = Wish::default();
    }

    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        if !subject.follows_flow() {
            return pointers::draw(subject, painter, slot, &mut self.scroll, self.wanted.take().is_some());
        }
        let engine = subject.debugger.engine();
        let both_sides = self.toggled != (subject.debugger.program().book == Book::Dragon) && !subject.in_quiz;
        let mop = if subject.debugger.status() == Status::Fixpoint { subject.debugger.collected_mop() } else { None };
        let detail = Self::title_detail(subject, both_sides, mop.as_ref().map(|(_, exact)| *exact));
        let inside = painter.frame(slot.area, "Array A", &detail, slot.focused);
        let now = engine.table(When::Now);
        let before = engine.table(When::Before);
        let height = usize::from(inside.height);
        let tables = Tables {
            now: now.as_ref(),
            before: before.as_ref(),
            mop: mop.as_ref().map(|(table, _)| table.as_ref()),
            both_sides,
            bars: (height / if slot.zoomed { 2 } else { 4 }).max(3),
        };
        let (rows, beyond) = self.window(subject, &tables, height.saturating_sub(subject.has_states().into()));
        let (header, mut lines, left_out) = self.write(subject, &rows, usize::from(inside.width).max(1));
        let top = u16::from(header.is_some()).min(inside.height);
        let body = Rect { y: inside.y + top, height: inside.height - top, ..inside };
        let cut = self.make_room(subject, &mut lines, body.height.into());
        painter.line(inside, &header.unwrap_or_default());
        self.paint(subject, painter, body, lines);
        painter.more(inside, beyond[0] || cut[0], beyond[1] || cut[1]);

        let fits = |note: &String| subject.look.width(note) + 2 <= usize::from(inside.width) * 3 / 5;
        let note = left_out.into_iter().find(fits).map_or(String::new(), |note| format!(" {note} "));
        let border = Rect { y: inside.bottom(), height: inside.height.min(1), ..inside };
        painter.inscribe(border, &Line::new(Role::Dim, &note));
        let room = usize::from(inside.width).saturating_sub(subject.look.width(&note));
        painter.footnote(inside, &margin::counters_note(subject, room));
    }
}
