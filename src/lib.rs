//! A time-travel debugger for dataflow fixpoint solvers.
//!
//! The library is a small door to the same debugger that the `dfa-tui` command runs. It takes the options and the
//! commands of the command line, by the same names, and gives the same JSON.
//!
//! ```
//! use dfa_tui::{Program, Session};
//!
//! let program = Program::parse("counter.while", "i := 0; while i < n do i := i + 1")?;
//! let mut session = Session::open(&program, &[("analysis", "interval"), ("widen", "none")])?;
//!
//! session.run("step 21")?;
//! assert!(session.json().contains(r#""i":"[0,10]""#));
//!
//! session.run("set widen heads")?;
//! session.run("goto end")?;
//! assert!(session.json().contains(r#""i":"[0,+inf]""#));
//!
//! session.run("goto 3")?;
//! assert!(session.screen(80, 24).contains("step 3"));
//! # Ok::<(), dfa_tui::Error>(())
//! ```
//!
//! The default feature `terminal` brings the command, and all use of the operating system. Without it the library
//! reads no files, and builds for `wasm32-unknown-unknown`.

#![cfg_attr(
    not(feature = "terminal"),
    allow(
        dead_code,
        unused_imports,
        reason = "only the command uses all of the core, so its build finds what is unused"
    )
)]

mod analysis;
mod base;
#[cfg(feature = "terminal")]
mod cli;
mod context;
mod debugger;
mod domain;
mod drawing;
mod engine;
mod exercise;
mod flow;
#[cfg(test)]
#[allow(dead_code, reason = "shared with the tests under `tests`, which use the rest")]
#[path = "../tests/suite/generate.rs"]
mod generate;
mod laws;
mod pass;
mod prob;
mod report;
mod rules;
mod run;
mod solver;
mod syntax;
mod teach;
mod timeline;
mod trace;
mod tui;

use std::rc::Rc;

pub use base::error::Error;
use debugger::Debugger;
use debugger::command::{Command, Presentation};
use debugger::options::Options;
use report::json::{ALWAYS, Report};

/// Runs the `dfa-tui` command on the arguments of this process.
#[cfg(feature = "terminal")]
#[must_use]
pub fn main() -> std::process::ExitCode {
    cli::main()
}

/// A parsed program with its flow graph.
#[derive(Clone)]
pub struct Program(Rc<flow::Program>);

impl Program {
    /// Parses `source` in any supported spelling. `name` appears in errors and on the screen.
    ///
    /// # Errors
    /// The text is not a program, or passes a limit.
    pub fn parse(name: &str, source: &str) -> Result<Self, Error> {
        flow::Program::parse(name, source).map(|program| Self(Rc::new(program)))
    }
}

/// One analysis of one program, with its whole history.
pub struct Session(tui::App);

impl Session {
    /// Starts at step 0. `options` are names and values, such as `("solver", "wto")`.
    ///
    /// # Errors
    /// An option is unknown, or does not fit the program.
    pub fn open(program: &Program, options: &[(&str, &str)]) -> Result<Self, Error> {
        let settings: Vec<_> = options.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
        let debugger = Debugger::new(program.0.clone(), Options::of(&program.0, &settings)?)?;
        Ok(Self(tui::App::new(debugger, tui::Look::plain())))
    }

    /// Carries out one command that a trace may use, written as on the `:` line: `goto end`, `break change 2`.
    ///
    /// # Errors
    /// The command is unknown or cannot be carried out here, or it is an `expect` that does not hold.
    pub fn run(&mut self, command: &str) -> Result<(), Error> {
        match Command::parse_line(command)? {
            Command::Present(
                Presentation::Save(_)
                | Presentation::Open(_)
                | Presentation::Theme(_)
                | Presentation::Edit
                | Presentation::Quiz
                | Presentation::Quit,
            ) => Err(Error::new("this command belongs to the terminal")),
            Command::Present(Presentation::Expect(wanted)) => {
                let failures = trace::expect::failures(&mut self.0.model.debugger, &wanted);
                if failures.is_empty() { Ok(()) } else { Err(Error::new(failures.join("; "))) }
            }
            command => self.0.execute(&command).map(|()| self.0.model.debugger.finish()),
        }
    }

    /// The current step.
    #[must_use]
    pub fn step(&self) -> usize {
        self.0.model.debugger.step()
    }

    /// The state at the current step, as `solve --format json` gives it, with `step` and `worklist`.
    pub fn json(&mut self) -> String {
        let mop = self.0.model.debugger.options().mop.then_some("mop");
        let fields = ALWAYS.iter().copied().chain(["step", "worklist"]).chain(mop);
        serde_json::to_string(&Report::new(&mut self.0.model.debugger, fields)).unwrap_or_default()
    }

    /// The debugger's screen at this size, as plain text. How it looks may change between releases.
    pub fn screen(&mut self, columns: u16, rows: u16) -> String {
        self.0.screen_text((columns, rows))
    }
}
