//! Which variables of each function can be kept in registers.
//!
//! Those that only the function's own statements can reach, and only by name. Arrays, variables whose address is taken
//! and globals that other functions see stay in memory.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::base::index::IndexVec;
use crate::base::sort::StableSort;
use crate::flow::body::{StmtId, Target};
use crate::flow::{Block, MAIN, ProcId, Statements, VarId, VariableKind};

#[derive(Clone)]
pub struct Scope {
    pub id: ProcId,
    pub name: String,
    /// In the order of the text.
    pub statements: Vec<StmtId>,
    /// Those that can be kept in registers.
    pub variables: Vec<VarId>,
    /// Those of them that are read when the function has ended.
    pub wanted: Vec<VarId>,
    /// The others that it names, each with the reason, in alphabetical order.
    pub in_memory: Vec<(VarId, &'static str)>,
}

/// Every function, and the main program. `live` names the variables of interest.
pub fn scopes(program: &Statements, live: &[String]) -> Vec<Scope> {
    let body = program.body();
    let live: FxHashSet<&String> = live.iter().collect();
    let mut is_wanted = program.variables.map(|own| own.scope == MAIN && live.contains(&own.name));
    for variable in program.outputs().chain(program.procedures.iter().flat_map(|own| own.results.clone())) {
        is_wanted[variable] = true;
    }
    let obstacles = obstacles(program, &is_wanted);
    let mut statements: IndexVec<ProcId, Vec<StmtId>> = body.procedures().map(|_| Vec::new());
    for id in body.order() {
        statements[body[id].scope].push(id);
    }

    let mut scopes = Vec::new();
    for (id, statements) in statements.ids().zip(statements) {
        // Such a main program is only the call of the function that the run starts in.
        if id == MAIN && body.start().call.is_some() {
            continue;
        }
        let inlined = body.start().inlined.as_ref().filter(|_| id == MAIN);
        let name = inlined.map_or(&body.procedures()[id].name, |(name, _)| name).clone();
        let named: BTreeSet<VarId> = statements.iter().flat_map(|&at| body[at].op.names()).collect();
        let mut scope =
            Scope { id, name, statements, variables: Vec::new(), wanted: Vec::new(), in_memory: Vec::new() };
        for variable in named.into_iter().filter(|&own| body[own].has_value() && !body[own].is_result()) {
            match obstacles[variable] {
                Some(why) => scope.in_memory.push((variable, why)),
                None => scope.variables.push(variable),
            }
        }
        scope.wanted = scope.variables.iter().copied().filter(|&variable| is_wanted[variable]).collect();
        scope.in_memory.order_by_key(|&(variable, _)| &body[variable].name);
        scopes.push(scope);
    }
    scopes
}

/// Why each variable has to stay in memory.
fn obstacles(program: &Statements, is_wanted: &IndexVec<VarId, bool>) -> IndexVec<VarId, Option<&'static str>> {
    let body = program.body();
    let mut is_global = program.variables.map(|own| program.is_declared_global(own));
    let mut is_in_prelude = body.start().inlined.is_some();
    let mut stops_in_call = false;
    for id in body.order() {
        let statement = &body[id];
        is_in_prelude &= body.start().inlined.as_ref().is_some_and(|&(_, first)| first != id);
        if statement.scope != MAIN || is_in_prelude {
            for variable in statement.op.names() {
                is_global[variable] |= body[variable].scope == MAIN;
            }
        }
        if let Some(Block::External(call)) = statement.op.block() {
            for &variable in call.summary.iter().flat_map(|access| access.reads.iter().chain(&access.writes)) {
                is_global[variable] = true;
            }
        }
        stops_in_call |= statement.scope != MAIN && statement.terminator.exits().any(|(_, to)| to == Target::End);
    }
    let obstacle = |id: VarId| match &program.variables[id] {
        own if matches!(own.kind, VariableKind::Array(_)) => Some("it is an array"),
        own if own.escapes => Some("its address is taken"),
        _ if is_global[id] || program.is_shared(id) => Some("it is global"),
        own if own.scope == MAIN && is_wanted[id] && stops_in_call => Some("the run may stop inside a call"),
        _ => None,
    };
    program.variables.ids().map(obstacle).collect()
}
