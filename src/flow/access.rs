//! What a statement may read and write without naming it: through a pointer, or inside a call.

use super::{Block, Expr, MAIN, NodeId, ProcId, Program, VarId};

/// Only variables that are visible at the statement are listed.
#[derive(Clone, Debug, Default)]
pub struct Access {
    /// Beyond what its expressions read.
    pub reads: Vec<VarId>,
    pub writes: Vec<VarId>,
    /// Whether `writes` is one variable that is overwritten on every run.
    pub is_certain: bool,
    /// Whether it may also write something else: an allocated cell, or a variable of another activation.
    pub elsewhere: bool,
}

/// A call that is not followed: of an undeclared function, or of any function under `--function`.
#[derive(Clone, Debug)]
pub struct External {
    pub name: String,
    pub arguments: Vec<Expr>,
    /// They get unknown values.
    pub targets: Vec<VarId>,
    /// Whether the file has the callee.
    pub is_declared: bool,
    /// Whether the callee is known to follow pointers, which may lead to any variable whose address is taken.
    /// Otherwise it reaches only what its arguments point to.
    pub follows_pointers: bool,
    /// Whether it may store to `M`.
    pub stores: bool,
}

impl Program {
    /// The variables that a statement may write, or writes a part of. What they held before may survive.
    #[inline]
    pub fn weak_targets(&self, node: NodeId) -> &[VarId] {
        let node = &self.nodes[node];
        if let Block::StoreIndex(array, ..) = &node.block {
            return std::slice::from_ref(array);
        }
        match node.access.as_deref() {
            Some(access) if !access.is_certain => &access.writes,
            Some(_) | None => &[],
        }
    }

    pub fn writes_elsewhere(&self, node: NodeId) -> bool {
        self.nodes[node].access.as_ref().is_some_and(|access| access.elsewhere)
    }

    /// Whether a statement may change a cell of `M`.
    pub fn writes_memory(&self, node: NodeId) -> bool {
        matches!(self.nodes[node].block, Block::Store(..) | Block::External(External { stores: true, .. }))
    }

    /// Whether anything is read or written through a pointer, here or in a call that is not followed.
    pub fn follows_pointers(&self) -> bool {
        self.mentions.has_dereference || self.variables.iter().any(|variable| variable.escapes)
    }

    /// Whether several activations of the procedure may exist at once.
    pub fn is_recursive(&self, procedure: ProcId) -> bool {
        let calls_it = |&node: &NodeId| matches!(self.nodes[node].block, Block::Call(site) if self.sites[site].callee == procedure);
        procedure != MAIN
            && self.called_from(procedure).into_iter().any(|called| self.procedures[called].nodes.iter().any(calls_it))
    }

    /// The expressions of [`Program::expressions`], to be changed.
    pub fn expressions_mut(&mut self, node: NodeId) -> Vec<&mut Expr> {
        match &mut self.nodes[node].block {
            Block::Assign(_, a)
            | Block::Print(a)
            | Block::Use(a)
            | Block::Assume(a)
            | Block::Assert(a)
            | Block::Test(a) => vec![a],
            Block::Store(a, b) | Block::StoreIndex(_, a, b) | Block::StoreThrough(a, b) => vec![a, b],
            Block::Call(site) => self.sites[*site].arguments.iter_mut().collect(),
            Block::External(call) => call.arguments.iter_mut().collect(),
            Block::Ret(value) => value.iter_mut().collect(),
            Block::Choose(..) | Block::Read(_) | Block::Return(_) | Block::Goto(_) | Block::Basic(..) => Vec::new(),
            Block::Skip | Block::Stop | Block::Break | Block::Continue | Block::Entry | Block::Exit => Vec::new(),
        }
    }
}
