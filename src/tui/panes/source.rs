//! The user's own text, highlighted, with a label on every block.

use std::ops::Range;

use super::pane::{Gesture, Pane, Slot};
use crate::base::index::IndexVec;
use crate::base::text::{subscript, superscript};
use crate::flow::{Block, NodeId, Program};
use crate::syntax::Highlight;
use crate::tui::effect::Effect;
use crate::tui::paint::{Look, Painter, Target, after, chunks, first, row};
use crate::tui::scroll::Scroll;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

#[derive(Default)]
pub struct SourcePane {
    scroll: Scroll,
    wanted: Option<NodeId>,
    lines: Option<usize>,
    /// Laid out for this many columns.
    text: Option<(usize, Text)>,
}

/// A stretch of one row in one role.
struct Piece {
    column: usize,
    /// In [`Text::letters`].
    letters: Range<usize>,
    role: Role,
    node: Option<NodeId>,
}

struct Row {
    /// `None` where a long line goes on.
    line: Option<usize>,
    pieces: Range<usize>,
}

#[derive(Default)]
struct Text {
    letters: String,
    pieces: Vec<Piece>,
    rows: Vec<Row>,
    /// The first row of each block.
    row_of: IndexVec<NodeId, usize>,
}

/// Fills rows from left to right, breaking long lines between words.
struct Typesetter<'a> {
    text: Text,
    look: &'a Look,
    columns: usize,
    column: usize,
    line: usize,
    /// The current line's indentation, once it is known.
    indent: Option<usize>,
}

impl Typesetter<'_> {
    fn start_row(&mut self, line: Option<usize>) {
        let at = self.text.pieces.len();
        self.text.rows.push(Row { line, pieces: at..at });
        self.column = if line.is_some() { 0 } else { (self.indent.unwrap_or(0) + 2).min(self.columns / 2) };
    }

    /// Comments run off the edge instead: they would crowd out the code.
    fn make_room(&mut self, columns: usize, role: Role) {
        if role != Role::Comment
            && self.indent.is_some()
            && self.column + columns > self.columns
            && self.column > self.columns / 3
        {
            self.start_row(None);
        }
    }

    fn add(&mut self, text: &str, role: Role, node: Option<NodeId>) {
        for word in text.split_inclusive([' ', '\t', '\n']) {
            let letters = self.look.spell(word.trim_end_matches([' ', '\t', '\n']));
            for chunk in chunks(&letters, self.columns / 2) {
                let columns = self.look.width(chunk);
                self.make_room(columns, role);
                self.indent.get_or_insert(self.column);
                let (start, row) = (self.text.letters.len(), self.text.rows.len() - 1);
                self.text.letters += chunk;
                self.text.pieces.push(Piece {
                    column: self.column,
                    letters: start..self.text.letters.len(),
                    role,
                    node,
                });
                (self.text.rows[row].pieces.end, self.column) = (self.text.pieces.len(), self.column + columns);
                if let Some(node) = node {
                    self.text.row_of[node] = self.text.row_of[node].min(row);
                }
            }
            match word.chars().next_back() {
                Some(' ') => self.column += 1,
                Some('\t') => self.column += 4 - self.column % 4,
                Some('\n') => {
                    (self.line, self.indent) = (self.line + 1, None);
                    self.start_row(Some(self.line));
                }
                _ => {}
            }
        }
    }

    /// A range of the source, with its highlights.
    fn copy(&mut self, program: &Program, range: Range<usize>, node: Option<NodeId>) {
        let (mut at, first) = (range.start, program.highlights.partition_point(|(span, _)| span.start < range.start));
        for (span, highlight) in program.highlights[first..].iter().take_while(|(span, _)| span.end <= range.end) {
            let role = match highlight {
                Highlight::Keyword => Role::Keyword,
                Highlight::Number => Role::Number,
                Highlight::Comment => Role::Comment,
            };
            self.add(&program.source[at.min(span.start)..span.start], Role::Text, node);
            self.add(span.of(&program.source), role, node);
            at = span.end;
        }
        self.add(&program.source[at.min(range.end)..range.end], Role::Text, node);
    }
}

