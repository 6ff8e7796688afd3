//! What can be assigned: variables, elements, fields, and what a pointer points to.
//!
//! Arrays of arrays are flat, so `A[i][j]` is `A[i * m + j]`, and a pointer to a row moves by m for each step.
//! An array of records is an array for each field, so `A[i].f` is `A.f[i]`.

use super::{Body, Lowering, Value, arith, block};
use crate::base::int::Int;
use crate::base::text::quoted;
use crate::syntax::Fault;
use crate::syntax::ast::{Action, Leaf, Span, Term, has_effects, variable};
use crate::syntax::c::Outcome;
use crate::syntax::c::types::{Length, Ty};
use crate::syntax::expr::{Arith, Occurrence};

#[derive(Clone)]
pub enum Place<'s> {
    /// A variable. If it is an array, also which of the objects of this type in it is meant.
    Named(&'s str, Option<Term<'s>>),
    Pointee(Term<'s>),
}

#[derive(Clone)]
pub struct Object<'s> {
    pub place: Place<'s>,
    pub ty: Ty<'s>,
    /// The value of a `const` variable.
    pub constant: Option<Int>,
}

/// Like [`arith`], but two numbers become one.
fn folded<'s>(op: Arith, left: Term<'s>, right: Term<'s>) -> Term<'s> {
    if let (Term::Number(a), Term::Number(b)) = (&left, &right)
        && let Some(number) = op.apply(a, b)
    {
        return Term::Number(number);
    }
    arith(op, left, right)
}

fn length_term<'s>(length: &Length<'s>) -> Term<'s> {
    match length {
        Length::Known(length) => Term::Number(length.clone()),
        Length::Held(name) => variable(name),
        Length::Unknown => Term::Any,
    }
}

/// How many innermost elements an array has. `None` for what is no array.
pub fn stride<'s>(ty: &Ty<'s>) -> Option<Term<'s>> {
    let Ty::Array(element, length) = ty else { return None };
    Some(scaled(length_term(length), element))
}

/// The distance that `count` objects of this type take.
pub fn scaled<'s>(count: Term<'s>, ty: &Ty<'s>) -> Term<'s> {
    match stride(ty) {
        Some(stride) => folded(Arith::Mul, count, stride),
        None => count,
    }
}

impl<'s> Object<'s> {
    pub fn named(name: &'s str, ty: Ty<'s>) -> Self {
        Self { place: Place::Named(name, None), ty, constant: None }
    }

    pub fn pointee(pointer: Value<'s>) -> Self {
        let ty = if let Ty::Pointer(target) = pointer.ty { (*target).clone() } else { Ty::Unknown };
        Self { place: Place::Pointee(pointer.term), ty, constant: None }
    }

    /// An element of this array. An undeclared name may be an array too.
    pub fn element(self, index: Term<'s>) -> Self {
        let (ty, length) = match self.ty {
            Ty::Array(element, length) => ((*element).clone(), length),
            other => (other, Length::Unknown),
        };
        let place = match self.place {
            Place::Named(name, None) => Place::Named(name, Some(index)),
            Place::Named(name, Some(row)) => {
                Place::Named(name, Some(folded(Arith::Add, folded(Arith::Mul, row, length_term(&length)), index)))
            }
            Place::Pointee(pointer) => Place::Pointee(arith(Arith::Add, pointer, scaled(index, &ty))),
        };
        Self { place, ty, constant: None }
    }

    pub fn address(self) -> Term<'s> {
        match self.place {
            Place::Named(name, None) => Term::Address(Leaf::Name(name)),
            Place::Named(name, Some(index)) => {
                arith(Arith::Add, variable_or_address(name, &self.ty), scaled(index, &self.ty))
            }
            Place::Pointee(pointer) => pointer,
        }
    }
}

/// An undeclared name may turn out to be a pointer, so the builder is left to take its address.
fn variable_or_address<'s>(name: &'s str, element: &Ty<'s>) -> Term<'s> {
    if *element == Ty::Unknown { variable(name) } else { Term::Address(Leaf::Name(name)) }
}

