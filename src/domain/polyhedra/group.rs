//! Variables that constraints tie together. A polyhedron is the product of such groups.

use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cone::{Cone, Touched, minimal};
use super::fraction::Fraction;
use super::limit::{
    MAX_COEFFICIENT_BITS, MAX_GENERATORS, MAX_INEQUALITIES, MAX_NUMBER_BITS, MAX_VARIABLES, TooLarge, all_within,
    require,
};
use super::rows::{Row, System, dot, eliminate, is_zero, negated, reduced, unit};
use crate::base::int::{Int, MAX_BITS};
use crate::domain::linear::{Constraint, Dimension, Form};

/// Never empty, within the limits, and not a product of smaller groups. Both systems are minimal and canonical.
#[derive(Debug, PartialEq, Eq)]
pub struct Group {
    fingerprint: u64,
    /// Sorted. Column `k + 1` of a row belongs to `variables[k]`.
    pub variables: Vec<Dimension>,
    /// Without the cone's own `1 ≥ 0`.
    pub constraints: System,
    pub generators: System,
    /// For each variable `x`, the greatest `-x` and the greatest `x`. Every cell on the screen asks for them.
    pub extremes: Vec<[Option<Fraction>; 2]>,
}

impl Hash for Group {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint);
    }
}

/// The part of a polyhedron on which a form is greatest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Summit {
    Whole,
    /// The face of this inequality.
    Face(usize),
    Smaller,
}

impl Group {
    /// An operator multiplies each generator with each constraint, and a long number costs as much as many short ones.
    pub fn weight(&self) -> usize {
        const LONG_NUMBER: usize = 8;
        let products = (self.generators.rows().count() + 1) * (self.constraints.rows().count() + 1);
        let is_short = self.generators.rows().chain(self.constraints.rows()).flatten().all(|n| n.small().is_some());
        products * (self.variables.len() + 1) / 2 * if is_short { 1 } else { LONG_NUMBER }
    }

    /// The terms of the form that belong to this group, as columns and coefficients.
    pub fn columns<'a>(&self, form: &'a Form) -> Vec<(usize, &'a Int)> {
        let column = |variable| self.variables.binary_search(variable).ok().map(|place| place + 1);
        form.terms().iter().filter_map(|(variable, factor)| Some((column(variable)?, factor))).collect()
    }

    /// The greatest value of this group's terms of the form; `None` if there is none.
    pub fn maximum(&self, form: &Form) -> Option<Fraction> {
        let columns = self.columns(form);
        let value =
            |row: &Row| columns.iter().fold(Int::ZERO, |sum, &(column, factor)| &sum + &(factor * &row[column]));
        if self.generators.two_way.iter().any(|line| !is_zero(&value(line))) {
            return None;
        }
        // A numerator and a denominator. Only the last is brought to lowest terms, which takes longest.
        let mut best: Option<(Int, &Int)> = None;
        for row in &self.generators.one_way {
            let value = value(row);
            if is_zero(&row[0]) {
                if value > Int::ZERO {
                    return None;
                }
            } else if best.as_ref().is_none_or(|(most, under)| &value * under > most * &row[0]) {
                best = Some((value, &row[0]));
            }
        }
        best.map(|(most, under)| Fraction::new(most, under))
    }

    /// Where this group's terms of the form are greatest; `None` if they are unbounded.
    pub fn summit(&self, form: &Form) -> Option<Summit> {
        let support = row_of(&self.maximum(form)?.bounding(form), &self.variables);
        let generators = &self.generators.one_way;
        if Touched::of(&support, generators, generators.len()).count() == generators.len() {
            return Some(Summit::Whole);
        }
        // A face has one canonical row.
        let written = System { two_way: self.constraints.two_way.clone(), one_way: vec![support] }.canonical();
        Some(self.constraints.one_way.binary_search(&written.one_way[0]).map_or(Summit::Smaller, Summit::Face))
    }

    /// A minimal description. The equalities are used to shorten the inequalities: beside `x + y = n`, it says
    /// `y ≥ 0` and not `x ≤ n`.
    pub fn described(&self) -> Vec<Constraint> {
        let equalities = self.constraints.two_way.iter().map(|row| self.constraint(row, true));
        let inequalities = self.constraints.one_way.iter().map(|row| self.constraint(&self.shortened(row), false));
        equalities.chain(inequalities).collect()
    }

    fn shortened(&self, row: &Row) -> Row {
        let length = |row: &Row| row[1..].iter().filter(|factor| !is_zero(factor)).count();
        let mut best = row.clone();
        loop {
            let before = length(&best);
            for equality in &self.constraints.two_way {
                for column in (1..row.len()).filter(|&column| !is_zero(&equality[column])) {
                    if length(&best) > 1 && !is_zero(&best[column]) {
                        let mut other = best.clone();
                        eliminate(&mut other, column, equality);
                        if length(&other) < length(&best) {
                            best = other;
                        }
                    }
                }
            }
            if length(&best) == before {
                return best;
            }
        }
    }

    fn constraint(&self, row: &[Int], is_equality: bool) -> Constraint {
        let form = Form::new(self.variables.iter().copied().zip(negated(&row[1..])));
        // An equality is solved for its last variable, which reads best with a plus.
        if is_equality {
            return Constraint { form: form.negated(), is_equality, bound: -&row[0] };
        }
        Constraint::at_most(form, row[0].clone())
    }
}

/// The constraint as a row over these variables. Terms of other variables are left out.
pub fn row_of(constraint: &Constraint, variables: &[Dimension]) -> Row {
    let mut row = vec![Int::ZERO; variables.len() + 1];
    row[0] = constraint.bound.clone();
    for (variable, factor) in constraint.form.terms() {
        if let Ok(place) = variables.binary_search(variable) {
            row[place + 1] = -factor;
        }
    }
    row
}

