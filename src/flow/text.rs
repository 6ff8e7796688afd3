//! Variables, blocks and edges as they are printed.

use super::block::{Block, Expr, External, MAIN, NodeId, ProcId, VarId, Variable, VariableKind};
use super::body::{Body, Call, Op, StmtId};
use super::graph::Graph;
use super::statements::Statements;
use crate::base::text::join;

impl Graph {
    /// A global that a parameter hides is written `::x`, and another procedure's parameter `p::x`.
    pub fn name_in(&self, variable: VarId, scope: ProcId) -> String {
        let Variable { name, scope: owner, .. } = &self.variables[variable];
        let hidden = || self.procedures[scope].variables().any(|parameter| self.variables[parameter].name == *name);
        match *owner {
            owner if owner == scope => name.clone(),
            MAIN if hidden() => format!("::{name}"),
            MAIN => name.clone(),
            owner => format!("{}::{name}", self.procedures[owner].name),
        }
    }

    pub fn show(&self, expr: &Expr, scope: ProcId) -> String {
        expr.rename(&mut |&variable| self.operand_name(variable, scope)).to_string()
    }

    /// LLVM's `%3` keeps its `%` where it could be taken for a number.
    fn operand_name(&self, variable: VarId, scope: ProcId) -> String {
        let name = self.name_in(variable, scope);
        if name.starts_with(|c: char| c.is_ascii_digit()) { format!("%{name}") } else { name }
    }

    /// `(1,2)`, or `(4;1)` between procedures, as in the textbook.
    pub fn edge_text(&self, from: NodeId, to: NodeId, between_procedures: bool) -> String {
        format!("({}{}{})", self.label(from), if between_procedures { ';' } else { ',' }, self.label(to))
    }
}

impl Block {
    /// In the core spelling. What depends on the edges or on a procedure is left out.
    pub fn text(&self, name: &dyn Fn(&VarId) -> String) -> String {
        let show = |expr: &Expr| expr.rename(&mut |variable| name(variable)).to_string();
        match self {
            Self::Skip => "skip".to_string(),
            Self::Stop => "stop".to_string(),
            Self::Break => "break".to_string(),
            Self::Continue => "continue".to_string(),
            Self::Assign(target, value) => format!("{} := {}", name(target), show(value)),
            Self::StoreIndex(array, index, value) => format!("{}[{}] := {}", name(array), show(index), show(value)),
            Self::StoreThrough(pointer, value) => {
                format!("{} := {}", show(&Expr::Deref(Box::new(pointer.clone()), Default::default())), show(value))
            }
            Self::External(call) => {
                let External { name: callee, arguments, targets, .. } = &**call;
                let call = format!("{callee}({})", join(arguments.iter().map(show), ", "));
                if targets.is_empty() { call } else { format!("{} := {call}", join(targets.iter().map(name), ", ")) }
            }
            Self::Store(address, value) => format!("M[{}] := {}", show(address), show(value)),
            Self::Choose(target, choice) => format!("{} ?= {choice}", name(target)),
            Self::Read(target) => format!("read {}", name(target)),
            Self::Print(value) => format!("print {}", show(value)),
            Self::Assume(condition) => format!("assume {}", show(condition)),
            Self::Assert(condition) => format!("assert {}", show(condition)),
            Self::Test(value) | Self::Use(value) => show(value),
            Self::Phi(phi) => {
                format!("{} := φ({})", name(&phi.target), join(phi.operands.iter().map(|(_, value)| show(value)), ", "))
            }
            Self::Call(_) => "call".to_string(),
            Self::Entry => "is".to_string(),
            Self::Exit => "end".to_string(),
            Self::Goto => "goto".to_string(),
            Self::Return(_) | Self::Ret(None) => "return".to_string(),
            Self::Ret(Some(value)) => format!("return {}", show(value)),
        }
    }
}

impl Body {
    pub fn name(&self, variable: VarId) -> String {
        let name = &self[variable].name;
        if name.starts_with(|c: char| c.is_ascii_digit()) { format!("%{name}") } else { name.clone() }
    }

    /// The whole statement in the core spelling, also one that has been removed.
    pub fn text(&self, id: StmtId) -> String {
        let name = |variable: &VarId| self.name(*variable);
        match &self[id].op {
            Op::Phis(phis) => join(phis.iter().map(|phi| Block::Phi(Box::new(phi.clone())).text(&name)), "; "),
            Op::Call(call) => {
                let Call { arguments, targets, .. } = Call::clone(call);
                let call = External {
                    name: self.procedures()[call.callee].name.clone(),
                    arguments,
                    targets,
                    ..External::default()
                };
                Block::External(Box::new(call)).text(&name)
            }
            Op::Block(block) => match &**block {
                Block::Assign(target, value) if self[*target].is_result() => {
                    Block::Ret(Some(value.clone())).text(&name)
                }
                other => other.text(&name),
            },
        }
    }
}

impl Statements {
    /// The block in the core spelling.
    pub fn text(&self, node: NodeId) -> String {
        let scope = self.scope(node);
        let name = |variable: &VarId| self.operand_name(*variable, scope);
        let show = |expr: &Expr| self.show(expr, scope);
        match self.block(node) {
            Block::Assign(target, value) if self.variables[*target].kind == VariableKind::Result => {
                format!("return {}", show(value))
            }
            Block::Call(site) => {
                let site = &self.sites[*site];
                let results: &[VarId] = if self.procedures[site.callee].is_function { &[] } else { &site.targets };
                let arguments = site.arguments.iter().map(show).chain(results.iter().map(name));
                format!("call {}({})", self.procedures[site.callee].name, join(arguments, ", "))
            }
            Block::Return(site) => {
                let callee = &self.procedures[self.sites[*site].callee];
                let targets = &self.sites[*site].targets;
                match (callee.is_function, targets.is_empty()) {
                    (true, false) => format!("{} := {}(…)", join(targets.iter().map(name), ", "), callee.name),
                    (true, true) => format!("after {}", callee.name),
                    (false, _) => format!("return {}", callee.name),
                }
            }
            Block::Entry if self.procedures[scope].is_function => {
                let function = &self.procedures[scope];
                format!("{}({})", function.name, join(function.values.iter().map(name), ", "))
            }
            Block::Goto => format!("goto {}", self.jump_targets(node)),
            other => other.text(&name),
        }
    }

    /// As they are written, unless edits have made the text untrue.
    fn jump_targets(&self, node: NodeId) -> String {
        if let Some(written) = self.source.jumps.get(&self.ids[node]).filter(|_| !self.body.is_edited()) {
            return written.clone();
        }
        let labels = self.edges_from(node).iter().map(|edge| self.label(edge.to).to_string());
        let ends = self.finals.iter().any(|&(last, _)| last == node);
        join(labels.chain(ends.then(|| "exit".to_string())), ", ")
    }
}
