//! Moves along a branch: from a run into the steps of its pass, and on into the next run.

use super::command::Landmark;
use super::goal::{Goal, Until};
use super::rewrite::Rewrite;
use super::state::Debugger;
use crate::base::error::{Error, Result};
use crate::engine::data::Trigger;

impl Debugger {
    /// Goes to a step of the current leg at once.
    pub fn arrive_at(&mut self, position: usize) {
        self.head_for(position);
        self.goal = None;
        self.seek(position.min(self.limit()), usize::MAX);
    }

    pub(super) fn enter_leg(&mut self, leg: usize, position: usize) {
        let old = self.program().clone();
        self.branches[self.current].leg = leg;
        self.arrive_at(position);
        self.fit_breakpoints(&old);
    }

    pub(super) fn head_for(&mut self, position: usize) {
        let edit = self.rewrite().map_or(0, |rewrite| position.min(rewrite.end()).saturating_sub(rewrite.from));
        self.branches[self.current].edit = edit;
        self.goal = Some(Goal::Step(position));
    }

    /// The end of the run; from there the end of its pass; and from there the end of the next run.
    pub(super) fn head_for_end(&mut self) {
        if self.rewrite().is_some_and(|rewrite| self.position() == rewrite.end()) {
            self.enter_leg(self.branch().leg + 1, 0);
        }
        match self.rewrite() {
            Some(rewrite) if self.position() < rewrite.from => self.head_for(rewrite.from),
            Some(_) | None => self.head_for(usize::MAX),
        }
    }

    pub(super) fn advance(&mut self, steps: usize) {
        let mut target = self.position().saturating_add(steps);
        while let Some(end) = self.rewrite().map(|rewrite| rewrite.end()).filter(|&end| target > end) {
            target -= end + 1;
            self.enter_leg(self.branch().leg + 1, 0);
        }
        self.head_for(target);
    }

    pub(super) fn retreat(&mut self, mut steps: usize) {
        while steps > self.position() && self.branch().leg > 0 {
            steps -= self.position() + 1;
            self.enter_leg(self.branch().leg - 1, usize::MAX);
        }
        self.head_for(self.position().saturating_sub(steps));
    }

    /// Goes to the first step of the next pass or of the previous one.
    pub(super) fn turn_pass(&mut self, is_forward: bool) -> Result<()> {
        if self.branch().legs.len() == 1 {
            return Err(Error::new("this branch has no passes; `pass` adds some"));
        }
        let here = (self.branch().leg, self.position());
        let starts: Vec<_> = self.branch().rewrites().map(|rewrite| rewrite.from + 1).enumerate().collect();
        let mut starts = starts.into_iter();
        let found = if is_forward { starts.find(|&start| start > here) } else { starts.rfind(|&start| start < here) };
        let outermost = if is_forward { self.branch().legs.len() - 1 } else { 0 };
        let (leg, position) = found.unwrap_or((outermost, if is_forward && here.0 == outermost { here.1 } else { 0 }));
        self.enter_leg(leg, position);
        Ok(())
    }

    pub(super) fn search_forward(&mut self, until: Until) {
        self.origin = self.step();
        if self.editing().is_some() {
            return self.search_edits_forward(until);
        }
        self.goal = Some(Goal::Forward { seen: self.step(), until });
    }

    pub(super) fn search_backward(&mut self, until: Until) {
        let taken = self.editing().map_or(0, |editing| editing.taken);
        self.search_edits_backward(taken, until);
    }

    /// For a search that has passed the solver's last step.
    pub(super) fn search_edits_forward(&mut self, until: Until) {
        let Some(rewrite) = self.rewrite().filter(|rewrite| rewrite.from == self.step()).cloned() else { return };
        match (self.branch().edit + 1..=rewrite.steps()).find(|&taken| self.stops_at(&rewrite, taken, until)) {
            Some(taken) => self.arrive_at(rewrite.from + taken),
            None => {
                self.enter_leg(self.branch().leg + 1, 0);
                self.search_forward(until);
            }
        }
    }

    /// For a search that has passed step 0.
    pub(super) fn search_previous_leg(&mut self, until: Until) {
        if self.branch().leg > 0 {
            self.enter_leg(self.branch().leg - 1, usize::MAX);
            self.search_edits_backward(self.branch().edit + 1, until);
        }
    }

    /// Looks at the pass's steps before `seen`, and then at the solver's.
    fn search_edits_backward(&mut self, seen: usize, until: Until) {
        if let Some(rewrite) = self.rewrite().cloned()
            && let Some(taken) = (1..seen).rev().find(|&taken| self.stops_at(&rewrite, taken, until))
        {
            return self.arrive_at(rewrite.from + taken);
        }
        self.branches[self.current].edit = 0;
        self.goal = Some(Goal::Backward { seen: self.step() + usize::from(seen > 0), until });
    }

    /// An edit is a change, the end of a pass ends a round, and `break label` also stops where the pass gets there.
    fn stops_at(&self, rewrite: &Rewrite, taken: usize, until: Until) -> bool {
        let Some(step) = rewrite.applied.steps.get(taken - 1) else {
            return matches!(until, Until::At(Landmark::Round));
        };
        match until {
            Until::At(landmark) => landmark == Landmark::Change && step.edit.is_some(),
            Until::Breakpoint => self.breakpoints.iter().any(|point| {
                matches!(point.trigger(), Some(Trigger::Visit(node)) if self.program().node(&step.label()).ok() == Some(*node))
            }),
        }
    }

    pub fn step_once(&mut self) {
        self.advance(1);
        self.finish();
    }

    /// Takes one step of a pass, or the step into the next run. Returns whether play may go on.
    pub(super) fn play_edit(&mut self) -> bool {
        self.step_once();
        self.editing().is_none_or(|editing| !self.stops_at(editing.rewrite, editing.taken, Until::Breakpoint))
    }
}
