//! The two lattices of signs. Each sign is an interval, so their rules follow from interval arithmetic.

use std::fmt;

use super::interval::Interval;
use super::{Numeric, Scalar};
use crate::base::int::Int;
use crate::base::text::join;
use crate::syntax::expr::{Arith, Compare, Predicate};

/// The seven-element lattice: `⊥ - 0 + ≤0 ≥0 ⊤`.
pub type Sign = Signs<false>;
/// Every subset of `{-,0,+}`.
pub type SignSet = Signs<true>;

/// A non-empty set of signs, one bit each. Unless `SUBSETS`, `{-,+}` is rounded up to ⊤.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signs<const SUBSETS: bool>(u8);

const SIGNS: [(&str, Interval); 3] = [("-", Interval::NEGATIVE), ("0", Interval::ZERO), ("+", Interval::POSITIVE)];
/// Indexed by the bits: 1 for `-`, 2 for `0` and 4 for `+`.
const NAMES: [&str; 8] = ["bot", "-", "0", "<=0", "+", "!=0", ">=0", "top"];

fn signs_of(interval: &Interval) -> u8 {
    (0..3).filter(|&sign| interval.meet(&SIGNS[sign].1).is_some()).map(|sign| 1 << sign).sum()
}

impl<const SUBSETS: bool> Signs<SUBSETS> {
    fn new(bits: u8) -> Option<Self> {
        (bits != 0).then_some(Self(if bits == 0b101 && !SUBSETS { 0b111 } else { bits }))
    }

    /// `None` if the lattice has no element with exactly these signs.
    fn exactly(bits: u8) -> Option<Self> {
        Self::new(bits).filter(|signs| signs.0 == bits)
    }

    /// The textbook's name of an element of the seven-element lattice.
    pub fn pretty(self) -> &'static str {
        ["⊥", "-", "0", "≤0", "+", "≠0", "≥0", "⊤"][usize::from(self.0)]
    }

    fn parts(self) -> impl Iterator<Item = (&'static str, Interval)> {
        SIGNS.into_iter().enumerate().filter(move |(sign, _)| self.0 >> sign & 1 == 1).map(|(_, part)| part)
    }

    fn collect(results: impl Iterator<Item = Option<Interval>>) -> Option<Self> {
        Self::new(results.flatten().fold(0, |bits, result| bits | signs_of(&result)))
    }

    fn pairwise(self, other: Self, op: impl Fn(&Interval, &Interval) -> Option<Interval> + Copy) -> Option<Self> {
        Self::collect(self.parts().flat_map(|(_, a)| other.parts().map(move |(_, b)| op(&a, &b))))
    }
}

impl<const SUBSETS: bool> Scalar for Signs<SUBSETS> {
    const TOP: Self = Self(0b111);
    const HEIGHT: Option<usize> = Some(2);

    fn leq(&self, other: &Self) -> bool {
        self.0 & !other.0 == 0
    }

    fn join(&self, other: &Self) -> Self {
        Self::new(self.0 | other.0).unwrap_or(Self::TOP)
    }
}

impl<const SUBSETS: bool> Numeric for Signs<SUBSETS> {
    fn covering(interval: Interval) -> Self {
        Self(signs_of(&interval))
    }

    fn hull(&self) -> Interval {
        self.parts().map(|(_, part)| part).reduce(|a, b| a.join(&b)).unwrap_or(Interval::TOP)
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        Self::new(self.0 & other.0)
    }

    fn arith(&self, op: Arith, other: &Self) -> Option<Self> {
        self.pairwise(*other, |a, b| a.arith(op, b))
    }

    fn satisfying(&self, op: Compare, other: &Self) -> Option<Self> {
        self.pairwise(*other, |a, b| a.satisfying(op, b))
    }

    fn having(&self, predicate: Predicate, outcome: bool) -> Option<Self> {
        Self::collect(self.parts().map(|(_, part)| part.having(predicate, outcome)))
    }

    fn parse(text: &str) -> Option<Self> {
        let named = |name: &str| {
            let name = match name {
                "pos" | ">0" => "+",
                "neg" | "<0" => "-",
                "zero" => "0",
                _ => name,
            };
            NAMES.iter().position(|known| *known == name).map(|bits| bits as u8)
        };
        let bits = match text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
            Some(members) => members.split(',').try_fold(0, |bits, member| Some(bits | named(member)?))?,
            None if Int::parse(text) == Some(Int::ZERO) => signs_of(&Interval::ZERO),
            None => named(text)?,
        };
        Self::exactly(bits)
    }

    fn landmarks() -> Vec<Self> {
        [1, 2, 4, 3, 5, 6, 7].into_iter().filter_map(Self::exactly).collect()
    }
}

impl<const SUBSETS: bool> fmt::Display for Signs<SUBSETS> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if SUBSETS {
            write!(out, "{{{}}}", join(self.parts().map(|(name, _)| name), ","))
        } else {
            out.write_str(NAMES[usize::from(self.0)])
        }
    }
}
