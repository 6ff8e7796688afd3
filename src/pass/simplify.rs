//! Algebra on one operator whose operands have been simplified.

use std::cmp::Ordering;

use super::safety::{is_harmless, is_literal};
use crate::base::int::Int;
use crate::flow::{Expr, Statements, constant};
use crate::syntax::expr::Arith;
use crate::syntax::types::Type;

/// No language here writes `true + x`.
pub fn truths_as_numbers(expr: &mut Expr) {
    if !matches!(expr, Expr::Not(_) | Expr::And(..) | Expr::Or(..) | Expr::Opaque(..)) {
        for operand in expr.operands_mut() {
            if let Expr::Truth(holds) = *operand {
                *operand = Expr::Number(i64::from(holds).into());
            }
        }
    }
}

/// A simpler expression with the same value and the same effects.
pub fn simplified(program: &Statements, expr: &Expr) -> Option<Expr> {
    if expr.operands().next().is_some()
        && expr.operands().all(is_literal)
        && let Some(value) = constant(expr)
    {
        return Some(if expr.is_condition() { Expr::Truth(value != Int::ZERO) } else { Expr::Number(value) });
    }
    let is = |part: &Expr, number: i64| *part == Expr::Number(number.into());
    let is_spare = |part: &Expr| is_harmless(program, part);
    // A float may differ from itself.
    let is_modelled = |part: &Expr| {
        !part.contains(&|own| matches!(own, Expr::Opaque(..)))
            && !matches!(program.body().type_of(part), Type::Other(_))
    };
    let truth = |part: &Expr| is_literal(part).then(|| constant(part) != Some(Int::ZERO));
    let simpler = match expr {
        Expr::Arith(op, left, right) => match op {
            Arith::Add | Arith::Sub | Arith::BitOr | Arith::BitXor | Arith::ShiftLeft | Arith::ShiftRight
                if is(right, 0) =>
            {
                left
            }
            Arith::Add | Arith::BitOr | Arith::BitXor if is(left, 0) => right,
            Arith::Mul | Arith::Div | Arith::Power if is(right, 1) => left,
            Arith::Mul if is(left, 1) => right,
            Arith::Mul | Arith::BitAnd if is(left, 0) && is_spare(right) => left,
            Arith::Mul | Arith::BitAnd if is(right, 0) && is_spare(left) => right,
            Arith::Sub | Arith::BitXor if left == right && is_spare(left) && !left.is_random() => {
                return Some(Expr::Number(Int::ZERO));
            }
            _ => return None,
        },
        Expr::Compare(op, left, right) if left == right && is_spare(left) && !left.is_random() && is_modelled(left) => {
            return Some(Expr::Truth(op.holds(Ordering::Equal)));
        }
        Expr::Neg(operand) => match &**operand {
            Expr::Neg(inner) => inner,
            _ => return None,
        },
        Expr::And(left, right) | Expr::Or(left, right) => {
            let deciding = matches!(expr, Expr::Or(..));
            match (truth(left), truth(right)) {
                (Some(first), _) if first == deciding => return Some(Expr::Truth(deciding)),
                (_, Some(second)) if second == deciding && is_spare(left) => return Some(Expr::Truth(deciding)),
                // `true and 7` is 1, so only a condition can stand for the whole.
                (Some(_), _) if right.is_condition() => right,
                (_, Some(second)) if second != deciding && left.is_condition() => left,
                _ => return None,
            }
        }
        _ => return None,
    };
    // As a whole condition, `?` is a choice of two and no longer any number.
    (**simpler != Expr::Any).then(|| (**simpler).clone())
}
