//! The values of expressions and conditions.

use super::choice::{Chooser, Offer};
use super::machine::{Machine, Margin};
use super::memory::{M, NULL, OUTSIDE, ObjectId, Owner, Unset, Value, base};
use super::stop::{Limit, OrStop, Stop};
use crate::base::int::Int;
use crate::domain::Scalar;
use crate::domain::interval::{Bound, Interval};
use crate::flow::{Expr, VarId, VariableKind};
use crate::syntax::expr::{Arith, Compare, Fill, Predicate};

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

    pub(super) fn read(&mut self, id: ObjectId, index: Int, chooser: &mut dyn Chooser) -> OrStop<'a, Value> {
        let object = &self.memory.objects[id];
        if let Some(value) = object.get(&index) {
            return Ok(value.clone());
        }
        let number = match object.unset.clone() {
            Unset::Is(number) => return Ok(number.into()),
            Unset::Undefined => {
                let name = |variable: VarId| self.program.name_in(variable, self.scope());
                return Err(Stop::Undefined(self.memory.cell_name(self.program, id, &index, name)));
            }
            Unset::Input { number, .. } => {
                if let Owner::Variable(variable) = object.owner {
                    self.decisions.inputs.push((variable, number.clone()));
                }
                number
            }
            Unset::Open(range) => match range.as_deref().filter(|&range| *range != Interval::TOP) {
                Some(range) => self.choose(Offer::within(range.clone()), chooser)?,
                None => {
                    let is_pointer = match object.owner {
                        Owner::Variable(variable) => self.program.is_pointer(variable),
                        _ => id == OUTSIDE && self.program.caller.has_stored_pointers,
                    };
                    self.choose_any(is_pointer, chooser)?.number
                }
            },
        };
        let value = self.memory.given(self.program, number);
        self.memory.set(id, index, value.clone());
        Ok(value)
    }

    pub(super) fn index(&mut self, array: VarId, index: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, Int> {
        let number = self.evaluate(index, chooser)?.number;
        if let VariableKind::Array(Some(length)) = &self.program.variables[array].kind {
            if number < Int::ZERO || number >= *length {
                return Err(Stop::BadIndex(index, number, array));
            }
            let gap = (size(&number) + 1.0).min(size(&(length - &number)));
            self.margins.push(Margin { node: self.node, operand: Some(index), gap });
        }
        Ok(number)
    }

    /// The cell that a pointer leads to.
    pub(super) fn pointee(&mut self, pointer: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, (ObjectId, Int)> {
        let value = self.evaluate(pointer, chooser)?;
        if value.number == Int::ZERO {
            return Err(Stop::BadAddress(pointer, "is null"));
        }
        if value.object == Some(NULL) {
            return Err(Stop::BadAddress(pointer, "is an offset from null"));
        }
        let Some(id) = value.object else { return Ok((OUTSIDE, value.number)) };
        let object = &self.memory.objects[id];
        let index = &value.number - &base(id);
        if matches!(object.owner, Owner::Gone(_)) {
            return Err(Stop::BadAddress(pointer, "points to a variable of a call that has returned"));
        }
        if !object.has_cell(self.program, &index) {
            return Err(Stop::BadAddress(pointer, "points outside its variable or cell"));
        }
        Ok((id, index))
    }

    /// Evaluates what is only read. An operation that is not modelled then needs no choice for its result.
    pub(super) fn discard(&mut self, expr: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, ()> {
        match expr {
            Expr::Opaque(_, operands) => operands.iter().try_for_each(|operand| self.discard(operand, chooser)),
            _ => self.evaluate(expr, chooser).map(drop),
        }
    }

    pub(super) fn evaluate(&mut self, expr: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, Value> {
        self.work += 1;
        Ok(match expr {
            Expr::Number(number) => number.clone().into(),
            Expr::Var(variable) => self.read(self.homes[*variable], Int::ZERO, chooser)?,
            Expr::Index(array, index) => {
                let index = self.index(*array, index, chooser)?;
                self.read(self.homes[*array], index, chooser)?
            }
            Expr::Load(address) => {
                let address = self.evaluate(address, chooser)?;
                self.read(M, address.number, chooser)?
            }
            Expr::Deref(pointer, _) => {
                let (object, index) = self.pointee(pointer, chooser)?;
                self.read(object, index, chooser)?
            }
            Expr::Address(variable) => Value::address(self.homes[*variable]),
            Expr::Null => Value::address(NULL),
            Expr::Field(pointer, _) => return Err(Stop::BadAddress(pointer, "has no such field")),
            Expr::Alloc(fill, operands) => self.allocate(*fill == Fill::Operand, operands, chooser)?,
            Expr::Any | Expr::Opaque(..) => {
                for operand in expr.operands() {
                    self.discard(operand, chooser)?;
                }
                self.choose_any(false, chooser)?
            }
            Expr::Rand(low, high) => {
                let low = self.evaluate(low, chooser)?.number;
                let high = self.evaluate(high, chooser)?.number;
                let range = Interval::new(Bound::At(low.clone()), Bound::At(high.clone()));
                self.choose(Offer::within(range.ok_or(Stop::EmptyRange(low, high))?), chooser)?.into()
            }
            Expr::Coin(chance) => {
                let chance = chance.to_f64().value();
                let sides = [(Interval::point(Int::ZERO), 1.0 - chance), (Interval::point(Int::ONE), chance)];
                self.choose(Offer(sides.into_iter().filter(|&(_, weight)| weight > 0.0).collect()), chooser)?.into()
            }
            Expr::Neg(operand) => (-&self.evaluate(operand, chooser)?.number).into(),
            Expr::Arith(op, left, right) => self.arith(*op, left, right, chooser)?,
            Expr::Truth(_) | Expr::Compare(..) | Expr::Is(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                Int::from(i64::from(self.condition(expr, chooser)?.0)).into()
            }
        })
    }

    /// With `holds`, as in `alloc a`, the new cell holds the operand. Otherwise the operands are only read.
    fn allocate(&mut self, holds: bool, operands: &'a [Expr], chooser: &mut dyn Chooser) -> OrStop<'a, Value> {
        let mut content = None;
        for operand in operands {
            if holds {
                content = Some(self.evaluate(operand, chooser)?);
            } else {
                self.discard(operand, chooser)?;
            }
        }
        self.allocations += 1;
        let owner = Owner::Heap { node: self.node, count: self.allocations, is_single: holds };
        let id = self.memory.create(owner, Unset::Open(None));
        if let Some(content) = content {
            self.memory.set(id, Int::ZERO, content);
        }
        Ok(Value::address(id))
    }

    fn arith(&mut self, op: Arith, left: &'a Expr, right: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, Value> {
        let (a, b) = (self.evaluate(left, chooser)?, self.evaluate(right, chooser)?);
        let number = op.apply(&a.number, &b.number).ok_or(Stop::ZeroDivisor(right))?;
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
        Ok(Value { number, object })
    }

    /// Whether the condition holds, and the gap: by how much its numbers would have to change for the other outcome.
    /// With x = 3, `x < 10` holds with a gap of 7.
    pub(super) fn condition(&mut self, condition: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, (bool, f64)> {
        self.work += 1;
        Ok(match condition {
            Expr::Truth(holds) => (*holds, 1.0),
            Expr::Any => (self.choose(Offer::one_of([0, 1]), chooser)? == Int::ONE, 1.0),
            Expr::Compare(op, left, right) => {
                let a = self.evaluate(left, chooser)?.number;
                let b = self.evaluate(right, chooser)?.number;
                let holds = op.holds(a.cmp(&b));
                let allows_equal =
                    matches!(if holds { *op } else { op.negated() }, Compare::Le | Compare::Ge | Compare::Eq);
                (holds, size(&(&a - &b)) + f64::from(u8::from(allows_equal)))
            }
            Expr::Is(predicate, operand) => {
                let number = self.evaluate(operand, chooser)?.number;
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
                let number = self.evaluate(number, chooser)?.number;
                (number != Int::ZERO, size(&number).max(1.0))
            }
        })
    }
}
