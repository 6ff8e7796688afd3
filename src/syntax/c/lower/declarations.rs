//! Declarations of variables, types and prototypes.

use rustc_hash::FxHashMap;

use super::places::Object;
use super::{Body, Lowering, Symbol, declare};
use crate::base::int::Int;
use crate::syntax::Fault;
use crate::syntax::ast::Stmt;
use crate::syntax::c::Outcome;
use crate::syntax::c::tree::{Item, Specifiers};
use crate::syntax::c::types::Ty;
use crate::syntax::types::{Declared, Record, Type, VariableKind};

/// A variable that lives for the whole run.
struct Global<'s> {
    name: &'s str,
    ty: Ty<'s>,
    /// False while it is only `extern`.
    is_zeroed: bool,
    at: usize,
}

/// A global may be declared several times, so all are written out at the end, and put before the first statement.
#[derive(Default)]
pub struct Globals<'s> {
    all: Vec<Global<'s>>,
    positions: FxHashMap<&'s str, usize>,
}

impl<'s> Globals<'s> {
    pub fn has(&self, name: &str) -> bool {
        self.positions.contains_key(name)
    }

    /// Returns the type that all its declarations so far give it.
    fn note(&mut self, global: Global<'s>) -> Ty<'s> {
        let position = *self.positions.entry(global.name).or_insert(self.all.len());
        match self.all.get_mut(position) {
            Some(known) => {
                known.is_zeroed |= global.is_zeroed;
                if global.ty.count().is_some() {
                    known.ty = global.ty;
                }
            }
            None => self.all.push(global),
        }
        self.all[position].ty.clone()
    }
}

/// A variable, or a field of one.
pub struct Part<'s> {
    pub name: &'s str,
    /// That of its elements, if it is an array or lies in one.
    pub ty: Ty<'s>,
    pub kind: VariableKind,
}

impl<'s> Lowering<'s> {
    pub(super) fn declaration(
        &mut self,
        specifiers: &Specifiers<'s>,
        items: &[Item<'s>],
        out: &mut Body<'s>,
    ) -> Outcome {
        let base = self.base(specifiers)?;
        for item in items {
            let name = item.declarator.name;
            if let Some(width) = &item.width {
                return Err(Fault::new(width.span.start, "only a field of a record has a width"));
            }
            let mut blocks = Vec::new();
            match self.derived(base.clone(), &item.declarator, &mut blocks)? {
                ty if specifiers.has("typedef") => {
                    self.scope().symbols.insert(name, Symbol::Type(ty));
                    out.append(&mut blocks);
                }
                Ty::Function(signature) => {
                    self.prototypes.push(name);
                    self.scope().symbols.insert(name, Symbol::Function(name, signature));
                }
                ty => self.variable(specifiers, item, ty, blocks, out)?,
            }
        }
        Ok(())
    }

    /// `blocks` are those that evaluate its lengths.
    fn variable(
        &mut self,
        specifiers: &Specifiers<'s>,
        item: &Item<'s>,
        ty: Ty<'s>,
        mut blocks: Body<'s>,
        out: &mut Body<'s>,
    ) -> Outcome {
        let written = item.declarator.name;
        let at = item.declarator.span.start;
        let is_at_top = self.scopes.len() == 1;
        let is_extern = specifiers.has("extern");
        let is_global = is_at_top || is_extern || specifiers.has("static");
        // A variable keeps its values from an earlier trip of a loop, and from an earlier declaration of its name.
        let is_stale = !is_global && (self.may_repeat() || self.current.declared.contains(written));
        let (mut ty, initial) = self.java_array(item, ty, specifiers.has("[]"), is_stale, &mut blocks)?;
        let name = match is_global {
            true if is_at_top => self.static_name(written),
            true if is_extern => written,
            true => self.static_local_name(written),
            false => self.local_name(written, &ty),
        };
        if is_global {
            ty = self.globals.note(Global { name, ty, is_zeroed: !is_extern, at });
        }
        self.scope().symbols.insert(written, Symbol::Variable { name, ty: ty.clone(), constant: None });
        let mut is_zeroed = (self.usage.is_java || specifiers.has("[]")) && ty.is_aggregate();
        let mut constant = None;
        if let Some(initial) = initial {
            let span = item.declarator.span.to(initial.span());
            let filled = self.initialise(Object::named(name, ty), initial, span, !is_global, is_stale, &mut blocks)?;
            ty = filled.ty;
            is_zeroed |= filled.has_gaps;
            constant = filled.constant.filter(|_| specifiers.has("const"));
        }
        if ty.is_pointer() {
            self.pointers.push(at);
        }
        let symbol = Symbol::Variable { name, ty: ty.clone(), constant };
        if is_at_top {
            self.classes.note_static(written, &symbol);
        }
        self.scope().symbols.insert(written, symbol);
        if !is_global {
            self.declare_object(name, &ty, is_zeroed, at, out)?;
            out.append(&mut blocks);
            return Ok(());
        }
        let declared = self.root(&ty, false);
        self.globals.note(Global { name, ty, is_zeroed: false, at });
        if !blocks.is_empty() {
            // Inside a declaration they do not count as statements that the run could start with.
            let first_value = Stmt::Declare { name, declared, initial: blocks };
            if is_at_top { out.push(first_value) } else { self.current.statics.push(first_value) }
        }
        Ok(())
    }

    /// Whether the statement that is being lowered may run twice in one call.
    pub(super) fn may_repeat(&self) -> bool {
        self.current.open_loops > 0 || self.current.has_place
    }

    /// The builder renames a variable that hides another, but not a record, whose name is part of its fields' names.
    pub(super) fn local_name(&mut self, written: &'s str, ty: &Ty<'s>) -> &'s str {
        let is_taken = !self.current.declared.insert(written) || self.globals.has(written);
        let is_ours = matches!(ty.innermost(), Ty::Record(_)) || self.current.switch_scope == Some(self.scopes.len());
        if is_taken && is_ours { self.fresh(written) } else { written }
    }

