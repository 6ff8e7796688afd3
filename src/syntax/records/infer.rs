//! Finds the shape of every term and variable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::shapes::{ShapeId, Shapes};
use crate::syntax::Names;
use crate::syntax::ast::{Action, Call, Leaf, Mode, Stmt, Term};
use crate::syntax::expr::{Arith, Fill};
use crate::syntax::types::VariableKind;

/// The function that a name stands in; `None` outside all.
pub type Scope<'s> = Option<&'s str>;

/// A constraint that waits until it is known whether some value is a record or points to one.
enum Waiting<'s> {
    /// `base.name` has the shape `result`.
    Member { base: ShapeId, name: &'s str, result: ShapeId },
    /// `*a.f.g`, with the shapes of `a` and `a.f`, of `a.f.g`, and of the whole.
    Star { bases: Vec<ShapeId>, operand: ShapeId, result: ShapeId },
}

pub struct Inferred<'s> {
    names: &'s Names,
    pub shapes: Shapes<'s>,
    variables: FxHashMap<(Scope<'s>, &'s str), ShapeId>,
    /// The names that each function declares.
    locals: FxHashSet<(Scope<'s>, &'s str)>,
    functions: FxHashSet<&'s str>,
    /// The records that are declared field by field, as `var r.f`. They are taken apart already.
    spelled_out: FxHashSet<(Scope<'s>, &'s str)>,
    /// By the term's address.
    terms: FxHashMap<usize, ShapeId>,
    waiting: Vec<Waiting<'s>>,
    pub scope: Scope<'s>,
}

pub fn root_of(name: &str) -> &str {
    name.split('.').next().unwrap_or(name)
}

impl<'s> Inferred<'s> {
    pub fn of(body: &[Stmt<'s>], names: &'s Names) -> Self {
        let mut inferred = Self {
            names,
            shapes: Shapes::default(),
            variables: FxHashMap::default(),
            locals: FxHashSet::default(),
            functions: FxHashSet::default(),
            spelled_out: FxHashSet::default(),
            terms: FxHashMap::default(),
            waiting: Vec::new(),
            scope: None,
        };
        inferred.declare(body);
        inferred.sequence(body);
        inferred.settle();
        inferred
    }

    fn key(&self, root: &'s str) -> (Scope<'s>, &'s str) {
        (self.scope.filter(|_| self.locals.contains(&(self.scope, root))), root)
    }

    pub fn variable(&mut self, root: &'s str) -> ShapeId {
        let key = self.key(root);
        *self.variables.entry(key).or_insert_with(|| self.shapes.fresh())
    }

    pub fn function(&mut self, name: &'s str) -> ShapeId {
        *self.variables.entry((None, name)).or_insert_with(|| self.shapes.fresh())
    }

    /// The names that no function declares, sorted.
    pub fn globals(&self) -> Vec<&'s str> {
        let mut names: Vec<&str> = self.variables.keys().filter(|key| key.0.is_none()).map(|key| key.1).collect();
        names.sort_unstable();
        names
    }

    pub fn is_spelled_out(&self, name: &'s str) -> bool {
        self.spelled_out.contains(&self.key(root_of(name)))
    }

    /// Whether this function or this top level spells out fields of the name.
    pub fn has_fields(&self, name: &'s str) -> bool {
        self.spelled_out.contains(&(self.scope, name))
    }

    pub fn shape_of(&mut self, term: &Term<'s>) -> ShapeId {
        self.terms.get(&std::ptr::from_ref(term).addr()).copied().unwrap_or_else(|| self.shapes.fresh())
    }

