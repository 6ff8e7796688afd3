//! The rules that every body keeps. A broken one is a fault of the code that made the body, never of a user's text.

use rustc_hash::FxHashSet;

use super::Body;
use super::statement::{Op, Statement, Target, Terminator};
use crate::base::error::{Error, Result};
use crate::base::index::Idx;
use crate::flow::block::{Block, MAIN, ProcId, StmtId, VarId};

fn require(holds: bool, rule: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::new(rule)) }
}

impl Body {
    /// The error names the first rule that is broken, and where.
    pub fn verify(&self) -> Result<()> {
        let mut labels = FxHashSet::default();
        let mut places = FxHashSet::default();
        for id in self.order() {
            let statement = &self[id];
            let located =
                |error: Error| error.within(format_args!("the program is malformed at label {}", statement.label));
            let is_unique = statement.op.later_labels().chain([statement.label]).all(|label| labels.insert(label));
            require(is_unique, "the label is used twice").map_err(located)?;
            let is_unique = statement.place.as_ref().is_none_or(|place| places.insert((statement.scope, place)));
            require(is_unique, "the place is given twice").map_err(located)?;
            self.verify_operation(id, statement).and_then(|()| self.verify_terminator(statement)).map_err(located)?;
        }
        for (scope, header) in self.procedures.enumerated() {
            let is_own = |id: StmtId| self.contains(id) && self[id].scope == scope;
            let has_ends = is_own(header.entry) && header.exit.map_or(scope == MAIN, is_own);
            require(has_ends, &format!("{} has lost its entry or its exit", header.name))?;
        }
        self.verify_phis()
    }

    fn is_visible(&self, variable: VarId, scope: ProcId) -> bool {
        variable.index() < self.variables.len() && [MAIN, scope].contains(&self[variable].scope)
    }

    fn verify_operation(&self, id: StmtId, Statement { scope, op, .. }: &Statement) -> Result<()> {
        require(op.names().into_iter().all(|name| self.is_visible(name, *scope)), "it names a variable out of scope")?;
        let header = &self.procedures[*scope];
        let is_entry = matches!(op.block(), Some(Block::Entry));
        let is_exit = matches!(op.block(), Some(Block::Exit));
        require(is_entry == (*scope != MAIN && header.entry == id), "a procedure starts at its one entry")?;
        require(is_exit == (header.exit == Some(id)), "a procedure ends at its one exit")?;
        match op {
            Op::Call(call) => {
                let Some(callee) = self.procedures.get(call.callee).filter(|_| call.callee != MAIN) else {
                    return Err(Error::new("it calls no procedure"));
                };
                require(call.arguments.len() == callee.values.len(), "the arguments do not fit the parameters")?;
                require([0, callee.results.len()].contains(&call.targets.len()), "the targets do not fit the results")
            }
            Op::Phis(phis) => require(phis.first().is_some_and(|first| first.label == self[id].label), "it has no φ"),
            Op::Block(block) => match **block {
                Block::Phi(_) => Err(Error::new("it is a φ by itself")),
                Block::Call(_) | Block::Return(_) => Err(Error::new("it is half a call")),
                Block::StoreIndex(array, ..) => require(self[array].is_array(), "it stores to no array"),
                _ => {
                    require(block.written().iter().all(|&target| !self[target].is_array()), "it assigns a whole array")
                }
            },
        }
    }

    fn verify_terminator(&self, Statement { scope, op, terminator, .. }: &Statement) -> Result<()> {
        let is_test = matches!(op.block(), Some(Block::Test(_)));
        require(is_test == matches!(terminator, Terminator::Branch { .. }), "a test, and only a test, branches")?;
        let is_exit = matches!(op.block(), Some(Block::Exit));
        require(is_exit == terminator.exits().next().is_none(), "an exit, and only an exit, leads nowhere")?;
        let is_stop = matches!(op.block(), Some(Block::Stop | Block::Ret(Some(_))));
        for (_, to) in terminator.exits() {
            let Target::Statement(to) = to else {
                require(*scope == MAIN || is_stop, "only `stop` ends the run inside a procedure")?;
                continue;
            };
            require(!is_stop, "it ends the run, and yet leads on")?;
            require(self.contains(to), "it leads to a statement that has been removed")?;
            require(self[to].scope == *scope, "it leads into another procedure")?;
            require(!matches!(self[to].op.block(), Some(Block::Entry)), "only a call leads to an entry")?;
        }
        Ok(())
    }

    fn verify_phis(&self) -> Result<()> {
        let mut predecessors = self.predecessors();
        for id in self.order() {
            let Statement { label, scope, op, .. } = &self[id];
            let located = |error: Error| error.within(format_args!("a φ is malformed at label {label}"));
            predecessors[id].sort_unstable();
            let mut targets = FxHashSet::default();
            for phi in op.phis() {
                let mut sources: Vec<StmtId> = phi.operands.iter().map(|&(from, _)| from).collect();
                sources.sort_unstable();
                let has_all = sources == predecessors[id] && self.procedures[*scope].entry != id;
                require(has_all, "it needs one operand for each way in").map_err(located)?;
                require(targets.insert(phi.target), "another has the same target").map_err(located)?;
            }
        }
        Ok(())
    }
}
