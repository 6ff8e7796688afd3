//! The file and its functions. All declarations at the top level are read first, and then the functions' bodies.

use std::rc::Rc;

use super::assignments::discard;
use super::expressions::Operand;
use super::places::Object;
use super::{Body, Current, Lowering, Symbol, Value, block};
use crate::syntax::ast::{Action, Mark, Mode, Parameter, Proc, Span, Stmt, Term, variable};
use crate::syntax::c::Outcome;
use crate::syntax::c::tree::{Function, Item, Node, Sort, Statement, Step, Typed};
use crate::syntax::c::types::{Signature, Ty};
use crate::syntax::{Fault, library};

/// A record is returned in a result for each of its scalars, named after this.
const RESULT: &str = "$result";

/// A function whose body is still to be lowered.
pub struct Definition<'t, 's> {
    pub name: &'s str,
    pub head: Span,
    pub signature: Rc<Signature<'s>>,
    pub parameters: &'t [Typed<'s>],
    pub body: &'t [Statement<'s>],
    pub closer: Span,
    pub class: Option<&'s str>,
    /// The type of a method's `this`.
    pub this: Option<Ty<'s>>,
    /// The fields that a constructor gives their first values.
    pub fields: Vec<&'t Item<'s>>,
}

/// A piece of the file, in order.
pub enum Piece<'t, 's> {
    Lowered(Body<'s>),
    Definition(Definition<'t, 's>),
}

impl<'s> Lowering<'s> {
    pub(super) fn file(&mut self, statements: &[Statement<'s>]) -> Outcome<Body<'s>> {
        self.announce_classes(statements)?;
        let mut pieces = Vec::new();
        for statement in statements {
            if let Sort::Function(function) = &*statement.sort {
                self.defined.insert(function.head.declarator.name);
            }
        }
        // A suite's function is judged at its call, so its body is dropped.
        self.defined.retain(|name| library::of_suites(name).is_none());
        for statement in statements {
            match &*statement.sort {
                Sort::Class(name, members) => self.class(name, members, &mut pieces)?,
                Sort::Function(function) => {
                    let definition = self.definition(function)?;
                    let Definition { name, signature, .. } = &definition;
                    self.scope().symbols.insert(name, Symbol::Function(name, signature.clone()));
                    if self.defined.contains(name) {
                        pieces.push(Piece::Definition(definition));
                    } else {
                        self.prototypes.push(name);
                    }
                }
                _ => pieces.push(self.outside_functions(statement)?),
            }
        }
        let mut body = Vec::new();
        let mut silent = Vec::new();
        for piece in pieces {
            match piece {
                Piece::Lowered(mut statements) => body.append(&mut statements),
                Piece::Definition(definition) => {
                    let procedure = self.procedure(&definition)?;
                    body.append(&mut self.current.statics);
                    if !self.current.gives_value {
                        silent.push(body.len());
                    }
                    body.push(Stmt::Proc(Box::new(procedure)));
                }
            }
        }
        // A function that promises a value and returns none gives any value.
        for index in silent {
            if let Stmt::Proc(procedure) = &mut body[index]
                && self.asked.contains(procedure.name)
            {
                procedure.body.push(block(procedure.exit.span, Action::Return(Some(Term::Any))));
            }
        }
        let mut all = self.declare_globals()?;
        all.append(&mut body);
        Ok(all)
    }

    pub(super) fn outside_functions<'t>(&mut self, statement: &Statement<'s>) -> Outcome<Piece<'t, 's>> {
        let mut lowered = Vec::new();
        self.statement(statement, &mut lowered)?;
        lowered.splice(..0, std::mem::take(&mut self.current.statics));
        Ok(Piece::Lowered(lowered))
    }

    pub(super) fn definition<'t>(&mut self, function: &'t Function<'s>) -> Outcome<Definition<'t, 's>> {
        let declarator = &function.head.declarator;
        let ty = self.typed(&function.head, &mut Vec::new())?;
        let (Ty::Function(signature), Some(Step::Function(parameters, _))) = (ty, declarator.steps.first()) else {
            return Err(Fault::new(declarator.span.start, "expected parameters or `;` after this name"));
        };
        Ok(Definition {
            name: declarator.name,
            head: declarator.span,
            signature,
            parameters,
            body: &function.body,
            closer: function.closer,
            class: None,
            this: None,
            fields: Vec::new(),
        })
    }

