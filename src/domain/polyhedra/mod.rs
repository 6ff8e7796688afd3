//! Convex polyhedra (Cousot and Halbwachs, 1978): any linear constraints, such as `s = 2i, 0 ≤ i ≤ n`.
//!
//! The order, the join and the widening are those of sets of rational points. That variables are integers is used
//! only to tighten a test (`2x ≤ 5` becomes `x ≤ 2`) and to round a range.
//!
//! The cost of an operator grows exponentially with the number of variables, so those that no constraint ties
//! together are kept in separate groups, and each group has a [`limit`].

mod cone;
mod fraction;
mod group;
mod hull;
pub mod limit;
mod rows;
#[cfg(test)]
mod tests;
mod transfer;
mod widening;

use std::fmt;
use std::rc::Rc;

use super::interval::{Bound, Interval};
use super::linear::{Constraint, Dimension, Form, Relational, Span};
use crate::base::int::Int;
use fraction::Fraction;
use group::Group;
pub use limit::{Notice, limit_wording};
pub use transfer::shadow;

/// Never empty. Two polyhedra are equal exactly if they hold the same rational points.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Polyhedron {
    /// Each constrained variable with its group, sorted.
    members: Rc<Vec<(Dimension, Rc<Group>)>>,
    notice: Notice,
}

impl Polyhedron {
    pub fn top() -> Self {
        Self::with(Vec::new())
    }

    pub fn noting(self, notice: &Notice) -> Self {
        Self { notice: notice.clone(), ..self }
    }

    fn with(members: Vec<(Dimension, Rc<Group>)>) -> Self {
        Self { members: Rc::new(members), notice: Notice::default() }
    }

    fn of(groups: impl IntoIterator<Item = Rc<Group>>) -> Self {
        let mut members = Vec::new();
        for group in groups {
            members.extend(group.variables.iter().map(|&variable| (variable, group.clone())));
        }
        members.sort_by_key(|(variable, _)| *variable);
        Self::with(members)
    }

    fn variables(&self) -> impl Iterator<Item = Dimension> {
        self.members.iter().map(|(variable, _)| *variable)
    }

    fn groups(&self) -> impl Iterator<Item = &Rc<Group>> {
        self.members.iter().filter(|(variable, group)| group.variables[0] == *variable).map(|(_, group)| group)
    }

    fn group_of(&self, variable: Dimension) -> Option<&Rc<Group>> {
        let place = self.members.binary_search_by_key(&variable, |(member, _)| *member).ok()?;
        Some(&self.members[place].1)
    }

    /// The groups of these variables, each once.
    fn groups_of(&self, variables: impl IntoIterator<Item = Dimension>) -> Vec<Rc<Group>> {
        let mut groups: Vec<_> =
            variables.into_iter().filter_map(|variable| self.group_of(variable).cloned()).collect();
        groups.sort_by_key(|group| group.variables[0]);
        groups.dedup_by_key(|group| group.variables[0]);
        groups
    }

    fn has(&self, group: &Rc<Group>) -> bool {
        self.group_of(group.variables[0]) == Some(group)
    }

    /// The groups that `other` has too, and the rest.
    fn shared_with(&self, other: &Self) -> (Self, Self) {
        let (shared, own): (Vec<_>, Vec<_>) = self.members.iter().cloned().partition(|(_, group)| other.has(group));
        (Self::with(shared), Self::with(own))
    }

    /// The groups that both have, those that only this one has, and those that only `other` has.
    fn factored(&self, other: &Self) -> (Self, Self, Self) {
        let (shared, ours) = self.shared_with(other);
        let (_, theirs) = other.shared_with(self);
        (shared, ours, theirs)
    }

    /// The product with a polyhedron over other variables.
    fn beside(&self, other: &Self) -> Self {
        Self::of(self.groups().chain(other.groups()).cloned())
    }

    /// Puts new groups in the place of those of the sorted `variables`.
    fn replace(&mut self, variables: &[Dimension], groups: &[Rc<Group>]) {
        let members = Rc::make_mut(&mut self.members);
        for variable in variables {
            if let Ok(place) = members.binary_search_by_key(variable, |(member, _)| *member) {
                members.remove(place);
            }
        }
        for group in groups {
            for &variable in &group.variables {
                members.insert(members.partition_point(|(member, _)| *member < variable), (variable, group.clone()));
            }
        }
    }

    /// The greatest `-x` and the greatest `x`.
    fn extremes(&self, variable: Dimension) -> &[Option<Fraction>; 2] {
        match self.group_of(variable) {
            Some(group) => &group.extremes[group.variables.partition_point(|&other| other < variable)],
            None => &[None, None],
        }
    }

    /// The greatest value of the form; `None` if it is unbounded.
    fn maximum(&self, form: &Form) -> Option<Fraction> {
        if let [(variable, Int::Small(sign @ (-1 | 1)))] = form.terms() {
            return self.extremes(*variable)[usize::from(*sign > 0)].clone();
        }
        if variables_of(form).any(|variable| self.group_of(variable).is_none()) {
            return None;
        }
        let mut sum = Fraction::whole(Int::ZERO);
        for group in self.groups_of(variables_of(form)) {
            sum = sum.plus(&group.maximum(form)?);
        }
        Some(sum)
    }

