//! Forgets the facts that no later statement asks about.
//!
//! After `t1 := a + 1; t2 := t1 + 1; …` every sum stays available for ever, so the sets together would grow with the
//! square of the program. A fact can be killed where the text has passed its last mention, and each loop back to one.

use std::collections::BTreeMap;

use crate::analysis::bit_vector::{BitVector, FactId};
use crate::base::index::{Idx, IndexVec};
use crate::flow::{MAIN, NodeId, Statements};

/// Facts are killed only at every so many statements, so that the others go on sharing their kill sets. Each lasts at
/// least so long.
const STRIDE: usize = 64;

/// The stretch of text in which a fact is generated or asked about.
#[derive(Clone, Copy, Default)]
pub struct Stretch {
    ends: Option<(NodeId, NodeId)>,
    spans_procedures: bool,
}

impl Stretch {
    pub fn add(&mut self, program: &Statements, node: NodeId) {
        let node = program.phi_of(node).unwrap_or(node);
        let (first, last) = self.ends.unwrap_or((node, node));
        self.spans_procedures |= program.scope(first) != program.scope(node);
        self.ends = Some((first.min(node), last.max(node)));
    }

    /// Takes in the end of another. Before this one starts, the fact does not hold.
    pub fn extend(&mut self, program: &Statements, other: Self) {
        self.spans_procedures |= other.spans_procedures;
        if let (Some((first, _)), Some((_, last))) = (self.ends, other.ends)
            && (last > first || program.scope(last) != program.scope(first))
        {
            self.add(program, last);
        }
    }

    /// `None` if it is empty, or lies in several procedures.
    fn ends(self) -> Option<(NodeId, NodeId)> {
        self.ends.filter(|_| !self.spans_procedures)
    }
}

/// For a forward analysis whose facts must hold on all paths. Its result stays the same within each fact's stretch.
pub fn expire(program: &Statements, analysis: &mut BitVector, stretches: &IndexVec<FactId, Stretch>) {
    let returns = returns(program);
    let furthest = |range: &[usize]| range.iter().copied().max().unwrap_or(0);
    let by_stride: Vec<usize> = returns.chunks(STRIDE).map(furthest).collect();
    let mut expired: BTreeMap<NodeId, Vec<FactId>> = BTreeMap::new();
    for (fact, stretch) in stretches.enumerated() {
        let Some((first, last)) = stretch.ends() else { continue };
        // A loop back to the first mention, or before it, arrives where the fact does not hold anyway.
        let mut stride = first.index() / STRIDE + 1;
        let mut end = furthest(&returns[first.index() + 1..returns.len().min(stride * STRIDE)]);
        end = end.max(last.index() + STRIDE);
        while stride < by_stride.len() && stride * STRIDE <= end {
            end = end.max(by_stride[stride]);
            stride += 1;
        }
        let scope = program.scope(first);
        // A fact about globals lasts from one call to the next.
        let is_own = scope == MAIN || !analysis.travels(fact);
        if is_own && stride < by_stride.len() && program.scope(NodeId::new(stride * STRIDE)) == scope {
            expired.entry(NodeId::new(stride * STRIDE)).or_default().push(fact);
        }
    }
    for (node, facts) in expired {
        analysis.kill_also(node, &facts.into_iter().collect());
    }
}

/// For each node, the last one that jumps back to it. Where only such a jump leads to a node, facts from further down
/// may hold there, so it counts for all that it jumps over.
fn returns(program: &Statements) -> Vec<usize> {
    let body = program.body();
    let mut returns = vec![0; program.written_count()];
    let mut is_entered = vec![false; returns.len()];
    for header in body.procedures().iter() {
        is_entered[program.nodes_of(header.entry).0.index()] = true;
    }
    for id in body.order() {
        let (first, last) = program.nodes_of(id);
        let is_reached = is_entered[first.index()];
        is_entered[first.index()..=last.index()].fill(is_reached);
        for to in body[id].terminator.successors().map(|to| program.nodes_of(to).0.index()) {
            if to > last.index() {
                is_entered[to] |= is_reached;
            } else {
                returns[to] = last.index();
            }
        }
    }
    let mut covered = 0;
    for (source, is_entered) in returns.iter_mut().zip(is_entered) {
        if !is_entered {
            covered = covered.max(*source);
        }
        *source = covered.max(*source);
    }
    returns
}
