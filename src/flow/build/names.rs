//! Which variable a name means.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::base::error::Result;
use crate::base::text::{grouped, quoted};
use crate::flow::block::{Block, Expr, MAIN, ProcId, VarId, Variable, VariableKind};
use crate::syntax::ast::Span;
use crate::syntax::dialect::Dialect;
use crate::syntax::types::Declared;

/// The number of `print_all`s times the number of variables.
const MAX_PRINTED: usize = 4_000_000;

#[derive(Default)]
pub struct Names<'s> {
    pub variables: FxHashMap<(ProcId, &'s str), VarId>,
    /// The main program's declared variables, and all records and fields. Each is made when it is first used.
    declared: FxHashMap<(ProcId, &'s str), Declared>,
    /// The declared fields of each record, by their whole names.
    fields: FxHashMap<(ProcId, &'s str), Vec<&'s str>>,
    /// The functions that are declared without a body.
    pub prototypes: FxHashSet<&'s str>,
    /// The variables whose addresses stand for functions.
    functions: FxHashMap<&'s str, VarId>,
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
    pub(super) fn new_variable(&mut self, scope: ProcId, name: String, mut declared: Declared) -> VarId {
        // A printed program has the names that were made when it was first read.
        if declared.kind == VariableKind::Scalar && name.starts_with('$') {
            declared.kind = VariableKind::Temporary;
        }
        self.variables.push(Variable::new(name, scope, declared))
    }

    pub(super) fn temporary(&mut self) -> VarId {
        self.typed_temporary(VariableKind::Temporary.into())
    }

    fn typed_temporary(&mut self, declared: Declared) -> VarId {
        let name = next_name("", self.names.temporaries.entry(self.scope).or_default(), &self.survey.made);
        self.new_variable(self.scope, name, declared)
    }

    #[inline(never)]
    pub(super) fn declare_variable(&mut self, name: &'s str, declared: Declared) {
        match declared.kind {
            VariableKind::Function => drop(self.names.prototypes.insert(name)),
            VariableKind::Temporary => {
                let own = self.typed_temporary(declared);
                if let Some(body) = self.names.bodies.last_mut() {
                    body.insert(name, Some(own));
                }
            }
            _ => self.declare_named(name, declared),
        }
    }

    /// Notes a record or a field of one, and returns whether the name is either.
    fn note_field(&mut self, name: &'s str, declared: &Declared) -> bool {
        let is_record = matches!(declared.kind, VariableKind::Record(_));
        if is_record {
            self.names.fields.entry((self.scope, name)).or_default();
        }
        let record = name.rsplit_once('.').and_then(|(record, _)| self.names.fields.get_mut(&(self.scope, record)));
        record.map(|fields| fields.push(name)).is_some() || is_record
    }

    fn declare_named(&mut self, name: &'s str, declared: Declared) {
        let key = (self.scope, name);
        let is_lazy = self.note_field(name, &declared) || self.scope == MAIN;
        let names = &mut self.names;
        let Some((innermost, enclosing)) = names.bodies[names.outer_bodies..].split_last() else { return };
        let earlier = match names.variables.get(&key) {
            Some(&variable) => Some((&self.variables[variable].kind, &self.variables[variable].ty)),
            None => names.declared.get(&key).map(|earlier| (&earlier.kind, &earlier.ty)),
        };
        let is_again = innermost.contains_key(name);
        // A second declaration in one body, such as that after C's `extern`, declares the same variable.
        let is_other = earlier.is_some_and(|(kind, ty)| *kind != declared.kind || (*ty != declared.ty && !is_again));
        if is_again && !is_other {
            if let Some(known) = names.declared.get_mut(&key) {
                known.is_zeroed |= declared.is_zeroed;
            }
            return;
        }
        let mut own = None;
        if is_other || enclosing.iter().any(|body| body.contains_key(name)) {
            let numbered = next_name(name, names.hidings.entry(key).or_insert(1), &self.survey.made);
            own = Some(self.new_variable(self.scope, numbered, declared));
        } else if is_lazy {
            names.declared.insert(key, declared);
        } else if earlier.is_none() {
            let local = self.new_variable(self.scope, name.to_string(), declared);
            self.names.variables.insert(key, local);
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
        let own = (self.scope, name);
        if !is_global && let Some(&known) = names.variables.get(&own) {
            return known;
        }
        let key = if !is_global && names.declared.contains_key(&own) { own } else { (MAIN, name) };
        if let Some(&known) = names.variables.get(&key) {
            return known;
        }
        let is_array = self.survey.indexed.contains(name) && !self.survey.assigned.contains(name);
        let undeclared = if is_array { VariableKind::Array(None) } else { VariableKind::Scalar };
        let declared = names.declared.get(&key).cloned().unwrap_or(undeclared.into());
        let variable = self.new_variable(key.0, name.to_string(), declared);
        self.names.variables.insert(key, variable);
        // A pointer to a record may be followed to any of its fields.
        for field in self.names.fields.get(&key).cloned().unwrap_or_default() {
            self.variable(field);
        }
        variable
    }

    /// What a name means where a value is wanted: a variable, or the one that stands for a function.
    pub(super) fn named(&mut self, name: &'s str) -> VarId {
        let is_function = self.is_function(name) || self.names.prototypes.contains(name);
        // A sheet may use a function's name for a variable without declaring it.
        let is_assigned = || self.notes.dialect == Dialect::Sheet && self.survey.assigned.contains(name);
        if is_function && !self.is_declared(name) && !is_assigned() { self.function(name) } else { self.variable(name) }
    }

    /// The function that the variable stands for.
    pub(super) fn function_name(&self, variable: VarId) -> Option<&'s str> {
        let found = self.names.functions.get_key_value(self.variables[variable].name.as_str());
        found.filter(|&(_, &own)| own == variable).map(|(&name, _)| name)
    }

    pub(super) fn function(&mut self, name: &'s str) -> VarId {
        let new = || self.variables.push(Variable::new(name.to_string(), MAIN, VariableKind::Function.into()));
        *self.names.functions.entry(name).or_insert_with(new)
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
        if !self.variables[target].has_value() {
            return Err(self.error_over(span, format!("{} is a record, but this value is none", quoted(name))));
        }
        Ok(target)
    }
}
