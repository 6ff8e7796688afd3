//! The values that an analysis computes with.

use std::rc::Rc;

use crate::base::int::Int;
use crate::domain::bits::Bits;
use crate::domain::env::Env;
use crate::domain::interval::{Bound, Interval};
use crate::flow::{NodeId, VarId};

/// An expression of the program. Equal ones have one number.
pub type ExprId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// The ⊥ that means "not reached". A map or a tuple that would hold it is this instead.
    Bottom,
    /// The ⊤ of a flat lattice.
    Top,
    Truth(bool),
    Number(Int),
    /// `+inf`, or with `false`, `-inf`.
    Infinity(bool),
    Var(VarId),
    /// `None` is `?`.
    Label(Option<NodeId>),
    Expr(ExprId),
    /// An element of an `order`.
    Element(u8),
    Interval(Rc<Interval>),
    /// Its members by their numbers in the [`World`](super::world::World).
    Set(Bits),
    Tuple(Rc<[Self]>),
    Map(Env<Self>),
    /// The block that the transfer function is about.
    Block,
}

impl Value {
    pub fn interval(interval: Option<Interval>) -> Self {
        interval.map_or(Self::Bottom, |interval| Self::Interval(Rc::new(interval)))
    }

    pub fn tuple(parts: Vec<Self>) -> Self {
        if parts.contains(&Self::Bottom) { Self::Bottom } else { Self::Tuple(parts.into()) }
    }

    pub fn of_bound(bound: &Bound) -> Self {
        match bound {
            Bound::Below => Self::Infinity(false),
            Bound::At(value) => Self::Number(value.clone()),
            Bound::Above => Self::Infinity(true),
        }
    }

    pub fn bound(&self) -> Option<Bound> {
        match self {
            Self::Number(value) => Some(Bound::At(value.clone())),
            Self::Infinity(true) => Some(Bound::Above),
            Self::Infinity(false) => Some(Bound::Below),
            _ => None,
        }
    }

    /// A set's members; none for any other value.
    pub fn members(&self) -> Bits {
        if let Self::Set(members) = self { members.clone() } else { Bits::default() }
    }

    /// A tuple's part, or ⊥ of ⊥.
    pub fn part(&self, index: usize) -> &Self {
        if let Self::Tuple(parts) = self { &parts[index] } else { self }
    }

    /// A map's value at a variable, or ⊥ of ⊥.
    pub fn at(&self, variable: VarId) -> &Self {
        if let Self::Map(map) = self { map.get(variable) } else { self }
    }
}
