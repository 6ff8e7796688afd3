//! Tests and assignments, and what becomes of them past the limit.

use super::cone::Cone;
use super::group::{product, row_of, split, substituted};
use super::limit::{Notice, TooLarge};
use super::rows::{Row, System, is_zero, negated, unit};
use super::{Polyhedron, halves, tightened, variables_of};
use crate::base::int::Int;
use crate::domain::interval::{Bound, Interval};
use crate::domain::linear::{Constraint, Dimension, Form, Relational};
use crate::domain::{Numeric, Scalar};
use crate::syntax::expr::Arith;

/// How many constraints [`Polyhedron::meet_some`] may find too large before it leaves large groups alone.
const MAX_REFUSALS: usize = 8;

impl Polyhedron {
    /// One cone for these variables and all that are tied to them, and its variables.
    fn cone_around(&self, wanted: impl Iterator<Item = Dimension>) -> Result<(Cone, Vec<Dimension>), TooLarge> {
        let mut variables: Vec<Dimension> = wanted.collect();
        let groups = self.groups_of(variables.iter().copied());
        variables.extend(groups.iter().flat_map(|group| &group.variables));
        variables.sort_unstable();
        variables.dedup();
        Ok((product(&groups, &variables)?, variables))
    }

    /// Adds a constraint and says whether any point is left. If none is, or on an error, nothing changes.
    fn add(&mut self, constraint: &Constraint) -> Result<bool, TooLarge> {
        if self.entails(constraint) {
            return Ok(true);
        }
        let is_excluded =
            |half: &Constraint| self.maximum(&half.form.negated()).is_some_and(|most| most.floor() < -&half.bound);
        if halves(constraint).iter().any(is_excluded) {
            return Ok(false);
        }
        let (cone, variables) = self.cone_around(variables_of(&constraint.form))?;
        let mut more = System::default();
        let row = row_of(constraint, &variables);
        if constraint.is_equality {
            more.two_way.push(row);
        } else {
            more.one_way.push(row);
        }
        let Some(cone) = cone.cut(more)? else { return Ok(false) };
        self.replace(&variables, &split(cone, &variables)?);
        Ok(true)
    }

    /// The exact intersection; `None` if it is empty.
    pub(super) fn meet(&self, constraints: &[Constraint]) -> Result<Option<Self>, TooLarge> {
        let mut result = self.clone();
        for constraint in constraints {
            if !result.add(constraint)? {
                return Ok(None);
            }
        }
        Ok(Some(result))
    }

    /// The intersection with those constraints that fit, tried in order.
    pub(super) fn meet_some(&self, constraints: &[Constraint], notice: &Notice) -> Option<Self> {
        let mut result = self.clone();
        let mut refusals = 0;
        for constraint in constraints {
            // A refusal can be slow. After several, only constraints on small groups are still tried.
            let is_related = |variable| result.group_of(variable).is_some_and(|group| group.variables.len() > 2);
            if refusals >= MAX_REFUSALS && variables_of(&constraint.form).any(is_related) {
                continue;
            }
            match result.add(constraint) {
                Ok(true) => {}
                Ok(false) => return None,
                Err(TooLarge) => {
                    notice.raise();
                    refusals += 1;
                }
            }
        }
        Some(result)
    }

    /// The polyhedron of constraints that some point satisfies. If it is too large, the simplest of them are kept.
    pub(super) fn from_simplest(mut constraints: Vec<Constraint>, notice: &Notice) -> Self {
        simplest_first(&mut constraints);
        Self::top().meet_some(&constraints, notice).unwrap_or_else(Self::top)
    }

    /// The groups of these variables, and the rest.
    fn parted(&self, variables: impl Iterator<Item = Dimension>) -> (Self, Self) {
        let near = Self::of(self.groups_of(variables));
        let (_, far) = self.shared_with(&near);
        (near, far)
    }

    /// The bounds that a constraint puts on each of its variables, given the ranges of the others.
    fn consequences(&self, constraint: &Constraint) -> Vec<Constraint> {
        let mut bounds = Vec::new();
        for Constraint { form, bound, .. } in halves(constraint) {
            for term in form.terms() {
                let alone = Form::new([term.clone()]);
                if let Some(most) = self.maximum(&alone.plus(&form.negated())) {
                    bounds.extend(tightened(&Constraint::at_most(alone, &bound + &most.floor())));
                }
            }
        }
        bounds
    }

    /// `None` if some variable that is tied to these has no integer left.
    fn inhabited(self, variables: impl Iterator<Item = Dimension>) -> Option<Self> {
        for variable in Self::of(self.groups_of(variables)).variables() {
            self.range(&Form::variable(variable))?;
        }
        Some(self)
    }

    /// The exact `variable := form + offset`, for a form that mentions the variable.
    fn update(&self, variable: Dimension, form: &Form, offset: &Interval) -> Result<Self, TooLarge> {
        let (cone, variables) = self.cone_around(variables_of(form))?;
        let column = variables.partition_point(|&other| other < variable) + 1;
        let moved = |by: &Int| {
            let value = row_of(&Constraint::at_most(form.negated(), by.clone()), &variables);
            substituted(&cone, column, &value)
        };
        let up = unit(variables.len() + 1, column);
        let rays = |one_way: Vec<Row>| System { two_way: Vec::new(), one_way };
        let cone = match (&offset.low, &offset.high) {
            (Bound::At(low), Bound::At(high)) if low == high => moved(low).grow(System::default()),
            (Bound::At(low), Bound::At(high)) => {
                let corners = moved(high).generators.one_way.into_iter().filter(|row| !is_zero(&row[0]));
                moved(low).grow(rays(corners.collect()))
            }
            (Bound::At(low), _) => moved(low).grow(rays(vec![up])),
            (_, Bound::At(high)) => moved(high).grow(rays(vec![negated(&up)])),
            _ => return self.forget(variable),
        }?;
        let mut result = self.clone();
        result.replace(&variables, &split(cone, &variables)?);
        Ok(result)
    }

