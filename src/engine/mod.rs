//! One run of one analysis, behind one interface. Values stop being generic here: plain data comes out.
//!
//! [`Engine`] and its four supertraits are what every run can do. What only some runs can do is a trait of its own
//! in `capabilities`, which a front end asks for and does without if it is absent.

pub mod capabilities;
mod clock;
pub mod data;
pub mod inclusion;
pub mod iteration;
pub mod lattice;
pub mod laws;
pub mod linear;
pub mod marking;

use std::ops::RangeInclusive;
use std::rc::Rc;

use crate::analysis::Direction;
use crate::base::error::Result;
use crate::domain::relation::Differences;
use crate::domain::shown::{Rebound, Shown, ValueKind};
use crate::flow::{NodeId, Program};
use capabilities::{KillGen, Laws, Ordered, Probabilities, Steering, Widening};
pub use clock::Clock;
use data::{Account, Cell, ContextId, ContextInfo, Counter, Item, Side, Trigger, Why};
use marking::{Marking, Sheet};

#[derive(Clone, Copy)]
pub enum When {
    Now,
    /// Just before the current step.
    Before,
    At(usize),
    /// At the kept snapshot nearest before this step, which costs nothing.
    Near(usize),
}

/// Puts a cell's value in place of the one that it gave last, and says what has changed.
pub type Reader<'a> = Box<dyn FnMut(Cell, &mut Shown) -> Rebound + 'a>;

/// A location with all that it may point to, by name.
pub struct Pointer {
    pub name: String,
    pub targets: Rc<[String]>,
}

/// The entry and exit values at one moment.
pub trait Table {
    /// Without a context, the join over all.
    fn value(&self, cell: Cell, side: Side) -> Shown;

    /// For going down one side of a long table, which this does much more quickly.
    fn reader(&self, side: Side) -> Reader<'_> {
        Box::new(move |cell, shown| {
            *shown = self.value(cell, side);
            None
        })
    }

    /// The step that last changed what A holds in the cell, if the table can tell.
    fn changed_at(&self, _cell: Cell) -> Option<usize> {
        None
    }

    /// The value for JSON, whose names do not follow `--book`.
    fn data(&self, cell: Cell, side: Side) -> Shown {
        self.value(cell, side)
    }

    /// What a forward analysis lets through one edge of a test. `None` if the table cannot tell.
    fn filtered(&self, _test: Cell, _outcome: bool) -> Option<Shown> {
        None
    }

    /// For a pointer analysis, the value as a graph: each arrow's pointer and target, by name.
    fn arrows(&self, _cell: Cell, _side: Side) -> Option<Vec<[String; 2]>> {
        None
    }

    /// For an analysis that ignores the flow, the same by pointer. That is far smaller where many have one set.
    fn pointers(&self) -> Vec<Pointer> {
        Vec::new()
    }

    /// For zones and octagons, the value as a matrix over these variables.
    fn differences(&self, _cell: Cell, _side: Side, _variables: &[String]) -> Option<Differences> {
        None
    }

    /// What a forward analysis knows when the program has ended, for people or else `as_data`.
    fn end(&self, _as_data: bool) -> Option<Shown> {
        None
    }

    /// The contexts in which a block has a value.
    fn contexts_of(&self, node: NodeId) -> Vec<ContextId>;
}

pub trait Engine: ContextTree + Explain + Watch + Mark {
    fn program(&self) -> &Program;
    fn clock(&self) -> &dyn Clock;
    fn clock_mut(&mut self) -> &mut dyn Clock;
    fn direction(&self) -> Direction;
    /// What the values are at the current step.
    fn kind(&self) -> ValueKind;
    fn table(&self, when: When) -> Box<dyn Table + '_>;

    /// Whether a state may hold relations beside its bindings.
    fn has_relations(&self) -> bool {
        false
    }

    /// Whether values are sets that are joined by ∩, so that ⊥ is the full set.
    fn is_must(&self) -> bool {
        false
    }

    /// Whether the equations leave out calls that might matter, so that even their solution may be unsafe.
    fn may_be_unsafe(&self) -> bool {
        false
    }

    /// At least so many pending items repeat another.
    fn duplicates(&self) -> usize {
        0
    }

    /// If not, every cell of a table has the same value, and front ends show it once.
    fn follows_flow(&self) -> bool {
        true
    }

    /// Like [`Engine::table`], but by the nodes of [`Program::statements`].
    fn statement_table(&self, when: When) -> Box<dyn Table + '_> {
        self.table(when)
    }

    /// Up to `most` pending items, the next one first, and how many there are.
    fn pending(&self, most: usize) -> (Vec<Item>, usize);

    /// The edges among those items, each by its two ends.
    fn pending_edges(&self, most: usize) -> Vec<(NodeId, NodeId)> {
        self.pending(most).0.iter().filter_map(|item| Some((item.from?, item.to))).collect()
    }

    fn steering(&self) -> Option<&dyn Steering> {
        None
    }

    fn ordered(&self) -> Option<&dyn Ordered> {
        None
    }

    fn widening(&self) -> Option<&dyn Widening> {
        None
    }

    fn kill_gen(&self) -> Option<&dyn KillGen> {
        None
    }

    fn laws(&self) -> Option<&dyn Laws> {
        None
    }

    fn probabilities(&self) -> Option<&dyn Probabilities> {
        None
    }
}

/// The contexts made so far.
pub trait ContextTree {
    fn context_count(&self) -> usize;
    fn context(&self, id: ContextId) -> ContextInfo;
    fn context_name(&self, id: ContextId) -> String;
}

/// The run in words.
pub trait Explain {
    /// The names of the first and the second phase.
    fn phases(&self) -> [&'static str; 2];

    /// `None` at step 0.
    fn account(&self) -> Option<Account>;

    /// The newest `most` values that a cell has had, newest first, each with the step that gave it.
    /// Where the flow is ignored, a value is only what its step added.
    fn history(&self, cell: Cell, most: usize) -> Vec<(usize, Shown)>;

    /// Without a `part`, the one that changed last.
    fn why(&self, cell: Cell, part: Option<&str>) -> Result<Why>;

    fn counters(&self) -> Vec<Counter>;

    /// What the user should know about the result so far.
    fn notices(&self) -> Vec<String>;

    /// Each block's equations, as left and right sides.
    fn equations(&self) -> Vec<[String; 2]>;

    /// f_ℓ in writing.
    fn transfer_function(&self, node: NodeId) -> String;
}

/// Breakpoints on values.
pub trait Watch {
    /// The steps in `steps` at which a trigger fires, each with the first that does.
    fn hits(&self, steps: RangeInclusive<usize>, triggers: &[&Trigger]) -> Vec<(usize, usize)>;

    /// Why a trigger can never fire, if it cannot.
    fn refuse(&self, trigger: &Trigger) -> Option<String>;
}

/// Values that people have typed.
pub trait Mark {
    fn read(&self, node: NodeId, text: &str) -> Result<Shown>;

    /// Whether a value that was read counts as the `wanted` one.
    fn agrees(&self, written: &Shown, wanted: &Shown) -> bool {
        written == wanted
    }

    /// Marks an answer against the current step, which should be the last.
    fn mark(&self, sheet: &Sheet) -> Marking;
}
