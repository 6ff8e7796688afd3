//! Expressions. What must run before a value becomes statements in front of it.

use super::conversions::truth;
use super::operators::{binary, common, prefix};
use super::places::{Object, Place};
use super::{Body, Lowering, Symbol, Value, block, opaque, test};
use crate::base::int::Int;
use crate::base::text::{join, quoted};
use crate::syntax::Fault;
use crate::syntax::ast::{Action, Span, Stmt, Term, variable};
use crate::syntax::c::lexer::is_among;
use crate::syntax::c::tree::{Form, Initial, Node, Sort, Statement, Typed, precedence};
use crate::syntax::c::types::Ty;
use crate::syntax::c::{Outcome, literals};

/// An expression, before it is known whether it is read, assigned or has its address taken.
pub enum Operand<'s> {
    Object(Object<'s>),
    Value(Value<'s>),
    /// A record that no variable holds, by the values of its scalars.
    Cells(Vec<Term<'s>>, Ty<'s>),
    /// What a `void` function gives.
    Nothing,
}

impl<'s> Operand<'s> {
    pub fn ty(&self) -> Ty<'s> {
        match self {
            Self::Object(Object { ty, .. }) | Self::Value(Value { ty, .. }) | Self::Cells(_, ty) => ty.clone(),
            Self::Nothing => Ty::Void,
        }
    }
}

pub type Link<'s> = (&'s str, Node<'s>);

