//! Copy coalescing: `t := a; x := t` becomes `x := a` if t is dead after the copy.
//!
//! Copy propagation cannot remove such a copy in a loop, since there x also has another definition.

use super::results::Live;
use super::work::Point;
use super::{Reason, Work};
use crate::base::error::Result;
use crate::flow::body::{StmtId, Terminator};
use crate::flow::{Block, Expr, VarId, VariableKind};

/// How many statements may stand between the definition and the copy.
const FURTHEST: usize = 16;

pub fn run(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    let live = Live::new(&program, &work.boundary)?;

    for (id, node) in program.statements() {
        let Some(&Block::Assign(target, Expr::Var(source))) = work.editor[id].op.block() else {
            work.keep(node, |_| Reason::new("it is no copy"));
            continue;
        };
        let [x, t] = [target, source].map(|variable| work.name(variable));
        if live.has(Point::After(node), source) {
            work.keep(node, |_| Reason::new(format!("{t} is live: {}", live.witness(node, source))).about(node, &t));
        } else if work.is_frozen(id) || !are_alike(work, target, source) {
            work.keep(node, |_| {
                Reason::new(format!("{x} cannot stand for {t}: they are not two plain variables of one type"))
            });
        } else if let Some(stretch) = stretch_to(work, id, target, source) {
            let because = format!("{t} ∉ {}, so {x} can hold its value", live.text(Point::After(node)));
            rename(work, &stretch, source, target, &Reason::new(because).about(node, &t));
            work.remove(id, Reason::new(format!("{x} has that value already")).about(node, &t));
        } else {
            work.keep(node, |_| {
                Reason::new(format!("{t} is not defined just before it in its block, with {x} unused in between"))
            });
        }
    }
    Ok(())
}

fn are_alike(work: &Work, target: VarId, source: VarId) -> bool {
    let is_plain = |variable: VarId| {
        matches!(work.editor[variable].kind, VariableKind::Scalar | VariableKind::Temporary)
            && !work.editor[variable].escapes
    };
    target != source
        && is_plain(target)
        && is_plain(source)
        && work.editor[target].ty == work.editor[source].ty
        && work.program.is_pointer(target) == work.program.is_pointer(source)
}

/// The statements from the definition of `source` up to the copy, if every run passes just these and none uses `target`.
fn stretch_to(work: &Work, copy: StmtId, target: VarId, source: VarId) -> Option<Vec<StmtId>> {
    let mut stretch = Vec::new();
    let mut id = copy;
    while stretch.len() <= FURTHEST && id != work.editor.procedures()[work.editor[id].scope].entry {
        let &[before] = work.editor.predecessors(id) else { return None };
        let statement = &work.editor[before];
        if !matches!(statement.terminator, Terminator::Jump(_))
            || work.is_frozen(before)
            || !statement.op.phis().is_empty()
        {
            return None;
        }
        stretch.insert(0, before);
        if statement.op.written().eq([source]) {
            return Some(stretch);
        }
        // A call may use either variable without naming it.
        let is_call = matches!(statement.op.block(), None | Some(Block::External(_)));
        if is_call || statement.op.names().contains(&target) {
            return None;
        }
        id = before;
    }
    None
}

/// The first statement only writes the variable; what it reads is the old value.
fn rename(work: &mut Work, stretch: &[StmtId], old: VarId, new: VarId, because: &Reason) {
    let mut definition = work.editor[stretch[0]].op.clone();
    *definition.parts_mut().0[0] = new;
    work.replace(stretch[0], definition, because.clone());
    for &id in &stretch[1..] {
        let mut op = work.editor[id].op.clone();
        if op.names().contains(&old) {
            op.rename(|variable| if variable == old { new } else { variable });
            work.replace(id, op, because.clone());
        }
    }
}
