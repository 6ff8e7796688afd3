//! Everything that a run has after some step.

use std::rc::Rc;

use super::joins::Joins;
use super::queue::Queue;

use super::settings::Settings;
use super::wto::cursor::Cursor;
use crate::base::error::Error;
use crate::base::persistent::{Map, Store};
use crate::context::{Constraint, ContextId, ContextTable, Overflow, Unknown};

/// Why a run has stopped without a fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Overflow(Overflow),
    /// A user's equation could not be evaluated, or a value is too large. [`State::fault`] says why.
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

/// What the array A holds for one unknown.
#[derive(Clone, PartialEq)]
pub struct Stored<V> {
    pub value: V,
    /// The step that last changed the value; 0 if none has.
    pub changed_at: u32,
    /// The changes since the cell last restarted or narrowed.
    pub updates: u32,
    /// Ascending, the plain joins that count against `--delay`; narrowing, the rounds that count against the cap.
    pub(super) count: u32,
    pub(super) visited: bool,
}

impl<V> Stored<V> {
    /// Returns the old value.
    #[inline(always)]
    pub(super) fn replace(&mut self, value: V, step: usize) -> V {
        self.changed_at = step as u32;
        self.updates += 1;
        std::mem::replace(&mut self.value, value)
    }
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

/// Once sealed, a state is a snapshot.
#[derive(Clone)]
pub struct State<V> {
    pub step: usize,
    pub phase: Phase,
    pub settings: Rc<Settings>,
    pub table: ContextTable,
    pub updates: usize,
    /// The greatest [`weight`](crate::analysis::Analysis::weight) of a value that A has held.
    pub(super) heaviest: usize,
    /// Whether a number was rounded outward.
    pub rounded: bool,
    /// Whether the cap on plain narrowing has cut it short.
    pub capped: bool,
    pub fault: Option<Rc<Error>>,
    /// Whether a cell has gone down while the run was ascending.
    pub fell: bool,
    pub(super) landmark: Option<Rc<Landmark<V>>>,
    /// The array A, by [`ContextTable::cell`].
    pub(super) cells: Store<Stored<V>>,
    /// What the calls pass to each instance that has many of them.
    pub(super) entries: Map<ContextId, Joins<V>>,
    /// How many cells have never been visited.
    pub(super) unvisited: usize,
    pub(super) queue: Queue,
    pub(super) sweep: Sweep,
    pub(super) nest: Cursor,
    /// Whether widening has gone beyond a join since narrowing last ran.
    pub overshot: bool,
    pub(super) was_narrowing: bool,
    /// The steps to take, if they are somebody else's.
    pub(super) script: Option<Rc<Script<V>>>,
    /// What a script says leaves these blocks, in place of f_ℓ(A[ℓ]).
    pub(super) written_effects: Option<Rc<[(Unknown, V)]>>,
}

impl<V: Clone> State<V> {
    /// A state without cells.
    pub(super) fn new(table: ContextTable, queue: Queue, settings: Settings) -> Self {
        Self {
            step: 0,
            phase: Phase::Ascending,
            settings: Rc::new(settings),
            table,
            updates: 0,
            heaviest: 1,
            rounded: false,
            capped: false,
            fault: None,
            fell: false,
            landmark: None,
            cells: Store::default(),
            entries: Map::new(),
            unvisited: 0,
            queue,
            sweep: Sweep::default(),
            nest: Cursor::default(),
            overshot: false,
            was_narrowing: false,
            script: None,
            written_effects: None,
        }
    }

    /// Whether the options call for narrowing after widening.
    pub fn may_narrow(&self) -> bool {
        self.settings.widens() && self.settings.narrows()
    }

    #[cold]
    pub(super) fn written_effect(&self, unknown: Unknown) -> Option<V> {
        let effects = self.written_effects.as_ref()?;
        effects.iter().find(|(other, _)| *other == unknown).map(|(_, value)| value.clone())
    }
}
