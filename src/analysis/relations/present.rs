//! A shape as people see it: each variable's bounds, and the relations that those do not imply.
//!
//! A part is any linear form, so `why` and breakpoints can ask about `i - j` as they do about `i`.

use super::state::{Affine, State};
use super::{Kind, Relations, Shape};
use crate::analysis::{ByParts, Conditions, Origin, Presented, Relating, binding, numeric};
use crate::base::index::Idx;
use crate::base::int::Int;
use crate::base::sort::StableSort;
use crate::domain::datum::{AsDatum, Datum};
use crate::domain::interval::{Bound, Interval};
use crate::domain::linear::{Constraint, Dimension, Form, Span};
use crate::domain::poset::Poset;
use crate::domain::relation::{self, Differences, Relation, Sense};
use crate::domain::shown::{self, Shown, ValueKind};
use crate::domain::spelling::squeezed;
use crate::domain::{Numeric, Scalar, polyhedra};
use crate::flow::{Expr, NodeId, ProcId, SiteId, VarId};
use crate::syntax::expr::Arith;

fn variables(form: &Form) -> impl Iterator<Item = VarId> {
    form.terms().iter().map(|(variable, _)| VarId::new(*variable))
}

/// The variable, if the form is no more than that.
fn plain_variable(form: &Form) -> Option<VarId> {
    variables(form).next().filter(|variable| *form == Form::variable(variable.index()))
}

impl Relations {
    pub fn range(&self, value: &Option<State>, form: &Form) -> Option<Interval> {
        self.span(value, form).map(|span| span.range)
    }

    pub fn span(&self, value: &Option<State>, form: &Form) -> Option<Span> {
        match plain_variable(form) {
            Some(variable) if self.program.variables[variable].is_array() => {
                self.bounds(value, variable).map(Span::exact)
            }
            _ => value.as_ref()?.0.span(form),
        }
    }

    fn is_implied_by_bounds(&self, value: &Option<State>, constraint: &Constraint) -> bool {
        let mut terms = constraint.form.terms().iter();
        let sum = terms.try_fold(Interval::ZERO, |sum, (variable, factor)| {
            let term =
                self.bounds(value, VarId::new(*variable))?.arith(Arith::Mul, &Interval::point(factor.clone()))?;
            sum.arith(Arith::Add, &term)
        });
        sum.is_none_or(|sum| sum.leq(&allowed(constraint.is_equality, &constraint.bound)))
    }

    fn named_terms(&self, form: &Form, scope: ProcId) -> Vec<(String, Int)> {
        let named = |(variable, factor): &(Dimension, Int)| {
            (self.program.name_in(VarId::new(*variable), scope), factor.clone())
        };
        let mut terms: Vec<_> = form.terms().iter().map(named).collect();
        terms.order_by(Ord::cmp);
        terms
    }

    /// `None` if a name is no scalar here.
    fn form_of(&self, terms: &[(String, Int)], scope: ProcId) -> Option<Form> {
        let term = |(name, factor): &(String, Int)| {
            let variable = binding::named(&self.program, &squeezed(name), scope)?;
            (!self.program.variables[variable].is_array()).then(|| (variable.index(), factor.clone()))
        };
        terms.iter().map(term).collect::<Option<Vec<_>>>().map(Form::new)
    }

    /// The outer `None` says that the domain has no such constraint.
    pub fn restricted(&self, value: &Option<State>, form: &Form, range: &Interval) -> Option<Option<State>> {
        if let Some(variable) = plain_variable(form) {
            return Some(self.within(value, variable, range));
        }
        if !self.top.0.can_express(form) {
            return None;
        }
        let sum = Affine { form: form.clone(), offset: Interval::ZERO };
        Some(value.as_ref().and_then(|(shape, arrays)| Some((sum.restrict(range, shape)?, arrays.clone()))))
    }
}

fn allowed(is_equality: bool, bound: &Int) -> Interval {
    Interval { low: if is_equality { Bound::At(bound.clone()) } else { Bound::Below }, high: Bound::At(bound.clone()) }
}

impl ByParts for Relations {
    type Part = Form;

    fn part(&self, name: &str, scope: ProcId) -> Option<Form> {
        if let Some(variable) = binding::named(&self.program, name, scope) {
            return Some(Form::variable(variable.index()));
        }
        let (terms, _) = relation::read_sum(name).filter(|(_, constant)| *constant == Int::ZERO)?;
        self.form_of(&terms, scope).filter(|form| !form.terms().is_empty())
    }

    fn part_name(&self, form: &Form, scope: ProcId) -> String {
        relation::sum_text(&self.named_terms(form, scope), "")
    }

    fn part_value(&self, value: &Option<State>, form: &Form) -> Datum {
        self.range(value, form).map_or(Datum::Bottom, Datum::Bounds)
    }

    fn read_datum(&self, text: &str) -> Option<Datum> {
        Interval::parse(text).map(Datum::Bounds)
    }

