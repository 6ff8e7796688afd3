//! Initialisers, with their designators and the braces that C lets them leave out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conversions::zero;
use super::declarations::Part;
use super::expressions::Operand;
use super::places::{Object, Place};
use super::{Body, Lowering, Value, arith, block, test};
use crate::base::int::Int;
use crate::syntax::Fault;
use crate::syntax::ast::{Action, Span, Stmt, Term, variable};
use crate::syntax::c::tree::{Designator, Element, Form, Initial, Node};
use crate::syntax::c::types::{Length, Ty};
use crate::syntax::c::{Outcome, literals};
use crate::syntax::expr::{Arith, Compare};
use crate::syntax::types::VariableKind;

/// A longer array is set to zero by a loop.
const MAX_ZEROS: i64 = 16;

pub struct Filled<'s> {
    /// An array without a length has got one.
    pub ty: Ty<'s>,
    /// Whether some elements get no block, and so must start at 0.
    pub has_gaps: bool,
    pub constant: Option<Int>,
}

/// The blocks of an initialiser, and the elements that they write in each variable.
#[derive(Default)]
struct Stores<'s> {
    blocks: Body<'s>,
    written: FxHashMap<&'s str, FxHashSet<Int>>,
}

/// An array or a record that is being filled, and the position of its next element.
type Cursor<'s> = (Object<'s>, i64);

