//! What a pass works with: the program as it was analysed, and the edits so far.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::board::{Board, Sketch};
use super::step::{Applied, Edit, EditKind, Reason, Step};
use crate::analysis::Boundary;
use crate::base::error::Result;
use crate::base::text::join;
use crate::flow::body::{Editor, Op, StmtId};
use crate::flow::{Block, Expr, NodeId, Phi, Statements, VarId};
use crate::syntax::dialect::Dialect;

pub struct Work {
    /// The program before the pass. Edits do not change it, so its nodes and results stay valid.
    pub program: Rc<Statements>,
    /// It has the variables of interest.
    pub boundary: Boundary,
    /// What follows the colon in the pass's name, or nothing.
    pub argument: String,
    /// For edits that need more than the methods here. Each is followed by [`Work::record`].
    pub editor: Editor,
    /// Whether somebody steps through the pass, and so needs more than its edits.
    pub is_watched: bool,
    /// What the steps from now on show.
    board: Option<Sketch>,
    pub done: Applied,
}

impl Work {
    pub fn new(program: &Rc<Statements>, boundary: Boundary, name: &str, is_watched: bool) -> Self {
        let done = Applied {
            name: name.to_string(),
            before: program.clone(),
            after: program.body().clone(),
            steps: Vec::new(),
            kept: Vec::new(),
            findings: Vec::new(),
            notices: Vec::new(),
        };
        let argument = name.split_once(':').map_or("", |(_, argument)| argument).to_string();
        Self {
            program: program.clone(),
            boundary,
            argument,
            editor: program.body().edit(),
            is_watched,
            board: None,
            done,
        }
    }

    pub fn finish(self) -> Result<Applied> {
        Ok(Applied { after: self.editor.finish()?, ..self.done })
    }

    /// In Bril an operand is a variable, so a number there would cost an instruction more.
    pub fn has_only_variable_operands(&self) -> bool {
        self.program.source.dialect == Dialect::Bril
    }

    pub fn name(&self, variable: VarId) -> String {
        self.editor.name(variable)
    }

    pub fn show(&self, expr: &Expr) -> String {
        expr.rename(&mut |&variable| self.name(variable)).to_string()
    }

    pub fn remove(&mut self, id: StmtId, because: Reason) {
        let before = self.editor.text(id);
        self.editor.remove(id);
        self.record(EditKind::Remove, id, Some(before), because);
    }

    /// Takes out an assignment, or one of the φs of a join.
    pub fn remove_definition(&mut self, id: StmtId, target: VarId, because: Reason) {
        let mut phis = self.editor[id].op.phis().to_vec();
        let Some(at) = phis.iter().position(|phi| phi.target == target).filter(|_| phis.len() > 1) else {
            return self.remove(id, because);
        };
        let gone = phis.remove(at);
        self.editor.replace(id, Op::Phis(Rc::new(phis)));
        let label = gone.label;
        let before = Some(self.phi_text(&gone));
        self.push(Some(Edit { kind: EditKind::Remove, label, before, after: None }), id, because);
    }

    /// Takes out a test, and goes on where it went on `outcome`. The other branch stays until it is found unreachable.
    pub fn remove_test(&mut self, id: StmtId, outcome: bool, because: Reason) {
        let before = self.editor.text(id);
        self.editor.decide(id, outcome);
        self.editor.remove(id);
        self.record(EditKind::Remove, id, Some(before), because);
    }

    pub fn replace(&mut self, id: StmtId, op: Op, because: Reason) {
        let before = self.editor.text(id);
        let old = self.editor[id].op.clone();
        self.editor.replace(id, op.clone());
        if op.phis().len() < 2 || op.phis().len() != old.phis().len() {
            return self.record(EditKind::Replace, id, Some(before), because);
        }
        // Of a join's φs only those that change are named.
        let is_changed = |(old, new): &(&Phi, &Phi)| (old.target, &old.operands) != (new.target, &new.operands);
        let (olds, news): (Vec<&Phi>, Vec<&Phi>) = old.phis().iter().zip(op.phis()).filter(is_changed).unzip();
        let label = news.first().map_or(self.editor[id].label, |phi| phi.label);
        let [before, after] = [olds, news].map(|phis| Some(join(phis.into_iter().map(|phi| self.phi_text(phi)), "; ")));
        self.push(Some(Edit { kind: EditKind::Replace, label, before, after }), id, because);
    }

    fn phi_text(&self, phi: &Phi) -> String {
        Block::Phi(Box::new(phi.clone())).text(&|&variable| self.name(variable))
    }

    pub fn insert_before(&mut self, id: StmtId, block: Block, because: Reason) -> StmtId {
        let new = self.editor.insert_before(id, block);
        self.record(EditKind::Insert, new, None, because);
        new
    }

