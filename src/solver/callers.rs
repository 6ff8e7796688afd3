//! The entry of a context that very many calls share. Joining all of them at each visit would take time in
//! proportion to the square of the calls, so their [`Joins`] are kept in the state.

use super::joins::Joins;
use super::turn::Turn;
use crate::analysis::{Analysis, Value};
use crate::context::{Constraint, ContextId, Unknown};
use crate::flow::SiteId;

/// Up to this many callers are quicker to join afresh.
pub const FEW_CALLERS: usize = 32;

impl<A: Analysis> Turn<'_, A> {
    /// Whether [`Turn::join_callers`] stands in for the inflows. A recorded step needs each of them.
    #[inline]
    pub fn has_many_callers(&self, Unknown { instance, node }: Unknown) -> bool {
        instance != ContextId::ROOT
            && self.state.table.instance(instance).callers.len() > FEW_CALLERS
            && self.graph.is_entered_at(node)
            && self.solver.system.analysis.has_exact_joins()
            && self.event.is_none()
            && self.state.guidance.effects.is_none()
    }

    /// The join of what all calls pass to an entry.
    pub fn join_callers(&mut self, entry: Unknown) -> Value<A> {
        let system = &self.solver.system;
        let table = &self.state.table;
        let mut joins = self.state.entries.get(&entry.instance).cloned().unwrap_or_else(|| {
            let mut joins = Joins::EMPTY;
            table.each_incoming(self.graph, entry, |constraint| joins.touch(constraint));
            joins
        });
        let inflow = |constraint: Constraint| {
            // Under the functional approach, the call may have moved on to another context.
            let is_linked = table.target(self.graph, constraint) == Some(entry);
            let value = if is_linked { self.inflow(constraint, &mut Vec::new()) } else { None };
            value.unwrap_or_else(|| system.bottom_at(entry.node).clone())
        };
        let joined = joins.total(self.lattice(), &inflow);
        self.state.entries.insert(entry.instance, joins);
        joined.unwrap_or_else(|| system.start(entry.node))
    }

    /// To be called when what leaves a block has changed.
    #[inline(always)]
    pub fn note_effect(&mut self, unknown: Unknown) {
        if let Some(site) = self.graph.site_at(unknown.node) {
            self.note_call(unknown.instance, site, self.state.table.callee(self.graph, unknown.instance, site));
        }
    }

    /// To be called when a call passes `callee` another value, or has started or stopped passing it one.
    pub fn note_call(&mut self, caller: ContextId, site: SiteId, callee: Option<ContextId>) {
        if let Some(callee) = callee
            && let Some(mut joins) = self.state.entries.get(&callee).cloned()
        {
            joins.touch(Constraint { instance: caller, arc: self.graph.entering(site) });
            self.state.entries.insert(callee, joins);
        }
    }
}
