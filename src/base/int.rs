//! Unbounded integers that cost no allocation while they fit in 64 bits.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

/// Analyses do not keep numbers wider than this: `x := x * x` doubles the width on every trip.
pub const MAX_BITS: usize = 4096;
/// The longest number that may be written.
pub const MAX_DIGITS: usize = 10_000;

/// `Big` never holds a value that fits `Small`, so each number has one form.
#[derive(Clone, Debug, Eq)]
pub enum Int {
    Small(i64),
    Big(Rc<IBig>),
}

/// Written out so that the comparison of two small numbers is inlined.
impl PartialEq for Int {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        #[cold]
        fn are_equal(a: &IBig, b: &IBig) -> bool {
            a == b
        }
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a == b,
            (Self::Big(a), Self::Big(b)) => are_equal(a, b),
            (Self::Small(_), Self::Big(_)) | (Self::Big(_), Self::Small(_)) => false,
        }
    }
}

impl Hash for Int {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Small(number) => number.hash(state),
            Self::Big(number) => number.hash(state),
        }
    }
}

impl Int {
    pub const ZERO: Self = Self::Small(0);
    pub const ONE: Self = Self::Small(1);

    /// Decimal digits with an optional sign.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        if digits.len() > MAX_DIGITS || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        text.parse().map(Self::Small).ok().or_else(|| text.parse::<IBig>().ok().map(Self::from))
    }

    pub fn big(&self) -> IBig {
        match self {
            Self::Small(value) => IBig::from(*value),
            Self::Big(value) => (**value).clone(),
        }
    }

    pub fn small(&self) -> Option<i64> {
        match self {
            Self::Small(value) => Some(*value),
            Self::Big(_) => None,
        }
    }

    pub fn to_f64(&self) -> f64 {
        self.big().to_f64().value()
    }

    pub fn is_oversized(&self) -> bool {
        matches!(self, Self::Big(value) if (**value).clone().into_parts().1.bit_len() > MAX_BITS)
    }

    pub fn sign(&self) -> Ordering {
        self.cmp(&Self::ZERO)
    }

    pub fn abs(&self) -> Self {
        if *self < Self::ZERO { -self } else { self.clone() }
    }

    /// Never negative, and 0 only for two zeros.
    pub fn gcd(&self, other: &Self) -> Self {
        let (mut a, mut b) = (self.abs(), other.abs());
        while let Some(rest) = a.remainder(&b) {
            (a, b) = (b, rest);
        }
        a
    }

    /// Rounds down, for a positive divisor.
    pub fn floor_over(&self, divisor: &Self) -> Self {
        (self - &self.residue(divisor)).quotient(divisor).unwrap_or(Self::ZERO)
    }

    /// Truncates toward zero; `None` for a zero divisor.
    pub fn quotient(&self, divisor: &Self) -> Option<Self> {
        (*divisor != Self::ZERO).then(|| self.combine(divisor, i64::checked_div, |a, b| a / b))
    }

    /// Has the dividend's sign; `None` for a zero divisor.
    pub fn remainder(&self, divisor: &Self) -> Option<Self> {
        (*divisor != Self::ZERO).then(|| self.combine(divisor, i64::checked_rem, |a, b| a % b))
    }

    /// The residue in `0..modulus`, for a positive modulus.
    pub fn residue(&self, modulus: &Self) -> Self {
        let rest = self.remainder(modulus).unwrap_or(Self::ZERO);
        if rest < Self::ZERO { &rest + modulus } else { rest }
    }

    pub fn power_of_two(exponent: usize) -> Self {
        if exponent < 63 { Self::Small(1 << exponent) } else { (IBig::ONE << exponent).into() }
    }

    /// How many bits its magnitude has.
    pub fn bits(&self) -> usize {
        self.big().into_parts().1.bit_len()
    }

    /// `None` for a negative exponent. A result that would be oversized is not worked out: some oversized number of
    /// its sign stands for it.
    pub fn power(&self, exponent: &Self) -> Option<Self> {
        if *exponent < Self::ZERO {
            return None;
        }
        let is_small_base = self.bits() <= 1;
        let times = exponent.small().and_then(|times| usize::try_from(times).ok());
        let size = match times.filter(|times| !is_small_base && (self.bits() - 1).saturating_mul(*times) <= MAX_BITS) {
            Some(times) => self.abs().big().pow(times).into(),
            None if *exponent == Self::ZERO => Self::ONE,
            None if is_small_base => self.abs(),
            None => Self::power_of_two(MAX_BITS + 1),
        };
        Some(if *self < Self::ZERO && !exponent.is_even() { -&size } else { size })
    }

    /// Rounds down; `None` for a negative count.
    pub fn shifted_right(&self, count: &Self) -> Option<Self> {
        let count = usize::try_from(count.small().unwrap_or(count.sign() as i64 * i64::from(i32::MAX))).ok()?;
        Some(self.floor_over(&Self::power_of_two(count.min(self.bits() + 1))))
    }

    pub fn bit_and(&self, other: &Self) -> Self {
        self.combine(other, |a, b| Some(a & b), |a, b| a & b)
    }

    pub fn bit_or(&self, other: &Self) -> Self {
        self.combine(other, |a, b| Some(a | b), |a, b| a | b)
    }

    pub fn bit_xor(&self, other: &Self) -> Self {
        self.combine(other, |a, b| Some(a ^ b), |a, b| a ^ b)
    }

    pub fn is_even(&self) -> bool {
        self.residue(&Self::Small(2)) == Self::ZERO
    }

    /// Miller–Rabin. These bases decide every number below 2⁷⁸; beyond that a composite might pass.
    pub fn is_prime(&self) -> bool {
        const BASES: [u8; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
        if let Self::Small(n @ ..1_000_000) = *self {
            return n >= 2 && (2..).take_while(|d| d * d <= n).all(|d| n % d != 0);
        }
        let Ok(n) = UBig::try_from(self.big()) else { return false };
        if self.is_even() {
            return false;
        }
        let even = &n - UBig::ONE;
        let twos = even.trailing_zeros().unwrap_or(0);
        let odd = &even >> twos;
        let ring = dashu_int::fast_div::ConstDivisor::new(n);
        BASES.iter().all(|&base| {
            let first = ring.reduce(base).pow(&odd);
            let mut squares = std::iter::successors(Some(first.clone()), |power| Some(power.sqr())).take(twos);
            first.residue() == UBig::ONE || squares.any(|power| power.residue() == even)
        })
    }

    #[inline]
    fn combine(&self, other: &Self, small: fn(i64, i64) -> Option<i64>, big: fn(IBig, IBig) -> IBig) -> Self {
        if let (Self::Small(a), Self::Small(b)) = (self, other)
            && let Some(result) = small(*a, *b)
        {
            return Self::Small(result);
        }
        big(self.big(), other.big()).into()
    }
}

