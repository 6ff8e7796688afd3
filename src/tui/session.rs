//! The event loop, and what needs the world outside: the editor, the file on disk, and the recording.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use crossterm::event::{Event, MouseEventKind};

use super::app::{App, Request};
use super::paint::Look;
use super::picker::{Entry, Picked, Picker};
use super::terminal::{Message, Terminal};
use super::views::Kind;
use crate::base::builtin::Shelf;
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::base::text::quoted;
use crate::debugger::Debugger;
use crate::debugger::options::Options;
use crate::flow::Program;
use crate::trace::{Trace, save};

/// How long a changed file is left to settle, and how long the solver works between two frames.
const SETTLING: Duration = Duration::from_millis(80);
const WORKING: Duration = Duration::from_millis(25);

pub struct Launch {
    /// `None` starts at the picker.
    pub app: Option<App>,
    pub look: Look,
    /// Options for what the picker opens.
    pub settings: Vec<(String, String)>,
    /// The program's file, to edit and to watch.
    pub file: Option<PathBuf>,
    pub record: Option<PathBuf>,
    pub mouse: bool,
}

struct Session {
    launch: Launch,
    picker: Option<Picker>,
    terminal: Terminal,
    last_tick: Instant,
    reload_at: Option<Instant>,
}

/// Returns the exit status: 0, or 128 plus the number of the signal that ended it.
pub fn run(launch: Launch) -> Result<u8> {
    let failed = |cause: io::Error| Error::new(format!("the terminal failed: {cause}"));
    let terminal = Terminal::open(launch.mouse).map_err(failed)?;
    // Without a watcher, `e` still reloads.
    let _watcher = launch.file.as_deref().and_then(|file| terminal.watch(file).ok());
    let picker = launch.app.is_none().then(Picker::new);
    let mut session = Session { launch, picker, terminal, last_tick: Instant::now(), reload_at: None };
    let outcome = session.serve();
    if let (Some(app), Some(path)) = (&session.launch.app, &session.launch.record) {
        save(&app.debugger, path)?;
    }
    outcome.map_err(failed)
}

impl Session {
    fn serve(&mut self) -> io::Result<u8> {
        let mut stale = true;
        loop {
            if std::mem::replace(&mut stale, true) {
                self.draw()?;
            }
            let tick_at = self
                .launch
                .app
                .as_ref()
                .filter(|_| self.picker.is_none())
                .and_then(App::next_tick)
                .map(|wait| self.last_tick + wait);
            let message = match tick_at.into_iter().chain(self.reload_at).min() {
                Some(deadline) => {
                    self.terminal.messages.recv_timeout(deadline.saturating_duration_since(Instant::now()))
                }
                None => self.terminal.messages.recv().map_err(RecvTimeoutError::from),
            };
            match message {
                Ok(Message::Input(event)) => {
                    stale = !matches!(event, Event::Mouse(mouse) if mouse.kind == MouseEventKind::Moved);
                    if !self.input(&event)? {
                        return Ok(0);
                    }
                    self.terminal.read_on();
                }
                Ok(Message::FileChanged) => self.reload_at = Some(Instant::now() + SETTLING),
                Ok(Message::Suspend) => self.terminal.suspend()?,
                Ok(Message::Terminate(signal)) => return Ok(128 + signal),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
                Err(RecvTimeoutError::Timeout) => self.on_time(),
            }
        }
    }

    fn draw(&mut self) -> io::Result<()> {
        let Launch { app, look, .. } = &mut self.launch;
        self.terminal.draw(|buffer| match (&mut self.picker, app) {
            (Some(picker), _) => picker.draw(buffer, look),
            (None, app) => app.iter_mut().for_each(|app| app.draw(buffer)),
        })
    }

    fn on_time(&mut self) {
        let Some(app) = &mut self.launch.app else { return };
        if self.reload_at.take_if(|at| *at <= Instant::now()).is_some() {
            return self.launch.file.iter().for_each(|file| app.reload(files::read(file)));
        }
        self.last_tick = Instant::now();
        app.tick();
        while app.debugger.is_busy() && self.last_tick.elapsed() < WORKING {
            app.tick();
        }
    }

