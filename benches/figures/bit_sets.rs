//! The peer for `rd` and `lv`: a plain worklist loop over dense bit sets, in reverse postorder, with no history.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::workload::{Block, Workload};

/// A set for each block, end to end, in reverse postorder.
pub struct Sets {
    bits: Vec<u64>,
    words: usize,
    is_backward: bool,
}

impl Sets {
    pub fn members(&self, block: usize) -> Vec<usize> {
        let place = if self.is_backward { self.bits.len() / self.words - 1 - block } else { block };
        let words = self.bits[place * self.words..][..self.words].iter().enumerate().filter(|(_, word)| **word != 0);
        words
            .flat_map(|(index, word)| (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| 64 * index + bit))
            .collect()
    }
}

/// The bits of our `["v3"]` or `["(v3,7)","(v4,?)"]`, in order.
pub fn bits_of(set: &str, blocks: usize) -> Vec<usize> {
    let bit = |fact: &str| match fact.trim_matches(['(', 'v', ')']).split_once(',') {
        Some((variable, "?")) => Some(blocks + variable.parse::<usize>().ok()?),
        Some((_, label)) => Some(label.parse::<usize>().ok()? - 1),
        None => fact[1..].parse().ok(),
    };
    let mut bits: Vec<usize> = set.split('"').skip(1).step_by(2).map(|fact| bit(fact).unwrap_or(usize::MAX)).collect();
    bits.sort_unstable();
    bits
}

/// Blocks are numbered in reverse postorder. Returns their sets, end to end.
fn iterate(successors: &[Vec<usize>], words: usize, start: &[u64], transfer: impl Fn(usize, &mut [u64])) -> Vec<u64> {
    let blocks = successors.len();
    let mut sets = vec![0; blocks * words];
    let mut out = vec![0; words];
    sets[..words].copy_from_slice(start);
    let mut queue: BinaryHeap<_> = (0..blocks).map(Reverse).collect();
    let mut queued = vec![true; blocks];
    while let Some(Reverse(block)) = queue.pop() {
        queued[block] = false;
        out.copy_from_slice(&sets[block * words..][..words]);
        transfer(block, &mut out);
        for &next in &successors[block] {
            let mut added = 0;
            for (word, new) in sets[next * words..][..words].iter_mut().zip(&out) {
                added |= new & !*word;
                *word |= new;
            }
            if added != 0 && !std::mem::replace(&mut queued[next], true) {
                queue.push(Reverse(next));
            }
        }
    }
    sets
}

fn successors(workload: &Workload, ends: impl Fn(usize, usize) -> (usize, usize)) -> Vec<Vec<usize>> {
    let mut successors = vec![Vec::new(); workload.blocks.len()];
    for &(from, to, _) in &workload.edges {
        let (from, to) = ends(from, to);
        successors[from].push(to);
    }
    successors
}

/// Each block has a bit, and after them each variable's `?`.
pub fn reaching_definitions(workload: &Workload) -> Sets {
    let blocks = workload.blocks.len();
    let words = (blocks + workload.variables).div_ceil(64);
    let insert = |set: &mut [u64], bit: usize| set[bit / 64] |= 1 << (bit % 64);
    let target = |block: usize| {
        if let Block::Constant(x, _) | Block::Offset(x, ..) = workload.blocks[block] { Some(x) } else { None }
    };
    let mut kills = vec![vec![0; words]; workload.variables];
    let mut start = vec![0; words];
    for block in 0..blocks {
        if let Some(x) = target(block) {
            insert(&mut kills[x], block);
        }
    }
    for (x, kill) in kills.iter_mut().enumerate() {
        insert(kill, blocks + x);
        insert(&mut start, blocks + x);
    }
    let sets = iterate(&successors(workload, |from, to| (from, to)), words, &start, |block, set| {
        if let Some(x) = target(block) {
            for (word, kill) in set.iter_mut().zip(&kills[x]) {
                *word &= !kill;
            }
            insert(set, block);
        }
    });
    Sets { bits: sets, words, is_backward: false }
}

/// For up to 64 variables.
pub fn live_variables(workload: &Workload) -> Sets {
    let last = workload.blocks.len() - 1;
    let sets = iterate(&successors(workload, |from, to| (last - to, last - from)), 1, &[0], |block, set| {
        set[0] = match workload.blocks[last - block] {
            Block::Constant(x, _) => set[0] & !(1 << x),
            Block::Offset(x, y, _) => set[0] & !(1 << x) | 1 << y,
            Block::Below(x, _) => set[0] | 1 << x,
        };
    });
    Sets { bits: sets, words: 1, is_backward: true }
}
