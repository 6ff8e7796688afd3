//! Relations across a call.
//!
//! All activations of a procedure share its variables. So while caller and callee meet, the callee's variables are
//! held in spare dimensions, numbered after the program's.

use super::Relations;
use super::shape::Shape;
use super::state::{Affine, State, forget};
use crate::analysis::binding;
use crate::base::index::Idx;
use crate::domain::Scalar;
use crate::domain::interval::Interval;
use crate::domain::linear::{Constraint, Dimension, Form};
use crate::flow::{ProcId, SiteId, Statements, VarId};

/// What a call of a procedure may change.
pub struct Changes {
    globals: Vec<VarId>,
    /// For each value parameter, whether the procedure itself may write it.
    parameters: Vec<bool>,
}

impl Changes {
    fn of(program: &Statements, procedure: ProcId) -> Self {
        let own = &program.procedures[procedure];
        let is_written = |parameter: &VarId| {
            let writes =
                |&node| program.targets(node).contains(parameter) || program.weak_targets(node).contains(parameter);
            own.nodes.iter().any(writes)
        };
        let globals = program.effects(procedure).assigned.into_iter().collect();
        Self { globals, parameters: own.values.iter().map(is_written).collect() }
    }
}

impl Relations {
    pub(super) fn spare(&self, position: usize) -> Dimension {
        self.program.variables.len() + position
    }

    /// The caller's shape with the `wanted` arguments in the first spare dimensions.
    fn with_arguments(&self, site: SiteId, caller: &State, wanted: impl Fn(usize) -> bool) -> Option<Shape> {
        let mut shape = caller.0.clone();
        for (position, argument) in self.program.sites[site].arguments.iter().enumerate() {
            if wanted(position) {
                shape = self.linearize(argument, caller)?.assign_to(self.spare(position), &shape)?;
            }
        }
        Some(shape)
    }

    fn is_scalar(&self, variable: VarId) -> bool {
        !self.program.variables[variable].is_array()
    }

    pub(super) fn entered(&self, id: SiteId, caller: &State) -> Option<State> {
        let program = &self.program;
        let site = &self.program.sites[id];
        let callee = &program.procedures[site.callee];
        let shape = self.with_arguments(id, caller, |_| true)?;
        let mut shape = forget(shape, program.procedures[site.caller].variables().map(Idx::index))?;
        let mut bounds = Vec::new();
        for (position, &parameter) in callee.values.iter().enumerate() {
            let argument = Affine::variable(self.spare(position));
            if self.is_scalar(parameter) {
                shape = argument.assign_to(parameter.index(), &shape)?;
                bounds.push(Interval::TOP);
            } else {
                bounds.push(argument.range(&shape)?);
            }
            shape = forget(shape, [self.spare(position)])?;
        }
        let mut state = (shape, binding::enter(program, id, &caller.1, bounds, &Interval::TOP, |_| Interval::TOP));
        for &local in &callee.locals {
            let first = if self.first.zeroes(&program.variables[local]) { Interval::ZERO } else { Interval::TOP };
            state = self.assign(local, &Affine::within(first), &state)?;
        }
        Some(state)
    }

    /// What the caller knew still holds of all that the callee cannot change. That includes the parameters that it
    /// never writes, which tie its results to the arguments.
    pub(super) fn left(&self, id: SiteId, caller: &State, exit: &State) -> Option<State> {
        let program = &self.program;
        let site = &self.program.sites[id];
        let changes = self.changes[site.callee].get_or_init(|| Changes::of(program, site.callee));
        let callee = &program.procedures[site.callee];
        let kept = self.with_arguments(id, caller, |position| changes.parameters.get(position) == Some(&false))?;
        let kept = forget(kept, changes.globals.iter().map(|global| global.index()))?;

        let own: Vec<Dimension> = callee.variables().map(Idx::index).collect();
        let moved =
            |variable: Dimension| own.iter().position(|&one| one == variable).map_or(variable, |at| self.spare(at));
        let mut constraints: Vec<Constraint> = exit.0.constraints();
        for Constraint { form, .. } in &mut constraints {
            *form = Form::new(form.terms().iter().map(|(variable, factor)| (moved(*variable), factor.clone())));
        }
        let mut arrays = exit.1.clone();
        for variable in callee.variables() {
            arrays.set(variable, Interval::TOP);
        }
        for variable in program.procedures[site.caller].variables() {
            arrays.set(variable, caller.1.get(variable).clone());
        }
        let mut state = (kept.assume(&constraints)?, arrays);
        for (&target, &result) in site.targets.iter().zip(&callee.results) {
            let value =
                if self.is_scalar(result) { Affine::variable(moved(result.index())) } else { self.read(result, exit) };
            state = self.assign(target, &value, &state)?;
        }
        Some((forget(state.0, (0..own.len()).map(|position| self.spare(position)))?, state.1))
    }
}
