//! The type that specifiers and a declarator stand for.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Body, Lowering, Symbol, block, declare, opaque};
use crate::base::int::Int;
use crate::base::text::quoted;
use crate::syntax::Fault;
use crate::syntax::ast::Action;
use crate::syntax::c::Outcome;
use crate::syntax::c::lexer::is_among;
use crate::syntax::c::tree::{Declarator, Item, Node, Sort, Specifier, Specifiers, Statement, Step, Typed, deeper};
use crate::syntax::c::types::{Length, Record, Signature, Ty, layout_of, well_known};
use crate::syntax::c::words::BASIC;
use crate::syntax::types::Declared;

const MAX_FIELDS: usize = 1_000;

/// The type that words such as `unsigned long` make.
fn basic<'s>(words: &[&str], is_java: bool) -> Ty<'s> {
    let has = |word: &str| words.contains(&word);
    let sizes = [("char", 8), ("short", 16), ("long", 64), ("__int128", 128)];
    match sizes.into_iter().find(|(word, _)| has(word)) {
        _ if has("void") => Ty::Void,
        _ if has("_Bool") => Ty::Bool,
        _ if has("float") => Ty::Float(4),
        _ if has("double") => Ty::Float(if has("long") { 16 } else { 8 }),
        Some(("char", _)) if is_java => Ty::integer(16, false),
        size => Ty::integer(size.map_or(32, |(_, bits)| bits), !has("unsigned")),
    }
}

impl<'s> Lowering<'s> {
    /// Also declares the records and the enumerators that the specifiers define.
    pub(super) fn base(&mut self, specifiers: &Specifiers<'s>) -> Outcome<Ty<'s>> {
        let at = specifiers.at;
        let mut words = Vec::new();
        let mut named = None;
        let mut dimensions = 0;
        for specifier in &specifiers.list {
            match specifier {
                Specifier::Type(word) if is_among(word, BASIC) => words.push(*word),
                Specifier::Type(word) => named = Some(self.named_type(word, at)),
                Specifier::Storage("[]") => dimensions = deeper(at, dimensions)?,
                Specifier::Storage(_) => {}
                Specifier::Record { is_union, tag, members } => {
                    named = Some(self.record(*is_union, *tag, members.as_deref(), at)?);
                }
                Specifier::Enum(values) => named = Some(self.enumeration(values)?),
                Specifier::TypeOf(node) => named = Some(self.type_of(node)?),
            }
        }
        let ty = named.filter(|_| words.is_empty()).unwrap_or_else(|| basic(&words, self.usage.is_java));
        Ok((0..dimensions).fold(ty, |element, _| element.pointer()))
    }

    pub(super) fn named_type(&mut self, name: &'s str, at: usize) -> Ty<'s> {
        if let Some(Symbol::Type(ty)) = self.symbol(name) {
            return ty.clone();
        } else if let Some(ty) = well_known(name, self.usage.is_java) {
            return ty;
        }
        match name {
            "" | "integer" | "nat" | "Integer" => Ty::Unknown,
            "boolean" => Ty::Bool,
            "real" => Ty::DOUBLE,
            _ if self.usage.is_java || name == "String" => Ty::Other(name),
            _ => {
                let message = format!("the type {} is not declared, so it is read as a whole number", quoted(name));
                self.warn(Fault::new(at, message).hint("`#include` reads no file; add its `typedef`"));
                self.scopes[0].symbols.entry(name).or_insert(Symbol::Type(Ty::Unknown));
                Ty::Unknown
            }
        }
    }

    fn enumeration(&mut self, values: &[(&'s str, Option<Node<'s>>)]) -> Outcome<Ty<'s>> {
        let mut next = Int::ZERO;
        for (name, value) in values {
            if let Some(value) = value {
                next = self.known(value)?;
            }
            self.scope().symbols.insert(name, Symbol::Enumerator(next.clone()));
            next = &next + &Int::ONE;
        }
        Ok(Ty::INT)
    }

    /// The value of an expression that must be constant.
    pub(super) fn known(&mut self, node: &Node<'s>) -> Outcome<Int> {
        self.value(node)?.constant.ok_or_else(|| Fault::new(node.span.start, "expected a constant here"))
    }

    fn record(
        &mut self,
        is_union: bool,
        tag: Option<&'s str>,
        members: Option<&[Statement<'s>]>,
        at: usize,
    ) -> Outcome<Ty<'s>> {
        // A definition makes a new record, unless its own scope has announced the tag.
        let reach = if members.is_some() { 1 } else { self.scopes.len() };
        let earlier = self.scopes.iter().rev().take(reach).find_map(|scope| scope.tags.get(tag?));
        let index = match earlier {
            Some(&index) if members.is_none() || !self.records[index].is_complete => index,
            _ => {
                let index = self.records.len();
                let name = tag.map_or("struct", |tag| self.made(format!("struct {tag}")));
                self.records.push(Record { name, is_union, ..Record::default() });
                self.scope().tags.extend(tag.map(|tag| (tag, index)));
                index
            }
        };
        if let Some(members) = members {
            self.complete(index, members, at)?;
        }
        Ok(Ty::Record(index))
    }

    /// Gives the record the fields that `members` declare.
    pub(super) fn complete<'t>(
        &mut self,
        index: usize,
        members: impl IntoIterator<Item = &'t Statement<'s>>,
        at: usize,
    ) -> Outcome
    where
        's: 't,
    {
        let mut fields = Vec::new();
        let mut has_layout = !self.is_packed;
        for member in members {
            let (specifiers, items) = match &*member.sort {
                Sort::Declaration(specifiers, items) => (specifiers, items),
                Sort::Empty => continue,
                _ => return Err(Fault::new(member.span.start, "expected the declaration of a field")),
            };
            let base = self.base(specifiers)?;
            // The fields of a record without a name count as those of the record round it.
            if let (Ty::Record(inner), []) = (&base, &items[..]) {
                let Record { is_union, fields: inner, .. } = &self.records[*inner];
                fields
                    .extend(inner.iter().map(|(name, ty)| (*name, if *is_union { base.clone() } else { ty.clone() })));
                has_layout = false;
            }
            if fields.len() + items.len() > MAX_FIELDS {
                return Err(Fault::too_long(at, "this record", MAX_FIELDS, "fields"));
            }
            for item in items {
                has_layout &= item.width.is_none();
                let ty = self.field_type(&base, item)?;
                fields.extend(Some((item.declarator.name, ty)).filter(|(name, _)| !name.is_empty()));
            }
        }
        let mut seen = FxHashSet::default();
        let mut depth = 0;
        for (name, ty) in &fields {
            self.spend(name, at)?;
            if !seen.insert(name) {
                return Err(Fault::new(at, format!("the field {} is declared twice", quoted(name))));
            } else if ty.is_aggregate() {
                depth = depth.max(ty.depth(&self.records));
            }
        }
        let mut record =
            Record { fields, is_complete: true, layout: None, depth: deeper(at, depth)?, ..self.records[index] };
        record.layout = layout_of(&record, &self.records).filter(|_| has_layout);
        self.records[index] = record;
        Ok(())
    }

