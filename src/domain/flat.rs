//! Flat lattices: one known value, or ⊤.

use std::hash::Hash;
use std::rc::Rc;

use super::{Lattice, Scalar};
use crate::base::int::Int;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Flat<T> {
    Known(T),
    Top,
}

impl<T: Clone + Eq + Hash + 'static> Scalar for Flat<T> {
    const TOP: Self = Self::Top;
    const HEIGHT: Option<usize> = Some(1);

    fn leq(&self, other: &Self) -> bool {
        *other == Self::Top || self == other
    }

    fn join(&self, other: &Self) -> Self {
        if self == other { self.clone() } else { Self::Top }
    }
}

/// What constant propagation knows of one variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// Only with `--start undefined`.
    Undefined,
    Known(Int),
    Top,
}

impl Constant {
    pub fn leq(&self, other: &Self) -> bool {
        *self == Self::Undefined || *other == Self::Top || self == other
    }

    pub fn join(&self, other: &Self) -> Self {
        if self.leq(other) {
            other.clone()
        } else if other.leq(self) {
            self.clone()
        } else {
            Self::Top
        }
    }
}

/// The lattice of [`Constant`]s, with or without `Undefined`.
pub struct ConstantLattice {
    pub has_undefined: bool,
}

impl Lattice for ConstantLattice {
    type Element = Constant;

    fn leq(&self, a: &Constant, b: &Constant) -> bool {
        a.leq(b)
    }

    fn join(&self, a: &Constant, b: &Constant) -> Constant {
        a.join(b)
    }

    fn height(&self) -> Option<usize> {
        Some(1 + usize::from(self.has_undefined))
    }
}

/// The memory cells whose contents are known, sorted by address. Every other cell is ⊤.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cells(Rc<Vec<(Int, Int)>>);

/// States hold a copy each, so more than this many known cells would cost quadratic memory.
const MAX_CELLS: usize = 1_000;

impl Cells {
    pub fn known(&self) -> &[(Int, Int)] {
        &self.0
    }

    fn find(&self, address: &Int) -> Result<usize, usize> {
        self.0.binary_search_by(|(known, _)| known.cmp(address))
    }

    pub fn get(&self, address: &Int) -> Constant {
        self.find(address).map_or(Constant::Top, |at| Constant::Known(self.0[at].1.clone()))
    }

    pub fn set(&mut self, address: Int, value: Constant) {
        match (self.find(&address), value) {
            (Ok(at), Constant::Known(value)) => Rc::make_mut(&mut self.0)[at].1 = value,
            (Ok(at), Constant::Top | Constant::Undefined) => {
                Rc::make_mut(&mut self.0).remove(at);
            }
            (Err(at), Constant::Known(value)) if self.0.len() < MAX_CELLS => {
                Rc::make_mut(&mut self.0).insert(at, (address, value))
            }
            (Err(_), _) => {}
        }
    }

    fn holds(&self, (address, value): &(Int, Int)) -> bool {
        self.find(address).is_ok_and(|at| self.0[at].1 == *value)
    }
}

/// The lattice of [`Cells`] for a program with this many stores.
pub struct Memory {
    pub stores: usize,
}

impl Lattice for Memory {
    type Element = Cells;

    fn leq(&self, a: &Cells, b: &Cells) -> bool {
        a == b || b.0.iter().all(|cell| a.holds(cell))
    }

    fn join(&self, a: &Cells, b: &Cells) -> Cells {
        if self.leq(a, b) {
            b.clone()
        } else {
            Cells(Rc::new(a.0.iter().filter(|cell| b.holds(cell)).cloned().collect()))
        }
    }

    fn height(&self) -> Option<usize> {
        Some(self.stores)
    }
}
