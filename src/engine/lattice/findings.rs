//! What the values say about the program: proved assertions, dead branches, and divisors that may be zero.

use super::LatticeEngine;
use super::table::Statements;
use crate::analysis::{Conclusion, Presented, Subject};
use crate::base::int::Int;
use crate::base::text::quoted;

use crate::engine::data::{Cell, Finding, FindingKind, Side};
use crate::engine::{Engine, Table, When};
use crate::flow::{Block, Expr, NodeId};
use crate::syntax::expr::{Arith, Compare};

/// Each divisor, with the condition under which it is evaluated and is zero.
fn zero_divisors<'a>(expr: &'a Expr, guard: &Expr, depth: usize, found: &mut Vec<(&'a Expr, Expr)>) {
    let and = |more: Expr| Expr::And(Box::new(guard.clone()), Box::new(more));
    let divides = |part: &Expr| matches!(part, Expr::Arith(Arith::Div | Arith::Rem, ..));
    match expr {
        Expr::And(left, right) | Expr::Or(left, right) if depth < 8 && right.contains(&divides) => {
            let goes_on = if matches!(expr, Expr::And(..)) { (**left).clone() } else { Expr::Not(left.clone()) };
            zero_divisors(left, guard, depth + 1, found);
            return zero_divisors(right, &and(goes_on), depth + 1, found);
        }
        Expr::Arith(_, _, divisor) if divides(expr) && found.len() < 16 => {
            found.push((divisor, and(Expr::Compare(Compare::Eq, divisor.clone(), Box::new(Expr::Number(Int::ZERO))))));
        }
        _ => {}
    }
    for operand in expr.operands() {
        zero_divisors(operand, guard, depth, found);
    }
}

impl<A: Presented> LatticeEngine<A> {
    /// Nothing is concluded of a statement that no path reaches, where a must analysis has every fact.
    pub(super) fn all_conclusions(&self, kind: Conclusion) -> Option<Vec<(NodeId, Subject)>> {
        let (program, table) = (self.program().statements(), Statements::new(self, When::Now));
        let at = |node: NodeId| {
            self.analysis().conclude(kind, node, &table.element(Cell::joined(node), Side::context(self.direction())))
        };
        at(program.init)?;
        let (reachable, mut found) = (program.reachable(), Vec::new());
        for &node in program.by_label.iter().filter(|&&node| reachable[node]) {
            found.extend(at(node)?.into_iter().map(|subject| (node, subject)));
        }
        Some(found)
    }

    pub(super) fn all_findings(&self) -> Vec<Finding> {
        let (program, table, mut findings) =
            (self.program().statements(), Statements::new(self, When::Now), Vec::new());
        if self.analysis().allows(&self.analysis().extremal(), &Expr::Truth(true)).is_none() {
            return findings;
        }
        for &node in &program.by_label {
            let entry = |context| table.element(Cell { node, context: Some(context) }, Side::Entry);
            let values: Vec<_> = table.contexts_of(node).into_iter().map(entry).collect();
            let may =
                |condition: &Expr| values.iter().any(|value| self.analysis().allows(value, condition) == Some(true));
            let outcomes = |condition: &Expr| (may(&Expr::Not(Box::new(condition.clone()))), may(condition));
            let verdict = match &program.nodes[node].block {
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
            findings.extend(verdict.map(|(kind, text)| Finding {
                node,
                kind,
                text: format!("{} {text}", quoted(&program.text(node))),
            }));
            let mut divisors = Vec::new();
            for expr in program.expressions(node) {
                zero_divisors(expr, &Expr::Truth(true), 0, &mut divisors);
            }
            let text = |divisor: &Expr| {
                format!("the divisor {} may be zero", quoted(&program.show(divisor, program.nodes[node].scope)))
            };
            findings.extend(divisors.iter().filter(|(_, zero)| may(zero)).map(|(divisor, _)| Finding {
                node,
                kind: FindingKind::ZeroDivisor,
                text: text(divisor),
            }));
        }
        findings
    }
}
