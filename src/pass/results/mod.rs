//! The results of analyses, in the types that a pass asks its questions in.

mod available;
mod expiry;
mod holders;
mod live;
mod numbers;

use std::rc::Rc;

pub use available::Available;
pub use holders::Holders;
pub use live::Live;
pub use numbers::{Numbers, is_numeric, numbers};

use super::work::Point;
use crate::analysis::{Analysis, Direction, Value};
use crate::base::error::Result;
use crate::context::Policy;
use crate::domain::Lattice;
use crate::flow::Statements;
use crate::solver::Solution;

/// How many facts of a set a reason lists.
const LISTED: usize = 12;

/// A fixpoint, with the contexts of each statement joined.
pub struct Solved<A: Analysis>(Solution<A>);

impl<A: Analysis> Solved<A> {
    /// Calls are told apart as the debugger does by default.
    pub fn new(program: &Rc<Statements>, analysis: A) -> Result<Self> {
        Solution::solved(program, analysis, Policy::Last(1)).map(Self)
    }

    pub fn analysis(&self) -> &A {
        self.0.analysis()
    }

    /// The value in each context. There is none in a function that no run calls.
    pub fn each(&self, point: Point) -> impl Iterator<Item = Value<A>> {
        let is_held = matches!(point, Point::Before(_)) == (self.analysis().direction() == Direction::Forward);
        let pass =
            move |value: &Value<A>| if is_held { value.clone() } else { self.analysis().transfer(point.node(), value) };
        self.0.values(point.node()).map(pass)
    }

    pub fn at(&self, point: Point) -> Option<Value<A>> {
        self.each(point).reduce(|a, b| self.analysis().lattice().join(&a, &b))
    }
}

/// `{a, b}`
pub fn set_text(facts: impl IntoIterator<Item = String>) -> String {
    let mut facts = facts.into_iter();
    let mut listed: Vec<String> = facts.by_ref().take(LISTED).collect();
    listed.extend(facts.next().map(|_| "…".to_string()));
    format!("{{{}}}", listed.join(", "))
}
