//! What a state says about two of its variables: the shadow that it casts on their plane.

use super::interval::{Bound, Interval};
use super::linear::{Constraint, Dimension, Form};
use super::polyhedra::shadow;
use super::relation::{Relation, Sense};

/// The shadow of the linear relations and the bounds, as relations over `onto` of which none is redundant; `None` if
/// it is empty. Congruences are ignored. It is exact over the rationals within the limit on polyhedra, and past it
/// too large.
pub fn project(relations: &[Relation], bounds: &[(String, Interval)], onto: [&str; 2]) -> Option<Vec<Relation>> {
    let mut names = onto.to_vec();
    let mut constraints = Vec::new();
    for relation in relations {
        let is_equality = match relation.sense {
            Sense::AtMost => false,
            Sense::Equal => true,
            Sense::Unequal | Sense::Modulo(_) => continue,
        };
        let form = Form::new(relation.terms.iter().map(|(name, factor)| (number(&mut names, name), factor.clone())));
        constraints.push(Constraint { form, is_equality, bound: relation.bound.clone() });
    }
    // The bounds of any other variable that is in no relation say nothing about the two.
    for (name, interval) in bounds {
        let Some(variable) = names.iter().position(|known| known == name) else { continue };
        if let Bound::At(low) = &interval.low {
            constraints.push(Constraint::at_most(Form::variable(variable).negated(), -low));
        }
        if let Bound::At(high) = &interval.high {
            constraints.push(Constraint::at_most(Form::variable(variable), high.clone()));
        }
    }
    let named = |Constraint { form, is_equality, bound }| Relation {
        terms: form.terms().iter().map(|(variable, factor)| (names[*variable].to_string(), factor.clone())).collect(),
        sense: if is_equality { Sense::Equal } else { Sense::AtMost },
        bound,
    };
    Some(shadow(&constraints, &[0, 1])?.into_iter().map(named).collect())
}

/// The dimension of a name. A new name gets the next one.
fn number<'a>(names: &mut Vec<&'a str>, name: &'a str) -> Dimension {
    names.iter().position(|known| *known == name).unwrap_or_else(|| {
        names.push(name);
        names.len() - 1
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn relation(terms: &[(&str, i64)], sense: Sense, bound: i64) -> Relation {
        let terms = terms.iter().map(|&(name, factor)| (name.to_string(), factor.into())).collect();
        Relation { terms, sense, bound: bound.into() }
    }

    fn between(name: &str, low: i64, high: i64) -> (String, Interval) {
        (name.to_string(), Interval { low: Bound::At(low.into()), high: Bound::At(high.into()) })
    }

    fn seen(relations: &[Relation], bounds: &[(String, Interval)]) -> Option<Vec<String>> {
        let mut spelt: Vec<String> = project(relations, bounds, ["x", "y"])?.iter().map(Relation::to_string).collect();
        spelt.sort();
        Some(spelt)
    }

    #[test]
    fn a_third_variable_leaves_its_shadow() {
        let relations = [
            relation(&[("x", 1), ("y", -2), ("z", -1)], Sense::Equal, 0),
            relation(&[("x", 1)], Sense::Modulo(2.into()), 1),
        ];
        let bounds = [between("z", 0, 3), between("y", 0, 5), between("x", -9, 99), between("w", 1, 2)];
        assert_eq!(seen(&relations, &bounds).unwrap(), ["2*y - x <= 0", "x - 2*y <= 3", "y <= 5", "y >= 0"]);
        assert_eq!(seen(&relations, &[between("z", 0, 3), between("y", 0, 5), between("x", 14, 20)]), None);
        assert_eq!(seen(&[], &[]), Some(Vec::new()));
    }

    #[test]
    fn relations_of_the_two_variables_survive_the_limit() {
        let names: Vec<String> = (0..30).map(|index| format!("v{index}")).collect();
        let mut relations: Vec<_> = names.iter().map(|v| relation(&[("x", 1), (v, -1)], Sense::AtMost, 0)).collect();
        relations.push(relation(&[("y", 1), ("x", -1)], Sense::AtMost, 0));
        let mut bounds: Vec<_> = names.iter().map(|name| between(name, 0, 9)).collect();
        bounds.extend([between("x", 0, 9), between("y", 0, 9)]);
        assert_eq!(seen(&relations, &bounds).unwrap(), ["x <= 9", "y - x <= 0", "y >= 0"]);
    }
}
