//! What can be assigned, and the terms that name it. The grammar's actions call these to build the tree.

use rustc_hash::FxHashSet;

use super::ast::{Action, Bump, Leaf, Span, Term, has_effects, variable};
use super::expr::{Arith, Expr, Occurrence};
use super::{Fault, Names};
use crate::base::int::Int;
use crate::base::text::{count, quoted};

/// What stands to the left of `:=`.
#[derive(Clone)]
pub enum Cell<'s> {
    Variable(&'s str),
    Memory(Term<'s>),
    Element(&'s str, Term<'s>),
    Pointee(Term<'s>),
}

impl<'s> Cell<'s> {
    /// The cell that the term at `at` names.
    pub fn new(names: &'s Names, at: usize, mut term: Term<'s>) -> Result<Self, Fault> {
        let mut fields = Vec::new();
        while let Expr::Var(Leaf::Member(record, field)) = term {
            fields.push(field);
            term = *record;
        }
        fields.reverse();
        let pointer = match term {
            Expr::Var(Leaf::Name(name)) if fields.is_empty() => return Ok(Self::Variable(name)),
            Expr::Var(Leaf::Name(name)) => return Ok(Self::Variable(dotted(names, name, &fields.join(".")))),
            Expr::Load(address) if fields.is_empty() => return Ok(Self::Memory(*address)),
            Expr::Index(Leaf::Name(array), index) if fields.is_empty() => return Ok(Self::Element(array, *index)),
            Expr::Deref(pointer, _) => *pointer,
            // As in Java, the `A[i]` of `A[i].f := a` points to the record.
            Expr::Index(..) | Expr::Load(_) | Expr::Var(Leaf::Call(_)) if !fields.is_empty() => term,
            _ => return Err(Fault::new(at, "expected a variable, an element, a field or `*p` here")),
        };
        Ok(Self::Pointee(fields.into_iter().fold(pointer, field_of)))
    }

    fn into_term(self) -> Term<'s> {
        match self {
            Self::Variable(name) => variable(name),
            Self::Memory(address) => Expr::Load(Box::new(address)),
            Self::Element(array, index) => Expr::Index(Leaf::Name(array), Box::new(index)),
            Self::Pointee(pointer) => pointee(pointer),
        }
    }

    pub fn assign(self, value: Term<'s>) -> Action<'s> {
        match self {
            Self::Variable(name) => Action::Assign(name, value),
            Self::Memory(address) => Action::Store(address, value),
            Self::Element(array, index) => Action::StoreIndex(array, index, value),
            Self::Pointee(pointer) => Action::StoreThrough(pointer, value),
        }
    }

    pub fn read(self) -> Action<'s> {
        if let Self::Variable(name) = self { Action::Read(name) } else { self.assign(Expr::Any) }
    }

    /// `A[i] += a` is `A[i] := A[i] + a`, which is right only if both `i`s have one value.
    pub fn update(self, at: usize, op: Arith, by: Term<'s>) -> Result<Action<'s>, Fault> {
        let old = self.clone().into_term();
        if has_effects(&old) || old.is_random() {
            let message = "the place that is updated cannot hold a call, `++` or an unknown value";
            return Err(Fault::new(at, message).hint("assign that to a variable first"));
        }
        Ok(self.assign(Expr::Arith(op, Box::new(old), Box::new(by))))
    }
}

/// The name `r.f`.
pub fn dotted<'s>(names: &'s Names, record: &str, field: &str) -> &'s str {
    names.alloc_str(&format!("{record}.{field}"))
}

fn field_of<'s>(pointer: Term<'s>, field: &str) -> Term<'s> {
    Expr::Field(Box::new(pointer), field.into())
}

/// `*p`
pub fn pointee(pointer: Term<'_>) -> Term<'_> {
    Expr::Deref(Box::new(pointer), Occurrence::default())
}

/// `p->f` or `p->f.g`
pub fn through<'s>(pointer: Term<'s>, path: &'s str) -> Term<'s> {
    pointee(path.split('.').fold(pointer, field_of))
}

/// `(e).f` or `(e).f.g`
pub fn member<'s>(record: Term<'s>, path: &'s str) -> Term<'s> {
    path.split('.').fold(record, |record, field| Expr::Var(Leaf::Member(Box::new(record), field)))
}

/// `A[i]` or `p->f[i]`, where the field points to the elements.
pub fn element<'s>(array: Term<'s>, index: Term<'s>) -> Term<'s> {
    match array {
        Expr::Var(name @ Leaf::Name(_)) => Expr::Index(name, Box::new(index)),
        pointer => pointee(Expr::Arith(Arith::Add, Box::new(pointer), Box::new(index))),
    }
}

/// `&x`, `&A[i]` or `&p->f`
pub fn address<'s>(names: &'s Names, at: usize, term: Term<'s>) -> Result<Term<'s>, Fault> {
    match Cell::new(names, at, term)? {
        Cell::Variable(name) => Ok(Expr::Address(Leaf::Name(name))),
        Cell::Element(array, index) => Ok(Expr::Arith(Arith::Add, Box::new(variable(array)), Box::new(index))),
        Cell::Pointee(pointer) => Ok(pointer),
        Cell::Memory(_) => Err(Fault::new(at, "no pointer can lead into `M`").hint("the address of `M[a]` is a")),
    }
}

/// `i++` or `++i` as an operand.
pub fn bump<'s>(names: &'s Names, term: Term<'s>, op: Arith, is_prefix: bool, span: Span) -> Result<Term<'s>, Fault> {
    let place = Cell::new(names, span.start, term)?.into_term();
    Ok(Expr::Var(Leaf::Bump(Box::new(Bump { place, op, by: Int::ONE, is_prefix, bound: None, span }))))
}

/// An operand that is a whole statement: a call, or `++i`.
pub fn statement<'s>(names: &'s Names, at: usize, term: Term<'s>) -> Result<Action<'s>, Fault> {
    match term {
        Expr::Var(Leaf::Call(call)) => Ok(Action::Invoke(Vec::new(), *call)),
        Expr::Var(Leaf::Bump(bump)) => Cell::new(names, at, bump.place)?.update(at, bump.op, Expr::Number(bump.by)),
        Expr::Opaque(..) => Ok(Action::Use(term)),
        _ => Err(Fault::new(at, "this is a value, not a statement").hint("assign it, or assign to it with `:=`")),
    }
}

/// `x, y := a, b` or `q, r := f(a)`
pub fn assign_all<'s>(at: usize, mut targets: Vec<Cell<'s>>, mut values: Vec<Term<'s>>) -> Result<Action<'s>, Fault> {
    let mut variables = Vec::new();
    for target in &targets {
        if let Cell::Variable(name) = target {
            variables.push(*name);
        }
    }
    if let [Expr::Var(Leaf::Call(call))] = &values[..] {
        if variables.len() < targets.len() {
            return Err(Fault::new(at, "only variables can take the results of a call"));
        }
        return Ok(Action::Invoke(variables, (**call).clone()));
    }
    if targets.len() != values.len() {
        let message = format!("this assigns {} to {}", count(values.len(), "value"), count(targets.len(), "target"));
        return Err(Fault::new(at, message).hint("only a function gives several values at once"));
    }
    let mut seen = FxHashSet::default();
    if let Some(name) = variables.iter().find(|name| !seen.insert(**name)) {
        return Err(Fault::new(at, format!("{} is assigned twice at once", quoted(name))));
    }
    if targets.len() == 1 {
        return Ok(targets.remove(0).assign(values.remove(0)));
    }
    Ok(Action::AssignAll(targets.into_iter().map(Cell::into_term).zip(values).collect()))
}
