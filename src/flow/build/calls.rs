//! Procedures and functions: their declarations, their calls, and the one that the run starts in.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Builder, Shape};
use crate::base::error::Result;
use crate::base::text::{count, quoted, suggestion, unknown};
use crate::flow::block::{Block, Expr, External, MAIN, ProcId, VarId, VariableKind};
use crate::flow::body::{self, Header, Op};
use crate::syntax::MAX_WARNINGS;
use crate::syntax::ast::{Action, Call, Mark, Mode, Parameter, Proc, Span, Stmt, Term};
use crate::syntax::types::Declared;

const RESULT: &str = "$result";

#[derive(Clone)]
pub struct Signature {
    /// `None` for the function whose body is the main program.
    id: Option<ProcId>,
    modes: Vec<Mode>,
    /// How many values it hands back.
    results: usize,
    is_function: bool,
}

pub type Signatures<'s> = FxHashMap<&'s str, Signature>;

/// Whether the statement is more than a declaration.
fn runs(statement: &Stmt<'_>) -> bool {
    !matches!(statement, Stmt::Proc(_) | Stmt::Declare { .. } | Stmt::Range { .. })
}

impl<'s> Builder<'s> {
    /// Declares the procedures, and returns the statements with the starting function after the globals' initial values.
    pub(super) fn declare_all(&mut self, mut body: Vec<Stmt<'s>>) -> Result<Vec<Stmt<'s>>> {
        let procedures = || {
            body.iter().enumerate().filter_map(|(index, statement)| match statement {
                Stmt::Proc(procedure) => Some((index, &**procedure)),
                _ => None,
            })
        };
        let functions = || procedures().filter(|(_, procedure)| procedure.is_function);
        let start = match functions().find(|(_, function)| function.name == "main") {
            Some(_) if self.survey.calls.contains(&(None, "main")) => None,
            Some(main) => Some(main),
            None if body.iter().any(runs) => None,
            None => procedures().find(|(_, procedure)| procedure.name == "main").or(functions().next_back()),
        };
        // A starting function that is also called stays a function, and the main program is one call of it.
        let is_called =
            |name: &str| self.survey.is_value(name) || self.survey.calls.iter().any(|&(_, callee)| callee == name);
        self.starting = start.map(|(_, start)| start.name);
        self.inlined = self.starting.filter(|name| !is_called(name));
        for (_, procedure) in procedures() {
            self.declare(procedure, self.inlined != Some(procedure.name))?;
        }
        let Some((index, start)) = start else { return Ok(body) };
        if self.inlined.is_none() {
            let name = start.name;
            let span = start.entry.span;
            let values = start.parameters.iter().filter(|parameter| parameter.mode == Mode::Value);
            let arguments = values.map(|_| Term::Any).collect();
            body.push(Stmt::Block(
                Mark::over(span),
                Action::Invoke(Vec::new(), Call { name, through: None, arguments, span }),
            ));
        } else if body[index + 1..].iter().any(|later| !matches!(later, Stmt::Proc(_))) {
            // The starting function goes last, after every global has its initial value.
            body[index..].rotate_left(1);
        }
        Ok(body)
    }

    fn declare(&mut self, declared: &Proc<'s>, is_followed: bool) -> Result<()> {
        let Proc { name, start, is_function, .. } = *declared;
        let id = is_followed.then(|| self.procedures.next_id());
        let modes: Vec<Mode> = declared.parameters.iter().map(|parameter| parameter.mode).collect();
        let named = modes.iter().filter(|&&mode| mode == Mode::Result).count();
        let is_giving = named == 0 && self.survey.giving.contains(name);
        let signature =
            Signature { id, modes, results: named + usize::from(is_giving), is_function: is_function || is_giving };
        if self.signatures.insert(name, signature).is_some() {
            let kind = if is_function { "function" } else { "procedure" };
            return Err(self.error(start, format!("the {kind} {} is declared twice", quoted(name))));
        }
        let Some(id) = id else { return Ok(()) };
        let mut procedure = Header {
            name: name.to_string(),
            is_function: is_function || is_giving,
            result: declared.result.clone(),
            ..Header::default()
        };
        for &Parameter { name, mode, ref ty } in &declared.parameters {
            let is_result = name == RESULT && mode == Mode::Result && named == 1;
            let kind = if is_result { VariableKind::Result } else { VariableKind::Scalar };
            let parameter = self.new_variable(id, name.to_string(), Declared { ty: ty.clone(), ..kind.into() });
            if self.names.variables.insert((id, name), parameter).is_some() {
                return Err(self.error(start, format!("the parameter {} is declared twice", quoted(name))));
            }
            if self.declares_pointer(name) {
                self.start.pointers.push(parameter);
            }
            match mode {
                Mode::Value => procedure.values.push(parameter),
                Mode::Result => procedure.results.push(parameter),
            }
        }
        if is_giving {
            let result = Declared { ty: declared.result.clone(), ..VariableKind::Result.into() };
            procedure.results.push(self.new_variable(id, RESULT.to_string(), result));
        }
        self.procedures.push(procedure);
        Ok(())
    }

    /// Whether a call with so many arguments and targets fits the function. One from outside the file fits all.
    pub(super) fn fits(&self, name: &str, arguments: usize, targets: usize) -> bool {
        self.signatures.get(name).is_none_or(|Signature { modes, results, .. }| {
            modes.iter().filter(|&&mode| mode == Mode::Value).count() == arguments && [0, *results].contains(&targets)
        })
    }

    pub(super) fn is_function(&self, name: &str) -> bool {
        self.signatures.get(name).is_some_and(|signature| signature.is_function)
    }

    #[inline(never)]
    pub(super) fn procedure(&mut self, declared: Proc<'s>) -> Result<()> {
        if self.inlined == Some(declared.name) {
            return self.start_in(declared);
        }
        let is_at_top = self.names.bodies.len() == 1;
        let signature = match self.signatures.get(declared.name) {
            Some(signature) if is_at_top => signature,
            Some(_) | None => {
                return Err(self.error(declared.start, "functions inside other statements are not supported"));
            }
        };
        let Some(id) = signature.id else { return Ok(()) };
        let outside = std::mem::take(&mut self.loose);
        self.scope = id;
        self.names.outer_bodies = self.names.bodies.len();
        self.names.bodies.push(declared.parameters.iter().map(|parameter| (parameter.name, None)).collect());
        self.procedures[id].entry = self.node(declared.entry, Block::Entry)?;
        let mut shape = vec![Shape::Block(self.procedures[id].entry)];
        shape.extend(self.statements(declared.body)?);
        let follows_nesting = self.follows_nesting(&shape);
        self.jumps.procedures.push((Span { start: declared.start, end: declared.exit.span.end }, self.scope));
        let exit = self.node(declared.exit, Block::Exit)?;
        shape.push(Shape::Block(exit));
        self.procedures[id].exit = Some(exit);
        self.procedures[id].shape = follows_nesting.then(|| shape.into());
        self.names.bodies.pop();
        self.names.outer_bodies = 0;
        self.scope = MAIN;
        self.loose = outside;
        Ok(())
    }

    /// The variable that `return a` assigns, if the current procedure hands a value back.
    pub(super) fn result(&self, span: Span) -> Result<Option<VarId>> {
        match self.procedures[self.scope].results[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            _ => Err(self.error_over(span, "this function has several results, so `return` takes no value")),
        }
    }

    /// `call p(a, x)`, or `p(a, x)`. A procedure's `res` parameters are among its arguments.
    pub(super) fn call(&mut self, mark: Mark, name: &'s str, actuals: &[Term<'s>]) -> Result<()> {
        let at = mark.span.start;
        let modes = match self.signatures.get(name) {
            Some(signature) if !signature.is_function => signature.modes.clone(),
            Some(_) | None => vec![Mode::Value; actuals.len()],
        };
        self.check_arguments(at, name, modes.len(), actuals.len())?;
        let mut arguments = Vec::new();
        let mut targets = Vec::new();
        for (index, (actual, mode)) in actuals.iter().zip(modes).enumerate() {
            match self.expr(actual, mark.span)? {
                argument if mode == Mode::Value => arguments.push(argument),
                Expr::Var(target) if !self.variables[target].is_hidden() => targets.push(target),
                _ => {
                    let which = format!("argument {} of {}", index + 1, quoted(name));
                    return Err(self.error(at, format!("{which} receives a result, so it must be a variable")));
                }
            }
        }
        self.invoke(mark, name, arguments, targets)
    }

