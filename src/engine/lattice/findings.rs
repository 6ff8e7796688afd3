//! What the values say about the program: proved assertions, dead branches, divisors and indices.

use super::run::LatticeRun;
use super::table::Statements;
use crate::analysis::erased::Erased;
use crate::analysis::{Conclusion, Subject};
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::base::text::quoted;
use crate::domain::element::Element;
use crate::engine::data::{Cell, Finding, FindingKind, Side};
use crate::engine::{Table, When};
use crate::flow::{Block, Expr, NodeId};

/// Nothing is concluded of a statement that no path reaches, where a must analysis has every fact.
pub(super) fn conclusions(run: &LatticeRun, kind: Conclusion) -> Option<Vec<(NodeId, Subject)>> {
    let program = run.program().statements();
    let table = Statements::new(run, When::Now);
    let classical = run.analysis().classical()?;
    let side = Side::context(run.direction());
    let at = |node: NodeId| classical.conclude(kind, node, &table.element(Cell::joined(node), side));
    at(program.init)?;
    let reachable = program.reachable();
    let mut found = Vec::new();
    for &node in program.by_label.iter().filter(|&&node| reachable[node]) {
        found.extend(at(node)?.into_iter().map(|subject| (node, subject)));
    }
    Some(found)
}

pub(super) fn findings(run: &LatticeRun) -> Vec<Finding> {
    if !judges(run.analysis(), &Expr::Truth(true)) {
        return Vec::new();
    }
    let program = run.program().statements();
    let table = Statements::new(run, When::Now);
    let wraps = wraps_before(run, &table);
    let mut findings = Vec::new();
    for &node in &program.by_label {
        let entry = |context| table.element(Cell { node, context: Some(context) }, Side::Entry);
        let values: Vec<_> = table.contexts_of(node).into_iter().map(entry).collect();
        let may = |condition: &Expr| values.iter().any(|value| allows(run.analysis(), value, condition) == Some(true));
        let outcomes = |condition: &Expr| (may(&Expr::Not(Box::new(condition.clone()))), may(condition));
        let verdict = match program.block(node) {
            Block::Assert(condition) => Some(match outcomes(condition) {
                _ if !may(&Expr::Truth(true)) => (FindingKind::Unreachable, "is never reached"),
                (false, true) => (FindingKind::Proved, "is proved"),
                (_, false) => (FindingKind::Fails, "fails whenever it is reached"),
                (true, true) => (FindingKind::Unproved, "is not proved"),
            }),
            Block::Test(condition) => match outcomes(condition) {
                (false, true) => Some((FindingKind::DeadFalse, "is never false: that branch is dead")),
                (true, false) => Some((FindingKind::DeadTrue, "is never true: that branch is dead")),
                _ => None,
            },
            _ => None,
        };
        if let Some((kind, text)) = verdict {
            let text = format!("{} {text}", quoted(&program.text(node)));
            let is_claim = matches!(kind, FindingKind::Proved | FindingKind::Unreachable | FindingKind::Fails);
            let (kind, text) = match wraps[node].map(|wrap| program.label(wrap)) {
                Some(wrap) if is_claim => {
                    (FindingKind::Unproved, format!("{text} only if nothing wraps around at label {wrap}"))
                }
                Some(wrap) if kind != FindingKind::Unproved => {
                    (kind, format!("{text} unless a number wraps around at label {wrap}"))
                }
                _ => (kind, text),
            };
            findings.push(Finding { node, kind, text, hazard: None });
        }
        let scope = program.nodes[node].scope;
        for (position, hazard) in program.hazards(node).into_iter().enumerate() {
            let operand = quoted(&program.show(hazard.operand, scope));
            let is_possible = may(&hazard.condition);
            let (kind, text) = match hazard.array {
                None if is_possible => (FindingKind::ZeroDivisor, format!("the divisor {operand} may be zero")),
                Some((array, size)) if may(&Expr::Truth(true)) => {
                    let (kind, verb) = if is_possible {
                        (FindingKind::OutOfBounds, "may lie outside")
                    } else {
                        (FindingKind::InBounds, "lies within")
                    };
                    (
                        kind,
                        format!(
                            "the index {operand} of {} {verb} 0..{}",
                            quoted(&program.name_in(array, scope)),
                            size - &Int::ONE
                        ),
                    )
                }
                None | Some(_) => continue,
            };
            findings.push(Finding { node, kind, text, hazard: Some(position) });
        }
    }
    findings
}

/// For each statement, one on a path to it at which a number may wrap around. From there on the values may be wrong.
fn wraps_before(run: &LatticeRun, table: &Statements) -> IndexVec<NodeId, Option<NodeId>> {
    let program = run.program().statements();
    program.after_wraps(false, |node, condition| {
        let side = if matches!(program.block(node), Block::Return(_)) { Side::Exit } else { Side::Entry };
        let value = |context| table.element(Cell { node, context: Some(context) }, side);
        table
            .contexts_of(node)
            .into_iter()
            .any(|context| allows(run.analysis(), &value(context), condition) == Some(true))
    })
}

/// Whether some state that `value` describes satisfies the condition; `None` if the analysis cannot tell.
pub(super) fn allows(analysis: &Erased, value: &Element, condition: &Expr) -> Option<bool> {
    analysis.conditions()?.allows(value, condition)
}

/// Whether a value tells if the condition may hold.
pub(super) fn judges(analysis: &Erased, condition: &Expr) -> bool {
    allows(analysis, &analysis.extremal(), condition).is_some()
}
