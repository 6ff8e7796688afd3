//! The account of one step, with the real values.

use super::Work;
use crate::context::{CallLink, Constraint, Unknown};

/// How a cell's new value was made from its old one and from what came in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Join,
    /// A join at a widening point, because of `--delay`.
    DelayedJoin,
    Widen,
    Narrow,
    Replace,
    /// An inner loop starts again from what enters it.
    Restart,
    /// Somebody else's run has this value in place of the solver's.
    Written,
}

#[derive(Clone)]
pub struct Inflow<V> {
    pub constraint: Constraint,
    pub source: Unknown,
    /// A at the source, and the step that last changed it.
    pub before: V,
    pub changed_at: u32,
    pub value: V,
}

pub struct Update<V> {
    pub unknown: Unknown,
    pub inflows: Vec<Inflow<V>>,
    /// The join of the inflows, and of ι where the whole equation was recomputed.
    pub incoming: V,
    pub operator: Operator,
    pub old: V,
    pub new: V,
}

pub struct Event<V> {
    /// `None` when the step worked on the whole array.
    pub work: Option<Work>,
    pub updates: Vec<Update<V>>,
    pub links: Vec<CallLink>,
    pub pushed: Vec<Work>,
    /// What the strategy decided after the step.
    pub remark: Option<&'static str>,
}

impl<V> Default for Event<V> {
    fn default() -> Self {
        Self { work: None, updates: Vec::new(), links: Vec::new(), pushed: Vec::new(), remark: None }
    }
}
