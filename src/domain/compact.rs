//! An interval in half the space, for the states of the interval analysis.
//!
//! Copying and comparing states is most of a run. Nearly all bounds fit 32 bits, and then neither needs a pointer or a
//! case for each kind of bound. Whatever has no short cut here is worked out as an [`Interval`].

use std::borrow::Cow;
use std::fmt;
use std::rc::Rc;

use super::datum::{AsDatum, Datum};
use super::interval::{Bound, Interval};
use super::{Numeric, Scalar};
use crate::base::int::Int;
use crate::syntax::expr::{Arith, Compare, Predicate};

const BELOW: i32 = i32::MIN;
const ABOVE: i32 = i32::MAX;

/// Each interval has one form, so derived equality is right.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Compact {
    low: i32,
    high: i32,
    /// The interval, if a finite bound does not fit. The other two fields are then 0.
    wide: Option<Rc<Interval>>,
}

/// `None` if the number does not lie strictly between the two that stand for the infinities.
#[inline]
fn fitted(number: i64) -> Option<i32> {
    i32::try_from(number).ok().filter(|&number| BELOW < number && number < ABOVE)
}

/// One bound of a sum. `infinity` is `BELOW` for the lower bound, and `ABOVE` for the upper.
#[inline]
fn plus(a: i32, b: i32, infinity: i32) -> Option<i32> {
    if a == infinity || b == infinity { Some(infinity) } else { fitted(i64::from(a) + i64::from(b)) }
}

/// One bound of a difference, where `b` is the opposite bound of what is subtracted.
#[inline]
fn minus(a: i32, b: i32, infinity: i32) -> Option<i32> {
    let opposite = if infinity == BELOW { ABOVE } else { BELOW };
    if a == infinity || b == opposite { Some(infinity) } else { fitted(i64::from(a) - i64::from(b)) }
}

impl Compact {
    #[inline]
    const fn short(low: i32, high: i32) -> Self {
        Self { low, high, wide: None }
    }

    #[inline]
    fn both_fit(&self, other: &Self) -> bool {
        self.wide.is_none() && other.wide.is_none()
    }

    fn full(&self) -> Cow<'_, Interval> {
        let bound = |bound: i32| match bound {
            BELOW => Bound::Below,
            ABOVE => Bound::Above,
            _ => Bound::At(i64::from(bound).into()),
        };
        match &self.wide {
            Some(wide) => Cow::Borrowed(wide),
            None => Cow::Owned(Interval { low: bound(self.low), high: bound(self.high) }),
        }
    }

    #[inline(never)]
    fn in_full<T>(&self, other: &Self, operator: impl FnOnce(&Interval, &Interval) -> T) -> T {
        operator(&self.full(), &other.full())
    }
}

impl Scalar for Compact {
    const TOP: Self = Self::short(BELOW, ABOVE);
    const HEIGHT: Option<usize> = Interval::HEIGHT;
    const WIDENED_HEIGHT: Option<usize> = Interval::WIDENED_HEIGHT;

    #[inline]
    fn leq(&self, other: &Self) -> bool {
        if self.both_fit(other) {
            other.low <= self.low && self.high <= other.high
        } else {
            self.in_full(other, Interval::leq)
        }
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        if self.both_fit(other) {
            return Self::short(self.low.min(other.low), self.high.max(other.high));
        }
        Self::covering(self.in_full(other, Interval::join))
    }

    #[inline]
    fn widen(&self, new: &Self, thresholds: &[Int]) -> Self {
        if self.both_fit(new) && thresholds.is_empty() {
            let low = if new.low < self.low { BELOW } else { self.low };
            return Self::short(low, if new.high > self.high { ABOVE } else { self.high });
        }
        Self::covering(self.in_full(new, |old, new| old.widen(new, thresholds)))
    }

    #[inline]
    fn narrow(&self, new: &Self) -> Self {
        if self.both_fit(new) {
            let low = if self.low == BELOW { new.low } else { self.low };
            return Self::short(low, if self.high == ABOVE { new.high } else { self.high });
        }
        Self::covering(self.in_full(new, Interval::narrow))
    }
}

impl Numeric for Compact {
    fn covering(interval: Interval) -> Self {
        let bound = |bound: &Bound| match bound {
            Bound::Below => Some(BELOW),
            Bound::At(number) => fitted(number.small()?),
            Bound::Above => Some(ABOVE),
        };
        match bound(&interval.low).zip(bound(&interval.high)) {
            Some((low, high)) => Self::short(low, high),
            None => Self { low: 0, high: 0, wide: Some(Rc::new(interval)) },
        }
    }

