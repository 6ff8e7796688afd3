//! Few constraints that describe a closed matrix: of `x ≤ y`, `y ≤ z` and `x ≤ z`, people want the first two.

use super::matrix::{Literal, Matrix};
use crate::base::int::Int;
use crate::domain::linear::{Constraint, Form};

pub fn constraints(matrix: &Matrix) -> Vec<Constraint> {
    let pair = |p: Literal, q: Literal| Form::new([p.term(), q.term()]);
    let mut constraints = Vec::new();
    // A variable that equals an earlier one, up to a sign and a constant, needs only that equation.
    let mut is_leader = vec![true; matrix.variables];
    for p in matrix.literals() {
        if let Some(upper) = matrix.upper(p) {
            constraints.push(Constraint::at_most(Form::new([p.term()]), upper.clone()));
        }
        let is_equation = |(q, bound): &&(Literal, Int)| {
            *q < p && !q.is_negative() && matrix.stored(p.opposite(), q.opposite()) == Some(&-bound)
        };
        let Some((q, bound)) = matrix.row(p).sums.iter().find(is_equation) else { continue };
        if is_leader[q.variable()] {
            is_leader[p.variable()] = false;
            constraints.push(Constraint { form: pair(p, *q), is_equality: true, bound: bound.clone() });
        }
    }
    for p in matrix.literals().filter(|p| is_leader[p.variable()]) {
        let sums = || matrix.row(p).sums.iter().filter(|(q, _)| is_leader[q.variable()]);
        for (q, bound) in sums().filter(|(q, _)| p < *q) {
            let follows = |(between, first): &(Literal, Int)| {
                matrix.stored(between.opposite(), *q).is_some_and(|second| first + second <= *bound)
            };
            if !sums().any(follows) {
                constraints.push(Constraint::at_most(pair(p, *q), bound.clone()));
            }
        }
    }
    constraints
}
