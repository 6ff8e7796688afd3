//! A weak topological order of the flow graph.
//!
//! For `1; while 2 do (while 3 do 4; 5); 6` it is `1 (2 (3 4) 5) 6`. Each pair of brackets is a *component*, and the
//! first block in it is its *head*. Every cycle passes the head of a component that contains the whole cycle.

use super::agenda::MAX_DENSE_SITES;
use crate::base::index::IndexVec;
use crate::context::Graph;
use crate::flow::NodeId;
use crate::flow::components::Components;

/// Calls in a row can nest components as deep as there are calls. Below this depth, a program with many calls takes
/// a procedure's entry for a head, which cuts the cycles through all calls of that procedure at once.
const FREE_DEPTH: usize = 8;

pub struct Hierarchy {
    pub order: Vec<NodeId>,
    /// Each block's place in `order`.
    pub position: IndexVec<NodeId, usize>,
    /// At the position of a head, where its component ends; elsewhere 0.
    pub end: Vec<usize>,
    /// For each position, the head of the component round it. A head counts as outside its own.
    pub parent: Vec<Option<usize>>,
}

impl Hierarchy {
    pub fn new(graph: &Graph) -> Self {
        let nodes = graph.program.nodes.len();
        let mut order = vec![NodeId::default(); nodes];
        let mut end = vec![0; nodes];
        let mut parent = vec![None; nodes];
        let mut finder = Components::new(&graph.dependents);
        let mut parts = vec![(None, 0, finder.within(graph.roots()))];
        while let Some((head, depth, components)) = parts.pop() {
            let prefers_entries = depth >= FREE_DEPTH && graph.program.sites.len() > MAX_DENSE_SITES;
            let mut at = head.map_or(0, |head| head + 1);
            for component in 0..components.keys() {
                let members = components.of(component);
                let entry = prefers_entries.then(|| members.clone().find(|&node| graph.is_entered_at(node))).flatten();
                let first = entry.unwrap_or(components.item(component, 0));
                (order[at], parent[at]) = (first, head);
                if finder.is_cyclic(&components, component) {
                    end[at] = at + members.len();
                    parts.push((Some(at), depth + 1, finder.within(members.clone().filter(|&node| node != first))));
                }
                at += members.len();
            }
        }
        let mut position = IndexVec::filled(0, nodes);
        for (at, &node) in order.iter().enumerate() {
            position[node] = at;
        }
        Self { order, position, end, parent }
    }

    pub fn is_head(&self, position: usize) -> bool {
        self.end[position] != 0
    }
}
