//! A reachable state, and what tests and assignments of linear forms do to it.

use super::shape::Shape;
use crate::base::int::Int;
use crate::domain::env::Env;
use crate::domain::interval::{Bound, Interval};
use crate::domain::linear::{Constraint, Dimension, Form};
use crate::domain::{Numeric, Scalar};
use crate::syntax::expr::{Arith, Compare};

/// The shape of the scalars, and the bounds of each array. One value stands for all elements of an array, so a
/// relation with it would claim too much.
pub type State = (Shape, Env<Interval>);

/// `form + offset`, for some number in the offset. What is not linear in an expression goes to the offset.
#[derive(Clone)]
pub struct Affine {
    pub form: Form,
    pub offset: Interval,
}

impl Affine {
    pub const fn within(offset: Interval) -> Self {
        Self { form: Form::EMPTY, offset }
    }

    pub fn variable(variable: Dimension) -> Self {
        Self { form: Form::variable(variable), offset: Interval::ZERO }
    }

    pub fn plus(&self, other: &Self) -> Option<Self> {
        Some(Self { form: self.form.plus(&other.form), offset: self.offset.arith(Arith::Add, &other.offset)? })
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.plus(&other.times(&Int::Small(-1))?)
    }

    pub fn times(&self, factor: &Int) -> Option<Self> {
        let offset = self.offset.arith(Arith::Mul, &Interval::point(factor.clone()))?;
        Some(Self { form: self.form.times(factor), offset })
    }

    pub fn range(&self, shape: &Shape) -> Option<Interval> {
        if self.form.terms().is_empty() {
            return Some(self.offset.clone());
        }
        shape.range(&self.form)?.arith(Arith::Add, &self.offset)
    }

    /// The part of the shape where the value may lie in `wanted`.
    pub fn restrict(&self, wanted: &Interval, shape: &Shape) -> Option<Shape> {
        let wanted = wanted.arith(Arith::Sub, &self.offset)?;
        if self.form.terms().is_empty() {
            return if Interval::ZERO.leq(&wanted) { Some(shape.clone()) } else { None };
        }
        if let Some(only) = wanted.only() {
            return shape.assume(&[Constraint { form: self.form.clone(), is_equality: true, bound: only.clone() }]);
        }
        let mut constraints = Vec::new();
        if let Bound::At(high) = wanted.high {
            constraints.push(Constraint::at_most(self.form.clone(), high));
        }
        if let Bound::At(low) = wanted.low {
            constraints.push(Constraint::at_most(self.form.negated(), -&low));
        }
        shape.assume(&constraints)
    }

    /// The parts of the shape where the value may stand in relation `op` to 0. `≠` has two.
    pub fn against_zero(&self, op: Compare, shape: &Shape) -> Vec<Shape> {
        let ops = if op == Compare::Ne { vec![Compare::Lt, Compare::Gt] } else { vec![op] };
        let part = |op: Compare| self.restrict(&Interval::TOP.satisfying(op, &Interval::ZERO)?, shape);
        ops.into_iter().filter_map(part).collect()
    }

    pub fn assign_to(&self, variable: Dimension, shape: &Shape) -> Option<Shape> {
        shape.assign(variable, &self.form, &self.offset)
    }
}

pub fn forget(mut shape: Shape, variables: impl IntoIterator<Item = Dimension>) -> Option<Shape> {
    for variable in variables {
        shape = Affine::within(Interval::TOP).assign_to(variable, &shape)?;
    }
    Some(shape)
}
