//! Branch prediction: the expected visits of each joint state, and what follows from them.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use super::chain::{Chain, Named, Semantics, Stage, merged};
use super::operator::{BlockOperator, MAX_ROWS};
use super::semantics::Forward;
use super::space::{Space, State, values};
use super::{Assumptions, Distribution, PlaceId, Places};
use crate::base::error::Result;
use crate::base::int::Int;
use crate::base::text::{join, subscript};
use crate::base::weight::Weight;
use crate::flow::{Block, Expr, MAIN, NodeId};

/// The longest diagonal of a test matrix that is listed.
const MAX_DIAGONAL: usize = 10_000;

pub struct Prediction {
    chain: Rc<Chain<Forward>>,
    /// The blocks that are taken not to fail, because a value that decides it has no distribution.
    pub trusted: Vec<NodeId>,
}

impl Prediction {
    /// Keeps the variables that tests depend on, and those that make some run fail in a block.
    pub fn new(places: &Rc<Places>, assumptions: &Assumptions) -> Result<Self> {
        let plain = Self::watching(places, assumptions, &[])?;
        let doubtful = plain.trusted.clone();
        if doubtful.is_empty() {
            return Ok(plain);
        }
        // If the divisors' variables do not fit the limits, the blocks stay trusted, and a notice says so.
        let Ok(wide) = Self::watching(places, assumptions, &doubtful) else { return Ok(plain) };
        let fatal: Vec<NodeId> =
            doubtful.iter().copied().filter(|node| wide.forward().fatal.borrow().contains(node)).collect();
        if fatal == doubtful {
            return Ok(wide);
        }
        let mut narrow = if fatal.is_empty() { plain } else { Self::watching(places, assumptions, &fatal)? };
        narrow.trusted = wide.trusted;
        Ok(narrow)
    }

    fn watching(places: &Rc<Places>, assumptions: &Assumptions, watched: &[NodeId]) -> Result<Self> {
        let space = Rc::new(Space::new(&places.program, assumptions, watched)?);
        let mut initial: Vec<usize> =
            (0..space.slots.len()).filter(|&slot| space.slots[slot].input.is_some()).collect();
        // A range gives a variable its first value only if it is read before it is set, which shows on the way.
        loop {
            let unset = Rc::new(Cell::new(None));
            let coins = assumptions.branches.clone();
            let forward = Forward {
                places: places.clone(),
                space: space.clone(),
                coins,
                initial: initial.clone(),
                unset: unset.clone(),
                work: Cell::new(0),
                explored: Cell::new(false),
                fatal: RefCell::default(),
                trusted: RefCell::default(),
            };
            let can_start: Vec<bool> = (0..space.slots.len()).map(|slot| forward.could_start(slot)).collect();
            match (Chain::new(forward), unset.get().filter(|&slot| can_start[slot])) {
                (Ok(chain), _) => {
                    chain.semantics.explored.set(true);
                    let trusted = chain.semantics.trusted.take().into_iter().collect();
                    return Ok(Self { chain: Rc::new(chain), trusted });
                }
                (Err(_), Some(slot)) => initial.push(slot),
                (Err(error), None) => return Err(error),
            }
        }
    }

    pub fn stage(&self) -> Rc<dyn Stage> {
        self.chain.clone()
    }

    fn forward(&self) -> &Forward {
        &self.chain.semantics
    }

    /// The share of a test's visits that take the edge for `outcome`: of `visits` so far, or else of the solution.
    /// `None` if the test is not reached.
    pub fn chance(&self, places: &[PlaceId], outcome: bool, visits: Option<&Distribution>) -> Option<Weight> {
        self.average(
            places,
            visits,
            |place, state| Ok(self.forward().test(place, state)?[usize::from(outcome)].clone()),
        )
    }

    /// The chance of a test's true edge, among the visits that take either. `None` if there are none.
    pub fn surviving_chance(&self, places: &[PlaceId]) -> Option<Weight> {
        let taken = self.chance(places, true, None)?;
        let surviving = &Weight::ONE - &self.failure(places);
        (!surviving.is_zero()).then(|| &taken / &surviving)
    }

