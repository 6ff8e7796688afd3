//! The operators of a declared lattice on one program.

use super::shape::Shape;
use super::tree::Sort;
use super::value::Value;
use super::world::{World, combinations};
use crate::base::int::Int;
use crate::domain::bits::Bits;
use crate::domain::env::Env;
use crate::domain::interval::Interval;
use crate::domain::{Numeric, Scalar};

/// The samples of a tuple multiply with each integer in it, so a tuple with more of them is not listed.
const MAX_INTEGER_PARTS: usize = 4;

fn each_part(parts: &[Shape], combine: impl Fn(&Shape, usize) -> Value) -> Value {
    Value::tuple(parts.iter().enumerate().map(|(index, part)| combine(part, index)).collect())
}

impl Shape {
    pub fn leq(&self, a: &Value, b: &Value) -> bool {
        match (self, a, b) {
            (_, Value::Bottom, _) | (_, _, Value::Top) => true,
            (Self::Set { must, .. }, Value::Set(a), Value::Set(b)) => {
                if *must {
                    b.is_subset(a)
                } else {
                    a.is_subset(b)
                }
            }
            (Self::Order(order), Value::Element(a), Value::Element(b)) => order.below[usize::from(*a)][usize::from(*b)],
            (Self::Interval, Value::Interval(a), Value::Interval(b)) => a.leq(b),
            (Self::Map(values), Value::Map(a), Value::Map(b)) => a.all(b, &|a, b| values.leq(a, b)),
            (Self::Tuple(parts), Value::Tuple(a), Value::Tuple(b)) => {
                (0..parts.len()).all(|at| parts[at].leq(&a[at], &b[at]))
            }
            (Self::Lift(inner), ..) => inner.leq(a, b),
            _ => a == b,
        }
    }

    pub fn join(&self, a: &Value, b: &Value) -> Value {
        match (self, a, b) {
            (_, Value::Bottom, only) | (_, only, Value::Bottom) => only.clone(),
            (Self::Set { must, .. }, Value::Set(a), Value::Set(b)) => {
                Value::Set(if *must { a.intersection(b) } else { a.union(b) })
            }
            (Self::Order(order), Value::Element(a), Value::Element(b)) => {
                Value::Element(order.joins[usize::from(*a)][usize::from(*b)])
            }
            (Self::Map(values), Value::Map(a), Value::Map(b)) => Value::Map(a.zip(b, &|a, b| values.join(a, b))),
            (Self::Lift(inner), ..) => inner.join(a, b),
            _ if a == b => a.clone(),
            (Self::Interval, Value::Interval(a), Value::Interval(b)) => Value::interval(Some(a.join(b))),
            (Self::Tuple(parts), Value::Tuple(a), Value::Tuple(b)) => {
                each_part(parts, |part, at| part.join(&a[at], &b[at]))
            }
            _ => Value::Top,
        }
    }

    pub fn meet(&self, a: &Value, b: &Value) -> Value {
        match (self, a, b) {
            (_, Value::Top, only) | (_, only, Value::Top) => only.clone(),
            (Self::Set { must, .. }, Value::Set(a), Value::Set(b)) => {
                Value::Set(if *must { a.union(b) } else { a.intersection(b) })
            }
            (Self::Order(order), Value::Element(a), Value::Element(b)) => {
                order.meet(*a, *b).map_or(Value::Bottom, Value::Element)
            }
            (Self::Interval, Value::Interval(a), Value::Interval(b)) => Value::interval(a.meet(b)),
            (Self::Map(values), Value::Map(a), Value::Map(b)) => pointwise(a, b, &|a, b| values.meet(a, b)),
            (Self::Tuple(parts), Value::Tuple(a), Value::Tuple(b)) => {
                each_part(parts, |part, at| part.meet(&a[at], &b[at]))
            }
            (Self::Lift(inner), ..) => inner.meet(a, b),
            _ if a == b => a.clone(),
            _ => Value::Bottom,
        }
    }

    /// The ∇ or Δ of a file that has none: `on_intervals` for intervals, and the new value for all else.
    pub fn accelerate(
        &self,
        old: &Value,
        new: &Value,
        on_intervals: &impl Fn(&Interval, &Interval) -> Interval,
    ) -> Value {
        match (self, old, new) {
            (Self::Interval, Value::Interval(old), Value::Interval(new)) => {
                Value::interval(Some(on_intervals(old, new)))
            }
            (Self::Map(values), Value::Map(old), Value::Map(new)) => {
                pointwise(old, new, &|old, new| values.accelerate(old, new, on_intervals))
            }
            (Self::Tuple(parts), Value::Tuple(old), Value::Tuple(new)) => {
                each_part(parts, |part, at| part.accelerate(&old[at], &new[at], on_intervals))
            }
            (Self::Lift(inner), ..) => inner.accelerate(old, new, on_intervals),
            _ => new.clone(),
        }
    }

    /// `expressions` is how many there are for a set to hold, if that is more than `AExp`.
    pub fn height(&self, world: &World, expressions: Option<usize>) -> Option<usize> {
        // There is one ⊥ for "not reached", and all parts leave it in the same step.
        let above_bottom = |part: &Self| Some(part.height(world, expressions)? - usize::from(part.is_strict()));
        let rest = match self {
            Self::Set { of, .. } => world.count_with(of, expressions)?,
            Self::Flat(of) => usize::from(world.count_with(of, expressions) != Some(0)),
            Self::Order(order) => order.height() - 1,
            Self::Interval => return None,
            Self::Map(values) => above_bottom(values)?.saturating_mul(world.program.variables.len()),
            Self::Lift(inner) => above_bottom(inner)?,
            Self::Tuple(parts) => {
                parts.iter().try_fold(0_usize, |sum, part| Some(sum.saturating_add(above_bottom(part)?)))?
            }
        };
        Some(rest.saturating_add(usize::from(self.is_strict())))
    }

