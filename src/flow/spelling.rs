//! Names that read back as what they name.
//!
//! Bril may call a variable `if` or `v.1`, and an edit may bring a local and a global of one name together. Such a
//! name is printed with `_` for each odd character, and with `_` or `_2` after it if that is not enough.

use rustc_hash::{FxHashMap, FxHashSet};

use super::block::{Block, Expr, MAIN, ProcId, VarId};
use super::body::{Body, Op};
use super::source::Reading;
use super::statements::Statements;
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::syntax::OPERATION;

pub struct Spelling {
    pub variables: IndexVec<VarId, String>,
    /// Of the procedures, and of the functions that are only called.
    functions: FxHashMap<String, String>,
}

impl Spelling {
    pub fn new(body: &Body) -> Self {
        let mut names: Vec<&str> = body.procedures().iter().skip(1).map(|header| header.name.as_str()).collect();
        names.extend(body.start().inlined.iter().map(|(name, _)| name.as_str()));
        let mut globals_in: IndexVec<ProcId, FxHashSet<VarId>> = body.procedures().map(|_| FxHashSet::default());
        for id in body.order() {
            let named = body[id].op.names().into_iter();
            globals_in[body[id].scope].extend(named.filter(|&variable| body[variable].scope == MAIN));
            if let Some(Block::External(call)) = body[id].op.block() {
                names.push(&call.name);
            }
        }
        let mut functions = FxHashMap::default();
        let mut taken = FxHashSet::default();
        for name in names {
            if !functions.contains_key(name) {
                let spelled = free_name(name, |name| !taken.contains(name) && is_function(name));
                taken.insert(spelled.clone());
                functions.insert(name.to_string(), spelled);
            }
        }

        let mut own: IndexVec<ProcId, Vec<VarId>> = body.procedures().map(|_| Vec::new());
        for (id, variable) in body.variables() {
            own[variable.scope].push(id);
        }
        let mut variables: IndexVec<VarId, String> = body.variables().map(|_| String::new()).collect();
        for (scope, own) in own.enumerated() {
            let mut in_sight = FxHashSet::default();
            if scope != MAIN {
                in_sight.extend(globals_in[scope].iter().map(|&global| variables[global].clone()));
            }
            for &id in own {
                let is_free = |name: &str| !taken.contains(name) && !in_sight.contains(name) && is_variable(name);
                variables[id] = free_name(&body[id].name, is_free);
                in_sight.insert(variables[id].clone());
            }
        }
        Self { variables, functions }
    }

    pub fn function<'a>(&'a self, name: &'a str) -> &'a str {
        self.functions.get(name).map_or(name, String::as_str)
    }

    /// The operation with each unmodelled part of it written as `op$name(…)`.
    pub fn operation(op: &Op) -> Op {
        let mut op = op.clone();
        for expr in op.parts_mut().1 {
            expr.walk_mut(&mut |part| {
                if let Expr::Opaque(name, arguments) = part
                    && !name.is_empty()
                {
                    let brackets = if arguments.is_empty() { "()" } else { "" };
                    *name = format!("{OPERATION}{}{brackets}", plain(name)).into();
                }
            });
        }
        op
    }
}

/// Far below the reader's limit on a name.
const MAX_PLAIN: usize = 40;

fn plain(name: &str) -> String {
    name.chars().take(MAX_PLAIN).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
}

fn free_name(wanted: &str, is_free: impl Fn(&str) -> bool) -> String {
    if is_free(wanted) {
        return wanted.to_string();
    }
    let mut stem = plain(wanted);
    if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
        stem.insert(0, 'v');
    }
    let mut name = stem.clone();
    for attempt in 1.. {
        if is_free(&name) {
            break;
        }
        name = if attempt == 1 { format!("{stem}_") } else { format!("{stem}_{attempt}") };
    }
    name
}

fn probe(text: &str) -> Result<Statements> {
    Statements::read("", text, &Reading::default())
}

/// Which words are special depends on their place, so the reader itself is asked.
fn reads_as(lines: &[String], is_meant: impl Fn(&Statements) -> bool) -> bool {
    probe(&lines.join(";\n")).is_ok_and(|program| {
        is_meant(&program) && program.nodes.ids().map(|node| program.text(node)).eq(lines.iter().cloned())
    })
}

fn is_variable(name: &str) -> bool {
    let has_it = |program: &Statements| program.variables.iter().any(|variable| variable.name == name);
    let indexed = [format!("{name}[0] := {name}[1]")];
    let read = [format!("print {name} + 1"), format!("assume {name}")];
    let written = [format!("{name} := {name}"), format!("read {name}")];
    let is_declared = probe(&format!("var {name};\nif {name} goto exit else goto exit;\nskip")).is_ok();
    is_declared && reads_as(&read, has_it) && reads_as(&written, has_it) && reads_as(&indexed, has_it)
}

fn is_function(name: &str) -> bool {
    let are_calls = |program: &Statements| program.blocks.iter().all(|block| matches!(**block, Block::External(_)));
    name == "main" || reads_as(&[format!("{name}(1)"), format!("x := {name}(1)")], are_calls)
}

pub fn is_place(name: &str) -> bool {
    let program = probe(&format!("1: skip;\n{name}:\n2: skip; goto 1;"));
    let is_read = program.is_ok_and(|program| program.nodes.ids().any(|node| program.place(node) == Some(name)));
    is_read && !name.eq_ignore_ascii_case("exit")
}
