//! Steps that somebody else has chosen, as data. `script` takes them.

use std::rc::Rc;

use super::progress::{Phase, Work};
use crate::context::Unknown;

/// What a step of somebody else's run works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Take {
    /// What the strategy itself does next.
    Next,
    Item(Work),
    /// The step only writes its values.
    Nothing,
}

/// What a move does apart from its values.
#[derive(Clone)]
pub struct Course {
    pub take: Take,
    /// W after the step as it was written, for the screen.
    pub listed: Option<Vec<Work>>,
    /// What replaces the solver's own W after the step.
    pub queue: Option<Vec<Work>>,
    pub starts_narrowing: bool,
}

pub struct Move<V> {
    pub course: Course,
    /// The cells of A whose values are not the solver's.
    pub values: Vec<(Unknown, V)>,
    /// The same for what leaves a block. It stands until the block is computed again.
    pub effects: Vec<(Unknown, V)>,
}

impl<V> Move<V> {
    pub fn new(take: Take) -> Self {
        let course = Course { take, listed: None, queue: None, starts_narrowing: false };
        Self { course, values: Vec::new(), effects: Vec::new() }
    }
}

pub struct Script<V> {
    /// By step. That of step 0 only sets W.
    pub moves: Vec<Move<V>>,
    /// The phase after the last move.
    pub ending: Phase,
}

/// What somebody else has put in the place of the solver's own work. In the solver's own run it is empty.
#[derive(Clone)]
pub struct Guidance<V> {
    pub script: Option<Rc<Script<V>>>,
    /// What leaves these blocks, in place of f_ℓ(A[ℓ]).
    pub effects: Option<Rc<[(Unknown, V)]>>,
}

impl<V: Clone> Guidance<V> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.script.is_none() && self.effects.is_none()
    }

    #[cold]
    pub fn effect(&self, unknown: Unknown) -> Option<V> {
        self.effects.as_ref()?.iter().find(|(other, _)| *other == unknown).map(|(_, value)| value.clone())
    }
}
