//! What reduction adds to one operation, for the step line: the operation is done again with the parts kept apart.

use super::{Product, State};
use crate::analysis::relations::Relations;
use crate::analysis::{Analysis, ByParts, Operation, Reduction};
use crate::domain::datum::AsDatum;
use crate::domain::reduced::Triple;
use crate::domain::{Lattice, Numeric, Scalar};
use crate::flow::{ProcId, VarId};

impl Product {
    /// The result of the operation without any reduction.
    fn apart(&self, operation: Operation<Option<State>>) -> Option<State> {
        let relations = self.relations();
        let variables = |state: &State| Some(state.variables.clone());
        let (variables, shape) = match operation {
            Operation::Transfer(node, Some(state)) => (
                self.unreduced.transfer(node, &variables(state))?,
                relations.and_then(|relations| relations.transfer(node, &state.shape)),
            ),
            Operation::Filter(test, outcome, Some(state)) => (
                self.unreduced.filter(test, outcome, &variables(state))??,
                relations.and_then(|relations| relations.filter(test, outcome, &state.shape)?),
            ),
            Operation::Enter(site, Some(state)) => (
                self.unreduced.enter(site, &variables(state))?,
                relations.and_then(|relations| relations.enter(site, &state.shape)),
            ),
            Operation::Widen(Some(old), Some(new), thresholds) => (
                old.variables.zip(&new.variables, &|old, new| old.widen(new, thresholds)),
                self.lattice.0.widen(old, new, thresholds).shape,
            ),
            Operation::Transfer(..) | Operation::Filter(..) | Operation::Enter(..) | Operation::Widen(..) => {
                return None;
            }
        };
        Some(State::new(variables, shape))
    }

    /// The reduction of a variable's parts, if it improves the first of them.
    fn reduction(&self, apart: &State, variable: VarId, scope: ProcId) -> Option<Reduction> {
        let selection = self.selection();
        let mut parts = selection.project(apart.variables.get(variable));
        if let Some(relations) = self.relations() {
            parts = parts.meet(&Triple { bounds: relations.bounds(&apart.shape, variable)?, ..Triple::TOP })?;
        }
        let reduced = selection.canonical(&parts);
        if reduced.as_ref() == Some(&parts) {
            return None;
        }
        let result = reduced.map_or("⊥".to_string(), |reduced| selection.pretty(&reduced).swap_remove(0));
        let parts = selection.pretty(&parts);
        (parts[0] != result).then(|| Reduction { subject: self.program.name_in(variable, scope), parts, result })
    }

    /// The same for the sums and differences that the relational part can bound.
    fn pair_reductions(&self, relations: &Relations, apart: &State, scope: ProcId) -> Vec<Reduction> {
        let mut found = Vec::new();
        for pair in self.pairs(apart) {
            let form = pair.form();
            let (Some(range), Some(residue)) = (relations.range(&apart.shape, &form), pair.residue(apart)) else {
                continue;
            };
            let better = residue.within(&range);
            if better.as_ref() != Some(&range) && relations.restricted(&apart.shape, &form, &range).is_some() {
                found.push(Reduction {
                    subject: relations.part_name(&form, scope),
                    parts: vec![range.datum().pretty(), residue.pretty()],
                    result: better.map_or("⊥".to_string(), |better| better.datum().pretty()),
                });
            }
        }
        found
    }

    pub(super) fn reductions_in(&self, operation: Operation<Option<State>>, scope: ProcId) -> Vec<Reduction> {
        let Some(apart) = self.apart(operation) else { return Vec::new() };
        let found: Vec<_> =
            self.program.visible(scope).filter_map(|variable| self.reduction(&apart, variable, scope)).collect();
        match self.relations() {
            // A better bound of one variable moves those of all its pairs, which would be noise.
            Some(relations) if found.is_empty() => self.pair_reductions(relations, &apart, scope),
            _ => found,
        }
    }
}
