//! How far a run is, apart from its values.

use crate::context::{Constraint, ContextId, Overflow, Unknown};

/// Why a run has stopped without a fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Overflow(Overflow),
    /// A user's equation could not be evaluated, or a value is too large. The state's `fault` says why.
    Fault,
    /// The state is again that after this step, so the run would go round for ever.
    Repeats(usize),
    /// Somebody else's run has ended, with a slip or too early.
    Followed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Ascending,
    Narrowing,
    Fixpoint,
    Stopped(Stop),
}

/// Something that a solver has still to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Work {
    Edge(Constraint),
    Label(Unknown),
}

/// How far round-robin or Kleene iteration is in the current phase.
#[derive(Clone, Default)]
pub struct Sweep {
    pub instance: ContextId,
    pub index: usize,
    /// Whether the current round has changed anything.
    pub changed: bool,
    pub finished_rounds: u32,
}

/// An earlier state, cut down to what decides the run's further steps.
pub struct Landmark<V> {
    pub step: usize,
    /// The place in the round, whether the round has changed anything, and the number of unvisited cells.
    pub position: (usize, bool, usize),
    pub queue: Vec<usize>,
    pub values: Vec<V>,
}