impl<'s> Lowering<'s> {
    /// `is_stale` says that the variable may still hold earlier values, so that each zero needs a block.
    pub(super) fn initialise(
        &mut self,
        object: Object<'s>,
        initial: &Initial<'s>,
        span: Span,
        is_local: bool,
        is_stale: bool,
        out: &mut Body<'s>,
    ) -> Outcome<Filled<'s>> {
        let mut ty = object.ty.clone();
        if !ty.is_aggregate() {
            let value = self.first_value(initial, &ty)?;
            let constant = self.assign_value(object, value, span, out);
            return Ok(Filled { ty, has_gaps: false, constant });
        }
        let mut stores = Stores::default();
        let extent = self.fill(object.clone(), initial, &mut stores)?;
        if let Ty::Array(_, length @ Length::Unknown) = &mut ty {
            *length = Length::Known(Int::from(extent));
        }
        let mut has_gaps = false;
        if let (Place::Named(name, _), true) = (object.place, is_local) {
            for part in self.parts(name, &ty, span.start)? {
                let written = stores.written.remove(part.name).unwrap_or_default();
                has_gaps |= self.zeros(part, &written, is_stale, span, out);
            }
        }
        out.append(&mut stores.blocks);
        Ok(Filled { ty, has_gaps, constant: None })
    }

    /// That of a scalar, which may stand in braces. In Java, braces make an array.
    pub(super) fn first_value(&mut self, initial: &Initial<'s>, ty: &Ty<'s>) -> Outcome<Value<'s>> {
        match initial {
            Initial::Value(node) => self.value(node),
            Initial::List { .. } if self.usage.is_java => {
                self.new_array(ty.clone(), None, Some(initial), initial.span())
            }
            Initial::List { elements, span, .. } => match &elements[..] {
                [] => Ok(Value::number(Int::ZERO, Ty::INT)),
                [(_, only)] => self.first_value(only, ty),
                _ => Err(Fault::new(span.start, "this is no array or record, so it takes one value")),
            },
        }
    }

    /// Stores 0 where the initialiser has no value. Returns whether that is left to the variable's start.
    fn zeros(
        &mut self,
        part: Part<'s>,
        written: &FxHashSet<Int>,
        is_stale: bool,
        span: Span,
        out: &mut Body<'s>,
    ) -> bool {
        let store = |index: Term<'s>| block(span, Action::StoreIndex(part.name, index, zero(&part.ty)));
        match &part.kind {
            VariableKind::Scalar if written.is_empty() => {
                out.push(block(span, Action::Assign(part.name, zero(&part.ty))))
            }
            VariableKind::Array(Some(count)) if Int::from(written.len() as i64) < *count => match count.small() {
                _ if !is_stale => return true,
                Some(count @ ..=MAX_ZEROS) => {
                    let missing = (0..count).map(Int::from).filter(|index| !written.contains(index));
                    out.extend(missing.map(|index| store(Term::Number(index))));
                }
                _ => {
                    let index = self.temporary(&Ty::INT, out);
                    let goes_on =
                        Term::Compare(Compare::Lt, variable(index).into(), Term::Number(count.clone()).into());
                    let next = arith(Arith::Add, variable(index), Term::Number(Int::ONE));
                    out.push(Stmt::While {
                        before: vec![block(span, Action::Assign(index, Term::Number(Int::ZERO)))],
                        test: test(span, goes_on),
                        body: vec![store(variable(index))],
                        step: vec![block(span, Action::Assign(index, next))],
                    });
                }
            },
            _ => {}
        }
        false
    }

    /// Returns how many elements the initialiser reaches.
    fn fill(&mut self, object: Object<'s>, initial: &Initial<'s>, stores: &mut Stores<'s>) -> Outcome<i64> {
        match initial {
            _ if !object.ty.is_aggregate() => {
                let value = self.first_value(initial, &object.ty)?;
                self.put(object, Operand::Value(value), initial.span(), stores)?;
                Ok(1)
            }
            Initial::Value(node) if takes_string(&object.ty, node) => self.fill_string(object, node, stores),
            Initial::Value(node) => {
                let operand = self.operand(node, &mut stores.blocks)?;
                self.put(object, operand, node.span, stores).map(|()| 1)
            }
            Initial::List { elements, .. } => match &elements[..] {
                [(_, Initial::Value(node))] if takes_string(&object.ty, node) => self.fill_string(object, node, stores),
                _ => self.fill_list(object, elements, stores),
            },
        }
    }

    fn fill_list(&mut self, object: Object<'s>, elements: &[Element<'s>], stores: &mut Stores<'s>) -> Outcome<i64> {
        let mut outer: Vec<Cursor<'s>> = Vec::new();
        let mut cursor = (object, 0);
        let mut extent = 0;
        for (designators, initial) in elements {
            let at = initial.span().start;
            // A designator starts again at the braces. Otherwise what is full is left.
            while (!designators.is_empty() || self.is_full(&cursor))
                && let Some((parent, position)) = outer.pop()
            {
                cursor = (parent, position + 1);
            }
            for (index, designator) in designators.iter().enumerate() {
                if index > 0 {
                    let inner = self.next_element(&cursor, elements.len(), at)?;
                    outer.push(std::mem::replace(&mut cursor, (inner, 0)));
                }
                cursor.1 = self.position(&cursor.0.ty, designator, at)?;
            }
            let mut element = self.next_element(&cursor, elements.len(), at)?;
            if let Initial::Value(node) = initial {
                let operand = self.operand(node, &mut stores.blocks)?;
                while element.ty.is_aggregate() && element.ty != operand.ty() && !takes_string(&element.ty, node) {
                    outer.push(std::mem::replace(&mut cursor, (element, 0)));
                    element = self.next_element(&cursor, elements.len(), at)?;
                }
                if takes_string(&element.ty, node) {
                    self.fill_string(element, node, stores)?;
                } else {
                    self.put(element, operand, node.span, stores)?;
                }
            } else {
                self.fill(element, initial, stores)?;
            }
            extent = extent.max(outer.first().unwrap_or(&cursor).1 + 1);
            cursor.1 += 1;
        }
        Ok(extent)
    }

    fn is_full(&self, (object, position): &Cursor<'s>) -> bool {
        match &object.ty {
            Ty::Array(_, Length::Known(length)) => Int::from(*position) >= *length,
            Ty::Array(..) => false,
            Ty::Record(index) => *position >= self.records[*index].fields.len() as i64,
            _ => true,
        }
    }

    /// `values` is how many the braces hold.
    fn next_element(&mut self, cursor: &Cursor<'s>, values: usize, at: usize) -> Outcome<Object<'s>> {
        let (object, position) = cursor;
        match object.ty {
            Ty::Record(_) if self.is_full(cursor) => Err(Fault::new(at, "the record has no field left for this value")),
            _ if self.is_full(cursor) => {
                Err(Fault::new(at, format!("this array is too small for its {values} values")))
            }
            Ty::Record(index) => self.field(object.clone(), self.records[index].fields[*position as usize].0, at),
            _ => Ok(object.clone().element(Term::Number(Int::from(*position)))),
        }
    }

    fn position(&mut self, ty: &Ty<'s>, designator: &Designator<'s>, at: usize) -> Outcome<i64> {
        let position = match (ty, designator) {
            (Ty::Array(..), Designator::Index(index)) => self.known(index)?.small().and_then(|n| u32::try_from(n).ok()),
            (Ty::Record(index), Designator::Field(name)) => {
                self.records[*index].fields.iter().position(|(field, _)| field == name).map(|position| position as u32)
            }
            _ => None,
        };
        position.map(i64::from).ok_or_else(|| Fault::new(at, "the designator of this value names no element or field"))
    }

    fn fill_string(&mut self, array: Object<'s>, node: &Node<'s>, stores: &mut Stores<'s>) -> Outcome<i64> {
        let codes = self.characters(node)?;
        let count = codes.len() as i64;
        if count > 0 && self.is_full(&(array.clone(), count - 1)) {
            return Err(Fault::new(node.span.start, format!("this array is too small for its {count} values")));
        }
        for (position, code) in (0..).zip(codes) {
            self.spend("", node.span.start)?;
            let value = Operand::Value(Value::number(Int::from(i64::from(code)), Ty::INT));
            self.put(array.clone().element(Term::Number(Int::from(position))), value, node.span, stores)?;
        }
        Ok(count + 1)
    }

    /// The bytes of a string, without the 0 that ends it.
    pub(super) fn characters(&self, node: &Node<'s>) -> Outcome<Vec<u32>> {
        let mut codes = Vec::new();
        if let Form::Text(pieces) = &*node.form {
            for piece in pieces {
                let malformed = || Fault::new(node.span.start, "this string has a malformed escape");
                codes.extend(literals::codes(piece, !piece.starts_with('"')).ok_or_else(malformed)?);
            }
        }
        Ok(codes)
    }

    fn put(&mut self, object: Object<'s>, operand: Operand<'s>, span: Span, stores: &mut Stores<'s>) -> Outcome {
        for cell in self.cells(object.clone(), span.start)? {
            if let Place::Named(name, index) = cell.place {
                let index = if let Some(Term::Number(index)) = index { index } else { Int::ZERO };
                stores.written.entry(name).or_default().insert(index);
            }
        }
        self.assign_operand(object, operand, span, &mut stores.blocks)
    }
}

fn takes_string(ty: &Ty<'_>, node: &Node<'_>) -> bool {
    matches!((ty, &*node.form), (Ty::Array(element, _), Form::Text(_)) if matches!(**element, Ty::Integer(_)))
}
