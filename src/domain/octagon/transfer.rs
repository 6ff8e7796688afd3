//! Tests and assignments on a closed matrix. They are exact for the forms that it bounds, and sound for any other.

use super::matrix::{Limit, Literal, Matrix, is_at_most, plus};
use crate::base::int::Int;
use crate::domain::interval::{Bound, Interval};
use crate::domain::linear::{Dimension, Form};

/// A longer form is bounded term by term, since the ways to pair its terms are too many.
const PAIRED_TERMS: usize = 5;

/// The terms, each with a positive coefficient.
pub fn signed(form: &Form) -> Vec<(Literal, Int)> {
    form.terms().iter().map(|(variable, factor)| (Literal::new(*variable, *factor < Int::ZERO), factor.abs())).collect()
}

fn form_of(literals: &[Literal], factor: &Int) -> Form {
    Form::new(literals.iter().map(|literal| literal.term())).times(factor)
}

pub fn upper(matrix: &Matrix, form: &Form) -> Limit {
    least_pairing(matrix, &signed(form))
}

/// `2x + y` is at most 2·max x + max y, and also max (x + y) + max x.
fn least_pairing(matrix: &Matrix, terms: &[(Literal, Int)]) -> Limit {
    let mut best = Some(Int::ZERO);
    for (literal, factor) in terms {
        best = plus(&best, &matrix.upper(*literal).as_ref().map(|upper| upper * factor));
    }
    if terms.len() > PAIRED_TERMS {
        return best;
    }
    for second in 0..terms.len() {
        for first in 0..second {
            let Some(sum) = matrix.stored(terms[first].0, terms[second].0) else { continue };
            let common = (&terms[first].1).min(&terms[second].1);
            let mut rest = terms.to_vec();
            for at in [first, second] {
                rest[at].1 = &rest[at].1 - common;
            }
            rest.retain(|(_, factor)| *factor != Int::ZERO);
            let paired = plus(&Some(sum * common), &least_pairing(matrix, &rest));
            if is_at_most(&paired, &best) {
                best = paired;
            }
        }
    }
    best
}

/// Adds `form ≤ bound`. `None` if no point is left.
pub fn assume(matrix: &mut Matrix, form: &Form, bound: &Int) -> Option<()> {
    let before = matrix.clone();
    let negated = form.negated();
    let terms = signed(form);
    if !is_at_most(&Some(-bound), &upper(&before, &negated)) {
        return None;
    }
    // A part of the form is at most the bound, less the least that the rest can be.
    let limit = |literals: &[Literal], factor: &Int| {
        Some((bound + &upper(&before, &negated.plus(&form_of(literals, factor)))?).floor_over(factor))
    };
    for (at, (p, factor)) in terms.iter().enumerate() {
        if let Some(limit) = limit(&[*p], factor) {
            matrix.add_bound(*p, &limit)?;
        }
        if terms.len() > PAIRED_TERMS {
            continue;
        }
        for (q, other) in &terms[..at] {
            if before.can_relate(*p, *q)
                && let Some(limit) = limit(&[*p, *q], factor.min(other))
            {
                matrix.add_sum(*p, *q, &limit)?;
            }
        }
    }
    Some(())
}

/// `variable := form + offset`. `None` if no point is left.
pub fn assign(before: &Matrix, variable: Dimension, form: &Form, offset: &Interval) -> Option<Matrix> {
    let finite = |bound: &Bound| if let Bound::At(number) = bound { Some(number.clone()) } else { None };
    let shifts = [finite(&offset.high), finite(&offset.low).map(|low| -&low)];
    let mut matrix = before.clone();
    let terms = signed(form);
    if let [(own, Int::Small(1))] = terms[..]
        && own.variable() == variable
        && (matrix.has_sums || !own.is_negative())
    {
        matrix.translate(variable, [own, own.opposite()], shifts);
        return Some(matrix);
    }
    // The form's own variables come first, as their entries imply most of the others.
    let mut partners: Vec<Literal> = terms.iter().flat_map(|(literal, _)| Literal::both(literal.variable())).collect();
    let mut related: Vec<Literal> = partners.iter().flat_map(|&p| &before.row(p).sums).map(|(q, _)| *q).collect();
    related.sort_unstable();
    related.dedup();
    partners.extend(related);

    matrix.forget(variable);
    for ((p, form), shift) in Literal::both(variable).into_iter().zip([form.clone(), form.negated()]).zip(shifts) {
        if shift.is_none() {
            continue;
        }
        if let Some(limit) = plus(&upper(before, &form), &shift) {
            matrix.add_bound(p, &limit)?;
        }
        for &q in partners.iter().filter(|&&q| before.can_relate(p, q)) {
            if let Some(limit) = plus(&upper(before, &form.plus(&Form::new([q.term()]))), &shift) {
                matrix.add_sum(p, q, &limit)?;
            }
        }
    }
    Some(matrix)
}
