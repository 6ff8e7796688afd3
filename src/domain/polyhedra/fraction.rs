//! The exact height of a corner, which need not be an integer.

use std::cmp::Ordering;

use crate::base::int::Int;
use crate::domain::linear::{Constraint, Form};

/// In lowest terms, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fraction {
    numerator: Int,
    denominator: Int,
}

impl Fraction {
    /// For a positive denominator.
    pub fn new(numerator: Int, denominator: &Int) -> Self {
        if *denominator == Int::ONE {
            return Self::whole(numerator);
        }
        let divisor = numerator.gcd(denominator);
        Self { numerator: numerator.floor_over(&divisor), denominator: denominator.floor_over(&divisor) }
    }

    pub fn whole(numerator: Int) -> Self {
        Self { numerator, denominator: Int::ONE }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let sum = &(&self.numerator * &other.denominator) + &(&other.numerator * &self.denominator);
        Self::new(sum, &(&self.denominator * &other.denominator))
    }

    pub fn is_whole(&self) -> bool {
        self.denominator == Int::ONE
    }

    pub fn floor(&self) -> Int {
        if self.is_whole() {
            return self.numerator.clone();
        }
        self.numerator.floor_over(&self.denominator)
    }

    /// `form ≤ self`
    pub fn bounding(&self, form: &Form) -> Constraint {
        Constraint::at_most(form.times(&self.denominator), self.numerator.clone())
    }
}

impl Ord for Fraction {
    fn cmp(&self, other: &Self) -> Ordering {
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }
}

impl PartialOrd for Fraction {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
