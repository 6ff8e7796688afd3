//! Edits of a body. Each leaves a body that [verifies](Body::verify), and takes time for its neighbours only.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::statement::{Op, Statement, Target, Terminator};
use super::{Body, Link, Start};
use crate::base::error::Result;
use crate::base::index::{Idx, IndexVec};
use crate::flow::block::{Block, MAIN, ProcId, StmtId, VarId, Variable, VariableKind};

pub struct Editor {
    pub(super) body: Body,
    /// Each once.
    predecessors: IndexVec<StmtId, Vec<StmtId>>,
    last_label: u32,
    /// The names of all variables.
    pub(super) names: FxHashSet<String>,
    /// The last number that has been tried after each stem.
    pub(super) numbers: FxHashMap<String, usize>,
}

impl Deref for Editor {
    type Target = Body;

    fn deref(&self) -> &Body {
        &self.body
    }
}

impl Body {
    pub fn edit(&self) -> Editor {
        let mut last_label = 0;
        for id in self.ids() {
            last_label = self[id].op.later_labels().fold(last_label.max(self[id].label), u32::max);
        }
        let variables = self.variables().map(|(_, variable)| &variable.name);
        let names = variables.chain(self.procedures().iter().map(|header| &header.name)).cloned().collect();
        Editor {
            body: self.clone(),
            predecessors: self.predecessors(),
            last_label,
            names,
            numbers: FxHashMap::default(),
        }
    }

    pub(super) fn predecessors(&self) -> IndexVec<StmtId, Vec<StmtId>> {
        let mut predecessors: IndexVec<StmtId, Vec<StmtId>> = self.ids().map(|_| Vec::new()).collect();
        for from in self.order() {
            for to in self[from].terminator.successors() {
                if predecessors[to].last() != Some(&from) {
                    predecessors[to].push(from);
                }
            }
        }
        predecessors
    }
}

impl Editor {
    /// The body as it is now. Later edits leave it alone.
    pub fn snapshot(&mut self) -> Body {
        self.body.seal();
        self.body.clone()
    }

    pub fn finish(mut self) -> Result<Body> {
        self.verify()?;
        Ok(self.snapshot())
    }

    pub fn predecessors(&self, id: StmtId) -> &[StmtId] {
        &self.predecessors[id]
    }

    /// Whether it is the guard of an arm. A run chooses among the guards that hold, so nothing may come before one.
    pub fn is_guard(&self, id: StmtId) -> bool {
        let is_fork = |&from: &StmtId| self[from].terminator.is_choice();
        matches!(self[id].op.block(), Some(Block::Assume(_))) && self.predecessors(id).iter().any(is_fork)
    }

    pub fn start_mut(&mut self) -> &mut Start {
        Rc::make_mut(&mut self.body.start)
    }

    pub fn add_variable(&mut self, name: &str, scope: ProcId, kind: VariableKind) -> VarId {
        self.names.insert(name.to_string());
        self.body.variables.push(Variable::new(name.to_string(), scope, kind.into()));
        VarId::new(self.body.variables.len() - 1)
    }

    /// Gives a statement another operation. A test stays a test; see [`Editor::decide`].
    pub fn replace(&mut self, id: StmtId, mut op: Op) {
        self.body.adopt(&mut op);
        let statement = self.get_mut(id);
        statement.label = op.phis().first().map_or(statement.label, |first| first.label);
        statement.bounds.retain(|bound| op.expressions().any(|expr| expr.contains(&|part| *part == bound.value)));
        statement.op = op;
    }

    /// Makes a test a `skip` that goes where it went on `outcome`.
    pub fn decide(&mut self, test: StmtId, outcome: bool) {
        let mut taken = Terminator::Fork(Vec::new());
        for (_, to) in self[test].terminator.exits().filter(|&(own, _)| own == Some(outcome)) {
            taken.add(None, to);
        }
        self.replace(test, Block::Skip.into());
        self.get_mut(test).is_loop_test = false;
        self.set_terminator(test, taken);
    }