/// One cone for several groups. The sorted `variables` include theirs; the others are free.
pub fn product(groups: &[Rc<Group>], variables: &[Dimension]) -> Result<Cone, TooLarge> {
    require(variables.len() <= MAX_VARIABLES)?;
    let width = variables.len() + 1;
    let mut constraints = System { two_way: Vec::new(), one_way: vec![unit(width, 0)] };
    let mut generators = System::default();
    let mut corners = vec![unit(width, 0)];
    let mut is_free = vec![true; width];
    for group in groups {
        let column = |variable| variables.partition_point(|other| other < variable) + 1;
        let columns: Vec<usize> = std::iter::once(0).chain(group.variables.iter().map(column)).collect();
        let spread = |row: &Row| {
            let mut wide = vec![Int::ZERO; width];
            for (&column, number) in columns.iter().zip(row) {
                wide[column] = number.clone();
            }
            wide
        };
        constraints.append(group.constraints.map(spread));
        let System { two_way, one_way } = group.generators.map(spread);
        let (rays, own): (Vec<Row>, Vec<Row>) = one_way.into_iter().partition(|row| is_zero(&row[0]));
        generators.append(System { two_way, one_way: rays });
        require(corners.len() * own.len() + generators.one_way.len() <= MAX_GENERATORS)?;
        corners = corners.iter().flat_map(|a| own.iter().map(|b| sum_of_corners(a, b))).collect();
        for &column in &columns {
            is_free[column] = false;
        }
    }
    require(width == 2 || corners.iter().all(|corner| all_within(corner, MAX_NUMBER_BITS)))?;
    generators.one_way.extend(corners);
    generators.two_way.extend((1..width).filter(|&column| is_free[column]).map(|column| unit(width, column)));
    Ok(Cone { constraints, generators })
}

fn sum_of_corners(a: &[Int], b: &[Int]) -> Row {
    let mut sum: Row = a.iter().zip(b).map(|(x, y)| &(x * &b[0]) + &(y * &a[0])).collect();
    sum[0] = &a[0] * &b[0];
    reduced(sum)
}

/// The independent groups of a cone whose systems are minimal and canonical.
pub fn split(cone: Cone, variables: &[Dimension]) -> Result<Vec<Rc<Group>>, TooLarge> {
    let used = |row: &Row| (1..row.len()).filter(|&column| !is_zero(&row[column])).collect::<Vec<_>>();
    let mut groups = Vec::new();
    for columns in connected(cone.constraints.rows().map(used)) {
        let narrow = |row: &Row| std::iter::once(&0).chain(&columns).map(|&column| row[column].clone()).collect();
        let mut constraints = cone.constraints.map(narrow);
        constraints.two_way.retain(|row| !row[1..].iter().all(is_zero));
        constraints.one_way.retain(|row| !row[1..].iter().all(is_zero));
        let mut generators = cone.generators.map(narrow);
        if columns.len() < variables.len() {
            generators.one_way.sort();
            generators.one_way.dedup();
            constraints.one_way.push(unit(columns.len() + 1, 0));
            generators = minimal(generators, &constraints);
            constraints.one_way.pop();
        }
        require(fits(&constraints, &generators, columns.len()))?;
        let variables: Vec<Dimension> = columns.iter().map(|column| variables[column - 1]).collect();
        let fingerprint = FxBuildHasher.hash_one((&variables, &constraints));
        let mut group = Group { fingerprint, variables, constraints, generators, extremes: Vec::new() };
        let extremes =
            |&variable| [Form::variable(variable).negated(), Form::variable(variable)].map(|axis| group.maximum(&axis));
        group.extremes = group.variables.iter().map(extremes).collect();
        groups.push(Rc::new(group));
    }
    Ok(groups)
}

fn fits(constraints: &System, generators: &System, variables: usize) -> bool {
    if variables == 1 {
        return constraints.rows().all(|row| all_within(row, MAX_BITS));
    }
    constraints.one_way.len() <= MAX_INEQUALITIES
        && generators.one_way.len() <= MAX_GENERATORS
        && constraints.rows().all(|row| all_within(&row[1..], MAX_COEFFICIENT_BITS))
        && constraints.rows().chain(generators.rows()).all(|row| all_within(row, MAX_NUMBER_BITS))
}

/// Merges the sets that overlap. Each result is sorted, and none is empty.
pub fn connected(sets: impl Iterator<Item = Vec<usize>>) -> Vec<Vec<usize>> {
    let mut merged: Vec<Vec<usize>> = Vec::new();
    let mut homes: FxHashMap<usize, usize> = FxHashMap::default();
    for mut set in sets {
        for place in 0..set.len() {
            if let Some(&home) = homes.get(&set[place]) {
                set.append(&mut merged[home]);
            }
        }
        set.sort_unstable();
        set.dedup();
        homes.extend(set.iter().map(|&member| (member, merged.len())));
        merged.push(set);
    }
    merged.retain(|set| !set.is_empty());
    merged
}

/// The cone after `x := value`, where `x` has this column and occurs in `value`, so that the step can be undone.
pub fn substituted(cone: &Cone, column: usize, value: &Row) -> Cone {
    let generators = cone.generators.map(|row| {
        let mut moved = row.clone();
        moved[column] = dot(row, value);
        moved
    });
    // Each constraint gets a column for the new `x`, and `value - new x = 0` eliminates the old one.
    let definition = [value.as_slice(), &[Int::Small(-1)]].concat();
    let constraints = cone.constraints.map(|row| {
        let mut wide = [row.as_slice(), &[Int::ZERO]].concat();
        eliminate(&mut wide, column, &definition);
        wide.swap_remove(column);
        wide
    });
    Cone { constraints, generators }
}
