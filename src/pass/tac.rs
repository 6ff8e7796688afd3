//! Three-address code: one operator a statement.
//!
//! `x := a * b + c` becomes `t1 := a * b; x := t1 + c`. A test with `and` or `or` becomes one test for each operand,
//! since the second may be skipped.

use super::safety::{FROZEN, is_harmless, obstacle};
use super::{EditKind, Reason, Work};
use crate::base::error::Result;
use crate::base::text::join_some;
use crate::flow::body::StmtId;
use crate::flow::{Block, Expr};

pub fn run(work: &mut Work) -> Result<()> {
    let mut pending: Vec<StmtId> = work.editor.order().collect();
    pending.reverse();
    while let Some(id) = pending.pop() {
        // The call that starts the run is not in the text.
        let is_start = work.editor.start().call == Some(id);
        if is_start || work.is_frozen(id) || work.is_guard(id) || !work.editor[id].op.phis().is_empty() {
            keep(work, id);
            continue;
        }
        if let Some(second) = split_test(work, id) {
            pending.extend([second, id]);
            continue;
        }
        let mut op = work.editor[id].op.clone();
        // The statement itself may be the one operator.
        let keeps_operator = match op.block() {
            Some(Block::Assign(target, _)) => !work.editor[*target].is_result(),
            Some(Block::Test(condition) | Block::Assert(condition) | Block::Assume(condition)) => {
                condition.is_condition() || matches!(condition, Expr::Coin(_) | Expr::Any)
            }
            Some(Block::Use(action)) => matches!(action, Expr::Opaque(..)),
            _ => false,
        };
        let first = work.done.steps.len();
        for expr in op.parts_mut().1 {
            if keeps_operator { flatten_operands(work, id, expr) } else { flatten(work, id, expr) }
        }
        let labels = work.done.steps[first..].iter().map(|step| work.editor[step.statement].label);
        match join_some(labels, ", ", 6) {
            labels if labels.is_empty() => keep(work, id),
            labels => work.replace(id, op, Reason::new(format!("its operands are computed at {labels}"))),
        }
    }
    Ok(())
}

fn keep(work: &mut Work, id: StmtId) {
    if !work.program.body().contains(id) {
        return;
    }
    let node = work.program.nodes_of(id).0;
    work.keep(node, |work| {
        let skipped = work.editor[id].op.expressions().find_map(|expr| match expr {
            Expr::And(_, right) | Expr::Or(_, right) => obstacle(&work.program, right, node),
            _ => None,
        });
        Reason::new(match skipped {
            _ if work.is_frozen(id) => FROZEN.into(),
            _ if work.is_guard(id) => "nothing may come between a choice and its guards".into(),
            Some(why) => format!("the second operand may be skipped, and {why}"),
            None => "it has at most one operator".into(),
        })
    });
}

/// Splits a test of `a and b` or `a or b`, and returns that of b.
fn split_test(work: &mut Work, id: StmtId) -> Option<StmtId> {
    let Some(Block::Test(whole)) = work.editor[id].op.block() else { return None };
    let mut condition = whole;
    let mut is_negated = false;
    while let Expr::Not(inner) = condition {
        condition = inner;
        is_negated = !is_negated;
    }
    let (Expr::And(left, right) | Expr::Or(left, right)) = condition else { return None };
    let goes_on = matches!(condition, Expr::And(..)) != is_negated;
    let [first, second] =
        [left, right].map(|operand| Block::Test(if is_negated { operand.negated() } else { (**operand).clone() }));
    let before = work.editor.text(id);
    work.editor.replace(id, first.into());
    let new = work.editor.insert_test(id, goes_on, second);
    work.record(EditKind::Replace, id, Some(before), Reason::new("the first operand may decide the test"));
    work.record(EditKind::Insert, new, None, Reason::new("the second operand is tested only if it does not"));
    Some(new)
}

fn flatten_operands(work: &mut Work, id: StmtId, expr: &mut Expr) {
    let is_skipping = matches!(expr, Expr::And(_, right) | Expr::Or(_, right) if !is_harmless(&work.program, right));
    let has_conditions = matches!(expr, Expr::Not(_) | Expr::And(..) | Expr::Or(..) | Expr::Rand(..));
    for (nth, operand) in expr.operands_mut().enumerate() {
        // There a `?` is a choice of two or an endless bound, and no input.
        if !(is_skipping && nth == 1 || has_conditions && *operand == Expr::Any) {
            flatten(work, id, operand);
        }
    }
}

/// Computes the expression before the statement, unless it is a variable or a literal.
fn flatten(work: &mut Work, id: StmtId, expr: &mut Expr) {
    flatten_operands(work, id, expr);
    let is_list = matches!(expr, Expr::Opaque(name, operands) if name.is_empty() || operands.is_empty());
    if is_list || matches!(expr, Expr::Number(_) | Expr::Truth(_) | Expr::Var(_) | Expr::Null | Expr::Address(_)) {
        return;
    }
    let scope = work.editor[id].scope;
    let held = work.editor.fresh("t", scope, expr);
    let because = Reason::new(format!("{} is an operand at {}", work.show(expr), work.editor[id].label));
    work.insert_before(id, Block::Assign(held, std::mem::replace(expr, Expr::Var(held))), because);
}
