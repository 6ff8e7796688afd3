//! C's operators on values, with the usual arithmetic conversions.

use super::conversions::{bounded, truth};
use super::places::{scaled, stride};
use super::{Value, arith, opaque};
use crate::base::int::Int;
use crate::syntax::ast::{Term, negate};
use crate::syntax::c::types::Ty;
use crate::syntax::expr::{Arith, Compare};
use crate::syntax::types::Integer;

/// Each with the name that it has on floats.
const COMPARISONS: [(&str, Compare, &str); 6] = [
    ("<", Compare::Lt, "flt"),
    ("<=", Compare::Le, "fle"),
    (">", Compare::Gt, "fgt"),
    (">=", Compare::Ge, "fge"),
    ("==", Compare::Eq, "feq"),
    ("!=", Compare::Ne, "fne"),
];

const OPERATIONS: [(Arith, &str); 10] = [
    (Arith::Add, "fadd"),
    (Arith::Sub, "fsub"),
    (Arith::Mul, "fmul"),
    (Arith::Div, "fdiv"),
    (Arith::Rem, "frem"),
    (Arith::BitAnd, "and"),
    (Arith::BitOr, "or"),
    (Arith::BitXor, "xor"),
    (Arith::ShiftLeft, "shl"),
    (Arith::ShiftRight, "shr"),
];

/// `true` as an operand is 1.
fn numeric(value: Value<'_>) -> Value<'_> {
    if let Term::Truth(holds) = value.term { Value::number(truth(holds), Ty::INT) } else { value }
}

/// The type that two operands are brought to.
pub fn common<'s>(left: &Ty<'s>, right: &Ty<'s>) -> Ty<'s> {
    match (left, right) {
        (Ty::Float(a), Ty::Float(b)) => Ty::Float(*a.max(b)),
        (Ty::Pointer(target), Ty::Pointer(_)) if **target == Ty::Void => right.clone(),
        (Ty::Float(_) | Ty::Pointer(_) | Ty::Other(_), _) | (Ty::Unknown, Ty::Unknown) => left.clone(),
        (_, Ty::Float(_) | Ty::Pointer(_) | Ty::Other(_)) => right.clone(),
        _ => Ty::Integer(left.common(right)),
    }
}

/// The result of arithmetic in the type `ty`. `exact` is its value over unbounded integers, if that is a constant.
fn result(term: Term<'_>, ty: Integer, exact: Option<Int>) -> Value<'_> {
    if let Some(exact) = exact.as_ref().filter(|exact| !ty.is_signed && !ty.holds(exact)) {
        return Value::number(ty.wrapped(exact), Ty::Integer(ty));
    }
    let is_plain = ty == Integer::INT || matches!(term, Term::Number(_));
    let term = if is_plain { term } else { bounded(term, ty, !ty.is_signed) };
    // Constants that are made of each other could otherwise grow without end.
    Value { term, ty: Ty::Integer(ty), constant: exact.filter(|exact| exact.abs() <= Int::power_of_two(128)) }
}

/// `-`, `+`, `~` or `!`.
pub fn prefix<'s>(op: &str, value: Value<'s>) -> Value<'s> {
    if op == "!" {
        let constant = value.constant.as_ref().map(|constant| truth(*constant == Int::ZERO));
        return Value { term: Term::Not(Box::new(value.condition())), ty: Ty::INT, constant };
    }
    let value = numeric(value);
    let ty = value.ty.promoted();
    match op {
        "+" if value.ty.is_float() => value,
        "+" => value.converted(&Ty::Integer(ty)),
        _ if value.ty.is_float() => Value::new(opaque("fneg", [value.term]), value.ty),
        "-" => result(negate(Box::new(value.term)), ty, value.constant.map(|constant| -&constant)),
        _ => binary("^", value, Value::number(ty.wrapped(&Int::from(-1)), Ty::Integer(ty))),
    }
}

pub fn binary<'s>(op: &str, left: Value<'s>, right: Value<'s>) -> Value<'s> {
    if op == "&&" || op == "||" {
        return logical(op == "||", left, right);
    }
    let (left, right) = (numeric(left), numeric(right));
    let ty = common(&left.ty, &right.ty);
    if let Some(&(_, compare, on_floats)) = COMPARISONS.iter().find(|(symbol, ..)| *symbol == op) {
        if ty.is_float() {
            return Value::new(opaque(on_floats, [left.term, right.term]), Ty::INT);
        }
        let (left, right) = (left.converted(&ty), right.converted(&ty));
        let constant = left.constant.zip(right.constant).map(|(a, b)| truth(compare.holds(a.cmp(&b))));
        return Value {
            term: Term::Compare(compare, Box::new(left.term), Box::new(right.term)),
            ty: Ty::INT,
            constant,
        };
    }
    let Some(&(op, on_floats)) = OPERATIONS.iter().find(|(known, _)| known.symbol() == op) else {
        return Value::new(opaque("ushr", [left.term, right.term]), ty);
    };
    match ty {
        Ty::Float(_) => Value::new(opaque(on_floats, [left.term, right.term]), ty),
        Ty::Other("String") => Value::new(opaque("concat", [left.term, right.term]), ty),
        Ty::Pointer(_) => on_pointers(op, left, right),
        Ty::Unknown | Ty::Other(_) => Value::new(arith(op, left.term, right.term), Ty::Unknown),
        _ => on_integers(op, left, right),
    }
}

fn on_integers<'s>(op: Arith, left: Value<'s>, right: Value<'s>) -> Value<'s> {
    let is_shift = matches!(op, Arith::ShiftLeft | Arith::ShiftRight);
    let ty = if is_shift { left.ty.promoted() } else { left.ty.common(&right.ty) };
    let left = left.converted(&Ty::Integer(ty));
    let right = if is_shift { right } else { right.converted(&Ty::Integer(ty)) };
    let known = right.constant.filter(|count| !is_shift || *count <= Int::from(128));
    let exact = left.constant.zip(known).and_then(|(a, b)| op.apply(&a, &b));
    result(arith(op, left.term, right.term), ty, exact)
}

fn on_pointers<'s>(op: Arith, left: Value<'s>, right: Value<'s>) -> Value<'s> {
    match (&left.ty, &right.ty) {
        (Ty::Pointer(target), Ty::Pointer(_)) => {
            let cells = arith(op, left.term, right.term);
            let steps = stride(target).into_iter().fold(cells, |cells, stride| arith(Arith::Div, cells, stride));
            Value::new(steps, Ty::Integer(Integer::LONG))
        }
        (Ty::Pointer(target), _) => Value::new(arith(op, left.term, scaled(right.term, target)), left.ty),
        (_, Ty::Pointer(target)) => Value::new(arith(op, scaled(left.term, target), right.term), right.ty),
        _ => Value::new(arith(op, left.term, right.term), Ty::Unknown),
    }
}

fn logical<'s>(is_or: bool, left: Value<'s>, right: Value<'s>) -> Value<'s> {
    let holds = |value: &Value<'s>| value.constant.as_ref().map(|constant| *constant != Int::ZERO);
    let constant = holds(&left).and_then(|first| if first == is_or { Some(first) } else { holds(&right) }).map(truth);
    let (left, right) = (Box::new(left.condition()), Box::new(right.condition()));
    Value { term: if is_or { Term::Or(left, right) } else { Term::And(left, right) }, ty: Ty::INT, constant }
}