    /// `None` if the form takes no integer value.
    pub fn span(&self, form: &Form) -> Option<Span> {
        let [down, up] = match form.terms() {
            [(variable, Int::Small(1))] => self.extremes(*variable).clone(),
            _ => [self.maximum(&form.negated()), self.maximum(form)],
        };
        let is_exact = down.iter().chain(&up).all(Fraction::is_whole);
        let low = down.map_or(Bound::Below, |maximum| Bound::At(-&maximum.floor()));
        let high = up.map_or(Bound::Above, |maximum| Bound::At(maximum.floor()));
        Some(Span { range: Interval::new(low, high)?, is_exact })
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        halves(constraint).into_iter().all(|Constraint { form, bound, .. }| {
            self.maximum(&form).is_some_and(|maximum| maximum <= Fraction::whole(bound))
        })
    }

    /// A minimal system of constraints.
    fn described(&self) -> Vec<Constraint> {
        self.groups().flat_map(|group| group.described()).collect()
    }

    /// `x` and `-x` for each constrained variable.
    fn axes(&self) -> impl Iterator<Item = Form> {
        self.variables().flat_map(|variable| [Form::variable(variable), Form::variable(variable).negated()])
    }

    /// The exact bounds of single variables.
    fn bounds(&self) -> Vec<Constraint> {
        self.axes().filter_map(|axis| Some(self.maximum(&axis)?.bounding(&axis))).collect()
    }
}

fn variables_of(form: &Form) -> impl Iterator<Item = Dimension> {
    form.terms().iter().map(|(variable, _)| *variable)
}

/// An inequality as itself, and an equality as two.
fn halves(constraint: &Constraint) -> Vec<Constraint> {
    let mut halves = vec![Constraint::at_most(constraint.form.clone(), constraint.bound.clone())];
    if constraint.is_equality {
        halves.push(Constraint::at_most(constraint.form.negated(), -&constraint.bound));
    }
    halves
}

/// The same integer points with coefficients that have no common divisor; `None` for an equality like `2x = 1`.
fn tightened(constraint: &Constraint) -> Option<Constraint> {
    let terms = constraint.form.terms();
    let divisor = terms.iter().fold(Int::ZERO, |divisor, (_, factor)| factor.gcd(&divisor)).max(Int::ONE);
    if constraint.is_equality && constraint.bound.residue(&divisor) != Int::ZERO {
        return None;
    }
    let form = Form::new(terms.iter().map(|(variable, factor)| (*variable, factor.floor_over(&divisor))));
    Some(Constraint { form, is_equality: constraint.is_equality, bound: constraint.bound.floor_over(&divisor) })
}

impl Relational for Polyhedron {
    fn weight(&self) -> usize {
        8 + self.groups().map(|group| group.weight()).sum::<usize>()
    }

    fn leq(&self, other: &Self) -> bool {
        let holds = |group: &Rc<Group>| self.has(group) || group.described().iter().all(|each| self.entails(each));
        other.groups().all(holds)
    }

    fn join(&self, other: &Self) -> Self {
        hull::join(self, other).noting(&self.notice)
    }

    fn widen(&self, new: &Self, thresholds: &[Int]) -> Self {
        widening::widen(self, new, thresholds).noting(&self.notice)
    }

    fn narrow(&self, new: &Self) -> Self {
        widening::narrow(self, new).noting(&self.notice)
    }

    fn assume(&self, constraints: &[Constraint]) -> Option<Self> {
        Some(transfer::assume(self, constraints, &self.notice)?.noting(&self.notice))
    }

    fn assign(&self, variable: Dimension, form: &Form, offset: &Interval) -> Option<Self> {
        Some(transfer::assign(self, variable, form, offset)?.noting(&self.notice))
    }

    fn range(&self, form: &Form) -> Option<Interval> {
        self.span(form).map(|span| span.range)
    }

    /// Tightened, so they hold the same integer points but may hold fewer rational ones.
    fn constraints(&self) -> Vec<Constraint> {
        let mut all = Vec::new();
        for group in self.groups() {
            let mut own = group.described();
            if group.variables.len() > 1 {
                own.extend(Self::of([group.clone()]).bounds());
            }
            let first = all.len();
            for constraint in own {
                let constraint = tightened(&constraint).unwrap_or(constraint);
                if !all[first..].contains(&constraint) {
                    all.push(constraint);
                }
            }
        }
        all
    }
}

impl fmt::Debug for Polyhedron {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spelt = |Constraint { form, is_equality, bound }| {
            let terms: Vec<_> = form.terms().iter().map(|(variable, factor)| format!("{factor}·x{variable}")).collect();
            format!("{} {} {bound}", terms.join(" + "), if is_equality { "=" } else { "≤" })
        };
        write!(out, "{{{}}}", self.described().into_iter().map(spelt).collect::<Vec<_>>().join(", "))
    }
}