    /// Adds a block that every run passes just before `id`, which is no φ. It takes over the place.
    pub fn insert_before(&mut self, id: StmtId, block: Block) -> StmtId {
        let new = self.add(id, block);
        self.link(new, self.link_of(id).previous, Some(id));
        let old = self.get_mut(id);
        let place = old.place.take();
        let is_target = std::mem::take(&mut old.is_target);
        *self.get_mut(new) = Statement { place, is_target, ..self[new].clone() };
        for from in std::mem::take(&mut self.predecessors[id]) {
            self.redirect(from, Target::Statement(id), Target::Statement(new));
        }
        self.set_terminator(new, Terminator::Jump(Target::Statement(id)));
        self.move_start(id, new);
        new
    }

    /// Adds a block that only the runs from `from` to `to` pass.
    pub fn insert_on_edge(&mut self, from: StmtId, to: Target, block: Block) -> StmtId {
        let new = self.add(from, block);
        self.link(new, Some(from), self.link_of(from).next);
        self.inherit_operands(to, from, new);
        self.set_terminator(new, Terminator::Jump(to));
        self.redirect(from, to, Target::Statement(new));
        new
    }

    /// The same for an edge to a statement. Without `from`, the edge is the one by which the program starts.
    pub fn insert_on_way_in(&mut self, from: Option<StmtId>, to: StmtId, block: Block) -> StmtId {
        let Some(from) = from else {
            let new = self.add(to, block);
            self.put_on_ways(new, &[], to);
            return new;
        };
        // What follows the initial values of the globals belongs to `main`.
        let is_first = self.start().inlined.as_ref().is_some_and(|&(_, first)| first == to);
        let enters_main = is_first && self.link_of(from).next == Some(to) && self.procedures()[MAIN].entry != to;
        let new = self.insert_on_edge(from, Target::Statement(to), block);
        if enters_main {
            self.move_start(to, new);
        }
        new
    }

    /// Takes out a statement that is no test, entry or exit. Where the graph needs a node there, a `skip` stays.
    pub fn remove(&mut self, id: StmtId) {
        let Some(to) = self.bypass(id) else { return self.replace(id, Block::Skip.into()) };
        self.remove_for(id, to);
    }

    /// Takes out a statement whose predecessors can go to `to` instead.
    pub(super) fn remove_for(&mut self, id: StmtId, to: Target) {
        for from in std::mem::take(&mut self.predecessors[id]) {
            self.inherit_operands(to, id, from);
            self.redirect(from, Target::Statement(id), to);
        }
        if let Target::Statement(next) = to {
            let Statement { place, is_target, .. } = self[id].clone();
            let heir = self.get_mut(next);
            heir.place = heir.place.take().or(place);
            heir.is_target |= is_target;
            self.move_start(id, next);
        }
        self.unlink(id);
    }

    /// What no path from a procedure's entry reaches, but for its exit.
    pub fn unreachable(&self) -> Vec<StmtId> {
        self.unreachable_if(|_| None).collect()
    }

