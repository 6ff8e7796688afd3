//! Orders a function's statements so that a run meets few `jmp`s.
//!
//! A `br` names both its targets, so only the other edges gain from falling through. Each statement can be fallen into
//! from one other, and the edge in the deepest loop wins. That puts a loop's test at its bottom.

use std::cmp::Reverse;

use crate::flow::block::ProcId;
use crate::flow::body::StmtId;
use crate::flow::print::loops::{END, Loops};
use crate::flow::print::route::Route;

/// Without what no path reaches.
pub fn ordered(route: &Route<'_>, scope: ProcId) -> Vec<StmtId> {
    let Some(graph) = Loops::new(route, scope) else { return route.statements[scope].clone() };
    // Two more nodes stand for the function's start and its end.
    let (start, end) = (graph.ids.len(), graph.ids.len() + 1);
    let node = |to: usize| if to == END { end } else { to };
    let mut edges = vec![(0, start, node(graph.roots[0]))];
    let reached: Vec<usize> = (0..start).filter(|&from| graph.region[from] == 0).collect();
    for &from in &reached {
        if let [to] = graph.successors[from][..] {
            edges.push((graph.around(from).count(), from, node(to)));
        }
    }
    let is_written_next = |from: usize, to: usize| to == from + 1 || from == start || (to == end && from + 1 == start);
    edges.sort_by_key(|&(depth, from, to)| (Reverse(depth), !is_written_next(from, to), Reverse(from)));
    let mut next = vec![None; end + 1];
    let mut is_fallen_into = vec![false; end + 1];
    // For the first and the last node of a chain, the other one.
    let mut other_end: Vec<usize> = (0..=end).collect();
    let mut joined = 0;
    for (_, from, to) in edges {
        let (first, last) = (other_end[from], other_end[to]);
        // Nothing could stand between the start and the end.
        let is_closed = first == start && last == end && joined < reached.len();
        if !is_fallen_into[to] && first != to && !is_closed {
            (next[from], is_fallen_into[to]) = (Some(to), true);
            (other_end[first], other_end[last]) = (last, first);
            joined += 1;
        }
    }
    let mut firsts: Vec<usize> = reached.into_iter().filter(|&node| !is_fallen_into[node]).collect();
    firsts.sort_by_key(|&first| other_end[first] == end);
    let chain = |first: usize| std::iter::successors(Some(first), |&at| next[at]);
    [start].into_iter().chain(firsts).flat_map(chain).filter(|&node| node < start).map(|node| graph.ids[node]).collect()
}
