//! The peer for `rd` and `lv`: a plain worklist loop over dense bit sets, in reverse postorder, with no history.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::workload::{Block, VARIABLES, Workload};

/// Blocks are numbered in reverse postorder. Returns their sets, end to end.
fn iterate(successors: &[Vec<usize>], words: usize, start: &[u64], transfer: impl Fn(usize, &mut [u64])) -> Vec<u64> {
    let blocks = successors.len();
    let (mut sets, mut out) = (vec![0; blocks * words], vec![0; words]);
    sets[..words].copy_from_slice(start);
    let (mut queue, mut queued): (BinaryHeap<_>, _) = ((0..blocks).map(Reverse).collect(), vec![true; blocks]);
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
    workload.edges.iter().map(|&(from, to, _)| ends(from, to)).for_each(|(from, to)| successors[from].push(to));
    successors
}

fn size(set: &[u64]) -> usize {
    set.iter().map(|word| word.count_ones() as usize).sum()
}

/// How many definitions reach the last block. Each block has a bit, and after them each variable's `?`.
pub fn reaching_definitions(workload: &Workload) -> usize {
    let blocks = workload.blocks.len();
    let words = (blocks + VARIABLES).div_ceil(64);
    let insert = |set: &mut [u64], bit: usize| set[bit / 64] |= 1 << (bit % 64);
    let target = |block: usize| {
        if let Block::Constant(x, _) | Block::Offset(x, ..) = workload.blocks[block] { Some(x) } else { None }
    };
    let (mut kills, mut start) = (vec![vec![0; words]; VARIABLES], vec![0; words]);
    (0..blocks).filter_map(|block| Some((target(block)?, block))).for_each(|(x, block)| insert(&mut kills[x], block));
    for (x, kill) in kills.iter_mut().enumerate() {
        insert(kill, blocks + x);
        insert(&mut start, blocks + x);
    }
    let sets = iterate(&successors(workload, |from, to| (from, to)), words, &start, |block, set| {
        if let Some(x) = target(block) {
            set.iter_mut().zip(&kills[x]).for_each(|(word, kill)| *word &= !kill);
            insert(set, block);
        }
    });
    size(&sets[(blocks - 1) * words..])
}

/// How many variables are live after the first block.
pub fn live_variables(workload: &Workload) -> usize {
    let last = workload.blocks.len() - 1;
    let sets = iterate(&successors(workload, |from, to| (last - to, last - from)), 1, &[0], |block, set| {
        set[0] = match workload.blocks[last - block] {
            Block::Constant(x, _) => set[0] & !(1 << x),
            Block::Offset(x, y, _) => set[0] & !(1 << x) | 1 << y,
            Block::Below(x, _) => set[0] | 1 << x,
        };
    });
    size(&sets[last..])
}
