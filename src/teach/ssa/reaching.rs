//! Follows each name that an SSA form reads back through its φs. On every path it must come from the last assignment of
//! the variable that the original reads there.

use std::collections::{BTreeMap, BTreeSet};

use super::pairing::Pairing;
use crate::base::text::quoted;
use crate::flow::body::{Body, Editor, StmtId};
use crate::flow::{Block, Expr, Statements, VarId};
use crate::syntax::dialect::Dialect;

/// For names of the answer, the original's variable.
pub type Owners = BTreeMap<VarId, VarId>;

/// Whether `name` is `variable`, perhaps with a number: `x`, `x0`, `x_0` or `x₀`.
fn is_named_after(name: &str, variable: &str) -> bool {
    name.strip_prefix(variable).is_some_and(|rest| rest.trim_start_matches(['_', '.']).chars().all(char::is_numeric))
}

/// `` `x_1 := 0` (label 3) ``
pub fn cited(program: &Statements, id: StmtId) -> String {
    format!("{} (label {})", quoted(&program.body().text(id)), program.body()[id].label)
}

/// A φ belongs to the variable of its operands, and one with only values from the start to that of its name.
pub fn owners(pairing: &Pairing) -> Owners {
    let (old, new) = (pairing.original.body(), pairing.answer.body());
    let mut owners: Owners = pairing.writes.values().flatten().chain(&pairing.parameters).copied().collect();
    let mut readers: BTreeMap<VarId, Vec<VarId>> = BTreeMap::new();
    for phi in new.order().flat_map(|id| new[id].op.phis()) {
        phi.operands
            .iter()
            .for_each(|(_, value)| value.each_name(|&name| readers.entry(name).or_default().push(phi.target)));
    }
    let mut pending: Vec<(VarId, VarId)> = owners.clone().into_iter().collect();
    while let Some((name, variable)) = pending.pop() {
        for target in readers.remove(&name).unwrap_or_default() {
            pending.push((target, *owners.entry(target).or_insert(variable)));
        }
    }
    for target in readers.into_values().flatten() {
        if let Some((variable, _)) = old.variables().find(|(_, own)| is_named_after(&new[target].name, &own.name)) {
            owners.entry(target).or_insert(variable);
        }
    }
    owners
}

/// One remark for each use, or operand of φ, that some path gives the wrong value.
pub fn stale_uses(pairing: &Pairing, owners: &Owners) -> Vec<String> {
    let answer = pairing.answer;
    let body = answer.body();
    let editor = body.edit();
    let assigned = body.order().filter(|id| pairing.writes.contains_key(id) || !body[*id].op.phis().is_empty());
    let mut search = Search {
        pairing,
        owners,
        assigned: assigned.flat_map(|id| body[id].op.written()).collect(),
        unreachable: editor.unreachable().into_iter().collect(),
        seen: BTreeSet::new(),
    };
    let mut remarks = Vec::new();
    for id in body.order() {
        for &(name, variable) in pairing.reads.get(&id).into_iter().flatten() {
            let fault = search.fault(&editor, Point::Before(id), name, variable);
            remarks.extend(fault.map(|fault| format!("{} reads {}, but {fault}", cited(answer, id), body.name(name))));
        }
        for phi in body[id].op.phis() {
            let Some(&variable) = owners.get(&phi.target) else { continue };
            for (from, value) in &phi.operands {
                let fault = match *value {
                    // That is how Bril's operand without a value is read.
                    Expr::Var(name) if name == phi.target && answer.source.dialect == Dialect::Bril => None,
                    Expr::Var(name) => search.fault(&editor, Point::After(*from), name, variable),
                    _ => Some("an operand of φ is a name of its variable".to_string()),
                };
                let (target, value) = (body.name(phi.target), answer.show(value, body[id].scope));
                let way = format!("on the way from label {}", body[*from].label);
                remarks.extend(fault.map(|fault| format!("the φ for {target} takes {value} {way}, but {fault}")));
            }
        }
    }
    remarks.dedup();
    remarks
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Point {
    Before(StmtId),
    After(StmtId),
}

struct Search<'a> {
    pairing: &'a Pairing<'a>,
    owners: &'a Owners,
    /// By more than a closing copy.
    assigned: BTreeSet<VarId>,
    unreachable: BTreeSet<StmtId>,
    /// Where a name has been followed from already. A slip is named once, and not at each later use.
    seen: BTreeSet<(Point, VarId, VarId)>,
}

impl Search<'_> {
    /// Why the name may not hold the variable's value at the point. A φ is trusted, as its operands are checked apart.
    fn fault(&mut self, editor: &Editor, point: Point, name: VarId, variable: VarId) -> Option<String> {
        let (answer, body): (_, &Body) = (self.pairing.answer, editor);
        let wanted = self.pairing.original.body().name(variable);
        let is_parameter = self.pairing.parameters.contains(&(name, variable));
        if !self.assigned.contains(&name) && !is_parameter && !is_named_after(&body.name(name), &wanted) {
            return Some(format!("the original has {wanted} there"));
        }
        let mut pending = vec![point];
        while let Some(point) = pending.pop() {
            match point {
                Point::Before(id) | Point::After(id) if self.unreachable.contains(&id) => {}
                _ if !self.seen.insert((point, name, variable)) => {}
                Point::Before(id)
                    if body.procedures()[body[id].scope].entry == id
                        && self.assigned.contains(&name)
                        && !is_parameter =>
                {
                    return Some(format!("on some path {wanted} still has its value from the start"));
                }
                Point::Before(id) => pending.extend(editor.predecessors(id).iter().map(|&from| Point::After(from))),
                Point::After(id) => {
                    let mut written: Vec<(VarId, VarId)> = self.pairing.writes.get(&id).cloned().unwrap_or_default();
                    let phi = body[id].op.phis().iter().find(|phi| phi.target == name);
                    written.extend(phi.and_then(|_| Some((name, *self.owners.get(&name)?))));
                    let is_closing = matches!(body[id].op.block(), Some(Block::Assign(target, _)) if *target == name);
                    match written.into_iter().rfind(|&(own, owner)| own == name || owner == variable) {
                        Some(pair) if pair == (name, variable) => {}
                        Some((own, _)) if own == name => return Some(format!("the original has {wanted} there")),
                        Some(_) => {
                            return Some(format!("on some path {wanted} is last assigned by {}", cited(answer, id)));
                        }
                        None if is_closing => {}
                        None => pending.push(Point::Before(id)),
                    }
                }
            }
        }
        None
    }
}
