//! Linear forms over numbered variables, and what a domain of relations between them must be able to do.

use super::interval::Interval;
use crate::base::int::Int;

/// A variable, by its number.
pub type Dimension = usize;

/// `Σ aᵢ·xᵢ`, sorted by variable and without zero coefficients.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Form(Vec<(Dimension, Int)>);

impl Form {
    pub const EMPTY: Self = Self(Vec::new());

    /// Terms in any order. Those of one variable are added up.
    pub fn new(terms: impl IntoIterator<Item = (Dimension, Int)>) -> Self {
        let mut given: Vec<_> = terms.into_iter().collect();
        given.sort_by_key(|(variable, _)| *variable);
        let mut terms: Vec<(Dimension, Int)> = Vec::new();
        for (variable, factor) in given {
            match terms.last_mut() {
                Some((last, sum)) if *last == variable => *sum = &*sum + &factor,
                _ => terms.push((variable, factor)),
            }
        }
        terms.retain(|(_, factor)| *factor != Int::ZERO);
        Self(terms)
    }

    pub fn variable(variable: Dimension) -> Self {
        Self(vec![(variable, Int::ONE)])
    }

    pub fn terms(&self) -> &[(Dimension, Int)] {
        &self.0
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::new(self.0.iter().chain(&other.0).cloned())
    }

    pub fn times(&self, factor: &Int) -> Self {
        Self::new(self.0.iter().map(|(variable, own)| (*variable, own * factor)))
    }

    pub fn negated(&self) -> Self {
        self.times(&Int::Small(-1))
    }
}

/// `form ≤ bound`, or `form = bound`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constraint {
    pub form: Form,
    pub is_equality: bool,
    pub bound: Int,
}

impl Constraint {
    pub fn at_most(form: Form, bound: Int) -> Self {
        Self { form, is_equality: false, bound }
    }
}

/// The integers that a form may take in some set.
pub struct Span {
    pub range: Interval,
    /// If not, the set reaches past the range, by less than 1. Only a polyhedron can.
    pub is_exact: bool,
}

impl Span {
    pub fn exact(range: Interval) -> Self {
        Self { range, is_exact: true }
    }
}

/// A set of integer points that linear constraints describe. Where a result may be empty, `None` says so.
pub trait Relational: Sized {
    /// About how many times longer an operator takes on this set than on a few intervals.
    fn weight(&self) -> usize;

    fn leq(&self, other: &Self) -> bool;

    fn join(&self, other: &Self) -> Self;

    /// `self ∇ new`, for `self ⊑ new`. The `thresholds` are sorted.
    fn widen(&self, new: &Self, thresholds: &[Int]) -> Self;

    /// `self Δ new`, for `new ⊑ self`. No chain of narrowings is endless.
    fn narrow(&self, new: &Self) -> Self;

    /// The points that satisfy all of the constraints.
    fn assume(&self, constraints: &[Constraint]) -> Option<Self>;

    /// `variable := form + offset`, for any number in `offset`. With an empty form and ⊤, it forgets the variable.
    fn assign(&self, variable: Dimension, form: &Form, offset: &Interval) -> Option<Self>;

    /// The values that the form may take; `None` if no integer is among them.
    fn range(&self, form: &Form) -> Option<Interval>;

    /// Constraints that describe exactly this set, the bounds of single variables among them.
    fn constraints(&self) -> Vec<Constraint>;
}
