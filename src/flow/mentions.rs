//! What each statement evaluates, reads and defines.

use super::block::{Block, Expr, NodeId, VarId};
use super::statements::{Mentions, Pointers, Statements};
use crate::base::lists::Lists;

impl Statements {
    /// The expressions that a statement evaluates.
    #[inline]
    pub fn expressions(&self, node: NodeId) -> impl Iterator<Item = &Expr> {
        let (first, rest) = match self.block(node) {
            Block::Call(site) => (None, &self.sites[*site].arguments[..]),
            block => block.expressions(),
        };
        first.into_iter().chain(rest)
    }

    /// Visits the variables whose values the expression may read, through pointers too.
    pub fn each_read(&self, expr: &Expr, mut visit: impl FnMut(&VarId)) {
        expr.walk(&mut |part| {
            if let Expr::Var(variable) | Expr::Index(variable, _) = part {
                visit(variable);
            } else if let Expr::Deref(_, load) = part {
                self.pointees(*load).variables.iter().for_each(&mut visit);
            }
        });
    }

    /// The variables that a statement reads, each once.
    pub fn reads(&self, node: NodeId) -> Vec<VarId> {
        let mut read: Vec<VarId> = self.mentions.reads.of(node).collect();
        read.sort_unstable();
        read.dedup();
        read
    }

    /// The variables that a statement overwrites on every run. See also [`Statements::weak_targets`].
    #[inline]
    pub fn targets(&self, node: NodeId) -> &[VarId] {
        match self.block(node) {
            Block::Return(site) => &self.sites[*site].targets,
            Block::StoreThrough(..) => {
                self.access(node).filter(|access| access.is_certain).map_or(&[], |own| &own.writes)
            }
            Block::StoreIndex(..) => &[],
            block => block.written(),
        }
    }

    /// Takes what a pointer analysis has found, which changes what the statements read and define.
    pub fn set_pointers(&mut self, pointers: Pointers) {
        self.pointers = pointers;
        let mut reads = Vec::new();
        let mut definitions = Vec::new();
        let mut has_dereference = false;
        for node in self.nodes.ids() {
            let procedure = &self.procedures[self.scope(node)];
            let own = |&variable: &VarId| (node, variable);
            for expr in self.expressions(node) {
                has_dereference |= expr.contains(&|part| matches!(part, Expr::Deref(..)));
                self.each_read(expr, |variable| reads.push(own(variable)));
            }
            match self.block(node) {
                Block::StoreThrough(..) => has_dereference = true,
                Block::Exit => reads.extend(procedure.results.iter().map(own)),
                Block::Entry => definitions.extend(procedure.variables().map(|variable| (node, variable))),
                _ => {}
            }
            reads.extend(self.access(node).into_iter().flat_map(|access| &access.reads).map(own));
            definitions.extend(self.targets(node).iter().map(own));
        }
        let reads = Lists::new(self.nodes.len(), reads.iter().copied());
        let definitions = Lists::new(self.nodes.len(), definitions.iter().copied());
        self.mentions = Mentions { reads, definitions, has_dereference };
    }
}
