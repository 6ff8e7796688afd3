//! What declared types mean to the numbers that a run draws. A sheet's types mean nothing.

use crate::base::int::Int;
use crate::domain::interval::{Bound, Interval};
use crate::flow::{Statements, VarId};
use crate::syntax::dialect::Dialect;
use crate::syntax::types::{Integer, Type};

pub const TRUTH: Integer = Integer { bits: 1, is_signed: false };

pub fn integer_type(program: &Statements, variable: VarId) -> Option<Integer> {
    match program.variables[variable].ty {
        _ if program.source.dialect == Dialect::Sheet => None,
        Type::Integer(integer) => Some(integer),
        Type::Truth => Some(TRUTH),
        Type::Any | Type::Pointer(_) | Type::Other(_) => None,
    }
}

/// The range of the variable's type, unless a small number fits it anyway.
pub fn drawn_range(program: &Statements, variable: VarId) -> Option<Interval> {
    let (low, high) = integer_type(program, variable).filter(|ty| ty.is_unsigned_or_narrow())?.range();
    Interval::new(Bound::At(low), Bound::At(high))
}

/// Whether the range reaches the end of a type of 16 bits or more. An even draw from it would make loops too long.
pub fn is_wide(dialect: Dialect, range: &Interval) -> bool {
    let Bound::At(high) = &range.high else { return false };
    let is_end = |bits: usize| *high == &Int::power_of_two(bits) - &Int::ONE;
    matches!(dialect, Dialect::C | Dialect::Llvm) && [15, 16, 31, 32, 63, 64].into_iter().any(is_end)
}
