//! Edits that put a statement at an end of a function or after another, and that exchange variables.

use super::StmtId;
use super::edit::Editor;
use super::statement::{Target, Terminator};
use crate::base::index::Idx;
use crate::flow::block::{Block, Expr, MAIN, ProcId, VarId, Variable};
use crate::syntax::types::Type;

impl Editor {
    pub fn variable_mut(&mut self, variable: VarId) -> &mut Variable {
        self.body.variables.get_mut(variable.index())
    }

    pub fn fix_type(&mut self, variable: VarId, ty: &Type) {
        let variable = self.variable_mut(variable);
        variable.ty = ty.clone();
        variable.has_fixed_type = true;
    }

    /// Adds a block that every run passes just after `id`, which is no test and does not end the run.
    pub fn insert_after(&mut self, id: StmtId, block: Block) -> StmtId {
        let new = self.add(id, block);
        self.link(new, Some(id), self.link_of(id).next);
        let terminator = self[id].terminator.clone();
        for (_, to) in terminator.exits() {
            self.inherit_operands(to, id, new);
        }
        self.set_terminator(new, terminator);
        self.set_terminator(id, Terminator::Jump(Target::Statement(new)));
        new
    }

    /// Adds a block that a function carries out once, before all else. Only the globals get their values earlier.
    pub fn insert_at_start(&mut self, scope: ProcId, block: Block) -> StmtId {
        let entry = self.procedures()[scope].entry;
        if scope != MAIN {
            return self.insert_after(entry, block);
        }
        let first = self.start().inlined.as_ref().map(|&(_, first)| first).filter(|&first| self.contains(first));
        let first = first.unwrap_or(entry);
        let earlier: Vec<StmtId> = self.order().take_while(|&id| id != first && first != entry).collect();
        let new = self.add(first, block);
        self.link(new, self.link_of(first).previous, Some(first));
        for from in self.predecessors(first).to_vec().into_iter().filter(|from| earlier.contains(from)) {
            self.redirect(from, Target::Statement(first), Target::Statement(new));
        }
        self.set_terminator(new, Terminator::Jump(Target::Statement(first)));
        self.move_start(first, new);
        new
    }

    /// Adds a block at the end of the main program's text, for the runs that ended after one of `last`.
    pub fn insert_at_end(&mut self, last: &[StmtId], block: Block) -> Option<StmtId> {
        let new = self.add(*last.first()?, block);
        let previous = self.order().filter(|&id| self[id].scope == MAIN).last()?;
        self.link(new, Some(previous), self.link_of(previous).next);
        self.set_terminator(new, Terminator::Jump(Target::End));
        for &from in last {
            self.redirect(from, Target::End, Target::Statement(new));
        }
        Some(new)
    }

    /// In the order of the text. Those of a declared procedure stand together, from its entry on.
    pub fn statements_of(&self, scope: ProcId) -> Vec<StmtId> {
        let is_own = |&id: &StmtId| self[id].scope == scope;
        if scope == MAIN {
            return self.order().filter(is_own).collect();
        }
        let entry = self.procedures()[scope].entry;
        std::iter::successors(Some(entry), |&id| self.link_of(id).next).take_while(is_own).collect()
    }

    /// Makes the statement write other variables, and read other expressions for its variables. Its bounds stay.
    pub fn substitute(&mut self, id: StmtId, written: impl Fn(VarId) -> VarId, read: impl Fn(VarId) -> Expr) {
        let rewrite = |expr: &mut Expr| {
            let mut pending = vec![expr];
            while let Some(part) = pending.pop() {
                match part {
                    Expr::Var(variable) => *part = read(*variable),
                    _ => pending.extend(part.operands_mut()),
                }
            }
        };
        let statement = self.get_mut(id);
        let (targets, expressions) = statement.op.parts_mut();
        for target in targets {
            *target = written(*target);
        }
        expressions.into_iter().chain(statement.bounds.iter_mut().map(|bound| &mut bound.value)).for_each(rewrite);
    }
}
