//! Types, and their inference by unification. Nobody writes a type: each follows from the lattice and from use.
//!
//! A value of `flat int` has the type of a number, and one of `lift L` the type of L. Only at run time do they differ,
//! by being able to be ⊤ or ⊥.

use super::shape::Shape;
use super::tree::Sort;
use crate::base::text::join;

/// The most parts of one type. Without a limit, a few lines could double a tuple's size each.
const MAX_SIZE: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    /// Not known yet.
    Open(usize),
    Truth,
    Int,
    Var,
    Label,
    Expr,
    Block,
    Interval,
    Order(usize),
    Set(Box<Self>),
    Map(Box<Self>),
    Tuple(Vec<Self>),
}

impl Type {
    pub fn set(of: Self) -> Self {
        Self::Set(Box::new(of))
    }

    pub fn of_sort(sort: &Sort) -> Self {
        match sort {
            Sort::Var => Self::Var,
            Sort::Label => Self::Label,
            Sort::Expr => Self::Expr,
            Sort::Int => Self::Int,
            Sort::Tuple(parts) => Self::Tuple(parts.iter().map(Self::of_sort).collect()),
        }
    }

    pub fn of_shape(shape: &Shape) -> Self {
        match shape {
            Shape::Set { of, .. } => Self::set(Self::of_sort(of)),
            Shape::Flat(of) => Self::of_sort(of),
            Shape::Order(order) => Self::Order(order.id),
            Shape::Interval => Self::Interval,
            Shape::Map(values) => Self::Map(Box::new(Self::of_shape(values))),
            Shape::Lift(inner) => Self::of_shape(inner),
            Shape::Tuple(parts) => Self::Tuple(parts.iter().map(Self::of_shape).collect()),
        }
    }

    pub fn sort(&self) -> Option<Sort> {
        match self {
            Self::Var => Some(Sort::Var),
            Self::Label => Some(Sort::Label),
            Self::Expr => Some(Sort::Expr),
            Self::Int => Some(Sort::Int),
            Self::Tuple(parts) => parts.iter().map(Self::sort).collect::<Option<_>>().map(Sort::Tuple),
            Self::Open(_)
            | Self::Truth
            | Self::Block
            | Self::Interval
            | Self::Order(_)
            | Self::Set(_)
            | Self::Map(_) => None,
        }
    }

    /// In the textbook's words: "a set of variables".
    pub fn describe(&self) -> String {
        match self {
            Self::Expr | Self::Interval | Self::Order(_) => format!("an {}", self.noun("")),
            _ => format!("a {}", self.noun("")),
        }
    }

    fn noun(&self, plural: &str) -> String {
        match self {
            Self::Open(_) => format!("value{plural}"),
            Self::Truth => format!("truth value{plural}"),
            Self::Int => format!("number{plural}"),
            Self::Var => format!("variable{plural}"),
            Self::Label => format!("label{plural}"),
            Self::Expr => format!("expression{plural} of the program"),
            Self::Block => format!("block{plural}"),
            Self::Interval => format!("interval{plural}"),
            Self::Order(_) => format!("element{plural} of the order"),
            Self::Set(of) => format!("set{plural} of {}", of.noun("s")),
            Self::Map(to) => format!("map{plural} from variables to {}", to.noun("s")),
            Self::Tuple(parts) => format!("tuple{plural} ({})", join(parts.iter().map(|part| part.noun("")), ", ")),
        }
    }
}

#[derive(Default)]
pub struct Unifier {
    bound: Vec<Option<Type>>,
}

impl Unifier {
    pub fn fresh(&mut self) -> Type {
        self.bound.push(None);
        Type::Open(self.bound.len() - 1)
    }

    /// The type with all that is known put in. `None` if it is too large, or contains itself.
    pub fn resolve(&self, ty: &Type) -> Option<Type> {
        self.resolve_within(ty, &mut { MAX_SIZE })
    }

    fn resolve_within<'a>(&'a self, mut ty: &'a Type, room: &mut usize) -> Option<Type> {
        *room = room.checked_sub(1)?;
        while let Type::Open(id) = ty
            && let Some(known) = &self.bound[*id]
        {
            ty = known;
        }
        Some(match ty {
            Type::Set(of) => Type::set(self.resolve_within(of, room)?),
            Type::Map(to) => Type::Map(Box::new(self.resolve_within(to, room)?)),
            Type::Tuple(parts) => {
                Type::Tuple(parts.iter().map(|part| self.resolve_within(part, room)).collect::<Option<_>>()?)
            }
            simple => simple.clone(),
        })
    }

    /// Makes two types equal, if they can be.
    pub fn unify(&mut self, a: &Type, b: &Type) -> bool {
        let Some((a, b)) = self.resolve(a).zip(self.resolve(b)) else { return false };
        match (a, b) {
            (a, b) if a == b => true,
            (Type::Open(id), other) | (other, Type::Open(id)) => {
                self.bound[id] = Some(other);
                let is_finite = self.resolve(&Type::Open(id)).is_some();
                if !is_finite {
                    self.bound[id] = None;
                }
                is_finite
            }
            (Type::Set(a), Type::Set(b)) | (Type::Map(a), Type::Map(b)) => self.unify(&a, &b),
            (Type::Tuple(a), Type::Tuple(b)) => a.len() == b.len() && a.iter().zip(&b).all(|(a, b)| self.unify(a, b)),
            _ => false,
        }
    }
}

/// What the `{…}`s of a file put into sets.
#[derive(Default)]
pub struct Members {
    /// The type of the members of each `{…}`.
    pub types: Vec<Type>,
    /// The types of those parts of members that do not come from another set.
    pub made: Vec<Type>,
}
