//! Assignments and `++`, and expressions that are evaluated only for their effects.

use super::expressions::Operand;
use super::operators::binary;
use super::places::Object;
use super::{Body, Lowering, Value, block, opaque, test};
use crate::base::int::Int;
use crate::base::text::quoted;
use crate::syntax::Fault;
use crate::syntax::ast::{Action, Bump, Leaf, Span, Stmt, Term, has_effects, variable};
use crate::syntax::c::Outcome;
use crate::syntax::c::tree::{Form, Node};
use crate::syntax::c::types::Ty;
use crate::syntax::expr::Arith;
use crate::syntax::types::Integer;

fn one<'s>() -> Value<'s> {
    Value::number(Int::ONE, Ty::INT)
}

impl<'s> Lowering<'s> {
    /// Evaluates the expression and drops its value, which then needs no temporary.
    pub(super) fn effect(&mut self, node: &Node<'s>, out: &mut Body<'s>) -> Outcome {
        let span = node.span;
        match &*node.form {
            Form::Assign(place, op, value) => self.assignment(place, *op, value, span, false, out).map(drop),
            Form::Call(callee, arguments) => self.call_statement(callee, arguments, span, out),
            Form::Comma(all) => all.iter().try_for_each(|node| self.effect(node, out)),
            Form::Block(body) => self.inner_block(body, out),
            Form::Bump { op, place, .. } => self.bump_statement(op, place, span, out),
            Form::Conditional(condition, then, otherwise) => {
                let test = self.test(condition)?;
                self.either(test.mark.span, test.condition, [Some(then), Some(otherwise)], out)
            }
            Form::Chain(first, links) if matches!(links[links.len() - 1].0, "&&" | "||") => {
                let (earlier, (op, last)) = (&links[..links.len() - 1], &links[links.len() - 1]);
                let decider = self.chain(first, earlier)?;
                let condition = self.load(decider, span.start)?.condition();
                self.either(span, condition, if *op == "&&" { [Some(last), None] } else { [None, Some(last)] }, out)
            }
            _ => self.operand(node, out).map(|operand| discard(operand, span, out)),
        }
    }

