//! The function that the run starts in, and what it shares with its caller.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::base::error::Result;
use crate::flow::block::{Block, MAIN, VarId};
use crate::flow::body::{Op, Statement};
use crate::syntax::ast::{Declared, Mode, Proc};

impl<'s> Builder<'s> {
    /// The body of the starting function is the rest of the main program.
    pub(super) fn start_in(&mut self, declared: Proc<'s>) -> Result<()> {
        self.start.inlined = Some((declared.name.to_string(), self.statements.next_id()));
        self.names.bodies.push(FxHashMap::default());
        for &(name, _) in &declared.parameters {
            self.declare_variable(name, Declared::Scalar);
        }
        let shape = self.statements(declared.body)?;
        self.shapes.extend(shape);
        if self.first.is_none() {
            self.statement(declared.entry, Block::Skip)?;
        }
        for &(name, mode) in &declared.parameters {
            let parameter = self.parameter(name);
            match mode {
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
            if scope == MAIN && (self.names.at_top.contains(name) || named_elsewhere.contains(&variable)) {
                self.start.shared.push(variable);
            }
        }
        self.start.shared.sort_unstable();
    }
}
