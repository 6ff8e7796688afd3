//! Intervals of unbounded integers. Their ascending chains never end, so they need widening.

mod bitwise;

use std::cmp::Ordering;
use std::fmt;

use super::{Numeric, Scalar};
use crate::base::int::Int;
use crate::base::sort::StableSort;
use crate::syntax::expr::{Arith, Compare, Predicate};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bound {
    Below,
    At(Int),
    Above,
}

use Bound::{Above, At, Below};

/// A bound in the textbook's spelling.
pub struct Pretty<'a>(pub &'a Bound);

impl fmt::Display for Pretty<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Below => out.write_str("-∞"),
            At(value) => value.fmt(out),
            Above => out.write_str("+∞"),
        }
    }
}

const ZERO: Bound = At(Int::ZERO);

impl Bound {
    fn sign(&self) -> Ordering {
        self.cmp(&ZERO)
    }

    fn negated(&self) -> Self {
        match self {
            Below => Above,
            At(value) => At(-value),
            Above => Below,
        }
    }

    /// Opposite infinities never meet: lower bounds are added to lower bounds, and upper to upper.
    fn plus(&self, other: &Self) -> Self {
        match (self, other) {
            (At(a), At(b)) => At(a + b),
            (At(_), infinite) | (infinite, _) => infinite.clone(),
        }
    }

    fn shifted(&self, by: i64) -> Self {
        self.plus(&At(by.into()))
    }

    fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (At(a), At(b)) => At(a * b),
            // An infinite bound stands for large integers, and 0 times any of them is 0.
            _ if *self == ZERO || *other == ZERO => ZERO,
            _ if self.sign() == other.sign() => Above,
            _ => Below,
        }
    }

    /// For a positive divisor.
    fn over(&self, divisor: &Self) -> Self {
        match (self, divisor) {
            (At(a), At(b)) => a.quotient(b).map_or(ZERO, At),
            (_, Above) => ZERO,
            (infinite, _) => infinite.clone(),
        }
    }

    pub fn pretty(&self) -> String {
        Pretty(self).to_string()
    }

    pub fn parse(text: &str) -> Option<Self> {
        match text {
            "-inf" => Some(Below),
            "inf" | "+inf" => Some(Above),
            _ => Int::parse(text).map(At),
        }
    }
}

/// Never empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: Bound,
    pub high: Bound,
}

impl Interval {
    pub const POSITIVE: Self = Self { low: At(Int::ONE), high: Above };
    pub const ZERO: Self = Self { low: ZERO, high: ZERO };
    pub const NEGATIVE: Self = Self { low: Below, high: At(Int::Small(-1)) };

    pub fn new(low: Bound, high: Bound) -> Option<Self> {
        (low <= high && low != Above && high != Below).then_some(Self { low, high })
    }

    pub fn point(value: Int) -> Self {
        Self { low: At(value.clone()), high: At(value) }
    }

    pub fn only(&self) -> Option<&Int> {
        match &self.low {
            At(value) if self.low == self.high => Some(value),
            _ => None,
        }
    }

    fn negated(&self) -> Self {
        Self { low: self.high.negated(), high: self.low.negated() }
    }

    /// For an operator that is monotone in each operand on these two intervals.
    fn corners(&self, other: &Self, op: fn(&Bound, &Bound) -> Bound) -> Self {
        let mut all = [
            op(&self.low, &other.low),
            op(&self.low, &other.high),
            op(&self.high, &other.low),
            op(&self.high, &other.high),
        ];
        all.order_by(Ord::cmp);
        let [low, _, _, high] = all;
        Self { low, high }
    }

    /// Joins `op` over the positive and the negative divisors, each given as its magnitude and whether it is negative.
    fn by_divisors(divisor: &Self, op: impl Fn(&Self, bool) -> Option<Self>) -> Option<Self> {
        let halves = [(divisor.meet(&Self::POSITIVE), false), (divisor.negated().meet(&Self::POSITIVE), true)];
        halves.into_iter().filter_map(|(half, negative)| op(&half?, negative)).reduce(|a, b| a.join(&b))
    }

    fn quotient(&self, divisor: &Self) -> Option<Self> {
        Self::by_divisors(divisor, |size, negative| {
            let quotient = self.corners(size, Bound::over);
            Some(if negative { quotient.negated() } else { quotient })
        })
    }

    fn remainder(&self, divisor: &Self) -> Option<Self> {
        let natural = Self { low: ZERO, high: Above };
        Self::by_divisors(divisor, |size, _| {
            let up = self.meet(&natural).map(|part| part.natural_remainder(size));
            let down = self.negated().meet(&natural).map(|part| part.natural_remainder(size).negated());
            up.into_iter().chain(down).reduce(|a, b| a.join(&b))
        })
    }

    /// For a dividend that is not negative and a divisor that is positive.
    fn natural_remainder(&self, divisor: &Self) -> Self {
        match (&self.low, &self.high, divisor.only()) {
            _ if self.high < divisor.low => self.clone(),
            (At(low), At(high), Some(only)) if low.quotient(only) == high.quotient(only) => {
                Self { low: At(low.residue(only)), high: At(high.residue(only)) }
            }
            _ => Self { low: ZERO, high: self.high.clone().min(divisor.high.shifted(-1)) },
        }
    }

