//! Which variables can go by one name.
//!
//! A variable has one type, so a register that holds values of several has a name for each: `r1` and `r1_bool`. On a
//! sheet the reader works out from its uses which record a pointer leads to, so there `p` becomes `r1_p`.

use rustc_hash::FxHashMap;

use crate::flow::{Expr, VarId};
use crate::pass::Work;
use crate::syntax::types::Type;

#[derive(Clone, PartialEq)]
pub struct Class {
    pub ty: Type,
    /// The name of the one variable that it is for, if that may point to a record.
    pub owner: Option<String>,
}

impl Class {
    /// Without spaces or signs.
    pub fn name(&self) -> String {
        let name = self.owner.clone().unwrap_or_else(|| type_name(&self.ty));
        name.replace(|c: char| !c.is_alphanumeric(), "_")
    }
}

fn type_name(ty: &Type) -> String {
    match ty {
        Type::Any => "any".into(),
        Type::Truth => "bool".into(),
        Type::Pointer(target) => format!("{}_ptr", type_name(target)),
        Type::Integer(integer) => integer.to_string().replace("unsigned ", "u"),
        Type::Other(name) => name.trim_start_matches("struct ").to_string(),
    }
}

pub struct Classes {
    owners: FxHashMap<VarId, String>,
}

impl Classes {
    /// In a language with types, it gives one to each variable that a pass has made without.
    pub fn new(work: &mut Work) -> Self {
        let program = work.program.clone();
        let mut owners = FxHashMap::default();
        if let Some(types) = program.printed_types() {
            for (variable, ty) in types.enumerated() {
                if !work.editor[variable].is_result() && work.editor[variable].has_value() {
                    work.editor.fix_type(variable, ty);
                }
            }
            return Self { owners };
        }
        let is_field = |part: &Expr| matches!(part, Expr::Field(..));
        let has_records = program.variables.iter().any(|own| own.escapes && own.name.contains('.'))
            || program.nodes.ids().any(|node| program.expressions(node).any(|expr| expr.contains(&is_field)));
        if has_records {
            owners.extend(program.linked_with_pointers().into_iter().map(|own| (own, work.name(own))));
        }
        Self { owners }
    }

    pub fn of(&self, work: &Work, variable: VarId) -> Class {
        Class { ty: work.editor[variable].ty.clone(), owner: self.owners.get(&variable).cloned() }
    }

    /// For a new variable that has the type of `old`.
    pub fn inherit(&mut self, new: VarId, old: VarId) {
        self.owners.extend(self.owners.get(&old).cloned().map(|owner| (new, owner)));
    }
}
