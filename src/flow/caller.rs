//! The caller of the function that the run starts in. It is not in the file, so the worst is assumed of it.
//!
//! In `int g; void f(int *p) { g = 1; *p = 2; }` it may pass `&g` for p, and it may read g afterwards.

use std::rc::Rc;

use super::block::{Block, Expr, MAIN, VarId, Variable, VariableKind};
use super::statements::Statements;
use crate::base::error::Result;
use crate::base::index::Idx;
use crate::base::lists::Lists;
use crate::syntax::expr::{Arith, Fill};

impl Statements {
    pub fn is_pointer(&self, variable: VarId) -> bool {
        self.caller.pointers.binary_search(&variable).is_ok()
    }

    pub fn is_shared(&self, variable: VarId) -> bool {
        self.start().shared.binary_search(&variable).is_ok()
    }

    /// Whether it is declared outside all functions, in a file that starts in a function.
    pub fn is_declared_global(&self, variable: &Variable) -> bool {
        self.start().has_caller && variable.scope == MAIN && self.source.globals.contains(&variable.name)
    }

    /// What the caller may read when the function has ended.
    pub fn outputs(&self) -> impl Iterator<Item = VarId> {
        self.start().shared.iter().chain(&self.start().results).copied()
    }

    /// The globals whose first value is a pointer from the caller.
    pub fn given_pointers(&self) -> Vec<VarId> {
        let mut given = [&self.start().parameters[..], &self.start().shared].concat();
        given.retain(|&variable| self.is_pointer(variable));
        given.sort_unstable();
        given.dedup();
        given
    }

    /// Whether code that is not followed may hand over a pointer: the caller, or a callee under `--function`.
    pub fn receives_pointers(&self) -> bool {
        if self.caller.pointers.is_empty() {
            return false;
        }
        let skips_callee =
            self.blocks.iter().any(|block| matches!(&**block, Block::External(call) if call.summary.is_some()));
        let passes_pointer = self.passed_parameters().iter().any(|&parameter| self.is_pointer(parameter));
        skips_callee || passes_pointer || !self.given_pointers().is_empty()
    }

    /// The parameters of the call that is the main program.
    fn passed_parameters(&self) -> &[VarId] {
        self.caller.site.map_or(&[], |site| &self.procedures[self.sites[site].callee].values)
    }

    /// The positions of those parameters that have one of the names, which no global has.
    pub fn parameters_named(&self, names: &[&str]) -> Vec<usize> {
        let mut positions = Vec::new();
        for (position, &parameter) in self.passed_parameters().iter().enumerate() {
            let name = self.variables[parameter].name.as_str();
            if names.contains(&name) && self.global(name).is_err() {
                positions.push(position);
            }
        }
        positions
    }

    /// Passes a new global in place of `?` for each of these parameters, so that `--input` can give it a value.
    pub fn with_arguments(&self, positions: &[usize]) -> Result<Self> {
        let Some(call) = self.start().call else { return Ok(self.clone()) };
        let mut editor = self.body.edit();
        let mut op = editor[call].op.clone();
        for &position in positions {
            let parameter = self.passed_parameters()[position];
            let global = editor.add_variable(&self.variables[parameter].name, MAIN, VariableKind::Scalar);
            *op.parts_mut().1[position] = Expr::Var(global);
            editor.start_mut().parameters.push(global);
        }
        editor.replace(call, op);
        Ok(Self::new(self.source.clone(), &editor.finish()?))
    }

    /// Finds the variables that are pointers, and lets pointers reach the shared globals.
    pub(super) fn assume_worst_caller(&mut self) {
        self.find_pointers();
        let callee_follows = |block: &Block| matches!(block, Block::External(call) if call.follows_pointers);
        if self.mentions.has_dereference
            || !self.caller.pointers.is_empty()
            || self.blocks.iter().any(|block| callee_follows(block))
        {
            for &global in &self.body.start().shared {
                Rc::make_mut(&mut self.graph).variables[global].escapes = true;
            }
        }
    }

