//! What a value says of one variable or fact. It stays typed until somebody prints it.

use std::fmt::{self, Write};

use super::Numeric;
use super::congruence::Congruence;
use super::interval::{Interval, Pretty};
use super::sign::{Sign, SignSet};
use crate::base::int::Int;
use crate::domain::Scalar;

/// `Display` gives the plain spelling of JSON (`top`, `+inf`), and [`Datum::pretty`] the textbook's.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    /// The point is not reached.
    Bottom,
    Top,
    /// No value yet: below every number.
    Undefined,
    /// Whether a set has the fact.
    Member(bool),
    Number(Int),
    Bounds(Interval),
    Sign(Sign),
    Signs(SignSet),
    Congruence(Congruence),
    Custom(Custom),
}

/// An element of a lattice that a user has defined, in its plain spelling.
#[derive(Clone, Debug, PartialEq)]
pub struct Custom {
    pub text: String,
    pub is_top: bool,
}

impl Datum {
    /// Whether it says nothing at all.
    pub fn is_top(&self) -> bool {
        match self {
            Self::Top => true,
            Self::Bottom | Self::Undefined | Self::Member(_) | Self::Number(_) => false,
            Self::Bounds(interval) => *interval == Interval::TOP,
            Self::Sign(sign) => *sign == Sign::TOP,
            Self::Signs(signs) => *signs == SignSet::TOP,
            Self::Congruence(class) => *class == Congruence::TOP,
            Self::Custom(custom) => custom.is_top,
        }
    }

    /// The least interval round the numbers that it allows; `None` if it is about no numbers.
    pub fn bounds(&self) -> Option<Interval> {
        match self {
            Self::Bottom | Self::Undefined | Self::Member(_) | Self::Custom(_) => None,
            Self::Top => Some(Interval::TOP),
            Self::Number(value) => Some(Interval::point(value.clone())),
            Self::Bounds(interval) => Some(interval.clone()),
            Self::Sign(sign) => Some(sign.hull()),
            Self::Signs(signs) => Some(signs.hull()),
            Self::Congruence(class) => Some(class.hull()),
        }
    }

    pub fn pretty(&self) -> String {
        match self {
            Self::Bottom => "⊥".to_string(),
            Self::Top => "⊤".to_string(),
            Self::Bounds(Interval { low, high }) => {
                // Room for most intervals, as a table has very many and growing a string costs more than filling it.
                let mut text = String::with_capacity(24);
                let _ = write!(text, "[{},{}]", Pretty(low), Pretty(high));
                text
            }
            Self::Sign(sign) => sign.pretty().to_string(),
            Self::Congruence(class) => class.pretty(),
            Self::Custom(Custom { text, .. }) => {
                let symbol = |piece: &str| {
                    let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
                    let symbol =
                        [("top", "⊤"), ("bot", "⊥"), ("inf", "∞")].into_iter().find(|(plain, _)| *plain == word);
                    format!("{}{}", symbol.map_or(word, |(_, symbol)| symbol), &piece[word.len()..])
                };
                text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_').map(symbol).collect()
            }
            Self::Undefined | Self::Member(_) | Self::Number(_) | Self::Signs(_) => self.to_string(),
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bottom => out.write_str("bot"),
            Self::Top => out.write_str("top"),
            Self::Undefined => out.write_str("undef"),
            Self::Member(present) => out.write_str(if *present { "in" } else { "out" }),
            Self::Number(value) => value.fmt(out),
            Self::Bounds(interval) => interval.fmt(out),
            Self::Sign(sign) => sign.fmt(out),
            Self::Signs(signs) => signs.fmt(out),
            Self::Congruence(class) => class.fmt(out),
            Self::Custom(custom) => out.write_str(&custom.text),
        }
    }
}

/// A type of values that has a case of [`Datum`] to itself.
pub trait AsDatum: Sized {
    fn datum(&self) -> Datum;
    fn from_datum(datum: &Datum) -> Option<Self>;
}

macro_rules! as_datum {
    ($($type:ty => $case:ident),*) => {$(
        impl AsDatum for $type {
            fn datum(&self) -> Datum {
                Datum::$case(Clone::clone(self))
            }

            fn from_datum(datum: &Datum) -> Option<Self> {
                if let Datum::$case(value) = datum { Some(Clone::clone(value)) } else { None }
            }
        }
    )*};
}

as_datum!(Interval => Bounds, Sign => Sign, SignSet => Signs, Congruence => Congruence);
