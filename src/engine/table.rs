//! The values of a run at one moment.

use std::rc::Rc;

use super::data::{Cell, Side};
use crate::context::ContextId;
use crate::domain::fact::Fact;
use crate::domain::relation::Differences;
use crate::domain::shown::{Rebound, Shown};
use crate::flow::NodeId;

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
    pub targets: Rc<[Fact]>,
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
