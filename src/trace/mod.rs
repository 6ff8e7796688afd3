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
pub use write::save;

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
    pub fn error_at(&self, index: usize, error: impl Into<Error>) -> Error {
        self.document.error(&self.places[index], error)
    }

    /// The script in scenes. Each `say` starts one, and what comes before the first belongs to it.
    pub fn scenes(&self) -> Vec<Range<usize>> {
        let mut scenes = Vec::new();
        let mut start = 0;
        let mut has_say = false;
        for (index, command) in self.script.iter().enumerate() {
            if matches!(command, Command::Present(Presentation::Say(_))) {
                if has_say {
                    scenes.push(start..index);
                    start = index;
                }
                has_say = true;
            }
        }
        scenes.push(start..self.script.len());
        scenes
    }
}

/// Extensions mean nothing, so a trace is known by its `version` key. A program may also have a place of that name.
pub fn is_trace(text: &str) -> bool {
    text.lines().any(|line| {
        let after_key = line.trim_start_matches(['{', ' ', '"']).strip_prefix("version");
        let value = after_key.and_then(|rest| rest.trim_start_matches('"').strip_prefix(':'));
        value.is_some_and(|value| value.starts_with(|c: char| c == ' ' || c == '\t' || c.is_ascii_digit()))
    })
}
