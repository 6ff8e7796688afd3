//! Lays the program's text out in rows, with a label on every statement.

use std::cmp::Reverse;
use std::ops::Range;

use crate::base::index::IndexVec;
use crate::base::text::{subscript, superscript};
use crate::base::wrap::chunks;
use crate::flow::Statements;
use crate::flow::{Block, NodeId, Program};
use crate::tui::paint::Look;
use crate::tui::theme::Role;

/// A stretch of one row in one role.
pub struct Piece {
    pub column: usize,
    /// In [`Text::letters`].
    pub letters: Range<usize>,
    pub role: Role,
    pub statement: Option<NodeId>,
}

pub struct Row {
    /// `None` where a long line goes on.
    pub line: Option<usize>,
    pub pieces: Range<usize>,
    /// The basic block whose name stands beside this row.
    pub named: Option<NodeId>,
}

#[derive(Default)]
pub struct Text {
    pub letters: String,
    pub pieces: Vec<Piece>,
    pub rows: Vec<Row>,
    /// The first row of each statement.
    pub row_of: IndexVec<NodeId, usize>,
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
        self.text.rows.push(Row { line, pieces: at..at, named: None });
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
                let start = self.text.letters.len();
                let row = self.text.rows.len() - 1;
                self.text.letters += chunk;
                self.text.pieces.push(Piece {
                    column: self.column,
                    letters: start..self.text.letters.len(),
                    role,
                    statement: node,
                });
                self.text.rows[row].pieces.end = self.text.pieces.len();
                self.column += columns;
                if let Some(node) = node {
                    self.text.row_of[node] = self.text.row_of[node].min(row);
                }
            }
            match word.chars().next_back() {
                Some(' ') => self.column += 1,
                Some('\t') => self.column += 4 - self.column % 4,
                Some('\n') => {
                    self.line += 1;
                    self.indent = None;
                    self.start_row(Some(self.line));
                }
                _ => {}
            }
        }
    }

    /// Goes to a new row if this one has a statement already, so that a row has one basic block.
    fn leave_statements(&mut self) {
        let pieces = self.text.rows.last().map_or(0..0, |row| row.pieces.clone());
        if self.text.pieces[pieces].iter().any(|piece| piece.statement.is_some()) {
            self.start_row(None);
        }
    }

    /// A range of the source, with its highlights.
    fn copy(&mut self, program: &Statements, range: Range<usize>, node: Option<NodeId>) {
        let mut at = range.start;
        let first = program.source.highlights.partition_point(|(span, _)| span.start < range.start);
        for (span, highlight) in program.source.highlights[first..].iter().take_while(|(span, _)| span.end <= range.end)
        {
            self.add(&program.source.text[at.min(span.start)..span.start], Role::Text, node);
            self.add(span.of(&program.source.text), Role::from(*highlight), node);
            at = span.end;
        }
        self.add(&program.source.text[at.min(range.end)..range.end], Role::Text, node);
    }

    /// Writes a nest's text with the blocks inside it, as in `[x := [f(1)]²₃ + 1]⁴`, and all its labels.
    /// `named` is the basic block whose name stands beside the row.
    fn nest(&mut self, graph: &Program, nest: &[NodeId], is_numbered: bool, named: Option<NodeId>) {
        let program = graph.statements();
        let owner = nest[0];
        let mark = program.mark(nest[0]);
        let shares_text = |&&node: &&NodeId| program.mark(node).span == mark.span;
        let (sharing, inner) = nest.split_at(nest.iter().take_while(shares_text).count());
        let is_gate = matches!(program.block(owner), Block::Entry | Block::Exit);
        let brackets = !is_numbered && !mark.bracketed && !is_gate;
        let mut labels = Vec::new();
        for &node in sharing.iter().rev() {
            if !labels.is_empty() {
                labels.push((" ".to_string(), Role::Text, node));
            }
            if !(is_numbered && node == owner) {
                labels.push((superscript(program.label(node)), Role::Label, node));
            }
            let back = if let Block::Call(site) = *program.block(node) { Some(program.sites[site].back) } else { None };
            labels.extend(back.map(|back| (subscript(program.label(back)), Role::Label, back)));
            // A block that starts within a statement, or where a call comes back, has no row of its own.
            for start in [node].into_iter().chain(back) {
                if let Some(block) = opened(graph, start).filter(|&block| Some(block) != named) {
                    labels.push((format!(" {}", graph.label(block)), Role::Key, start));
                }
            }
        }

        self.add(if brackets { "[" } else { "" }, Role::Dim, Some(owner));
        // The last word leaves room for the label, which should not stand on a row alone.
        let whole = self.columns;
        let label_width = self.look.width(&superscript(program.label(owner)));
        let count = labels.iter().filter(|(_, role, _)| *role == Role::Label).count();
        self.columns = whole.saturating_sub(label_width * count + 1 + usize::from(brackets)).max(4);
        let mut at = mark.span.start;
        for nest in nests(program, inner) {
            let span = program.mark(nest[0]).span;
            self.copy(program, at.min(span.start)..span.start, Some(owner));
            // The bracket stays with the first word.
            let word = span.of(&program.source.text).split_whitespace().next().unwrap_or("");
            self.make_room(self.look.width(word) + 5, Role::Text);
            self.nest(graph, nest, false, named);
            at = span.end;
        }
        self.copy(program, at.min(mark.span.end)..mark.span.end, Some(owner));
        self.columns = whole;
        self.add(if brackets { "]" } else { "" }, Role::Dim, Some(owner));
        for (text, role, node) in labels {
            self.add(&text, role, Some(node));
        }
        // A statement that has no text of its own is where the text has got to.
        self.text.row_of[owner] = self.text.row_of[owner].min(self.text.rows.len() - 1);
    }
}

