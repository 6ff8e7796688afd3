//! The values of expressions and conditions.

use super::choice::{Chooser, Offer};
use super::machine::{Machine, Margin};
use super::memory::{M, NULL, Value, base};
use super::stop::{Limit, OrStop, Stop, Usage};
use super::types::drawn_range;
use crate::base::int::Int;
use crate::base::text::quoted;
use crate::domain::Scalar;
use crate::domain::interval::{Bound, Interval};
use crate::flow::{Expr, VarId, VariableKind};
use crate::syntax::expr::{Arith, Compare, Predicate};

/// Added to a gap for each operand that was skipped, so that getting past the first operand counts as progress.
pub const SKIPPED: f64 = 1e12;
/// The work of one operation on numbers of more than 64 bits, or of one test for a prime.
const HEAVY: usize = 50;

fn size(number: &Int) -> f64 {
    number.small().map_or(1e19, |small| (small as f64).abs())
}

impl<'a> Machine<'a> {
    pub(super) fn choose(&mut self, offer: Offer, chooser: &mut dyn Chooser) -> OrStop<'a, Int> {
        self.work += 4 * offer.0.len();
        let number = chooser.choose(&offer);
        if offer.nearest(&number) != number {
            return Err(Stop::BadChoice(number, offer));
        }
        self.decisions.choices.push(number.clone());
        Ok(number)
    }

    /// Any value from outside the program. For a pointer the caller's globals are on offer too. They have no weight, so
    /// only a search takes them.
    pub(super) fn choose_any(&mut self, is_pointer: bool, chooser: &mut dyn Chooser) -> OrStop<'a, Value> {
        let mut offer = Offer::within(Interval::TOP);
        if is_pointer {
            for &global in &self.program.start().shared {
                offer.0.push((Interval::point(base(self.homes[global])), 0.0));
            }
        }
        let number = self.choose(offer, chooser)?;
        Ok(self.memory.given(self.program, number))
    }

    /// Any value of the variable's type.
    pub(super) fn choose_for(
        &mut self,
        variable: VarId,
        is_pointer: bool,
        chooser: &mut dyn Chooser,
    ) -> OrStop<'a, Value> {
        if let Some(value) = self.unmodelled_in(variable) {
            return Ok(value);
        }
        match drawn_range(self.program, variable) {
            Some(range) => Ok(self.choose(Offer::within(range), chooser)?.into()),
            None => self.choose_any(is_pointer, chooser),
        }
    }

    pub(super) fn index(&mut self, array: VarId, index: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, Int> {
        let number = self.known(index, Usage::Index, chooser)?.number;
        if let VariableKind::Array(Some(length)) = &self.program.variables[array].kind {
            if number < Int::ZERO || number >= *length {
                return Err(Stop::BadIndex(index, number, array));
            }
            let gap = (size(&number) + 1.0).min(size(&(length - &number)));
            self.margins.push(Margin { node: self.node, operand: Some(index), gap });
        }
        Ok(number)
    }

    /// Evaluates what is only read, and so needs no value.
    pub(super) fn discard(&mut self, expr: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, ()> {
        match expr {
            Expr::Opaque(_, operands) => operands.iter().try_for_each(|operand| self.discard(operand, chooser)),
            _ => self.evaluate(expr, chooser).map(drop),
        }
    }

    /// Evaluates what the run cannot go on without knowing.
    pub(super) fn known(&mut self, expr: &'a Expr, usage: Usage, chooser: &mut dyn Chooser) -> OrStop<'a, Value> {
        let value = self.evaluate(expr, chooser)?;
        self.has_used_address |= matches!(usage, Usage::Index | Usage::Draw) && value.is_placed();
        match value.unmodelled {
            Some(origin) => Err(Stop::Unmodelled(usage, origin)),
            None => Ok(value),
        }
    }

    /// Evaluates what is assigned to `target`. A `?` is then a value of its type.
    pub(super) fn evaluate_for(
        &mut self,
        target: VarId,
        expr: &'a Expr,
        chooser: &mut dyn Chooser,
    ) -> OrStop<'a, Value> {
        if !matches!(expr, Expr::Any) {
            return self.evaluate(expr, chooser);
        }
        self.work += 1;
        self.choose_for(target, false, chooser)
    }

    pub(super) fn evaluate(&mut self, expr: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, Value> {
        self.work += 1;
        let value = match expr {
            Expr::Number(number) => number.clone().into(),
            Expr::Var(variable) => self.read(self.homes[*variable], Int::ZERO, chooser)?,
            Expr::Index(array, index) => {
                let index = self.index(*array, index, chooser)?;
                self.read(self.homes[*array], index, chooser)?
            }
            Expr::Load(address) => {
                let address = self.known(address, Usage::Index, chooser)?;
                self.read(M, address.number, chooser)?
            }
            Expr::Deref(pointer, _) => {
                let (object, index) = self.pointee(pointer, chooser)?;
                self.read(object, index, chooser)?
            }
            Expr::Address(variable) => Value::address(self.homes[*variable]),
            Expr::Null => Value::address(NULL),
            Expr::Field(pointer, name) => self.field(pointer, name, chooser)?,
            Expr::Alloc(fill, operands) => self.allocate(*fill, operands, chooser)?,
            Expr::Any => self.choose_any(false, chooser)?,
            Expr::Opaque(name, operands) => self.opaque(name, operands, chooser)?,
            Expr::Rand(low, high) => {
                let low = self.known(low, Usage::Draw, chooser)?.number;
                let high = self.known(high, Usage::Draw, chooser)?.number;
                let range = Interval::new(Bound::At(low.clone()), Bound::At(high.clone()));
                self.choose(Offer::within(range.ok_or(Stop::EmptyRange(low, high))?), chooser)?.into()
            }
            Expr::Coin(chance) => {
                let chance = chance.to_f64().value();
                let sides = [(Interval::point(Int::ZERO), 1.0 - chance), (Interval::point(Int::ONE), chance)];
                self.choose(Offer(sides.into_iter().filter(|&(_, weight)| weight > 0.0).collect()), chooser)?.into()
            }
            Expr::Neg(operand) => {
                let value = self.evaluate(operand, chooser)?;
                self.has_used_address |= value.is_placed();
                Value { number: -&value.number, object: None, ..value }
            }
            Expr::Arith(op, left, right) => self.arith(*op, left, right, chooser)?,
            Expr::Truth(_) | Expr::Compare(..) | Expr::Is(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                self.truth(expr, chooser)?
            }
        };
        self.check_bounds(expr, &value);
        if let Some(counts) = &mut self.counts {
            counts.add(expr);
        }
        Ok(value)
    }

    /// A condition as 1 or 0.
    fn truth(&mut self, condition: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, Value> {
        match self.condition(condition, chooser) {
            Ok((holds, _)) => Ok(Int::from(i64::from(holds)).into()),
            Err(Stop::Unmodelled(Usage::Branch, origin)) => Ok(Value::unmodelled(origin)),
            Err(stop) => Err(stop),
        }
    }

    fn opaque(&mut self, name: &str, operands: &'a [Expr], chooser: &mut dyn Chooser) -> OrStop<'a, Value> {
        if let ("select", [condition, then, otherwise]) = (name, operands) {
            let truth = self.truth(condition, chooser)?;
            if truth.unmodelled.is_some() {
                return Ok(truth);
            }
            let (taken, other) = if truth.number == Int::ONE { (then, otherwise) } else { (otherwise, then) };
            if !self.skips_operands {
                self.discard(other, chooser)?;
            }
            return self.evaluate(taken, chooser);
        }
        for operand in operands {
            self.discard(operand, chooser)?;
        }
        // `error a` fails whatever its value is.
        if self.invents_values || name == "error" {
            return self.choose_any(false, chooser);
        }
        Ok(Value::unmodelled(quoted(name).into()))
    }

    fn arith(&mut self, op: Arith, left: &'a Expr, right: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, Value> {
        let a = self.evaluate(left, chooser)?;
        let b = self.evaluate(right, chooser)?;
        if let Some(origin) = a.unmodelled.or(b.unmodelled) {
            return Ok(Value::unmodelled(origin));
        }
        let Some(number) = op.apply(&a.number, &b.number) else {
            return Err(match op {
                Arith::Div | Arith::Rem => Stop::ZeroDivisor(right),
                _ if b.number < Int::ZERO => Stop::NegativeCount(op, right, b.number),
                _ => Stop::Limit(Limit::Digits),
            });
        };
        if matches!(op, Arith::Div | Arith::Rem) {
            self.margins.push(Margin { node: self.node, operand: Some(right), gap: size(&b.number) });
        }
        if a.number.small().is_none() || number.small().is_none() {
            self.work += HEAVY;
        }
        if number.is_oversized() {
            return Err(Stop::Limit(Limit::Digits));
        }
        // An address plus or minus a number stays with its object.
        let object = match (op, a.object, b.object) {
            (Arith::Add | Arith::Sub, object, None) | (Arith::Add, None, object) => object,
            _ => None,
        };
        let is_distance = op == Arith::Sub && a.object == b.object;
        self.has_used_address |= object.is_none() && !is_distance && (a.object.is_some() || b.object.is_some());
        Ok(Value { number, object, unmodelled: None })
    }

    /// Whether the condition holds, and the gap: by how much its numbers would have to change for the other outcome.
    /// With x = 3, `x < 10` holds with a gap of 7.
    pub(super) fn condition(&mut self, condition: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, (bool, f64)> {
        self.work += 1;
        Ok(match condition {
            Expr::Truth(holds) => (*holds, 1.0),
            Expr::Any => (self.choose(Offer::one_of([0, 1]), chooser)? == Int::ONE, 1.0),
            Expr::Compare(op, left, right) => {
                let a = self.known(left, Usage::Branch, chooser)?;
                let b = self.known(right, Usage::Branch, chooser)?;
                let is_ordered = !matches!(op, Compare::Eq | Compare::Ne);
                self.has_used_address |= is_ordered && a.is_placed() && b.is_placed() && a.object != b.object;
                let (a, b) = (a.number, b.number);
                let holds = op.holds(a.cmp(&b));
                let allows_equal =
                    matches!(if holds { *op } else { op.negated() }, Compare::Le | Compare::Ge | Compare::Eq);
                (holds, size(&(&a - &b)) + f64::from(u8::from(allows_equal)))
            }
            Expr::Is(predicate, operand) => {
                let number = self.known(operand, Usage::Branch, chooser)?.number;
                if *predicate == Predicate::Prime {
                    self.work += HEAVY;
                    if number.small().is_none() {
                        return Err(Stop::Limit(Limit::Prime));
                    }
                }
                (predicate.holds(&number), 1.0)
            }
            Expr::Not(operand) => {
                let (holds, gap) = self.condition(operand, chooser)?;
                (!holds, gap)
            }
            Expr::And(left, right) | Expr::Or(left, right) => {
                let deciding = matches!(condition, Expr::Or(..));
                let (first, first_gap) = self.condition(left, chooser)?;
                if first == deciding {
                    if !self.skips_operands {
                        self.condition(right, chooser)?;
                    }
                    return Ok((first, first_gap + SKIPPED));
                }
                let (second, gap) = self.condition(right, chooser)?;
                (second, if second == deciding { gap } else { gap.min(first_gap) })
            }
            number => {
                let number = self.known(number, Usage::Branch, chooser)?.number;
                (number != Int::ZERO, size(&number).max(1.0))
            }
        })
    }
}
