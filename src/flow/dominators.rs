//! The dominator tree of each procedure, and what follows from it: frontiers and the places of φ.
//!
//! Node d dominates n if every path from the procedure's start to n passes d. The tree is found by Cooper, Harvey and
//! Kennedy's iteration over reverse postorder.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;
use std::ops::Range;

use super::block::{NodeId, VarId};
use super::cycles::reverse_postorder;
use super::graph::Procedure;
use super::program::Program;
use crate::base::index::IndexVec;
use crate::base::lists::Lists;

pub struct Dominators {
    /// The nodes that the start of their procedure reaches, in reverse postorder.
    pub order: Vec<NodeId>,
    /// Each node's place in `order`.
    rank: IndexVec<NodeId, Option<usize>>,
    predecessors: Lists<NodeId, NodeId>,
    /// `None` at a start, and where nothing leads.
    pub idom: IndexVec<NodeId, Option<NodeId>>,
    /// The numbers that each node's subtree has in a preorder of the tree.
    subtrees: IndexVec<NodeId, Range<usize>>,
}

/// Numbers trees in preorder, and gives each node the numbers of its subtree. In `order`, parents come first.
pub(super) fn subtrees(order: &[NodeId], parents: &IndexVec<NodeId, Option<NodeId>>) -> IndexVec<NodeId, Range<usize>> {
    let mut sizes = parents.map(|_| 1);
    for &node in order.iter().rev() {
        if let Some(parent) = parents[node] {
            sizes[parent] += sizes[node];
        }
    }
    let mut ranges = parents.map(|_| 0..0);
    let mut next_child = parents.map(|_| 0);
    let mut next_root = 0;
    for &node in order {
        let next = parents[node].map_or(&mut next_root, |parent| &mut next_child[parent]);
        ranges[node] = *next..*next + sizes[node];
        *next += sizes[node];
        next_child[node] = ranges[node].start + 1;
    }
    ranges
}

impl Dominators {
    pub fn new(program: &Program) -> Self {
        let successors = program.local_successors();
        let order = reverse_postorder(&successors, program.procedures.iter().map(Procedure::entry));
        let mut rank = program.nodes.map(|_| None);
        for (at, &node) in order.iter().enumerate() {
            rank[node] = Some(at);
        }
        let edges = order.iter().flat_map(|&from| successors.of(from).map(move |to| (to, from)));
        let predecessors = Lists::new(program.nodes.len(), edges);
        let mut tree = Self {
            order,
            rank,
            predecessors,
            idom: program.nodes.map(|_| None),
            subtrees: program.nodes.map(|_| 0..0),
        };
        let is_start = |node: NodeId| program.procedures[program.nodes[node].scope].entry() == node;
        let mut changed = true;
        let mut is_first = true;
        while changed {
            changed = false;
            for &node in tree.order.iter().filter(|&&node| !is_start(node)) {
                let known = tree.predecessors.of(node).filter(|&from| is_start(from) || tree.idom[from].is_some());
                let idom = known.reduce(|a, b| tree.common_ancestor(a, b));
                changed |= tree.idom[node] != idom;
                tree.idom[node] = idom;
            }
            // The first round has seen no edge that goes back, and one that leads to a dominator would change nothing.
            tree.subtrees = subtrees(&tree.order, &tree.idom);
            changed &= !(std::mem::take(&mut is_first) && tree.is_reducible());
        }
        tree
    }

    fn common_ancestor(&self, mut a: NodeId, mut b: NodeId) -> NodeId {
        while a != b {
            let later = if self.rank[a] > self.rank[b] { &mut a } else { &mut b };
            let Some(parent) = self.idom[*later] else { break };
            *later = parent;
        }
        a
    }

    pub fn is_reached(&self, node: NodeId) -> bool {
        self.rank[node].is_some()
    }