    /// The same, if some tests had only one `outcome`.
    pub fn unreachable_if(&self, outcome: impl Fn(StmtId) -> Option<bool>) -> impl Iterator<Item = StmtId> {
        let mut is_reached: IndexVec<StmtId, bool> = self.ids().map(|_| false).collect();
        let mut pending: Vec<StmtId> = Vec::new();
        for header in self.procedures().iter() {
            pending.extend(header.exit.into_iter().chain([header.entry]));
        }
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_reached[id], true) {
                let only = outcome(id);
                let taken = self[id].terminator.exits().filter(|&(own, _)| only.is_none() || own == only);
                pending.extend(taken.filter_map(|(_, to)| to.statement()));
            }
        }
        self.order().filter(move |&id| !is_reached[id])
    }

    /// Takes out statements to which no other leads.
    pub fn remove_together(&mut self, dead: &[StmtId]) {
        for &id in dead {
            self.unlink(id);
        }
    }

    /// Where the statement's predecessors can go instead.
    pub(super) fn bypass(&self, id: StmtId) -> Option<Target> {
        let Terminator::Jump(to) = self[id].terminator else { return None };
        let is_possible = match to {
            // Only `stop` ends the run inside a procedure, and the main program needs a statement to start at.
            Target::End => self[id].scope == MAIN && self.procedures()[MAIN].entry != id,
            Target::Statement(next) if next == id => false,
            // A φ tells its operands apart by their edges, so two edges must not become one, nor one the start.
            Target::Statement(next) => {
                let merges = || self.predecessors[id].iter().any(|from| self.predecessors[next].contains(from));
                self[next].op.phis().is_empty() || (!merges() && self.procedures()[MAIN].entry != id)
            }
        };
        // The ways out of a fork stay apart, and no guard comes to stand at one.
        let is_arm = self.predecessors[id].iter().any(|&from| self[from].terminator.is_choice());
        (is_possible && !is_arm).then_some(to)
    }

    pub(super) fn get_mut(&mut self, id: StmtId) -> &mut Statement {
        self.body.statements.get_mut(id.index())
    }

    pub(super) fn next_label(&mut self) -> u32 {
        self.last_label += 1;
        self.last_label
    }

    /// A new statement in the scope of its `neighbour`, with the next free label.
    pub(super) fn add(&mut self, neighbour: StmtId, op: impl Into<Op>) -> StmtId {
        let mut op = op.into();
        self.body.adopt(&mut op);
        let label = self.next_label();
        if let Op::Call(call) = &mut op {
            Rc::make_mut(call).return_label = self.next_label();
        }
        self.body.statements.push(Statement::new(label, self[neighbour].scope, op));
        self.body.links.push(None);
        self.predecessors.push(Vec::new())
    }

    pub fn redirect(&mut self, from: StmtId, old: Target, new: Target) {
        let terminator = self[from].terminator.redirected(|to| vec![if to == old { new } else { to }]);
        self.set_terminator(from, terminator);
    }

    /// The φs where `from` no longer leads lose its operands.
    pub fn set_terminator(&mut self, from: StmtId, terminator: Terminator) {
        let old = std::mem::replace(&mut self.get_mut(from).terminator, terminator.clone());
        let [old, new] = [&old, &terminator].map(|own| own.successors().collect::<BTreeSet<StmtId>>());
        for &to in old.difference(&new) {
            if let Some(at) = self.predecessors[to].iter().rposition(|&other| other == from) {
                self.predecessors[to].remove(at);
            }
            for phi in self.get_mut(to).op.phis_mut() {
                phi.operands.retain(|&(other, _)| other != from);
            }
        }
        for &to in new.difference(&old) {
            self.predecessors[to].push(from);
        }
        self.body.is_edited = true;
        let scope = self[from].scope;
        if self.procedures()[scope].shape.is_some() {
            Rc::make_mut(&mut self.body.procedures)[scope].shape = None;
        }
    }

    /// Gives the φs at `to` the same operands for `new` as they have for `old`.
    pub(super) fn inherit_operands(&mut self, to: Target, old: StmtId, new: StmtId) {
        let Target::Statement(to) = to else { return };
        for phi in self.get_mut(to).op.phis_mut() {
            let inherited = phi.operands.iter().find(|&&(from, _)| from == old).map(|(_, value)| (new, value.clone()));
            phi.operands.extend(inherited);
        }
    }

    /// What started at `old` now starts at `new`.
    pub(super) fn move_start(&mut self, old: StmtId, new: StmtId) {
        if self.procedures()[MAIN].entry == old {
            Rc::make_mut(&mut self.body.procedures)[MAIN].entry = new;
        }
        if self.start().inlined.as_ref().is_some_and(|&(_, first)| first == old)
            && let Some((_, first)) = &mut self.start_mut().inlined
        {
            *first = new;
        }
    }

    pub(super) fn link_of(&self, id: StmtId) -> Link {
        self.body.links[id.index()].unwrap_or(Link { previous: None, next: None })
    }

    pub(super) fn link(&mut self, id: StmtId, previous: Option<StmtId>, next: Option<StmtId>) {
        *self.body.links.get_mut(id.index()) = Some(Link { previous, next });
        self.join(previous, Some(id));
        self.join(Some(id), next);
    }

    fn unlink(&mut self, id: StmtId) {
        self.set_terminator(id, Terminator::Fork(Vec::new()));
        let Link { previous, next } = self.link_of(id);
        self.join(previous, next);
        *self.body.links.get_mut(id.index()) = None;
        if self.start().call == Some(id) {
            self.start_mut().call = None;
        }
    }

    /// Makes two statements neighbours. `None` is an end of the text.
    fn join(&mut self, first: Option<StmtId>, second: Option<StmtId>) {
        match first {
            Some(id) => *self.body.links.get_mut(id.index()) = Some(Link { next: second, ..self.link_of(id) }),
            None => self.body.first = second,
        }
        if let Some(id) = second {
            *self.body.links.get_mut(id.index()) = Some(Link { previous: first, ..self.link_of(id) });
        }
    }
}
