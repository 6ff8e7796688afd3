//! What an analysis says of itself to people. The solvers need none of this.
//!
//! Every analysis is [`Presented`], and taken [`ByParts`]. It implements the other four traits only if it has something
//! to say there, and then returns itself from the method of `Presented` with that trait's name.

use std::ops::Range;

use super::{Analysis, Value};
use crate::base::int::Int;
use crate::domain::datum::Datum;
use crate::domain::poset::Poset;
use crate::domain::relation::{Differences, Relation};
use crate::domain::shown::{Rebound, Shown, ValueKind};
use crate::domain::spelling::plain;
use crate::flow::{Expr, NodeId, ProcId, SiteId, VarId};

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

/// The two sets of a transfer function `(X ∖ kill) ∪ gen`. Rust keeps the word `gen` for itself.
#[derive(Clone, Default)]
pub struct KillGen<S> {
    pub kill: S,
    pub generate: S,
}

impl<S> KillGen<S> {
    pub fn map<T>(self, convert: impl Fn(S) -> T) -> KillGen<T> {
        KillGen { kill: convert(self.kill), generate: convert(self.generate) }
    }
}

/// What ⊔ is, where values are sets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum JoinKind {
    General,
    Union,
    Intersection,
}

impl JoinKind {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::General => "⊔",
            Self::Union => "∪",
            Self::Intersection => "∩",
        }
    }

    /// Whether a fact must hold on every path, so that ⊥ is the full set.
    pub fn is_must(self) -> bool {
        self == Self::Intersection
    }
}

/// One application of a function of the analysis, with its operands.
pub enum Operation<'a, V> {
    Transfer(NodeId, &'a V),
    Filter(NodeId, bool, &'a V),
    Enter(SiteId, &'a V),
    /// The old value, the new one and the thresholds.
    Widen(&'a V, &'a V, &'a [Int]),
}

/// Takes values apart and puts them together, for "why", for breakpoints and for reading what people type.
pub trait ByParts: Analysis {
    /// One fact, variable or cell of a value: what a user can ask about by itself.
    type Part: Clone + 'static;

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

    /// Whether f_ℓ decides the part, whatever it was before.
    fn decides(&self, node: NodeId, part: &Self::Part) -> bool;

    /// If the statement made the part from another one of `before`, that one. "Why" then goes on with it.
    fn copied_from(&self, _node: NodeId, _before: &Value<Self>, _part: &Self::Part) -> Option<Self::Part> {
        None
    }

    fn origin(&self, site: SiteId, leaving: bool, part: &Self::Part) -> Origin<Self::Part>;
}

/// Shows values, transfer functions and the lattice.
pub trait Presented: ByParts {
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

    /// For a pointer analysis, the value as the arrows of a graph.
    fn arrows(&self, _value: &Value<Self>, _scope: ProcId) -> Option<Vec<[String; 2]>> {
        None
    }

    /// f_ℓ written out, applied to `argument`; `None` for the identity.
    fn formula(&self, node: NodeId, argument: &str) -> Option<String>;

    /// The lattice, or a telling piece of it, with the `path` of one cell.
    fn poset(&self, scope: ProcId, part: Option<&Self::Part>, path: &[Value<Self>]) -> Poset;

    fn join_kind(&self) -> JoinKind {
        JoinKind::General
    }

    /// What the user should know about how this program is analysed.
    fn notices(&self) -> Vec<String> {
        Vec::new()
    }

    /// How the lattice's [`widened_height`](crate::domain::Lattice::widened_height) comes about, in letters and then in numbers.
    fn widened_height_formula(&self) -> Option<[String; 2]> {
        None
    }

    fn conditions(&self) -> Option<&dyn Conditions<Value<Self>>> {
        None
    }

    fn relational(&self) -> Option<&dyn Relating<Value<Self>>> {
        None
    }

    fn classical(&self) -> Option<&dyn Classical<Value<Self>>> {
        None
    }

    fn user_rules(&self) -> Option<&dyn UserRules<Value<Self>>> {
        None
    }
}

/// An analysis whose values say which numbers the variables may hold.
pub trait Conditions<V> {
    /// Whether some state that `value` describes satisfies the condition; `None` if the analysis cannot tell.
    fn allows(&self, value: &V, condition: &Expr) -> Option<bool>;

    /// What `value` says of one variable.
    fn value_of(&self, _value: &V, _variable: VarId) -> Datum {
        Datum::Top
    }

    /// Whether `value` allows the variable to hold this number; `None` if values claim nothing of numbers.
    fn admits(&self, _value: &V, _variable: VarId, _number: &Int) -> Option<bool> {
        None
    }
}

/// An analysis whose states may hold relations beside their bindings.
pub trait Relating<V> {
    /// The part of `value` that satisfies the relation; `None` if values cannot say such a thing.
    fn constrain(&self, value: &V, relation: &Relation, scope: ProcId) -> Option<V>;

    /// For zones and octagons, the value as a matrix over these variables.
    fn differences(&self, value: &V, variables: &[String], scope: ProcId) -> Option<Differences>;

    /// What the parts of a product learn from each other in this operation; `None` if the analysis is no product.
    fn reductions(&self, _operation: Operation<V>, _scope: ProcId) -> Option<Vec<Reduction>> {
        None
    }

    /// The size past which a value is simplified, which [`Analysis::take_rounding`] then reports.
    fn size_limit(&self) -> Option<String>;
}

/// An analysis whose transfer functions may be `(X ∖ kill) ∪ gen`, as those of the four classical ones are.
pub trait Classical<V> {
    /// Kill and gen of some statements that values pass in this order.
    fn kill_gen(&self, statements: &[NodeId]) -> Option<KillGen<V>>;

    /// What the conclusion holds of at a statement, given A there. `None` if the analysis draws no such conclusion.
    fn conclude(&self, kind: Conclusion, node: NodeId, value: &V) -> Option<Vec<Subject>>;
}

/// An analysis that a user wrote as equations.
pub trait UserRules<V> {
    /// The equations of a user's file that the statement applies to `value`: each one's place there, and its name.
    fn matched_rules(&self, node: NodeId, value: &V) -> Vec<(Range<usize>, String)>;

    /// About `most` elements of the lattice, and whether they are all of it.
    fn elements(&self, most: usize) -> Option<(Vec<V>, bool)>;

    /// The numbers in the equations, where slips are likely.
    fn numbers(&self) -> Vec<Int>;
}