    /// Moves each finite bound inward by one if it is `unwanted`.
    fn trimmed(&self, unwanted: impl Fn(&Int) -> bool) -> Option<Self> {
        let trim = |bound: &Bound, by: i64| match bound {
            At(value) if unwanted(value) => bound.shifted(by),
            _ => bound.clone(),
        };
        Self::new(trim(&self.low, 1), trim(&self.high, -1))
    }
}

impl Scalar for Interval {
    const TOP: Self = Self { low: Below, high: Above };
    const HEIGHT: Option<usize> = None;
    /// Each of the two bounds can jump to infinity once.
    const WIDENED_HEIGHT: Option<usize> = Some(2);

    #[inline]
    fn leq(&self, other: &Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        Self { low: (&self.low).min(&other.low).clone(), high: (&self.high).max(&other.high).clone() }
    }

    fn widen(&self, new: &Self, thresholds: &[Int]) -> Self {
        let under = || thresholds.partition_point(|threshold| At(threshold.clone()) <= new.low);
        let over = || thresholds.partition_point(|threshold| At(threshold.clone()) < new.high);
        let below = || thresholds[..under()].last().cloned().map_or(Below, At);
        let above = || thresholds.get(over()).cloned().map_or(Above, At);
        Self {
            low: if new.low < self.low { below() } else { self.low.clone() },
            high: if new.high > self.high { above() } else { self.high.clone() },
        }
    }

    fn narrow(&self, new: &Self) -> Self {
        Self {
            low: if self.low == Below { &new.low } else { &self.low }.clone(),
            high: if self.high == Above { &new.high } else { &self.high }.clone(),
        }
    }
}

impl Numeric for Interval {
    fn covering(interval: Self) -> Self {
        interval
    }

    fn hull(&self) -> Self {
        self.clone()
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        Self::new((&self.low).max(&other.low).clone(), (&self.high).min(&other.high).clone())
    }

    fn arith(&self, op: Arith, other: &Self) -> Option<Self> {
        match op {
            Arith::Add => Some(Self { low: self.low.plus(&other.low), high: self.high.plus(&other.high) }),
            Arith::Sub => self.arith(Arith::Add, &other.negated()),
            Arith::Mul => Some(self.corners(other, Bound::times)),
            Arith::Div => self.quotient(other),
            Arith::Rem => self.remainder(other),
            Arith::BitAnd | Arith::BitOr | Arith::BitXor => Some(bitwise::logical(op, self, other)),
            Arith::ShiftLeft => self.arith(Arith::Mul, &bitwise::power(&Self::point(2.into()), other)?),
            Arith::ShiftRight => bitwise::shifted_right(self, other),
            Arith::Power => bitwise::power(self, other),
        }
    }

    fn satisfying(&self, op: Compare, other: &Self) -> Option<Self> {
        match op {
            Compare::Lt => self.meet(&Self { low: Below, high: other.high.shifted(-1) }),
            Compare::Le => self.meet(&Self { low: Below, high: other.high.clone() }),
            Compare::Gt => self.meet(&Self { low: other.low.shifted(1), high: Above }),
            Compare::Ge => self.meet(&Self { low: other.low.clone(), high: Above }),
            Compare::Eq => self.meet(other),
            Compare::Ne => self.trimmed(|value| other.only() == Some(value)),
        }
    }

    fn having(&self, predicate: Predicate, outcome: bool) -> Option<Self> {
        let fails = |value: &Int| predicate.holds(value) != outcome;
        match predicate {
            Predicate::Even | Predicate::Odd => self.trimmed(fails),
            // The test of primality is only certain for small numbers.
            Predicate::Prime if self.only().is_some_and(|only| only.small().is_some() && fails(only)) => None,
            Predicate::Prime if outcome => self.meet(&Self { low: At(2.into()), high: Above }),
            Predicate::Prime => Some(self.clone()),
        }
    }

    /// Also reads `top`, a lone number, and open ends as in `[0,inf)` and `]0;5[`.
    fn parse(text: &str) -> Option<Self> {
        if text == "top" {
            return Some(Self::TOP);
        }
        let Some(inner) = text.strip_prefix(['[', '(', ']']).and_then(|rest| rest.strip_suffix([']', ')', '['])) else {
            return Int::parse(text).map(Self::point);
        };
        let (low, high) = inner.split_once([',', ';']).or_else(|| inner.split_once(".."))?;
        let (low, high) = (Bound::parse(low)?, Bound::parse(high)?);
        let low = if text.starts_with('[') { low } else { low.shifted(1) };
        let high = if text.ends_with(']') { high } else { high.shifted(-1) };
        Self::new(low, high)
    }

    fn landmarks() -> Vec<Self> {
        let at = |number: i64| At(number.into());
        let finite = [(-1, -1), (0, 0), (1, 1), (-1, 0), (0, 1)].map(|(low, high)| (at(low), at(high)));
        let wide = [(Below, ZERO), (at(-1), at(1)), (ZERO, Above), (Below, Above)];
        finite.into_iter().chain(wide).map(|(low, high)| Self { low, high }).collect()
    }

    #[inline]
    fn rounded(&self) -> Option<Self> {
        let huge = |bound: &Bound| matches!(bound, At(value) if value.is_oversized());
        let round = |bound: &Bound, to: Bound| if huge(bound) { to } else { bound.clone() };
        (huge(&self.low) || huge(&self.high))
            .then(|| Self { low: round(&self.low, Below), high: round(&self.high, Above) })
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Below => out.write_str("-inf"),
            At(value) => value.fmt(out),
            Above => out.write_str("+inf"),
        }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "[{},{}]", self.low, self.high)
    }
}
