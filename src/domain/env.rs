//! A value for each variable, and the lattice of such maps.

use std::marker::PhantomData;
use std::rc::Rc;

use super::{Lattice, Scalar};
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

impl<S: Scalar> Env<S> {
    /// Nothing is known of any of the `variables`.
    pub fn top(variables: usize) -> Self {
        let (mut env, mut shift) = (Self::Leaf(Rc::new(std::array::from_fn(|_| S::TOP))), BITS);
        while variables > 1 << shift {
            env = Self::Branch(shift as u8, Rc::new(std::array::from_fn(|_| env.clone())));
            shift += BITS;
        }
        env
    }

    pub fn get(&self, variable: usize) -> &S {
        match self {
            Self::Leaf(values) => &values[variable % WIDTH],
            Self::Branch(shift, children) => children[(variable >> shift) % WIDTH].get(variable),
        }
    }

    pub fn set(&mut self, variable: usize, value: S) {
        if *self.get(variable) != value {
            *self.slot(variable) = value;
        }
    }

    fn slot(&mut self, variable: usize) -> &mut S {
        match self {
            Self::Leaf(values) => &mut Rc::make_mut(values)[variable % WIDTH],
            Self::Branch(shift, children) => Rc::make_mut(children)[(variable >> *shift) % WIDTH].slot(variable),
        }
    }

    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Leaf(a), Self::Leaf(b)) => Rc::ptr_eq(a, b),
            (Self::Branch(_, a), Self::Branch(_, b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    pub fn leq(&self, other: &Self) -> bool {
        self.is(other)
            || match (self, other) {
                (Self::Leaf(a), Self::Leaf(b)) => a.iter().zip(b.iter()).all(|(a, b)| a.leq(b)),
                (Self::Branch(_, a), Self::Branch(_, b)) => a.iter().zip(b.iter()).all(|(a, b)| a.leq(b)),
                _ => false,
            }
    }

    pub fn join(&self, other: &Self) -> Self {
        self.zip(other, &S::join)
    }

    /// Applies an idempotent operator at every variable, and shares what comes out as it went in.
    fn zip(&self, other: &Self, op: &impl Fn(&S, &S) -> S) -> Self {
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
                match () {
                    () if unchanged(b) => other.clone(),
                    () if unchanged(a) => self.clone(),
                    () => Self::Branch(*shift, Rc::new(children)),
                }
            }
            _ => unreachable!("the states of one program have one shape"),
        }
    }
}

/// `Var → S`, ordered variable by variable.
pub struct Pointwise<S> {
    variables: usize,
    scalar: PhantomData<S>,
}

impl<S> Pointwise<S> {
    pub fn new(variables: usize) -> Self {
        Self { variables, scalar: PhantomData }
    }
}

impl<S: Scalar> Lattice for Pointwise<S> {
    type Element = Env<S>;

    fn leq(&self, a: &Env<S>, b: &Env<S>) -> bool {
        a.leq(b)
    }

    fn join(&self, a: &Env<S>, b: &Env<S>) -> Env<S> {
        a.join(b)
    }

    fn height(&self) -> Option<usize> {
        S::HEIGHT.map(|height| height * self.variables)
    }

    fn widen(&self, old: &Env<S>, new: &Env<S>, thresholds: &[Int]) -> Env<S> {
        old.zip(new, &|old, new| old.widen(new, thresholds))
    }

    fn narrow(&self, old: &Env<S>, new: &Env<S>) -> Env<S> {
        old.zip(new, &S::narrow)
    }
}
