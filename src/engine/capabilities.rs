//! What only some runs can do.

use std::cmp::Ordering;

use super::data::{Cell, Finding, Growth};
use super::lattice::LatticeRun;
use super::table::Table;
use crate::analysis::pointers::Pair;
use crate::analysis::pointers::inclusion::Inclusion;
use crate::analysis::{Conclusion, KillGen, Subject};
use crate::base::error::Error;
use crate::base::weight::Weight;
use crate::domain::bits::Bits;
use crate::domain::env::Env;
use crate::domain::poset::Poset;
use crate::domain::shown::Shown;
use crate::flow::NodeId;
use crate::prob::{BlockOperator, Stage};

/// The three ways in which a result is found. Marking and the tests of the laws go by these.
#[derive(Clone, Copy)]
pub enum Family<'a> {
    Lattice(&'a LatticeRun),
    Inclusion(&'a dyn Inclusions),
    Linear(&'a dyn Probabilities),
}

/// A run whose values form a lattice.
pub trait Ordered {
    /// Whether `a` is more precise (`Less`) or less precise than `b`.
    fn order(&self, node: NodeId, a: &Shown, b: &Shown) -> Option<Ordering>;

    /// A piece of the lattice, with the way that the cell took through it.
    fn poset(&self, cell: Cell, part: Option<&str>) -> Poset;

    /// Follows paths for about `budget` work. Returns whether [`Ordered::mop`] has nothing left to do.
    fn collect_paths(&self, budget: usize) -> bool;

    /// The join over all paths, and whether it is exact.
    fn mop(&self) -> (Box<dyn Table + '_>, bool);

    /// How many constraints the array satisfies, or a block where one fails.
    fn verify(&self) -> Result<usize, NodeId>;

    /// Whether a value tells which conditions may hold. If not, there are never any findings.
    fn judges_conditions(&self) -> bool;

    /// What the values prove about the program.
    fn findings(&self) -> Vec<Finding>;

    /// The statements of which the conclusion holds, by label. `None` if the analysis draws no such conclusion.
    fn conclusions(&self, kind: Conclusion) -> Option<Vec<(NodeId, Subject)>>;
}

/// A run on a lattice of infinite height.
pub trait Widening {
    fn widens_at(&self, node: NodeId) -> bool;

    /// Cells that keep rising.
    fn growth(&self) -> Vec<Growth>;
}

/// A run whose transfer functions are `(X ∖ kill) ∪ gen`.
pub trait KillGenSets {
    /// A block's kill and gen.
    fn sets(&self, node: NodeId) -> KillGen<Shown>;

    /// The same for JSON, and for a statement if the nodes are basic blocks but `of_statement` is set.
    fn sets_as_data(&self, node: NodeId, of_statement: bool) -> KillGen<Shown>;

    /// How many facts there are.
    fn facts(&self) -> usize;
}

/// A run of linear equations over probabilities.
pub trait Probabilities {
    /// The share of a test's visits so far that take the edge for `outcome`. Runs that die in it take neither.
    fn branch(&self, test: NodeId, outcome: bool) -> Option<Weight>;

    /// The linear system that is being solved at the current step.
    fn stage(&self) -> &dyn Stage;

    /// The diagonal of an abstract test matrix.
    fn test_matrix(&self, test: NodeId) -> Option<Shown>;

    fn operator(&self, node: NodeId) -> BlockOperator;

    /// The probability that the program never ends, if it is not 0.
    fn divergence(&self) -> Option<Weight>;

    /// Whether every weight is a fraction.
    fn is_exact(&self) -> bool;
}

/// A run of constraints between sets of locations, which ignores the flow.
pub trait Inclusions {
    fn system(&self) -> &Inclusion;

    /// What each location points to at the current step.
    fn heap(&self) -> Env<Bits>;

    fn show(&self, heap: Env<Bits>) -> Shown;

    /// The pair with this name, such as `(p,x)`.
    fn pair(&self, name: &str) -> Result<Pair, Error>;

    fn constraint_text(&self, constraint: usize) -> String;
}
