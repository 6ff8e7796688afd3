//! A value for each variable, and the lattice of such maps.

use std::rc::Rc;

use super::{Lattice, Scalars};
use crate::base::index::Idx;
use crate::base::int::Int;

const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;

/// A persistent array. An assignment copies one path of the tree, and operators skip the subtrees that two states
/// share, so their cost follows what differs and not the number of variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Env<S> {
    Leaf(Rc<[S; WIDTH]>),
    /// With the shift that selects a child.
    Branch(u8, Rc<[Self; WIDTH]>),
}

impl<S: Clone + Eq> Env<S> {
    /// Each of the `variables` has this value.
    pub fn filled(value: S, variables: usize) -> Self {
        let (mut env, mut shift) = (Self::Leaf(Rc::new(std::array::from_fn(|_| value.clone()))), BITS);
        while variables > 1 << shift {
            env = Self::Branch(shift as u8, Rc::new(std::array::from_fn(|_| env.clone())));
            shift += BITS;
        }
        env
    }

    pub fn get(&self, variable: impl Idx) -> &S {
        match self {
            Self::Leaf(values) => &values[variable.index() % WIDTH],
            Self::Branch(shift, children) => children[(variable.index() >> shift) % WIDTH].get(variable),
        }
    }

    pub fn set(&mut self, variable: impl Idx, value: S) {
        if *self.get(variable) != value {
            *self.slot(variable.index()) = value;
        }
    }

    /// The value to be changed in place.
    pub fn slot(&mut self, variable: usize) -> &mut S {
        match self {
            Self::Leaf(values) => &mut Rc::make_mut(values)[variable % WIDTH],
            Self::Branch(shift, children) => Rc::make_mut(children)[(variable >> *shift) % WIDTH].slot(variable),
        }
    }

    /// Whether the two are the same allocation.
    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Leaf(a), Self::Leaf(b)) => Rc::ptr_eq(a, b),
            (Self::Branch(_, a), Self::Branch(_, b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    /// Whether a reflexive relation holds at every variable.
    pub fn all(&self, other: &Self, holds: &impl Fn(&S, &S) -> bool) -> bool {
        match (self, other) {
            _ if self.is(other) => true,
            (Self::Leaf(a), Self::Leaf(b)) => a.iter().zip(b.iter()).all(|(a, b)| holds(a, b)),
            (Self::Branch(_, a), Self::Branch(_, b)) => a.iter().zip(b.iter()).all(|(a, b)| a.all(b, holds)),
            _ => false,
        }
    }

    /// Applies an idempotent operator at every variable, and shares what comes out as it went in.
    pub fn zip(&self, other: &Self, op: &impl Fn(&S, &S) -> S) -> Self {
        match (self, other) {
            _ if self.is(other) => self.clone(),
            (Self::Leaf(a), Self::Leaf(b)) => match std::array::from_fn(|at| op(&a[at], &b[at])) {
                values if values == **b => other.clone(),
                values if values == **a => self.clone(),
                values => Self::Leaf(Rc::new(values)),
            },
            (Self::Branch(shift, a), Self::Branch(_, b)) => {
                let children: [Self; WIDTH] = std::array::from_fn(|at| a[at].zip(&b[at], op));
                let unchanged = |old: &[Self; WIDTH]| children.iter().zip(old).all(|(new, old)| new.is(old));
                if unchanged(b) {
                    other.clone()
                } else if unchanged(a) {
                    self.clone()
                } else {
                    Self::Branch(*shift, Rc::new(children))
                }
            }
            _ => unreachable!("the states of one program have one shape"),
        }
    }
}

/// `Var → L`, ordered variable by variable.
pub struct Pointwise<L> {
    pub values: L,
    pub variables: usize,
}

/// `Var → S` for a [`Scalar`](super::Scalar) type.
pub type States<S> = Pointwise<Scalars<S>>;

impl<S> States<S> {
    pub fn new(variables: usize) -> Self {
        Self { values: Scalars::default(), variables }
    }
}

impl<L: Lattice> Lattice for Pointwise<L> {
    type Element = Env<L::Element>;

    fn leq(&self, a: &Self::Element, b: &Self::Element) -> bool {
        a.all(b, &|a, b| self.values.leq(a, b))
    }

    fn join(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        a.zip(b, &|a, b| self.values.join(a, b))
    }

    fn height(&self) -> Option<usize> {
        self.values.height().map(|height| height.saturating_mul(self.variables))
    }

    fn widened_height(&self) -> Option<usize> {
        self.values.widened_height().map(|height| height.saturating_mul(self.variables))
    }

    fn widen(&self, old: &Self::Element, new: &Self::Element, thresholds: &[Int]) -> Self::Element {
        old.zip(new, &|old, new| self.values.widen(old, new, thresholds))
    }

    fn narrow(&self, old: &Self::Element, new: &Self::Element) -> Self::Element {
        old.zip(new, &|old, new| self.values.narrow(old, new))
    }
}
