//! What the analyses with a value for each variable share: binding parameters, and showing states.
//!
//! All activations of a procedure use the same slots for its parameters. A call clears the caller's and a return
//! puts them back, so only the current activation's are ever in a state.

use super::Origin;
use crate::base::index::Idx;
use crate::base::text::join;
use crate::domain::datum::Datum;
use crate::domain::env::Env;
use crate::domain::spelling::squeezed;
use crate::flow::Pointees;
use crate::flow::{Block, Expr, MAIN, NodeId, ProcId, SiteId, Statements, VarId, Variable};

/// The callee's first state, given the values of the arguments. `unknown` is what a cleared slot holds, and `first`
/// what a local does before it is assigned.
pub fn enter<S: Clone + Eq>(
    program: &Statements,
    site: SiteId,
    caller: &Env<S>,
    arguments: Vec<S>,
    unknown: &S,
    first: impl Fn(&Variable) -> S,
) -> Env<S> {
    let site = &program.sites[site];
    let mut env = caller.clone();
    for parameter in program.procedures[site.caller].variables() {
        env.set(parameter, unknown.clone());
    }
    for &local in &program.procedures[site.callee].locals {
        env.set(local, first(&program.variables[local]));
    }
    for (&parameter, value) in program.procedures[site.callee].values.iter().zip(arguments) {
        env.set(parameter, value);
    }
    env
}

/// The callee's globals, the caller's parameters, and the results copied out.
pub fn leave<S: Clone + Eq>(
    program: &Statements,
    site: SiteId,
    caller: &Env<S>,
    callee: &Env<S>,
    unknown: &S,
) -> Env<S> {
    let site = &program.sites[site];
    let mut env = callee.clone();
    for parameter in program.procedures[site.callee].variables() {
        env.set(parameter, unknown.clone());
    }
    for parameter in program.procedures[site.caller].variables() {
        env.set(parameter, caller.get(parameter).clone());
    }
    for (&target, &result) in site.targets.iter().zip(&program.procedures[site.callee].results) {
        env.set(target, callee.get(result).clone());
    }
    env
}

/// Where a variable's value was before it entered the callee, or before it came back if `leaving`.
pub fn origin(program: &Statements, site: SiteId, leaving: bool, variable: VarId) -> Origin<VarId> {
    let site = &program.sites[site];
    let callee = &program.procedures[site.callee];
    let is_global = program.variables[variable].scope == MAIN;
    if leaving {
        return match site.targets.iter().rposition(|&target| target == variable) {
            Some(index) => Origin::Source(callee.results[index]),
            None if is_global => Origin::Source(variable),
            None => Origin::Caller(variable),
        };
    }
    match callee.values.iter().position(|&parameter| parameter == variable).map(|index| &site.arguments[index]) {
        Some(Expr::Var(argument)) => Origin::Source(*argument),
        None if is_global => Origin::Source(variable),
        _ => Origin::Binding,
    }
}

/// The variables that f_ℓ overwrites. Results are copied on the return edge, not by the block.
pub fn overwritten(program: &Statements, node: NodeId) -> &[VarId] {
    if matches!(program.block(node), Block::Return(_)) { &[] } else { program.targets(node) }
}

pub fn assigns(program: &Statements, node: NodeId, variable: VarId) -> bool {
    overwritten(program, node).contains(&variable)
}

/// Gives `value` to all that the statement writes. A variable that it only may write keeps its old value too.
pub fn write<S: Clone + Eq>(
    program: &Statements,
    node: NodeId,
    env: &mut Env<S>,
    value: &S,
    join: impl Fn(&S, &S) -> S,
) {
    for &variable in program.weak_targets(node) {
        env.set(variable, join(env.get(variable), value));
    }
    for &variable in overwritten(program, node) {
        env.set(variable, value.clone());
    }
}

/// What `*p` reads: the join over its targets. `None` if it has none, or may read something that is not followed.
pub fn read_through<S: Clone + Eq>(pointees: &Pointees, env: &Env<S>, join: impl Fn(&S, &S) -> S) -> Option<S> {
    if pointees.elsewhere {
        return None;
    }
    pointees.variables.iter().map(|&variable| env.get(variable).clone()).reduce(|a, b| join(&a, &b))
}

pub fn named(program: &Statements, name: &str, scope: ProcId) -> Option<VarId> {
    program.visible(scope).find(|&variable| squeezed(&program.name_in(variable, scope)) == name)
}

pub fn bindings<S: Clone + Eq>(
    program: &Statements,
    env: &Env<S>,
    scope: ProcId,
    show: impl Fn(&S) -> Datum,
) -> Vec<(String, Datum)> {
    program.visible(scope).map(|variable| (program.name_in(variable, scope), show(env.get(variable)))).collect()
}

/// Turns the [`bindings`] of `old` into those of `new`. Returns the places that changed.
pub fn rebind<S: Clone + Eq>(
    program: &Statements,
    [old, new]: [&Env<S>; 2],
    scope: ProcId,
    bindings: &mut [(String, Datum)],
    show: impl Fn(&S) -> Datum,
) -> Vec<usize> {
    let mut variables = Vec::new();
    let mut places = Vec::new();
    old.list_differences(new, 0, &mut variables);
    for (place, variable) in program.visible(scope).enumerate() {
        if places.len() == variables.len() {
            break;
        }
        if variables.binary_search(&variable.index()).is_ok() {
            bindings[place].1 = show(new.get(variable));
            places.push(place);
        }
    }
    places
}

/// f_ℓ as an update of the state `argument`, if the block assigns a variable.
pub fn assignment(program: &Statements, node: NodeId, argument: &str) -> Option<String> {
    let scope = program.nodes[node].scope;
    let strong = overwritten(program, node);
    let weak = program.weak_targets(node);
    if strong.is_empty() && weak.is_empty() {
        return None;
    }
    let value = match program.block(node) {
        Block::Assign(_, value) | Block::StoreIndex(_, _, value) | Block::StoreThrough(_, value) => {
            format!("⟦{}⟧", program.show(value, scope))
        }
        Block::Choose(_, choice) => format!("⟦{choice}⟧"),
        _ => "⊤".to_string(),
    };
    let name = |&variable: &VarId| program.name_in(variable, scope);
    let replaced = strong.iter().map(|variable| format!("{} ↦ {value}", name(variable)));
    let joined = weak.iter().map(|variable| format!("{0} ↦ ⟦{0}⟧ ⊔ {value}", name(variable)));
    Some(format!("{argument}[{}]", join(replaced.chain(joined), ", ")))
}
