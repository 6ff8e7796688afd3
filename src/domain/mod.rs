//! Lattices and their operators. Nothing here knows a program.
//!
//! A lattice is a value, built from powersets, flat sets, maps, products and lifting. Its least element depends on
//! the program, so the analysis supplies it.

pub mod bits;
pub mod env;
pub mod flat;
pub mod interval;
#[cfg(test)]
mod laws;
pub mod poset;
pub mod shown;
pub mod sign;

use std::fmt::Display;
use std::hash::Hash;

use crate::base::int::Int;
use crate::syntax::expr::{Arith, Compare, Predicate};
use interval::Interval;

pub trait Lattice {
    type Element: Clone + Eq + Hash;

    /// `a ⊑ b`
    fn leq(&self, a: &Self::Element, b: &Self::Element) -> bool;

    /// `a ⊔ b`
    fn join(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    /// The length of the longest ascending chain; `None` if some chain never ends.
    fn height(&self) -> Option<usize>;

    /// `old ∇ new`, for `old ⊑ new`. A bound jumps to the nearest of the sorted `thresholds`, or else to infinity.
    fn widen(&self, _old: &Self::Element, new: &Self::Element, _thresholds: &[Int]) -> Self::Element {
        new.clone()
    }

    /// `old Δ new`, for `new ⊑ old`.
    fn narrow(&self, _old: &Self::Element, new: &Self::Element) -> Self::Element {
        new.clone()
    }
}

/// What is known of one variable. It has no ⊥: an empty variable makes the whole state ⊥.
pub trait Scalar: Clone + Eq + Hash {
    const TOP: Self;
    const HEIGHT: Option<usize>;

    fn leq(&self, other: &Self) -> bool;
    fn join(&self, other: &Self) -> Self;

    fn widen(&self, new: &Self, _thresholds: &[Int]) -> Self {
        new.clone()
    }

    fn narrow(&self, new: &Self) -> Self {
        new.clone()
    }
}

/// A set of integers, with arithmetic. `None` is the empty set.
pub trait Numeric: Scalar + Display {
    /// The least element that holds the interval.
    fn covering(interval: Interval) -> Self;
    fn hull(&self) -> Interval;
    fn meet(&self, other: &Self) -> Option<Self>;
    fn arith(&self, op: Arith, other: &Self) -> Option<Self>;
    /// The values that stand in relation `op` to some value of `other`.
    fn satisfying(&self, op: Compare, other: &Self) -> Option<Self>;
    /// The values for which the predicate gives `outcome`.
    fn having(&self, predicate: Predicate, outcome: bool) -> Option<Self>;
    /// Reads a value in [`shown::plain`] spelling.
    fn parse(text: &str) -> Option<Self>;
    /// The elements to draw: all of them if they are few.
    fn landmarks() -> Vec<Self>;

    fn constant(value: Int) -> Self {
        Self::covering(Interval::point(value))
    }

    /// The value with oversized numbers rounded outward, if it has any.
    fn rounded(&self) -> Option<Self> {
        None
    }
}

/// Adds a new least element, `None`: the state of code that is never reached.
pub struct Lift<L>(pub L);

impl<L: Lattice> Lattice for Lift<L> {
    type Element = Option<L::Element>;

    fn leq(&self, a: &Self::Element, b: &Self::Element) -> bool {
        a.as_ref().is_none_or(|a| b.as_ref().is_some_and(|b| self.0.leq(a, b)))
    }

    fn join(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        match (a, b) {
            (Some(a), Some(b)) => Some(self.0.join(a, b)),
            (None, only) | (only, None) => only.clone(),
        }
    }

    fn height(&self) -> Option<usize> {
        self.0.height().map(|height| height + 1)
    }

    fn widen(&self, old: &Self::Element, new: &Self::Element, thresholds: &[Int]) -> Self::Element {
        match (old, new) {
            (Some(old), Some(new)) => Some(self.0.widen(old, new, thresholds)),
            (None, only) | (only, None) => only.clone(),
        }
    }

    fn narrow(&self, old: &Self::Element, new: &Self::Element) -> Self::Element {
        Some(self.0.narrow(old.as_ref()?, new.as_ref()?))
    }
}

/// Pairs of two lattices of finite height, ordered side by side.
pub struct Product<A, B>(pub A, pub B);

impl<A: Lattice, B: Lattice> Lattice for Product<A, B> {
    type Element = (A::Element, B::Element);

    fn leq(&self, a: &Self::Element, b: &Self::Element) -> bool {
        self.0.leq(&a.0, &b.0) && self.1.leq(&a.1, &b.1)
    }

    fn join(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        (self.0.join(&a.0, &b.0), self.1.join(&a.1, &b.1))
    }

    fn height(&self) -> Option<usize> {
        Some(self.0.height()? + self.1.height()?)
    }
}
