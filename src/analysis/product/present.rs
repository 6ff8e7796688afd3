//! How a product is shown and read: bounds for each variable, and all else as relations.

use super::{Product, State};
use crate::analysis::numeric::{self, DRAWN_PATH};
use crate::analysis::relations::Relations;
use crate::analysis::{ByParts, Conditions, Operation, Origin, Presented, Reduction, Relating, binding};
use crate::base::int::Int;
use crate::domain::congruence::Congruence;
use crate::domain::datum::{AsDatum, Datum};
use crate::domain::interval::{Bound, Interval};
use crate::domain::linear::Form;
use crate::domain::poset::Poset;
use crate::domain::reduced::Triple;
use crate::domain::relation::{Differences, Relation, Sense};
use crate::domain::shown::{self, Shown, ValueKind};
use crate::domain::sign::SignSet;
use crate::domain::spelling::squeezed;
use crate::domain::{Numeric, Scalar};
use crate::flow::{Expr, NodeId, ProcId, SiteId, VarId};
use crate::syntax::expr::{Arith, Compare};

#[derive(Clone)]
pub enum Part {
    Variable(VarId),
    /// Such as `i - j`. Only a relational part has these.
    Sum(Form),
}

/// What a variable's value says beyond its bounds.
fn beyond_bounds(name: &str, value: &Triple) -> Vec<Relation> {
    let relation = |sense, bound| Relation { terms: vec![(name.to_string(), Int::ONE)], sense, bound };
    let bounds = value.hull();
    let mut relations = Vec::new();
    if let Some((modulus, residue)) = value.residue.class()
        && bounds.only().is_none()
    {
        relations.push(relation(Sense::Modulo(modulus.clone()), residue.clone()));
    }
    if Interval::ZERO.leq(&bounds) && value.residue.contains(&Int::ZERO) && !Triple::constant(Int::ZERO).leq(value) {
        relations.push(relation(Sense::Unequal, Int::ZERO));
    }
    relations
}

/// The values that satisfy a relation about one variable, whose coefficient is 1 or -1.
fn solutions(relation: &Relation, factor: &Int) -> Option<Triple> {
    if factor.abs() != Int::ONE {
        return None;
    }
    let bound = relation.bound.clone();
    let term = match &relation.sense {
        Sense::AtMost => Triple::covering(Interval { low: Bound::Below, high: Bound::At(bound) }),
        Sense::Equal => Triple::constant(bound),
        Sense::Unequal if bound == Int::ZERO => {
            Triple { signs: SignSet::TOP.satisfying(Compare::Ne, &SignSet::constant(Int::ZERO))?, ..Triple::TOP }
        }
        Sense::Unequal => return None,
        Sense::Modulo(modulus) => Triple { residue: Congruence::new(modulus.clone(), bound), ..Triple::TOP },
    };
    term.arith(Arith::Mul, &Triple::constant(factor.clone()))
}

impl Product {
    /// Whether the parts can hold what somebody wrote of a variable. Without intervals, a finite bound must come from
    /// a sign or a constant, though a residue that is written beside it may have moved it.
    fn can_hold(&self, value: &Triple) -> bool {
        let Some(kept) = self.selection().canonical(value).and_then(|kept| kept.reduced()) else { return false };
        let ends = |bounds: &Interval| [bounds.low == Bound::Below, bounds.high == Bound::Above];
        kept.signs.leq(&value.signs) && kept.residue.leq(&value.residue) && ends(&kept.bounds) == ends(&value.hull())
    }

    /// A value as it is shown. A widened one has not been reduced yet.
    fn view(&self, value: &Option<State>) -> Option<State> {
        self.exchanged(value.clone()?)
    }
}

impl ByParts for Product {
    type Part = Part;

    fn part(&self, name: &str, scope: ProcId) -> Option<Part> {
        let sum = || self.relations()?.part(name, scope).map(Part::Sum);
        binding::named(&self.program, name, scope).map(Part::Variable).or_else(sum)
    }

    fn part_name(&self, part: &Part, scope: ProcId) -> String {
        match part {
            Part::Variable(variable) => self.program.name_in(*variable, scope),
            Part::Sum(form) => self.relations().map_or(String::new(), |relations| relations.part_name(form, scope)),
        }
    }

    fn part_value(&self, value: &Option<State>, part: &Part) -> Datum {
        match (self.view(value), part) {
            (None, _) => Datum::Bottom,
            (Some(state), Part::Variable(variable)) => state.variables.get(*variable).datum(),
            (Some(state), Part::Sum(form)) => {
                self.relations().map_or(Datum::Top, |relations| relations.part_value(&state.shape, form))
            }
        }
    }

    /// Bounds, or else a value of another part, such as `even`.
    fn read_datum(&self, text: &str) -> Option<Datum> {
        let signs = || SignSet::parse(text).map(Datum::Signs);
        let residue = || Congruence::parse(text).map(Datum::Congruence);
        Interval::parse(text).map(Datum::Bounds).or_else(signs).or_else(residue)
    }

