//! Calls through pointers. If f may be `inc` or `dec`, then `r := f(5)` is read as
//!
//! ```text
//! if f = &inc then r := inc(5) else (assume f = &dec; r := dec(5))
//! ```

use super::{Builder, Loose, Shape};
use crate::base::error::Result;
use crate::flow::block::{Block, Expr, External, VarId};
use crate::syntax::ast::{Call, Mark, variable};
use crate::syntax::dialect::Dialect;
use crate::syntax::expr::Compare;

/// A choice among more functions than this is not drawn as nested branches.
const MOST_NESTED: usize = 16;

impl<'s> Builder<'s> {
    pub(super) fn is_indirect(&self, call: &Call<'s>) -> bool {
        let name = call.name;
        if call.through.is_some() {
            return true;
        }
        // Bril's `@f` is never a variable.
        if self.notes.dialect == Dialect::Bril {
            return false;
        }
        if !self.signatures.contains_key(name) {
            return self.is_declared(name)
                || (self.survey.has_function_values() && self.survey.assigned.contains(name));
        }
        // On a sheet a function may name a variable after itself, and still call itself.
        let is_parameter = self.procedures[self.scope].values.iter().any(|&own| self.variables[own].name == name);
        is_parameter || (self.is_declared(name) && self.notes.dialect != Dialect::Sheet)
    }

    /// Makes the call, and returns its `targets`. Those are asked for after the arguments, whose temporaries come first.
    pub(super) fn call_into(
        &mut self,
        mark: Mark,
        call: &Call<'s>,
        targets: impl FnOnce(&mut Self) -> Vec<VarId>,
    ) -> Result<Vec<VarId>> {
        let mut name = call.name;
        let mut pointer = None;
        if self.is_indirect(call) {
            match self.expr(call.through.as_ref().unwrap_or(&variable(name)), mark.span)? {
                Expr::Var(own) => pointer = Some(own),
                Expr::Address(own) if self.function_name(own).is_some() => {
                    name = self.function_name(own).unwrap_or(name)
                }
                other => pointer = Some(self.hold(other, mark.span)?),
            }
        }
        let arguments = self.exprs(&call.arguments, mark.span)?;
        let targets = targets(self);
        match pointer {
            Some(pointer) => self.dispatch(mark, pointer, arguments, targets.clone())?,
            None => self.invoke(mark, name, arguments, targets.clone())?,
        }
        Ok(targets)
    }

    #[inline(never)]
    fn dispatch(&mut self, mark: Mark, pointer: VarId, arguments: Vec<Expr>, targets: Vec<VarId>) -> Result<()> {
        let callees = self.callees.get(self.notes.called_pointers.len());
        self.notes.called_pointers.push(pointer);
        self.start.pointers.push(pointer);
        let mut names: Vec<&'s str> = callees.iter().flat_map(|all| &all.functions).map(String::as_str).collect();
        names.retain(|name| self.fits(name, arguments.len(), targets.len()));
        let last = if callees.is_some_and(|all| all.is_open) { None } else { names.pop() };
        let is = |op: Compare, other: Expr| Expr::Compare(op, Box::new(Expr::Var(pointer)), Box::new(other));
        let unlabelled = Mark::over(mark.span);

        let outer = std::mem::take(&mut self.shapes);
        let mut arms = Vec::new();
        let mut after = Loose::new();
        for name in names {
            let function = Expr::Address(self.function(name));
            let fork = self.fork(unlabelled.clone(), is(Compare::Eq, function))?;
            self.loose = fork.holds;
            self.invoke(unlabelled.clone(), name, arguments.clone(), targets.clone())?;
            arms.push((fork.test, std::mem::take(&mut self.shapes)));
            after.append(&mut self.loose);
            self.loose = fork.fails;
        }
        if let Some(name) = last {
            let function = Expr::Address(self.function(name));
            self.statement(unlabelled.clone(), Block::Assume(is(Compare::Eq, function)))?;
            self.invoke(mark, name, arguments, targets)?;
        } else {
            self.statement(unlabelled, Block::Assume(is(Compare::Ne, Expr::Null)))?;
            let name = self.variables[pointer].name.clone();
            let call = External { name, arguments, targets, ..External::default() };
            self.statement(Mark::over(mark.span), Block::External(Box::new(call)))?;
        }
        self.loose.extend(after);

        let mut shapes = std::mem::replace(&mut self.shapes, outer);
        if arms.len() > MOST_NESTED {
            self.leave_nesting();
            arms.clear();
        }
        for (test, then) in arms.into_iter().rev() {
            shapes = vec![Shape::If { test, then, otherwise: shapes }];
        }
        self.shapes.extend(shapes);
        Ok(())
    }
}