    /// Returns whether the session goes on.
    fn input(&mut self, event: &Event) -> io::Result<bool> {
        match (self.picker.as_mut().map(|picker| picker.handle(event)), &mut self.launch.app) {
            (Some(Picked::Nothing), _) => {}
            (Some(Picked::Entry(entry)), _) => {
                self.launch.app = Some(open(entry, &self.launch).map_err(io::Error::other)?);
                (self.picker, self.launch.file) = (None, None);
            }
            (Some(Picked::Cancel), Some(_)) => self.picker = None,
            (Some(_), _) | (None, None) => return Ok(false),
            (None, Some(app)) => {
                app.handle(event);
                match app.request.take() {
                    None => {}
                    Some(Request::Quit) => return Ok(false),
                    Some(Request::Suspend) => self.terminal.suspend()?,
                    Some(Request::Picker) => (self.picker, self.launch.look) = (Some(Picker::new()), app.look.clone()),
                    Some(Request::Edit) => match self.terminal.lend(|| {
                        edit(self.launch.file.as_deref(), &app.debugger.program().source, app.draft.as_deref())
                    })? {
                        Ok(text) => {
                            app.draft = Some(text.clone());
                            app.reload(Ok(text));
                        }
                        Err(error) => app.complain(error),
                    },
                }
            }
        }
        Ok(true)
    }
}

fn open(entry: &Entry, launch: &Launch) -> Result<App> {
    if entry.shelf == Shelf::Lessons {
        return App::with_trace(Trace::parse(entry.name, entry.text, None)?, launch.look.clone());
    }
    let program = Rc::new(Program::parse(&format!("{}.while", entry.name), entry.text)?);
    let start = |settings: &[(String, String)]| Debugger::new(program.clone(), Options::of(&program, settings)?);
    // Flags that do not fit this example should not end the session.
    let (debugger, misfit) = start(&launch.settings)
        .map(|debugger| (debugger, None))
        .or_else(|error| start(&[]).map(|debugger| (debugger, Some(error))))?;
    let mut app = App::new(debugger, launch.look.clone());
    misfit.into_iter().for_each(|error| app.complain(error));
    Ok(app)
}

/// Runs the user's editor and returns the new text. A program without a file is edited in a temporary one.
fn edit(file: Option<&Path>, source: &str, draft: Option<&str>) -> Result<String> {
    let failed = |cause: io::Error| Error::new(format!("cannot make a file to edit: {cause}"));
    let mut scratch = None;
    if file.is_none() {
        let mut temporary = tempfile::Builder::new().suffix(".while").tempfile().map_err(failed)?;
        temporary.write_all(draft.unwrap_or(source).as_bytes()).map_err(failed)?;
        scratch = Some(temporary.into_temp_path());
    }
    let path = file.or(scratch.as_deref()).unwrap_or(Path::new(""));
    let chosen = ["VISUAL", "EDITOR"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|editor| !editor.trim().is_empty());
    let editor = chosen.unwrap_or(if cfg!(windows) { "notepad" } else { "vi" }.to_string());
    let words = shlex::split(&editor)
        .filter(|words| !words.is_empty() && !Path::new(&editor).is_file())
        .unwrap_or(vec![editor.clone()]);
    let mut command = std::process::Command::new(&words[0]);
    // The program may have come through a pipe, which is no use to an editor.
    if let Some(keyboard) = std::fs::File::open("/dev/tty").ok().filter(|_| !io::IsTerminal::is_terminal(&io::stdin()))
    {
        command.stdin(keyboard);
    }
    match command.args(&words[1..]).arg(std::path::absolute(path).map_err(failed)?).status() {
        Ok(_) => files::read(path),
        Err(cause) => {
            Err(Error::new(format!("cannot start the editor {}: {cause}", quoted(&editor))).hint("set EDITOR"))
        }
    }
}

impl App {
    /// Runs a changed text. One with an error is shown as such, and the last good run stays.
    pub(super) fn reload(&mut self, text: Result<String>) {
        let old = self.debugger.program();
        if text.as_ref().is_ok_and(|text| *text == old.source) {
            self.broken.take().into_iter().for_each(|_| self.overlay = None);
            return;
        }
        match text.and_then(|text| self.debugger.reloaded(Rc::new(Program::parse(&old.name, &text)?))) {
            Ok(debugger) => {
                self.talk = None;
                self.adopt(debugger);
            }
            Err(error) => {
                self.broken = Some(error);
                self.open(Kind::Broken);
            }
        }
    }
}
