//! The ways in which evaluating a statement can go wrong: a zero divisor, or an index outside its array.

use super::block::{Block, Expr, NodeId, VarId, VariableKind};
use super::statements::Statements;
use super::variant::constant;
use crate::base::int::Int;
use crate::syntax::expr::{Arith, Compare};

/// In `a and b`, a hazard in b has a copy of a as its guard. Only this many hazards of one statement get one, which
/// bounds the copying. The rest count as always evaluated, so they may give a false alarm but never miss one.
const MOST_GUARDED: usize = 64;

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

fn is_risky(part: &Expr) -> bool {
    matches!(part, Expr::Arith(Arith::Div | Arith::Rem, ..) | Expr::Index(..))
}

/// Whether each evaluation takes something from outside, or makes something new.
pub fn is_effect(part: &Expr) -> bool {
    match part {
        Expr::Any | Expr::Rand(..) | Expr::Coin(_) | Expr::Alloc(..) => true,
        Expr::Opaque(name, _) => **name == *"error",
        _ => false,
    }
}

impl Statements {
    pub fn hazards(&self, node: NodeId) -> Vec<Hazard<'_>> {
        let mut found = Vec::new();
        let always = Expr::Truth(true);
        if let Block::StoreIndex(array, index, _) = self.block(node) {
            found.extend(self.index_hazard(*array, index, &always));
        }
        for expr in self.expressions(node) {
            self.collect_hazards(expr, &always, &mut found);
        }
        found
    }

    /// Whether some state makes the statement end the run: by a hazard, an empty `rand` or a bad pointer.
    pub fn can_fail(&self, node: NodeId) -> bool {
        let is_bad_store =
            matches!(self.block(node), Block::StoreIndex(array, index, _) if self.may_be_outside(*array, index));
        is_bad_store || self.expressions(node).any(|expr| expr.contains(&|part| self.is_unsafe(part)))
    }

    /// Whether this operator itself can end the run.
    pub fn is_unsafe(&self, part: &Expr) -> bool {
        match part {
            Expr::Arith(Arith::Div | Arith::Rem, _, divisor) => {
                constant(divisor).is_none_or(|divisor| divisor == Int::ZERO)
            }
            Expr::Index(array, index) => self.may_be_outside(*array, index),
            Expr::Deref(..) | Expr::Field(..) => true,
            _ => part.is_partial(),
        }
    }

    /// Whether a [`Hazard`] says when this operator fails.
    pub fn is_checked(part: &Expr) -> bool {
        is_risky(part)
    }

    fn may_be_outside(&self, array: VarId, index: &Expr) -> bool {
        let VariableKind::Array(Some(size)) = &self.variables[array].kind else { return false };
        constant(index).is_none_or(|index| index < Int::ZERO || index >= *size)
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
    fn collect_hazards<'a>(&'a self, expr: &'a Expr, guard: &Expr, found: &mut Vec<Hazard<'a>>) {
        let always = Expr::Truth(true);
        let guard = if found.len() < MOST_GUARDED { guard } else { &always };
        if let Expr::And(left, right) | Expr::Or(left, right) = expr {
            self.collect_hazards(left, guard, found);
            if found.len() < MOST_GUARDED && right.contains(&is_risky) {
                let goes_on =
                    if matches!(expr, Expr::And(..)) { left.clone() } else { Box::new(Expr::Not(left.clone())) };
                self.collect_hazards(right, &Expr::And(Box::new(guard.clone()), goes_on), found);
            } else {
                self.collect_hazards(right, guard, found);
            }
            return;
        }
        if let Expr::Arith(Arith::Div | Arith::Rem, _, divisor) = expr {
            let condition = Expr::And(Box::new(guard.clone()), compare(Compare::Eq, divisor, &Int::ZERO));
            found.push(Hazard { operand: divisor, array: None, condition });
        } else if let Expr::Index(array, index) = expr {
            found.extend(self.index_hazard(*array, index, guard));
        }
        for operand in expr.operands() {
            self.collect_hazards(operand, guard, found);
        }
    }
}