    fn declare(&mut self, body: &[Stmt<'s>]) {
        for statement in body {
            let outer = self.scope;
            match statement {
                Stmt::Proc(procedure) => {
                    self.scope = Some(procedure.name);
                    self.functions.insert(procedure.name);
                    self.locals.extend(procedure.parameters.iter().map(|parameter| (self.scope, parameter.name)));
                }
                Stmt::Declare { name, declared, .. } => {
                    self.locals.insert((self.scope, root_of(name)));
                    let shape = self.variable(root_of(name));
                    if matches!(declared.kind, VariableKind::Record(_)) {
                        self.shapes.get_mut(shape).is_record = true;
                        self.shapes.get_mut(shape).is_closed = true;
                    } else if let Some((_, field)) = name.split_once('.') {
                        if self.shapes.get(shape).is_closed {
                            self.shapes.field(shape, field);
                        } else {
                            self.spelled_out.extend(name.match_indices('.').map(|(dot, _)| (self.scope, &name[..dot])));
                        }
                    }
                }
                _ => {}
            }
            for inner in statement.bodies() {
                self.declare(inner);
            }
            self.scope = outer;
        }
    }

    fn sequence(&mut self, body: &[Stmt<'s>]) {
        for statement in body {
            let outer = self.scope;
            if let Stmt::Proc(procedure) = statement {
                self.scope = Some(procedure.name);
                let function = self.function(procedure.name);
                for (nth, parameter) in procedure.parameters.iter().enumerate() {
                    let is_result = procedure.is_function && parameter.mode == Mode::Result;
                    let own = self.variable(parameter.name);
                    let formal = if is_result { own } else { self.shapes.signature(function, nth + 1) };
                    self.shapes.unify(own, formal);
                }
            }
            match statement {
                Stmt::Block(_, action) => self.action(action),
                _ => statement.terms().into_iter().for_each(|term| self.visit(term)),
            }
            for inner in statement.bodies() {
                self.sequence(inner);
            }
            self.scope = outer;
        }
    }

    fn action(&mut self, action: &Action<'s>) {
        let (place, value) = match action {
            // A copy tells nothing of where the value comes from.
            Action::Assign(name, value @ Term::Var(Leaf::Name(source))) if !source.contains('.') => {
                let place = self.name(name).0;
                let value = self.term(value);
                return self.shapes.unify(place, value);
            }
            Action::Assign(name, value) => (self.name(name).0, self.term(value)),
            Action::StoreThrough(pointer, value) => (self.star(pointer), self.term(value)),
            Action::StoreIndex(array, index, value) => (self.element(array, index), self.term(value)),
            Action::Read(name) | Action::Choose(name, _) => (self.name(name).0, self.number()),
            Action::Invoke(targets, call) => {
                let result = self.call(call);
                let shapes: Vec<ShapeId> = targets.iter().map(|name| self.name(name).0).collect();
                (if let [only] = shapes[..] { only } else { result }, result)
            }
            Action::Call(name, arguments) => {
                let function = self.function(name);
                self.arguments(function, arguments);
                return;
            }
            Action::Return(Some(value)) => {
                let function = self.function(self.scope.unwrap_or(""));
                (self.shapes.signature(function, 0), self.term(value))
            }
            Action::AssignAll(pairs) => {
                for (place, value) in pairs {
                    let place = self.term(place);
                    let value = self.term(value);
                    self.give(place, value);
                }
                return;
            }
            _ => return action.terms().into_iter().for_each(|term| self.visit(term)),
        };
        self.give(place, value);
    }

    fn give(&mut self, place: ShapeId, value: ShapeId) {
        self.shapes.unify(place, value);
        self.shapes.get_mut(place).is_given = true;
    }

    fn visit(&mut self, term: &Term<'s>) {
        self.term(term);
    }

    fn number(&mut self) -> ShapeId {
        let shape = self.shapes.fresh();
        self.shapes.get_mut(shape).is_number = true;
        shape
    }

    fn member(&mut self, base: ShapeId, name: &'s str) -> ShapeId {
        let result = self.shapes.fresh();
        self.waiting.push(Waiting::Member { base, name, result });
        result
    }

    /// The shape of `a.f.g`, and those of `a` and `a.f`.
    fn name(&mut self, name: &'s str) -> (ShapeId, Vec<ShapeId>) {
        if self.is_spelled_out(name) {
            return (self.shapes.fresh(), Vec::new());
        }
        let mut shape = self.variable(root_of(name));
        let mut bases = Vec::new();
        for field in name.split('.').skip(1) {
            bases.push(shape);
            shape = self.member(shape, field);
        }
        (shape, bases)
    }

    /// Like [`Self::name`], for any term.
    fn chain(&mut self, term: &Term<'s>) -> (ShapeId, Vec<ShapeId>) {
        let (shape, bases) = match term {
            Term::Var(Leaf::Name(name)) => self.name(name),
            Term::Var(Leaf::Member(base, names)) => {
                let (mut shape, mut bases) = self.chain(base);
                for field in names.split('.') {
                    bases.push(shape);
                    shape = self.member(shape, field);
                }
                (shape, bases)
            }
            _ => (self.other(term), Vec::new()),
        };
        self.terms.insert(std::ptr::from_ref(term).addr(), shape);
        (shape, bases)
    }

    fn term(&mut self, term: &Term<'s>) -> ShapeId {
        self.chain(term).0
    }

    fn star(&mut self, pointer: &Term<'s>) -> ShapeId {
        let (operand, bases) = self.chain(pointer);
        if bases.is_empty() {
            return self.shapes.pointee(operand);
        }
        let result = self.shapes.fresh();
        self.waiting.push(Waiting::Star { bases, operand, result });
        result
    }

    fn element(&mut self, array: &'s str, index: &Term<'s>) -> ShapeId {
        self.visit(index);
        let array = self.name(array).0;
        self.shapes.pointee(array)
    }

    fn arguments(&mut self, function: ShapeId, arguments: &[Term<'s>]) {
        for (nth, argument) in arguments.iter().enumerate() {
            let actual = self.term(argument);
            let formal = self.shapes.signature(function, nth + 1);
            self.shapes.unify(actual, formal);
        }
    }

    fn call(&mut self, call: &Call<'s>) -> ShapeId {
        let key = self.key(root_of(call.name));
        let is_known =
            self.functions.contains(call.name) || self.locals.contains(&key) || self.variables.contains_key(&key);
        let function = match &call.through {
            Some(pointer) => self.term(pointer),
            None if is_known => self.name(call.name).0,
            None => self.shapes.fresh(),
        };
        self.arguments(function, &call.arguments);
        self.shapes.signature(function, 0)
    }

    fn other(&mut self, term: &Term<'s>) -> ShapeId {
        let pointee = match term {
            Term::Var(Leaf::Call(call)) => return self.call(call),
            Term::Var(Leaf::Bump(bump)) => return self.term(&bump.place),
            Term::Var(Leaf::Record(fields)) => {
                let record = self.shapes.fresh();
                self.shapes.get_mut(record).is_record = true;
                for (name, value) in fields {
                    let value = self.term(value);
                    let field = self.shapes.field(record, name);
                    self.shapes.unify(field, value);
                }
                return record;
            }
            Term::Deref(pointer, _) => return self.star(pointer),
            Term::Index(Leaf::Name(array), index) => return self.element(array, index),
            Term::Arith(Arith::Add | Arith::Sub, base, offset) => {
                self.visit(offset);
                return self.term(base);
            }
            Term::Address(Leaf::Name(name)) if self.functions.contains(name) && self.key(name).0.is_none() => {
                return self.function(name);
            }
            Term::Address(Leaf::Name(name)) => self.name(name).0,
            Term::Field(pointer, name) => {
                let pointer = self.term(pointer);
                let record = self.shapes.pointee(pointer);
                self.shapes.field(record, self.names.alloc_str(name))
            }
            Term::Alloc(Fill::Operand, content) if content.len() == 1 => self.term(&content[0]),
            Term::Any => return self.shapes.fresh(),
            _ => {
                term.operands().for_each(|operand| self.visit(operand));
                if !matches!(term, Term::Alloc(..) | Term::Null) {
                    return self.number();
                }
                self.shapes.fresh()
            }
        };
        self.shapes.pointer_to(pointee)
    }

    /// Whether it is known yet if the value is a record or points to one.
    fn is_decided(&self, base: ShapeId) -> bool {
        self.shapes.get(base).is_record || self.shapes.get(base).pointee.is_some()
    }

    /// Takes up the constraints that can be decided. Where none can, the first one's value is taken for a pointer if
    /// something gives it, and else for a record.
    fn settle(&mut self) {
        let mut forced = 0;
        while !self.waiting.is_empty() {
            let all = std::mem::take(&mut self.waiting);
            let before = all.len();
            for (nth, constraint) in all.into_iter().enumerate() {
                let is_ready = match &constraint {
                    Waiting::Member { base, .. } => self.is_decided(*base),
                    Waiting::Star { bases, .. } => bases.iter().all(|&base| self.is_decided(base)),
                };
                if is_ready || nth < forced { self.apply(constraint) } else { self.waiting.push(constraint) }
            }
            // Forcing twice as many each time keeps the number of rounds small.
            if self.waiting.len() == before {
                forced = (2 * forced).max(1);
            }
        }
    }

    fn apply(&mut self, constraint: Waiting<'s>) {
        match constraint {
            Waiting::Member { base, name, result } => {
                let shape = self.shapes.get(base);
                let is_record = shape.is_record || !(shape.is_given || shape.pointee.is_some());
                let record = if is_record { base } else { self.shapes.pointee(base) };
                if self.shapes.get(record).is_given {
                    self.shapes.get_mut(result).is_given = true;
                }
                if !self.shapes.get(record).is_closed || self.shapes.known_field(record, name).is_some() {
                    let field = self.shapes.field(record, name);
                    self.shapes.unify(field, result);
                }
            }
            // TIP writes `*p.f` for `(*p).f`. It can be nothing else if p is a pointer.
            Waiting::Star { bases, operand, result } => {
                let is_absorbed = bases.iter().any(|&base| !self.shapes.get(base).is_record);
                let shape = if is_absorbed { operand } else { self.shapes.pointee(operand) };
                self.shapes.unify(shape, result);
            }
        }
    }
}
