//! Static single assignment form, as Cytron and others build it: each name is assigned once, and its assignment
//! dominates its uses.
//!
//! `place` puts a φ wherever two assignments of a variable meet, and `rename` gives each assignment its own name. The
//! value at the start keeps the bare name. A variable that is wanted at the end gets its last value back there, by a
//! copy such as `x := x_3`.

mod blocks;
mod board;
mod chains;
mod form;
mod mentions;
mod place;
mod rename;
mod variables;

use std::rc::Rc;

pub use blocks::Blocks;
pub use form::{Flaw, flaws};
pub use mentions::{Mentions, Position};
pub use place::{Site, sites};
pub use variables::Variables;

use super::{EditKind, Reason, Work};
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::base::text::{join, join_some};
use crate::flow::body::{StmtId, Target};
use crate::flow::{Block, Expr, MAIN, Statements, VarId};

pub fn run(work: &mut Work) -> Result<()> {
    let mut blocks = Blocks::new(&work.program);
    let mut variables = Variables::new(&work.program, &work.boundary.live);
    let mut mentions = Mentions::new(&work.program, &variables, |_| true);
    place::keep_off_guards(&mut variables, &blocks, &mentions);
    let is_renamed = renamed(&blocks, &variables, &mentions);
    explain(work, &variables, &mentions, &is_renamed);
    if !is_renamed.contains(&true) {
        work.done.findings.push(("phis", Vec::new()));
        return Ok(());
    }

    let handed_back = hand_back(work, &variables, &is_renamed);
    if !handed_back.is_empty() {
        let program = Rc::new(Statements::new(work.program.source.clone(), &work.editor.snapshot()));
        blocks = Blocks::new(&program);
        mentions = Mentions::new(&program, &variables, |_| true);
        mentions.forget_definitions(&program, &handed_back);
    }
    let blocks = Rc::new(blocks);
    let phis = place::run(work, &blocks, &mentions, &is_renamed);
    rename::run(work, &blocks, &phis, &is_renamed, &handed_back);
    Ok(())
}

/// All that are assigned and can be renamed, unless the program is in SSA form. One with φs has been renamed before,
/// so there it is only those that break the form.
fn renamed(blocks: &Blocks, variables: &Variables, mentions: &Mentions) -> IndexVec<VarId, bool> {
    let program = blocks.program.statements();
    let mut is_renamed = variables.obstacles.map(|_| false);
    for (variable, _) in flaws(blocks, variables, mentions) {
        is_renamed[variable] = true;
    }
    if is_renamed.contains(&true) && !program.has_phis() {
        for (variable, definitions) in mentions.definitions.enumerated() {
            let is_written = !program.variables[variable].is_hidden();
            is_renamed[variable] |= is_written && variables.is_free(variable) && !definitions.is_empty();
        }
    }
    is_renamed
}

/// Says why variables and statements stay as they are.
fn explain(work: &mut Work, variables: &Variables, mentions: &Mentions, is_renamed: &IndexVec<VarId, bool>) {
    let program = work.program.clone();
    let why = |variable: VarId| {
        let is_assigned = !mentions.definitions.get(variable)?.is_empty() && !program.variables[variable].is_result();
        let obstacle = variables.obstacles[variable].filter(|_| is_assigned)?;
        Some(format!("{} keeps its name, as {obstacle}", program.body().name(variable)))
    };
    let kept: Vec<String> = program.alphabet.iter().filter_map(|&variable| why(variable)).collect();
    let is_idle = !is_renamed.contains(&true);
    if !kept.is_empty() {
        work.done.notices.push(format!("ssa: {}", join_some(&kept, "; ", 4)));
    } else if is_idle {
        work.done.notices.push("ssa: the program is in SSA form already".to_string());
    }
    for (id, node) in program.statements() {
        let names = || program.body()[id].op.names();
        if work.is_watched && names().iter().all(|&variable| !is_renamed[variable]) {
            let mut reasons: Vec<String> = names().into_iter().filter_map(why).collect();
            reasons.dedup();
            work.keep(node, |_| match (reasons.is_empty(), is_idle) {
                (false, _) => Reason::new(join(reasons, "; ")),
                (true, true) => Reason::new("the program is in SSA form already"),
                (true, false) => Reason::new("it has no variable that needs a new name"),
            });
        }
    }
}

/// Puts `x := x` wherever x is wanted in the end. Only its right side will be renamed. Returns those copies, sorted.
fn hand_back(work: &mut Work, variables: &Variables, is_renamed: &IndexVec<VarId, bool>) -> Vec<StmtId> {
    let program = work.program.clone();
    let body = program.body();
    let own = || body.order().filter(|&id| body[id].scope == MAIN);
    let ends = own().filter(|&id| body[id].terminator.exits().any(|(_, to)| to == Target::End));
    let (stops, mut ways): (Vec<StmtId>, Vec<StmtId>) =
        ends.partition(|&id| matches!(body[id].op.block(), Some(Block::Stop | Block::Ret(_))));
    let mut last = own().last().unwrap_or_default();
    let mut copies = Vec::new();
    for &variable in program.alphabet.iter().filter(|&&variable| is_renamed.get(variable) == Some(&true)) {
        if !variables.is_wanted[variable] {
            continue;
        }
        let copy = || Block::Assign(variable, Expr::Var(variable));
        let because = Reason::new(format!("{} is wanted at the end, under its own name", work.name(variable)));
        if let Some(exit) = body.procedures()[body[variable].scope].exit {
            copies.push(work.insert_before(exit, copy(), because));
            continue;
        }
        for &stop in &stops {
            copies.push(work.insert_before(stop, copy(), because.clone()));
        }
        if !ways.is_empty() {
            last = work.editor.insert_end(last, &ways, copy());
            work.record(EditKind::Insert, last, None, because);
            copies.push(last);
            ways = vec![last];
        }
    }
    copies
}
