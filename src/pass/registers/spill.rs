//! Spilling: a variable moves to a slot in memory, and is in a register only around each statement that names it.
//!
//! Each function has an array of slots for each type. Bril has no arrays, so there a variable is its own slot.
//! So is a pointer to a record on a sheet, which has no type to go by.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ends::{Ends, assignment};
use super::rename::Names;
use crate::base::int::Int;
use crate::base::text::join_some;
use crate::flow::body::{Op, StmtId};
use crate::flow::{Block, Expr, ProcId, VarId, VariableKind};
use crate::pass::interference::{Interference, Scope};
use crate::pass::{EditKind, Reason, Work};
use crate::syntax::dialect::Dialect;
use crate::syntax::types::Type;

/// Those of one function.
#[derive(Default)]
pub struct Spills {
    pub variables: Vec<VarId>,
    /// Each with its type and its size.
    arrays: Vec<(Type, VarId, i64)>,
    /// The variables that carry a spilled value, each with its statement.
    carriers: FxHashMap<VarId, StmtId>,
}

impl Spills {
    pub fn statement_of(&self, carrier: VarId) -> Option<StmtId> {
        self.carriers.get(&carrier).copied()
    }

    /// Brings `scope` up to date too.
    pub fn spill(
        &mut self,
        work: &mut Work,
        scope: &mut Scope,
        graph: &Interference,
        lost: &[usize],
        ends: &mut Ends,
        names: &mut Names,
    ) {
        let mut slots = FxHashMap::default();
        for &vertex in lost {
            let variable = graph.variables[vertex];
            let is_own_slot =
                work.program.source.dialect == Dialect::Bril || names.classes.of(work, variable).owner.is_some();
            slots.insert(
                variable,
                if is_own_slot { Expr::Var(variable) } else { self.slot(work, scope.id, variable, names) },
            );
            self.variables.push(variable);
        }
        let candidates: FxHashSet<VarId> = scope.variables.iter().copied().collect();
        scope.variables.retain(|variable| !slots.contains_key(variable));
        scope.wanted.retain(|variable| !slots.contains_key(variable));
        for id in scope.statements.clone() {
            let mut named = work.editor[id].op.names();
            named.retain(|variable| slots.contains_key(variable));
            named.sort_unstable();
            named.dedup();
            if named.is_empty() {
                continue;
            }
            for (variable, carrier) in rewrite(work, id, &named, &slots, &candidates) {
                self.carriers.insert(carrier, id);
                names.classes.inherit(carrier, variable);
                scope.variables.push(carrier);
            }
        }
        for &vertex in lost {
            let variable = graph.variables[vertex];
            if slots[&variable] != Expr::Var(variable) {
                ends.connect(work, graph, vertex, &slots[&variable]);
            }
        }
        scope.statements = work.editor.statements_of(scope.id);
    }

    fn slot(&mut self, work: &mut Work, scope: ProcId, variable: VarId, names: &Names) -> Expr {
        let ty = work.editor[variable].ty.clone();
        let at = self.arrays.iter().position(|(own, ..)| *own == ty).unwrap_or(self.arrays.len());
        if at == self.arrays.len() {
            let wanted = std::iter::once("spill".to_string()).chain((2..).map(|number| format!("spill{number}")));
            let name = wanted.filter(|name| names.is_unused(scope, name)).nth(at).unwrap_or_default();
            let array = work.editor.add_variable(&name, scope, VariableKind::Array(None));
            work.editor.fix_type(array, &ty);
            self.arrays.push((ty, array, 0));
        }
        let (_, array, size) = &mut self.arrays[at];
        *size += 1;
        work.editor.variable_mut(*array).kind = VariableKind::Array(Some(Int::from(*size)));
        Expr::Index(*array, Box::new(Expr::Number(Int::from(*size - 1))))
    }
}

/// Loads the `named` ones before the statement, and stores them after it. Returns the variable that carries each.
fn rewrite(
    work: &mut Work,
    id: StmtId,
    named: &[VarId],
    slots: &FxHashMap<VarId, Expr>,
    candidates: &FxHashSet<VarId>,
) -> BTreeMap<VarId, VarId> {
    let before = work.editor.text(id);
    let statement = work.editor[id].clone();
    let list = join_some(named.iter().map(|&variable| work.name(variable)), ", ", 6);
    let because = Reason::new(format!("{list} {} spilled", if named.len() == 1 { "is" } else { "are" }));
    let in_place = |variable: VarId| slots.get(&variable).cloned().unwrap_or(Expr::Var(variable));

    // A copy between a register and a slot is itself the load or the store.
    if let Some(&Block::Assign(target, Expr::Var(source))) = statement.op.block()
        && statement.bounds.is_empty()
        && slots.contains_key(&target) != slots.contains_key(&source)
        && [target, source].iter().all(|side| candidates.contains(side))
    {
        work.replace(id, assignment(&in_place(target), in_place(source)).into(), because);
        return BTreeMap::new();
    }

    let mut read = Vec::new();
    let is_guard = work.is_guard(id);
    for expr in operands(&statement.op).into_iter().filter(|_| !is_guard) {
        expr.each_name(|&variable| read.push(variable));
    }
    let mut carriers = BTreeMap::new();
    let mut last = id;
    let mut stores = Vec::new();
    for &variable in named {
        let is_written = statement.op.written().any(|own| own == variable);
        if !is_written && !read.contains(&variable) {
            continue;
        }
        let name = work.name(variable);
        let carrier = work.editor.fresh(&format!("{name}_"), statement.scope, &Expr::Var(variable));
        carriers.insert(variable, carrier);
        if read.contains(&variable) {
            let because = Reason::new(format!("{name} is spilled, and {} reads it", statement.label));
            work.insert_before(id, Block::Assign(carrier, in_place(variable)), because);
        }
        if is_written {
            stores.push((name, assignment(&in_place(variable), Expr::Var(carrier))));
        }
    }
    let carried = |variable: VarId| carriers.get(&variable).copied().unwrap_or(variable);
    work.editor.substitute(id, carried, |own| if read.contains(&own) { in_place(carried(own)) } else { in_place(own) });
    if work.editor.text(id) != before {
        work.record(EditKind::Replace, id, Some(before), because);
    }
    for (name, store) in stores {
        last = work.editor.insert_after(last, store);
        let because = Reason::new(format!("{name} is spilled, and {} writes it", statement.label));
        work.record(EditKind::Insert, last, None, because);
    }
    carriers
}

/// The expressions whose variables must be in registers. A variable in a list of arguments is handed over from where it
/// is, as there may be more of those than registers.
pub fn operands(op: &Op) -> Vec<&Expr> {
    let is_call = matches!(op, Op::Call(_)) || matches!(op.block(), Some(Block::External(_)));
    let mut found = Vec::new();
    let mut pending: Vec<(&Expr, bool)> = op.expressions().map(|expr| (expr, is_call)).collect();
    while let Some((expr, is_argument)) = pending.pop() {
        match expr {
            Expr::Var(_) if is_argument => {}
            Expr::Opaque(_, list) => pending.extend(list.iter().map(|own| (own, true))),
            _ => found.push(expr),
        }
    }
    found
}
