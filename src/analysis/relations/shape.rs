//! The three domains of relations as one type, so that the engine is compiled once for all of them.

use crate::base::int::Int;
use crate::domain::Lattice;
use crate::domain::interval::Interval;
use crate::domain::linear::{Constraint, Dimension, Form, Relational, Span};
use crate::domain::octagon::Octagon;
use crate::domain::polyhedra::{Notice, Polyhedron};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Zone,
    Octagon,
    Polyhedra,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Matrix(Octagon),
    Polyhedron(Polyhedron),
}

const ONE_KIND: &str = "the values of one analysis are of one kind";

impl Shape {
    pub fn top(kind: Kind, variables: usize, notice: &Notice) -> Self {
        match kind {
            Kind::Zone | Kind::Octagon => Self::Matrix(Octagon::top(variables, kind == Kind::Octagon)),
            Kind::Polyhedra => Self::Polyhedron(Polyhedron::top().noting(notice)),
        }
    }

    pub fn weight(&self) -> usize {
        match self {
            Self::Matrix(matrix) => matrix.weight(),
            Self::Polyhedron(polyhedron) => polyhedron.weight(),
        }
    }

    pub fn can_express(&self, form: &Form) -> bool {
        match self {
            Self::Matrix(matrix) => matrix.can_express(form),
            Self::Polyhedron(_) => true,
        }
    }

    pub fn assume(&self, constraints: &[Constraint]) -> Option<Self> {
        match self {
            Self::Matrix(matrix) => matrix.assume(constraints).map(Self::Matrix),
            Self::Polyhedron(polyhedron) => polyhedron.assume(constraints).map(Self::Polyhedron),
        }
    }

    pub fn assign(&self, variable: Dimension, form: &Form, offset: &Interval) -> Option<Self> {
        match self {
            Self::Matrix(matrix) => matrix.assign(variable, form, offset).map(Self::Matrix),
            Self::Polyhedron(polyhedron) => polyhedron.assign(variable, form, offset).map(Self::Polyhedron),
        }
    }

    pub fn range(&self, form: &Form) -> Option<Interval> {
        match self {
            Self::Matrix(matrix) => matrix.range(form),
            Self::Polyhedron(polyhedron) => polyhedron.range(form),
        }
    }

    pub fn span(&self, form: &Form) -> Option<Span> {
        match self {
            Self::Matrix(matrix) => matrix.range(form).map(Span::exact),
            Self::Polyhedron(polyhedron) => polyhedron.span(form),
        }
    }

    pub fn constraints(&self) -> Vec<Constraint> {
        match self {
            Self::Matrix(matrix) => matrix.constraints(),
            Self::Polyhedron(polyhedron) => polyhedron.constraints(),
        }
    }
}

/// The lattice of the shapes of one kind.
pub struct Shapes;

impl Lattice for Shapes {
    type Element = Shape;

    fn leq(&self, a: &Shape, b: &Shape) -> bool {
        match (a, b) {
            (Shape::Matrix(a), Shape::Matrix(b)) => a.leq(b),
            (Shape::Polyhedron(a), Shape::Polyhedron(b)) => a.leq(b),
            _ => unreachable!("{ONE_KIND}"),
        }
    }

    fn join(&self, a: &Shape, b: &Shape) -> Shape {
        match (a, b) {
            (Shape::Matrix(a), Shape::Matrix(b)) => Shape::Matrix(a.join(b)),
            (Shape::Polyhedron(a), Shape::Polyhedron(b)) => Shape::Polyhedron(a.join(b)),
            _ => unreachable!("{ONE_KIND}"),
        }
    }

    fn height(&self) -> Option<usize> {
        None
    }

    fn widen(&self, old: &Shape, new: &Shape, thresholds: &[Int]) -> Shape {
        match (old, new) {
            (Shape::Matrix(old), Shape::Matrix(new)) => Shape::Matrix(old.widen(new, thresholds)),
            (Shape::Polyhedron(old), Shape::Polyhedron(new)) => Shape::Polyhedron(old.widen(new, thresholds)),
            _ => unreachable!("{ONE_KIND}"),
        }
    }

    fn narrow(&self, old: &Shape, new: &Shape) -> Shape {
        match (old, new) {
            (Shape::Matrix(old), Shape::Matrix(new)) => Shape::Matrix(old.narrow(new)),
            (Shape::Polyhedron(old), Shape::Polyhedron(new)) => Shape::Polyhedron(old.narrow(new)),
            _ => unreachable!("{ONE_KIND}"),
        }
    }
}
