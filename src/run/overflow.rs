//! Notes the first value of a run that leaves its type. The run goes on, as its integers are unbounded.

use super::machine::Machine;
use super::memory::Value;
use super::stop::Halt;
use super::types::{TRUTH, integer_type};
use crate::base::int::Int;
use crate::base::text::{elide, quoted};
use crate::flow::{Expr, VarId};
use crate::syntax::dialect::Dialect;
use crate::syntax::types::Integer;

/// [`Integer::holds`], which is quick for the numbers of most runs.
fn fits(ty: Integer, number: &Int) -> bool {
    match number.small() {
        Some(small) if ty.is_signed => matches!(small >> (ty.bits.min(64) - 1), 0 | -1),
        Some(small) => small >> ty.bits.min(63) == 0,
        None => ty.holds(number),
    }
}

impl Machine<'_> {
    fn may_overflow(&self, value: &Value) -> bool {
        self.overflow.is_none() && value.object.is_none() && value.unmodelled.is_none()
    }

    pub(super) fn check_stored(&mut self, variable: VarId, value: &Value) {
        if let Some(ty) = integer_type(self.program, variable)
            && self.may_overflow(value)
            && !fits(ty, &value.number)
        {
            self.note_overflow(&self.program.name_in(variable, self.scope()), &value.number, ty);
        }
    }

    /// C computes in `int`, unless the block's bounds name another type for the expression.
    pub(super) fn check_bounds(&mut self, expr: &Expr, value: &Value) {
        let is_in_int = self.program.source.dialect == Dialect::C && matches!(expr, Expr::Arith(..) | Expr::Neg(_));
        if (self.bounds.is_empty() && !is_in_int) || !self.may_overflow(value) {
            return;
        }
        let number = &value.number;
        self.work += self.bounds.len() / 8;
        let left = match self.bounds.iter().find(|bound| !fits(bound.ty, number) && bound.value == *expr) {
            Some(bound) => bound.ty,
            None if !is_in_int || fits(Integer::INT, number) => return,
            None if self.bounds.iter().any(|bound| bound.value == *expr) => return,
            None => Integer::INT,
        };
        self.note_overflow(&self.program.show(expr, self.scope()), number, left);
    }

    fn note_overflow(&mut self, what: &str, number: &Int, ty: Integer) {
        let (low, high) = ty.range();
        let name = match self.program.source.dialect {
            Dialect::C if ty != TRUTH => quoted(&ty.to_string()),
            _ => "its type".to_string(),
        };
        let number = elide(&number.to_string(), 40);
        let text = format!("{} is {number}, outside the range {low}..{high} of {name}", quoted(what));
        self.overflow = Some(Halt { node: self.node, kind: "overflow", text });
    }
}