impl From<IBig> for Int {
    fn from(value: IBig) -> Self {
        i64::try_from(&value).map_or_else(|_| Self::Big(Rc::new(value)), Self::Small)
    }
}

impl From<i64> for Int {
    fn from(value: i64) -> Self {
        Self::Small(value)
    }
}

impl Add for &Int {
    type Output = Int;
    fn add(self, other: Self) -> Int {
        self.combine(other, i64::checked_add, |a, b| a + b)
    }
}

impl Sub for &Int {
    type Output = Int;
    fn sub(self, other: Self) -> Int {
        self.combine(other, i64::checked_sub, |a, b| a - b)
    }
}

impl Mul for &Int {
    type Output = Int;
    fn mul(self, other: Self) -> Int {
        self.combine(other, i64::checked_mul, |a, b| a * b)
    }
}

impl Neg for &Int {
    type Output = Int;
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a.cmp(b),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Small(value) => value.fmt(out),
            Self::Big(value) => value.fmt(out),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_crosses_the_word_boundary() {
        let edges = [i64::MIN, i64::MIN + 1, -7, -1, 1, 2, i64::MAX];
        for (a, b) in edges.iter().flat_map(|&a| edges.map(|b| (a, b))) {
            let x = Int::from(a);
            let y = Int::from(b);
            let a = i128::from(a);
            let b = i128::from(b);
            let found = [&x + &y, &x - &y, &x * &y, x.quotient(&y).unwrap(), x.remainder(&y).unwrap()];
            assert_eq!(found, [a + b, a - b, a * b, a / b, a % b].map(|n| Int::parse(&n.to_string()).unwrap()));
        }
    }

    #[test]
    fn primality_agrees_with_trial_division() {
        for n in (-3..50).chain(999_900..1_002_000).chain([3_215_031_751]) {
            let prime = n >= 2 && (2..).take_while(|d| d * d <= n).all(|d| n % d != 0);
            assert_eq!(Int::from(n).is_prime(), prime, "{n}");
        }
    }
}
