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
use crate::domain::linear::{Form, Span};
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
        first.arith(if self.sign == Int::ONE { Arith::Add } else { Arith::Sub }, second)
    }
}

impl Product {
    /// The state once its parts have learnt from each other; `None` if they contradict each other.
    pub(super) fn exchanged(&self, mut state: State) -> Option<State> {
        let Some(relations) = self.relations() else { return Some(state) };
        for _ in 0..ROUNDS {
            if state.is_stable {
                break;
            }
            let mut has_changed = false;
            for variable in self.program.variables.ids() {
                has_changed |= self.exchange_bounds(relations, &mut state, variable)?;
            }
            for pair in self.pairs(&state) {
                has_changed |= self.exchange_residues(relations, &mut state, &pair)?;
            }
            state.is_stable = !has_changed;
        }
        Some(state)
    }

    /// The most that [`Product::pairs`] can list.
    pub(super) fn most_pairs(&self) -> usize {
        let variables = self.program.variables.len();
        if variables > PAIRED_VARIABLES { 0 } else { variables * variables.saturating_sub(1) }
    }

    /// The sums and differences of two variables, of which at least one has a residue to offer. The bounds already
    /// say all about a pair with a constant.
    pub(super) fn pairs(&self, state: &State) -> Vec<Pair> {
        let mut pairs = Vec::new();
        if self.most_pairs() == 0 {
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
        state.is_stable &= !has_changed;
        Some(has_changed)
    }

    fn exchange_bounds(&self, relations: &Relations, state: &mut State, variable: VarId) -> Option<bool> {
        let form = Form::variable(variable.index());
        let span = relations.span(&state.shape, &form)?;
        let has_learnt = self.learn(state, variable, &Triple { bounds: span.range.clone(), ..Triple::TOP })?;
        let better = state.variables.get(variable).bounds.clone();
        Some(self.cut(relations, state, &form, &span, &better)? || has_learnt)
    }

    /// Cuts the shape down to the `better` range of a form, and returns whether that changed it. A polyhedron is cut
    /// even if its integer range is the same. Otherwise a larger one could lose a corner that a smaller one keeps.
    fn cut(
        &self,
        relations: &Relations,
        state: &mut State,
        form: &Form,
        span: &Span,
        better: &Interval,
    ) -> Option<bool> {
        if *better == Interval::TOP || (span.range == *better && span.is_exact) {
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
        let span = relations.span(&state.shape, &form)?;
        let residue = pair.residue(state)?;
        let better = residue.within(&span.range)?;
        let mut has_changed = residue != Congruence::TOP && self.cut(relations, state, &form, &span, &better)?;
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

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;
    use crate::analysis::Boundary;
    use crate::analysis::product::Factors;
    use crate::flow::Statements;

    #[test]
    fn a_state_is_only_marked_stable_if_an_exchange_leaves_it_alone() {
        let source = "x := 2 * rand(0, 9); y := 4 * rand(0, 9); assert x <= 30; assert x + y <= 21; z := x + 1;
                      assert 2 * x + y <= 17; assert x - y <= 1; skip";
        let program = Rc::new(Statements::read("p", source, &Default::default()).unwrap());
        for name in ["zone+parity", "octagon+congruence", "polyhedra+congruence"] {
            let product = Product::new(&program, &Boundary::default(), &Factors::parse(name).unwrap());
            let mut value = product.extremal();
            let mut stable = 0;
            for node in program.nodes.ids() {
                let next = product.transfer(node, &value);
                let joined = product.lattice().join(&value, &next);
                for state in [&next, &joined].into_iter().flatten().filter(|state| state.is_stable) {
                    let unmarked = State::new(state.variables.clone(), state.shape.clone());
                    assert!(product.exchanged(unmarked).as_ref() == Some(state), "{name}: {}", program.text(node));
                    stable += 1;
                }
                value = next;
            }
            assert!(stable >= program.nodes.len(), "{name}");
        }
    }
}
