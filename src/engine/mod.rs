//! One run of one analysis, behind one interface. Values stop being generic here: plain data comes out.

pub mod data;
pub mod lattice;
pub mod linear;
pub mod marking;
pub mod typed;

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use crate::analysis::{Direction, Presented};
use crate::base::weight::Weight;
use crate::domain::poset::Poset;
use crate::domain::shown::Shown;
use crate::flow::{NodeId, Program};
use crate::prob::Operator;
use crate::solver::{Machine, Marks, Settings};
use crate::timeline::Timeline;
use data::{Account, Cell, ContextId, ContextInfo, Counter, Finding, Growth, Item, Side, Trigger, Why};
use marking::{Marking, Sheet};

/// The part of a timeline that does not depend on its values.
pub trait Clock {
    fn step(&self) -> usize;
    fn marks(&self) -> &[Marks];
    fn end(&self) -> Option<usize>;
    fn seek(&mut self, target: usize, budget: usize) -> bool;
    fn stretch_before(&self, step: usize) -> RangeInclusive<usize>;
}

impl<M: Machine> Clock for Timeline<M> {
    fn step(&self) -> usize {
        self.step()
    }

    fn marks(&self) -> &[Marks] {
        self.marks()
    }

    fn end(&self) -> Option<usize> {
        self.end()
    }

    fn seek(&mut self, target: usize, budget: usize) -> bool {
        self.seek(target, budget)
    }

    fn stretch_before(&self, step: usize) -> RangeInclusive<usize> {
        self.stretch_before(step)
    }
}

#[derive(Clone, Copy)]
pub enum When {
    Now,
    /// Just before the current step.
    Before,
    At(usize),
    /// At the kept snapshot nearest before this step, which costs nothing.
    Near(usize),
}

/// The entry and exit values at one moment.
pub trait Table {
    /// Without a context, the join over all.
    fn value(&self, cell: Cell, side: Side) -> Shown;
    /// The contexts in which a block has a value.
    fn contexts_of(&self, node: NodeId) -> Vec<ContextId>;
}

/// How a branch differs from the run that it leaves.
pub enum Edit {
    /// Pop the worklist's item at this position next.
    Pick(usize),
    Settings(Settings),
}

pub trait Engine {
    fn program(&self) -> &Program;
    fn clock(&self) -> &dyn Clock;
    fn clock_mut(&mut self) -> &mut dyn Clock;
    fn direction(&self) -> Direction;
    /// The names of the first and the second phase.
    fn phases(&self) -> [&'static str; 2];
    fn table(&self, when: When) -> Box<dyn Table + '_>;
    /// `None` at step 0.
    fn account(&self) -> Option<Account>;
    /// Up to `most` pending items, the next one first, and how many there are.
    fn pending(&self, most: usize) -> (Vec<Item>, usize);
    fn context_count(&self) -> usize;
    fn context(&self, id: ContextId) -> ContextInfo;
    fn context_name(&self, id: ContextId) -> String;
    /// `None` if the run cannot be changed in that way.
    fn fork(&self, edit: Edit) -> Option<Box<dyn Engine>>;
    /// The steps in `steps` at which a trigger fires, each with the first that does.
    fn hits(&self, steps: RangeInclusive<usize>, triggers: &[&Trigger]) -> Vec<(usize, usize)>;
    /// Why a trigger can never fire, if it cannot.
    fn refuse(&self, trigger: &Trigger) -> Option<String>;
    /// The newest `most` values that a cell has had, newest first, each with the step that gave it.
    fn history(&self, cell: Cell, most: usize) -> Vec<(usize, Shown)>;
    /// Without a `part`, the one that changed last.
    fn why(&self, cell: Cell, part: Option<&str>) -> Result<Why, String>;
    fn counters(&self) -> Vec<Counter>;
    /// What the user should know about the result so far.
    fn notices(&self) -> Vec<String>;
    /// Each block's equations, as left and right sides.
    fn equations(&self) -> Vec<[String; 2]>;
    /// f_ℓ in writing.
    fn transfer_function(&self, node: NodeId) -> String;
    /// Reads a value as a person typed it.
    fn read(&self, node: NodeId, text: &str) -> Result<Shown, String>;
    /// Marks an answer against the current step, which should be the last.
    fn mark(&self, sheet: &Sheet) -> Marking;

    /// Whether `a` is more precise (`Less`) or less precise than `b`.
    fn order(&self, _node: NodeId, a: &Shown, b: &Shown) -> Option<Ordering> {
        (a == b).then_some(Ordering::Equal)
    }

    /// The limit on contexts that has stopped the run.
    fn overflow(&self) -> Option<String> {
        None
    }

    /// Whether values are states, with something for each variable.
    fn has_states(&self) -> bool {
        false
    }

    /// Whether the lattice has infinite height.
    fn needs_widening(&self) -> bool {
        false
    }

    fn widens_at(&self, _node: NodeId) -> bool {
        false
    }

    /// Cells that keep rising.
    fn growth(&self) -> Vec<Growth> {
        Vec::new()
    }

    /// How many constraints the array satisfies, or a block where one fails.
    fn verify(&self) -> Option<Result<usize, NodeId>> {
        None
    }

    fn findings(&self) -> Vec<Finding> {
        Vec::new()
    }

    fn kill_gen(&self, _node: NodeId) -> Option<[Shown; 2]> {
        None
    }

    /// The number of facts, for the analyses with kill and gen sets.
    fn bit_vector_size(&self) -> Option<usize> {
        None
    }

    fn poset(&self, _cell: Cell, _part: Option<&str>) -> Option<Poset> {
        None
    }

    /// The join over all paths, and whether it is exact.
    fn mop(&self) -> Option<(Box<dyn Table + '_>, bool)> {
        None
    }

    fn probabilities(&self) -> Option<&dyn Probabilities> {
        None
    }
}

/// What only the probabilistic analyses have.
pub trait Probabilities {
    /// Whether the values are distributions over live sets.
    fn is_liveness(&self) -> bool;
    /// The share of a test's visits so far that take the edge for `outcome`. Runs that die in it take neither.
    fn branch(&self, test: NodeId, outcome: bool) -> Option<Weight>;
    /// The diagonal of an abstract test matrix.
    fn test_matrix(&self, test: NodeId) -> Option<Vec<(String, Weight)>>;
    fn operator(&self, node: NodeId) -> Operator;
    /// The probability that the program never ends, if it is not 0.
    fn divergence(&self) -> Option<Weight>;
    /// Whether every weight is a fraction.
    fn is_exact(&self) -> bool;
}

/// Sharir and Pnueli's 3K, for the analyses that treat each fact by itself with constant and identity functions.
pub fn proven_bound(program: &Program, analysis: &impl Presented) -> Option<usize> {
    analysis.kill_gen(program.init).map(|_| 3 * program.sites.len())
}
