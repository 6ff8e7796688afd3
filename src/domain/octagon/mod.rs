//! Miné's zones (`x - y ≤ c`) and octagons (`±x ± y ≤ c`), over the integers.
//!
//! Every value is kept closed, so equal sets are equal values and the join is the best possible. A widened value also
//! keeps its matrix as it was before closing: closure would bring back dropped entries, and the chain would not end.

mod matrix;
mod reduction;
#[cfg(test)]
mod tests;
mod transfer;

use std::hash::{Hash, Hasher};

use super::interval::{Bound, Interval};
use super::linear::{Constraint, Dimension, Form, Relational};
use super::relation::{Differences, Head};
use crate::base::int::Int;
use matrix::{Limit, Literal, Matrix, Row, is_at_most, is_below, plus};

/// The most relations in one value. Each label has a matrix of its own, so n variables that move in step take
/// memory in proportion to n³.
pub const MAX_RELATIONS: usize = 40_000;

#[derive(Clone, Debug)]
pub struct Octagon {
    closed: Matrix,
    widened: Option<Matrix>,
}

impl PartialEq for Octagon {
    fn eq(&self, other: &Self) -> bool {
        self.closed == other.closed
    }
}

impl Eq for Octagon {}

impl Hash for Octagon {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.closed.hash(state);
    }
}

impl From<Matrix> for Octagon {
    fn from(closed: Matrix) -> Self {
        Self { closed, widened: None }
    }
}

impl Octagon {
    /// All points. Without `has_sums` it is a zone, and so is all that is made from it.
    pub fn top(variables: usize, has_sums: bool) -> Self {
        Matrix::top(variables, has_sums).into()
    }

    /// How many bounds of sums and differences it has that the bounds of single variables do not imply.
    pub fn relations(&self) -> usize {
        self.closed.stored_sums()
    }

    /// Whether the form is one of those that the matrix bounds.
    pub fn can_express(&self, form: &Form) -> bool {
        match transfer::signed(form).as_slice() {
            [] | [_] => true,
            [(p, a), (q, b)] => a == b && self.closed.can_relate(*p, *q),
            _ => false,
        }
    }

    /// The closed matrix over these variables, written out in full.
    pub fn differences(&self, variables: &[(Dimension, &str)]) -> Differences {
        let matrix = &self.closed;
        let mut heads: Vec<(Option<Literal>, Head)> = Vec::new();
        if !matrix.has_sums {
            heads.push((None, Head::Zero));
        }
        for &(variable, name) in variables {
            let [positive, negative] = Literal::both(variable).map(Some);
            if matrix.has_sums {
                heads.extend([(positive, Head::Plus(name.to_string())), (negative, Head::Minus(name.to_string()))]);
            } else {
                heads.push((positive, Head::Variable(name.to_string())));
            }
        }
        let entry = |row: Option<Literal>, column: Option<Literal>| match (row.map(Literal::opposite), column) {
            (Some(p), Some(q)) => matrix.sum(p, q),
            (Some(only), None) | (None, Some(only)) => matrix.upper(only).clone(),
            (None, None) => Some(Int::ZERO),
        };
        let entries = heads.iter().map(|(row, _)| heads.iter().map(|(column, _)| entry(*row, *column)).collect());
        Differences { entries: entries.collect(), heads: heads.into_iter().map(|(_, head)| head).collect() }
    }
}

/// The matrix whose entry of p and q is `entry(p, q)`, and whose bound of p is `entry(p, p)`. It agrees with `a` in
/// the rows that `a` and `b` share. A pair is asked for if either stores it, or if `extra` lists it.
fn combine<'a>(
    [a, b]: [&Matrix; 2],
    extra: impl Fn(Literal) -> &'a [Literal],
    entry: impl Fn(Literal, Literal, Limit, Limit) -> Limit,
) -> Matrix {
    let upper = |p: Literal| entry(p, p, a.upper(p).clone(), b.upper(p).clone());
    let mut result = a.clone();
    for p in a.differing(b) {
        let mut others: Vec<Literal> = a.row(p).sums.iter().chain(&b.row(p).sums).map(|(q, _)| *q).collect();
        others.extend(extra(p).iter().filter(|&&q| a.can_relate(p, q)));
        others.sort_unstable();
        others.dedup();
        let mut row = Row { upper: upper(p), sums: Vec::new() };
        for q in others {
            if let Some(bound) = entry(p, q, a.sum(p, q), b.sum(p, q))
                && is_below(&bound, &plus(&row.upper, &upper(q)))
            {
                row.sums.push((q, bound));
            }
        }
        result.set_row(p, row);
    }
    result
}

