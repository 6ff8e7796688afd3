//! Which variable a name means.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::base::error::Result;
use crate::base::text::{grouped, quoted};
use crate::flow::block::{Block, Expr, MAIN, ProcId, VarId, Variable, VariableKind};
use crate::syntax::ast::{Declared, Span};

/// The number of `print_all`s times the number of variables.
const MAX_PRINTED: usize = 4_000_000;

#[derive(Default)]
pub struct Names<'s> {
    pub variables: FxHashMap<(ProcId, &'s str), VarId>,
    /// The program's declared variables. Each is made when it is first used.
    declared: FxHashMap<&'s str, VariableKind>,
    /// The names that are declared outside all functions.
    pub at_top: FxHashSet<&'s str>,
    /// The keys of `variables` that are declared as pointers.
    pub pointers: Vec<(ProcId, &'s str)>,
    /// For each open body, what it declares, with a variable of its own where that hides another.
    pub bodies: Vec<FxHashMap<&'s str, Option<VarId>>>,
    /// How many of `bodies` lie outside the current procedure.
    pub outer_bodies: usize,
    /// The last number given to a temporary, as in `$2`.
    temporaries: FxHashMap<ProcId, usize>,
    /// The last number given to a variable that hides another, as in `x$2`.
    hidings: FxHashMap<(ProcId, &'s str), usize>,
}

/// `stem$n`, with the first n after `last` that gives a name which is not `taken`.
fn next_name(stem: &str, last: &mut usize, taken: &FxHashSet<&str>) -> String {
    loop {
        *last += 1;
        let name = format!("{stem}${last}");
        if !taken.contains(name.as_str()) {
            return name;
        }
    }
}

impl<'s> Builder<'s> {
    pub(super) fn new_variable(&mut self, scope: ProcId, name: String, mut kind: VariableKind) -> VarId {
        // A printed program has the names that were made when it was first read.
        if kind == VariableKind::Scalar && name.starts_with('$') {
            kind = VariableKind::Temporary;
        }
        self.variables.push(Variable { name, scope, kind, escapes: false })
    }

    fn new_local(&mut self, name: String, kind: VariableKind) -> VarId {
        self.new_variable(self.scope, name, kind)
    }

    pub(super) fn temporary(&mut self) -> VarId {
        let name = next_name("", self.names.temporaries.entry(self.scope).or_default(), &self.survey.made);
        self.new_local(name, VariableKind::Temporary)
    }

    #[inline(never)]
    pub(super) fn declare_variable(&mut self, name: &'s str, declared: Declared) {
        let kind = match declared {
            Declared::Scalar => VariableKind::Scalar,
            Declared::Array(size) => VariableKind::Array(size),
        };
        let names = &mut self.names;
        let Some((innermost, enclosing)) = names.bodies[names.outer_bodies..].split_last() else { return };
        let earlier = match names.variables.get(&(self.scope, name)) {
            Some(&variable) => Some(&self.variables[variable].kind),
            None if self.scope == MAIN => names.declared.get(name),
            None => None,
        };
        let is_other_kind = earlier.is_some_and(|earlier| *earlier != kind);
        if innermost.contains_key(name) && !is_other_kind {
            return;
        }
        let mut own = None;
        if is_other_kind || enclosing.iter().any(|body| body.contains_key(name)) {
            let numbered = next_name(name, names.hidings.entry((self.scope, name)).or_insert(1), &self.survey.made);
            own = Some(self.new_local(numbered, kind));
        } else if self.scope == MAIN {
            names.declared.insert(name, kind);
        } else if earlier.is_none() {
            let local = self.new_local(name.to_string(), kind);
            self.names.variables.insert((self.scope, name), local);
        }
        if self.names.bodies.len() == 1 {
            self.names.at_top.insert(name);
        }
        if self.declares_pointer(name) {
            match own {
                Some(variable) => self.start.pointers.push(variable),
                None => self.names.pointers.push((self.scope, name)),
            }
        }
        if let Some(body) = self.names.bodies.last_mut() {
            body.insert(name, own);
        }
    }

    /// `name` is the piece of the source that stands in a declaration.
    pub(super) fn declares_pointer(&self, name: &str) -> bool {
        let start = name.as_ptr().addr().wrapping_sub(self.source.as_ptr().addr());
        self.pointers.binary_search(&start).is_ok()
    }

    /// Whether a declaration or a parameter list in sight has the name.
    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.names.bodies.iter().any(|body| body.contains_key(name))
    }

    pub(super) fn variable(&mut self, name: &'s str) -> VarId {
        let names = &self.names;
        let in_sight = names.bodies[names.outer_bodies..].iter().rev().find_map(|body| body.get(name));
        if let Some(&Some(own)) = in_sight {
            return own;
        }
        // After the body that declared a local has ended, the name means the global again, if one is declared.
        let is_global =
            in_sight.is_none() && names.bodies[..names.outer_bodies].iter().any(|body| body.contains_key(name));
        let local = if is_global { None } else { names.variables.get(&(self.scope, name)) };
        if let Some(&known) = local.or_else(|| names.variables.get(&(MAIN, name))) {
            return known;
        }
        let is_array = self.survey.indexed.contains(name) && !self.survey.assigned.contains(name);
        let undeclared = if is_array { VariableKind::Array(None) } else { VariableKind::Scalar };
        let kind = names.declared.get(name).cloned().unwrap_or(undeclared);
        let global = self.new_variable(MAIN, name.to_string(), kind);
        self.names.variables.insert((MAIN, name), global);
        global
    }

    /// Makes each `print_all` print the globals and the variables of its own procedure.
    pub(super) fn fill_prints_of_all(&mut self) -> Result<()> {
        for (count, &id) in self.prints_of_all.iter().enumerate() {
            let node = &self.statements[id];
            if (count + 1) * self.variables.len() > MAX_PRINTED {
                let message = format!("`print_all` is past the limit of {} values in all", grouped(MAX_PRINTED));
                return Err(self.error_over(self.notes.marks[id].span, message));
            }
            let mut operands = Vec::new();
            for (index, variable) in self.variables.enumerated() {
                if [MAIN, node.scope].contains(&variable.scope) && !variable.is_hidden() && !variable.is_array() {
                    operands.push(Expr::Var(index));
                }
            }
            self.statements[id].op = Block::Print(Expr::Opaque("".into(), operands.into())).into();
        }
        Ok(())
    }

    /// A variable that is overwritten as a whole.
    pub(super) fn target(&mut self, name: &'s str, span: Span) -> Result<VarId> {
        let target = self.variable(name);
        if self.variables[target].is_array() {
            let error = self.error_over(span, format!("{} is an array, so it is assigned by element", quoted(name)));
            return Err(error.hint(format!("write `{name}[i] := …`")));
        }
        Ok(target)
    }
}