    fn static_local_name(&mut self, written: &'s str) -> &'s str {
        let name = self.made(format!("{written}${}", self.current.name));
        if self.usage.made.insert(name) { name } else { self.fresh(name) }
    }

    fn root(&self, ty: &Ty<'s>, is_zeroed: bool) -> Declared {
        let is_array = matches!(ty, Ty::Array(..));
        Declared { kind: kind(ty, is_array, ty.count()), ty: ty.declared(&self.records), is_zeroed }
    }

    /// All but the unions, each after those that it contains.
    pub(super) fn structs(&self) -> Vec<Record> {
        let mut indices: Vec<usize> = (0..self.records.len()).filter(|&index| !self.records[index].is_union).collect();
        indices.sort_by_key(|&index| self.records[index].depth);
        let mut structs = Vec::new();
        for index in indices {
            let fields = self.records[index].fields.iter().map(|(name, ty)| (name.to_string(), self.root(ty, false)));
            if let Type::Other(name) = Ty::Record(index).declared(&self.records) {
                structs.push(Record { name, fields: fields.collect() });
            }
        }
        structs
    }

    /// The variable and all its fields, parents first. The fields of an array of records are arrays.
    pub(super) fn parts(&mut self, name: &'s str, ty: &Ty<'s>, at: usize) -> Outcome<Vec<Part<'s>>> {
        let mut parts = Vec::new();
        let mut waiting = vec![(name, ty.clone(), false, Some(Int::ONE))];
        while let Some((name, ty, is_in_array, outer)) = waiting.pop() {
            let is_array = is_in_array || matches!(ty, Ty::Array(..));
            let count = outer.zip(ty.count()).map(|(outer, own)| &outer * &own);
            if let Ty::Record(index) = *ty.innermost() {
                for (field, ty) in self.fields(index).into_iter().rev() {
                    self.spend(name, at)?;
                    waiting.push((self.made(format!("{name}.{field}")), ty, is_array, count.clone()));
                }
            }
            parts.push(Part { name, ty: ty.innermost().clone(), kind: kind(&ty, is_array, count) });
        }
        Ok(parts)
    }

    pub(super) fn declare_object(
        &mut self,
        name: &'s str,
        ty: &Ty<'s>,
        is_zeroed: bool,
        at: usize,
        out: &mut Body<'s>,
    ) -> Outcome {
        for Part { name, ty, kind } in self.parts(name, ty, at)? {
            out.push(declare(name, Declared { kind, ty: ty.declared(&self.records), is_zeroed }));
        }
        Ok(())
    }

    /// The declarations of all globals, and of the functions that have no body.
    pub(super) fn declare_globals(&mut self) -> Outcome<Body<'s>> {
        let prototypes = self.prototypes.iter().filter(|name| !self.defined.contains(*name));
        let mut out: Body<'s> = prototypes.map(|name| declare(name, VariableKind::Function.into())).collect();
        for Global { name, ty, is_zeroed, at } in std::mem::take(&mut self.globals.all) {
            self.declare_object(name, &ty, is_zeroed, at, &mut out)?;
        }
        Ok(out)
    }
}

fn kind(ty: &Ty<'_>, is_array: bool, count: Option<Int>) -> VariableKind {
    match ty.innermost() {
        Ty::Record(_) => VariableKind::Record(count.filter(|_| is_array)),
        _ if is_array => VariableKind::Array(count),
        _ => VariableKind::Scalar,
    }
}
