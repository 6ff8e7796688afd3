//! How large a group of related variables may grow.
//!
//! A cube of n variables has 2ⁿ corners, and coefficients can double in length with every join. An operator that
//! would pass a limit answers with a larger, simpler polyhedron instead, which is sound but less precise.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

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

/// Where operators note that they have met a limit. A polyhedron hands it on to those that are computed from it.
///
/// It is no part of what a polyhedron is, so any two are equal.
#[derive(Clone, Default, Eq)]
pub struct Notice(Option<Rc<Cell<bool>>>);

impl Notice {
    pub fn to(flag: &Rc<Cell<bool>>) -> Self {
        Self(Some(flag.clone()))
    }

    pub(super) fn raise(&self) {
        if let Some(flag) = &self.0 {
            flag.set(true);
        }
    }
}

impl PartialEq for Notice {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Hash for Notice {
    fn hash<H: Hasher>(&self, _: &mut H) {}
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
