//! Constant folding: what the analysis knows at compile time need not be computed at run time.
//!
//! A variable with one value becomes that number, an operator on numbers its result, and a test with one outcome goes,
//! with the branch that it never takes. With intervals, that is how Seidl removes a bounds check.

use super::results::{Numbers, is_numeric, numbers};
use super::safety::is_effect;
use super::simplify::simplified;
use super::work::Point;
use super::{Reason, Work};
use crate::base::error::Result;
use crate::base::text::join_some;
use crate::flow::body::{Op, StmtId};
use crate::flow::{Block, Expr, NodeId, Statements, VarId};
use crate::syntax::types::Type;

pub fn accepts(analysis: &str) -> bool {
    is_numeric(analysis)
}

pub fn settings(analysis: &str) -> Vec<(&'static str, String)> {
    match analysis {
        "" | "cp" => vec![("analysis", "cp".into()), ("tests", "filter".into())],
        _ => vec![("analysis", analysis.into()), ("order", "rpo".into())],
    }
}

pub fn run(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    let is_flat = matches!(work.argument.as_str(), "" | "cp");
    let known = numbers(&program, if is_flat { "cp" } else { &work.argument })?;
    // A constant is only wrong if it is known to wrap around; ⊤ is right whatever happens.
    let wraps = program.after_wraps(true, |node, condition| {
        let point =
            if matches!(program.block(node), Block::Return(_)) { Point::After(node) } else { Point::Before(node) };
        known.may(point, condition) && !(is_flat && known.may(point, &Expr::Not(Box::new(condition.clone()))))
    });
    let mut has_decided = false;

    for id in program.body().order() {
        let node = program.nodes_of(id).0;
        if let Some(wrap) = wraps[node] {
            work.keep(node, |_| Reason::new(format!("a number may wrap around at {}", program.label(wrap))));
        } else if known.may(Point::Before(node), &Expr::Truth(true)) {
            has_decided |= fold(work, known.as_ref(), id);
        }
    }
    if has_decided {
        work.remove_unreachable("its branch is never taken");
    }
    Ok(())
}

/// Returns whether the statement was a test, and has gone.
fn fold(work: &mut Work, known: &dyn Numbers, id: StmtId) -> bool {
    let program = work.program.clone();
    let node = program.nodes_of(id).0;
    if let Block::Test(condition) | Block::Assert(condition) = program.block(node)
        && let Some(outcome) = decided(&program, known, node, condition)
    {
        let because = justified(work, known, node, &format!("{} is always {outcome}", work.show(condition)));
        if matches!(program.block(node), Block::Test(_)) {
            work.remove_test(id, outcome, because);
            return true;
        } else if outcome {
            work.remove(id, because);
            return false;
        }
    }
    let mut op = work.rewritten(id, |expr, point| rewrite(&program, known, expr, point));
    if let Some(Op::Block(block)) = &mut op
        && let Block::Assign(target, Expr::Number(number)) = &**block
        && program.variables[*target].ty == Type::Truth
    {
        *block = Block::Assign(*target, Expr::Truth(*number != 0.into())).into();
    }
    match op.filter(|op| is_allowed(work, id, op)) {
        Some(op) => {
            let because = justified(work, known, node, "");
            work.replace(id, op, because);
        }
        None => work.keep(node, |work| justified(work, known, node, "nothing in it is known")),
    }
    false
}

fn is_allowed(work: &Work, id: StmtId, op: &Op) -> bool {
    let is_literal = |expr: &Expr| matches!(expr, Expr::Number(_) | Expr::Truth(_));
    let is_constant = matches!(op.block(), Some(Block::Assign(target, value)) if is_literal(value) && !work.editor[*target].is_result());
    let has_literal = op.expressions().any(|expr| expr.contains(&is_literal));
    let is_same = op.expressions().eq(work.editor[id].op.expressions());
    !is_same && (is_constant || !(work.is_frozen(id) || (work.has_only_variable_operands() && has_literal)))
}

fn rewrite(program: &Statements, known: &dyn Numbers, expr: &mut Expr, point: Point) {
    expr.walk_mut(&mut |part| {
        let new = match part {
            Expr::Var(variable) if !program.is_pointer(*variable) => known.constant(point, *variable).map(Expr::Number),
            Expr::Compare(..) | Expr::Is(..) => decided(program, known, point.node(), part).map(Expr::Truth),
            _ => simplified(program, part),
        };
        if let Some(new) = new {
            *part = new;
        }
    });
}

/// The outcome that the condition always has, if evaluating it does nothing else.
fn decided(program: &Statements, known: &dyn Numbers, node: NodeId, condition: &Expr) -> Option<bool> {
    let may = |condition: &Expr| known.may(Point::Before(node), condition);
    let outcome = may(condition);
    if outcome == may(&Expr::Not(Box::new(condition.clone()))) || condition.contains(&is_effect) {
        return None;
    }
    // The analysis may know that no divisor is 0 and no index is bad.
    let is_hazard = |part: &Expr| program.is_unsafe(part);
    let is_unchecked = |part: &Expr| is_hazard(part) && !Statements::is_checked(part);
    let is_safe =
        || !condition.contains(&is_unchecked) && !program.hazards(node).iter().any(|hazard| may(&hazard.condition));
    (!condition.contains(&is_hazard) || is_safe()).then_some(outcome)
}

/// "c ↦ 12 at entry(9), so c > 10 is always true"
fn justified(work: &Work, known: &dyn Numbers, node: NodeId, conclusion: &str) -> Reason {
    let program = &work.program;
    let point = Point::Before(node);
    let mut variables: Vec<VarId> = program.reads(node);
    if conclusion.is_empty() && variables.iter().any(|&variable| known.constant(point, variable).is_some()) {
        variables.retain(|&variable| known.constant(point, variable).is_some());
    }
    let Some(&first) = variables.first() else {
        return Reason::new(if conclusion.is_empty() { "it can be worked out at once" } else { conclusion });
    };
    let values = variables.iter().map(|&variable| format!("{} ↦ {}", work.name(variable), known.text(point, variable)));
    let mut text = format!("{} at entry({})", join_some(values, ", ", 6), program.label(node));
    if !conclusion.is_empty() {
        text += &format!(", so {conclusion}");
    } else if known.constant(point, first).is_none() {
        text += ", and the rest is algebra";
    }
    Reason::new(text).about(node, work.name(first))
}
