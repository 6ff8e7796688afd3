//! Operators on bits, shifts and powers of intervals. They are exact on single numbers, and sound otherwise.

use super::Bound::{Above, At, Below};
use super::{Bound, Interval, ZERO};
use crate::base::int::Int;
use crate::domain::{Numeric, Scalar};
use crate::syntax::expr::Arith;

const NATURAL: Interval = Interval { low: ZERO, high: Above };

/// `&`, `|` and `^`.
pub fn logical(op: Arith, left: &Interval, right: &Interval) -> Interval {
    if let Some(exact) = left.only().zip(right.only()).and_then(|(a, b)| op.apply(a, b)) {
        return Interval::point(exact);
    }
    let ones = Interval::point(Int::from(-1));
    let natural: Vec<&Bound> = [left, right].iter().filter(|side| side.low >= ZERO).map(|side| &side.high).collect();
    let high = match (op, &natural[..]) {
        (Arith::BitXor, _) if *right == ones => return ones.arith(Arith::Sub, left).unwrap_or(Interval::TOP),
        // `&` only clears bits.
        (Arith::BitAnd, [only]) => (*only).clone(),
        (Arith::BitAnd, [a, b]) => (*a).min(*b).clone(),
        // The others set no bit above the highest of their operands.
        (_, [At(a), At(b)]) => At(&Int::power_of_two(a.max(b).bits()) - &Int::ONE),
        (_, [_, _]) => Above,
        _ => return Interval::TOP,
    };
    Interval { low: ZERO, high }
}

/// `None` if every count is negative.
pub fn shifted_right(value: &Interval, count: &Interval) -> Option<Interval> {
    let shifted = |bound: &Bound, count: &Bound| match (bound, count) {
        (At(value), At(count)) => value.shifted_right(count).map_or(ZERO, At),
        (At(value), _) => At(Int::from(-i64::from(*value < Int::ZERO))),
        (infinite, _) => infinite.clone(),
    };
    Some(value.corners(&count.meet(&NATURAL)?, shifted))
}

/// `None` if every exponent is negative.
pub fn power(base: &Interval, exponent: &Interval) -> Option<Interval> {
    let exponent = exponent.meet(&NATURAL)?;
    let raised = |base: &Bound, exponent: &Bound| match (base, exponent) {
        (At(base), At(exponent)) => base.power(exponent).map_or(ZERO, At),
        (_, At(Int::Small(0))) => At(Int::ONE),
        (Below, At(exponent)) if !exponent.is_even() => Below,
        (At(Int::Small(0 | 1)), _) => base.clone(),
        _ => Above,
    };
    if base.low < ZERO && exponent.only().is_none() {
        return Some(Interval::TOP);
    }
    // On each side of 0 the power is monotone in the base.
    let halves = [base.meet(&NATURAL), base.meet(&Interval::NEGATIVE)];
    let all = halves.iter().flatten().map(|half| half.corners(&exponent, raised)).reduce(|a, b| a.join(&b))?;
    // An oversized power is not exact, so it must not be computed with.
    Some(all.rounded().unwrap_or(all))
}
