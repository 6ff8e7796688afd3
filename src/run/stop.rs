//! Why a run does not reach the end of its program.

use std::rc::Rc;

use super::choice::Offer;
use crate::base::int::{Int, MAX_BITS};
use crate::base::text::{grouped, quoted};
use crate::flow::{Expr, NodeId, Statements, VarId, VariableKind};
use crate::syntax::expr::Arith;

/// Variables, elements, open calls, choices and printed values together.
pub const MAX_CELLS: usize = 1_000_000;

pub type OrStop<'a, T> = Result<T, Stop<'a>>;

pub enum Stop<'a> {
    Assertion,
    Assumption,
    /// `rand` with these two bounds.
    EmptyRange(Int, Int),
    ZeroDivisor(&'a Expr),
    /// A shift or a power, with its second operand and that one's value.
    NegativeCount(Arith, &'a Expr, Int),
    /// An index, its value, and its array.
    BadIndex(&'a Expr, Int, VarId),
    /// A pointer, and what is wrong with it.
    BadAddress(&'a Expr, &'static str),
    /// The name of a cell that is read under `--start undefined`.
    Undefined(String),
    /// The chooser gave a number that was not on offer.
    BadChoice(Int, Offer),
    /// The run needs a value that is not modelled, which comes from this.
    Unmodelled(Usage, Rc<str>),
    /// A function of the library that would write through an address.
    Writer(&'a str),
    /// A pointer that is followed as if to something else than the variable that it points to.
    Mistyped(&'a Expr, VarId),
    Limit(Limit),
}

/// What a run does with a value that it must know.
#[derive(Clone, Copy)]
pub enum Usage {
    Print,
    Branch,
    Index,
    Follow,
    Draw,
}

/// Where and why a run stopped before the end of its program, or parted from its language.
pub struct Halt {
    pub node: NodeId,
    pub kind: &'static str,
    pub text: String,
}

#[derive(Clone, Copy)]
pub enum Limit {
    Steps,
    Digits,
    Prime,
    Memory,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Ended,
    Failed,
    Limit,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ended => "ended",
            Self::Failed => "failed",
            Self::Limit => "limit",
        }
    }
}

impl Stop<'_> {
    pub fn status(&self) -> Status {
        if matches!(self, Self::Limit(_)) { Status::Limit } else { Status::Failed }
    }

    /// Whether the run says nothing about the program, as it needs what is not modelled.
    pub fn is_unmodelled(&self) -> bool {
        matches!(self, Self::Unmodelled(..) | Self::Writer(_) | Self::Mistyped(..))
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Assertion => "assert",
            Self::Assumption | Self::EmptyRange(..) => "assume",
            Self::ZeroDivisor(_) => "zero-divisor",
            Self::NegativeCount(..) => "negative",
            Self::Unmodelled(..) | Self::Writer(_) | Self::Mistyped(..) => "unmodelled",
            Self::BadIndex(..) => "out-of-bounds",
            Self::BadAddress(..) => "pointer",
            Self::Undefined(_) => "undefined",
            Self::BadChoice(..) => "choice",
            Self::Limit(Limit::Steps) => "steps",
            Self::Limit(Limit::Digits | Limit::Prime) => "number",
            Self::Limit(Limit::Memory) => "memory",
        }
    }

    pub fn text(&self, program: &Statements, node: NodeId) -> String {
        let scope = program.nodes[node].scope;
        let block = quoted(&program.text(node));
        let show = |expr: &Expr| quoted(&program.show(expr, scope));
        match self {
            Self::Assertion => format!("{block} fails"),
            Self::Assumption => format!("{block} does not hold, so the program rules this run out"),
            Self::EmptyRange(low, high) => {
                format!("no number lies between {low} and {high}, so the program rules this run out")
            }
            Self::ZeroDivisor(divisor) => format!("the divisor {} is zero", show(divisor)),
            Self::NegativeCount(op, count, value) => {
                let role = if *op == Arith::Power { "exponent" } else { "shift count" };
                format!("the {role} {} is {value}, and must not be negative", show(count))
            }
            Self::Unmodelled(usage, origin) => {
                let verb = match usage {
                    Usage::Print => "print",
                    Usage::Branch => "branch on",
                    Usage::Index => "index by",
                    Usage::Follow => "follow",
                    Usage::Draw => "draw up to",
                };
                format!("the run would {verb} a value that comes from {origin}, which is not modelled")
            }
            Self::Writer(name) => format!("{} writes through a pointer, which a run does not model", quoted(name)),
            Self::Mistyped(pointer, variable) => {
                let name = quoted(&program.name_in(*variable, scope));
                format!("{} points to {name} and is followed as another type, which is not modelled", show(pointer))
            }
            Self::BadIndex(index, value, array) => {
                let last = match &program.variables[*array].kind {
                    VariableKind::Array(Some(size)) => size - &Int::ONE,
                    _ => Int::ZERO,
                };
                let array = quoted(&program.name_in(*array, scope));
                format!("the index {} of {array} is {value}, outside 0..{last}", show(index))
            }
            Self::BadAddress(pointer, flaw) => format!("{} {flaw}", show(pointer)),
            Self::Undefined(name) => format!("{} is read before it has a value", quoted(name)),
            Self::BadChoice(given, offer) => format!("{block} cannot choose {given}, only {}", offer.text()),
            Self::Limit(Limit::Steps) => "the run has not ended yet; --max-steps lets it go on".to_string(),
            Self::Limit(Limit::Digits) => format!("{block} makes a number of more than {} bits", grouped(MAX_BITS)),
            Self::Limit(Limit::Prime) => "`prime` is decided only for numbers of up to 64 bits".to_string(),
            Self::Limit(Limit::Memory) => {
                format!("the run holds more than {} cells, calls, choices and printed values", grouped(MAX_CELLS))
            }
        }
    }
}
