//! Gives each block its label: the one written after it, or its line's number, or the lowest that is free.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::base::index::IndexVec;
use crate::flow::body::{Op, Statement, StmtId};
use crate::flow::source::Numbering;
use crate::syntax::ast::{LineNumber, Span};

/// What has a label: each statement, the return of each call, and each further φ of a join.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Point {
    Statement(StmtId),
    Return(StmtId),
    Phi(StmtId, usize),
}

/// What a number in a jump stands for.
#[derive(Clone, Copy)]
pub enum Numbered {
    Block(Point),
    /// A line without a block, by the offset of its number.
    Line(usize),
}

#[derive(Default)]
pub struct Labels {
    /// Each line number, with the first block on its line.
    lines: Vec<(LineNumber, Option<Point>)>,
    /// The label of each block so far, if the text gives it one.
    written: Vec<(Point, Option<u32>)>,
    meanings: FxHashMap<u32, Numbered>,
}

pub fn line_of(source: &str, at: usize) -> usize {
    source[..at].matches('\n').count() + 1
}

fn error(source: &str, span: Span, message: String) -> Error {
    Error::new(message).over(source, span.start..span.end)
}

impl Labels {
    pub fn new(source: &str, numbers: Vec<LineNumber>) -> Result<Self> {
        let mut seen = FxHashMap::default();
        for line in &numbers {
            if let Some(first) = seen.insert(line.number, line.span.start) {
                let message =
                    format!("the number {} is given twice, first on line {}", line.number, line_of(source, first));
                return Err(error(source, line.span, message));
            }
        }
        Ok(Self { lines: numbers.into_iter().map(|line| (line, None)).collect(), ..Self::default() })
    }

    /// The index of the last number before `at`, unless a block has taken it.
    fn waiting(&self, at: usize) -> Option<usize> {
        let index = self.lines.partition_point(|(line, _)| line.span.start < at).checked_sub(1)?;
        self.lines[index].1.is_none().then_some(index)
    }

    /// Whether a number stands before `at` with no block after it. `last_block` is where the last one starts.
    pub fn has_free_number(&self, at: usize, last_block: Option<usize>) -> bool {
        self.waiting(at).is_some_and(|index| last_block < Some(self.lines[index].0.span.start))
    }

    /// Notes the next block, which starts at `at` and may have a label written after it.
    pub fn add(&mut self, source: &str, node: Point, at: usize, own: Option<(u32, Span)>) -> Result<()> {
        let mut label = own;
        if let Some(index) = self.waiting(at).filter(|&index| at < self.lines[index].0.line_end) {
            let (line, first) = &mut self.lines[index];
            *first = Some(node);
            label = own.or(Some((line.number, line.span)));
        }
        if let Some((number, span)) = label
            && self.meanings.insert(number, Numbered::Block(node)).is_some()
        {
            return Err(error(source, span, format!("the label {number} is used twice")));
        }
        self.written.push((node, label.map(|(number, _)| number)));
        Ok(())
    }

    pub fn hand_out(&mut self, source: &str, statements: &mut IndexVec<StmtId, Statement>) -> Result<()> {
        for &(line, first) in &self.lines {
            let meaning = first.map_or(Numbered::Line(line.span.start), Numbered::Block);
            match self.meanings.insert(line.number, meaning) {
                Some(Numbered::Block(node)) if Some(node) != first => {
                    let message = format!("{} numbers this line, and is also the label of another block", line.number);
                    return Err(error(source, line.span, message));
                }
                Some(Numbered::Block(_) | Numbered::Line(_)) | None => {}
            }
        }
        let mut free = (1..).filter(|label| !self.meanings.contains_key(label));
        for &(point, written) in &self.written {
            let label = written.or_else(|| free.next()).unwrap_or(0);
            match point {
                Point::Statement(id) => {
                    statements[id].label = label;
                    if let Some(first) = statements[id].op.phis_mut().first_mut() {
                        first.label = label;
                    }
                }
                Point::Phi(id, nth) => statements[id].op.phis_mut()[nth].label = label,
                Point::Return(id) => {
                    if let Op::Call(call) = &mut statements[id].op {
                        Rc::make_mut(call).return_label = label;
                    }
                }
            }
        }
        Ok(())
    }

    /// Where the text gives numbers, a jump may use only those, so that a slip does not hit a label that nobody sees.
    pub fn meaning(&self, number: u32) -> Option<Numbered> {
        if !self.meanings.is_empty() {
            return self.meanings.get(&number).copied();
        }
        self.written.get((number as usize).checked_sub(1)?).map(|&(point, _)| Numbered::Block(point))
    }

    pub fn numbering(&self) -> Numbering {
        match (self.lines.is_empty(), self.meanings.is_empty()) {
            (false, _) => Numbering::Lines,
            (true, false) => Numbering::Raised,
            (true, true) => Numbering::None,
        }
    }

    pub fn nearest(&self, number: u32) -> Option<u32> {
        self.meanings.keys().copied().min_by_key(|&known| (known.abs_diff(number), known))
    }
}
