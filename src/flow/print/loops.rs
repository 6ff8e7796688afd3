//! The dominators and natural loops of a procedure as it is printed.

use rustc_hash::FxHashMap;

use super::route::Route;
use crate::base::lists::Lists;
use crate::flow::block::ProcId;
use crate::flow::body::{StmtId, Target};
use crate::flow::cycles::reverse_postorder;

/// Far below the readers' limit on nesting.
pub const DEEPEST: usize = 120;

/// Where an edge leads when the procedure ends.
pub const END: usize = usize::MAX;

/// Nodes are numbered as in the text. After the statements come the heads that [`Loops::new`] adds.
#[derive(Default)]
pub struct Loops {
    /// An added head has the statement that it leads to.
    pub ids: Vec<StmtId>,
    /// For a test, the true one is first.
    pub successors: Vec<Vec<usize>>,
    /// The start, and then each statement that no earlier root reaches.
    pub roots: Vec<usize>,
    /// The index of each node's root.
    pub region: Vec<usize>,
    /// Reverse postorder, within each region.
    pub order: Vec<usize>,
    /// The predecessors that come earlier in `order`, in that order.
    pub earlier: Vec<Vec<usize>>,
    /// The others. A node that has some is the head of a loop.
    pub latches: Vec<Vec<usize>>,
    pub idom: Vec<Option<usize>>,
    /// The head of the innermost loop round each node, not counting its own.
    outer: Vec<Option<usize>>,
}

impl Loops {
    /// `None` if a loop has several entries, or if loops are nested too deeply.
    pub fn new(route: &Route<'_>, scope: ProcId) -> Option<Self> {
        let ids = route.statements[scope].clone();
        let nodes: FxHashMap<StmtId, usize> = ids.iter().copied().zip(0..).collect();
        let node = |to: &Target| to.statement().map_or(END, |id| nodes[&id]);
        let successors = ids.iter().map(|&id| route.targets(id).iter().map(node).collect()).collect();
        let [start] = &route.starts[scope][..] else { return None };
        Self::analysed(ids, successors, node(start))
    }

    /// In `repeat repeat S until a until b` two loops start at S. The outer one gets a head of its own.
    pub fn with_heads_apart(self, route: &Route<'_>) -> Option<Self> {
        let (mut ids, mut successors, mut start) = (self.ids.clone(), self.successors.clone(), self.roots[0]);
        for head in (0..self.ids.len()).filter(|&head| self.latches[head].len() > 1) {
            let is_until = |latch: usize| {
                let is_test = route.body[self.ids[latch]].is_loop_test && self.successors[latch].len() == 2;
                is_test && self.innermost(latch) == Some(head)
            };
            let mut latches = self.latches[head].clone();
            latches.sort_unstable();
            let mut outermost = head;
            for pair in latches.windows(2) {
                if is_until(pair[0]) || is_until(pair[1]) {
                    ids.push(self.ids[head]);
                    successors.push(vec![outermost]);
                    outermost = ids.len() - 1;
                }
                successors[pair[1]].iter_mut().filter(|to| **to == head).for_each(|to| *to = outermost);
            }
            for &from in &self.earlier[head] {
                successors[from].iter_mut().filter(|to| **to == head).for_each(|to| *to = outermost);
            }
            if start == head {
                start = outermost;
            }
        }
        if ids.len() == self.ids.len() { Some(self) } else { Self::analysed(ids, successors, start) }
    }

    fn analysed(ids: Vec<StmtId>, successors: Vec<Vec<usize>>, start: usize) -> Option<Self> {
        let count = ids.len();
        let mut loops = Self { ids, successors, region: vec![END; count], ..Self::default() };
        loops.find_regions(start);
        let mut edges = Vec::new();
        for from in 0..count {
            edges.extend(loops.within_region(from).map(|to| (from, to)));
        }
        edges.sort_unstable();
        let roots = loops.roots.iter().copied().filter(|&root| root != END);
        loops.order = reverse_postorder(&Lists::new(count, edges.iter().copied()), roots);
        let mut rank = vec![0; count];
        for (at, &node) in loops.order.iter().enumerate() {
            rank[node] = at;
        }
        let (mut earlier, mut latches) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for &from in &loops.order {
            for to in loops.within_region(from) {
                if rank[from] < rank[to] { earlier[to].push(from) } else { latches[to].push(from) }
            }
        }
        (loops.earlier, loops.latches) = (earlier, latches);
        loops.find_dominators(&rank);
        loops.find_loops(&rank)?;
        Some(loops)
    }

    fn find_regions(&mut self, start: usize) {
        for root in [start].into_iter().chain(0..self.ids.len()) {
            if root != END && self.region[root] != END {
                continue;
            }
            let mut pending = vec![root];
            while let Some(node) = pending.pop() {
                if node != END && self.region[node] == END {
                    self.region[node] = self.roots.len();
                    pending.extend(&self.successors[node]);
                }
            }
            self.roots.push(root);
        }
    }

    fn within_region(&self, from: usize) -> impl Iterator<Item = usize> {
        self.successors[from].iter().copied().filter(move |&to| to != END && self.region[to] == self.region[from])
    }

    /// One sweep is enough where the graph is reducible.
    fn find_dominators(&mut self, rank: &[usize]) {
        self.idom = vec![None; rank.len()];
        for &node in &self.order {
            let common = |mut a: usize, mut b: usize| {
                while a != b {
                    let later = if rank[a] > rank[b] { &mut a } else { &mut b };
                    let Some(parent) = self.idom[*later] else { break };
                    *later = parent;
                }
                a
            };
            self.idom[node] = self.earlier[node].iter().rev().copied().reduce(common);
        }
    }

    fn find_loops(&mut self, rank: &[usize]) -> Option<()> {
        self.outer = vec![None; rank.len()];
        let mut height = vec![0; rank.len()];
        for &head in self.order.iter().rev() {
            let mut pending = self.latches[head].clone();
            while let Some(mut node) = pending.pop() {
                while let Some(outer) = self.outer[node] {
                    node = outer;
                }
                if rank[node] < rank[head] || height[node] >= DEEPEST {
                    return None;
                } else if node != head {
                    self.outer[node] = Some(head);
                    height[head] = height[head].max(height[node] + 1);
                    pending.extend(&self.earlier[node]);
                }
            }
        }
        Some(())
    }

    pub fn is_head(&self, node: usize) -> bool {
        !self.latches[node].is_empty()
    }

    pub fn innermost(&self, node: usize) -> Option<usize> {
        if self.is_head(node) { Some(node) } else { self.outer[node] }
    }

    /// The heads of the loops that the node is in, from the inside out.
    pub fn around(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.innermost(node), |&head| self.outer[head])
    }

    pub fn contains(&self, head: usize, node: usize) -> bool {
        node != END && self.around(node).any(|own| own == head)
    }
}
