//! Checks a result against every constraint, without trusting how it was found.

use super::{Solver, State};
use crate::analysis::{Analysis, Value};
use crate::context::{ArcKind, Constraint, ContextId, Unknown};
use crate::domain::Lattice;

impl<A: Analysis> Solver<A> {
    /// The first unknown that has kept something which no longer flows to it. Calls are left out, since there a
    /// context's earlier callers count too.
    pub fn first_above(&self, state: &State<Value<A>>) -> Option<Unknown> {
        let system = &self.system;
        let table = &state.table;
        if !system.graph.program.sites.is_empty() {
            return None;
        }
        self.unknowns(state, ContextId::ROOT).find(|&unknown| {
            let right = system.right_side(table, unknown, |source| self.effect(state, source));
            !system.analysis.lattice().leq(&self.cell(state, unknown).value, &right)
        })
    }

    /// How many constraints the array satisfies, or the first unknown that is too small.
    pub fn verify(&self, state: &State<Value<A>>) -> Result<usize, Unknown> {
        let system = &self.system;
        let table = &state.table;
        let graph = &system.graph;
        let lattice = system.analysis.lattice();
        let value = |unknown: Unknown| &self.cell(state, unknown).value;
        let effect = |unknown: Unknown| system.transfer(unknown.node, value(unknown));
        let mut checked = 0;
        let mut require = |least: &Value<A>, unknown: Unknown| {
            checked += 1;
            if lattice.leq(least, value(unknown)) { Ok(()) } else { Err(unknown) }
        };
        for (instance, _) in self.in_use(state).enumerated().filter(|&(_, &used)| used) {
            for unknown in self.unknowns(state, instance).filter(|unknown| graph.is_extremal(unknown.node)) {
                require(&system.analysis.extremal(), unknown)?;
            }
            let is_dropped = |site| system.policy.after_call(&table.instance(instance).context, site).is_none();
            for arc in graph.owned.of(table.instance(instance).procedure) {
                let constraint = Constraint { instance, arc };
                let call = Unknown { instance, node: graph.arcs[arc].from };
                match (table.target(graph, constraint), system.inflow(table, constraint, effect), graph.arcs[arc].kind)
                {
                    (Some(target), Some(inflow), _) => require(&inflow, target)?,
                    // A call that is made must lead somewhere, unless the policy drops it.
                    (None, _, ArcKind::Enter(site))
                        if graph.is_made(site) && !system.is_unreachable(&effect(call)) && !is_dropped(site) =>
                    {
                        return Err(call);
                    }
                    _ => {}
                }
            }
        }
        Ok(checked)
    }
}
