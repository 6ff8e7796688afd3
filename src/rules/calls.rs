//! How a user's values cross calls, without a word about calls in the file.
//!
//! Binding a parameter or copying a result counts as an assignment, and goes through the file's own equations. What
//! speaks only of globals travels through the callee, and what speaks only of the caller's variables waits for it.

use super::analysis::UserAnalysis;
use super::shape::Shape;
use super::tree::Sort;
use super::value::Value;
use crate::analysis::{Analysis, Direction, binding};
use crate::base::error::{Error, Result};
use crate::domain::bits::Bits;
use crate::flow::{CallSite, Expr, MAIN, NodeId, SiteId, VarId};

/// Each variable that a call or a return binds, with the whole value after that assignment alone.
type Bindings = [(VarId, Value)];

fn names_variables(sort: &Sort) -> bool {
    sort.count(&Sort::Var) + sort.count(&Sort::Expr) > 0
}

/// Why no default is sound for this lattice.
fn objection(shape: &Shape, direction: Direction) -> Option<&'static str> {
    let speaks_of_variables = |shape: &Shape| {
        shape.all().iter().any(|part| matches!(part, Shape::Set { of, .. } | Shape::Flat(of) if names_variables(of)))
    };
    let is_backward = direction == Direction::Backward;
    match shape.unlifted() {
        Shape::Set { of, .. } if !names_variables(of) => None,
        Shape::Set { must: false, of } if of.count(&Sort::Var) == 1 && of.count(&Sort::Expr) == 0 => None,
        Shape::Set { must: false, .. } => {
            Some("a callee could add a fact that ties a global to a variable of its caller")
        }
        Shape::Set { must: true, .. } => {
            is_backward.then_some("a backward must set cannot be split between a caller and its callee")
        }
        Shape::Map(_) | Shape::Tuple(_) if is_backward => {
            Some("going backward, only a set can be split between a caller and its callee")
        }
        Shape::Tuple(parts) => parts.iter().find_map(|part| objection(part, direction)),
        other => {
            speaks_of_variables(other).then_some("its values name variables, which mean something else inside a callee")
        }
    }
}

impl UserAnalysis {
    pub(super) fn check_calls(&self) -> Result<()> {
        let program = &self.world().program;
        let Some((site, reason)) = program.sites.first().zip(objection(self.shape(), self.direction())) else {
            return Ok(());
        };
        let error: Error =
            program.error_at(site.call, format!("{} cannot follow this call: {reason}", self.rules().file));
        Err(error.hint("analyse one function at a time with --function"))
    }

    /// The callee's first value, or given its last, the value after the call. Both are along the analysis's direction.
    pub(super) fn cross(&self, site: SiteId, callee: Option<&Value>, caller: &Value) -> Value {
        if *caller == Value::Bottom || callee == Some(&Value::Bottom) {
            return Value::Bottom;
        }
        let call = &self.world().program.sites[site];
        let procedure = &self.world().program.procedures[call.callee];
        let arguments: Vec<_> = procedure.values.iter().copied().zip(call.arguments.iter().cloned()).collect();
        let results: Vec<_> =
            call.targets.iter().copied().zip(procedure.results.iter().map(|&result| Expr::Var(result))).collect();
        let bind = |node: NodeId, bindings: &[(VarId, Expr)], before: &Value| -> Vec<_> {
            bindings
                .iter()
                .map(|(target, value)| (*target, self.apply(&self.world().binding(node, *target, value), before).0))
                .collect()
        };
        match (self.direction(), callee) {
            (Direction::Forward, None) => {
                self.forward(self.shape(), site, caller, None, &bind(call.call, &arguments, caller))
            }
            (Direction::Forward, Some(callee)) => {
                self.forward(self.shape(), site, caller, Some(callee), &bind(call.back, &results, callee))
            }
            (Direction::Backward, Some(Value::Top)) => Value::Top,
            (Direction::Backward, _) if !matches!(caller, Value::Set(_)) => callee.unwrap_or(caller).clone(),
            (Direction::Backward, None) => Value::Set(self.enter_backward(call, &caller.members(), &results)),
            (Direction::Backward, Some(callee)) => {
                Value::Set(self.leave_backward(call, &caller.members(), &callee.members(), &arguments, &results))
            }
        }
    }

