//! C's types, on a machine with 64-bit `long`s and pointers.

use std::rc::Rc;

use super::lexer::is_among;
use crate::base::int::Int;
use crate::syntax::types::{Integer, Type};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty<'s> {
    /// That of an undeclared name. It serves as an `int` and as a pointer.
    Unknown,
    Void,
    Bool,
    Integer(Integer),
    /// With its size in bytes.
    Float(u8),
    Pointer(Rc<Self>),
    Array(Rc<Self>, Length<'s>),
    /// An index into the table of records.
    Record(usize),
    Function(Rc<Signature<'s>>),
    /// One whose values are not modelled, such as `FILE` or Java's `String`.
    Other(&'s str),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Length<'s> {
    Known(Int),
    /// The variable that keeps the value which the length had at the declaration.
    Held(&'s str),
    Unknown,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Signature<'s> {
    pub parameters: Vec<Ty<'s>>,
    pub is_variadic: bool,
    pub result: Ty<'s>,
    pub depth: usize,
}

#[derive(Default)]
pub struct Record<'s> {
    pub name: &'s str,
    pub is_union: bool,
    pub is_complete: bool,
    pub fields: Vec<(&'s str, Ty<'s>)>,
    /// Its size and alignment in bytes, if they are known.
    pub layout: Option<(Int, Int)>,
    /// How deep records and arrays are nested in it.
    pub depth: usize,
}

impl<'s> Ty<'s> {
    pub const INT: Self = Self::Integer(Integer::INT);
    pub const SIZE: Self = Self::integer(64, false);
    pub const DOUBLE: Self = Self::Float(8);

    pub const fn integer(bits: u8, is_signed: bool) -> Self {
        Self::Integer(Integer { bits, is_signed })
    }

    pub fn pointer(self) -> Self {
        Self::Pointer(Rc::new(self))
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Float(_))
    }

    pub fn is_pointer(&self) -> bool {
        matches!(self, Self::Pointer(_))
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Array(..) | Self::Record(_))
    }

    /// The type in which arithmetic on it is done.
    pub fn promoted(&self) -> Integer {
        match self {
            Self::Integer(integer) if integer.bits >= Integer::INT.bits => *integer,
            _ => Integer::INT,
        }
    }

    /// The type that the usual arithmetic conversions give two integers.
    pub fn common(&self, other: &Self) -> Integer {
        std::cmp::max_by_key(self.promoted(), other.promoted(), |integer| (integer.bits, !integer.is_signed))
    }

    /// What an array or a function becomes as a value.
    pub fn decayed(self) -> Self {
        match self {
            Self::Array(element, _) => Self::Pointer(element),
            Self::Function(_) => self.pointer(),
            _ => self,
        }
    }

    /// That of the elements of an array of arrays.
    pub fn innermost(&self) -> &Self {
        let mut ty = self;
        while let Self::Array(element, _) = ty {
            ty = element;
        }
        ty
    }

    /// How many innermost elements it has, if that is a constant.
    pub fn count(&self) -> Option<Int> {
        match self {
            Self::Array(element, Length::Known(length)) => Some(length * &element.count()?),
            Self::Array(..) => None,
            _ => Some(Int::ONE),
        }
    }

    pub fn depth(&self, records: &[Record<'s>]) -> usize {
        match self {
            Self::Pointer(inner) | Self::Array(inner, _) => 1 + inner.depth(records),
            Self::Function(signature) => signature.depth,
            Self::Record(index) => records[*index].depth,
            _ => 0,
        }
    }

    /// Its size and alignment in bytes.
    pub fn layout(&self, records: &[Record<'s>]) -> Option<(Int, Int)> {
        let bytes = match self {
            Self::Void | Self::Bool => 1,
            Self::Integer(Integer { bits: bits @ (8 | 16 | 32 | 64 | 128), .. }) => bits / 8,
            Self::Float(bytes) => *bytes,
            Self::Pointer(_) => 8,
            Self::Array(..) => {
                let (size, alignment) = self.innermost().layout(records)?;
                return Some((&size * &self.count()?, alignment));
            }
            Self::Record(index) => return records[*index].layout.clone(),
            Self::Unknown | Self::Integer(_) | Self::Function(_) | Self::Other(_) => return None,
        };
        Some((Int::from(i64::from(bytes)), Int::from(i64::from(bytes))))
    }

    /// As the representation has it.
    pub fn declared(&self, records: &[Record<'s>]) -> Type {
        match self {
            Self::Unknown | Self::Void | Self::Function(_) => Type::Any,
            Self::Bool => Type::Truth,
            Self::Integer(integer) => Type::Integer(*integer),
            Self::Float(bytes) => Type::Other(if *bytes == 4 { "float" } else { "double" }.into()),
            Self::Pointer(target) => Type::Pointer(Rc::new(target.declared(records))),
            Self::Array(element, _) => element.declared(records),
            // A record without a tag has to differ from all others too.
            Self::Record(index) if records[*index].name == "struct" => {
                Type::Other(format!("struct record{}", index + 1).into())
            }
            Self::Record(index) => Type::Other(records[*index].name.into()),
            Self::Other(name) => Type::Other((*name).into()),
        }
    }
}

/// The size and alignment of a record with these fields.
pub fn layout_of<'s>(record: &Record<'s>, records: &[Record<'s>]) -> Option<(Int, Int)> {
    let round_up = |size: &Int, alignment: &Int| size + &(-size).residue(alignment);
    let mut size = Int::ZERO;
    let mut alignment = Int::ONE;
    for (_, ty) in &record.fields {
        let (own_size, own_alignment) = ty.layout(records)?;
        size = if record.is_union { size.max(own_size) } else { &round_up(&size, &own_alignment) + &own_size };
        alignment = alignment.max(own_alignment);
    }
    size.small()?;
    Some((round_up(&size, &alignment), alignment))
}

/// The types of the standard headers, and of Java.
pub fn well_known(name: &str, is_java: bool) -> Option<Ty<'_>> {
    if let Some(stem) = name.strip_suffix("_t") {
        let bits = stem.trim_start_matches(['u', '_']).strip_prefix("int").and_then(|bits| bits.parse().ok());
        return match bits {
            Some(bits @ (8 | 16 | 32 | 64)) => Some(Ty::integer(bits, !stem.contains('u'))),
            _ if is_among(stem, "size uintptr uintmax") => Some(Ty::SIZE),
            _ if is_among(stem, "ssize ptrdiff intptr intmax time clock off") => Some(Ty::Integer(Integer::LONG)),
            _ if is_among(stem, "wchar pid") => Some(Ty::INT),
            _ => None,
        };
    }
    match name {
        "bool" => Some(Ty::Bool),
        "FILE" | "va_list" | "__builtin_va_list" | "jmp_buf" => Some(Ty::Other(name)),
        "boolean" if is_java => Some(Ty::Bool),
        "byte" if is_java => Some(Ty::integer(8, true)),
        "String" if is_java => Some(Ty::Other(name)),
        _ => None,
    }
}