    /// The share of a block's visits that end in a zero divisor or an empty `rand`.
    pub fn failure(&self, places: &[PlaceId]) -> Weight {
        let is_fatal = |&place: &PlaceId| self.forward().fatal.borrow().contains(&self.forward().places.node(place));
        if !places.iter().any(is_fatal) {
            return Weight::ZERO;
        }
        self.average(places, None, |place, state| self.forward().failure(place, state)).unwrap_or(Weight::ZERO)
    }

    /// The mean of `measure` over the visits. Where those are infinite, it is the mean in the long run.
    fn average(
        &self,
        places: &[PlaceId],
        visits: Option<&Distribution>,
        measure: impl Fn(PlaceId, &State) -> Result<Weight>,
    ) -> Option<Weight> {
        let solved = || places.iter().flat_map(|&place| self.chain.solution(place));
        let endless: Distribution =
            solved().filter_map(|(pair, _)| Some((*pair, self.chain.long_run.get(pair)?.clone()))).collect();
        let visits: Vec<&(usize, Weight)> = match visits {
            Some(visits) => visits.iter().collect(),
            None if endless.is_empty() => solved().collect(),
            None => endless.iter().collect(),
        };
        let mut taken = Weight::ZERO;
        let mut all = Weight::ZERO;
        for (pair, weight) in visits {
            let chance = measure(self.chain.place(*pair), self.chain.state(*pair)).ok()?;
            taken += &(weight * &chance);
            all += weight;
        }
        (!all.is_zero()).then(|| &taken / &all)
    }

    /// The probability of never ending, and the loop heads that are then visited for ever.
    pub fn divergence(&self) -> Option<(Weight, Vec<NodeId>)> {
        let places = &self.forward().places;
        let nodes = self.chain.long_run.keys().map(|&pair| places.node(self.chain.place(pair)));
        let loops: BTreeSet<NodeId> = nodes.filter(|&node| places.program.nodes[node].is_loop_head).collect();
        (!loops.is_empty()).then(|| (self.chain.long_run.values().sum(), loops.into_iter().collect()))
    }

