//! A student's own iteration: marks it, and opens it as a run.

use super::branch::{Branch, Followed, start};
use super::options::Options;
use super::state::Debugger;
use crate::base::error::{Error, Result};
use crate::engine::Engine;
use crate::engine::iteration::{self, Judged, Worked};
use crate::engine::marking::Verdict;
use crate::solver::Strategy;

impl Debugger {
    /// Fails if this analysis has no iteration that a student could write down.
    pub fn check_iterates(&self) -> Result<()> {
        if self.engine().steering().is_some() {
            return Ok(());
        }
        let title = &self.options().analysis.title;
        Err(Error::new(format!(
            "no iteration over a lattice finds {title}, so there are no steps or rounds to mark or follow"
        ))
        .hint("`check` without --steps or --rounds marks the result"))
    }

    /// What the options leave open about the solver, as settings to try in turn.
    fn readings(&self, worked: &Worked) -> Vec<Vec<(&'static str, &'static str)>> {
        let options = self.options();
        let is_open = |name: &str| !options.is_given(name);
        let is_default = is_open("solver") && options.solver == Strategy::Worklist;
        let mut readings = vec![Vec::new()];
        match worked {
            Worked::Steps(steps) => {
                let mut takes_nodes = options.solver == Strategy::Nodes;
                let first = steps.rows.first().and_then(|row| row.takes.as_ref());
                if let Some(item) = first.filter(|_| is_default || (steps.is_log && is_open("solver"))) {
                    takes_nodes = item.from.is_none();
                    readings[0].push(("solver", if takes_nodes { "nodes" } else { "worklist" }));
                }
                if takes_nodes && is_open("fill") {
                    readings.push(vec![("solver", "nodes"), ("fill", "start")]);
                }
            }
            Worked::Rounds(_) => {
                if options.solver.has_worklist() && is_open("order") {
                    readings.extend(["fifo", "rpo", "source"].map(|order| vec![("order", order)]));
                }
                if is_default && is_open("order") {
                    readings.splice(0..0, ["round-robin", "kleene"].map(|solver| vec![("solver", solver)]));
                }
            }
        }
        readings
    }

    /// The marks under the reading that has the fewest slips, with its options and its run.
    fn replayed(&self, worked: &Worked) -> Result<(Judged, Options, Box<dyn Engine>)> {
        self.check_iterates()?;
        let is_ordered = self.options().is_given("order");
        let mut best: Option<(Judged, Options, Box<dyn Engine>)> = None;
        for reading in self.readings(worked) {
            let mut options = self.options().clone();
            for (name, value) in reading {
                options.set(name, value)?;
            }
            let engine = start(self.program(), &options)?;
            let Some(run) = engine.steering() else { continue };
            let (judged, run) = iteration::mark(run, worked, is_ordered);
            let is_correct = judged.verdict() == Verdict::Correct;
            if best.as_ref().is_none_or(|(best, ..)| judged.faults().count() < best.faults().count()) {
                best = Some((judged, options, run));
            }
            if is_correct {
                break;
            }
        }
        best.ok_or_else(|| Error::new("this analysis has no steps to mark"))
    }

    pub fn mark_iteration(&self, worked: &Worked) -> Result<Judged> {
        self.replayed(worked).map(|(judged, ..)| judged)
    }

    /// Puts the student's run in place of the solver's, and goes to its first slip, or else to its end.
    pub fn follow(&mut self, name: &str, worked: &Worked) -> Result<()> {
        let (judged, options, engine) = self.replayed(worked)?;
        if let Some(slip) = judged.slips.iter().find(|slip| slip.verdict == Verdict::Unreadable) {
            return Err(Error::new(judged.sentence(slip)).in_file(name));
        }
        let step = judged.faults().next().map_or(usize::MAX, |slip| slip.step);
        let mut branch = Branch::new(self.program(), engine, None, format!("the run of {name}"), vec![(0, options)]);
        branch.followed = Some(Followed { name: name.to_string(), judged });
        self.branches = vec![branch];
        self.current = 0;
        self.go(usize::MAX);
        self.go(step);
        Ok(())
    }

    /// The student's run, if that is the current branch.
    pub fn followed(&self) -> Option<&Followed> {
        self.branch().followed.as_ref()
    }

    /// What is wrong with the current step of a student's run.
    pub fn slip(&self) -> Option<String> {
        let judged = &self.followed()?.judged;
        let slip = judged.faults().find(|slip| slip.step == self.step())?;
        Some(if judged.unit == iteration::Unit::Round { judged.sentence(slip) } else { slip.text.clone() })
    }
}