fn typeset(program: &Program, look: &Look, columns: usize) -> Text {
    let text = Text { row_of: program.nodes.map(|_| usize::MAX), ..Text::default() };
    let mut setter = Typesetter { text, look, columns: columns.max(4), column: 0, line: 1, indent: None };
    setter.start_row(Some(1));
    let mut nodes: Vec<NodeId> =
        program.nodes.ids().filter(|&node| !matches!(program.nodes[node].block, Block::Return(_))).collect();
    nodes.sort_by_key(|&node| program.nodes[node].mark.span.start);
    let mut at = 0;
    for node in nodes {
        let (mark, block) = (&program.nodes[node].mark, &program.nodes[node].block);
        let back = if let Block::Call(site) = block { Some(program.sites[*site].back) } else { None };
        let brackets = !mark.bracketed && !matches!(block, Block::Entry | Block::Exit);
        setter.copy(program, at.min(mark.span.start)..mark.span.start, None);
        // A block that fits on a row is not broken.
        let size =
            look.width(mark.span.of(&program.source).lines().next().unwrap_or("")) + 2 * usize::from(brackets) + 3;
        setter.make_room(if size + setter.indent.unwrap_or(0) + 2 <= columns { size } else { 0 }, Role::Text);
        setter.add(if brackets { "[" } else { "" }, Role::Dim, Some(node));
        // The last word leaves room for the label, which should not stand on a row alone.
        let (whole, label_width) = (setter.columns, look.width(&superscript(program.label(node))));
        setter.columns =
            whole.saturating_sub(label_width * (1 + usize::from(back.is_some())) + 1 + usize::from(brackets)).max(4);
        setter.copy(program, mark.span.start..mark.span.end, Some(node));
        setter.columns = whole;
        setter.add(if brackets { "]" } else { "" }, Role::Dim, Some(node));
        setter.add(&superscript(program.label(node)), Role::Label, Some(node));
        if let Some(back) = back {
            setter.add(&subscript(program.label(back)), Role::Label, Some(back));
        }
        // Labels written in the source are left out, since the raised ones replace them. Their line ends stay.
        at = mark.labels.last().map_or(mark.span.end, |(_, span)| span.end);
        for end in program.source[mark.span.end..at].matches('\n') {
            setter.add(end, Role::Text, None);
        }
    }
    setter.copy(program, at..program.source.trim_end().len().max(at), None);
    setter.text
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
        let (program, [from, to]) = (subject.debugger.program().clone(), subject.step_blocks());
        let inside = painter.frame(slot.area, "Source", "", slot.focused);
        let lines = *self.lines.get_or_insert_with(|| program.source.lines().count());
        let digits = if inside.width >= 44 { lines.max(10).ilog10() as usize + 2 } else { 0 };
        let (code, height) = (after(inside, digits + 2), usize::from(inside.height));
        let cached = self.text.take();
        let is_first = cached.is_none();
        let text = cached
            .filter(|(columns, _)| *columns == usize::from(code.width))
            .map_or_else(|| typeset(&program, painter.look, code.width.into()), |(_, text)| text);

        if is_first {
            // If not all fits, it is the opening comments that stay out of sight.
            self.scroll.shift(text.row_of.iter().min().map_or(0, |&row| row as isize));
        }
        let wanted = self.wanted.take().map(|node| text.row_of[node]);
        let offset = self.scroll.window(wanted.filter(|&row| !is_first || row >= height), text.rows.len(), height);

        for (index, Row { line, pieces }) in text.rows.iter().skip(offset).take(height).enumerate() {
            let (y, pieces) = (index as i64, &text.pieces[pieces.clone()]);
            let has = |node: Option<NodeId>| node.is_some() && pieces.iter().any(|piece| piece.node == node);
            if slot.focused && has(Some(subject.selection.node)) {
                painter.tint(row(inside, index), Role::Cursor);
            }
            if let Some(line) = line.filter(|_| digits > 0) {
                painter.text_at(inside, (0, y), &format!("{line:>0$}", digits - 1), Role::Border);
            }
            if pieces.iter().filter_map(|piece| piece.node).any(|node| subject.has_breakpoint(node)) {
                painter.glyph(inside, (digits as i64, y), '●', Role::Error);
            }
            if has(to) || has(from) {
                painter.glyph(inside, (digits as i64 + 1, y), if has(to) { '▶' } else { '▷' }, Role::Active);
            }
            let mut previous: Option<(usize, Option<NodeId>)> = None;
            for piece in pieces {
                let end =
                    painter.text_at(code, (piece.column as i64, y), &text.letters[piece.letters.clone()], piece.role)
                        as usize;
                // A block's highlight also covers the spaces between its words.
                let start = previous
                    .replace((end, piece.node))
                    .filter(|(_, node)| *node == piece.node)
                    .map_or(piece.column, |(end, _)| end);
                let spot = first(after(row(code, index), start), end.saturating_sub(start));
                if let Some(node) = piece.node {
                    painter.tint(
                        spot,
                        if Some(node) == to {
                            Role::Target
                        } else if Some(node) == from {
                            Role::Source
                        } else {
                            Role::Text
                        },
                    );
                    painter.target(spot, Target::Block(node));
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
