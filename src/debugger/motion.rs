//! Moves through a run that may take long. They advance a slice at a time, so a front end can draw and listen in between.

use super::breakpoint::hits;
use super::command::Landmark;
use super::goal::{Goal, Until};
use super::{Debugger, Status};
use crate::base::progress;
use crate::base::sort::StableSort;
use crate::base::text::grouped;
use crate::solver::Marks;

/// The work in one slice: about a millisecond.
pub const SLICE: usize = 4096;

impl Debugger {
    pub fn is_busy(&self) -> bool {
        self.is_moving() || self.is_collecting_paths()
    }

    pub fn is_moving(&self) -> bool {
        self.goal.is_some()
    }

    /// The join over all paths is shown at the fixpoint, so it is not worked on before.
    fn is_collecting_paths(&self) -> bool {
        !self.is_interrupted && self.status() == Status::Fixpoint && self.lacks_mop()
    }

    pub fn interrupt(&mut self) {
        self.goal = None;
        self.is_interrupted |= self.is_collecting_paths();
    }

    /// Ends the move that has begun.
    pub fn finish(&mut self) {
        while self.is_moving() {
            self.work(32);
            progress::show(|| format!("solving: step {}", grouped(self.step())));
        }
    }

    /// How many steps make so many slices, if the steps have to be taken one by one.
    fn steps_in(&self, slices: usize) -> usize {
        (slices * SLICE).div_ceil(self.engine().clock().effort())
    }

    /// Works toward the goal, or else on the join over all paths, for about this many slices.
    pub fn work(&mut self, slices: usize) {
        let limit = self.limit();
        match self.goal.take() {
            None if self.is_collecting_paths() => {
                if let Some(run) = self.engine().ordered() {
                    run.collect_paths(slices * SLICE);
                }
            }
            None => {}
            Some(goal @ Goal::Step(target)) => {
                let has_arrived = self.seek(target.min(limit), slices * SLICE);
                if !has_arrived {
                    self.goal = Some(goal);
                }
            }
            Some(Goal::Forward { seen, until }) => {
                // Slices start short, so that a near stop does not compute far past itself.
                let reach = (seen - self.origin).clamp(1, self.steps_in(1));
                self.seek((seen + reach).min(limit.max(seen)), SLICE);
                let now = self.step();
                match self.stops(seen + 1, now, until).first() {
                    Some(&found) => self.arrive(found),
                    None if now > seen => self.goal = Some(Goal::Forward { seen: now, until }),
                    None => self.search_edits_forward(until),
                }
            }
            Some(Goal::Backward { seen, until }) => {
                let first = *self.engine().clock().stretch_before(seen.saturating_sub(1)).start();
                match self.stops(first, seen.saturating_sub(1), until).last() {
                    Some(&found) => self.arrive(found),
                    None => {
                        self.seek(first - 1, SLICE);
                        self.goal = (first > 1).then_some(Goal::Backward { seen: first, until });
                        if first <= 1 {
                            self.search_previous_leg(until);
                        }
                    }
                }
            }
        }
    }

    /// Goes up to `steps` forward. Returns whether it may go on: no breakpoint stopped it, and the run has not ended.
    pub fn play(&mut self, steps: usize) -> bool {
        let from = self.step();
        if self.has_edits_next() {
            return self.play_edit();
        }
        self.seek((from + steps.min(self.steps_in(16))).min(self.limit()), 16 * SLICE);
        let hit = self.stops(from + 1, self.step(), Until::Breakpoint).first().copied();
        if let Some(found) = hit {
            self.arrive(found);
            return false;
        }
        self.rewrite().is_some() || self.engine().clock().end() != Some(self.step())
    }

    /// Finds the end of a short run, so that a timeline can show all of it, and comes back.
    pub fn look_ahead(&mut self) {
        let step = self.step();
        let known = self.engine().clock().marks().len() - 1;
        if self.rewrite().is_none() && self.engine().clock().end().is_none() && known - step < SLICE / 4 {
            let budget = (SLICE / 2 * self.engine().clock().effort()).min(32 * SLICE);
            self.seek(self.limit(), budget);
            self.seek(step, usize::MAX);
        }
    }

    /// The steps in `first..=last` to stop at, each with its breakpoint if it has one.
    fn stops(&self, first: usize, last: usize, until: Until) -> Vec<(usize, Option<usize>)> {
        let marked = |marks: Marks| {
            (first..=last)
                .filter(|&step| self.engine().clock().marks()[step].has(marks))
                .map(|step| (step, None))
                .collect()
        };
        match until {
            Until::At(Landmark::Change) => marked(Marks::CHANGED),
            Until::At(Landmark::Round) => marked(Marks::ROUND_END),
            Until::At(Landmark::Pass) => Vec::new(),
            Until::Breakpoint => {
                let hits = hits(self.engine(), &self.breakpoints, first..=last);
                let mut stops: Vec<_> = hits.into_iter().map(|(step, index)| (step, Some(index))).collect();
                // A student's run also stops at each slip.
                let slips = self.followed().into_iter().flat_map(|run| &run.slips);
                stops.extend(slips.map(|slip| (slip.step, None)).filter(|(step, _)| (first..=last).contains(step)));
                stops.order_by_key(|&(step, _)| step);
                stops.dedup_by_key(|&mut (step, _)| step);
                stops
            }
        }
    }

    fn arrive(&mut self, (step, breakpoint): (usize, Option<usize>)) {
        self.seek(step, usize::MAX);
        self.message = breakpoint.map(|index| format!("breakpoint {}: {}", index + 1, self.breakpoints[index].text));
    }
}
