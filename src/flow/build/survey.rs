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
        let outside = self.inside;
        match statement {
            Stmt::Block(_, action) => self.action(action),
            Stmt::Declare { name, declared, .. } if declared.kind != VariableKind::Function => self.declare(name),
            Stmt::Proc(procedure) => {
                for parameter in &procedure.parameters {
                    self.declare(parameter.name);
                }
                self.inside = Some(procedure.name);
            }
            _ => {}
        }
        for term in statement.terms() {
            self.term(term);
        }
        for body in statement.bodies() {
            self.sequence(body);
        }
        self.inside = outside;
    }

    fn action(&mut self, action: &Action<'s>) {
        match action {
            Action::Assign(target, _) | Action::Phi(target, _) | Action::Choose(target, _) | Action::Read(target) => {
                self.assigned.insert(target);
            }
            Action::AssignAll(pairs) => pairs.iter().for_each(|(place, _)| self.place(place)),
            Action::StoreIndex(array, ..) => drop(self.indexed.insert(array)),
            Action::Return(Some(_)) => self.giving.extend(self.inside),
            Action::Call(name, _) => drop(self.calls.insert((self.inside, name))),
            Action::Invoke(targets, call) => {
                self.assigned.extend(targets);
                self.call(call);
            }
            _ => {}
        }
    }

    fn call(&mut self, call: &Call<'s>) {
        if call.through.is_none() {
            self.calls.insert((self.inside, call.name));
        }
    }

    /// A term that is assigned.
    fn place(&mut self, place: &Term<'s>) {
        if let Expr::Var(Leaf::Name(name)) = place {
            self.assigned.insert(name);
        }
    }

    fn term(&mut self, term: &Term<'s>) {
        term.walk(&mut |part| match part {
            Expr::Index(Leaf::Name(array), _) => drop(self.indexed.insert(array)),
            Expr::Var(Leaf::Name(name)) | Expr::Address(Leaf::Name(name)) => {
                self.values.extend(self.functions.get(name));
                self.name(name);
            }
            Expr::Var(leaf) => self.leaf(leaf),
            _ => {}
        });
    }

    fn leaf(&mut self, leaf: &Leaf<'s>) {
        match leaf {
            Leaf::Call(call) => self.call(call),
            Leaf::Bump(bump) => self.place(&bump.place),
            Leaf::After(statements, _) => self.sequence(statements),
            _ => {}
        }
        for term in leaf.terms() {
            self.term(term);
        }
    }
}
