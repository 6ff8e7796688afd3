//! The peer for octagons: a dense matrix of machine words, closed in full after each test, assignment and widening.
//! It follows the same strategy as our run. A join of closed matrices is closed, so it is spared the closure.

use crate::measure::{Bounds, TOP};
use crate::workload::{Block, Workload};

/// So far from the ends of `i32` that two can be added.
const INFINITE: i32 = i32::MAX / 4;

/// Literal 2x is +x, and 2x+1 is −x. The entry in row i and column j bounds j − i.
#[derive(Clone, PartialEq)]
pub struct Matrix {
    size: usize,
    entries: Vec<i32>,
}

impl Matrix {
    fn top(variables: usize) -> Self {
        let size = 2 * variables;
        Self { size, entries: (0..size * size).map(|at| if at / size == at % size { 0 } else { INFINITE }).collect() }
    }

    /// Adds `p + q ≤ bound`.
    fn add(&mut self, p: usize, q: usize, bound: i64) {
        for at in [(p ^ 1) * self.size + q, (q ^ 1) * self.size + p] {
            self.entries[at] = self.entries[at].min(bound as i32);
        }
    }

    /// Floyd–Warshall, tightening to integers, and strengthening. `None` if no point is left.
    fn closed(mut self) -> Option<Self> {
        let size = self.size;
        for through in 0..size {
            let onward = self.entries[through * size..][..size].to_vec();
            for row in self.entries.chunks_mut(size) {
                let first = row[through];
                for (entry, second) in row.iter_mut().zip(&onward) {
                    *entry = (*entry).min(first + second);
                }
            }
        }
        let finite = |entry: i32| if entry > INFINITE / 2 { INFINITE } else { entry };
        let half = |twice: i32| if twice > INFINITE / 2 { INFINITE } else { twice.div_euclid(2) };
        let uppers: Vec<i32> = (0..size).map(|p| half(self.entries[(p ^ 1) * size + p])).collect();
        for (i, row) in self.entries.chunks_mut(size).enumerate() {
            for (entry, upper) in row.iter_mut().zip(&uppers) {
                *entry = finite((*entry).min(uppers[i ^ 1] + upper));
            }
        }
        (0..size).all(|i| self.entries[i * size + i] >= 0).then_some(self)
    }

    fn each_of(&mut self, variable: usize, change: impl Fn(i32, i32) -> i32) {
        for (own, sign) in [(2 * variable, 1), (2 * variable + 1, -1)] {
            for other in (0..self.size).filter(|&other| other != own) {
                for (at, sign) in [(other * self.size + own, sign), (own * self.size + other, -sign)] {
                    self.entries[at] = change(self.entries[at], sign);
                }
            }
        }
    }

    fn after(mut self, block: Block, outcome: Option<bool>) -> Option<Self> {
        match block {
            Block::Offset(x, y, c) if x == y => self.each_of(x, |entry, sign| entry + sign * c as i32),
            Block::Offset(x, y, c) => {
                self.each_of(x, |_, _| INFINITE);
                self.add(2 * x, 2 * y + 1, c);
                self.add(2 * x + 1, 2 * y, -c);
            }
            Block::Constant(x, c) => {
                self.each_of(x, |_, _| INFINITE);
                self.add(2 * x, 2 * x, 2 * c);
                self.add(2 * x + 1, 2 * x + 1, -2 * c);
            }
            Block::Below(x, c) if outcome == Some(true) => self.add(2 * x, 2 * x, 2 * (c - 1)),
            Block::Below(x, c) => self.add(2 * x + 1, 2 * x + 1, -2 * c),
        }
        self.closed()
    }

    fn zip(&self, other: &Self, operator: impl Fn(i32, i32) -> i32) -> Self {
        Self {
            size: self.size,
            entries: self.entries.iter().zip(&other.entries).map(|(&a, &b)| operator(a, b)).collect(),
        }
    }
}

fn join(a: Option<Matrix>, b: Option<Matrix>) -> Option<Matrix> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.zip(&b, i32::max)),
        (a, b) => a.or(b),
    }
}

struct Run<'a> {
    workload: &'a Workload,
    incoming: Vec<Vec<(usize, Option<bool>)>>,
    entries: Vec<Option<Matrix>>,
}

impl Run<'_> {
    fn inflow(&self, node: usize) -> Option<Matrix> {
        let mut joined = (node == 0).then(|| Matrix::top(self.workload.variables));
        for &(from, outcome) in &self.incoming[node] {
            joined = join(
                joined,
                self.entries[from].clone().and_then(|entry| entry.after(self.workload.blocks[from], outcome)),
            );
        }
        joined
    }

    fn visit(&mut self, mut node: usize, end: usize) {
        while node < end {
            let Some(&(head, last)) = self.workload.loops.iter().find(|(head, _)| *head == node) else {
                self.entries[node] = self.inflow(node);
                node += 1;
                continue;
            };
            self.entries[head] = join(self.entries[head].clone(), self.inflow(head));
            // The left side of a widening is never closed.
            let mut widened = self.entries[head].clone();
            loop {
                self.visit(head + 1, last + 1);
                let joined = join(self.entries[head].clone(), self.inflow(head));
                let Some((old, new)) = widened.as_ref().zip(joined.as_ref()).filter(|_| joined != self.entries[head])
                else {
                    break;
                };
                widened = Some(old.zip(new, |old, new| if new <= old { old } else { INFINITE }));
                self.entries[head] = widened.clone().and_then(Matrix::closed);
            }
            node = last + 1;
        }
    }
}

/// Each block's entry.
pub fn solve(workload: &Workload) -> Vec<Option<Matrix>> {
    let blocks = workload.blocks.len();
    let mut run = Run { workload, incoming: vec![Vec::new(); blocks], entries: vec![None; blocks] };
    for &(from, to, outcome) in &workload.edges {
        run.incoming[to].push((from, outcome));
    }
    run.visit(0, blocks);
    run.entries
}

/// The closed matrix of bounds and of relations such as `v1 - v2 <= 3`.
pub fn from_printed<'a>(bounds: &[Bounds], relations: impl Iterator<Item = &'a str>) -> Option<Matrix> {
    let mut matrix = Matrix::top(bounds.len());
    for (x, &(low, high)) in bounds.iter().enumerate() {
        if high != TOP.1 {
            matrix.add(2 * x, 2 * x, 2 * high);
        }
        if low != TOP.0 {
            matrix.add(2 * x + 1, 2 * x + 1, -2 * low);
        }
    }
    for relation in relations {
        let [x, sign, y, sense, bound] = relation.split(' ').collect::<Vec<_>>()[..] else { return None };
        let literal = |name: &str, is_negative: bool| {
            Some(2 * name.trim_matches(['-', 'v']).parse::<usize>().ok()? + usize::from(is_negative))
        };
        let p = literal(x, x.starts_with('-'))?;
        let q = literal(y, sign == "-")?;
        let bound = bound.parse::<i64>().ok()?;
        if sense != ">=" {
            matrix.add(p, q, bound);
        }
        if sense != "<=" {
            matrix.add(p ^ 1, q ^ 1, -bound);
        }
    }
    matrix.closed()
}
