//! Expressions in writing, with the fewest parentheses that keep the tree.

use std::fmt::{self, Display};

use super::expr::{Arith, Expr, Fill};
use crate::base::int::Int;
use crate::base::text::join;

const SHIFT: u8 = 6;
const PREFIX: u8 = 9;
const ATOM: u8 = 11;

impl<V> Expr<V> {
    /// The a of `~a`.
    pub fn complemented(&self) -> Option<&Self> {
        match self {
            Self::Arith(Arith::BitXor, a, ones) if matches!(**ones, Self::Number(Int::Small(-1))) => Some(a),
            _ => None,
        }
    }

    fn precedence(&self) -> u8 {
        match self {
            _ if self.complemented().is_some() => PREFIX,
            Self::Or(..) => 1,
            Self::And(..) => 2,
            Self::Not(_) => 3,
            // Languages disagree on where these stand, so beside a comparison or each other they get parentheses.
            Self::Compare(..) | Self::Arith(Arith::BitAnd | Arith::BitOr | Arith::BitXor, ..) => 4,
            Self::Arith(Arith::ShiftLeft | Arith::ShiftRight, ..) => SHIFT,
            Self::Arith(Arith::Add | Arith::Sub, ..) => 7,
            Self::Arith(Arith::Mul | Arith::Div | Arith::Rem, ..) => 8,
            Self::Deref(pointer, _) if matches!(**pointer, Self::Field(..)) => ATOM,
            Self::Neg(_) | Self::Address(_) | Self::Deref(..) | Self::Field(..) | Self::Alloc(Fill::Operand, _) => {
                PREFIX
            }
            Self::Number(value) if *value < Int::ZERO => PREFIX,
            Self::Arith(Arith::Power, ..) => 10,
            Self::Index(..) | Self::Null | Self::Alloc(Fill::Any | Fill::Zero, _) | Self::Coin(_) => ATOM,
            Self::Number(_)
            | Self::Var(_)
            | Self::Any
            | Self::Truth(_)
            | Self::Load(_)
            | Self::Rand(..)
            | Self::Is(..)
            | Self::Opaque(..) => ATOM,
        }
    }
}

impl<V: Display> Expr<V> {
    /// Writes `before`, and then this, in parentheses if it binds less tightly than `least`.
    fn write_after(&self, out: &mut fmt::Formatter<'_>, before: &str, least: u8) -> fmt::Result {
        // `write!` would add two frames to each level.
        let (open, close) = if self.precedence() < least { ("(", ")") } else { ("", "") };
        out.write_str(before)?;
        out.write_str(open)?;
        self.fmt(out)?;
        out.write_str(close)
    }

    /// `p->f` or `p->f.g`, of which this is the address.
    fn write_field(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Field(pointer, field) = self else { return self.write_after(out, "", ATOM) };
        pointer.write_field(out)?;
        out.write_str(if matches!(**pointer, Self::Field(..)) { "." } else { "->" })?;
        out.write_str(field)
    }
}

impl<V: Display> Display for Expr<V> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = self.precedence();
        let infix = |out: &mut fmt::Formatter<'_>, left: &Self, least: u8, symbol: &str, right: &Self| {
            left.write_after(out, "", least)?;
            write!(out, " {symbol}")?;
            right.write_after(out, " ", level + 1)
        };
        if let Some(operand) = self.complemented() {
            return operand.write_after(out, "~", level);
        }
        match self {
            Self::Number(value) => value.fmt(out),
            Self::Var(variable) => variable.fmt(out),
            Self::Load(address) => write!(out, "M[{address}]"),
            Self::Any => out.write_str("?"),
            Self::Index(array, index) => write!(out, "{array}[{index}]"),
            Self::Address(variable) => write!(out, "&{variable}"),
            Self::Deref(pointer, _) if level == ATOM => pointer.write_field(out),
            Self::Deref(pointer, _) => pointer.write_after(out, "*", level),
            Self::Field(..) => out.write_str("&").and_then(|()| self.write_field(out)),
            Self::Null => out.write_str("null"),
            Self::Alloc(Fill::Operand, content) if content.len() == 1 => content[0].write_after(out, "alloc ", level),
            Self::Alloc(Fill::Zero, arguments) => write!(out, "calloc({})", join(arguments, ", ")),
            Self::Alloc(_, arguments) => write!(out, "malloc({})", join(arguments, ", ")),
            Self::Coin(chance) => write!(out, "choose {chance}"),
            Self::Rand(low, high) => write!(out, "rand({low}, {high})"),
            // `--x` would be a decrement or a comment.
            Self::Neg(a) => a.write_after(out, "-", level + 1),
            Self::Arith(op, a, b) => {
                let chains = level >= SHIFT && *op != Arith::Power;
                infix(out, a, level + u8::from(!chains), op.symbol(), b)
            }
            Self::Truth(value) => value.fmt(out),
            // Without its parentheses, `(a < b) = c` would be a chain.
            Self::Compare(op, a, b) => infix(out, a, level + 1, op.symbol(), b),
            Self::Is(predicate, a) => write!(out, "{}({a})", predicate.name()),
            Self::Not(a) => a.write_after(out, "not ", level),
            Self::And(a, b) => infix(out, a, level, "and", b),
            Self::Or(a, b) => infix(out, a, level, "or", b),
            Self::Opaque(op, arguments) if op.is_empty() || arguments.is_empty() => {
                write!(out, "{op}{}", join(arguments, ", "))
            }
            Self::Opaque(op, arguments) => write!(out, "{op}({})", join(arguments, ", ")),
        }
    }
}
