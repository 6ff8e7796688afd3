//! The array, and the join over all paths, as tables.

use std::borrow::Cow;
use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::LatticeEngine;
use crate::analysis::{Presented, Value};
use crate::base::lists::Lists;
use crate::context::Unknown;
use crate::domain::Lattice;
use crate::domain::shown::Shown;
use crate::engine::data::{Cell, ContextId, Side};
use crate::engine::{Engine, Table, When};
use crate::flow::{NodeId, ProcId};
use crate::solver::State;
use crate::solver::mop::Mop;

pub struct Array<'a, A: Presented> {
    engine: &'a LatticeEngine<A>,
    state: Cow<'a, State<Value<A>>>,
    /// The old values of the cells that the current step changed.
    undone: FxHashMap<Unknown, &'a Value<A>>,
    /// The instances in use, by procedure.
    instances: OnceCell<Lists<ProcId, ContextId>>,
}

impl<'a, A: Presented> Array<'a, A> {
    pub fn new(engine: &'a LatticeEngine<A>, when: When) -> Self {
        let timeline = &engine.timeline;
        let state = match when {
            When::Now | When::Before => Cow::Borrowed(timeline.state()),
            When::At(step) => Cow::Owned(timeline.state_at(step)),
            When::Near(step) => Cow::Borrowed(timeline.sample(step)),
        };
        let event = matches!(when, When::Before).then(|| timeline.event()).flatten();
        let undone =
            event.iter().flat_map(|event| &event.updates).map(|update| (update.unknown, &update.old)).collect();
        Self { engine, state, undone, instances: OnceCell::new() }
    }

    pub fn element(&self, cell: Cell, side: Side) -> Value<A> {
        let (solver, node) = (self.engine.solver(), cell.node);
        let exists = |&instance: &ContextId| {
            instance < self.state.table.instances()
                && self.state.table.instance(instance).procedure == self.engine.scope(node)
        };
        let instances =
            cell.context.map_or_else(|| self.contexts_of(node), |only| Vec::from_iter(Some(only).filter(exists)));
        let value = |unknown: Unknown| match (self.undone.get(&unknown), side == Side::context(self.engine.direction()))
        {
            (Some(&old), true) => old.clone(),
            (Some(old), false) => solver.system.analysis.transfer(node, old),
            (None, true) => solver.cell(&self.state, unknown).value.clone(),
            (None, false) => solver.effect(&self.state, unknown),
        };
        let values = instances.into_iter().map(|instance| value(Unknown { instance, node }));
        values
            .reduce(|a, b| solver.system.analysis.lattice().join(&a, &b))
            .unwrap_or_else(|| solver.system.bottom_at(node).clone())
    }
}

impl<A: Presented> Table for Array<'_, A> {
    fn value(&self, cell: Cell, side: Side) -> Shown {
        self.engine.show(cell.node, &self.element(cell, side))
    }

    fn contexts_of(&self, node: NodeId) -> Vec<ContextId> {
        let group = || {
            let used = self.engine.solver().in_use(&self.state);
            let instances = (0..used.len()).filter(|&instance| used[instance]);
            Lists::new(
                self.engine.program().procedures.len(),
                instances.map(|instance| (self.state.table.instance(instance).procedure, instance)),
            )
        };
        self.instances.get_or_init(group).of(self.engine.scope(node)).collect()
    }
}

pub struct Paths<'a, A: Presented> {
    pub engine: &'a LatticeEngine<A>,
    pub mop: &'a Mop<Value<A>>,
}

impl<A: Presented> Table for Paths<'_, A> {
    fn value(&self, cell: Cell, side: Side) -> Shown {
        self.engine
            .show(cell.node, &self.mop.values[cell.node][usize::from(side != Side::context(self.engine.direction()))])
    }

    fn contexts_of(&self, _: NodeId) -> Vec<ContextId> {
        Vec::new()
    }
}
