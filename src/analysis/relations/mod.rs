//! Zones, octagons and polyhedra: one analysis over any domain of linear relations.
//!
//! After `i := 0; j := 0` and a loop that adds 1 to both, intervals know only that each is in [0,+∞]. A zone also keeps
//! `i - j = 0`. As with intervals, a test's effect is the identity, and each of its edges keeps the states that take it.

mod calls;
mod evaluate;
mod present;
mod shape;
mod state;

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::{Analysis, Boundary, Start, Tests, binding};
use crate::base::error::Error;
use crate::base::index::{Idx, IndexVec};
use crate::base::text::grouped;
use crate::domain::env::{Env, States};
use crate::domain::interval::{Bound, Interval};
use crate::domain::octagon::MAX_RELATIONS;
use crate::domain::{Lattice, Lift, Numeric, Product, Scalar, polyhedra};
use crate::flow::{Block, Expr, NodeId, ProcId, SiteId, Statements, VarId};
use crate::syntax::expr::Compare;
use calls::Changes;
pub use shape::Kind;
use shape::{Shape, Shapes};
use state::{Affine, State, forget};

pub struct Relations {
    program: Rc<Statements>,
    kind: Kind,
    lattice: Lift<Product<Shapes, States<Interval>>>,
    top: State,
    start: Option<State>,
    /// The polyhedra raise it too, when they meet a limit.
    rounded: Rc<Cell<bool>>,
    filters: bool,
    /// What a local holds before it is assigned.
    first: Start,
    changes: IndexVec<ProcId, OnceCell<Changes>>,
}

impl Relations {
    pub fn new(program: &Rc<Statements>, boundary: &Boundary, kind: Kind) -> Self {
        let variables = program.variables.len();
        let spare = program.procedures.iter().map(|procedure| procedure.variables().count()).max().unwrap_or(0).max(1);
        let rounded = Rc::default();
        let mut analysis = Self {
            program: program.clone(),
            kind,
            lattice: Lift(Product(Shapes, States::new(variables))),
            top: (
                Shape::top(kind, variables + spare, &polyhedra::Notice::to(&rounded)),
                Env::filled(Interval::TOP, variables),
            ),
            start: None,
            rounded,
            filters: boundary.tests != Tests::Ignore,
            first: boundary.start,
            changes: program.procedures.map(|_| OnceCell::new()),
        };
        let mut known = boundary.inputs.clone();
        known.extend(boundary.zeroed(program).into_iter().map(|variable| (variable, Interval::ZERO)));
        analysis.start = known.into_iter().try_fold(analysis.top.clone(), |state, (variable, range)| {
            analysis.assign(variable, &Affine::within(range), &state)
        });
        analysis
    }

    /// `None` if no integer state is left.
    pub fn bounds(&self, value: &Option<State>, variable: VarId) -> Option<Interval> {
        let state = value.as_ref()?;
        self.read(variable, state).range(&state.0)
    }

    /// The part of the value in which the variable lies in `range`.
    pub fn within(&self, value: &Option<State>, variable: VarId, range: &Interval) -> Option<State> {
        let (mut shape, mut arrays) = value.clone()?;
        if self.program.variables[variable].is_array() {
            arrays.set(variable, arrays.get(variable).meet(range)?);
        } else {
            shape = Affine::variable(variable.index()).restrict(range, &shape)?;
        }
        Some((shape, arrays))
    }

    fn assign(&self, variable: VarId, value: &Affine, state: &State) -> Option<State> {
        let (mut shape, mut arrays) = state.clone();
        if self.program.variables[variable].is_array() {
            arrays.set(variable, value.range(&shape)?);
            return Some((shape, arrays));
        }
        shape = value.assign_to(variable.index(), &shape)?;
        // Only a factor can make a bound longer by more than a bit.
        if value.form.terms().iter().any(|(_, factor)| factor.abs().small() != Some(1))
            && let Some(rounded) = Affine::variable(variable.index()).range(&shape)?.rounded()
        {
            self.rounded.set(true);
            shape = Affine::within(rounded).assign_to(variable.index(), &shape)?;
        }
        Some((shape, arrays))
    }

