//! The states of a product, ordered part by part.

use std::hash::{Hash, Hasher};

use crate::analysis::relations::Relations;
use crate::analysis::{Analysis, Value};
use crate::base::int::Int;
use crate::domain::Lattice;
use crate::domain::env::{Env, Pointwise};
use crate::domain::reduced::{Selection, Triple};

#[derive(Clone)]
pub struct State {
    pub variables: Env<Triple>,
    /// `None` exactly if no part relates variables.
    pub shape: Value<Relations>,
    /// Whether an exchange between the two is known to change nothing. That saves time, and is no part of the value.
    pub is_stable: bool,
}

impl State {
    pub fn new(variables: Env<Triple>, shape: Value<Relations>) -> Self {
        Self { variables, shape, is_stable: false }
    }

    /// The same state, which is stable if it equals a stable `other`.
    pub fn like(mut self, other: &Self) -> Self {
        self.is_stable = self.is_stable || (other.is_stable && self == *other);
        self
    }
}

impl PartialEq for State {
    fn eq(&self, other: &Self) -> bool {
        self.variables == other.variables && self.shape == other.shape
    }
}

impl Eq for State {}

impl Hash for State {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.variables.hash(hasher);
        self.shape.hash(hasher);
    }
}

pub struct Parts {
    pub variables: Pointwise<Selection>,
    pub relations: Option<Relations>,
}

impl Lattice for Parts {
    type Element = State;

    fn leq(&self, a: &State, b: &State) -> bool {
        self.variables.leq(&a.variables, &b.variables)
            && self.relations.as_ref().is_none_or(|relations| relations.lattice().leq(&a.shape, &b.shape))
    }

    fn join(&self, a: &State, b: &State) -> State {
        let shape = self.relations.as_ref().and_then(|relations| relations.lattice().join(&a.shape, &b.shape));
        State::new(self.variables.join(&a.variables, &b.variables), shape).like(b)
    }

    /// A relational part comes with bounds, and so with endless chains.
    fn height(&self) -> Option<usize> {
        self.variables.height()
    }

    /// The widened shape learns nothing from the variables: getting back a bound that it has dropped could start its
    /// chain again. The next transfer function reduces a copy.
    fn widen(&self, old: &State, new: &State, thresholds: &[Int]) -> State {
        let shape = match self.relations.as_ref().map(Relations::lattice) {
            Some(shapes) if !shapes.leq(&new.shape, &old.shape) => shapes.widen(&old.shape, &new.shape, thresholds),
            _ => old.shape.clone(),
        };
        State::new(self.variables.widen(&old.variables, &new.variables, thresholds), shape)
    }

    fn narrow(&self, old: &State, new: &State) -> State {
        let shape = self.relations.as_ref().and_then(|relations| relations.lattice().narrow(&old.shape, &new.shape));
        State::new(self.variables.narrow(&old.variables, &new.variables), shape).like(new)
    }
}
