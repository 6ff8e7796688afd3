//! Solves `x = b + x·P` exactly, one strongly connected component after another.
//!
//! Within a component, unknowns are eliminated in the order that adds the fewest new entries. The pivot `1 − P[k][k]`
//! is kept as a sum of what leaves `k`, so decimals lose nothing to cancellation.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::lists::Lists;
use crate::base::weight::Weight;
use crate::flow::components::Components;

/// Multiplications before fractions give way to decimals, and before the system is refused.
const EXACT_WORK: usize = 1_500_000;
const MAX_WORK: usize = 120_000_000;

/// Columns with their weights.
type Entries = [(usize, Weight)];

/// A sparse matrix, row by row.
#[derive(Default)]
pub struct Matrix {
    ends: Vec<usize>,
    entries: Vec<(usize, Weight)>,
}

impl Matrix {
    pub fn push_row(&mut self, row: impl IntoIterator<Item = (usize, Weight)>) {
        self.entries.extend(row);
        self.ends.push(self.entries.len());
    }

    pub fn rows(&self) -> usize {
        self.ends.len()
    }

    pub fn entries(&self) -> usize {
        self.entries.len()
    }

    pub fn row(&self, row: usize) -> &[(usize, Weight)] {
        &self.entries[row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]]
    }
}

pub struct Solution {
    pub values: Vec<Weight>,
    /// For the infinite values: the mass that stays in their component, spread as it is in the long run.
    pub long_run: FxHashMap<usize, Weight>,
}

/// `None` if the system is too dense.
pub fn solve(matrix: &Matrix, start: &[(usize, Weight)]) -> Option<Solution> {
    let size = matrix.rows();
    let successors =
        Lists::new(size, (0..size).flat_map(|row| matrix.row(row).iter().map(move |&(column, _)| (row, column))));
    let mut finder = Components::new(&successors);
    let components = finder.within(0..size);
    let mut values = vec![Weight::ZERO; size];
    let mut long_run = FxHashMap::default();
    let mut work = 0;
    for (unknown, weight) in start.iter() {
        values[*unknown] += weight;
    }

    for component in 0..components.keys() {
        let members = components.of(component);
        let mut local = FxHashMap::default();
        if finder.is_cyclic(&components, component) {
            local.extend(members.clone().enumerate().map(|(index, member)| (member, index)));
            let mut system =
                Elimination::new(members.clone().map(|member| (matrix.row(member), &values[member])), &local);
            let entering: Weight = system.rows.iter().map(|row| &row.constant).sum();
            let closed = system.rows.iter().all(|row| row.leak.is_zero());
            let solved = system.solve(closed, &mut work)?;
            let total: Weight = if closed { solved.iter().sum() } else { Weight::ONE };
            for (member, value) in members.clone().zip(solved) {
                if closed {
                    long_run.insert(member, &(&value / &total) * &entering);
                }
                values[member] = if closed { Weight::Infinite } else { value };
            }
        }
        for member in members {
            for (column, weight) in matrix.row(member).iter().filter(|(column, _)| !local.contains_key(column)) {
                let passed = &values[member] * weight;
                values[*column] += &passed;
            }
        }
    }
    Some(Solution { values, long_run })
}

struct Row {
    /// Without the diagonal.
    entries: FxHashMap<usize, Weight>,
    /// The rows that have an entry in this column.
    sources: FxHashSet<usize>,
    /// One minus the row's sum within the component, diagonal included.
    leak: Weight,
    constant: Weight,
    eliminated: bool,
}

impl Row {
    fn fill(&self) -> usize {
        self.entries.len() * self.sources.len()
    }
}

struct Elimination {
    rows: Vec<Row>,
}

impl Elimination {
    fn new<'a>(members: impl Iterator<Item = (&'a Entries, &'a Weight)>, local: &FxHashMap<usize, usize>) -> Self {
        let row = |(index, (all, constant)): (usize, (&Entries, &Weight))| {
            let mut entries = FxHashMap::<usize, Weight>::default();
            let mut leak = Weight::ONE;
            for (&column, weight) in all.iter().filter_map(|(column, weight)| Some((local.get(column)?, weight))) {
                leak = &leak - weight;
                if column != index {
                    *entries.entry(column).or_insert(Weight::ZERO) += weight;
                }
            }
            Row { entries, sources: FxHashSet::default(), leak, constant: constant.clone(), eliminated: false }
        };
        let mut rows: Vec<Row> = members.enumerate().map(row).collect();
        for index in 0..rows.len() {
            for column in rows[index].entries.keys().copied().collect::<Vec<_>>() {
                rows[column].sources.insert(index);
            }
        }
        Self { rows }
    }

    /// A `closed` component has no finite solution; the result is then proportional to its stationary distribution.
    fn solve(&mut self, closed: bool, work: &mut usize) -> Option<Vec<Weight>> {
        let mut cheapest: BinaryHeap<_> =
            self.rows.iter().enumerate().map(|(index, row)| Reverse((row.fill(), index))).collect();
        let mut substitutions = Vec::with_capacity(self.rows.len());
        while let Some(Reverse((fill, pivot))) = cheapest.pop() {
            if self.rows[pivot].eliminated || self.rows[pivot].fill() != fill {
                continue;
            }
            *work += fill + 1;
            if *work > MAX_WORK {
                return None;
            }
            let neighbours: Vec<usize> =
                self.rows[pivot].entries.keys().chain(&self.rows[pivot].sources).copied().collect();
            let (constant, factors) = self.eliminate(pivot, *work > EXACT_WORK);
            let is_last = substitutions.len() + 1 == self.rows.len();
            let constant = if !closed {
                constant
            } else if is_last {
                Weight::ONE
            } else {
                Weight::ZERO
            };
            substitutions.push((pivot, constant, factors));
            cheapest.extend(neighbours.into_iter().map(|index| Reverse((self.rows[index].fill(), index))));
        }
        let mut values = vec![Weight::ZERO; self.rows.len()];
        for (pivot, constant, factors) in substitutions.into_iter().rev() {
            values[pivot] = factors.iter().fold(constant, |sum, (source, factor)| &sum + &(&values[*source] * factor));
        }
        Some(values)
    }

    /// Writes `x[pivot]` as a constant plus multiples of other unknowns, and substitutes that everywhere.
    fn eliminate(&mut self, pivot: usize, approximate: bool) -> (Weight, Vec<(usize, Weight)>) {
        let round = |weight: Weight| if approximate { weight.approximated() } else { weight };
        let row = &mut self.rows[pivot];
        row.eliminated = true;
        let entries: Vec<_> =
            std::mem::take(&mut row.entries).into_iter().map(|(column, weight)| (column, round(weight))).collect();
        let sources = std::mem::take(&mut row.sources);
        let leak = row.leak.clone();
        let leaving = entries.iter().fold(leak.clone(), |sum, (_, weight)| &sum + weight);
        let constant = &row.constant / &leaving;
        for (column, weight) in &entries {
            let target = &mut self.rows[*column];
            target.constant += &(&constant * weight);
            target.sources.remove(&pivot);
            target.sources.extend(sources.iter().filter(|&source| source != column));
        }
        let substitute = |&source: &usize| {
            let row = &mut self.rows[source];
            let factor = &row.entries.remove(&pivot).unwrap_or(Weight::ZERO) / &leaving;
            row.leak += &(&factor * &leak);
            for (column, weight) in entries.iter().filter(|(column, _)| *column != source) {
                *row.entries.entry(*column).or_insert(Weight::ZERO) += &(&factor * weight);
            }
            (source, factor)
        };
        (constant, sources.iter().map(substitute).collect())
    }
}
