//! Out of SSA form: a φ becomes a copy on each way in, unless the operand and the target can be one variable.
//!
//! Two traps are known. A copy at the end of a block that also leads elsewhere overwrites a value that is needed there
//! (the lost copy), so copies stand on the edge itself. And the φs of a join act at once (the swap), so their copies are
//! put in an order in which none overwrites what another reads.

mod classes;
mod coalesce;

use rustc_hash::FxHashMap;

use super::ssa::{Blocks, Mentions, Variables};
use super::{EditKind, Reason, Work};
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::base::text::join_some;
use crate::flow::body::{StmtId, Target, Terminator};
use crate::flow::{Block, Expr, MAIN, Statements, VarId, in_turn};
use crate::syntax::dialect::Dialect;

pub fn run(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    let body = program.body();
    let blocks = Blocks::new(&program);
    let mut variables = Variables::new(&program, &work.boundary.live);
    let is_needed = needed(&program, &variables);
    let mut mentions = Mentions::new(&program, &variables, |target| is_needed[target]);
    let names = coalesce::run(work, &blocks, &mut variables, &mut mentions, &is_needed);
    for id in body.order().filter(|&id| body[id].op.phis().is_empty()) {
        rename(work, id, &names);
    }

    // Bril fails a run that copies a variable without a value, although a φ may pass one on.
    let mut has_value = names.map(|_| program.source.dialect != Dialect::Bril);
    for (id, &name) in names.enumerated() {
        has_value[name] |= variables.is_parameter[id] || !mentions.definitions[id].is_empty();
    }
    let joins: Vec<StmtId> = body.order().filter(|&id| !body[id].op.phis().is_empty()).collect();
    let mut copied = Vec::new();
    for &join in &joins {
        let mut copies: FxHashMap<StmtId, Vec<(VarId, Expr)>> = FxHashMap::default();
        for phi in body[join].op.phis().iter().filter(|phi| is_needed[phi.target]) {
            for (from, value) in phi.operands.iter().filter(|(from, _)| blocks.tree.is_reached(blocks.of(*from))) {
                let value = value.rename(&mut |&variable| names[variable]);
                let is_idle = match value {
                    Expr::Var(source) => source == names[phi.target] || !has_value[source],
                    _ => value == Expr::Any,
                };
                if !is_idle {
                    copies.entry(*from).or_default().push((names[phi.target], value));
                }
            }
        }
        copied.push(!copies.is_empty());
        for (from, _) in &body[join].op.phis()[0].operands {
            copy_on_edge(work, *from, join, copies.remove(from).unwrap_or_default());
        }
    }
    for (join, has_copies) in joins.into_iter().zip(copied).rev() {
        let because = match has_copies {
            true => "the copies on the ways in do its work",
            false if body[join].op.phis().iter().all(|phi| is_needed[phi.target]) => {
                "each operand is joined with its target"
            }
            false => "each target is dead, or joined with its operands",
        };
        remove_join(work, join, because);
    }
    for id in body.order() {
        let is_idle = |block: Option<&Block>| matches!(block, Some(&Block::Assign(to, Expr::Var(from))) if to == from);
        if is_idle(work.editor[id].op.block()) && !is_idle(body[id].op.block()) && !work.is_frozen(id) {
            work.remove(id, Reason::new("it copies a variable to itself"));
        }
    }
    work.editor.drop_variables(&names);
    Ok(())
}

/// The variables that are read by more than the φs of those that are not.
fn needed(program: &Statements, variables: &Variables) -> IndexVec<VarId, bool> {
    let body = program.body();
    let uses = Mentions::new(program, variables, |_| false).uses;
    let mut operands = uses.map(|_| Vec::new());
    for phi in body.order().flat_map(|id| body[id].op.phis()) {
        phi.operands.iter().for_each(|(_, value)| value.each_name(|&name| operands[phi.target].push(name)));
    }
    let mut is_needed = uses.map(|_| false);
    let mut pending: Vec<VarId> = uses.ids().filter(|&id| !uses[id].is_empty() || !variables.is_free(id)).collect();
    while let Some(variable) = pending.pop() {
        is_needed[variable] = true;
        pending.append(&mut operands[variable]);
    }
    is_needed
}

fn rename(work: &mut Work, id: StmtId, names: &IndexVec<VarId, VarId>) {
    let mut changed = work.editor[id].op.names();
    changed.retain(|&variable| names[variable] != variable);
    if changed.is_empty() {
        return work.keep(work.program.nodes_of(id).0, |_| Reason::new("none of its names is joined with another"));
    }
    changed.sort_unstable();
    changed.dedup();
    let before = work.editor.text(id);
    work.editor.rename_reads(id, None, |variable| names[variable]);
    work.editor.rename_targets(id, |_, variable| names[variable]);
    let pairs = changed
        .iter()
        .map(|&variable| format!("{} is joined with {}", work.name(variable), work.name(names[variable])));
    let because = format!("{}: their live ranges do not meet", join_some(pairs, ", ", 3));
    work.record(EditKind::Replace, id, Some(before), Reason::new(because));
}

/// Carries out the copies on the way from one statement to a join, as if all at once.
fn copy_on_edge(work: &mut Work, mut from: StmtId, join: StmtId, copies: Vec<(VarId, Expr)>) {
    let scope = work.editor[join].scope;
    let way = format!("the way from {} to {}", work.editor[from].label, work.editor[join].label);
    let is_critical = !matches!(work.editor[from].terminator, Terminator::Jump(_));
    let is_jump =
        !is_critical && matches!(work.editor[from].op.block(), Some(Block::Goto | Block::Break | Block::Continue));
    let mut temporaries = Vec::new();
    let copies = in_turn(copies, |like| {
        let temporary = work.editor.fresh("t", scope, &Expr::Var(like));
        temporaries.push(temporary);
        temporary
    });
    for (target, value) in copies {
        let because = Reason::new(match temporaries.binary_search(&target).ok() {
            Some(_) => {
                format!("the φs act at once and read each other's targets, so {} is saved first", work.show(&value))
            }
            None if is_critical => {
                format!("a φ does this on {way}; that edge is split, as the other must not see the copy")
            }
            None => format!("a φ does this on {way}"),
        });
        if is_jump {
            work.insert_before(from, Block::Assign(target, value), because);
        } else {
            from = work.editor.insert_on_edge(from, Target::Statement(join), Block::Assign(target, value));
            work.record(EditKind::Insert, from, None, because);
        }
    }
}

/// Takes out the φs, and the `skip` that only stood for the start of the program.
fn remove_join(work: &mut Work, join: StmtId, because: &str) {
    let start = work.editor.procedures()[MAIN].entry;
    let is_for_join = work.program.body().contains(start)
        && matches!(work.editor[start].op.block(), Some(Block::Skip))
        && work.program.body()[start].terminator == Terminator::Jump(Target::Statement(join));
    work.remove(join, Reason::new(because));
    if is_for_join {
        work.remove(start, Reason::new("no φ needs it as a way in any more"));
    }
}
