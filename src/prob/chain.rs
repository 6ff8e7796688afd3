//! Finds the (place, state) pairs that a semantics reaches, and solves their linear system.

use std::collections::BTreeMap;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::linear::{Matrix, Solution, solve};
use super::{PlaceId, Places};
use crate::analysis::Direction;
use crate::base::error::{Error, Result};
use crate::base::index::IndexVec;
use crate::base::text::grouped;
use crate::base::weight::Weight;
use crate::domain::joint::Joint;

pub const MAX_PAIRS: usize = 1_200_000;
const MAX_ENTRIES: usize = 5 * MAX_PAIRS;

/// Weights of pairs, sorted by pair.
pub type Distribution = Vec<(usize, Weight)>;
/// Weights of states, by their names.
pub type Named = Vec<(Joint, Weight)>;

pub trait Semantics: 'static {
    type State: Clone + Ord + Hash;
    const DIRECTION: Direction;

    fn places(&self) -> &Places;
    fn start(&self) -> Result<Vec<(PlaceId, Self::State, Weight)>>;
    /// One row of the block's operator F_ℓ.
    fn effect(&self, place: PlaceId, state: &Self::State) -> Result<Vec<(Self::State, Weight)>>;
    /// Where a state goes after the block.
    fn flow(&self, place: PlaceId, state: &Self::State) -> Result<Vec<(PlaceId, Self::State, Weight)>>;
    fn name(&self, place: PlaceId, state: &Self::State) -> Joint;
    /// The refusal of a system that has reached these states and is still growing.
    fn too_large(&self, limit: String, states: &[Self::State]) -> Error;

    /// If the block draws a new value whatever the old one was: the state without that value. States that agree on
    /// the rest then share one row, which keeps `x ?= {1..1000}` in a loop from making a dense matrix.
    fn before_draw(&self, _place: PlaceId, _state: &Self::State) -> Option<Self::State> {
        None
    }

    /// About how many numbers a state holds.
    fn state_size(&self) -> usize {
        1
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    place: PlaceId,
    state: u32,
    /// A shared row for a draw, not a visit.
    is_draw: bool,
}

pub struct Chain<S: Semantics> {
    pub semantics: S,
    pub states: Vec<S::State>,
    pub long_run: FxHashMap<usize, Weight>,
    pairs: Vec<Pair>,
    matrix: Matrix,
    start: Distribution,
    solution: IndexVec<PlaceId, Distribution>,
}

struct Numbering<T> {
    states: Vec<T>,
    state_numbers: FxHashMap<T, u32>,
    pairs: Vec<Pair>,
    pair_numbers: FxHashMap<Pair, usize>,
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    fn number(&mut self, place: PlaceId, state: T, is_draw: bool) -> usize {
        let state = *self.state_numbers.entry(state).or_insert_with_key(|state| {
            self.states.push(state.clone());
            self.states.len() as u32 - 1
        });
        *self.pair_numbers.entry(Pair { place, state, is_draw }).or_insert_with_key(|&pair| {
            self.pairs.push(pair);
            self.pairs.len() - 1
        })
    }
}

/// Adds up the weights of equal keys.
pub fn merged<K: Ord>(mut weights: Vec<(K, Weight)>) -> Vec<(K, Weight)> {
    weights.sort_by(|a, b| a.0.cmp(&b.0));
    weights.dedup_by(|second, first| {
        if first.0 == second.0 {
            first.1 += &second.1;
        }
        first.0 == second.0
    });
    weights
}

impl<S: Semantics> Chain<S> {
    pub fn new(semantics: S) -> Result<Self> {
        let state_numbers = FxHashMap::default();
        let pair_numbers = FxHashMap::default();
        let mut found = Numbering { states: Vec::new(), state_numbers, pairs: Vec::new(), pair_numbers };
        let start =
            semantics.start()?.into_iter().map(|(place, state, weight)| (found.number(place, state, false), weight));
        let start = merged(start.collect());
        let mut matrix = Matrix::default();
        while let Some(&Pair { place, state, is_draw }) = found.pairs.get(matrix.rows()) {
            let state = found.states[state as usize].clone();
            let mut row = Vec::new();
            if !is_draw && let Some(rest) = semantics.before_draw(place, &state) {
                row.push((found.number(place, rest, true), Weight::ONE));
            } else {
                for (after, weight) in semantics.effect(place, &state)? {
                    let onward = semantics.flow(place, &after)?.into_iter().filter(|(.., chance)| !chance.is_zero());
                    row.extend(onward.map(|(to, state, chance)| (found.number(to, state, false), &weight * &chance)));
                }
            }
            matrix.push_row(row);
            if found.pairs.len() > MAX_PAIRS {
                return Err(semantics.too_large(format!("{} label-state pairs", grouped(MAX_PAIRS)), &found.states));
            }
            if matrix.entries() > MAX_ENTRIES || found.states.len() * semantics.state_size() > 10 * MAX_ENTRIES {
                return Err(semantics.too_large("its size in memory".to_string(), &found.states));
            }
        }
        let Numbering { states, pairs, .. } = found;
        let Some(Solution { values, long_run }) = solve(&matrix, &start) else {
            return Err(semantics.too_large("work for solving equations this dense".to_string(), &states));
        };
        let mut solution = IndexVec::filled(Vec::new(), semantics.places().len());
        for (pair, value) in
            values.into_iter().enumerate().filter(|(pair, value)| !pairs[*pair].is_draw && !value.is_zero())
        {
            solution[pairs[pair].place].push((pair, value));
        }
        Ok(Self { semantics, states, long_run, pairs, matrix, start, solution })
    }

