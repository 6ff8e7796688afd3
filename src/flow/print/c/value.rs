//! An expression that has been written, with what its place needs to know: how tightly it binds, and its type.

use super::types::{common, promoted};
use crate::syntax::types::{Integer, Type};

pub const OR: u8 = 1;
pub const AND: u8 = 2;
/// The operators on bits have this level too, so that they get parentheses beside a comparison.
pub const COMPARISON: u8 = 3;
pub const SHIFT: u8 = 4;
pub const SUM: u8 = 5;
pub const PRODUCT: u8 = 6;
pub const PREFIX: u8 = 7;
pub const ATOM: u8 = 8;

pub struct Value {
    pub text: String,
    pub level: u8,
    pub ty: Type,
    /// A conversion that is still to be written, unless its place implies it.
    pub cast: Option<Integer>,
}

impl Value {
    pub fn new(text: String, level: u8, ty: Type) -> Self {
        Self { text, level, ty, cast: None }
    }

    pub fn ty(&self) -> Type {
        self.cast.map_or_else(|| self.ty.clone(), Type::Integer)
    }

    pub fn settled(mut self) -> Self {
        let Some(to) = self.cast.take().filter(|&to| self.ty != Type::Integer(to)) else { return self };
        if to.bits >= 32 && to != Integer::INT && self.text.bytes().all(|digit| digit.is_ascii_digit()) {
            let suffix = format!("{}{}", if to.is_signed { "" } else { "U" }, if to.bits == 64 { "L" } else { "" });
            return Self::new(self.text + &suffix, ATOM, Type::Integer(to));
        }
        Self::new(format!("({to}){}", self.at(PREFIX)), PREFIX, Type::Integer(to))
    }

    /// In parentheses if it binds less tightly than `least`.
    pub fn at(self, least: u8) -> String {
        let Self { text, level, .. } = if self.cast.is_some() { self.settled() } else { self };
        if level < least { format!("({text})") } else { text }
    }

    pub fn text(self) -> String {
        self.at(0)
    }

    pub fn converted(self, to: Integer) -> Self {
        Self { cast: Some(to), ..self.settled() }.settled()
    }

    /// As an operand, where the other one brings the conversion about.
    pub fn implied_beside(self, other: &Type) -> Self {
        let is_implied = self.cast.is_some_and(|cast| cast == promoted(other) && cast == common(&self.ty, other));
        if is_implied && !matches!(other, Type::Pointer(_)) { Self { cast: None, ..self } } else { self }
    }

    /// Where C converts it to this type anyway.
    pub fn implied(mut self, to: &Type) -> Self {
        self.cast.take_if(|cast| Type::Integer(*cast) == *to);
        self
    }
}
