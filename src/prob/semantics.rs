//! What each block does to a joint state. Under an abstraction that is A†·F·A: spread the class evenly over its
//! members, run the block on each, and classify the results.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use super::chain::{MAX_PAIRS, Semantics, merged};
use super::space::{Space, State, values};
use super::{PlaceId, Places};
use crate::analysis::Direction;
use crate::base::error::{Error, Result};
use crate::base::int::{Int, MAX_BITS};
use crate::base::text::{grouped, join_some, quoted};
use crate::base::weight::Weight;
use crate::domain::joint::Joint;
use crate::flow::{Block, Expr, MAIN, NodeId, VarId};

use crate::syntax::expr::Compare;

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
    /// The blocks in which some run dies.
    pub fatal: RefCell<BTreeSet<NodeId>>,
    /// The blocks that were taken not to fail, because a value that decides it has no distribution.
    pub trusted: RefCell<BTreeSet<NodeId>>,
}

fn certain<T>(value: T) -> Outcomes<T> {
    vec![(value, Weight::ONE)]
}

fn truth(holds: bool) -> Outcomes<Int> {
    certain(i64::from(holds).into())
}

/// The weight of the values that count as `truth`.
fn share(values: &Outcomes<Int>, truth: bool) -> Weight {
    values.iter().filter(|(value, _)| (*value != Int::ZERO) == truth).map(|(_, weight)| weight).sum()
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

    /// What `read x` gives, and what `x` holds at the start unless it starts at 0.
    fn unknown(&self, place: PlaceId, slot: usize) -> Result<Outcomes<Int>> {
        let (name, known) = (self.variable_name(slot), &self.space.slots[slot]);
        let Some((low, high)) = known.input.as_ref().filter(|_| known.is_given).or(known.range.as_ref()) else {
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
            Expr::Opaque(op, _) => {
                Err(self.error(place, format!("a test depends on `{op}`, which has no distribution")))
            }
            Expr::Index(..) | Expr::Deref(..) | Expr::Address(_) | Expr::Null | Expr::Alloc(..) => Err(self
                .error(place, "a test depends on an array or a pointer, which has no distribution".to_string())
                .hint("give the test's probability with --branch")),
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
        Ok([false, true].map(|outcome| share(&values, outcome)))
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

    /// Evaluates each expression on the same member of `state`'s classes, and gives the kept targets their values.
    fn assign(&self, place: PlaceId, pairs: &[(Option<VarId>, &Expr)], state: &State) -> Result<Outcomes<State>> {
        let slot_of = |target: Option<VarId>| self.space.slot(target?);
        let mut read = Vec::new();
        for &(target, expr) in pairs {
            match slot_of(target) {
                Some(_) => read.push(expr),
                None => read.extend(expr.critical_operands()),
            }
        }
        then(self.members(place, read, state)?, |member| {
            let mut so_far = certain(state.clone());
            for &(target, expr) in pairs {
                let slot = slot_of(target);
                let drawn = match slot {
                    Some(slot) => self.draw(place, slot, expr, &member)?,
                    None => None,
                };
                so_far = if let (Some(slot), Some(drawn)) = (slot, drawn) {
                    self.charge(place, so_far.len().saturating_mul(drawn.len()))?;
                    then(so_far, |state| Ok(self.store(slot, drawn.clone(), &state)))?
                } else {
                    let survival = self.survival(place, expr, &member)?;
                    let forget = |state: State| slot.map(|slot| with(&state, slot, None)).unwrap_or(state);
                    then(so_far, |state| Ok(vec![(forget(state), survival.clone())]))?
                };
            }
            so_far.retain(|(_, weight)| !weight.is_zero());
            Ok(so_far)
        })
    }

    /// The values that a slot gets from `expr`; `None` if the slot is optional and they are not known.
    fn draw(&self, place: PlaceId, slot: usize, expr: &Expr, member: &State) -> Result<Option<Outcomes<Int>>> {
        let drawn = if *expr == Expr::Any { self.unknown(place, slot) } else { self.evaluate(place, expr, member) };
        if self.space.slots[slot].optional { self.if_known(drawn) } else { drawn.map(Some) }
    }

    /// Whether the slot has a range from which it could get a first value, and has not been given one.
    pub fn could_start(&self, slot: usize) -> bool {
        let known = &self.space.slots[slot];
        known.range.is_some()
            && self.places.program.variables[known.variable].scope == MAIN
            && !self.initial.contains(&slot)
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
    fn survival(&self, place: PlaceId, expr: &Expr, member: &State) -> Result<Weight> {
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
                let divides =
                    value_of(divisor)?.map_or_else(|| survival_of(divisor), |values| Ok(share(&values, true)))?;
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

    /// The chance that a block ends the run with a zero divisor or an empty `rand`.
    pub fn failure(&self, place: PlaceId, state: &State) -> Result<Weight> {
        let expressions = || self.places.program.expressions(self.places.node(place));
        if !expressions().any(Expr::may_fail) {
            return Ok(Weight::ZERO);
        }
        let survival: Weight = match self.places.block(place) {
            Block::Test(_) | Block::Assume(_) | Block::Assert(_) => self.test(place, state)?.iter().sum(),
            _ => {
                let unassigned: Vec<_> = expressions().map(|expr| (None, expr)).collect();
                self.assign(place, &unassigned, state)?.iter().map(|(_, weight)| weight).sum()
            }
        };
        Ok(&Weight::ONE - &survival)
    }

    fn store(&self, slot: usize, drawn: Outcomes<Int>, state: &State) -> Outcomes<State> {
        let held =
            merged(drawn.into_iter().map(|(value, weight)| (self.space.slots[slot].encode(value), weight)).collect());
        held.into_iter().map(|(held, weight)| (with(state, slot, Some(held)), weight)).collect()
    }

    /// What a pointer or a call that is not followed may write has no distribution, so no test may depend on it.
    fn without_hidden_writes(&self, place: PlaceId, state: &State) -> Result<State> {
        let mut state = state.clone();
        let access = self.places.program.nodes[self.places.node(place)].access.iter();
        for slot in access.flat_map(|access| &access.writes).filter_map(|&variable| self.space.slot(variable)) {
            if !self.space.slots[slot].optional {
                let message = format!(
                    "a test depends on {}, which this block may write without naming it",
                    quoted(self.variable_name(slot))
                );
                return Err(self.error(place, message).hint("give the test's probability with --branch"));
            }
            state = with(&state, slot, None);
        }
        Ok(state)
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
        let pairs: Vec<_> = set.iter().map(|(target, _)| Some(**target)).zip(&reads).collect();
        let cleared = || {
            callee
                .variables()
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
            let known = &self.space.slots[slot];
            let first =
                if known.input.is_some() && !known.is_given { certain(Int::ZERO) } else { self.unknown(0, slot)? };
            let drawn = self.store(slot, first, &states[0].0);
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
        let state = &self.without_hidden_writes(place, state)?;
        let failure = self.failure(place, state)?;
        if !failure.is_zero() {
            self.fatal.borrow_mut().insert(self.places.node(place));
        }
        match self.places.block(place) {
            Block::Test(_) => Ok(certain(state.clone())),
            Block::Assume(_) | Block::Assert(_) => {
                let [_, holds] = self.test(place, state)?;
                Ok(Vec::from_iter((!holds.is_zero()).then(|| (state.clone(), holds))))
            }
            _ if failure == Weight::ONE => Ok(Vec::new()),
            // The arguments are evaluated on the call edge, so that is where the other failing runs are lost.
            Block::Call(_) => Ok(certain(state.clone())),
            Block::Assign(target, value) => self.assign(place, &[(Some(*target), value)], state),
            Block::Read(target) => self.assign(place, &[(Some(*target), &Expr::Any)], state),
            Block::External(call) => {
                let results = call.targets.iter().map(|&target| (Some(target), &Expr::Any));
                self.assign(
                    place,
                    &call.arguments.iter().map(|argument| (None, argument)).chain(results).collect::<Vec<_>>(),
                    state,
                )
            }
            Block::Choose(target, choice) => {
                let Some(slot) = self.space.slot(*target) else { return Ok(certain(state.clone())) };
                let runs = choice.runs.iter().map(|(low, high, weight)| ((low, high), weight.clone().into()));
                Ok(self.store(slot, then(runs.collect(), |(low, high)| self.uniform(place, low, high))?, state))
            }
            Block::Goto(_) | Block::Basic(..) => Ok(certain(state.clone())),
            Block::StoreIndex(..)
            | Block::StoreThrough(..)
            | Block::Store(..)
            | Block::Print(_)
            | Block::Use(_)
            | Block::Ret(_) => Ok(vec![(state.clone(), &Weight::ONE - &failure)]),
            Block::Skip
            | Block::Stop
            | Block::Break
            | Block::Continue
            | Block::Entry
            | Block::Exit
            | Block::Return(_) => Ok(certain(state.clone())),
        }
    }

    fn flow(&self, place: PlaceId, state: &State) -> Result<Vec<(PlaceId, State, Weight)>> {
        let (program, mut onward) = (&self.places.program, Vec::new());
        let mut send = |outcome: bool, state: &State, weight: &Weight| {
            for (next, share) in self.places.next(place, outcome) {
                onward.extend(next.map(|next| (next, state.clone(), weight * &share)));
            }
        };
        let next = self.places.next(place, true).next().and_then(|(next, _)| next);
        let states = match (self.places.block(place), next) {
            (Block::Test(_), _) => {
                for (outcome, chance) in [false, true].into_iter().zip(self.test(place, state)?) {
                    send(outcome, state, &chance);
                }
                Vec::new()
            }
            (Block::Call(site), _) => {
                let site = &program.sites[*site];
                self.assign(
                    place,
                    &program.procedures[site.callee]
                        .values
                        .iter()
                        .copied()
                        .map(Some)
                        .zip(&site.arguments)
                        .collect::<Vec<_>>(),
                    state,
                )?
            }
            (Block::Exit, Some(back)) => self.leave(place, back, state)?,
            _ => certain(state.clone()),
        };
        for (state, weight) in &states {
            send(true, state, weight);
        }
        Ok(onward)
    }

    fn name(&self, place: PlaceId, state: &State) -> Joint {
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
