//! Stretches of the text that are entered only at their start, such as a row of `if`s and loops.
//!
//! A variable that is live after one, and is not assigned in it, is live throughout. So the search for a live range
//! crosses it in one step, and many long ranges do not take quadratic time.

use std::collections::BTreeSet;

use crate::base::index::{Idx, IndexVec};
use crate::flow::NodeId;
use crate::flow::dominators::Dominators;

/// A longer link is not looked at. The chains within it are.
const LONGEST_LINK: usize = 256;

pub struct Chains {
    /// The first block of each link, and the block after the last, in the order of the text.
    chains: Vec<Vec<NodeId>>,
    /// The chain in which a link ends at the block.
    ending: IndexVec<NodeId, Option<usize>>,
}

/// Whether the blocks from `first` up to `end` are entered only at `first`, and are all the ways down to `end`.
fn is_link(tree: &Dominators, first: NodeId, end: NodeId) -> bool {
    if first >= end || end.index() - first.index() > LONGEST_LINK {
        return false;
    }
    let mut seen = BTreeSet::new();
    let mut pending = vec![end];
    while let Some(block) = pending.pop() {
        for from in tree.predecessors(block) {
            if (first..end).contains(&from) {
                pending.extend(seen.insert(from).then_some(from));
            } else if block != if from < first { first } else { end } {
                return false;
            }
        }
    }
    seen.len() == end.index() - first.index()
}

impl Chains {
    pub fn new(tree: &Dominators) -> Self {
        let mut next = tree.idom.map(|_| None);
        for (block, &parent) in tree.idom.enumerated() {
            if let Some(parent) = parent.filter(|&parent| is_link(tree, parent, block)) {
                next[parent] = Some(block);
            }
        }
        let mut all = Self { chains: Vec::new(), ending: next.map(|_| None) };
        for (block, end) in next.enumerated().filter_map(|(block, end)| Some((block, (*end)?))) {
            let chain = all.ending[block].unwrap_or(all.chains.len());
            if chain == all.chains.len() {
                all.chains.push(vec![block]);
            }
            all.chains[chain].push(end);
            all.ending[end] = Some(chain);
        }
        all
    }

    /// The earliest block past `after` from which links lead to this one.
    pub fn earliest(&self, block: NodeId, after: Option<NodeId>) -> Option<NodeId> {
        let chain = &self.chains[self.ending[block]?];
        chain.get(chain.partition_point(|&link| Some(link) <= after)).copied().filter(|&link| link < block)
    }
}
