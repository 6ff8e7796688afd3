//! What a call may do to its caller, whichever path it takes.

use std::collections::BTreeSet;

use super::{Block, EdgeKind, MAIN, NodeId, ProcId, Procedure, Program, VarId};
use crate::base::index::IndexVec;
use crate::base::lists::Lists;

/// The effects of a procedure and of all that it calls.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub assigned: BTreeSet<VarId>,
    pub stores: bool,
    /// Whether it may write an allocated cell, or a variable of another activation.
    pub writes_elsewhere: bool,
    pub stops: bool,
}

impl Program {
    /// The procedure and those it calls, directly or not.
    pub fn called_from(&self, procedure: ProcId) -> Vec<ProcId> {
        let mut found = vec![procedure];
        let mut seen = BTreeSet::from([procedure]);
        let mut next = 0;
        while let Some(&caller) = found.get(next) {
            for &node in &self.procedures[caller].nodes {
                if let Block::Call(site) = self.nodes[node].block
                    && seen.insert(self.sites[site].callee)
                {
                    found.push(self.sites[site].callee);
                }
            }
            next += 1;
        }
        found
    }

    /// The procedures that no chain of calls from the main program leads to.
    pub fn uncalled(&self) -> Vec<ProcId> {
        let called: BTreeSet<ProcId> = self.statements().called_from(MAIN).into_iter().collect();
        self.procedures.ids().filter(|procedure| !called.contains(procedure)).collect()
    }

    /// The blocks from which no path leads to the end of the program or of their procedure, by label.
    pub fn without_exit(&self) -> Vec<NodeId> {
        let successors = self.local_successors();
        let backward: Vec<_> =
            self.nodes.ids().flat_map(|from| successors.of(from).map(move |to| (to, from))).collect();
        let predecessors = Lists::new(self.nodes.len(), backward.iter().copied());
        let mut pending: Vec<NodeId> = self.finals.iter().map(|&(node, _)| node).collect();
        pending.extend(self.procedures.iter().skip(1).map(Procedure::exit));
        let mut has_exit = self.nodes.map(|_| false);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut has_exit[node], true) {
                pending.extend(predecessors.of(node));
            }
        }
        self.by_label.iter().copied().filter(|&node| !has_exit[node]).collect()
    }

    pub fn effects(&self, procedure: ProcId) -> Effects {
        let mut effects = Effects::default();
        for &node in self.called_from(procedure).iter().flat_map(|&called| &self.procedures[called].nodes) {
            effects.assigned.extend(
                self.targets(node)
                    .iter()
                    .chain(self.weak_targets(node))
                    .filter(|&&target| self.variables[target].scope == MAIN),
            );
            effects.stores |= self.writes_memory(node);
            effects.writes_elsewhere |= self.writes_elsewhere(node);
            effects.stops |= matches!(self.nodes[node].block, Block::Stop);
        }
        effects
    }

    /// Which blocks some path from the start reaches, with calls and returns matched.
    pub fn reachable(&self) -> IndexVec<NodeId, bool> {
        let mut reached = self.nodes.map(|_| false);
        let mut pending: Vec<NodeId> = vec![self.init];
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut reached[node], true) {
                continue;
            }
            for edge in self.edges_from(node) {
                match edge.kind {
                    EdgeKind::Return(site) if !reached[self.sites[site].call] => continue,
                    EdgeKind::Call(site) if reached[self.procedures[self.sites[site].callee].exit()] => {
                        pending.push(self.sites[site].back);
                    }
                    EdgeKind::Plain | EdgeKind::Branch(_) | EdgeKind::Call(_) | EdgeKind::Return(_) => {}
                }
                pending.push(edge.to);
            }
        }
        reached
    }
}
