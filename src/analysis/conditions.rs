//! `not`, `and` and `or` over the states of any analysis that can filter by a simple condition.

use crate::base::int::Int;
use crate::domain::{Lattice, Lift, Numeric};
use crate::flow::Expr;

/// The states for false and for true. Taking both at once keeps long conditions linear.
/// `assume` gives the states in which a condition without these three may have an outcome.
pub fn split<L: Lattice>(
    lattice: &Lift<L>,
    condition: &Expr,
    state: &L::Element,
    assume: &impl Fn(&Expr, bool, &L::Element) -> Option<L::Element>,
) -> [Option<L::Element>; 2] {
    let is_connective = |expr: &Expr| matches!(expr, Expr::Not(_) | Expr::And(..) | Expr::Or(..));
    let simple = |expr: &Expr| [false, true].map(|outcome| assume(expr, outcome, state));
    let then = |state: Option<L::Element>, right: &Expr| {
        state.map_or([None, None], |state| split(lattice, right, &state, assume))
    };
    let mut sides = None;
    for link in condition.chain(is_connective) {
        let first = |left: &Expr| sides.unwrap_or_else(|| simple(left));
        sides = Some(match link {
            Expr::Not(operand) => {
                let [no, yes] = first(operand);
                [yes, no]
            }
            Expr::And(left, right) => {
                let [early, rest] = first(left);
                let [no, yes] = then(rest, right);
                [lattice.join(&early, &no), yes]
            }
            Expr::Or(left, right) => {
                let [rest, early] = first(left);
                let [no, yes] = then(rest, right);
                [no, lattice.join(&early, &yes)]
            }
            _ => simple(link),
        });
    }
    sides.unwrap_or([None, None])
}

/// A condition as a number, given its [`split`]: 0 if it may be false, joined with 1 if it may be true.
pub fn value<N: Numeric, S>([no, yes]: [Option<S>; 2]) -> Option<N> {
    match (no, yes) {
        (None, None) => None,
        (Some(_), None) => Some(N::constant(Int::ZERO)),
        (None, Some(_)) => Some(N::constant(Int::ONE)),
        (Some(_), Some(_)) => Some(N::constant(Int::ZERO).join(&N::constant(Int::ONE))),
    }
}
