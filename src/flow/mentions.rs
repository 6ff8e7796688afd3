//! What each statement evaluates, reads and defines.

use super::{Block, Expr, NodeId, Program, VarId};
use crate::base::lists::Lists;

/// Flat lists, so that an analysis need not walk expressions.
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
    /// The expressions that a statement evaluates. For a basic block, ask about each of its [`members`](Self::members).
    #[inline]
    pub fn expressions(&self, node: NodeId) -> impl Iterator<Item = &Expr> {
        let (first, rest): (Option<&Expr>, &[Expr]) = match &self.nodes[node].block {
            Block::Assign(_, a)
            | Block::Print(a)
            | Block::Use(a)
            | Block::Assume(a)
            | Block::Assert(a)
            | Block::Test(a) => (Some(a), &[]),
            Block::Store(a, b) | Block::StoreIndex(_, a, b) | Block::StoreThrough(a, b) => {
                (Some(a), std::slice::from_ref(b))
            }
            Block::External(call) => (None, &call.arguments),
            Block::Call(site) => (None, &self.sites[*site].arguments),
            Block::Ret(value) => (value.as_ref(), &[]),
            Block::Choose(..) | Block::Read(_) | Block::Return(_) | Block::Goto(_) | Block::Basic(..) => (None, &[]),
            Block::Skip | Block::Stop | Block::Break | Block::Continue | Block::Entry | Block::Exit => (None, &[]),
        };
        first.into_iter().chain(rest)
    }

    /// The variables that a statement reads, each once.
    pub fn reads(&self, node: NodeId) -> Vec<VarId> {
        let mut read: Vec<VarId> = self.mentions.reads.of(node).collect();
        read.sort_unstable();
        read.dedup();
        read
    }

    /// The variables that a statement overwrites on every run. See also [`Program::weak_targets`].
    #[inline]
    pub fn targets(&self, node: NodeId) -> &[VarId] {
        match &self.nodes[node].block {
            Block::Assign(target, _) | Block::Choose(target, _) | Block::Read(target) => std::slice::from_ref(target),
            Block::Return(site) => &self.sites[*site].targets,
            Block::External(call) => &call.targets,
            Block::StoreThrough(..) => match self.nodes[node].access.as_deref() {
                Some(access) if access.is_certain => &access.writes,
                Some(_) | None => &[],
            },
            Block::StoreIndex(..) => &[],
            Block::Store(..)
            | Block::Print(_)
            | Block::Use(_)
            | Block::Assume(_)
            | Block::Assert(_)
            | Block::Test(_)
            | Block::Call(_) => &[],
            Block::Skip | Block::Stop | Block::Break | Block::Continue | Block::Entry | Block::Exit => &[],
            Block::Goto(_) | Block::Ret(_) | Block::Basic(..) => &[],
        }
    }

    /// To be called when the blocks are complete, and again when their accesses have changed.
    pub fn list_mentions(&mut self) {
        let mut reads = Vec::new();
        let mut definitions = Vec::new();
        let mut has_dereference = false;
        for (id, node) in self.nodes.enumerated() {
            let procedure = &self.procedures[node.scope];
            let own = |&variable: &VarId| (id, variable);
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
        let reads = Lists::new(self.nodes.len(), reads.iter().copied());
        let definitions = Lists::new(self.nodes.len(), definitions.iter().copied());
        self.mentions = Mentions { reads, definitions, has_dereference };
    }
}
