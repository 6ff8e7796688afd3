//! Granger's congruences: `4Z+1` is {…, -3, 1, 5, …}. A constant has modulus 0, and ⊤ has modulus 1.
//!
//! Going up replaces the modulus by one of its divisors, so every ascending chain ends without widening.

use std::fmt;

use super::interval::{Bound, Interval};
use super::{Numeric, Scalar};
use crate::base::int::{Int, MAX_BITS};
use crate::syntax::expr::{Arith, Compare, Predicate};

const TWO: Int = Int::Small(2);

/// The numbers `modulus·k + residue`. Unless the modulus is 0, the residue lies in `0..modulus`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Congruence {
    modulus: Int,
    residue: Int,
}

/// 0 divides only itself.
fn divides(divisor: &Int, number: &Int) -> bool {
    *number == Int::ZERO || number.remainder(divisor) == Some(Int::ZERO)
}

/// Some `u` with `u·a ≡ gcd(a, b)` modulo `b`, by the extended algorithm of Euclid.
fn bezout(a: &Int, b: &Int) -> Int {
    let mut rests = (a.clone(), b.clone());
    let mut factors = (Int::ONE, Int::ZERO);
    while let Some(quotient) = rests.0.quotient(&rests.1) {
        rests = (rests.1.clone(), &rests.0 - &(&quotient * &rests.1));
        factors = (factors.1.clone(), &factors.0 - &(&quotient * &factors.1));
    }
    factors.0
}

impl Congruence {
    const EVEN: Self = Self { modulus: TWO, residue: Int::ZERO };
    const ODD: Self = Self { modulus: TWO, residue: Int::ONE };

    pub fn new(modulus: Int, residue: Int) -> Self {
        let modulus = modulus.abs();
        Self { residue: if modulus == Int::ZERO { residue } else { residue.residue(&modulus) }, modulus }
    }

    /// The modulus and the residue, unless it is a constant or ⊤.
    pub fn class(&self) -> Option<(&Int, &Int)> {
        (self.modulus > Int::ONE).then_some((&self.modulus, &self.residue))
    }

    fn only(&self) -> Option<&Int> {
        (self.modulus == Int::ZERO).then_some(&self.residue)
    }

    pub fn contains(&self, number: &Int) -> bool {
        divides(&self.modulus, &(number - &self.residue))
    }

    /// Even, odd or ⊤.
    pub fn parity(&self) -> Self {
        Self::new(self.modulus.gcd(&TWO), self.residue.clone())
    }

    /// The least interval round the members that lie in `bounds`.
    pub fn within(&self, bounds: &Interval) -> Option<Interval> {
        if self.only().is_some() {
            return bounds.meet(&self.hull());
        }
        let low = match &bounds.low {
            Bound::At(low) => Bound::At(low + &(&self.residue - low).residue(&self.modulus)),
            infinite => infinite.clone(),
        };
        let high = match &bounds.high {
            Bound::At(high) => Bound::At(high - &(high - &self.residue).residue(&self.modulus)),
            infinite => infinite.clone(),
        };
        Interval::new(low, high)
    }

    /// The greatest number that divides every member.
    fn content(&self) -> Int {
        self.modulus.gcd(&self.residue)
    }

    /// Whether this is a constant nearer to 0 than every divisor, so that each quotient is 0.
    fn is_smaller_than(&self, divisor: &Self) -> bool {
        let Some(size) = self.only().map(Int::abs) else { return false };
        let near = divisor.within(&Interval { low: Bound::At(-&size), high: Bound::At(size) });
        near.is_none_or(|near| near == Interval::ZERO)
    }

    /// The quotient and the remainder. Division truncates, so a quotient keeps a stride only if nothing remains.
    fn divided(&self, divisor: &Self) -> Option<(Self, Self)> {
        match (self.only(), divisor.only()) {
            (_, Some(Int::Small(0))) => None,
            (Some(a), Some(b)) => Some((Self::constant(a.quotient(b)?), Self::constant(a.remainder(b)?))),
            (None, Some(b)) if divides(b, &self.content()) => {
                Some((Self::new(self.modulus.quotient(b)?, self.residue.quotient(b)?), Self::constant(Int::ZERO)))
            }
            _ if self.is_smaller_than(divisor) => Some((Self::constant(Int::ZERO), self.clone())),
            _ => Some((Self::TOP, self.plus_multiples(divisor))),
        }
    }

    /// A dividend and its remainder differ by a multiple of the divisor, whatever their signs.
    fn plus_multiples(&self, divisor: &Self) -> Self {
        Self::new(self.modulus.gcd(&divisor.content()), self.residue.clone())
    }

    /// The textbook's spelling: `4ℤ+1`.
    pub fn pretty(&self) -> String {
        if *self == Self::TOP { "⊤".to_string() } else { self.to_string().replace('Z', "ℤ") }
    }
}

impl Scalar for Congruence {
    const TOP: Self = Self { modulus: Int::ONE, residue: Int::ZERO };
    /// After the first rise each one at least halves the modulus, which starts as the difference of two numbers.
    const HEIGHT: Option<usize> = Some(MAX_BITS + 1);

    fn leq(&self, other: &Self) -> bool {
        divides(&other.modulus, &self.modulus) && other.contains(&self.residue)
    }

    fn join(&self, other: &Self) -> Self {
        Self::new(self.modulus.gcd(&other.modulus).gcd(&(&self.residue - &other.residue)), self.residue.clone())
    }

