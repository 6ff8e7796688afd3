//! Goes through a program and its SSA form side by side, and pairs their statements and their names.

use std::collections::BTreeMap;

use crate::flow::body::{Body, Op, StmtId, Target, Terminator};
use crate::flow::{Block, Expr, Statements, VarId};
use crate::pass::ssa::Variables;

/// Ids on the left are the answer's, and those on the right the original's.
pub struct Pairing<'a> {
    pub original: &'a Statements,
    pub answer: &'a Statements,
    variables: &'a Variables,
    /// `None` is the end.
    pub statements: BTreeMap<StmtId, Option<StmtId>>,
    /// What each statement reads and writes. A closing copy such as `x := x_3` only reads.
    pub reads: BTreeMap<StmtId, Vec<(VarId, VarId)>>,
    pub writes: BTreeMap<StmtId, Vec<(VarId, VarId)>>,
    pub parameters: Vec<(VarId, VarId)>,
}

fn is_idle(op: &Op) -> bool {
    matches!(op, Op::Phis(_))
        || matches!(op.block(), Some(Block::Skip | Block::Goto | Block::Break | Block::Continue | Block::Ret(None)))
}

/// The first statement from here on that is more than a φ or a jump. `None` is the end.
pub fn next_action(body: &Body, mut to: Target) -> Option<StmtId> {
    for _ in body.ids() {
        let id = to.statement()?;
        match body[id].terminator {
            Terminator::Jump(next) if is_idle(&body[id].op) => to = next,
            _ => return Some(id).filter(|_| !matches!(body[id].op.block(), Some(Block::Exit))),
        }
    }
    to.statement()
}

/// The operation without its names.
fn outline(body: &Body, op: &Op) -> String {
    let blank = |_: &VarId| "_".to_string();
    match op {
        Op::Call(call) => {
            let arguments: Vec<_> =
                call.arguments.iter().map(|value| value.rename(&mut |name| blank(name)).to_string()).collect();
            format!("{} {} {arguments:?}", call.targets.len(), body.procedures()[call.callee].name)
        }
        Op::Block(block) if !is_idle(op) => format!("{:?} {}", std::mem::discriminant(&**block), block.text(&blank)),
        _ => String::new(),
    }
}

impl<'a> Pairing<'a> {
    /// `None` if the two differ in more than names, φs and jumps.
    pub fn new(original: &'a Statements, answer: &'a Statements, variables: &'a Variables) -> Option<Self> {
        let (old, new) = (original.body(), answer.body());
        if original.has_phis() || old.procedures().len() != new.procedures().len() {
            return None;
        }
        let parameters = new.start().parameters.iter().copied().zip(old.start().parameters.iter().copied()).collect();
        let [reads, writes] = Default::default();
        let mut pairing = Self { original, answer, variables, statements: BTreeMap::new(), reads, writes, parameters };
        let mut pending = Vec::new();
        for theirs in new.procedures() {
            let ours = old
                .procedures()
                .iter()
                .find(|ours| ours.name == theirs.name && ours.exit.is_some() == theirs.exit.is_some())?;
            pairing.parameters.extend(theirs.values.iter().copied().zip(ours.values.iter().copied()));
            pending.push((Target::Statement(theirs.entry), Target::Statement(ours.entry)));
        }
        while let Some((theirs, ours)) = pending.pop() {
            let ours = next_action(old, ours);
            let Some(theirs) = next_action(new, theirs) else {
                ours.is_none().then_some(())?;
                continue;
            };
            match pairing.statements.insert(theirs, ours) {
                Some(earlier) => (earlier == ours).then_some(())?,
                None => pending.extend(pairing.pair(theirs, ours)?),
            }
        }
        Some(pairing)
    }

    /// Returns the pairs that follow.
    fn pair(&mut self, theirs: StmtId, ours: Option<StmtId>) -> Option<Vec<(Target, Target)>> {
        let (old, new) = (self.original.body(), self.answer.body());
        let is_end = ours.is_none_or(|id| matches!(old[id].op.block(), Some(Block::Stop | Block::Ret(_))));
        if let (true, Some(&Block::Assign(target, Expr::Var(source))), &Terminator::Jump(next)) =
            (is_end, new[theirs].op.block(), &new[theirs].terminator)
        {
            let is_same = |&id: &VarId| self.variables.is_wanted[id] && old[id].name == new[target].name;
            let variable =
                self.variables.is_wanted.ids().filter(is_same).min_by_key(|&id| old[id].scope != new[target].scope)?;
            self.reads.insert(theirs, vec![(source, variable)]);
            return Some(vec![(next, ours.map_or(Target::End, Target::Statement))]);
        }
        let ours = ours?;
        let mut op = new[theirs].op.clone();
        let is_negated = outline(new, &op) != outline(old, &old[ours].op);
        if is_negated {
            let Some(Block::Test(condition)) = op.block() else { return None };
            op = Block::Test(condition.negated()).into();
            (outline(new, &op) == outline(old, &old[ours].op)).then_some(())?;
        }
        let written = op.written().count();
        let mut names = [Vec::new(), Vec::new()];
        for (at, (name, variable)) in op.names().into_iter().zip(old[ours].op.names()).enumerate() {
            if self.variables.is_free(variable) {
                names[usize::from(at < written)].push((name, variable));
            } else if new[name].name != old[variable].name {
                return None;
            }
        }
        let [reads, writes] = names;
        self.reads.insert(theirs, reads);
        self.writes.insert(theirs, writes);
        let mut next = Vec::new();
        for outcome in [None, Some(true), Some(false)] {
            let exits = |terminator: &Terminator, wanted: Option<bool>| -> Vec<Target> {
                terminator.exits().filter(|&(own, _)| own == wanted).map(|(_, to)| to).collect()
            };
            let left = exits(&new[theirs].terminator, outcome.map(|holds| holds != is_negated));
            let right = exits(&old[ours].terminator, outcome);
            (left.len() == right.len()).then_some(())?;
            next.extend(left.into_iter().zip(right));
        }
        Some(next)
    }
}
