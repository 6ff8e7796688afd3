//! The syntax tree, and the checks that the grammar's actions make while they build it.

use std::fmt::{self, Display};

use dashu_ratio::RBig;

use super::Fault;
use super::expr::{Arith, Compare, Expr};
use super::types::{Bounded, Declared, Integer, Type};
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

/// `a[i]` is `Index` whether `a` is an array or a pointer, and `&a[i]` is `a + i`. A field of a variable is the name
/// `r.f`, and `p->f` is `Deref(Field(p, f))`. A function's name, with or without `&`, is its address.
pub type Term<'s> = Expr<Leaf<'s>>;

/// What stands in a term where the flow graph has a variable. Only a `Var` holds anything but a name.
#[derive(Clone, Debug)]
pub enum Leaf<'s> {
    Name(&'s str),
    Call(Box<Call<'s>>),
    Bump(Box<Bump<'s>>),
    /// Statements that run first, and the value after them: how `b ? x : y` and `(x = 1)` are read. What they declare
    /// is in sight in the value.
    After(Vec<Stmt<'s>>, Box<Term<'s>>),
    /// The same as its value. Runs and findings check that it fits.
    Bounded(Box<Bounded<Term<'s>>>),
    /// `e.f`, where only inference can tell whether e is a record or points to one. `records` takes it out.
    Member(Box<Term<'s>>, &'s str),
    /// `{f: 1, g: 2}`. `records` takes it out.
    Record(Vec<(&'s str, Term<'s>)>),
}

/// `i++`, or with `is_prefix`, `++i`.
#[derive(Clone, Debug)]
pub struct Bump<'s> {
    /// A name, an `Index`, a `Deref` or a `Load`.
    pub place: Term<'s>,
    pub op: Arith,
    /// 1, but for a pointer to arrays.
    pub by: Int,
    pub is_prefix: bool,
    /// The type that the new value is kept in, and whether it wraps. See [`Bounded`].
    pub bound: Option<(Integer, bool)>,
    pub span: Span,
}

impl<'s> Leaf<'s> {
    /// The terms in it, without those of an `After`'s statements.
    pub fn terms(&self) -> Vec<&Term<'s>> {
        match self {
            Self::Name(_) => Vec::new(),
            Self::Call(call) => call.through.iter().chain(&call.arguments).collect(),
            Self::Bump(bump) => vec![&bump.place],
            Self::After(_, value) | Self::Member(value, _) => vec![value],
            Self::Bounded(bounded) => vec![&bounded.value],
            Self::Record(fields) => fields.iter().map(|(_, value)| value).collect(),
        }
    }
}

impl Display for Leaf<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => out.write_str(name),
            Self::Call(call) => write!(out, "{}({})", call.name, join(&call.arguments, ", ")),
            Self::Bump(bump) => {
                let sign = if bump.op == Arith::Add { "++" } else { "--" };
                if bump.is_prefix { write!(out, "{sign}{}", bump.place) } else { write!(out, "{}{sign}", bump.place) }
            }
            Self::After(_, value) => write!(out, "(…, {value})"),
            Self::Bounded(bounded) => bounded.value.fmt(out),
            Self::Member(record, field) => write!(out, "({record}).{field}"),
            Self::Record(fields) => {
                write!(out, "{{{}}}", join(fields.iter().map(|(name, value)| format!("{name}: {value}")), ", "))
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Call<'s> {
    /// A function, or a declared variable that holds one. With `through`, it is only the callee's text.
    pub name: &'s str,
    /// The pointer that is called, if that is more than a name.
    pub through: Option<Term<'s>>,
    pub arguments: Vec<Term<'s>>,
    pub span: Span,
}

pub fn variable(name: &str) -> Term<'_> {
    Expr::Var(Leaf::Name(name))
}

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
        Self::over(Span { start, end })
    }

    pub fn over(span: Span) -> Self {
        Self { span, ..Self::default() }
    }
}

#[derive(Clone, Debug)]
pub struct Test<'s> {
    pub mark: Mark,
    pub condition: Term<'s>,
}

