//! The last step: each variable becomes its register.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::{Class, Classes};
use super::colour::Round;
use super::ends::Ends;
use crate::base::text::join_some;
use crate::flow::{Block, Expr, MAIN, ProcId, VarId, VariableKind};
use crate::pass::interference::Scope;
use crate::pass::{EditKind, Reason, Work};
use crate::syntax::types::Type;

/// What the names of the registers depend on.
pub struct Names {
    pub classes: Classes,
    /// Those that the program had.
    variables: FxHashMap<(ProcId, String), VarId>,
    others: FxHashSet<String>,
}

impl Names {
    pub fn new(work: &mut Work) -> Self {
        let classes = Classes::new(work);
        let variables = work.editor.variables().map(|(id, own)| ((own.scope, own.name.clone()), id)).collect();
        let functions = work.editor.procedures().iter().map(|header| header.name.clone());
        Self { classes, variables, others: functions.chain(work.boundary.live.iter().cloned()).collect() }
    }

    pub fn is_unused(&self, scope: ProcId, name: &str) -> bool {
        let is_variable = |scope: ProcId| self.variables.contains_key(&(scope, name.to_string()));
        !self.others.contains(name) && !is_variable(scope) && !is_variable(MAIN)
    }
}

/// The variable that each vertex becomes.
fn registers(work: &mut Work, scope: &Scope, round: &Round, ends: &Ends, names: &Names) -> Vec<VarId> {
    let graph = &round.graph;
    let classes: Vec<Class> = graph.variables.iter().map(|&variable| names.classes.of(work, variable)).collect();
    let types: Vec<&Type> = classes.iter().map(|class| &class.ty).collect();
    let mut tally: BTreeMap<String, usize> = BTreeMap::new();
    for class in classes.iter().filter(|class| class.owner.is_none()) {
        *tally.entry(class.name()).or_default() += 1;
    }
    let usual =
        tally.into_iter().max_by_key(|(name, number)| (*number, ["any", "int", "long"].contains(&name.as_str())));
    let ending = |(class, colour): (&Class, &Option<usize>)| {
        let number = colour.unwrap_or(0) + 1;
        let is_usual = class.owner.is_none() && usual.as_ref().is_some_and(|(name, _)| *name == class.name());
        if is_usual { number.to_string() } else { format!("{number}_{}", class.name()) }
    };
    let endings: Vec<String> = classes.iter().zip(&round.colours).map(ending).collect();

    // A variable that is named like a register can be that register, unless its old value is still needed.
    let vanishing = (0..types.len()).filter(|&vertex| !ends.keeps_name(graph, vertex));
    let vanishing: FxHashSet<VarId> = vanishing.map(|vertex| graph.variables[vertex]).collect();
    let named: FxHashSet<VarId> = scope.statements.iter().flat_map(|&id| work.editor[id].op.names()).collect();
    let is_free = |name: String, ty: &Type| {
        let global = names.variables.get(&(MAIN, name.clone())).filter(|_| scope.id != MAIN);
        let can_serve = |own: &VarId| {
            let variable = &work.editor[*own];
            vanishing.contains(own) && variable.ty == *ty && variable.kind == VariableKind::Scalar
        };
        !names.others.contains(&name)
            && global.is_none_or(|global| !named.contains(global))
            && names.variables.get(&(scope.id, name)).is_none_or(can_serve)
    };
    let mut stem = "r".to_string();
    while !endings.iter().zip(&types).all(|(ending, ty)| is_free(format!("{stem}{ending}"), ty)) {
        stem = if stem == "r" { "reg".into() } else { format!("r{stem}") };
    }
    if stem != "r" {
        let notice = format!("names such as r1 are in use, so the registers are {stem}1, {stem}2 and so on");
        work.done.notices.push(notice);
    }

    let mut made: FxHashMap<&String, VarId> = FxHashMap::default();
    let mut new = |ending: &String, ty: &Type| {
        let name = format!("{stem}{ending}");
        names.variables.get(&(scope.id, name.clone())).copied().unwrap_or_else(|| {
            let register = work.editor.add_variable(&name, scope.id, VariableKind::Scalar);
            work.editor.fix_type(register, ty);
            register
        })
    };
    endings.iter().zip(&types).map(|(ending, ty)| *made.entry(ending).or_insert_with(|| new(ending, ty))).collect()
}

pub fn rename(work: &mut Work, scope: &Scope, round: &Round, ends: &mut Ends, names: &Names) {
    let graph = &round.graph;
    let registers = registers(work, scope, round, ends, names);
    let vertices: FxHashMap<VarId, usize> = graph.variables.iter().copied().zip(0..).collect();
    let new = |variable: VarId| vertices.get(&variable).map_or(variable, |&vertex| registers[vertex]);
    for (vertex, &register) in registers.iter().enumerate() {
        ends.connect(work, graph, vertex, &Expr::Var(register));
    }
    for &id in &scope.statements {
        let statement = &work.editor[id];
        if let Some(&Block::Assign(target, Expr::Var(source))) = statement.op.block()
            && vertices.contains_key(&target)
            && new(target) == new(source)
        {
            let [target, source, register] = [target, source, new(target)].map(|variable| work.name(variable));
            work.remove(id, Reason::new(format!("{target} and {source} are both in {register}")));
            continue;
        }
        let named: BTreeSet<usize> = statement.op.names().iter().filter_map(|own| vertices.get(own).copied()).collect();
        if named.iter().any(|&vertex| registers[vertex] != graph.variables[vertex]) {
            let place = |vertex: usize| format!("{} is in {}", graph.names[vertex], work.name(registers[vertex]));
            let because = Reason::new(join_some(named.into_iter().map(place), ", ", 6));
            let before = work.editor.text(id);
            work.editor.substitute(id, new, |variable| Expr::Var(new(variable)));
            work.record(EditKind::Replace, id, Some(before), because);
        }
    }
}
