//! The user's own text, highlighted, with its labels, its basic blocks and what the fixpoint says about it.

mod typeset;

use rustc_hash::FxHashMap;

use super::pane::{Gesture, Pane, Slot};
use crate::analysis::Conclusion;
use crate::engine::data::FindingKind;
use crate::flow::NodeId;
use crate::tui::effect::Effect;
use crate::tui::paint::{Painter, Target, after, first, row};
use crate::tui::scroll::Scroll;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;
use typeset::{Row, Text, is_named_in_text, typeset};

#[derive(Default)]
pub struct SourcePane {
    scroll: Scroll,
    wanted: Option<NodeId>,
    lines: Option<usize>,
    /// The columns for the names of basic blocks.
    names: Option<usize>,
    /// Laid out for this many columns.
    text: Option<(usize, Text)>,
    /// By statement, for the moment with this serial number.
    remarks: (usize, FxHashMap<NodeId, Remark>),
}

/// In a larger program, finding every alarm would delay the drawing. The result view still lists them.
const MAX_ALARMED: usize = 1000;

/// What a compiler could save at a statement, or what the result says of it.
struct Remark {
    glyph: char,
    role: Role,
    word: &'static str,
    /// The variables or expressions that it is about.
    names: Vec<String>,
}

/// There are none before the fixpoint.
fn remarks(subject: &Subject) -> FxHashMap<NodeId, Remark> {
    let kinds =
        [(Conclusion::Dead, '✗', Role::Removed, "dead"), (Conclusion::Redundant, '=', Role::Narrow, "redundant")];
    let mut remarks = FxHashMap::default();
    for (kind, glyph, role, word) in kinds {
        for (statement, about) in subject.debugger.conclusions(kind).unwrap_or_default() {
            let can_fail = kind == Conclusion::Dead && subject.debugger.program().statements().can_fail(statement);
            let word = if can_fail { "dead, but can fail" } else { word };
            remarks.entry(statement).or_insert(Remark { glyph, role, word, names: Vec::new() }).names.push(about.name);
        }
    }
    if subject.moment.verdict.is_none() || subject.debugger.program().nodes.len() > MAX_ALARMED {
        return remarks;
    }
    for finding in subject.debugger.findings().unwrap_or_default() {
        let (glyph, role, word) = match finding.kind {
            FindingKind::Proved => ('✓', Role::Good, "proved"),
            FindingKind::Unproved => ('?', Role::Widen, "not proved"),
            FindingKind::Fails => ('✗', Role::Error, "fails"),
            FindingKind::ZeroDivisor => ('?', Role::Widen, "may divide by 0"),
            FindingKind::OutOfBounds => ('?', Role::Widen, "index may be bad"),
            FindingKind::Unreachable | FindingKind::DeadTrue | FindingKind::DeadFalse | FindingKind::InBounds => {
                continue;
            }
        };
        // A later finding is an alarm. It hides a proof at the same statement, but not a sure failure.
        if remarks.get(&finding.node).is_none_or(|earlier| earlier.role != Role::Error) {
            remarks.insert(finding.node, Remark { glyph, role, word, names: Vec::new() });
        }
    }
    remarks
}

/// None are needed if the text names every block itself.
fn name_columns(subject: &Subject) -> usize {
    let program = subject.debugger.program();
    let unnamed = program.nodes.ids().filter(|&node| program.is_by_blocks() && !is_named_in_text(program, node));
    unnamed.map(|node| subject.look.width(&program.label(node).to_string()) + 1).max().unwrap_or(0)
}

impl Pane for SourcePane {
    fn takes_focus(&self, _subject: &Subject) -> bool {
        true
    }

    fn handle(&mut self, gesture: Gesture, subject: &Subject) -> Option<Effect> {
        match gesture {
            Gesture::Move(by) => return Some(Effect::Select(subject.program_neighbour(by))),
            Gesture::Wheel(by) => self.scroll.shift(by),
            Gesture::Enter => return Some(Effect::OpenWhy),
            Gesture::Pan(_) | Gesture::Toggle | Gesture::Click { .. } => {}
        }
        None
    }

    fn follow(&mut self, node: NodeId) {
        self.wanted = Some(node);
    }

    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let program = subject.debugger.program().clone();
        let [from, to] = subject.step_blocks();
        let inside = painter.frame(slot.area, "Source", program.source.dialect.title(), slot.focused);
        let lines = *self.lines.get_or_insert_with(|| program.source.text.lines().count());
        let digits = if inside.width >= 44 { lines.max(10).ilog10() as usize + 2 } else { 0 };
        let names = (*self.names.get_or_insert_with(|| name_columns(subject))).min(usize::from(inside.width) / 3);
        if self.remarks.0 != subject.moment.serial {
            self.remarks = (subject.moment.serial, remarks(subject));
        }
        let code = after(inside, digits + 2 + names);
        let height = usize::from(inside.height);
        let cached = self.text.take();
        let is_first = cached.is_none();
        let text = cached
            .filter(|(columns, _)| *columns == usize::from(code.width))
            .map_or_else(|| typeset(&program, painter.look, code.width.into()), |(_, text)| text);

