//! What the values say about the program and about the run: proved assertions, dead branches, and cells still rising.

use super::LatticeEngine;
use super::table::Array;
use crate::analysis::Presented;
use crate::base::int::Int;
use crate::base::text::quoted;
use crate::context::Unknown;
use crate::domain::shown::pretty;
use crate::engine::data::{Cell, Finding, Growth};
use crate::engine::{Engine, Table, When};
use crate::flow::{Block, Expr, NodeId};
use crate::solver::Phase;
use crate::syntax::expr::{Arith, Compare};

/// A cell counts as growing after this many rises, and this many are reported.
const RISES: u32 = 4;
const REPORTED: usize = 3;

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
    expr.operands().for_each(|operand| zero_divisors(operand, guard, depth, found));
}

impl<A: Presented> LatticeEngine<A> {
    pub(super) fn all_findings(&self) -> Vec<Finding> {
        let (program, array, mut findings) = (self.program(), Array::new(self, When::Now), Vec::new());
        if self.analysis().allows(&self.analysis().extremal(), &Expr::Truth(true)).is_none() {
            return findings;
        }
        for &node in &program.by_label {
            let contexts = array.contexts_of(node);
            let may = |condition: &Expr| {
                let mut values = contexts
                    .iter()
                    .map(|&instance| &self.solver().cell(self.state(), Unknown { instance, node }).value);
                values.any(|value| self.analysis().allows(value, condition) == Some(true))
            };
            let outcomes = |condition: &Expr| (may(&Expr::Not(Box::new(condition.clone()))), may(condition));
            let verdict = match &program.nodes[node].block {
                Block::Assert(condition) => Some(match outcomes(condition) {
                    _ if !may(&Expr::Truth(true)) => ("unreachable", "is never reached"),
                    (false, true) => ("proved", "is proved"),
                    (_, false) => ("fails", "fails whenever it is reached"),
                    (true, true) => ("unproved", "is not proved"),
                }),
                Block::Test(condition) => match outcomes(condition) {
                    (false, true) => Some(("dead-false", "is never false: that branch is dead")),
                    (true, false) => Some(("dead-true", "is never true: that branch is dead")),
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
            program.expressions(node).for_each(|expr| zero_divisors(expr, &Expr::Truth(true), 0, &mut divisors));
            let text = |divisor: &Expr| {
                format!("the divisor {} may be zero", quoted(&program.show(divisor, self.scope(node))))
            };
            findings.extend(divisors.iter().filter(|(_, zero)| may(zero)).map(|(divisor, _)| Finding {
                node,
                kind: "zero-divisor",
                text: text(divisor),
            }));
        }
        findings
    }

    pub(super) fn rising_cells(&self) -> Vec<Growth> {
        let (state, program) = (self.state(), self.program());
        if !self.needs_widening() || state.phase != Phase::Ascending {
            return Vec::new();
        }
        let is_head = |node: NodeId| {
            program.nodes[node].is_loop_test || matches!(program.nodes[node].block, Block::Entry | Block::Exit)
        };
        let unknowns = (0..state.table.instances()).flat_map(|instance| self.solver().unknowns(state, instance));
        let cell = |unknown: Unknown| self.solver().cell(state, unknown);
        let mut heads: Vec<Unknown> = unknowns
            .filter(|&unknown| is_head(unknown.node) && !self.widens_at(unknown.node) && cell(unknown).updates >= RISES)
            .collect();
        heads.sort_by_key(|&unknown| std::cmp::Reverse(cell(unknown).changed_at));

        let mut growing = Vec::new();
        for unknown in heads.into_iter().take(REPORTED) {
            let values = self.values_of(unknown, 3);
            let [(newest, _), _, (oldest, _)] = values[..] else { continue };
            // A cell that has fallen behind its own rhythm has come to rest.
            if state.step - newest > newest - oldest {
                continue;
            }
            let shown: Vec<_> = values.iter().rev().map(|(_, value)| self.show(unknown.node, value)).collect();
            for variable in shown[1].differences(&shown[2]) {
                let mut chain: Vec<String> =
                    shown.iter().map(|value| pretty(value.get(&variable).unwrap_or("bot"))).collect();
                chain.dedup();
                let rises = cell(unknown).updates as usize;
                growing.push(Growth {
                    cell: Cell { node: unknown.node, context: Some(unknown.instance) },
                    variable,
                    chain,
                    rises,
                });
            }
        }
        growing
    }
}