    /// Few programs declare types. So a variable is also a pointer if it is given an address, or if its value may
    /// come to stand after a `*`.
    fn find_pointers(&mut self) {
        let (pointers, flows) = self.pointer_flows(false);
        let is_pointer = self.reached(pointers, &flows);
        self.caller.pointers = self.variables.ids().filter(|variable| is_pointer[variable.index()]).collect();
        self.caller.has_stored_pointers = is_pointer[self.variables.len()];
    }

    /// The variables that a chain of copies, in either direction, links with a pointer.
    pub fn linked_with_pointers(&self) -> Vec<VarId> {
        let (pointers, mut flows) = self.pointer_flows(true);
        flows.extend(flows.clone().into_iter().map(|(to, from)| (from, to)));
        let is_linked = self.reached(pointers, &flows);
        self.variables.ids().filter(|variable| is_linked[variable.index()]).collect()
    }

    fn reached(&self, mut pending: Vec<VarId>, flows: &[(VarId, VarId)]) -> Vec<bool> {
        let sources = Lists::new(self.variables.len() + 1, flows.iter().copied());
        let mut is_reached = vec![false; self.variables.len() + 1];
        while let Some(variable) = pending.pop() {
            if !std::mem::replace(&mut is_reached[variable.index()], true) {
                pending.extend(sources.of(variable));
            }
        }
        is_reached
    }

    /// The variables that are plainly pointers, and the copies. `with_all_addresses` also counts those that get an
    /// address as a parameter or in memory.
    fn pointer_flows(&self, with_all_addresses: bool) -> (Vec<VarId>, Vec<(VarId, VarId)>) {
        // One more variable stands for all that is reached through a pointer.
        let memory = VarId::new(self.variables.len());
        let mut pending = self.start().pointers.clone();
        let mut copies: Vec<(VarId, &Expr)> = Vec::new();
        // Each pair says that the first may get the value of the second.
        let mut flows: Vec<(VarId, VarId)> = Vec::new();
        for id in self.nodes.ids() {
            for expr in self.expressions(id) {
                expr.walk(&mut |part| match part {
                    Expr::Deref(pointer, _) => pending.extend(holder(pointer, memory)),
                    Expr::Alloc(Fill::Operand, content) => copies.extend(content.iter().map(|value| (memory, value))),
                    Expr::Address(variable) => flows.push((memory, *variable)),
                    _ => {}
                });
            }
            match self.block(id) {
                Block::Assign(target, value) | Block::StoreIndex(target, _, value) => copies.push((*target, value)),
                Block::StoreThrough(pointer, value) => {
                    pending.extend(holder(pointer, memory));
                    copies.push((memory, value));
                }
                _ => {}
            }
            if let Block::Assign(target, Expr::Address(_) | Expr::Alloc(..) | Expr::Null) = *self.block(id) {
                pending.push(target);
            }
        }
        for site in self.sites.iter() {
            let callee = &self.procedures[site.callee];
            copies.extend(callee.values.iter().copied().zip(&site.arguments));
            flows.extend(site.targets.iter().copied().zip(callee.results.iter().copied()));
        }
        for (target, value) in copies {
            flows.extend(holder(value, memory).map(|source| (target, source)));
            let is_address = matches!(value, Expr::Address(_) | Expr::Alloc(..) | Expr::Field(..));
            pending.extend((with_all_addresses && is_address).then_some(target));
        }
        (pending, flows)
    }
}

/// The variable from which `address` is taken. Of `p + i` that is p.
fn holder(address: &Expr, memory: VarId) -> Option<VarId> {
    match address {
        Expr::Var(variable) | Expr::Index(variable, _) => Some(*variable),
        Expr::Deref(..) => Some(memory),
        Expr::Field(pointer, _) => holder(pointer, memory),
        Expr::Arith(Arith::Add, left, right) if matches!(**left, Expr::Number(_)) => holder(right, memory),
        Expr::Arith(Arith::Add | Arith::Sub, left, _) => holder(left, memory),
        _ => None,
    }
}