    fn field_type(&mut self, base: &Ty<'s>, item: &Item<'s>) -> Outcome<Ty<'s>> {
        let ty = self.derived(base.clone(), &item.declarator, &mut Vec::new())?;
        Ok(match (&ty, &item.width) {
            (Ty::Integer(integer), Some(width)) => {
                let bits = self.known(width)?.small().unwrap_or(1).clamp(1, 64);
                Ty::integer(bits as u8, integer.is_signed)
            }
            // One from a header that was not read. If it were completed later, two records could hold each other.
            _ => match ty.innermost() {
                Ty::Record(inner) if !self.records[*inner].is_complete => Ty::Other(self.records[*inner].name),
                _ => ty,
            },
        })
    }

    /// The type in a cast, or that of a parameter.
    pub(super) fn typed(&mut self, typed: &Typed<'s>, out: &mut Body<'s>) -> Outcome<Ty<'s>> {
        let base = self.base(&typed.specifiers)?;
        self.derived(base, &typed.declarator, out)
    }

    /// `out` gets the blocks that evaluate the lengths which are not constant.
    pub(super) fn derived(
        &mut self,
        mut ty: Ty<'s>,
        declarator: &Declarator<'s>,
        out: &mut Body<'s>,
    ) -> Outcome<Ty<'s>> {
        for (index, step) in declarator.steps.iter().enumerate().rev() {
            let depth = deeper(declarator.span.start, ty.depth(&self.records))?;
            ty = match step {
                Step::Pointer => ty.pointer(),
                Step::Array(length) => Ty::Array(Rc::new(ty), self.length(length.as_ref(), index == 0, out)?),
                Step::Function(parameters, is_variadic) => {
                    let parameters = self.scoped(|own| own.parameter_types(parameters))?;
                    let depth = parameters.iter().fold(depth, |depth, ty| depth.max(ty.depth(&self.records) + 1));
                    Ty::Function(Rc::new(Signature { parameters, is_variadic: *is_variadic, result: ty, depth }))
                }
            };
        }
        Ok(ty)
    }

    fn parameter_types(&mut self, parameters: &[Typed<'s>]) -> Outcome<Vec<Ty<'s>>> {
        let mut types = Vec::new();
        for parameter in parameters {
            types.push(self.typed(parameter, &mut Vec::new())?.decayed());
        }
        types.retain(|ty| *ty != Ty::Void);
        Ok(types)
    }

    /// An inner length is part of every index, so one that is not constant is kept in a variable.
    pub(super) fn length(
        &mut self,
        node: Option<&Node<'s>>,
        is_outermost: bool,
        out: &mut Body<'s>,
    ) -> Outcome<Length<'s>> {
        let Some(node) = node else { return Ok(Length::Unknown) };
        let value = self.value(node)?;
        Ok(match value.constant {
            Some(length) if length < Int::ZERO => {
                return Err(Fault::new(node.span.start, "an array's size cannot be negative"));
            }
            Some(length) if length.small().is_some() => Length::Known(length),
            _ if is_outermost => {
                out.push(block(node.span, Action::Use(opaque("size", [value.term]))));
                Length::Unknown
            }
            _ => {
                let name = self.fresh("size");
                out.extend([declare(name, Declared::default()), block(node.span, Action::Assign(name, value.term))]);
                Length::Held(name)
            }
        })
    }
}