    /// The exact projection.
    fn forget(&self, variable: Dimension) -> Result<Self, TooLarge> {
        let mut result = self.clone();
        match self.group_of(variable) {
            None => {}
            Some(group) if group.variables.len() == 1 => result.replace(&[variable], &[]),
            Some(_) => {
                let (cone, variables) = self.cone_around([variable].into_iter())?;
                let line = unit(variables.len() + 1, variables.partition_point(|&other| other < variable) + 1);
                let cone = cone.grow(System { two_way: vec![line], one_way: Vec::new() })?;
                result.replace(&variables, &split(cone, &variables)?);
            }
        }
        Ok(result)
    }

    /// Past the limit, this keeps the other variables' bounds, and the constraints that do not mention this one.
    pub(super) fn without(&self, variable: Dimension, notice: &Notice) -> Self {
        self.forget(variable).unwrap_or_else(|TooLarge| {
            notice.raise();
            let (near, far) = self.parted([variable].into_iter());
            let mut kept = [near.bounds(), near.described()].concat();
            kept.retain(|constraint| variables_of(&constraint.form).all(|other| other != variable));
            far.beside(&Self::from_simplest(kept, notice))
        })
    }
}

/// Bounds, then equalities, then inequalities, the shorter before the longer.
fn simplest_first(constraints: &mut [Constraint]) {
    constraints.sort_by_key(|constraint| {
        let length = constraint.form.terms().len();
        (length > 1, !constraint.is_equality, length)
    });
}

/// `low ≤ form ≤ high`
fn within(form: &Form, range: &Interval) -> Vec<Constraint> {
    if let Some(only) = range.only() {
        return vec![Constraint { form: form.clone(), is_equality: true, bound: only.clone() }];
    }
    let mut constraints = Vec::new();
    if let Bound::At(low) = &range.low {
        constraints.push(Constraint::at_most(form.negated(), -low));
    }
    if let Bound::At(high) = &range.high {
        constraints.push(Constraint::at_most(form.clone(), high.clone()));
    }
    constraints
}

pub fn assume(old: &Polyhedron, constraints: &[Constraint], notice: &Notice) -> Option<Polyhedron> {
    let constraints: Vec<Constraint> = constraints.iter().map(tightened).collect::<Option<_>>()?;
    let mentioned = || constraints.iter().flat_map(|constraint| variables_of(&constraint.form));
    let result = match old.meet(&constraints) {
        Ok(exact) => exact?,
        Err(TooLarge) => {
            notice.raise();
            // Start again from the bounds, and add the new constraints before the old, so that the limit drops old ones.
            let (near, far) = old.parted(mentioned());
            let mut wanted = near.bounds();
            wanted.extend(constraints.iter().flat_map(|constraint| near.consequences(constraint)));
            let known = wanted.len() + constraints.len();
            wanted.extend(constraints.iter().cloned().chain(near.described()));
            simplest_first(&mut wanted[..known]);
            simplest_first(&mut wanted[known..]);
            far.beside(&Polyhedron::top().meet_some(&wanted, notice)?)
        }
    };
    result.inhabited(mentioned().chain(Polyhedron::of(old.groups_of(mentioned())).variables()))
}

pub fn assign(old: &Polyhedron, variable: Dimension, form: &Form, offset: &Interval) -> Option<Polyhedron> {
    let notice = &old.notice;
    let target = Form::variable(variable);
    if *offset == Interval::TOP {
        return Some(old.without(variable, notice));
    }
    if variables_of(form).all(|other| other != variable) {
        return assume(&old.without(variable, notice), &within(&target.plus(&form.negated()), offset), notice);
    }
    match old.update(variable, form, offset) {
        Ok(exact) => exact.inhabited([variable].into_iter()),
        Err(TooLarge) => {
            notice.raise();
            let range = old.range(form)?.arith(Arith::Add, offset)?;
            assume(&old.without(variable, notice), &within(&target, &range), notice)
        }
    }
}

/// A minimal description of the rational points of `constraints`, seen along every variable but the `kept` ones;
/// `None` if there are none. Past the limit it describes more points, but raises no notice.
pub fn shadow(constraints: &[Constraint], kept: &[Dimension]) -> Option<Vec<Constraint>> {
    let notice = &Notice::default();
    let others_in = |each: &Constraint| variables_of(&each.form).filter(|variable| !kept.contains(variable)).count();
    let mut ordered = constraints.to_vec();
    ordered.sort_by_key(|constraint| (!constraint.is_equality, others_in(constraint)));
    let mut result = Polyhedron::of(Polyhedron::top().meet_some(&ordered, notice)?.groups_of(kept.iter().copied()));
    for variable in result.clone().variables().filter(|variable| !kept.contains(variable)) {
        result = result.without(variable, notice);
    }
    // Whatever the limit has dropped, these must hold.
    ordered.retain(|constraint| others_in(constraint) == 0);
    Some(result.meet_some(&ordered, notice)?.described())
}
