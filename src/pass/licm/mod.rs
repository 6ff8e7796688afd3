//! Loop-invariant code motion: an invariant `x := a` moves to the preheader, and is carried out once for all trips.
//!
//! The Dragon Book has three conditions. The statement dominates each exit at which x is live, it is the loop's only
//! definition of x, and no other definition reaches a use of x in the loop. Given the second, the other two say together
//! that x is not live at the head. Besides, the definitions that a rests on must have left, and a must not fail.
//!
//! Statements are taken after their dominators, so a chain of invariants leaves in one sweep. Each is tried against its
//! innermost loop first, and goes straight to the preheader of the last loop that lets it out.

mod conditions;
mod words;

use std::rc::Rc;

use self::conditions::{Facts, Motion};
use self::words::Verdict;
use super::preheader::{Preheaders, guarded, loop_name};
use super::results::Live;
use super::{EditKind, Reason, Work};
use crate::analysis::loops::Loops;
use crate::base::error::Result;
use crate::flow::body::StmtId;
use crate::flow::forest::LoopId;
use crate::flow::{Block, Expr, NodeId, VarId};

pub fn run(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    let loops = Loops::new(&program);
    for (_, node) in program.statements() {
        if loops.invariant_in[node].is_none() {
            work.keep(node, |_| words::why_no_invariant(&loops, node));
        }
    }
    if loops.invariant_in.iter().all(Option::is_none) && !work.is_watched {
        return Ok(());
    }
    let facts = Rc::new(Facts { guarded: guarded(work, &loops), live: Live::new(&program, &work.boundary)?, loops });
    let forest = &facts.loops.forest;
    let mut motion = Motion::new(&facts);
    let mut preheaders = Preheaders::new(&facts.loops);
    for &node in &forest.order {
        let Some(inner) = forest.innermost[node] else { continue };
        if forest[inner].head == node {
            words::introduce(work, &facts, &preheaders, inner);
        }
        motion.arrive(node);
        if facts.loops.invariant_in[node].is_some() {
            try_to_hoist(work, &facts, &mut motion, &mut preheaders, node, inner);
        }
    }
    Ok(())
}

fn try_to_hoist(
    work: &mut Work,
    facts: &Rc<Facts>,
    motion: &mut Motion,
    preheaders: &mut Preheaders,
    node: NodeId,
    inner: LoopId,
) {
    let Loops { program, forest, .. } = &facts.loops;
    let id = program.id(node);
    let Some(Block::Assign(target, value)) = work.editor[id].op.block().cloned() else { return };
    let computable = forest.outermost(inner, |own| motion.can_compute(node, &value, own));
    let mut left =
        forest.outermost(inner, |own| motion.can_compute(node, &value, own) && motion.can_assign(node, target, own));
    // Bril's temporaries are written by hand and used again, and there a name is not worth an instruction a trip.
    let mut readers = None;
    if work.has_only_variable_operands() && left != computable {
        readers = motion.own_readers(node, target, &work.boundary.live);
        left = if readers.is_some() { computable } else { left };
    }
    let stays_in = left.map_or(Some(inner), |own| forest[own].parent);
    let verdict = |own: LoopId| Verdict::new(facts, motion, node, (target, &value), own, work);
    let Some(own) = left else {
        if work.is_watched {
            let verdict = verdict(inner);
            work.keep(node, |_| verdict.reason());
            let because = verdict.reason();
            verdict.display(work, facts, preheaders);
            work.look(id, |_| Reason { text: format!("it is invariant, but stays: {}", because.text), ..because });
        }
        return;
    };

    let name = work.name(target);
    let passed = work.is_watched.then(|| verdict(own).passed(stays_in.map(verdict)));
    if let Some(passed) = &passed {
        passed.clone().display(work, facts, preheaders);
    }
    let mut variable = target;
    let mut because = words::why_hoisted(facts, node, &name, inner, own);
    if let Some(readers) = readers {
        variable = rename(work, id, target, &value, &readers);
        let text = format!(
            "it is invariant in {}, and nothing else defines {}",
            loop_name(&facts.loops, own),
            work.name(variable)
        );
        because = Reason::new(text);
    }
    let before = work.editor.text(id);
    preheaders.hoist(work, id, own);
    motion.moved(node, target, variable, own);
    // The head may be another statement now.
    if let Some(passed) = passed {
        passed.display(work, facts, preheaders);
    }
    work.record(EditKind::Move, id, Some(before), because);
}

/// Gives the value a variable of its own.
fn rename(work: &mut Work, id: StmtId, old: VarId, value: &Expr, readers: &[StmtId]) -> VarId {
    let name = work.name(old);
    let new = work.editor.fresh(&format!("{name}_"), work.editor[id].scope, &Expr::Var(old));
    let because = format!("{name} also holds other values, and this one can leave the loop under a name of its own");
    work.replace(id, Block::Assign(new, value.clone()).into(), Reason::new(because));
    for &reader in readers {
        let renamed =
            work.rewritten(reader, |expr, _| *expr = expr.rename(&mut |&own| if own == old { new } else { own }));
        if let Some(op) = renamed {
            let because = format!("only the definition at {} reaches this use of {name}", work.editor[id].label);
            work.replace(reader, op, Reason::new(because));
        }
    }
    new
}
