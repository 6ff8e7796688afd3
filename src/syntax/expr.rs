//! Expressions and conditions, over names in the syntax tree and over variables in the flow graph.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use dashu_ratio::RBig;
use smallvec::{SmallVec, smallvec};

use crate::base::int::Int;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    /// The operators on bits take a negative number as two's complement with endless ones in front.
    BitAnd,
    BitOr,
    /// `~a` is `a ^ -1`.
    BitXor,
    ShiftLeft,
    /// Rounds down.
    ShiftRight,
    Power,
}

impl Arith {
    /// `None` for a zero divisor, or a negative shift or exponent, which ends the execution.
    pub fn apply(self, left: &Int, right: &Int) -> Option<Int> {
        match self {
            Self::Add => Some(left + right),
            Self::Sub => Some(left - right),
            Self::Mul => Some(left * right),
            Self::Div => left.quotient(right),
            Self::Rem => left.remainder(right),
            Self::BitAnd => Some(left.bit_and(right)),
            Self::BitOr => Some(left.bit_or(right)),
            Self::BitXor => Some(left.bit_xor(right)),
            Self::ShiftLeft => Some(left * &Int::from(2).power(right)?),
            Self::ShiftRight => left.shifted_right(right),
            Self::Power => left.power(right),
        }
    }

    /// On a sheet `&`, `|` and `^` mean something else, so there these are written `op$and(a, b)` and so on.
    pub const NAMED: [(&'static str, Self); 3] = [("and", Self::BitAnd), ("or", Self::BitOr), ("xor", Self::BitXor)];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::BitAnd => "&",
            Self::BitOr => "|",
            Self::BitXor => "^",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::Power => "**",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compare {
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
}

impl Compare {
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Lt => order.is_lt(),
            Self::Le => order.is_le(),
            Self::Gt => order.is_gt(),
            Self::Ge => order.is_ge(),
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
        }
    }

    /// The same comparison with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
            Self::Eq | Self::Ne => self,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Eq => "=",
            Self::Ne => "!=",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    Even,
    Odd,
    Prime,
}

impl Predicate {
    pub fn holds(self, value: &Int) -> bool {
        match self {
            Self::Even => value.is_even(),
            Self::Odd => !value.is_even(),
            Self::Prime => value.is_prime(),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Even => "even",
            Self::Odd => "odd",
            Self::Prime => "prime",
        }
    }
}

/// Tells one `*p` of a program from another, so that a table can say what each may read. 0 is none of them.
///
/// It is no part of what an expression is: two that are written alike are equal.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub struct Occurrence(pub u32);

impl PartialEq for Occurrence {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Hash for Occurrence {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// What an allocation holds at first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fill {
    /// `malloc(…)`: any number of cells, with any values.
    Any,
    /// `calloc(…)` and Java's `new`: any number of cells, with zeros.
    Zero,
    /// `alloc a`: one cell, which holds the one operand.
    Operand,
}

/// As in C, a number is true unless it is 0, and a condition as a number is 1 or 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr<V> {
    Number(Int),
    Var(V),
    Load(Box<Self>),
    Any,
    Rand(Box<Self>, Box<Self>),
    Neg(Box<Self>),
    Arith(Arith, Box<Self>, Box<Self>),
    Truth(bool),
    Compare(Compare, Box<Self>, Box<Self>),
    Is(Predicate, Box<Self>),
    Not(Box<Self>),
    And(Box<Self>, Box<Self>),
    Or(Box<Self>, Box<Self>),
    /// An operation that is not modelled, such as Bril's `fadd`: it reads its arguments and gives any value.
    /// Without a name it is a plain list, as in `print a, b`.
    Opaque(Box<str>, Box<[Self]>),
    /// `A[i]`. The variable A stands for all its elements.
    Index(V, Box<Self>),
    /// `&x`, or an array's name as a value.
    Address(V),
    /// `*p`
    Deref(Box<Self>, Occurrence),
    Null,
    /// `&p->f`: the address of a field of the record that p points to.
    Field(Box<Self>, Rc<str>),
    Alloc(Fill, Box<[Self]>),
    /// True with this probability: one arm of a `choose`.
    Coin(RBig),
}

impl<V> Expr<V> {
    pub fn is_condition(&self) -> bool {
        matches!(self, Self::Truth(_) | Self::Compare(..) | Self::Is(..) | Self::Not(_) | Self::And(..) | Self::Or(..))
    }

