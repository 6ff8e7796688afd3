//! A pass as steps on the timeline.

use std::cell::RefCell;
use std::rc::Rc;

use crate::base::error::Result;
use crate::flow::{Label, Statements};
use crate::pass::{Applied, Board, EditKind, Reason, Step};

pub struct Rewrite {
    pub applied: Applied,
    /// The solver's step that its steps follow.
    pub from: usize,
    /// Whether it rests on the fixpoint of its leg.
    pub is_justified: bool,
    /// The program before and after, as it is printed.
    pub before: Rc<Statements>,
    pub after: Rc<Statements>,
    /// The version that was last asked for.
    recent: RefCell<(usize, Rc<Statements>)>,
}

impl Rewrite {
    pub(super) fn new(applied: Applied, from: usize, is_justified: bool) -> Result<Self> {
        let before = Rc::new(applied.before.printed()?);
        let after = Rc::new(Statements::new(applied.before.source.clone(), &applied.after).printed()?);
        Ok(Self { applied, from, is_justified, recent: RefCell::new((0, before.clone())), before, after })
    }

    /// A last step sums the others up.
    pub fn steps(&self) -> usize {
        self.applied.steps.len() + 1
    }

    /// The number of its last step in its leg.
    pub fn end(&self) -> usize {
        self.from + self.steps()
    }
}

/// A pass after some of its steps.
#[derive(Clone, Copy)]
pub struct Editing<'a> {
    pub rewrite: &'a Rc<Rewrite>,
    /// From 1.
    pub taken: usize,
}

impl<'a> Editing<'a> {
    /// `None` at the step that sums up.
    pub fn step(self) -> Option<&'a Step> {
        self.rewrite.applied.steps.get(self.taken - 1)
    }

    pub fn so_far(self) -> &'a [Step] {
        let steps = &self.rewrite.applied.steps;
        &steps[..self.taken.min(steps.len())]
    }

    /// The program as the steps so far have left it, with its printed text.
    pub fn program(self) -> Rc<Statements> {
        let rewrite = self.rewrite;
        let Some(body) = self.step().and_then(|step| step.body.as_ref()) else { return rewrite.after.clone() };
        let edits = self.so_far().iter().filter(|step| step.edit.is_some()).count();
        let mut recent = rewrite.recent.borrow_mut();
        if recent.0 != edits {
            // What could be printed before and after the pass can be printed in between.
            let printed = Statements::new(rewrite.applied.before.source.clone(), body).printed();
            *recent = (edits, printed.map_or_else(|_| rewrite.after.clone(), Rc::new));
        }
        recent.1.clone()
    }

    /// What the pass shows of its own work. The step that sums up keeps the last board.
    pub fn board(self) -> Board {
        self.so_far().last().and_then(|step| step.board.as_ref()).map(|sketch| sketch()).unwrap_or_default()
    }

    /// The label of the statement that the step is about.
    pub fn label(self) -> Option<Label> {
        self.step().map(Step::label)
    }

    /// The fact that a reason rests on, and the label where it holds.
    pub fn fact(self, because: &Reason) -> Option<(Label, String)> {
        let (node, fact) = because.fact.as_ref().filter(|_| self.rewrite.is_justified)?;
        Some((self.rewrite.applied.before.label(*node), fact.clone()))
    }

    /// What the pass has done to a statement so far, or else why it leaves it alone.
    pub fn verdict(self, label: &Label) -> Option<(Option<EditKind>, &'a Reason)> {
        let applied = &self.rewrite.applied;
        let own = |step: &&Step| step.edit.is_some() && step.label() == *label;
        if let Some(step) = self.so_far().iter().rev().find(own) {
            return Some((step.edit.as_ref().map(|edit| edit.kind), &step.because));
        }
        let kept = applied.kept.iter().find(|(node, _)| applied.before.label(*node) == *label);
        kept.filter(|_| !applied.steps.iter().any(|step| own(&step))).map(|(_, because)| (None, because))
    }
}