    pub fn state(&self, pair: usize) -> &S::State {
        &self.states[self.pairs[pair].state as usize]
    }

    /// `weights · F_ℓ`. Every state here was explored, so none can fail.
    fn after(&self, place: PlaceId, weights: Vec<(S::State, Weight)>) -> Vec<(S::State, Weight)> {
        let rows = weights
            .into_iter()
            .map(|(state, weight)| (self.semantics.before_draw(place, &state).unwrap_or(state), weight));
        let spread = |(state, weight): (S::State, Weight)| {
            self.semantics
                .effect(place, &state)
                .unwrap_or_default()
                .into_iter()
                .map(move |(after, chance)| (after, &weight * &chance))
        };
        merged(merged(rows.collect()).into_iter().flat_map(spread).collect())
    }

    fn visited(&self, weights: &[(usize, Weight)]) -> Vec<(S::State, Weight)> {
        merged(weights.iter().map(|(pair, weight)| (self.state(*pair).clone(), weight.clone())).collect())
    }

    fn named(&self, place: PlaceId, weights: Vec<(S::State, Weight)>) -> Named {
        weights.into_iter().map(|(state, weight)| (self.semantics.name(place, &state), weight)).collect()
    }

    /// Finds states by name among those that the solution has before or after the block.
    fn resolve(&self, place: PlaceId, weights: &Named, after: bool) -> Vec<(S::State, Weight)> {
        let before = self.visited(&self.solution[place]);
        let known = if after { self.after(place, before) } else { before };
        let known: BTreeMap<Joint, S::State> =
            known.into_iter().map(|(state, _)| (self.semantics.name(place, &state), state)).collect();
        weights.iter().filter_map(|(name, weight)| Some((known.get(name)?.clone(), weight.clone()))).collect()
    }
}

/// A solved system, whatever its states are.
pub trait Stage {
    fn direction(&self) -> Direction;
    fn pairs(&self) -> usize;
    fn place(&self, pair: usize) -> PlaceId;
    /// ι
    fn start(&self) -> &Distribution;
    fn solution(&self, place: PlaceId) -> &Distribution;
    /// `weights · P`
    fn pass_on(&self, weights: &Distribution) -> Distribution;
    /// The context value with these weights, or if `after`, the effect value.
    fn show(&self, place: PlaceId, weights: &[(usize, Weight)], after: bool) -> Named;
    /// The effect value that follows from any context value.
    fn effect_of(&self, place: PlaceId, context: &Named) -> Named;
    /// What any effect value sends to each next place.
    fn flow_of(&self, place: PlaceId, effect: &Named) -> Vec<(PlaceId, Joint, Weight)>;
}

impl<S: Semantics> Stage for Chain<S> {
    fn direction(&self) -> Direction {
        S::DIRECTION
    }

    fn pairs(&self) -> usize {
        self.solution.iter().map(Vec::len).sum()
    }

    fn place(&self, pair: usize) -> PlaceId {
        self.pairs[pair].place
    }

    fn start(&self) -> &Distribution {
        &self.start
    }

    fn solution(&self, place: PlaceId) -> &Distribution {
        &self.solution[place]
    }

    fn pass_on(&self, weights: &Distribution) -> Distribution {
        let spread = |(pair, weight): &(usize, Weight)| -> Distribution {
            self.matrix.row(*pair).iter().map(|(to, chance)| (*to, weight * chance)).collect()
        };
        let passed = merged(weights.iter().flat_map(spread).collect());
        if passed.first().is_some_and(|(pair, _)| self.pairs[*pair].is_draw) { self.pass_on(&passed) } else { passed }
    }

    fn show(&self, place: PlaceId, weights: &[(usize, Weight)], after: bool) -> Named {
        let before = self.visited(weights);
        self.named(place, if after { self.after(place, before) } else { before })
    }

    fn effect_of(&self, place: PlaceId, context: &Named) -> Named {
        self.named(place, self.after(place, self.resolve(place, context, false)))
    }

    fn flow_of(&self, place: PlaceId, effect: &Named) -> Vec<(PlaceId, Joint, Weight)> {
        let spread = |(state, weight): (S::State, Weight)| {
            let onward = self.semantics.flow(place, &state).unwrap_or_default().into_iter();
            onward.map(move |(to, state, chance)| (to, self.semantics.name(to, &state), &weight * &chance))
        };
        self.resolve(place, effect, true).into_iter().flat_map(spread).collect()
    }
}

/// Weights sum to less than 1 where an evaluation may end the execution.
pub type Outcomes<T> = Vec<(T, Weight)>;

pub fn certain<T>(value: T) -> Outcomes<T> {
    vec![(value, Weight::ONE)]
}

/// Follows each outcome with `next`.
pub fn then<T, U: Ord>(first: Outcomes<T>, mut next: impl FnMut(T) -> Result<Outcomes<U>>) -> Result<Outcomes<U>> {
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