    fn assemble(&self, parts: &[(Part, Datum)]) -> Result<Option<State>, usize> {
        let mut variables = self.unknown().variables;
        let mut sums = Vec::new();
        let mut places = Vec::new();
        for (index, (part, datum)) in parts.iter().enumerate() {
            match part {
                Part::Variable(variable) => {
                    let bounds = Interval::from_datum(datum).map(|bounds| Triple { bounds, ..Triple::TOP });
                    let value = bounds.or_else(|| Triple::from_datum(datum));
                    variables.set(*variable, value.filter(|value| self.can_hold(value)).ok_or(index)?);
                }
                Part::Sum(form) => {
                    sums.push((form.clone(), datum.clone()));
                    places.push(index);
                }
            }
        }
        let shape = self.relations().map(|relations| relations.assemble(&sums)).transpose().map_err(|at| places[at])?;
        Ok(self.combined(&self.unknown(), Some(variables), |_| shape.flatten()))
    }

    fn decides(&self, node: NodeId, part: &Part) -> bool {
        match part {
            Part::Variable(variable) => binding::assigns(&self.program, node, *variable),
            Part::Sum(form) => self.relations().is_some_and(|relations| relations.decides(node, form)),
        }
    }

    fn origin(&self, site: SiteId, leaving: bool, part: &Part) -> Origin<Part> {
        match part {
            Part::Variable(variable) => binding::origin(&self.program, site, leaving, *variable).map(Part::Variable),
            Part::Sum(form) => self
                .relations()
                .map_or(Origin::Binding, |relations| relations.origin(site, leaving, form).map(Part::Sum)),
        }
    }
}

impl Presented for Product {
    fn kind(&self) -> ValueKind {
        ValueKind::States
    }

    fn show(&self, value: &Option<State>, scope: ProcId) -> Shown {
        let Some(State { variables, shape, .. }) = self.view(value) else { return Shown::Unreachable };
        let mut relations = self.relations().map_or(Vec::new(), |part| part.show(&shape, scope).relations().to_vec());
        for variable in self.program.visible(scope) {
            relations.extend(beyond_bounds(&self.program.name_in(variable, scope), variables.get(variable)));
        }
        let bindings = binding::bindings(&self.program, &variables, scope, Triple::datum);
        Shown::State(shown::State { bindings, relations: Some(relations) })
    }

    fn formula(&self, node: NodeId, argument: &str) -> Option<String> {
        numeric::formula(&self.program, node, argument)
    }

    fn poset(&self, scope: ProcId, part: Option<&Part>, path: &[Option<State>]) -> Poset {
        let path = path.iter().map(|value| self.view(value));
        let variable = match (part, self.relations()) {
            (Some(Part::Variable(variable)), _) => Some(*variable),
            (Some(Part::Sum(form)), Some(relations)) => {
                return relations.poset(scope, Some(form), &path.map(|state| state?.shape).collect::<Vec<_>>());
            }
            _ => self.program.visible(scope).next(),
        };
        let mut path: Vec<_> = path.map(|state| Some(state?.variables.get(variable?).clone())).collect();
        path.dedup();
        path.drain(..path.len().saturating_sub(DRAWN_PATH));
        let subject = variable.map_or("a variable".to_string(), |variable| self.program.name_in(variable, scope));
        let caption = format!("The values of {subject}: a few, of a reduced product");
        Poset::lifted(caption, [Triple::TOP], &path, Triple::leq, |value| self.selection().pretty(value).join(" ∧ "))
    }

    fn conditions(&self) -> Option<&dyn Conditions<Option<State>>> {
        Some(self)
    }

    fn relational(&self) -> Option<&dyn Relating<Option<State>>> {
        Some(self)
    }
}

impl Conditions<Option<State>> for Product {
    fn allows(&self, value: &Option<State>, condition: &Expr) -> Option<bool> {
        let Some(state) = self.view(value) else { return Some(false) };
        let after = self.numbers.assume(condition, true, &state.variables);
        Some(
            self.combined(&state, after, |relations| relations.assume(condition, true, state.shape.as_ref()?))
                .is_some(),
        )
    }

    fn value_of(&self, value: &Option<State>, variable: VarId) -> Datum {
        self.view(value).map_or(Datum::Bottom, |state| Datum::Bounds(state.variables.get(variable).bounds.clone()))
    }

    fn admits(&self, value: &Option<State>, variable: VarId, number: &Int) -> Option<bool> {
        let number = Triple::constant(number.clone());
        Some(self.view(value).is_some_and(|state| number.leq(state.variables.get(variable))))
    }
}

impl Relating<Option<State>> for Product {
    fn constrain(&self, value: &Option<State>, relation: &Relation, scope: ProcId) -> Option<Option<State>> {
        if let [(name, factor)] = relation.terms.as_slice()
            && let Some(news) = solutions(relation, factor).filter(|news| self.can_hold(news))
        {
            let variable = binding::named(&self.program, &squeezed(name), scope)?;
            let Some(mut state) = value.clone() else { return Some(None) };
            return Some(self.learn(&mut state, variable, &news).and_then(|_| self.exchanged(state)));
        }
        let shape = value.as_ref().and_then(|state| state.shape.clone());
        let shape = self.relations()?.constrain(&shape, relation, scope)?;
        Some(value.clone().and_then(|state| self.exchanged(State::new(state.variables, shape))))
    }

    fn differences(&self, value: &Option<State>, variables: &[String], scope: ProcId) -> Option<Differences> {
        self.relations()?.differences(&self.view(value)?.shape, variables, scope)
    }

    fn reductions(&self, operation: Operation<Option<State>>, scope: ProcId) -> Option<Vec<Reduction>> {
        Some(self.reductions_in(operation, scope))
    }

    fn size_limit(&self) -> Option<String> {
        self.relations().and_then(Relations::size_limit)
    }
}
