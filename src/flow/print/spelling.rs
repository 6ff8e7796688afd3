//! Names that read back as what they name.
//!
//! Bril may call a variable `if` or `v.1`, and an edit may bring a local and a global of one name together. Such a
//! name is printed with `_` for each odd character, and with `_` or `_2` after it if that is not enough.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::flow::block::{Block, MAIN, ProcId, VarId, VariableKind};
use crate::flow::body::Body;
use crate::flow::source::Reading;
use crate::flow::statements::Statements;
use crate::syntax::dialect::Dialect;

pub struct Spelling {
    pub variables: IndexVec<VarId, String>,
    /// Of the procedures, and of the functions that are only called.
    functions: FxHashMap<String, String>,
}

/// What a language allows.
pub struct Rules<'a> {
    pub is_variable: &'a mut dyn FnMut(&str) -> bool,
    pub is_function: &'a mut dyn FnMut(&str) -> bool,
    /// Whether a variable may have the name of a function.
    pub shares_names: bool,
    /// Whether the field `r.f` keeps its dot.
    pub is_field: &'a dyn Fn(VarId) -> bool,
}

/// `r` and `.f` for `r.f`, and `r$2` and `.f` for `r.f$2`.
pub fn record_and_path(name: &str) -> Option<(String, &str)> {
    let (record, rest) = name.split_at(name.find('.')?);
    let (path, suffix) = rest.split_at(rest.find('$').unwrap_or(rest.len()));
    Some((format!("{record}{suffix}"), path))
}

impl Spelling {
    /// Each name as the tables have it.
    pub fn unchanged(body: &Body) -> Self {
        Self { variables: body.variables().map(|(id, _)| body.name(id)).collect(), functions: FxHashMap::default() }
    }

    pub fn for_sheet(program: &Statements) -> Self {
        // Only a pointer to a record needs its fields to stay together.
        let records = program.variables.iter().filter(|own| own.escapes && own.kind == VariableKind::Record(None));
        let records: FxHashSet<(ProcId, String)> = records
            .map(|own| (own.scope, record_and_path(&own.name).map_or(own.name.clone(), |(name, _)| name)))
            .collect();
        let is_field = |id: VarId| {
            let own = &program.variables[id];
            let is_pointed_to =
                || record_and_path(&own.name).is_some_and(|(name, _)| records.contains(&(own.scope, name)));
            !own.is_array() && (program.source.dialect == Dialect::Sheet || is_pointed_to())
        };
        let (is_variable, is_function) = (&mut cached(is_variable), &mut cached(is_function));
        Self::new(program.body(), Rules { is_variable, is_function, shares_names: false, is_field: &is_field })
    }

    pub fn new(body: &Body, rules: Rules<'_>) -> Self {
        let mut names: Vec<&str> = body.procedures().iter().skip(1).map(|header| header.name.as_str()).collect();
        names.extend(body.start().inlined.iter().map(|(name, _)| name.as_str()));
        names.extend(body.variables().filter(|(_, own)| own.kind == VariableKind::Function).map(|(_, own)| &*own.name));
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
                let spelled = free_name(name, |name| !taken.contains(name) && (rules.is_function)(name));
                taken.insert(spelled.clone());
                functions.insert(name.to_string(), spelled);
            }
        }

        let mut own: IndexVec<ProcId, Vec<VarId>> = body.procedures().map(|_| Vec::new());
        for (id, variable) in body.variables() {
            own[variable.scope].push(id);
        }
        let mut spelling = Self { variables: body.variables().map(|_| String::new()).collect(), functions };
        for (scope, own) in own.enumerated() {
            let mut in_sight = FxHashSet::default();
            if scope != MAIN {
                in_sight.extend(globals_in[scope].iter().map(|&global| spelling.declared(global).to_string()));
            }
            // A name that the user wrote goes before one that has to be made up.
            let (written, others): (Vec<VarId>, Vec<VarId>) =
                own.iter().partition(|&&id| plain(&body[id].name) == body[id].name);
            let mut records: FxHashMap<String, String> = FxHashMap::default();
            for id in written.into_iter().chain(others) {
                let variable = &body[id];
                let field = record_and_path(&variable.name).filter(|_| (rules.is_field)(id));
                let is_record = field.is_some() || matches!(variable.kind, VariableKind::Record(_));
                let (wanted, path) = field.unwrap_or((variable.name.clone(), ""));
                let name = match records.get(&wanted) {
                    _ if variable.kind == VariableKind::Function => spelling.function(&wanted).to_string(),
                    Some(record) if is_record => record.clone(),
                    _ => free_name(
                        if variable.is_result() && !(rules.is_variable)(&wanted) { "result" } else { &wanted },
                        |name| {
                            (rules.shares_names || !taken.contains(name))
                                && !in_sight.contains(name)
                                && (rules.is_variable)(name)
                        },
                    ),
                };
                spelling.variables[id] = format!("{name}{path}");
                if is_record {
                    records.insert(wanted, name.clone());
                }
                in_sight.insert(name);
            }
        }
        spelling
    }

    pub fn function<'a>(&'a self, name: &'a str) -> &'a str {
        self.functions.get(name).map_or(name, String::as_str)
    }

    /// The name that a declaration gives. For a field it is that of the record.
    pub fn declared(&self, variable: VarId) -> &str {
        self.variables[variable].split('.').next().unwrap_or_default()
    }
}

/// Asks only once about names that differ in nothing but their digits.
fn cached(ask: fn(&str) -> bool) -> impl FnMut(&str) -> bool {
    let mut answers = FxHashMap::default();
    move |name| *answers.entry(name.replace(|c: char| c.is_ascii_digit(), "1")).or_insert_with(|| ask(name))
}

/// Tells which names a sheet takes for a place.
pub fn sheet_places() -> impl FnMut(&str) -> bool {
    cached(is_place)
}

/// Far below the reader's limit on a name.
const MAX_PLAIN: usize = 40;

pub fn plain(name: &str) -> String {
    name.chars().take(MAX_PLAIN).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
}

pub fn free_name(wanted: &str, mut is_free: impl FnMut(&str) -> bool) -> String {
    if is_free(wanted) {
        return wanted.to_string();
    }
    let mut stem = plain(wanted);
    if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
        stem = format!("t{}", stem.trim_start_matches('_'));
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
    !name.contains('.')
        && is_declared
        && reads_as(&read, has_it)
        && reads_as(&written, has_it)
        && reads_as(&indexed, has_it)
}

fn is_function(name: &str) -> bool {
    let are_calls = |program: &Statements| program.blocks.iter().all(|block| matches!(**block, Block::External(_)));
    name == "main" || reads_as(&[format!("{name}(1)"), format!("x := {name}(1)")], are_calls)
}

fn is_place(name: &str) -> bool {
    let program = probe(&format!("1: skip;\n{name}:\n2: skip; goto 1;"));
    let is_read = program.is_ok_and(|program| program.nodes.ids().any(|node| program.place(node) == Some(name)));
    is_read && !name.eq_ignore_ascii_case("exit")
}