impl<'s> Lowering<'s> {
    pub(super) fn value(&mut self, node: &Node<'s>) -> Outcome<Value<'s>> {
        let mut before = Vec::new();
        let operand = self.operand(node, &mut before)?;
        Ok(self.load(operand, node.span.start)?.after(before))
    }

    #[inline(never)]
    pub(super) fn load(&self, operand: Operand<'s>, at: usize) -> Outcome<Value<'s>> {
        match (operand.ty(), operand) {
            (_, Operand::Value(value)) => Ok(value),
            (Ty::Record(index), _) if self.records[index].is_union => Err(Fault::unsupported(at, "unions")),
            (Ty::Record(_), _) => Err(Fault::new(at, "expected a number or a pointer here, found a record")),
            (Ty::Array(row, _), _) if self.usage.is_java && row.is_aggregate() => Err(Self::rows_as_values(at)),
            (ty @ (Ty::Array(..) | Ty::Function(_)), Operand::Object(object)) => {
                Ok(Value::new(object.address(), ty.decayed()))
            }
            (_, Operand::Object(Object { place, ty, constant })) => Ok(Value { term: place.read(), ty, constant }),
            _ => Err(Fault::new(at, "this gives no value")),
        }
    }

    /// Each level of nesting has a frame of this, so the work on each form is kept out of line.
    pub(super) fn operand(&mut self, node: &Node<'s>, before: &mut Body<'s>) -> Outcome<Operand<'s>> {
        let span = node.span;
        match &*node.form {
            Form::Name(name) => self.name(name, span),
            Form::Literal(text) => self.literal(text, span),
            Form::Text(pieces) => self.string(pieces),
            Form::Prefix(op, inner) => self.prefixed(op, inner, before),
            Form::Bump { op, place, is_prefix } => self.bump(op, place, *is_prefix, span, before),
            Form::Chain(first, links) => self.chain(first, links),
            Form::Assign(place, op, value) => self.assignment(place, *op, value, span, true, before),
            Form::Conditional(condition, then, otherwise) => self.conditional(condition, [then, otherwise], before),
            Form::Comma(all) => self.last_of(all, before),
            Form::Call(callee, arguments) => self.call(callee, arguments, span, true, before),
            Form::Index(array, index) => self.indexed(array, index, before),
            Form::Member(record, field) => self.member(record, field, span, before),
            Form::Cast(typed, inner) => self.cast_operand(typed, inner, before),
            Form::SizeOf(_) | Form::SizeOfType(_) => self.size(node),
            Form::Compound(typed, initial) => self.compound(typed, initial, span, before),
            Form::Block(body) => self.scoped(|own| own.statement_expression(body, before)),
            Form::New(class, arguments) => self.new_object(class, arguments, span, before),
            Form::NewArray(element, lengths, initial) => self.created_array(element, lengths, initial.as_ref(), span),
        }
    }

    #[inline(never)]
    fn name(&mut self, name: &'s str, span: Span) -> Outcome<Operand<'s>> {
        if let Some(this) = self.owner_of(name) {
            return self.field(this, name, span.start).map(Operand::Object);
        }
        let is_assigned = self.usage.assigned.contains(name);
        let value = match self.symbol(name).cloned() {
            Some(Symbol::Variable { name, ty, constant }) => {
                return Ok(Operand::Object(Object { constant, ..Object::named(name, ty) }));
            }
            Some(Symbol::Enumerator(number)) => Value::number(number, Ty::INT),
            Some(Symbol::Function(name, signature)) => Value::new(variable(name), Ty::Function(signature).pointer()),
            Some(Symbol::Type(_)) => {
                return Err(Fault::new(span.start, format!("{} is a type, so it has no value", quoted(name))));
            }
            None => match name {
                "NULL" | "null" | "nullptr" => Value::new(Term::Null, Ty::Void.pointer()),
                "true" | "false" => {
                    Value { term: Term::Truth(name == "true"), ty: Ty::Bool, constant: Some(truth(name == "true")) }
                }
                "input" | "random" if !is_assigned => Value::new(Term::Any, Ty::Unknown),
                _ if is_among(
                    name,
                    "stdin stdout stderr __FILE__ __LINE__ __func__ __FUNCTION__ __PRETTY_FUNCTION__",
                ) =>
                {
                    Value::new(opaque(name, []), Ty::Unknown)
                }
                _ => return Ok(Operand::Object(Object::named(name, Ty::Unknown))),
            },
        };
        Ok(Operand::Value(value))
    }

    #[inline(never)]
    fn literal(&self, text: &'s str, span: Span) -> Outcome<Operand<'s>> {
        if literals::is_float(text) {
            let ty = if text.ends_with(['f', 'F']) { Ty::Float(4) } else { Ty::DOUBLE };
            return Ok(Operand::Value(Value::new(opaque(text, []), ty)));
        }
        match literals::integer(text, self.usage.is_java) {
            Some((number, ty)) => Ok(Operand::Value(Value::number(number, ty))),
            None if text.ends_with('\'') => {
                Err(Fault::new(span.start, format!("{} is not one character", quoted(text))))
            }
            None if text.bytes().all(|digit| digit.is_ascii_digit()) => {
                Err(Fault::new(span.start, format!("{} starts with 0, so its digits must be octal", quoted(text))))
            }
            None => Err(Fault::new(span.start, format!("{} is no number", quoted(text)))),
        }
    }

    #[inline(never)]
    fn string(&self, pieces: &[&'s str]) -> Outcome<Operand<'s>> {
        let text = join(pieces.iter().map(|piece| literals::inside(piece).replace("\\\n", "")), "");
        let ty = if self.usage.is_java { Ty::Other("String") } else { Ty::integer(8, true).pointer() };
        Ok(Operand::Value(Value::new(opaque(&format!("\"{text}\""), []), ty)))
    }

    #[inline(never)]
    fn prefixed(&mut self, op: &str, inner: &Node<'s>, before: &mut Body<'s>) -> Outcome<Operand<'s>> {
        let at = inner.span.start;
        Ok(match (op, self.operand(inner, before)?) {
            ("&", Operand::Object(object)) => {
                let ty = object.ty.clone().pointer();
                Operand::Value(Value::new(object.address(), ty))
            }
            ("&" | "*", Operand::Value(function)) if matches!(&function.ty, Ty::Pointer(ty) if matches!(**ty, Ty::Function(_))) => {
                Operand::Value(function)
            }
            ("&", _) => return Err(Fault::new(at, "this has no address, because no variable holds it")),
            ("*", pointer) => Operand::Object(Object::pointee(self.load(pointer, at)?)),
            (_, operand) => Operand::Value(prefix(op, self.load(operand, at)?)),
        })
    }

    #[inline(never)]
    pub(super) fn chain(&mut self, first: &Node<'s>, links: &[Link<'s>]) -> Outcome<Operand<'s>> {
        let mut value = self.value(first)?;
        let mut last = 0;
        for (op, operand) in links {
            let level = precedence(op);
            if level == last && [precedence("<"), precedence("==")].contains(&level) {
                let message =
                    format!("in C, this {} compares the 0 or 1 that the comparison before it gives", quoted(op));
                self.warn(Fault::new(first.span.start, message).hint("write `a < b && b < c`, or add brackets"));
            }
            last = level;
            value = binary(op, value, self.value(operand)?);
        }
        Ok(Operand::Value(value))
    }

    #[inline(never)]
    fn conditional(
        &mut self,
        condition: &Node<'s>,
        arms: [&Node<'s>; 2],
        before: &mut Body<'s>,
    ) -> Outcome<Operand<'s>> {
        let decider = self.value(condition)?;
        let mut bodies = [Vec::new(), Vec::new()];
        let then = self.operand(arms[0], &mut bodies[0])?;
        let otherwise = self.operand(arms[1], &mut bodies[1])?;
        self.choice(decider, [then, otherwise], bodies, [condition.span, arms[0].span, arms[1].span], before)
    }

    /// `b ? x : y` is an `if` that assigns a temporary. `bodies` run before x and y.
    #[inline(never)]
    fn choice(
        &mut self,
        decider: Value<'s>,
        [then, otherwise]: [Operand<'s>; 2],
        [mut if_so, mut if_not]: [Body<'s>; 2],
        spans: [Span; 3],
        before: &mut Body<'s>,
    ) -> Outcome<Operand<'s>> {
        let result = match (then.ty(), otherwise.ty()) {
            (ty @ Ty::Record(_), _) => self.unnamed(ty, spans[0].start, before)?,
            (Ty::Void, _) | (_, Ty::Void) => {
                before.push(Stmt::If { test: test(spans[0], decider.condition()), then: if_so, otherwise: if_not });
                return Ok(Operand::Nothing);
            }
            (first, second) => {
                let ty = common(&first.decayed(), &second.decayed());
                if let Some(known) = &decider.constant {
                    let (taken, body) = if *known == Int::ZERO { (otherwise, if_not) } else { (then, if_so) };
                    return Ok(Operand::Value(self.load(taken, spans[1].start)?.converted(&ty).after(body)));
                }
                Object::named(self.temporary(&ty, before), ty)
            }
        };
        self.assign_operand(result.clone(), then, spans[1], &mut if_so)?;
        self.assign_operand(result.clone(), otherwise, spans[2], &mut if_not)?;
        before.push(Stmt::If { test: test(spans[0], decider.condition()), then: if_so, otherwise: if_not });
        Ok(Operand::Object(result))
    }

    /// A variable for a record or an array that the text does not name.
    fn unnamed(&mut self, ty: Ty<'s>, at: usize, out: &mut Body<'s>) -> Outcome<Object<'s>> {
        let name = self.fresh("value");
        self.declare_object(name, &ty, false, at, out)?;
        Ok(Object::named(name, ty))
    }

    #[inline(never)]
    fn last_of(&mut self, all: &[Node<'s>], before: &mut Body<'s>) -> Outcome<Operand<'s>> {
        let Some((last, earlier)) = all.split_last() else { return Ok(Operand::Nothing) };
        for node in earlier {
            self.effect(node, before)?;
        }
        self.operand(last, before)
    }

    #[inline(never)]
    fn indexed(&mut self, array: &Node<'s>, index: &Node<'s>, before: &mut Body<'s>) -> Outcome<Operand<'s>> {
        let base = self.operand(array, before)?;
        let index = self.value(index)?;
        Ok(Operand::Object(match base {
            Operand::Object(object) if matches!(object.ty, Ty::Array(..)) => object.element(index.term),
            Operand::Object(object) if object.ty == Ty::Unknown && object.place.variable().is_some() => {
                object.element(index.term)
            }
            _ => Object::pointee(binary("+", self.load(base, array.span.start)?, index)),
        }))
    }

    #[inline(never)]
    fn member(&mut self, record: &Node<'s>, field: &'s str, span: Span, before: &mut Body<'s>) -> Outcome<Operand<'s>> {
        if let Some(operand) = self.qualified(record, field, span) {
            return Ok(operand);
        }
        let at = span.start;
        let operand = self.operand(record, before)?;
        let has_arrow = self.text.get(record.span.end..span.end).is_none_or(|between| !between.contains('.'));
        let object = match (operand.ty(), operand) {
            (_, operand) if field == "length" && self.is_java_array(&operand) => return self.length_of(operand, at),
            (ty, cells @ Operand::Cells(..)) => {
                let held = self.unnamed(ty, at, before)?;
                self.assign_operand(held.clone(), cells, span, before)?;
                held
            }
            (Ty::Record(_), Operand::Object(object)) => object,
            (Ty::Unknown, Operand::Object(object)) if !has_arrow => object,
            (Ty::Pointer(_) | Ty::Array(..) | Ty::Unknown, pointer) => Object::pointee(self.load(pointer, at)?),
            (ty, _) => Object { place: Place::Named("", None), ty, constant: None },
        };
        self.field(object, field, at).map(Operand::Object)
    }

    #[inline(never)]
    fn cast_operand(&mut self, typed: &Typed<'s>, inner: &Node<'s>, before: &mut Body<'s>) -> Outcome<Operand<'s>> {
        let ty = self.typed(typed, before)?;
        if ty == Ty::Void {
            return self.effect(inner, before).map(|()| Operand::Nothing);
        }
        let value = self.value(inner)?;
        self.cast(value, &ty, typed.specifiers.at).map(Operand::Value)
    }

    /// The expression does not run.
    pub(super) fn type_of(&mut self, node: &Node<'s>) -> Outcome<Ty<'s>> {
        Ok(self.operand(node, &mut Vec::new())?.ty())
    }

    /// An allocation keeps the text, because its cells have no size here.
    #[inline(never)]
    fn size(&mut self, node: &Node<'s>) -> Outcome<Operand<'s>> {
        let is_wanted = !std::mem::replace(&mut self.in_allocation, false);
        let size = match &*node.form {
            Form::SizeOf(inner) if matches!(*inner.form, Form::Text(_)) => {
                Some(Int::from(self.characters(inner)?.len() as i64 + 1))
            }
            Form::SizeOf(inner) => self.type_of(inner)?.layout(&self.records).map(|(size, _)| size),
            Form::SizeOfType(typed) => self.typed(typed, &mut Vec::new())?.layout(&self.records).map(|(size, _)| size),
            _ => None,
        };
        self.in_allocation = !is_wanted;
        let written = Some(node.span.of(self.text)).filter(|text| text.starts_with("sizeof") && !text.contains('\n'));
        Ok(Operand::Value(match size.filter(|_| is_wanted) {
            Some(size) => Value::number(size, Ty::SIZE),
            None => Value::new(opaque(written.unwrap_or("sizeof(…)"), []), Ty::Unknown),
        }))
    }

    #[inline(never)]
    fn compound(
        &mut self,
        typed: &Typed<'s>,
        initial: &Initial<'s>,
        span: Span,
        before: &mut Body<'s>,
    ) -> Outcome<Operand<'s>> {
        let ty = self.typed(typed, before)?;
        let name = self.fresh("value");
        let mut blocks = Vec::new();
        let filled = self.initialise(Object::named(name, ty), initial, span, true, true, &mut blocks)?;
        self.declare_object(name, &filled.ty, false, span.start, before)?;
        before.append(&mut blocks);
        Ok(Operand::Object(Object::named(name, filled.ty)))
    }

    /// `({ …; a; })` has the value of a, which outlives the declarations in a temporary.
    #[inline(never)]
    fn statement_expression(&mut self, body: &[Statement<'s>], before: &mut Body<'s>) -> Outcome<Operand<'s>> {
        let mut inside = Vec::new();
        let mut result = Operand::Nothing;
        for (index, statement) in body.iter().enumerate() {
            match &*statement.sort {
                Sort::Expression(last) if index + 1 == body.len() && statement.labels.is_empty() => {
                    let operand = self.operand(last, &mut inside)?;
                    if operand.ty() != Ty::Void {
                        let Value { term, ty, .. } = self.load(operand, last.span.start)?;
                        let held = self.temporary(&ty, before);
                        inside.push(block(last.span, Action::Assign(held, term)));
                        result = Operand::Value(Value::new(variable(held), ty));
                    }
                }
                _ => self.statement(statement, &mut inside)?,
            }
        }
        before.push(Stmt::Scope(inside));
        Ok(result)
    }
}
