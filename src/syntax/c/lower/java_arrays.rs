//! Java's arrays. One that a single variable keeps is that variable, as in C. Any other is on the heap.

use std::rc::Rc;

use super::expressions::Operand;
use super::operators::binary;
use super::places::Object;
use super::{Body, Lowering, Value, block, opaque};
use crate::base::int::Int;
use crate::syntax::Fault;
use crate::syntax::ast::{Action, Span, Term, variable};
use crate::syntax::c::Outcome;
use crate::syntax::c::tree::{Form, Initial, Item, Node, Specifier, Specifiers};
use crate::syntax::c::types::{Length, Ty};
use crate::syntax::expr::Fill;

impl<'s> Lowering<'s> {
    pub(super) fn rows_as_values(at: usize) -> Fault {
        let fault = Fault::unsupported(at, "arrays of arrays that are passed, assigned or made in a loop");
        fault.hint("write `A[i * n + j]`")
    }

    /// The type and the initialiser of a declared variable. They change if it is an array that is written as in Java.
    pub(super) fn java_array<'t>(
        &mut self,
        item: &'t Item<'s>,
        ty: Ty<'s>,
        is_bracketed: bool,
        is_stale: bool,
        out: &mut Body<'s>,
    ) -> Outcome<(Ty<'s>, Option<&'t Initial<'s>>)> {
        let name = item.declarator.name;
        let initial = item.initial.as_ref();
        let element = match &ty {
            Ty::Pointer(element) if is_bracketed => element.clone(),
            Ty::Array(element, Length::Unknown) if self.usage.is_java => element.clone(),
            _ => return Ok((ty, initial)),
        };
        let is_shared = is_stale || self.usage.assigned.contains(name) || self.usage.copied.contains(name);
        let (lengths, list) = match initial {
            Some(Initial::Value(node)) if !is_shared => match &*node.form {
                Form::NewArray(_, lengths, list) => (&lengths[..], list.as_ref()),
                _ => return Ok((Ty::Pointer(element), initial)),
            },
            Some(Initial::List { .. }) if !is_shared => (&[][..], initial),
            _ => return Ok((Ty::Pointer(element), initial)),
        };
        if list.is_some() || lengths.iter().any(Option::is_none) {
            let length = self.length(lengths.first().and_then(Option::as_ref), true, out)?;
            return Ok((Ty::Array(element, length), list));
        }
        let mut array = ty;
        let mut known = Vec::new();
        for (index, length) in lengths.iter().enumerate() {
            known.push(self.length(length.as_ref(), index == 0, out)?);
            array = match array {
                Ty::Pointer(inner) | Ty::Array(inner, _) => (*inner).clone(),
                other => other,
            };
        }
        Ok((known.into_iter().rev().fold(array, |element, length| Ty::Array(Rc::new(element), length)), None))
    }

    #[inline(never)]
    pub(super) fn created_array(
        &mut self,
        element: &'s str,
        lengths: &[Option<Node<'s>>],
        list: Option<&Initial<'s>>,
        span: Span,
    ) -> Outcome<Operand<'s>> {
        if lengths[1..].iter().any(Option::is_some) {
            return Err(Self::rows_as_values(span.start));
        }
        let element = self.base(&Specifiers::new(span.start, vec![Specifier::Type(element)])?)?;
        let ty = lengths.iter().fold(element, |element, _| element.pointer());
        self.new_array(ty, lengths[0].as_ref(), list, span).map(Operand::Value)
    }

    /// An array on the heap, of this length or with these elements.
    pub(super) fn new_array(
        &mut self,
        ty: Ty<'s>,
        length: Option<&Node<'s>>,
        list: Option<&Initial<'s>>,
        span: Span,
    ) -> Outcome<Value<'s>> {
        let ty = ty.decayed();
        let Some(Initial::List { elements, .. }) = list else {
            let length = length.ok_or_else(|| Fault::new(span.start, "a new array needs a length or its elements"))?;
            let fill = if self.usage.is_java { Fill::Zero } else { Fill::Any };
            return Ok(Value::new(Term::Alloc(fill, [self.value(length)?.term].into()), ty));
        };
        let mut before = Vec::new();
        let name = self.temporary(&ty, &mut before);
        let length = Term::Number(Int::from(elements.len() as i64));
        before.push(block(span, Action::Assign(name, Term::Alloc(Fill::Zero, [length].into()))));
        let array = Value::new(variable(name), ty);
        for (index, (_, initial)) in (0..).zip(elements) {
            let element = Object::pointee(binary("+", array.clone(), Value::number(Int::from(index), Ty::INT)));
            let value = self.first_value(initial, &element.ty)?;
            self.assign_value(element, value, initial.span(), &mut before);
        }
        Ok(array.after(before))
    }

    /// Whether `.length` may follow it.
    pub(super) fn is_java_array(&self, operand: &Operand<'s>) -> bool {
        match operand.ty() {
            Ty::Array(element, _) | Ty::Pointer(element) => !matches!(*element, Ty::Record(_) | Ty::Unknown),
            _ => false,
        }
    }

    pub(super) fn length_of(&self, array: Operand<'s>, at: usize) -> Outcome<Operand<'s>> {
        Ok(Operand::Value(match (array.ty(), array) {
            (Ty::Array(_, Length::Known(length)), _) => Value::number(length, Ty::INT),
            (Ty::Array(_, Length::Held(name)), _) => Value::new(variable(name), Ty::INT),
            (Ty::Array(..), Operand::Object(object)) => Value::new(opaque("length", [object.address()]), Ty::INT),
            (_, pointer) => Value::new(opaque("length", [self.load(pointer, at)?.term]), Ty::INT),
        }))
    }
}
