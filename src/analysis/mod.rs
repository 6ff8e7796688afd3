//! The monotone framework, and a file for each of its instances.
//!
//! An instance is a lattice, a direction, an extremal value ι and a transfer function f_ℓ for each block. Take live
//! variables on `[x := 1]¹; [y := x]²`. The lattice is the sets of variables, the direction is backward, ι is ∅, and
//! f₂(X) = (X ∖ {y}) ∪ {x}. The solver then finds exit(2) = ι = ∅ and exit(1) = f₂(∅) = {x}.
//!
//! [`Analysis`] is that mathematics, and all that a solver sees. To work across procedures it also says how a value
//! enters a call and how it leaves one. [`Presented`] turns values into something that people can read and type.
//! An analysis with kill and gen sets needs neither trait: see `available.rs`.

pub mod available;
pub mod binding;
pub mod bit_vector;
pub mod busy;
mod conditions;
pub mod constants;
pub mod dominators;
pub mod live;
pub mod numeric;
pub mod pointers;
pub mod product;
pub mod reaching;
pub mod relations;
mod subexpressions;
pub mod values;

use std::ops::Range;

use crate::base::error::Error;
use crate::base::int::Int;
use crate::domain::Lattice;
use crate::domain::datum::Datum;
use crate::domain::interval::Interval;
use crate::domain::poset::Poset;
use crate::domain::relation::{Differences, Relation};
use crate::domain::shown::{Rebound, Shown, ValueKind};
use crate::domain::spelling::plain;
use crate::flow::{Expr, MAIN, NodeId, ProcId, SiteId, Statements, VarId};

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

/// What a compiler would conclude from the values at a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conclusion {
    /// It assigns a variable that is not live afterwards.
    Dead,
    /// It computes an expression that is available.
    Redundant,
    /// It reads a variable that may have no value.
    Uninitialized,
    /// It reads what a definition wrote.
    Chain,
}

/// A variable or expression that a conclusion is about, and for a chain the definition (`None` for `?`).
pub struct Subject {
    pub name: String,
    pub definition: Option<NodeId>,
}

/// What each part of a product said of a variable or a sum by itself, and what the first says once it has heard the others.
#[derive(PartialEq)]
pub struct Reduction {
    pub subject: String,
    pub parts: Vec<String>,
    pub result: String,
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
}

/// Where one part of a value was before it crossed a call or a return.
pub enum Origin<P> {
    /// At the edge's source.
    Source(P),
    /// With the caller, which kept it aside during the call.
    Caller(P),
    /// The binding of a parameter made it.
    Binding,
}

impl<P> Origin<P> {
    pub fn map<Q>(self, convert: impl FnOnce(P) -> Q) -> Origin<Q> {
        match self {
            Self::Source(part) => Origin::Source(convert(part)),
            Self::Caller(part) => Origin::Caller(convert(part)),
            Self::Binding => Origin::Binding,
        }
    }
}

/// What ⊔ is, where values are sets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum JoinKind {
    General,
    Union,
    Intersection,
}

