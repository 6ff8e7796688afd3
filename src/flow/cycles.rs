//! Cycles of a graph whose nodes are numbers. Nothing here recurses, as a path may be 100,000 nodes long.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

/// Lists for the keys `0..n`, stored end to end.
#[derive(Clone, Debug, Default)]
pub struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    /// Groups (key, item) pairs by key, keeping their order.
    pub fn new(keys: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        if keys == 1 {
            let items: Vec<u32> = pairs.map(|(_, item)| item as u32).collect();
            return Self { starts: vec![0, items.len() as u32], items };
        }
        let mut starts = vec![0_u32; keys + 2];
        pairs.clone().for_each(|(key, _)| starts[key + 2] += 1);
        starts.iter_mut().fold(0, |sum, start| {
            *start += sum;
            *start
        });
        let mut items = vec![0; starts[keys + 1] as usize];
        pairs.for_each(|(key, item)| {
            items[starts[key + 1] as usize] = item as u32;
            starts[key + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    /// The items of all keys in turn.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = usize> + use<'_> {
        self.items.iter().map(|&item| item as usize)
    }

    #[inline]
    pub fn item(&self, key: usize, index: usize) -> usize {
        self.items[self.starts[key] as usize + index] as usize
    }

    pub fn keys(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    fn slice(&self, key: usize) -> &[u32] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }

    #[inline]
    pub fn of(&self, key: usize) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + Clone + use<'_> {
        self.slice(key).iter().map(|&item| item as usize)
    }
}

/// Tarjan's algorithm, which can be run again on a part of the graph.
pub struct Components<'g> {
    successors: &'g Lists,
    /// Depth-first numbers; `DONE` outside the part and once a node's component is known.
    number: Vec<u32>,
    low: Vec<u32>,
}

const NEW: u32 = 0;
const DONE: u32 = u32::MAX;

impl<'g> Components<'g> {
    pub fn new(successors: &'g Lists) -> Self {
        Self { successors, number: vec![DONE; successors.keys()], low: vec![0; successors.keys()] }
    }

    /// The strongly connected components of `part`, in topological order, each starting with the node first reached.
    /// The search starts at the first of `part`, and earlier successors come earlier where the order is free.
    pub fn within(&mut self, part: impl Iterator<Item = usize> + Clone) -> Lists {
        part.clone().for_each(|node| self.number[node] = NEW);
        let (mut path, mut open, mut clock) = (Vec::new(), Vec::new(), 0);
        let (mut members, mut sizes) = (Vec::new(), Vec::new());
        for root in part {
            let mut next = Some(root).filter(|&root| self.number[root] == NEW);
            while next.is_some() || !path.is_empty() {
                if let Some(node) = next.take() {
                    clock += 1;
                    (self.number[node], self.low[node]) = (clock, clock);
                    path.push((node, self.successors.of(node), open.len()));
                    open.push(node as u32);
                }
                let Some((node, successors, first_open)) = path.last_mut() else { break };
                let (node, first_open) = (*node, *first_open);
                match successors.next_back() {
                    Some(to) if self.number[to] == NEW => next = Some(to),
                    Some(to) => self.low[node] = self.low[node].min(self.number[to]),
                    None => {
                        path.pop();
                        if self.low[node] == self.number[node] {
                            open[first_open..].iter().for_each(|&member| self.number[member as usize] = DONE);
                            sizes.push((open.len() - first_open) as u32);
                            members.extend(open.drain(first_open..).rev());
                        } else if let Some((parent, ..)) = path.last() {
                            self.low[*parent] = self.low[*parent].min(self.low[node]);
                        }
                    }
                }
            }
        }
        members.reverse();
        let ends = sizes.iter().rev().scan(0, |end, size| {
            *end += size;
            Some(*end)
        });
        Lists { starts: std::iter::once(0).chain(ends).collect(), items: members }
    }

    pub fn is_cyclic(&self, components: &Lists, component: usize) -> bool {
        match *components.slice(component) {
            [only] => self.successors.slice(only as usize).contains(&only),
            _ => true,
        }
    }
}

/// Which nodes lie on a cycle that avoids the `cut` ones.
pub fn on_cycles(successors: &Lists, cut: &[bool]) -> Vec<bool> {
    let mut finder = Components::new(successors);
    let components = finder.within((0..cut.len()).filter(|&node| !cut[node]));
    let mut cyclic = vec![false; cut.len()];
    for component in (0..components.keys()).filter(|&component| finder.is_cyclic(&components, component)) {
        components.of(component).for_each(|node| cyclic[node] = true);
    }
    cyclic
}

/// A shortest cycle through the first node that lies on one that avoids the `cut` nodes.
pub fn uncut_cycle(successors: &Lists, cut: &[bool]) -> Option<Vec<usize>> {
    let cyclic = on_cycles(successors, cut);
    let start = cyclic.iter().position(|&on| on)?;
    let (mut parents, mut queue) = (FxHashMap::default(), VecDeque::from([start]));
    while let Some(node) = queue.pop_front() {
        for to in successors.of(node).filter(|&to| cyclic[to]) {
            if to == start {
                let mut cycle: Vec<usize> = std::iter::successors(Some(node), |at| parents.get(at).copied()).collect();
                cycle.reverse();
                return Some(cycle);
            }
            parents.entry(to).or_insert_with(|| {
                queue.push_back(to);
                node
            });
        }
    }
    None
}

/// Reverse postorder from the roots in turn, with earlier successors first where the order is free.
pub fn reverse_postorder(successors: &Lists, roots: impl Iterator<Item = usize>) -> Vec<usize> {
    let (mut seen, mut order, mut path) =
        (vec![false; successors.keys()], Vec::with_capacity(successors.keys()), Vec::new());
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
