//! The program that a command names.

use std::path::Path;
use std::rc::Rc;

use super::console::tell;
use crate::base::builtin::{Shelf, check_spelling};
use crate::base::error::{Error, Result};
use crate::base::{files, host};
use crate::debugger::options::parse_with;
use crate::flow::Program;
use crate::trace::is_trace;

/// The name and text of a file or a built-in program, and any doubt about the encoding.
pub fn read_source(path: &Path) -> Result<(String, String, Option<Error>)> {
    if let Some((name, text)) = Shelf::Programs.instead_of(path) {
        return Ok((format!("{name}.while"), text.to_string(), None));
    }
    let (text, doubt) = host::read_with_doubt(path)?;
    Ok((files::display_name(path), text, doubt))
}

/// Of the settings only `dialect` matters here.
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
    Ok(Rc::new(program))
}
