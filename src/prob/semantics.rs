//! What each block does to a joint state. Under an abstraction that is A†·F·A: spread the class evenly over its
//! members, run the block on each, and classify the results.

use std::cell::Cell;
use std::rc::Rc;

use super::chain::{MAX_PAIRS, Semantics, merged};
use super::space::{Space, State, values};
use super::{PlaceId, Places};
use crate::analysis::Direction;
use crate::base::error::{Error, Result};
use crate::base::int::{Int, MAX_BITS};
use crate::base::text::{grouped, join_some, quoted};
use crate::base::weight::Weight;
use crate::flow::{Block, Expr, NodeId, VarId};
use crate::syntax::expr::Arith;

/// Weights sum to less than 1 where an evaluation may end the execution.
type Outcomes<T> = Vec<(T, Weight)>;

/// The most evaluations on members of classes and pairs of random operands.
const MAX_WORK: usize = 20_000_000;

pub struct Forward {
    pub places: Rc<Places>,
    pub space: Rc<Space>,
    /// Tests that are replaced by a coin.
    pub coins: Vec<(NodeId, Weight)>,
    /// The slots that have a value at the start.
    pub initial: Vec<usize>,
    /// The last slot that was read before it was set.
    pub unset: Rc<Cell<Option<usize>>>,
    pub work: Cell<usize>,
    /// Once the system is built, work no longer adds up: showing a value repeats what already fitted.
    pub explored: Cell<bool>,
}

fn certain<T>(value: T) -> Outcomes<T> {
    vec![(value, Weight::ONE)]
}

fn truth(holds: bool) -> Outcomes<Int> {
    certain(i64::from(holds).into())
}

/// Follows each outcome with `next`.
fn then<T, U: Ord>(first: Outcomes<T>, mut next: impl FnMut(T) -> Result<Outcomes<U>>) -> Result<Outcomes<U>> {
    let mut all = Vec::new();
    for (value, weight) in first {
        let outcomes = next(value)?;
        if all.is_empty() && weight == Weight::ONE {
            all = outcomes;
        } else {
            all.extend(outcomes.into_iter().map(|(outcome, chance)| (outcome, &weight * &chance)));
        }
        if all.len() > 4 * MAX_PAIRS {
            all = merged(all);
        }
    }
    Ok(merged(all))
}

fn with(state: &State, slot: usize, held: Option<Int>) -> State {
    let mut state = state.clone();
    Rc::make_mut(&mut state)[slot] = held;
    state
}

impl Forward {
    fn error(&self, place: PlaceId, message: String) -> Error {
        self.places.program.error_at(self.places.node(place), message)
    }

    fn variable_name(&self, slot: usize) -> &str {
        &self.places.program.variables[self.space.slots[slot].variable].name
    }

    fn charge(&self, place: PlaceId, work: usize) -> Result<()> {
        if !self.explored.get() {
            self.work.set(self.work.get().saturating_add(work.saturating_sub(1)));
        }
        if self.work.get() <= MAX_WORK && work <= 4 * MAX_PAIRS {
            return Ok(());
        }
        let slots = self.space.read_by(self.places.program.expressions(self.places.node(place))).into_iter();
        let written =
            self.places.program.targets(self.places.node(place)).iter().filter_map(|&target| self.space.slot(target));
        let names = join_some(slots.chain(written).map(|slot| quoted(self.variable_name(slot))), ", ", 4);
        let error = self.error(
            place,
            format!(
                "this block passes the limit on the number of outcomes{}{names}",
                if names.is_empty() { "" } else { ", in " }
            ),
        );
        Err(error.hint("use a smaller --range, or --abstract"))
    }

    fn uniform(&self, place: PlaceId, low: &Int, high: &Int) -> Result<Outcomes<Int>> {
        let all = values(low, high);
        self.charge(place, all.as_ref().map_or(usize::MAX, ExactSizeIterator::len))?;
        let chance = Weight::one_in(all.as_ref().map_or(1, ExactSizeIterator::len));
        Ok(all.into_iter().flatten().map(|value| (value, chance.clone())).collect())
    }

    /// What `read x` gives, and what `x` holds at the start.
    fn unknown(&self, place: PlaceId, slot: usize) -> Result<Outcomes<Int>> {
        let (name, known) = (self.variable_name(slot), &self.space.slots[slot]);
        let Some((low, high)) = known.input.as_ref().or(known.range.as_ref()) else {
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
        let of = |operand: &Expr| self.evaluate(place, operand, state);
        let binary = |left: &Expr, right: &Expr, op: &dyn Fn(&Int, &Int) -> Result<Outcomes<Int>>| {
            let (left, right) = (of(left)?, of(right)?);
            self.charge(place, left.len().saturating_mul(right.len()))?;
            then(left, |a| then(right.clone(), |b| op(&a, &b)))
        };
        match expr {
            Expr::Number(value) => Ok(certain(value.clone())),
            Expr::Var(variable) => self.read(place, *variable, state).map(certain),
            Expr::Load(_) => Err(self.error(place, "a test depends on memory, which has no distribution".to_string())),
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
            self.error(place, format!("{} is read before it is set, and a test depends on it: give --input {name}=0..9 or --range {name}=0..9", quoted(name)))
        })
    }

