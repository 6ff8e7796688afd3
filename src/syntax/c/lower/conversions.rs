//! Conversions between types. Integers stay unbounded, so a conversion that may change a value is only marked.

use super::places::Object;
use super::{Lowering, Value, opaque};
use crate::base::int::Int;
use crate::syntax::Fault;
use crate::syntax::ast::{Leaf, Term};
use crate::syntax::c::Outcome;
use crate::syntax::c::types::Ty;
use crate::syntax::expr::Compare;
use crate::syntax::types::{Bounded, Integer};

pub fn bounded(value: Term<'_>, ty: Integer, wraps: bool) -> Term<'_> {
    Term::Var(Leaf::Bounded(Box::new(Bounded { value, ty, wraps })))
}

pub fn zero<'s>(ty: &Ty<'s>) -> Term<'s> {
    Value::number(Int::ZERO, Ty::INT).converted(ty).term
}

pub fn truth(holds: bool) -> Int {
    Int::from(i64::from(holds))
}

impl<'s> Value<'s> {
    pub(super) fn converted(self, to: &Ty<'s>) -> Self {
        let ty = to.clone();
        match to {
            Ty::Bool => self.into_bool(),
            Ty::Float(_) if !self.ty.is_float() => Self::new(opaque("float", [self.term]), ty),
            Ty::Integer(_) | Ty::Unknown if self.ty.is_float() => Self::new(opaque("int", [self.term]), ty),
            Ty::Integer(integer) => self.into_integer(*integer),
            Ty::Pointer(_) if self.constant == Some(Int::ZERO) => Self::new(Term::Null, ty),
            _ => Self::new(self.term, ty),
        }
    }

    /// For a variable. Its own type says what becomes of a result or an input that does not fit.
    pub(super) fn assigned(self, to: &Ty<'s>) -> Self {
        match (&self.term, to) {
            (Term::Any, _) => Self::new(self.term, to.clone()),
            (Term::Var(Leaf::Call(_)), Ty::Integer(_)) if !self.ty.is_float() => Self::new(self.term, to.clone()),
            _ => self.converted(to),
        }
    }

    fn into_integer(self, to: Integer) -> Self {
        let ty = Ty::Integer(to);
        if let Some(constant) = &self.constant {
            return if to.holds(constant) { Self { ty, ..self } } else { Self::number(to.wrapped(constant), ty) };
        }
        let holds = |from: Integer| from.bits + u8::from(to.is_signed && !from.is_signed) <= to.bits;
        let always_fits = match self.ty {
            _ if self.term.is_condition() => to.holds(&Int::ONE),
            Ty::Integer(from) => holds(from) && (to.is_signed || !from.is_signed),
            Ty::Unknown => holds(Integer::INT) && to.is_signed,
            _ => true,
        };
        Self::new(if always_fits { self.term } else { bounded(self.term, to, true) }, ty)
    }

    fn into_bool(self) -> Self {
        let constant = self.constant.as_ref().map(|constant| truth(*constant != Int::ZERO));
        let term = match &constant {
            _ if self.ty == Ty::Bool || self.term.is_condition() => self.term,
            Some(_) if constant == self.constant => self.term,
            Some(constant) => Term::Number(constant.clone()),
            None if self.ty.is_float() => self.condition(),
            None => Term::Compare(Compare::Ne, Box::new(self.term), Box::new(zero(&self.ty))),
        };
        Self { term, ty: Ty::Bool, constant }
    }

    /// As the test of an `if`.
    pub(super) fn condition(self) -> Term<'s> {
        if self.ty.is_float() { opaque("fne", [self.term, Term::Number(Int::ZERO)]) } else { self.term }
    }
}

impl<'s> Lowering<'s> {
    pub(super) fn cast(&mut self, value: Value<'s>, to: &Ty<'s>, at: usize) -> Outcome<Value<'s>> {
        let (from, target) = match (&value.ty, to) {
            (_, Ty::Record(_) | Ty::Array(..) | Ty::Function(_)) => {
                return Err(Fault::new(at, "only a number or a pointer can be the result of a cast"));
            }
            (Ty::Pointer(from), Ty::Pointer(target)) => (from.innermost(), target.innermost()),
            (Ty::Integer(_), Ty::Pointer(_)) if value.constant != Some(Int::ZERO) => {
                self.warn(Fault::new(at, "this cast makes a pointer of a number, but addresses are not modelled"));
                return Ok(value.converted(to));
            }
            _ => return Ok(value.converted(to)),
        };
        let is_alike = match (from, target) {
            (Ty::Void | Ty::Unknown, _) | (_, Ty::Void | Ty::Unknown) => true,
            (Ty::Integer(from), Ty::Integer(target)) => from.bits == target.bits,
            (Ty::Record(from), Ty::Record(target)) => from == target,
            _ => std::mem::discriminant(from) == std::mem::discriminant(target),
        };
        if is_alike {
            return Ok(value.converted(to));
        }
        // A pointer to a record also points to its first field.
        let mut first = Object::pointee(value.clone());
        while let Ty::Record(index) = *first.ty.innermost()
            && let Some((field, _)) = self.fields(index).first()
        {
            first = self.field(Object { ty: Ty::Record(index), ..first }, field, at)?;
            if first.ty.innermost() == target {
                return Ok(Value::new(first.address(), to.clone()));
            }
        }
        let message = "this cast reads memory as another type, which is not modelled";
        self.warn(Fault::new(at, message).hint("each variable and field is one location, whatever its bytes are"));
        Ok(value.converted(to))
    }
}
