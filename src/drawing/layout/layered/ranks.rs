//! Gives each vertex a rank, a position in it, and a column.

use super::{Graph, Metrics};
use crate::base::sort::StableSort;

/// Columns that are left for lanes when ranks are pushed together to fit the page.
const LANE_ROOM: i64 = 10;

impl Graph {
    /// Depth first from `start`, then from what that did not reach. Also returns how many vertices `start` reaches.
    fn postorder(&self, start: usize) -> (Vec<usize>, usize) {
        let mut order = Vec::new();
        let mut seen = vec![false; self.vertices.len()];
        let mut reached = 0;
        for root in [start].into_iter().chain(0..self.vertices.len()) {
            if std::mem::replace(&mut seen[root], true) {
                continue;
            }
            let mut stack = vec![(root, self.vertices[root].outgoing.iter())];
            while let Some((vertex, links)) = stack.last_mut() {
                if let Some(&link) = links.next() {
                    let to = self.links[link].to;
                    if !std::mem::replace(&mut seen[to], true) {
                        stack.push((to, self.vertices[to].outgoing.iter()));
                    }
                } else {
                    order.push(*vertex);
                    stack.pop();
                }
            }
            if root == start {
                reached = order.len();
            }
        }
        (order, reached)
    }

    /// A rank is the length of the longest path to the vertex, without the edges that close a cycle in the search.
    pub fn assign_ranks(&mut self, start: usize) {
        let (order, reached) = self.postorder(start);
        let mut finished = vec![0; order.len()];
        for (time, &vertex) in order.iter().enumerate() {
            finished[vertex] = time;
        }
        let below = |from: usize| {
            let targets = self.vertices[from].outgoing.iter().map(|&link| self.links[link].to);
            let finished = &finished;
            targets.filter(move |&to| finished[to] < finished[from] && to != start)
        };
        let mut ranks = vec![0; order.len()];
        for &from in order.iter().rev() {
            for to in below(from) {
                ranks[to] = ranks[to].max(ranks[from] + 1);
            }
        }
        // An unreachable part sinks to just above where it joins the rest.
        for &from in &order[reached..] {
            if let Some(highest) = below(from).map(|to| ranks[to]).min() {
                ranks[from] = highest - 1;
            }
        }
        let mut used = ranks.clone();
        used.sort_unstable();
        used.dedup();
        self.ranks = vec![Vec::new(); used.len()];
        for (index, vertex) in self.vertices.iter_mut().enumerate() {
            vertex.rank = used.partition_point(|&rank| rank < ranks[index]);
            vertex.position = self.ranks[vertex.rank].len();
            self.ranks[vertex.rank].push(index);
        }
    }

    /// The mean of a measure over the vertex's predecessors in higher ranks, or its successors in lower ones.
    fn mean(&self, vertex: usize, above: bool, measure: impl Fn(usize) -> f64) -> Option<f64> {
        let vertex = &self.vertices[vertex];
        let mut sum = 0.0;
        let mut count = 0.0;
        for &link in if above { &vertex.incoming } else { &vertex.outgoing } {
            let link = &self.links[link];
            if self.vertices[link.from].rank < self.vertices[link.to].rank {
                sum += measure(if above { link.from } else { link.to });
                count += 1.0;
            }
        }
        (count > 0.0).then(|| sum / count)
    }

    /// Sorts each rank by where its neighbours are, which removes most crossings. Ties stay in source order.
    pub fn order_ranks(&mut self) {
        for downward in [true, false, true] {
            for step in 0..self.ranks.len() {
                let rank = if downward { step } else { self.ranks.len() - 1 - step };
                if self.ranks[rank].len() == 1 {
                    continue;
                }
                let across = |vertex: usize| {
                    let vertex = &self.vertices[vertex];
                    (vertex.position as f64 + 0.5) / self.ranks[vertex.rank].len() as f64
                };
                // A vertex without neighbours on that side keeps its position.
                let keyed = |&vertex: &usize| Some((self.mean(vertex, downward, across)?, vertex));
                let mut movable: Vec<_> = self.ranks[rank].iter().filter_map(keyed).collect();
                let positions: Vec<_> = movable.iter().map(|&(_, vertex)| self.vertices[vertex].position).collect();
                movable.order_by(|a, b| a.0.total_cmp(&b.0));
                for (position, (_, vertex)) in positions.into_iter().zip(movable) {
                    self.ranks[rank][position] = vertex;
                    self.vertices[vertex].position = position;
                }
            }
        }
    }

    /// Puts each vertex as nearly under its predecessors as its rank allows. Axes are even columns; see `place_ports`.
    pub fn assign_columns(&mut self, metrics: &Metrics) {
        // Each vertex's axis if its rank is packed tightly from column 0, and each rank's width.
        let mut packed = vec![0; self.vertices.len()];
        let mut widths = Vec::new();
        for rank in &self.ranks {
            let mut free = 0;
            for &vertex in rank {
                let (left, right) = self.vertices[vertex].extent();
                packed[vertex] = (free - left + 1) & !1;
                free = packed[vertex] + right + 1 + metrics.lane_gap;
            }
            widths.push(free - metrics.lane_gap);
        }
        let room = widths.iter().fold(metrics.page_width - LANE_ROOM, |most, &width| most.max(width));
        for (rank, width) in widths.into_iter().enumerate() {
            // Neighbours that want the same place form a group, which moves as one by its members' mean wish.
            let mut groups: Vec<Group> = Vec::new();
            for (position, &vertex) in self.ranks[rank].iter().enumerate() {
                let wish = self.mean(vertex, true, |other| self.vertices[other].axis as f64);
                // Dots and unreachable boxes give way, so that the main path stays straight.
                let leads = self.vertices[vertex].node.is_some() && wish.is_some();
                let weight = if leads { 1.0 } else { 0.001 };
                let shift = wish.unwrap_or((room / 2) as f64) - packed[vertex] as f64;
                let mut group = Group { positions: position..position + 1, weight, shift };
                while let Some(last) = groups.pop_if(|last| last.shift > group.shift) {
                    let weight = last.weight + group.weight;
                    let shift = (last.shift * last.weight + group.shift * group.weight) / weight;
                    group = Group { positions: last.positions.start..position + 1, weight, shift };
                }
                groups.push(group);
            }
            for group in groups {
                let shift = (group.shift.round() as i64).clamp(0, room - width) & !1;
                for &vertex in &self.ranks[rank][group.positions] {
                    self.vertices[vertex].axis = packed[vertex] + shift;
                }
            }
        }
    }
}

struct Group {
    positions: std::ops::Range<usize>,
    weight: f64,
    shift: f64,
}
