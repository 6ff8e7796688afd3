//! Edits that put a statement on some of the ways into another, as a loop's preheader needs.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::StmtId;
use super::edit::Editor;
use super::statement::{Op, Target, Terminator};
use crate::flow::block::{Block, Expr, Phi, VarId};
use crate::syntax::ast::Mark;

impl Editor {
    /// Adds a block that every run passes just after `id`, which is no test.
    pub fn insert_behind(&mut self, id: StmtId, block: Block) -> StmtId {
        let new = self.add(id, block);
        self.link(new, Some(id), self.link_of(id).next);
        let terminator = self[id].terminator.clone();
        for to in terminator.successors().collect::<BTreeSet<StmtId>>() {
            self.inherit_operands(Target::Statement(to), id, new);
        }
        self.set_terminator(new, terminator);
        self.set_terminator(id, Terminator::Jump(Target::Statement(new)));
        new
    }

    /// Takes out a statement that [`Editor::put_on_ways`] is to put back. Returns the new `skip` that stands in its
    /// place, if the graph needs one or the caller does.
    pub fn lift(&mut self, id: StmtId, leaves_skip: bool) -> Option<StmtId> {
        let skip = (leaves_skip || self.bypass(id).is_none()).then(|| self.insert_behind(id, Block::Skip));
        let to = self[id].terminator.exits().next().map_or(Target::End, |(_, to)| to);
        self.remove_for(id, to);
        let statement = self.get_mut(id);
        statement.place = None;
        statement.is_target = false;
        skip
    }

    /// A statement in the scope of `neighbour` that stands nowhere yet.
    pub fn prepare(&mut self, neighbour: StmtId, block: Block) -> StmtId {
        self.add(neighbour, block)
    }

    /// Makes the runs from `sources` to `to` pass `id`, and also those that start at `to`. The φs there must have the
    /// same operands for all the sources.
    pub fn put_on_ways(&mut self, id: StmtId, sources: &[StmtId], to: StmtId) {
        // It must not come between `to` and another statement that falls through to that.
        let previous = self.link_of(to).previous;
        let falls_through =
            |from: StmtId| !sources.contains(&from) && self[from].terminator.successors().any(|own| own == to);
        match sources.first() {
            Some(&first) if previous.is_some_and(falls_through) => self.link(id, Some(first), self.link_of(first).next),
            _ => self.link(id, previous, Some(to)),
        }
        if let Some(&first) = sources.first() {
            self.inherit_operands(Target::Statement(to), first, id);
        }
        self.set_terminator(id, Terminator::Jump(Target::Statement(to)));
        for &from in sources {
            self.redirect(from, Target::Statement(to), Target::Statement(id));
        }
        self.move_start(to, id);
    }

    /// If the φs at `to` tell the `sources` apart, adds φs that join those ways first.
    pub fn join_ways(&mut self, sources: &[StmtId], to: StmtId) -> Option<StmtId> {
        let ways: BTreeSet<StmtId> = sources.iter().copied().collect();
        let mut op = self[to].op.clone();
        let mut joined = Vec::new();
        for phi in op.phis_mut() {
            let mut operands = phi.operands.clone();
            operands.retain(|(from, _)| ways.contains(from));
            if operands.iter().all(|(_, value)| *value == operands[0].1) {
                continue;
            }
            let name = self[phi.target].name.clone();
            let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
            let target = self.fresh(stem, self[to].scope, &Expr::Var(phi.target));
            for (_, value) in phi.operands.iter_mut().filter(|(from, _)| ways.contains(from)) {
                *value = Expr::Var(target);
            }
            joined.push((target, operands));
        }
        if joined.is_empty() {
            return None;
        }
        self.replace(to, op);
        let new = self.add(to, Block::Skip);
        self.put_on_ways(new, sources, to);
        for (target, operands) in joined {
            self.append_phi(new, target, operands);
        }
        Some(new)
    }

    /// Adds a φ to those of a join, or in place of a `skip`.
    pub fn append_phi(&mut self, id: StmtId, target: VarId, operands: Vec<(StmtId, Expr)>) {
        let mut phis = self[id].op.phis().to_vec();
        let label = if phis.is_empty() { self[id].label } else { self.next_label() };
        phis.push(Phi { label, mark: Mark::bare(0, 0), target, operands });
        self.replace(id, Op::Phis(Rc::new(phis)));
    }
}
