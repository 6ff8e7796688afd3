//! The options that may change in the middle of a run.

use super::queue::Order;
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::flow::{Graph, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Narrowing {
    /// Improves only infinite bounds, so it always ends.
    Accelerated,
    Plain,
    None,
}

/// What a worklist of nodes holds at first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    All,
    /// The extremal nodes.
    Start,
}

/// What the recursive strategy does with an inner loop on the next trip of the outer one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inner {
    /// Forgets its values, and solves it on its own.
    Restart,
    /// Joins what enters into its old values, and delays widening anew.
    Resume,
}

/// Whether a block is a widening point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    Never,
    Always,
    /// In the contexts that several calls share. With one caller, no cycle runs through the call.
    Shared,
}

impl Point {
    /// `heads` are the blocks that cut every cycle.
    pub fn at_heads(program: &Graph, heads: &IndexVec<NodeId, bool>) -> IndexVec<NodeId, Self> {
        let point = |(node, &is_head): (NodeId, &bool)| match (is_head, program.nodes[node].is_loop_head) {
            (false, _) => Self::Never,
            (true, true) => Self::Always,
            (true, false) => Self::Shared,
        };
        heads.enumerated().map(point).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub order: Order,
    pub fill: Fill,
    pub inner: Inner,
    /// By block; empty when nothing widens.
    pub points: IndexVec<NodeId, Point>,
    pub delay: u32,
    /// Sorted.
    pub thresholds: Vec<Int>,
    pub narrowing: Narrowing,
    pub narrow_rounds: u32,
}

impl Settings {
    #[inline]
    pub fn point(&self, node: NodeId) -> Point {
        self.points.get(node).copied().unwrap_or(Point::Never)
    }

    pub fn widens(&self) -> bool {
        !self.points.is_empty()
    }

    pub fn narrows(&self) -> bool {
        self.narrowing != Narrowing::None && self.may_narrow_after(0)
    }

    pub fn may_narrow_after(&self, rounds: u32) -> bool {
        self.narrowing != Narrowing::Plain || rounds < self.narrow_rounds
    }
}