    /// The chance of each state of the globals when the program ends. `visits` gives what has arrived at a place.
    pub fn at_end<'a>(&self, visits: impl Fn(PlaceId) -> &'a Distribution) -> Named {
        let forward @ Forward { places, space, .. } = self.forward();
        let mut ended = Vec::new();
        for &place in places.program.finals.iter().flat_map(|&(node, _)| places.of(node)) {
            let leaves = |outcome: bool| {
                places.next(place, outcome).find(|(next, _)| next.is_none()).map_or(Weight::ZERO, |(_, share)| share)
            };
            for (pair, weight) in visits(place) {
                for (state, chance) in forward.effect(place, self.chain.state(*pair)).unwrap_or_default() {
                    let leaving = match places.block(place) {
                        Block::Test(_) => {
                            let [no, yes] = forward.test(place, &state).unwrap_or([Weight::ZERO; 2]);
                            &(&no * &leaves(false)) + &(&yes * &leaves(true))
                        }
                        _ => leaves(true),
                    };
                    let is_global = |slot: usize| places.program.variables[space.slots[slot].variable].scope == MAIN;
                    let globals: Vec<_> =
                        (0..state.len()).map(|slot| if is_global(slot) { state[slot].clone() } else { None }).collect();
                    ended.push((globals, &(&leaving * &chance) * weight));
                }
            }
        }
        ended.retain(|(_, weight)| !weight.is_zero());
        merged(ended).into_iter().map(|(state, weight)| (space.name(&state, MAIN, false), weight)).collect()
    }

    /// Whether all the variables of the condition are kept.
    pub fn keeps(&self, condition: &Expr) -> bool {
        !condition
            .contains(&|part| matches!(part, Expr::Var(variable) if self.forward().space.slot(*variable).is_none()))
    }

    /// Whether the condition may hold in one of the visited states.
    pub fn allows(&self, place: PlaceId, visits: &Distribution, condition: &Expr) -> bool {
        let may_hold = |pair: usize| {
            self.forward().chances(place, condition, self.chain.state(pair)).is_ok_and(|[_, chance]| !chance.is_zero())
        };
        visits.iter().any(|(pair, _)| may_hold(*pair))
    }

    /// Every joint state of these slots: over their classes, their range, or else the values that they ever take.
    fn product(&self, slots: &[usize], most: usize) -> Option<Vec<State>> {
        let space = &self.forward().space;
        let mut states = vec![vec![None; space.slots.len()]];
        for &slot in slots {
            let domain: BTreeSet<Int> = match (&space.slots[slot].classes[..], &space.slots[slot].range) {
                ([], Some((low, high))) => values(low, high)?.take(most + 1).collect(),
                ([], None) => self.chain.states.iter().filter_map(|state| state[slot].clone()).collect(),
                (classes, _) => classes.iter().map(|(class, _)| class.clone()).collect(),
            };
            if states.len() * domain.len() > most {
                return None;
            }
            let extend = |state: &Vec<Option<Int>>, value: &Int| {
                let mut state = state.clone();
                state[slot] = Some(value.clone());
                state
            };
            states = states.iter().flat_map(|state| domain.iter().map(move |value| extend(state, value))).collect();
        }
        Some(states.into_iter().map(State::from).collect())
    }

    /// The diagonal of a test's matrix A†·P·A, over the variables that it reads. `None` unless one is abstracted.
    pub fn diagonal(&self, node: NodeId) -> Option<Named> {
        let Forward { places, space, .. } = self.forward();
        let slots = space.read_by(places.program.expressions(node));
        let place = *places.of(node).first()?;
        if slots.iter().all(|&slot| space.slots[slot].abstraction.is_none()) {
            return None;
        }
        let entry = |state: &State| {
            let [_, chance] = self.forward().test(place, state).ok()?;
            Some((space.name(state, places.program.nodes[node].scope, true), chance))
        };
        self.product(&slots, MAX_DIAGONAL)?.iter().map(entry).collect()
    }

    /// F_ℓ, or a test's P_ℓ: over all kept variables if that is small, or else over those that the block touches.
    pub fn operator(&self, node: NodeId) -> BlockOperator {
        let forward @ Forward { places, space, .. } = self.forward();
        let program = &places.program;
        let is_test = matches!(places.program.block(node), Block::Test(_));
        let mut touched = space.read_by(program.expressions(node));
        touched.extend(program.targets(node).iter().filter_map(|&target| space.slot(target)));
        touched.sort_unstable();
        touched.dedup();
        let all: Vec<usize> = (0..space.slots.len()).collect();
        let symbol = format!("{}{}", if is_test { "P" } else { "F" }, subscript(program.label(node)));
        let small = [all.clone(), touched].into_iter().find_map(|slots| Some((self.product(&slots, MAX_ROWS)?, slots)));
        let (Some((states, slots)), Some(&place)) = (small, places.of(node).first()) else {
            return BlockOperator {
                symbol,
                note: format!("more than {MAX_ROWS} rows; too large to draw"),
                ..BlockOperator::default()
            };
        };
        let row = |state: &State| {
            let outcomes = if is_test {
                forward.test(place, state).map(|[_, chance]| vec![(state.clone(), chance)])
            } else {
                forward.effect(place, state)
            };
            let outcomes = outcomes.unwrap_or_default();
            states
                .iter()
                .map(|column| outcomes.iter().filter(|(to, _)| to == column).map(|(_, weight)| weight).sum())
                .collect()
        };
        let names = join(slots.iter().map(|&slot| &program.variables[space.slots[slot].variable].name), ", ");
        let note = match (slots.is_empty(), slots == all) {
            (true, _) => "the identity: no kept variable is touched".to_string(),
            (false, true) => format!("over {names}"),
            (false, false) => format!("over {names}, and the identity on the other variables"),
        };
        let scope = program.nodes[node].scope;
        let rows = states.iter().map(row).collect();
        let states = states.iter().map(|state| space.name(state, scope, true).to_string()).collect();
        BlockOperator { symbol, note, factors: Vec::new(), states, rows }
    }
}