    #[inline]
    pub fn operands(&self) -> impl Iterator<Item = &Self> {
        let (first, rest): (Option<&Self>, &[Self]) = match self {
            Self::Number(_) | Self::Var(_) | Self::Any | Self::Truth(_) => (None, &[]),
            Self::Load(a) | Self::Neg(a) | Self::Is(_, a) | Self::Not(a) => (Some(a), &[]),
            Self::Rand(a, b) | Self::Arith(_, a, b) | Self::Compare(_, a, b) | Self::And(a, b) | Self::Or(a, b) => {
                (Some(a), std::slice::from_ref(b))
            }
            Self::Opaque(_, arguments) | Self::Alloc(_, arguments) => (None, arguments),
            Self::Index(_, a) | Self::Deref(a, _) | Self::Field(a, _) => (Some(a), &[]),
            Self::Address(_) | Self::Null | Self::Coin(_) => (None, &[]),
        };
        first.into_iter().chain(rest)
    }

    /// The expression, its first operand, that one's, and so on for as long as they are all links. The innermost is first.
    ///
    /// `a + b + …` and `- - … a` may be thousands of levels deep, so large frames loop over this and do not recurse.
    #[inline]
    pub fn chain(&self, is_link: impl Fn(&Self) -> bool) -> impl Iterator<Item = &Self> {
        let mut links: SmallVec<[&Self; 4]> = smallvec![self];
        let mut last = self;
        while is_link(last)
            && let Some(operand) = last.operands().next()
            && is_link(operand)
        {
            links.push(operand);
            last = operand;
        }
        std::iter::from_fn(move || links.pop())
    }

    /// The condition with the other outcome.
    pub fn negated(&self) -> Self
    where
        V: Clone,
    {
        match self {
            Self::Compare(op, left, right) => Self::Compare(op.negated(), left.clone(), right.clone()),
            Self::Not(inner) => (**inner).clone(),
            _ => Self::Not(Box::new(self.clone())),
        }
    }

    /// Whether it has operands, and is no condition.
    #[inline]
    pub fn is_operation(&self) -> bool {
        !self.is_condition() && self.operands().next().is_some()
    }

    /// Visits every subexpression, operands first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        for operand in self.operands() {
            operand.walk(visit);
        }
        visit(self);
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Self> {
        let (first, rest): (Option<&mut Self>, &mut [Self]) = match self {
            Self::Number(_) | Self::Var(_) | Self::Any | Self::Truth(_) => (None, &mut []),
            Self::Load(a) | Self::Neg(a) | Self::Is(_, a) | Self::Not(a) => (Some(a), &mut []),
            Self::Rand(a, b) | Self::Arith(_, a, b) | Self::Compare(_, a, b) | Self::And(a, b) | Self::Or(a, b) => {
                (Some(a), std::slice::from_mut(b))
            }
            Self::Opaque(_, arguments) | Self::Alloc(_, arguments) => (None, arguments),
            Self::Index(_, a) | Self::Deref(a, _) | Self::Field(a, _) => (Some(a), &mut []),
            Self::Address(_) | Self::Null | Self::Coin(_) => (None, &mut []),
        };
        first.into_iter().chain(rest)
    }

