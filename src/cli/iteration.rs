//! The flags that are about an iteration and not its result: which table is asked for, its blank, and `--follow`.

use std::path::Path;
use std::rc::Rc;

use clap::Args;

use crate::analysis::Start;
use crate::answer::{Omitted, Paper, Reading, Task};
use crate::base::error::Result;
use crate::base::files;
use crate::debugger::options::Options;
use crate::debugger::{Debugger, prepared};
use crate::engine::data::Side;
use crate::flow::Program;
use crate::report::blank::Blank;
use crate::report::show;
use crate::solver::Narrowing;

/// Which table the students fill in, if it is not the result.
#[derive(Args, Clone, Copy)]
#[group(multiple = false)]
pub struct TaskFlags {
    /// The students' table is one of steps, or a solver's log
    #[arg(long)]
    pub steps: bool,
    /// It is a table of rounds
    #[arg(long)]
    pub rounds: bool,
    /// It has kill and gen
    #[arg(long)]
    pub killgen: bool,
}

impl TaskFlags {
    pub fn task(self) -> Task {
        if self.steps {
            Task::Steps
        } else if self.rounds {
            Task::Rounds
        } else if self.killgen {
            Task::KillGen
        } else {
            Task::Result
        }
    }
}

/// Fails if the analysis has no such table.
pub fn check_task(task: Task, debugger: &Debugger) -> Result<()> {
    match task {
        Task::Result => Ok(()),
        Task::Steps | Task::Rounds => debugger.check_iterates(),
        Task::KillGen => show::kill_gen(debugger).map(drop),
    }
}

/// The flow graph, the empty table to write for it, and a sentence on the notation.
pub fn blank_for(task: Task, parsed: &Rc<Program>, options: Options) -> Result<(Rc<Program>, Blank, String)> {
    let program = prepared(parsed, &options)?;
    let mut debugger = match Debugger::new(parsed.clone(), options) {
        Ok(debugger) => debugger,
        // The table of results needs only the labels, so it can be made before all inputs are known.
        Err(_) if task == Task::Result => return Ok((program, Blank::Result, String::new())),
        Err(error) => return Err(error),
    };
    check_task(task, &debugger)?;
    let values = debugger.value_example();
    let (blank, example) = match task {
        Task::Result => (Blank::Result, format!("Write values {values}.")),
        Task::KillGen => (Blank::KillGen, format!("Write values {values}.")),
        Task::Steps => {
            (Blank::Steps, format!("{} Write values {values}. Use as many rows as you need.", debugger.step_example()))
        }
        Task::Rounds => {
            let narrows = debugger.engine().widening().is_some() && debugger.options().narrow != Narrowing::None;
            let side = Side::context(debugger.engine().direction()).heading(&program);
            let example =
                format!("Write each label's {side} value after each round, {values}. Use as many columns as you need.");
            (Blank::Rounds { narrows }, example)
        }
    };
    Ok((program, blank, example))
}

/// Opens the table or the log at `path` in place of the solver's run.
pub fn follow(mut debugger: Debugger, path: Option<&Path>) -> Result<Debugger> {
    let Some(path) = path else { return Ok(debugger) };
    debugger.check_iterates()?;
    let name = files::display_name(path);
    let paper = Paper::open(path)?;
    let read = |omitted: Omitted| Reading::new(debugger.engine(), &paper, omitted).run();
    let mut worked = read(Omitted::Top).map_err(|error| error.in_file(&name))?;
    if debugger.options().start == Start::Undefined {
        let other = read(Omitted::Undefined)?;
        if debugger.mark_iteration(&other)?.right() > debugger.mark_iteration(&worked)?.right() {
            worked = other;
        }
    }
    debugger.follow(&name, &worked)?;
    Ok(debugger)
}
