//! The peer for intervals: sparta's fixpoint iterator, on a flat array of machine-word bounds.

use smallvec::SmallVec;
use sparta::datatype::AbstractDomain;
use sparta::fixpoint_iter::{FixpointIteratorTransformer, MonotonicFixpointIterator};
use sparta::graph::Graph;

use crate::workload::{Block, VARIABLES, Workload};

/// The ends of `i64` stand for the infinities.
type Interval = (i64, i64);
const TOP: Interval = (i64::MIN, i64::MAX);

#[derive(Clone, PartialEq, Eq)]
struct State(Option<Box<[Interval; VARIABLES]>>);

impl State {
    fn combine(&mut self, other: Self, op: impl Fn(Interval, Interval) -> Interval) {
        match (&mut self.0, other.0) {
            (Some(ours), Some(theirs)) => ours.iter_mut().zip(*theirs).for_each(|(a, b)| *a = op(*a, b)),
            (ours @ None, theirs) => *ours = theirs,
            (_, None) => {}
        }
    }
}

impl AbstractDomain for State {
    fn bottom() -> Self {
        Self(None)
    }

    fn top() -> Self {
        Self(Some(Box::new([TOP; VARIABLES])))
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn is_top(&self) -> bool {
        *self == Self::top()
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.as_ref().is_none_or(|ours| {
            other.0.as_ref().is_some_and(|theirs| ours.iter().zip(theirs.iter()).all(|(a, b)| b.0 <= a.0 && a.1 <= b.1))
        })
    }

    fn join_with(&mut self, other: Self) {
        self.combine(other, |a, b| (a.0.min(b.0), a.1.max(b.1)));
    }

    fn widen_with(&mut self, other: Self) {
        self.combine(other, |a, b| (if b.0 < a.0 { TOP.0 } else { a.0 }, if b.1 > a.1 { TOP.1 } else { a.1 }));
    }

    fn meet_with(&mut self, _: Self) {
        unreachable!("the iterator only ascends")
    }

    fn narrow_with(&mut self, _: Self) {
        unreachable!("the iterator only ascends")
    }
}

struct Flow<'a> {
    workload: &'a Workload,
    incoming: Vec<SmallVec<[usize; 4]>>,
    outgoing: Vec<SmallVec<[usize; 4]>>,
}

impl Graph for Flow<'_> {
    type NodeId = usize;
    type EdgeId = usize;

    fn entry(&self) -> usize {
        0
    }

    fn exit(&self) -> usize {
        self.size() - 1
    }

    fn predecessors(&self, node: usize) -> SmallVec<[usize; 4]> {
        self.incoming[node].clone()
    }

    fn successors(&self, node: usize) -> SmallVec<[usize; 4]> {
        self.outgoing[node].clone()
    }

    fn source(&self, edge: usize) -> usize {
        self.workload.edges[edge].0
    }

    fn target(&self, edge: usize) -> usize {
        self.workload.edges[edge].1
    }

    fn size(&self) -> usize {
        self.workload.blocks.len()
    }
}

impl FixpointIteratorTransformer<Flow<'_>, State> for &Workload {
    fn analyze_node(&mut self, node: usize, state: &mut State) {
        let shift = |bound: i64, by: i64| if bound == TOP.0 || bound == TOP.1 { bound } else { bound + by };
        match (self.blocks[node], &mut state.0) {
            (Block::Constant(x, c), Some(values)) => values[x] = (c, c),
            (Block::Offset(x, y, c), Some(values)) => values[x] = (shift(values[y].0, c), shift(values[y].1, c)),
            _ => {}
        }
    }

    fn analyze_edge(&mut self, edge: usize, state: &State) -> State {
        let ((from, _, outcome), mut state) = (self.edges[edge], state.clone());
        if let (Block::Below(x, c), Some(holds), Some(values)) = (self.blocks[from], outcome, &mut state.0) {
            values[x] = if holds { (values[x].0, values[x].1.min(c - 1)) } else { (values[x].0.max(c), values[x].1) };
            if values[x].0 > values[x].1 {
                return State(None);
            }
        }
        state
    }
}

/// Solves, and returns each variable's interval at the last block.
pub fn solve(workload: &Workload) -> Vec<String> {
    let lists = vec![SmallVec::new(); workload.blocks.len()];
    let mut flow = Flow { workload, incoming: lists.clone(), outgoing: lists };
    for (edge, &(from, to, _)) in workload.edges.iter().enumerate() {
        flow.outgoing[from].push(edge);
        flow.incoming[to].push(edge);
    }
    let mut iterator = MonotonicFixpointIterator::new(&flow, flow.size(), workload, &flow);
    iterator.run(State::top());
    let bound = |bound: i64| {
        [(TOP.0, "-inf"), (TOP.1, "+inf")]
            .iter()
            .find(|end| end.0 == bound)
            .map_or(bound.to_string(), |end| end.1.to_string())
    };
    iterator
        .get_entry_state_at(flow.exit())
        .0
        .iter()
        .flat_map(|values| values.iter())
        .map(|&(low, high)| format!("[{},{}]", bound(low), bound(high)))
        .collect()
}
