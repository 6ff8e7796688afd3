//! Where a move that has begun is to end.

use super::command::Landmark;

#[derive(Clone, Copy)]
pub enum Goal {
    Step(usize),
    /// The steps up to `seen` have been searched.
    Forward {
        seen: usize,
        until: Until,
    },
    /// The steps from `seen` on have been searched.
    Backward {
        seen: usize,
        until: Until,
    },
}

#[derive(Clone, Copy)]
pub enum Until {
    At(Landmark),
    Breakpoint,
}