/// Splits sorted statements into nests: a statement, and then the calls and temporaries that stand within its text.
fn nests<'n>(program: &Statements, mut nodes: &'n [NodeId]) -> Vec<&'n [NodeId]> {
    let mut nests = Vec::new();
    while let Some((&outer, rest)) = nodes.split_first() {
        let end = program.mark(outer).span.end;
        let is_inside = |&&node: &&NodeId| {
            let span = program.mark(node).span;
            span.start < end && span.end <= end
        };
        let (nest, later) = nodes.split_at(1 + rest.iter().take_while(is_inside).count());
        nests.push(nest);
        nodes = later;
    }
    nests
}

/// The basic block that starts at this statement, unless the text names it already.
fn opened(graph: &Program, statement: NodeId) -> Option<NodeId> {
    Some(graph.node_with(statement))
        .filter(|&block| graph.is_by_blocks() && graph.ends(block).0 == statement && !is_named_in_text(graph, block))
}

/// Whether a basic block has the name of a place, which stands in the text.
pub fn is_named_in_text(program: &Program, block: NodeId) -> bool {
    program.statements().place(program.ends(block).0).is_some()
}

/// Whether the statement is the `skip` that a place without a statement gets. Its span is that of the place.
fn is_empty_place(program: &Statements, statement: NodeId) -> bool {
    let text = program.mark(statement).span.of(&program.source.text).trim_end_matches([':', ' ']);
    let is_place = |place: &str| place.trim_start_matches('.') == text.trim_start_matches('.');
    matches!(program.block(statement), Block::Skip) && program.place(statement).is_some_and(is_place)
}

/// Whether the statement's line starts with its label, as `3:`, `(3)` and `d3:` do. `from` is where the last one ended.
fn has_line_number(program: &Statements, statement: NodeId, from: usize) -> bool {
    let start = program.mark(statement).span.start;
    let before = &program.source.text[from.min(start)..start];
    let line = match before.rsplit_once('\n') {
        Some((_, line)) => line,
        None if from == 0 => before,
        None => return false,
    };
    let label = program.label(statement).to_string();
    let mut words = line.split(|c: char| !c.is_alphanumeric());
    words.any(|word| {
        word.trim_start_matches('d').trim_start_matches('0') == label.trim_start_matches('0') && !word.is_empty()
    })
}

/// `graph` may be of statements or of basic blocks.
pub fn typeset(graph: &Program, look: &Look, columns: usize) -> Text {
    let program = graph.statements();
    let text = Text { row_of: program.nodes.map(|_| usize::MAX), ..Text::default() };
    let mut setter = Typesetter { text, look, columns: columns.max(4), column: 0, line: 1, indent: None };
    setter.start_row(Some(1));
    let mut nodes: Vec<NodeId> =
        program.by_label.iter().copied().filter(|&node| !matches!(program.block(node), Block::Return(_))).collect();
    // Of blocks with the same text, the last is the statement itself, and the others prepare for it.
    nodes.sort_by_key(|&node| {
        let span = program.mark(node).span;
        let is_entry = matches!(program.block(node), Block::Entry);
        (span.start, (span.start < span.end).then_some((Reverse(span.end), !is_entry, Reverse(node))))
    });
    let mut at = 0;
    for nest in nests(program, &nodes) {
        let node = nest[0];
        let mark = program.mark(nest[0]);
        let is_call = matches!(program.block(node), Block::Call(_));
        let is_numbered = !is_call && has_line_number(program, node, at);
        setter.copy(program, at.min(mark.span.start)..mark.span.start, None);
        if nest.len() == 1 && is_empty_place(program, node) {
            let label = if is_numbered { String::new() } else { superscript(program.label(node)) };
            setter.copy(program, mark.span.start..mark.span.end, None);
            at = mark.span.end + usize::from(program.source.text[mark.span.end..].starts_with(':'));
            setter.add(&format!("{} ", &program.source.text[mark.span.end..at]), Role::Text, None);
            setter.add("[skip]", Role::Dim, Some(node));
            setter.add(&label, Role::Label, Some(node));
            continue;
        }
        let named = nest.iter().filter_map(|&node| opened(graph, node)).min();
        if named.is_some() {
            setter.leave_statements();
        }
        // A block that fits on a row is not broken.
        let is_bare = is_numbered || mark.bracketed || matches!(program.block(node), Block::Entry | Block::Exit);
        let size =
            look.width(mark.span.of(&program.source.text).lines().next().unwrap_or("")) + 2 * usize::from(!is_bare) + 3;
        setter.make_room(if size + setter.indent.unwrap_or(0) + 2 <= columns { size } else { 0 }, Role::Text);
        setter.nest(graph, nest, is_numbered, named);
        if named.is_some() {
            let row = setter.text.row_of[node];
            setter.text.rows[row].named = named;
        }
        // Labels written in the source are left out, since the raised ones replace them. Their line ends stay.
        let written = nest.iter().flat_map(|&node| &program.mark(node).labels);
        at = written.map(|(_, span)| span.end).fold(mark.span.end, usize::max);
        for end in program.source.text[mark.span.end..at].matches('\n') {
            setter.add(end, Role::Text, None);
        }
    }
    setter.copy(program, at..program.source.text.trim_end().len().max(at), None);
    setter.text
}
