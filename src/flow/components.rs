//! Strongly connected components, by Tarjan's algorithm. It does not recurse, as a path may be 100,000 nodes long.

use crate::base::index::{Idx, IndexVec};
use crate::base::lists::Lists;

/// A search that can be run again on a part of the graph.
pub struct Components<'g, N> {
    successors: &'g Lists<N, N>,
    /// Depth-first numbers; `DONE` outside the part and once a node's component is known.
    number: IndexVec<N, u32>,
    /// The lowest number that each node is known to reach.
    low: IndexVec<N, u32>,
}

const NEW: u32 = 0;
const DONE: u32 = u32::MAX;

impl<'g, N: Idx> Components<'g, N> {
    pub fn new(successors: &'g Lists<N, N>) -> Self {
        let nodes = successors.keys();
        Self { successors, number: IndexVec::filled(DONE, nodes), low: IndexVec::filled(0, nodes) }
    }

    /// The components of `part`, in topological order, each starting with the node first reached.
    /// The search starts at the first of `part`, and earlier successors come earlier where the order is free.
    pub fn within(&mut self, part: impl Iterator<Item = N> + Clone) -> Lists<usize, N> {
        for node in part.clone() {
            self.number[node] = NEW;
        }
        let mut path = Vec::new();
        let mut open = Vec::new();
        let mut clock = 0;
        let mut members = Vec::new();
        let mut sizes = Vec::new();
        for root in part {
            let mut next = (self.number[root] == NEW).then_some(root);
            while next.is_some() || !path.is_empty() {
                if let Some(node) = next.take() {
                    clock += 1;
                    self.number[node] = clock;
                    self.low[node] = clock;
                    path.push((node, self.successors.of(node), open.len()));
                    open.push(node);
                }
                let Some((node, successors, first_open)) = path.last_mut() else { break };
                let node = *node;
                let first_open = *first_open;
                match successors.next_back() {
                    Some(to) if self.number[to] == NEW => next = Some(to),
                    Some(to) => self.low[node] = self.low[node].min(self.number[to]),
                    None => {
                        path.pop();
                        if self.low[node] == self.number[node] {
                            for &member in &open[first_open..] {
                                self.number[member] = DONE;
                            }
                            sizes.push(open.len() - first_open);
                            members.extend(open.drain(first_open..).rev());
                        } else if let Some((parent, ..)) = path.last() {
                            self.low[*parent] = self.low[*parent].min(self.low[node]);
                        }
                    }
                }
            }
        }
        Lists::from_runs(members.into_iter().rev(), sizes.into_iter().rev())
    }

    pub fn is_cyclic(&self, components: &Lists<usize, N>, component: usize) -> bool {
        let first = components.item(component, 0);
        components.of(component).len() > 1 || self.successors.of(first).any(|to| to == first)
    }
}
