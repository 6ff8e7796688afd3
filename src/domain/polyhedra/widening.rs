//! Widening and narrowing, and why their chains end.

use super::fraction::Fraction;
use super::group::Summit;
use super::limit::TooLarge;
use super::rows::{Row, is_zero, negated};
use super::{Polyhedron, halves, variables_of};
use crate::base::int::Int;
use crate::domain::linear::{Constraint, Form, Relational};

/// Halbwachs's widening, together with what the widening of intervals keeps of each variable's bounds.
///
/// That alone might never end: beside `|x - y| ≤ 1`, a stable bound on `x` implies one on `y`, which is stable when
/// `x` moves, and so on. So a result is accepted only if its [`Rank`] is lower than that of `old`. The second try
/// leaves out the stable bounds, and the last resort is the widened box, whose rank is always lower.
pub fn widen(old: &Polyhedron, new: &Polyhedron, thresholds: &[Int]) -> Polyhedron {
    if new.leq(old) {
        return old.clone();
    }
    let notice = &old.notice;
    let new = if old.leq(new) { new.clone() } else { old.join(new) };
    let (shared, old, new) = old.factored(&new);
    let mut standard = new.described();
    standard.retain(|constraint| constraint.is_equality || can_stand_in(constraint, &old));
    let mut stable = Vec::new();
    let mut jumped = Vec::new();
    for axis in new.axes() {
        let Some(maximum) = new.maximum(&axis) else { continue };
        if old.maximum(&axis).as_ref() == Some(&maximum) {
            stable.push(maximum.bounding(&axis));
        }
        let next = stops(&axis, thresholds).filter(|stop| *stop >= maximum).min();
        jumped.extend(next.map(|stop| stop.bounding(&axis)));
    }
    let bounds = [stable, jumped.clone()].concat();
    let before = Rank::of(&old, thresholds);
    for extra in [&bounds, &jumped] {
        let wanted = [standard.as_slice(), extra].concat();
        let widened = match Polyhedron::top().meet(&wanted) {
            Ok(Some(exact)) => exact,
            Ok(None) | Err(TooLarge) => {
                notice.raise();
                Polyhedron::from_simplest(wanted, notice)
            }
        };
        if Rank::of(&widened, thresholds) < before {
            return shared.beside(&widened);
        }
    }
    shared.beside(&Polyhedron::from_simplest(bounds, notice))
}

/// Whether an inequality that `old` satisfies could replace one of its own without changing it. That is so if its
/// boundary holds all of `old`, or a whole face. This keeps `i ≥ 0` when `old` is the point `i = 0, s = 0`.
fn can_stand_in(constraint: &Constraint, old: &Polyhedron) -> bool {
    if old.maximum(&constraint.form) != Some(Fraction::whole(constraint.bound.clone())) {
        return false;
    }
    let mut faces = 0;
    for group in old.groups_of(variables_of(&constraint.form)) {
        match group.summit(&constraint.form) {
            Some(Summit::Whole) => {}
            Some(Summit::Face(_)) => faces += 1,
            Some(Summit::Smaller) | None => return false,
        }
    }
    faces <= 1
}

/// The thresholds as upper bounds of `x` or of `-x`.
fn stops(axis: &Form, thresholds: &[Int]) -> impl Iterator<Item = Fraction> {
    thresholds.iter().map(|threshold| Fraction::whole(threshold * &axis.terms()[0].1))
}

/// Counts that are compared in this order. They are natural numbers, so a rank cannot fall for ever.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    equalities: usize,
    /// Faces that are not the bound of a variable.
    slanted_faces: usize,
    /// How often the finite bounds can still reach a threshold, leave one, or become infinite.
    moves: usize,
    /// Faces that are the bound of a variable, but not at a threshold.
    upright_faces: usize,
}

impl Rank {
    fn of(polyhedron: &Polyhedron, thresholds: &[Int]) -> Self {
        let mut rank = Self::default();
        for group in polyhedron.groups() {
            // For each face that is a bound, whether it lies at a threshold.
            let mut faces = vec![None; group.constraints.one_way.len()];
            for axis in Polyhedron::of([group.clone()]).axes() {
                let Some(maximum) = group.maximum(&axis) else { continue };
                let ahead = stops(&axis, thresholds).filter(|stop| *stop > maximum).count();
                let is_stopped = stops(&axis, thresholds).any(|stop| stop == maximum);
                rank.moves += 1 + 2 * ahead + usize::from(is_stopped);
                if let Some(Summit::Face(face)) = group.summit(&axis) {
                    faces[face] = faces[face].max(Some(is_stopped));
                }
            }
            rank.equalities += group.constraints.two_way.len();
            rank.slanted_faces += faces.iter().filter(|face| face.is_none()).count();
            rank.upright_faces += faces.iter().filter(|&&face| face == Some(false)).count();
        }
        rank
    }
}

/// Narrowing treats coefficients up to this size as those that a program's tests have.
const PLAIN_COEFFICIENT: Int = Int::Small(4);

/// As with intervals, this takes from `new` the constraints on forms that `old` leaves unbounded.
///
/// There are endlessly many forms (`y ≥ x`, `y ≥ 2x`, …), so one is taken only if its coefficients are plain, or if
/// `old` bounds no form with the same signs. Either can happen only finitely often. If `old` bounds them all, the
/// plain constraints are still taken when they add to its [`detail`], which the limit keeps finite.
pub fn narrow(old: &Polyhedron, new: &Polyhedron) -> Polyhedron {
    let (_, changed) = new.shared_with(old);
    let offered: Vec<Constraint> = [changed.described(), changed.bounds()].concat().iter().flat_map(halves).collect();
    let is_plain = |each: &&Constraint| each.form.terms().iter().all(|(_, factor)| factor.abs() <= PLAIN_COEFFICIENT);
    let is_won = |each: &&Constraint| {
        old.maximum(&each.form).is_none() && (is_plain(each) || escapes_every_form_like(&each.form, old))
    };
    let meet =
        |base: &Polyhedron, more: Vec<Constraint>| base.meet_some(&more, &old.notice).unwrap_or_else(|| base.clone());
    let bounded = meet(old, offered.iter().filter(is_won).cloned().collect());
    let refined = meet(&bounded, offered.iter().filter(is_plain).cloned().collect());
    let (_, before, after) = bounded.factored(&refined);
    if detail(&after) > detail(&before) { refined } else { bounded }
}

/// The numbers of equalities, of faces that bound a variable, and of other faces.
fn detail(polyhedron: &Polyhedron) -> (usize, usize, usize) {
    let rank = Rank::of(polyhedron, &[]);
    (rank.equalities, rank.upright_faces, rank.slanted_faces)
}

/// Whether `old` has an endless direction along which some term of the form grows and none shrinks.
fn escapes_every_form_like(form: &Form, old: &Polyhedron) -> bool {
    if variables_of(form).any(|variable| old.group_of(variable).is_none()) {
        return true;
    }
    old.groups_of(variables_of(form)).iter().any(|group| {
        let columns = group.columns(form);
        let escapes = |direction: &Row| {
            let slopes = || columns.iter().map(|&(column, factor)| factor * &direction[column]);
            slopes().all(|slope| slope >= Int::ZERO) && slopes().any(|slope| slope > Int::ZERO)
        };
        group.generators.rows().any(|row| is_zero(&row[0]) && escapes(row))
            || group.generators.two_way.iter().any(|line| escapes(&negated(line)))
    })
}
