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
/// A value counts once for each so much of its weight, or large matrices would fill the memory.
const HEAVY: usize = 128;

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

/// A collection on its way. It goes on a slice at a time, so that a front end can listen in between.
pub struct Collector<A: Analysis + ?Sized> {
    activations: Vec<Activation<Value<A>>>,
    started: FxHashMap<(ProcId, Value<A>), usize>,
    seen: FxHashSet<(usize, NodeId, Value<A>)>,
    pending: VecDeque<(usize, NodeId, Value<A>)>,
    /// How many more values may be collected.
    room: usize,
    values: IndexVec<NodeId, [Value<A>; 2]>,
}

impl<A: Analysis + ?Sized> Collector<A> {
    pub fn new(system: &System<A>) -> Self {
        let nodes = system.graph.program.nodes.len();
        let mut collector = Self {
            activations: Vec::new(),
            started: FxHashMap::default(),
            seen: FxHashSet::default(),
            pending: VecDeque::new(),
            room: MAX_VALUES + 4 * nodes,
            values: ids(nodes).map(|node| [system.bottom_at(node).clone(), system.bottom_at(node).clone()]).collect(),
        };
        collector.start(system);
        collector
    }

    /// Goes on for about `budget` work. Returns whether the collection has ended.
    pub fn work(&mut self, system: &System<A>, mut budget: usize) -> bool {
        let analysis = &system.analysis;
        while budget > 0
            && let Some((activation, node, value)) = self.pending.pop_front()
        {
            let effect = system.transfer(node, &value);
            let [context, after] = &mut self.values[node];
            *context = analysis.lattice().join(context, &value);
            *after = analysis.lattice().join(after, &effect);
            budget = budget.saturating_sub(system.effort(analysis.weight(context) + analysis.weight(after)));
            if self.room > 0 && !system.is_unreachable(&effect) {
                self.go_on(system, activation, node, &effect);
            }
        }
        self.pending.is_empty()
    }

    pub fn finish(mut self, system: &System<A>) -> Mop<Value<A>> {
        self.work(system, usize::MAX);
        Mop { exact: self.room > 0, values: self.values }
    }

    fn activate(&mut self) -> usize {
        self.activations.push(Activation { callers: Vec::new(), results: Vec::new() });
        self.activations.len() - 1
    }

    /// Starts a path at each extremal label. Going backward, one that starts at a `stop` inside a procedure leaves
    /// through every call that is made, whether or not any path reaches that call's return.
    fn start(&mut self, system: &System<A>) {
        let analysis = &system.analysis;
        let graph = &system.graph;
        let mut activations = FxHashMap::from_iter([(MAIN, self.activate())]);
        let mut pending = vec![MAIN];
        while let Some(procedure) = pending.pop() {
            let activation = activations[&procedure];
            for node in graph.nodes_of(procedure) {
                if graph.is_extremal(node) {
                    self.reach(system, activation, node, analysis.extremal());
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

    fn reach(&mut self, system: &System<A>, activation: usize, node: NodeId, value: Value<A>) {
        // Repeats count too, so that matching many callers with many results cannot run long.
        self.room = self.room.saturating_sub(system.analysis.weight(&value).div_ceil(HEAVY));
        if !system.is_unreachable(&value) && self.seen.insert((activation, node, value.clone())) {
            self.pending.push_back((activation, node, value));
        }
    }

    fn go_on(&mut self, system: &System<A>, activation: usize, node: NodeId, effect: &Value<A>) {
        let analysis = &system.analysis;
        let graph = &system.graph;
        for arc in graph.outgoing.of(node).map(|arc| graph.arcs[arc]) {
            match arc.kind {
                ArcKind::Plain | ArcKind::Branch(_) => {
                    self.reach(system, activation, arc.to, system.along(arc, effect.clone(), |_| effect.clone()));
                }
                ArcKind::Enter(site) if graph.is_made(site) => {
                    let key = (graph.program.sites[site].callee, analysis.enter(site, effect));
                    let callee = self.started.get(&key).copied().unwrap_or_else(|| self.activate());
                    self.reach(system, callee, arc.to, key.1.clone());
                    self.started.insert(key, callee);
                    self.activations[callee].callers.push((activation, site, effect.clone()));
                    for result in self.activations[callee].results.clone() {
                        self.reach(system, activation, graph.after(site), analysis.leave(site, effect, &result));
                    }
                }
                ArcKind::Enter(_) => {}
                ArcKind::Leave(_) => {
                    self.activations[activation].results.push(effect.clone());
                    for (caller, site, before) in self.activations[activation].callers.clone() {
                        self.reach(system, caller, graph.after(site), analysis.leave(site, &before, effect));
                    }
                    return;
                }
            }
        }
    }
}
