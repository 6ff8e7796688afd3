//! The reduced product of intervals, signs and congruences, for one variable.
//!
//! A [`Triple`] stands for the numbers that all three of its parts allow. Reduction lets each part learn from the
//! others: `[10,12] ∧ 3Z+1` has the one member 10, so it becomes `[10,10] ∧ 10`. A product of fewer or coarser parts
//! is a [`Selection`], which leaves the other parts at ⊤.

use std::fmt;

use super::congruence::Congruence;
use super::datum::{AsDatum, Datum};
use super::interval::Interval;
use super::sign::{Sign, SignSet};
use super::{Lattice, Numeric, Scalar};
use crate::base::int::Int;
use crate::syntax::expr::{Arith, Compare, Predicate};

/// Its operators work part by part, and do not reduce.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Triple {
    pub bounds: Interval,
    pub signs: SignSet,
    pub residue: Congruence,
}

impl Triple {
    /// The least triple with the same members. One pass is enough: the members of one sign are evenly spaced.
    pub fn reduced(&self) -> Option<Self> {
        let of_sign = |sign: Interval| {
            let signs = self.signs.meet(&SignSet::covering(sign.clone()))?;
            let bounds = self.residue.within(&self.bounds.meet(&sign)?)?;
            let residue = bounds.only().map_or_else(|| self.residue.clone(), |only| Congruence::constant(only.clone()));
            Some(Self { bounds, signs, residue })
        };
        if *self == Self::TOP {
            return Some(Self::TOP);
        }
        let signs = [Interval::NEGATIVE, Interval::ZERO, Interval::POSITIVE];
        signs.into_iter().filter_map(of_sign).reduce(|a, b| a.join(&b))
    }
}

impl Scalar for Triple {
    const TOP: Self = Self { bounds: Interval::TOP, signs: SignSet::TOP, residue: Congruence::TOP };
    const HEIGHT: Option<usize> = None;

    fn leq(&self, other: &Self) -> bool {
        self.bounds.leq(&other.bounds) && self.signs.leq(&other.signs) && self.residue.leq(&other.residue)
    }

    fn join(&self, other: &Self) -> Self {
        Self {
            bounds: self.bounds.join(&other.bounds),
            signs: self.signs.join(&other.signs),
            residue: self.residue.join(&other.residue),
        }
    }

    fn widen(&self, new: &Self, thresholds: &[Int]) -> Self {
        Self { bounds: self.bounds.widen(&new.bounds, thresholds), ..new.clone() }
    }

    /// A bound that only repeats the signs is what reduction made of an infinite one, so it may improve as well.
    fn narrow(&self, new: &Self) -> Self {
        let loosest = Self { bounds: Interval::TOP, ..self.clone() }.hull();
        let bounds = Interval {
            low: if self.bounds.low <= loosest.low { &new.bounds.low } else { &self.bounds.low }.clone(),
            high: if self.bounds.high >= loosest.high { &new.bounds.high } else { &self.bounds.high }.clone(),
        };
        Self { bounds, signs: new.signs, residue: self.residue.narrow(&new.residue) }
    }
}

impl Numeric for Triple {
    const HAS_RESIDUES: bool = true;

    fn covering(bounds: Interval) -> Self {
        Self { signs: SignSet::covering(bounds.clone()), residue: Congruence::covering(bounds.clone()), bounds }
    }

    fn hull(&self) -> Interval {
        self.reduced().map_or_else(|| self.bounds.clone(), |reduced| reduced.bounds)
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        Some(Self {
            bounds: self.bounds.meet(&other.bounds)?,
            signs: self.signs.meet(&other.signs)?,
            residue: self.residue.meet(&other.residue)?,
        })
    }

    fn arith(&self, op: Arith, other: &Self) -> Option<Self> {
        Some(Self {
            bounds: self.bounds.arith(op, &other.bounds)?,
            signs: self.signs.arith(op, &other.signs)?,
            residue: self.residue.arith(op, &other.residue)?,
        })
    }

    fn dividends(&self, divisor: &Self) -> Self {
        Self { residue: self.residue.dividends(&divisor.residue), ..Self::TOP }
    }

    fn satisfying(&self, op: Compare, other: &Self) -> Option<Self> {
        Some(Self {
            bounds: self.bounds.satisfying(op, &other.bounds)?,
            signs: self.signs.satisfying(op, &other.signs)?,
            residue: self.residue.satisfying(op, &other.residue)?,
        })
    }

    fn having(&self, predicate: Predicate, outcome: bool) -> Option<Self> {
        Some(Self {
            bounds: self.bounds.having(predicate, outcome)?,
            signs: self.signs.having(predicate, outcome)?,
            residue: self.residue.having(predicate, outcome)?,
        })
    }

