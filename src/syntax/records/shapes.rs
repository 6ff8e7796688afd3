//! What values look like, as classes that are merged when one value may stand for another.

use crate::base::index::{IndexVec, index_type};

index_type! {
    /// A class of values. Only its root holds what is known.
    ShapeId
}

#[derive(Default)]
pub struct Shape<'s> {
    parent: Option<ShapeId>,
    /// Whether the value itself is a record, and not only what it points to.
    pub is_record: bool,
    /// Whether its fields are declared, so that it has no others.
    pub is_closed: bool,
    pub is_number: bool,
    /// Whether it gets its value as a whole, from a caller, an assignment or memory.
    pub is_given: bool,
    /// In the order in which they were first met.
    pub fields: Vec<(&'s str, ShapeId)>,
    pub pointee: Option<ShapeId>,
    /// Of a function: its result, and then its parameters.
    pub signature: Vec<ShapeId>,
}

impl Shape<'_> {
    /// Whether one variable holds the value, or a part of it.
    pub fn is_scalar(&self) -> bool {
        !self.is_record || self.is_number || self.pointee.is_some() || !self.signature.is_empty()
    }
}

#[derive(Default)]
pub struct Shapes<'s>(IndexVec<ShapeId, Shape<'s>>);

impl<'s> Shapes<'s> {
    pub fn fresh(&mut self) -> ShapeId {
        self.0.push(Shape::default())
    }

    fn root(&self, mut id: ShapeId) -> ShapeId {
        while let Some(parent) = self.0[id].parent {
            id = parent;
        }
        id
    }

    pub fn get(&self, id: ShapeId) -> &Shape<'s> {
        &self.0[self.root(id)]
    }

    pub fn get_mut(&mut self, id: ShapeId) -> &mut Shape<'s> {
        let root = self.root(id);
        &mut self.0[root]
    }

    pub fn pointer_to(&mut self, pointee: ShapeId) -> ShapeId {
        self.0.push(Shape { pointee: Some(pointee), ..Shape::default() })
    }

    pub fn pointee(&mut self, pointer: ShapeId) -> ShapeId {
        let pointee = self.get(pointer).pointee.unwrap_or_else(|| self.fresh());
        self.get_mut(pointee).is_given = true;
        *self.get_mut(pointer).pointee.insert(pointee)
    }

    pub fn known_field(&self, record: ShapeId, name: &str) -> Option<ShapeId> {
        self.get(record).fields.iter().find(|(own, _)| *own == name).map(|&(_, field)| field)
    }

    /// Makes it a record with this field.
    pub fn field(&mut self, record: ShapeId, name: &'s str) -> ShapeId {
        self.get_mut(record).is_record = true;
        self.known_field(record, name).unwrap_or_else(|| {
            let field = self.fresh();
            self.get_mut(record).fields.push((name, field));
            field
        })
    }

    /// The result of a function for 0, and else a parameter.
    pub fn signature(&mut self, function: ShapeId, nth: usize) -> ShapeId {
        while self.get(function).signature.len() <= nth {
            let part = self.0.push(Shape { is_given: true, ..Shape::default() });
            self.get_mut(function).signature.push(part);
        }
        self.get(function).signature[nth]
    }

    pub fn unify(&mut self, a: ShapeId, b: ShapeId) {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            // The older class stays the root, which keeps the trees flat for a program that is read in order.
            let kept = self.root(a).min(self.root(b));
            let gone = self.root(a).max(self.root(b));
            if kept == gone {
                continue;
            }
            let old = std::mem::replace(&mut self.0[gone], Shape { parent: Some(kept), ..Shape::default() });
            for (name, field) in old.fields {
                match self.known_field(kept, name) {
                    Some(own) => pending.push((own, field)),
                    None => self.0[kept].fields.push((name, field)),
                }
            }
            let shape = &mut self.0[kept];
            shape.is_record |= old.is_record;
            shape.is_closed |= old.is_closed;
            shape.is_number |= old.is_number;
            shape.is_given |= old.is_given;
            pending.extend(shape.pointee.zip(old.pointee));
            shape.pointee = shape.pointee.or(old.pointee);
            pending.extend(shape.signature.iter().copied().zip(old.signature.iter().copied()));
            shape.signature.extend(old.signature.iter().skip(shape.signature.len()));
        }
    }
}
