//! Reads a program whose calls through pointers go to each function that Andersen's analysis finds.
//!
//! The call graph and the points-to sets depend on each other. So the program is first read with no such call going
//! anywhere, and then again with the callees that have been found, until there are no more.

use std::rc::Rc;

use super::inclusion::{Inclusion, Method};
use super::{Location, Site};
use crate::base::error::{Error, Result};
use crate::flow::{Callees, Program, Reading, Statements, VarId, VariableKind};
use crate::syntax::dialect::Dialect;

/// Each round follows one more call in a chain of calls through pointers.
const MAX_ROUNDS: usize = 100;
/// The calls that all calls through pointers may stand for together.
const MAX_CALLEES: usize = 100_000;

impl Program {
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::parse_as(name, text, None)
    }

    /// Without a `dialect` the text decides.
    pub fn parse_as(name: &str, text: &str, dialect: Option<Dialect>) -> Result<Self> {
        let mut reading = Reading { dialect, callees: Vec::new() };
        for _ in 0..MAX_ROUNDS {
            let program = Rc::new(Statements::read(name, text, &reading)?);
            let found = callees(&program, &reading.callees);
            if found == reading.callees {
                return Ok(Self::by_statements(&program));
            }
            if found.iter().map(|callees| callees.functions.len()).sum::<usize>() > MAX_CALLEES {
                break;
            }
            reading.callees = found;
        }
        let message = format!("the calls through pointers pass the limit of {MAX_CALLEES} callees, {MAX_ROUNDS} deep");
        Err(Error::new(message).in_file(name))
    }
}

/// It keeps what is `known`, so that the rounds only ever add.
fn callees(program: &Rc<Statements>, known: &[Callees]) -> Vec<Callees> {
    if program.source.called_pointers.is_empty() {
        return Vec::new();
    }
    let system = Inclusion::new(program, Method::Andersen);
    let mut heap = system.empty();
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for constraint in &system.constraints {
            has_changed |= !system.apply(constraint, &mut heap).is_empty();
        }
    }
    let is_function = |&variable: &VarId| program.variables[variable].kind == VariableKind::Function;
    let functions: Vec<VarId> = program.alphabet.iter().copied().filter(is_function).collect();
    let mut all = Vec::new();
    for (nth, &pointer) in program.source.called_pointers.iter().enumerate() {
        let targets = heap.get(pointer);
        let known = known.get(nth).cloned().unwrap_or_default();
        let is_from_caller = targets.ids().into_iter().any(|target| system.locations.site(target) == Site::Caller);
        let is_open = known.is_open || is_from_caller;
        let is_callee = |&&function: &&VarId| {
            is_open
                || targets.contains(Location::from(function))
                || known.functions.contains(&program.variables[function].name)
        };
        let names = functions.iter().filter(is_callee).map(|&function| program.variables[function].name.clone());
        all.push(Callees { functions: names.collect(), is_open });
    }
    all
}
