//! A weak topological order of the flow graph.
//!
//! For `1; while 2 do (while 3 do 4; 5); 6` it is `1 (2 (3 4) 5) 6`. Each pair of brackets is a *component*, and the
//! first block in it is its *head*. Every cycle passes the head of a component that contains the whole cycle.

use crate::base::index::IndexVec;
use crate::context::Graph;
use crate::flow::NodeId;
use crate::flow::components::Components;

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
        let (mut order, mut end, mut parent) = (vec![NodeId::default(); nodes], vec![0; nodes], vec![None; nodes]);
        let mut finder = Components::new(&graph.dependents);
        let mut parts = vec![(None, finder.within(graph.roots()))];
        while let Some((head, components)) = parts.pop() {
            let mut at = head.map_or(0, |head| head + 1);
            for component in 0..components.keys() {
                let members = components.of(component);
                (order[at], parent[at]) = (components.item(component, 0), head);
                if finder.is_cyclic(&components, component) {
                    end[at] = at + members.len();
                    parts.push((Some(at), finder.within(members.clone().skip(1))));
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