    #[inline]
    fn constant(value: Int) -> Self {
        match value.small().and_then(fitted) {
            Some(number) => Self::short(number, number),
            None => Self::covering(Interval::point(value)),
        }
    }

    fn hull(&self) -> Interval {
        self.full().into_owned()
    }

    #[inline]
    fn meet(&self, other: &Self) -> Option<Self> {
        if self.both_fit(other) {
            let (low, high) = (self.low.max(other.low), self.high.min(other.high));
            return (low <= high).then_some(Self::short(low, high));
        }
        self.in_full(other, Interval::meet).map(Self::covering)
    }

    #[inline]
    fn arith(&self, op: Arith, other: &Self) -> Option<Self> {
        let bounds = match op {
            Arith::Add => plus(self.low, other.low, BELOW).zip(plus(self.high, other.high, ABOVE)),
            Arith::Sub => minus(self.low, other.high, BELOW).zip(minus(self.high, other.low, ABOVE)),
            _ => None,
        };
        match bounds {
            Some((low, high)) if self.both_fit(other) => Some(Self::short(low, high)),
            Some(_) | None => self.in_full(other, |a, b| a.arith(op, b)).map(Self::covering),
        }
    }

    #[inline]
    fn satisfying(&self, op: Compare, other: &Self) -> Option<Self> {
        let allowed = match op {
            Compare::Lt => plus(other.high, -1, ABOVE).map(|high| (BELOW, high)),
            Compare::Le => Some((BELOW, other.high)),
            Compare::Gt => plus(other.low, 1, BELOW).map(|low| (low, ABOVE)),
            Compare::Ge => Some((other.low, ABOVE)),
            Compare::Eq | Compare::Ne => None,
        };
        match allowed {
            Some((low, high)) if other.wide.is_none() => self.meet(&Self::short(low, high)),
            Some(_) | None => self.in_full(other, |a, b| a.satisfying(op, b)).map(Self::covering),
        }
    }

    fn having(&self, predicate: Predicate, outcome: bool) -> Option<Self> {
        self.full().having(predicate, outcome).map(Self::covering)
    }

    fn parse(text: &str) -> Option<Self> {
        Interval::parse(text).map(Self::covering)
    }

    fn landmarks() -> Vec<Self> {
        Interval::landmarks().into_iter().map(Self::covering).collect()
    }

    #[inline]
    fn rounded(&self) -> Option<Self> {
        self.wide.as_ref()?.rounded().map(Self::covering)
    }
}

impl AsDatum for Compact {
    fn datum(&self) -> Datum {
        Datum::Bounds(self.hull())
    }

    fn from_datum(datum: &Datum) -> Option<Self> {
        Interval::from_datum(datum).map(Self::covering)
    }
}

impl fmt::Display for Compact {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.full().fmt(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_operator_agrees_with_full_intervals_round_the_limits() {
        let least = i64::from(BELOW);
        let most = i64::from(ABOVE);
        let numbers = [least - 1, least, least + 1, least + 2, -1, 0, 1, most - 2, most - 1, most, most + 1];
        let bounds: Vec<Bound> =
            numbers.map(|number| Bound::At(number.into())).into_iter().chain([Bound::Below, Bound::Above]).collect();
        let all: Vec<Interval> = bounds
            .iter()
            .flat_map(|low| bounds.iter().filter_map(|high| Interval::new(low.clone(), high.clone())))
            .collect();
        let compact = Compact::covering;
        for number in numbers {
            assert_eq!(Compact::constant(number.into()), compact(Interval::point(number.into())));
        }
        for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
            let (x, y) = (compact(a.clone()), compact(b.clone()));
            assert_eq!((x.hull(), x == y, x.leq(&y)), (a.clone(), a == b, a.leq(b)), "{a} {b}");
            assert_eq!((x.join(&y), x.meet(&y)), (compact(a.join(b)), a.meet(b).map(compact)), "{a} {b}");
            assert_eq!((x.widen(&y, &[]), x.narrow(&y)), (compact(a.widen(b, &[])), compact(a.narrow(b))), "{a} {b}");
            for op in [Arith::Add, Arith::Sub] {
                assert_eq!(x.arith(op, &y), a.arith(op, b).map(compact), "{a} {b}");
            }
            for op in [Compare::Lt, Compare::Le, Compare::Gt, Compare::Ge] {
                assert_eq!(x.satisfying(op, &y), a.satisfying(op, b).map(compact), "{a} {b}");
            }
        }
    }
}
