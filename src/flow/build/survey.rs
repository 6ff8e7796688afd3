//! What the builder must know of the whole file before it reads the first statement.

use rustc_hash::FxHashSet;

use crate::syntax::ast::{Action, Call, Leaf, Stmt, Term};
use crate::syntax::expr::Expr;
use crate::syntax::types::VariableKind;

#[derive(Default)]
pub struct Survey<'s> {
    /// Names that stand before `[`.
    pub indexed: FxHashSet<&'s str>,
    /// Names that are assigned as a whole.
    pub assigned: FxHashSet<&'s str>,
    /// Each callee, with the function that calls it; `None` is the top level.
    pub calls: FxHashSet<(Option<&'s str>, &'s str)>,
    /// The procedures that have a `return` with a value.
    pub giving: FxHashSet<&'s str>,
    /// The names with a `$`, which the builder must not make again.
    pub made: FxHashSet<&'s str>,
    /// The names of functions that stand where a value does, and those that are also declared as variables.
    values: FxHashSet<&'s str>,
    declared: FxHashSet<&'s str>,
    functions: FxHashSet<&'s str>,
    inside: Option<&'s str>,
}

impl<'s> Survey<'s> {
    pub fn of(body: &[Stmt<'s>]) -> Self {
        let mut survey = Self::default();
        for statement in body {
            if let Stmt::Proc(procedure) = statement {
                survey.functions.insert(procedure.name);
            }
        }
        survey.sequence(body);
        survey.values.retain(|name| !survey.assigned.contains(name) && !survey.declared.contains(name));
        survey.made.extend(survey.assigned.iter().chain(&survey.indexed).filter(|name| name.contains('$')));
        survey
    }

    /// Whether the function is surely used as a value.
    pub fn is_value(&self, function: &str) -> bool {
        self.values.contains(function)
    }

    pub fn has_function_values(&self) -> bool {
        !self.values.is_empty()
    }

    fn declare(&mut self, name: &'s str) {
        self.declared.extend(self.functions.get(name));
        self.name(name);
    }

    fn name(&mut self, name: &'s str) {
        if name.contains('$') {
            self.made.insert(name);
        }
    }

    fn sequence(&mut self, statements: &[Stmt<'s>]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Stmt<'s>) {
        match statement {
            Stmt::Block(_, action) => self.action(action),
            Stmt::If { test, then, otherwise } => {
                self.term(&test.condition);
                self.sequence(then);
                self.sequence(otherwise);
            }
            Stmt::While { before, test, body, step } => {
                self.term(&test.condition);
                for part in [before, body, step] {
                    self.sequence(part);
                }
            }
            Stmt::Repeat { body, test, .. } => {
                self.term(&test.condition);
                self.sequence(body);
            }
            Stmt::Guarded { arms, .. } => {
                for (guard, body) in arms {
                    if let Some(guard) = guard {
                        self.term(&guard.condition);
                    }
                    self.sequence(body);
                }
            }
            Stmt::Switch { value, cases, .. } => {
                self.term(value);
                for case in cases {
                    self.terms(&case.values);
                    self.sequence(&case.body);
                }
            }
            Stmt::Declare { declared, .. } if declared.kind == VariableKind::Function => {}
            Stmt::Declare { name, initial, .. } => {
                self.declare(name);
                self.sequence(initial);
            }
            Stmt::Scope(body) => self.sequence(body),
            Stmt::Proc(procedure) => {
                for parameter in &procedure.parameters {
                    self.declare(parameter.name);
                }
                let outside = self.inside.replace(procedure.name);
                self.sequence(&procedure.body);
                self.inside = outside;
            }
            Stmt::Place(..) | Stmt::Range { .. } => {}
        }
    }

    fn action(&mut self, action: &Action<'s>) {
        match action {
            Action::Skip | Action::Stop | Action::Break | Action::Continue => {}
            Action::Goto(_) | Action::Return(None) | Action::PrintAll => {}
            Action::Assign(target, value) => {
                self.assigned.insert(target);
                self.term(value);
            }
            Action::AssignAll(pairs) => {
                for (place, value) in pairs {
                    self.place(place);
                    self.term(value);
                }
            }
            Action::Phi(target, operands) => {
                self.assigned.insert(target);
                for (_, value) in operands {
                    self.term(value);
                }
            }
            Action::Choose(target, _) | Action::Read(target) => {
                self.assigned.insert(target);
            }
            Action::StoreIndex(array, a, b) => {
                self.indexed.insert(array);
                self.term(a);
                self.term(b);
            }
            Action::Store(a, b) | Action::StoreThrough(a, b) => {
                self.term(a);
                self.term(b);
            }
            Action::Print(a) | Action::Use(a) | Action::Assume(a) | Action::Assert(a) => self.term(a),
            Action::Return(Some(value)) => {
                self.giving.extend(self.inside);
                self.term(value);
            }
            Action::Call(name, arguments) => {
                self.calls.insert((self.inside, name));
                self.terms(arguments);
            }
            Action::Invoke(targets, call) => {
                self.assigned.extend(targets);
                self.call(call);
            }
        }
    }

    fn call(&mut self, call: &Call<'s>) {
        match &call.through {
            Some(pointer) => self.term(pointer),
            None => drop(self.calls.insert((self.inside, call.name))),
        }
        self.terms(&call.arguments);
    }

    /// A term that is assigned.
    fn place(&mut self, place: &Term<'s>) {
        if let Expr::Var(Leaf::Name(name)) = place {
            self.assigned.insert(name);
        }
        self.term(place);
    }

    fn terms(&mut self, terms: &[Term<'s>]) {
        for term in terms {
            self.term(term);
        }
    }

    fn term(&mut self, term: &Term<'s>) {
        term.walk(&mut |part| match part {
            Expr::Index(Leaf::Name(array), _) => drop(self.indexed.insert(array)),
            Expr::Var(Leaf::Name(name)) | Expr::Address(Leaf::Name(name)) => {
                self.values.extend(self.functions.get(name));
                self.name(name);
            }
            Expr::Var(Leaf::Call(call)) => self.call(call),
            Expr::Var(Leaf::Bump(bump)) => self.place(&bump.place),
            Expr::Var(Leaf::After(statements, value)) => {
                self.sequence(statements);
                self.term(value);
            }
            Expr::Var(Leaf::Bounded(bounded)) => self.term(&bounded.value),
            _ => {}
        });
    }
}
