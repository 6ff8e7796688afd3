//! What each block does to a joint state. Under an abstraction that is A†·F·A: spread the class evenly over its
//! members, run the block on each, and classify the results.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use super::chain::{MAX_PAIRS, Outcomes, Semantics, certain, merged, then};
use super::places::START;
use super::space::{Space, State, with};
use super::{PlaceId, Places};
use crate::analysis::Direction;
use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::sort::StableSort;
use crate::base::text::{grouped, join_some, quoted};
use crate::base::weight::Weight;
use crate::domain::joint::Joint;
use crate::flow::{Block, Expr, MAIN, NodeId, VarId};

/// The semantics of branch prediction. `evaluate` has its part for expressions.
pub struct Forward {
    pub places: Rc<Places>,
    pub space: Rc<Space>,
    /// Tests that are replaced by a coin.
    pub coins: Vec<(NodeId, Weight)>,
    /// The slots that have a value at the start.
    pub initial: Vec<usize>,
    /// The last slot that was read before it was set.
    pub unset: Rc<Cell<Option<usize>>>,
    /// The evaluations so far.
    pub work: Cell<usize>,
    /// Once the system is built, work no longer adds up: showing a value repeats what already fitted.
    pub explored: Cell<bool>,
    /// The blocks in which some run dies.
    pub fatal: RefCell<BTreeSet<NodeId>>,
    /// The blocks that were taken not to fail, because a value that decides it has no distribution.
    pub trusted: RefCell<BTreeSet<NodeId>>,
}

impl Forward {
    pub(super) fn error(&self, place: PlaceId, message: String) -> Error {
        self.places.program.error_at(self.places.node(place), message)
    }

    pub(super) fn variable_name(&self, slot: usize) -> &str {
        &self.places.program.variables[self.space.slots[slot].variable].name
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
                    let forget = |state: State| match slot {
                        Some(slot) => with(&state, slot, None),
                        None => state,
                    };
                    then(so_far, |state| Ok(vec![(forget(state), survival.clone())]))?
                };
            }
            so_far.retain(|(_, weight)| !weight.is_zero());
            Ok(so_far)
        })
    }

    /// Whether the slot has a range from which it could get a first value, and has not been given one.
    pub fn could_start(&self, slot: usize) -> bool {
        let known = &self.space.slots[slot];
        known.range.is_some()
            && self.places.program.variables[known.variable].scope == MAIN
            && !self.initial.contains(&slot)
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
        let access = self.places.program.access(self.places.node(place)).into_iter();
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
                if known.input.is_some() && !known.is_given { certain(Int::ZERO) } else { self.unknown(START, slot)? };
            let drawn = self.store(slot, first, &states[0].0);
            if states.len().saturating_mul(drawn.len()) > MAX_PAIRS {
                let seen: Vec<State> = states.into_iter().chain(drawn).map(|(state, _)| state).collect();
                return Err(self.too_large(format!("{} label-state pairs", grouped(MAX_PAIRS)), &seen));
            }
            states = then(states, |state| {
                Ok(drawn.iter().map(|(one, weight)| (with(&state, slot, one[slot].clone()), weight.clone())).collect())
            })?;
        }
        Ok(states.into_iter().map(|(state, weight)| (START, state, weight)).collect())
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
                Ok(if holds.is_zero() { Vec::new() } else { vec![(state.clone(), holds)] })
            }
            _ if failure == Weight::ONE => Ok(Vec::new()),
            // The arguments are evaluated on the call edge, so that is where the other failing runs are lost.
            Block::Call(_) => Ok(certain(state.clone())),
            Block::Assign(target, value) => self.assign(place, &[(Some(*target), value)], state),
            Block::Read(target) => self.assign(place, &[(Some(*target), &Expr::Any)], state),
            Block::External(call) => {
                let results = call.targets.iter().map(|&target| (Some(target), &Expr::Any));
                let arguments = call.arguments.iter().map(|argument| (None, argument));
                let pairs: Vec<_> = arguments.chain(results).collect();
                self.assign(place, &pairs, state)
            }
            Block::Choose(target, choice) => {
                let Some(slot) = self.space.slot(*target) else { return Ok(certain(state.clone())) };
                let runs = choice.runs.iter().map(|(low, high, weight)| ((low, high), weight.clone().into()));
                Ok(self.store(slot, then(runs.collect(), |(low, high)| self.uniform(place, low, high))?, state))
            }
            Block::Goto => Ok(certain(state.clone())),
            Block::StoreIndex(..)
            | Block::StoreThrough(..)
            | Block::Store(..)
            | Block::Print(_)
            | Block::Use(_)
            | Block::Ret(_) => Ok(vec![(state.clone(), &Weight::ONE - &failure)]),
            Block::Skip
            | Block::Phi(_)
            | Block::Stop
            | Block::Break
            | Block::Continue
            | Block::Entry
            | Block::Exit
            | Block::Return(_) => Ok(certain(state.clone())),
        }
    }

    fn flow(&self, place: PlaceId, state: &State) -> Result<Vec<(PlaceId, State, Weight)>> {
        let program = &self.places.program;
        let mut onward = Vec::new();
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
                let parameters = program.procedures[site.callee].values.iter().copied().map(Some);
                let pairs: Vec<_> = parameters.zip(&site.arguments).collect();
                self.assign(place, &pairs, state)?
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
        slots.order_by_key(|&slot| std::cmp::Reverse(spread(slot)));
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