    /// The members of `state`'s classes, as far as the expressions can tell them apart.
    fn members<'a>(
        &self,
        place: PlaceId,
        expressions: impl IntoIterator<Item = &'a Expr>,
        state: &State,
    ) -> Result<Outcomes<State>> {
        let mut members = certain(state.clone());
        for slot in
            self.space.read_by(expressions).into_iter().filter(|&slot| self.space.slots[slot].abstraction.is_some())
        {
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
        Ok([false, true].map(|outcome| {
            values.iter().filter(|(value, _)| (*value != Int::ZERO) == outcome).map(|(_, weight)| weight).sum()
        }))
    }

    /// The chances of a test's false and true edges.
    pub fn test(&self, place: PlaceId, state: &State) -> Result<[Weight; 2]> {
        match (self.coins.iter().find(|(test, _)| *test == self.places.node(place)), self.places.block(place)) {
            (Some((_, chance)), _) => Ok([&Weight::ONE - chance, chance.clone()]),
            (None, Block::Test(condition) | Block::Assume(condition) | Block::Assert(condition)) => {
                self.chances(place, condition, state)
            }
            _ => Ok([Weight::ZERO, Weight::ONE]),
        }
    }

    /// Gives each kept target its expression's value, all from the same member of `state`'s classes.
    fn assign(&self, place: PlaceId, pairs: &[(VarId, &Expr)], state: &State) -> Result<Outcomes<State>> {
        let kept: Vec<(usize, &Expr)> =
            pairs.iter().filter_map(|&(target, expr)| Some((self.space.slot(target)?, expr))).collect();
        then(self.members(place, kept.iter().map(|pair| pair.1), state)?, |member| {
            kept.iter().try_fold(certain(state.clone()), |so_far, &(slot, expr)| {
                let drawn =
                    if *expr == Expr::Any { self.unknown(place, slot)? } else { self.evaluate(place, expr, &member)? };
                self.charge(place, so_far.len().saturating_mul(drawn.len()))?;
                then(so_far, |state| Ok(self.store(slot, drawn.clone(), &state)))
            })
        })
    }

    fn store(&self, slot: usize, drawn: Outcomes<Int>, state: &State) -> Outcomes<State> {
        let held =
            merged(drawn.into_iter().map(|(value, weight)| (self.space.slots[slot].encode(value), weight)).collect());
        held.into_iter().map(|(held, weight)| (with(state, slot, Some(held)), weight)).collect()
    }

    /// Whether a value that is thrown away divides by a kept zero. Other divisors are taken not to be zero.
    fn divides_by_zero(&self, place: PlaceId, state: &State) -> bool {
        let is_known = |part: &Expr| match part {
            Expr::Var(variable) => self
                .space
                .slot(*variable)
                .is_some_and(|slot| state[slot].is_some() && self.space.slots[slot].abstraction.is_none()),
            other => !matches!(other, Expr::Load(_) | Expr::Any | Expr::Rand(..)),
        };
        let is_zero = |divisor: &Expr| {
            !divisor.contains(&|part| !is_known(part))
                && self.evaluate(place, divisor, state).is_ok_and(|values| values == certain(Int::ZERO))
        };
        let mut numbers = self.places.program.expressions(self.places.node(place)).filter(|expr| !expr.is_condition());
        numbers.any(|expr| {
            expr.contains(&|part| matches!(part, Expr::Arith(Arith::Div | Arith::Rem, _, divisor) if is_zero(divisor)))
        })
    }

    /// Copies the results out and clears the parameters.
    fn leave(&self, place: PlaceId, back: PlaceId, state: &State) -> Result<Outcomes<State>> {
        let Block::Return(site) = self.places.block(back) else { return Ok(Vec::new()) };
        let site = &self.places.program.sites[*site];
        let callee = &self.places.program.procedures[site.callee];
        let is_set = |result: VarId| self.space.slot(result).is_some_and(|slot| state[slot].is_some());
        let (set, unset): (Vec<_>, Vec<_>) =
            site.targets.iter().zip(&callee.results).partition(|(_, result)| is_set(**result));
        let reads: Vec<Expr> = set.iter().map(|(_, result)| Expr::Var(**result)).collect();
        let pairs: Vec<_> = set.iter().map(|(target, _)| **target).zip(&reads).collect();
        let cleared = || {
            callee
                .parameters()
                .chain(unset.iter().map(|(target, _)| **target))
                .filter_map(|variable| self.space.slot(variable))
        };
        then(self.assign(place, &pairs, state)?, |state| {
            Ok(certain(cleared().fold(state, |state, slot| with(&state, slot, None))))
        })
    }
}

