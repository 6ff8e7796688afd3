//! Shows that every function ends.
//!
//! A function's *measure* is its first argument that is an expression of the program. On every cycle of calls the
//! measure must be handed on, and at least once only a proper part of it. An expression has finitely many parts.

use super::code::{Function, FunctionId};
use super::tree::{Checked, Mistake};
use crate::base::lists::Lists;
use crate::base::text::quoted;
use crate::flow::components::Components;
use crate::syntax::ast::Span;

/// Which of the caller's arguments a name is, or is a part of.
#[derive(Clone, Copy)]
pub struct Descent {
    pub parameter: usize,
    pub is_proper: bool,
}

/// A call in an equation of `caller`.
pub struct Call {
    pub span: Span,
    pub caller: FunctionId,
    pub callee: FunctionId,
    pub arguments: Vec<Option<Descent>>,
}

/// The calls that lie on a cycle of such calls.
fn on_cycles(calls: Vec<&Call>, functions: usize) -> Vec<&Call> {
    let successors = Lists::new(functions, calls.iter().map(|call| (call.caller, call.callee)));
    let components = Components::new(&successors).within(0..functions);
    let mut component_of = vec![0; functions];
    for component in 0..components.keys() {
        for function in components.of(component) {
            component_of[function] = component;
        }
    }
    calls.into_iter().filter(|call| component_of[call.caller] == component_of[call.callee]).collect()
}

pub fn check(calls: &[Call], measures: &[Option<usize>], functions: &[Function]) -> Checked<()> {
    let descent = |call: &Call| {
        call.arguments[measures[call.callee]?].filter(|descent| Some(descent.parameter) == measures[call.caller])
    };
    let recursive = on_cycles(calls.iter().collect(), functions.len());
    let loses_measure = recursive.iter().copied().find(|call| descent(call).is_none());
    // A cycle of calls that all hand on the whole measure never makes it smaller.
    let level = recursive.iter().copied().filter(|call| descent(call).is_some_and(|descent| !descent.is_proper));
    let endless = loses_measure.or(on_cycles(level.collect(), functions.len()).first().copied());
    let Some(call) = endless else { return Ok(()) };
    let message = format!(
        "this call of {} might never end: recursion may only go into a part of an expression",
        quoted(&functions[call.callee].name)
    );
    Err(Mistake::new(call.span, message)
        .hint("as in `value(a + b, S) = … value(a, S) …`, where it is the first expression among the arguments"))
}
