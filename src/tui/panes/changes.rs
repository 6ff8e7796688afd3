//! The program before a pass and as its edits have left it: side by side where there is room, and else as one listing.

use std::rc::Rc;

use ratatui::layout::Rect;

use super::interference::{Bars, Beside};
use super::pane::{Gesture, Pane, Slot};
use crate::base::text::join;
use crate::flow::{Label, NodeId, Statements};
use crate::pass::{Colouring, EditKind};
use crate::tui::diff::{Diff, Pair, beside};
use crate::tui::effect::Effect;
use crate::tui::paint::{Line, Look, Painter, Target, after, first, row};
use crate::tui::scroll::Scroll;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

#[derive(Default)]
pub struct ChangesPane {
    scroll: Scroll,
    wants_focus: bool,
    /// The user's choice between two columns and one.
    is_split: Option<bool>,
    was_split: bool,
    /// [`Diff::widths`] of the pass that ends with this program.
    widths: Option<(Rc<Statements>, (usize, usize))>,
    /// For the moment with this serial number.
    diff: Option<(usize, Diff)>,
}

fn labels<'a>(pair: Pair<'a>) -> impl Iterator<Item = &'a Label> {
    pair.old.into_iter().chain(pair.new).flat_map(|row| &row.labels)
}

/// The rows on the screen: each with the lines of its columns.
fn laid_out<'a>(
    diff: &'a Diff,
    look: &Look,
    is_split: bool,
    digits: usize,
    columns: usize,
) -> Vec<(Pair<'a>, [Line; 2])> {
    let mut rows = Vec::new();
    for pair in diff.pairs() {
        let [old, new] = [false, true].map(|is_new| pair.lines(is_new, digits, look, columns));
        if is_split {
            rows.extend(beside(old, new).map(|lines| (pair, lines)));
            continue;
        }
        let gone = old.into_iter().filter(|_| !pair.is_same());
        rows.extend(gone.chain(new).map(|line| (pair, [line, Line::default()])));
    }
    rows
}

/// A statement's live ranges stand at the last of its rows.
fn beside_rows<'a>(colouring: &'a Colouring, rows: &[(Pair, [Line; 2])]) -> Vec<Beside<'a>> {
    let points = colouring.graph.points_by_label();
    let point = |at: usize| {
        let pair = rows[at].0;
        let is_last = rows.get(at + 1).is_none_or(|(next, _)| !next.is(pair));
        let known = |label: &Label| if let Label::Number(number) = label { points.get(number).copied() } else { None };
        labels(pair).filter_map(known).last().filter(|_| is_last)
    };
    let mut beside = Beside::rows(&(0..rows.len()).map(point).collect::<Vec<_>>());
    for (own, (pair, _)) in beside.iter_mut().zip(rows) {
        if let Beside::Gap(Some(above), _) = *own
            && pair.is_jump()
        {
            *own = Beside::Jump(above);
        }
    }
    beside
}

impl Pane for ChangesPane {
    fn takes_focus(&self, subject: &Subject) -> bool {
        subject.debugger.editing().is_some()
    }

    fn handle(&mut self, gesture: Gesture, subject: &Subject) -> Option<Effect> {
        match gesture {
            Gesture::Move(by) => return Some(Effect::Select(subject.program_neighbour(by))),
            Gesture::Wheel(by) => self.scroll.shift(by),
            Gesture::Enter => return Some(Effect::OpenWhy),
            Gesture::Toggle => self.is_split = Some(!self.was_split),
            Gesture::Pan(_) | Gesture::Click { .. } => {}
        }
        None
    }