    /// Those that are reached.
    pub fn predecessors(&self, node: NodeId) -> impl ExactSizeIterator<Item = NodeId> + use<'_> {
        self.predecessors.of(node)
    }

    /// The nodes that are reached, each before those that it dominates. Siblings are in the order of the tables.
    pub fn preorder(&self, program: &Program) -> Vec<NodeId> {
        let mut children = program.nodes.map(|_| Vec::new());
        let mut pending = Vec::new();
        for &node in program.by_label.iter().rev().filter(|&&node| self.is_reached(node)) {
            self.idom[node].map_or(&mut pending, |parent| &mut children[parent]).push(node);
        }
        let mut order = Vec::new();
        while let Some(node) = pending.pop() {
            order.push(node);
            pending.append(&mut children[node]);
        }
        order
    }

    /// A line for each node in preorder, under its immediate dominator. Levels past `deepest` are indented no further.
    pub fn drawn(&self, program: &Program, deepest: usize) -> Vec<String> {
        let order = self.preorder(program);
        let mut last_child = program.nodes.map(|_| None);
        for &node in &order {
            if let Some(parent) = self.idom[node] {
                last_child[parent] = Some(node);
            }
        }
        let mut margins = program.nodes.map(|_| String::new());
        let mut lines = Vec::new();
        for node in order {
            let (margin, (branch, stem)) = match self.idom[node] {
                None => (String::new(), ("", "")),
                Some(parent) if last_child[parent] == Some(node) => (margins[parent].clone(), ("└ ", "  ")),
                Some(parent) => (margins[parent].clone(), ("├ ", "│ ")),
            };
            lines.push(format!("{margin}{branch}{}", program.label(node)));
            margins[node] = if margin.chars().count() < 2 * deepest { margin + stem } else { margin };
        }
        lines
    }

    /// The node's dominators, from itself up to the start. None if it is not reached.
    pub fn of(&self, node: NodeId) -> impl Iterator<Item = NodeId> + use<'_> {
        std::iter::successors(self.is_reached(node).then_some(node), |&at| self.idom[at])
    }

    pub fn dominates(&self, upper: NodeId, lower: NodeId) -> bool {
        self.is_reached(lower) && self.subtrees[upper].contains(&self.subtrees[lower].start)
    }

    /// For each node d, the nodes that have a predecessor that d dominates, but that d does not strictly dominate.
    pub fn frontiers(&self) -> IndexVec<NodeId, BTreeSet<NodeId>> {
        let mut frontiers = self.idom.map(|_| BTreeSet::new());
        for &node in &self.order {
            for from in self.predecessors.of(node) {
                for runner in self.of(from).take_while(|&at| Some(at) != self.idom[node]) {
                    if !frontiers[runner].insert(node) {
                        break;
                    }
                }
            }
        }
        frontiers
    }

    /// The edges that go back in reverse postorder.
    fn retreating(&self) -> impl Iterator<Item = (NodeId, NodeId)> + use<'_> {
        let edges = self.order.iter().flat_map(|&to| self.predecessors.of(to).map(move |from| (from, to)));
        edges.filter(|&(from, to)| self.rank[to] <= self.rank[from])
    }

    /// Whether every cycle is entered at one node only.
    pub fn is_reducible(&self) -> bool {
        self.retreating().all(|(from, to)| self.dominates(to, from))
    }

    /// For each node, the variables that need a φ there: it is in the iterated frontier of their assignments.
    pub fn phi_places(&self, program: &Program) -> IndexVec<NodeId, Vec<VarId>> {
        let frontiers = self.frontiers();
        let mut assigned = program.variables.map(|_| Vec::new());
        for node in program.nodes.ids() {
            for statement in program.members(node) {
                for &variable in
                    program.statements().targets(statement).iter().chain(program.statements().weak_targets(statement))
                {
                    assigned[variable].push(node);
                }
            }
        }
        let mut phi = program.nodes.map(|_| Vec::new());
        for &variable in &program.alphabet {
            for (join, _) in iterated_frontier(&frontiers, std::mem::take(&mut assigned[variable])) {
                phi[join].push(variable);
            }
        }
        phi
    }
}

/// The frontiers of the nodes, the frontiers of those, and so on. Each comes with the node in whose frontier it was found.
pub fn iterated_frontier(frontiers: &IndexVec<NodeId, BTreeSet<NodeId>>, nodes: Vec<NodeId>) -> Vec<(NodeId, NodeId)> {
    let mut pending = VecDeque::from(nodes);
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(node) = pending.pop_front() {
        for &join in frontiers[node].iter().filter(|&&join| seen.insert(join)) {
            found.push((join, node));
            pending.push_back(join);
        }
    }
    found
}
