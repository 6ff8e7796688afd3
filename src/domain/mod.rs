//! Lattices and their operators. Nothing here knows a program.
//!
//! A lattice is a value, built from powersets, flat sets, maps, products and lifting. Its least element depends on
//! the program, so the analysis supplies it.

pub mod bits;
pub mod classes;
pub mod compact;
pub mod congruence;
pub mod datum;
pub mod element;
pub mod env;
pub mod fact;
pub mod flat;
pub mod interval;
pub mod joint;
#[cfg(test)]
mod laws;
pub mod linear;
pub mod octagon;
pub mod polyhedra;
pub mod poset;
pub mod reduced;
pub mod region;
pub mod relation;
pub mod shown;
pub mod sign;
pub mod spelling;
pub mod typed;

use std::fmt::Display;
use std::hash::Hash;
use std::marker::PhantomData;

use crate::base::int::Int;
use crate::syntax::expr::{Arith, Compare, Predicate};
use interval::Interval;

pub trait Lattice {
    type Element: Clone + Eq + Hash + 'static;

    /// `a ⊑ b`
    fn leq(&self, a: &Self::Element, b: &Self::Element) -> bool;

    /// `a ⊔ b`
    fn join(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    /// The length of the longest ascending chain; `None` if some chain never ends.
    fn height(&self) -> Option<usize>;

    /// The most times that a value can rise if every rise is a widening without thresholds; `None` if unknown.
    fn widened_height(&self) -> Option<usize> {
        self.height()
    }

    /// `old ∇ new`, for `old ⊑ new`. A bound jumps to the nearest of the sorted `thresholds`, or else to infinity.
    fn widen(&self, _old: &Self::Element, new: &Self::Element, _thresholds: &[Int]) -> Self::Element {
        new.clone()
    }

    /// `old Δ new`, for `new ⊑ old`.
    fn narrow(&self, _old: &Self::Element, new: &Self::Element) -> Self::Element {
        new.clone()
    }
}

/// A type whose values are a lattice by themselves, whatever the program. [`Scalars`] makes it a [`Lattice`].
/// It has no ⊥: an empty variable makes the whole state ⊥.
pub trait Scalar: Clone + Eq + Hash + 'static {
    const TOP: Self;
    const HEIGHT: Option<usize>;
    const WIDENED_HEIGHT: Option<usize> = Self::HEIGHT;

    fn leq(&self, other: &Self) -> bool;
    fn join(&self, other: &Self) -> Self;

    fn widen(&self, new: &Self, _thresholds: &[Int]) -> Self {
        new.clone()
    }

    fn narrow(&self, new: &Self) -> Self {
        new.clone()
    }
}

/// The lattice of all values of a [`Scalar`] type.
pub struct Scalars<S>(PhantomData<S>);

impl<S> Default for Scalars<S> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<S: Scalar> Lattice for Scalars<S> {
    type Element = S;

    #[inline]
    fn leq(&self, a: &S, b: &S) -> bool {
        a.leq(b)
    }

    #[inline]
    fn join(&self, a: &S, b: &S) -> S {
        a.join(b)
    }

    fn height(&self) -> Option<usize> {
        S::HEIGHT
    }

    fn widened_height(&self) -> Option<usize> {
        S::WIDENED_HEIGHT
    }

    fn widen(&self, old: &S, new: &S, thresholds: &[Int]) -> S {
        old.widen(new, thresholds)
    }

    fn narrow(&self, old: &S, new: &S) -> S {
        old.narrow(new)
    }
}

/// A set of integers, with arithmetic. `None` is the empty set.
pub trait Numeric: Scalar + Display {
    /// Whether it can say what a number leaves when it is divided. Only then do tests on `%` refine the dividend.
    const HAS_RESIDUES: bool = false;

    /// The least element that holds the interval.
    fn covering(interval: Interval) -> Self;
    fn hull(&self) -> Interval;
    fn meet(&self, other: &Self) -> Option<Self>;
    fn arith(&self, op: Arith, other: &Self) -> Option<Self>;
    /// The values that stand in relation `op` to some value of `other`.
    fn satisfying(&self, op: Compare, other: &Self) -> Option<Self>;
    /// The values for which the predicate gives `outcome`.
    fn having(&self, predicate: Predicate, outcome: bool) -> Option<Self>;
    /// Reads a value in [`spelling::plain`] spelling.
    fn parse(text: &str) -> Option<Self>;
    /// The elements to draw: all of them if they are few.
    fn landmarks() -> Vec<Self>;

    fn constant(value: Int) -> Self {
        Self::covering(Interval::point(value))
    }

    /// The numbers whose remainder by some value of `divisor` may lie in this set.
    fn dividends(&self, _divisor: &Self) -> Self {
        Self::TOP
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

    fn widened_height(&self) -> Option<usize> {
        self.0.widened_height().map(|height| height + 1)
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

/// Pairs, ordered side by side.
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

    fn widened_height(&self) -> Option<usize> {
        Some(self.0.widened_height()? + self.1.widened_height()?)
    }

    fn widen(&self, old: &Self::Element, new: &Self::Element, thresholds: &[Int]) -> Self::Element {
        (self.0.widen(&old.0, &new.0, thresholds), self.1.widen(&old.1, &new.1, thresholds))
    }

    fn narrow(&self, old: &Self::Element, new: &Self::Element) -> Self::Element {
        (self.0.narrow(&old.0, &new.0), self.1.narrow(&old.1, &new.1))
    }
}
