//! The four analyses, for up to 128 expressions at a time: one bit of a word each.
//!
//! They are those of `anticipated.dfa`, `will-be-available.dfa`, `postponable.dfa` and `used.dfa`, and a test compares
//! the results. Sets of all expressions at all blocks would grow with the square of the program, so each word is solved
//! only on the blocks that can affect where its expressions go.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::graph::{BlockId, Graph};
use crate::analysis::Direction::{self, Backward, Forward};
use crate::analysis::JoinKind::{self, Intersection, Union};
use crate::base::lists::Lists;

pub type Word = u128;

/// What a block does by itself.
#[derive(Clone, Copy)]
pub struct Local {
    /// e_use
    pub computes: Word,
    /// e_kill
    pub spoils: Word,
    pub bars: Word,
}

/// All that is known at one block. `used` holds at its exit, and the other three analyses at its entry.
#[derive(Clone, Copy, Default)]
pub struct Sets {
    pub anticipated: Word,
    pub available: Word,
    pub earliest: Word,
    pub postponable: Word,
    pub latest: Word,
    pub used: Word,
}

/// The blocks from which a path leads to one of the `uses` without a change of its operands, in order.
///
/// No use lies before the loop or statement that has the first one. So whatever is anticipated up there can be postponed
/// to here, and the search stops as if the operands had just changed.
pub fn region(graph: &Graph, uses: &FxHashMap<BlockId, Word>, mut local: impl FnMut(BlockId) -> Local) -> Vec<BlockId> {
    let floor = uses.keys().map(|&block| graph.blocks[block].rank).min().unwrap_or(0);
    let mut wanted = uses.clone();
    let mut pending: Vec<BlockId> = uses.keys().copied().collect();
    pending.sort_unstable();
    while let Some(block) = pending.pop() {
        let word = wanted[&block];
        // The blocks on the edges into a join stay, since they are where a computation before it goes.
        let is_join = graph.predecessors.of(block).len() > 1;
        for from in graph.predecessors.of(block).filter(|&from| is_join || graph.blocks[from].rank >= floor) {
            let new = word & !local(from).spoils & !wanted.get(&from).unwrap_or(&0);
            if new != 0 {
                *wanted.entry(from).or_default() |= new;
                pending.push(from);
            }
        }
    }
    let mut blocks: Vec<BlockId> = wanted.into_keys().collect();
    blocks.sort_unstable();
    blocks
}

/// A part of the graph, numbered from 0. Nothing is anticipated, available, postponable or used outside it.
struct Part {
    successors: Lists<usize, usize>,
    predecessors: Lists<usize, usize>,
    /// Whether a run can come to the block from outside, and whether it can leave from there.
    is_entered: Vec<bool>,
    is_left: Vec<bool>,
}

impl Part {
    fn new(graph: &Graph, blocks: &[BlockId]) -> Self {
        let mut edges = Vec::new();
        for (from, &block) in blocks.iter().enumerate() {
            edges.extend(graph.successors.of(block).filter_map(|to| Some((from, blocks.binary_search(&to).ok()?))));
        }
        let successors = Lists::new(blocks.len(), edges.iter().copied());
        let predecessors = Lists::new(blocks.len(), edges.iter().map(|&(from, to)| (to, from)));
        let mut is_entered = Vec::new();
        let mut is_left = Vec::new();
        for (at, &block) in blocks.iter().enumerate() {
            is_entered.push(predecessors.of(at).len() < graph.predecessors.of(block).len().max(1));
            is_left.push(
                successors.of(at).len() < graph.successors.of(block).len().max(1) || graph.blocks[block].is_final,
            );
        }
        Self { successors, predecessors, is_entered, is_left }
    }

    /// The value that flows into each block, by the worklist algorithm.
    fn solve(&self, direction: Direction, join: JoinKind, transfer: impl Fn(usize, Word) -> Word) -> Vec<Word> {
        let all = 0..self.is_left.len();
        let (next, is_extremal, mut pending): (_, _, VecDeque<usize>) = match direction {
            Forward => (&self.successors, &self.is_entered, all.collect()),
            Backward => (&self.predecessors, &self.is_left, all.rev().collect()),
        };
        let bottom = if join.is_must() { Word::MAX } else { 0 };
        let mut values: Vec<Word> =
            is_extremal.iter().map(|&is_extremal| if is_extremal { 0 } else { bottom }).collect();
        let mut is_pending = vec![true; values.len()];
        while let Some(block) = pending.pop_front() {
            is_pending[block] = false;
            let out = transfer(block, values[block]);
            for to in next.of(block) {
                let new = if join.is_must() { values[to] & out } else { values[to] | out };
                if std::mem::replace(&mut values[to], new) != new && !std::mem::replace(&mut is_pending[to], true) {
                    pending.push_front(to);
                }
            }
        }
        values
    }
}

/// The sets at each of `blocks`, which are sorted. `local` goes with them.
pub fn solve(graph: &Graph, blocks: &[BlockId], local: &[Local]) -> Vec<Sets> {
    let part = Part::new(graph, blocks);
    let each = |value: &dyn Fn(usize) -> Word| (0..blocks.len()).map(value).collect::<Vec<Word>>();

    let anticipate = |b: usize, out: Word| local[b].computes | (out & !local[b].spoils & !local[b].bars);
    let anticipated_out = part.solve(Backward, Intersection, anticipate);
    let anticipated = each(&|b| anticipate(b, anticipated_out[b]));

    let available = part.solve(Forward, Intersection, |b, into| (anticipated[b] | into) & !local[b].spoils);
    let earliest = each(&|b| anticipated[b] & !available[b]);

    let postponable = part.solve(Forward, Intersection, |b, into| (earliest[b] | into) & !local[b].computes);
    let ready = each(&|b| earliest[b] | postponable[b]);
    let in_all_successors =
        |b: usize| part.successors.of(b).fold(if part.is_left[b] { 0 } else { Word::MAX }, |all, s| all & ready[s]);
    let latest = each(&|b| ready[b] & (local[b].computes | !in_all_successors(b)));

    let used = part.solve(Backward, Union, |b, out| (local[b].computes | out) & !latest[b]);

    let sets = |b: usize| Sets {
        anticipated: anticipated[b],
        available: available[b],
        earliest: earliest[b],
        postponable: postponable[b],
        latest: latest[b],
        used: used[b],
    };
    (0..blocks.len()).map(sets).collect()
}
