//! Finds the equations that can never match.
//!
//! The first equation that matches counts, so after `f(_) = …` no other equation of f is ever used. And the solver
//! hands `filter` and `transfer` only some of the values that their patterns can describe.

use super::code::{Construct, Function, Pattern, Role, Rule};
use super::tree::{Mistake, Operator, Tag};
use crate::syntax::expr::Predicate;

/// A file with more is not helped by hearing of them all.
const MOST: usize = 10;

/// Whether `wide` matches all that `narrow` does.
fn covers(wide: &Pattern, narrow: &Pattern) -> bool {
    match (wide, narrow) {
        (Pattern::Any | Pattern::Bind(_), _) => true,
        (Pattern::Number(a), Pattern::Number(b)) => a == b,
        (Pattern::Truth(a), Pattern::Truth(b)) | (Pattern::Infinity(a), Pattern::Infinity(b)) => a == b,
        (Pattern::Element(a), Pattern::Element(b)) | (Pattern::NullOr(a), Pattern::NullOr(b)) => a == b,
        (Pattern::Top(_), Pattern::Top(_))
        | (Pattern::Bottom(_), Pattern::Bottom(_))
        | (Pattern::Unknown, Pattern::Unknown) => true,
        (Pattern::Tuple(a), Pattern::Tuple(b)) => covers_all(a, b),
        (Pattern::Interval(a), Pattern::Interval(b)) => covers_all(&a[..], &b[..]),
        (Pattern::Form(Construct::Tagged(Tag::Number), a), Pattern::Number(_)) => covers(&a[0], narrow),
        (Pattern::Number(_), Pattern::Form(Construct::Tagged(Tag::Number), b)) => covers(wide, &b[0]),
        // `read x` is `x := ?`.
        (Pattern::Form(Construct::Assign, a), Pattern::Form(Construct::Tagged(Tag::Read), b)) => {
            covers(&a[0], &b[0]) && covers(&a[1], &Pattern::Unknown)
        }
        (Pattern::Form(own, a), Pattern::Form(other, b)) => own == other && covers_all(a, b),
        _ => false,
    }
}

fn covers_all(wide: &[Pattern], narrow: &[Pattern]) -> bool {
    wide.iter().zip(narrow).all(|(wide, narrow)| covers(wide, narrow))
}

/// Whether the pattern fits one of the conditions that a test is taken apart into.
fn fits_filter(condition: &Pattern) -> bool {
    match condition {
        Pattern::Any | Pattern::Bind(_) => true,
        Pattern::Form(Construct::Binary(Operator::Compare(_)) | Construct::Is(_), _) => true,
        Pattern::Form(Construct::Not, operand) => {
            covers(&operand[0], &Pattern::Any)
                || matches!(operand[0], Pattern::Form(Construct::Is(Predicate::Prime), _))
        }
        _ => false,
    }
}

/// Why the solver never has arguments that fit this equation of the function with this number.
fn never_asked(function: usize, rule: &Rule, is_strict: bool) -> Option<&'static str> {
    let is_filter = function == Role::Filter as usize;
    if is_filter && !fits_filter(&rule.patterns[0]) {
        return Some("`filter` sees only single comparisons, such as `x != 0` for a bare `x`");
    }
    let takes_value = is_filter || function == Role::Transfer as usize;
    (takes_value && is_strict && matches!(rule.patterns[1], Pattern::Bottom(_))).then_some("⊥ stays ⊥ without asking")
}

/// `is_called` says whether the file itself calls a function, and `is_strict` whether its ⊥ means "not reached".
pub fn unused(text: &str, functions: &[Function], is_called: impl Fn(usize) -> bool, is_strict: bool) -> Vec<Mistake> {
    let mut found = Vec::new();
    for (id, function) in functions.iter().enumerate() {
        let is_called = is_called(id);
        for (position, rule) in function.equations.iter().enumerate() {
            let hides = |earlier: &&Rule| earlier.guard.is_none() && covers_all(&earlier.patterns, &rule.patterns);
            let reason = match function.equations[..position].iter().find(hides) {
                Some(earlier) => {
                    let line = text[..earlier.head.start].matches('\n').count() + 1;
                    Some(format!("the one on line {line} comes first, and matches all that it does"))
                }
                None if is_called => None,
                None => never_asked(id, rule, is_strict).map(str::to_string),
            };
            found.extend(
                reason.map(|reason| Mistake::new(rule.head, format!("this equation can never match: {reason}"))),
            );
            if found.len() == MOST {
                return found;
            }
        }
    }
    found
}