#[derive(Clone, Debug)]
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
    /// Takes any arm whose guard holds; an arm without a guard always may be taken. `opening` is the `if`, `do` or `[]`.
    Guarded {
        opening: Mark,
        arms: Vec<(Option<Test<'s>>, Vec<Self>)>,
        /// The `od` of a loop, which ends when no guard holds.
        closing: Option<Mark>,
    },
    Switch {
        mark: Mark,
        value: Term<'s>,
        cases: Vec<Case<'s>>,
        /// As in C: a case runs on into the next, unless it has a `break`.
        falls_through: bool,
    },
    /// The name is local to its function from here on, and hides one that an enclosing body declares.
    ///
    /// A `Temporary` gets the next `$n` in place of the name, and a `Function` is a prototype. A `Record` r is declared
    /// before its fields, each as `r.f`, and under a name that hides no other. They become variables when they are used.
    Declare {
        name: &'s str,
        declared: Declared,
        /// The blocks that give it its first value.
        initial: Vec<Self>,
    },
    /// Statements whose declarations end with them.
    Scope(Vec<Self>),
    /// Only at the top level.
    Proc(Box<Proc<'s>>),
    /// `L1:`, and where it stands.
    Place(&'s str, Span),
    /// `var x : {0..3}`
    Range {
        name: &'s str,
        low: Int,
        high: Int,
    },
}

#[derive(Clone, Debug)]
pub struct Case<'s> {
    pub mark: Mark,
    /// Empty for `default`.
    pub values: Vec<Term<'s>>,
    pub body: Vec<Stmt<'s>>,
}

#[derive(Clone, Debug)]
pub enum Action<'s> {
    Skip,
    Stop,
    Break,
    Continue,
    Assign(&'s str, Term<'s>),
    /// `M[a] := b`
    Store(Term<'s>, Term<'s>),
    /// `A[i] := b`
    StoreIndex(&'s str, Term<'s>, Term<'s>),
    /// `*p := b`, with p and b.
    StoreThrough(Term<'s>, Term<'s>),
    /// `x, A[i] := a, b`. Each place is a name, an `Index`, a `Deref` or a `Load`, and all is evaluated first.
    AssignAll(Vec<(Term<'s>, Term<'s>)>),
    /// `x := φ(B1: a, B2: b)`. Either all operands have a place or none has. Each is a name, a number or the like.
    Phi(&'s str, Vec<(Option<Target<'s>>, Term<'s>)>),
    Choose(&'s str, Choice),
    Read(&'s str),
    Print(Term<'s>),
    /// `print_all`, which reads every variable.
    PrintAll,
    /// Reads its operands and changes nothing, such as `free(p)`. The term is an `Opaque`.
    Use(Term<'s>),
    Assume(Term<'s>),
    Assert(Term<'s>),
    /// `call p(a, x)`
    Call(&'s str, Vec<Term<'s>>),
    /// `f(a)`, or `(q, r) = f(a)` with the variables that receive its results.
    Invoke(Vec<&'s str>, Call<'s>),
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

/// How a parameter is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// `val`: copied in at the call.
    Value,
    /// `res`: copied out at the return.
    Result,
}

#[derive(Clone, Debug)]
pub struct Parameter<'s> {
    pub name: &'s str,
    pub mode: Mode,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Proc<'s> {
    pub name: &'s str,
    pub start: usize,
    /// Whether it is written as a function, and not as the textbook's `proc … is … end`. Only a function can start the run.
    pub is_function: bool,
    /// A function's named results are listed last, as `res` parameters.
    pub parameters: Vec<Parameter<'s>>,
    /// The type of what `return` gives.
    pub result: Type,
    pub entry: Mark,
    pub body: Vec<Stmt<'s>>,
    pub exit: Mark,
}

/// The distribution of `x ?= ρ`.
#[derive(Clone, Debug)]
pub struct Choice {
    /// Disjoint runs of values, each with the positive probability of the whole run.
    pub runs: Vec<(Int, Int, RBig)>,
    pub(super) weighted: bool,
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
            let weight = match weight {
                Some(weight) => weight,
                None if weighted => return Err(Fault::new(at, "give a weight to every value, or to none")),
                None => size(&low, &high) / &total,
            };
            runs.push((low, high, weight));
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

/// An operand of arithmetic or of a comparison. A condition gives 1 or 0.
pub(super) fn number(at: usize, term: Term<'_>) -> Result<Box<Term<'_>>, Fault> {
    let fault = || Fault::new(at, "expected a number here, found a condition");
    match &term {
        Expr::And(_, mask) | Expr::Or(_, mask) if !mask.is_condition() => Err(fault()
            .hint("`&` and `|` mean `and` and `or`; operators on bits are not supported, except as `op$and(a, b)`")),
        Expr::Truth(_) => Err(fault()),
        _ => Ok(Box::new(term)),
    }
}

/// Whether the term holds a call, a `++` or a statement, which become blocks of their own.
pub fn has_effects(term: &Term<'_>) -> bool {
    term.contains(&|part| match part {
        Expr::Var(Leaf::Call(_) | Leaf::Bump(_) | Leaf::After(..)) => true,
        Expr::Var(Leaf::Name(_)) => false,
        Expr::Var(leaf) => leaf.terms().into_iter().any(has_effects),
        _ => false,
    })
}

pub(super) fn negate(term: Box<Term<'_>>) -> Term<'_> {
    match *term {
        Expr::Number(value) => Expr::Number(-&value),
        _ => Expr::Neg(term),
    }
}

/// `a < b <= c` is `a < b and b <= c`.
pub(super) fn chain<'s>(at: usize, first: Term<'s>, links: Vec<(Compare, usize, Term<'s>)>) -> Result<Term<'s>, Fault> {
    if links.is_empty() {
        return Ok(first);
    }
    // `b = true` compares b with 1.
    let operand = |at: usize, term: Term<'s>| match term {
        Expr::Truth(value) => Ok(Box::new(Expr::Number(if value { Int::ONE } else { Int::ZERO }))),
        _ => number(at, term),
    };
    let count = links.len();
    let mut left = operand(at, first)?;
    let mut all = None;
    for (index, (op, at, right)) in links.into_iter().enumerate() {
        let right = operand(at, right)?;
        if index + 1 < count && has_effects(&right) {
            return Err(Fault::new(at, "a call or `++` cannot stand between two comparisons").hint("assign it first"));
        }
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
    let (compare, op) = if upward && by >= Int::ZERO { (Compare::Le, Arith::Add) } else { (Compare::Ge, Arith::Sub) };
    let next = Expr::Arith(op, Box::new(variable(name)), Box::new(Expr::Number(by.abs())));
    Stmt::While {
        before: vec![Stmt::Block(start, Action::Assign(name, from))],
        test: Test { mark: limit, condition: Expr::Compare(compare, Box::new(variable(name)), Box::new(to)) },
        body,
        step: vec![Stmt::Block(direction, Action::Assign(name, next))],
    }
}
