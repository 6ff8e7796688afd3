//! Which variables are SSA names: those with one definition, which dominates every use.

use std::rc::Rc;

use crate::base::index::IndexVec;
use crate::flow::body::StmtId;
use crate::flow::dominators::Dominators;
use crate::flow::{NodeId, Program, Statements, VarId, VariableKind};

pub struct Names {
    pub is_name: IndexVec<VarId, bool>,
    /// In the order of their definitions.
    pub listed: Vec<VarId>,
    /// The SSA edges: for each name, the statements that read it.
    pub uses: IndexVec<VarId, Vec<StmtId>>,
    /// The variables that `ssa` would split.
    pub reassigned: Vec<VarId>,
}

impl Names {
    pub fn of(program: &Rc<Statements>) -> Self {
        let body = program.body();
        let mut definitions: IndexVec<VarId, Vec<NodeId>> = program.variables.map(|_| Vec::new());
        let mut is_name = program
            .variables
            .map(|own| matches!(own.kind, VariableKind::Scalar | VariableKind::Temporary) && !own.escapes);
        let mut listed = Vec::new();
        for id in body.order() {
            let (first, last) = program.nodes_of(id);
            for target in body[id].op.written() {
                definitions[target].push(last);
                listed.push(target);
            }
            for &touched in program.access(first).into_iter().flat_map(|access| &access.writes) {
                is_name[touched] = false;
            }
        }
        let is_split = |&variable: &VarId| is_name[variable] && definitions[variable].len() > 1;
        let reassigned = program.variables.ids().filter(|id| is_split(id) && !program.is_shared(*id)).collect();
        for variable in program.variables.ids() {
            is_name[variable] &= definitions[variable].len() == 1 && !program.is_pointer(variable);
        }

        let tree = Dominators::new(&Program::by_statements(program));
        let mut uses: IndexVec<VarId, Vec<StmtId>> = program.variables.map(|_| Vec::new());
        for id in body.order() {
            let op = &body[id].op;
            let node = program.nodes_of(id).0;
            // An operand of φ is read at the end of the statement that its edge comes from.
            let mut edges = op.phis().iter().flat_map(|phi| &phi.operands).map(|&(from, _)| program.nodes_of(from).1);
            for expr in op.expressions() {
                let edge = edges.next();
                expr.each_name(|&variable| {
                    let Some(&definition) = definitions[variable].first() else { return };
                    let at = edge.unwrap_or(node);
                    let is_dominated = tree.dominates(definition, at) && (edge.is_some() || definition != node);
                    is_name[variable] &= is_dominated || !tree.is_reached(at);
                    if uses[variable].last() != Some(&id) {
                        uses[variable].push(id);
                    }
                });
            }
        }
        listed.retain(|&variable| is_name[variable]);
        Self { is_name, listed, uses, reassigned }
    }
}
