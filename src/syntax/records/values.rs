//! Terms → a term for each part of their value.

use super::expand::Expander;
use super::infer::root_of;
use super::shapes::ShapeId;
use crate::base::text::quoted;
use crate::syntax::Fault;
use crate::syntax::ast::{Action, Bump, Call, Leaf, Mark, Stmt, Term, has_effects, variable};
use crate::syntax::expr::{Arith, Fill, Occurrence};

/// A record has at most this many parts, this deep.
const MAX_PARTS: usize = 256;
const MAX_DEPTH: usize = 8;

/// Where a value is kept.
#[derive(Clone)]
pub enum Place<'s> {
    Named(String),
    At(Term<'s>),
}

impl<'s> Place<'s> {
    /// `path` is empty, or such as `.a.b`.
    pub fn part(&self, path: &str) -> Self {
        match self {
            Self::Named(name) => Self::Named(format!("{name}{path}")),
            Self::At(pointer) => {
                let field = |pointer: Term<'s>, name: &str| Term::Field(Box::new(pointer), name.into());
                Self::At(path.split('.').skip(1).fold(pointer.clone(), field))
            }
        }
    }
}

/// A place that a chain of fields leads to.
pub struct Found<'s> {
    pub place: Place<'s>,
    pub shape: ShapeId,
    /// Whether some `.` on the way has followed a pointer.
    has_followed: bool,
}

impl<'s> Expander<'s> {
    /// The paths of the parts of a value. That of a number is the empty one.
    pub fn paths(&self, shape: ShapeId) -> Result<Vec<String>, Fault> {
        let mut paths = Vec::new();
        let mut pending = vec![(String::new(), shape, 0)];
        while let Some((path, shape, depth)) = pending.pop() {
            if depth > MAX_DEPTH || paths.len() > MAX_PARTS {
                let message =
                    format!("this record holds itself, or passes the limit of {MAX_PARTS} fields, {MAX_DEPTH} deep");
                return Err(self.fault(message).hint("keep a pointer in the field"));
            }
            let shape = self.inferred.shapes.get(shape);
            pending
                .extend(shape.fields.iter().rev().map(|&(name, field)| (format!("{path}.{name}"), field, depth + 1)));
            if shape.is_scalar() || shape.fields.is_empty() {
                paths.push(path);
            }
        }
        Ok(paths)
    }

    pub fn read(&self, place: Place<'s>) -> Term<'s> {
        match place {
            Place::Named(name) => variable(self.names.alloc_str(&name)),
            Place::At(pointer) => Term::Deref(Box::new(pointer), Occurrence::default()),
        }
    }

    fn follow(&mut self, mut found: Found<'s>, fields: impl Iterator<Item = &'s str>) -> Result<Found<'s>, Fault> {
        for name in fields {
            if !self.inferred.shapes.get(found.shape).is_record {
                let shape = self.inferred.shapes.pointee(found.shape);
                found = Found { place: Place::At(self.read(found.place)), shape, has_followed: true };
            }
            let Some(shape) = self.inferred.shapes.known_field(found.shape, name) else {
                let record = self.read(found.place).to_string();
                return Err(self.fault(format!("the record {} has no field {}", quoted(&record), quoted(name))));
            };
            found = Found { place: found.place.part(&format!(".{name}")), shape, ..found };
        }
        Ok(found)
    }