    /// Reads a value of any one part.
    fn parse(text: &str) -> Option<Self> {
        let signs = || SignSet::parse(text).map(|signs| Self { signs, ..Self::TOP });
        let residue = || Congruence::parse(text).map(|residue| Self { residue, ..Self::TOP });
        Interval::parse(text).map(Self::covering).or_else(signs).or_else(residue)
    }

    fn landmarks() -> Vec<Self> {
        Interval::landmarks().into_iter().map(Self::covering).collect()
    }

    fn rounded(&self) -> Option<Self> {
        let bounds = self.bounds.rounded();
        let residue = self.residue.rounded();
        (bounds.is_some() || residue.is_some()).then(|| Self {
            bounds: bounds.unwrap_or_else(|| self.bounds.clone()),
            signs: self.signs,
            residue: residue.unwrap_or_else(|| self.residue.clone()),
        })
    }
}

/// A state shows the bounds for each variable, and the rest as relations.
impl AsDatum for Triple {
    fn datum(&self) -> Datum {
        Datum::Bounds(self.hull())
    }

    fn from_datum(datum: &Datum) -> Option<Self> {
        let signs = || SignSet::from_datum(datum).map(|signs| Self { signs, ..Self::TOP });
        let residue = || Congruence::from_datum(datum).map(|residue| Self { residue, ..Self::TOP });
        Interval::from_datum(datum).map(Self::covering).or_else(signs).or_else(residue)
    }
}

impl fmt::Display for Triple {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} ∧ {} ∧ {}", self.bounds, self.signs, self.residue)
    }
}

/// How much of one part a product has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Absent,
    /// The seven signs, or parity.
    Coarse,
    /// Sets of signs, or congruences.
    Full,
}

/// The parts of one product. Its elements are the triples that [`Selection::canonical`] leaves as they are.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    pub has_bounds: bool,
    pub signs: Detail,
    pub residues: Detail,
}

impl Selection {
    /// Forgets what the selected parts cannot hold.
    pub fn project(self, value: &Triple) -> Triple {
        Triple {
            bounds: if self.has_bounds { value.bounds.clone() } else { Interval::TOP },
            signs: match self.signs {
                Detail::Absent => SignSet::TOP,
                Detail::Coarse => SignSet::covering(value.signs.hull()),
                Detail::Full => value.signs,
            },
            residue: match self.residues {
                Detail::Absent => Congruence::TOP,
                Detail::Coarse => value.residue.parity(),
                Detail::Full => value.residue.clone(),
            },
        }
    }

    /// The least element that holds the members of `value`; `None` if it has none.
    pub fn canonical(self, value: &Triple) -> Option<Triple> {
        value.reduced().map(|reduced| self.project(&reduced))
    }

    /// Each selected part in the textbook's spelling.
    pub fn pretty(self, value: &Triple) -> Vec<String> {
        let signs = match self.signs {
            Detail::Absent => None,
            Detail::Coarse => Some(Sign::covering(value.signs.hull()).datum()),
            Detail::Full => Some(value.signs.datum()),
        };
        let residue = (self.residues != Detail::Absent).then(|| value.residue.datum());
        [self.has_bounds.then(|| value.bounds.datum()), signs, residue].iter().flatten().map(Datum::pretty).collect()
    }
}

impl Lattice for Selection {
    type Element = Triple;

    fn leq(&self, a: &Triple, b: &Triple) -> bool {
        a.leq(b)
    }

    /// The join of reduced values is reduced.
    fn join(&self, a: &Triple, b: &Triple) -> Triple {
        self.project(&a.join(b))
    }

    fn height(&self) -> Option<usize> {
        let signs = if self.signs == Detail::Absent { 0 } else { SignSet::HEIGHT? };
        let residues = match self.residues {
            Detail::Absent => 0,
            Detail::Coarse => 1,
            Detail::Full => Congruence::HEIGHT?,
        };
        (!self.has_bounds).then_some(signs + residues)
    }

    /// Reduction may pull a bound back from its threshold, but only over numbers that the signs and the residue rule
    /// out. Those two rise finitely often, and in between a bound that moves must pass its threshold. So chains end.
    fn widen(&self, old: &Triple, new: &Triple, thresholds: &[Int]) -> Triple {
        self.canonical(&old.widen(new, thresholds)).unwrap_or_else(|| new.clone())
    }

    fn narrow(&self, old: &Triple, new: &Triple) -> Triple {
        self.canonical(&old.narrow(new)).unwrap_or_else(|| new.clone())
    }
}
