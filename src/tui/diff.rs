//! Two versions of a printed program, line against line.

use rustc_hash::{FxHashMap, FxHashSet};

use super::paint::{Line, Look};
use super::theme::Role;
use crate::flow::{Label, Statements};
use crate::syntax::Highlight;

/// One line of a program.
pub struct Row {
    /// Of the statements that start in it.
    pub labels: Vec<Label>,
    text: String,
    /// The role of each byte of the text.
    roles: Vec<Role>,
}

impl Row {
    /// Indentation and separators change with the lines round it.
    pub fn core(&self) -> &str {
        self.text.trim().trim_end_matches(';')
    }

    pub fn columns(&self) -> usize {
        self.text.chars().count()
    }

    /// The text, with what `other` lacks in `role`.
    pub fn against(&self, other: Option<&Self>, role: Role) -> Line {
        let start = self.text.len() - self.text.trim_start().len();
        let (same_start, same_end) = other.map_or((0, 0), |other| shared_ends(self.core(), other.core()));
        let changed = start + same_start..start + self.core().len() - same_end;
        let mut line = Line::default();
        for (at, letter) in self.text.char_indices() {
            let own = if changed.contains(&at) { role } else { self.roles[at] };
            match line.0.last_mut() {
                Some((last, text)) if *last == own => text.push(letter),
                _ => line.push(own, letter),
            }
        }
        line
    }
}

/// How many bytes of whole words two texts share at their start and at their end.
fn shared_ends(first: &str, second: &str) -> (usize, usize) {
    let [first, second] = [first, second].map(|text| text.split_inclusive(' ').collect::<Vec<_>>());
    let start = first.iter().zip(&second).take_while(|(a, b)| a == b).count();
    let end = first[start..].iter().rev().zip(second[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let bytes = |words: &[&str]| words.iter().map(|word| word.len()).sum();
    (bytes(&first[..start]), bytes(&first[first.len() - end..]))
}

fn rows(program: &Statements) -> Vec<Row> {
    let source = &program.source;
    let mut roles = vec![Role::Text; source.text.len()];
    for (span, highlight) in &source.highlights {
        roles[span.start..span.end].fill(Role::from(*highlight));
    }
    let mut starts = Vec::new();
    let mut rows = Vec::new();
    let mut at = 0;
    for line in source.text.split_inclusive('\n') {
        let text = line.trim_end().to_string();
        starts.push(at);
        rows.push(Row { labels: Vec::new(), roles: roles[at..at + text.len()].to_vec(), text });
        at += line.len();
    }
    for (_, node) in program.statements() {
        let span = program.mark(node).span;
        // A `skip` or a jump that the layout makes needless has no text.
        if span.start < span.end {
            rows[starts.partition_point(|&start| start <= span.start) - 1].labels.push(program.label(node));
        }
    }
    rows
}

/// The places in `values` of a longest run that rises.
fn longest_rising(values: &[usize]) -> Vec<usize> {
    let mut ends: Vec<usize> = Vec::new();
    let mut previous = Vec::new();
    for (at, value) in values.iter().enumerate() {
        let length = ends.partition_point(|&end| values[end] < *value);
        previous.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        if length == ends.len() { ends.push(at) } else { ends[length] = at }
    }
    let mut run: Vec<usize> = std::iter::successors(ends.last().copied(), |&at| previous[at]).collect();
    run.reverse();
    run
}

pub struct Diff {
    sides: [Vec<Row>; 2],
    /// Indices into the sides.
    pairs: Vec<[Option<usize>; 2]>,
}

impl Diff {
    /// Lines go together if they have the same label, and between those if they have the same text.
    pub fn new(before: &Statements, after: &Statements) -> Self {
        Self::with_moved(before, after, &FxHashSet::default())
    }

    /// A statement that has `moved` goes and comes, and those that it has passed stay.
    pub fn with_moved(before: &Statements, after: &Statements, moved: &FxHashSet<Label>) -> Self {
        let sides = [rows(before), rows(after)];
        let mut places: FxHashMap<&Label, usize> =
            sides[1].iter().enumerate().filter_map(|(at, row)| Some((row.labels.last()?, at))).collect();
        places.retain(|label, _| !moved.contains(*label));
        let labelled = sides[0].iter().enumerate().filter_map(|(at, row)| Some((at, *places.get(row.labels.last()?)?)));
        let (olds, news): (Vec<usize>, Vec<usize>) = labelled.unzip();
        let anchors = longest_rising(&news).into_iter().map(|at| (olds[at], news[at]));

        let mut pairs = Vec::new();
        let mut next = (0, 0);
        for (old, new) in anchors.chain([(sides[0].len(), sides[1].len())]) {
            for gone in next.0..old {
                let twin = (next.1..new).find(|&at| sides[1][at].core() == sides[0][gone].core());
                if let Some(twin) = twin {
                    pairs.extend((next.1..twin).map(|at| [None, Some(at)]));
                    next.1 = twin + 1;
                }
                pairs.push([Some(gone), twin]);
            }
            pairs.extend((next.1..new).map(|at| [None, Some(at)]));
            pairs.push([Some(old), Some(new)]);
            next = (old + 1, new + 1);
        }
        pairs.pop();
        Self { sides, pairs }
    }

    pub fn pairs(&self) -> impl Iterator<Item = Pair<'_>> {
        let row = |side: usize, at: Option<usize>| at.map(|at| &self.sides[side][at]);
        self.pairs.iter().map(move |&[old, new]| Pair { old: row(0, old), new: row(1, new) })
    }

    /// The columns of the widest label, and those that all but the longest few lines fit in.
    pub fn widths(&self) -> (usize, usize) {
        let all = || self.sides.iter().flatten();
        let label = all().flat_map(|row| row.labels.last()).map(|label| label.to_string().len()).max();
        let mut lengths: Vec<usize> = all().map(Row::columns).collect();
        lengths.sort_unstable();
        (label.unwrap_or(1), lengths.get(lengths.len() * 19 / 20).copied().unwrap_or(0))
    }
}

#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub old: Option<&'a Row>,
    pub new: Option<&'a Row>,
}

