//! Basic blocks.
//!
//! They make a second [`Program`] whose nodes are runs of the first one's statements. Solvers, tables and drawings
//! work on either without knowing which. An analysis is always about the statements, and a block's transfer function
//! is theirs in turn.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Block, CallSite, Edge, EdgeKind, Label, MAIN, Node, NodeId, Procedure, Program};
use crate::base::index::{Idx, IndexVec};
use crate::syntax::ast::Mark;

/// The statements under a program of basic blocks.
#[derive(Clone, Debug)]
pub struct Grouping {
    pub statements: Rc<Program>,
    pub block_of: IndexVec<NodeId, NodeId>,
}

/// A basic block's first and last statement, and its name.
pub(super) struct Run {
    pub first: NodeId,
    pub last: NodeId,
    pub name: Rc<str>,
}

impl Program {
    /// The same program with one node for each statement.
    pub fn statements(&self) -> &Self {
        self.grouping.as_ref().map_or(self, |grouping| &grouping.statements)
    }

    pub fn is_by_blocks(&self) -> bool {
        self.grouping.is_some()
    }

    /// The node that has this node of [`Program::statements`].
    pub fn node_with(&self, statement: NodeId) -> NodeId {
        self.grouping.as_ref().map_or(statement, |grouping| grouping.block_of[statement])
    }

    /// The node's first and last statement, as nodes of [`Program::statements`].
    #[inline]
    pub fn ends(&self, node: NodeId) -> (NodeId, NodeId) {
        if let Block::Basic(first, last) = self.nodes[node].block { (first, last) } else { (node, node) }
    }

    /// The node's statements in source order, as nodes of [`Program::statements`].
    #[inline]
    pub fn members(&self, node: NodeId) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        let (first, last) = self.ends(node);
        (first.index()..last.index() + 1).map(NodeId::new)
    }

    pub fn opening(&self, node: NodeId) -> &Block {
        &self.statements().nodes[self.ends(node).0].block
    }

    pub fn closing(&self, node: NodeId) -> &Block {
        &self.statements().nodes[self.ends(node).1].block
    }

    /// A block starts at the start, at a place, where paths join, and after a fork, a jump or a call.
    pub(super) fn runs(&self) -> Vec<Run> {
        let mut arrivals = self.nodes.map(|_| 0);
        for edge in &self.edges {
            arrivals[edge.to] += 1;
        }
        let mut is_final = self.nodes.map(|_| false);
        for &(node, _) in &self.finals {
            is_final[node] = true;
        }
        let goes_on = |from: NodeId, to: NodeId| {
            let is_straight = self.edges_from(from) == [Edge { from, to, kind: EdgeKind::Plain }];
            let is_jump =
                matches!(self.nodes[from].block, Block::Test(_) | Block::Goto(_) | Block::Break | Block::Continue);
            is_straight
                && !is_jump
                && !is_final[from]
                && arrivals[to] == 1
                && to != self.init
                && !self.nodes[to].is_target
        };
        let mut runs: Vec<Run> = Vec::new();
        for node in self.nodes.ids() {
            match runs.last_mut() {
                Some(run) if goes_on(run.last, node) && self.nodes[node].place.is_none() => run.last = node,
                _ => runs.push(Run { first: node, last: node, name: Rc::default() }),
            }
        }
        self.name_runs(&mut runs);
        runs
    }

    fn name_runs(&self, runs: &mut [Run]) {
        let places: FxHashSet<_> =
            self.nodes.iter().filter_map(|node| Some((node.scope, node.place.as_deref()?))).collect();
        let mut counts = self.procedures.map(|_| 0);
        for run in runs {
            let Node { scope, place, .. } = &self.nodes[run.first];
            counts[*scope] += 1;
            let mut name = place.clone().unwrap_or_else(|| format!("B{}", counts[*scope]));
            // A place elsewhere may have taken the name of this position.
            while place.is_none() && places.contains(&(*scope, name.as_str())) {
                name.push('\'');
            }
            run.name = if *scope == MAIN { name } else { format!("{}/{name}", self.procedures[*scope].name) }.into();
        }
    }

    pub fn by_blocks(statements: &Rc<Self>) -> Self {
        let mut nodes = IndexVec::default();
        let mut block_of = IndexVec::default();
        for Run { first, last, name } in statements.runs() {
            let members = &statements.nodes.as_ref()[first.index()..=last.index()];
            let span = members[0].mark.span.to(statements.nodes[last].mark.span);
            let id = nodes.push(Node {
                label: Label::Name(name),
                block: Block::Basic(first, last),
                mark: Mark { span, ..Mark::default() },
                is_loop_head: members.iter().any(|member| member.is_loop_head),
                ..members[0].clone()
            });
            for _ in members {
                block_of.push(id);
            }
        }
        let is_between = |edge: &&Edge| edge.to <= edge.from || block_of[edge.from] != block_of[edge.to];
        let edge = |edge: &Edge| Edge { from: block_of[edge.from], to: block_of[edge.to], kind: edge.kind };
        let procedure = |procedure: &Procedure| {
            let mut nodes: Vec<NodeId> = procedure.nodes.iter().map(|&node| block_of[node]).collect();
            nodes.dedup();
            Procedure { nodes, shape: None, start: procedure.start.map(|node| block_of[node]), ..procedure.clone() }
        };
        let mut blocks = Self {
            by_label: nodes.ids().collect(),
            nodes,
            edges: statements.edges.iter().filter(is_between).map(edge).collect(),
            init: block_of[statements.init],
            finals: statements.finals.iter().map(|&(node, outcome)| (block_of[node], outcome)).collect(),
            procedures: statements.procedures.map(procedure),
            sites: statements.sites.map(|site| CallSite {
                call: block_of[site.call],
                back: block_of[site.back],
                ..site.clone()
            }),
            grouping: Some(Grouping { statements: statements.clone(), block_of }),
            ..(**statements).clone()
        };
        blocks.list_mentions();
        blocks
    }
}
