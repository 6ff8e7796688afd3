//! What a statement may write without naming it: through a pointer, or inside a call.

use std::rc::Rc;

use super::block::{Block, MAIN, NodeId, ProcId, VarId};
use super::statements::Statements;
use crate::syntax::dialect::Dialect;
use crate::syntax::library;

impl Statements {
    /// The variables that a statement may write, or writes a part of. What they held before may survive.
    #[inline]
    pub fn weak_targets(&self, node: NodeId) -> &[VarId] {
        if let Block::StoreIndex(array, ..) = self.block(node) {
            return std::slice::from_ref(array);
        }
        self.access(node).filter(|access| !access.is_certain).map_or(&[], |access| &access.writes)
    }

    /// The same, where a C function from another file may also read and write every global. The analyses assume
    /// that it does not, but a pass may not.
    pub fn with_open_calls(self: Rc<Self>) -> Rc<Self> {
        let is_open = |&node: &NodeId| matches!(self.block(node), Block::External(call) if call.summary.is_none() && !library::is_standard(&call.name));
        let open: Vec<NodeId> = self.nodes.ids().filter(is_open).collect();
        if self.source.dialect != Dialect::C || open.is_empty() {
            return self;
        }
        let is_global = |&variable: &VarId| {
            let own = &self.variables[variable];
            let root = own.name.split('.').next().unwrap_or(&own.name);
            own.scope == MAIN && own.has_value() && self.source.globals.contains(root)
        };
        let globals: Vec<VarId> = self.variables.ids().filter(is_global).collect();
        let mut pointers = self.pointers.clone();
        pointers.accesses = self.nodes.ids().map(|node| self.access(node).cloned().map(Box::new)).collect();
        for node in open {
            let access = pointers.accesses[node].get_or_insert_default();
            access.is_certain = false;
            for list in [&mut access.reads, &mut access.writes] {
                list.extend(&globals);
                list.sort_unstable();
                list.dedup();
            }
        }
        let mut program = Rc::unwrap_or_clone(self);
        program.set_pointers(pointers);
        Rc::new(program)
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
