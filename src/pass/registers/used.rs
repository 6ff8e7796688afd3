//! How many registers a program uses, whoever has allocated them.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::spill::operands;
use crate::flow::body::Statement;
use crate::flow::{Block, Expr, Statements};
use crate::pass::interference::scopes;

/// `r1` for `r1` and for `r1_bool`.
fn register_of(name: &str) -> Option<&str> {
    let stem = name.split('_').next()?;
    let letters = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    (letters != stem && ["r", "R", "reg"].contains(&letters.trim_start_matches("rr"))).then_some(stem)
}

/// Whether it only takes a value from one place to another.
fn is_move(statement: &Statement) -> bool {
    let is_slot = |value: &Expr| matches!(value, Expr::Index(_, index) if matches!(**index, Expr::Number(_)));
    match statement.op.block() {
        Some(Block::Assign(_, value)) => matches!(value, Expr::Var(_)) || is_slot(value),
        Some(Block::StoreIndex(_, Expr::Number(_), Expr::Var(_))) => true,
        _ => false,
    }
}

/// Each function with the registers that it uses: the variables that it computes with, and any that is named like a
/// register and is none of `original`. One that is only loaded, stored or handed over counts as a place in memory.
pub fn registers_used(program: &Statements, original: &Statements, live: &[String]) -> Vec<(String, BTreeSet<String>)> {
    let body = program.body().edit();
    let old: FxHashSet<&String> = original.variables.iter().map(|variable| &variable.name).collect();
    let mut functions = Vec::new();
    for scope in scopes(program, live) {
        let mut computed = FxHashSet::default();
        for &id in scope.statements.iter().filter(|&&id| !is_move(&body[id]) && !body.is_guard(id)) {
            computed.extend(body[id].op.written());
            for expr in operands(&body[id].op) {
                expr.each_name(|&variable| computed.extend([variable]));
            }
        }
        let mut used = BTreeSet::new();
        for variable in scope.variables {
            let name = &body[variable].name;
            match register_of(name) {
                Some(register) if !old.contains(name) => used.insert(register.to_string()),
                _ => computed.contains(&variable) && used.insert(name.clone()),
            };
        }
        functions.push((scope.name, used));
    }
    functions
}
