//! Marks papers against one program.

use super::conventions::Conventions;
use crate::answer::iteration::Tables;
use crate::answer::{Paper, Task, result};
use crate::base::error::{Error, Result};
use crate::cli::iteration::check_task;
use crate::debugger::Debugger;
use crate::engine::iteration::{Judged, mark_kill_gen};
use crate::engine::marking::Verdict;
use crate::report::marks::Answer;

/// A longer answer, in bytes, is not tried under dozens of other options.
const LONGEST_ADVISED: usize = 100_000;

pub struct Marker {
    /// At its fixpoint.
    pub debugger: Debugger,
    task: Task,
    conventions: Conventions,
}

impl Marker {
    pub fn new(debugger: Debugger, task: Task) -> Result<Self> {
        check_task(task, &debugger)?;
        Ok(Self { conventions: Conventions::new(&debugger), debugger, task })
    }

    /// How many cells a whole answer has. 0 for steps and rounds, whose number depends on the order.
    pub fn cells(&self) -> usize {
        if self.task.is_iteration() {
            0
        } else if self.debugger.engine().follows_flow() {
            2 * self.debugger.program().nodes.len()
        } else {
            1
        }
    }

    pub fn unreadable(&self, error: &Error) -> Answer {
        Answer::unmarked(Verdict::Unreadable, error.summary(), self.cells())
    }

    pub fn mark(&self, paper: &Paper) -> Answer {
        let (debugger, program) = (&self.debugger, self.debugger.program());
        let tables = || Tables::of(program, paper);
        let judged = match self.task {
            Task::Result => return self.mark_result(paper),
            Task::Steps => tables().and_then(|tables| debugger.mark_iteration(&tables.steps(program)?)),
            Task::Rounds => tables().and_then(|tables| debugger.mark_iteration(&tables.rounds(program)?)),
            Task::KillGen => tables().and_then(|tables| self.mark_sets(&tables)),
        };
        match judged {
            Ok(judged) => Answer::of_iteration(program, &judged),
            Err(error) => self.unreadable(&error),
        }
    }

    fn mark_sets(&self, tables: &Tables) -> Result<Judged> {
        let engine = self.debugger.engine();
        let run = engine.kill_gen().ok_or_else(|| Error::new("the analysis has no kill and gen sets"))?;
        let sets = tables.kill_gen(self.debugger.program())?;
        Ok(mark_kill_gen(engine, run, |node| sets.get(&node).cloned().unwrap_or_default()))
    }

    fn mark_result(&self, paper: &Paper) -> Answer {
        let (debugger, engine) = (&self.debugger, self.debugger.engine());
        let sheet = match result::read(engine, paper) {
            Ok(sheet) => sheet,
            Err(error) => {
                return Answer { advice: self.conventions.excuse(debugger, paper, None), ..self.unreadable(&error) };
            }
        };
        let marking = engine.mark(&sheet);
        if sheet.is_empty() || sheet.values().map(String::len).sum::<usize>() > LONGEST_ADVISED {
            return Answer::of_result(engine, &sheet, marking);
        }
        let mut advice = None;
        if marking.verdict != Verdict::Correct {
            advice = self.conventions.excuse(debugger, paper, Some(&sheet));
        }
        if advice.is_none()
            && let Some(stranger) = self.conventions.stranger(debugger, &sheet, &marking)
        {
            if stranger.is_misread {
                let message =
                    format!("found pairs such as `(x,1)`, and expected {}", debugger.options().analysis.title);
                return Answer { advice: Some(stranger.advice), ..self.unreadable(&Error::new(message)) };
            }
            advice = Some(stranger.advice);
        }
        Answer { advice, ..Answer::of_result(engine, &sheet, marking) }
    }
}
