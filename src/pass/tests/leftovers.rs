//! A pass leaves nothing that it should have found. These look at paths, and use no analysis.

use std::collections::BTreeSet;

use super::trial::{Trial, Verdict, on_programs, require};
use crate::flow::body::{Body, StmtId, Target};
use crate::flow::{Block, Expr, MAIN, Statements, VarId, constant};

/// Checks each statement of the result, where there are no calls, pointers or φs to follow.
fn each_statement(list: &str, repeats: bool, check: impl Fn(&Trial, &Statements, StmtId) -> bool) {
    let mut checked = 0;
    on_programs(100, |trial| -> Verdict {
        let program = &trial.program;
        if program.has_procedures() || program.follows_pointers() || program.has_phis() {
            return Ok(());
        }
        let program = trial.after(list, repeats)?.unwrap().program;
        let dead = program.body().edit().unreachable();
        for id in program.body().order().filter(|id| list.starts_with("dce") || !dead.contains(id)) {
            checked += 1;
            require(!dead.contains(&id) && check(trial, &program, id), || {
                format!(
                    "{list} leaves {}: {}\n{}",
                    program.body()[id].label,
                    program.body().text(id),
                    program.print().unwrap()
                )
            })?;
        }
        Ok(())
    });
    assert!(checked > 100);
}

fn parts(body: &Body, id: StmtId) -> Vec<&Expr> {
    let mut parts = Vec::new();
    for expr in body[id].op.expressions() {
        expr.walk(&mut |part| parts.push(part));
    }
    parts
}

fn variables(parts: &[&Expr]) -> Vec<VarId> {
    parts.iter().filter_map(|part| if let Expr::Var(variable) = part { Some(*variable) } else { None }).collect()
}

/// On each path to the statement, the last one that `decides`. `None` if some path has none.
fn last_on_each_path(body: &Body, id: StmtId, decides: impl Fn(StmtId) -> bool) -> Option<Vec<StmtId>> {
    let editor = body.edit();
    let mut seen = BTreeSet::new();
    let mut found = Vec::new();
    let mut pending = vec![id];
    while let Some(id) = pending.pop() {
        if id == body.procedures()[MAIN].entry {
            return None;
        }
        for &from in editor.predecessors(id).iter().filter(|&&from| seen.insert(from)) {
            if decides(from) { found.push(from) } else { pending.push(from) }
        }
    }
    Some(found)
}

/// The a of `x := a`, if each path has assigned that to x, and has changed neither side since.
fn only_value(body: &Body, id: StmtId, variable: VarId) -> Option<&Expr> {
    let value = |id: StmtId| match body[id].op.block() {
        Some(Block::Assign(target, value)) if *target == variable => Some(value),
        _ => None,
    };
    let writes =
        |id: StmtId, wanted: &[VarId]| body[id].op.written().any(|own| own == variable || wanted.contains(&own));
    let first = *last_on_each_path(body, id, |id| writes(id, &[]))?.first()?;
    let read = variables(&parts(body, first));
    let last = last_on_each_path(body, id, |id| writes(id, &read))?;
    value(first).filter(|_| !read.contains(&variable) && last.iter().all(|&id| value(id) == value(first)))
}

fn is_guard(body: &Body, id: StmtId) -> bool {
    matches!(body[id].op.block(), Some(Block::Assume(_)))
}

#[test]
fn dce_leaves_no_dead_assignment_and_nothing_unreachable() {
    for (list, repeats) in [("dce", true), ("dce:slv", false)] {
        each_statement(list, repeats, |trial, program, id| {
            let body = program.body();
            let Some(Block::Assign(target, value)) = body[id].op.block() else { return true };
            let mut seen = BTreeSet::new();
            let mut pending = vec![id];
            while let Some(from) = pending.pop() {
                for (_, to) in body[from].terminator.exits().filter(|&(_, to)| seen.insert(to)) {
                    match to {
                        Target::End if trial.goal.live.contains(&body[*target].name) => return true,
                        Target::Statement(to) if variables(&parts(body, to)).contains(target) => return true,
                        Target::Statement(to) if body[to].op.written().all(|own| own != *target) => pending.push(to),
                        _ => {}
                    }
                }
            }
            // One sweep takes out idle tests last, and so keeps what only they have read.
            let has_lost_test = !repeats && tests(body) < tests(trial.program.body());
            value.is_random() || value.may_fail() || has_lost_test
        });
    }
}

fn tests(body: &Body) -> usize {
    body.order().filter(|&id| matches!(body[id].op.block(), Some(Block::Test(_)))).count()
}

