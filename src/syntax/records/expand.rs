//! Statements → statements over the parts of their records.

use rustc_hash::FxHashSet;

use super::infer::{Inferred, root_of};
use super::shapes::ShapeId;
use super::values::Place;
use crate::syntax::ast::{Action, Leaf, Mark, Mode, Parameter, Proc, Span, Stmt, Term, has_effects};
use crate::syntax::expr::Arith;
use crate::syntax::types::{Declared, Type, VariableKind};
use crate::syntax::{Fault, Names, sugar};

/// The parts of a record that a function returns are its results `$result.f`.
const RESULT: &str = "$result";

pub struct Expander<'s> {
    pub inferred: Inferred<'s>,
    pub names: &'s Names,
    /// Of the statement that is being taken apart.
    pub span: Span,
    /// What it has become so far.
    pub before: Vec<Stmt<'s>>,
    /// The declarations of the current function's temporaries, and how many it has.
    temporaries: Vec<Stmt<'s>>,
    count: usize,
    /// The records that have been declared, of those that are spelled out.
    declared: FxHashSet<(Option<&'s str>, &'s str)>,
}

pub fn program<'s>(body: &[Stmt<'s>], inferred: Inferred<'s>, names: &'s Names) -> Result<Vec<Stmt<'s>>, Fault> {
    let mut expander = Expander {
        inferred,
        names,
        span: Span::default(),
        before: Vec::new(),
        temporaries: Vec::new(),
        count: 0,
        declared: FxHashSet::default(),
    };
    let expanded = expander.sequence(body)?;
    let mut all = Vec::new();
    for name in expander.inferred.globals() {
        let shape = expander.inferred.variable(name);
        if expander.inferred.shapes.get(shape).is_record {
            all.extend(expander.declarations(name, shape)?);
        }
    }
    all.extend(expanded);
    Ok(all)
}

fn declaration(name: &str, kind: VariableKind) -> Stmt<'_> {
    Stmt::Declare { name, declared: kind.into(), initial: Vec::new() }
}

/// Whether a part of the term is a name that starts so.
fn reads(term: &Term<'_>, start: &str) -> bool {
    term.contains(&|part| match part {
        Term::Var(Leaf::Name(name)) | Term::Index(Leaf::Name(name), _) => name.starts_with(start),
        Term::Var(leaf) => leaf.terms().into_iter().any(|inner| reads(inner, start)),
        _ => false,
    })
}

/// Whether a store to a field of a record could change the term's value.
fn may_read_fields(term: &Term<'_>) -> bool {
    let is_field = |part: &Term<'_>| matches!(part, Term::Var(Leaf::Name(name)) if name.contains('.'));
    has_effects(term) || term.contains(&|part| is_field(part) || matches!(part, Term::Deref(..) | Term::Index(..)))
}