    /// Like [`Expr::walk`], for a visitor that changes what it sees.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        for operand in self.operands_mut() {
            operand.walk_mut(visit);
        }
        visit(self);
    }

    /// Visits the variables that are written in the expression.
    pub fn each_name(&self, mut visit: impl FnMut(&V)) {
        self.walk(&mut |part| {
            if let Self::Var(variable) | Self::Index(variable, _) | Self::Address(variable) = part {
                visit(variable);
            }
        });
    }

    pub fn contains(&self, wanted: &impl Fn(&Self) -> bool) -> bool {
        wanted(self) || self.operands().any(|operand| operand.contains(wanted))
    }

    /// Whether two evaluations in the same state may differ.
    pub fn is_random(&self) -> bool {
        self.contains(&|part| {
            matches!(part, Self::Any | Self::Rand(..) | Self::Opaque(..) | Self::Alloc(..) | Self::Coin(_))
        })
    }

    /// Whether this operator itself can end the run: by a zero divisor, a negative shift, or as an empty `rand`.
    pub fn is_partial(&self) -> bool {
        match self {
            Self::Arith(Arith::Div | Arith::Rem, _, divisor) => {
                !matches!(&**divisor, Self::Number(n) if *n != Int::ZERO)
            }
            Self::Rand(low, high) => !matches!((&**low, &**high), (Self::Number(a), Self::Number(b)) if a <= b),
            Self::Arith(Arith::ShiftLeft | Arith::ShiftRight | Arith::Power, _, count) => {
                !matches!(&**count, Self::Number(n) if *n >= Int::ZERO)
            }
            Self::Arith(Arith::Add | Arith::Sub | Arith::Mul | Arith::BitAnd | Arith::BitOr | Arith::BitXor, ..)
            | Self::Number(_)
            | Self::Var(_)
            | Self::Any
            | Self::Truth(_)
            | Self::Load(_)
            | Self::Neg(_)
            | Self::Is(..)
            | Self::Not(_)
            | Self::Compare(..)
            | Self::And(..)
            | Self::Or(..)
            | Self::Opaque(..)
            | Self::Index(..)
            | Self::Address(_)
            | Self::Deref(..)
            | Self::Field(..)
            | Self::Null
            | Self::Alloc(..)
            | Self::Coin(_) => false,
        }
    }

    /// Whether evaluating the expression can end the run.
    pub fn may_fail(&self) -> bool {
        self.contains(&Self::is_partial)
    }

    /// The operands whose values decide whether the evaluation ends the run.
    pub fn critical_operands(&self) -> Vec<&Self> {
        let mut found: Vec<&Self> = Vec::new();
        self.walk(&mut |part| match part {
            Self::Arith(_, _, divisor) => {
                if part.is_partial() {
                    found.push(divisor);
                }
            }
            Self::Rand(low, high) => {
                if part.is_partial() {
                    found.extend([&**low, &**high]);
                }
            }
            Self::And(left, right) | Self::Or(left, right) => {
                if right.may_fail() {
                    found.push(left);
                }
            }
            Self::Number(_)
            | Self::Var(_)
            | Self::Any
            | Self::Truth(_)
            | Self::Load(_)
            | Self::Neg(_)
            | Self::Is(..)
            | Self::Not(_)
            | Self::Compare(..)
            | Self::Opaque(..)
            | Self::Index(..)
            | Self::Address(_)
            | Self::Deref(..)
            | Self::Field(..)
            | Self::Null
            | Self::Alloc(..)
            | Self::Coin(_) => {}
        });
        found
    }

    pub fn reads_memory(&self) -> bool {
        self.contains(&|part| matches!(part, Self::Load(_)))
    }

    pub fn rename<W>(&self, name: &mut impl FnMut(&V) -> W) -> Expr<W> {
        let mut inner = |operand: &Self| Box::new(operand.rename(name));
        match self {
            Self::Number(value) => Expr::Number(value.clone()),
            Self::Var(variable) => Expr::Var(name(variable)),
            Self::Load(a) => Expr::Load(inner(a)),
            Self::Any => Expr::Any,
            Self::Index(array, index) => {
                let index = inner(index);
                Expr::Index(name(array), index)
            }
            Self::Address(variable) => Expr::Address(name(variable)),
            Self::Deref(pointer, occurrence) => Expr::Deref(inner(pointer), *occurrence),
            Self::Field(pointer, field) => Expr::Field(inner(pointer), field.clone()),
            Self::Null => Expr::Null,
            Self::Alloc(fill, arguments) => Expr::Alloc(*fill, arguments.iter().map(|a| *inner(a)).collect()),
            Self::Coin(chance) => Expr::Coin(chance.clone()),
            Self::Rand(a, b) => Expr::Rand(inner(a), inner(b)),
            Self::Neg(a) => Expr::Neg(inner(a)),
            Self::Arith(op, a, b) => Expr::Arith(*op, inner(a), inner(b)),
            Self::Truth(value) => Expr::Truth(*value),
            Self::Compare(op, a, b) => Expr::Compare(*op, inner(a), inner(b)),
            Self::Is(predicate, a) => Expr::Is(*predicate, inner(a)),
            Self::Not(a) => Expr::Not(inner(a)),
            Self::And(a, b) => Expr::And(inner(a), inner(b)),
            Self::Or(a, b) => Expr::Or(inner(a), inner(b)),
            Self::Opaque(op, arguments) => Expr::Opaque(op.clone(), arguments.iter().map(|a| *inner(a)).collect()),
        }
    }
}
