//! Records as values, in a language without types. They are taken apart into their fields.
//!
//! `r = {a: 1, b: 2}; s = r` becomes `r.a := 1; r.b := 2; s.a := r.a; s.b := r.b`. That needs the fields of every
//! value, which `infer` finds by unification. It also tells what `p.f` means: a part of p if p holds a record, and else
//! `p->f`, as in Java.

mod expand;
mod infer;
mod shapes;
mod values;

use super::ast::{Action, Leaf, Stmt, Term};
use super::types::VariableKind;
use super::{Fault, Names};

/// Leaves a tree without records as it is.
pub fn take_apart<'s>(body: Vec<Stmt<'s>>, names: &'s Names) -> Result<Vec<Stmt<'s>>, Fault> {
    if !body.iter().any(has_records) {
        return Ok(body);
    }
    expand::program(&body, infer::Inferred::of(&body, names), names)
}

fn has_records(statement: &Stmt<'_>) -> bool {
    let is_own = match statement {
        Stmt::Declare { name, declared, .. } => name.contains('.') || matches!(declared.kind, VariableKind::Record(_)),
        Stmt::Block(_, Action::Assign(name, _) | Action::Read(name) | Action::StoreIndex(name, ..)) => {
            name.contains('.')
        }
        Stmt::Block(_, Action::Invoke(names, call)) => names.iter().chain([&call.name]).any(|name| name.contains('.')),
        _ => false,
    };
    is_own
        || statement.terms().into_iter().any(is_about_records)
        || statement.bodies().into_iter().flatten().any(has_records)
}

fn is_about_records(term: &Term<'_>) -> bool {
    term.contains(&|part| match part {
        Term::Var(Leaf::Name(name)) | Term::Address(Leaf::Name(name)) | Term::Index(Leaf::Name(name), _) => {
            name.contains('.')
        }
        Term::Var(Leaf::Member(..) | Leaf::Record(..)) | Term::Field(..) => true,
        Term::Var(leaf) => leaf.terms().into_iter().any(is_about_records),
        _ => false,
    })
}
