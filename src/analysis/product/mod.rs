//! Reduced products of the numeric analyses, such as `interval+congruence`.
//!
//! After `x := 1; while x < 10 do x := x + 3`, intervals know that x is in [10,12] and congruences that it is in 3Z+1.
//! Reduction makes that [10,10]. The parts are chosen at run time, so that one type serves every product.

mod factor;
mod present;

use std::rc::Rc;

use super::numeric::Numbers;
use super::{Analysis, Boundary};
use crate::domain::env::{Env, Pointwise};
use crate::domain::reduced::{Selection, Triple};
use crate::domain::{Lift, Scalar};
use crate::flow::{NodeId, ProcId, Program, SiteId};
pub use factor::Factors;

type State = Option<Env<Triple>>;

pub struct Product {
    program: Rc<Program>,
    selection: Selection,
    lattice: Lift<Pointwise<Selection>>,
    /// Reduces after every operator, so that `x % 4` is 1 if x is positive and in 4Z+1.
    numbers: Numbers<Triple>,
    /// Never reduces. It shows what the parts would know by themselves.
    unreduced: Numbers<Triple>,
}

impl Product {
    pub fn new(program: &Rc<Program>, boundary: &Boundary, factors: &Factors) -> Self {
        let selection = factors.selection();
        // The operators work part by part, so the parts that are not selected are filled in from those that are.
        let reduce = move |value: &Triple| selection.canonical(value)?.reduced();
        Self {
            program: program.clone(),
            selection,
            lattice: Lift(Pointwise { values: selection, variables: program.variables.len() }),
            numbers: Numbers::new(program, boundary).reducing(Box::new(reduce)),
            unreduced: Numbers::new(program, boundary),
        }
    }

    fn top(&self) -> Env<Triple> {
        Env::filled(Triple::TOP, self.program.variables.len())
    }

    /// Cuts what `numbers` made of `before` down to the selected parts.
    fn kept(&self, before: &Env<Triple>, after: State) -> State {
        let keep = |old: &Triple, new: &Triple| {
            if old == new { new.clone() } else { self.selection.canonical(new).unwrap_or_else(|| new.clone()) }
        };
        Some(before.zip(&after?, &keep))
    }
}

impl Analysis for Product {
    type Lattice = Lift<Pointwise<Selection>>;

    fn lattice(&self) -> &Self::Lattice {
        &self.lattice
    }

    fn bottom(&self, _: ProcId) -> State {
        None
    }

    fn extremal(&self) -> State {
        self.kept(&self.top(), self.numbers.extremal())
    }

    fn transfer(&self, node: NodeId, state: &State) -> State {
        self.kept(state.as_ref()?, self.numbers.transfer(node, state))
    }

    fn filter(&self, test: NodeId, outcome: bool, state: &State) -> Option<State> {
        let filtered = self.numbers.filter(test, outcome, state)?;
        Some(state.as_ref().and_then(|before| self.kept(before, filtered)))
    }

    fn enter(&self, site: SiteId, caller: &State) -> State {
        self.kept(caller.as_ref()?, self.numbers.enter(site, caller))
    }

    fn leave(&self, site: SiteId, caller: &State, callee: &State) -> State {
        self.numbers.leave(site, caller, callee)
    }

    fn take_rounding(&self) -> bool {
        self.numbers.take_rounding()
    }
}