    pub fn named(&mut self, name: &'s str) -> Result<Found<'s>, Fault> {
        if self.inferred.is_spelled_out(name) {
            return Ok(Found {
                place: Place::Named(name.into()),
                shape: self.inferred.shapes.fresh(),
                has_followed: false,
            });
        }
        let root = root_of(name);
        let found =
            Found { place: Place::Named(root.into()), shape: self.inferred.variable(root), has_followed: false };
        self.follow(found, name.split('.').skip(1))
    }

    /// What `*pointer` stands for.
    pub fn starred(&mut self, pointer: &Term<'s>) -> Result<Found<'s>, Fault> {
        let mut value = if matches!(pointer, Term::Var(Leaf::Name(_) | Leaf::Member(..))) {
            let found = self.place(pointer)?;
            if found.has_followed {
                return Ok(Found { has_followed: false, ..found });
            }
            self.read(found.place)
        } else {
            self.scalar(pointer)?
        };
        let shape = self.inferred.shape_of(pointer);
        let shape = self.inferred.shapes.pointee(shape);
        // Each field evaluates the pointer again.
        if self.inferred.shapes.get(shape).is_record && (has_effects(&value) || value.is_random()) {
            let held = self.temporary(&[String::new()]);
            self.assign(Place::Named(held.into()), value);
            value = variable(held);
        }
        Ok(Found { place: Place::At(value), shape, has_followed: false })
    }

    /// Where the term's value is. One that is nowhere is put into a temporary first.
    pub fn place(&mut self, term: &Term<'s>) -> Result<Found<'s>, Fault> {
        match term {
            Term::Var(Leaf::Name(name)) => self.named(name),
            Term::Var(Leaf::Member(base, names)) => {
                let found = self.place(base)?;
                self.follow(found, names.split('.'))
            }
            Term::Deref(pointer, _) => self.starred(pointer),
            _ => {
                let shape = self.inferred.shape_of(term);
                let paths = self.paths(shape)?;
                let place = Place::Named(self.temporary(&paths).into());
                self.store(&place, shape, term)?;
                Ok(Found { place, shape, has_followed: false })
            }
        }
    }

    /// A term for each of the shape's [`paths`](Self::paths). What must run first goes to `before`.
    pub fn parts(&mut self, term: &Term<'s>, shape: ShapeId) -> Result<Vec<Term<'s>>, Fault> {
        let paths = self.paths(shape)?;
        if paths == [""] {
            return Ok(vec![self.scalar(term)?]);
        }
        let mut parts = Vec::new();
        match term {
            Term::Var(Leaf::Record(written)) => {
                parts.extend(paths[0].is_empty().then_some(Term::Any));
                for (name, field) in self.inferred.shapes.get(shape).fields.clone() {
                    let value = written.iter().find(|(own, _)| *own == name).map_or(&Term::Any, |(_, value)| value);
                    parts.extend(self.parts(value, field)?);
                }
            }
            Term::Var(Leaf::Name(_) | Leaf::Member(..) | Leaf::Call(_)) | Term::Deref(..) => {
                let place = self.place(term)?.place;
                parts.extend(paths.iter().map(|path| self.read(place.part(path))));
            }
            Term::Index(..) => return Err(self.fault("on a sheet, an array holds pointers to records and no records")),
            // A number where there may also be a record has no fields.
            _ => {
                parts.resize(paths.len(), Term::Any);
                parts[0] = self.plain(term)?;
            }
        }
        Ok(parts)
    }

    /// A term whose value is no record.
    pub fn scalar(&mut self, term: &Term<'s>) -> Result<Term<'s>, Fault> {
        let shape = self.inferred.shape_of(term);
        if !self.inferred.shapes.get(shape).is_scalar() {
            return Err(self.fault(format!("{} is a record, but a number is needed here", quoted(&term.to_string()))));
        }
        let outer = std::mem::take(&mut self.before);
        let value = self.plain(term);
        let own = std::mem::replace(&mut self.before, outer);
        Ok(if own.is_empty() { value? } else { Term::Var(Leaf::After(own, Box::new(value?))) })
    }

    fn plain(&mut self, term: &Term<'s>) -> Result<Term<'s>, Fault> {
        Ok(match term {
            Term::Var(Leaf::Name(_) | Leaf::Member(..)) | Term::Deref(..) => {
                let place = self.place(term)?.place;
                self.read(place)
            }
            Term::Var(Leaf::Call(call)) => Term::Var(Leaf::Call(Box::new(self.call(call)?))),
            Term::Var(Leaf::Bump(bump)) => {
                Term::Var(Leaf::Bump(Box::new(Bump { place: self.plain(&bump.place)?, ..(**bump).clone() })))
            }
            Term::Address(Leaf::Name(name)) => {
                let found = self.named(name)?;
                let shape = self.inferred.shapes.get(found.shape);
                match found.place {
                    Place::At(pointer) => pointer,
                    Place::Named(_) if shape.is_record && shape.is_scalar() => {
                        return Err(self
                            .fault(format!("{} holds records and other values, so it has no address", quoted(name))));
                    }
                    Place::Named(_) => term.clone(),
                }
            }
            Term::Index(Leaf::Name(array), index) => {
                let index = Box::new(self.scalar(index)?);
                match self.named(array)?.place {
                    Place::Named(_) => Term::Index(Leaf::Name(array), index),
                    at => self.read(Place::At(Term::Arith(Arith::Add, Box::new(self.read(at)), index))),
                }
            }
            Term::Alloc(Fill::Operand, _) if self.allocated_record(term).is_some() => {
                let place = Place::Named(self.temporary(&[String::new()]).into());
                self.allocate(&place, term)?;
                self.read(place)
            }
            Term::Opaque(name, operands) => Term::Opaque(name.clone(), self.flattened(operands)?.into()),
            _ => {
                let mut operands = Vec::new();
                for operand in term.operands() {
                    operands.push(self.scalar(operand)?);
                }
                let mut new = term.clone();
                for (slot, operand) in new.operands_mut().zip(operands) {
                    *slot = operand;
                }
                new
            }
        })
    }

    /// The parts of all the terms.
    pub fn flattened(&mut self, terms: &[Term<'s>]) -> Result<Vec<Term<'s>>, Fault> {
        let mut parts = Vec::new();
        for term in terms {
            let shape = self.inferred.shape_of(term);
            parts.extend(self.parts(term, shape)?);
        }
        Ok(parts)
    }

    pub fn call(&mut self, call: &Call<'s>) -> Result<Call<'s>, Fault> {
        let through = match &call.through {
            Some(pointer) => Some(self.scalar(pointer)?),
            None if call.name.contains('.') => Some(self.plain(&variable(call.name))?),
            None => None,
        };
        Ok(Call { name: call.name, through, arguments: self.flattened(&call.arguments)?, span: call.span })
    }

    /// The a of `alloc a`, if that is a record.
    pub fn allocated_record<'t>(&mut self, term: &'t Term<'s>) -> Option<(&'t Term<'s>, ShapeId)> {
        let Term::Alloc(Fill::Operand, content) = term else { return None };
        let shape = self.inferred.shape_of(content.first()?);
        self.inferred.shapes.get(shape).is_record.then_some((&content[0], shape))
    }

    /// `pointer := alloc {…}`, where the record does not read the pointer.
    pub fn allocate(&mut self, pointer: &Place<'s>, term: &Term<'s>) -> Result<(), Fault> {
        let Some((content, shape)) = self.allocated_record(term) else { return Ok(()) };
        let parts = self.parts(content, shape)?;
        self.assign(pointer.clone(), Term::Alloc(Fill::Any, [].into()));
        let cell = Place::At(self.read(pointer.clone()));
        for (path, part) in self.paths(shape)?.iter().zip(parts) {
            self.assign(cell.part(path), part);
        }
        Ok(())
    }

    pub fn assign(&mut self, place: Place<'s>, value: Term<'s>) {
        self.emit(match place {
            Place::Named(name) => Action::Assign(self.names.alloc_str(&name), value),
            Place::At(pointer) => Action::StoreThrough(pointer, value),
        });
    }

    pub fn emit(&mut self, action: Action<'s>) {
        self.before.push(Stmt::Block(Mark::over(self.span), action));
    }
}
