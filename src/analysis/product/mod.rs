//! Reduced products of the numeric analyses, such as `interval+congruence`.
//!
//! After `x := 1; while x < 10 do x := x + 3`, intervals know that x is in [10,12] and congruences that it is in 3Z+1.
//! Reduction makes that [10,10]. The parts are chosen at run time, so that one type serves every product.

mod exchange;
mod factor;
mod lattice;
mod present;
mod reductions;

use std::rc::Rc;

use super::numeric::Numbers;
use super::relations::Relations;
use super::{Analysis, Boundary, Value};
use crate::base::error::Error;
use crate::domain::env::{Env, Pointwise};
use crate::domain::reduced::{Selection, Triple};
use crate::domain::{Lift, Scalar};
use crate::flow::{NodeId, ProcId, SiteId, Statements};
pub use factor::Factors;
use lattice::{Parts, State};

pub struct Product {
    program: Rc<Statements>,
    lattice: Lift<Parts>,
    /// Reduces after every operator, so that `x % 4` is 1 if x is positive and in 4Z+1.
    numbers: Numbers<Triple>,
    /// Never reduces. It shows what the parts would know by themselves.
    unreduced: Numbers<Triple>,
}

impl Product {
    pub fn new(program: &Rc<Statements>, boundary: &Boundary, factors: &Factors) -> Self {
        let selection = factors.selection();
        // The operators work part by part, so the parts that are not selected are filled in from those that are.
        let reduce = move |value: &Triple| selection.canonical(value)?.reduced();
        Self {
            program: program.clone(),
            lattice: Lift(Parts {
                variables: Pointwise { values: selection, variables: program.variables.len() },
                relations: factors.relational().map(|kind| Relations::new(program, boundary, kind)),
            }),
            numbers: Numbers::new(program, boundary).reducing(Box::new(reduce)),
            unreduced: Numbers::new(program, boundary),
        }
    }

    fn selection(&self) -> Selection {
        self.lattice.0.variables.values
    }

    fn relations(&self) -> Option<&Relations> {
        self.lattice.0.relations.as_ref()
    }

    /// What a state is made from if there is none before it.
    fn unknown(&self) -> State {
        State::new(Env::filled(Triple::TOP, self.program.variables.len()), None)
    }

    /// The reduced state, from what `numbers` made of the variables `before` and what the relational part makes.
    fn combined(
        &self,
        before: &State,
        after: Option<Env<Triple>>,
        shape: impl FnOnce(&Relations) -> Value<Relations>,
    ) -> Option<State> {
        let keep = |old: &Triple, new: &Triple| {
            if old == new { new.clone() } else { self.selection().canonical(new).unwrap_or_else(|| new.clone()) }
        };
        let variables = before.variables.zip(&after?, &keep);
        self.exchanged(State::new(variables, self.relations().and_then(shape)).like(before))
    }
}

impl Analysis for Product {
    type Lattice = Lift<Parts>;

    fn lattice(&self) -> &Self::Lattice {
        &self.lattice
    }

    fn bottom(&self, _: ProcId) -> Option<State> {
        None
    }

    /// An exchange asks the relational part about each variable, and about pairs of them.
    fn weight(&self, value: &Option<State>) -> usize {
        let variables = self.program.variables.len();
        match (self.relations(), value) {
            (Some(relations), Some(state)) => relations.weight(&state.shape) + variables + 4 * self.most_pairs(),
            _ => 2,
        }
    }

    fn refusal(&self, value: &Option<State>) -> Option<Error> {
        self.relations()?.refusal(&value.as_ref()?.shape)
    }

    fn extremal(&self) -> Option<State> {
        self.combined(&self.unknown(), self.numbers.extremal(), Relations::extremal)
    }

    fn transfer(&self, node: NodeId, value: &Option<State>) -> Option<State> {
        let state = value.as_ref()?;
        let after = self.numbers.transfer(node, &Some(state.variables.clone()));
        self.combined(state, after, |relations| relations.transfer(node, &state.shape))
    }

    fn filter(&self, test: NodeId, outcome: bool, value: &Option<State>) -> Option<Option<State>> {
        let after = self.numbers.filter(test, outcome, &value.as_ref().map(|state| state.variables.clone()))?;
        let Some(state) = value else { return Some(None) };
        Some(self.combined(state, after, |relations| relations.filter(test, outcome, &state.shape).flatten()))
    }

    fn enter(&self, site: SiteId, caller: &Option<State>) -> Option<State> {
        let caller = caller.as_ref()?;
        let after = self.numbers.enter(site, &Some(caller.variables.clone()));
        self.combined(caller, after, |relations| relations.enter(site, &caller.shape))
    }

    fn leave(&self, site: SiteId, caller: &Option<State>, callee: &Option<State>) -> Option<State> {
        let caller = caller.as_ref()?;
        let callee = callee.as_ref()?;
        let after = self.numbers.leave(site, &Some(caller.variables.clone()), &Some(callee.variables.clone()));
        self.combined(callee, after, |relations| relations.leave(site, &caller.shape, &callee.shape))
    }

    fn take_rounding(&self) -> bool {
        // Not `||`, as both flags must be cleared.
        self.numbers.take_rounding() | self.relations().is_some_and(Relations::take_rounding)
    }
}