    /// A fact that a must set in `value` has, and the same set in `bottom` has not.
    pub fn stray_fact(&self, value: &Value, bottom: &Value) -> Option<usize> {
        match (self, value, bottom) {
            (Self::Set { must: true, .. }, Value::Set(facts), Value::Set(all)) if !facts.is_subset(all) => {
                facts.minus(all).members().first().copied()
            }
            (Self::Tuple(parts), Value::Tuple(values), Value::Tuple(bottoms)) => {
                (0..parts.len()).find_map(|at| parts[at].stray_fact(&values[at], &bottoms[at]))
            }
            _ => None,
        }
    }

    pub fn is_top(&self, value: &Value, world: &World) -> bool {
        match (self.unlifted(), value) {
            // Listing all facts takes long, so the sizes are compared first.
            (Self::Set { must: false, of }, Value::Set(members)) => {
                world.count(of).is_some_and(|count| count <= members.members().len())
                    && *value == self.extreme(true, world)
            }
            _ => *value == self.extreme(true, world),
        }
    }

    /// ⊤, or with `is_top` false, ⊥. A set of integers has `Value::Top` for all of them.
    pub fn extreme(&self, is_top: bool, world: &World) -> Value {
        match self {
            _ if !is_top && self.is_strict() => Value::Bottom,
            Self::Set { must, .. } if *must == is_top => Value::Set(Bits::default()),
            Self::Set { of, .. } if world.count(of).is_none() => Value::Top,
            Self::Set { of, .. } => Value::Set(world.full_set(of)),
            Self::Flat(_) => Value::Top,
            Self::Order(order) => Value::Element(order.top),
            Self::Interval => Value::interval(Some(Interval::TOP)),
            Self::Map(values) => Value::Map(Env::filled(values.extreme(true, world), world.program.variables.len())),
            Self::Lift(inner) => inner.extreme(true, world),
            Self::Tuple(parts) => each_part(parts, |part, _| part.extreme(is_top, world)),
        }
    }

    /// Its elements without the ⊥ that means "not reached", and whether those are all. `None` if they pass `most`.
    /// Of infinitely many, a few stand for the rest.
    pub fn elements(&self, world: &World, most: usize) -> Option<(Vec<Value>, bool)> {
        let within = |count: usize| (count <= most).then_some(());
        match self {
            Self::Set { of, .. } | Self::Flat(of) if of.count(&Sort::Int) > MAX_INTEGER_PARTS => None,
            Self::Set { of, .. } => {
                within(world.count(of).unwrap_or(0).saturating_sub(1))?;
                let members: Vec<usize> = world.all(of).iter().map(|member| world.number(member)).collect();
                within(1_usize.checked_shl(members.len() as u32)?)?;
                let subset = |mask: usize| {
                    Value::Set((0..members.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| members[bit]).collect())
                };
                Some(((0..1 << members.len()).map(subset).collect(), world.count(of).is_some()))
            }
            Self::Flat(of) => {
                within(world.count(of).unwrap_or(0))?;
                Some((world.all(of).into_iter().chain([Value::Top]).collect(), world.count(of).is_some()))
            }
            Self::Order(order) => {
                Some(((0..order.names.len()).map(|index| Value::Element(index as u8)).collect(), true))
            }
            Self::Interval => Some((
                Interval::landmarks()
                    .into_iter()
                    .chain([Interval::point(Int::Small(2))])
                    .map(Some)
                    .map(Value::interval)
                    .collect(),
                false,
            )),
            Self::Lift(inner) => inner.elements(world, most),
            Self::Map(values) => {
                let (each, is_all) = values.elements(world, most)?;
                let variables = &world.program.variables;
                within(each.len().checked_pow(variables.len() as u32)?)?;
                let map = |values_of: Vec<Value>| {
                    let mut map = Env::filled(values.extreme(true, world), variables.len());
                    for (variable, value) in variables.ids().zip(values_of) {
                        map.set(variable, value);
                    }
                    Value::Map(map)
                };
                Some((combinations(&vec![each; variables.len()]).into_iter().map(map).collect(), is_all))
            }
            Self::Tuple(parts) => {
                let (lists, are_all): (Vec<_>, Vec<_>) = parts
                    .iter()
                    .map(|part| part.elements(world, most))
                    .collect::<Option<Vec<_>>>()?
                    .into_iter()
                    .unzip();
                within(lists.iter().try_fold(1_usize, |product, list| product.checked_mul(list.len()))?)?;
                Some((combinations(&lists).into_iter().map(Value::tuple).collect(), !are_all.contains(&false)))
            }
        }
    }
}

/// Applies an idempotent operator at every variable. If it gives ⊥ at one, so is the map.
pub fn pointwise(a: &Env<Value>, b: &Env<Value>, op: &impl Fn(&Value, &Value) -> Value) -> Value {
    let is_empty = std::cell::Cell::new(false);
    let map = a.zip(b, &|a, b| {
        let value = op(a, b);
        is_empty.set(is_empty.get() || value == Value::Bottom);
        value
    });
    if is_empty.get() { Value::Bottom } else { Value::Map(map) }
}
