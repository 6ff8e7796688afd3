//! The ways in which evaluating a statement can go wrong: a zero divisor, or an index outside its array.

use super::{Block, Expr, NodeId, Program, VarId, VariableKind};
use crate::base::int::Int;
use crate::syntax::expr::{Arith, Compare};

/// Guards are followed this many `and`s deep, and this many hazards of one statement are found.
const DEEPEST: usize = 8;
const MOST: usize = 16;

pub struct Hazard<'a> {
    /// The divisor or the index.
    pub operand: &'a Expr,
    /// For an index, the array and its size.
    pub array: Option<(VarId, &'a Int)>,
    /// The condition under which the operand is evaluated and is bad.
    pub condition: Expr,
}

fn compare(op: Compare, left: &Expr, right: &Int) -> Box<Expr> {
    Box::new(Expr::Compare(op, Box::new(left.clone()), Box::new(Expr::Number(right.clone()))))
}

impl Program {
    pub fn hazards(&self, node: NodeId) -> Vec<Hazard<'_>> {
        let (mut found, always) = (Vec::new(), Expr::Truth(true));
        if let Block::StoreIndex(array, index, _) = &self.nodes[node].block {
            found.extend(self.index_hazard(*array, index, &always));
        }
        for expr in self.expressions(node) {
            self.collect_hazards(expr, &always, 0, &mut found);
        }
        found
    }

    fn index_hazard<'a>(&'a self, array: VarId, index: &'a Expr, guard: &Expr) -> Option<Hazard<'a>> {
        let VariableKind::Array(Some(size)) = &self.variables[array].kind else { return None };
        let outside = Expr::Or(compare(Compare::Lt, index, &Int::ZERO), compare(Compare::Ge, index, size));
        Some(Hazard {
            operand: index,
            array: Some((array, size)),
            condition: Expr::And(Box::new(guard.clone()), Box::new(outside)),
        })
    }

    /// `guard` holds whenever `expr` is evaluated.
    fn collect_hazards<'a>(&'a self, expr: &'a Expr, guard: &Expr, depth: usize, found: &mut Vec<Hazard<'a>>) {
        let is_risky = |part: &Expr| matches!(part, Expr::Arith(Arith::Div | Arith::Rem, ..) | Expr::Index(..));
        match expr {
            Expr::And(left, right) | Expr::Or(left, right) if depth < DEEPEST && right.contains(&is_risky) => {
                let goes_on = if matches!(expr, Expr::And(..)) { (**left).clone() } else { Expr::Not(left.clone()) };
                self.collect_hazards(left, guard, depth + 1, found);
                return self.collect_hazards(
                    right,
                    &Expr::And(Box::new(guard.clone()), Box::new(goes_on)),
                    depth + 1,
                    found,
                );
            }
            Expr::Arith(Arith::Div | Arith::Rem, _, divisor) if found.len() < MOST => {
                let condition = Expr::And(Box::new(guard.clone()), compare(Compare::Eq, divisor, &Int::ZERO));
                found.push(Hazard { operand: divisor, array: None, condition });
            }
            Expr::Index(array, index) if found.len() < MOST => found.extend(self.index_hazard(*array, index, guard)),
            _ => {}
        }
        for operand in expr.operands() {
            self.collect_hazards(operand, guard, depth, found);
        }
    }
}
