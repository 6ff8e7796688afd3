//! The join over all valid paths, by collecting the distinct values that reach each label and joining only at the end.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::{Analysis, Value};
use crate::base::index::{IndexVec, ids};
use crate::context::{ArcKind, System};
use crate::domain::Lattice;
use crate::flow::{MAIN, NodeId, ProcId, SiteId};

/// The most (label, value) pairs that are collected, beyond a few for each label.
const MAX_VALUES: usize = 200_000;

pub struct Mop<V> {
    /// Whether the collection closed. If not, the values are the join over only some paths.
    pub exact: bool,
    /// The context and the effect value of each block.
    pub values: IndexVec<NodeId, [V; 2]>,
}

/// The paths through a procedure that start with one value, or at an extremal label: who waits for them, and how they end.
struct Activation<V> {
    callers: Vec<(usize, SiteId, V)>,
    results: Vec<V>,
}

struct Collector<'a, A: Analysis> {
    system: &'a System<A>,
    activations: Vec<Activation<Value<A>>>,
    started: FxHashMap<(ProcId, Value<A>), usize>,
    seen: FxHashSet<(usize, NodeId, Value<A>)>,
    pending: VecDeque<(usize, NodeId, Value<A>)>,
    budget: usize,
}

pub fn join_over_paths<A: Analysis>(system: &System<A>) -> Mop<Value<A>> {
    let (nodes, lattice) = (system.graph.program.nodes.len(), system.analysis.lattice());
    let mut values: IndexVec<NodeId, _> =
        ids(nodes).map(|node| [system.bottom_at(node).clone(), system.bottom_at(node).clone()]).collect();
    let (started, seen, pending) = (FxHashMap::default(), FxHashSet::default(), VecDeque::new());
    let mut collector =
        Collector { system, activations: Vec::new(), started, seen, pending, budget: MAX_VALUES + 4 * nodes };
    collector.start();
    while let Some((activation, node, value)) = collector.pending.pop_front() {
        let effect = system.transfer(node, &value);
        let [context, after] = &mut values[node];
        *context = lattice.join(context, &value);
        *after = lattice.join(after, &effect);
        if collector.budget > 0 && !system.is_unreachable(&effect) {
            collector.go_on(activation, node, &effect);
        }
    }
    Mop { exact: collector.budget > 0, values }
}

impl<A: Analysis> Collector<'_, A> {
    fn activate(&mut self) -> usize {
        self.activations.push(Activation { callers: Vec::new(), results: Vec::new() });
        self.activations.len() - 1
    }

    /// Starts a path at each extremal label. Going backward, one that starts at a `stop` inside a procedure leaves
    /// through every call that is made, whether or not any path reaches that call's return.
    fn start(&mut self) {
        let (analysis, graph) = (&self.system.analysis, &self.system.graph);
        let mut activations = FxHashMap::from_iter([(MAIN, self.activate())]);
        let mut pending = vec![MAIN];
        while let Some(procedure) = pending.pop() {
            let activation = activations[&procedure];
            for node in graph.nodes_of(procedure) {
                if graph.is_extremal(node) {
                    self.reach(activation, node, analysis.extremal());
                }
                let Some(site) = graph.site_at(node).filter(|&site| graph.is_made(site)) else { continue };
                let called = graph.program.sites[site].callee;
                let callee = *activations.entry(called).or_insert_with(|| {
                    pending.push(called);
                    self.activate()
                });
                self.activations[callee].callers.push((activation, site, analysis.extremal()));
            }
        }
    }

    fn reach(&mut self, activation: usize, node: NodeId, value: Value<A>) {
        // Repeats count too, so that matching many callers with many results cannot run long.
        self.budget = self.budget.saturating_sub(1);
        if !self.system.is_unreachable(&value) && self.seen.insert((activation, node, value.clone())) {
            self.pending.push_back((activation, node, value));
        }
    }

    fn go_on(&mut self, activation: usize, node: NodeId, effect: &Value<A>) {
        let (analysis, graph) = (&self.system.analysis, &self.system.graph);
        for arc in graph.outgoing.of(node).map(|arc| graph.arcs[arc]) {
            match arc.kind {
                ArcKind::Plain | ArcKind::Branch(_) => {
                    self.reach(activation, arc.to, self.system.along(arc, effect.clone(), |_| effect.clone()));
                }
                ArcKind::Enter(site) if graph.is_made(site) => {
                    let key = (graph.program.sites[site].callee, analysis.enter(site, effect));
                    let callee = self.started.get(&key).copied().unwrap_or_else(|| self.activate());
                    self.reach(callee, arc.to, key.1.clone());
                    self.started.insert(key, callee);
                    self.activations[callee].callers.push((activation, site, effect.clone()));
                    for result in self.activations[callee].results.clone() {
                        self.reach(activation, graph.after(site), analysis.leave(site, effect, &result));
                    }
                }
                ArcKind::Enter(_) => {}
                ArcKind::Leave(_) => {
                    self.activations[activation].results.push(effect.clone());
                    for (caller, site, before) in self.activations[activation].callers.clone() {
                        self.reach(caller, graph.after(site), analysis.leave(site, &before, effect));
                    }
                    return;
                }
            }
        }
    }
}
