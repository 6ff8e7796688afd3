//! The monotone framework, and a file for each of its instances.
//!
//! An instance is a lattice, a direction, an extremal value ι and a transfer function f_ℓ for each block. Take live
//! variables on `[x := 1]¹; [y := x]²`. The lattice is the sets of variables, the direction is backward, ι is ∅, and
//! f₂(X) = (X ∖ {y}) ∪ {x}. The solver then finds exit(2) = ι = ∅ and exit(1) = f₂(∅) = {x}.
//!
//! [`Analysis`] is that mathematics, and all that a solver sees. To work across procedures it also says how a value
//! enters a call and how it leaves one. [`Presented`] turns values into something that people can read and type.
//! An analysis with kill and gen sets needs none of these traits: see `available.rs`.

pub mod available;
pub mod binding;
pub mod bit_vector;
pub mod busy;
mod conditions;
pub mod constants;
pub mod dominators;
pub mod erased;
pub mod live;
pub mod loops;
pub mod motion;
pub mod numeric;
pub mod pointers;
mod presented;
pub mod product;
pub mod reaching;
pub mod relations;
pub mod subexpressions;
pub mod values;

use crate::base::error::Error;
use crate::domain::Lattice;
use crate::domain::interval::Interval;
use crate::flow::{MAIN, NodeId, ProcId, SiteId, Statements, VarId, Variable};
pub use presented::{
    ByParts, Classical, Conclusion, Conditions, JoinKind, KillGen, Operation, Origin, Presented, Reduction, Relating,
    Subject, UserRules,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// What a variable holds before it is assigned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Start {
    #[default]
    Unknown,
    Undefined,
    Zero,
    /// 0 where the language says so, and else unknown.
    Language,
}

impl Start {
    pub fn zeroes(self, variable: &Variable) -> bool {
        self == Self::Zero || (self == Self::Language && variable.is_zeroed)
    }
}

/// What the two edges of a test tell an analysis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tests {
    /// What the analysis's own textbook says.
    #[default]
    Auto,
    Ignore,
    Filter,
}

/// What is known at the two ends of the program, and the conventions on which courses differ.
#[derive(Clone, Debug, Default)]
pub struct Boundary {
    pub inputs: Vec<(VarId, Interval)>,
    /// By name, as a variable of interest need not occur in the program.
    pub live: Vec<String>,
    /// The sources of `taint`.
    pub tainted: Vec<VarId>,
    pub start: Start,
    pub tests: Tests,
    /// Whether an operand that `and` or `or` may skip counts as not evaluated.
    pub short_circuit: bool,
}

impl Boundary {
    /// The globals that `start` is about: all but the starting function's parameters and the given inputs.
    pub fn unset(&self, program: &Statements) -> Vec<VarId> {
        let is_given = |variable: &VarId| {
            program.start().parameters.contains(variable) || self.inputs.iter().any(|(input, _)| input == variable)
        };
        program.visible(MAIN).filter(|variable| !is_given(variable)).collect()
    }

    /// Those of them that start at 0.
    pub fn zeroed(&self, program: &Statements) -> Vec<VarId> {
        let mut zeroed = if self.start == Start::Unknown { Vec::new() } else { self.unset(program) };
        zeroed.retain(|&variable| self.start.zeroes(&program.variables[variable]));
        zeroed
    }
}

pub type Value<A> = <<A as Analysis>::Lattice as Lattice>::Element;

/// For a backward analysis, everything is seen along the reversed flow: a procedure is entered at its `end`.
pub trait Analysis: 'static {
    type Lattice: Lattice + ?Sized;

    fn lattice(&self) -> &Self::Lattice;

    fn direction(&self) -> Direction {
        Direction::Forward
    }

    fn bottom(&self, scope: ProcId) -> Value<Self>;

    /// Whether ⊥ means "not reached", so that every function here maps ⊥ to ⊥.
    fn is_strict(&self) -> bool {
        true
    }

    /// False if a user wrote the functions, so that a solver must watch for values that go down.
    fn is_known_monotone(&self) -> bool {
        true
    }

    /// Whether a join of many values is known to be the same in any order. One that gives up precision is not.
    fn has_exact_joins(&self) -> bool {
        false
    }

    /// Whether [`Analysis::take_fault`] may ever have something.
    fn can_fail(&self) -> bool {
        false
    }

    /// What has gone wrong in a user's equations since the last time this was asked.
    fn take_fault(&self) -> Option<Error> {
        None
    }

    /// About how many times longer an operator takes on this value than on a few intervals.
    fn weight(&self, _value: &Value<Self>) -> usize {
        1
    }

    /// The error for a value that is too large to go on with.
    fn refusal(&self, _value: &Value<Self>) -> Option<Error> {
        None
    }

    /// ι
    fn extremal(&self) -> Value<Self>;

    /// f_ℓ
    fn transfer(&self, node: NodeId, value: &Value<Self>) -> Value<Self>;

    /// What passes along the edge that a test takes on `outcome`; `None` if tests do not filter.
    fn filter(&self, _test: NodeId, _outcome: bool, _value: &Value<Self>) -> Option<Value<Self>> {
        None
    }

    /// The caller's value as the callee sees it.
    fn enter(&self, site: SiteId, caller: &Value<Self>) -> Value<Self>;

    /// The value after a call, from the caller's before it and the callee's at its far end.
    fn leave(&self, site: SiteId, caller: &Value<Self>, callee: &Value<Self>) -> Value<Self>;

    /// The number of facts, if each is treated by itself with constant and identity functions. Sharir and Pnueli
    /// prove that call strings of length 3K suffice for such an analysis.
    fn separate_facts(&self) -> Option<usize> {
        None
    }

    /// Whether a number was rounded outward since the last time this was asked.
    fn take_rounding(&self) -> bool {
        false
    }
}
