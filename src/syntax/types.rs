//! What a declaration says of a variable. Analyses take every integer as unbounded, so types matter only at the edges:
//! for what `run` draws and prints, for the notice on wrap-around, and for printing a program in its own language.

use std::fmt::{self, Display};
use std::rc::Rc;

use crate::base::int::Int;

/// An integer type of a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    pub bits: u8,
    pub is_signed: bool,
}

impl Integer {
    pub const INT: Self = Self { bits: 32, is_signed: true };
    pub const LONG: Self = Self { bits: 64, is_signed: true };

    /// The least and the greatest value.
    pub fn range(self) -> (Int, Int) {
        let size = Int::power_of_two(usize::from(self.bits) - usize::from(self.is_signed));
        (if self.is_signed { -&size } else { Int::ZERO }, &size - &Int::ONE)
    }

    pub fn holds(self, number: &Int) -> bool {
        let (low, high) = self.range();
        low <= *number && *number <= high
    }

    /// What a conversion to this type makes of the number.
    pub fn wrapped(self, number: &Int) -> Int {
        let (low, _) = self.range();
        &(number - &low).residue(&Int::power_of_two(usize::from(self.bits))) + &low
    }

    /// Whether everyday programs rely on its wrap-around.
    pub fn is_unsigned_or_narrow(self) -> bool {
        !self.is_signed || self.bits < 32
    }
}

/// C's name for it.
impl Display for Integer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_signed { "" } else { "unsigned " };
        match self.bits {
            8 => write!(out, "{sign}char"),
            16 => write!(out, "{sign}short"),
            32 => write!(out, "{sign}int"),
            64 => write!(out, "{sign}long"),
            bits => write!(out, "{sign}_BitInt({bits})"),
        }
    }
}

/// For an array, that of its elements.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Type {
    /// None is declared.
    #[default]
    Any,
    Integer(Integer),
    /// Only 0 or 1.
    Truth,
    Pointer(Rc<Self>),
    /// One whose values are not modelled, by its name: `double`, or Bril's `char`.
    Other(Rc<str>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum VariableKind {
    #[default]
    Scalar,
    /// One value stands for all elements. With its size, if that is declared.
    Array(Option<Int>),
    /// It has an address and no value: its fields are the variables `r.f`. An array of records has its size here,
    /// and each of its fields is an array.
    Record(Option<Int>),
    /// It has an address and no value, and stands for the function of its name.
    Function,
    /// `$1`, `$2`: holds the value of an inner call.
    Temporary,
    /// Holds what a function's `return` gives.
    Result,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Declared {
    pub kind: VariableKind,
    pub ty: Type,
    /// Whether the language starts it at 0, as C does a global.
    pub is_zeroed: bool,
}

impl From<VariableKind> for Declared {
    fn from(kind: VariableKind) -> Self {
        Self { kind, ..Self::default() }
    }
}

/// One of C's `struct`s.
#[derive(Clone, Debug)]
pub struct Record {
    /// As [`Type::Other`] has it.
    pub name: Rc<str>,
    pub fields: Vec<(String, Declared)>,
}

/// A value that the language keeps within a type.
#[derive(Clone, Debug)]
pub struct Bounded<E> {
    pub value: E,
    pub ty: Integer,
    /// Whether the language wraps it around when it does not fit. If not, that is a fault of the program.
    pub wraps: bool,
}