    #[inline(never)]
    fn call_statement(&mut self, callee: &Node<'s>, arguments: &[Node<'s>], span: Span, out: &mut Body<'s>) -> Outcome {
        self.call(callee, arguments, span, false, out).map(|operand| discard(operand, span, out))
    }

    #[inline(never)]
    fn either(&mut self, span: Span, condition: Term<'s>, arms: [Option<&Node<'s>>; 2], out: &mut Body<'s>) -> Outcome {
        let mut bodies = [Vec::new(), Vec::new()];
        for (arm, body) in arms.into_iter().zip(&mut bodies) {
            if let Some(arm) = arm {
                self.effect(arm, body)?;
            }
        }
        let [then, otherwise] = bodies;
        out.push(Stmt::If { test: test(span, condition), then, otherwise });
        Ok(())
    }

    pub(super) fn target(&mut self, node: &Node<'s>, out: &mut Body<'s>) -> Outcome<Object<'s>> {
        let operand = self.operand(node, out)?;
        let text = || quoted(node.span.of(self.text));
        let message = match operand {
            Operand::Object(Object { constant: Some(_), .. }) => format!("{} is a constant", text()),
            Operand::Object(Object { ty: Ty::Array(..), .. }) => {
                format!("{} is an array, so it is assigned by element", text())
            }
            Operand::Object(object) => return Ok(object),
            _ => format!("{} cannot be assigned", text()),
        };
        Err(Fault::new(node.span.start, message))
    }

    /// `is_used` says whether its value is.
    #[inline(never)]
    pub(super) fn assignment(
        &mut self,
        place: &Node<'s>,
        op: Option<&str>,
        value: &Node<'s>,
        span: Span,
        is_used: bool,
        out: &mut Body<'s>,
    ) -> Outcome<Operand<'s>> {
        let mut object = self.target(place, out)?;
        if op.is_some() || object.ty.is_aggregate() {
            object = self.stable(object, span, out);
        }
        let operand = self.operand(value, out)?;
        if object.ty.is_aggregate() {
            return self.assign_operand(object.clone(), operand, span, out).map(|()| Operand::Object(object));
        }
        let value = self.load(operand, value.span.start)?;
        Ok(self.update(object, op, value, span, is_used, out))
    }

    /// Assigns a scalar, which must be stable if there is an `op`.
    #[inline(never)]
    fn update(
        &mut self,
        object: Object<'s>,
        op: Option<&str>,
        mut value: Value<'s>,
        span: Span,
        is_used: bool,
        out: &mut Body<'s>,
    ) -> Operand<'s> {
        let ty = object.ty.clone();
        if let Some(op) = op {
            value = binary(op, Value::new(object.place.clone().read(), ty.clone()), value);
        }
        let mut holder = object.place.variable();
        // The store may change what its own place means, as in `A[A[0]] = 1`, so the value is not read back.
        if is_used && holder.is_none() {
            let held = self.temporary(&ty, out);
            self.assign_value(Object::named(held, ty.clone()), value, span, out);
            value = Value::new(variable(held), ty.clone());
            holder = Some(held);
        }
        self.assign_value(object, value, span, out);
        holder.map_or(Operand::Nothing, |name| Operand::Value(Value::new(variable(name), ty)))
    }

    /// Returns the constant that it assigns, if it is one.
    pub(super) fn assign_value(
        &self,
        object: Object<'s>,
        value: Value<'s>,
        span: Span,
        out: &mut Body<'s>,
    ) -> Option<Int> {
        let is_whole = object.place.variable().is_some() || matches!(value.term, Term::Any);
        let value = if is_whole { value.assigned(&object.ty) } else { value.converted(&object.ty) };
        out.push(block(span, object.place.write(value.term)));
        value.constant
    }

    /// Assigns a scalar, or a stable record field by field.
    pub(super) fn assign_operand(
        &mut self,
        object: Object<'s>,
        operand: Operand<'s>,
        span: Span,
        out: &mut Body<'s>,
    ) -> Outcome {
        if !object.ty.is_aggregate() {
            let value = self.load(operand, span.start)?;
            self.assign_value(object, value, span, out);
            return Ok(());
        }
        let values = self.cell_values(operand, &object.ty, span, out)?;
        let pairs = self.cells(object, span.start)?.into_iter().map(|cell| cell.place).zip(values);
        let pairs: Vec<_> = pairs.collect();
        let is_fixed = |term: &Term<'s>| match term {
            Term::Index(_, index) => matches!(**index, Term::Number(_)),
            _ => matches!(term, Term::Var(_)),
        };
        // In `*p = *p->next`, one store could change what the next one reads or writes.
        if pairs.len() == 1 || pairs.iter().all(|(place, value)| is_fixed(&place.clone().read()) && is_fixed(value)) {
            out.extend(pairs.into_iter().map(|(place, value)| block(span, place.write(value))));
        } else {
            out.push(block(
                span,
                Action::AssignAll(pairs.into_iter().map(|(place, value)| (place.read(), value)).collect()),
            ));
        }
        Ok(())
    }

    /// The values of the scalars in a record, which must have this type.
    pub(super) fn cell_values(
        &mut self,
        operand: Operand<'s>,
        ty: &Ty<'s>,
        span: Span,
        out: &mut Body<'s>,
    ) -> Outcome<Vec<Term<'s>>> {
        match operand {
            _ if matches!(ty, Ty::Record(index) if self.records[*index].is_union) => {
                Err(Fault::unsupported(span.start, "unions"))
            }
            _ if matches!(ty, Ty::Array(..)) => Err(Fault::new(span.start, "an array's first values stand in braces")),
            Operand::Cells(values, own) if own == *ty => Ok(values),
            Operand::Object(object) if object.ty == *ty => {
                let object = self.stable(object, span, out);
                Ok(self.cells(object, span.start)?.into_iter().map(|cell| cell.place.read()).collect())
            }
            _ => Err(Fault::new(span.start, "expected a record of the same type here")),
        }
    }

    #[inline(never)]
    fn bump_statement(&mut self, op: &str, place: &Node<'s>, span: Span, out: &mut Body<'s>) -> Outcome {
        let object = self.bumped(place, span, out)?;
        self.update(object, Some(&op[1..]), one(), span, false, out);
        Ok(())
    }

    fn bumped(&mut self, place: &Node<'s>, span: Span, out: &mut Body<'s>) -> Outcome<Object<'s>> {
        let object = self.target(place, out)?;
        self.load(Operand::Object(object.clone()), span.start)?;
        Ok(self.stable(object, span, out))
    }

    #[inline(never)]
    pub(super) fn bump(
        &mut self,
        op: &str,
        place: &Node<'s>,
        is_prefix: bool,
        span: Span,
        out: &mut Body<'s>,
    ) -> Outcome<Operand<'s>> {
        let object = self.bumped(place, span, out)?;
        let ty = object.ty.clone();
        let (by, bound) = match &ty {
            Ty::Integer(Integer::INT) | Ty::Unknown => (Some(Int::ONE), None),
            Ty::Integer(integer) => (Some(Int::ONE), Some((*integer, integer.is_unsigned_or_narrow()))),
            Ty::Pointer(target) => (target.count(), None),
            _ => (None, None),
        };
        if let Some(by) = by {
            let op = if op == "++" { Arith::Add } else { Arith::Sub };
            let bump = Bump { place: object.place.read(), op, by, is_prefix, bound, span };
            return Ok(Operand::Value(Value::new(Term::Var(Leaf::Bump(Box::new(bump))), ty)));
        } else if is_prefix {
            return Ok(self.update(object, Some(&op[1..]), one(), span, true, out));
        }
        let old = self.temporary(&ty, out);
        out.push(block(span, Action::Assign(old, object.place.clone().read())));
        self.update(object, Some(&op[1..]), one(), span, false, out);
        Ok(Operand::Value(Value::new(variable(old), ty)))
    }
}

/// A value that is dropped gets a block only if evaluating it does something, or may fail.
pub fn discard<'s>(operand: Operand<'s>, span: Span, out: &mut Body<'s>) {
    let term = match operand {
        Operand::Value(value) => value.term,
        Operand::Object(object) if object.ty.is_aggregate() => object.address(),
        Operand::Object(object) => object.place.read(),
        Operand::Cells(..) | Operand::Nothing => return,
    };
    let reads_memory = term.contains(&|part| matches!(part, Term::Index(..) | Term::Deref(..) | Term::Alloc(..)));
    if has_effects(&term) || term.may_fail() || reads_memory || matches!(term, Term::Any | Term::Rand(..)) {
        out.push(block(span, Action::Use(opaque("use", [term]))));
    }
}