    /// `x := rand(a, b)` keeps `a ≤ x ≤ b`. It goes through a spare dimension, as a and b may read x.
    fn draw(&self, variable: VarId, [low, high]: [&Expr; 2], state: &State) -> Option<State> {
        let drawn = Affine::variable(self.spare(0));
        let (mut shape, arrays) = state.clone();
        for (op, end) in [(Compare::Ge, low), (Compare::Le, high)] {
            shape = drawn.minus(&self.linearize(end, state)?)?.against_zero(op, &shape).pop()?;
        }
        let (shape, arrays) = self.assign(variable, &drawn, &(shape, arrays))?;
        Some((forget(shape, [self.spare(0)])?, arrays))
    }

    /// Gives `value` to all that the statement writes. A variable that it only may write keeps its old value too.
    fn write(&self, node: NodeId, value: &Affine, before: &State) -> Option<State> {
        let mut state = before.clone();
        let weak = self.program.weak_targets(node);
        // After the first of several writes, the form might read a variable that has changed.
        let value = if weak.len() > 1 { Affine::within(value.range(&before.0)?) } else { value.clone() };
        for &variable in weak {
            state = self.lattice.0.join(&state, &self.assign(variable, &value, &state)?);
        }
        for &variable in binding::overwritten(&self.program, node) {
            state = self.assign(variable, &value, &state)?;
        }
        Some(state)
    }
}

impl Analysis for Relations {
    type Lattice = Lift<Product<Shapes, States<Interval>>>;

    fn lattice(&self) -> &Self::Lattice {
        &self.lattice
    }

    fn bottom(&self, _: ProcId) -> Option<State> {
        None
    }

    fn weight(&self, value: &Option<State>) -> usize {
        value.as_ref().map_or(1, |(shape, _)| shape.weight())
    }

    /// A polyhedron is simplified instead. A matrix cannot be, as its operators rely on it being closed.
    fn refusal(&self, value: &Option<State>) -> Option<Error> {
        let (Shape::Matrix(matrix), _) = value.as_ref()? else { return None };
        let relations = matrix.relations();
        if relations <= MAX_RELATIONS {
            return None;
        }
        let limit = grouped(MAX_RELATIONS);
        let error = Error::new(format!("a value with {} relations passes the limit of {limit}", grouped(relations)));
        Some(error.in_file(&self.program.source.name).hint("`-a interval` keeps no relations, and has no such limit"))
    }

    fn extremal(&self) -> Option<State> {
        self.start.clone()
    }

    fn transfer(&self, node: NodeId, value: &Option<State>) -> Option<State> {
        let state = value.as_ref()?;
        match self.program.block(node) {
            Block::Assign(target, Expr::Rand(low, high)) => self.draw(*target, [low, high], state),
            Block::Assign(target, value) => self.assign(*target, &self.linearize(value, state)?, state),
            Block::StoreIndex(_, place, value) | Block::StoreThrough(place, value) => {
                self.linearize(place, state)?;
                self.write(node, &self.linearize(value, state)?, state)
            }
            Block::Read(_) | Block::External(_) | Block::Return(_) => {
                self.evaluate_all(self.program.expressions(node), state)?;
                self.write(node, &Affine::within(Interval::TOP), state)
            }
            Block::Choose(target, choice) => {
                let runs = choice.runs.iter();
                let runs =
                    runs.map(|(low, high, _)| Interval { low: Bound::At(low.clone()), high: Bound::At(high.clone()) });
                self.assign(*target, &Affine::within(runs.reduce(|a, b| a.join(&b))?), state)
            }
            Block::Assume(condition) | Block::Assert(condition) => self.assume(condition, true, state),
            Block::Store(..) | Block::Print(_) | Block::Use(_) | Block::Call(_) | Block::Ret(_) => {
                self.evaluate_all(self.program.expressions(node), state)?;
                Some(state.clone())
            }
            Block::Test(_) | Block::Goto => value.clone(),
            Block::Skip | Block::Phi(_) | Block::Stop | Block::Break | Block::Continue | Block::Entry | Block::Exit => {
                value.clone()
            }
        }
    }

    fn filter(&self, test: NodeId, outcome: bool, value: &Option<State>) -> Option<Option<State>> {
        if !self.filters {
            return None;
        }
        let condition = self.program.expressions(test).next()?;
        Some(value.as_ref().and_then(|state| self.assume(condition, outcome, state)))
    }

    fn enter(&self, site: SiteId, caller: &Option<State>) -> Option<State> {
        self.entered(site, caller.as_ref()?)
    }

    fn leave(&self, site: SiteId, caller: &Option<State>, callee: &Option<State>) -> Option<State> {
        self.left(site, caller.as_ref()?, callee.as_ref()?)
    }

    fn take_rounding(&self) -> bool {
        self.rounded.take()
    }
}