#[test]
fn fold_leaves_no_constant_to_put_in_or_work_out() {
    each_statement("fold", true, |trial, program, id| {
        let body = program.body();
        let parts = parts(body, id);
        let is_known = |variable| only_value(body, id, variable).is_some_and(|value| constant(value).is_some());
        let is_left = parts.iter().any(|part| part.operands().next().is_some() && constant(part).is_some())
            || variables(&parts).into_iter().any(is_known)
            || matches!(body[id].op.block(), Some(Block::Test(condition)) if constant(condition).is_some());
        let is_failing = |id: StmtId| {
            program.can_fail(program.nodes_of(id).0)
                || matches!(body[id].op.block(), Some(Block::Assume(_) | Block::Assert(_)))
        };
        // The analysis may know that no run gets past a statement.
        let is_cut_off = last_on_each_path(body, id, is_failing).is_some();
        !is_left || is_cut_off || trial.is_bril()
    });
}

#[test]
fn copy_leaves_no_use_of_a_copy() {
    each_statement("copy", true, |_, program, id| {
        let is_copy = |variable| matches!(only_value(program.body(), id, variable), Some(Expr::Var(_)));
        !variables(&parts(program.body(), id)).into_iter().any(is_copy)
    });
}

#[test]
fn cse_leaves_no_available_expression() {
    each_statement("cse", true, |_, program, id| {
        let body = program.body();
        let is_available = |expr: &Expr| {
            let mut read = Vec::new();
            expr.each_name(|&variable| read.push(variable));
            let kills = |id: StmtId| {
                body[id].op.written().any(|own| read.contains(&own))
                    || (expr.reads_memory() && matches!(body[id].op.block(), Some(Block::Store(..))))
            };
            // Nothing can be computed ahead of a guard, of an input, or of an operand that may be skipped.
            let is_plain = |id: StmtId| {
                let is_awkward =
                    |part: &&Expr| matches!(part, Expr::And(..) | Expr::Or(..) | Expr::Any | Expr::Rand(..));
                !is_guard(body, id) && !parts(body, id).iter().any(is_awkward)
            };
            last_on_each_path(body, id, |id| kills(id) || parts(body, id).contains(&expr))
                .is_some_and(|last| last.into_iter().all(|id| !kills(id) && is_plain(id)))
        };
        let is_candidate = |part: &Expr| matches!(part, Expr::Arith(..) | Expr::Load(_)) && !part.is_random();
        !parts(body, id).into_iter().any(|part| is_candidate(part) && constant(part).is_none() && is_available(part))
    });
}

#[test]
fn lvn_leaves_no_value_that_the_statement_before_has_computed() {
    each_statement("lvn", false, |_, program, id| {
        let editor = program.body().edit();
        let &[before] = editor.predecessors(id) else { return true };
        let Some(Block::Assign(holder, value)) = editor[before].op.block() else { return true };
        let is_in_block = editor[id].place.is_none() && editor[before].terminator.exits().count() == 1;
        let is_held =
            value.is_operation() && !value.is_random() && !variables(&parts(&editor, before)).contains(holder);
        !(is_in_block && is_held && parts(&editor, id).contains(&value))
    });
}

#[test]
fn tac_leaves_one_operator_a_statement() {
    each_statement("tac", false, |_, program, id| {
        let parts = parts(program.body(), id);
        let is_operator = |part: &&&Expr| part.operands().next().is_some() && !matches!(part, Expr::Opaque(..));
        let is_skipping =
            |part: &&Expr| matches!(part, Expr::And(_, b) | Expr::Or(_, b) if b.may_fail() || b.is_random());
        let is_test = matches!(program.body()[id].op.block(), Some(Block::Test(_)));
        parts.iter().filter(is_operator).count() <= 1
            || is_guard(program.body(), id)
            || (!is_test && parts.iter().any(is_skipping))
    });
}

/// Unlike `fold`, it needs no second run to see what a dead branch has hidden.
#[test]
fn sccp_finds_all_in_one_run() {
    let mut edits = 0;
    on_programs(40, |trial| -> Verdict {
        let Some(done) = trial.after("ssa:pruned,sccp,sccp", false)? else { return Ok(()) };
        trial.check_behaviour("ssa:pruned,sccp", &done.program)?;
        edits += done.passes[1].edits().count();
        let left: Vec<&str> = done.passes[2].edits().map(|(_, because)| because.text.as_str()).collect();
        require(left.is_empty(), || format!("a second sccp finds: {left:?}"))
    });
    assert!(edits > 40);
}
