//! The syntax tree, and the checks that the grammar's actions make while they build it.

use std::fmt::{self, Display};

use dashu_ratio::RBig;

use super::Fault;
use super::expr::{Arith, Compare, Expr};
use crate::base::int::Int;
use crate::base::text::{elide, join};

/// A range of bytes in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn at(offset: usize) -> Self {
        Self { start: offset, end: offset }
    }

    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub fn of(self, text: &str) -> &str {
        &text[self.start..self.end]
    }
}

pub type Term<'s> = Expr<&'s str>;

/// Where a block stands in the source, and the labels written after it.
#[derive(Clone, Debug, Default)]
pub struct Mark {
    /// With its brackets, without its labels.
    pub span: Span,
    pub bracketed: bool,
    pub labels: Vec<(u32, Span)>,
}

impl Mark {
    pub fn bare(start: usize, end: usize) -> Self {
        Self { span: Span { start, end }, ..Self::default() }
    }
}

#[derive(Debug)]
pub struct Test<'s> {
    pub mark: Mark,
    pub condition: Term<'s>,
}

#[derive(Debug)]
pub enum Stmt<'s> {
    Block(Mark, Action<'s>),
    If {
        test: Test<'s>,
        then: Vec<Self>,
        otherwise: Vec<Self>,
    },
    /// `while`, and `for` with what it does before the loop and after each trip.
    While {
        before: Vec<Self>,
        test: Test<'s>,
        body: Vec<Self>,
        step: Vec<Self>,
    },
    /// The body runs again while the test gives `again`.
    Repeat {
        body: Vec<Self>,
        test: Test<'s>,
        again: bool,
    },
    Proc(Box<Proc<'s>>),
    /// `L1:`, and where it stands.
    Place(&'s str, Span),
    Range {
        names: Vec<&'s str>,
        low: Int,
        high: Int,
    },
}

#[derive(Debug)]
pub enum Action<'s> {
    Skip,
    Stop,
    Break,
    Continue,
    Assign(&'s str, Term<'s>),
    Store(Term<'s>, Term<'s>),
    Choose(&'s str, Choice),
    Read(&'s str),
    Print(Term<'s>),
    Assume(Term<'s>),
    Assert(Term<'s>),
    Call(&'s str, Vec<Term<'s>>),
    /// Goes to any one of the targets.
    Goto(Vec<Target<'s>>),
    Return(Option<Term<'s>>),
}

/// Where a jump leads, as it is written.
#[derive(Clone, Copy, Debug)]
pub struct Target<'s> {
    pub name: &'s str,
    pub span: Span,
    /// Whether it must be a place, as in Bril. Otherwise it may also be a label or `exit`.
    pub is_place: bool,
}

/// The number in front of a line. It labels the first block that starts between it and `line_end`.
#[derive(Clone, Copy, Debug)]
pub struct LineNumber {
    pub number: u32,
    pub span: Span,
    pub line_end: usize,
}

/// The digits of `d3`, which is how the Dragon Book numbers definitions.
pub fn definition_digits(word: &str) -> Option<&str> {
    word.strip_prefix('d').filter(|digits| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit()))
}

#[derive(Debug)]
pub struct Proc<'s> {
    pub name: &'s str,
    pub start: usize,
    /// Each with whether it is a `res` parameter.
    pub parameters: Vec<(&'s str, bool)>,
    pub entry: Mark,
    pub body: Vec<Stmt<'s>>,
    pub exit: Mark,
}

/// The distribution of `x ?= ρ`.
#[derive(Clone, Debug)]
pub struct Choice {
    /// Disjoint runs of values, each with the positive probability of the whole run.
    pub runs: Vec<(Int, Int, RBig)>,
    weighted: bool,
}

impl Choice {
    pub(super) fn new(at: usize, items: Vec<(Int, Int, Option<RBig>)>) -> Result<Self, Fault> {
        let weighted = items.iter().any(|(.., weight)| weight.is_some());
        let size = |low: &Int, high: &Int| RBig::from((&(high - low) + &Int::ONE).big());
        let total = items.iter().fold(RBig::ZERO, |sum, (low, high, _)| sum + size(low, high));
        let mut sorted: Vec<_> = items.iter().map(|(low, high, _)| (low, high)).collect();
        sorted.sort();
        if let Some(pair) = sorted.windows(2).find(|pair| pair[1].0 <= pair[0].1) {
            return Err(Fault::new(at, format!("the value {} is listed twice", pair[1].0)));
        }
        let mut runs = Vec::new();
        for (low, high, weight) in items {
            let weight = weight.or_else(|| (!weighted).then(|| size(&low, &high) / &total));
            runs.push((low, high, weight.ok_or_else(|| Fault::new(at, "give a weight to every value, or to none"))?));
        }
        let sum = runs.iter().fold(RBig::ZERO, |sum, (.., weight)| sum + weight);
        if sum != RBig::ONE {
            return Err(Fault::new(at, format!("the weights sum to {}, not to 1", elide(&sum.to_string(), 40))));
        }
        runs.retain(|(.., weight)| *weight != RBig::ZERO);
        Ok(Self { runs, weighted })
    }
}

impl Display for Choice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let run = |(low, high, weight): &(Int, Int, RBig)| {
            let values = if low == high { low.to_string() } else { format!("{low}..{high}") };
            if self.weighted { format!("{values}: {weight}") } else { values }
        };
        write!(out, "{{{}}}", join(self.runs.iter().map(run), ", "))
    }
}

pub(super) fn run(at: usize, low: Int, high: Int) -> Result<(Int, Int), Fault> {
    if low <= high { Ok((low, high)) } else { Err(Fault::new(at, "this range is empty")) }
}

/// An operand of arithmetic or of a comparison.
pub(super) fn number(at: usize, term: Term<'_>) -> Result<Box<Term<'_>>, Fault> {
    let fault = || Fault::new(at, "expected a number here, found a condition");
    match &term {
        Expr::And(_, mask) | Expr::Or(_, mask) if !mask.is_condition() => {
            Err(fault().hint("`&` and `|` mean `and` and `or`; operators on bits are not supported"))
        }
        _ if term.is_condition() => Err(fault()),
        _ => Ok(Box::new(term)),
    }
}

pub(super) fn negate(term: Box<Term<'_>>) -> Term<'_> {
    match *term {
        Expr::Number(value) => Expr::Number(-&value),
        _ => Expr::Neg(term),
    }
}

pub(super) fn update<'s>(name: &'s str, op: Arith, by: Term<'s>) -> Action<'s> {
    Action::Assign(name, Expr::Arith(op, Box::new(Expr::Var(name)), Box::new(by)))
}

/// `a < b <= c` is `a < b and b <= c`.
pub(super) fn chain<'s>(at: usize, first: Term<'s>, links: Vec<(Compare, usize, Term<'s>)>) -> Result<Term<'s>, Fault> {
    if links.is_empty() {
        return Ok(first);
    }
    let (mut left, mut all, count) = (number(at, first)?, None, links.len());
    for (index, (op, at, right)) in links.into_iter().enumerate() {
        let right = number(at, right)?;
        if index + 1 < count && right.is_random() {
            return Err(Fault::new(at, "an unknown value cannot stand between two comparisons").hint("assign it first"));
        }
        let link = Expr::Compare(op, std::mem::replace(&mut left, right.clone()), right);
        all = Some(match all {
            Some(before) => Expr::And(Box::new(before), Box::new(link)),
            None => link,
        });
    }
    Ok(all.unwrap_or(Expr::Truth(true)))
}

/// `for i := a to b by c`, as the `while` loop that it stands for.
pub(super) fn counted<'s>(
    (start, name, from): (Mark, &'s str, Term<'s>),
    (direction, upward): (Mark, bool),
    (limit, to): (Mark, Term<'s>),
    by: Option<Int>,
    body: Vec<Stmt<'s>>,
) -> Stmt<'s> {
    let by = by.unwrap_or(Int::ONE);
    let negative = by < Int::ZERO;
    let (compare, op) = if upward && !negative { (Compare::Le, Arith::Add) } else { (Compare::Ge, Arith::Sub) };
    Stmt::While {
        before: vec![Stmt::Block(start, Action::Assign(name, from))],
        test: Test { mark: limit, condition: Expr::Compare(compare, Box::new(Expr::Var(name)), Box::new(to)) },
        body,
        step: vec![Stmt::Block(direction, update(name, op, Expr::Number(if negative { -&by } else { by })))],
    }
}
