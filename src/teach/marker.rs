//! Marks papers against one program.

use super::conventions::Conventions;
use super::follow::{check_iterates, mark_iteration};
use super::result;
use crate::analysis::Start;
use crate::base::error::{Error, Result};
use crate::debugger::Debugger;
use crate::domain::shown::{Shown, ValueKind};
use crate::domain::typed;
use crate::engine::When;
use crate::engine::data::Cell;
use crate::report::show;
use crate::teach::answer::{Omitted, Paper, Reading, Task};
use crate::teach::iteration::{Judged, mark_kill_gen};
use crate::teach::marking::Verdict;
use crate::teach::marks::Answer;

/// A longer answer, in bytes, is not tried under dozens of other options.
const LONGEST_ADVISED: usize = 100_000;

/// Fails if the analysis has no such table.
pub fn check_task(task: Task, debugger: &Debugger) -> Result<()> {
    match task {
        Task::Result => Ok(()),
        Task::Steps | Task::Rounds => check_iterates(debugger),
        Task::KillGen => show::kill_gen(debugger).map(drop),
    }
}

pub struct Marker {
    /// At its fixpoint, unless the task is kill and gen.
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
        let mut answer = self.mark_as(paper, Omitted::Top);
        // Courses that have `undef` list only the variables that are defined.
        let debugger = &self.debugger;
        let has_undefined =
            debugger.options().start == Start::Undefined && debugger.engine().kind() == ValueKind::States;
        if has_undefined && answer.verdict != Verdict::Correct {
            let other = self.mark_as(paper, Omitted::Undefined);
            if other.verdict == Verdict::Correct || other.right > answer.right {
                answer = other;
            }
        }
        if answer.verdict != Verdict::Correct {
            answer.remarks.extend(paper.remark.clone());
        }
        answer
    }

    fn mark_as(&self, paper: &Paper, omitted: Omitted) -> Answer {
        let debugger = &self.debugger;
        let reading = Reading::new(debugger.engine(), paper, omitted);
        let judged = match self.task {
            Task::Result => return self.mark_result(paper, &reading),
            Task::Steps => reading.steps().and_then(|steps| mark_iteration(debugger, &steps)),
            Task::Rounds => reading.rounds().and_then(|rounds| mark_iteration(debugger, &rounds)),
            Task::KillGen => self.mark_sets(&reading),
        };
        match judged {
            Ok(judged) => Answer::of_iteration(debugger.program(), &judged),
            Err(error) => self.unreadable(&error),
        }
    }

    fn mark_sets(&self, reading: &Reading) -> Result<Judged> {
        let engine = self.debugger.engine();
        let run = engine.kill_gen().ok_or_else(|| Error::new("the analysis has no kill and gen sets"))?;
        Ok(mark_kill_gen(engine, run, &reading.kill_gen()?))
    }

    fn mark_result(&self, paper: &Paper, reading: &Reading) -> Answer {
        let debugger = &self.debugger;
        let engine = debugger.engine();
        let mut sheet = match reading.result() {
            Ok(sheet) => sheet,
            Err(error) => {
                return Answer { advice: self.conventions.excuse(debugger, paper, None), ..self.unreadable(&error) };
            }
        };
        // `--` is a cell that is left out, unless it stands where ∅ is right.
        let solution = engine.table(When::Now);
        sheet.retain(|&(node, _, side), text| {
            !typed::does_not_apply(text) || solution.value(Cell::joined(node), side) == Shown::Set(Vec::new())
        });
        let marking = result::mark(engine, &sheet);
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
