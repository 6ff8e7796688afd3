//! Statements that stand for simpler ones. The grammar's actions call these to build the tree.

use dashu_ratio::RBig;

use super::ast::{Action, Bump, Call, Choice, Leaf, Mark, Span, Stmt, Term, Test, has_effects, variable};
use super::expr::{Arith, Expr, Occurrence};
use super::types::VariableKind;
use super::{Fault, OPERATION};
use crate::base::int::Int;
use crate::base::text::elide;

/// What stands to the left of `:=`.
pub enum Cell<'s> {
    Variable(&'s str),
    Memory(Term<'s>),
    Element(&'s str, Term<'s>),
    Pointee(Term<'s>),
}

impl<'s> Cell<'s> {
    pub fn assign(self, value: Term<'s>) -> Action<'s> {
        match self {
            Self::Variable(name) => Action::Assign(name, value),
            Self::Memory(address) => Action::Store(address, value),
            Self::Element(array, index) => Action::StoreIndex(array, index, value),
            Self::Pointee(pointer) => Action::StoreThrough(pointer, value),
        }
    }

    pub fn read(self) -> Action<'s> {
        if let Self::Variable(name) = self { Action::Read(name) } else { self.assign(Expr::Any) }
    }

    /// `A[i] += a` is `A[i] := A[i] + a`, which is right only if both `i`s have one value.
    pub fn update(self, at: usize, op: Arith, by: Term<'s>) -> Result<Action<'s>, Fault> {
        let old = match &self {
            Self::Variable(name) => variable(name),
            Self::Memory(address) => Expr::Load(Box::new(address.clone())),
            Self::Element(array, index) => Expr::Index(Leaf::Name(array), Box::new(index.clone())),
            Self::Pointee(pointer) => Expr::Deref(Box::new(pointer.clone()), Occurrence::default()),
        };
        if has_effects(&old) || old.is_random() {
            let message = "the place that is updated cannot hold a call, `++` or an unknown value";
            return Err(Fault::new(at, message).hint("assign that to a variable first"));
        }
        Ok(self.assign(Expr::Arith(op, Box::new(old), Box::new(by))))
    }
}

/// `i++` or `--A[i]` as an operand.
pub fn bump(place: Term<'_>, op: Arith, is_prefix: bool, span: Span) -> Term<'_> {
    Expr::Var(Leaf::Bump(Box::new(Bump { place, op, by: Int::ONE, is_prefix, bound: None, span })))
}

/// The operands of `print`.
pub fn list(mut terms: Vec<Term<'_>>) -> Term<'_> {
    if terms.len() == 1 { terms.remove(0) } else { Expr::Opaque("".into(), terms.into()) }
}

/// `f(a)` as an operand.
pub fn call_term(call: Call<'_>) -> Term<'_> {
    match call.name.strip_prefix(OPERATION) {
        Some(operation) => Expr::Opaque(operation.into(), call.arguments.into()),
        None => Expr::Var(Leaf::Call(Box::new(call))),
    }
}

/// `f(a)` as a statement.
pub fn call_statement(call: Call<'_>) -> Action<'_> {
    if call.name.starts_with(OPERATION) { Action::Use(call_term(call)) } else { Action::Invoke(Vec::new(), call) }
}

/// `fail` and `error e` are assertions that never hold.
pub fn failure(reason: Option<Term<'_>>) -> Action<'_> {
    Action::Assert(match reason {
        Some(reason) => {
            Expr::And(Box::new(Expr::Opaque("error".into(), [reason].into())), Box::new(Expr::Truth(false)))
        }
        None => Expr::Truth(false),
    })
}

/// `int A[size] = {elements}`, where the size or the elements may be missing.
pub fn array<'s>(
    name: &'s str,
    size: Option<(Mark, Term<'s>)>,
    elements: Vec<(Mark, Term<'s>)>,
) -> Result<Stmt<'s>, Fault> {
    let count = Int::from(elements.len() as i64);
    let mut initial = Vec::new();
    let size = match size {
        Some((mark, Expr::Number(size))) if size < Int::ZERO => {
            return Err(Fault::new(mark.span.start, "an array's size cannot be negative"));
        }
        Some((mark, Expr::Number(size))) if size < count => {
            return Err(Fault::new(mark.span.start, format!("this array is too small for its {count} values")));
        }
        Some((_, Expr::Number(size))) => Some(size),
        Some((mark, size)) => {
            initial.push(Stmt::Block(mark, Action::Use(Expr::Opaque("size".into(), [size].into()))));
            None
        }
        None if elements.is_empty() => None,
        None => Some(count),
    };
    for (index, (mark, value)) in (0_i64..).zip(elements) {
        initial.push(Stmt::Block(mark, Action::StoreIndex(name, Expr::Number(Int::from(index)), value)));
    }
    Ok(Stmt::Declare { name, declared: VariableKind::Array(size).into(), initial })
}

/// `var x : {0, 1, 2}`. A range cannot leave values out, so a set that does is also a choice of x's first value.
pub fn ranged(mark: Mark, name: &str, values: Choice) -> Stmt<'_> {
    let mut runs: Vec<(&Int, &Int)> = values.runs.iter().map(|(low, high, _)| (low, high)).collect();
    runs.sort();
    let is_range = !values.weighted && runs.windows(2).all(|pair| &(pair[0].1 + &Int::ONE) == pair[1].0);
    let range = Stmt::Range { name, low: runs[0].0.clone(), high: runs[runs.len() - 1].1.clone() };
    if is_range { range } else { Stmt::Scope(vec![range, Stmt::Block(mark, Action::Choose(name, values))]) }
}

/// `choose p: S or q: S ro`. Each arm but the last is a test, with its chance given that no earlier arm was taken.
pub fn weighted<'s>(at: usize, arms: Vec<(Mark, RBig, Vec<Stmt<'s>>)>) -> Result<Stmt<'s>, Fault> {
    let sum = arms.iter().fold(RBig::ZERO, |sum, (_, weight, _)| sum + weight);
    let are_odds = sum != RBig::ZERO && arms.iter().all(|(_, weight, _)| weight.is_int());
    if sum != RBig::ONE && !are_odds {
        let fault = Fault::new(at, format!("the weights sum to {}, not to 1", elide(&sum.to_string(), 40)));
        return Err(fault.hint("give probabilities, or whole numbers for the odds"));
    }
    let mut later = None;
    let mut left = RBig::ZERO;
    for (mark, weight, then) in arms.into_iter().rev() {
        left += &weight;
        let chance = if left == RBig::ZERO { RBig::ZERO } else { weight / &left };
        later = Some(match later {
            Some(otherwise) => vec![Stmt::If { test: Test { mark, condition: Expr::Coin(chance) }, then, otherwise }],
            None => then,
        });
    }
    Ok(Stmt::Scope(later.unwrap_or_default()))
}