impl<'s> Place<'s> {
    pub fn read(self) -> Term<'s> {
        match self {
            Self::Named(name, None) => variable(name),
            Self::Named(name, Some(index)) => Term::Index(Leaf::Name(name), Box::new(index)),
            Self::Pointee(pointer) => Term::Deref(Box::new(pointer), Occurrence::default()),
        }
    }

    pub fn write(self, value: Term<'s>) -> Action<'s> {
        match self {
            Self::Named(name, None) => Action::Assign(name, value),
            Self::Named(name, Some(index)) => Action::StoreIndex(name, index, value),
            Self::Pointee(pointer) => Action::StoreThrough(pointer, value),
        }
    }

    /// Its name, if it is a whole variable.
    pub fn variable(&self) -> Option<&'s str> {
        if let Self::Named(name, None) = self { Some(name) } else { None }
    }
}

impl<'s> Lowering<'s> {
    /// A union has none, because it is an error to use one.
    pub(super) fn fields(&self, record: usize) -> Vec<(&'s str, Ty<'s>)> {
        let record = &self.records[record];
        if record.is_union { Vec::new() } else { record.fields.clone() }
    }

    pub(super) fn field(&mut self, object: Object<'s>, name: &'s str, at: usize) -> Outcome<Object<'s>> {
        let is_pointee = matches!(object.place, Place::Pointee(_));
        let ty = match object.ty {
            Ty::Record(index) if self.records[index].is_union => return Err(Fault::unsupported(at, "unions")),
            Ty::Record(index) if self.records[index].is_complete => {
                let field = self.records[index].fields.iter().find(|(field, _)| *field == name);
                field.ok_or_else(|| Fault::new(at, format!("this record has no field {}", quoted(name))))?.1.clone()
            }
            // Its header was not read, so any field may exist.
            Ty::Record(_) | Ty::Unknown if is_pointee => Ty::Unknown,
            _ => {
                let fault =
                    Fault::new(at, format!("this is not declared as a record, so it has no field {}", quoted(name)));
                return Err(fault.hint(format!("declare it as `struct {{ int {name}; }} r;`")));
            }
        };
        Ok(self.field_of_type(object.place, name, ty))
    }

    fn field_of_type(&self, record: Place<'s>, name: &'s str, ty: Ty<'s>) -> Object<'s> {
        let place = match record {
            Place::Named(record, index) => Place::Named(self.made(format!("{record}.{name}")), index),
            Place::Pointee(pointer) => Place::Pointee(Term::Field(Box::new(pointer), name.into())),
        };
        Object { place, ty, constant: None }
    }

    /// The scalars in an object, in order. Its place must be [`Self::stable`].
    pub(super) fn cells(&mut self, object: Object<'s>, at: usize) -> Outcome<Vec<Object<'s>>> {
        let mut cells = Vec::new();
        let mut waiting = vec![object];
        while let Some(object) = waiting.pop() {
            let name = if let Place::Named(name, _) = object.place { name } else { "" };
            match &object.ty {
                Ty::Record(index) => {
                    for (field, ty) in self.fields(*index).into_iter().rev() {
                        self.spend(name, at)?;
                        waiting.push(self.field_of_type(object.place.clone(), field, ty));
                    }
                }
                Ty::Array(_, length) => {
                    let length = if let Length::Known(length) = length { length.small() } else { None };
                    for index in (0..length.unwrap_or(0)).rev() {
                        self.spend(name, at)?;
                        waiting.push(object.clone().element(Term::Number(Int::from(index))));
                    }
                }
                _ => cells.push(object),
            }
        }
        Ok(cells)
    }

    /// The same object, in a form that may be written twice: an index or a pointer with effects goes into a temporary.
    pub(super) fn stable(&mut self, mut object: Object<'s>, span: Span, out: &mut Body<'s>) -> Object<'s> {
        if let Place::Named(_, Some(term)) | Place::Pointee(term) = &mut object.place
            && (has_effects(term) || is_random(term))
        {
            let held = self.temporary(&Ty::Unknown, out);
            out.push(block(span, Action::Assign(held, std::mem::replace(term, variable(held)))));
        }
        object
    }
}

/// Like [`Term::is_random`], but it also looks into the leaves.
fn is_random(term: &Term<'_>) -> bool {
    term.is_random()
        || term.contains(&|part| matches!(part, Term::Var(leaf) if leaf.terms().into_iter().any(is_random)))
}
