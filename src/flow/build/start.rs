//! The function that the run starts in, and what it shares with its caller.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::base::error::Result;
use crate::flow::block::{Block, MAIN, VarId};
use crate::flow::body::{Op, Statement};
use crate::syntax::ast::{Mode, Parameter, Proc};
use crate::syntax::types::{Declared, Type};

impl<'s> Builder<'s> {
    /// The body of the starting function is the rest of the main program.
    pub(super) fn start_in(&mut self, declared: Proc<'s>) -> Result<()> {
        self.procedures[MAIN].result = declared.result;
        self.start.inlined = Some((declared.name.to_string(), self.statements.next_id()));
        self.names.bodies.push(FxHashMap::default());
        for Parameter { name, ty, .. } in &declared.parameters {
            self.declare_variable(name, Declared { ty: ty.clone(), ..Declared::default() });
        }
        let shape = self.statements(declared.body)?;
        self.shapes.extend(shape);
        if self.first.is_none() {
            self.statement(declared.entry, Block::Skip)?;
        }
        for &Parameter { name, mode, ref ty } in &declared.parameters {
            let parameter = self.parameter(name);
            match mode {
                Mode::Value if parameter.is_none() => {
                    let position = self.start.parameters.len() + self.start.unused.len();
                    self.start.unused.push((position, name.to_string(), ty.clone()));
                }
                Mode::Value => self.start.parameters.extend(parameter),
                Mode::Result => self.start.results.extend(parameter),
            }
        }
        self.names.bodies.pop();
        Ok(())
    }

    /// A parameter of the starting function; `None` if it never became a variable.
    pub(super) fn parameter(&self, name: &'s str) -> Option<VarId> {
        let own = self.names.bodies.last().and_then(|body| body.get(name).copied().flatten());
        own.or_else(|| self.names.variables.get(&(MAIN, name)).copied())
    }

    /// To be called when all blocks are made.
    pub(super) fn note_caller(&mut self) {
        self.start.has_caller = self.starting.is_some() || !self.start.parameters.is_empty();
        for key in &self.names.pointers {
            self.start.pointers.extend(self.names.variables.get(key));
        }
        for (id, variable) in self.variables.enumerated() {
            if matches!(variable.ty, Type::Pointer(_)) {
                self.start.pointers.push(id);
            }
        }
        let Some(starting) = self.starting else { return };
        let mut own = MAIN;
        if self.inlined.is_none()
            && let Some((id, Statement { op: Op::Call(call), .. })) = self.statements.enumerated().next_back()
        {
            self.start.call = Some(id);
            own = call.callee;
        }
        if starting == "main" {
            return;
        }
        // A sheet that shows one function often declares nothing. Its variables stay its own, as on that sheet.
        let others = self.statements.iter().filter(|statement| statement.scope != own);
        let named_elsewhere: FxHashSet<VarId> = others.flat_map(|statement| statement.op.names()).collect();
        for (&(scope, name), &variable) in &self.names.variables {
            if scope == MAIN
                && self.variables[variable].has_value()
                && (self.names.at_top.contains(name) || named_elsewhere.contains(&variable))
            {
                self.start.shared.push(variable);
            }
        }
        self.start.shared.sort_unstable();
    }
}
