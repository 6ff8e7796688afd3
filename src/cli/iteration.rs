//! The flags that are about an iteration and not its result: the blanks, what `check` marks, and `--follow`.

use std::path::Path;
use std::rc::Rc;

use clap::Args;

use crate::answer::Paper;
use crate::answer::iteration::Tables;
use crate::base::error::Result;
use crate::base::files;
use crate::debugger::options::Options;
use crate::debugger::{Debugger, prepared};
use crate::engine::data::Side;
use crate::engine::iteration::{Judged, mark_kill_gen};
use crate::flow::Program;
use crate::report::blank::Blank;
use crate::report::show;
use crate::solver::Narrowing;

/// Which table the students fill in, if it is not the result.
#[derive(Args, Clone, Copy, Default)]
#[group(multiple = false)]
pub struct Process {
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

impl Process {
    pub fn is_asked(self) -> bool {
        self.flag().is_some()
    }

    pub fn flag(self) -> Option<&'static str> {
        let flags = [(self.steps, "--steps"), (self.rounds, "--rounds"), (self.killgen, "--killgen")];
        flags.into_iter().find_map(|(is_set, flag)| is_set.then_some(flag))
    }

    /// Fails if the analysis has no such table.
    pub fn check(self, debugger: &Debugger) -> Result<()> {
        if self.killgen {
            show::kill_gen(debugger)?;
        } else if self.is_asked() {
            debugger.check_iterates()?;
        }
        Ok(())
    }

    pub fn mark(self, debugger: &Debugger, tables: &Tables) -> Result<Judged> {
        let (engine, program) = (debugger.engine(), debugger.program());
        if let Some(run) = engine.kill_gen().filter(|_| self.killgen) {
            let sets = tables.kill_gen(program)?;
            return Ok(mark_kill_gen(engine, run, |node| sets.get(&node).cloned().unwrap_or_default()));
        }
        debugger.mark_iteration(&if self.rounds { tables.rounds(program)? } else { tables.steps(program)? })
    }

    /// The flow graph, the empty table to write for it, and a sentence on the notation.
    pub fn blank(self, parsed: &Rc<Program>, options: Options) -> Result<(Rc<Program>, Blank, String)> {
        let program = prepared(parsed, &options)?;
        let mut debugger = match Debugger::new(parsed.clone(), options) {
            Ok(debugger) => debugger,
            // The table of results needs only the labels, so it can be made before all inputs are known.
            Err(_) if !self.is_asked() => return Ok((program, Blank::Result, String::new())),
            Err(error) => return Err(error),
        };
        self.check(&debugger)?;
        let values = debugger.value_example();
        let (blank, example) = if self.steps {
            (Blank::Steps, format!("{} Write values {values}. Use as many rows as you need.", debugger.step_example()))
        } else if self.rounds {
            let narrows = debugger.engine().widening().is_some() && debugger.options().narrow != Narrowing::None;
            let side = Side::context(debugger.engine().direction()).heading(&program);
            let example =
                format!("Write each label's {side} value after each round, {values}. Use as many columns as you need.");
            (Blank::Rounds { narrows }, example)
        } else {
            (if self.killgen { Blank::KillGen } else { Blank::Result }, format!("Write values {values}."))
        };
        Ok((program, blank, example))
    }
}

/// Opens the table or the log at `path` in place of the solver's run.
pub fn follow(mut debugger: Debugger, path: Option<&Path>) -> Result<Debugger> {
    let Some(path) = path else { return Ok(debugger) };
    debugger.check_iterates()?;
    let (name, program) = (files::display_name(path), debugger.program().clone());
    let tables = Paper::open(path).and_then(|paper| Tables::of(&program, &paper));
    let worked = tables.and_then(|tables| tables.run(&program)).map_err(|error| error.in_file(&name))?;
    debugger.follow(&name, &worked)?;
    Ok(debugger)
}
