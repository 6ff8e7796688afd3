//! From a file or a built-in name to what the session shows.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::base::builtin::{Shelf, check_spelling};
use crate::base::error::{Error, Result};
use crate::base::{files, host};
use crate::debugger::Debugger;
use crate::debugger::options::{Options, parse_with};
use crate::flow::Program;
use crate::trace::{Trace, is_trace};
use crate::tui::app::App;
use crate::tui::paint::Look;

pub enum Opening {
    Picker,
    /// With the program's file, to edit and to watch.
    Run(Box<App>, Option<PathBuf>),
    /// A file that is new or has this error.
    Unopened(PathBuf, Error),
}

/// Whether a program that failed to start is still to be written, or has an error in its own text.
///
/// An editor is no help with a flag that does not fit, a misspelt example, a folder or a binary file.
pub fn needs_editing(path: &Path) -> bool {
    if path == Path::new("-") {
        return false;
    }
    if path.is_file() {
        let starts = |text: &str| Program::parse("", text).and_then(|program| start(&Rc::new(program), &[])).is_ok();
        return host::read(path).is_ok_and(|text| !is_trace(&text) && !starts(&text));
    }
    can_be_made(path) && shelved(path).is_none() && check_spelling(path, &[Shelf::Programs]).is_ok()
}

fn can_be_made(path: &Path) -> bool {
    let is_missing = path.metadata().is_err_and(|cause| cause.kind() == ErrorKind::NotFound);
    let names_a_file = path.file_name().is_some() && !path.to_string_lossy().ends_with(std::path::is_separator);
    path != Path::new("-") && is_missing && names_a_file && files::folder_of(path).is_dir()
}

/// The built-in program or lesson that a bare name stands for, unless a file has that name.
fn shelved(path: &Path) -> Option<(Shelf, &'static str, &'static str)> {
    if path.extension().is_some() || path.is_file() {
        return None;
    }
    let find = |shelf: Shelf| shelf.find(&path.to_string_lossy()).map(|(name, text)| (shelf, name, text));
    find(Shelf::Programs).or_else(|| find(Shelf::Lessons))
}

/// What `:open` does. `Err` if there is nothing that could be run or edited.
pub fn named(path: &Path, look: &Look, settings: &[(String, String)]) -> Result<Opening> {
    if let Some((shelf, name, text)) = shelved(path) {
        return built_in(shelf, name, text, look, settings);
    }
    check_spelling(path, &[Shelf::Programs, Shelf::Lessons])?;
    match file(path, look, settings) {
        Err(error) if can_be_made(path) => Ok(Opening::Unopened(path.to_path_buf(), error)),
        outcome => outcome,
    }
}

pub fn built_in(shelf: Shelf, name: &str, text: &str, look: &Look, settings: &[(String, String)]) -> Result<Opening> {
    let app = if shelf == Shelf::Lessons {
        App::with_trace(Trace::parse(name, text, None)?, look.clone())?
    } else {
        program(&format!("{name}.while"), text, look, settings)?
    };
    Ok(Opening::Run(Box::new(app), None))
}

/// `Err` if it cannot be read as text.
pub fn file(path: &Path, look: &Look, settings: &[(String, String)]) -> Result<Opening> {
    let name = files::display_name(path);
    // Standard input is the keyboard now, and a pipe or a device might never end.
    if path == Path::new("-") || (path.exists() && !path.is_file()) {
        let cause = if path.is_dir() { "it is a folder" } else { "it is not a plain file" };
        return Err(Error::new(format!("cannot open this: {cause}")).in_file(&name));
    }
    let (text, doubt) = host::read_with_doubt(path)?;
    let run = match program(&name, &text, look, settings) {
        Err(_) if is_trace(&text) => Trace::parse_doubted(&name, &text, Some(files::folder_of(path)), doubt)
            .and_then(|trace| App::with_trace(trace, look.clone()))
            .map(|app| Opening::Run(Box::new(app), None)),
        outcome => outcome.map(|app| Opening::Run(Box::new(app), Some(path.to_path_buf()))),
    };
    Ok(run.unwrap_or_else(|error| Opening::Unopened(path.to_path_buf(), error)))
}

fn start(program: &Rc<Program>, settings: &[(String, String)]) -> Result<Debugger> {
    Debugger::new(program.clone(), Options::of(program, settings)?)
}

fn program(name: &str, text: &str, look: &Look, settings: &[(String, String)]) -> Result<App> {
    let program = Rc::new(parse_with(name, text, settings)?);
    match start(&program, settings) {
        Ok(debugger) => Ok(App::new(debugger, look.clone())),
        // Flags that do not fit this program should not end the session.
        Err(misfit) => {
            let mut app = App::new(start(&program, &[])?, look.clone());
            app.complain(misfit);
            Ok(app)
        }
    }
}