    fn forward(&self, shape: &Shape, site: SiteId, caller: &Value, callee: Option<&Value>, bound: &Bindings) -> Value {
        let world = self.world();
        let travelling = callee.unwrap_or(caller);
        if bound.iter().any(|(_, after)| *after == Value::Bottom) {
            return Value::Bottom;
        }
        match (shape.unlifted(), caller, travelling) {
            (Shape::Tuple(parts), ..) => {
                let cross = |(index, part): (usize, &Shape)| {
                    let bound: Vec<_> =
                        bound.iter().map(|(variable, after)| (*variable, after.part(index).clone())).collect();
                    self.forward(part, site, caller.part(index), callee.map(|callee| callee.part(index)), &bound)
                };
                Value::tuple(parts.iter().enumerate().map(cross).collect())
            }
            (Shape::Map(values), Value::Map(own), Value::Map(travelling)) => {
                let top = values.extreme(true, world);
                let mut map = match callee {
                    None => binding::enter(&world.program, site, own, Vec::new(), &top, |_| top.clone()),
                    Some(_) => binding::leave(&world.program, site, own, travelling, &top),
                };
                for (variable, after) in bound {
                    map.set(*variable, after.at(*variable).clone());
                }
                Value::Map(map)
            }
            (Shape::Set { .. }, Value::Set(own), Value::Set(travelling)) => {
                let is_unbound = |variables: &[VarId]| bound.iter().all(|(variable, _)| !variables.contains(variable));
                let mut facts =
                    world.select(travelling, |variables| world.are_global(variables) && is_unbound(variables));
                if callee.is_some() {
                    facts = facts.union(&self.waiting(own, is_unbound));
                }
                for (index, (variable, after)) in bound.iter().enumerate() {
                    let is_last = bound[index + 1..].iter().all(|(later, _)| later != variable);
                    let is_new =
                        |other: &VarId| other == variable || (world.are_global(&[*other]) && is_unbound(&[*other]));
                    facts = facts.union(&world.select(&after.members(), |variables| {
                        is_last && variables.contains(variable) && variables.iter().all(is_new)
                    }));
                }
                Value::Set(facts)
            }
            _ => travelling.clone(),
        }
    }

    /// The facts that speak only of the caller's own variables, and of no memory.
    fn waiting(&self, facts: &Bits, is_wanted: impl Fn(&[VarId]) -> bool) -> Bits {
        let world = self.world();
        let is_own = |variable: &VarId| world.program.variables[*variable].scope != MAIN;
        let own = world
            .select(facts, |variables| !variables.is_empty() && variables.iter().all(is_own) && is_wanted(variables));
        own.members().into_iter().filter(|&number| !world.reads_memory(&world.member(number))).collect()
    }

    /// What an assignment at `node` makes of the facts about its target, going backward.
    fn through(&self, node: NodeId, (target, value): &(VarId, Expr), facts: &Bits) -> Bits {
        let own = self.world().select(facts, |variables| variables.contains(target));
        self.apply(&self.world().binding(node, *target, value), &Value::Set(own)).0.members()
    }

    fn enter_backward(&self, call: &CallSite, caller: &Bits, results: &[(VarId, Expr)]) -> Bits {
        let world = self.world();
        let mut facts = world.select(caller, |variables| {
            world.are_global(variables) && call.targets.iter().all(|target| !variables.contains(target))
        });
        for result in results {
            facts = facts.union(&world.select(&self.through(call.back, result, caller), |variables| {
                world.are_visible(variables, call.callee)
            }));
        }
        facts
    }

    fn leave_backward(
        &self,
        call: &CallSite,
        caller: &Bits,
        callee: &Bits,
        arguments: &[(VarId, Expr)],
        results: &[(VarId, Expr)],
    ) -> Bits {
        let world = self.world();
        let mut facts = world.select(callee, |variables| world.are_global(variables));
        facts = facts
            .union(&self.waiting(caller, |variables| call.targets.iter().all(|target| !variables.contains(target))));
        // A fact about a variable that receives a result waits too, unless the file's assignment kills it.
        for (target, _) in results {
            facts = facts.union(&self.waiting(&self.through(call.back, &(*target, Expr::Any), caller), |_| true));
        }
        for argument in arguments {
            facts = facts.union(&world.select(&self.through(call.call, argument, callee), |variables| {
                world.are_visible(variables, call.caller)
            }));
        }
        facts
    }
}
