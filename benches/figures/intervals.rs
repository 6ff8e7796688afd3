//! The peer for intervals: sparta's fixpoint iterator on machine-word bounds, in the environment that suits it best.

use smallvec::SmallVec;
use sparta::datatype::{AbstractDomain, AbstractEnvironment, PatriciaTreeMapAbstractEnvironment};
use sparta::fixpoint_iter::{FixpointIteratorTransformer, MonotonicFixpointIterator};
use sparta::graph::Graph;

use crate::measure::{Bounds, TOP, median, timed};
use crate::workload::{Block, Workload};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Interval(Bounds);

impl AbstractDomain for Interval {
    fn bottom() -> Self {
        Self((TOP.1, TOP.0))
    }

    fn top() -> Self {
        Self(TOP)
    }

    fn is_bottom(&self) -> bool {
        self.0.0 > self.0.1
    }

    fn is_top(&self) -> bool {
        self.0 == TOP
    }

    fn leq(&self, Self(other): &Self) -> bool {
        other.0 <= self.0.0 && self.0.1 <= other.1
    }

    fn join_with(&mut self, Self(other): Self) {
        self.0 = (self.0.0.min(other.0), self.0.1.max(other.1));
    }

    fn widen_with(&mut self, Self(new): Self) {
        self.0 = (if new.0 < self.0.0 { TOP.0 } else { self.0.0 }, if new.1 > self.0.1 { TOP.1 } else { self.0.1 });
    }

    fn meet_with(&mut self, _: Self) {
        unreachable!("the iterator only ascends")
    }

    fn narrow_with(&mut self, _: Self) {
        unreachable!("the iterator only ascends")
    }
}

/// Only a state that is not ⊥ is read or written.
trait Environment: AbstractDomain + 'static {
    fn read(&self, variable: usize) -> Bounds;
    fn write(&mut self, variable: usize, value: Bounds);
}

type Patricia = PatriciaTreeMapAbstractEnvironment<u32, Interval>;

impl Environment for Patricia {
    fn read(&self, variable: usize) -> Bounds {
        self.get(&(variable as u32)).0
    }

    fn write(&mut self, variable: usize, value: Bounds) {
        self.set(variable as u32, Interval(value));
    }
}

/// `N` intervals, in the state itself or in a box.
#[derive(Clone, PartialEq, Eq)]
struct Dense<S, const N: usize>(Option<S>);

trait Array<const N: usize>: Clone + Eq + From<[Interval; N]> + std::borrow::BorrowMut<[Interval; N]> + 'static {}
impl<const N: usize> Array<N> for [Interval; N] {}
impl<const N: usize> Array<N> for Box<[Interval; N]> {}

impl<S: Array<N>, const N: usize> Dense<S, N> {
    fn combine(&mut self, other: Self, operator: impl Fn(&mut Interval, Interval)) {
        match (&mut self.0, other.0) {
            (Some(ours), Some(theirs)) => {
                for (a, b) in ours.borrow_mut().iter_mut().zip(theirs.borrow()) {
                    operator(a, *b);
                }
            }
            (ours @ None, theirs) => *ours = theirs,
            (_, None) => {}
        }
    }
}

impl<S: Array<N>, const N: usize> AbstractDomain for Dense<S, N> {
    fn bottom() -> Self {
        Self(None)
    }

    fn top() -> Self {
        Self(Some([Interval(TOP); N].into()))
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn is_top(&self) -> bool {
        *self == Self::top()
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(ours), Some(theirs)) => ours.borrow().iter().zip(theirs.borrow()).all(|(a, b)| a.leq(b)),
            (ours, _) => ours.is_none(),
        }
    }

    fn join_with(&mut self, other: Self) {
        self.combine(other, Interval::join_with);
    }

    fn widen_with(&mut self, other: Self) {
        self.combine(other, Interval::widen_with);
    }

    fn meet_with(&mut self, _: Self) {
        unreachable!("the iterator only ascends")
    }

    fn narrow_with(&mut self, _: Self) {
        unreachable!("the iterator only ascends")
    }
}

impl<S: Array<N>, const N: usize> Environment for Dense<S, N> {
    fn read(&self, variable: usize) -> Bounds {
        self.0.as_ref().map_or(TOP, |values| values.borrow()[variable].0)
    }

