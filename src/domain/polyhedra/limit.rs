//! How large a group of related variables may grow.
//!
//! A cube of n variables has 2ⁿ corners, and coefficients can double in length with every join. An operator that
//! would pass a limit answers with a larger, simpler polyhedron instead, which is sound but less precise.

use std::cell::Cell;

use dashu_int::ops::BitTest;

use crate::base::int::Int;

pub const MAX_VARIABLES: usize = 24;
/// Inequalities in a group. Twice as many may exist in the middle of an operator.
pub const MAX_INEQUALITIES: usize = 48;
/// Corners and rays of a group. A cube of seven variables fits.
pub const MAX_GENERATORS: usize = 200;
/// The width of a coefficient in a relation.
pub const MAX_COEFFICIENT_BITS: usize = 64;
/// The width of any other number in a group, such as a corner's coordinate. A variable on its own has the same
/// limit as an interval.
pub const MAX_NUMBER_BITS: usize = 256;

/// The exact answer would pass a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

thread_local! {
    static SIMPLIFIED: Cell<bool> = const { Cell::new(false) };
}

/// Whether an operator on this thread has met a limit since the last call.
pub fn take_simplified() -> bool {
    SIMPLIFIED.replace(false)
}

pub fn note_simplified() {
    SIMPLIFIED.set(true);
}

/// The limits, for a notice.
pub fn limit_wording() -> String {
    format!(
        "{MAX_VARIABLES} related variables, {MAX_INEQUALITIES} inequalities, {MAX_GENERATORS} corners and rays, \
         or {MAX_COEFFICIENT_BITS}-bit coefficients"
    )
}

pub fn require(fits: bool) -> Result<(), TooLarge> {
    if fits { Ok(()) } else { Err(TooLarge) }
}

/// For 64 `bits` or more.
pub fn all_within(numbers: &[Int], bits: usize) -> bool {
    numbers.iter().all(|number| match number {
        Int::Small(_) => true,
        Int::Big(value) => value.bit_len() <= bits,
    })
}
