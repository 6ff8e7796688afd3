//! The cycles of a graph, and nodes that cut them. Nothing here recurses, as a path may be 100,000 nodes long.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::components::Components;
use crate::base::index::{Idx, IndexVec};
use crate::base::lists::Lists;

/// For each node on a cycle that avoids the `cut` ones, the number of its strongly connected component.
fn cyclic_components<N: Idx>(successors: &Lists<N, N>, cut: &IndexVec<N, bool>) -> IndexVec<N, Option<usize>> {
    let mut finder = Components::new(successors);
    let components = finder.within(cut.ids().filter(|&node| !cut[node]));
    let mut component_of = cut.map(|_| None);
    for component in (0..components.keys()).filter(|&component| finder.is_cyclic(&components, component)) {
        for node in components.of(component) {
            component_of[node] = Some(component);
        }
    }
    component_of
}

/// Which nodes lie on a cycle that avoids the `cut` ones.
pub fn on_cycles<N: Idx>(successors: &Lists<N, N>, cut: &IndexVec<N, bool>) -> IndexVec<N, bool> {
    cyclic_components(successors, cut).map(Option::is_some)
}

/// Adds nodes to `cut` until every cycle has one. An edge that goes back in reverse postorder and still lies on an
/// uncut cycle gives its target. Every cycle has such an edge, whether or not the graph is reducible.
pub fn cut_cycles<N: Idx>(successors: &Lists<N, N>, roots: impl Iterator<Item = N>, cut: &mut IndexVec<N, bool>) {
    let component_of = cyclic_components(successors, cut);
    if component_of.iter().all(Option::is_none) {
        return;
    }
    let mut seen = cut.map(|_| false);
    for node in reverse_postorder(successors, roots) {
        seen[node] = true;
        for to in successors.of(node) {
            cut[to] |= seen[to] && component_of[to].is_some() && component_of[to] == component_of[node];
        }
    }
}

/// A shortest cycle through the first node that lies on one that avoids the `cut` nodes.
pub fn uncut_cycle<N: Idx>(successors: &Lists<N, N>, cut: &IndexVec<N, bool>) -> Option<Vec<N>> {
    let cyclic = on_cycles(successors, cut);
    let start = cyclic.ids().find(|&node| cyclic[node])?;
    let mut parents = FxHashMap::default();
    let mut queue = VecDeque::from([start]);
    while let Some(node) = queue.pop_front() {
        for to in successors.of(node).filter(|&to| cyclic[to]) {
            if to == start {
                let mut cycle: Vec<N> = std::iter::successors(Some(node), |at| parents.get(at).copied()).collect();
                cycle.reverse();
                return Some(cycle);
            }
            if let Entry::Vacant(parent) = parents.entry(to) {
                parent.insert(node);
                queue.push_back(to);
            }
        }
    }
    None
}

/// Reverse postorder from the roots in turn, with earlier successors first where the order is free.
pub fn reverse_postorder<N: Idx>(successors: &Lists<N, N>, roots: impl Iterator<Item = N>) -> Vec<N> {
    let mut seen = IndexVec::filled(false, successors.keys());
    let mut order = Vec::with_capacity(successors.keys());
    let mut path = Vec::new();
    for root in roots {
        if !std::mem::replace(&mut seen[root], true) {
            path.push((root, successors.of(root)));
        }
        while let Some((node, rest)) = path.last_mut() {
            match rest.next_back() {
                Some(to) if !std::mem::replace(&mut seen[to], true) => path.push((to, successors.of(to))),
                Some(_) => {}
                None => {
                    order.push(*node);
                    path.pop();
                }
            }
        }
    }
    order.reverse();
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cycle_is_left_uncut() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let nodes = rng.usize(1..12);
            let edges: Vec<_> = (0..rng.usize(..20)).map(|_| (rng.usize(..nodes), rng.usize(..nodes))).collect();
            let successors = Lists::new(nodes, edges.iter().copied());
            let given: IndexVec<usize, bool> = (0..nodes).map(|_| rng.u8(..6) == 0).collect();
            let mut cut = given.clone();
            let cyclic = on_cycles(&successors, &given);
            cut_cycles(&successors, 0..nodes, &mut cut);
            assert_eq!(uncut_cycle(&successors, &cut), None, "{edges:?}");
            assert!(cut.ids().all(|node| cut[node] == given[node] || cyclic[node]), "{edges:?}");
        }
    }
}
