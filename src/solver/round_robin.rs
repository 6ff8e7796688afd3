//! Round-robin iteration: recompute each label in source order from the newest values, until a round changes nothing.

use super::progress::Sweep;
use super::turn::Turn;
use super::{Solver, State, Work};
use crate::analysis::{Analysis, Value};
use crate::base::index::Idx;
use crate::context::{ContextId, Unknown};

impl<A: Analysis> Turn<'_, A> {
    pub fn sweep(&mut self) {
        let Sweep { instance, index, .. } = self.state.sweep;
        let procedure = self.state.table.instance(instance).procedure;
        let Some(node) = self.graph.nth(procedure, index) else { return self.end_phase() };
        let unknown = Unknown { instance, node };
        self.record(|event| event.work = Some(Work::Label(unknown)));
        let arrival = self.recompute(unknown);
        let mut changed = self.update(&arrival);
        // The stored effect value leaves ⊥ at the first turn, even if the context value does not.
        changed |= self.first_visit(unknown)
            && self.solver.effect(self.state, unknown) != *self.solver.system.bottom(procedure);
        changed |= self.follow_call(unknown).is_some();

        let cursor = &mut self.state.sweep;
        cursor.changed |= changed;
        (cursor.instance, cursor.index) = match self.graph.nth(procedure, index + 1) {
            Some(_) => (instance, index + 1),
            None => (ContextId::new(instance.next().index() % self.state.table.instances()), 0),
        };
        if (cursor.instance, cursor.index) == (ContextId::ROOT, 0) {
            let changed = std::mem::take(&mut cursor.changed);
            self.end_round(changed);
        }
    }
}

impl<A: Analysis> Solver<A> {
    pub(super) fn rest_of_round(&self, state: &State<Value<A>>, most: usize) -> (Vec<Work>, usize) {
        let graph = &self.system.graph;
        let instances = state.table.ids().skip(state.sweep.instance.index());
        let all: usize =
            instances.clone().map(|instance| graph.node_slots.count(state.table.instance(instance).procedure)).sum();
        let rest = instances.flat_map(|instance| self.unknowns(state, instance)).skip(state.sweep.index);
        (rest.take(most).map(Work::Label).collect(), all - state.sweep.index)
    }
}
