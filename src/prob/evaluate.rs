//! The values of an expression in one joint state, each with its probability.
//!
//! With x = 1, `x + rand(0, 1)` gives 1 and 2 with 1/2 each. `6 / rand(0, 1)` gives only 6, with 1/2: in the other
//! half the run dies.

use super::PlaceId;
use super::chain::{MAX_PAIRS, Outcomes, certain, then};
use super::semantics::Forward;
use super::space::{State, values, with};
use crate::base::error::{Error, Result};
use crate::base::int::{Int, MAX_BITS};
use crate::base::text::{grouped, join_some, quoted};
use crate::base::weight::Weight;
use crate::flow::{Expr, VarId};
use crate::syntax::expr::Compare;

/// The most evaluations on members of classes and pairs of random operands.
const MAX_WORK: usize = 20_000_000;

fn truth(holds: bool) -> Outcomes<Int> {
    certain(i64::from(holds).into())
}

/// The weight of the values that count as `truth`.
fn share(values: &Outcomes<Int>, truth: bool) -> Weight {
    values.iter().filter(|(value, _)| (*value != Int::ZERO) == truth).map(|(_, weight)| weight).sum()
}

impl Forward {
    /// Counts `work` toward the limits, and refuses the block if it passes one.
    pub(super) fn charge(&self, place: PlaceId, work: usize) -> Result<()> {
        if !self.explored.get() {
            self.work.set(self.work.get().saturating_add(work.saturating_sub(1)));
        }
        if self.work.get() <= MAX_WORK && work <= 4 * MAX_PAIRS {
            return Ok(());
        }
        let program = &self.places.program;
        let node = self.places.node(place);
        let mut slots = self.space.read_by(program.expressions(node));
        slots.extend(program.targets(node).iter().filter_map(|&target| self.space.slot(target)));
        let mut message = "this block passes the limit on the number of outcomes".to_string();
        if !slots.is_empty() {
            message += ", in ";
            message += &join_some(slots.iter().map(|&slot| quoted(self.variable_name(slot))), ", ", 4);
        }
        Err(self.error(place, message).hint("use a smaller --range, or --abstract"))
    }

    pub(super) fn uniform(&self, place: PlaceId, low: &Int, high: &Int) -> Result<Outcomes<Int>> {
        let all = values(low, high);
        self.charge(place, all.as_ref().map_or(usize::MAX, ExactSizeIterator::len))?;
        let chance = Weight::one_in(all.as_ref().map_or(1, ExactSizeIterator::len));
        Ok(all.into_iter().flatten().map(|value| (value, chance.clone())).collect())
    }

    /// What `read x` gives, and what `x` holds at the start unless it starts at 0.
    pub(super) fn unknown(&self, place: PlaceId, slot: usize) -> Result<Outcomes<Int>> {
        let name = self.variable_name(slot);
        let known = &self.space.slots[slot];
        let bounds = if known.is_given { &known.input } else { &known.range };
        let Some((low, high)) = bounds else {
            let message = format!(
                "a test depends on {}, which has no distribution here: give --input {name}=0..9 or --range {name}=0..9",
                quoted(name)
            );
            return Err(self.error(place, message));
        };
        if known.abstraction.is_none() && values(low, high).is_none_or(|all| all.len() > MAX_PAIRS) {
            let message =
                format!("the values of {} pass the limit of {} label-state pairs", quoted(name), grouped(MAX_PAIRS));
            return Err(Error::new(message).hint(format!("use a smaller --range, or --abstract {name}=parity")));
        }
        self.uniform(place, low, high)
    }

    /// `state` holds values, not classes, for the variables that `expr` reads.
    fn evaluate(&self, place: PlaceId, expr: &Expr, state: &State) -> Result<Outcomes<Int>> {
        let is_link =
            |link: &Expr| matches!(link, Expr::Neg(_) | Expr::Arith(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..));
        let mut values = None;
        for link in expr.chain(is_link) {
            values = Some(self.evaluate_link(place, link, values, state)?);
        }
        Ok(values.unwrap_or_default())
    }

    /// `first` has the first operand's values, if those are known.
    fn evaluate_link(
        &self,
        place: PlaceId,
        expr: &Expr,
        first: Option<Outcomes<Int>>,
        state: &State,
    ) -> Result<Outcomes<Int>> {
        let first = std::cell::Cell::new(first);
        let of = |operand: &Expr| first.take().map_or_else(|| self.evaluate(place, operand, state), Ok);
        let binary = |left: &Expr, right: &Expr, op: &dyn Fn(&Int, &Int) -> Result<Outcomes<Int>>| {
            let (left, right) = (of(left)?, of(right)?);
            self.charge(place, left.len().saturating_mul(right.len()))?;
            then(left, |a| then(right.clone(), |b| op(&a, &b)))
        };
        match expr {
            Expr::Number(value) => Ok(certain(value.clone())),
            Expr::Var(variable) => self.read(place, *variable, state).map(certain),
            Expr::Load(_) => Err(self.error(place, "a test depends on memory, which has no distribution".to_string())),
            Expr::Opaque(op, _) => {
                Err(self.error(place, format!("a test depends on `{op}`, which has no distribution")))
            }
            Expr::Index(..) | Expr::Deref(..) | Expr::Field(..) | Expr::Address(_) | Expr::Null | Expr::Alloc(..) => {
                Err(self
                    .error(place, "a test depends on an array or a pointer, which has no distribution".to_string())
                    .hint("give the test's probability with --branch"))
            }
            Expr::Coin(chance) => {
                let chance = Weight::from(chance.clone());
                let sides = [(Int::ZERO, &Weight::ONE - &chance), (Int::ONE, chance)];
                Ok(sides.into_iter().filter(|(_, weight)| !weight.is_zero()).collect())
            }
            Expr::Any => Err(self
                .error(place, "a test depends on `?`, which has no distribution".to_string())
                .hint("write `rand(a, b)`, or give the test's probability with --branch")),
            Expr::Rand(low, high) => binary(low, high, &|low, high| self.uniform(place, low, high)),
            Expr::Neg(operand) => then(of(operand)?, |value| Ok(certain(-&value))),
            Expr::Arith(op, left, right) => binary(left, right, &|a, b| match op.apply(a, b) {
                Some(value) if value.is_oversized() => Err(self
                    .error(place, format!("a number here grows past {MAX_BITS} bits"))
                    .hint("give its variable a --range")),
                value => Ok(value.map(certain).unwrap_or_default()),
            }),
            Expr::Truth(value) => Ok(truth(*value)),
            Expr::Compare(op, left, right) => binary(left, right, &|a, b| Ok(truth(op.holds(a.cmp(b))))),
            Expr::Is(predicate, operand) => then(of(operand)?, |value| Ok(truth(predicate.holds(&value)))),
            Expr::Not(operand) => then(of(operand)?, |value| Ok(truth(value == Int::ZERO))),
            Expr::And(left, right) | Expr::Or(left, right) => {
                let truths = |operand: &Expr| then(of(operand)?, |value| Ok(truth(value != Int::ZERO)));
                let decided = |first: &Int| (*first == Int::ONE) == matches!(expr, Expr::Or(..));
                then(truths(left)?, |first| if decided(&first) { Ok(certain(first)) } else { truths(right) })
            }
        }
    }

