//! Statements that stand for simpler ones. The grammar's actions call these to build the tree.

use dashu_ratio::RBig;
use rustc_hash::FxHashSet;

use super::ast::{Action, Call, Choice, Leaf, Mark, Span, Stmt, Target, Term, Test};
use super::expr::{Arith, Expr};
use super::types::VariableKind;
use super::{Fault, OPERATION};
use crate::base::int::Int;
use crate::base::text::{elide, quoted};

/// The operands of `print`.
pub fn list(mut terms: Vec<Term<'_>>) -> Term<'_> {
    if terms.len() == 1 { terms.remove(0) } else { Expr::Opaque("".into(), terms.into()) }
}

/// `f(a)` as an operand.
pub fn call_term(call: Call<'_>) -> Result<Term<'_>, Fault> {
    let Some(operation) = call.name.strip_prefix(OPERATION) else { return Ok(Expr::Var(Leaf::Call(Box::new(call)))) };
    let Some(&(_, op)) = Arith::NAMED.iter().find(|(name, _)| *name == operation) else {
        return Ok(Expr::Opaque(operation.into(), call.arguments.into()));
    };
    match <[Term<'_>; 2]>::try_from(call.arguments) {
        Ok([left, right]) => Ok(Expr::Arith(op, Box::new(left), Box::new(right))),
        Err(_) => Err(Fault::new(call.span.start, format!("{} takes 2 arguments", quoted(call.name)))),
    }
}

/// `(e)(a)`. `name` is the text of the callee.
pub fn call_through<'s>(
    name: &'s str,
    callee: Term<'s>,
    arguments: Vec<Term<'s>>,
    span: Span,
) -> Result<Term<'s>, Fault> {
    if !matches!(callee, Expr::Var(_) | Expr::Index(..) | Expr::Deref(..) | Expr::Address(_) | Expr::Load(_)) {
        let fault = Fault::new(span.start, format!("{} is no function, so it cannot be called", quoted(name)));
        return Err(fault.hint("write `*` to multiply"));
    }
    Ok(Expr::Var(Leaf::Call(Box::new(Call { name, through: Some(callee), arguments, span }))))
}

/// `{f: 1, g: 2}`, with where each field starts.
pub fn record<'s>(fields: Vec<(usize, &'s str, Term<'s>)>) -> Result<Term<'s>, Fault> {
    let mut seen = FxHashSet::default();
    for &(at, name, _) in &fields {
        if name.contains('.') {
            return Err(Fault::new(at, "the name of a field cannot have a `.`").hint("write `{a: {b: 1}}`"));
        } else if !seen.insert(name) {
            return Err(Fault::new(at, format!("the field {} is given twice", quoted(name))));
        }
    }
    Ok(Expr::Var(Leaf::Record(fields.into_iter().map(|(_, name, value)| (name, value)).collect())))
}

/// `φ(B1: a, B2: b)`, with where each operand starts.
pub fn phi<'s>(name: &'s str, operands: Vec<(usize, Option<Target<'s>>, Term<'s>)>) -> Result<Action<'s>, Fault> {
    for (at, place, value) in &operands {
        if place.is_some() != operands[0].1.is_some() {
            return Err(Fault::new(*at, "give a place to every operand of this φ, or to none"));
        }
        let is_constant = matches!(value, Expr::Number(_) | Expr::Truth(_) | Expr::Null | Expr::Address(_));
        if !is_constant && !matches!(value, Expr::Var(Leaf::Name(_)) | Expr::Any) {
            return Err(Fault::new(*at, "an operand of a φ must be a name or a number").hint("assign it first"));
        }
    }
    Ok(Action::Phi(name, operands.into_iter().map(|(_, place, value)| (place, value)).collect()))
}

pub fn declare<'s>(name: &'s str, kind: VariableKind, initial: Vec<Stmt<'s>>) -> Stmt<'s> {
    Stmt::Declare { name, declared: kind.into(), initial }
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
    Ok(declare(name, VariableKind::Array(size), initial))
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