impl Pair<'_> {
    pub fn is(self, other: Self) -> bool {
        let addresses = |pair: Self| [pair.old, pair.new].map(|row| row.map(std::ptr::from_ref));
        addresses(self) == addresses(other)
    }

    pub fn is_jump(self) -> bool {
        self.new.or(self.old).is_some_and(|row| ["goto ", "jmp "].iter().any(|word| row.core().starts_with(word)))
    }

    pub fn is_same(self) -> bool {
        self.old.map(Row::core) == self.new.map(Row::core)
    }

    /// One side with its label and its sign. It has no rows if the side has no line here.
    pub fn lines(self, is_new: bool, digits: usize, look: &Look, columns: usize) -> Vec<Line> {
        let (own, other) = if is_new { (self.new, self.old) } else { (self.old, self.new) };
        let Some(own) = own else { return Vec::new() };
        let label = own.labels.last().map_or(String::new(), Label::to_string);
        let (sign, role) = match is_new {
            _ if self.is_same() => (Line::new(Role::Text, "   "), Role::Text),
            true => (Line::new(Role::Good, " + "), Role::Added),
            false => (Line::new(Role::Error, " − "), Role::Removed),
        };
        let line = Line::new(Role::Label, format!("{label:>digits$}")).then(sign).then(own.against(other, role));
        if look.line_width(&line) <= columns {
            return vec![line];
        }
        let indent = digits + 5 + own.text.len() - own.text.trim_start().len();
        look.wrap(&line, columns, indent.min(columns / 2))
    }
}

/// The rows of two columns.
pub fn beside(left: Vec<Line>, right: Vec<Line>) -> impl Iterator<Item = [Line; 2]> {
    let rows = left.len().max(right.len());
    let mut sides = [left, right].map(Vec::into_iter);
    (0..rows).map(move |_| sides.each_mut().map(|side| side.next().unwrap_or_default()))
}

impl From<Highlight> for Role {
    fn from(highlight: Highlight) -> Self {
        match highlight {
            Highlight::Keyword => Self::Keyword,
            Highlight::Number => Self::Number,
            Highlight::Comment => Self::Comment,
        }
    }
}