    fn procedure(&mut self, definition: &Definition<'_, 's>) -> Outcome<Proc<'s>> {
        let &Definition { name, head, closer, .. } = definition;
        let result = &definition.signature.result;
        self.current = Current { name, result: Some(result.clone()), ..Current::default() };
        self.classes.current = definition.class;
        let mut parameters = Vec::new();
        let mut body = Vec::new();
        self.scoped(|own| {
            if let Some(this) = &definition.this {
                own.parameter("this", this.clone(), head, &mut parameters, &mut body)?;
            }
            for typed in definition.parameters {
                let mut lengths = Vec::new();
                let ty = own.typed(typed, &mut lengths)?.decayed();
                body.extend(lengths.into_iter().filter(|length| !matches!(length, Stmt::Block(_, Action::Use(_)))));
                let span = if typed.declarator.name.is_empty() { head } else { typed.declarator.span };
                if ty != Ty::Void {
                    own.parameter(typed.declarator.name, ty, span, &mut parameters, &mut body)?;
                }
            }
            own.initialise_fields(&definition.fields, &mut body)?;
            own.sequence(definition.body, &mut body)
        })?;
        if result.is_aggregate() {
            self.current.gives_value = true;
            for (name, cell) in self.scalars(RESULT, result, head.start)? {
                parameters.push(Parameter { name, mode: Mode::Result, ty: cell.ty.declared(&self.records) });
            }
        }
        // A lone `main` is only a wrapper, whose end needs no block.
        let has_one_jump = self.current.returns == 1 && !self.current.has_goto && !self.current.has_place;
        if name == "main" && self.defined.len() == 1 && has_one_jump {
            body.pop_if(|last| matches!(last, Stmt::Block(_, Action::Return(None))));
        }
        Ok(Proc {
            name,
            start: head.start,
            is_function: true,
            parameters,
            result: if result.is_aggregate() { Default::default() } else { result.declared(&self.records) },
            entry: Mark::over(head),
            body,
            exit: Mark::over(closer),
        })
    }

    /// The scalars of a record that is passed, each with the name of its parameter. An element has no name of its own.
    fn scalars(&mut self, name: &'s str, ty: &Ty<'s>, at: usize) -> Outcome<Vec<(&'s str, Object<'s>)>> {
        let cells = self.cells(Object::named(name, ty.clone()), at)?.into_iter().enumerate();
        let named = |(index, cell): (usize, Object<'s>)| {
            (cell.place.variable().unwrap_or_else(|| self.made(format!("{name}$at{index}"))), cell)
        };
        Ok(cells.map(named).collect())
    }

    fn parameter(
        &mut self,
        written: &'s str,
        ty: Ty<'s>,
        span: Span,
        all: &mut Vec<Parameter<'s>>,
        body: &mut Body<'s>,
    ) -> Outcome {
        let name = if written.is_empty() { self.fresh("unused") } else { self.local_name(written, &ty) };
        if ty.is_aggregate() {
            self.declare_object(name, &ty, false, span.start, body)?;
        } else if ty.is_pointer() {
            self.pointers.push(span.start);
        }
        for (name, cell) in self.scalars(name, &ty, span.start)? {
            all.push(Parameter { name, mode: Mode::Value, ty: cell.ty.declared(&self.records) });
            if cell.place.variable().is_none() {
                body.push(block(span, cell.place.write(variable(name))));
            }
        }
        self.scope().symbols.insert(written, Symbol::Variable { name, ty, constant: None });
        Ok(())
    }

    #[inline(never)]
    pub(super) fn return_statement(&mut self, node: Option<&Node<'s>>, span: Span, out: &mut Body<'s>) -> Outcome {
        self.current.returns += 1;
        let ty = self.current.result.clone().unwrap_or(Ty::Unknown);
        let operand = node.map_or(Ok(Operand::Nothing), |node| self.operand(node, out))?;
        let mut value = None;
        if ty.is_aggregate() && node.is_some() {
            let values = self.cell_values(operand, &ty, span, out)?;
            for ((name, _), value) in self.scalars(RESULT, &ty, span.start)?.into_iter().zip(values) {
                out.push(block(span, Action::Assign(name, value)));
            }
        } else if operand.ty() == Ty::Void {
            discard(operand, span, out);
        } else {
            let Value { term, .. } = self.load(operand, span.start)?.converted(&ty);
            self.current.gives_value = true;
            value = Some(term);
        }
        out.push(block(span, Action::Return(value)));
        Ok(())
    }
}
