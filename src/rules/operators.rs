//! Arithmetic, comparisons and the operators on sets. `Err` says why there is no result.
//!
//! ⊥ in gives ⊥ out, and then ⊤ in gives ⊤ out, so that `value(a, S) + value(b, S)` is right on `flat int`.

use super::tree::Operator;
use super::value::Value;
use crate::base::int::Int;
use crate::domain::bits::Bits;
use crate::domain::interval::Interval;
use crate::domain::{Numeric, Scalar};
use crate::syntax::expr::{Arith, Compare};

pub type Outcome = Result<Value, &'static str>;

pub fn negative(value: &Value) -> Outcome {
    match value {
        Value::Interval(_) => arithmetic(Arith::Sub, &Value::interval(Some(Interval::ZERO)), value),
        _ => arithmetic(Arith::Sub, &Value::Number(Int::ZERO), value),
    }
}

fn arithmetic(op: Arith, left: &Value, right: &Value) -> Outcome {
    let is_positive = |value: &Value| value.bound() > Value::Number(Int::ZERO).bound();
    let is_zero = |value: &Value| *value == Value::Number(Int::ZERO);
    Ok(match (left, right) {
        (Value::Bottom, _) | (_, Value::Bottom) => Value::Bottom,
        (Value::Set(a), Value::Set(b)) if op == Arith::Add => Value::Set(a.union(b)),
        (Value::Set(a), Value::Set(b)) => Value::Set(a.minus(b)),
        (Value::Top, _) => Value::Top,
        (Value::Set(_), Value::Top) if op == Arith::Sub => Value::Set(Bits::default()),
        (_, Value::Top) => Value::Top,
        (Value::Number(a), Value::Number(b)) => match op.apply(a, b) {
            Some(value) if value.is_oversized() => Value::Top,
            value => value.map_or(Value::Bottom, Value::Number),
        },
        (Value::Interval(a), Value::Interval(b)) => {
            Value::interval(a.arith(op, b).map(|value| value.rounded().unwrap_or(value)))
        }
        // One of the two is infinite.
        _ => match (op, left, right) {
            (Arith::Sub, _, Value::Infinity(sign)) => return arithmetic(Arith::Add, left, &Value::Infinity(!sign)),
            (Arith::Add, Value::Infinity(a), Value::Infinity(b)) if a != b => return Err("∞ − ∞ has no value"),
            (Arith::Add | Arith::Sub, infinite @ Value::Infinity(_), _) | (Arith::Add, _, infinite) => infinite.clone(),
            (Arith::Mul, ..) if is_zero(left) || is_zero(right) => Value::Number(Int::ZERO),
            (Arith::Div, Value::Number(_), _) => Value::Number(Int::ZERO),
            (Arith::Div, ..) if is_zero(right) => Value::Bottom,
            (Arith::Mul, ..) | (Arith::Div, _, Value::Number(_)) => {
                Value::Infinity(is_positive(left) == is_positive(right))
            }
            _ => return Err("this has no value for an infinite number"),
        },
    })
}

fn compare(op: Compare, left: &Value, right: &Value) -> Outcome {
    let holds = match (op, left, right) {
        (Compare::Eq, ..) => left == right,
        (Compare::Ne, ..) => left != right,
        (Compare::Gt | Compare::Ge, Value::Set(_), Value::Set(_)) => return compare(op.mirrored(), right, left),
        (_, Value::Set(a), Value::Set(b)) => a.is_subset(b) && (op == Compare::Le || a != b),
        // Beside a set, ⊤ is the set of all integers.
        (_, Value::Set(_), Value::Top) => matches!(op, Compare::Lt | Compare::Le),
        (_, Value::Top, Value::Set(_)) => matches!(op, Compare::Gt | Compare::Ge),
        _ => {
            let (a, b) = left
                .bound()
                .zip(right.bound())
                .ok_or("⊤ and ⊥ are neither larger nor smaller than a number; match them in an earlier equation")?;
            op.holds(a.cmp(&b))
        }
    };
    Ok(Value::Truth(holds))
}

/// The operators that need neither a lattice nor the program, and that evaluate both operands.
pub fn binary(op: Operator, left: &Value, right: &Value) -> Outcome {
    match (op, left, right) {
        (Operator::Arith(op), ..) => arithmetic(op, left, right),
        (Operator::Compare(op), ..) => compare(op, left, right),
        (Operator::Union, ..) => arithmetic(Arith::Add, left, right),
        (Operator::Difference, ..) => arithmetic(Arith::Sub, left, right),
        (_, Value::Set(a), Value::Set(b)) => Ok(Value::Set(a.intersection(b))),
        (_, Value::Top, other) | (_, other, Value::Top) => Ok(other.clone()),
        _ => Ok(Value::Bottom),
    }
}

pub fn interval(low: &Value, high: &Value) -> Value {
    match (low, high) {
        (Value::Bottom, _) | (_, Value::Bottom) => Value::Bottom,
        _ => Value::interval(Interval::new(
            low.bound().unwrap_or(Interval::TOP.low),
            high.bound().unwrap_or(Interval::TOP.high),
        )),
    }
}

/// The least of the numbers, or with `is_greatest` the greatest.
pub fn extremum(values: &[Value], is_greatest: bool) -> Value {
    if let Some(special) = [Value::Bottom, Value::Top].into_iter().find(|special| values.contains(special)) {
        return special;
    }
    let bounds = values.iter().filter_map(Value::bound);
    if is_greatest { bounds.max() } else { bounds.min() }.map_or(Value::Bottom, |bound| Value::of_bound(&bound))
}
