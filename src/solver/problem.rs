//! A system of constraints with the strategy that solves it, and what can be read from a state.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::progress::{Phase, Work};
use super::queue::Order;
use super::state::{State, Stored};
use super::wto::hierarchy::Hierarchy;
use crate::analysis::{Analysis, Value};
use crate::base::index::IndexVec;
use crate::base::lists::Lists;
use crate::context::{ContextId, System, Unknown};
use crate::flow::ProcId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    Worklist,
    RoundRobin,
    Kleene,
    Wto,
    Nodes,
}

impl Strategy {
    /// Whether it has a worklist, whose order the user may choose.
    pub fn has_worklist(self) -> bool {
        matches!(self, Self::Worklist | Self::Nodes)
    }

    /// Whether what leaves a node is ⊥ until the node's first turn, as in the compiler books.
    #[inline(always)]
    pub fn stores_effects(self) -> bool {
        matches!(self, Self::RoundRobin | Self::Nodes)
    }
}

pub struct Solver<A: Analysis> {
    pub system: System<A>,
    pub strategy: Strategy,
    hierarchy: OnceCell<Hierarchy>,
    /// Saves an allocation at every pop.
    pub(super) scratch: Cell<Vec<usize>>,
}

impl<A: Analysis> Solver<A> {
    pub fn new(system: System<A>, strategy: Strategy) -> Self {
        Self { system, strategy, hierarchy: OnceCell::new(), scratch: Cell::default() }
    }

    #[inline]
    pub(super) fn hierarchy(&self) -> &Hierarchy {
        self.hierarchy.get_or_init(|| Hierarchy::new(&self.system.graph))
    }

    #[inline]
    pub fn cell<'a>(&self, state: &'a State<Value<A>>, unknown: Unknown) -> &'a Stored<Value<A>> {
        &state.cells[state.table.cell(&self.system.graph, unknown)]
    }

    /// f_ℓ(A[ℓ]), or ⊥ if the strategy has not stored it yet.
    #[inline(always)]
    pub fn effect(&self, state: &State<Value<A>>, unknown: Unknown) -> Value<A> {
        if state.guidance.effects.is_some()
            && let Some(written) = state.guidance.effect(unknown)
        {
            return written;
        }
        let cell = self.cell(state, unknown);
        if self.strategy.stores_effects() && !cell.visited {
            return self.system.bottom_at(unknown.node).clone();
        }
        self.system.transfer(unknown.node, &cell.value)
    }

    /// To be called for each value that goes into A.
    #[inline(always)]
    pub(super) fn weigh(&self, state: &mut State<Value<A>>, value: &Value<A>) {
        let weight = self.system.analysis.weight(value);
        if weight > 1 {
            state.heaviest = state.heaviest.max(weight);
        }
        if let Some(refusal) = self.system.analysis.refusal(value) {
            state.fault.get_or_insert(Rc::new(refusal));
        }
    }

    /// An instance's unknowns in source order.
    pub fn unknowns(&self, state: &State<Value<A>>, instance: ContextId) -> impl Iterator<Item = Unknown> + use<'_, A> {
        self.system.graph.nodes_of(state.table.instance(instance).procedure).map(move |node| Unknown { instance, node })
    }

    /// Whether W holds edges now, and not labels.
    #[inline]
    pub fn holds_edges(&self, state: &State<Value<A>>) -> bool {
        self.strategy == Strategy::Worklist && state.phase != Phase::Narrowing
    }

    /// The queue takes its highest key first. Under `--order source` this turns the number of a cell or constraint
    /// into such a key, or with `back`, the key into the number. Under any other order the two are the same.
    #[inline]
    pub(super) fn translate(&self, state: &State<Value<A>>, key: usize, back: bool) -> usize {
        if state.queue.order() != Order::Source {
            key
        } else if self.holds_edges(state) {
            state.table.number_in_source_order(&self.system.graph, key, back)
        } else {
            state.table.cell_in_source_order(&self.system.graph, key, back)
        }
    }

    /// What a key of the queue stands for.
    #[inline]
    pub(super) fn work(&self, state: &State<Value<A>>, key: usize) -> Work {
        let number = self.translate(state, key, true);
        if self.holds_edges(state) {
            Work::Edge(state.table.constraint(&self.system.graph, number))
        } else {
            Work::Label(state.table.unknown(&self.system.graph, number))
        }
    }

    /// The instances that are [in use](Self::in_use), by procedure.
    pub fn used_by_procedure(&self, state: &State<Value<A>>) -> Lists<ProcId, ContextId> {
        let used = self.in_use(state);
        let instances = used.ids().filter(|&instance| used[instance]);
        let procedures = self.system.graph.program.procedures.len();
        Lists::new(procedures, instances.map(|instance| (state.table.instance(instance).procedure, instance)))
    }

    /// Which instances a chain of calls from the main program leads to now. Under the functional approach a call
    /// moves on when its value grows, and narrowing may find that a call is never made.
    pub fn in_use(&self, state: &State<Value<A>>) -> IndexVec<ContextId, bool> {
        let graph = &self.system.graph;
        let mut used = IndexVec::filled(false, state.table.instances());
        let mut pending = vec![ContextId::ROOT];
        while let Some(instance) = pending.pop() {
            if std::mem::replace(&mut used[instance], true) {
                continue;
            }
            let procedure = state.table.instance(instance).procedure;
            for slot in 0..graph.site_slots.count(procedure) {
                let site = graph.site_slots.member(procedure, slot);
                let call = self.cell(state, Unknown { instance, node: graph.before(site) });
                if !self.system.is_unreachable(&call.value) {
                    pending.extend(state.table.callee(graph, instance, site));
                }
            }
        }
        used
    }
}
