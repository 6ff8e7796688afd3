//! What the timeline needs of anything that it steps through.

use std::ops::{BitOr, BitOrAssign};

pub trait Machine {
    type State: Clone;
    /// The full account of one step. It is only made on request, as most steps are never looked at.
    type Event: Default;

    /// Takes one step. Returns its marks, and its cost in units of one edge.
    fn step(&self, state: &mut Self::State, event: Option<&mut Self::Event>) -> (Marks, usize);

    /// Takes up to `most` steps of cost 1 in a quicker way, if there is one here. Appends their marks, and returns
    /// how many it took. It stops once the [`effort`](Machine::effort) has risen.
    fn hurry(&self, _state: &mut Self::State, _most: usize, _marks: &mut Vec<Marks>) -> usize {
        0
    }

    /// The work that one unit of cost takes with values as large as those up to this state. One unit of work is
    /// an edge on a few intervals, which takes about a quarter of a microsecond.
    fn effort(&self, _state: &Self::State) -> usize {
        1
    }

    fn is_finished(&self, state: &Self::State) -> bool;

    /// Makes the state a snapshot, which is cheap to clone.
    fn seal(&self, state: &mut Self::State);

    /// The cost of one pass over the problem.
    fn size(&self) -> usize;
}

/// The one byte that is remembered of every step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Marks(u8);

impl Marks {
    pub const CHANGED: Self = Self(1);
    pub const WIDENED: Self = Self(1 << 1);
    pub const NARROWED: Self = Self(1 << 2);
    pub const ROUND_END: Self = Self(1 << 3);
    pub const NEW_CONTEXT: Self = Self(1 << 4);
    /// The step belongs to narrowing, or to the liveness that follows branch prediction.
    pub const SECOND_PHASE: Self = Self(1 << 5);
    /// The step before belongs to the other phase.
    pub const NEW_PHASE: Self = Self(1 << 6);

    pub fn has(self, any: Self) -> bool {
        self.0 & any.0 != 0
    }

    pub fn with(self, mark: Self, present: bool) -> Self {
        if present { self | mark } else { self }
    }
}

impl BitOr for Marks {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Marks {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
