//! One run of one analysis, behind one interface. Plain data comes out.
//!
//! [`Engine`] and its three supertraits are what every run can do. What only some runs can do is a trait of its own
//! in `capabilities`, which a front end asks for and does without if it is absent.

pub mod capabilities;
mod clock;
pub mod data;
pub mod inclusion;
pub mod lattice;
pub mod linear;
mod table;

use std::ops::RangeInclusive;

use crate::analysis::Direction;
use crate::base::error::{Error, Result};
use crate::context::ContextId;
use crate::context::ContextName;
use crate::domain::shown::{Shown, ValueKind};
use crate::flow::{NodeId, Program};
use crate::solver::{Settings, Stop, Strategy};
use capabilities::{Family, KillGenSets, Ordered, Probabilities, Widening};
pub use clock::Clock;
use data::{Account, Cell, ContextInfo, Counter, Item, Trigger, Why};
pub use table::{Pointer, Reader, Table, When};

pub trait Engine: ContextTree + Explain + Watch {
    fn program(&self) -> &Program;
    fn clock(&self) -> &dyn Clock;
    fn clock_mut(&mut self) -> &mut dyn Clock;
    fn direction(&self) -> Direction;
    fn family(&self) -> Family<'_>;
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

    fn kill_gen(&self) -> Option<&dyn KillGenSets> {
        None
    }

    fn probabilities(&self) -> Option<&dyn Probabilities> {
        if let Family::Linear(run) = self.family() { Some(run) } else { None }
    }
}

/// The contexts made so far.
pub trait ContextTree {
    fn context_count(&self) -> usize;
    fn context(&self, id: ContextId) -> ContextInfo;
    fn context_name(&self, id: ContextId) -> ContextName;
}

/// The run in words.
pub trait Explain {
    /// The names of the first and the second phase.
    fn phases(&self) -> [&'static str; 2];

    /// `None` at step 0. Its story has at most `most` calls of each call string.
    fn account(&self, most: usize) -> Option<Account>;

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

/// A run that follows `--solver` and `--context`, and can be changed on its way.
pub trait Steering {
    fn strategy(&self) -> Strategy;

    /// A run that shares this one's past and pops the worklist's item at this position next.
    /// `None` if the strategy has no such choice.
    fn picking(&self, position: usize) -> Option<Box<dyn Engine>>;

    /// A run that shares this one's past and goes on with other settings.
    fn with_settings(&self, settings: Settings) -> Box<dyn Engine>;

    /// Why the run has stopped without a fixpoint.
    fn stop(&self) -> Option<Stop>;

    /// The equation of a user's that could not be evaluated, or the value that was too large.
    fn fault(&self) -> Option<Error>;
}
