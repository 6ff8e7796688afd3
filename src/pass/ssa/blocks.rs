//! The basic blocks of a program, with their dominator tree.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::chains::Chains;
use crate::base::index::IndexVec;
use crate::flow::body::StmtId;
use crate::flow::dominators::Dominators;
use crate::flow::{NodeId, Program, Statements};

pub struct Blocks {
    pub program: Program,
    pub tree: Dominators,
    pub chains: Chains,
    pub frontiers: IndexVec<NodeId, BTreeSet<NodeId>>,
    /// Each block before those that it dominates. Those that are not reached come last.
    pub preorder: Vec<NodeId>,
}

impl Blocks {
    pub fn new(statements: &Rc<Statements>) -> Self {
        let program = Program::by_blocks(statements);
        let tree = Dominators::new(&program);
        let mut preorder = tree.preorder(&program);
        preorder.extend(program.nodes.ids().filter(|&block| !tree.is_reached(block)));
        Self { chains: Chains::new(&tree), frontiers: tree.frontiers(), program, tree, preorder }
    }

    pub fn name(&self, block: NodeId) -> String {
        self.program.label(block).to_string()
    }

    pub fn first(&self, block: NodeId) -> StmtId {
        self.program.statements().id(self.program.ends(block).0)
    }

    /// The statements that start in the block. A call ends in the next one.
    pub fn statements(&self, block: NodeId) -> impl Iterator<Item = StmtId> {
        let all = self.program.statements();
        self.program.members(block).filter(|&node| all.nodes_of(all.id(node)).0 == node).map(|node| all.id(node))
    }

    /// The block in which the statement ends.
    pub fn of(&self, id: StmtId) -> NodeId {
        self.program.node_with(self.program.statements().nodes_of(id).1)
    }
}