/// The first threshold that covers `bound`. A negative literal's upper bound is its variable's lower one.
fn threshold(thresholds: &[Int], bound: &Int, is_negative: bool) -> Limit {
    if is_negative {
        thresholds.iter().rev().map(|threshold| -threshold).find(|threshold| threshold >= bound)
    } else {
        thresholds.iter().find(|threshold| *threshold >= bound).cloned()
    }
}

impl Relational for Octagon {
    fn weight(&self) -> usize {
        4 + self.closed.variables / 4 + self.relations() / 2
    }

    fn leq(&self, other: &Self) -> bool {
        let (a, b) = (&self.closed, &other.closed);
        a.differing(b).all(|p| {
            is_at_most(a.upper(p), b.upper(p))
                && b.row(p).sums.iter().all(|(q, bound)| a.sum(p, *q).is_some_and(|own| own <= *bound))
        })
    }

    fn join(&self, other: &Self) -> Self {
        let (a, b) = (&self.closed, &other.closed);
        // A relation also appears where one side has the higher p and the other the higher q.
        let mut rising = Vec::new();
        let mut falling = Vec::new();
        for p in a.differing(b) {
            match (a.upper(p), b.upper(p)) {
                (Some(left), Some(right)) if left < right => rising.push(p),
                (Some(left), Some(right)) if left > right => falling.push(p),
                _ => {}
            }
        }
        let extra = |p: Literal| match (rising.binary_search(&p), falling.binary_search(&p)) {
            (Ok(_), _) => falling.as_slice(),
            (_, Ok(_)) => rising.as_slice(),
            _ => &[],
        };
        combine([a, b], extra, |_, _, left, right| Some(left?.max(right?))).into()
    }

    fn widen(&self, new: &Self, thresholds: &[Int]) -> Self {
        let old = self.widened.as_ref().unwrap_or(&self.closed);
        let entry = |p: Literal, q: Literal, old: Limit, new: Limit| {
            if is_at_most(&new, &old) { old } else { threshold(thresholds, &new?, p.min(q).is_negative()) }
        };
        let widened = combine([old, &new.closed], |_| &[], entry);
        // It holds every point of `new`, so it is not empty.
        let closed = widened.closure().unwrap_or_else(|| new.closed.clone());
        Self { closed, widened: Some(widened) }
    }

    /// Takes from `new` the entries that are infinite here.
    fn narrow(&self, new: &Self) -> Self {
        let mut narrowed = self.closed.clone();
        match narrowed.add_all(&new.closed, |p, q| self.closed.sum(p, q).is_none()) {
            Some(()) => narrowed.into(),
            None => new.clone(),
        }
    }

    fn assume(&self, constraints: &[Constraint]) -> Option<Self> {
        let mut matrix = self.closed.clone();
        for Constraint { form, is_equality, bound } in constraints {
            transfer::assume(&mut matrix, form, bound)?;
            if *is_equality {
                transfer::assume(&mut matrix, &form.negated(), &-bound)?;
            }
        }
        Some(matrix.into())
    }

    fn assign(&self, variable: Dimension, form: &Form, offset: &Interval) -> Option<Self> {
        transfer::assign(&self.closed, variable, form, offset).map(Self::from)
    }

    fn range(&self, form: &Form) -> Option<Interval> {
        let low = transfer::upper(&self.closed, &form.negated()).map_or(Bound::Below, |limit| Bound::At(-&limit));
        Interval::new(low, transfer::upper(&self.closed, form).map_or(Bound::Above, Bound::At))
    }

    fn constraints(&self) -> Vec<Constraint> {
        reduction::constraints(&self.closed)
    }
}
