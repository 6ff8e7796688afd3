//! Everything that a run has after some step.

use std::rc::Rc;

use super::queue::Queue;

use super::settings::Settings;
use super::wto::cursor::Cursor;
use crate::base::error::Error;
use crate::base::persistent::Store;
use crate::context::{Constraint, ContextTable, InstanceId, Overflow, Unknown};

/// Why a run has stopped without a fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Overflow(Overflow),
    /// A user's equation could not be evaluated. [`State::fault`] says why.
    Fault,
    /// The state is again that after this step, so the run would go round for ever.
    Repeats(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Ascending,
    Narrowing,
    Fixpoint,
    Stopped(Stop),
}

/// Something that a solver has still to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Edge(Constraint),
    Label(Unknown),
}

/// What the array A holds for one unknown.
#[derive(Clone)]
pub struct Stored<V> {
    pub value: V,
    /// The step that last changed the value; 0 if none has.
    pub changed_at: u32,
    pub updates: u32,
    /// Ascending, the plain joins that count against `--delay`; narrowing, the rounds that count against the cap.
    pub(super) count: u32,
    pub(super) visited: bool,
}

/// How far round-robin or Kleene iteration is in the current phase.
#[derive(Clone, Default)]
pub struct Sweep {
    pub instance: InstanceId,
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
    pub table: ContextTable<V>,
    pub updates: usize,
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
    /// How many cells have never been visited.
    pub(super) unvisited: usize,
    pub(super) queue: Queue,
    pub(super) sweep: Sweep,
    pub(super) nest: Cursor,
    /// Whether widening has gone beyond a join since narrowing last ran.
    pub(super) overshot: bool,
    pub(super) was_narrowing: bool,
}

impl<V: Clone> State<V> {
    /// A state without cells.
    pub(super) fn new(table: ContextTable<V>, queue: Queue, settings: Settings) -> Self {
        Self {
            step: 0,
            phase: Phase::Ascending,
            settings: Rc::new(settings),
            table,
            updates: 0,
            rounded: false,
            capped: false,
            fault: None,
            fell: false,
            landmark: None,
            cells: Store::default(),
            unvisited: 0,
            queue,
            sweep: Sweep::default(),
            nest: Cursor::default(),
            overshot: false,
            was_narrowing: false,
        }
    }
}