    fn assemble(&self, parts: &[(Form, Datum)]) -> Result<Option<State>, usize> {
        let mut value = Some(self.top.clone());
        for (index, (form, datum)) in parts.iter().enumerate() {
            value = Interval::from_datum(datum).and_then(|range| self.restricted(&value, form, &range)).ok_or(index)?;
        }
        Ok(value)
    }

    fn decides(&self, node: NodeId, form: &Form) -> bool {
        variables(form).any(|variable| binding::assigns(&self.program, node, variable))
    }

    /// A form has an origin only if all of its variables come from one side.
    fn origin(&self, site: SiteId, leaving: bool, form: &Form) -> Origin<Form> {
        let mut sources = Vec::new();
        let mut kept = Vec::new();
        for (variable, factor) in form.terms() {
            match binding::origin(&self.program, site, leaving, VarId::new(*variable)) {
                Origin::Source(source) => sources.push((source.index(), factor.clone())),
                Origin::Caller(own) => kept.push((own.index(), factor.clone())),
                Origin::Binding => return Origin::Binding,
            }
        }
        match (Form::new(sources), Form::new(kept)) {
            (source, own) if own == Form::EMPTY && source != Form::EMPTY => Origin::Source(source),
            (source, own) if source == Form::EMPTY && own != Form::EMPTY => Origin::Caller(own),
            _ => Origin::Binding,
        }
    }
}

impl Presented for Relations {
    fn kind(&self) -> ValueKind {
        ValueKind::States
    }

    fn show(&self, value: &Option<State>, scope: ProcId) -> Shown {
        let bound = |variable| Some((self.program.name_in(variable, scope), self.bounds(value, variable)?.datum()));
        let (Some((shape, _)), Some(bindings)) = (value, self.program.visible(scope).map(bound).collect()) else {
            return Shown::Unreachable;
        };
        let mut relations = Vec::new();
        for constraint in shape.constraints() {
            if !self.is_implied_by_bounds(value, &constraint) {
                let sense = if constraint.is_equality { Sense::Equal } else { Sense::AtMost };
                let terms = self.named_terms(&constraint.form, scope);
                relations.push(Relation { terms, sense, bound: constraint.bound }.oriented());
            }
        }
        relations.order_by_key(|relation| (relation.sense != Sense::Equal, relation.subject()));
        Shown::State(shown::State { bindings, relations: Some(relations) })
    }

    fn formula(&self, node: NodeId, argument: &str) -> Option<String> {
        numeric::formula(&self.program, node, argument)
    }

    fn poset(&self, scope: ProcId, part: Option<&Form>, path: &[Option<State>]) -> Poset {
        let first = self.program.visible(scope).next().map(|variable| Form::variable(variable.index()));
        let form = part.or(first.as_ref());
        let path = path.iter().map(|value| self.range(value, form?)).collect();
        numeric::poset(form.map(|form| self.part_name(form, scope)), path)
    }

    fn conditions(&self) -> Option<&dyn Conditions<Option<State>>> {
        Some(self)
    }

    fn relational(&self) -> Option<&dyn Relating<Option<State>>> {
        Some(self)
    }
}

impl Conditions<Option<State>> for Relations {
    fn allows(&self, value: &Option<State>, condition: &Expr) -> Option<bool> {
        Some(value.as_ref().is_some_and(|state| self.assume(condition, true, state).is_some()))
    }

    fn value_of(&self, value: &Option<State>, variable: VarId) -> Datum {
        self.bounds(value, variable).map_or(Datum::Bottom, Datum::Bounds)
    }

    fn admits(&self, value: &Option<State>, variable: VarId, number: &Int) -> Option<bool> {
        Some(self.bounds(value, variable).is_some_and(|bounds| Interval::point(number.clone()).leq(&bounds)))
    }
}

impl Relating<Option<State>> for Relations {
    fn constrain(&self, value: &Option<State>, relation: &Relation, scope: ProcId) -> Option<Option<State>> {
        let range = match relation.sense {
            Sense::AtMost | Sense::Equal => allowed(relation.sense == Sense::Equal, &relation.bound),
            Sense::Unequal | Sense::Modulo(_) => return None,
        };
        self.restricted(value, &self.form_of(&relation.terms, scope)?, &range)
    }

    fn differences(&self, value: &Option<State>, names: &[String], scope: ProcId) -> Option<Differences> {
        let (Shape::Matrix(matrix), _) = value.as_ref()? else { return None };
        let mut variables = Vec::new();
        for name in names {
            let form = self.form_of(&[(name.clone(), Int::ONE)], scope);
            if let Some(variable) = form.as_ref().and_then(plain_variable) {
                variables.push((variable.index(), name.as_str()));
            }
        }
        Some(matrix.differences(&variables))
    }

    fn size_limit(&self) -> Option<String> {
        (self.kind == Kind::Polyhedra).then(polyhedra::limit_wording)
    }
}
