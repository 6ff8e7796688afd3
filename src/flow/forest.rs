//! The natural loops, each inside the next larger one.
//!
//! An edge is a back edge if its target, the head, dominates its source. The head's loop has all nodes that reach a back
//! edge without passing the head. Two such loops are disjoint or nested, so a node only needs to know its innermost.

use std::ops::{Deref, Index, Range};

use super::block::NodeId;
use super::components::Components;
use super::dominators::{Dominators, subtrees};
use super::program::Program;
use crate::base::index::{Idx, IndexVec, ids, index_type};
use crate::base::lists::Lists;

index_type! {
    /// A loop. Those inside it have the next numbers.
    LoopId
}

pub struct Loop {
    pub head: NodeId,
    /// The sources of its back edges.
    pub tails: Vec<NodeId>,
    pub parent: Option<LoopId>,
    /// 1 for an outermost loop.
    pub depth: usize,
    /// The first loop after those inside it.
    end: LoopId,
    /// A loop further out, chosen as in Myers's random-access stack, so that a search takes logarithmic time.
    shortcut: LoopId,
}

/// Nodes that lie on cycles without a back edge.
pub struct Irreducible {
    pub nodes: Vec<NodeId>,
    /// Those that can be entered from outside. There are at least two.
    pub entries: Vec<NodeId>,
}

pub struct Forest {
    tree: Dominators,
    pub successors: Lists<NodeId, NodeId>,
    pub innermost: IndexVec<NodeId, Option<LoopId>>,
    loops: IndexVec<LoopId, Loop>,
    /// The nodes whose innermost loop it is.
    members: Lists<LoopId, NodeId>,
}

impl Index<LoopId> for Forest {
    type Output = Loop;

    fn index(&self, id: LoopId) -> &Loop {
        &self.loops[id]
    }
}

impl Deref for Forest {
    type Target = Dominators;

    fn deref(&self) -> &Dominators {
        &self.tree
    }
}

impl Forest {
    pub fn new(program: &Program) -> Self {
        let mut forest = Self {
            tree: Dominators::new(program),
            innermost: program.nodes.map(|_| None),
            loops: IndexVec::default(),
            members: Lists::default(),
            successors: program.local_successors(),
        };
        forest.number(&forest.enclosing_heads());
        forest
    }

    fn tails(&self, head: NodeId) -> impl Iterator<Item = NodeId> {
        self.predecessors(head).filter(move |&from| self.dominates(head, from))
    }

    /// For each node, the head of the innermost loop that has it other than as its head. Inner loops are found first,
    /// and each then counts as one node, as in Tarjan's test of reducibility.
    fn enclosing_heads(&self) -> IndexVec<NodeId, Option<NodeId>> {
        let mut heads = self.innermost.map(|_| None);
        let mut merged: IndexVec<NodeId, NodeId> = heads.ids().collect();
        for &head in self.order.iter().rev() {
            let mut pending: Vec<NodeId> = self.tails(head).collect();
            while let Some(mut node) = pending.pop() {
                while merged[node] != node {
                    merged[node] = merged[merged[node]];
                    node = merged[node];
                }
                if node != head {
                    heads[node] = Some(head);
                    merged[node] = head;
                    pending.extend(self.predecessors(node));
                }
            }
        }
        heads
    }

    fn number(&mut self, enclosing: &IndexVec<NodeId, Option<NodeId>>) {
        let mut heads = self.order.clone();
        heads.retain(|&node| self.tails(node).next().is_some());
        let ranges = subtrees(&heads, enclosing);
        let loop_of = |head: NodeId| LoopId::new(ranges[head].start);
        heads.sort_unstable_by_key(|&head| loop_of(head));
        for &node in &self.tree.order {
            self.innermost[node] = enclosing[node].map(loop_of);
        }
        for head in heads {
            let parent = self.innermost[head].replace(loop_of(head));
            let shortcut = parent.map_or(loop_of(head), |parent| {
                let near = self[parent].shortcut;
                let far = self[near].shortcut;
                if self[parent].depth + self[far].depth == 2 * self[near].depth { far } else { parent }
            });
            let depth = parent.map_or(1, |parent| self[parent].depth + 1);
            let tails = self.tails(head).collect();
            self.loops.push(Loop { head, tails, parent, depth, end: LoopId::new(ranges[head].end), shortcut });
        }
        let members = self.innermost.enumerated().filter_map(|(node, &own)| Some((own?, node)));
        self.members = Lists::new(self.loops.len(), members);
    }

    /// Each loop before those inside it.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = LoopId> + use<> {
        ids(self.loops.len())
    }

    /// The loop and those inside it.
    pub fn within(&self, own: LoopId) -> Range<LoopId> {
        own..self[own].end
    }

    pub fn contains(&self, own: LoopId, node: NodeId) -> bool {
        self.innermost[node].is_some_and(|inner| self.within(own).contains(&inner))
    }

    /// In the order of the text.
    pub fn body(&self, own: LoopId) -> Vec<NodeId> {
        let within = own.index()..self[own].end.index();
        let mut body: Vec<NodeId> = within.flat_map(|inner| self.members.of(LoopId::new(inner))).collect();
        body.sort_unstable();
        body
    }

    /// The last loop on the way out from `inner` of which something `holds`. Once it fails, it must fail further out.
    pub fn outermost(&self, inner: LoopId, mut holds: impl FnMut(LoopId) -> bool) -> Option<LoopId> {
        let mut found = holds(inner).then_some(inner)?;
        while let Some(parent) = self[found].parent.filter(|&parent| holds(parent)) {
            let shortcut = self[found].shortcut;
            found = if shortcut != parent && holds(shortcut) { shortcut } else { parent };
        }
        Some(found)
    }

    /// What stays cyclic when the back edges are taken out.
    pub fn irreducible(&self) -> Vec<Irreducible> {
        let edges = self.order.iter().flat_map(|&from| self.successors.of(from).map(move |to| (from, to)));
        let forward = Lists::new(self.innermost.len(), edges.filter(|&(from, to)| !self.dominates(to, from)));
        let mut finder = Components::new(&forward);
        let components = finder.within(self.order.iter().copied());
        let mut found = Vec::new();
        for component in (0..components.keys()).filter(|&component| finder.is_cyclic(&components, component)) {
            let mut nodes: Vec<NodeId> = components.of(component).collect();
            nodes.sort_unstable();
            let enters = |from: NodeId, to: NodeId| nodes.binary_search(&from).is_err() && !self.dominates(to, from);
            let mut entries = nodes.clone();
            entries.retain(|&to| self.predecessors(to).any(|from| enters(from, to)));
            found.push(Irreducible { nodes, entries });
        }
        found
    }
}