    /// Takes out each statement that no path reaches any more.
    pub fn remove_unreachable(&mut self, because: &str) {
        self.remove_together(&self.editor.unreachable(), because);
    }

    /// Takes out the statements at `starts`, and all that they lead to, as far as those are `doomed`. If something else
    /// still leads to one, they are left for [`Work::remove_unreachable`].
    pub fn remove_branch(&mut self, mut starts: Vec<StmtId>, doomed: &mut FxHashSet<StmtId>, because: &str) {
        let mut branch = FxHashSet::default();
        while let Some(id) = starts.pop() {
            if doomed.remove(&id) && self.editor.contains(id) {
                branch.insert(id);
                starts.extend(self.editor[id].terminator.successors());
            }
        }
        if branch.iter().flat_map(|&id| self.editor.predecessors(id)).all(|from| branch.contains(from)) {
            let mut branch = Vec::from_iter(branch);
            branch.sort_unstable_by_key(|&id| self.program.nodes_of(id).0);
            let test = self.done.steps.len().checked_sub(1);
            self.remove_together(&branch, because);
            // A branch without its test has no place in the text, so the step before shows it gone too.
            if let Some(test) = test.filter(|_| self.is_watched) {
                self.done.steps[test].body = Some(self.editor.snapshot());
            }
        }
    }

    /// They may lead to each other, so the body is only whole again once all have gone.
    fn remove_together(&mut self, dead: &[StmtId], because: &str) {
        let texts: Vec<String> = dead.iter().map(|&id| self.editor.text(id)).collect();
        self.editor.remove_together(dead);
        for (&id, before) in dead.iter().zip(texts) {
            self.record(EditKind::Remove, id, Some(before), Reason::new(because));
        }
    }

    /// Makes a step of the edit that has just been made. `before` is the statement's old text.
    pub fn record(&mut self, kind: EditKind, statement: StmtId, before: Option<String>, because: Reason) {
        let after = (kind != EditKind::Remove).then(|| self.editor.text(statement));
        let edit = Edit { kind, label: self.editor[statement].label, before, after };
        self.push(Some(edit), statement, because);
    }

    /// Makes a step of the φ that has just been added to those of a join.
    pub fn record_phi(&mut self, join: StmtId, because: Reason) {
        let Some(phi) = self.editor[join].op.phis().last() else { return };
        let edit = Edit { kind: EditKind::Insert, label: phi.label, before: None, after: Some(self.phi_text(phi)) };
        self.push(Some(edit), join, because);
    }

    /// Sets what the steps from now on show.
    pub fn display(&mut self, board: impl Fn() -> Board + 'static) {
        if self.is_watched {
            self.board = Some(Rc::new(board));
        }
    }

    /// A step that changes nothing.
    pub fn look(&mut self, statement: StmtId, because: impl FnOnce(&Self) -> Reason) {
        if self.is_watched {
            self.push(None, statement, because(self));
        }
    }

    fn push(&mut self, edit: Option<Edit>, statement: StmtId, because: Reason) {
        let body = self.is_watched.then(|| self.editor.snapshot());
        self.done.steps.push(Step { edit, statement, because, body, board: self.board.clone() });
    }

    /// Says why a statement stays, for somebody who asks.
    pub fn keep(&mut self, node: NodeId, because: impl FnOnce(&Self) -> Reason) {
        if self.is_watched {
            self.done.kept.push((node, because(self)));
        }
    }

    /// The statement's operation with `rewrite` applied to each expression; `None` if it changes none. `rewrite` also
    /// gets the point at which the expression is evaluated, which for an operand of φ lies before its edge.
    pub fn rewritten(&self, id: StmtId, mut rewrite: impl FnMut(&mut Expr, Point)) -> Option<Op> {
        let old = &self.editor[id].op;
        old.expressions().next()?;
        let mut points =
            old.phis().iter().flat_map(|phi| &phi.operands).map(|&(from, _)| self.program.nodes_of(from).1);
        let mut op = old.clone();
        for expr in op.parts_mut().1 {
            rewrite(expr, points.next().map_or(Point::Before(self.program.nodes_of(id).0), Point::After));
        }
        (!op.expressions().eq(old.expressions())).then_some(op)
    }
}

/// A side of a statement of the program that was analysed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Point {
    Before(NodeId),
    After(NodeId),
}

impl Point {
    pub fn node(self) -> NodeId {
        let (Self::Before(node) | Self::After(node)) = self;
        node
    }

    /// `LV_exit(3)`, for the analysis `LV`.
    pub fn name(self, analysis: &str, program: &Statements) -> String {
        format!("{analysis}_{}", self.side(program))
    }

    /// `exit(3)`
    pub fn side(self, program: &Statements) -> String {
        let side = if matches!(self, Self::Before(_)) { "entry" } else { "exit" };
        format!("{side}({})", program.label(self.node()))
    }
}