impl<'s> Expander<'s> {
    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(self.span.start, message)
    }

    /// A new variable with these parts.
    pub fn temporary(&mut self, paths: &[String]) -> &'s str {
        self.count += 1;
        let name = &*self.names.alloc_str(&format!("$r{}", self.count));
        for path in paths {
            self.temporaries.push(declaration(self.names.alloc_str(&format!("{name}{path}")), VariableKind::Scalar));
        }
        name
    }

    /// A variable's own declaration and those of its parts, each record before its fields.
    fn declarations(&mut self, name: &'s str, shape: ShapeId) -> Result<Vec<Stmt<'s>>, Fault> {
        let paths = self.paths(shape)?;
        let mut all = Vec::new();
        let mut records = FxHashSet::default();
        for path in &paths {
            let whole = &*self.names.alloc_str(&format!("{name}{path}"));
            for (dot, _) in whole.match_indices('.') {
                if !paths.contains(&whole[name.len()..dot].to_string()) && records.insert(&whole[..dot]) {
                    all.push(declaration(&whole[..dot], VariableKind::Record(None)));
                }
            }
            all.push(declaration(whole, VariableKind::Scalar));
        }
        Ok(all)
    }

    fn sequence(&mut self, body: &[Stmt<'s>]) -> Result<Vec<Stmt<'s>>, Fault> {
        let mut all = Vec::new();
        for statement in body {
            match statement {
                Stmt::Block(mark, action) => all.extend(self.block(mark, action)?),
                Stmt::Proc(procedure) => all.push(Stmt::Proc(Box::new(self.procedure(procedure)?))),
                Stmt::Declare { name, declared, initial } => {
                    all.extend(self.declare(name, declared)?);
                    if let Some(Stmt::Declare { initial: last, .. }) = all.last_mut() {
                        last.extend(self.sequence(initial)?);
                    }
                }
                _ => all.push(self.compound(statement)?),
            }
        }
        Ok(all)
    }

    fn compound(&mut self, statement: &Stmt<'s>) -> Result<Stmt<'s>, Fault> {
        if let Stmt::If { test, .. } | Stmt::While { test, .. } | Stmt::Repeat { test, .. } = statement {
            self.span = test.mark.span;
        }
        let mut new = statement.clone();
        for (slot, term) in new.terms_mut().into_iter().zip(statement.terms()) {
            *slot = self.scalar(term)?;
        }
        for (slot, body) in new.bodies_mut().into_iter().zip(statement.bodies()) {
            *slot = self.sequence(body)?;
        }
        Ok(new)
    }

    fn declare(&mut self, name: &'s str, declared: &Declared) -> Result<Vec<Stmt<'s>>, Fault> {
        let own = Stmt::Declare { name, declared: declared.clone(), initial: Vec::new() };
        if !self.inferred.is_spelled_out(name) {
            let shape = self.inferred.variable(root_of(name));
            return match self.inferred.shapes.get(shape).is_record {
                true if name.contains('.') => Ok(Vec::new()),
                true => self.declarations(name, shape),
                false => Ok(vec![own]),
            };
        }
        let mut all = Vec::new();
        for (dot, _) in name.match_indices('.') {
            if self.declared.insert((self.inferred.scope, &name[..dot])) {
                all.push(declaration(&name[..dot], VariableKind::Record(None)));
            }
        }
        match &declared.kind {
            // `int A[3]; int A.f[3];` is an array of records.
            VariableKind::Array(size) if self.inferred.has_fields(name) => {
                self.declared.insert((self.inferred.scope, name));
                all.push(declaration(name, VariableKind::Record(size.clone())));
            }
            _ => all.push(own),
        }
        Ok(all)
    }

    fn procedure(&mut self, procedure: &Proc<'s>) -> Result<Proc<'s>, Fault> {
        let outer = std::mem::take(&mut self.temporaries);
        self.inferred.scope = Some(procedure.name);
        self.span = procedure.entry.span;
        let mut parameters = Vec::new();
        let mut body = Vec::new();
        for parameter in &procedure.parameters {
            let shape = self.inferred.variable(parameter.name);
            for path in self.paths(shape)? {
                let name = self.names.alloc_str(&format!("{}{path}", parameter.name));
                parameters
                    .push(Parameter { name: if path.is_empty() { parameter.name } else { name }, ..parameter.clone() });
            }
            if self.inferred.shapes.get(shape).is_record {
                body.extend(self.declarations(parameter.name, shape)?);
            }
        }
        if let Some(result) = self.record_result() {
            for path in self.paths(result)? {
                let name = self.names.alloc_str(&format!("{RESULT}{path}"));
                parameters.push(Parameter { name, mode: Mode::Result, ty: Type::Any });
            }
        }
        let statements = self.sequence(&procedure.body)?;
        body.extend(std::mem::replace(&mut self.temporaries, outer));
        body.extend(statements);
        self.inferred.scope = None;
        Ok(Proc { parameters, body, ..procedure.clone() })
    }

    /// What the current function returns, if that is a record.
    fn record_result(&mut self) -> Option<ShapeId> {
        let function = self.inferred.function(self.inferred.scope?);
        let result = self.inferred.shapes.signature(function, 0);
        self.inferred.shapes.get(result).is_record.then_some(result)
    }

    /// The last of the blocks keeps the labels.
    fn block(&mut self, mark: &Mark, action: &Action<'s>) -> Result<Vec<Stmt<'s>>, Fault> {
        self.span = mark.span;
        self.action(action)?;
        let mut blocks = std::mem::take(&mut self.before);
        if let Some(Stmt::Block(last, _)) = blocks.last_mut() {
            *last = mark.clone();
        }
        Ok(blocks)
    }

    fn action(&mut self, action: &Action<'s>) -> Result<(), Fault> {
        let new = match action {
            Action::Assign(name, value) => {
                let found = self.named(name)?;
                return self.store(&found.place, found.shape, value);
            }
            Action::StoreThrough(pointer, value) => {
                let found = self.starred(pointer)?;
                return self.store(&found.place, found.shape, value);
            }
            Action::Read(name) => match self.named(name)?.place {
                Place::Named(_) => action.clone(),
                Place::At(pointer) => Action::StoreThrough(pointer, Term::Any),
            },
            Action::StoreIndex(array, index, value) => match self.named(array)?.place {
                Place::Named(_) => Action::StoreIndex(array, self.scalar(index)?, self.scalar(value)?),
                at => {
                    let address = Term::Arith(Arith::Add, Box::new(self.read(at)), Box::new(self.scalar(index)?));
                    Action::StoreThrough(address, self.scalar(value)?)
                }
            },
            Action::Invoke(targets, call) => {
                let mut parts = Vec::new();
                for name in targets {
                    let found = self.named(name)?;
                    parts.extend(
                        self.paths(found.shape)?.iter().map(|path| &*self.names.alloc_str(&format!("{name}{path}"))),
                    );
                }
                Action::Invoke(parts, self.call(call)?)
            }
            Action::Call(name, arguments) => Action::Call(name, self.flattened(arguments)?),
            Action::Print(value) => Action::Print(sugar::list(self.flattened(std::slice::from_ref(value))?)),
            Action::Return(Some(value)) => match self.record_result() {
                Some(result) => {
                    self.store(&Place::Named(RESULT.into()), result, value)?;
                    Action::Return(None)
                }
                None => Action::Return(Some(sugar::list(self.flattened(std::slice::from_ref(value))?))),
            },
            _ => {
                let mut new = action.clone();
                for (slot, term) in new.terms_mut().into_iter().zip(action.terms()) {
                    *slot = self.scalar(term)?;
                }
                new
            }
        };
        self.emit(new);
        Ok(())
    }

    /// `place := value`, for a value of any shape.
    pub fn store(&mut self, place: &Place<'s>, shape: ShapeId, value: &Term<'s>) -> Result<(), Fault> {
        let paths = self.paths(shape)?;
        if let Place::Named(name) = place {
            if self.allocated_record(value).is_some() && !reads(value, root_of(name)) && !has_effects(value) {
                return self.allocate(place, value);
            }
            if let Term::Var(Leaf::Call(call)) = value {
                let targets = paths.iter().map(|path| &*self.names.alloc_str(&format!("{name}{path}"))).collect();
                let call = self.call(call)?;
                self.emit(Action::Invoke(targets, call));
                return Ok(());
            }
        }
        let parts = self.parts(value, shape)?;
        // Two records of one shape are the same or apart, so a copy may go field by field.
        let is_copy = matches!(value, Term::Var(Leaf::Name(name)) if !name.contains('.'));
        let is_fixed = match place {
            Place::Named(_) => true,
            Place::At(pointer) => !may_read_fields(pointer),
        };
        if parts.len() == 1 || (is_fixed && (is_copy || !parts[1..].iter().any(may_read_fields))) {
            for (path, part) in paths.iter().zip(parts) {
                self.assign(place.part(path), part);
            }
        } else {
            let places = paths.iter().map(|path| self.read(place.part(path)));
            self.emit(Action::AssignAll(places.zip(parts).collect()));
        }
        Ok(())
    }
}
