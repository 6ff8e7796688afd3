//! What a statement may write without naming it: through a pointer, or inside a call.

use super::block::{Block, MAIN, NodeId, ProcId, VarId};
use super::statements::Statements;

impl Statements {
    /// The variables that a statement may write, or writes a part of. What they held before may survive.
    #[inline]
    pub fn weak_targets(&self, node: NodeId) -> &[VarId] {
        if let Block::StoreIndex(array, ..) = self.block(node) {
            return std::slice::from_ref(array);
        }
        self.access(node).filter(|access| !access.is_certain).map_or(&[], |access| &access.writes)
    }

    pub fn writes_elsewhere(&self, node: NodeId) -> bool {
        self.access(node).is_some_and(|access| access.elsewhere)
    }

    /// Whether a statement may change a cell of `M`.
    pub fn writes_memory(&self, node: NodeId) -> bool {
        match self.block(node) {
            Block::External(call) => call.stores,
            block => matches!(block, Block::Store(..)),
        }
    }

    /// Whether anything is read or written through a pointer, here or in a call that is not followed.
    pub fn follows_pointers(&self) -> bool {
        self.mentions.has_dereference || self.variables.iter().any(|variable| variable.escapes)
    }

    /// Whether several activations of the procedure may exist at once.
    pub fn is_recursive(&self, procedure: ProcId) -> bool {
        let calls_it =
            |&node: &NodeId| matches!(*self.block(node), Block::Call(site) if self.sites[site].callee == procedure);
        procedure != MAIN
            && self.called_from(procedure).into_iter().any(|called| self.procedures[called].nodes.iter().any(calls_it))
    }
}