impl Semantics for Forward {
    type State = State;
    const DIRECTION: Direction = Direction::Forward;

    fn places(&self) -> &Places {
        &self.places
    }

    fn start(&self) -> Result<Vec<(PlaceId, State, Weight)>> {
        let mut states = certain(State::from(vec![None; self.space.slots.len()]));
        for &slot in &self.initial {
            let drawn = self.store(slot, self.unknown(0, slot)?, &states[0].0);
            if states.len().saturating_mul(drawn.len()) > MAX_PAIRS {
                let seen: Vec<State> = states.into_iter().chain(drawn).map(|(state, _)| state).collect();
                return Err(self.too_large(format!("{} label-state pairs", grouped(MAX_PAIRS)), &seen));
            }
            states = then(states, |state| {
                Ok(drawn.iter().map(|(one, weight)| (with(&state, slot, one[slot].clone()), weight.clone())).collect())
            })?;
        }
        Ok(states.into_iter().map(|(state, weight)| (0, state, weight)).collect())
    }

    fn effect(&self, place: PlaceId, state: &State) -> Result<Outcomes<State>> {
        match self.places.block(place) {
            Block::Test(_) => Ok(certain(state.clone())),
            Block::Assume(_) | Block::Assert(_) => {
                let [_, holds] = self.test(place, state)?;
                Ok(Vec::from_iter((!holds.is_zero()).then(|| (state.clone(), holds))))
            }
            _ if self.divides_by_zero(place, state) => Ok(Vec::new()),
            Block::Assign(target, value) => self.assign(place, &[(*target, value)], state),
            Block::Read(target) => self.assign(place, &[(*target, &Expr::Any)], state),
            Block::Choose(target, choice) => {
                let Some(slot) = self.space.slot(*target) else { return Ok(certain(state.clone())) };
                let runs = choice.runs.iter().map(|(low, high, weight)| ((low, high), weight.clone().into()));
                Ok(self.store(slot, then(runs.collect(), |(low, high)| self.uniform(place, low, high))?, state))
            }
            _ => Ok(certain(state.clone())),
        }
    }

    fn flow(&self, place: PlaceId, state: &State) -> Result<Vec<(PlaceId, State, Weight)>> {
        let (program, next) = (&self.places.program, self.places.next(place, true));
        let states = match (self.places.block(place), next) {
            (Block::Test(_), _) => {
                let edges = [false, true].into_iter().zip(self.test(place, state)?);
                return Ok(edges
                    .filter_map(|(outcome, chance)| Some((self.places.next(place, outcome)?, state.clone(), chance)))
                    .collect());
            }
            (Block::Call(site), _) => {
                let site = &program.sites[*site];
                self.assign(
                    place,
                    &program.procedures[site.callee].values.iter().copied().zip(&site.arguments).collect::<Vec<_>>(),
                    state,
                )?
            }
            (Block::Exit, Some(back)) => self.leave(place, back, state)?,
            _ => certain(state.clone()),
        };
        Ok(states.into_iter().filter_map(|(state, weight)| Some((next?, state, weight))).collect())
    }

    fn name(&self, place: PlaceId, state: &State) -> String {
        self.space.name(state, self.places.program.nodes[self.places.node(place)].scope, false)
    }

    fn too_large(&self, limit: String, states: &[State]) -> Error {
        let sample = &states[states.len().saturating_sub(100_000)..];
        let spread = |slot: usize| sample.iter().map(|state| &state[slot]).collect::<rustc_hash::FxHashSet<_>>().len();
        let mut slots: Vec<usize> = (0..self.space.slots.len().min(200)).collect();
        slots.sort_by_cached_key(|&slot| std::cmp::Reverse(spread(slot)));
        let names = join_some(slots.iter().map(|&slot| quoted(self.variable_name(slot))), ", ", 6);
        let widest = slots.first().map_or("x", |&slot| self.variable_name(slot));
        Error::new(format!("the state space passes the limit of {limit}; its variables, widest first, are {names}"))
            .hint(format!("bound it with --range {widest}=0..99, and coarsen it with --abstract {widest}=parity"))
    }

    fn before_draw(&self, place: PlaceId, state: &State) -> Option<State> {
        let target = match self.places.block(place) {
            Block::Choose(target, _) | Block::Read(target) => target,
            Block::Assign(target, value)
                if value.is_random() && !value.contains(&|part| *part == Expr::Var(*target)) =>
            {
                target
            }
            _ => return None,
        };
        Some(with(state, self.space.slot(*target)?, None))
    }

    fn state_size(&self) -> usize {
        self.space.slots.len()
    }
}