    fn write(&mut self, variable: usize, value: Bounds) {
        if let Some(values) = &mut self.0 {
            values.borrow_mut()[variable] = Interval(value);
        }
    }
}

pub struct Flow<'a> {
    workload: &'a Workload,
    incoming: Vec<SmallVec<[usize; 4]>>,
    outgoing: Vec<SmallVec<[usize; 4]>>,
}

impl<'a> Flow<'a> {
    pub fn new(workload: &'a Workload) -> Self {
        let lists = vec![SmallVec::new(); workload.blocks.len()];
        let mut flow = Self { workload, incoming: lists.clone(), outgoing: lists };
        for (edge, &(from, to, _)) in workload.edges.iter().enumerate() {
            flow.outgoing[from].push(edge);
            flow.incoming[to].push(edge);
        }
        flow
    }

    pub fn is_head(&self, node: usize) -> bool {
        self.incoming[node].iter().any(|&edge| self.source(edge) > node)
    }

    /// The join of what flows into a block, from the `entry` values of those before it.
    pub fn right_side(&self, node: usize, entry: impl Fn(usize) -> Option<Vec<Bounds>>) -> Option<Vec<Bounds>> {
        let mut workload = self.workload;
        let mut joined = Patricia::bottom();
        for &edge in &self.incoming[node] {
            let Some(values) = entry(self.source(edge)) else { continue };
            let mut state = Patricia::top();
            for (variable, value) in values.into_iter().enumerate() {
                state.write(variable, value);
            }
            workload.analyze_node(self.source(edge), &mut state);
            joined.join_with(workload.analyze_edge(edge, &state));
        }
        listed(&joined, workload.variables)
    }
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

impl<'a, E: Environment> FixpointIteratorTransformer<Flow<'a>, E> for &'a Workload {
    fn analyze_node(&mut self, node: usize, state: &mut E) {
        let shift = |bound: i64, by: i64| if bound == TOP.0 || bound == TOP.1 { bound } else { bound + by };
        match self.blocks[node] {
            _ if state.is_bottom() => {}
            Block::Constant(x, c) => state.write(x, (c, c)),
            Block::Offset(x, y, c) => {
                let (low, high) = state.read(y);
                state.write(x, (shift(low, c), shift(high, c)));
            }
            Block::Below(..) => {}
        }
    }

    fn analyze_edge(&mut self, edge: usize, state: &E) -> E {
        let (from, _, outcome) = self.edges[edge];
        let mut state = state.clone();
        if let (Block::Below(x, c), Some(holds), false) = (self.blocks[from], outcome, state.is_bottom()) {
            let (low, high) = state.read(x);
            let value = if holds { (low, high.min(c - 1)) } else { (low.max(c), high) };
            if value.0 > value.1 {
                return E::bottom();
            }
            state.write(x, value);
        }
        state
    }
}

fn listed(state: &impl Environment, variables: usize) -> Option<Vec<Bounds>> {
    (!state.is_bottom()).then(|| (0..variables).map(|variable| state.read(variable)).collect())
}

/// Each block's entry.
pub type Solution<'a> = Box<dyn Fn(usize) -> Option<Vec<Bounds>> + 'a>;
pub type Peer = (&'static str, for<'a> fn(&'a Flow<'a>) -> Solution<'a>);

fn solve<'a, E: Environment>(flow: &'a Flow<'a>) -> Solution<'a> {
    let mut iterator = MonotonicFixpointIterator::new(flow, flow.size(), flow.workload, flow);
    iterator.run(E::top());
    Box::new(move |node| listed(&*iterator.get_entry_state_at(node), flow.workload.variables))
}

pub fn peers<const N: usize>() -> [Peer; 3] {
    [
        ("array", solve::<Dense<[Interval; N], N>>),
        ("box", solve::<Dense<Box<[Interval; N]>, N>>),
        ("Patricia", solve::<Patricia>),
    ]
}

/// The fastest on this workload, by the median of three turns. Slow ones get only one.
pub fn fastest(peers: &[Peer; 3], workload: &Workload) -> Peer {
    let flow = Flow::new(workload);
    let turns = if workload.blocks.len() * workload.variables > 2_000_000 { 1 } else { 3 };
    let times = peers.map(|(_, solve)| median((0..turns).map(|_| timed(|| solve(&flow)).0).collect()));
    peers[(0..3).min_by(|&a, &b| times[a].total_cmp(&times[b])).unwrap_or(0)]
}
