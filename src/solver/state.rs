//! Everything that a run has after some step.

use std::rc::Rc;

use super::joins::Joins;
use super::moves::Guidance;
use super::progress::{Landmark, Phase, Sweep};
use super::queue::Queue;
use super::settings::Settings;
use super::wto::cursor::Cursor;
use crate::base::error::Error;
use crate::base::persistent::{Map, Store};
use crate::context::{ContextId, ContextTable};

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
    pub(super) guidance: Guidance<V>,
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
            guidance: Guidance { script: None, effects: None },
        }
    }

    /// Whether the options call for narrowing after widening.
    pub fn may_narrow(&self) -> bool {
        self.settings.widens() && self.settings.narrows()
    }
}
