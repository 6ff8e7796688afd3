//! The program that a command names.

use std::path::Path;
use std::rc::Rc;

use super::console::tell;
use crate::base::builtin::{Shelf, check_spelling};
use crate::base::error::{Error, Result};
use crate::base::{files, host};
use crate::debugger::options::{Options, parse_with};
use crate::debugger::prepare::subject;
use crate::flow::Program;
use crate::pass::Goal;
use crate::trace::is_trace;

/// The name and text of a file or a built-in program, and any doubt about the encoding.
pub fn read_source(path: &Path) -> Result<(String, String, Option<Error>)> {
    if let Some((name, text)) = Shelf::Programs.instead_of(path) {
        return Ok((format!("{name}.while"), text.to_string(), None));
    }
    let (text, doubt) = host::read_with_doubt(path)?;
    Ok((files::display_name(path), text, doubt))
}

/// Of the settings only `dialect` decides how it is read.
pub fn load(path: &Path, settings: &[(String, String)]) -> Result<Rc<Program>> {
    check_spelling(path, &[Shelf::Programs])?;
    let (name, text, _) = read_source(path)?;
    parse(&name, &text, settings)
}

pub fn parse(name: &str, text: &str, settings: &[(String, String)]) -> Result<Rc<Program>> {
    let program = parse_with(name, text, settings).map_err(|error| {
        if is_trace(text) { error.hint("this looks like a trace; play it with `dfa-tui replay`") } else { error }
    })?;
    for message in &program.source.warnings {
        tell(message);
    }
    if let Some(notice) = goal_notice(&program, settings) {
        tell(format_args!("warning: {notice}"));
    }
    Ok(Rc::new(program))
}

/// What the passes of `--after` take the program to be run for. A fault in the options is reported where they are used.
fn goal_notice(program: &Program, settings: &[(String, String)]) -> Option<String> {
    let own = settings.iter().filter(|(name, _)| ["after", "live", "function"].contains(&name.as_str()));
    let mut options = Options::of(program, &own.cloned().collect::<Vec<_>>()).ok()?;
    if std::mem::take(&mut options.choices.after).is_empty() {
        return None;
    }
    Goal::of(&*subject(program, &options).ok()?, &options.live).notice
}