    fn read(&self, place: PlaceId, variable: VarId, state: &State) -> Result<Int> {
        let slot = self.space.slot(variable);
        slot.and_then(|slot| state[slot].clone()).ok_or_else(|| {
            self.unset.set(slot);
            let name = &self.places.program.variables[variable].name;
            let advice = format!("give --input {name}=0..9 or --range {name}=0..9");
            self.error(place, format!("{} is read before it is set, and a test depends on it: {advice}", quoted(name)))
        })
    }

    /// The members of `state`'s classes, as far as the expressions can tell them apart.
    pub(super) fn members<'a>(
        &self,
        place: PlaceId,
        expressions: impl IntoIterator<Item = &'a Expr>,
        state: &State,
    ) -> Result<Outcomes<State>> {
        let mut members = certain(state.clone());
        for slot in self.space.read_by(expressions) {
            if self.space.slots[slot].abstraction.is_none() {
                continue;
            }
            let Some(class) = &state[slot] else { continue };
            let all = self.space.slots[slot].decode(class);
            self.charge(place, members.len().saturating_mul(all.len()))?;
            let chance = Weight::one_in(all.len());
            members = then(members, |member| {
                Ok(all.iter().map(|value| (with(&member, slot, Some(value.clone())), chance.clone())).collect())
            })?;
        }
        Ok(members)
    }

    /// The chances that the condition gives false and true.
    pub fn chances(&self, place: PlaceId, condition: &Expr, state: &State) -> Result<[Weight; 2]> {
        let values = then(self.members(place, [condition], state)?, |member| self.evaluate(place, condition, &member))?;
        Ok([false, true].map(|outcome| share(&values, outcome)))
    }

    /// The values that a slot gets from `expr`; `None` if the slot is optional and they are not known.
    pub(super) fn draw(
        &self,
        place: PlaceId,
        slot: usize,
        expr: &Expr,
        member: &State,
    ) -> Result<Option<Outcomes<Int>>> {
        let drawn = if *expr == Expr::Any { self.unknown(place, slot) } else { self.evaluate(place, expr, member) };
        if self.space.slots[slot].optional { self.if_known(drawn) } else { drawn.map(Some) }
    }

    /// Turns "has no distribution" into `None`, unless starting again with one more input would give it one.
    fn if_known<T>(&self, outcome: Result<T>) -> Result<Option<T>> {
        if outcome.is_err() && !self.explored.get() && self.unset.get().is_some_and(|slot| self.could_start(slot)) {
            return outcome.map(Some);
        }
        self.unset.set(None);
        Ok(outcome.ok())
    }

    /// The chance that evaluating `expr` does not end the run. Only the operands that decide it need values.
    pub(super) fn survival(&self, place: PlaceId, expr: &Expr, member: &State) -> Result<Weight> {
        let value_of = |operand: &Expr| {
            let values = self.if_known(self.evaluate(place, operand, member))?;
            if values.is_none() {
                self.trusted.borrow_mut().insert(self.places.node(place));
            }
            Ok::<_, Error>(values)
        };
        let survival_of = |operand: &Expr| self.survival(place, operand, member);
        match expr {
            Expr::Arith(_, left, divisor) if expr.is_partial() => {
                let divides = match value_of(divisor)? {
                    Some(values) => share(&values, true),
                    None => survival_of(divisor)?,
                };
                return Ok(&survival_of(left)? * &divides);
            }
            Expr::Rand(low, high) if expr.is_partial() => {
                if let Some(values) = value_of(&Expr::Compare(Compare::Le, low.clone(), high.clone()))? {
                    return Ok(share(&values, true));
                }
            }
            Expr::And(left, right) | Expr::Or(left, right) if right.may_fail() => {
                let Some(values) = value_of(left)? else { return survival_of(left) };
                let skips_on = matches!(expr, Expr::Or(..));
                return Ok(&share(&values, skips_on) + &(&share(&values, !skips_on) * &survival_of(right)?));
            }
            _ => {}
        }
        let mut chance = Weight::ONE;
        for operand in expr.operands() {
            chance = &chance * &survival_of(operand)?;
        }
        Ok(chance)
    }
}