/// One application of a function of the analysis, with its operands.
pub enum Operation<'a, V> {
    Transfer(NodeId, &'a V),
    Filter(NodeId, bool, &'a V),
    Enter(SiteId, &'a V),
    /// The old value, the new one and the thresholds.
    Widen(&'a V, &'a V, &'a [Int]),
}

pub type Value<A> = <<A as Analysis>::Lattice as Lattice>::Element;

/// For a backward analysis, everything is seen along the reversed flow: a procedure is entered at its `end`.
pub trait Analysis: 'static {
    type Lattice: Lattice;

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

/// How an analysis presents itself to people. The solvers need none of this.
pub trait Presented: Analysis {
    /// One fact, variable or cell of a value: what a user can ask about by itself.
    type Part: Clone;

    fn kind(&self) -> ValueKind;

    fn show(&self, value: &Value<Self>, scope: ProcId) -> Shown;

    /// [`Presented::show`] into what was `shown` of an `old` value of the same scope, so that only the differences cost.
    fn show_again(&self, _old: &Value<Self>, value: &Value<Self>, scope: ProcId, shown: &mut Shown) -> Rebound {
        *shown = self.show(value, scope);
        None
    }

    /// The value for JSON, whose names do not follow `--book`.
    fn show_as_data(&self, value: &Value<Self>, scope: ProcId) -> Shown {
        self.show(value, scope)
    }

    /// Finds a part by its [`squeezed`](crate::domain::spelling::squeezed) name.
    fn part(&self, name: &str, scope: ProcId) -> Option<Self::Part>;

    fn part_name(&self, part: &Self::Part, scope: ProcId) -> String;

    fn part_value(&self, value: &Value<Self>, part: &Self::Part) -> Datum;

    /// Reads a variable's value from its [`plain`](crate::domain::spelling::plain) spelling.
    fn read_datum(&self, _text: &str) -> Option<Datum> {
        None
    }

    /// Reads one part's value as a person typed it.
    fn read_part(&self, _part: &Self::Part, typed: &str, _scope: ProcId) -> Option<Datum> {
        self.read_datum(&plain(typed))
    }

    /// The value that has these parts and says nothing else. `Err` is the index of a part that does not fit.
    fn assemble(&self, parts: &[(Self::Part, Datum)]) -> Result<Value<Self>, usize>;

    /// Whether a state may hold relations beside its bindings.
    fn has_relations(&self) -> bool {
        false
    }

    /// The part of `value` that satisfies the relation; `None` if values cannot say such a thing.
    fn constrain(&self, _value: &Value<Self>, _relation: &Relation, _scope: ProcId) -> Option<Value<Self>> {
        None
    }

    /// For zones and octagons, the value as a matrix over these variables.
    fn differences(&self, _value: &Value<Self>, _variables: &[String], _scope: ProcId) -> Option<Differences> {
        None
    }

    /// Whether f_ℓ decides the part, whatever it was before.
    fn decides(&self, node: NodeId, part: &Self::Part) -> bool;

    /// If the statement made the part from another one of `before`, that one. "Why" then goes on with it.
    fn copied_from(&self, _node: NodeId, _before: &Value<Self>, _part: &Self::Part) -> Option<Self::Part> {
        None
    }

    fn origin(&self, site: SiteId, leaving: bool, part: &Self::Part) -> Origin<Self::Part>;

    /// For a pointer analysis, the value as the arrows of a graph.
    fn arrows(&self, _value: &Value<Self>, _scope: ProcId) -> Option<Vec<[String; 2]>> {
        None
    }

    /// f_ℓ written out, applied to `argument`; `None` for the identity.
    fn formula(&self, node: NodeId, argument: &str) -> Option<String>;

    /// The equations of a user's file that the statement applies to `value`: each one's place there, and its name.
    fn matched_rules(&self, _node: NodeId, _value: &Value<Self>) -> Vec<(Range<usize>, String)> {
        Vec::new()
    }

    /// About `most` elements of the lattice, and whether they are all of it.
    fn elements(&self, _most: usize) -> Option<(Vec<Value<Self>>, bool)> {
        None
    }

    /// Whether `value` allows the variable to hold this number; `None` if values claim nothing of numbers.
    fn admits(&self, _value: &Value<Self>, _variable: VarId, _number: &Int) -> Option<bool> {
        None
    }

    /// The numbers in a user's equations, where slips are likely; `None` if the analysis is written in Rust.
    fn own_numbers(&self) -> Option<Vec<Int>> {
        None
    }

    /// The lattice, or a telling piece of it, with the `path` of one cell.
    fn poset(&self, scope: ProcId, part: Option<&Self::Part>, path: &[Value<Self>]) -> Poset;

    fn join_kind(&self) -> JoinKind {
        JoinKind::General
    }

    fn join_symbol(&self) -> &'static str {
        match self.join_kind() {
            JoinKind::General => "⊔",
            JoinKind::Union => "∪",
            JoinKind::Intersection => "∩",
        }
    }

    /// Whether a fact must hold on every path, so that ⊥ is the full set.
    fn is_must(&self) -> bool {
        self.join_kind() == JoinKind::Intersection
    }

    /// Kill and gen of some statements that values pass in this order.
    fn kill_gen(&self, _statements: &[NodeId]) -> Option<[Value<Self>; 2]> {
        None
    }

    /// What the conclusion holds of at a statement, given A there. `None` if the analysis draws no such conclusion.
    fn conclude(&self, _kind: Conclusion, _node: NodeId, _value: &Value<Self>) -> Option<Vec<Subject>> {
        None
    }

    /// What the parts of a product learn from each other in this operation; `None` if the analysis is no product.
    fn reductions(&self, _operation: Operation<Value<Self>>, _scope: ProcId) -> Option<Vec<Reduction>> {
        None
    }

    /// What the user should know about how this program is analysed.
    fn notices(&self) -> Vec<String> {
        Vec::new()
    }

    /// The size past which a value is simplified, which [`Analysis::take_rounding`] then reports.
    fn size_limit(&self) -> Option<String> {
        None
    }

    /// How the lattice's [`widened_height`](Lattice::widened_height) comes about, in letters and then in numbers.
    fn widened_height_formula(&self) -> Option<[String; 2]> {
        None
    }

    /// Whether some state that `value` describes satisfies the condition; `None` if the analysis cannot tell.
    fn allows(&self, _value: &Value<Self>, _condition: &Expr) -> Option<bool> {
        None
    }
}
