//! How a product is shown and read: bounds for each variable, and all else as relations.

use super::{Product, State};
use crate::analysis::numeric::DRAWN_PATH;
use crate::analysis::{Analysis, Operation, Origin, Presented, Reduction, binding};
use crate::base::int::Int;
use crate::domain::congruence::Congruence;
use crate::domain::datum::{AsDatum, Datum};
use crate::domain::interval::Interval;
use crate::domain::poset::Poset;
use crate::domain::reduced::Triple;
use crate::domain::relation::{Relation, Sense};
use crate::domain::shown::{self, Shown, ValueKind};
use crate::domain::sign::SignSet;
use crate::domain::{Numeric, Scalar};
use crate::flow::{Expr, NodeId, ProcId, SiteId, VarId};

/// What a variable's value says beyond its bounds.
fn beyond_bounds(name: &str, value: &Triple) -> Vec<Relation> {
    let relation = |sense, bound| Relation { terms: vec![(name.to_string(), Int::ONE)], sense, bound };
    let mut relations = Vec::new();
    if let Some((modulus, residue)) = value.residue.class()
        && value.hull().only().is_none()
    {
        relations.push(relation(Sense::Modulo(modulus.clone()), residue.clone()));
    }
    relations
}

impl Product {
    /// The reduction of a variable's parts, if it improves the first of them.
    fn reduction(&self, variable: VarId, parts: &Triple, scope: ProcId) -> Option<Reduction> {
        let parts = self.selection.project(parts);
        let reduced = self.selection.canonical(&parts);
        if reduced.as_ref() == Some(&parts) {
            return None;
        }
        let result = reduced.map_or("⊥".to_string(), |reduced| self.selection.pretty(&reduced).swap_remove(0));
        let parts = self.selection.pretty(&parts);
        (parts[0] != result).then(|| Reduction { variable: self.program.name_in(variable, scope), parts, result })
    }
}

impl Presented for Product {
    type Part = VarId;

    fn kind(&self) -> ValueKind {
        ValueKind::States
    }

    fn show(&self, state: &State, scope: ProcId) -> Shown {
        let Some(env) = state else { return Shown::Unreachable };
        let mut relations = Vec::new();
        for variable in self.program.visible(scope) {
            relations.extend(beyond_bounds(&self.program.name_in(variable, scope), env.get(variable)));
        }
        let bindings = binding::bindings(&self.program, env, scope, Triple::datum);
        Shown::State(shown::State { bindings, relations: Some(relations) })
    }

    fn part(&self, name: &str, scope: ProcId) -> Option<VarId> {
        self.numbers.part(name, scope)
    }

    fn part_name(&self, variable: &VarId, scope: ProcId) -> String {
        self.numbers.part_name(variable, scope)
    }

    fn part_value(&self, state: &State, variable: &VarId) -> Datum {
        self.numbers.part_value(state, variable)
    }

    /// Bounds, or else a value of another part, such as `even`.
    fn read_datum(&self, text: &str) -> Option<Datum> {
        let signs = || SignSet::parse(text).map(Datum::Signs);
        let residue = || Congruence::parse(text).map(Datum::Congruence);
        Interval::parse(text).map(Datum::Bounds).or_else(signs).or_else(residue)
    }

    fn assemble(&self, parts: &[(VarId, Datum)]) -> Result<State, usize> {
        Ok(self.kept(&self.top(), self.numbers.assemble(parts)?))
    }

    fn decides(&self, node: NodeId, variable: &VarId) -> bool {
        self.numbers.decides(node, variable)
    }

    fn origin(&self, site: SiteId, leaving: bool, variable: &VarId) -> Origin<VarId> {
        self.numbers.origin(site, leaving, variable)
    }

    fn formula(&self, node: NodeId, argument: &str) -> Option<String> {
        self.numbers.formula(node, argument)
    }

    fn poset(&self, scope: ProcId, part: Option<&VarId>, path: &[State]) -> Poset {
        let variable = part.copied().or_else(|| self.program.visible(scope).next());
        let mut path: Vec<_> = path.iter().map(|state| Some(state.as_ref()?.get(variable?).clone())).collect();
        path.dedup();
        path.drain(..path.len().saturating_sub(DRAWN_PATH));
        let subject = variable.map_or("a variable".to_string(), |variable| self.program.name_in(variable, scope));
        let caption = format!("The values of {subject}: a few, of a reduced product");
        Poset::lifted(caption, [Triple::TOP], &path, Triple::leq, |value| self.selection.pretty(value).join(" ∧ "))
    }

    fn reductions(&self, operation: Operation<State>, scope: ProcId) -> Option<Vec<Reduction>> {
        let apart = match operation {
            Operation::Transfer(node, state) => self.unreduced.transfer(node, state),
            Operation::Filter(test, outcome, state) => self.unreduced.filter(test, outcome, state).flatten(),
            Operation::Enter(site, state) => self.unreduced.enter(site, state),
            Operation::Widen(Some(old), Some(new), thresholds) => Some(old.zip(new, &|a, b| a.widen(b, thresholds))),
            Operation::Widen(..) => None,
        };
        let Some(apart) = apart else { return Some(Vec::new()) };
        let reduction = |variable| self.reduction(variable, apart.get(variable), scope);
        Some(self.program.visible(scope).filter_map(reduction).collect())
    }

    fn allows(&self, state: &State, condition: &Expr) -> Option<bool> {
        self.numbers.allows(state, condition)
    }
}
