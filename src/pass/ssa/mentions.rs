//! Where each variable is assigned and read, and so where it is live.
//!
//! Node n reads at position 2n and writes at 2n + 1. An operand of φ is read at the last position before its edge, and
//! the φs of a join write together. A block's positions are consecutive, so a live range is a few intervals.

use rustc_hash::FxHashSet;

use super::blocks::Blocks;
use super::variables::Variables;
use crate::base::index::{Idx, IndexVec};
use crate::flow::body::{Op, StmtId, Target};
use crate::flow::dominators::iterated_frontier;
use crate::flow::{MAIN, NodeId, Statements, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(usize);

impl Position {
    pub fn before(node: NodeId) -> Self {
        Self(2 * node.index())
    }

    pub fn after(node: NodeId) -> Self {
        Self(2 * node.index() + 1)
    }

    pub fn node(self) -> NodeId {
        NodeId::new(self.0 / 2)
    }
}

pub struct Mentions {
    /// Sorted.
    pub definitions: IndexVec<VarId, Vec<Position>>,
    /// The end of the program or procedure reads the variables that are wanted there.
    pub uses: IndexVec<VarId, Vec<Position>>,
}

/// Where a variable is written or live.
#[derive(Default)]
pub struct Range {
    /// The first and last position of each interval. They are sorted and disjoint.
    pub intervals: Vec<(Position, Position)>,
    /// Whether its value at the start may be read.
    pub is_live_at_start: bool,
}

impl Range {
    pub fn is_live_before(&self, node: NodeId) -> bool {
        let position = Position::before(node);
        let at = self.intervals.partition_point(|&(_, last)| last < position);
        self.intervals.get(at).is_some_and(|&(first, _)| first <= position)
    }
}

impl Mentions {
    /// Only the φs whose target `counts` are looked at.
    pub fn new(program: &Statements, variables: &Variables, counts: impl Fn(VarId) -> bool) -> Self {
        let body = program.body();
        let mut definitions = variables.is_wanted.map(|_| Vec::new());
        let mut uses = definitions.clone();
        let wanted: Vec<VarId> = uses.ids().filter(|&id| variables.is_wanted[id] && body[id].scope == MAIN).collect();
        for id in body.order() {
            let (first, last) = program.nodes_of(id);
            if let Op::Phis(phis) = &body[id].op {
                for phi in phis.iter().filter(|phi| counts(phi.target)) {
                    definitions[phi.target].push(Position::after(first));
                    for (from, value) in &phi.operands {
                        value.each_name(|&name| uses[name].push(Position::after(program.nodes_of(*from).1)));
                    }
                }
            } else {
                for expr in body[id].op.expressions() {
                    expr.each_name(|&name| uses[name].push(Position::before(first)));
                }
                body[id].op.written().for_each(|target| definitions[target].push(Position::after(last)));
            }
            let header = &body.procedures()[body[id].scope];
            if header.exit == Some(id) {
                header.results.iter().for_each(|&result| uses[result].push(Position::before(first)));
            } else if body[id].scope == MAIN && body[id].terminator.exits().any(|(_, to)| to == Target::End) {
                wanted.iter().for_each(|&variable| uses[variable].push(Position::after(last)));
            }
        }
        Self { definitions, uses }
    }

    pub fn forget_definitions(&mut self, program: &Statements, sorted: &[StmtId]) {
        for definitions in self.definitions.iter_mut() {
            definitions.retain(|position| sorted.binary_search(&program.id(position.node())).is_err());
        }
    }

    /// The blocks that assign the variable, in the order of the text.
    pub fn assigning(&self, blocks: &Blocks, variable: VarId) -> Vec<NodeId> {
        let mut all: Vec<_> = self.definitions[variable].iter().map(|at| blocks.program.node_with(at.node())).collect();
        all.dedup();
        all
    }

    pub fn iterated_frontier(&self, blocks: &Blocks, variable: VarId) -> Vec<(NodeId, NodeId)> {
        iterated_frontier(&blocks.frontiers, self.assigning(blocks, variable))
    }

    /// Goes back from each use to the assignments.
    pub fn range(&self, blocks: &Blocks, variable: VarId) -> Range {
        let program = &blocks.program;
        let is_reached = |position: &Position| blocks.tree.is_reached(program.node_with(position.node()));
        let definitions = &self.definitions[variable];
        let mut found: Vec<_> = definitions.iter().copied().filter(is_reached).map(|at| (at, at)).collect();
        let mut pending: Vec<Position> = self.uses[variable].iter().copied().filter(is_reached).collect();
        let mut entered = FxHashSet::default();
        let mut range = Range::default();
        while let Some(position) = pending.pop() {
            let block = program.node_with(position.node());
            let start = Position::before(program.ends(block).0);
            let last = definitions[..definitions.partition_point(|&at| at <= position)].last();
            let definition = last.copied().filter(|&at| at >= start);
            found.push((definition.unwrap_or(start), position));
            if definition.is_none() && entered.insert(block) {
                range.is_live_at_start |= blocks.tree.idom[block].is_none();
                let earliest = blocks.chains.earliest(block, last.map(|at| program.node_with(at.node())));
                if let Some(top) = earliest.map(|top| Position::before(program.ends(top).0)) {
                    found.push((top, start));
                    pending.push(top);
                }
                let ways = blocks.tree.predecessors(block).filter(|&from| earliest.is_none() || from >= block);
                pending.extend(ways.map(|from| Position::after(program.ends(from).1)));
            }
        }
        found.sort_unstable();
        for (first, last) in found {
            match range.intervals.last_mut() {
                Some((_, end)) if first.0 <= end.0 + 1 => *end = last.max(*end),
                _ => range.intervals.push((first, last)),
            }
        }
        range
    }
}
