//! Traces: a program, options and a script of commands, in YAML.
//!
//! A trace reads its program and nothing else. No command that it may use writes a file or starts a program.

pub mod expect;
pub mod headless;
mod read;
#[cfg(test)]
mod tests;
mod write;

use std::ops::Range;
use std::rc::Rc;

use crate::base::error::{Error, Result};
use crate::base::yaml::{Document, Node};
use crate::debugger::Debugger;
use crate::debugger::command::{Command, Presentation};
use crate::debugger::options::Options;
use crate::flow::Program;
pub use write::{is_recording, save};

/// The format that is written. Every earlier one must still be read.
const VERSION: u32 = 1;

pub struct Trace {
    pub title: Option<String>,
    pub program: Rc<Program>,
    pub options: Options,
    pub script: Vec<Command>,
    document: Document,
    /// Where each command stands in the document.
    places: Vec<Node>,
}

impl Trace {
    /// A debugger at step 0, before the script.
    pub fn start(&self) -> Result<Debugger> {
        Debugger::new(self.program.clone(), self.options.clone())
    }

    /// An error at the line of a command.
    pub fn error_at(&self, index: usize, message: &str) -> Error {
        self.document.error(&self.places[index], message)
    }

    /// The script in scenes. Each `say` starts one, and what comes before the first belongs to it.
    pub fn scenes(&self) -> Vec<Range<usize>> {
        let says = self
            .script
            .iter()
            .enumerate()
            .filter(|(_, command)| matches!(command, Command::Present(Presentation::Say(_))));
        let starts: Vec<usize> =
            [0].into_iter().chain(says.skip(1).map(|(index, _)| index)).chain([self.script.len()]).collect();
        starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }
}

/// Extensions mean nothing, so a trace is known by its `version` key.
pub fn is_trace(text: &str) -> bool {
    text.lines().any(|line| {
        line.trim_start_matches(['{', ' ', '"'])
            .strip_prefix("version")
            .is_some_and(|rest| rest.trim_start_matches('"').starts_with(": "))
    })
}
