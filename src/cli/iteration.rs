//! The flags that are about an iteration and not its result: which table is asked for, and `--follow`.

use std::path::Path;

use clap::Args;

use crate::base::error::Result;
use crate::base::files;
use crate::debugger::Debugger;
use crate::teach::answer::{Paper, Task};
use crate::teach::follow;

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

/// Opens the table or the log at `path` in place of the solver's run.
pub fn follow(mut debugger: Debugger, path: Option<&Path>) -> Result<Debugger> {
    let Some(path) = path else { return Ok(debugger) };
    follow::check_iterates(&debugger)?;
    follow::open(&mut debugger, &files::display_name(path), &Paper::open(path)?)?;
    Ok(debugger)
}
