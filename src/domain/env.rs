//! A value for each variable, and the lattice of such maps.

use std::rc::Rc;

use super::{Lattice, Scalars};
use crate::base::index::Idx;
use crate::base::int::Int;

/// A leaf is wide enough for all variables of most programs, whose assignments then allocate once.
const LEAF_BITS: u32 = 4;
const LEAF: usize = 1 << LEAF_BITS;
const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;

/// A persistent array. An assignment copies one path of the tree, and operators skip the subtrees that two states
/// share, so their cost follows what differs and not the number of variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Env<S> {
    Leaf(Rc<[S; LEAF]>),
    Branch(Rc<Branch<S>>),
}

/// The shift lies behind the pointer, so that an `Env` is two words and is passed in registers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Branch<S> {
    /// Selects a child.
    shift: u32,
    children: [Env<S>; WIDTH],
}

impl<S> Branch<S> {
    #[inline]
    fn place(&self, variable: usize) -> usize {
        (variable >> self.shift) % WIDTH
    }
}

impl<S: Clone + Eq> Env<S> {
    /// Each of the `variables` has this value.
    pub fn filled(value: S, variables: usize) -> Self {
        let mut env = Self::Leaf(Rc::new(std::array::from_fn(|_| value.clone())));
        let mut shift = LEAF_BITS;
        while variables > 1 << shift {
            env = Self::Branch(Rc::new(Branch { shift, children: std::array::from_fn(|_| env.clone()) }));
            shift += BITS;
        }
        env
    }

    #[inline]
    pub fn get(&self, variable: impl Idx) -> &S {
        let mut env = self;
        loop {
            match env {
                Self::Leaf(values) => return &values[variable.index() % LEAF],
                Self::Branch(branch) => env = &branch.children[branch.place(variable.index())],
            }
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
            Self::Leaf(values) => &mut Rc::make_mut(values)[variable % LEAF],
            Self::Branch(branch) => {
                let place = branch.place(variable);
                Rc::make_mut(branch).children[place].slot(variable)
            }
        }
    }

    /// Whether the two are the same allocation.
    #[inline]
    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Leaf(a), Self::Leaf(b)) => Rc::ptr_eq(a, b),
            (Self::Branch(a), Self::Branch(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    /// Whether a reflexive relation holds at every variable.
    pub fn all(&self, other: &Self, holds: &impl Fn(&S, &S) -> bool) -> bool {
        match (self, other) {
            _ if self.is(other) => true,
            (Self::Leaf(a), Self::Leaf(b)) => a.iter().zip(b.iter()).all(|(a, b)| holds(a, b)),
            (Self::Branch(a), Self::Branch(b)) => {
                a.children.iter().zip(&b.children).all(|(a, b)| a.is(b) || a.all(b, holds))
            }
            _ => false,
        }
    }

    /// Appends the variables at which the two differ, in rising order, each plus `offset`.
    pub fn list_differences(&self, other: &Self, offset: usize, found: &mut Vec<usize>) {
        match (self, other) {
            _ if self.is(other) => {}
            (Self::Leaf(a), Self::Leaf(b)) => {
                found.extend((0..LEAF).filter(|&at| a[at] != b[at]).map(|at| offset + at))
            }
            (Self::Branch(a), Self::Branch(b)) => {
                for at in 0..WIDTH {
                    a.children[at].list_differences(&b.children[at], offset + (at << a.shift), found);
                }
            }
            _ => unreachable!("the states of one program have one shape"),
        }
    }

    /// Applies an idempotent operator at every variable, and shares what comes out as it went in.
    pub fn zip(&self, other: &Self, op: &impl Fn(&S, &S) -> S) -> Self {
        match (self, other) {
            _ if self.is(other) => self.clone(),
            (Self::Leaf(a), Self::Leaf(b)) => {
                // `b`'s leaf is copied only when a value turns out to differ from it.
                let mut result = b.clone();
                let mut is_a = true;
                for at in (0..LEAF).filter(|&at| a[at] != b[at]) {
                    let value = op(&a[at], &b[at]);
                    is_a &= value == a[at];
                    if value != b[at] {
                        Rc::make_mut(&mut result)[at] = value;
                    }
                }
                if is_a && !Rc::ptr_eq(&result, b) { self.clone() } else { Self::Leaf(result) }
            }
            (Self::Branch(ours), Self::Branch(theirs)) => {
                let a = &ours.children;
                let b = &theirs.children;
                let mut result = theirs.clone();
                let mut is_a = true;
                for at in (0..WIDTH).filter(|&at| !a[at].is(&b[at])) {
                    let child = a[at].zip(&b[at], op);
                    is_a &= child.is(&a[at]);
                    if !child.is(&b[at]) {
                        Rc::make_mut(&mut result).children[at] = child;
                    }
                }
                if is_a && !Rc::ptr_eq(&result, theirs) { self.clone() } else { Self::Branch(result) }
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
