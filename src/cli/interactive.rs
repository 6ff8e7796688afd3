//! The commands that take over the terminal.

use std::io::{self, IsTerminal};
use std::path::Path;

use super::args::Screen;
use super::load;
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::debugger::Debugger;
use crate::debugger::options::Options;
use crate::trace::Trace;
use crate::tui::{self, App, Launch, Look};

/// Checks all that could fail later while there is still a plain terminal to say so on.
fn prepare(screen: &Screen, instead: &str) -> Result<Launch> {
    let look = Look::for_terminal(screen.appearance.theme.as_deref(), screen.appearance.ascii)?;
    if !io::stdout().is_terminal() {
        return Err(Error::new("the debugger needs a terminal").hint(format!("`{instead}` works without one")));
    }
    if std::env::var_os("TERM").is_some_and(|name| name == "dumb") {
        return Err(Error::new("the debugger needs a terminal that can move its cursor, but TERM is `dumb`")
            .hint(format!("`{instead}` works in any terminal")));
    }
    if let Some(path) = &screen.record {
        check_record(path, false)?;
    }
    Ok(Launch {
        app: None,
        look,
        settings: Vec::new(),
        file: None,
        record: screen.record.clone(),
        mouse: !screen.no_mouse,
    })
}

/// Asks before `--record` replaces a file, unless that file is `expendable`.
pub fn check_record(path: &Path, expendable: bool) -> Result<()> {
    crate::base::output::check(path)?;
    let question = format!("{} exists. Replace it? [y/N]", path.display());
    if crate::base::output::would_replace(path) && !expendable && !confirm(&question) {
        return Err(Error::new("--record: the file exists, and was not replaced").in_file(&files::display_name(path)));
    }
    Ok(())
}

fn confirm(question: &str) -> bool {
    super::tell(question);
    let mut answer = String::new();
    io::stdin().is_terminal()
        && io::stdin().read_line(&mut answer).is_ok()
        && matches!(answer.trim(), "y" | "Y" | "yes")
}

pub fn debug(file: Option<&Path>, settings: Vec<(String, String)>, screen: &Screen) -> Result<u8> {
    Options::only(&settings)?;
    let start =
        |file: &Path| load(file).and_then(|program| Debugger::new(program.clone(), Options::of(&program, &settings)?));
    let debugger = file.map(start).transpose()?;
    let launch = prepare(screen, "dfa-tui solve FILE")?;
    let app = debugger.map(|debugger| App::new(debugger, launch.look.clone()));
    tui::run(Launch { app, settings, file: file.filter(|file| file.is_file()).map(Path::to_path_buf), ..launch })
}

pub fn replay(path: &Path, screen: &Screen) -> Result<u8> {
    let trace = Trace::open(path)?;
    let launch = prepare(screen, "dfa-tui replay TRACE --headless")?;
    tui::run(Launch { app: Some(App::with_trace(trace, launch.look.clone())?), ..launch })
}