    /// `2Z ⊐ 4Z ⊐ 8Z ⊐ …` never ends, so Δ only leaves ⊤ or arrives at a constant.
    fn narrow(&self, new: &Self) -> Self {
        if *self == Self::TOP || new.only().is_some() { new.clone() } else { self.clone() }
    }
}

impl Numeric for Congruence {
    const HAS_RESIDUES: bool = true;

    fn covering(interval: Interval) -> Self {
        interval.only().map_or(Self::TOP, |only| Self::new(Int::ZERO, only.clone()))
    }

    fn hull(&self) -> Interval {
        self.only().map_or(Interval::TOP, |only| Interval::point(only.clone()))
    }

    /// The Chinese remainder theorem.
    fn meet(&self, other: &Self) -> Option<Self> {
        if self.leq(other) {
            return Some(self.clone());
        }
        if other.leq(self) {
            return Some(other.clone());
        }
        let common = self.modulus.gcd(&other.modulus);
        let gap = &other.residue - &self.residue;
        if !divides(&common, &gap) {
            return None;
        }
        let strides = &bezout(&self.modulus, &other.modulus) * &gap.quotient(&common)?;
        Some(Self::new(&self.modulus * &other.modulus.quotient(&common)?, &self.residue + &(&self.modulus * &strides)))
    }

    fn arith(&self, op: Arith, other: &Self) -> Option<Self> {
        let Self { modulus: a, residue: b } = self;
        let Self { modulus: c, residue: d } = other;
        match op {
            Arith::Add => Some(Self::new(a.gcd(c), b + d)),
            Arith::Sub => Some(Self::new(a.gcd(c), b - d)),
            Arith::Mul => Some(Self::new((a * c).gcd(&(a * d)).gcd(&(b * c)), b * d)),
            Arith::Div => self.divided(other).map(|(quotient, _)| quotient),
            Arith::Rem => self.divided(other).map(|(_, remainder)| remainder),
            Arith::BitAnd | Arith::BitOr | Arith::BitXor | Arith::ShiftLeft | Arith::ShiftRight | Arith::Power => {
                let exact = |number: Int| if number.is_oversized() { Self::TOP } else { Self::constant(number) };
                match (self.only(), other.only()) {
                    (Some(left), Some(right)) => op.apply(left, right).map(exact),
                    (None, Some(count)) if op == Arith::ShiftLeft => {
                        self.arith(Arith::Mul, &exact(op.apply(&Int::ONE, count)?))
                    }
                    _ => Some(Self::TOP),
                }
            }
        }
    }

    fn dividends(&self, divisor: &Self) -> Self {
        self.plus_multiples(divisor)
    }

    fn satisfying(&self, op: Compare, other: &Self) -> Option<Self> {
        match (op, self.only(), other.only()) {
            (Compare::Eq, ..) => self.meet(other),
            (_, Some(a), Some(b)) => op.holds(a.cmp(b)).then(|| self.clone()),
            _ => Some(self.clone()),
        }
    }

    fn having(&self, predicate: Predicate, outcome: bool) -> Option<Self> {
        match (predicate, outcome) {
            (Predicate::Even, true) | (Predicate::Odd, false) => self.meet(&Self::EVEN),
            (Predicate::Even, false) | (Predicate::Odd, true) => self.meet(&Self::ODD),
            (Predicate::Prime, _) => {
                self.hull().having(predicate, outcome)?;
                Some(self.clone())
            }
        }
    }

    /// Also reads `1+4Z`, `4k-3`, `1 mod 4`, `≡ 1 (mod 4)`, `even` and `odd`.
    fn parse(text: &str) -> Option<Self> {
        let text = text.replace("\\mathbb{z}", "z").replace(['ℤ', 'k'], "z").replace("*z", "z");
        match text.as_str() {
            "top" | "z" => return Some(Self::TOP),
            "even" => return Some(Self::EVEN),
            "odd" => return Some(Self::ODD),
            _ => {}
        }
        let bare = text.trim_start_matches('≡');
        let bracketed = bare.strip_suffix(')').and_then(|open| open.split_once("(mod"));
        if let Some((residue, modulus)) = bracketed.or_else(|| bare.split_once("mod")) {
            return Some(Self::new(Int::parse(modulus)?, Int::parse(residue)?));
        }
        let (modulus, residue) = match text.split_once('z') {
            None => ("0", text.as_str()),
            Some((sum, "")) => sum.rsplit_once('+').map_or((sum, "0"), |(residue, modulus)| (modulus, residue)),
            Some((modulus, residue)) if residue.starts_with(['+', '-']) => (modulus, residue),
            Some(_) => return None,
        };
        Some(Self::new(Int::parse(modulus)?, Int::parse(residue)?))
    }

    fn landmarks() -> Vec<Self> {
        let classes = [(0, 0), (0, 1), (0, 2), (0, 3), (4, 0), (4, 1), (4, 2), (4, 3), (2, 0), (2, 1), (1, 0)];
        classes.into_iter().map(|(modulus, residue)| Self::new(Int::Small(modulus), Int::Small(residue))).collect()
    }

    fn rounded(&self) -> Option<Self> {
        (self.modulus.is_oversized() || self.residue.is_oversized()).then_some(Self::TOP)
    }
}

impl fmt::Display for Congruence {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.modulus, &self.residue) {
            (Int::Small(0), constant) => constant.fmt(out),
            (Int::Small(1), _) => out.write_str("top"),
            (modulus, Int::Small(0)) => write!(out, "{modulus}Z"),
            (modulus, residue) => write!(out, "{modulus}Z+{residue}"),
        }
    }
}
