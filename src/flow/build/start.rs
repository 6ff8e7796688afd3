//! The function that the run starts in, and what it shares with its caller.

use rustc_hash::FxHashMap;

use super::Builder;
use crate::base::error::Result;
use crate::flow::{Block, MAIN, VarId};
use crate::syntax::ast::{Declared, Mode, Proc};

impl<'s> Builder<'s> {
    /// The body of the starting function is the rest of the main program.
    pub(super) fn start_in(&mut self, declared: Proc<'s>) -> Result<()> {
        self.program.started = Some(declared.name.to_string());
        self.names.bodies.push(FxHashMap::default());
        for &(name, _) in &declared.parameters {
            self.declare_variable(name, Declared::Scalar);
        }
        let shape = self.statements(declared.body)?;
        self.shapes.extend(shape);
        if self.program.procedures[MAIN].nodes.is_empty() {
            self.statement(declared.entry, Block::Skip)?;
        }
        for &(name, mode) in &declared.parameters {
            let parameter = self.parameter(name);
            match mode {
                Mode::Value => self.program.parameters.extend(parameter),
                Mode::Result => self.program.caller.results.extend(parameter),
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
        let program = &mut self.program;
        for key in &self.names.pointers {
            program.caller.pointers.extend(self.names.variables.get(key));
        }
        let Some(start) = self.start else { return };
        if self.inlined.is_none() {
            program.caller.site = program.sites.ids().last();
        }
        if start == "main" {
            return;
        }
        // A sheet that shows one function often declares nothing. Its variables stay its own, as on that sheet.
        let own = program.caller.site.map_or(MAIN, |site| program.sites[site].callee);
        let named_elsewhere = program.named_outside(own);
        for (&(scope, name), &variable) in &self.names.variables {
            let is_global = self.names.at_top.contains(name) || named_elsewhere.contains(&variable);
            if scope == MAIN && is_global {
                program.caller.shared.push(variable);
            }
        }
        program.caller.shared.sort_unstable();
    }
}
