//! Edits that give a variable several names, and join them again.

use std::rc::Rc;

use super::edit::Editor;
use super::statement::{Op, Target, Terminator};
use super::{Body, StmtId};
use crate::base::index::{Idx, IndexVec};
use crate::base::persistent::Store;
use crate::flow::block::{Block, Expr, MAIN, Phi, VarId, Variable};

impl Editor {
    /// A variable with the scope and the type of another, but without its value at the start.
    pub fn add_like(&mut self, like: VarId, name: &str) -> VarId {
        let Variable { scope, kind, ty, .. } = self[like].clone();
        let new = self.add_variable(name, scope, kind);
        self.body.variables.get_mut(new.index()).ty = ty;
        if self.start().pointers.contains(&like) {
            self.start_mut().pointers.push(new);
        }
        new
    }

    /// `x_1`, then `x_2`.
    pub fn add_version(&mut self, variable: VarId) -> VarId {
        let name = self.unused_name(&format!("{}_", self[variable].name));
        self.add_like(variable, &name)
    }

    /// Adds `x := φ(x, …, x)` at a join, with an operand for each of the `ways` in. Returns the statement of its φs.
    pub fn insert_phi(&mut self, join: StmtId, target: VarId, ways: &[StmtId]) -> StmtId {
        let operands = ways.iter().map(|&from| (from, Expr::Var(target))).collect();
        let mut phi = Phi { label: 0, mark: Default::default(), target, operands };
        if self[join].op.phis().is_empty() {
            let new = self.insert_before(join, Block::Skip);
            phi.label = self[new].label;
            self.replace(new, Op::Phis(Rc::new(vec![phi])));
            return new;
        }
        phi.label = self.next_label();
        if let Op::Phis(phis) = &mut self.get_mut(join).op {
            Rc::make_mut(phis).push(phi);
        }
        join
    }

    /// Adds a `skip` at which the main program starts, and to which nothing leads back.
    pub fn insert_start(&mut self) -> StmtId {
        let old = self.procedures()[MAIN].entry;
        let new = self.add(old, Block::Skip);
        self.link(new, self.link_of(old).previous, Some(old));
        self.set_terminator(new, Terminator::Jump(Target::Statement(old)));
        self.move_start(old, new);
        new
    }

    /// Adds a block after `last` in the text, at which the runs end that ended at one of the `ways`.
    pub fn insert_end(&mut self, last: StmtId, ways: &[StmtId], block: Block) -> StmtId {
        let new = self.add(last, block);
        self.link(new, Some(last), self.link_of(last).next);
        self.set_terminator(new, Terminator::Jump(Target::End));
        for &from in ways {
            self.redirect(from, Target::End, Target::Statement(new));
        }
        new
    }

    /// Renames what the statement reads. For φs that is only the operands for the way `from`, if one is given.
    pub fn rename_reads(&mut self, id: StmtId, from: Option<StmtId>, new: impl Fn(VarId) -> VarId) {
        let rename = |expr: &mut Expr| *expr = expr.rename(&mut |&variable| new(variable));
        let statement = self.get_mut(id);
        if let Some(from) = from {
            let operands = statement.op.phis_mut().iter_mut().flat_map(|phi| &mut phi.operands);
            return operands.filter(|(own, _)| *own == from).for_each(|(_, value)| rename(value));
        }
        statement.op.parts_mut().1.into_iter().for_each(rename);
        statement.bounds.iter_mut().for_each(|bound| rename(&mut bound.value));
    }

    pub fn rename_targets(&mut self, id: StmtId, mut new: impl FnMut(&mut Self, VarId) -> VarId) {
        let old: Vec<VarId> = self[id].op.written().collect();
        let targets: Vec<VarId> = old.into_iter().map(|target| new(self, target)).collect();
        for (slot, target) in self.get_mut(id).op.parts_mut().0.into_iter().zip(targets) {
            *slot = target;
        }
    }

    /// Takes out each variable whose heir is another one. That gives the rest new ids, so it is a pass's last edit.
    pub fn drop_variables(&mut self, heirs: &IndexVec<VarId, VarId>) {
        let heir = |variable: VarId| heirs.get(variable).copied().unwrap_or(variable);
        let mut kept = Store::default();
        let mut ids = IndexVec::<VarId, VarId>::default();
        for (id, variable) in self.variables() {
            ids.push(VarId::new(kept.len()));
            if heir(id) == id {
                kept.push(variable.clone());
            }
        }
        let new = |variable: VarId| ids[heir(variable)];
        let renumber = |list: &mut Vec<VarId>| list.iter_mut().for_each(|variable| *variable = new(*variable));
        for id in self.ids() {
            self.rename_reads(id, None, new);
            self.rename_targets(id, |_, target| new(target));
            if let Op::Block(block) = &mut self.get_mut(id).op
                && let Block::External(call) = Rc::make_mut(block)
                && let Some(access) = &mut call.summary
            {
                [&mut access.reads, &mut access.writes].into_iter().for_each(renumber);
            }
        }
        let Body { variables, procedures, start, .. } = &mut self.body;
        *variables = kept;
        for header in Rc::make_mut(procedures).iter_mut() {
            [&mut header.values, &mut header.results].into_iter().for_each(renumber);
        }
        let start = Rc::make_mut(start);
        start.pointers.retain(|&pointer| heir(pointer) == pointer);
        [&mut start.parameters, &mut start.results, &mut start.shared, &mut start.pointers]
            .into_iter()
            .for_each(renumber);
    }
}
