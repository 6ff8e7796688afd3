//! Which variables may get other names: those that only the statements of one procedure touch, and only by name.

use rustc_hash::FxHashSet;

use crate::base::index::IndexVec;
use crate::flow::body::Target;
use crate::flow::{MAIN, Statements, VarId, VariableKind};
use crate::syntax::dialect::Dialect;

pub struct Variables {
    /// Why a variable has to keep its name.
    pub obstacles: IndexVec<VarId, Option<&'static str>>,
    /// Whether its value counts at the end of the program or of its procedure.
    pub is_wanted: IndexVec<VarId, bool>,
    pub is_parameter: IndexVec<VarId, bool>,
}

impl Variables {
    /// `live` has the variables that must end the same.
    pub fn new(program: &Statements, live: &[String]) -> Self {
        let body = program.body();
        let live: FxHashSet<&String> = live.iter().collect();
        let mut is_wanted: IndexVec<VarId, bool> =
            body.variables().map(|(_, own)| own.scope == MAIN && live.contains(&own.name)).collect();
        let mut is_parameter = is_wanted.map(|_| false);
        let headers = body.procedures().iter().map(|header| (&header.values, &header.results));
        for (values, results) in headers.chain([(&body.start().parameters, &body.start().results)]) {
            values.iter().for_each(|&value| is_parameter[value] = true);
            results.iter().for_each(|&result| is_wanted[result] = true);
        }

        let mut in_callees = body.named_in(|scope| scope != MAIN);
        for access in program.nodes.ids().filter_map(|node| program.access(node)) {
            in_callees.extend(access.reads.iter().chain(&access.writes));
        }
        let mut callees = body.order().filter(|&id| body[id].scope != MAIN);
        let callee_stops = callees.any(|id| body[id].terminator.exits().any(|(_, to)| to == Target::End));
        let has_fields = matches!(program.source.dialect, Dialect::Sheet | Dialect::C);
        let obstacle = |id: VarId| {
            let variable = &program.variables[id];
            let is_global = variable.scope == MAIN;
            match variable.kind {
                VariableKind::Array(_) => Some("a store changes only a part of an array"),
                VariableKind::Result => Some("it is what the function returns"),
                _ if variable.escapes || !variable.has_value() => Some("a pointer may lead to it"),
                _ if has_fields && variable.name.contains('.') => Some("it is a field of a record"),
                _ if is_global && in_callees.contains(&id) => Some("it is a global that a function may use"),
                _ if program.is_shared(id) => Some("it is a global that the caller sees"),
                _ if is_global && is_wanted[id] && callee_stops => {
                    Some("a function may end the run, where it is wanted")
                }
                _ => None,
            }
        };
        Self { obstacles: is_wanted.ids().map(obstacle).collect(), is_wanted, is_parameter }
    }

    /// Makes room for a new variable.
    pub fn add(&mut self) {
        self.obstacles.push(None);
        self.is_wanted.push(false);
        self.is_parameter.push(false);
    }

    pub fn is_free(&self, variable: VarId) -> bool {
        self.obstacles[variable].is_none()
    }
}
