//! The variables that each statement reads and defines, in flat lists, so that an analysis need not walk expressions.

use super::{Block, Expr, NodeId, Program, VarId};
use crate::base::lists::Lists;

#[derive(Clone, Debug, Default)]
pub struct Mentions {
    /// Perhaps with repeats. A procedure's `end` reads the results, to copy them out.
    pub reads: Lists<NodeId, VarId>,
    /// Those that get a new value on every run. Parameters get theirs at `is`.
    pub definitions: Lists<NodeId, VarId>,
    /// Whether there is a `*p` anywhere.
    pub has_dereference: bool,
}

impl Program {
    /// To be called when the blocks are complete, and again when their accesses have changed.
    pub fn list_mentions(&mut self) {
        let (mut reads, mut definitions, mut has_dereference) = (Vec::new(), Vec::new(), false);
        for (id, node) in self.nodes.enumerated() {
            let (procedure, own) = (&self.procedures[node.scope], |&variable: &VarId| (id, variable));
            has_dereference |= matches!(node.block, Block::StoreThrough(..));
            for expr in self.expressions(id) {
                has_dereference |= expr.contains(&|part| matches!(part, Expr::Deref(..)));
                expr.each_variable(|variable| reads.push(own(variable)));
            }
            if matches!(node.block, Block::Exit) {
                reads.extend(procedure.results.iter().map(own));
            }
            reads.extend(node.access.iter().flat_map(|access| &access.reads).map(own));
            if matches!(node.block, Block::Entry) {
                definitions.extend(procedure.variables().map(|variable| (id, variable)));
            }
            definitions.extend(self.targets(id).iter().map(own));
        }
        let [reads, definitions] =
            [reads, definitions].map(|pairs| Lists::new(self.nodes.len(), pairs.iter().copied()));
        self.mentions = Mentions { reads, definitions, has_dereference };
    }
}
