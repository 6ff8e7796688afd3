//! The records that stay records. A body has a variable for each field, and only a pointer needs them together.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::int::Int;
use crate::flow::block::{VarId, Variable, VariableKind};
use crate::flow::print::spelling::record_and_path;
use crate::flow::statements::Statements;
use crate::syntax::types::{Declared, Record, Type};

pub struct Records<'a> {
    all: &'a [Record],
    /// `None` for a name that two records have.
    by_name: FxHashMap<&'a str, Option<&'a Record>>,
    /// For each part of a record that stays one, also for itself, the whole.
    pub wholes: FxHashMap<VarId, VarId>,
    used: RefCell<FxHashSet<Rc<str>>>,
}

/// That of an array, or of an array of records.
pub fn length(kind: &VariableKind) -> Option<&Int> {
    if let VariableKind::Array(length) | VariableKind::Record(length) = kind { length.as_ref() } else { None }
}

impl<'a> Records<'a> {
    pub fn new(program: &'a Statements) -> Self {
        let all = &program.source.records[..];
        let mut by_name = FxHashMap::default();
        for record in all {
            by_name.entry(&*record.name).and_modify(|known| *known = None).or_insert(Some(record));
        }
        let mut kept = FxHashMap::default();
        for (id, own) in program.variables.enumerated() {
            if matches!(own.kind, VariableKind::Record(_)) && !own.name.contains('.') {
                kept.insert((own.scope, own.name.clone()), id);
            }
        }
        let whole = |id: VarId| {
            let own = &program.variables[id];
            let name = record_and_path(&own.name).map_or(own.name.clone(), |(name, _)| name);
            Some((id, *kept.get(&(own.scope, name))?))
        };
        Self { all, by_name, wholes: program.variables.ids().filter_map(whole).collect(), used: RefCell::default() }
    }

    fn record(&self, ty: &Type) -> Option<&'a Record> {
        if let Type::Other(name) = ty { *self.by_name.get(&**name)? } else { None }
    }

    pub fn field(&self, ty: &Type, name: &str) -> Option<&'a Declared> {
        self.record(ty)?.fields.iter().find(|(own, _)| own == name).map(|(_, declared)| declared)
    }

    /// Whether the type can be written. Notes the records in it.
    pub fn note(&self, ty: &Type) -> bool {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            match (ty, self.record(ty)) {
                (Type::Pointer(target), _) => pending.push(target),
                (Type::Integer(integer), _) if ![8, 16, 32, 64].contains(&integer.bits) => return false,
                (Type::Other(_), None) => return false,
                (Type::Other(name), Some(record)) if self.used.borrow_mut().insert(name.clone()) => {
                    if record.fields.iter().any(|(_, own)| own.kind == VariableKind::Array(None)) {
                        return false;
                    }
                    pending.extend(record.fields.iter().map(|(_, own)| &own.ty));
                }
                _ => {}
            }
        }
        true
    }

    /// Those that were noted, each after all that it contains.
    pub fn used(&self) -> impl Iterator<Item = &'a Record> {
        self.all.iter().filter(|record| !record.fields.is_empty() && self.used.borrow().contains(&record.name))
    }

    /// A body's `A.f[i]` is C's `A[i].f`. Cuts the name after each array on the way from the `whole`, and gives each
    /// piece the length of that array.
    pub fn pieces(&self, whole: &'a Variable, name: &str) -> Option<Vec<(String, Option<&'a Int>)>> {
        let mut steps = name.split('.');
        let mut pieces = vec![(steps.next()?.to_string(), length(&whole.kind))];
        let mut ty = &whole.ty;
        for step in steps {
            let field = self.field(ty, step)?;
            let before = pieces.pop_if(|(_, length)| length.is_none()).map(|(text, _)| text).unwrap_or_default();
            pieces.push((format!("{before}.{step}"), length(&field.kind)));
            ty = &field.ty;
        }
        Some(pieces)
    }
}
