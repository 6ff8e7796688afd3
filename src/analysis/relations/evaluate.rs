//! Expressions as linear forms, and conditions as constraints. `None` means that every evaluation ends the run.

use super::Relations;
use super::shape::Shapes;
use super::state::{Affine, State};
use crate::analysis::conditions;
use crate::base::index::Idx;
use crate::base::int::Int;
use crate::domain::interval::Interval;
use crate::domain::{Lattice, Numeric, Scalar};
use crate::flow::{Expr, VarId};
use crate::syntax::expr::{Arith, Compare};

impl Relations {
    pub(super) fn read(&self, variable: VarId, (_, arrays): &State) -> Affine {
        if self.program.variables[variable].is_array() {
            Affine::within(arrays.get(variable).clone())
        } else {
            Affine::variable(variable.index())
        }
    }

    pub(super) fn linearize(&self, expr: &Expr, state: &State) -> Option<Affine> {
        let mut value = None;
        for link in expr.chain(Expr::is_operation) {
            let next = match link {
                Expr::Arith(op, left, right) => {
                    let left = value.or_else(|| self.linearize(left, state))?;
                    self.arith(*op, left, self.linearize(right, state)?, state)?
                }
                _ => self.linearize_link(link, value, state)?,
            };
            value = Some(self.round(next, state)?);
        }
        value
    }

    /// `first` is the first operand's value, if that is known. Like `round` and `arith`, it has a large frame.
    #[inline(never)]
    fn linearize_link(&self, expr: &Expr, mut first: Option<Affine>, state: &State) -> Option<Affine> {
        let (shape, _) = state;
        let unknown = Affine::within(Interval::TOP);
        let mut of = |operand: &Expr| first.take().or_else(|| self.linearize(operand, state));
        Some(match expr {
            Expr::Number(value) => Affine::within(Interval::point(value.clone())),
            Expr::Var(variable) => self.read(*variable, state),
            Expr::Load(address) | Expr::Field(address, _) => {
                of(address)?;
                unknown
            }
            Expr::Any | Expr::Address(_) | Expr::Null => unknown,
            Expr::Coin(_) => Affine::within(Interval::ZERO.join(&Interval::point(Int::ONE))),
            Expr::Index(array, index) => {
                of(index)?;
                Affine::within(self.read(*array, state).range(shape)?)
            }
            Expr::Deref(pointer, load) => {
                let pointees = self.program.pointees(*load);
                of(pointer)?;
                match pointees.variables[..] {
                    _ if pointees.elsewhere => unknown,
                    [only] => self.read(only, state),
                    _ => {
                        let ranges = pointees.variables.iter().filter_map(|&one| self.read(one, state).range(shape));
                        ranges.reduce(|a, b| a.join(&b)).map_or(unknown, Affine::within)
                    }
                }
            }
            Expr::Alloc(_, arguments) | Expr::Opaque(_, arguments) => {
                for argument in arguments {
                    of(argument)?;
                }
                unknown
            }
            Expr::Rand(low, high) => {
                Affine::within(Interval::new(of(low)?.range(shape)?.low, of(high)?.range(shape)?.high)?)
            }
            Expr::Neg(operand) => of(operand)?.times(&Int::Small(-1))?,
            Expr::Arith(..) => self.linearize(expr, state)?,
            Expr::Truth(_) | Expr::Compare(..) | Expr::Is(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                Affine::within(conditions::value(self.split(expr, state))?)
            }
        })
    }

    #[inline(never)]
    fn round(&self, mut value: Affine, (shape, _): &State) -> Option<Affine> {
        if value.form.terms().iter().any(|(_, factor)| factor.is_oversized()) {
            value = Affine::within(value.range(shape)?);
            self.rounded.set(true);
        }
        if let Some(offset) = value.offset.rounded() {
            value.offset = offset;
            self.rounded.set(true);
        }
        Some(value)
    }

    pub(super) fn evaluate_all<'a>(&self, exprs: impl Iterator<Item = &'a Expr>, state: &State) -> Option<()> {
        for expr in exprs {
            self.linearize(expr, state)?;
        }
        Some(())
    }

    /// A product is linear if one side has a single value. Otherwise it falls back on bounds, as `/` and `%` do.
    #[inline(never)]
    fn arith(&self, op: Arith, left: Affine, right: Affine, (shape, _): &State) -> Option<Affine> {
        match op {
            Arith::Add => left.plus(&right),
            Arith::Sub => left.minus(&right),
            _ => {
                let (a, b) = (left.range(shape)?, right.range(shape)?);
                match (op, a.only(), b.only()) {
                    // A written number is the factor, so that `2 * i` stays a relation while i is still 0.
                    (Arith::Mul, Some(factor), other) if left.form.terms().is_empty() || other.is_none() => {
                        right.times(factor)
                    }
                    (Arith::Mul, _, Some(factor)) => left.times(factor),
                    _ => a.arith(op, &b).map(Affine::within),
                }
            }
        }
    }

    fn compare(&self, op: Compare, left: &Expr, right: &Expr, state: &State) -> Option<State> {
        let difference = self.linearize(left, state)?.minus(&self.linearize(right, state)?)?;
        let (shape, arrays) = state;
        let parts = difference.against_zero(op, shape).into_iter();
        Some((parts.reduce(|a, b| Shapes.join(&a, &b))?, arrays.clone()))
    }

    /// The states in which the condition may give `outcome`.
    pub fn assume(&self, condition: &Expr, outcome: bool, state: &State) -> Option<State> {
        let pick = |op: Compare| if outcome { op } else { op.negated() };
        match condition {
            Expr::Truth(value) => (*value == outcome).then(|| state.clone()),
            Expr::Compare(op, left, right) => self.compare(pick(*op), left, right, state),
            Expr::Is(predicate, operand) => {
                let value = self.linearize(operand, state)?;
                let wanted = value.range(&state.0)?.having(*predicate, outcome)?;
                Some((value.restrict(&wanted, &state.0)?, state.1.clone()))
            }
            Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                let [no, yes] = self.split(condition, state);
                if outcome { yes } else { no }
            }
            number => self.compare(pick(Compare::Ne), number, &Expr::Number(Int::ZERO), state),
        }
    }

    fn split(&self, condition: &Expr, state: &State) -> [Option<State>; 2] {
        conditions::split(&self.lattice, condition, state, &|simple, outcome, state| {
            self.assume(simple, outcome, state)
        })
    }
}
