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
use super::relations::{Kind, Relations};
use super::{Analysis, Boundary, Value};
use crate::domain::env::{Env, Pointwise};
use crate::domain::reduced::{Selection, Triple};
use crate::domain::{Lift, Scalar};
use crate::flow::{NodeId, ProcId, Program, SiteId};
pub use factor::Factors;
use lattice::{Parts, State};

pub struct Product {
    program: Rc<Program>,
    lattice: Lift<Parts>,
    /// Reduces after every operator, so that `x % 4` is 1 if x is positive and in 4Z+1.
    numbers: Numbers<Triple>,
    /// Never reduces. It shows what the parts would know by themselves.
    unreduced: Numbers<Triple>,
    /// A polyhedron may reach past its integer bounds, as far as the next fraction.
    has_fractions: bool,
}

impl Product {
    pub fn new(program: &Rc<Program>, boundary: &Boundary, factors: &Factors) -> Self {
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
            has_fractions: factors.relational() == Some(Kind::Polyhedra),
        }
    }

    fn selection(&self) -> Selection {
        self.lattice.0.variables.values
    }

    fn relations(&self) -> Option<&Relations> {
        self.lattice.0.relations.as_ref()
    }

    fn unknown(&self) -> Env<Triple> {
        Env::filled(Triple::TOP, self.program.variables.len())
    }

    /// The reduced state, from what `numbers` made of the variables `before` and what the relational part makes.
    fn combined(
        &self,
        before: &Env<Triple>,
        after: Option<Env<Triple>>,
        shape: impl FnOnce(&Relations) -> Value<Relations>,
    ) -> Option<State> {
        let keep = |old: &Triple, new: &Triple| {
            if old == new { new.clone() } else { self.selection().canonical(new).unwrap_or_else(|| new.clone()) }
        };
        let variables = before.zip(&after?, &keep);
        self.exchanged(State { variables, shape: self.relations().and_then(shape) })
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

    fn extremal(&self) -> Option<State> {
        self.combined(&self.unknown(), self.numbers.extremal(), Relations::extremal)
    }

    fn transfer(&self, node: NodeId, value: &Option<State>) -> Option<State> {
        let State { variables, shape } = value.as_ref()?;
        let after = self.numbers.transfer(node, &Some(variables.clone()));
        self.combined(variables, after, |relations| relations.transfer(node, shape))
    }

    fn filter(&self, test: NodeId, outcome: bool, value: &Option<State>) -> Option<Option<State>> {
        let after = self.numbers.filter(test, outcome, &value.as_ref().map(|state| state.variables.clone()))?;
        let Some(State { variables, shape }) = value else { return Some(None) };
        Some(self.combined(variables, after, |relations| relations.filter(test, outcome, shape).flatten()))
    }

    fn enter(&self, site: SiteId, caller: &Option<State>) -> Option<State> {
        let State { variables, shape } = caller.as_ref()?;
        let after = self.numbers.enter(site, &Some(variables.clone()));
        self.combined(variables, after, |relations| relations.enter(site, shape))
    }

    fn leave(&self, site: SiteId, caller: &Option<State>, callee: &Option<State>) -> Option<State> {
        let (caller, callee) = (caller.as_ref()?, callee.as_ref()?);
        let after = self.numbers.leave(site, &Some(caller.variables.clone()), &Some(callee.variables.clone()));
        self.combined(&callee.variables, after, |relations| relations.leave(site, &caller.shape, &callee.shape))
    }

    fn take_rounding(&self) -> bool {
        // Not `||`, as both flags must be cleared.
        self.numbers.take_rounding() | self.relations().is_some_and(Relations::take_rounding)
    }
}
