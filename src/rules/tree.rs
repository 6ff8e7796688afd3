//! The syntax tree of an analysis. Patterns and values are written alike, so both are [`Term`]s until they are checked.

use crate::base::error::Error;
use crate::base::int::Int;
use crate::syntax::ast::Span;
use crate::syntax::expr::{Arith, Compare};

/// Terms and lattices may be nested this deep.
pub const MAX_DEPTH: usize = 100;

/// What is wrong with a file, and where.
#[derive(Clone, Debug)]
pub struct Mistake {
    span: Span,
    message: String,
    hint: Option<String>,
}

pub type Checked<T> = Result<T, Mistake>;

impl Mistake {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), hint: None }
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub fn followed_by(self, more: &str) -> Self {
        Self { message: self.message + more, ..self }
    }

    pub fn locate(self, name: &str, text: &str) -> Error {
        let error = Error::new(self.message).over(text, self.span.start..self.span.end).in_file(name);
        match self.hint {
            Some(hint) => error.hint(hint),
            None => error,
        }
    }
}

#[derive(Debug)]
pub enum Item {
    Title(Span),
    /// The analysis, and what follows `as`.
    Use(Span, Option<Span>),
    Direction(Span),
    Lattice(Span, Written),
    Start(Term),
    Equation(Equation),
}

#[derive(Debug)]
pub struct Equation {
    pub span: Span,
    pub name: Span,
    /// The name with its patterns.
    pub head: Span,
    pub patterns: Vec<Term>,
    pub guard: Option<Term>,
    pub body: Term,
    /// What follows `where`.
    pub bindings: Vec<(Term, Term)>,
}

/// What a set or a flat lattice is made of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sort {
    Var,
    Label,
    Expr,
    Int,
    Tuple(Vec<Self>),
}

/// A lattice as it is written.
#[derive(Debug)]
pub enum Written {
    Set {
        must: bool,
        of: Sort,
    },
    Flat(Sort),
    /// Chains such as `a < b < top`.
    Order(Span, Vec<Vec<Span>>),
    Interval,
    Map(Box<Self>),
    Lift(Box<Self>),
    Tuple(Vec<Self>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// On sets, `+` is the union and `-` the difference.
    Arith(Arith),
    Compare(Compare),
    Union,
    Difference,
    Intersection,
    Join,
    Meet,
    Below,
    In,
    NotIn,
    And,
    Or,
}

/// What starts a pattern such as `number n`, `&y` or `print a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    Number,
    Var,
    Address,
    Read,
    Print,
    Test,
    Assume,
    Assert,
    Return,
}

#[derive(Debug)]
pub struct Term {
    pub span: Span,
    pub form: Form,
    depth: usize,
}

#[derive(Debug)]
pub enum Form {
    /// A name, or an element of an order in quotes.
    Name,
    Number(Int),
    Truth(bool),
    Top,
    Bottom,
    Infinity,
    Wildcard,
    /// `?`
    Unknown,
    Label,
    Skip,
    /// `lv.exit`
    Result(Span, Span),
    Call(Span, Vec<Term>),
    Index(Box<Term>, Box<Term>),
    /// `S[x -> v, y -> w]`, as keys and values in turn.
    Update(Box<Term>, Vec<Term>),
    Tuple(Vec<Term>),
    Set(Vec<Term>),
    Comprehension(Box<Term>, Vec<Term>),
    Interval(Box<Term>, Box<Term>),
    If(Box<Term>, Box<Term>, Box<Term>),
    Not(Box<Term>),
    Negative(Box<Term>),
    Star(Box<Term>),
    /// With the operator's own place.
    Binary(Operator, Span, Box<Term>, Box<Term>),
    Tagged(Tag, Box<Term>),
    Assign(Box<Term>, Box<Term>),
}

impl Form {
    pub fn parts(&self) -> Vec<&Term> {
        match self {
            Self::Name | Self::Number(_) | Self::Truth(_) | Self::Top | Self::Bottom | Self::Infinity => Vec::new(),
            Self::Wildcard | Self::Unknown | Self::Label | Self::Skip | Self::Result(..) => Vec::new(),
            Self::Call(_, all) | Self::Tuple(all) | Self::Set(all) => all.iter().collect(),
            Self::Update(first, rest) | Self::Comprehension(first, rest) => {
                [&**first].into_iter().chain(rest).collect()
            }
            Self::Not(a) | Self::Negative(a) | Self::Star(a) | Self::Tagged(_, a) => vec![a],
            Self::Index(a, b) | Self::Interval(a, b) | Self::Binary(_, _, a, b) | Self::Assign(a, b) => vec![a, b],
            Self::If(a, b, c) => vec![a, b, c],
        }
    }
}

impl Term {
    pub fn new<T>(start: usize, end: usize, form: Form) -> Result<Self, lalrpop_util::ParseError<usize, T, Mistake>> {
        let span = Span { start, end };
        let depth = 1 + form.parts().iter().map(|part| part.depth).max().unwrap_or(0);
        if depth > MAX_DEPTH {
            return Err(Mistake::new(span, format!("this term is nested deeper than the limit of {MAX_DEPTH}")).into());
        }
        Ok(Self { span, form, depth })
    }
}