    /// With the word `call`, a name that is not among the file's procedures is an error.
    pub(super) fn check_declared(&self, at: usize, name: &str) -> Result<()> {
        if self.signatures.is_empty() || self.signatures.contains_key(name) {
            return Ok(());
        }
        Err(self.error(at, unknown("procedure", name, self.declared_names())))
    }

    fn declared_names(&self) -> Vec<&'s str> {
        let mut names: Vec<&str> = self.signatures.keys().copied().collect();
        names.sort_unstable();
        names
    }

    fn check_arguments(&self, at: usize, name: &str, wanted: usize, given: usize) -> Result<()> {
        if wanted == given {
            return Ok(());
        }
        Err(self
            .error(at, format!("{} takes {}, but this call gives {given}", quoted(name), count(wanted, "argument"))))
    }

    pub(super) fn invoke(
        &mut self,
        mark: Mark,
        name: &'s str,
        arguments: Vec<Expr>,
        targets: Vec<VarId>,
    ) -> Result<()> {
        let at = mark.span.start;
        let signature = self.signatures.get(name).cloned();
        if let Some(Signature { modes, results, .. }) = &signature {
            let values = modes.iter().filter(|&&mode| mode == Mode::Value).count();
            self.check_arguments(at, name, values, arguments.len())?;
            if !targets.is_empty() && targets.len() != *results {
                let gives = if *results == 0 { "no value".to_string() } else { count(*results, "value") };
                return Err(
                    self.error(at, format!("{} gives {gives}, but this call expects {}", quoted(name), targets.len()))
                );
            }
        } else if !self.names.prototypes.contains(name) {
            self.warn_undeclared(at, name);
        }
        let is_callback = |argument: &Expr| matches!(argument, Expr::Address(id) if self.variables[*id].kind == VariableKind::Function);
        if signature.is_none() && arguments.iter().any(is_callback) && self.notes.warnings.len() < MAX_WARNINGS {
            let message = format!("what {} does with the function that it is given is not followed", quoted(name));
            self.notes.warnings.push(self.error(at, message).into_warning());
        }
        let op = match signature.and_then(|signature| signature.id) {
            Some(callee) => Op::Call(Rc::new(body::Call { callee, arguments, targets, return_label: 0 })),
            None => {
                let call = External { name: name.to_string(), arguments, targets, ..External::default() };
                Block::External(Box::new(call)).into()
            }
        };
        let id = self.operation(mark, op)?;
        self.shapes.push(Shape::Block(id));
        Ok(())
    }

    fn warn_undeclared(&mut self, at: usize, name: &'s str) {
        if self.notes.warnings.len() < MAX_WARNINGS && self.undeclared.insert(name) {
            let message = format!("{} is not declared, so it reads its arguments and gives any value", quoted(name));
            let mut warning = self.error(at, message);
            if let Some(near) = suggestion(name, self.declared_names()) {
                warning = warning.hint(format!("did you mean {}?", quoted(near)));
            }
            self.notes.warnings.push(warning.into_warning());
        }
    }
}
