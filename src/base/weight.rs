//! Probabilities and expected counts: exact fractions while those stay short, decimals after that.

use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::int::Int;

/// A denominator wider than this (about 150 digits) says less to a reader than a decimal does.
const EXACT_BITS: usize = 512;

#[derive(Clone, Debug, PartialEq)]
pub enum Weight {
    Exact(RBig),
    Approximate(f64),
    /// The visits to a loop that never ends.
    Infinite,
}

impl Weight {
    pub const ZERO: Self = Self::Exact(RBig::ZERO);
    pub const ONE: Self = Self::Exact(RBig::ONE);

    pub fn one_in(count: usize) -> Self {
        Self::Exact(RBig::from_parts(IBig::ONE, UBig::from(count.max(1))))
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Self::Exact(ratio) => ratio.is_zero(),
            Self::Approximate(value) => *value == 0.0,
            Self::Infinite => false,
        }
    }

    pub fn is_exact(&self) -> bool {
        !matches!(self, Self::Approximate(_))
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Exact(ratio) => ratio.to_f64_fast(),
            Self::Approximate(value) => *value,
            Self::Infinite => f64::INFINITY,
        }
    }

    pub fn approximated(&self) -> Self {
        if self.is_zero() || *self == Self::Infinite { self.clone() } else { Self::Approximate(self.to_f64()) }
    }

    /// Like `Display`, with `∞` for `inf`.
    pub fn pretty(&self) -> String {
        if *self == Self::Infinite { "∞".to_string() } else { self.to_string() }
    }

    /// The fraction if it fits in `columns`, or else a rounded decimal marked with `≈`.
    pub fn brief(&self, columns: usize) -> String {
        let full = self.to_string();
        let value = self.to_f64();
        match self {
            Self::Infinite => "∞".to_string(),
            Self::Exact(_) if full.len() <= columns => full,
            _ if (0.001..1000.0).contains(&value) => format!("≈{value:.*}", if value < 10.0 { 3 } else { 1 }),
            _ => format!("≈{value:.1e}"),
        }
    }

    fn combine(&self, other: &Self, exact: fn(&RBig, &RBig) -> RBig, float: fn(f64, f64) -> f64) -> Self {
        match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => exact(a, b).into(),
            (Self::Infinite, _) | (_, Self::Infinite) => Self::Infinite,
            _ => Self::Approximate(float(self.to_f64(), other.to_f64())),
        }
    }
}

impl From<RBig> for Weight {
    fn from(ratio: RBig) -> Self {
        if ratio.denominator().bit_len() > EXACT_BITS {
            Self::Approximate(ratio.to_f64_fast())
        } else {
            Self::Exact(ratio)
        }
    }
}

impl Add for &Weight {
    type Output = Weight;
    fn add(self, other: Self) -> Weight {
        if self.is_zero() { other.clone() } else { self.combine(other, |a, b| a + b, |a, b| a + b) }
    }
}

impl AddAssign<&Self> for Weight {
    fn add_assign(&mut self, other: &Self) {
        *self = &*self + other;
    }
}

impl Sub for &Weight {
    type Output = Weight;
    fn sub(self, other: Self) -> Weight {
        self.combine(other, |a, b| a - b, |a, b| a - b)
    }
}

impl Mul for &Weight {
    type Output = Weight;
    fn mul(self, other: Self) -> Weight {
        // 0 · ∞ is 0: a path that is never taken adds nothing.
        if *self == Weight::ZERO || *other == Weight::ZERO {
            Weight::ZERO
        } else if *other == Weight::ONE {
            self.clone()
        } else {
            self.combine(other, |a, b| a * b, |a, b| a * b)
        }
    }
}

impl Div for &Weight {
    type Output = Weight;
    fn div(self, other: Self) -> Weight {
        if self.is_zero() || *other == Weight::Infinite {
            Weight::ZERO
        } else if other.is_zero() {
            Weight::Infinite
        } else {
            self.combine(other, |a, b| a / b, |a, b| a / b)
        }
    }
}

impl<'a> std::iter::Sum<&'a Self> for Weight {
    fn sum<I: Iterator<Item = &'a Self>>(weights: I) -> Self {
        weights.fold(Self::ZERO, |sum, weight| &sum + weight)
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact(ratio) => ratio.fmt(out),
            // Twelve digits: the rest is rounding noise.
            Self::Approximate(value) => write!(out, "{:?}", format!("{value:.11e}").parse().unwrap_or(*value)),
            Self::Infinite => out.write_str("inf"),
        }
    }
}

/// Reads `3`, `1/4`, `0.25` or `25%`, exactly.
pub fn parse_ratio(text: &str) -> Option<RBig> {
    let decimal = |text: &str| {
        let (whole, fraction) = text.trim().split_once('.').unwrap_or((text.trim(), ""));
        let digits = Int::parse(&format!("{whole}{fraction}")).filter(|digits| *digits >= Int::ZERO)?;
        Some(RBig::from_parts(digits.big(), UBig::from(10_u8).pow(fraction.len())))
    };
    match (text.split_once('/'), text.strip_suffix('%')) {
        (Some((top, bottom)), _) => Some(decimal(top)? / decimal(bottom).filter(|bottom| !bottom.is_zero())?),
        (None, Some(percent)) => Some(decimal(percent)? / RBig::from(100)),
        (None, None) => decimal(text),
    }
}
