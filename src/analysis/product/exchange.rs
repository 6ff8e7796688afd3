//! The reduction between a zone, octagon or polyhedron and the values of single variables.
//!
//! They exchange bounds, and residues too: if i and n are even, `i - n ≤ 1` becomes `i - n ≤ 0`, and if `i - j = 1`,
//! j is odd.

use super::{Product, State};
use crate::analysis::Analysis;
use crate::analysis::relations::Relations;
use crate::base::index::Idx;
use crate::base::int::Int;
use crate::domain::congruence::Congruence;
use crate::domain::interval::Interval;
use crate::domain::linear::Form;
use crate::domain::reduced::Triple;
use crate::domain::{Lattice, Numeric, Scalar};
use crate::flow::VarId;
use crate::syntax::expr::Arith;

/// An exchange need not become stable: with `x < y < x + 2` for two multiples of 3, bounds can rise for ever.
const ROUNDS: usize = 6;
/// In a program with more variables than this, pairs of them are too many to try at every statement.
const PAIRED_VARIABLES: usize = 24;

/// `first + sign·second`, for a sign of 1 or -1.
pub struct Pair {
    first: VarId,
    second: VarId,
    sign: Int,
}

impl Pair {
    pub fn form(&self) -> Form {
        Form::new([(self.first.index(), Int::ONE), (self.second.index(), self.sign.clone())])
    }

    fn signed(&self, class: &Congruence) -> Option<Congruence> {
        class.arith(Arith::Mul, &Congruence::constant(self.sign.clone()))
    }

    pub fn residue(&self, state: &State) -> Option<Congruence> {
        let [first, second] = [self.first, self.second].map(|variable| &state.variables.get(variable).residue);
        first.arith(Arith::Add, &self.signed(second)?)
    }
}

impl Product {
    /// The state once its parts have learnt from each other; `None` if they contradict each other.
    pub(super) fn exchanged(&self, mut state: State) -> Option<State> {
        let Some(relations) = self.relations() else { return Some(state) };
        for _ in 0..ROUNDS {
            let mut has_changed = false;
            for variable in self.program.variables.ids() {
                has_changed |= self.exchange_bounds(relations, &mut state, variable)?;
            }
            for pair in self.pairs(&state) {
                has_changed |= self.exchange_residues(relations, &mut state, &pair)?;
            }
            if !has_changed {
                break;
            }
        }
        Some(state)
    }

    /// The sums and differences of two variables, of which at least one has a residue to offer. The bounds already
    /// say all about a pair with a constant.
    pub(super) fn pairs(&self, state: &State) -> Vec<Pair> {
        let mut pairs = Vec::new();
        if self.program.variables.len() > PAIRED_VARIABLES {
            return pairs;
        }
        let varies = |&variable: &VarId| {
            !self.program.variables[variable].is_array() && state.variables.get(variable).bounds.only().is_none()
        };
        let variables: Vec<VarId> = self.program.variables.ids().filter(varies).collect();
        for (at, &first) in variables.iter().enumerate() {
            for &second in &variables[at + 1..] {
                if [first, second].iter().any(|&variable| state.variables.get(variable).residue.class().is_some()) {
                    pairs.extend([-1, 1].map(|sign| Pair { first, second, sign: Int::Small(sign) }));
                }
            }
        }
        pairs
    }

    /// Meets a variable's value with `news`. Returns whether that changed it, and `None` if nothing is left.
    pub(super) fn learn(&self, state: &mut State, variable: VarId, news: &Triple) -> Option<bool> {
        let old = state.variables.get(variable);
        let met = old.meet(&news.rounded().unwrap_or_else(|| news.clone()))?;
        let new = self.selection().canonical(&met)?;
        let has_changed = new != *old;
        state.variables.set(variable, new);
        Some(has_changed)
    }

    fn exchange_bounds(&self, relations: &Relations, state: &mut State, variable: VarId) -> Option<bool> {
        let bounds = relations.bounds(&state.shape, variable)?;
        let has_learnt = self.learn(state, variable, &Triple { bounds: bounds.clone(), ..Triple::TOP })?;
        let better = state.variables.get(variable).bounds.clone();
        Some(self.cut(relations, state, &Form::variable(variable.index()), [&bounds, &better])? || has_learnt)
    }

    /// Cuts the shape down to the `better` range of a form, and returns whether that changed it. A polyhedron is cut
    /// even if its integer range is the same. Otherwise a larger one could lose a corner that a smaller one keeps.
    fn cut(
        &self,
        relations: &Relations,
        state: &mut State,
        form: &Form,
        [range, better]: [&Interval; 2],
    ) -> Option<bool> {
        if *better == Interval::TOP || (range == better && !self.has_fractions) {
            return Some(false);
        }
        match relations.restricted(&state.shape, form, better) {
            Some(shape) if !relations.lattice().leq(&state.shape, &shape) => {
                state.shape = Some(shape?);
                Some(true)
            }
            _ => Some(false),
        }
    }

    fn exchange_residues(&self, relations: &Relations, state: &mut State, pair: &Pair) -> Option<bool> {
        let form = pair.form();
        let range = relations.range(&state.shape, &form)?;
        let residue = pair.residue(state)?;
        let better = residue.within(&range)?;
        let mut has_changed = residue != Congruence::TOP && self.cut(relations, state, &form, [&range, &better])?;
        if let Some(only) = better.only() {
            let sum = Congruence::constant(only.clone());
            let first = sum.arith(Arith::Sub, &pair.signed(&state.variables.get(pair.second).residue)?)?;
            let second = pair.signed(&sum.arith(Arith::Sub, &state.variables.get(pair.first).residue)?)?;
            for (variable, residue) in [(pair.first, first), (pair.second, second)] {
                has_changed |= self.learn(state, variable, &Triple { residue, ..Triple::TOP })?;
            }
        }
        Some(has_changed)
    }
}
