//! The commands that take over the terminal.

use std::io::{self, IsTerminal};
use std::path::Path;

use super::args::{Screen, Settings};
use super::commands::Cli;
use super::console::tell;
use super::iteration::follow;
use super::source::load;
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::base::system::output;
use crate::debugger::Debugger;
use crate::debugger::command::{Command, read_passes};
use crate::debugger::options::Options;
use crate::trace::Trace;
use crate::tui::App;
use crate::tui::session::{self, Launch, Opening};

/// Checks all that could fail later while there is still a plain terminal to say so on.
fn prepare(screen: &Screen, instead: &str) -> Result<Launch> {
    let look = session::look(screen.appearance.theme.as_deref(), screen.appearance.ascii)?;
    if !io::stdout().is_terminal() {
        return Err(Error::new("the debugger needs a terminal").hint(format!("`{instead}` works without one")));
    }
    if is_dumb() {
        return Err(Error::new("the debugger needs a terminal that can move its cursor, but TERM is `dumb`")
            .hint(format!("`{instead}` works in any terminal")));
    }
    if let Some(path) = &screen.record {
        check_record(path, false)?;
    }
    Ok(Launch {
        opening: Opening::Picker,
        look,
        settings: Vec::new(),
        record: screen.record.clone(),
        mouse: !screen.no_mouse,
    })
}

/// Asks before `--record` replaces a file, unless that file is `expendable`.
pub fn check_record(path: &Path, expendable: bool) -> Result<()> {
    output::check(path)?;
    let question = format!("{} exists. Replace it? [y/N]", path.display());
    if output::would_replace(path) && !expendable && !confirm(&question) {
        return Err(Error::new("--record: the file exists, and was not replaced").in_file(&files::display_name(path)));
    }
    Ok(())
}

fn confirm(question: &str) -> bool {
    tell(question);
    let mut answer = String::new();
    io::stdin().is_terminal()
        && io::stdin().read_line(&mut answer).is_ok()
        && matches!(answer.trim(), "y" | "Y" | "yes")
}

/// Queues the passes, and stays at the start.
pub fn with_passes(mut debugger: Debugger, passes: Option<&str>) -> Result<Debugger> {
    if let Some(passes) = passes {
        read_passes(passes).map_err(|error| error.within("--passes"))?;
        debugger.run(&Command::Pass(passes.to_string()))?;
        debugger.arrive_at(0);
    }
    Ok(debugger)
}

pub fn debug(cli: Cli) -> Result<u8> {
    let Cli { file, follow: table, passes, screen, settings: Settings(settings), .. } = cli;
    let file = file.as_deref();
    let table = table.as_deref();
    let screen = &screen;
    Options::only(&settings)?;
    const INSTEAD: &str = "dfa-tui solve FILE";
    let Some(file) = file else { return session::run(Launch { settings, ..prepare(screen, INSTEAD)? }) };
    match load(file, &settings).and_then(|program| Debugger::new(program.clone(), Options::of(&program, &settings)?)) {
        Ok(debugger) => {
            let debugger = with_passes(follow(debugger, table)?, passes.as_deref())?;
            let launch = prepare(screen, INSTEAD)?;
            let app = Box::new(App::new(debugger, launch.look.clone()));
            let opening = Opening::Run(app, file.is_file().then(|| file.to_path_buf()));
            session::run(Launch { opening, settings, ..launch })
        }
        Err(error) if table.is_none() && is_attended() && session::needs_editing(file) => {
            let opening = Opening::Unopened(file.to_path_buf(), error);
            session::run(Launch { opening, settings, ..prepare(screen, INSTEAD)? })
        }
        Err(error) => Err(error),
    }
}

/// Whether somebody is there to edit a file. A script gets the error and its exit status at once.
fn is_attended() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal() && !is_dumb()
}

fn is_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|name| name == "dumb")
}

pub fn replay(path: &Path, screen: &Screen) -> Result<u8> {
    let trace = Trace::open(path)?;
    let launch = prepare(screen, "dfa-tui replay TRACE --headless")?;
    let app = Box::new(App::with_trace(trace, launch.look.clone())?);
    session::run(Launch { opening: Opening::Run(app, None), ..launch })
}
