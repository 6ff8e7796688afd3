//! What a call may do to its caller, whichever path it takes.

use std::collections::BTreeSet;

use super::block::{Block, MAIN, ProcId, VarId};
use super::statements::Statements;

/// The effects of a procedure and of all that it calls.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub assigned: BTreeSet<VarId>,
    pub stores: bool,
    /// Whether it may write an allocated cell, or a variable of another activation.
    pub writes_elsewhere: bool,
    pub stops: bool,
}

impl Statements {
    /// The procedure and those it calls, directly or not.
    pub fn called_from(&self, procedure: ProcId) -> Vec<ProcId> {
        let mut found = vec![procedure];
        let mut seen = BTreeSet::from([procedure]);
        let mut next = 0;
        while let Some(&caller) = found.get(next) {
            for &node in &self.procedures[caller].nodes {
                if let Block::Call(site) = *self.block(node)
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
        let called: BTreeSet<ProcId> = self.called_from(MAIN).into_iter().collect();
        self.procedures.ids().filter(|procedure| !called.contains(procedure)).collect()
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
            effects.stops |= matches!(self.block(node), Block::Stop);
        }
        effects
    }
}