    fn follow(&mut self, _node: NodeId) {
        self.wants_focus = true;
    }

    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let Some(editing) = subject.debugger.editing() else { return };
        let cached = self.diff.take().filter(|(serial, _)| *serial == subject.moment.serial);
        let edits = editing.so_far().iter().filter_map(|step| step.edit.as_ref());
        let moved = edits.filter(|edit| edit.kind == EditKind::Move).map(|edit| Label::Number(edit.label));
        let compare = || Diff::with_moved(&editing.rewrite.before, &editing.program(), &moved.collect());
        let diff = cached.map_or_else(compare, |(_, diff)| diff);
        // Decided by the pass's two ends, so that the form holds still while it is stepped through.
        let rewrite = editing.rewrite;
        let known = self.widths.take().filter(|(own, _)| Rc::ptr_eq(own, &rewrite.after));
        let (digits, columns) =
            known.map_or_else(|| Diff::new(&rewrite.before, &rewrite.after).widths(), |known| known.1);
        self.widths = Some((rewrite.after.clone(), (digits, columns)));
        let colouring = subject.moment.board.colouring.as_ref();
        let has_room = usize::from(slot.area.width) >= 2 * (columns + digits + 5) + 3;
        let is_split = self.is_split.unwrap_or(has_room && slot.area.width >= 60 && colouring.is_none());
        self.was_split = is_split;
        let name = &editing.rewrite.applied.name;
        let detail = if is_split { format!("before {name}") } else { format!("changed by {name}") };
        let mut inside = painter.frame(slot.area, "Source", &detail, slot.focused);
        // The live ranges get what the text leaves, and at least a third.
        let width = usize::from(inside.width);
        let room = width.saturating_sub(columns + digits + 6).max(width / 3);
        let bars = colouring.filter(|_| !is_split).map(|colouring| Bars::new(colouring, subject, inside, room));
        if let Some(bars) = &bars {
            bars.draw_names(painter, inside);
            let heading = inside.height.min(bars.heading as u16);
            inside = Rect { y: inside.y + heading, height: inside.height - heading, ..inside };
        }
        let half = if is_split { width / 2 } else { width - bars.as_ref().map_or(0, Bars::width) };
        if is_split {
            let top = Rect { y: slot.area.y, height: 1, ..after(inside, half) };
            painter.inscribe(top, &Line::new(Role::Dim, " after "));
            for y in 0..inside.height {
                painter.glyph(inside, (half as i64, y.into()), '│', Role::Border);
            }
        }

        let program = subject.debugger.program();
        let rows = laid_out(&diff, painter.look, is_split, digits, half.saturating_sub(2));
        let current = editing.label();
        let is_current = |pair: Pair| labels(pair).any(|label| Some(label) == current.as_ref());
        let node_of = |pair: Pair| labels(pair).filter_map(|label| program.node(label).ok()).last();
        let asked = subject.asked_about();
        let is_asked = |pair: Pair| asked.is_some() && node_of(pair) == asked;
        let is_wanted = |(pair, _): &(Pair, _)| if asked.is_some() { is_asked(*pair) } else { is_current(*pair) };
        let height = usize::from(inside.height);
        if std::mem::take(&mut self.wants_focus) {
            for wanted in [rows.iter().rposition(is_wanted), rows.iter().position(is_wanted)] {
                self.scroll.window(wanted, rows.len(), height);
            }
        }
        let offset = self.scroll.window(None, rows.len(), height);
        let ranges = colouring.map_or(Vec::new(), |colouring| beside_rows(colouring, &rows));
        for (index, (pair, lines)) in rows.iter().skip(offset).take(height).enumerate() {
            let whole = row(inside, index);
            if is_current(*pair) {
                painter.glyph(whole, (0, 0), '▶', Role::Active);
            }
            for (area, line) in
                [after(first(whole, half), 1), after(whole, half + usize::from(is_split))].into_iter().zip(lines)
            {
                painter.line(area, line);
                if is_asked(*pair) {
                    painter.tint(area, Role::Cursor);
                } else if is_current(*pair) {
                    painter.tint(area, Role::Target);
                }
            }
            if let Some(bars) = &bars {
                bars.draw(painter, whole, ranges[offset + index]);
            }
            let is_last = rows.get(offset + index + 1).is_none_or(|(next, _)| !next.is(*pair));
            // A tag need not repeat the place on the line above.
            let above =
                rows[..offset + index].iter().rev().find_map(|(other, _)| other.new.filter(|_| !other.is(*pair)));
            let is_place = |tag: &str| above.is_some_and(|row| row.core().strip_suffix(':') == tag.rsplit('/').next());
            let tags = subject
                .moment
                .board
                .tags
                .iter()
                .filter(|tag| labels(*pair).any(|label| *label == Label::Number(tag.0)) && !is_place(&tag.1));
            let used =
                if is_split { half + painter.look.line_width(&lines[1]) } else { painter.look.line_width(&lines[0]) };
            if is_last && pair.new.is_some() {
                painter.line(after(whole, used + 3), &Line::new(Role::Narrow, join(tags.map(|tag| &tag.1), ", ")));
            }
            if let Some(node) = node_of(*pair) {
                painter.target(whole, Target::Block(node));
            }
        }
        painter.more(inside, offset > 0, offset + height < rows.len());
        self.diff = Some((subject.moment.serial, diff));
    }
}