        if is_first {
            // If not all fits, it is the opening comments that stay out of sight.
            self.scroll.shift(text.row_of.iter().min().map_or(0, |&row| row as isize));
        }
        // Of a block that does not fit, the start is shown.
        if let Some((top, bottom)) = self.wanted.take().map(|node| program.ends(node)) {
            for row in [text.row_of[bottom], text.row_of[top]] {
                self.scroll.window(Some(row).filter(|&row| !is_first || row >= height), text.rows.len(), height);
            }
        }
        let offset = self.scroll.window(None, text.rows.len(), height);

        for (index, Row { line, pieces, named }) in text.rows.iter().skip(offset).take(height).enumerate() {
            let y = index as i64;
            let pieces = &text.pieces[pieces.clone()];
            let statements = || pieces.iter().filter_map(|piece| piece.statement);
            let nodes = || statements().map(|statement| program.node_with(statement));
            let has = |wanted: Option<NodeId>| nodes().any(|node| Some(node) == wanted);
            let remark = statements().find_map(|statement| self.remarks.1.get(&statement));
            if slot.focused && has(Some(subject.selection.node)) {
                painter.tint(row(inside, index), Role::Cursor);
            }
            if digits > 0
                && let Some(line) = line
            {
                painter.text_at(inside, (0, y), &format!("{line:>0$}", digits - 1), Role::Border);
            }
            if nodes().any(|node| subject.has_breakpoint(node)) {
                painter.glyph(inside, (digits as i64, y), '●', Role::Error);
            } else if let Some(remark) = remark {
                painter.glyph(inside, (digits as i64, y), remark.glyph, Role::Active);
            }
            if let Some(block) = *named {
                let name = painter.look.elide(&program.label(block).to_string(), names.saturating_sub(1));
                let place = first(after(row(inside, index), digits + 2), names);
                painter.text_at(place, (0, 0), &name, Role::Key);
                painter.target(place, Target::Block(block));
            }
            if has(to) || has(from) {
                painter.glyph(inside, (digits as i64 + 1, y), if has(to) { '▶' } else { '▷' }, Role::Active);
            }
            let mut previous: Option<(usize, Option<NodeId>)> = None;
            for piece in pieces {
                let remark = piece.statement.and_then(|statement| self.remarks.1.get(&statement));
                let role = match remark {
                    Some(remark) if piece.role != Role::Label => remark.role,
                    Some(_) | None => piece.role,
                };
                let end = painter.text_at(code, (piece.column as i64, y), &text.letters[piece.letters.clone()], role)
                    as usize;
                let owner = piece.statement.map(|statement| program.node_with(statement));
                // A block's highlight also covers the spaces between its words.
                let start = match previous {
                    Some((previous_end, previous_owner)) if previous_owner == owner => previous_end,
                    Some(_) | None => piece.column,
                };
                previous = Some((end, owner));
                let spot = first(after(row(code, index), start), end.saturating_sub(start));
                if let Some(node) = owner {
                    let tint = if owner == to {
                        Role::Target
                    } else if owner == from {
                        Role::Source
                    } else {
                        Role::Text
                    };
                    painter.tint(spot, tint);
                    painter.target(spot, Target::Block(node));
                }
            }
            if let (Some(remark), Some((end, _))) = (remark, previous) {
                let named = format!("{} is {}", remark.names.join(", "), remark.word);
                let notes =
                    [if remark.names.is_empty() { remark.word.to_string() } else { named }, remark.word.to_string()];
                let fits = |note: &&String| end + 1 + painter.look.width(note) < code.width.into();
                if let Some(note) = notes.iter().skip(usize::from(remark.names.len() > 1)).find(fits) {
                    painter.text_at(code, (end as i64 + 2, y), note, Role::Comment);
                }
            }
            if previous.is_some_and(|(end, _)| end > code.width.into()) {
                painter.glyph(
                    code,
                    (i64::from(code.width) - 1, y),
                    if painter.look.ascii { '~' } else { '…' },
                    Role::Dim,
                );
            }
        }
        painter.more(inside, offset > 0, offset + height < text.rows.len());
        self.text = Some((code.width.into(), text));
    }
}
